"""The engines for a network: network simplex, or HiGHS for a linear or a mixed-integer program."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import idle_sites
from fuzzytp.transport.analysis import conflicts
from fuzzytp.transport.check import gap, network_proof, rules, totals
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import TOO_WIDE, Infeasible, Outcome, OutOfTime, Status, Unbounded, Watch
from fuzzytp.transport.program import big_m
from fuzzytp.transport.program.builder import Result
from fuzzytp.transport.program.formulation import INTEGRALITY, Formulation
from fuzzytp.transport.program.linear import DEAREST
from fuzzytp.transport.simplex import flow, lemon
from fuzzytp.transport.simplex.shortest_paths import NegativeCycle
from fuzzytp.transport.slope_scaling import SlopeScaling
from fuzzytp.transport.tables import TOLERANCE, NoFlow, Plan, Prices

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
    free = _solve_relaxation(network, graph)
    if not (network.has_indicators or network.whole_units):
        return free
    first = checked(network, free.plan)
    if first and first.cost <= free.cost:
        return free._replace(plan=first.plan, prices=None, duals=None) if network.has_indicators else free
    best = min(filter(None, [first, known and checked(network, known)]), key=lambda one: one.cost, default=None)
    return _BranchAndBound(network, graph, best, free, watch).run(deadline)


def _solve_relaxation(network: CrispNetwork, graph: Circulation | None = None) -> Outcome:
    network = network.relaxed()
    graph = graph or Circulation.of(network)
    try:
        plan, prices, duals = _by_program(network, graph) if graph.side else _by_flow(network, graph)
    except NegativeCycle as cycle:
        raise Unbounded([int(graph.legs[arc]) for arc in cycle.arcs if arc < len(graph.legs)]) from None
    except NoFlow:
        found = conflicts.of_flows(network, graph)
        raise (Infeasible(found) if found else FuzzyTPError(TOO_WIDE)) from None
    if rules.breaches(network, plan):
        raise FuzzyTPError(TOO_WIDE)
    cost = totals.total(network, totals.bill_of(network, plan))
    outcome = Outcome(plan, cost, "highs" if graph.side else "network-simplex")
    is_proven = network_proof.is_optimal(network, plan, prices, np.zeros(0) if duals is None else duals)
    return outcome.proven_by(prices, duals) if is_proven else outcome


def _plan(network: CrispNetwork, graph: Circulation, flows: Floats) -> Plan:
    used = np.flatnonzero(flows[: len(graph.legs)] > 0)
    return totals.plan_of(network, graph.legs[used], flows[used])


def _by_flow(network: CrispNetwork, graph: Circulation) -> tuple[Plan, Prices, Floats | None]:
    flows, prices = flow.cheapest(graph, len(network.supply.high))
    return _plan(network, graph, flows), prices, None


def _by_program(network: CrispNetwork, graph: Circulation) -> tuple[Plan, Prices, Floats | None]:
    """The flow without the side constraints comes first. It finds a loop that gains without end, and the usual cost."""
    usual_cost, cycle = 0.0, None
    try:
        usual_cost = _usual_cost(network, _by_flow(network, graph.flow_relaxation())[0])
    except NegativeCycle as found:
        if not graph.side.has_negative.any():
            raise
        cycle = found  # which a share may limit
    try:
        flows, potentials, duals = (program := Formulation(network, graph, usual_cost)).solve()
        if np.any(graph.costs[: graph.inner][flows > 0] * program.flow_scale > DEAREST * program.cost_scale):
            usual_cost = _usual_cost(network, _plan(network, graph, flows))  # since a cost that was cut off is needed
            flows, potentials, duals = Formulation(network, graph, usual_cost).solve()
    except NoFlow:
        if cycle and not conflicts.of_flows(network, graph):
            raise cycle from None
        raise
    u, v = np.split(potentials, [len(network.supply.high)])
    return _plan(network, graph, flows), Prices.exactly(-u, v), duals


def _usual_cost(network: CrispNetwork, plan: Plan) -> float:
    moved = float(plan.amounts.sum())
    return float(np.abs(network.unit_costs(plan.routes)) @ plan.amounts) / moved if moved else 0.0


def unrounded(network: CrispNetwork, plan: Plan, tolerance: float) -> Outcome | None:
    """The best plan that keeps every rule exactly and rounds to this one, if there is any."""
    relaxed = network.relaxed()
    if network.load is not None:  # rounding adds no vehicle
        routes = np.arange(network.routes.size)
        carried = totals.Totals.of(network, plan.routes, plan.amounts).carried_on(routes)
        room = np.maximum(totals.vehicles(network, routes, carried - tolerance), 1) * network.load
        relaxed = replace(relaxed, capacity=np.minimum(network.route_limits(routes).high, room))
    graph = Circulation.of(relaxed)
    (low, high), legs = (end.copy() for end in graph.limits), slice(len(graph.legs))
    amounts = graph.flows(network, plan)[legs]
    reach = np.where(amounts > tolerance, 0 if network.whole_units else tolerance, 0)
    amounts = np.where(amounts > tolerance, np.rint(amounts) if network.whole_units else amounts, 0)
    low[legs], high[legs] = np.maximum(low[legs], amounts - reach), np.minimum(high[legs], amounts + reach)
    graph = graph._replace(limits=Limits(np.minimum(low, high), high))
    try:
        return checked(network, (_by_program if graph.side else _by_flow)(relaxed, graph)[0])
    except NoFlow:
        return None


def checked(network: CrispNetwork, plan: Plan) -> Outcome | None:
    """The plan at its whole cost, if it keeps every rule."""
    plan = idle_sites.completed(network, totals.plan_of(network, plan.routes, plan.amounts))
    if rules.breaches(network, plan):
        return None
    return Outcome(plan, totals.total(network, totals.bill_of(network, plan)), "highs")


def with_integers_fixed(network: CrispNetwork, rough: Plan) -> CrispNetwork:
    """The linear problem that is left with the integer variables fixed at a plan's values."""
    routes = np.arange(network.routes.size)
    used = totals.Totals.of(network, rough.routes, rough.amounts)
    (senders, receivers), carried = network.routes.ends(routes), used.carried_on(routes)
    is_allowed, capacity = np.ones(len(routes), bool), network.route_limits(routes).high
    is_allowed &= (totals.open_sites(network, rough) | ~network.has_opening)[senders]
    if network.single_source is not None:
        pairs = senders * network.routes.shape[1] + receivers
        is_allowed &= (
            np.isin(pairs, pairs[used.routes]) | ~network.single_source[receivers] | (senders == network.dummy_source)
        )
    if network.fixed_cost is not None:
        is_allowed &= (carried > 0) | (network.fixed_cost == 0)
        if network.load is not None:
            fleet = totals.vehicles(network, routes, carried * (1 - 10 * INTEGRALITY))
            room = np.where((network.fixed_cost > 0) & (carried > 0), np.maximum(fleet, 1) * network.load, np.inf)
            capacity = np.minimum(capacity, room)
    # Closing a hub's route to itself would let it serve itself for free.
    width, hubs = network.routes.shape[1], network.hubs
    is_own = np.isin(senders * width + receivers, hubs.senders * width + hubs.receivers)
    costs, capacity = np.where(is_allowed | is_own, network.costs, np.inf), np.where(is_allowed, capacity, 0)
    capacity = np.floor(capacity * (1 + TOLERANCE)) if network.whole_units else capacity
    return replace(network.relaxed(), costs=costs, capacity=capacity, whole_units=network.whole_units)


class _BranchAndBound:
    """HiGHS's search. `best` is the incumbent: the cheapest plan so far that has passed the check."""

    def __init__(
        self, network: CrispNetwork, graph: Circulation, best: Outcome | None, relaxed: Outcome, watch: Watch | None
    ) -> None:
        self._network, self._graph, self._best, self._bound, self._watch = network, graph, best, relaxed.bound, watch
        self._first_bound, self._usual_cost = relaxed.bound, _usual_cost(network, relaxed.plan)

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
                spread = _solve_relaxation(slopes.network())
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
                    plan = _solve_relaxation(with_integers_fixed(self._network, plan)).plan
                if found := checked(self._network, plan):
                    self._keep(found)
                    return
