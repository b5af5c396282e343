"""A plan with single sources, by rounding a set's flow."""

from __future__ import annotations

import contextlib

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.transport import leg_generation
from fuzzytp.transport.check import totals
from fuzzytp.transport.check.site_bound import SiteBound
from fuzzytp.transport.location import packing
from fuzzytp.transport.tables import NoFlow, Plan


def rounded(bound: SiteBound, is_open: Mask, flow: leg_generation.Flow) -> Plan | None:
    """Each destination starts at its largest sender, and they are packed into the open sites.

    Those that still do not fit go to the cheapest site that has room, open or not. The plan is yet to be checked.
    """
    network, graph, width = bound.network, bound.graph, bound.network.products
    assert network.single_source is not None
    senders, inlets = bound.owners[: len(graph.legs)], graph.heads[: len(graph.legs)] - len(network.supply.high)
    is_single = network.single_source[inlets // width] & (senders < network.dummy_source)
    used, amounts = flow.used[is_single[flow.used]], flow.amounts[is_single[flow.used]]
    served, chosen = np.unique(inlets[used] // width), np.full(len(network.single_source), -1)
    if not len(served):
        return None
    order = np.argsort(amounts, kind="stable")
    chosen[inlets[used][order] // width] = senders[used][order]
    needs = sums(inlets[used], amounts, len(network.demand.high)).reshape(-1, width)[served]
    # A hub's goods cost what they do on arrival.
    worth, own = np.zeros(graph.nodes), np.flatnonzero(is_single & (chosen[inlets // width] >= 0))
    worth[network.hub_ends[0]] = flow.potentials[len(network.supply.high) + network.hub_ends[1]]
    worth[: len(network.supply.high)] *= is_open.repeat(width)
    rates = np.full((len(served), bound.nobody, width), np.inf)
    places = np.searchsorted(served, inlets[own] // width), senders[own], inlets[own] % width
    np.minimum.at(rates, places, graph.costs[own] + worth[graph.tails[own]])
    costs = (np.where(needs[:, None] > 0, rates, 0) * needs[:, None]).sum(axis=2)
    room = np.column_stack([network.supply.high.reshape(-1, width), bound.sendable])
    room[network.hubs.senders, :-1], needs = np.inf, np.column_stack([needs, needs.sum(axis=1)])
    sites, useful = np.flatnonzero(is_open), slice(width == 1, None)
    start = np.searchsorted(sites, chosen[served])
    start = np.where(costs[np.arange(len(served)), chosen[served]] < np.inf, start, costs[:, sites].argmin(axis=1))
    if np.isinf(costs[np.arange(len(served)), sites[start]]).any():
        return None
    picks = sites[packing.packed(costs[:, sites], needs[:, useful], room[sites, useful], start)]
    if not _relieved(picks, costs, needs, room, bound.opening * ~is_open):
        return None
    chosen[served] = picks
    is_open = is_open | np.isin(np.arange(bound.nobody), picks)
    kept = np.flatnonzero(np.where(is_single, chosen[inlets // width] == senders, is_open[senders]))
    with contextlib.suppress(NoFlow):
        found = leg_generation.cheapest(graph.on_legs(kept))
        return totals.plan_of(network, graph.legs[kept[found.used]], found.amounts)
    return None


def _relieved(picks: Ints, costs: Floats, needs: Floats, room: Floats, opening: Floats) -> bool:
    """Move destinations off overloaded sites, the cheapest move first. False if some site stays overloaded."""
    np.subtract.at(room, picks, needs)
    while len(stuck := np.flatnonzero(np.any((room[picks] < 0) & (needs > 0), axis=1))):
        extra = costs[stuck] + opening - costs[stuck, picks[stuck]][:, None]
        extra[np.any(room < needs[stuck, None], axis=2)] = np.inf
        row, site = divmod(int(extra.argmin()), len(room))
        if extra[row, site] == np.inf:
            return False
        moved = stuck[row]
        room[picks[moved]] += needs[moved]
        picks[moved], opening[site], room[site] = site, 0, room[site] - needs[moved]
    return True
