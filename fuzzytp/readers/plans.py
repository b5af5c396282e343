"""Someone's plan for a known problem: a bare or labelled table, a list of shipments, or our own JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import InputError, Note, counted
from fuzzytp.models.verify.violations import Proposal
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.cells import Cells
from fuzzytp.problem import calendar, frames
from fuzzytp.problem.fields import Fields, is_sequence, name_of, names_of
from fuzzytp.problem.history import spelt_alike
from fuzzytp.problem.record import PLAN_RULES, Record
from fuzzytp.readers.containers import structured
from fuzzytp.readers.containers.sheet import Row, Sheet, is_figure, is_word
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading, from_sheet, structured_text
from fuzzytp.readers.proposals import Details, Matcher
from fuzzytp.readers.records import Records, route_records
from fuzzytp.readers.tables.trimming import is_data

#: What a saved result says of how it was solved.
SETTINGS = ("model", "budget", "rank", "rank_amounts", "round", "confidence", "sense", "criterion_name", *PLAN_RULES)
_CASES = "month", "week", "quarter", "year", "period", "case", "scenario"


def read_plan(source: Source, problem: Record, reading: Reading) -> tuple[Proposal, dict[str, Any]]:
    """The plan and, from a saved result, the settings that it was solved with."""
    text = structured_text(source, reading)
    if text is None:
        return from_sheet(
            source,
            reading._replace(numbers=None),
            partial(_from_sheet, problem=problem, mark=reading.mark),
            preferred="shipments",
        ), {}
    document = structured.parse(text.read(), source.name)
    if not isinstance(document, Mapping):
        return from_values(document, problem, source.name), {}
    keyed = {key.lower(): value for key, value in document.items()}
    settings: dict[str, Any] = {key: name_of(keyed[key]) for key in SETTINGS if keyed.get(key) not in (None, False)}
    settings |= {"opened": keyed["opened"]} if is_sequence(keyed.get("opened")) else {}
    return from_values(keyed if "shipments" in keyed else keyed.get("plan"), problem, source.name), settings


def read_flows(source: Source, problem: Record, reading: Reading) -> dict[str, Proposal]:
    """What was really shipped: a plan for each month or other case that a column names, or else one, named ''."""
    if structured_text(source, reading):
        return {"": read_plan(source, problem, reading)[0]}
    read = partial(_by_case, problem=problem, mark=reading.mark)
    return from_sheet(source, reading._replace(numbers=None), read, preferred="shipments")


def _column_of_periods(records: Records, problem: Record) -> int | None:
    """By its heading, or else by its cells. Those in which goods leave come before those in which they arrive."""
    if not problem.periods:
        return None
    words = list(map(labels.plain, records.headings))
    headed = [k for k, word in enumerate(words) if word in labels.PERIOD]
    others = [k for k, word in enumerate(words) if word in ("year", "day", "date") or not records.has_figures(k)]
    others = [k for k in others if not words[k].startswith("arriv") and words[k] not in labels.FROM | labels.TO]
    known = {*problem.periods}
    fits = (k for k in headed + others if known >= {*calendar.spelt(records.names(k), problem.periods)})
    return next(chain(fits, headed), None)


def _column_of_cases(found: tuple[Records, int, int], problem: Record) -> int | None:
    records, known = found[0], problem.history.cases if problem.history else ()
    columns = [k for k in range(len(records.columns)) if k not in (*found[1:], _column_of_periods(records, problem))]
    headed = (k for k in columns if labels.plain(records.headings[k]) in _CASES)
    others = (k for k in columns if known and labels.plain(records.headings[k]) != "arrives")
    return next(chain(headed, (k for k in others if {*known} >= {*spelt_alike(records.names(k), known)})), None)


def _by_case(sheet: Sheet, problem: Record, mark: str | None) -> dict[str, Proposal]:
    if not (found := route_records(sheet)):
        return {"": _from_sheet(sheet, problem, mark)}
    records, column, cases = found[0], _column_of_cases(found, problem), dict[str, list[int]]()
    known = problem.history.cases if problem.history else ()
    names = [""] * len(records.rows) if column is None else spelt_alike(records.names(column), known)
    for row, name in enumerate(names):
        if column is not None and not name:
            raise InputError(f"{records.place(row)}: its {records.headings[column]} is empty. Fill that in.")
        if not labels.is_total(name):
            cases.setdefault(name, []).append(row)

    def of_rows(rows: list[int]) -> Proposal:
        own = Records(sheet, records.headings, [records.rows[row] for row in rows], prose=False)
        own.unread.difference_update({column})
        return _from_records(own, *found[1:], problem, mark, adds_up=True)

    return {name: of_rows(rows) for name, rows in cases.items()}


def from_values(plan: Any, problem: Record, origin: str = "") -> Proposal:
    """From a table of amounts, a result of `solve`, or a list of shipments as mappings or named tuples."""
    if not frames.is_pandas(plan):
        plan = part_of(plan, "fuzzy_plan") if part_of(plan, "model") == "fully-fuzzy" else plan
        plan = plan.get("shipments") if isinstance(plan, Mapping) else getattr(plan, "shipments", plan)
    reader, plan = Matcher(problem, Fields(origin, Cells())), frames.as_plan(plan, (problem.senders, problem.receivers))
    fields = reader.fields
    if not is_sequence(plan):
        raise fields.fault("plan", None, "give a table of amounts, or shipments like [{from: S1, to: D2, amount: 5}].")
    entries = [entry._asdict() if hasattr(entry, "_asdict") else entry for entry in plan]
    if not all(isinstance(entry, Mapping) for entry in entries):
        numbers = fields.table(plan, "plan", *reader.sides, roles.OPTIONAL)
        rows, columns = np.divmod(np.arange(len(numbers)), len(problem.receivers))
        return reader.proposal(rows, columns, numbers, lambda k: fields.place(f"plan, row {rows[k] + 1}"), Details())

    written = {key for entry in entries for key in entry}

    def place(position: int) -> str:
        return fields.place(f"shipment {position + 1}", plan, position)

    def values(words: frozenset[str]) -> list[Any]:
        keys = {key for key in written if labels.plain(str(key)) in words}
        return [next((value for key, value in entry.items() if key in keys), "") for entry in entries]

    for position, entry in enumerate(entries):
        for key in filter(is_figure, map(str, entry)):  # YAML splits {amount: 1,000} at the comma
            fields.faults.add(place(position), f"{key} stands alone. Write amounts without a thousands separator.")
    numbers = fields.cells.values(values(labels.AMOUNT), place, roles.AMOUNT)
    modes, products, shared = (names_of(values(words)) for words in _labels_of(problem))
    vehicles = fields.cells.values(values(labels.VEHICLES), place, roles.OPTIONAL) if problem.load is not None else None
    ends = names_of(values(labels.FROM)), names_of(values(labels.TO))
    periods = names_of(values(labels.PERIOD)) if problem.periods else None
    return reader.listed(ends, numbers, place, Details(modes, products, shared, vehicles, periods=periods))


def part_of(result: Any, key: str) -> Any:
    return result.get(key) if isinstance(result, Mapping) else getattr(result, key, None)


def _labels_of(problem: Record) -> list[frozenset[str]]:
    """The headings of a plan's modes, products and shared routes, where the problem has them."""
    headings = (
        (labels.MODE | labels.CARRIER, problem.modes),
        (labels.PRODUCT, problem.products),
        (frozenset({"shared"}), problem.has_twin_routes),
    )
    return [words if has else frozenset() for words, has in headings]


