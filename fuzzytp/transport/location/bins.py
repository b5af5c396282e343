"""A network's legs in *bins* that share one capacity: a source's outlet, or the outlets under one limit of a hub.

An outlet that one arc feeds needs no price of its own, since its legs can start where that arc does.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.transport.check.site_bound import Multipliers, SiteBound
from fuzzytp.transport.constraints import Terms


class Arcs(NamedTuple):
    """`groups` are the bins of legs, and the owners of other arcs.

    Prices are one vector: the nodes' potentials, then the duals of the side constraints and of the counts. The rows of
    the side constraints' `terms` are positions in it.
    """

    tails: Ints
    heads: Ints
    costs: Floats
    most: Floats
    groups: Ints
    terms: Terms

    def reduced(self, prices: Floats) -> Floats:
        reduced = self.costs + prices.take(self.tails) - prices.take(self.heads)
        return reduced - self.terms.weighted(prices, len(reduced)) if len(self.terms.rows) else reduced

    def where(self, is_kept: Mask) -> Arcs:
        terms, kept = self.terms.where(is_kept[self.terms.columns]), np.flatnonzero(is_kept)
        terms = terms._replace(columns=np.searchsorted(kept, terms.columns))
        return Arcs(self.tails[kept], self.heads[kept], self.costs[kept], self.most[kept], self.groups[kept], terms)


class Filling(NamedTuple):
    """The legs that gain, with their bins, reduced costs and amounts. A bin's toll is what its last unit gains."""

    legs: Ints
    bins: Ints
    reduced: Floats
    amounts: Floats
    tolls: Floats


class Bins:
    """A bin has the number of its first outlet. `others` are the arcs that are neither legs nor feed a bin."""

    def __init__(self, bound: SiteBound) -> None:
        network, graph, (low, high) = bound.network, bound.graph, bound.limits
        legs, width, outlets = len(graph.legs), network.products, np.arange(len(network.supply.high))
        has_supply = np.append(network.supply.high.reshape(-1, width).max(axis=1) > 0, True)
        feeders = np.where(low[graph.inner + outlets] > 0, -1, graph.inner + outlets)
        passages = legs + np.arange(len(network.hub_ends[0]))
        feeders[network.hub_ends[0]] = np.where(has_supply[network.hubs.senders].repeat(width), -1, passages)
        self.starts = np.where(feeders >= 0, graph.tails[feeders], outlets)
        self._entry_costs = np.where(feeders >= 0, graph.costs[feeders], 0)
        self._capacities, self.sites = np.where(feeders >= 0, high[feeders], np.inf), outlets // width
        # Products share a hub's limit through a side constraint, which its bin stands in for.
        self._pooled = np.flatnonzero(~has_supply[bound.row_owners])
        rows, arcs, _ = graph.side.flows.where(np.isin(graph.side.flows.rows, self._pooled))
        members, firsts, self._of_outlets = graph.heads[arcs], np.full(len(graph.side), len(outlets)), outlets.copy()
        np.minimum.at(firsts, rows, members)
        self._pools, self._of_outlets[members] = firsts[self._pooled], firsts[rows]
        self._capacities[self._pools] = graph.side.limits.high[self._pooled]
        self._ends = [graph.nodes, graph.nodes + len(graph.side)]
        self.is_priced = np.ones(self._ends[1] + len(network.counts), bool)
        self.is_priced[[*outlets[feeders >= 0], graph.nodes - 1, *(graph.nodes + self._pooled)]] = False
        terms = graph.side.flows._replace(rows=graph.nodes + graph.side.flows.rows)
        terms, tails, is_other = terms.where(self.is_priced[terms.rows]), graph.tails[:legs], high > 0
        is_other[:legs] = is_other[feeders[feeders >= 0]] = False
        costs, bins = graph.costs[:legs] + self._entry_costs[tails], self._of_outlets[tails]
        self.legs = Arcs(
            self.starts[tails], graph.heads[:legs], costs, high[:legs], bins, terms.where(terms.columns < legs)
        )
        self.others = Arcs(graph.tails, graph.heads, graph.costs, high, bound.owners, terms).where(is_other)
        self.lows = low[is_other]

    def filled(self, legs: Arcs, prices: Floats) -> Filling:
        """Each bin is a continuous knapsack: its capacity goes to the legs that gain most."""
        reduced, capacities = legs.reduced(prices), self._capacities
        gaining = np.flatnonzero(reduced < 0)
        bins, amounts, reduced = legs.groups.take(gaining), legs.most.take(gaining), reduced.take(gaining)
        loads, tolls = sums(bins, amounts, len(capacities)), np.zeros(len(capacities))
        if (is_over := loads > capacities).any():
            order = np.flatnonzero(is_over.take(bins))
            order = order.take(_by_gain(bins.take(order), reduced.take(order), len(tolls)))
            wanted, loads = amounts.take(order), loads * is_over
            filled, ends = np.cumsum(wanted), np.cumsum(loads) - loads + np.minimum(capacities, loads)
            amounts[order] = np.minimum(np.maximum(ends.take(bins.take(order)) - filled + wanted, 0), wanted)
            tolls[is_over] = -reduced[order.take(np.searchsorted(filled, ends[is_over], "right"), mode="clip")]
        return Filling(gaining, bins, reduced, amounts, tolls)

    def multipliers(self, prices: Floats, tolls: Floats) -> Multipliers:
        """The tolls become the potentials of outlets, and the duals of hubs' limits."""
        potentials, duals, counts = np.split(prices.copy(), self._ends)
        potentials[: len(tolls)] = potentials[self.starts] + self._entry_costs + tolls[self._of_outlets]
        duals[self._pooled] = -tolls[self._pools]
        return Multipliers(potentials, duals, counts)


def _by_gain(bins: Ints, reduced: Floats, count: int) -> Ints:
    """The order by bin and then by reduced cost. Sorting keys that hold their positions is several times faster."""
    low, high = len(bins).bit_length(), 62 - count.bit_length()
    steps = ((1 - reduced / reduced.min()) * 2.0 ** (high - low - 1)).astype(np.int64)
    return np.sort((bins << high) | (steps << low) | np.arange(len(bins))) & ((1 << low) - 1)
