"""Someone's plan for a known problem: a bare or labelled table, a list of shipments, or our own JSON."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import InputError, Note, counted, printable, reportable
from fuzzytp.models.verification import Proposal
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells
from fuzzytp.problem.fields import Fields, Side, is_sequence, name_of, plain
from fuzzytp.problem.public import Problem
from fuzzytp.readers import labels
from fuzzytp.readers.containers import structured
from fuzzytp.readers.containers.sheet import Row, Sheet, is_figure, is_word
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading, from_sheet, structured_text
from fuzzytp.readers.records import Records, route_records
from fuzzytp.readers.tables.trimming import is_data

_LEFT_OVER = {"dummy", "unused", "unmet", "unused supply", "unmet demand", "slack", "surplus", "shortage"}
#: What a saved result says of how it was solved.
SETTINGS = ("rank", "rank_amounts", "round", "sense")


def read_plan(source: Source, problem: Problem, reading: Reading) -> tuple[Proposal, dict[str, Any]]:
    """The plan and, from a saved result, the settings that it was solved with."""
    text = structured_text(source, reading)
    if text is None:
        return from_sheet(
            source, reading, partial(_from_sheet, problem=problem, mark=reading.mark), preferred="shipments"
        ), {}
    document = structured.parse(text.read(), source.name)
    if not isinstance(document, Mapping):
        return from_values(document, problem, source.name), {}
    keyed = {key.lower(): value for key, value in document.items()}
    if keyed.get("model", "ranked") != "ranked":
        raise InputError(
            f"{source.name}: this is a result of the {name_of(keyed['model'])} "
            "model, and only ranked plans can be checked."
        )
    settings = {key: name_of(keyed[key]) for key in SETTINGS if keyed.get(key) is not None}
    return from_values(keyed.get("shipments", keyed.get("plan")), problem, source.name), settings


def from_values(plan: Any, problem: Problem, origin: str = "") -> Proposal:
    """From a table of amounts, a result of `solve`, or a list of shipments as mappings or named tuples."""
    plan = plan.get("shipments") if isinstance(plan, Mapping) else getattr(plan, "shipments", plan)
    reader, plan = _Reader(problem, Fields(origin, Cells())), plain(plan)
    fields = reader.fields
    if not is_sequence(plan):
        raise fields.fault("plan", None, "give a table of amounts, or shipments like [{from: S1, to: D2, amount: 5}].")
    entries = [entry._asdict() if hasattr(entry, "_asdict") else entry for entry in plan]
    if not all(isinstance(entry, Mapping) for entry in entries):
        numbers = fields.table(plan, "plan", *reader.sides, roles.OPTIONAL)
        rows, columns = np.divmod(np.arange(len(numbers)), len(problem.destinations))
        return reader.proposal(rows, columns, numbers, lambda k: fields.place(f"plan, row {rows[k] + 1}"))

    def place(position: int) -> str:
        return fields.place(f"shipment {position + 1}", plan, position)

    def values(words: frozenset[str]) -> list[Any]:
        return [
            next((value for key, value in entry.items() if labels.plain(str(key)) in words), "") for entry in entries
        ]

    for position, entry in enumerate(entries):
        for key in filter(is_figure, map(str, entry)):  # YAML splits {amount: 1,000} at the comma
            fields.faults.add(place(position), f"{key} stands alone. Write amounts without a thousands separator.")
    numbers = fields.cells.values(values(labels.AMOUNT), place, roles.AMOUNT)
    return reader.listed(list(map(name_of, values(labels.FROM))), list(map(name_of, values(labels.TO))), numbers, place)


class _Reader:
    def __init__(self, problem: Problem, fields: Fields) -> None:
        self.fields, self.sides = fields, (Side("source", problem.sources), Side("destination", problem.destinations))

    def sites(self, names: Sequence[str], axis: int, place: Callable[[int], str]) -> Ints:
        """Each name's position, or −1 for a dummy or a total. Our own CSV guards some names; see `spreadsheets`."""
        side = self.sides[axis]
        known = {guard + printable(name): site for guard in ("'", "") for site, name in enumerate(side.names)}
        found = np.array([known.get(printable(name), -1) for name in names], np.int64)
        for position in np.flatnonzero(found < 0).tolist():
            name = names[position]
            if not (
                labels.plain(name) in _LEFT_OVER
                or labels.margin(name)
                or labels.is_total(name)
                or self.fields.faults.overflowing
            ):
                self.fields.faults.add(place(position), f"{side.find(name)} Use the problem's names.")
        return found

    def listed(
        self, sources: list[str], destinations: list[str], numbers: FuzzyArray, place: Callable[[int], str]
    ) -> Proposal:
        return self.proposal(self.sites(sources, 0, place), self.sites(destinations, 1, place), numbers, place)

    def proposal(
        self, rows: Ints, columns: Ints, numbers: FuzzyArray, place: Callable[[int], str], *notes: Note
    ) -> Proposal:
        is_real = (rows >= 0) & (columns >= 0)
        fields, real = self.fields, np.flatnonzero(is_real)
        for position in reportable(is_real & (numbers.counts > 1)):
            fields.faults.add(
                place(position), f"{numbers[position]} is fuzzy, and only a crisp plan can be checked. Write its rank."
            )
        fields.routes(rows[real], columns[real], *self.sides, lambda k: place(int(real[k])))  # finds repeats
        fields.faults.raise_any()
        used = real[numbers.points[real, 0] != 0]
        return Proposal(rows[used], columns[used], numbers.points[used, 0], (*notes, *fields.cells.decimals.notes))


