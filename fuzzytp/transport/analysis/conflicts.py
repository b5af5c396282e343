"""Why a network has no plan: some limits that cannot all hold, and by how much.

Each way of finding them is tried in turn, from the one with the shortest story to the most general.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Ints, sums
from fuzzytp.transport.balance import UNLIMITED
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.forest import reached
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Conflict, Limit
from fuzzytp.transport.program.big_m import arc_bounds
from fuzzytp.transport.program.formulation import Formulation
from fuzzytp.transport.simplex import flow, lemon
from fuzzytp.transport.tables import TOLERANCE

#: Dual values and missed amounts below this, in a program's own scale, are HiGHS's rounding.
_NEGLIGIBLE = 1e-7


def crossed_limits(network: CrispNetwork) -> list[Conflict]:
    """Routes whose minimum is above their capacity, or that are closed."""
    if network.minimum is None:
        return []
    low, high = network.route_limits(np.arange(network.routes.size))
    high = np.where(network.costs < np.inf, high, 0)
    return [
        _of_sums([Limit("route", route, float(low[route]))], [Limit("route", route, float(high[route]))])
        for route in np.flatnonzero(low > high * (1 + TOLERANCE)).tolist()
    ]


def of_flows(network: CrispNetwork, graph: Circulation) -> list[Conflict]:
    """For a network whose linear relaxation is infeasible. The worst comes first."""
    apart = _with_a_root_per_product(graph, network.commodities)
    found = _at_single_nodes(apart) or _across_a_cut(apart) or (_by_duals(network, graph) if graph.side else [])
    return sorted(found, key=lambda conflict: -(conflict.shortfall or 0))


def of_integer_program(network: CrispNetwork, graph: Circulation, deadline: float) -> list[Conflict]:
    return _too_large_for_one_sender(network, graph) or [_nearest_plan(network, graph, deadline)]


def _with_a_root_per_product(graph: Circulation, products: int) -> Circulation:
    """So that no cut adds one product's spare supply to another's lack."""
    root, product = graph.nodes - 1, np.minimum(graph.tails, graph.heads) % products
    tails, heads = (np.where(ends == root, root + product, ends) for ends in (graph.tails, graph.heads))
    return graph._replace(nodes=root + products, tails=tails, heads=heads)


def _of_sums(needs: list[Limit], allows: list[Limit]) -> Conflict:
    return Conflict("sums", needs, allows, sum(one.amount for one in needs) - sum(one.amount for one in allows))


def _worth_naming(limit: Limit) -> bool:
    """Not a hub's lack of a supply or a demand."""
    return limit.amount > 0 or limit.kind not in ("supply", "demand")


def _between(graph: Circulation, forced: Ints, limited: Ints) -> Conflict:
    """More must enter some nodes by the `forced` arcs than can leave by the `limited` ones, or the other way round."""
    (low, high), (kinds, positions) = graph.limits, graph.owners
    needs = [Limit(kinds[arc], int(positions[arc]), float(low[arc])) for arc in forced[low[forced] > 0].tolist()]
    allows = [Limit(kinds[arc], int(positions[arc]), float(high[arc])) for arc in limited.tolist()]
    return _of_sums(needs, list(filter(_worth_naming, allows)))


def _at_single_nodes(graph: Circulation, most: int = 20) -> list[Conflict]:
    found, (low, high) = [], graph.limits
    for forced, limited in ((graph.tails, graph.heads), (graph.heads, graph.tails)):
        excess = sums(forced, low, graph.nodes) * (1 - TOLERANCE) - sums(limited, high, graph.nodes)
        for node in np.argsort(-excess, kind="stable")[: min(np.count_nonzero(excess > 0), most)].tolist():
            found.append(_between(graph, np.flatnonzero(forced == node), np.flatnonzero(limited == node)))
    return found


