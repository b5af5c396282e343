"""The general crisp problem, of sites and routes. A table is its simplest case.

A *sender* is a source or a hub, and a *receiver* a destination or a hub. With products, each sender has an
*outlet* per product, each receiver an *inlet*, and each route a *leg*. All three are numbered
position × products + product, so with one product they are the senders, receivers and routes themselves.

A network may be several *copies* of one, for periods or cases. Each copy's products then count as further ones,
numbered copy × products per copy + product, and each route belongs to one copy. Only sites are shared.
"""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.routes import Routes, legs_of
from fuzzytp.transport import scaling
from fuzzytp.transport.constraints import NO_CONSTRAINTS, Kind, Limits, SideConstraints, Terms
from fuzzytp.transport.tables import CrispTable


class Hubs(NamedTuple):
    """Each hub as a sender and as a receiver, and the most that may pass through it, all products together.

    There is a limit for each hub and copy.
    """

    senders: Ints
    receivers: Ints
    limits: Floats


class Stores(NamedTuple):
    """Each site that holds stock, as a sender and as a receiver, with −1 for neither.

    capacity: for each store and period, all products together. initial, final: for each store and product.
    """

    senders: Ints
    receivers: Ints
    capacity: Floats
    initial: Floats
    final: Floats


class Keepers(NamedTuple):
    """The stores, and then the other sites that may be served late. −1 is for what one is not."""

    senders: Ints
    receivers: Ints
    stores: Ints


NO_STORES = Stores(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0))
NO_HUBS = Hubs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))
#: The arrays with an entry per route, and what each holds for a closed route without any feature.
_BLANKS = {
    "costs": np.inf,
    "capacity": np.inf,
    "minimum": 0.0,
    "fixed_cost": 0.0,
    "load": np.inf,
    "route_products": -1,
    "route_copies": 0,
    "lags": 0,
}


