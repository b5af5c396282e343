"""Many fuzzy numbers, of any mix of kinds, in a few numpy arrays."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fuzzytp.arrays import Floats, Ints, Mask, without_noise
from fuzzytp.errors import InputError
from fuzzytp.numbers import shapes
from fuzzytp.numbers.number import Distribution, FuzzyNumber, computed

if TYPE_CHECKING:
    from fuzzytp.numbers.distributions import Distributions

#: Entries handled at a time, so that temporaries stay in the processor's cache.
BLOCK = 1 << 15

#: The most entries in the layout of a scored number.
LAYOUT = 8

Selection = slice | Ints | Mask


@dataclass(frozen=True, eq=False)
class FuzzyArray:
    """A flat sequence of numbers, each kept as it was written.

    points:  (entries, width). An entry uses the first `counts` of its row; the rest is padding.
    counts:  points per entry. 0 marks an absent one: a closed route, or no capacity.
    heights: None when all are 1.
    outer, paired: the non-membership lists, and which entries have one. None when none has.
    relations: the mark before each entry, such as `notation.AT_MOST`. None when none has one.
    layouts: a row per entry, which is zero unless that is `Scored`. None when none is.
    laws: a row per entry, which is zero unless that is a `Distribution`, whose points only stand in. None when none is.
    """

    points: Floats
    counts: NDArray[np.uint8]
    heights: Floats | None = None
    outer: Floats | None = None
    paired: Mask | None = None
    relations: NDArray[np.uint8] | None = None
    layouts: NDArray[np.uint8] | None = None
    laws: Floats | None = None

    @classmethod
    def uniform(cls, points: Floats, heights: Floats | None = None) -> FuzzyArray:
        """Numbers of one kind, from (entries, count) points or (entries, lists, count)."""
        counts = np.broadcast_to(np.uint8(points.shape[-1]), len(points))
        if points.ndim == 2:
            return cls(points, counts, heights)
        if points.shape[1] == 1:
            return cls(points[:, 0], counts, heights)
        return cls(points[:, 0], counts, heights, points[:, 1], np.ones(len(points), bool))

    @classmethod
    def crisp(cls, values: Floats) -> FuzzyArray:
        return cls.uniform(values[:, None])

    @classmethod
    def of(cls, numbers: Sequence[FuzzyNumber | None]) -> FuzzyArray:
        builder = Builder(len(numbers))
        builder.put_numbers(np.arange(len(numbers)), numbers)
        return builder.finish()

    @classmethod
    def joined(cls, parts: Sequence[FuzzyArray]) -> FuzzyArray:
        builder, start = Builder(sum(map(len, parts))), 0
        for part in parts:
            builder.put(slice(start, start + len(part)), part)
            start += len(part)
        return builder.finish()

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, index: int) -> FuzzyNumber:
        count = self.counts[index]
        lists = [self.points[index, :count]]
        if self.layouts is not None and self.layouts[index, 0]:
            from fuzzytp.numbers.scored import Scored

            return Scored(lists[0].tolist(), self.layouts[index].tolist())
        if self.laws is not None and self.laws[index, 0] and count:
            return Distribution(self.laws[index].tolist(), lists[0].tolist())
        if self.outer is not None and self.paired is not None and self.paired[index]:
            lists.append(self.outer[index, :count])
        return computed(np.array(lists), 1.0 if self.heights is None else self.heights[index])

    def __iter__(self) -> Iterator[FuzzyNumber]:
        return (self[index] for index in range(len(self)))

    def _fields(self) -> tuple[Any, ...]:
        return self.points, self.counts, self.heights, self.outer, self.paired, self.relations, self.layouts, self.laws

    def take(self, selection: Selection) -> FuzzyArray:
        parts: list[Any] = [None if field is None else field[selection] for field in self._fields()]
        return FuzzyArray(*parts)

    def placed(self, positions: Ints, size: int) -> FuzzyArray:
        """These entries at those positions, among absent ones."""
        builder = Builder(size)
        builder.put(positions, self)
        return builder.finish()

    def or_zero(self, where: Mask | bool = True) -> FuzzyArray:
        """With 0 in place of absent entries."""
        return replace(self, counts=np.maximum(self.counts, np.asarray(where, np.uint8)))

    def frozen(self) -> FuzzyArray:
        for field in self._fields():
            if field is not None:
                field.flags.writeable = False
        return self

    @cached_property
    def kinds(self) -> list[int]:
        """The counts that occur, in rising order, with 0 if an entry is absent."""
        if not len(self):
            return []
        counts = self.counts[:1] if self.counts.strides == (0,) else self.counts
        least, most = int(counts.min()), int(counts.max())
        return [count for count in range(least, most + 1) if count in (least, most) or (counts == count).any()]

    @property
    def present(self) -> Mask:
        return self.counts > 0

    @property
    def nonzero(self) -> Mask:
        """The entries that are present, and not plain zero."""
        return (self.counts > 1) | ((self.counts == 1) & (self.points[:, 0] != 0))

    def marks(self) -> NDArray[np.uint8]:
        return np.zeros(len(self), np.uint8) if self.relations is None else self.relations

    @property
    def is_fuzzy(self) -> bool:
        return any(count > 1 for count in self.kinds)

    @property
    def is_scored(self) -> bool:
        return self.layouts is not None and bool(self.layouts.any())

    @property
    def first_scored(self) -> int | None:
        return int(self.layouts[:, 0].argmax()) if self.layouts is not None and self.is_scored else None

    @cached_property
    def distributions(self) -> tuple[Ints, Distributions] | None:
        """Their positions, and the entries there. None if there is none."""
        if self.laws is None or not len(where := np.flatnonzero((self.laws[:, 0] > 0) & (self.counts > 1))):
            return None
        from fuzzytp.numbers.distributions import Distributions

        return where, Distributions(self.laws[where])

    @property
    def first_unbounded(self) -> int | None:
        if self.distributions is None:
            return None
        where, laws = self.distributions
        return next(iter(where[~laws.is_bounded][:1].tolist()), None)

    def times(self, factor: float) -> FuzzyArray:
        """The factor is not negative."""
        if self.is_scored:
            raise InputError("numbers that have only a score cannot be scaled. Give the new figure itself.")
        outer = None if self.outer is None else without_noise(self.outer * factor)
        return replace(self, points=without_noise(self.points * factor), outer=outer, laws=self.laws_times(factor))

    def laws_times(self, factors: Floats | float) -> Floats | None:
        """The `laws` that go with points that are multiplied by these factors, none of which is negative."""
        if self.laws is None:
            return None
        from fuzzytp.numbers.distributions import Distributions

        laws, each = np.broadcast_arrays(self.laws, np.reshape(factors, (-1, 1)))
        return Distributions(laws * (each > 0)).scaled(each[:, 0]).rows

    @property
    def is_intuitionistic(self) -> bool:
        return self.paired is not None and bool(self.paired.any())

    @property
    def height(self) -> float:
        """The least height."""
        return 1.0 if self.heights is None else float(self.heights.min(initial=1.0))

    def every_height(self) -> Floats:
        return np.ones(len(self)) if self.heights is None else self.heights

    def groups(self) -> Iterator[tuple[slice | Ints, Floats, Floats | float]]:
        """The entries in blocks of one kind: their positions, (entries, lists, count) points and heights."""
        for start in range(0, len(self), BLOCK):
            block = slice(start, start + BLOCK)
            for count in filter(None, self.kinds):
                where = block if len(self.kinds) == 1 else start + np.flatnonzero(self.counts[block] == count)
                lists = self.points[where, None, :count]
                if self.outer is not None:
                    lists = np.concatenate([lists, self.outer[where, None, :count]], axis=1)
                if len(lists):
                    yield where, lists, 1.0 if self.heights is None else self.heights[where]

    def stacked(self, count: int, both: bool) -> Floats:
        """All entries as one kind: (entries, lists, count). Absent ones are zero."""
        stack = np.zeros((len(self), 1 + both, count))
        for where, lists, _ in self.groups():
            stack[where] = shapes.convert(lists[:, : 1 + both], count)
        return stack

    def cut(self, alpha: float, *, outer: bool = False, absent: float = np.inf) -> tuple[Floats, Floats]:
        """Both ends of every entry's cut. `alpha` is at most the least height. Distributions end at their points."""
        low, high = np.full(len(self), absent), np.full(len(self), absent)
        for where, lists, heights in self.groups():
            low[where], high[where] = shapes.cut(lists[:, -1 if outer else 0], alpha / heights)
        if self.distributions and 0 < alpha < 1:
            where, laws = self.distributions
            least, most = (end[:, 0] for end in laws.cut(np.array([alpha])))
            low[where], high[where] = np.maximum(least, self.points[where, 0]), np.minimum(most, self.points[where, 2])
        return low, high

    def core(self) -> tuple[Floats, Floats]:
        """Both ends of each entry's most likely values."""
        return replace(self, heights=None).cut(1)

    def spans(self) -> Floats:
        """For each entry, the ends of its straight pieces from the lowest value up. All get as many pieces."""
        count = math.lcm(*map(shapes.pieces, self.kinds))
        found = np.zeros((len(self), 4 * count))
        for where, lists, _ in self.groups():
            found[where] = shapes.spans(lists[:, 0], count)
        return found

    def doubtful(self) -> Ints:
        """Positions of the entries that `FuzzyNumber` would refuse, found with array operations."""
        found = [np.empty(0, np.int64)]
        for where, lists, heights in self.groups():
            count = lists.shape[-1]
            bad = np.full(len(lists), (heights <= 0) | (heights > 1) | (count not in shapes.KINDS))
            if not -shapes.LARGEST <= lists.min() <= lists.max() <= shapes.LARGEST:
                bad |= ~(np.abs(lists) <= shapes.LARGEST).all(axis=(1, 2))
            for points in lists.transpose(1, 2, 0):
                for k in range(1, count):
                    bad |= points[k] < points[k - 1]
            for k in range(shapes.per_side(count) if lists.shape[1] == 2 else 0):
                bad |= (lists[:, 1, k] > lists[:, 0, k]) | (lists[:, 1, ~k] < lists[:, 0, ~k])
            if bad.any():
                found.append(where.start + np.flatnonzero(bad) if isinstance(where, slice) else where[bad])
        return np.sort(np.concatenate(found))

    def negated(self) -> FuzzyArray:
        points, outer = self.points.copy(), None if self.outer is None else self.outer.copy()
        for where, lists, _ in self.groups():
            points[where, : lists.shape[-1]] = shapes.negate(lists[:, 0])
            if outer is not None:
                outer[where, : lists.shape[-1]] = shapes.negate(lists[:, 1])
        return FuzzyArray(points, self.counts, self.heights, outer, self.paired)

    def dot(self, other: FuzzyArray) -> FuzzyNumber:
        """The fuzzy sum of the products of corresponding entries."""
        count = shapes.common_count(self.kinds + other.kinds)
        both = self.is_intuitionistic or other.is_intuitionistic
        products = shapes.multiply(self.stacked(count, both), other.stacked(count, both))
        # Pairwise summation, which numpy applies along the last axis only, keeps the points in order
        # and the rounding small.
        total = np.ascontiguousarray(products.transpose(1, 2, 0)).sum(axis=-1)
        return computed(total, min(self.height, other.height))


