"""One subproblem after another on a network with several objectives. Its structure picks the engine."""

from __future__ import annotations

import contextlib
import math
import time

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.check.gap import GAP
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.multiobjective.dantzig_wolfe import Master
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Found, Objectives, Point, Subproblem
from fuzzytp.transport.outcome import Infeasible, OutOfTime
from fuzzytp.transport.program.formulation import Formulation
from fuzzytp.transport.tables import Plan

#: Each objective's total is scaled to about this.
_TOTAL = 1000


class CapsInfeasible(Exception):
    """No plan was found that keeps the firm caps, and this one comes nearest. It may be proven that there is none."""

    def __init__(self, nearest: Point, is_proven: bool) -> None:
        self.nearest, self.is_proven = nearest, is_proven


class Optimiser:
    """`is_proven` says whether every subproblem so far was. After Ctrl-C, each gets the best plan that is known.

    Each takes an even share of the time that is left, for the count of `subproblems` that are expected.
    """

    def __init__(self, objectives: Objectives, deadline: float, subproblems: int) -> None:
        self.objectives, self._master = objectives, Master(objectives)
        self._deadline, self._subproblems = deadline, subproblems
        self.has_indicators = objectives.network.has_indicators or objectives.network.whole_units
        self.is_proven, self.was_interrupted, self.was_late = True, False, False
        self._last_bound = -math.inf

    @property
    def used_highs(self) -> bool:
        return self.has_indicators or self._master.used_highs

    def plan_of(self, point: Point) -> Plan:
        """In the network as it was given."""
        return self.objectives.expansion.folded(point.plan)

    def expect(self, subproblems: int) -> None:
        self._subproblems = subproblems

    def mix(self, points: list[Point], shares: Floats) -> Point | None:
        return self._master.mix(points, shares)

    def best(self, subproblem: Subproblem, start: Point | None = None) -> Point:
        """Raises what the solver does, or CapsInfeasible. The subproblem must admit `start`, if that is given."""
        if len(subproblem.rows) and start is None:
            start = self._within_the_caps(subproblem)
        now, self._subproblems = time.monotonic(), max(self._subproblems - 1, 0)
        deadline = now + (self._deadline - now) / (self._subproblems + 1)
        try:
            with self.objectives.expansion.naming():
                found = self._found(subproblem, start, deadline)
        except KeyboardInterrupt:
            if not self._master.known:
                raise
            self.was_interrupted, found = True, self._among_the_known(subproblem, start)
        is_proven, self._last_bound = self._is_proof(subproblem, found), found.bound
        self.is_proven &= is_proven
        self.was_late |= not is_proven and time.monotonic() >= deadline
        return found.point

    def _is_proof(self, subproblem: Subproblem, found: Found) -> bool:
        share = GAP if self.has_indicators else SLACK
        return subproblem.value(found.point) - found.bound <= share * self._size(subproblem, found.point)

    def _size(self, subproblem: Subproblem, point: Point) -> float:
        """A plan whose totals are 0 has no size of its own."""
        return subproblem.size(point) or max(map(subproblem.size, self._master.known), default=0) or 1

    def _among_the_known(self, subproblem: Subproblem, start: Point | None) -> Found:
        return Found(
            min(filter(subproblem.admits, filter(None, [start, *self._master.known])), key=subproblem.value), -math.inf
        )

    def _found(self, subproblem: Subproblem, start: Point | None, deadline: float) -> Found:
        if self.was_interrupted or (self._master.known and time.monotonic() > self._deadline):
            return self._among_the_known(subproblem, start)
        if start is None:
            try:
                found, outcome = self._master.best_at(subproblem.weights, deadline)
            except OutOfTime:
                if not self._master.known:
                    raise
                return self._among_the_known(subproblem, start)
            self.was_interrupted |= outcome.status == "interrupted"
            return found
        start = self._among_the_known(subproblem, start).point
        return (
            self._search(subproblem, start, deadline)
            if self.has_indicators
            else self._master.solve(subproblem, start, deadline)
        )

    def _within_the_caps(self, subproblem: Subproblem) -> Point:
        if not self._master.known:
            with self.objectives.expansion.naming():
                self._master.best_at(np.ones(len(subproblem.weights)))
        known = self._master.known
        point = next(filter(subproblem.admits, known), None) or self.best(subproblem.easing(known[0]), known[0])
        if not subproblem.admits(point):
            raise CapsInfeasible(point, self._last_bound > SLACK / 2)
        return point

    def _search(self, subproblem: Subproblem, start: Point, deadline: float) -> Found:
        """A mixed-integer program, with a column for each objective's total."""
        network, rates, *_ = self.objectives
        graph, units = Circulation.of(network), np.where(start.sizes > 0, start.sizes, 1) / _TOTAL
        formulation = Formulation(network, graph, other_rates=rates, least_scale=start.sizes[0] / 1e6)
        formulation.add_strong_linking_rows(deadline)
        program, cost_scale = formulation.program, (subproblem.size(start) or 1) / _TOTAL
        costs = program.taken_costs() * formulation.cost_scale
        totals = program.columns(-np.inf, np.full(len(units), np.inf), subproblem.weights * units / cost_scale)
        for k, (columns, weights) in enumerate([(np.arange(len(costs)), costs), *map(formulation.total, rates)]):
            program.rows(1, 0, 0, (0, columns, weights / units[k]), (0, totals[k : k + 1], -1.0))
        excess, scales = program.columns(0, np.full(1, np.inf), 1 / cost_scale), subproblem.rows @ units
        caps = np.where(
            subproblem.spans > 0,
            subproblem.caps,
            np.maximum(subproblem.caps, subproblem.rows @ start.values) + SLACK / 10 * _TOTAL * scales,
        )
        for row, cap, span, scale in zip(subproblem.rows, caps, subproblem.spans, scales, strict=True):
            program.rows(1, -np.inf, cap / scale, (0, totals, row * units / scale), (0, excess, -span / scale))
        best = Found(start, -math.inf)
        for options in formulation.attempts():
            result = program.run(deadline, options)
            self.was_interrupted |= result.status == "interrupted"
            point = None if result.values is None else self._exact(subproblem, formulation, result.values)
            best = Found(min(filter(None, [best.point, point]), key=subproblem.value), best.bound)
            bound, most = result.bound * cost_scale, subproblem.value(best.point)
            if formulation.is_reliable and bound <= most + GAP * self._size(subproblem, best.point):
                best = best._replace(bound=max(best.bound, bound))
            if self._is_proof(subproblem, best) or result.status in ("timed-out", "interrupted"):
                break
        self._master.known.append(best.point)
        return best

    def _exact(self, subproblem: Subproblem, formulation: Formulation, values: Floats) -> Point | None:
        """The best plan at HiGHS's integer values, whose amounts owe nothing to its tolerances."""
        for plan in formulation.plans(values):
            with contextlib.suppress(Infeasible, CapsInfeasible, FuzzyTPError):
                if not formulation.is_whole:
                    plan = Optimiser(self.objectives.with_integers_fixed(plan), math.inf, 1).best(subproblem).plan
                if (point := self.objectives.checked(plan)) and subproblem.admits(point):
                    return point
        return None