def _from_sheet(sheet: Sheet, problem: Record, mark: str | None) -> Proposal:
    first = sheet.rows[0].cells() if sheet.rows else []
    if len(sheet.rows) == 1 and {"source", "destination", "amount"} <= set(first):
        return from_values([], problem)  # our own list, when nothing is shipped
    found = route_records(sheet)
    if (
        not found
        and len(first) == 3
        and first[0] in problem.senders
        and first[1] in problem.receivers
        and is_word(first[1])
    ):
        found = Records(sheet, ["from", "to", "amount"], sheet.rows), 0, 1
    if not found:
        return _from_table(sheet, problem, mark)
    try:
        return _from_records(*found, problem, mark)
    except InputError:
        if (column := _column_of_cases(found, problem)) is None or len(set(found[0].names(column))) == 1:
            raise
        raise InputError(
            f"{sheet.name}: it has flows for each {found[0].headings[column]}, and one plan is needed here. Keep the "
            "rows of one, or price them all with fuzzytp whatif --plan."
        ) from None


def _from_records(
    records: Records, source: int, destination: int, problem: Record, mark: str | None, *, adds_up: bool = False
) -> Proposal:
    sheet = records.sheet
    records.unread -= {source, destination, period := _column_of_periods(records, problem)}
    records.find({"arrives"})
    modes, products, shared = (
        _labels_in(records, words, known)
        for words, known in zip(_labels_of(problem), (problem.modes, problem.products, ()), strict=True)
    )
    fleet = records.find(labels.VEHICLES) if problem.load is not None else None
    stretched = records.find({"fuzzy amount"})
    positions = records.find_number(labels.AMOUNT, bare=False) or records.find_loosely(labels.AMOUNT)
    records.find_loosely(labels.COST)
    if not positions and stretched is not None:
        positions, stretched = [stretched], None
    positions = positions or records.find_points(labels.AMOUNT, bare=True)
    if not positions and len(positions := [k for k in sorted(records.unread) if records.has_figures(k)]) != 1:
        raise InputError(f"{sheet.name}: it is unclear which column holds the shipments. Head it amount.")
    reader = Matcher(problem, Fields(sheet.name, records.reader(mark, positions)), adds_up=adds_up)
    numbers = records.numbers(reader.fields.cells, positions, roles.OPTIONAL)
    vehicles = None if fleet is None else records.numbers(reader.fields.cells, [fleet], roles.OPTIONAL)
    fuzzy = None if stretched is None else records.numbers(reader.fields.cells, [stretched], roles.OPTIONAL)
    ends = records.names(source), records.names(destination)
    periods = None if period is None else records.names(period)
    return reader.listed(ends, numbers, records.place, Details(modes, products, shared, vehicles, fuzzy, periods))


