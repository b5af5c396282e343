"""Shipments that rise from point to point, as one flow with a layer for each rise.

Each point's limits bind the sum of the layers up to it. For a supply or a demand that sum runs along a chain of
nodes, so that what one layer leaves, the next may use. For a route, hub or mode it is a shared limit.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import graph_solver
from fuzzytp.transport.circulation import Circulation, SharedLimit
from fuzzytp.transport.networks import CrispNetwork, Limits
from fuzzytp.transport.outcome import TOO_WIDE, Unbounded
from fuzzytp.transport.simplex.shortest_paths import NegativeCycle
from fuzzytp.transport.tables import NoFlow


class Layered(NamedTuple):
    """The rises on the open `legs`, and at each outlet and then each inlet, with a row for each layer."""

    legs: Ints
    shipped: Floats
    at_sites: Floats
    proven: bool
    by_program: bool


def solve(points: Sequence[CrispNetwork], rises: Limits, urgent: Mask) -> Layered:
    """Each network has a point's limits and its layer's costs. `rises` limit each site's own rise, a row a layer.

    The `urgent` inlets are served as much as can be, summed over the points, before cost counts. Raises NoFlow if
    there is no flow.
    """
    graph, top = _graph(points, rises), Circulation.of(points[-1])
    inner, sites, count = top.inner, top.nodes - 1, len(points)
    served = np.flatnonzero(np.tile(np.append(np.zeros(sites - len(urgent), bool), urgent), count)) + count * (
        inner + sites
    )
    try:
        graph, found, proven = _most_served_first(graph, served)
    except NegativeCycle as cycle:
        arcs = [arc % inner for arc in cycle.arcs if arc < count * inner]
        raise Unbounded([int(top.legs[arc]) for arc in arcs if arc < len(top.legs)]) from None
    if not graph_solver.is_feasible(graph, found):
        raise FuzzyTPError(TOO_WIDE)
    shipped, at_sites, _ = np.split(found.flows, [count * inner, count * (inner + sites)])
    proven &= graph_solver.is_optimal(graph, found)
    return Layered(
        top.legs, shipped.reshape(count, -1)[:, : len(top.legs)], at_sites.reshape(count, -1), proven, found.by_program
    )


def _most_served_first(graph: Circulation, served: Ints) -> tuple[Circulation, graph_solver.Priced, bool]:
    """The graph of the flows that serve most, the cheapest of them, and whether it is proven that none serves more."""
    low, wishes = graph.limits.low.copy(), np.zeros(len(graph.costs))
    low[served], wishes[served] = graph.limits.high[served], -1
    in_full = graph._replace(limits=Limits(low, graph.limits.high))
    try:
        return in_full, graph_solver.cheapest(in_full), True
    except NoFlow:
        if not len(served):
            raise
    most = graph_solver.cheapest(serving := graph._replace(costs=wishes))
    graph = graph_solver.optimal_face(serving, most)._replace(costs=graph.costs)
    return graph, graph_solver.cheapest(graph), graph_solver.is_optimal(serving, most)


def _graph(points: Sequence[CrispNetwork], rises: Limits) -> Circulation:
    """The arcs are every layer's inner ones, then the sites' rises, then the chains.

    The nodes are every layer's sites, then a link of a chain for each of those, then the root.
    """
    graphs, count = [Circulation.of(network) for network in points], len(points)
    top, outlets = graphs[-1], len(points[-1].supply.high)
    inner, sites = top.inner, top.nodes - 1
    root, starts, free = 2 * count * sites, sites * np.arange(count)[:, None], np.zeros(len(top.blocks[2].costs))
    site, gives = np.arange(count * sites), np.tile(np.arange(sites) < outlets, count)
    link = count * sites + site
    onward = np.minimum(link + sites, root)
    tails = (starts + top.tails[:inner]).ravel(), np.where(gives, link, site), np.where(gives, onward, link)
    heads = (starts + top.heads[:inner]).ravel(), np.where(gives, site, link), np.where(gives, link, onward)
    costs = [part for graph in graphs for part in (graph.blocks[0].costs, graph.blocks[1].costs, free)]
    costs += [*(graph.costs[-sites:] for graph in graphs), np.zeros(count * sites)]
    limits = (
        np.concatenate(
            [np.full(count * inner, unlimited), rises[end].ravel(), *(graph.limits[end][-sites:] for graph in graphs)]
        )
        for end, unlimited in enumerate((0.0, np.inf))
    )
    shared = tuple(
        one._replace(
            members=np.tile(one.members, point + 1), arcs=(inner * np.arange(point + 1)[:, None] + one.arcs).ravel()
        )
        for point, graph in enumerate(graphs)
        for one in (*graph.shared, *_own_limits(graph))
    )
    arcs = np.concatenate(tails), np.concatenate(heads), np.concatenate(costs), Limits(*limits)
    return Circulation(root + 1, np.arange(count * inner), count * inner, *arcs, top.blocks[-2:], shared)


def _own_limits(graph: Circulation) -> list[SharedLimit]:
    """Those of the legs and the hubs, which one layer has to itself."""
    size = len(graph.blocks[0].costs) + len(graph.blocks[1].costs)
    arcs = np.flatnonzero(graph.limits.binding[:size])
    return [SharedLimit("route", arcs, graph.limits.take(arcs), np.arange(len(arcs)), arcs)] if len(arcs) else []
