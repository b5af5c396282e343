"""Shipments that rise from point to point, as one flow with a layer for each rise.

Each point's limits bind the sum of the layers up to it. For a supply or a demand that sum runs along a chain of
nodes, so that what one layer leaves, the next may use. For a route, hub or mode it is a side constraint.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import scaling
from fuzzytp.transport.analysis import conflicts
from fuzzytp.transport.check import circulation_proof
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits, SideConstraints, Terms
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import TOO_WIDE, Unbounded
from fuzzytp.transport.program import scales
from fuzzytp.transport.program.linear import LinearProgram
from fuzzytp.transport.simplex import flow
from fuzzytp.transport.simplex.shortest_paths import NegativeCycle
from fuzzytp.transport.tables import TOLERANCE, NoFlow, Prices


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
    if any(map(conflicts.crossed_limits, points)):
        raise NoFlow
    graph, top = _graph(points, rises), Circulation.of(points[-1])
    inner, sites, count = top.inner, top.nodes - 1, len(points)
    served = np.flatnonzero(np.tile(np.append(np.zeros(sites - len(urgent), bool), urgent), count)) + count * (
        inner + sites
    )
    try:
        found, proven = _most_served_first(graph, served)
    except NegativeCycle as cycle:
        arcs = [arc % inner for arc in cycle.arcs if arc < count * inner]
        raise Unbounded([int(top.legs[arc]) for arc in arcs if arc < len(top.legs)]) from None
    shipped, at_sites, _ = np.split(found.flows, [count * inner, count * (inner + sites)])
    return Layered(
        top.legs, shipped.reshape(count, -1)[:, : len(top.legs)], at_sites.reshape(count, -1), proven, found.by_program
    )


class _Optimum(NamedTuple):
    """`face` has the limits, of the arcs and then of the side constraints, that every optimal flow keeps."""

    flows: Floats
    face: Limits
    is_proven: bool
    by_program: bool


def _cheapest(graph: Circulation) -> _Optimum:
    """Raises NoFlow if there is none. The side constraints are brought in only if they bind."""
    flows, prices = flow.cheapest(graph.flow_relaxation(), 0)
    potentials, slack = np.append(prices.destinations, 0), circulation_proof.slack(graph, flows)
    reduced = Prices(-potentials, potentials, prices.scale).reduced(
        graph.tails, graph.heads, graph.costs, slack / 4, np.inf
    )
    face = circulation_proof.optimal_face(graph, flows, reduced, np.zeros(len(graph.side)))
    is_proven = circulation_proof.is_within(graph, flows, face)
    if by_program := bool(graph.side) and not is_proven:
        flow_scale = scales.flow_scale_of(flows)
        cost_scale = flow_scale * 2.0 ** -scaling.exponent_for(slack / TOLERANCE or 1, 3)
        flows, potentials, duals = LinearProgram(graph, flow_scale, cost_scale).solve()
        reduced = graph.costs + potentials[graph.tails] - potentials[graph.heads]
        face = circulation_proof.optimal_face(
            graph, flows, reduced - graph.side.flows.weighted(duals, len(flows)), duals
        )
        is_proven = circulation_proof.is_within(graph, flows, face)
    if not (is_proven or circulation_proof.is_within(graph, flows)):
        raise FuzzyTPError(TOO_WIDE)
    return _Optimum(flows, face, is_proven, by_program)


def _most_served_first(graph: Circulation, served: Ints) -> tuple[_Optimum, bool]:
    """The cheapest of the flows that serve most, and whether both steps are proven."""
    low, wishes = graph.limits.low.copy(), np.zeros(len(graph.costs))
    low[served], wishes[served] = graph.limits.high[served], -1
    try:
        found = _cheapest(graph._replace(limits=Limits(low, graph.limits.high)))
        return found, found.is_proven
    except NoFlow:
        if not len(served):
            raise
    most = _cheapest(graph._replace(costs=wishes))
    side = replace(graph.side, limits=most.face.take(slice(len(low), None)))
    found = _cheapest(graph._replace(limits=most.face.take(slice(len(low))), side=side))
    return found, found.is_proven and most.is_proven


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
    parts = []
    for point, graph in enumerate(graphs):
        own = SideConstraints.joined([graph.side, graph.bounds_as_rows()])
        layers = [own.flows._replace(columns=own.flows.columns + inner * layer) for layer in range(point + 1)]
        parts.append(replace(own, flows=Terms.joined(layers)))
    arcs = np.concatenate(tails), np.concatenate(heads), np.concatenate(costs), Limits(*limits)
    side = SideConstraints.joined(parts)
    return Circulation(root + 1, np.arange(count * inner), len(arcs[0]), *arcs, top.blocks[-2:], side)
