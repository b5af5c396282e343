"""The least ratio of the cost to another total, by Dinkelbach's method.

A plan's ratio λ is the least exactly if no plan has cost − λ·total below zero. One that has is the next plan.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Objectives, Point, Subproblem
from fuzzytp.transport.multiobjective.solver import Optimiser
from fuzzytp.transport.outcome import Unbounded

_MOST_ROUNDS = 100
#: A ratio that is better by less than this share is rounding.
_NOISE = 1e-12


class NotPositive(Exception):
    """Some plan's denominator is this, which is not above zero."""

    def __init__(self, total: float) -> None:
        self.total = total


class Ratios(NamedTuple):
    """Ever better plans, whose first two values are the cost and the denominator. The `optimiser` holds the proof."""

    points: list[Point]
    optimiser: Optimiser


def ratio_of(point: Point) -> float:
    return float(point.values[0] / point.values[1])


def least_ratio(cost: Objectives, rates: Floats, deadline: float) -> Ratios:
    """Raises what the solver does, or NotPositive. Unbounded says that no plan reaches the least ratio."""
    network, rates = cost.network, np.pad(rates, (0, cost.network.routes.size - len(rates)))
    optimiser = Optimiser(cost._replace(rates=[rates, -rates]), deadline, 5)  # since no weight may be negative
    try:
        points = [optimiser.best(Subproblem.at(np.array([0.0, 1, 0])))]
    except Unbounded:
        raise NotPositive(-math.inf) from None
    if points[0].values[1] <= SLACK * points[0].sizes[1]:
        raise NotPositive(min(float(points[0].values[1]), 0.0))
    level, ray = ratio_of(points[0]), None
    for _ in range(_MOST_ROUNDS):
        optimiser.expect(3)
        try:
            point = optimiser.best(Subproblem.at(np.array([1, max(-level, 0), max(level, 0)])))
        except Unbounded as unbounded:  # ever more on these legs tends to their own ratio, which a plan may yet beat
            legs, ray = np.array(unbounded.legs), unbounded
            total = float(rates[legs // network.products].sum())
            limit = float(network.unit_costs(legs).sum()) / total if total > 0 else math.inf
            if limit > level:
                raise
            level = limit - SLACK * abs(limit)
            continue
        if ratio_of(point) < ratio_of(points[-1]) - _NOISE * point.sizes[0] / point.values[1]:
            points.append(point)
        if ray and ratio_of(points[-1]) > level + 2 * SLACK * abs(level):
            raise ray
        if ratio_of(points[-1]) >= level:
            return Ratios(points, optimiser)
        level, ray = ratio_of(points[-1]), None
    optimiser.is_proven = False
    return Ratios(points, optimiser)
