"""What a set of open sites costs, with its best flow."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Ints, Mask, sums
from fuzzytp.transport import leg_generation
from fuzzytp.transport.check import totals
from fuzzytp.transport.check.site_bound import Fixing, Multipliers, SiteBound
from fuzzytp.transport.incumbent import Incumbent
from fuzzytp.transport.location import assignment
from fuzzytp.transport.location.relaxation import Relaxation
from fuzzytp.transport.location.sizing import Sizing
from fuzzytp.transport.location.volume import Ascent
from fuzzytp.transport.tables import NoFlow

#: From so many nodes on, a flow takes much longer than the steps that bound it. With side constraints, a tenth as many.
_MANY_NODES, _STEPS = 4000, 60


class Opened(NamedTuple):
    """A set with its cheapest flow. Of the choices that are whole numbers, only that of the sites is kept to."""

    is_open: Mask
    cost: float
    flow: leg_generation.Flow
    prices: Multipliers


class Sets:
    """`tried` holds the sets so far, as bytes, and `best` is the cheapest that has a flow and keeps the counts.

    `unfinished` has the costs of those whose flows are cheap, but are not plans or have more to pay.
    """

    def __init__(self, bound: SiteBound, relaxation: Relaxation, incumbent: Incumbent) -> None:
        self._bound, self._relaxation, self._incumbent, self.sizing = bound, relaxation, incumbent, Sizing(bound)
        needs = bound.served.low[bound.served.low > 0]
        self._dummy_price = 2 * float(bound.opening.max()) / float(needs.mean()) if len(needs) else 0.0
        self._is_slow = bound.graph.nodes * (10 if bound.graph.side else 1) >= _MANY_NODES
        self.tried, self.unfinished, self._prices = set[bytes](), dict[bytes, float](), dict[bytes, Multipliers]()
        self.best: Opened | None = None

    def attempt(self, is_open: Mask, near: Multipliers, cutoff: float = math.inf) -> Opened | None:
        """As `priced`, but None too for a set that was tried before, is too small, or is seen to reach the cutoff."""
        if is_open.tobytes() in self.tried or not self.sizing.admits(is_open) or self._incumbent.is_over:
            return None
        if self._is_slow:
            relaxation = self._relaxation
            relaxation.restrict(Fixing(is_open, is_open))
            ascent = Ascent(relaxation, relaxation.prices_of(near), relaxation.unit / 3)
            ascent.climb(_STEPS, cutoff, self._incumbent.deadline)
            self.tried.add(is_open.tobytes())
            if ascent.best.value >= cutoff or self._incumbent.is_over:
                return None
            near = relaxation.multipliers(ascent.best)
        return self.priced(is_open, near, cutoff)

    def likely_legs(self, is_open: Mask, count: int) -> Ints:
        """For an unfinished set: the legs into hubs, of the best plan, and of each destination's best senders."""
        network, legs = self._bound.network, self._legs_of(is_open)
        graph, width = self._bound.graph.on_legs(legs), network.routes.shape[1]
        reduced = graph.reduced(*self._prices[is_open.tobytes()][:2])[: len(legs)] * self._bound.limits.high[legs]
        senders, receivers = network.routes.ends(graph.legs // network.products)
        pairs, which = np.unique(senders * width + receivers, return_inverse=True)
        order = np.lexsort((sums(which, reduced, len(pairs)) / np.bincount(which), pairs % width))
        ends, ranks = pairs[order] % width, np.zeros(len(pairs), int)
        ranks[order] = np.arange(len(pairs)) - np.searchsorted(ends, ends)
        is_used = np.isin(graph.legs, best.plan.routes if (best := self._incumbent.best) else [])
        return legs[(ranks[which] < count) | np.isin(receivers, network.hubs.receivers) | is_used]

    def _legs_of(self, is_open: Mask) -> Ints:
        return np.flatnonzero(is_open[self._bound.owners[: len(self._bound.graph.legs)]])

    def priced(self, is_open: Mask, near: Multipliers | None = None, cutoff: float = math.inf) -> Opened | None:
        """None if there is no flow, even with a dummy source. Prices `near` the set's own save time."""
        bound, graph = self._bound, self._bound.graph
        self.tried.add(is_open.tobytes())
        legs = self._legs_of(is_open)
        graph = graph if len(legs) == len(graph.legs) else graph.on_legs(legs)
        try:
            cutoff -= bound.idle_cost + float(bound.opening[is_open].sum())
            flow = leg_generation.cheapest(graph, near and graph.reduced(*near[:2]), self._dummy_price, cutoff)
        except NoFlow:
            return None
        flow = flow._replace(used=legs[flow.used])
        is_used = bound.root.must | (np.bincount(bound.owners[flow.used], minlength=bound.nobody) > 0)
        is_open = is_used if self.sizing.keeps_counts(is_used) else is_open
        cost = bound.idle_cost + flow.cost + float(bound.opening[is_open].sum())
        found = Opened(
            is_open, cost, flow, Multipliers(flow.potentials, flow.duals, np.zeros(len(bound.network.counts)))
        )
        if not flow.missing and self.sizing.keeps_counts(is_open):
            self.best = found if self.best is None or cost < self.best.cost else self.best
            if cost < self._incumbent.cost:
                self._incumbent.offer(totals.plan_of(bound.network, bound.graph.legs[flow.used], flow.amounts))
            if cost < self._incumbent.cutoff:
                self._prices[is_open.tobytes()] = found.prices
                self.unfinished[is_open.tobytes()] = cost
                if bound.network.single_source is not None and self.best is found:
                    self._assign(found)
        return found

    def _assign(self, found: Opened) -> None:
        """If that opens more sites, their set is priced too, so that HiGHS can go on from the plan."""
        before, plan = self._incumbent.cost, assignment.rounded(self._bound, found.is_open, found.flow)
        if plan and self._incumbent.offer(plan) and self._incumbent.cost < before:
            self.attempt(self._bound.root.must | totals.open_sites(self._bound.network, plan), found.prices)
