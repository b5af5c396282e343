"""Rankings: fuzzy numbers to floats."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Faults, InputError, canonical, excerpt, listing, reportable, unknown
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import exact
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.numbers.shapes import KINDS
from fuzzytp.ranking.registry import RANKINGS, Definition


class Ranking(NamedTuple):
    """A definition with its parameter set."""

    definition: Definition
    parameter: float

    @classmethod
    def named(cls, text: str) -> Ranking:
        """From NAME or NAME:VALUE."""
        name, colon, value = (part.strip() for part in str(text).lower().partition(":"))
        name = canonical(name)
        definition = next((known for known in RANKINGS.values() if name in (known.name, *known.aliases)), None)
        if definition is None:
            raise InputError(unknown("ranking", name, list(RANKINGS)))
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
        if len(number.points) in self.definition.counts:
            return None
        kinds = listing([KINDS[count] for count in self.definition.counts if count > 1])
        return (
            f"{number} is {KINDS[len(number.points)]}, and {self.definition.name} ranks only {kinds} numbers. "
            "Choose a ranking for every kind, such as yager or centroid."
        )

    def _check_fit(self, numbers: FuzzyArray, place: Callable[[int], str]) -> None:
        if misfits := [count for count in numbers.kinds if count and count not in self.definition.counts]:
            faults = Faults()
            for position in reportable(np.isin(numbers.counts, misfits)):
                faults.add(place(position), self.misfit(numbers[position]) or "")
            faults.raise_any()

    def of(self, numbers: FuzzyArray, place: Callable[[int], str] = lambda _: "") -> Floats:
        """The published formula's values."""
        self._check_fit(numbers, place)
        values = np.empty(len(numbers))
        for where, lists, heights in numbers.groups():
            values[where] = self.of_lists(lists, heights)
        return values + 0.0

    def pair(self, number: FuzzyNumber) -> tuple[float, float] | None:
        pair = self.definition.pair
        return pair(np.array(number.points), np.array(number.outer or number.points)) if pair else None

    def for_solving(self, numbers: FuzzyArray, place: Callable[[int], str], decimals: int | None) -> Floats:
        """Values to solve with: crisp entries keep theirs, and ranks keep their units. Absent ones are infinite."""
        if numbers.kinds == [1]:
            return numbers.points[:, 0]
        self._check_fit(numbers, place)
        values = np.full(len(numbers), np.inf) if 0 in numbers.kinds else np.empty(len(numbers))
        for where, lists, heights in numbers.groups():
            if lists.shape[-1] == 1:
                values[where] = lists[:, 0, 0]
            else:
                values[where] = _rounded(self.of_lists(lists, heights) / self.unit, decimals)
        return values


def _rounded(values: Floats, decimals: int | None) -> Floats:
    """Halves round away from zero, as by hand; 2.675 is a half even though its float is just below."""
    if decimals is None:
        return values
    shifted = np.abs(values) * 10.0**decimals
    rounded = np.copysign(np.floor(shifted * (1 + 1e-15) + 0.5), values) / 10.0**decimals + 0.0
    return np.where(shifted < 1e14, rounded, values)
