"""HiGHS's branch and bound, on a whole network or on a part of it. Its plans and bounds go to the incumbent."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.check.totals import open_sites
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.incumbent import Incumbent
from fuzzytp.transport.linear_solver import solve_relaxation, with_integers_fixed
from fuzzytp.transport.outcome import Infeasible, Status
from fuzzytp.transport.program.formulation import Formulation
from fuzzytp.transport.program.linear import DEAREST
from fuzzytp.transport.tables import Plan

#: With fewer legs, HiGHS is done before anything could help it.
FEW_LEGS = 300


class Part(NamedTuple):
    """The plans on the legs of this graph in which these sites are open. No other plan costs less than `rest`."""

    graph: Circulation
    opened: Ints = np.zeros(0, np.int64)
    rest: float = math.inf


class MixedInteger:
    """`usual_cost` is what a good plan pays for a unit. The search ends early if `is_needless` says so."""

    def __init__(
        self, part: Part, incumbent: Incumbent, usual_cost: float, is_needless: Callable[[], bool] = lambda: False
    ) -> None:
        self._part, self._incumbent, self._usual_cost, self._is_needless = part, incumbent, usual_cost, is_needless
        self._network, self._bound, self._seen = incumbent.network, -math.inf, np.zeros(0)

    def _is_over(self) -> bool:
        return (
            self._incumbent.is_over
            or self._is_needless()
            or (self._part.rest < math.inf and self._bound >= self._incumbent.cutoff)
        )

    def run(self, seconds: float = math.inf, least_scale: float = 0.0) -> Status:
        incumbent, (graph, opened, _) = self._incumbent, self._part
        deadline = min(incumbent.deadline, time.monotonic() + seconds)
        formulation = Formulation(self._network, graph, self._usual_cost, least_scale=least_scale, opened=opened)
        formulation.add_strong_linking_rows(deadline, self._is_over)

        def on_progress(values: Floats | None, bound: float) -> bool:
            self._consider(formulation, values, bound)
            incumbent.show()
            return self._is_over()

        for options in formulation.attempts():
            if start := formulation.program.rounded(deadline, options, on_progress):
                self._consider(formulation, start.values, -math.inf)
                if start.status == "interrupted":
                    return start.status
            if time.monotonic() >= deadline or self._is_over():
                return "timed-out"
            if (best := self._best_within()) and len(graph.legs) >= FEW_LEGS:
                formulation.suggest(best)
            result = formulation.program.run(deadline, options, on_progress)
            self._consider(formulation, result.values, result.bound)
            if self._is_over() or result.status in ("timed-out", "interrupted"):
                break
            if result.status == "optimal" and result.bound > DEAREST / 1e3:  # a cost that was cut off may be needed
                return self.run(deadline - time.monotonic(), formulation.cost_scale * result.bound / 1e6)
        if result.status == "infeasible" and not formulation.is_reliable:
            return "failed"
        if result.status == "infeasible" and self._part.rest < math.inf and not self._best_within():
            incumbent.raise_bound("highs", self._part.rest)
        return result.status

    def _best_within(self) -> Plan | None:
        best = self._incumbent.best
        if not (best and np.isin(best.plan.routes, self._part.graph.legs).all()):
            return None
        is_counted = np.isin(self._part.opened, self._network.counts.openings.columns)
        return best.plan if open_sites(self._network, best.plan)[self._part.opened[is_counted]].all() else None

    def _consider(self, formulation: Formulation, values: Floats | None, bound: float) -> None:
        if values is not None and not np.array_equal(values, self._seen):
            self._seen = values
            for plan in formulation.plans(values):
                with contextlib.suppress(Infeasible, FuzzyTPError):
                    if not formulation.is_whole:  # so that the amounts owe nothing to HiGHS's tolerances
                        plan = solve_relaxation(with_integers_fixed(self._network, plan)).plan
                    if self._incumbent.offer(plan):
                        break
        if formulation.is_reliable:
            self._bound = max(self._bound, bound * formulation.cost_scale)
            self._incumbent.raise_bound("highs", min(self._bound, self._part.rest))
