"""An aim on a network without yes-or-no choices, by Dantzig and Wolfe's decomposition.

A tiny linear program mixes the plans that are known. Its prices weigh the objectives, and the usual engine finds the
best plan at those weights. That plan joins the mix, and its proven cost gives a bound. So a flow stays a flow.
"""

from __future__ import annotations

import math
import time

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import network_solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.multiobjective.scalarisation import Aim, Found, Objectives, Point
from fuzzytp.transport.program import highs_options
from fuzzytp.transport.program.builder import Program
from fuzzytp.transport.tables import Plan

_MOST_ROUNDS = 500
#: A gap, or a plan's part in a mix, below this share is rounding.
_NOISE = 1e-10


class Mixer:
    """`known` keeps the plans found, for later aims."""

    def __init__(self, objectives: Objectives) -> None:
        self._objectives, self.known = objectives, list[Point]()
        self.used_highs = False

    def best_at(self, weights: Floats, deadline: float = math.inf) -> tuple[Found, network_solver.Outcome]:
        """The best plan for a weighted sum alone. This serves networks with choices too."""
        scale = float(weights.max()) or 1.0
        outcome = network_solver.solve(self._objectives.weighted(weights / scale), deadline)
        self.known.append(point := self._objectives.point(outcome.plan))
        self.used_highs |= outcome.optimizer == "highs"
        return Found(point, outcome.bound * scale + weights[0] * self._objectives.paid), outcome

    def pursue(self, aim: Aim, start: Point, deadline: float) -> Found:
        """From a point that the aim admits."""
        best, bound = start, -math.inf
        aim = aim._replace(caps=np.where(aim.spans > 0, aim.caps, np.maximum(aim.caps, aim.rows @ start.values)))
        for _ in range(_MOST_ROUNDS):
            points = [start, *self.known]
            shares, prices = _mixed(aim, np.array([point.values for point in points]))
            if (
                (mix := self._mix(points, shares))
                and aim.admits(mix)
                and aim.value(mix) < aim.value(best) - _NOISE / 100 * aim.size(best)
            ):
                best = mix
            if aim.value(best) - bound <= _NOISE * aim.size(best) or (
                time.monotonic() > deadline and bound > -math.inf
            ):
                break
            found = self.best_at(weights := aim.weights + prices @ aim.rows)[0]
            bound = max(bound, found.bound - float(prices @ aim.caps))
            if weights @ found.point.values >= min(weights @ point.values for point in points) - _NOISE / 100 * (
                weights @ best.sizes
            ):
                self.known.pop()
                break
        return Found(best, bound)

    def _mix(self, points: list[Point], shares: Floats) -> Point | None:
        """None if rounding has made it break a rule."""
        used = np.flatnonzero(shares > _NOISE).tolist()
        if len(used) == 1:
            return points[used[0]]
        legs, leg = np.unique(np.concatenate([points[k].plan.routes for k in used]), return_inverse=True)
        parts = np.concatenate([points[k].plan.amounts * (shares[k] / shares[used].sum()) for k in used])
        amounts = totals.sums(leg, parts, len(legs))
        amounts = np.where(np.isclose(amounts, amounts.round(6), rtol=1e-13, atol=0), amounts.round(6), amounts)
        plan = Plan(legs, amounts, np.zeros(0), np.zeros(0))
        return network_solver.checked(self._objectives.network, plan) and self._objectives.point(plan)


def _mixed(aim: Aim, values: Floats) -> tuple[Floats, Floats]:
    """The best shares of the points with these totals, and the price of each of the aim's rows."""
    over, costs = values @ aim.rows.T - aim.caps, (values - values[0]) @ aim.weights
    over[np.abs(over) <= _NOISE / 100 * (np.abs(values) @ np.abs(aim.rows).T)] = 0  # or noise would set a row's scale
    scales = np.where(aim.spans > 0, aim.spans, np.abs(over).max(axis=0))
    scales, worth = np.where(scales > 0, scales, 1), max(float(np.abs(costs).max()), float(aim.spans.any())) or 1.0
    program, each = Program(), np.arange(len(scales))
    shares, excess = (
        program.columns(0, np.full(len(values), np.inf), costs / worth),
        program.columns(0, np.full(1, np.inf), 1 / worth),
    )
    program.rows(1, 1, 1, (0, shares, 1.0))
    mixing = np.tile(each, len(values)), shares.repeat(len(each)), (over / scales).ravel()
    rows = program.rows(len(each), -np.inf, 0, mixing, (each, excess, -aim.spans / scales))
    for options in highs_options.LINEAR:
        result = program.run(options=options | {"small_matrix_value": 1e-12, "presolve": "off"})
        if result.status == "interrupted":
            raise KeyboardInterrupt
        if result.values is not None:
            prices = np.maximum(-result.duals[rows], 0) * worth / scales
            return result.values[shares], prices / max(float(prices @ aim.spans), 1)
    raise FuzzyTPError("the objectives differ too much in size to be weighed. Write them in units of a like size.")
