"""A network with stock or backlog as one without, in which they are routes from one period to another.

Each site that keeps either gets some further nodes, and a route between them for each period and product:

    arrivals ─▶ yard ─▶ gate ─▶ the site's own routes      the gate bears its limit and its costs
    supply ───▶ yard, or straight to the gate
    yard ─────▶ yard in the next period                    stock, which after the last goes to a sink
    yard ─────▶ counter ─▶ counter in the period before    backlog; the counter has the demand

The network's own sites, routes and legs keep their numbers.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, looked_up
from fuzzytp.errors import FuzzyTPError
from fuzzytp.routes import Routes
from fuzzytp.transport.check import gap, rules, stock, totals
from fuzzytp.transport.constraints import Kind, Limits, SideConstraints, Terms
from fuzzytp.transport.networks import NO_STORES, CrispNetwork, Hubs
from fuzzytp.transport.outcome import TOO_WIDE, Infeasible, Limit, Outcome, Unbounded
from fuzzytp.transport.tables import Kept, Plan, Prices


class Expansion:
    """`network` has the same plans as the `given` one, and is that one if it keeps nothing.

    `outlets` and `inlets` say where each of the given supplies and demands is now.
    """

    def __init__(self, given: CrispNetwork) -> None:
        self.given = self.network = given
        self.outlets, self.inlets = np.arange(len(given.supply.high)), np.arange(len(given.demand.high))
        #: The legs of each sort of further route, and the kind and position of each further limit.
        self._legs, self._names = dict[str, Ints](), list[tuple[Kind, Ints, Kind, Ints]]()
        if not given.keeps:
            return
        self._shape, (senders, receivers, stores) = list(given.routes.shape), given.keepers
        self._sends, self._stores = senders >= 0, stores >= 0
        self._owes = np.append((given.backlog_costs < np.inf).reshape(-1, given.products).any(axis=1), False)[receivers]
        self._yards, self._doors = self._new(0, senders < np.inf), self._new(1, receivers < 0, receivers)
        self._gates, self._makers = self._new(1, self._sends), self._new(0, self._sends)
        self._apart = self._owes & (self._sends | self._stores)
        self._desks, self._counters = self._new(0, self._apart, self._yards), self._new(1, self._apart, self._doors)
        self._sinks = self._new(1, self._stores)
        self.outlets[given.per_product(senders[self._sends])] = given.per_product(self._makers[self._sends])
        self.inlets[given.per_product(receivers[self._apart])] = given.per_product(self._counters[self._apart])
        self._rows = list[SideConstraints]()
        self._define_sites()
        self._define_gates()
        self._define_stock()
        self._define_backlog()
        self.network = replace(self.network, constraints=SideConstraints.joined([*self._rows, given.constraints]))

    def _new(self, side: int, wanted: Mask, otherwise: Ints | int = -1) -> Ints:
        """Further senders or receivers."""
        first = self._shape[side]
        self._shape[side] += int(wanted.sum())
        return np.where(wanted, first + np.cumsum(wanted) - 1, otherwise)

    def _define_sites(self) -> None:
        given, (height, width), stores = self.given, self._shape, self.given.keepers.stores[self._stores]

        def placed(figures: Floats, places: Ints, sites: int) -> Floats:
            found = np.zeros(sites * given.products)
            found[places] = figures
            return found

        def padded(figures: np.ndarray | None, size: int) -> np.ndarray | None:
            return None if figures is None else np.pad(figures, (0, size - len(figures)))

        supply = Limits(*(placed(end, self.outlets, height) for end in given.supply))
        demand = Limits(*(placed(end, self.inlets, width) for end in given.demand))
        own = (stores[:, None] * given.per_copy + np.arange(given.per_copy)).ravel()
        firsts = self._by_period(given.per_product(self._yards[self._stores]))[:, 0].ravel()
        lasts = self._by_period(given.per_product(self._sinks[self._stores]))[:, -1].ravel()
        supply.low[firsts] = supply.high[firsts] = given.stores.initial[own]
        demand.low[lasts], demand.high[lasts] = given.stores.final[own], np.inf
        self._names += [
            ("supply", self.outlets, "supply", np.arange(len(self.outlets))),
            ("supply", firsts, "initial", own),
        ]
        self._names += [("demand", self.inlets, "demand", np.arange(len(self.inlets))), ("demand", lasts, "final", own)]
        senders, receivers = given.routes.ends(np.arange(given.routes.size))
        self.network = replace(
            given,
            routes=Routes((height, width), senders * width + receivers),
            supply=supply,
            demand=demand,
            surplus_cost=placed(given.surplus_cost, self.outlets, height),
            shortage_cost=placed(given.shortage_cost, self.inlets, width),
            site_cost=padded(given.site_cost, height * given.products),
            opening_cost=padded(given.opening_cost, height),
            single_source=padded(given.single_source, width),
            dummy_source=min(given.dummy_source, given.routes.shape[0]),
            stores=NO_STORES,
            holding_cost=None,
            backlog_cost=None,
        )

    def _by_period(self, figures: np.ndarray) -> np.ndarray:
        return figures.reshape(-1, self.given.copies, self.given.per_copy)

    def _link(
        self, name: str, senders: Ints, receivers: Ints, costs: Floats | float = 0.0, lags: Ints | int = 0
    ) -> Ints:
        """A route for each site, period and product. Ends and figures broadcast to that."""
        given, first = self.given, self.network.routes.size
        entries = np.arange(given.products).reshape(1, given.copies, given.per_copy)
        ends = (one[:, :, None] if one.ndim > 1 else one[:, None, None] for one in (senders, receivers))
        tails, heads, own, *figures = map(np.ravel, np.broadcast_arrays(*ends, entries, costs, lags))
        copies, products = np.divmod(own, given.per_copy)
        self.network = self.network.with_routes(
            tails, heads, costs=figures[0], lags=figures[1], route_copies=copies, route_products=products
        )
        self._legs[name] = (first + np.arange(len(tails))) * given.products + own
        return self._legs[name]

    def _limit(self, legs: Ints, most: Floats, kind: Kind, positions: Ints) -> None:
        """One for each site and period. That of one product is a capacity, so that a pure flow stays one."""
        network, width, rows = self.network, self.given.per_copy, np.flatnonzero(most < np.inf)
        legs, most, positions = legs.reshape(-1, width)[rows].ravel(), most[rows], positions[rows]
        if width > 1:
            flows = Terms.ones(np.arange(len(rows)).repeat(width), legs)
            self._rows.append(SideConstraints.of(f"kept {kind}", positions, Limits.up_to(most), flows=flows))
            self._names.append((f"kept {kind}", positions, kind, positions))
        elif len(rows):
            capacity = network.route_limits(np.arange(network.routes.size)).high
            capacity[legs // network.products] = most
            self.network = replace(network, capacity=capacity)
            self._names.append(("route", legs // network.products, kind, positions))

    def _define_gates(self) -> None:
        """A hub's own supply does not count towards its limit, which then stands before the gate."""
        given, sends, hubs = self.given, self._sends, self.given.hubs
        senders, gates, hub_of = given.keepers.senders[sends], self._gates[sends], np.full(given.routes.shape[0], -1)
        hub_of[hubs.senders] = np.arange(len(hubs.senders))
        own, receivers, limits = hub_of[senders], hubs.receivers.copy(), hubs.limits.copy()
        receivers[own[own >= 0]] = gates[own >= 0]
        has_supply = self._by_period(given.supply.high[given.per_product(senders)] > 0)
        may_keep = np.ones(len(self.outlets), bool)
        may_keep[given.hub_ends[0]] = given.serves_itself
        may_keep = has_supply & self._by_period(may_keep[given.per_product(senders)])
        self._link("direct", self._makers[sends], gates, np.where(has_supply, 0, np.inf))
        self._link("made", self._makers[sends], self._doors[sends], np.where(may_keep, 0, np.inf))
        passing = self._by_period(self._link("passing", self._yards[sends], gates))
        is_moved = (own >= 0) & has_supply.any(axis=(1, 2))
        moved = (own[is_moved, None] * given.copies + np.arange(given.copies)).ravel()
        self._limit(passing[is_moved], limits[moved], "hub", moved)
        limits[moved] = np.inf
        pairs = [
            (hubs.senders, receivers),
            (senders[own < 0], gates[own < 0]),
            (self._yards, self._doors),
            (self._desks[self._apart], self._counters[self._apart]),
        ]
        senders, receivers = map(np.concatenate, zip(*pairs, strict=True))
        limits = np.append(limits, np.full(len(senders) * given.copies - len(limits), np.inf))
        self.network = replace(self.network, hubs=Hubs(senders, receivers, limits))

    def _define_stock(self) -> None:
        given, own = self.given, self._stores
        is_last = np.arange(given.copies) == given.copies - 1
        heads = np.where(is_last, self._sinks[own, None], self._doors[own, None])
        costs = 0.0 if given.holding_cost is None else self._by_period(given.holding_cost)
        legs = self._link("stock", self._yards[own], heads, costs, (~is_last[:, None]).astype(np.int64))
        self._names.append(("ship", legs, "keep", np.arange(len(legs))))
        self._limit(legs, given.stores.capacity, "stock", np.arange(len(given.stores.capacity)))

    def _define_backlog(self) -> None:
        """What is owed at the end of a period goes back to it from the next."""
        given, own = self.given, self._owes
        self._link("handed", self._yards[self._apart], self._counters[self._apart])
        costs = stock.before(given, given.backlog_costs[given.per_product(given.keepers.receivers[own])], np.inf)
        lags = -(np.arange(given.copies)[:, None] > 0).astype(np.int64)
        legs = self._link("late", self._desks[own], self._counters[own], self._by_period(costs), lags)
        self._names.append(("ship", legs, "owe", given.per_product(given.keepers.receivers[own]) - given.per_copy))

    def lifted(self, plan: Plan) -> Plan:
        """A plan of the given network, in the expanded one."""
        if (given := self.given) is self.network:
            return plan
        found, (senders, receivers, _) = totals.Totals.of_plan(given, plan), given.keepers
        assert found.kept is not None
        outlets, late = given.per_product(senders[self._sends]), found.kept.late
        direct, earlier = np.minimum(found.supplied, found.sent)[outlets], stock.before(given, late)
        flows = {
            "direct": direct,
            "made": found.supplied[outlets] - direct,
            "passing": found.sent[outlets] - direct,
            "stock": found.kept.stock,
            "handed": (found.served + earlier - late)[given.per_product(receivers[self._apart])],
            "late": earlier[given.per_product(receivers[self._owes])],
        }
        legs = np.concatenate([plan.routes, *self._legs.values()])
        amounts = np.concatenate([plan.amounts, *map(flows.__getitem__, self._legs)])
        used = amounts > 1e-12 * amounts.max(initial=0)
        return totals.plan_of(self.network, legs[used], amounts[used])._replace(idle=plan.idle)

    def folded(self, plan: Plan) -> Plan:
        """And back."""
        if (given := self.given) is self.network:
            return plan
        held, owed = (looked_up(plan.routes, plan.amounts, self._legs[name]) for name in ("stock", "late"))
        late, own = np.zeros(len(self.inlets)), plan.routes < given.routes.size * given.products
        late[given.per_product(given.keepers.receivers[self._owes])] = np.roll(owed, -given.per_copy)
        idle = None if plan.idle is None else plan.idle[plan.idle < given.routes.shape[0]]
        return totals.plan_of(given, plan.routes[own], plan.amounts[own], Kept(held, late))._replace(idle=idle)

    def checked(self, outcome: Outcome) -> Outcome:
        """Folded, and held against the given network's own rules and costs."""
        if (given := self.given) is self.network:
            return outcome
        if rules.breaches(given, plan := self.folded(outcome.plan)):
            raise FuzzyTPError(TOO_WIDE)
        bill, prices, duals = totals.bill_of(given, plan), outcome.prices, outcome.duals
        found = outcome._replace(plan=plan, cost=totals.total(given, bill), prices=None, duals=None)
        if abs(found.cost - outcome.cost) > gap.allowance(0, 10 * totals.size(given, bill)):
            return found._replace(proof=None, bound=-np.inf)
        if prices is not None:
            prices = Prices(prices.sources[self.outlets], prices.destinations[self.inlets], prices.scale)
        if duals is not None:  # the stated constraints come last in both
            stated = len(given.relaxed().constraints)
            duals = np.append(np.zeros(len(given.side) - stated), duals[len(duals) - stated :])
        return found._replace(bound=found.cost if found.proof else found.bound, prices=prices, duals=duals)

    def name_of(self, kind: Kind, position: int) -> tuple[Kind, int] | None:
        """What a limit, or a leg that is to `ship`, is in the given network. None for what is nothing there."""
        if self.given is self.network:
            return kind, position
        size = self.given.routes.size
        own = {
            "supply": 0,
            "demand": 0,
            "route": size,
            "ship": size * self.given.products,
            "hub": len(self.given.hubs.limits),
        }
        return self._named.get((kind, position), (kind, position) if position < own.get(kind, np.inf) else None)

    @cached_property
    def _named(self) -> dict[tuple[Kind, int], tuple[Kind, int]]:
        return {
            (kind, position): (name, original)
            for kind, positions, name, originals in self._names
            for position, original in zip(positions.tolist(), originals.tolist(), strict=True)
        }

    @contextlib.contextmanager
    def naming(self) -> Iterator[None]:
        """So that what is raised speaks of the given network."""

        def named(limits: list[Limit]) -> list[Limit]:
            return [Limit(*name, one.amount) for one in limits if (name := self.name_of(one.kind, one.position))]

        try:
            yield
        except Infeasible as infeasible:
            if self.given is not self.network:
                infeasible.conflicts = [
                    one._replace(needs=named(one.needs), allows=named(one.allows)) for one in infeasible.conflicts
                ]
            raise
        except Unbounded as unbounded:
            unbounded.legs = [leg for leg in unbounded.legs if leg < self.given.routes.size * self.given.products]
            raise
