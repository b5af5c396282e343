"""One fuzzy number."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, excerpt
from fuzzytp.numbers import notation, shapes
from fuzzytp.numbers.digits import brief, exact
from fuzzytp.numbers.figures import Decimals, tidy, without_currency

if TYPE_CHECKING:
    from fuzzytp.numbers.families import Family


@dataclass(frozen=True, init=False, repr=False)
class FuzzyNumber:
    """A crisp value, an interval, or a fuzzy number of 3 points or more.

    `outer` is the non-membership list of an intuitionistic number. Numbers of any kinds add, subtract
    and multiply with each other and with floats; `str` gives text that `parse` reads back exactly.
    """

    points: tuple[float, ...]
    height: float
    outer: tuple[float, ...] | None

    def __init__(self, points: Iterable[float], height: float = 1.0, outer: Iterable[float] | None = None) -> None:
        try:
            if isinstance(points, str):
                raise TypeError
            object.__setattr__(self, "points", tuple(map(float, points)))
            object.__setattr__(self, "height", float(height))
            object.__setattr__(self, "outer", None if outer is None else tuple(map(float, outer)))
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"{excerpt(points)} is not a list of numbers with a numeric height. "
                "Write FuzzyNumber([1, 2, 3]), or FuzzyNumber.parse('(1,2,3)') for text."
            ) from None
        if fault := self._fault():
            raise InputError(f"{excerpt(self, 120)} {fault}")

    @classmethod
    def parse(cls, text: str) -> FuzzyNumber:
        """Read the written notation, such as `4..9`, `(1,2,3,4;0.5)`, `(2,4,5)(1,4,6)` or `normal(50,10)`."""
        return read(text).number

    def _fault(self) -> str | None:
        count, lists = len(self.points), [self.points, *filter(None, [self.outer])]
        if not all(abs(point) <= shapes.LARGEST for points in lists for point in points):
            return f"is not a finite number of at most {shapes.LARGEST:g}. Write a smaller value."
        if count not in shapes.KINDS:
            return f"has {count} points; write 1 to {shapes.MOST_POINTS}. A height follows a semicolon: (1,2,3,4;0.5)."
        if not 0 < self.height <= 1:
            return f"has the height {exact(self.height)}; write a height above 0 and at most 1."
        if count == 1 and self.height < 1:
            return "is a single value with a height. Drop the height, or give two points or more."
        if any(a > b for points in lists for a, b in pairwise(points)):
            ordered = computed(np.sort([self.points]), self.height)
            advice = "Put each list in rising order." if self.outer else f"Did you mean {ordered}?"
            if not self.outer and count > 2 and 0 < self.points[-1] <= 1 and ordered.points[1:] == self.points[:-1]:
                advice += " A height follows a semicolon."
            return f"is out of order; the points must not decrease. {advice}"
        if self.outer is None:
            return None
        if len(self.outer) != count or count < 3:
            return "needs two lists of the same length, three points or more, such as (2,4,5)(1,4,6)."
        if any(self.outer[k] > self.points[k] or self.outer[~k] < self.points[~k] for k in range(-(-count // 2))):
            return (
                "has a second list that does not enclose the first. Write the membership first, then the "
                "wider non-membership list around the same peak, such as (2,4,5)(1,4,6)."
            )
        return None

    @property
    def kind(self) -> str:
        """crisp, interval, triangular, trapezoidal and so on up to decagonal, then polygonal; or intuitionistic."""
        return "intuitionistic" if self.outer else shapes.KINDS[len(self.points)]

    def cut(self, alpha: float, *, outer: bool = False) -> tuple[float, float]:
        """The least and the greatest value whose membership is at least `alpha`."""
        if not 0 <= alpha <= self.height:
            raise InputError(f"{self} has no cut at {alpha}; choose a level from 0 to {exact(self.height)}.")
        low, high = shapes.cut(np.array((outer and self.outer) or self.points), alpha / self.height)
        return float(low), float(high)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        data = {"kind": self.kind, "points": list(self.points), "height": self.height}
        return data | ({"outer": list(self.outer)} if self.outer else {})

    def written(self, figure: Callable[[float], str], comma: str) -> str:
        if len(self.points) == 1 and self.height == 1 and self.outer is None:
            return figure(self.points[0])
        text = comma.join(map(figure, self.points))
        if self.height != 1:
            text += comma.replace(",", ";") + figure(self.height)
        text = f"[{text}]" if len(self.points) == 2 else f"({text})"
        return text if self.outer is None else f"{text}({comma.join(map(figure, self.outer))})"

    def __str__(self) -> str:
        return self.written(exact, ",")

    def __repr__(self) -> str:
        return f"FuzzyNumber.parse('{self}')"

    def __format__(self, spec: str) -> str:
        """A float format applies to each point; `brief` is the form that reports use."""
        if spec == "brief":
            has_commas = any("," in brief(point) for point in (*self.points, *(self.outer or ())))
            return self.written(brief, "; " if has_commas else ", ")
        return self.written(lambda point: format(point, spec), ", ") if spec else str(self)

    def lists(self, count: int, both: bool) -> Floats:
        return shapes.convert(np.array([self.points, self.outer or self.points][: 1 + both]), count)

    def _combine(self, other: object, operation: Callable[[Floats, Floats], Floats]) -> FuzzyNumber:
        if isinstance(other, int | float | np.integer | np.floating):
            other = FuzzyNumber([float(other)])
        if not isinstance(other, FuzzyNumber):
            return NotImplemented
        count = shapes.common_count([len(self.points), len(other.points)])
        both = bool(self.outer or other.outer)
        lists = operation(self.lists(count, both), other.lists(count, both))
        return computed(lists, min(self.height, other.height))

    def __add__(self, other: FuzzyNumber | float) -> FuzzyNumber:
        return self._combine(other, np.add)

    def __sub__(self, other: FuzzyNumber | float) -> FuzzyNumber:
        return self._combine(other, lambda a, b: a + shapes.negate(b))

    def __rsub__(self, other: float) -> FuzzyNumber:
        return self._combine(other, lambda a, b: b + shapes.negate(a))

    def __mul__(self, other: FuzzyNumber | float) -> FuzzyNumber:
        return self._combine(other, shapes.multiply)

    def __neg__(self) -> FuzzyNumber:
        return 0.0 - self

    __radd__ = __add__
    __rmul__ = __mul__


class Distribution(FuzzyNumber):
    """One of `distributions.Distributions`, whose `row` it has. Its points only stand in for it."""

    row: tuple[float, ...]

    def __init__(self, row: Iterable[float], points: Iterable[float]) -> None:
        vars(self).update(points=tuple(points), height=1.0, outer=None, row=tuple(row))

    @property
    def _family(self) -> Family:
        from fuzzytp.numbers.families import FAMILIES

        return FAMILIES[int(self.row[0]) - 1]

    @property
    def kind(self) -> str:
        return self._family.name

    @property
    def parameters(self) -> tuple[float, ...]:
        return self.row[1 : 2 + self._family.symbols.count(",")]

    def cut(self, alpha: float, *, outer: bool = False) -> tuple[float, float]:
        from fuzzytp.numbers.distributions import Distributions

        if not (0 <= alpha <= 1 and self._family.support):
            return super().cut(alpha)
        if not alpha:
            return self._family.support
        low, high = Distributions(np.array([self.row])).cut(np.array([alpha]))
        return low.item(), high.item()

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"parameters": list(self.parameters)}

    def written(self, figure: Callable[[float], str], comma: str) -> str:
        return f"{self.kind}({comma.join(map(figure, self.parameters))})"

    def lists(self, count: int, both: bool) -> Floats:
        if self._family.support:
            raise InputError(f"{self} is a distribution, which has no fuzzy arithmetic. Use its rank or its cuts.")
        return super().lists(count, both)


def computed(lists: Floats, height: float) -> FuzzyNumber:
    """Unchecked, from arithmetic on valid numbers: one row of points, or two for an intuitionistic number."""
    number = object.__new__(FuzzyNumber)
    rows = (lists + 0.0).tolist()
    object.__setattr__(number, "points", tuple(rows[0]))
    object.__setattr__(number, "height", float(height))
    object.__setattr__(number, "outer", tuple(rows[1]) if len(rows) > 1 else None)
    return number


class Reading(NamedTuple):
    number: FuzzyNumber
    height_guessed: bool = False
    currencies: frozenset[str] = frozenset()


def read(text: str, decimals: Decimals | None = None, *, is_lr: bool = False) -> Reading:
    """The one number that the text can mean. Raises InputError if there is none, or more than one."""
    shown = excerpt(text)
    if len(text) > notation.LONGEST:
        raise InputError(f"{shown} is too long for a number; the limit is {notation.LONGEST:,} characters.")
    decimals = decimals or Decimals()
    clean = tidy(text).removeprefix("'")
    if suffix := notation.LR_SUFFIX.search(clean):
        clean, is_lr = clean[: suffix.start()], True
    candidates, currencies = list(notation.candidates(clean, decimals)), set[str]()
    if not candidates:
        clean, currencies = without_currency(clean)
        candidates = list(notation.candidates(clean, decimals)) if currencies else []
    readings, faults = {}, []
    for parts in candidates:
        try:
            reading = _build(_from_spreads(parts, shown) if is_lr and (suffix or len(parts.points) > 2) else parts)
            readings[reading.number] = reading._replace(currencies=frozenset(currencies))
        except InputError as fault:
            faults.append(fault)
    if len(readings) == 1:
        return next(iter(readings.values()))
    if readings:
        raise InputError(f"{shown} could be {' or '.join(map(str, readings))}. Write the one that you mean.")
    if faults:
        raise faults[0]
    if (named := notation.NAMED.fullmatch(clean)) and re.search(r"\d", named[2]) and not notation.is_date(clean):
        from fuzzytp.numbers import distributions

        return Reading(
            Distribution(*distributions.read(named[1], named[2], decimals)), currencies=frozenset(currencies)
        )
    raise InputError(notation.why_not(clean, shown))


def _from_spreads(parts: notation.Parts, shown: str) -> notation.Parts:
    """(m, n, α, β) is the trapezoid (m − α, m, n, n + β)."""
    from decimal import Decimal  # so that 0.3 less 0.1 is 0.2

    def points(figures: list[float]) -> list[float]:
        *core, left, right = figures
        if len(core) not in (1, 2) or not (
            min(left, right) >= 0 and core[0] <= core[-1] and np.isfinite(figures).all()
        ):
            raise InputError(
                f"{shown} is no LR number. Write its core and then its two spreads, which are not negative: "
                "(m,n,α,β) with m ≤ n, or (m,α,β)."
            )
        low, high = (float(Decimal(exact(a)) + Decimal(exact(b))) for a, b in ((core[0], -left), (core[-1], right)))
        return [low, *core, high]

    return parts._replace(points=points(parts.points), outer=parts.outer and points(parts.outer))


def _build(parts: notation.Parts) -> Reading:
    points, height, outer = parts
    if height is None and outer is None and len(points) in (5, 7) and 0 < points[-1] < min(points[-2], 1 + 1e-15):
        return Reading(FuzzyNumber(points[:-1], points[-1]), height_guessed=True)
    return Reading(FuzzyNumber(points, 1.0 if height is None else height, outer))
