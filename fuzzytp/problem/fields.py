"""Lists, mappings and arrays, as users write them, to the arrays of a problem."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzytp import limits
from fuzzytp.arrays import Ints
from fuzzytp.errors import MOST_FAULTS, InputError, counted, did_you_mean, excerpt, reportable, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells, Role, as_text
from fuzzytp.routes import Routes

ROUTE_KEYS = ("from", "to", "cost", "capacity")


class Lanes(NamedTuple):
    """Routes by the names of their ends, in any order. `place` says where one was written."""

    sources: Sequence[str]
    destinations: Sequence[str]
    costs: FuzzyArray
    capacity: FuzzyArray | None
    place: Callable[[int], str]


class NamedAmounts(NamedTuple):
    """Amounts that a reader took from a file of their own."""

    names: Sequence[str]
    amounts: FuzzyArray


class Side(NamedTuple):
    """The sources or the destinations."""

    noun: str
    names: tuple[str, ...]

    def find(self, name: str) -> str:
        if not name:
            return f"the {self.noun} is empty."
        return f"'{excerpt(name)}' is not a {self.noun}.{did_you_mean(name, self.names[:20_000])}"


def name_of(value: object) -> str:
    """Without stray spaces, and with accents in one form: a Mac and a PC spell ö in different ways."""
    return unicodedata.normalize("NFC", " ".join(as_text(value).split()))


def is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple | range | FuzzyArray) or (isinstance(value, np.ndarray) and value.ndim > 0)


def plain(value: Any) -> Any:
    """Anything array-like, such as a data frame, as a numpy array."""
    return np.asarray(value) if hasattr(value, "__array__") and not isinstance(value, np.ndarray) else value


class Fields:
    """Converts the fields of one problem. Lists and mappings that a reader made know their `lines`."""

    def __init__(self, origin: str, cells: Cells) -> None:
        self.origin, self.cells, self.faults = origin, cells, cells.faults

    def place(self, what: str, container: object = None, key: object = None) -> str:
        line = getattr(container, "lines", {}).get(key) or getattr(container, "line", None)
        return ", ".join(filter(None, [self.origin, line and f"line {line}", what]))

    def fault(self, what: str, container: object, message: str) -> InputError:
        return InputError(f"{self.place(what, container)}: {message}")

    def side(self, noun: str, given: Any, key: str, amounts: Any) -> Side:
        """Names come from their own list, or else from a mapping of amounts, or else are S1.., D1..."""
        if isinstance(amounts, NamedAmounts):
            amounts = dict.fromkeys(amounts.names)
        if not (is_sequence(amounts) or isinstance(amounts, Mapping)) or not len(amounts):
            raise self.fault(key, amounts, f"{_found(amounts)}. Give an amount for each {noun}, like [16, 20].")
        if isinstance(amounts, list) and len(amounts) == 1 and re.fullmatch(r"[\d.]+(?: +[\d.]+){2,}", str(amounts[0])):
            raise self.fault(key, amounts, f"{excerpt(amounts[0])} has no commas. Put them between the amounts.")
        if len(amounts) > limits.SITES:
            raise self.fault(key, amounts, f"{len(amounts):,} sites are above the limit of {limits.SITES:,}.")
        if given is None and not isinstance(amounts, Mapping):
            return Side(noun, tuple(f"{noun[0].upper()}{k + 1}" for k in range(len(amounts))))
        if given is not None and not is_sequence(given):
            raise self.fault(f"{noun}s", given, f"{_found(given)}. Write a list of names, like [Pune, Nashik].")
        written, seen = amounts if given is None else given, dict[str, int]()
        for position, value in enumerate(written):
            name = "" if value is None or is_sequence(value) or isinstance(value, Mapping) else name_of(value)
            place = self.place(f"{noun} {position + 1}", written, position)
            if not name:
                self.faults.add(place, f"{_found(value)}. Write a name, such as Pune.")
            elif seen.setdefault(name, position) != position:
                self.faults.add(place, f"'{excerpt(name)}' is also {noun} {seen[name] + 1}. Rename one of them.")
        if not len(written):
            self.faults.add(self.place(f"{noun}s", written), "the list is empty. Fill it in, or leave it out.")
        self.faults.raise_any()
        return Side(noun, tuple(seen))

    def per_site(self, values: Any, key: str, side: Side, default: object = None) -> FuzzyArray:
        """From a list or a mapping. With a `default`, a mapping may omit sites and one number serves all."""
        keys: Sequence[object] = range(len(side.names))
        written = values
        if isinstance(values, NamedAmounts):
            order = self._keys_in_order({name: name for name in values.names}, key, side, required=True)
            position = {name: position for position, name in enumerate(values.names)}
            return values.amounts.take(np.array([position[name] for name in order]))
        if isinstance(values, Mapping):
            keys = self._keys_in_order(values, key, side, required=default is None)
            values = [values.get(name, default) for name in keys]
        elif default is not None and not is_sequence(values):
            values = [values] * len(side.names)
        if len(values) != len(side.names):
            message = f"it has {counted(len(values), 'value')} for {counted(len(side.names), side.noun)}."
            raise self.fault(key, written, f"{message} Give one for each.")
        return self.flat(values, lambda k: self.place(f"{key} of {side.names[k]}", written, keys[k]), roles.AMOUNT)

    def _keys_in_order(self, values: Mapping[Any, Any], key: str, side: Side, required: bool) -> list[Any]:
        keys, known = {name_of(name): name for name in values}, set(side.names)
        for name in [name for name in keys if name not in known][: MOST_FAULTS + 1]:
            self.faults.add(self.place(key, values, keys[name]), side.find(name))
        if required and not self.faults:
            for name in [name for name in side.names if name not in keys][: MOST_FAULTS + 1]:
                self.faults.add(self.place(key, values), f"{side.noun} '{excerpt(name)}' is missing. Add it.")
        self.faults.raise_any()
        return [keys.get(name) for name in side.names]

    def flat(self, values: Any, place: Callable[[int], str], role: Role) -> FuzzyArray:
        """Numbers from a list, or from an array of values or of points."""
        if isinstance(values, FuzzyArray):
            return values
        if not (isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and values.ndim <= 2 and values.size):
            return self.cells.values(values, place, role)
        points = np.array(
            np.ma.filled(values.astype(float), np.inf) if np.ma.isMA(values) else values, float, order="C"
        )
        numbers = FuzzyArray.uniform(points.reshape(len(points), -1)[:, :255])
        odd = numbers.doubtful()
        if len(odd) and role.blank is None:
            closed = (numbers.points[odd] == np.inf).all(axis=1)
            counts = numbers.counts.copy()
            counts[odd[closed]], numbers.points[odd[closed]] = 0, 0
            numbers, odd = FuzzyArray(numbers.points, counts), odd[~closed]
        # The notation says what is wrong with the odd ones, or finds that they end in a height.
        self.cells.values(values[odd[: MOST_FAULTS + 1]], lambda k: place(int(odd[k])), role)
        return self.cells.values(values, place, role) if len(odd) and not self.faults else numbers

    def table(self, rows: Any, key: str, sources: Side, destinations: Side, role: Role) -> FuzzyArray:
        """A row per source and a cell per destination, in reading order."""
        if isinstance(rows, FuzzyArray):
            return rows
        height, width = len(sources.names), len(destinations.names)
        if not is_sequence(rows):
            raise self.fault(key, rows, f"{_found(rows)}. Write a row for each source, like [[4, 6], [5, 3]].")
        if len(rows) != height:
            message = f"it has {counted(len(rows), 'row')} for {counted(height, 'source')}."
            raise self.fault(key, rows, f"{message} Write a row for each source, in the order of the supplies.")
        for position, row in enumerate(rows[:1] if isinstance(rows, np.ndarray) and rows.ndim > 1 else rows):
            if not is_sequence(row) or len(row) != width:
                found = (
                    f"it has {counted(len(row), 'value')}"
                    if is_sequence(row)
                    else f"{excerpt(as_text(row))} is no list"
                )
                self.faults.add(
                    self.place(f"{key}, row {position + 1} ({sources.names[position]})", rows, position),
                    f"{found}, for {counted(width, 'destination')}. Write one for each, and null where there is none.",
                )
        self.faults.raise_any()
        if height * width > limits.CELLS:
            raise self.fault(key, rows, f"{height * width:,} cells are above the limit of {limits.CELLS:,}.")

        def place(position: int) -> str:
            row, column = divmod(position, width)
            return self.place(
                f"{key}, row {row + 1} ({sources.names[row]}), column {destinations.names[column]}", rows[row], column
            )

        if isinstance(rows, np.ndarray) and rows.ndim > 1:
            return self.flat(rows.reshape(height * width, *rows.shape[2:]), place, role)
        return self.cells.runs((roles.JOIN.join(map(as_text, row)) for row in rows), height * width, place, role)

    def lanes(self, entries: Any) -> Lanes:
        """From a list of {from, to, cost, capacity}."""
        example = "Write each route like {from: Pune, to: Mumbai, cost: 4..9}."
        if not is_sequence(entries) or not len(entries):
            raise self.fault("routes", entries, f"{_found(entries)}. {example}")

        def place(position: int) -> str:
            return self.place(f"route {position + 1}", entries, position)

        columns: dict[str, list[Any]] = {key: [] for key in ROUTE_KEYS}
        for position, entry in enumerate(entries):
            if self.faults.overflowing:
                break
            if not isinstance(entry, Mapping):
                self.faults.add(place(position), f"{_found(entry)}. {example}")
                continue
            lane = {str(key).strip().lower(): value for key, value in entry.items()}
            strays = [key for key in lane if key not in columns]
            for key in strays:
                self.faults.add(place(position), unknown("key", key, ROUTE_KEYS))
            if len(lane) < len(entry):
                self.faults.add(place(position), "a key is repeated in another case. Keep one of the two.")
            for key, values in columns.items():
                values.append(lane.get(key))
                if key not in lane and key != "capacity" and not strays:
                    self.faults.add(place(position), f"the key '{key}' is missing. {example}")
        self.faults.raise_any()
        costs, capacity = (
            self.cells.values(columns[key], lambda k, key=key: f"{place(k)}, {key}", role)  # type: ignore[misc]
            for key, role in (("cost", roles.OPTIONAL), ("capacity", roles.CAPACITY))
        )
        return Lanes(list(map(name_of, columns["from"])), list(map(name_of, columns["to"])), costs, capacity, place)

    def positions(self, names: Sequence[str], side: Side, place: Callable[[int], str]) -> Ints:
        index = {name: position for position, name in enumerate(side.names)}
        found = np.fromiter((index.get(name, -1) for name in names), np.int64, len(names))
        strays: dict[str, int] = {}
        for position in np.flatnonzero(found < 0).tolist():
            if strays.setdefault(names[position], position) == position and not self.faults.overflowing:
                self.faults.add(place(position), f"{side.find(names[position])} Correct it, or give it an amount.")
        return found

    def routes(
        self, rows: Ints, columns: Ints, sources: Side, destinations: Side, place: Callable[[int], str]
    ) -> tuple[Routes, Ints]:
        """The routes in their standard order, and where each stood in the list."""
        self.faults.raise_any()
        cells = rows * len(destinations.names) + columns
        order = np.argsort(cells, kind="stable")
        for twin in reportable(np.diff(cells[order]) == 0):
            first, second = order[twin : twin + 2].tolist()
            ends = f"{sources.names[rows[first]]} to {destinations.names[columns[first]]}"
            self.faults.add(place(second), f"the route {ends} is also at {place(first)}. Keep one of the two.")
        return Routes((len(sources.names), len(destinations.names)), cells[order]), order


def _found(value: Any) -> str:
    empty = not len(value) if is_sequence(value) or isinstance(value, str | Mapping) else value is None
    return "this is empty" if empty else f"{excerpt(as_text(value))} does not fit here"
