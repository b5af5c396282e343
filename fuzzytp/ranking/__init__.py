"""Rankings: fuzzy numbers to floats."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.errors import Faults, InputError, canonical, excerpt, listing, reportable, unknown
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import exact
from fuzzytp.numbers.number import Distribution, FuzzyNumber
from fuzzytp.numbers.shapes import KINDS, LARGEST
from fuzzytp.ranking.registry import DEFAULT, RANKINGS, SCORE, Definition, Figures, Misfit


class Ranking(NamedTuple):
    """A definition with its parameter set."""

    definition: Definition
    parameter: float

    @classmethod
    def named(cls, text: Chosen) -> Ranking:
        """From NAME, NAME:VALUE, a formula, or a function."""
        if isinstance(text, Ranking):
            return text
        name, colon, value = (part.strip() for part in str(text).lower().partition(":"))
        name = canonical(name)
        definition = next((known for known in RANKINGS.values() if name in (known.name, *known.aliases)), None)
        if definition is None:
            return cls(_own(text, name), 0.0)
        parameter = definition.parameter
        if not colon:
            return cls(definition, parameter.default if parameter else 0.0)
        if parameter is None:
            raise InputError(f"the ranking {name} takes no value, but got '{excerpt(value)}'. Write {name} alone.")
        try:
            if parameter.allows(float(value)):
                return cls(definition, float(value))
        except ValueError:
            pass
        raise InputError(
            f"the ranking {name} needs a number {parameter.rule}, not '{excerpt(value)}'. "
            f"Write it like {name}:{exact(parameter.default)}."
        )

    def __str__(self) -> str:
        name, parameter = self.definition.name, self.definition.parameter
        return name if not parameter or self.parameter == parameter.default else f"{name}:{exact(self.parameter)}"

    def of_lists(self, lists: Floats, heights: Floats | float) -> Floats:
        """The formula on (entries, lists, count) points: the mean of its values on the lists."""
        if self.definition.function is None:
            assert self.definition.whole is not None
            first = lists[:, 0]
            return self.definition.whole(Figures(first, first if lists.shape[1] == 1 else lists[:, 1], heights))
        values = self.definition.function(lists[:, 0], heights, self.parameter)
        if lists.shape[1] == 1 or self.definition.pair:
            return values
        return (values + self.definition.function(lists[:, 1], heights, self.parameter)) / 2

    @property
    def unit(self) -> float:
        """What solving divides ranks by, so that amounts keep their units."""
        return 1 - self.parameter if self.definition.shrinks else 1.0

    def misfit(self, number: FuzzyNumber) -> str | None:
        """Why this ranking does not apply to the number, if so."""
        if isinstance(number, Distribution):
            from fuzzytp.ranking.quantiles import FORMULAS

            if self.definition.name in FORMULAS and (str(self) != "adamo:0" or np.isfinite(number.cut(0)[1])):
                return None
            return (
                f"{number} is a distribution, which has no ends or points for {excerpt(self)} to rank. Use yager for "
                "its mean, or adamo:0.2 for its 90th percentile."
            )
        if len(number.points) in self.definition.counts:
            return None
        kinds = listing([KINDS[count] for count in self.definition.counts if count > 1])
        return (
            f"{number} is {KINDS[len(number.points)]}, and {self.definition.name} ranks only {kinds} numbers. "
            "Choose a ranking for every kind, such as yager or centroid."
        )

    def fits(self, numbers: FuzzyArray) -> Mask:
        """The entries that have no `misfit`."""
        fits = np.isin(numbers.counts, (0, *self.definition.counts))
        if numbers.distributions:
            where, laws = numbers.distributions
            _, firsts, family = np.unique(laws.rows[:, 0], return_index=True, return_inverse=True)
            fits[where] = np.array([not self.misfit(numbers[k]) for k in where[firsts].tolist()])[family]
        return fits

    def _check_fit(self, numbers: FuzzyArray, place: Callable[[int], str]) -> None:
        if self.definition.whole is None and (position := numbers.first_scored) is not None:
            message = (
                f"{numbers[position]} has no cuts for {self} to rank. Leave out --rank for its usual score, or give "
                "a formula."
            )
            raise InputError(": ".join(filter(None, (place(position), message))))
        if numbers.distributions or any(count and count not in self.definition.counts for count in numbers.kinds):
            faults = Faults()
            for position in reportable(~self.fits(numbers)):
                faults.add(place(position), self.misfit(numbers[position]) or "")
            faults.raise_any()

    def of(self, numbers: FuzzyArray, place: Callable[[int], str] = lambda _: "") -> Floats:
        """The published formula's values."""
        return self._values(numbers, place, keeps_crisp=False) + 0.0

    def _values(self, numbers: FuzzyArray, place: Callable[[int], str], keeps_crisp: bool) -> Floats:
        self._check_fit(numbers, place)
        values = np.full(len(numbers), np.inf) if 0 in numbers.kinds else np.empty(len(numbers))
        for where, lists, heights in numbers.groups():
            if keeps_crisp and lists.shape[-1] == 1:
                values[where] = lists[:, 0, 0]
            elif self.definition.whole is None:
                values[where] = self.of_lists(lists, heights)
            else:
                values[where] = self._of_own(numbers, where, lists, heights, place)
        if numbers.distributions:
            from fuzzytp.ranking import quantiles

            values[numbers.distributions[0]] = quantiles.ranks(
                numbers.distributions[1], self.definition.name, self.parameter
            )
        return values

    def _of_own(
        self,
        numbers: FuzzyArray,
        where: slice | Ints,
        lists: Floats,
        heights: Floats | float,
        place: Callable[[int], str],
    ) -> Floats:
        from fuzzytp.ranking import own

        assert self.definition.whole is not None
        rows = np.arange(len(lists))
        try:
            if numbers.layouts is None:
                values = self.of_lists(lists, heights)
            else:
                values, (layouts, which) = (
                    np.empty(len(lists)),
                    np.unique(numbers.layouts[where], axis=0, return_inverse=True),
                )
                for k, layout in enumerate(layouts.tolist()):
                    rows = np.flatnonzero(which.ravel() == k)
                    plain = lists[rows], np.broadcast_to(heights, len(lists))[rows]
                    values[rows] = (
                        self.definition.whole(own.laid_out(lists[rows, 0], layout))
                        if layout[0]
                        else self.of_lists(*plain)
                    )
            if not -LARGEST <= values.min() <= values.max() <= LARGEST:
                rows = np.flatnonzero(~(np.abs(values) <= LARGEST))
                raise Misfit(f"comes to {values[rows[0]]:g}, which is no finite rank")
        except Misfit as misfit:
            position = int(np.arange(len(numbers))[where][rows[misfit.row]])
            remedy = (
                "Give a formula with --rank" if self.definition is own.SCORE else "Correct the ranking or the number"
            )
            remedy += ", or rank amounts apart with --rank-amounts" * ("formula uses" in misfit.reason)
            message = f"under {excerpt(self)}, {numbers[position]} {misfit.reason}. {remedy}."
            raise InputError(": ".join(filter(None, (place(position), message)))) from misfit.__cause__
        return values

    def pair(self, number: FuzzyNumber) -> tuple[float, float] | None:
        pair = self.definition.pair
        return pair(np.array(number.points), np.array(number.outer or number.points)) if pair else None

    def for_solving(self, numbers: FuzzyArray, place: Callable[[int], str], decimals: int | None) -> Floats:
        """Values to solve with: crisp entries keep theirs, and ranks keep their units. Absent ones are infinite."""
        if numbers.kinds == [1]:
            return numbers.points[:, 0]
        values = self._values(numbers, place, keeps_crisp=True)
        if self.unit == 1 and decimals is None:
            return values
        return np.where(numbers.counts > 1, _rounded(values / self.unit, decimals), values)


#: What stands for a ranking in an argument.
Chosen = str | Ranking | Callable[..., float]


def _own(text: Chosen, name: str) -> Definition:
    from fuzzytp.ranking import own

    if callable(text):
        return own.of_function(text)
    if name == SCORE:
        return own.SCORE
    try:
        return own.of_formula(str(text))
    except InputError:
        if re.fullmatch(r"[\w-]*", name) and not re.search(r"\d", name):
            raise InputError(
                f"{unknown('ranking', name, list(RANKINGS))} Or write a formula, like (a + 4b + c)/6."
            ) from None
        raise


def default_for(arrays: Iterable[FuzzyArray]) -> str:
    return SCORE if any(numbers.is_scored for numbers in arrays) else DEFAULT


def _rounded(values: Floats, decimals: int | None) -> Floats:
    """Halves round away from zero, as by hand; 2.675 is a half even though its float is just below."""
    if decimals is None:
        return values
    shifted = np.abs(values) * 10.0**decimals
    rounded = np.copysign(np.floor(shifted * (1 + 1e-15) + 0.5), values) / 10.0**decimals + 0.0
    return np.where(shifted < 1e14, rounded, values)
