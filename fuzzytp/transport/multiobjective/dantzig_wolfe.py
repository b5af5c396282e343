"""A subproblem on a network without integer variables, by Dantzig and Wolfe's decomposition.

The master is a tiny linear program over convex combinations of the known plans. Its duals weigh the objectives, and
pricing is the usual engine at those weights. Its plan is a new column, and its cost a Lagrangian bound.
"""

from __future__ import annotations

import math
import time

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import solver
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Found, Objectives, Point, Subproblem
from fuzzytp.transport.outcome import Outcome
from fuzzytp.transport.program.builder import Program
from fuzzytp.transport.tables import Plan

_MOST_ROUNDS = 500
_STEEPER = 10, 100, 1000
#: A gap, or a plan's part in a mix, below this share is rounding.
_NOISE = 1e-10


class Master:
    """`known` keeps the plans found, for later subproblems."""

    def __init__(self, objectives: Objectives) -> None:
        self._objectives, self.known = objectives, list[Point]()
        self.used_highs = False

    def best_at(self, weights: Floats, deadline: float = math.inf) -> tuple[Found, Outcome]:
        """The best plan for a weighted sum alone. This serves networks with integer variables too."""
        scale = float(weights.max()) or 1.0
        outcome = solver.solve(self._objectives.weighted(weights / scale), deadline)
        self.known.append(point := self._objectives.point(outcome.plan))
        self.used_highs |= outcome.optimizer == "highs"
        return Found(point, outcome.bound * scale + weights[0] * self._objectives.paid), outcome

    def solve(self, subproblem: Subproblem, start: Point, deadline: float) -> Found:
        """From a point that the subproblem admits."""
        best, bound = start, -math.inf
        subproblem = subproblem._replace(
            caps=np.where(
                subproblem.spans > 0, subproblem.caps, np.maximum(subproblem.caps, subproblem.rows @ start.values)
            )
        )
        for _ in range(_MOST_ROUNDS):
            points = [start, *self.known]
            shares, prices = _solve_master(subproblem, np.array([point.values for point in points]))
            if (
                (mix := self.mix(points, shares))
                and subproblem.admits(mix)
                and subproblem.value(mix) < subproblem.value(best) - _NOISE / 100 * subproblem.size(best)
            ):
                best = mix
            if subproblem.value(best) - bound <= _NOISE * subproblem.size(best) or (
                time.monotonic() > deadline and bound > -math.inf
            ):
                break
            found = self.best_at(weights := subproblem.weights + prices @ subproblem.rows)[0]
            bound = max(bound, found.bound - float(prices @ subproblem.caps))
            if weights @ found.point.values >= min(weights @ point.values for point in points) - _NOISE / 100 * (
                weights @ best.sizes
            ):
                self.known.pop()
                # Beside an objective's own optimum, the master cannot tell the nearest plans apart, and prices too low.
                for factor in () if subproblem.spans.any() else _STEEPER:
                    if subproblem.value(best) - bound > SLACK * subproblem.size(best) and time.monotonic() < deadline:
                        found = self.best_at(subproblem.weights + factor * prices @ subproblem.rows)[0]
                        bound = max(bound, found.bound - factor * float(prices @ subproblem.caps))
                        self.known.pop()
                break
        return Found(best, bound)

    def mix(self, points: list[Point], shares: Floats) -> Point | None:
        """None if rounding has made it break a rule."""
        used = np.flatnonzero(shares > _NOISE).tolist()
        if len(used) == 1:
            return points[used[0]]
        legs, leg = np.unique(np.concatenate([points[k].plan.routes for k in used]), return_inverse=True)
        parts = np.concatenate([points[k].plan.amounts * (shares[k] / shares[used].sum()) for k in used])
        amounts = sums(leg, parts, len(legs))
        amounts = np.where(np.isclose(amounts, amounts.round(6), rtol=1e-13, atol=0), amounts.round(6), amounts)
        return self._objectives.checked(Plan(legs, amounts, np.zeros(0), np.zeros(0)))


def _solve_master(subproblem: Subproblem, values: Floats) -> tuple[Floats, Floats]:
    """The best shares of the points with these totals, and the price of each of the subproblem's rows."""
    over, costs = values @ subproblem.rows.T - subproblem.caps, (values - values[0]) @ subproblem.weights
    over[np.abs(over) <= _NOISE / 100 * (np.abs(values) @ np.abs(subproblem.rows).T)] = (
        0  # or noise would set a row's scale
    )
    scales = np.where(subproblem.spans > 0, subproblem.spans, np.abs(over).max(axis=0))
    scales, cost_scale = (
        np.where(scales > 0, scales, 1),
        max(float(np.abs(costs).max()), float(subproblem.spans.any())) or 1.0,
    )
    program, each = Program(), np.arange(len(scales))
    shares, excess = (
        program.columns(0, np.full(len(values), np.inf), costs / cost_scale),
        program.columns(0, np.full(1, np.inf), 1 / cost_scale),
    )
    program.rows(1, 1, 1, (0, shares, 1.0))
    mixing = np.tile(each, len(values)), shares.repeat(len(each)), (over / scales).ravel()
    rows = program.rows(len(each), -np.inf, 0, mixing, (each, excess, -subproblem.spans / scales))
    if (result := program.run_linear(small_matrix_value=1e-12, presolve="off")).values is not None:
        prices = np.maximum(-result.duals[rows], 0) * cost_scale / scales
        return result.values[shares], prices / max(float(prices @ subproblem.spans), 1)
    raise FuzzyTPError("the objectives differ too much in size to be weighed. Write them in units of a like size.")
