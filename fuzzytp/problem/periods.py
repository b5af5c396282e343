"""The keys `periods`, `stock`, `lead_time` and `backlog_cost`. A route becomes one for each of its periods."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fuzzytp.arrays import runs
from fuzzytp.errors import Note, excerpt, listing, reportable, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.problem import calendar
from fuzzytp.problem.fields import Fields, Side, found_instead, is_sequence, name_of
from fuzzytp.problem.objectives import PREFIX, key_of
from fuzzytp.problem.record import Labels, Record
from fuzzytp.problem.routing import Routing
from fuzzytp.problem.sites import NO_PERIODS, NO_PRODUCTS, NamedStock, PerSite, is_by_name

LEAD_TIME = PREFIX + "lead_time"
#: The record's array for each key of a site's stock.
STOCK = {
    "holding_cost": "holding_cost",
    "capacity": "stock_capacity",
    "initial": "initial_stock",
    "final": "final_stock",
}
_EXAMPLE = "Write it like stock: {Ayr: {holding_cost: 1, capacity: 80, initial: 10}}."
_LATE = roles.EXTRA._replace(doubt="forbid lateness or make it free. Write 0 for free, or leave it out")


def named(given: Mapping[str, Any], fields: Fields) -> Side:
    """A reader lists those that its tables name."""
    if (written := given.get("periods")) is not None:
        if isinstance(written, Mapping) or not is_sequence(written):
            message = f"{found_instead(written)}. List their names in order, like [Jan, Feb, Mar] or [1, 2, 3]."
            raise fields.fault("periods", written, message)
        names = fields.names("period", written).names
        if (ordered := calendar.in_order(names) or names) != names:
            first, early = next(pair for pair in zip(ordered, names, strict=True) if pair[0] != pair[1])
            message = f"{early} stands before {first}. List them in their order, or add the year to each name."
            raise fields.fault("periods", written, message)
        return Side("period", names)
    for key in ("stock", "backlog_cost", "lead_time"):
        if given.get(key) is not None:
            raise fields.fault(key, given[key], "it needs periods. Add a key like periods: [Jan, Feb, Mar].")
    return NO_PERIODS


def notes_on_lists(given: Mapping[str, Any], periods: Side) -> Iterator[Note]:
    """A list is one fuzzy number, even where it has a figure for each period."""
    for key in ("demand", "supply"):
        for site, value in given[key].items() if isinstance(given[key], Mapping) else ():
            if isinstance(value, list) and len(value) == len(periods.names) > 1:
                example = f"{{{periods.names[0]}: {value[0]}, {periods.names[1]}: {value[1]}, ...}}"
                message = f"The {key} of {site} is a list, which is one fuzzy number for every period."
                yield Note("list-as-number", f"{message} For a figure in each, write {example}.")
                return


def spread(found: Routing, periods: Side, lead_time: Any, fields: Fields, notes: list[Note]) -> Routing:
    """A route for one period takes the place of its twin for all. `lead_time` is for the routes without their own."""
    size, count, tags, numbers = found.routes.size, len(periods.names), dict(found.tags), dict(found.numbers)
    own = np.full(size, -1)
    if labels := tags.pop("period", None):
        own = np.append(periods.positions(labels.names), -1)[labels.positions]
    if lead_time is not None:
        usual = fields.flat([lead_time], lambda _: fields.place("lead_time"), roles.REQUIRED)
        stated = numbers.get(LEAD_TIME, usual.placed(np.zeros(1, np.int64), size + 1).take(slice(1, None)))
        numbers[LEAD_TIME] = FuzzyArray.joined([stated, usual]).take(np.where(stated.present, np.arange(size), size))
    counts = np.where(own < 0, count, 1)
    lanes, within = np.arange(size).repeat(counts), runs(np.maximum(own, 0), counts)
    cells = lanes if found.routes.cells is None else found.routes.cells[lanes]
    keys = [*(one[lanes] for one in (found.products, found.modes) if one is not None), within, cells]
    order = np.lexsort([own[lanes] < 0, *keys])
    is_twin = np.append(False, np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys]))
    if is_twin.any():
        message = "Where a route is given for one period and for all, the figures for that period alone hold in it."
        notes.append(Note("route-replaced", message))
    order = order[~is_twin]
    lanes = lanes[order]
    return Routing(
        found.routes._replace(cells=cells[order]),
        {key: values.take(lanes) for key, values in numbers.items()},
        None if found.modes is None else found.modes[lanes],
        None if found.products is None else found.products[lanes],
        {key: Labels(names, positions[lanes]) for key, (names, positions) in tags.items()},
        within[order],
    )


def _by_field(written: Any, fields: Fields) -> tuple[Side, Mapping[str, Any]]:
    """The stores, and what is written for each under each key."""
    if isinstance(written, NamedStock):
        return Side("site with stock", written.names), written.figures
    if not (isinstance(written, Mapping) or is_sequence(written)):
        raise fields.fault("stock", written, f"{found_instead(written)}. {_EXAMPLE}")
    stores, found = fields.names("site", written), dict[str, dict[str, Any]]()
    for site, (name, entry) in zip(stores.names, written.items() if isinstance(written, Mapping) else (), strict=False):
        place = fields.place(f"stock of {site}", written, name)
        if not (entry is None or is_by_name(entry)):
            fields.faults.add(place, f"{found_instead(entry)}. {_EXAMPLE}")
        for key, value in entry.items() if is_by_name(entry) else ():
            if (own := key_of(name_of(key))) not in STOCK:
                fields.faults.add(place, unknown("key", own, list(STOCK)))
            found.setdefault(own, {})[site] = value
    fields.faults.raise_any()
    return stores._replace(noun="site with stock"), found


def kept(
    given: Mapping[str, Any], fields: Fields, destinations: Side, products: Side, periods: Side
) -> tuple[tuple[str, ...], dict[str, FuzzyArray]]:
    """The stores, and the arrays of stock and backlog."""
    stores, written = (Side("site", ()), {}) if given.get("stock") is None else _by_field(given["stock"], fields)
    numbers = {}
    for key, values in written.items():
        numbers[STOCK[key]] = PerSite(
            fields,
            "holding_cost" if key == "holding_cost" else STOCK[key].replace("_", " "),
            stores,
            roles.CAPACITY if key == "capacity" else roles.AMOUNT,
            NO_PRODUCTS if key == "capacity" else products,
            periods=periods if key in ("holding_cost", "capacity") else NO_PERIODS,
        ).read(values)
    if (late := given.get("backlog_cost")) is not None:
        reader = PerSite(fields, "backlog_cost", destinations, _LATE, products, periods=periods)
        numbers["backlog_cost"] = reader.read(late)
    return stores.names, numbers


def check(record: Record, written: Any, fields: Fields) -> None:
    """Fuzzy figures are at fault only if all their values are."""
    sites = Side("site", tuple(dict.fromkeys(record.senders + record.receivers)))
    both = set(record.sources).intersection(record.destinations) - set(record.hubs)
    for name, position in zip(record.stores, sites.positions(record.stores).tolist(), strict=True):
        if position < 0:
            fields.faults.add(fields.place("stock", written, name), f"{sites.find(name)} Correct it, or drop it.")
        elif name in both:
            message = f"'{excerpt(name)}' is both a source and a destination, so it is unclear which keeps the stock."
            fields.faults.add(fields.place("stock", written, name), f"{message} List it under hubs, or rename one.")
    for key, period in (("initial_stock", 0), ("final_stock", -1)):
        if record.stock_capacity is not None and (numbers := getattr(record, key)) is not None:
            least = numbers.cut(0)[0].reshape(len(record.stores), -1).sum(axis=1)
            room = record.stock_capacity.cut(0)[1].reshape(len(record.stores), -1)[:, period]
            for store in reportable(least > room * (1 + 1e-9)):
                fields.faults.add(
                    fields.place(f"stock of {record.stores[store]}", written, record.stores[store]),
                    f"its {key.replace('_', ' ')} is {brief(least[store])}, and its capacity is {brief(room[store])}. "
                    "Lower the one, or raise the other.",
                )
    if record.lead_periods is not None:
        _check_lead_times(record, fields)


def _check_lead_times(record: Record, fields: Fields) -> None:
    assert record.lead_periods is not None and record.route_periods is not None
    lanes, count = record.lanes, len(record.periods)
    in_time = record.route_periods + record.lead_periods.cut(0)[0] <= count - 1
    firsts = np.unique(lanes, return_index=True)[1]
    for route in firsts[reportable((np.bincount(lanes, in_time) == 0) & record.costs.present[firsts])].tolist():
        fields.faults.add(
            record.place("lead_periods", route),
            f"it is {record.lead_periods[route]}, so nothing could arrive by the last period, {record.periods[-1]}. "
            f"It counts periods, of which there {'is' if count == 1 else 'are'} {count}: {listing(record.periods)}. "
            "Correct it, add periods, or drop the route.",
        )
