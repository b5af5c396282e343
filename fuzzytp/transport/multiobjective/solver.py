"""One aim after another on a network with several objectives. Its structure picks the engine."""

from __future__ import annotations

import contextlib
import math
import time
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import network_solver
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.multiobjective.dantzig_wolfe import Mixer
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Aim, Found, Objectives, Point
from fuzzytp.transport.network_solver import GAP
from fuzzytp.transport.program import highs_options
from fuzzytp.transport.program.formulation import Formulation
from fuzzytp.transport.tables import Plan

#: Each objective's total is scaled to about this.
_TOTAL = 1000


class OverTheCaps(Exception):
    """No plan keeps the firm caps, or none was found in time. This one comes nearest."""

    def __init__(self, nearest: Point) -> None:
        self.nearest = nearest


class Pursuit:
    """`is_proven` says whether every aim so far was. After Ctrl-C, aims get the best of the plans that are known.

    Each aim takes an even share of the time that is left, for the count of `aims` that are expected.
    """

    def __init__(self, objectives: Objectives, deadline: float, aims: int) -> None:
        self._objectives, self._deadline, self._aims, self._mixer = objectives, deadline, aims, Mixer(objectives)
        self.has_choices = objectives.network.has_choices or objectives.network.whole_units
        self.is_proven, self.was_interrupted = True, False

    @property
    def used_highs(self) -> bool:
        return self.has_choices or self._mixer.used_highs

    def expect(self, aims: int) -> None:
        self._aims = aims

    def best(self, aim: Aim, start: Point | None = None) -> Point:
        """Raises what `network_solver.solve` does, or OverTheCaps. The aim must admit `start`, if that is given."""
        if len(aim.rows) and start is None:
            start = self._within_the_caps(aim)
        now, self._aims = time.monotonic(), max(self._aims - 1, 0)
        try:
            found = self._found(aim, start, now + (self._deadline - now) / (self._aims + 1))
        except KeyboardInterrupt:
            if not self._mixer.known:
                raise
            self.was_interrupted, found = True, self._among_the_known(aim, start)
        self.is_proven &= self._is_proof(aim, found)
        return found.point

    def _is_proof(self, aim: Aim, found: Found) -> bool:
        share = GAP if self.has_choices else SLACK
        return aim.value(found.point) - found.bound <= share * aim.size(found.point)

    def _among_the_known(self, aim: Aim, start: Point | None) -> Found:
        return Found(min(filter(aim.admits, filter(None, [start, *self._mixer.known])), key=aim.value), -math.inf)

    def _found(self, aim: Aim, start: Point | None, deadline: float) -> Found:
        if self.was_interrupted or (self._mixer.known and time.monotonic() > self._deadline):
            return self._among_the_known(aim, start)
        if start is None:
            try:
                found, outcome = self._mixer.best_at(aim.weights, deadline)
            except network_solver.OutOfTime:
                if not self._mixer.known:
                    raise
                return self._among_the_known(aim, start)
            self.was_interrupted |= outcome.status == "interrupted"
            return found
        start = self._among_the_known(aim, start).point
        return self._search(aim, start, deadline) if self.has_choices else self._mixer.pursue(aim, start, deadline)

    def _within_the_caps(self, aim: Aim) -> Point:
        if not self._mixer.known:
            self._mixer.best_at(np.ones(len(aim.weights)))
        known = self._mixer.known
        point = next(filter(aim.admits, known), None) or self.best(aim.easing(known[0]), known[0])
        if not aim.admits(point):
            raise OverTheCaps(point)
        return point

    def _search(self, aim: Aim, start: Point, deadline: float) -> Found:
        """HiGHS makes the choices, with a column for each objective's total."""
        network, rates, _ = self._objectives
        graph, units = Circulation.of(network), np.where(start.sizes > 0, start.sizes, 1) / _TOTAL
        formulation = Formulation(network, graph, rivals=rates)
        formulation.tighten(deadline)
        program, worth = formulation.program, (aim.size(start) or 1) / _TOTAL
        costs = program.taken_costs() * formulation.worth
        totals = program.columns(-np.inf, np.full(len(units), np.inf), aim.weights * units / worth)
        for k, (columns, weights) in enumerate([(np.arange(len(costs)), costs), *map(formulation.total, rates)]):
            program.rows(1, 0, 0, (0, columns, weights / units[k]), (0, totals[k : k + 1], -1.0))
        excess, scales = program.columns(0, np.full(1, np.inf), 1 / worth), aim.rows @ units
        caps = np.where(
            aim.spans > 0, aim.caps, np.maximum(aim.caps, aim.rows @ start.values) + SLACK / 10 * _TOTAL * scales
        )
        for row, cap, span, scale in zip(aim.rows, caps, aim.spans, scales, strict=True):
            program.rows(1, -np.inf, cap / scale, (0, totals, row * units / scale), (0, excess, -span / scale))
        best = Found(start, -math.inf)
        for options in highs_options.mixed_integer(formulation):
            result = program.run(deadline, options)
            self.was_interrupted |= result.status == "interrupted"
            point = None if result.values is None else self._exact(aim, formulation, graph, result.values)
            best = Found(min(filter(None, [best.point, point]), key=aim.value), best.bound)
            if formulation.is_reliable and result.bound * worth <= aim.value(best.point) + GAP * aim.size(best.point):
                best = best._replace(bound=max(best.bound, result.bound * worth))
            if self._is_proof(aim, best) or result.status in ("timed-out", "interrupted"):
                break
        self._mixer.known.append(best.point)
        return best

    def _exact(self, aim: Aim, formulation: Formulation, graph: Circulation, values: Floats) -> Point | None:
        """The best plan with HiGHS's choices, whose amounts owe nothing to its tolerances."""
        objectives, flows = self._objectives, formulation.flows(values)[: len(graph.legs)]
        trickle = 10 * highs_options.INTEGRALITY * formulation.most[: len(flows)]
        for kept in (
            [np.rint(flows)] if formulation.is_whole else [np.where(flows > least, flows, 0) for least in (trickle, 0)]
        ):
            plan = Plan(graph.legs[kept > 0], kept[kept > 0], np.zeros(0), np.zeros(0))
            with contextlib.suppress(network_solver.Impossible, OverTheCaps, FuzzyTPError):
                if not formulation.is_whole:
                    rest = objectives._replace(
                        network=replace(network_solver.committed(objectives.network, plan), whole_units=False)
                    )
                    paid = objectives.point(plan).values[0] - rest.point(plan).values[0]
                    plan = Pursuit(rest._replace(paid=float(paid)), math.inf, 1).best(aim).plan
                if network_solver.checked(objectives.network, plan) and aim.admits(point := objectives.point(plan)):
                    return point
        return None
