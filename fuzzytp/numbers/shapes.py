"""The geometry of every kind of number, on arrays whose last axis holds the points.

The count of points gives the kind. Every kind is a special octagon, whose four points on each side lie
at the relative levels t = 0, 1/2, 1/2 and 1, so conversions and cuts all go through that form.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from fuzzytp.arrays import Floats

KINDS = {1: "crisp", 2: "interval", 3: "triangular", 4: "trapezoidal", 5: "pentagonal", 6: "hexagonal", 8: "octagonal"}
#: Beyond this size, products and sums of a problem's numbers could overflow.
LARGEST = 1e100

# By points per side: the two points whose mean is each of the octagon's, and the way back.
_TO_OCTAGON = {
    1: ((0, 0), (0, 0), (0, 0), (0, 0)),
    2: ((0, 0), (0, 1), (0, 1), (1, 1)),
    3: ((0, 0), (1, 1), (1, 1), (2, 2)),
    4: ((0, 0), (1, 1), (2, 2), (3, 3)),
}
_FROM_OCTAGON = {1: (0,), 2: (0, 3), 3: (0, 1, 3), 4: (0, 1, 2, 3)}


def per_side(count: int) -> int:
    return (count + 1) // 2


def common_count(counts: Iterable[int]) -> int:
    """The simplest kind that can hold all the given kinds exactly."""
    present = [count for count in counts if count] or [1]
    has_plateau = any(count % 2 == 0 for count in present)
    return 2 * max(map(per_side, present)) - (not has_plateau)


def _octagon_positions(count: int) -> list[int]:
    left = _FROM_OCTAGON[per_side(count)]
    return [*left, *(7 - position for position in reversed(left[: count // 2]))]


@cache
def _parents(have: int, want: int) -> tuple[list[int], list[int]]:
    left = _TO_OCTAGON[per_side(have)]
    octagon = [*left, *((have - 1 - a, have - 1 - b) for a, b in reversed(left))]
    pairs = [octagon[position] for position in _octagon_positions(want)]
    return [a for a, _ in pairs], [b for _, b in pairs]


def convert(points: Floats, count: int) -> Floats:
    """The same numbers written with `count` points. Exact whenever that kind can hold them."""
    if points.shape[-1] == count:
        return points
    first, second = _parents(points.shape[-1], count)
    return (points[..., first] + points[..., second]) / 2


def levels(count: int) -> Floats:
    """The relative level of each point, for drawing."""
    if count <= 2:
        return np.ones(count)
    return np.array([0, 0.5, 0.5, 1, 1, 0.5, 0.5, 0])[_octagon_positions(count)]


def sides(points: Floats) -> tuple[Floats, Floats]:
    """L and U at the octagon's four levels, from the bottom up."""
    octagon = convert(points, 8)
    return octagon[..., :4], octagon[..., :3:-1]


def side_at(side: Floats, t: Floats | float) -> Floats:
    """One side's value at relative level t. At an octagon's step the cut is the wider one."""
    low = np.asarray(t) <= 0.5
    start = np.where(low, side[..., 0], side[..., 2])
    end = np.where(low, side[..., 1], side[..., 3])
    share = np.where(low, 2 * t, 2 * t - 1)
    return np.where(share == 1, end, start + share * (end - start))


def cut(points: Floats, t: Floats | float) -> tuple[Floats, Floats]:
    """The ends of the cut at relative level t."""
    count = points.shape[-1]
    if count <= 2:
        return points[..., 0], points[..., -1]
    if count <= 4:
        low, left, right, high = (points[..., k] for k in (0, 1, -2, -1))
        top = np.asarray(t) == 1
        return np.where(top, left, low + t * (left - low)), np.where(top, right, high + t * (right - high))
    lower, upper = sides(points)
    return side_at(lower, t), side_at(upper, t)


def negate(points: Floats) -> Floats:
    return 0.0 - points[..., ::-1]


def multiply(a: Floats, b: Floats) -> Floats:
    """The least and the greatest end-point product at each level. Both have the same count."""
    products = np.stack([a * b, a * b[..., ::-1], a[..., ::-1] * b, a[..., ::-1] * b[..., ::-1]])
    on_left = np.arange(a.shape[-1]) < a.shape[-1] // 2
    return np.where(on_left, products.min(axis=0), products.max(axis=0)) + 0.0
