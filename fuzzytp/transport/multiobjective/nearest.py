"""The plan whose totals lie nearest an ideal point: minimise the Euclidean norm of scales·(z − ideal).

Without integer variables this is Wolfe's minimum-norm-point method, whose oracle is a weighted sum. With them it is
outer approximation: the norm is replaced by its tangents so far, and each plan found adds its own.
"""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.check.gap import GAP
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Point, Subproblem
from fuzzytp.transport.multiobjective.solver import CapsInfeasible, Optimiser
from fuzzytp.transport.outcome import Infeasible

_MOST_ROUNDS = 200
#: A gain below this share of the totals is rounding.
_NOISE = 1e-13


class Distance(NamedTuple):
    """No plan has a total below its `ideal`, and no scale is negative."""

    ideal: Floats
    scales: Floats

    def offset(self, point: Point) -> Floats:
        return self.scales * np.maximum(point.values - self.ideal, 0)

    def of(self, point: Point) -> float:
        return float(np.linalg.norm(self.offset(point)))

    def tangent(self, point: Point) -> Floats:
        """The weights g with g·(z − ideal) at most the distance of any z, and equal to it at this point."""
        return self.scales * self.offset(point) / (self.of(point) or 1)

    def size(self, point: Point) -> float:
        """The yardstick for rounding."""
        return float(self.scales @ point.sizes)


def nearest(optimiser: Optimiser, distance: Distance, within: Subproblem) -> Point:
    """Among the plans that keep the firm caps of `within`. The optimiser says whether that is proven."""
    point = optimiser.best(within._replace(weights=distance.scales))
    point, bound = (_by_tangents if optimiser.has_indicators else _by_mixing)(optimiser, distance, within, point)
    optimiser.is_proven &= distance.of(point) - bound <= (GAP if optimiser.has_indicators else SLACK) * distance.size(
        point
    )
    return point


def _by_mixing(optimiser: Optimiser, distance: Distance, within: Subproblem, point: Point) -> tuple[Point, float]:
    corral, shares, bound = [point], np.ones(1), 0.0
    for _ in range(_MOST_ROUNDS):
        if distance.of(point) - bound <= _NOISE * distance.size(point):
            break
        optimiser.expect(3)
        weights = distance.tangent(point)
        corral.append(optimiser.best(within._replace(weights=weights), point if len(within.rows) else None))
        bound = max(bound, float(weights @ (corral[-1].values - distance.ideal)))
        shares = _least_norm(np.array(list(map(distance.offset, corral))), np.append(shares, 0))
        mix = optimiser.mix(corral, shares)
        if mix is None or distance.of(mix) >= distance.of(point):
            break
        point, corral, shares = mix, [corral[k] for k in np.flatnonzero(shares)], shares[shares > 0]
    return point, bound


def _least_norm(offsets: Floats, shares: Floats) -> Floats:
    """Wolfe's minor cycles: move towards the nearest affine combination, and drop each point whose share runs out."""
    kept = np.arange(len(shares))
    while True:
        first, others = offsets[kept[0]], offsets[kept[1:]]
        steps = np.linalg.lstsq((others - first).T, -first, rcond=None)[0]
        target = np.zeros(len(shares))
        target[kept] = np.append(1 - steps.sum(), steps)
        if not len(falling := np.flatnonzero(target < 0)):
            return target
        room = shares[falling] / (shares - target)[falling]
        shares = np.maximum(shares + room.min() * (target - shares), 0)
        kept = kept[kept != falling[room.argmin()]]


def _by_tangents(optimiser: Optimiser, distance: Distance, within: Subproblem, point: Point) -> tuple[Point, float]:
    best, bound, model = point, 0.0, within
    for _ in range(_MOST_ROUNDS):
        point = _polished(optimiser, distance, within, point)
        best, weights = min(best, point, key=distance.of), distance.tangent(point)
        if distance.of(best) - bound <= GAP / 2 * distance.size(best) or not optimiser.is_proven:
            break
        optimiser.expect(3)
        model = model.under(weights, weights @ distance.ideal, 1.0)
        bound = model.value(point := optimiser.best(model, best))
    return best, bound


def _polished(optimiser: Optimiser, distance: Distance, within: Subproblem, point: Point) -> Point:
    """The nearest plan with the same yes-or-no choices."""
    if not optimiser.objectives.network.whole_units:
        with contextlib.suppress(Infeasible, CapsInfeasible, FuzzyTPError):
            rest = Optimiser(optimiser.objectives.with_integers_fixed(point.plan), math.inf, 1)
            found = optimiser.objectives.checked(nearest(rest, distance, within).plan)
            optimiser.was_interrupted |= rest.was_interrupted
            if found and within.admits(found):
                return min(found, point, key=distance.of)
    return point