def _labels_in(records: Records, headings: frozenset[str], known: Sequence[str]) -> list[str] | None:
    """The column under one of these headings, or else one that holds nothing but the known names."""
    if (column := records.find(headings)) is None and known:
        column = next((k for k in sorted(records.unread) if {*known, ""} >= set(records.names(k)) != {""}), None)
        records.unread.difference_update({column})
    return None if column is None else records.names(column)


def _without_index(sheet: Sheet, problem: Record) -> Sheet:
    """Drop a first row or column that is too many and merely counts 0, 1, 2 or 1, 2, 3."""
    (height, width), rows = problem.routes.shape, sheet.rows

    def counts(cells: list[str], names: tuple[str, ...]) -> bool:
        return len(cells) == len(names) and set(cells) != set(names) and labels.is_numbering(cells)

    if len(rows) == height + 1 and counts(rows[0].cells()[rows[0].indent : rows[0].filled], problem.receivers):
        rows = rows[1:]
    if all(row.width == width + 1 for row in rows) and counts([row.cells()[0] for row in rows], problem.senders):
        rows = [Row(row.number, row.between(1, row.width)) for row in rows]
    return sheet._replace(rows=rows)


def _header_and_rows(sheet: Sheet, problem: Record) -> tuple[list[str], list[Row]]:
    """The names above a table of amounts, if it has any, and its rows."""
    sources, destinations = set(problem.senders), set(problem.receivers)
    for position, row in enumerate(sheet.rows):
        cells = row.cells()[: row.filled]
        if is_data(row) and not (destinations <= set(cells) and len(sheet.rows) - position > len(sources)):
            break
        if destinations.intersection(cells) or (
            len(cells) >= len(destinations) > 1 and position + 1 < len(sheet.rows) and is_data(sheet.rows[position + 1])
        ):
            return cells, [row for row in sheet.rows[position + 1 :] if is_data(row) or row.cells()[0] in sources]
    return [], [row for row in sheet.rows if is_data(row) or row.cells()[0] in sources]


def _from_table(sheet: Sheet, problem: Record, mark: str | None) -> Proposal:
    """Names may come in any order. Without names, one more row or column is a dummy or the totals."""
    (height, width), (header, rows) = problem.routes.shape, _header_and_rows(_without_index(sheet, problem), problem)
    table, reader = (
        [row.cells() for row in rows],
        Matcher(problem, Fields(sheet.name, sheet.reader(mark, lambda: (row.text for row in rows)))),
    )
    has_corner = (
        bool(header) and header[0] not in problem.receivers and (labels.is_corner(header[0]) or len(header) > width)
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
        [name_of(cells[0]) or "total" * (k >= height) for k, cells in enumerate(table)] if named else problem.senders
    )
    destinations = [name_of(name) or "total" for name in header[has_corner:]] if header else problem.receivers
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
    return reader.proposal(row_sites[down], column_sites[across], numbers, place, Details(), notes)