def _across_a_cut(graph: Circulation) -> list[Conflict]:
    """Ship as much as possible. What is stuck at a node is stuck in all that it can reach (Hoffman's condition)."""
    units = flow.Units.of(graph, flow.without_plenty(graph), forgiving=True)
    surplus, lacking = np.flatnonzero(units.excess > 0), np.flatnonzero(units.excess < 0)
    arcs, dump = len(graph.tails), graph.nodes
    tails = np.concatenate([graph.tails, surplus, np.full(len(lacking), dump)])
    heads = np.concatenate([graph.heads, np.full(len(surplus), dump), lacking])
    room = np.append(units.room, np.full(len(tails) - arcs, UNLIMITED))
    moved = lemon.min_cost_flow(np.append(units.excess, 0), tails, heads, (heads == dump).astype(np.int64), room)[0]
    stuck, unmet = np.split(moved[arcs:], [len(surplus)])
    if not stuck.any():
        return []
    gains, loses = moved[:arcs] < units.room, moved[:arcs] > 0
    starts, ends = np.append(graph.tails[gains], graph.heads[loses]), np.append(graph.heads[gains], graph.tails[loses])
    sides = (
        reached(graph.nodes, surplus[stuck.argmax()], starts, ends),
        ~reached(graph.nodes, lacking[unmet.argmax()], ends, starts),
    )
    cuts = [
        _between(
            graph,
            *(np.flatnonzero(~side[a] & side[b]) for a, b in ((graph.tails, graph.heads), (graph.heads, graph.tails))),
        )
        for side in sides
    ]
    return [min(cuts, key=lambda conflict: len(conflict.needs) + len(conflict.allows))]


def _by_duals(network: CrispNetwork, graph: Circulation) -> list[Conflict]:
    """The limits with a price, when as little as possible is missed, are a proof by Farkas's lemma."""
    formulation = Formulation(network, graph, elastic=True)
    result = formulation.program.run_linear()
    if result.values is None:
        return []
    needs, allows, shortfall, weights = list[Limit](), list[Limit](), 0.0, []
    for named, rows, missed, scales in formulation.limit_rows:
        shortfall += float(result.values[missed] @ scales)
        for k in np.flatnonzero(np.abs(result.duals[rows]) > _NEGLIGIBLE).tolist():
            dual, is_ratio = result.duals[rows[k]], named.has_negative[k]
            limit = Limit(named.kinds[k], int(named.positions[k]), float(named.limits[int(dual < 0)][k]))
            if limit.amount > 0 or is_ratio or (dual < 0 and _worth_naming(limit)):
                (needs if dual > 0 and limit.amount > 0 else allows).append(limit)
                weights.append(np.nan if is_ratio or named.sizes[0][k] != 1 or named.sizes[1][k] != 1 else abs(dual))
    if not needs or sum(result.values[one.missed].sum() for one in formulation.limit_rows) <= _NEGLIGIBLE:
        return []
    is_plain = np.allclose(weights, weights[0])
    return [_of_sums(needs, allows) if is_plain else Conflict("weighed", needs, allows, shortfall)]


def _too_large_for_one_sender(network: CrispNetwork, graph: Circulation) -> list[Conflict]:
    if network.single_source is None or network.dummy_source < network.routes.shape[0]:
        return []
    inlets, (outlet_of, inlet_of) = len(network.demand.low), network.ends(graph.legs)
    pairs, pair = np.unique(outlet_of * inlets + inlet_of, return_inverse=True)
    sendable = sums(graph.heads[: graph.inner], most := arc_bounds(network, graph), graph.nodes)
    sendable = sendable[: len(network.supply.high)] + network.supply.high
    largest = np.zeros(inlets)
    np.maximum.at(
        largest, pairs % inlets, np.minimum(sums(pair, most[: len(pair)], len(pairs)), sendable[pairs // inlets])
    )
    needed = network.demand.low * network.single_source.repeat(network.products)
    needed[network.hub_ends[1][network.serves_itself]] = 0
    return [
        Conflict(
            "one-sender", [Limit("demand", inlet, float(needed[inlet]))], [], float(needed[inlet] - largest[inlet])
        )
        for inlet in np.flatnonzero(needed * (1 - TOLERANCE) > largest).tolist()
    ]


def _nearest_plan(network: CrispNetwork, graph: Circulation, deadline: float) -> Conflict:
    formulation = Formulation(replace(network, fixed_cost=None, opening_cost=None), graph, elastic=True)
    result, needs = formulation.program.run(deadline), []
    for named, _, missed, scales in formulation.limit_rows if result.values is not None else ():
        amounts = np.zeros(0) if result.values is None else result.values[missed]
        needs += [
            Limit(named.kinds[k], int(named.positions[k]), float(amounts[k] * scales[k]))
            for k in np.flatnonzero(amounts > 10 * _NEGLIGIBLE).tolist()
        ]
    return Conflict("integer", needs, [], sum(one.amount for one in needs) if result.status == "optimal" else None)
