"""Puts the fields that a user gave together as a Record, or says what is wrong with them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import InputError, Note, counted, excerpt, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells
from fuzzytp.problem.fields import Fields, Lanes, Side, is_sequence, name_of, plain
from fuzzytp.problem.record import Record
from fuzzytp.ranking import Ranking
from fuzzytp.routes import Routes

KEYS = (
    *("name", "sense", "rank", "method", "round", "sources", "destinations"),
    *("costs", "routes", "supply", "demand", "capacity", "shortage_cost", "surplus_cost"),
)


_SENSES = {f"{sense}{ending}": sense for sense in ("min", "max") for ending in ("", "imize", "imise", "imum")}


def assemble(given: Mapping[str, Any], origin: str, cells: Cells, notes: Sequence[Note] = ()) -> Record:
    """Faults and notes name the `origin`, and join those that `cells` has gathered."""
    fields = Fields(origin, cells)
    values = _settings(given, fields)
    sources = fields.side("source", given.get("sources"), "supply", given.get("supply"))
    destinations = fields.side("destination", given.get("destinations"), "demand", given.get("demand"))
    routes, costs, capacity = _routes(given, fields, sources, destinations)
    arrays = {
        "costs": costs,
        "capacity": capacity if capacity is not None and any(capacity.kinds) else None,
        "supply": fields.per_site(given["supply"], "supply", sources),
        "demand": fields.per_site(given["demand"], "demand", destinations),
    }
    for key, side in (("shortage_cost", destinations), ("surplus_cost", sources)):
        arrays[key] = None if given.get(key) is None else fields.per_site(given[key], key, side, default=0)
    fields.faults.raise_any()
    values |= {key: array.frozen() for key, array in arrays.items() if array is not None}
    return Record(sources.names, destinations.names, routes, origin=origin, notes=(*notes, *cells.notes()), **values)


def decimals_of(value: object) -> int:
    text = name_of(value)
    if not (text.isascii() and text.isdecimal() and len(text) <= 2 and int(text) <= 15):
        raise InputError(f"cannot round to '{excerpt(text)}' decimals. Give a whole number from 0 to 15.")
    return int(text)


def _sense_of(value: object) -> str:
    if (text := name_of(value).lower()) not in _SENSES:
        raise InputError(unknown("sense", text, ["min", "max"]))
    return _SENSES[text]


def _settings(given: Mapping[str, Any], fields: Fields) -> dict[str, Any]:
    checks = {
        "name": name_of,
        "sense": _sense_of,
        "rank": lambda value: str(Ranking.named(name_of(value))),
        "method": name_of,
        "round": decimals_of,
    }
    values: dict[str, Any] = dict.fromkeys(checks) | {"sense": "min"}
    for key, check in checks.items():
        try:
            if given.get(key) is not None:
                values[key] = check(given[key])
        except InputError as fault:
            fields.faults.add(fields.place(key, given, key), str(fault))
    return values


def _routes(
    given: Mapping[str, Any], fields: Fields, sources: Side, destinations: Side
) -> tuple[Routes, FuzzyArray, FuzzyArray | None]:
    costs, listed, capacity = given.get("costs"), given.get("routes"), given.get("capacity")
    if listed is None:
        routes = Routes((len(sources.names), len(destinations.names)))
        costs = fields.table(costs, "costs", sources, destinations, roles.COST)
        if capacity is not None:
            capacity = fields.table(capacity, "capacity", sources, destinations, roles.CAPACITY)
        return routes, costs, capacity
    if type(listed) is tuple and len(listed) == 2 and all(is_sequence(plain(ends)) for ends in listed):
        rows, columns, lanes = _by_position(listed, costs, capacity, fields, sources, destinations)
    else:
        for key in ("costs", "capacity"):
            if given.get(key) is not None:
                raise fields.fault(key, given[key], f"both routes and {key} are given. Put each {key} in its route.")
        lanes = listed if isinstance(listed, Lanes) else fields.lanes(listed)
        rows = fields.positions(lanes.sources, sources, lanes.place)
        columns = fields.positions(lanes.destinations, destinations, lanes.place)
    routes, order = fields.routes(rows, columns, sources, destinations, lanes.place)
    return routes, lanes.costs.take(order), None if lanes.capacity is None else lanes.capacity.take(order)


def _by_position(
    pair: tuple[Any, Any], costs: Any, capacity: Any, fields: Fields, sources: Side, destinations: Side
) -> tuple[Ints, Ints, Lanes]:
    rows, columns = map(np.asarray, pair)
    for ends, side in ((rows, sources), (columns, destinations)):
        if ends.dtype.kind not in "iu" or ends.ndim != 1 or np.any((ends < 0) | (ends >= len(side.names))):
            raise fields.fault(
                "routes", None, f"give each {side.noun} as a whole number from 0 to {len(side.names) - 1}."
            )
    for key, values in (("routes", columns), ("costs", costs), ("capacity", rows if capacity is None else capacity)):
        if not is_sequence(values) or len(values) != len(rows):
            raise fields.fault(key, None, f"give one entry for each of the {counted(len(rows), 'route')}.")

    def place(position: int) -> str:
        return f"route {position + 1}"

    capacity = None if capacity is None else fields.flat(capacity, place, roles.CAPACITY)
    lanes = Lanes((), (), fields.flat(costs, place, roles.OPTIONAL), capacity, place)
    return rows.astype(np.int64), columns.astype(np.int64), lanes
