"""Local search over sets of sites: open one, close one, or swap two.

A set's prices give each move an estimate, all at once, as in Resende and Werneck's fast interchange. The moves that
look best are then priced in full.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.transport.check.site_bound import Fixing, Multipliers, SiteBound
from fuzzytp.transport.location.sets import Opened, Sets

#: Estimates heed about so many legs a node, and the search ends when so many moves in a row have failed.
_PER_NODE, _PATIENCE = 40, 15


class Interchange:
    """It heeds the legs that come nearest to gaining at the root's `prices`."""

    def __init__(self, bound: SiteBound, sets: Sets, prices: Multipliers) -> None:
        reduced = bound.graph.reduced(*prices[:2])[: len(bound.graph.legs)]
        count = min(_PER_NODE * bound.graph.nodes, len(reduced) - 1)
        legs = np.flatnonzero(reduced <= np.partition(reduced, count)[count])
        self._bound, self._sets, self._graph = bound, sets, bound.graph.on_legs(legs)
        self._owners, self._most = bound.owners[legs], bound.limits.high[legs]

    def improve(self, start: Opened, fixing: Fixing) -> None:
        """Only the free sites move."""
        while True:
            moves = itertools.islice(self._moves(start, fixing), _PATIENCE)
            tried = (self._sets.attempt(is_open, start.prices, start.cost) for is_open in moves)
            if not (better := next((found for found in tried if found and found.cost < start.cost), None)):
                return
            start = better

    def _moves(self, start: Opened, fixing: Fixing) -> Iterator[Mask]:
        """New sets, the most promising first."""
        closing, opening = (np.flatnonzero(fixing.free & side) for side in (start.is_open, ~start.is_open))
        closing, opening = (np.append(side, self._bound.nobody) for side in (closing, opening))
        changes = self._estimates(start, closing, opening)
        moves = np.flatnonzero((changes < 0) & self._sets.sizing.admits_swaps(start.is_open, closing, opening))
        for move in moves[np.argsort(changes.flat[moves])].tolist():
            is_open = np.append(start.is_open, False)
            is_open[closing[move // len(opening)]], is_open[opening[move % len(opening)]] = False, True
            if is_open[:-1].tobytes() not in self._sets.tried:
                yield is_open[:-1]

    def _estimates(self, start: Opened, closing: Ints, opening: Ints) -> Floats:
        """For each site to close and each to open. The last of both stands for none."""
        bound, graph, owners, count = self._bound, self._graph, self._owners, self._bound.nobody + 1
        heads, is_open, flow = graph.heads[: len(owners)], start.is_open[owners], start.flow
        reduced = self._offers(start, is_open)
        values = np.append(bound.opening - bound.values(start.prices)[1] * start.is_open, 0)
        used_heads, used_owners = bound.graph.heads[flow.used], bound.owners[flow.used]
        order, server = np.argsort(flow.amounts), np.full(graph.nodes, bound.nobody)
        server[used_heads[order]], served = used_owners[order], sums(used_heads, flow.amounts, graph.nodes)
        others, second = is_open & (owners != server[heads]), np.full(graph.nodes, np.inf)
        np.minimum.at(second, heads[others], np.maximum(reduced[others], 0))
        demands = graph.blocks[-1]
        way_out = np.where(demands.limits.low > 0, np.inf, -demands.costs - flow.potentials[demands.tails])
        second[demands.tails] = np.minimum(second[demands.tails], np.where(demands.limits.high > 0, way_out, np.inf))
        second = np.clip(second, 0, 2 * np.abs(reduced).max(initial=0))
        # A closed site's capacity goes to the legs that gain most, and its last unit's gain is its toll.
        gaining = np.flatnonzero(~is_open & (reduced < 0))
        gaining = gaining[np.lexsort((reduced[gaining], owners[gaining]))]
        amounts = np.minimum(self._most, served[heads])
        loads = sums(owners[gaining], amounts[gaining], count)
        filled = np.cumsum(amounts[gaining]) - (np.cumsum(loads) - loads)[owners[gaining]]
        beyond, tolls = gaining[filled > bound.sendable[owners[gaining]]], np.zeros(count)
        np.maximum.at(tolls, owners[beyond], -reduced[beyond])
        reduced = reduced + tolls[owners]
        gains = sums(owners, amounts * np.minimum(reduced, 0), count) - tolls * np.append(bound.sendable, 0)
        opened = np.append(bound.opening, 0) + gains
        closed = sums(server, served * second, count) + values - 2 * np.append(bound.opening, 0)
        opened[-1] = closed[-1] = 0
        taken = np.flatnonzero(~is_open & (reduced < second[heads]))
        rows, columns = np.full((2, count), -1)
        rows[closing[:-1]], columns[opening[:-1]] = np.arange(len(closing) - 1), np.arange(len(opening) - 1)
        taken = taken[(rows[server[heads[taken]]] >= 0) & (columns[owners[taken]] >= 0)]
        saved = amounts[taken] * (second[heads[taken]] - np.maximum(reduced[taken], 0))
        pairs = rows[server[heads[taken]]] * len(opening) + columns[owners[taken]]
        return (
            closed[closing, None]
            + opened[opening]
            - sums(pairs, saved, len(closing) * len(opening)).reshape(len(closing), -1)
        )

    def _offers(self, start: Opened, is_open: Mask) -> Floats:
        """Reduced costs, where a closed site's goods are worth what they would cost it."""
        graph, network, legs = self._graph, self._bound.network, len(is_open)
        potentials, (hub_outlets, hub_inlets) = start.prices.potentials.copy(), network.hub_ends
        reduced = graph.reduced(potentials, start.prices.duals)[:legs]
        cheapest, worth = np.full(graph.nodes, np.inf), -network.surplus_cost
        np.minimum.at(cheapest, graph.heads[:legs][is_open], reduced[is_open])
        arriving = (potentials + np.where(cheapest < np.inf, cheapest, 0))[len(worth) + hub_inlets]
        worth[hub_outlets] = np.where(network.supply.high[hub_outlets] > 0, worth[hub_outlets], arriving)
        return reduced + np.where(is_open, 0, (worth - potentials[: len(worth)])[graph.tails[:legs]])
