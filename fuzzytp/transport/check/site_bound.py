"""A bound on the cost of every plan that opens certain sites, from any prices at all (Lagrangian duality).

With a price on each node's balance and on each side constraint, every arc can stand at whichever end of its limits is
cheaper. Nothing moves on a closed site's arcs, so each site has a value: what opening it adds. The bound is the least
sum of values over the sets of sites that are large enough to carry the demand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.transport import scaling
from fuzzytp.transport.check.covers import Cover, Forgone, covers_of
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Outcome


class Multipliers(NamedTuple):
    """A potential for each node, and a dual for each side constraint and for each count of sites."""

    potentials: Floats
    duals: Floats
    counts: Floats


class Fixing(NamedTuple):
    """Which senders must be open, and which may be."""

    must: Mask
    may: Mask

    @property
    def free(self) -> Mask:
        return self.may & ~self.must

    def with_sites(self, opened: Mask | Ints, closed: Mask | Ints) -> Fixing:
        must, may = self.must.copy(), self.may.copy()
        must[opened], may[closed] = True, False
        return Fixing(must, may)


class Bounds(NamedTuple):
    """For the plans of a fixing, and for those of them in which each free site is closed, or is open."""

    value: float
    if_closed: Floats
    if_open: Floats


class SiteBound:
    """`most` is each inner arc's big-M bound, and `sendable` each sender's.

    owners: the sender that must be open for each arc to carry anything. `nobody` stands for none.
    idle_cost: what is paid for surplus and shortage if nothing moves.
    graph: with each route's fixed cost spread over the most that can bear it.
    """

    def __init__(self, network: CrispNetwork, graph: Circulation, most: Floats, sendable: Floats) -> None:
        graph = graph if network.fixed_cost is None else _with_fixed_costs_spread(network, graph, most)
        self.network, self.graph, self.sendable, self.nobody = network, graph, sendable, len(sendable)
        inner, outlets, width = graph.inner, len(network.supply.high), network.products
        at_sites = sums(graph.tails[:inner], most, graph.nodes) + sums(graph.heads[:inner], most, graph.nodes)
        low, high = graph.limits
        self.limits = Limits(low, np.append(most, np.maximum(np.minimum(high[inner:], at_sites[:-1]), low[inner:])))
        hub_outlets, suppliers = network.hub_ends[0], np.arange(outlets) // width
        suppliers[hub_outlets[network.serves_itself]] = self.nobody
        own = np.full(np.count_nonzero(network.serves_itself), self.nobody)
        demands = np.full(len(network.demand.high), self.nobody)
        self.owners = np.concatenate(
            [graph.tails[: len(graph.legs)] // width, hub_outlets // width, own, suppliers, demands]
        )
        self.row_owners = np.full(len(graph.side), self.nobody)
        is_hub = graph.side.kinds == "hub"
        self.row_owners[is_hub] = network.hubs.senders[graph.side.positions[is_hub] // network.copies]
        self.opening = np.zeros(self.nobody) if network.opening_cost is None else network.opening_cost
        self._forced = np.flatnonzero(low[:inner] > 0)
        is_forced = np.bincount(self.owners[low > 0], minlength=self.nobody + 1)[:-1] > 0
        self.root = Fixing(~network.has_opening | is_forced, np.ones(self.nobody, bool))
        self.served = self.limits.take(slice(inner + outlets, None))
        self.idle_cost = float(self._left_costs(np.zeros(graph.nodes - 1)).sum())
        self.covers: list[Cover] = covers_of(network, graph, sendable, self.served)

    def multipliers_of(self, relaxed: Outcome) -> Multipliers:
        """Those of the linear relaxation, if it has any."""
        prices, duals = relaxed.prices, np.zeros(len(self.graph.side)) if relaxed.duals is None else relaxed.duals
        potentials = np.zeros(self.graph.nodes) if prices is None else np.concatenate([-prices.u, prices.v, [0]])
        return Multipliers(potentials, duals, np.zeros(len(self.network.counts)))

    def _left_costs(self, amounts: Floats) -> Floats:
        """What is paid for the supply left unused and the demand left unmet, if these amounts move."""
        penalties, high = -self.graph.costs[self.graph.inner :], self.graph.limits.high[self.graph.inner :]
        return penalties * (np.where(penalties != 0, high, 0) - amounts)

    def values(self, prices: Multipliers) -> tuple[float, Floats, Floats]:
        """The bound with every site closed, each site's value, and the reduced cost of serving each inlet."""
        graph, inner, (low, high), counts = self.graph, self.graph.inner, self.limits, self.network.counts
        potentials, rows = prices.potentials, (prices.duals, graph.side.limits)
        noise = scaling.NOISE * (np.abs(potentials).max() + np.abs(prices.duals) @ graph.side.sizes[1])
        reduced = graph.reduced(potentials, prices.duals) - noise
        gaining, losing = np.flatnonzero(reduced < 0), self._forced[reduced[self._forced] > 0]
        slopes = potentials[graph.tails[inner:]] - potentials[graph.heads[inner:]]
        idle = self._left_costs(0 * slopes)
        at_sites = np.minimum(*(self._left_costs(end[inner:]) + slopes * end[inner:] for end in self.limits))
        idle[self.owners[inner:] == self.nobody] = 0
        terms = [
            (self.owners[gaining], reduced[gaining] * high[gaining]),
            (self.owners[losing], reduced[losing] * low[losing]),
            (self.owners[inner:], at_sites - idle),
            (np.full(len(idle), self.nobody), idle),
            (self.row_owners, _at_ends(*rows)),
            (np.full(len(counts), self.nobody), _at_ends(prices.counts, counts.limits)),
            (counts.openings.columns, -prices.counts[counts.openings.rows] * counts.openings.coefficients),
            (np.arange(self.nobody), self.opening),
        ]
        owners, figures = map(np.concatenate, zip(*terms, strict=True))
        found = sums(owners, figures - 1e3 * scaling.NOISE * np.abs(figures), self.nobody + 1)
        return float(found[-1]), found[:-1], (slopes + graph.costs[inner:])[-len(self.served.low) :]

    def bounds(self, prices: Multipliers, fixing: Fixing) -> Bounds:
        constant, values, slopes = self.values(prices)
        if not (np.isfinite(constant) and np.isfinite(values).all()):
            return Bounds(-np.inf, *np.full((2, self.nobody), -np.inf))
        total, is_apart = constant + values[fixing.must].sum(), fixing.free
        closing, opening = np.maximum(-values, 0), np.maximum(values, 0)
        forgone = Forgone.of(self.served, slopes, len(self.covers))
        for cover in self.covers:
            free = cover.sites[fixing.free[cover.sites]]
            least, if_closed, if_open = cover.least(values, fixing.must, fixing.free, forgone)
            if least == np.inf:
                return Bounds(np.inf, *np.full((2, self.nobody), np.inf))
            total, is_apart[free] = total + least, False
            closing[free], opening[free] = if_closed - least, if_open - least
        total += np.minimum(values[is_apart], 0).sum()
        return Bounds(float(total), total + closing, total + opening)


def _with_fixed_costs_spread(network: CrispNetwork, graph: Circulation, most: Floats) -> Circulation:
    assert network.fixed_cost is not None
    routes, costs = graph.legs // network.products, graph.costs.copy()
    most = sums(routes, most[: len(routes)], network.routes.size)
    most = np.minimum(most, np.inf if network.load is None else network.load)[routes]
    costs[: len(routes)] += np.divide(network.fixed_cost[routes], most, out=np.zeros(len(routes)), where=most > 0)
    return graph._replace(costs=costs)


def _at_ends(duals: Floats, limits: Limits) -> Floats:
    return duals * np.where(duals > 0, limits.low, np.where(duals < 0, limits.high, 0))
