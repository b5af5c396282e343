"""What a plan adds up to, and what it pays for, from its shipments alone."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, looked_up, sums
from fuzzytp.transport import scaling
from fuzzytp.transport.check import stock
from fuzzytp.transport.constraints import Limits, SideConstraints
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, Kept, Plan


class Totals(NamedTuple):
    """routes, carried: the routes in use, and all that each carries.
    sent, received: all that leaves each outlet, and all that reaches each inlet.
    passed: what each of the `hub_ends` passes on. It is below zero where a hub's supply meets its own demand.
    supplied, served: what is drawn from each supply and goes to each demand: the above, less what is passed on.
    handled: the greater of what each of the `hub_ends` sends and receives, which is the yardstick for its noise.
    kept: any stock and backlog, which `passed`, `supplied` and `served` take into account.
    """

    routes: Ints
    carried: Floats
    sent: Floats
    received: Floats
    passed: Floats
    supplied: Floats
    served: Floats
    handled: Floats
    kept: Kept | None

    @classmethod
    def of_plan(cls, network: CrispNetwork, plan: Plan) -> Totals:
        return cls.of(network, plan.routes, plan.amounts, plan.kept)

    @classmethod
    def of(cls, network: CrispNetwork, legs: Ints, amounts: Floats, kept: Kept | None = None) -> Totals:
        """`legs` are in rising order. Unless it is given, what is `kept` is worked out from them."""
        outlets, inlets = network.ends(legs)
        sent, received = (
            sums(outlets, amounts, len(network.supply.high)),
            sums(inlets, amounts, len(network.demand.high)),
        )
        kept = kept or (stock.worked_out(network, sent, received) if network.keeps else None)
        supplied, served = stock.balanced(network, kept, sent, received) if kept else (sent.copy(), received.copy())
        passed = _passed_on(network, supplied, served)
        supplied[network.hub_ends[0]] -= passed
        served[network.hub_ends[1]] -= passed
        starts_route = np.diff(legs // network.products, prepend=-1) != 0
        routes = legs[starts_route] // network.products
        carried = sums(np.cumsum(starts_route) - 1, amounts, len(routes))
        handled = np.maximum(sent[network.hub_ends[0]], received[network.hub_ends[1]])
        return cls(routes, carried, sent, received, passed, supplied, served, handled, kept)

    def sizes(self, network: CrispNetwork) -> tuple[Floats, Floats]:
        """`handled`, and what is kept, for every outlet and for every inlet."""
        outlets, inlets = network.hub_ends
        sizes = sums(outlets, self.handled, len(self.sent)), sums(inlets, self.handled, len(self.received))
        if self.kept:
            sizes[1][:] += self.received + self.kept.late
            held = self.kept.stock + stock.before(network, self.kept.stock, network.stores.initial)
            for own, sites in zip(sizes, network.stores[:2], strict=True):
                own[network.per_product(sites[sites >= 0])] += held[(sites >= 0).repeat(network.products)]
        return sizes

    @property
    def passing(self) -> Floats:
        return np.where(self.passed > scaling.NOISE * self.handled, self.passed, 0)

    def through_hubs(self, network: CrispNetwork) -> Floats:
        """For each hub and copy."""
        return self.passing.reshape(-1, network.per_copy).sum(axis=1)

    def carried_on(self, routes: Ints) -> Floats:
        """For any routes, in use or not."""
        return looked_up(self.routes, self.carried, routes)


def open_sites(network: CrispNetwork, plan: Plan, tolerance: float = 0.0) -> Mask:
    """The senders that anything leaves, by more than the `tolerance`, and the plan's idle ones."""
    sent = sums(network.ends(plan.routes)[0], plan.amounts, len(network.supply.high))
    is_open = sent.reshape(-1, network.products).max(axis=1) > tolerance
    is_open[[] if plan.idle is None else plan.idle] = True
    return is_open


