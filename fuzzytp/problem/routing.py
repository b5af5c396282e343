"""The fields that have an entry for each route: tables, a list of routes, or ends given by position."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import Faults, Note, counted, did_you_mean, excerpt, reportable, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Role
from fuzzytp.problem.fields import Fields, Side, found_instead, is_sequence, names_of, plain
from fuzzytp.problem.objectives import PREFIX, key_of
from fuzzytp.problem.record import Labels
from fuzzytp.problem.sites import is_by_name
from fuzzytp.routes import Routes

#: A route's numbers: each one's field, its key in a listed route, and its role.
NUMBERS = {
    "costs": ("cost", roles.OPTIONAL),
    "capacity": ("capacity", roles.CAPACITY),
    "minimum": ("minimum", roles.EXTRA),
    "fixed_cost": ("fixed_cost", roles.EXTRA),
    "load": ("load", roles.EXTRA),
}
LABELS = ("mode", "product")
ROUTE_KEYS = ("from", "to", *(key for key, _ in NUMBERS.values()), *LABELS)
_EXAMPLE = "Write each route like {from: Pune, to: Mumbai, cost: 4..9}."


class Lanes(NamedTuple):
    """Routes by the names of their ends, in any order. `place` says where one was written.

    `left_out` is for a lane list, whose labels may be mere remarks. It gives the notes on its columns, given the
    labels that turn out to play no part.
    """

    sources: Sequence[str]
    destinations: Sequence[str]
    numbers: dict[str, FuzzyArray]
    labels: dict[str, list[str]]
    place: Callable[[int], str]
    left_out: Callable[[list[str]], list[Note]] | None = None


class Routing(NamedTuple):
    """The routes in their standard order, and their numbers. Modes and products are positions, with −1 for none.

    `tags` are the further fields that hold names.
    """

    routes: Routes
    numbers: dict[str, FuzzyArray]
    modes: Ints | None = None
    products: Ints | None = None
    tags: Mapping[str, Labels] = MappingProxyType({})
    periods: Ints | None = None


def is_by_position(listed: Any) -> bool:
    return type(listed) is tuple and len(listed) == 2 and all(is_sequence(plain(ends)) for ends in listed)


def is_table(values: Any) -> bool:
    return is_sequence(values) or is_by_name(values)


def role_of(key: str) -> Role:
    """For one of NUMBERS, or an objective."""
    return NUMBERS[key][1] if key in NUMBERS else roles.OPTIONAL


def _objectives_in(given: Mapping[str, Any]) -> list[str]:
    return [key for key in given if key.startswith(PREFIX)]


def from_tables(given: Mapping[str, Any], fields: Fields, sources: Side, destinations: Side) -> Routing:
    """One number may stand for a whole table of minimums, fixed costs or loads."""
    routes, numbers = Routes((len(sources.names), len(destinations.names))), {}
    main = "fixed_cost" if given.get("costs") is None and is_table(given.get("fixed_cost")) else "costs"
    numbers[main] = fields.table(given.get(main), main, sources, destinations, roles.COST)
    for key, (_, role) in NUMBERS.items():
        if key != main and (values := given.get(key)) is not None:
            if role is roles.EXTRA and not is_table(values):
                is_open = np.flatnonzero(numbers[main].present)
                one = fields.flat([values], partial(lambda key, _: fields.place(key, given, key), key), role)
                numbers[key] = one.take(0 * is_open).placed(is_open, routes.size)
            else:
                numbers[key] = fields.table(values, key, sources, destinations, role)
    for key in _objectives_in(given):
        if given[key] is not None:
            numbers[key] = fields.table(given[key], key.removeprefix(PREFIX), sources, destinations, role_of(key))
    return Routing(routes, numbers)


def by_position(given: Mapping[str, Any], fields: Fields, senders: Side, receivers: Side) -> Routing:
    rows, columns = map(np.asarray, given["routes"])
    for ends, side in ((rows, senders), (columns, receivers)):
        if ends.dtype.kind not in "iu" or ends.ndim != 1 or np.any((ends < 0) | (ends >= len(side.names))):
            raise fields.fault(
                "routes", None, f"give each {side.noun} as a whole number from 0 to {len(side.names) - 1}."
            )
    needed = "costs" if given.get("fixed_cost") is None else "fixed_cost"
    listed: dict[str, Any] = {
        key: given.get(key) for key in (*NUMBERS, *_objectives_in(given)) if key == needed or given.get(key) is not None
    }
    for key, values in {"routes": columns, **listed}.items():
        if not is_sequence(values) or len(values) != len(rows):
            raise fields.fault(key, None, f"give one entry for each of the {counted(len(rows), 'route')}.")

    def place(position: int) -> str:
        return f"route {position + 1}"

    numbers = {key: fields.flat(values, place, role_of(key)) for key, values in listed.items()}
    lanes = Lanes((), (), numbers, {}, place)
    return _in_order(fields.faults, lanes, (rows.astype(np.int64), columns.astype(np.int64)), (senders, receivers), {})


def lanes_of(given: Mapping[str, Any], fields: Fields, tags: Sequence[str]) -> Lanes:
    """From a reader's Lanes, or a list of mappings. `tags` are the further fields that hold names."""
    for field in (*NUMBERS, *_objectives_in(given)):
        if given.get(field) is not None:
            key = field.removeprefix(PREFIX)
            raise fields.fault(key, given[field], f"both routes and {key} are given. Put each {key} in its route.")
    entries = given["routes"]
    if isinstance(entries, Lanes):
        return entries
    if not is_sequence(entries) or not len(entries):
        raise fields.fault("routes", entries, f"{found_instead(entries)}. {_EXAMPLE}")

    def place(position: int, key: str = "") -> str:
        return fields.place(f"route {position + 1}", entries, position) + (key and f", {key}")

    further = {field: (key_of(field.removeprefix(PREFIX)), role_of(field)) for field in _objectives_in(given)}
    columns = _columns(entries, (*ROUTE_KEYS, *tags, *(key for key, _ in further.values())), fields.faults, place)
    numbers = {
        field: fields.cells.values(columns[key], partial(place, key=key), role)
        for field, (key, role) in (NUMBERS | further).items()
        if key in columns
    }
    labels = {key: names_of(columns[key]) for key in (*LABELS, *tags) if key in columns}
    return Lanes(names_of(columns["from"]), names_of(columns["to"]), numbers, labels, place)


