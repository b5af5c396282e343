"""Picks the engines for a network. The linear relaxation is always solved first."""

from __future__ import annotations

import contextlib
import math
import time

from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import slope_scaling
from fuzzytp.transport.analysis import conflicts
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.incumbent import Incumbent
from fuzzytp.transport.linear_solver import solve_relaxation, usual_cost_of
from fuzzytp.transport.mixed_integer import FEW_LEGS, MixedInteger, Part
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import TOO_WIDE, Infeasible, Outcome, OutOfTime, Status, Watch
from fuzzytp.transport.program import big_m
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.tables import TOLERANCE, Plan

#: Finding out why there is no plan may take this long, even when the time is up.
_EXPLAINING_SECONDS = 2.0
#: Sites are chosen by Lagrangian relaxation from this product of candidates and legs on.
_MANY_CHOICES = 20_000


def solve(
    network: CrispNetwork,
    deadline: float = math.inf,
    watch: Watch | None = None,
    known: Plan | None = None,
    wanted_gap: float = 0.0,
) -> Outcome:
    """As `solver.solve`."""
    if crossed := conflicts.crossed_limits(network):
        raise Infeasible(crossed)
    graph = Circulation.of(network)
    if network.demand.low.sum() > network.supply.high.sum() * (1 + 2 * TOLERANCE):
        raise Infeasible(conflicts.of_flows(network, graph))
    free = solve_relaxation(network, graph)
    if not (network.has_indicators or network.whole_units):
        return free
    incumbent = Incumbent(network, deadline, wanted_gap, watch)
    incumbent.raise_bound("relaxation", free.bound)
    incumbent.offer(free.plan)
    if incumbent.best and incumbent.cost <= free.cost:
        return free._replace(plan=incumbent.best.plan, prices=None, duals=None) if network.has_indicators else free
    if known:
        incumbent.offer(known)
    status: Status = "interrupted"
    with contextlib.suppress(KeyboardInterrupt), lemon.saving_results():
        status = _search(graph, incumbent, free)
    return incumbent.outcome(status) or _without_plan(network, graph, status, deadline)


def _search(graph: Circulation, incumbent: Incumbent, free: Outcome) -> Status:
    network, legs = incumbent.network, len(graph.legs)
    chooses_sites = int(network.has_opening.sum()) * legs >= _MANY_CHOICES
    if legs >= FEW_LEGS and (
        network.fixed_cost is not None or (network.opening_cost is not None and not chooses_sites)
    ):
        slope_scaling.offer_plans(graph, incumbent)
    if incumbent.is_over:
        return "timed-out"
    if chooses_sites:
        from fuzzytp.transport.location import solver

        return solver.search(graph, incumbent, free)
    return MixedInteger(Part(graph), incumbent, usual_cost_of(network, free.plan)).run()


def _without_plan(network: CrispNetwork, graph: Circulation, status: Status, deadline: float) -> Outcome:
    if status == "infeasible" and big_m.rests_on_reach(network):
        raise FuzzyTPError(big_m.OUT_OF_REACH)
    if status == "infeasible":
        until = max(deadline, time.monotonic() + _EXPLAINING_SECONDS)
        raise Infeasible(conflicts.of_integer_program(network, graph, until))
    if status == "timed-out":
        raise OutOfTime("no plan was found within the time limit, though there may be one. Give a longer --time-limit.")
    raise KeyboardInterrupt if status == "interrupted" else FuzzyTPError(TOO_WIDE)
