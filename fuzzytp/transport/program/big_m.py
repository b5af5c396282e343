"""Big-M bounds: the most that each arc needs to carry. Linking rows use them, so tighter is faster."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.simplex import lemon, shortest_paths
from fuzzytp.transport.simplex.refinement import CostScale

#: Enough for a limit to travel through two stages of hubs.
_ROUNDS = 6


def arc_bounds(network: CrispNetwork, graph: Circulation) -> Floats:
    """A finite amount for each inner arc that some optimal plan keeps to. The cost must have a least value."""
    most, root = graph.flow_relaxation().limits.high, graph.nodes - 1
    product = np.minimum(graph.tails, graph.heads) % network.products
    most = np.minimum(most, _whole_flow(network, graph)[product])
    for _ in range(_ROUNDS):  # no more leaves a node than can reach it, and the other way round
        arriving, leaving = sums(graph.heads, most, graph.nodes), sums(graph.tails, most, graph.nodes)
        arriving[root] = leaving[root] = np.inf
        most = np.minimum(most, np.minimum(arriving[graph.tails], leaving[graph.heads]))
    return np.maximum(most, graph.limits.low)[: graph.inner]


def sender_bounds(network: CrispNetwork, graph: Circulation, most: Floats) -> Floats:
    """The same for all that leaves each sender, given the arcs' `most`."""
    legs, width = len(graph.legs), network.products
    sendable = network.supply.high.reshape(-1, width).sum(axis=1)
    passing = most[legs : legs + len(network.hub_ends[0])].reshape(-1, width).sum(axis=1)
    sendable[network.hubs.senders] += np.minimum(network.hubs.limits, passing)
    return np.minimum(sendable, sums(graph.tails[:legs] // width, most[:legs], len(sendable)))


def _whole_flow(network: CrispNetwork, graph: Circulation) -> Floats:
    """For each product, a limit on all its paths from a supply to a demand and all its loops among hubs.

    One that gains nothing can be cut back until some low end stops it. One that gains has a finite high end on
    its way, or the cost would have no least value.
    """
    every = graph.limits, graph.side.limits
    lows = sum(limits.low.sum() for limits in every)
    highs = sum(limits.high.sum(where=limits.high < np.inf) for limits in every)
    supply, demand = (side.high.reshape(-1, network.products).sum(axis=0) for side in (network.supply, network.demand))
    paths = np.minimum(np.minimum(supply, demand), lows + highs * np.any(graph.costs < 0))
    outlets, inlets = network.ends(graph.legs)
    among_hubs = np.isin(outlets, network.hub_ends[0]) & np.isin(inlets, network.hub_ends[1])
    if not among_hubs.any():
        return paths
    forced = network.forced_flow - network.supply.low.sum()
    return paths + max(forced, 0) + highs * _a_loop_gains(graph)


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