def row_values(
    network: CrispNetwork, side: SideConstraints, plan: Plan, tolerance: float = 0.0
) -> tuple[Floats, Floats]:
    """What a plan puts on each row, and the size of its terms, which is the yardstick for noise."""
    totals, values, sizes = Totals.of_plan(network, plan), np.zeros(len(side)), np.zeros(len(side))
    shipped = looked_up(plan.routes, plan.amounts, side.flows.columns)
    passed, handled = totals.passing[side.passages.columns], totals.handled[side.passages.columns]
    opened = open_sites(network, plan, tolerance)[side.openings.columns].astype(float)
    for (rows, _, factors), own, size in zip(
        side.terms, (shipped, passed, opened), (shipped, handled, opened), strict=True
    ):
        values += sums(rows, factors * own, len(side))
        sizes += sums(rows, np.abs(factors * size), len(side))
    return values, sizes


def _passed_on(network: CrispNetwork, sent: Floats, received: Floats) -> Floats:
    """As little as the hub's own amounts allow, which leaves the least of them unused and unmet."""
    outlets, inlets = network.hub_ends
    supply, demand = network.supply.take(outlets), network.demand.take(inlets)
    least = np.maximum(received[inlets] - demand.high, sent[outlets] - supply.high)
    # Amounts with no high end are drawn on just as far as their low ends ask.
    enough = np.minimum(np.minimum(received[inlets] - demand.low, sent[outlets] - supply.low), 0)
    return np.maximum(least, np.where(network.serves_itself, np.where(least > -np.inf, -np.inf, enough), 0))


def plan_of(network: CrispNetwork, legs: Ints, amounts: Floats, kept: Kept | None = None) -> Plan:
    """The shipments, with what they leave unused and unmet."""

    def left(limits: Limits, moved: Floats) -> Floats:
        short = limits.may_fall_short & (moved < limits.high * (1 - TOLERANCE))
        rest = np.zeros(len(moved))
        rest[short] = scaling.difference(limits.high[short], moved[short])
        return rest

    totals = Totals.of(network, legs, amounts, kept)
    unused, unmet = left(network.supply, totals.supplied), left(network.demand, totals.served)
    return Plan(legs, amounts, unused, unmet, kept=totals.kept)


def vehicles(network: CrispNetwork, routes: Ints, carried: Floats) -> Floats:
    """How often each route's fixed cost is paid: once a vehicle, or else once."""
    loads = np.inf if network.load is None else network.load[routes]
    return np.maximum(np.ceil(carried / loads * (1 - TOLERANCE)), carried > 0)


class Charge(NamedTuple):
    """Positions in one of the network's arrays of costs, and how much of each is paid for."""

    positions: Ints
    quantities: Floats

    @classmethod
    def where_positive(cls, quantities: Floats) -> Charge:
        positions = np.flatnonzero(quantities > 0)
        return cls(positions, quantities[positions])


#: Charges under the names of their arrays of costs.
Bill = dict[str, Charge]


def bill_of(network: CrispNetwork, plan: Plan, tolerance: float = 0.0) -> Bill:
    """An amount that is off by `tolerance` takes no further vehicle, and opens no site."""
    bill = {"costs": Charge(plan.routes // network.products, plan.amounts)}
    if any(costs is not None for costs in (network.fixed_cost, network.site_cost, network.opening_cost)):
        totals = Totals.of_plan(network, plan)
        if network.fixed_cost is not None:
            bill["fixed_cost"] = Charge(totals.routes, vehicles(network, totals.routes, totals.carried - tolerance))
        if network.site_cost is not None:
            bill["site_cost"] = Charge.where_positive(totals.sent)
        if network.opening_cost is not None:
            bill["opening_cost"] = Charge.where_positive(open_sites(network, plan, tolerance).astype(float))
    for key, amounts in zip(("holding_cost", "backlog_cost"), plan.kept or (), strict=False):
        if getattr(network, key) is not None:
            bill[key] = Charge.where_positive(amounts)
    return bill | {
        "surplus_cost": Charge.where_positive(plan.unused),
        "shortage_cost": Charge.where_positive(plan.unmet),
    }


def payments(network: CrispNetwork, bill: Bill) -> dict[str, Floats]:
    return {key: getattr(network, key)[positions] * quantities for key, (positions, quantities) in bill.items()}


def total(network: CrispNetwork, bill: Bill) -> float:
    return math.fsum(np.concatenate(list(payments(network, bill).values())).tolist()) + 0.0


def size(network: CrispNetwork, bill: Bill) -> float:
    """The total with every payment taken as positive: the yardstick for rounding."""
    return float(sum(np.abs(paid).sum() for paid in payments(network, bill).values()))
