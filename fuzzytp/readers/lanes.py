"""The planner's lane list, and the files of amounts that go with it."""

from __future__ import annotations

from typing import Any

from fuzzytp.errors import InputError, Note, excerpt
from fuzzytp.fields import Lanes, NamedAmounts
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.readers import labels
from fuzzytp.readers.records import Records, route_records
from fuzzytp.readers.sheet import Sheet, is_figure, is_word


def read_lanes(sheet: Sheet, mark: str | None, expected: bool) -> tuple[Lanes, list[Note]] | None:
    """None if the sheet is no lane list. Where one is `expected`, three columns need no headings."""
    found = route_records(sheet)
    if found is None:
        first = sheet.rows[0].cells()[: sheet.rows[0].filled] if sheet.rows else []
        if not (expected and len(first) == 3 and all(map(is_word, first[:2])) and is_figure(first[2])):
            return None
        found = Records.of(sheet, ["from", "to", "cost"], sheet.rows)._replace(unread={2}), 0, 1
    records, source, destination = found
    limit, cost = (records.find_number(labels.CAPACITY, bare=False), records.find_number(labels.COST, bare=True))
    notes = list(sheet.notes)
    if not cost and len(records.unread) == 1:
        cost = [records.unread.pop()]
        notes.append(
            Note(
                "cost-column",
                f"{sheet.name}: the column '{excerpt(records.headings[cost[0]])}' was taken for the cost.",
            )
        )
    if not cost:
        raise InputError(f"{sheet.name}: no column holds the cost. Head one cost, or three low, likely and high.")
    notes += records.notes_on_unread(["cost", "capacity", "likely", "low", "high", "height", "min", "max"])
    cells = records.reader(mark, cost + limit)
    costs = records.numbers(cells, cost, roles.COST)
    capacity = records.numbers(cells, limit, roles.OPTIONAL) if limit else None
    cells.faults.raise_any()
    return Lanes(
        records.names(source), records.names(destination), costs, capacity, records.place
    ), notes + cells.notes()


def _amount_records(sheet: Sheet, key: str) -> Records:
    rows = [row for row in sheet.rows if sum(map(bool, row.cells())) > 1 or any(map(is_figure, row.cells()))]
    first = next((position for position, row in enumerate(rows) if any(map(is_figure, row.cells()))), None)
    if first is None:
        raise InputError(f"{sheet.name}: it holds no amounts. Write a name and its {key} in each row, like Pune,40.")
    # A known heading counts first, so that a row whose amount is mistyped is not taken for the header.
    known = labels.SUPPLY | labels.DEMAND | labels.AMOUNT | {"name", "low", "high"}
    headers = [k for k, row in enumerate(rows[: first + 2]) if known & set(map(labels.plain, row.cells()))]
    header = next((k for k in reversed(headers) if not any(map(is_figure, rows[k].cells()))), 0 if first else None)
    if header is None:
        return Records.of(sheet, [""] * rows[0].filled, sheet.rows[sheet.rows.index(rows[0]) :])
    return Records.of(
        sheet, rows[header].cells()[: rows[header].filled], sheet.rows[sheet.rows.index(rows[header]) + 1 :]
    )


def read_amounts(sheet: Sheet, key: str, mark: str | None) -> tuple[dict[str, Any], list[Note]]:
    """A name and an amount per row, for `key`, with the dummy's cost if a column gives that."""
    records = _amount_records(sheet, key)
    own, other = (labels.SUPPLY, labels.DEMAND) if key == "supply" else (labels.DEMAND, labels.SUPPLY)
    penalty_key = "surplus_cost" if key == "supply" else "shortage_cost"
    penalty = records.find_number({labels.plain(penalty_key)}, bare=False)
    amount = records.find_number(own | labels.AMOUNT, bare=True)
    name = min(records.unread, key=lambda k: (labels.plain(records.headings[k]) != "name", k), default=None)
    if not amount and (swapped := records.find(other)) is not None:
        raise InputError(
            f"{sheet.name}: it was given as the {key}, but its column "
            f"is {records.headings[swapped]}. Are the files swapped?"
        )
    if name is None or (not amount and len(records.unread) != 2):
        raise InputError(
            f"{sheet.name}: the columns are unclear. Head them name and {key}, or name, low, likely and high."
        )
    records.unread.remove(name)
    amount = amount or [records.unread.pop()]
    notes = [*sheet.notes, *records.notes_on_unread([labels.plain(penalty_key), "likely", "low", "high", "height"])]
    cells, names, seen = records.reader(mark, amount + penalty), records.names(name), dict[str, int]()
    for record, site in enumerate(names):
        if not site:
            cells.faults.add(records.place(record), "the name is empty. Write one.")
        elif seen.setdefault(site, record) != record:
            cells.faults.add(
                records.place(record),
                f"'{excerpt(site)}' is also in row {records.rows[seen[site]].number}. Keep one of the two.",
            )
    fields = {key: NamedAmounts(names, records.numbers(cells, amount, roles.AMOUNT))}
    if penalty:
        given = records.numbers(cells, penalty, roles.OPTIONAL)
        filled = FuzzyArray(
            given.points, given.counts.clip(1), given.heights, given.outer, given.paired
        )  # empty is free
        fields[penalty_key] = NamedAmounts(names, filled)
    cells.faults.raise_any()
    return fields, notes + cells.notes()
