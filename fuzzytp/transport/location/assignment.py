"""A first plan with single sources, by rounding a set's flow."""

from __future__ import annotations

import contextlib

import numpy as np

from fuzzytp.arrays import Mask, sums
from fuzzytp.transport import leg_generation
from fuzzytp.transport.check import totals
from fuzzytp.transport.check.site_bound import SiteBound
from fuzzytp.transport.tables import NoFlow, Plan


def rounded(bound: SiteBound, is_open: Mask, flow: leg_generation.Flow) -> Plan | None:
    """Destinations with one sender keep it. The others, largest first, go to the cheapest that has room.

    That may open more sites. The plan is yet to be checked.
    """
    network, graph, width = bound.network, bound.graph, bound.network.products
    assert network.single_source is not None
    count, legs, is_open = len(network.single_source), slice(len(graph.legs)), is_open.copy()
    senders, inlets = bound.owners[legs], graph.heads[legs] - len(network.supply.high)
    needs = sums(inlets[flow.used], flow.amounts, count * width).reshape(count, width)
    pairs = np.unique(senders[flow.used] * count + inlets[flow.used] // width)
    chosen, is_split = np.full(count, -1), np.bincount(pairs % count, minlength=count) > 1
    chosen[pairs % count] = pairs // count
    chosen[is_split | ~network.single_source] = -1
    room = np.column_stack([network.supply.high.reshape(-1, width), bound.sendable])
    room[network.hubs.senders, :-1], needs = np.inf, np.column_stack([needs, needs.sum(axis=1)])
    np.subtract.at(room, chosen[chosen >= 0], needs[chosen >= 0])
    waiting = np.flatnonzero(is_split & network.single_source)
    own = np.flatnonzero((is_split & network.single_source)[inlets // width])
    rates = np.full((len(waiting), bound.nobody, width), np.inf)
    np.minimum.at(
        rates, (np.searchsorted(waiting, inlets[own] // width), senders[own], inlets[own] % width), graph.costs[own]
    )
    for k in np.argsort(-needs[waiting, -1], kind="stable").tolist():
        need = needs[waiting[k]]
        costs = rates[k][:, need[:-1] > 0] @ need[:-1][need[:-1] > 0] + bound.opening * ~is_open
        costs[np.any(room < need, axis=1)] = np.inf
        if costs[sender := int(costs.argmin())] == np.inf:
            return None
        chosen[waiting[k]], is_open[sender], room[sender] = sender, True, room[sender] - need
    kept = np.flatnonzero(
        np.where(network.single_source[inlets // width], chosen[inlets // width] == senders, is_open[senders])
    )
    with contextlib.suppress(NoFlow):
        found = leg_generation.cheapest(graph.on_legs(kept))
        return totals.plan_of(network, graph.legs[kept[found.used]], found.amounts)
    return None
