"""Fuzzy numbers as chains of rising points, which is how the fully fuzzy model sees them."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import InputError
from fuzzytp.numbers import shapes
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem.record import Record
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import Misfit
from fuzzytp.transport import scaling


class Chain:
    """The common kind of a problem's numbers, with its points in rising order.

    `position` gives each point's place in the chain, by list. An intuitionistic triangle (a,b,c)(e,b,f) is
    the chain e, a, b, c, f.
    """

    def __init__(self, problem: Record, ranking: Ranking) -> None:
        numbers = [array for key, array in problem.numbers().items() if key != "overstock_cost"]
        self.count = count = shapes.common_count(kind for array in numbers for kind in array.kinds)
        self.both = any(array.is_intuitionistic for array in numbers)
        points = np.arange(count)
        inner = 2 * points + (points < count // 2) - count % 2 * (points > count // 2)
        outer = inner + np.sign(2 * points - count + 1)
        self.position: Ints = np.array([inner, outer] if self.both else [points])
        self.length = int(self.position.max()) + 1
        each_point = np.eye(self.position.size).reshape(-1, *self.position.shape)
        weights = ranking.of_lists(each_point, 1.0) / ranking.unit if count > 1 else np.ones(1)
        self.weights = weights.reshape(self.position.shape)

    def points(self, numbers: FuzzyArray) -> Floats:
        """(entries, length)"""
        chain = np.zeros((len(numbers), self.length))
        chain[:, self.position] = numbers.stacked(self.count, self.both)
        return chain

    def increments(self, problem: Record, key: str) -> Floats:
        """(entries, length): the lowest point, then each step up."""
        amounts: FuzzyArray = getattr(problem, key)
        chain = np.pad(self.points(amounts), ((0, 0), (1, 0)))
        steps = scaling.difference(chain[:, 1:], chain[:, :-1])
        for site in np.flatnonzero((steps < 0).any(axis=1))[:1].tolist():
            raise InputError(
                f"{problem.place(key, site)}: the two lists of {amounts[site]} do not interleave, outer point before "
                f"inner, so they form no single chain. Use the ranked model, or narrow the second list's inner points."
            )
        return steps

    def by_point(self, costs: FuzzyArray, sign: int) -> Floats:
        """(length, entries): what a unit at each point adds to the rank of the total."""
        by_point, stack = np.zeros((self.length, len(costs))), costs.stacked(self.count, self.both)
        for (which, point), weight in np.ndenumerate(self.weights):
            cost = stack[:, which, point]
            # A negative cost reaches this end of the product with the shipment's opposite end.
            by_point[self.position[which, point]] += weight * np.maximum(cost, 0)
            by_point[self.position[which, ~point]] += weight * np.minimum(cost, 0)
        by_point *= sign
        by_point[-1, ~costs.present] = np.inf
        return by_point

    def numbers(self, points: Floats, height: float, fuzzy: bool) -> tuple[FuzzyArray, Floats]:
        """Fuzzy amounts from (entries, length) points, and their ranks."""
        if not fuzzy:
            return FuzzyArray.crisp(points[:, 0]), points[:, 0]
        lists = points[:, self.position]
        return FuzzyArray.uniform(lists, np.full(len(lists), height)), (lists * self.weights).sum(axis=(1, 2))


def added_up(increments: Floats) -> Floats:
    """(entries, length) points from increments, without noise."""
    scale = scaling.common_denominator(increments.ravel())
    return np.cumsum(np.rint(increments * scale), axis=1) / scale if scale else np.cumsum(increments, axis=1)


def of_increments(by_point: Floats) -> Floats:
    """An increment raises its own point and every higher one."""
    return np.cumsum(by_point[::-1], axis=0)[::-1]


def seems_linear(problem: Record, ranking: Ranking) -> bool:
    """Whether a function is a weighted sum of the points on seeded numbers of the problem's kind and of many sizes."""
    try:
        chain, random = Chain(problem, ranking), np.random.default_rng(0)
        points = np.sort(random.normal(1, 1, (60, chain.length))) * 10.0 ** random.integers(-2, 7, (60, 1))
        numbers, expected = chain.numbers(points, min(one.height for one in problem.every_array), chain.count > 1)
        return chain.count == 1 or np.allclose(ranking.of(numbers), expected, rtol=1e-9, atol=0)
    except (InputError, Misfit):
        return False
