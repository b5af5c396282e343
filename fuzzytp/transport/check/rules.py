"""Every rule that a plan must keep, tested on the problem's own figures. Solving and verifying share this."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, sums
from fuzzytp.transport.check import stock
from fuzzytp.transport.check.totals import Totals, row_values
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, Plan

#: A kind of limit, or negative, closed, fraction, late or single-source.
Rule = str
_ORDER = "negative", "closed", "route", "supply", "demand", "hub"


class Breach(NamedTuple):
    """`found` is `excess` beyond its `limit`.

    `position` is a leg for a negative, closed or fractional amount, and a receiver for single sourcing.
    Otherwise it is that of the limit of the rule's kind.
    """

    rule: Rule
    position: int
    found: float
    limit: float

    @property
    def excess(self) -> float:
        return abs(self.found - self.limit)

    @property
    def side(self) -> str:
        return "under" if self.found < self.limit else "over"


def breaches(network: CrispNetwork, plan: Plan, tolerance: float = 0.0) -> list[Breach]:
    """Each amount and sum may be off by `tolerance`, besides floating-point noise."""
    check = _Check(network, plan, tolerance)
    rules = check.shipments, check.routes, check.sites, check.hubs, check.side, check.stock
    found = (breach for rule in (*rules, check.whole_units, check.single_source) for breach in rule())
    return sorted(
        found, key=lambda one: (_ORDER.index(one.rule), one.position) if one.rule in _ORDER else (len(_ORDER), 0)
    )


class _Check:
    def __init__(self, network: CrispNetwork, plan: Plan, tolerance: float) -> None:
        self._network, self._plan, self._tolerance = network, plan, tolerance
        self._legs, self._amounts, self._totals = plan.routes, plan.amounts, Totals.of_plan(network, plan)

    def _outside(
        self,
        rule: Rule,
        found: Floats,
        limits: Limits,
        positions: Ints | None = None,
        size: Floats | float = 0.0,
        unit: Floats | float = 1.0,
    ) -> Iterator[Breach]:
        """`size` is that of the terms, where a sum is a difference of larger ones. The tolerance is in `unit`."""
        nearest = np.clip(found, *limits)
        nearest = np.where(found < limits.low, limits.low, nearest)  # the ends themselves may conflict
        allowed = self._tolerance * unit + TOLERANCE * np.maximum(nearest, size)
        for k in np.flatnonzero(~(np.abs(found - nearest) <= allowed)).tolist():
            yield Breach(rule, k if positions is None else int(positions[k]), float(found[k]), float(nearest[k]))

    def shipments(self) -> Iterator[Breach]:
        legs, amounts = self._legs, self._amounts
        yield from self._outside("negative", amounts, Limits.up_to(np.full(len(legs), np.inf)), legs)
        closed = ~self._network.is_open(legs) & (amounts > 0)
        yield from self._outside("closed", amounts[closed], Limits.up_to(0 * amounts[closed]), legs[closed])

    def routes(self) -> Iterator[Breach]:
        network, totals = self._network, self._totals
        if network.capacity is not None or network.minimum is not None:
            routes = totals.routes[(totals.carried > 0) & (network.costs[totals.routes] < np.inf)]
            if network.minimum is not None:
                routes = np.union1d(routes, np.flatnonzero(network.minimum))
            routes = routes[~network.is_shared(routes) | (network.costs[routes] == np.inf)]
            yield from self._outside("route", totals.carried_on(routes), network.route_limits(routes), routes)

    def sites(self) -> Iterator[Breach]:
        """At a hub, this is also where goods that appear or vanish show."""
        network, totals = self._network, self._totals
        at_outlets, at_inlets = totals.sizes(network)
        yield from self._outside("supply", totals.supplied, network.supply, size=at_outlets)
        yield from self._outside("demand", totals.served, network.demand, size=at_inlets)

    def hubs(self) -> Iterator[Breach]:
        network, totals = self._network, self._totals
        if network.per_copy == 1:
            yield from self._outside("hub", totals.passing, Limits.up_to(network.hubs.limits), size=totals.handled)

    def side(self) -> Iterator[Breach]:
        for side in filter(None, (self._network.side, self._network.counts)):
            values, sizes = row_values(self._network, side, self._plan, self._tolerance)
            for one in self._outside("", values, side.limits, size=sizes, unit=side.sizes[1] * ~side.counts_sites):
                yield one._replace(rule=side.kinds[one.position], position=int(side.positions[one.position]))

    def stock(self) -> Iterator[Breach]:
        """No more can be late than was asked for, and nothing after the last period."""
        network, stores, kept = self._network, self._network.stores, self._totals.kept
        if kept is None:
            return
        held = kept.stock.reshape(-1, network.copies, network.per_copy)
        yield from self._outside("stock", held.sum(axis=2).ravel(), Limits.up_to(stores.capacity))
        yield from self._outside("final", held[:, -1].ravel(), Limits(stores.final, stores.final + np.inf))
        is_last = np.arange(len(kept.late)) % network.products >= network.products - network.per_copy
        owed = np.maximum(stock.before(network, kept.late) + self._totals.served, 0)
        most, size = np.where((network.backlog_costs < np.inf) & ~is_last, owed, 0), self._totals.sizes(network)[1]
        yield from self._outside("late", kept.late, Limits.up_to(most), size=size)

    def whole_units(self) -> Iterator[Breach]:
        if self._network.whole_units:
            wholes = np.rint(self._amounts)
            yield from self._outside("fraction", self._amounts, Limits(wholes, wholes), self._legs)

    def single_source(self) -> Iterator[Breach]:
        """A receiver's limit is what its largest sender brings."""
        network, totals = self._network, self._totals
        if network.single_source is None:
            return
        senders, receivers = network.routes.ends(totals.routes)
        carried, width = totals.carried * (senders < network.dummy_source), len(network.single_source)
        pairs, pair = np.unique(senders * width + receivers, return_inverse=True)
        largest = np.zeros(width)
        np.maximum.at(largest, pairs % width, sums(pair, carried, len(pairs)))
        limits = Limits(np.full(width, -np.inf), np.where(network.single_source, largest, np.inf))
        yield from self._outside("single-source", sums(receivers, carried, width), limits)
