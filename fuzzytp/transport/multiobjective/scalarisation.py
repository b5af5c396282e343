"""Several objectives, all to be minimised, as one: weighted sums, ε-constraints and the Chebyshev distance.

The first objective is the network's own cost.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport import idle_sites, linear_solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.expansion import Expansion
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import CrispTable, Plan

#: A cap may be exceeded by this share of the totals that it is on.
SLACK = 1e-8
#: A weighted sum below this share of its terms is the noise of the weights, which come from ties.
_CANCELLED = 1e-12
_CHARGES = ("surplus_cost", "shortage_cost", "fixed_cost", "site_cost", "opening_cost")


class Point(NamedTuple):
    """A plan that keeps every rule, and its totals. `sizes` are those with every term taken as positive."""

    plan: Plan
    values: Floats
    sizes: Floats


class Objectives(NamedTuple):
    """`rates` has an array per route for each objective but the first. `paid` is added to that one.

    Points are plans of the `network`, which is that of the `expansion`.
    `table` is the same network, if it is a large table, whose own engine is several times faster.
    """

    network: CrispNetwork
    rates: Sequence[Floats]
    expansion: Expansion
    paid: float = 0.0
    table: CrispTable | None = None

    @classmethod
    def of(cls, network: CrispNetwork, rates: Sequence[Floats]) -> Objectives:
        network = (expansion := Expansion(network)).network
        return cls(network, [np.pad(own, (0, network.routes.size - len(own))) for own in rates], expansion)

    def point(self, plan: Plan) -> Point:
        network = self.network
        plan = idle_sites.completed(network, totals.plan_of(network, plan.routes, plan.amounts))
        terms = [np.concatenate([[self.paid], *totals.payments(network, totals.bill_of(network, plan)).values()])]
        terms += [rates[plan.routes // network.products] * plan.amounts for rates in self.rates]
        return Point(
            plan,
            np.array([math.fsum(own.tolist()) + 0.0 for own in terms]),
            np.array([np.abs(own).sum() for own in terms]),
        )

    def checked(self, plan: Plan) -> Point | None:
        """None if the plan breaks a rule."""
        return linear_solver.checked(self.network, plan) and self.point(plan)

    def with_integers_fixed(self, plan: Plan) -> Objectives:
        """What is left to choose at a plan's yes-or-no choices, whose charges are then `paid`."""
        rest = self._replace(network=replace(linear_solver.with_integers_fixed(self.network, plan), whole_units=False))
        return rest._replace(paid=float(self.point(plan).values[0] - rest.point(plan).values[0]))

    def weighted(self, weights: Floats) -> CrispTable | CrispNetwork:
        """The network whose cost is this sum of the objectives. No weight is negative."""
        network, is_open = self.network, self.network.costs < np.inf
        every = zip(weights, (network.costs, *self.rates), strict=True)
        terms = np.array([weight * np.where(is_open, rates, 0) for weight, rates in every])
        costs = terms.sum(axis=0)
        costs[np.abs(costs) <= _CANCELLED * np.abs(terms).sum(axis=0)] = 0
        charges: dict[str, Any] = {
            key: weights[0] * own for key in _CHARGES if (own := getattr(network, key)) is not None
        }
        costs = np.where(is_open, costs, np.inf)
        return self.table._replace(costs=costs, **charges) if self.table else replace(network, costs=costs, **charges)


class Subproblem(NamedTuple):
    """Minimise weights·z + t over the totals z, with t ≥ 0 and rows·z − spans·t ≤ caps. A span of 0 is a firm cap."""

    weights: Floats
    rows: Floats
    caps: Floats
    spans: Floats

    @classmethod
    def at(cls, weights: Floats) -> Subproblem:
        return cls(weights, np.zeros((0, len(weights))), np.zeros(0), np.zeros(0))

    def under(self, rows: Floats, caps: Floats | float, spans: Floats | float = 0.0) -> Subproblem:
        rows, none = np.atleast_2d(rows), np.zeros(len(np.atleast_2d(rows)))
        return Subproblem(
            self.weights,
            np.vstack([self.rows, rows]),
            np.append(self.caps, none + caps),
            np.append(self.spans, none + spans),
        )

    def excess(self, point: Point) -> float:
        """The least t."""
        soft = self.spans > 0
        return float(((self.rows @ point.values - self.caps)[soft] / self.spans[soft]).max(initial=0))

    def value(self, point: Point) -> float:
        return float(self.weights @ point.values) + self.excess(point)

    def size(self, point: Point) -> float:
        """The yardstick for rounding in the value."""
        soft = self.spans > 0
        return float(self.weights @ point.sizes + ((self.rows @ point.sizes)[soft] / self.spans[soft]).max(initial=0))

    def admits(self, point: Point) -> bool:
        return bool(
            np.all((self.spans > 0) | (self.rows @ point.values <= self.caps + SLACK * (self.rows @ point.sizes)))
        )

    def easing(self, point: Point) -> Subproblem:
        """The subproblem of keeping the firm caps, as nearly as can be. The point gives the scale."""
        firm = self.spans == 0
        spans = np.maximum(self.rows @ point.sizes, np.abs(self.caps))[firm]
        return Subproblem(0 * self.weights, self.rows[firm], self.caps[firm], np.where(spans > 0, spans, 1))


class Found(NamedTuple):
    """The best point so far. No plan that the subproblem admits has a value below `bound`."""

    point: Point
    bound: float