def _columns(
    entries: Sequence[Any], known: Sequence[str], faults: Faults, place: Callable[[int], str]
) -> dict[str, list[Any]]:
    """The values under each key that any route has. Routes with the same keys are checked once."""
    columns: dict[str, list[Any]] = {}
    targets: dict[tuple[Any, ...], list[list[Any]]] = {}
    for position, entry in enumerate(entries):
        if not (type(entry) is dict or isinstance(entry, Mapping)):
            faults.add(place(position), f"{found_instead(entry)}. {_EXAMPLE}")
        elif (written := tuple(entry)) not in targets:
            keys = [str(key).strip().lower().replace(" ", "_").replace("-", "_") for key in written]
            keys = ["mode" if key == "carrier" and not ("mode" in keys and key in known) else key for key in keys]
            for fault in _faults_in(keys, known):
                faults.add(place(position), fault)
            if not faults:
                fresh = {key: [0 if key == "cost" else None] * len(entries) for key in keys if key not in columns}
                columns |= fresh
                targets[written] = [columns[key] for key in keys]
        if faults.overflowing:
            break
        if not faults:
            for column, value in zip(targets[written], entry.values(), strict=True):
                column[position] = value
    faults.raise_any()
    return {"cost": [0] * len(entries)} | columns


def _faults_in(keys: list[str], known: Sequence[str]) -> list[str]:
    faults = [
        unknown("key", key, known)
        + f" Or {'add periods, or ' * (key in ('period', 'lead_time'))}list it under objectives or fields."
        for key in keys
        if key not in known
    ]
    needed = () if faults else ("from", "to") if "fixed_cost" in keys else ("from", "to", "cost")
    if len(set(keys)) < len(keys):
        faults.append("a key is repeated in another case, or as both mode and carrier. Keep one of the two.")
    return faults + [f"the key '{key}' is missing. {_EXAMPLE}" for key in needed if key not in keys]


