"""The engines for a network: network simplex, or HiGHS for a linear or a mixed-integer program."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable

from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.analysis import conflicts
from fuzzytp.transport.check import gap, totals
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.linear_solver import checked, solve_relaxation, usual_cost_of, with_integers_fixed
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import TOO_WIDE, Infeasible, Outcome, OutOfTime, Status, Watch
from fuzzytp.transport.program import big_m
from fuzzytp.transport.program.builder import Result
from fuzzytp.transport.program.formulation import Formulation
from fuzzytp.transport.program.linear import DEAREST
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.slope_scaling import SlopeScaling
from fuzzytp.transport.tables import TOLERANCE, Plan

#: Finding out why there is no plan may take this long, even when the time is up.
_EXPLAINING_SECONDS = 2.0
#: Slope scaling gets this share of the time and this many rounds, unless there are few legs.
_SLOPES_SHARE, _SLOPES_ROUNDS, _FEW_LEGS = 0.2, 30, 300


def solve(
    network: CrispNetwork, deadline: float = math.inf, watch: Watch | None = None, known: Plan | None = None
) -> Outcome:
    """As `solver.solve`. The linear relaxation is always solved first."""
    if crossed := conflicts.crossed_limits(network):
        raise Infeasible(crossed)
    graph = Circulation.of(network)
    if network.demand.low.sum() > network.supply.high.sum() * (1 + 2 * TOLERANCE):
        raise Infeasible(conflicts.of_flows(network, graph))
    free = solve_relaxation(network, graph)
    if not (network.has_indicators or network.whole_units):
        return free
    first = checked(network, free.plan)
    if first and first.cost <= free.cost:
        return free._replace(plan=first.plan, prices=None, duals=None) if network.has_indicators else free
    best = min(filter(None, [first, known and checked(network, known)]), key=lambda one: one.cost, default=None)
    return _BranchAndBound(network, graph, best, free, watch).run(deadline)


class _BranchAndBound:
    """HiGHS's search. `best` is the incumbent: the cheapest plan so far that has passed the check."""

    def __init__(
        self, network: CrispNetwork, graph: Circulation, best: Outcome | None, relaxed: Outcome, watch: Watch | None
    ) -> None:
        self._network, self._graph, self._best, self._bound, self._watch = network, graph, best, relaxed.bound, watch
        self._first_bound, self._usual_cost = relaxed.bound, usual_cost_of(network, relaxed.plan)

    def run(self, deadline: float) -> Outcome:
        status: Status = "interrupted"
        with contextlib.suppress(KeyboardInterrupt), lemon.saving_results():
            now = time.monotonic()
            self._scale_slopes(now + _SLOPES_SHARE * (deadline - now))
            status = self._branch(deadline) if time.monotonic() < deadline else "timed-out"
        if self._best:
            bound = self._best.cost if self._is_proven else self._sound_bound
            return self._best._replace(
                bound=bound, proof="bound" if self._is_proven else None, optimizer="highs", status=status
            )
        if status == "infeasible" and big_m.rests_on_reach(self._network):
            raise FuzzyTPError(big_m.OUT_OF_REACH)
        if status == "infeasible":
            until = max(deadline, time.monotonic() + _EXPLAINING_SECONDS)
            raise Infeasible(conflicts.of_integer_program(self._network, self._graph, until))
        if status == "timed-out":
            raise OutOfTime(
                "no plan was found within the time limit, though there may be one. Give a longer --time-limit."
            )
        raise KeyboardInterrupt if status == "interrupted" else FuzzyTPError(TOO_WIDE)

    def _keep(self, found: Outcome | None) -> None:
        if found and (self._best is None or found.cost < self._best.cost):
            self._best = found
            if self._watch:
                self._watch(found.cost, self._bound)

    def _scale_slopes(self, deadline: float) -> None:
        """A plan and a bound to fall back on, where HiGHS is slow to find its own."""
        if len(self._graph.legs) < _FEW_LEGS or (
            self._network.fixed_cost is None and self._network.opening_cost is None
        ):
            return
        slopes, seen = SlopeScaling(self._network, self._graph), set[float]()
        with contextlib.suppress(FuzzyTPError):
            while len(seen) < _SLOPES_ROUNDS and time.monotonic() < deadline:
                spread = solve_relaxation(slopes.network())
                if not seen:
                    self._bound = self._first_bound = max(self._bound, spread.bound)
                self._keep(checked(self._network, spread.plan))
                if spread.cost in seen:
                    return
                seen.add(spread.cost)
                slopes.follow(spread.plan)

    def _branch(self, deadline: float, least_scale: float = 0.0) -> Status:
        formulation = Formulation(self._network, self._graph, self._usual_cost, least_scale=least_scale)
        formulation.add_strong_linking_rows(deadline)
        for options in formulation.attempts():
            if time.monotonic() >= deadline:
                return "timed-out"
            result = formulation.program.run(deadline, options, self._watch_in(formulation.cost_scale))
            self._consider(formulation, result)
            if self._is_proven or result.status in ("timed-out", "interrupted"):
                break
            if result.status == "optimal" and result.bound > DEAREST / 1e3:  # a cost that was cut off may be needed
                return self._branch(deadline, formulation.cost_scale * result.bound / 1e6)
        return "failed" if result.status == "infeasible" and not formulation.is_reliable else result.status

    def _watch_in(self, cost_scale: float) -> Callable[[float, float], None] | None:
        watch, known = self._watch, self._best.cost if self._best else math.inf
        return watch and (
            lambda best, bound: watch(min(best * cost_scale, known), max(bound * cost_scale, self._bound))
        )

    @property
    def _allowance(self) -> float:
        assert self._best is not None
        size = totals.size(self._network, totals.bill_of(self._network, self._best.plan))
        return gap.allowance(self._best.cost, size)

    @property
    def _sound_bound(self) -> float:
        """A bound above a real plan would be HiGHS's rounding gone wrong."""
        assert self._best is not None
        return self._bound if self._bound <= self._best.cost + self._allowance else self._first_bound

    @property
    def _is_proven(self) -> bool:
        return self._best is not None and self._best.cost - self._sound_bound <= self._allowance

    def _consider(self, formulation: Formulation, result: Result) -> None:
        if formulation.is_reliable:
            self._bound = max(self._bound, result.bound * formulation.cost_scale)
        if result.values is None:
            return
        for plan in formulation.plans(result.values):
            with contextlib.suppress(Infeasible, FuzzyTPError):
                if not formulation.is_whole:  # so that the amounts owe nothing to HiGHS's tolerances
                    plan = solve_relaxation(with_integers_fixed(self._network, plan)).plan
                if found := checked(self._network, plan):
                    self._keep(found)
                    return