class Builder:
    """Fills a FuzzyArray piece by piece, widening it only when a piece needs that."""

    def __init__(self, size: int) -> None:
        self._points = np.zeros((size, 1))
        self._counts = np.zeros(size, np.uint8)
        self._heights: Floats | None = None
        self._outer: Floats | None = None
        self._paired: Mask | None = None
        self._relations: NDArray[np.uint8] | None = None
        self._layouts: NDArray[np.uint8] | None = None
        self._laws: Floats | None = None
        self._untouched = True

    def mark(self, where: Selection | int, relations: NDArray[np.uint8] | int) -> None:
        if self._relations is None:
            self._relations = np.zeros(len(self._counts), np.uint8)
        self._relations[where] = relations

    def has_intervals(self, where: slice) -> bool:
        return bool((self._counts[where] == 2).any())

    def put(self, where: Selection, part: FuzzyArray) -> None:
        size, width = len(self._counts), part.points.shape[1]
        if (extra := width - self._points.shape[1]) > 0:
            widen = ((0, 0), (0, extra))
            self._points = np.zeros((size, width)) if self._untouched else np.pad(self._points, widen)
            self._outer = None if self._outer is None else np.pad(self._outer, widen)
        self._untouched = False
        if part.outer is not None and self._outer is None:
            self._outer, self._paired = self._points.copy(), np.zeros(size, bool)
        if part.heights is not None and self._heights is None:
            self._heights = np.ones(size)
        self._points[where, :width] = part.points
        self._counts[where] = part.counts
        if part.relations is not None:
            self.mark(where, part.relations)
        if part.layouts is not None and self._layouts is None:
            self._layouts = np.zeros((size, LAYOUT), np.uint8)
        if self._layouts is not None:
            self._layouts[where] = 0 if part.layouts is None else part.layouts
        if part.laws is not None and self._laws is None:
            self._laws = np.zeros((size, 3))
        if self._laws is not None:
            self._laws[where] = 0 if part.laws is None else part.laws
        if self._heights is not None:
            self._heights[where] = 1.0 if part.heights is None else part.heights
        if self._outer is not None and self._paired is not None:
            self._outer[where, :width] = part.points if part.outer is None else part.outer
            self._paired[where] = False if part.paired is None else part.paired

    def put_numbers(self, where: Ints, numbers: Sequence[FuzzyNumber | None]) -> None:
        by_shape: dict[tuple[int, bool], list[tuple[int, FuzzyNumber]]] = {}
        for position, number in zip(where.tolist(), numbers, strict=True):
            if number is not None:
                by_shape.setdefault((len(number.points), bool(number.outer)), []).append((position, number))
        for (_, both), members in by_shape.items():
            lists = np.array([(number.points, number.outer)[: 1 + both] for _, number in members])
            heights = np.array([number.height for _, number in members])
            part = FuzzyArray.uniform(lists, heights if heights.min() < 1 else None)
            if any(layouts := [getattr(number, "layout", ()) for _, number in members]):
                part = replace(
                    part, layouts=np.array([(*one, *[0] * (LAYOUT - len(one))) for one in layouts], np.uint8)
                )
            if any(laws := [getattr(number, "row", ()) for _, number in members]):
                part = replace(part, laws=np.array([one or (0, 0, 0) for one in laws], float))
            self.put(np.array([position for position, _ in members]), part)

    def finish(self) -> FuzzyArray:
        lists = self._points, self._counts, self._heights, self._outer, self._paired
        return FuzzyArray(*lists, self._relations, self._layouts, self._laws)
