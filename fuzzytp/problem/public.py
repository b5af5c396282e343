"""The validated, immutable problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import InputError, Note, counted, excerpt, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.fields import Fields, Lanes, Side, is_sequence, name_of, plain
from fuzzytp.ranking import Ranking
from fuzzytp.routes import Routes

KEYS = (
    *("name", "sense", "rank", "method", "round", "sources", "destinations"),
    *("costs", "routes", "supply", "demand", "capacity", "shortage_cost", "surplus_cost"),
)
AMOUNTS = ("supply", "demand", "capacity")
NUMBERS = ("costs", *AMOUNTS, "surplus_cost", "shortage_cost")
_SENSES = {f"{sense}{ending}": sense for sense in ("min", "max") for ending in ("", "imize", "imise", "imum")}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """Ship from sources to destinations at the least total cost (or, with sense="max", the greatest profit).

    A number is a float, a FuzzyNumber, a list of points, or text in the written notation.

    costs:     a row per source and a number per destination, or an array of shape (m, n) or (m, n, points).
               None, "-" or inf closes a route. `capacity` is laid out alike, with None for no limit.
    routes:    in place of costs, a list of {"from", "to", "cost", "capacity"}. Or a pair of arrays that give
               each route's source and destination by position; costs and capacity then have one entry a route.
    supply, demand: a number per site, or a mapping from names to numbers.
    shortage_cost, surplus_cost: the cost of a unit of unmet demand or unused supply, per site or for all.
    rank, method, round: defaults for solving.
    """

    name: str | None
    sense: Literal["min", "max"]
    sources: tuple[str, ...]
    destinations: tuple[str, ...]
    supply: FuzzyArray
    demand: FuzzyArray
    rank: str | None
    method: str | None
    round: int | None
    notes: tuple[Note, ...]
    # The rest is internal. `costs` and `capacity` hold an entry for each of `routes`.
    origin: str
    routes: Routes
    costs: FuzzyArray
    capacity: FuzzyArray | None
    shortage_cost: FuzzyArray | None
    surplus_cost: FuzzyArray | None

    def __init__(
        self,
        costs: Any = None,
        supply: Any = None,
        demand: Any = None,
        *,
        sources: Sequence[str] | None = None,
        destinations: Sequence[str] | None = None,
        routes: Any = None,
        capacity: Any = None,
        shortage_cost: Any = None,
        surplus_cost: Any = None,
        name: str | None = None,
        sense: str = "min",
        rank: str | None = None,
        method: str | None = None,
        round: int | None = None,
    ) -> None:
        arguments = locals()
        self._fill({key: plain(arguments[key]) for key in KEYS}, Fields("", Cells()), ())

    @classmethod
    def _read(cls, given: Mapping[str, Any], origin: str, cells: Cells, notes: Sequence[Note] = ()) -> Problem:
        """For readers: faults and notes name the file, and join those that `cells` has gathered."""
        problem = object.__new__(cls)
        problem._fill(given, Fields(origin, cells), notes)
        return problem

    def _fill(self, given: Mapping[str, Any], fields: Fields, notes: Sequence[Note]) -> None:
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
        values |= {key: None if array is None else array.frozen() for key, array in arrays.items()}
        values |= {"sources": sources.names, "destinations": destinations.names, "routes": routes}
        vars(self).update(values, origin=fields.origin, notes=(*notes, *fields.cells.notes()))

    def _replace(self, **changes: object) -> Problem:
        problem = object.__new__(Problem)
        vars(problem).update(vars(self), **changes)
        return problem

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.sources), 'source')}, {counted(len(self.destinations), 'destination')}"
        return f"<Problem {self.name!r}: {sizes}>" if self.name else f"<Problem: {sizes}>"

    @property
    def shape(self) -> tuple[int, int]:
        return self.routes.shape

    def cost(self, source: str, destination: str) -> FuzzyNumber | None:
        """A route's unit cost, or None if it is closed."""
        ends = []
        for name, side in (
            (source, Side("source", self.sources)),
            (destination, Side("destination", self.destinations)),
        ):
            if name not in side.names:
                raise InputError(side.find(str(name)))
            ends.append(np.array([side.names.index(name)]))
        route = int(self.routes.find(*ends)[0])
        return self.costs[route] if route >= 0 and self.costs.counts[route] else None

    def _numbers(self, keys: Sequence[str] = NUMBERS) -> dict[str, FuzzyArray]:
        """Those of the named arrays that the problem has."""
        return {key: numbers for key in keys if (numbers := getattr(self, key)) is not None}

    def _ends(self, routes: Ints) -> list[tuple[str, str]]:
        rows, columns = self.routes.ends(routes)
        return [(self.sources[i], self.destinations[j]) for i, j in zip(rows.tolist(), columns.tolist(), strict=True)]

    def _place(self, key: str, position: int) -> str:
        """Names an entry of one of the arrays, for a message."""
        if key in ("costs", "capacity"):
            what = "{} from {} to {}".format(key.removesuffix("s"), *self._ends(np.array([position]))[0])
        else:
            what = f"{key} of {(self.sources if key in ('supply', 'surplus_cost') else self.destinations)[position]}"
        return f"{self.origin}, {what}" if self.origin else what


def decimals_of(value: object) -> int:
    text = name_of(value)
    if not (text.isascii() and text.isdecimal() and len(text) <= 2 and int(text) <= 15):
        raise InputError(f"cannot round to '{excerpt(text)}' decimals. Give a whole number from 0 to 15.")
    return int(text)


def _sense_of(value: object) -> str:
    if (text := name_of(value).lower()) not in _SENSES:
        raise InputError(unknown("sense", text, ["min", "max"]))
    return _SENSES[text]


def _settings(given: Mapping[str, Any], fields: Fields) -> dict[str, object]:
    checks = {
        "name": name_of,
        "sense": _sense_of,
        "rank": lambda value: str(Ranking.named(name_of(value))),
        "method": name_of,
        "round": decimals_of,
    }
    values: dict[str, object] = dict.fromkeys(checks) | {"sense": "min"}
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