def _from_sheet(sheet: Sheet, problem: Problem, mark: str | None) -> Proposal:
    first = sheet.rows[0].cells() if sheet.rows else []
    if len(sheet.rows) == 1 and first[:3] == ["source", "destination", "amount"]:
        return from_values([], problem)  # our own list, when nothing is shipped
    found = route_records(sheet)
    if (
        not found
        and len(first) == 3
        and first[0] in problem.sources
        and first[1] in problem.destinations
        and is_word(first[1])
    ):
        found = Records(sheet, ["from", "to", "amount"], sheet.rows), 0, 1
    if not found:
        return _from_table(sheet, problem, mark)
    records, source, destination = found
    positions = records.find_number(labels.AMOUNT, bare=False) or records.find_loosely(labels.AMOUNT)
    records.find_loosely(labels.COST)
    positions = positions or sorted(records.unread)
    if len(positions) != 1:
        raise InputError(f"{sheet.name}: it is unclear which column holds the shipments. Head it amount.")
    reader = _Reader(problem, Fields(sheet.name, records.reader(mark, positions)))
    numbers = records.numbers(reader.fields.cells, positions, roles.OPTIONAL)
    return reader.listed(records.names(source), records.names(destination), numbers, records.place)


def _without_index(sheet: Sheet, problem: Problem) -> Sheet:
    """Drop a first row or column that is too many and merely counts 0, 1, 2 or 1, 2, 3."""
    (height, width), rows = problem.shape, sheet.rows

    def counts(cells: list[str], names: tuple[str, ...]) -> bool:
        return len(cells) == len(names) and set(cells) != set(names) and labels.is_numbering(cells)

    if len(rows) == height + 1 and counts(rows[0].cells()[rows[0].indent : rows[0].filled], problem.destinations):
        rows = rows[1:]
    if all(row.width == width + 1 for row in rows) and counts([row.cells()[0] for row in rows], problem.sources):
        rows = [Row(row.number, row.between(1, row.width)) for row in rows]
    return sheet._replace(rows=rows)


def _header_and_rows(sheet: Sheet, problem: Problem) -> tuple[list[str], list[Row]]:
    """The names above a table of amounts, if it has any, and its rows."""
    sources, destinations = set(problem.sources), set(problem.destinations)
    for position, row in enumerate(sheet.rows):
        cells = row.cells()[: row.filled]
        if is_data(row) and not (destinations <= set(cells) and len(sheet.rows) - position > len(sources)):
            break
        if destinations.intersection(cells) or (
            len(cells) >= len(destinations) > 1 and position + 1 < len(sheet.rows) and is_data(sheet.rows[position + 1])
        ):
            return cells, [row for row in sheet.rows[position + 1 :] if is_data(row) or row.cells()[0] in sources]
    return [], [row for row in sheet.rows if is_data(row) or row.cells()[0] in sources]


def _from_table(sheet: Sheet, problem: Problem, mark: str | None) -> Proposal:
    """Names may come in any order. Without names, one more row or column is a dummy or the totals."""
    (height, width), (header, rows) = problem.shape, _header_and_rows(_without_index(sheet, problem), problem)
    table, reader = (
        [row.cells() for row in rows],
        _Reader(problem, Fields(sheet.name, sheet.reader(mark, lambda: (row.text for row in rows)))),
    )
    has_corner = (
        bool(header) and header[0] not in problem.destinations and (labels.is_corner(header[0]) or len(header) > width)
    )
    named = has_corner or any(is_word(cells[0]) for cells in table)
    widest = max((row.filled for row in rows), default=0) - named
    if not table or not (named or height <= len(table) <= height + 1) or widest > max(len(header), width + 1):
        raise InputError(
            f"{sheet.name}: the plan has {counted(len(table), 'row')} "
            f"and {counted(widest, 'column')}, and the problem is "
            f"{height} by {width}. Write an amount, 0 or - for each route, or list from, to and amount."
        )
    notes = list(sheet.notes)
    if (not named and len(table) > height) or (not header and widest > width):
        notes.append(
            Note(
                "plan-margins",
                f"{sheet.name}: the extra last row or column was taken for totals or a dummy, and left out.",
            )
        )
    sources = (
        [name_of(cells[0]) or "total" * (k >= height) for k, cells in enumerate(table)] if named else problem.sources
    )
    destinations = [name_of(name) or "total" for name in header[has_corner:]] if header else problem.destinations
    row_sites = reader.sites(sources, 0, lambda k: sheet.place(rows[k]))
    column_sites = reader.sites(destinations, 1, lambda k: f"{sheet.name}, heading {k + 1}")
    kept_rows, kept_columns = np.flatnonzero(row_sites >= 0), np.flatnonzero(column_sites >= 0)
    for row in kept_rows.tolist():
        if (count := len(table[row]) - named) <= kept_columns.max(initial=-1):
            message = (
                f"it has {counted(count, 'amount')} for {counted(len(kept_columns), 'destination')}. "
                "Write 0 or - for none."
            )
            reader.fields.faults.add(sheet.place(rows[row]), message)
    reader.fields.faults.raise_any()
    down, across = np.repeat(kept_rows, len(kept_columns)), np.tile(kept_columns, len(kept_rows))

    def place(position: int) -> str:
        return f"{sheet.place(rows[down[position]])}, column {destinations[across[position]]}"

    texts = [table[row][named + column] for row, column in zip(down.tolist(), across.tolist(), strict=True)]
    numbers = reader.fields.cells.values(["" if text == "." else text for text in texts], place, roles.OPTIONAL)
    return reader.proposal(row_sites[down], column_sites[across], numbers, place, *notes)
