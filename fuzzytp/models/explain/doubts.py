"""Signs in a plan that the problem does not say what its author meant."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fuzzytp.arrays import Ints, sums
from fuzzytp.errors import Note, counted
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.numbers.digits import brief
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.tables import TOLERANCE, Plan


def on_plan(ranked: Ranked, plan: Plan) -> list[Note]:
    return [
        *_on_loops(ranked, plan),
        *_on_repeated_capacities(ranked, plan),
        *_on_unsold(ranked, plan),
        *on_big_m(ranked),
    ]


def _a_cycle(tails: Ints, heads: Ints) -> list[int]:
    """The positions of some arcs that form a directed cycle, if any do."""
    arcs = np.arange(len(tails))
    while len(arcs) != len(arcs := arcs[np.isin(heads[arcs], tails[arcs])]):
        pass
    leaving, path = dict(zip(tails[arcs].tolist(), arcs.tolist(), strict=True)), dict[int, None]()
    arc = next(iter(leaving.values()), None)
    while arc is not None and arc not in path:
        path[arc], arc = None, leaving[int(heads[arc])]
    return [] if arc is None else list(path)[list(path).index(arc) :]


def _on_loops(ranked: Ranked, plan: Plan) -> Iterator[Note]:
    """Goods that circle among hubs keep every balance, though nobody supplied them and nobody gets them."""
    problem, network = ranked.problem, ranked.network
    if not problem.hubs:
        return
    (outlets, inlets), passed = network.ends(plan.routes), Totals.of_plan(network, plan).passing
    onward = np.full(len(network.demand.high), -1)
    onward[network.hub_ends[1][passed > 0]] = network.hub_ends[0][passed > 0]
    if cycle := _a_cycle(outlets, onward[inlets]):
        hubs = [problem.entry_name(problem.senders, outlet) for outlet in outlets[cycle].tolist()]
        amount = min(plan.amounts[cycle].min(), passed[np.isin(network.hub_ends[0], outlets[cycle])].min())
        gains = network.unit_costs(plan.routes[cycle]).sum() < 0
        why = f"that improves the {ranked.word}" if gains else "a minimum, a mode's total or a constraint counts them"
        message = (
            f"{brief(amount)} units that nobody supplied go round in a circle, {' to '.join([*hubs, hubs[0]])}, only "
            f"because {why}. No real shipment does that, so close one of these routes or change what counts them."
        )
        yield Note("idle-loop", message)


def _on_repeated_capacities(ranked: Ranked, plan: Plan) -> Iterator[Note]:
    """One figure on each product's own route was perhaps meant for all of them together."""
    problem, capacity = ranked.problem, ranked.values.get("capacity")
    if capacity is None or problem.route_products is None or problem.routes.cells is None:
        return
    routes = plan.routes // problem.width
    kept = (problem.route_products[routes] >= 0) & (capacity[routes] < np.inf)
    routes, amounts = routes[kept], plan.amounts[kept]
    modes = 0 * routes if problem.route_modes is None else problem.route_modes[routes]
    periods = 0 * routes if problem.route_periods is None else problem.route_periods[routes]
    keys = np.column_stack([problem.routes.cells[routes], modes, periods, capacity[routes]])
    _, firsts, lanes = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    carried = sums(lanes.ravel(), amounts, len(firsts))
    if len(over := np.flatnonzero(carried > capacity[routes[firsts]] * (1 + TOLERANCE))):
        route = int(routes[firsts[over[0]]])
        name, limit = problem.route_name(route).rpartition(" (")[0], brief(capacity[route])
        each = f"[from, to{', mode' * bool(problem.modes)}{', period' * bool(problem.periods)}]"
        others = f" (likewise {counted(len(over) - 1, 'other lane')})" * (len(over) > 1)
        message = (
            f"The capacity of {limit} from {name} stands on each product's route, so it limits each alone, and "
            f"together they carry {brief(carried[over[0]])}{others}. If they share it, add to the constraints: "
            f"{{flow: {{}}, each: {each}, at_most: {limit}}}."
        )
        yield Note("capacity-per-product", message)


def _on_unsold(ranked: Ranked, plan: Plan) -> Iterator[Note]:
    """A route's profit is earned when goods leave by it, whether or not anyone ever takes them."""
    problem, network, stores = ranked.problem, ranked.network, ranked.network.stores
    if not plan.kept:
        return
    left = plan.kept.stock.reshape(-1, network.copies, network.per_copy)[:, -1].ravel()
    left = (left - np.maximum(stores.final, stores.initial)).reshape(-1, network.per_copy).clip(0).sum(axis=1)
    gaining = network.ends(plan.routes[network.unit_costs(plan.routes) < 0])[1] // network.products
    for store in np.flatnonzero((left > TOLERANCE * plan.amounts.sum()) & np.isin(stores.receivers, gaining))[
        :1
    ].tolist():
        message = (
            f"{brief(left[store])} units that nobody asked for end in stock at {problem.stores[store]}, and the "
            f"{ranked.word} counts what their routes earn. If only sales earn, give that stock a capacity of its final "
            f"amount in {problem.periods[-1]}."
        )
        yield Note("unsold-stock", message)


def on_big_m(ranked: Ranked) -> Iterator[Note]:
    if ranked.network.constraints.has_negative.any():
        from fuzzytp.transport.expansion import Expansion
        from fuzzytp.transport.program import big_m

        if big_m.rests_on_reach(Expansion(ranked.network).network):
            yield Note("flow-capped", big_m.WITHIN_REACH)