@dataclass(frozen=True, eq=False)
class CrispNetwork:
    """Minimise freight, fixed, site and opening costs, and those of what is left unused or unmet.

    costs, capacity, minimum, fixed_cost, load, route_products: one per route. An infinite cost
        closes a route, an infinite load pays the fixed cost once, and −1 stands for any product.
    supply, surplus_cost, site_cost: one per outlet. demand, shortage_cost: one per inlet. Surplus and shortage
        are paid on what is missing from the high end, and only where the amount may fall short.
    opening_cost: one per sender. single_source: the receivers that take from one sender at most.
    constraints: the side constraints that are stated. Those that follow from sharing join them in `side`.
    closed_legs: legs that are closed though their route is open.
    route_copies, lags: each route's copy, and how many copies later its goods arrive.
    holding_cost: one per store, copy and product. backlog_cost: one per inlet, infinite where nothing may be late.
        The engines know neither, and take a network that `keeps` goods only as its `Expansion`.
    dummy_source: the senders from this one on stand for no real site, and do not count as a source of anyone.
    """

    routes: Routes
    costs: Floats
    supply: Limits
    demand: Limits
    surplus_cost: Floats
    shortage_cost: Floats
    capacity: Floats | None = None
    minimum: Floats | None = None
    fixed_cost: Floats | None = None
    load: Floats | None = None
    site_cost: Floats | None = None
    opening_cost: Floats | None = None
    hubs: Hubs = NO_HUBS
    products: int = 1
    route_products: Ints | None = None
    closed_legs: Ints | None = None
    constraints: SideConstraints = NO_CONSTRAINTS
    single_source: Mask | None = None
    whole_units: bool = False
    dummy_source: int = sys.maxsize
    copies: int = 1
    route_copies: Ints | None = None
    lags: Ints | None = None
    stores: Stores = NO_STORES
    holding_cost: Floats | None = None
    backlog_cost: Floats | None = None

    @classmethod
    def of_table(cls, table: CrispTable, spare_supply: bool, spare_demand: bool) -> CrispNetwork:
        supply = Limits(table.supply * (not spare_supply), table.supply)
        demand = Limits(table.demand * (not spare_demand), table.demand)
        return cls(table.routes, table.costs, supply, demand, table.surplus_cost, table.shortage_cost, table.capacity)

    def relaxed(self) -> CrispNetwork:
        """Without its integer variables, or their costs."""
        linear = replace(self, fixed_cost=None, load=None, opening_cost=None, single_source=None, whole_units=False)
        return replace(linear, constraints=self._on_flows) if self.counts else linear

    def without_costs(self) -> CrispNetwork:
        """With the same plans, all free."""
        free = replace(self, fixed_cost=None, load=None, opening_cost=None, site_cost=None, holding_cost=None)
        costs = np.where(self.costs < np.inf, 0.0, np.inf)
        if self.backlog_cost is not None:
            free = replace(free, backlog_cost=np.where(self.backlog_cost < np.inf, 0.0, np.inf))
        return replace(free, costs=costs, surplus_cost=0 * self.surplus_cost, shortage_cost=0 * self.shortage_cost)

    def with_sites(self, is_open: Mask) -> CrispNetwork:
        """With no choice of sites left, or paid for: only these senders may send, or receive to pass on."""
        (senders, receivers), is_end = (
            self.routes.ends(np.arange(self.routes.size)),
            np.zeros(self.routes.shape[1], bool),
        )
        is_end[self.hubs.receivers] = ~is_open[self.hubs.senders]
        is_end &= ~self.demand.high.reshape(-1, self.products).any(axis=1)
        is_end[self.stores.receivers[self.stores.receivers >= 0]] = False
        closed = self.within(is_open[senders] & ~is_end[receivers])
        return replace(closed, opening_cost=None, constraints=self._on_flows)

    def within(self, is_allowed: Mask) -> CrispNetwork:
        """With nothing on the other routes. Closing a hub's route to itself would let it serve itself for free."""
        (senders, receivers), own = self.routes.ends(np.arange(self.routes.size)), np.full(self.routes.shape[0], -1)
        own[self.hubs.senders] = self.hubs.receivers
        is_own = own[senders] == receivers
        costs = np.where(is_allowed | is_own, self.costs, np.inf)
        if self.minimum is None and not is_own.any():
            return replace(self, costs=costs)
        capacity = np.where(is_allowed, np.inf if self.capacity is None else self.capacity, 0)
        return replace(self, costs=costs, capacity=capacity)

    def with_closed_routes(self, senders: Ints, receivers: Ints) -> CrispNetwork:
        """With more routes after its own, on which someone's plan can be seen to ship."""
        if self.routes.cells is None or not len(senders):
            return self
        return self.with_routes(senders, receivers)

    def with_routes(self, senders: Ints, receivers: Ints, **figures: Floats | Ints) -> CrispNetwork:
        """With more routes after its own. They have these `figures`, and are otherwise closed and bare."""
        size, longer = self.routes.size, dict[str, Any]()
        for key, blank in _BLANKS.items():
            if (own := getattr(self, key)) is not None or key in figures:
                more = figures.get(key, np.full(len(senders), blank))
                longer[key] = np.append(np.full(size, blank) if own is None else own, more)
        cells = np.arange(size) if self.routes.cells is None else self.routes.cells
        cells = np.append(cells, senders * self.routes.shape[1] + receivers)
        return replace(self, routes=self.routes._replace(cells=cells), **longer)

    def on_routes(self, routes: Ints) -> CrispNetwork:
        """With these routes alone."""
        assert not self.constraints
        fewer: dict[str, Any] = {key: own[routes] for key in _BLANKS if (own := getattr(self, key)) is not None}
        cells = routes if self.routes.cells is None else self.routes.cells[routes]
        return replace(self, routes=self.routes._replace(cells=cells), **fewer)

    def with_dummy_source(self) -> CrispNetwork:
        """With a last sender that has plenty of everything for nothing, and no routes yet."""
        none, (height, width) = np.zeros(self.products), self.routes.shape
        cells = np.arange(self.routes.size) if self.routes.cells is None else self.routes.cells
        return replace(
            self,
            routes=Routes((height + 1, width), cells),
            supply=Limits(np.append(self.supply.low, none), np.append(self.supply.high, none + np.inf)),
            surplus_cost=np.append(self.surplus_cost, none),
            site_cost=None if self.site_cost is None else np.append(self.site_cost, none),
            opening_cost=None if self.opening_cost is None else np.append(self.opening_cost, 0),
            dummy_source=min(height, self.dummy_source),
        )

    @property
    def per_copy(self) -> int:
        """The products of one copy, which share the limits of routes and hubs."""
        return self.products // self.copies

    @property
    def commodities(self) -> int:
        """Nodes whose numbers differ modulo this never exchange goods."""
        return self.products if self.lags is None else self.per_copy

    @property
    def keeps(self) -> bool:
        """Whether it has stock or backlog."""
        return len(self.stores.senders) > 0 or self.backlog_cost is not None

    @property
    def backlog_costs(self) -> Floats:
        return np.full(len(self.demand.high), np.inf) if self.backlog_cost is None else self.backlog_cost

    @cached_property
    def keepers(self) -> Keepers:
        stores, sender_of = self.stores, np.full(self.routes.shape[1], -1)
        sender_of[self.hubs.receivers] = self.hubs.senders
        owing = np.flatnonzero((self.backlog_costs < np.inf).reshape(-1, self.products).any(axis=1))
        others = np.setdiff1d(owing, stores.receivers)
        numbers = np.append(np.arange(len(stores.senders)), np.full(len(others), -1))
        return Keepers(np.append(stores.senders, sender_of[others]), np.append(stores.receivers, others), numbers)

    def legs_on(self, routes: Ints) -> Ints:
        """For the products that each can carry."""
        return legs_of(routes, self.products, self.route_products, self.copies, self.route_copies)

    def per_product(self, positions: Ints) -> Ints:
        """The outlets of senders, the inlets of receivers or the legs of routes, in one run."""
        return (positions[:, None] * self.products + np.arange(self.products)).ravel()

    def ends(self, legs: Ints) -> tuple[Ints, Ints]:
        """The outlet and the inlet of each leg."""
        routes = legs // self.products
        products = legs - routes * self.products  # several times faster than divmod
        senders, receivers = self.routes.ends(routes)
        arriving = products if self.lags is None else products + self.lags[routes] * self.per_copy
        return senders * self.products + products, receivers * self.products + arriving

    def is_open(self, legs: Ints) -> Mask:
        routes, products = np.divmod(legs, self.products)
        is_open = self.costs[routes] < np.inf
        if self.route_copies is not None:
            copies, products = np.divmod(products, self.per_copy)
            is_open &= self.route_copies[routes] == copies
        if self.route_products is not None:
            is_open &= (self.route_products[routes] < 0) | (self.route_products[routes] == products)
        return is_open if self.closed_legs is None else is_open & ~np.isin(legs, self.closed_legs)

    @cached_property
    def open_legs(self) -> Ints:
        legs = self.legs_on(np.flatnonzero(self.costs < np.inf))
        return legs if self.closed_legs is None else np.setdiff1d(legs, self.closed_legs, assume_unique=True)

    def is_shared(self, routes: Ints) -> Mask:
        """Whether several products share each route's limits and vehicles."""
        if self.per_copy == 1 or self.route_products is None:
            return np.full(len(routes), self.per_copy > 1)
        return self.route_products[routes] < 0

    def route_limits(self, routes: Ints) -> Limits:
        return Limits(
            np.zeros(len(routes)) if self.minimum is None else self.minimum[routes],
            np.full(len(routes), np.inf) if self.capacity is None else self.capacity[routes],
        )

    def unit_costs(self, legs: Ints) -> Floats:
        """Freight, and the cost of leaving the site."""
        costs = self.costs[legs // self.products]
        return costs if self.site_cost is None else costs + self.site_cost[self.ends(legs)[0]]

    @cached_property
    def hub_ends(self) -> tuple[Ints, Ints]:
        """The hubs' outlets and inlets."""
        return self.per_product(self.hubs.senders), self.per_product(self.hubs.receivers)

    @cached_property
    def serves_itself(self) -> Mask:
        """For each of `hub_ends`: whether its own supply meets its own demand, or goes into its stock, for free.

        It does, unless a route from the hub to itself says what that costs.
        """
        outlets, inlets = self.hub_ends
        is_keeper = self.keeps and np.isin(inlets // self.products, self.keepers.receivers)
        has_both = (self.supply.high[outlets] > 0) & ((self.demand.high[inlets] > 0) | is_keeper)
        if not has_both.any():
            return has_both
        legs = self.open_legs if self.closed_legs is None else np.append(self.open_legs, self.closed_legs)
        (tails, heads), width = self.ends(legs), len(self.demand.high)
        return has_both & ~np.isin(outlets * width + inlets, tails * width + heads)

    @cached_property
    def counts(self) -> SideConstraints:
        """The side constraints on how many sites are open."""
        return self.constraints.where(self.constraints.counts_sites)

    @property
    def _on_flows(self) -> SideConstraints:
        return self.constraints.where(~self.constraints.counts_sites) if self.counts else self.constraints

    @cached_property
    def side(self) -> SideConstraints:
        """The side constraints on flows. Products share the limits of hubs, and of routes for any product."""
        if (width := self.per_copy) == 1:
            return self._on_flows
        routes, hubs = np.flatnonzero(self.costs < np.inf), np.flatnonzero(self.hubs.limits < np.inf)
        has_limits = self.capacity is not None or self.minimum is not None
        routes = routes[self.is_shared(routes) & self.route_limits(routes).binding] if has_limits else routes[:0]
        flows = Terms.ones(np.arange(len(routes)).repeat(width), self.legs_on(routes))
        passages = Terms.ones(np.arange(len(hubs)).repeat(width), legs_of(hubs, width, None))
        return SideConstraints.joined(
            [
                SideConstraints.of("route", routes, self.route_limits(routes), flows=flows),
                SideConstraints.of("hub", hubs, Limits.up_to(self.hubs.limits[hubs]), passages=passages),
                self._on_flows,
            ]
        )

    @property
    def forced_flow(self) -> float:
        """The most that anything but demand can force to move: supplies that must ship, minimums and low limits.

        A share can force any amount.
        """
        if self.constraints.has_negative.any():
            return math.inf
        minimums = 0.0 if self.minimum is None else self.minimum.sum()
        minimums += self.stores.initial.sum() + self.stores.final.sum()
        return float(self.supply.low.sum() + minimums + self._on_flows.in_amounts(self.whole_units).low.sum())

    @property
    def has_opening(self) -> Mask:
        """The senders that are open or not: those with an opening cost, and those that are counted."""
        is_counted = np.bincount(self.counts.openings.columns, minlength=self.routes.shape[0]) > 0
        return is_counted if self.opening_cost is None else is_counted | (self.opening_cost > 0)

    @property
    def has_indicators(self) -> bool:
        """Whether it has integer variables besides whole flows: vehicles, open sites or single sources."""
        charges = self.fixed_cost, self.opening_cost, self.single_source
        return bool(self.counts) or any(values is not None and values.any() for values in charges)


def larger_side(supply: Floats, demand: Floats) -> Kind | None:
    """None if the totals differ by floating-point noise at most."""
    totals = math.fsum(supply.tolist()), math.fsum(demand.tolist())
    scale = scaling.common_denominator(np.concatenate([supply, demand]))
    if scale is not None and scale * max(totals) < 2**53:
        gap, noise = np.rint(supply * scale).sum() - np.rint(demand * scale).sum(), 0.0
    else:
        gap, noise = totals[0] - totals[1], scaling.NOISE * max(totals)
    return "supply" if gap > noise else "demand" if gap < -noise else None
