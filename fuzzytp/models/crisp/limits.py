"""From ranked amounts, their relations and the problem's rules to the least and the most of each."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.errors import InputError, Note, counted
from fuzzytp.models.crisp import side_constraints
from fuzzytp.numbers import credibility
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.notation import AT_LEAST, AT_MOST, EXACTLY, UNMARKED
from fuzzytp.problem.fields import Side
from fuzzytp.problem.record import AMOUNTS, PER_ROUTE, Record
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import NO_HUBS, CrispNetwork, Hubs, Stores, larger_side
from fuzzytp.transport.tables import TOLERANCE


def is_need(key: str, numbers: FuzzyArray) -> Mask:
    """Which amounts must be reached, so that more is the safe side. The others are limits."""
    marks = numbers.marks()
    return (marks == AT_LEAST) | ((key in ("demand", "minimum", "lead_periods", "final_stock")) & (marks != AT_MOST))


def ceilings(problem: Record) -> Mask:
    """The supplies that the two fuzzy models need not use up: those that are crisp, or written <=."""
    (low, high), marks = problem.supply.cut(0, outer=True), problem.supply.marks()
    return (marks == AT_MOST) | ((marks == UNMARKED) & ((low == high) | problem.supply_at_most))


def at_confidence(problem: Record, confidence: float) -> dict[str, Floats]:
    """Each amount at the value that holds with this credibility."""
    values = {
        key: credibility.safe_values(numbers, confidence, is_need(key, numbers))
        for key, numbers in problem.numbers(AMOUNTS).items()
    }
    for route in np.flatnonzero(values.get("load", 1) == 0)[:1].tolist():
        raise InputError(f"{problem.place('load', route)}: at this confidence it is 0. Raise its lowest point.")
    return values


def leaves_demand_unmet(problem: Record, values: Mapping[str, Floats]) -> bool:
    """Whether the rule of balance would."""
    supply, demand, width = values["supply"], values["demand"], problem.width
    return follows_balance(problem) and any(
        larger_side(supply[product::width], demand[product::width]) == "demand" for product in range(width)
    )


def in_whole_units(problem: Record, values: dict[str, Floats]) -> list[Note]:
    """Rounds the amounts among `values`, towards the safe side."""
    changes = []
    for key, numbers in problem.numbers(
        key for key in AMOUNTS if key not in ("load", "constraint_limit", "lead_periods")
    ).items():
        up, given = is_need(key, numbers), values[key]
        is_whole = np.isclose(given, np.rint(given), rtol=TOLERANCE / 1000, atol=0)
        values[key] = np.where(is_whole, np.rint(given), np.where(up, np.ceil(given), np.floor(given)))
        changes += [(key, position, given[position]) for position in np.flatnonzero(~is_whole).tolist()]
    if not changes:
        return []
    key, position, given = changes[0]
    place = problem.entry(key, position)
    others = f", and {counted(len(changes) - 1, 'other amount')} likewise" if len(changes) > 1 else ""
    message = f"For whole units, the {place} was rounded from {brief(given)} to {brief(values[key][position])}{others}."
    return [Note("amounts-rounded", message)]


def follows_balance(problem: Record) -> bool:
    """Whether the smaller side ships in full, as it does unless the problem says otherwise."""
    is_marked = problem.supply.marks().any() or problem.demand.marks().any()
    return not (is_marked or problem.optional_demand or problem.supply_at_most or problem.periods)


def limits_of(amounts: Floats, marks: np.ndarray, spare: Mask | bool, size: int) -> Limits:
    """`spare` says which unmarked amounts need not be reached. Hubs beyond the list have none."""
    marks = np.where(marks != UNMARKED, marks, np.where(spare, AT_MOST, EXACTLY))
    ends = np.where(marks == AT_MOST, 0, amounts), np.where(marks == AT_LEAST, np.inf, amounts)
    return Limits(*(np.append(end, np.zeros(size - len(end))) for end in ends))


def _site_limits(problem: Record, supply: Floats, demand: Floats, supply_at_most: bool) -> tuple[Limits, Limits]:
    width = problem.width
    spare_supply: Mask | bool = True
    spare_demand: Mask | bool = problem.optional_demand
    if follows_balance(problem) and not supply_at_most:
        larger = [larger_side(supply[product::width], demand[product::width]) for product in range(width)]
        spare_supply = np.tile([side == "supply" for side in larger], len(problem.sources))
        spare_demand = np.tile([side == "demand" for side in larger], len(problem.destinations))
    return (
        limits_of(supply, problem.supply.marks(), spare_supply, len(problem.senders) * width),
        limits_of(demand, problem.demand.marks(), spare_demand, len(problem.receivers) * width),
    )


def hubs_of(problem: Record, limits: Floats | None) -> Hubs:
    if not problem.hubs:
        return NO_HUBS
    senders, receivers = (Side("hub", names).positions(problem.hubs) for names in (problem.senders, problem.receivers))
    return Hubs(
        senders, receivers, np.full(len(problem.hubs) * problem.period_count, np.inf) if limits is None else limits
    )


def whole_periods(lead_times: Floats) -> Floats:
    """Goods that take part of a period arrive in the next."""
    return np.ceil(lead_times * (1 - TOLERANCE))


def _over_time(problem: Record, values: Mapping[str, Floats]) -> dict[str, Any]:
    """A route is closed, and has no minimum, where its goods would arrive after the last period."""
    count, size = len(problem.periods), len(problem.stores)
    assert problem.route_periods is not None
    lags = whole_periods(values.get("lead_periods", np.zeros(problem.routes.size)))
    in_time, late = problem.route_periods + lags < count, values.get("backlog_cost")
    senders, receivers = (Side("site", own).positions(problem.stores) for own in (problem.senders, problem.receivers))
    initial, final = (
        values.get(f"{end}_stock", np.zeros(size * problem.product_count)) for end in ("initial", "final")
    )
    stores = Stores(senders, receivers, values.get("stock_capacity", np.full(size * count, np.inf)), initial, final)
    hubs = (0, (len(problem.receivers) - len(problem.destinations)) * problem.width)
    return {
        "copies": count,
        "route_copies": problem.route_periods,
        "lags": (lags * in_time).astype(np.int64),
        "costs": np.where(in_time, values["costs"], np.inf),
        "minimum": values["minimum"] * in_time if "minimum" in values else None,
        "stores": stores,
        "holding_cost": values.get("holding_cost"),
        "backlog_cost": None if late is None else np.pad(late, hubs, constant_values=np.inf),
    }


def network_of(
    problem: Record,
    values: Mapping[str, Floats],
    lows: Mapping[str, Floats] | None = None,
    *,
    supply_at_most: bool = False,
) -> CrispNetwork:
    """`values` has each of the problem's arrays as floats, with the costs as ones to minimise.

    `lows` has other values for the low ends of side constraints.
    """
    supply, demand = _site_limits(problem, values["supply"], values["demand"], supply_at_most)

    def penalty(key: str, limits: Limits) -> Floats:
        costs = values.get(key, np.zeros(0))
        return np.append(costs, np.zeros(len(limits.high) - len(costs))) * limits.may_fall_short

    def limits(key: str) -> Limits:
        marks, high = getattr(problem, key).marks(), values[key]
        return Limits(
            limits_of((lows or {}).get(key, high), marks, True, len(high)).low,
            limits_of(high, marks, True, len(high)).high,
        )

    same: dict[str, Any] = {key: values.get(key) for key in (*PER_ROUTE[1:], "site_cost", "opening_cost")}
    same |= {"costs": values["costs"]} | (_over_time(problem, values) if problem.periods else {})
    has_demand = demand.high.reshape(-1, problem.width).max(axis=1) > 0
    return CrispNetwork(
        problem.routes,
        supply=supply,
        demand=demand,
        surplus_cost=penalty("surplus_cost", supply),
        shortage_cost=penalty("shortage_cost", demand),
        **same,
        hubs=hubs_of(problem, values.get("hub_limit")),
        products=problem.width,
        route_products=problem.route_products,
        closed_legs=problem.closed_legs,
        constraints=side_constraints.rows_of(problem, values, limits),
        single_source=has_demand if problem.single_source else None,
        whole_units=problem.whole_units,
    )