def by_name(faults: Faults, lanes: Lanes, sides: tuple[Side, Side], labels: dict[str, Side]) -> Routing:
    """`sides` are the senders and the receivers, and `labels` the known modes and products."""

    def positions(names: Sequence[str], side: Side, fault: Callable[[str], str]) -> Ints:
        found, reported = side.positions(names), set()
        for position in np.flatnonzero(found < 0).tolist():
            if names[position] not in reported and not faults.overflowing and (message := fault(names[position])):
                faults.add(lanes.place(position), message)
            reported.add(names[position])
        return found

    def unknown_end(side: Side, other: Side, name: str) -> str:
        if not name:
            return f"the {side.noun} is empty. Write it in each row."
        if name in other.names:
            return (
                f"'{excerpt(name)}' is not a {side.noun}, but a {other.noun}. If goods may pass through it, list it "
                "under hubs (--hubs FILE), or pass --hubs all. If not, turn the route round."
            )
        ends = dict.fromkeys(end for end in (*lanes.sources[:20_000], *lanes.destinations[:20_000]) if end != name)
        advice = did_you_mean(name, ends, cutoff=0.75)
        found = f"'{excerpt(name)}' is not a {side.noun}.{advice}" if advice else side.find(name)
        amount = "supply" if side.noun == "source" else "demand"
        return f"{found} Correct it, or give it a {amount}. A hub needs none, but routes must lead both in and out."

    rows = positions(lanes.sources, sides[0], partial(unknown_end, *sides))
    columns = positions(lanes.destinations, sides[1], partial(unknown_end, *sides[::-1]))
    found = {
        key: positions(lanes.labels[key], side, partial(_unknown_label, side))
        for key, side in labels.items()
        if key in lanes.labels
    }
    return _in_order(faults, lanes, (rows, columns), sides, found)


def _unknown_label(side: Side, name: str) -> str:
    remedy = (
        "give the supplies and demands for each product" if side.noun == "product" else f"list it under {side.noun}s"
    )
    return name and f"{side.find(name)} Correct it, or {remedy}."


def _in_order(
    faults: Faults, lanes: Lanes, ends: tuple[Ints, Ints], sides: tuple[Side, Side], labels: dict[str, Ints]
) -> Routing:
    faults.raise_any()
    (rows, columns), (senders, receivers) = ends, (side.names for side in sides)
    cells = rows * len(receivers) + columns
    keys = [*labels.values()][::-1]
    order = np.lexsort([*keys, cells]) if keys else np.argsort(cells, kind="stable")
    for twin in reportable(np.logical_and.reduce([np.diff(key[order]) == 0 for key in (cells, *keys)])):
        first, second = order[twin : twin + 2].tolist()
        remedy = "Keep one of the two, or give each its own mode."
        if (named := lanes.labels.get("product")) and named[first] != named[second]:
            remedy = "They differ in product, so give the supplies and demands a column headed product too."
        route = f"{senders[rows[first]]} to {receivers[columns[first]]}"
        faults.add(lanes.place(second), f"the route {route} is also at {lanes.place(first)}. {remedy}")
    modes, products = (labels[key][order] if key in labels and labels[key].max() >= 0 else None for key in LABELS)
    numbers = {key: values.take(order) for key, values in lanes.numbers.items()}
    sides_of = {
        key: Side(key, tuple(filter(None, dict.fromkeys(own))))
        for key, own in lanes.labels.items()
        if key not in LABELS
    }
    tags = {key: Labels(side.names, side.positions(lanes.labels[key])[order]) for key, side in sides_of.items()}
    return Routing(Routes((len(senders), len(receivers)), cells[order]), numbers, modes, products, tags)
