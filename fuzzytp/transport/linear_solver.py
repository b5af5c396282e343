"""A network whose integer variables are relaxed or fixed: by network simplex, or with side constraints by HiGHS."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats, looked_up
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import idle_sites, leg_generation
from fuzzytp.transport.analysis import conflicts
from fuzzytp.transport.check import network_proof, rules, totals
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.expansion import Expansion
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import TOO_WIDE, Infeasible, Outcome, Unbounded
from fuzzytp.transport.program.formulation import INTEGRALITY, Formulation
from fuzzytp.transport.program.linear import DEAREST
from fuzzytp.transport.simplex import flow
from fuzzytp.transport.simplex.shortest_paths import NegativeCycle
from fuzzytp.transport.tables import TOLERANCE, NoFlow, Plan, Prices

#: From so many legs on, in all and for each node, most of them are only priced.
_MANY_LEGS, _MANY_PER_NODE = 50_000, 12


def solve_relaxation(network: CrispNetwork, graph: Circulation | None = None) -> Outcome:
    network = network.relaxed()
    graph = graph or Circulation.of(network)
    if len(graph.legs) > max(_MANY_LEGS, _MANY_PER_NODE * graph.nodes) and (quick := _on_few_legs(network, graph)):
        return quick
    try:
        plan, prices, duals = _by_program(network, graph) if graph.side else _by_flow(network, graph)
    except NegativeCycle as cycle:
        raise Unbounded([int(graph.legs[arc]) for arc in cycle.arcs if arc < len(graph.legs)]) from None
    except NoFlow:
        found = conflicts.of_flows(network, graph)
        raise (Infeasible(found) if found else FuzzyTPError(TOO_WIDE)) from None
    if rules.breaches(network, plan):
        raise FuzzyTPError(TOO_WIDE)
    return _judged(network, graph, plan, prices, duals)


def _on_few_legs(network: CrispNetwork, graph: Circulation) -> Outcome | None:
    """None unless that gives a proven plan."""
    try:
        found = leg_generation.cheapest(graph, leg_generation.guessed(graph))
    except (NegativeCycle, NoFlow):
        return None
    plan = totals.plan_of(network, graph.legs[found.used], found.amounts)
    if found.missing or rules.breaches(network, plan):
        return None
    u, v = np.split(found.potentials[:-1], [len(network.supply.high)])
    outcome = _judged(network, graph, plan, Prices.exactly(0.0 - u, v), found.duals if graph.side else None)
    return outcome if outcome.proof else None


def _judged(network: CrispNetwork, graph: Circulation, plan: Plan, prices: Prices, duals: Floats | None) -> Outcome:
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
        usual_cost = usual_cost_of(network, _by_flow(network, graph.flow_relaxation())[0])
    except NegativeCycle as found:
        if not graph.side.has_negative.any():
            raise
        cycle = found  # which a share may limit
    try:
        flows, potentials, duals = (program := Formulation(network, graph, usual_cost)).solve()
        if np.any(graph.costs[: graph.inner][flows > 0] * program.flow_scale > DEAREST * program.cost_scale):
            usual_cost = usual_cost_of(network, _plan(network, graph, flows))  # since a cost that was cut off is needed
            flows, potentials, duals = Formulation(network, graph, usual_cost).solve()
    except NoFlow:
        if cycle and not conflicts.of_flows(network, graph):
            raise cycle from None
        raise
    u, v = np.split(potentials, [len(network.supply.high)])
    return _plan(network, graph, flows), Prices.exactly(-u, v), duals


def usual_cost_of(network: CrispNetwork, plan: Plan) -> float:
    moved = float(plan.amounts.sum())
    return float(np.abs(network.unit_costs(plan.routes)) @ plan.amounts) / moved if moved else 0.0


def unrounded(network: CrispNetwork, plan: Plan, tolerance: float) -> Outcome | None:
    """The best plan that keeps every rule exactly and rounds to this one, if there is any. It may keep other stock."""
    relaxed = network.relaxed()
    if network.load is not None:  # rounding adds no vehicle
        routes = np.arange(network.routes.size)
        carried = totals.Totals.of_plan(network, plan).carried_on(routes)
        room = np.maximum(totals.vehicles(network, routes, carried - tolerance), 1) * network.load
        relaxed = replace(relaxed, capacity=np.minimum(network.route_limits(routes).high, room))
    graph = Circulation.of((expansion := Expansion(relaxed)).network)
    (low, high), legs = (end.copy() for end in graph.limits), slice(len(relaxed.open_legs))
    amounts = looked_up(plan.routes, plan.amounts, graph.legs[legs])
    reach = np.where(amounts > tolerance, 0 if network.whole_units else tolerance, 0)
    amounts = np.where(amounts > tolerance, np.rint(amounts) if network.whole_units else amounts, 0)
    low[legs], high[legs] = np.maximum(low[legs], amounts - reach), np.minimum(high[legs], amounts + reach)
    graph = graph._replace(limits=Limits(np.minimum(low, high), high))
    try:
        return checked(
            network, expansion.folded((_by_program if graph.side else _by_flow)(expansion.network, graph)[0])
        )
    except NoFlow:
        return None


def checked(network: CrispNetwork, plan: Plan) -> Outcome | None:
    """The plan at its whole cost, if it keeps every rule."""
    plan = idle_sites.completed(network, totals.plan_of(network, plan.routes, plan.amounts, plan.kept))
    if rules.breaches(network, plan):
        return None
    return Outcome(plan, totals.total(network, totals.bill_of(network, plan)), "highs")


def with_integers_fixed(network: CrispNetwork, rough: Plan) -> CrispNetwork:
    """The linear problem that is left with the integer variables fixed at a plan's values."""
    routes = np.arange(network.routes.size)
    used = totals.Totals.of_plan(network, rough)
    (senders, receivers), carried = network.routes.ends(routes), used.carried_on(routes)
    is_allowed, capacity = np.ones(len(routes), bool), network.route_limits(routes).high
    is_allowed &= (totals.open_sites(network, rough) | ~network.has_opening)[senders]
    if network.single_source is not None:
        pairs = senders * network.routes.shape[1] + receivers
        is_allowed &= (
            np.isin(pairs, pairs[used.routes]) | ~network.single_source[receivers] | (senders >= network.dummy_source)
        )
    if network.fixed_cost is not None:
        is_allowed &= (carried > 0) | (network.fixed_cost == 0)
        if network.load is not None:
            fleet = totals.vehicles(network, routes, carried * (1 - 10 * INTEGRALITY))
            room = np.where((network.fixed_cost > 0) & (carried > 0), np.maximum(fleet, 1) * network.load, np.inf)
            capacity = np.minimum(capacity, room)
    capacity = np.floor(capacity * (1 + TOLERANCE)) if network.whole_units else capacity
    return replace(network.relaxed(), capacity=capacity, whole_units=network.whole_units).within(is_allowed)
