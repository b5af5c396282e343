"""Big-M bounds: the most that each arc needs to carry. Linking rows use them, so tighter is faster."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.simplex import lemon, shortest_paths
from fuzzytp.transport.simplex.refinement import CostScale

#: Enough for a limit to travel through two stages of hubs.
_ROUNDS = 6
#: Where a share could force any amount and nothing limits it, no route is taken to carry so many times all goods.
REACH = 100
WITHIN_REACH = (
    f"A share could be met by sending any amount on some routes. Plans in which one carries over {REACH} times all the "
    "goods were left out, and the proof is among the others. Give those routes capacities, or the sources smaller "
    "supplies, to settle it."
)
OUT_OF_REACH = (
    f"there is no plan in which every route carries at most {REACH} times all the goods. A share could be met by "
    "sending still more, since nothing limits some routes. Give those routes capacities to settle it."
)


def arc_bounds(network: CrispNetwork, graph: Circulation) -> Floats:
    """A finite amount for each inner arc that some optimal plan keeps to. The cost must have a least value."""
    most, assumed = _implied(network, graph)
    if np.isinf(most[: graph.inner]).any():
        most = _passed_on(network, graph, np.where(most < np.inf, most, assumed))
    return np.maximum(most, graph.limits.low)[: graph.inner]


def _implied(network: CrispNetwork, graph: Circulation) -> tuple[Floats, float]:
    """The bounds that follow from the problem, and what is assumed for an arc that has none."""
    whole, assumed = _whole_flow(network, graph)
    product = np.minimum(graph.tails, graph.heads) % network.commodities
    most, first = np.minimum(graph.flow_relaxation().limits.high, whole[product]), -len(network.demand.low)
    if not np.any(graph.costs[:first] < 0):  # then a demand without a high end gets only what is forced on it
        forced = np.where(network.demand.high < np.inf, np.inf, network.demand.low + network.forced_flow)
        most[first:] = np.minimum(most[first:], forced)
    return _passed_on(network, graph, most), assumed


def _passed_on(network: CrispNetwork, graph: Circulation, most: Floats) -> Floats:
    """No more leaves a node than can reach it, and the other way round. From copy to copy, that takes two rounds."""
    for _ in range(_ROUNDS + 2 * network.copies * (network.lags is not None)):
        arriving, leaving = sums(graph.heads, most, graph.nodes), sums(graph.tails, most, graph.nodes)
        arriving[-1] = leaving[-1] = np.inf  # the root
        most = np.minimum(most, np.minimum(arriving[graph.tails], leaving[graph.heads]))
    return most


def sender_bounds(network: CrispNetwork, graph: Circulation, most: Floats) -> Floats:
    """The same for all that leaves each sender, given the arcs' `most`."""
    legs, width = len(graph.legs), network.products
    sendable = network.supply.high.reshape(-1, width).sum(axis=1)
    passing = most[legs : legs + len(network.hub_ends[0])].reshape(-1, network.per_copy).sum(axis=1)
    sendable[network.hubs.senders] += np.minimum(network.hubs.limits, passing).reshape(-1, network.copies).sum(axis=1)
    return np.minimum(sendable, sums(graph.tails[:legs] // width, most[:legs], len(sendable)))


def rests_on_reach(network: CrispNetwork) -> bool:
    """Whether some bound is assumed, by REACH, and does not follow from the problem."""
    if not (network.has_indicators and network.side.has_negative.any()):
        return False
    graph = Circulation.of(network)
    return bool(np.isinf(_implied(network, graph)[0][: graph.inner]).any())


def _whole_flow(network: CrispNetwork, graph: Circulation) -> tuple[Floats, float]:
    """For each product, a limit on all its paths from a supply to a demand and all its loops among hubs.

    One that gains nothing can be cut back until some low end stops it. One that gains has a finite high end on
    its way, or the cost would have no least value. A share breaks that argument, and may leave no limit.
    The second figure is what is then assumed.
    """
    side, every = graph.side, Limits.joined([graph.limits, graph.side.in_amounts(network.whole_units)])
    lows, highs = every.low.sum(), every.high.sum(where=every.high < np.inf)
    supply, demand = (own.high.reshape(-1, network.commodities).sum(axis=0) for own in (network.supply, network.demand))
    goods = np.minimum(supply, demand)
    paths, (outlets, inlets) = np.minimum(goods, lows + highs * np.any(graph.costs < 0)), network.ends(graph.legs)
    among_hubs = np.flatnonzero(np.isin(outlets, network.hub_ends[0]) & np.isin(inlets, network.hub_ends[1]))
    loops = 0.0
    if len(among_hubs):
        loops = max(lows - network.supply.low.sum() - network.demand.low.sum(), 0) + highs * _a_loop_gains(graph)
    if not side.has_negative.any():
        return paths + loops, np.inf
    assumed = REACH * (np.where(goods < np.inf, goods, paths).sum() + loops + lows)
    is_circling = np.isin(side.flows.columns[side.has_negative[side.flows.rows]], among_hubs).any()
    return goods + (np.inf if is_circling else loops), assumed


def _a_loop_gains(graph: Circulation) -> bool:
    """Rounding errs towards yes, which only loosens the limit."""
    tails, heads, costs = graph.tails[: graph.inner], graph.heads[: graph.inner], graph.costs[: graph.inner]
    if not np.any(costs < 0):
        return False
    scale = CostScale.of(costs, float(np.abs(costs).max()), lemon.cost_bits(graph.nodes))
    try:
        shortest_paths.potentials(graph.nodes, tails, heads, scale.steps(costs) - (costs != 0) * (not scale.exact))
    except shortest_paths.NegativeCycle:
        return True
    return False
