"""The planner's lane list, and the files of amounts that go with it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from fuzzytp.errors import InputError, Note, excerpt
from fuzzytp.numbers import cells as roles
from fuzzytp.problem.fields import Lanes, NamedAmounts
from fuzzytp.readers import labels
from fuzzytp.readers.containers.sheet import Sheet, is_figure, is_word
from fuzzytp.readers.records import Records, route_records

_NAME = labels.FROM | labels.TO | {"name", "site", "location", "warehouse", "store", "shop", "depot", "city"}


def read_lanes(sheet: Sheet, mark: str | None, expected: bool) -> tuple[Lanes, list[Note]] | None:
    """None if the sheet is no lane list. Where one is `expected`, two columns of names are enough to tell."""
    found = route_records(sheet) or (_by_position(sheet) if expected else None)
    if found is None:
        return None
    records, source, destination = found
    limit = records.find_number(labels.CAPACITY, bare=False)
    cost = records.find_number(labels.COST, bare=True) or records.find_loosely(labels.COST)
    if not cost and len(records.unread) == 1:
        cost = [records.unread.pop()]
        records.note("cost-column", f"the column '{excerpt(records.headings[cost[0]])}' was taken for the cost.")
    if not cost:
        raise InputError(f"{sheet.name}: no column holds the cost. Head one cost, or three low, likely and high.")
    if "profit" in labels.plain(records.headings[cost[0]]):
        records.note("profit-column", "it lists profits. They are maximised only with --maximize, or sense: max.")
    records.leave_out_the_rest(["cost", "capacity"])
    cells = records.reader(mark, cost + limit)
    costs = records.numbers(cells, cost, roles.COST)
    capacity = records.numbers(cells, limit, roles.CAPACITY) if limit else None
    cells.faults.raise_any()
    lanes = Lanes(records.names(source), records.names(destination), costs, capacity, records.place)
    return lanes, records.notes + cells.notes()


def _by_position(sheet: Sheet) -> tuple[Records, int, int] | None:
    """The first two columns are from and to, whatever their headings. Three columns need none."""
    for position, row in enumerate(sheet.rows[:60]):
        cells = row.cells()[: row.filled]
        if len(cells) >= 3 and any(map(is_figure, cells[2:])):
            if not all(map(is_word, cells[:2])):
                return None
            above = sheet.rows[position - 1]
            headings = above.cells()[: above.filled] if position and above.filled >= 3 else ["from", "to", "cost"]
            records = Records(sheet, headings, sheet.rows[position:])
            records.unread -= {0, 1}
            return records, 0, 1
    return None


def _amount_records(sheet: Sheet, key: str) -> Records:
    rows = sheet.rows
    first = next((k for k, row in enumerate(rows) if row.span > 1 and any(map(is_figure, row.cells()))), None)
    if first is None:
        raise InputError(f"{sheet.name}: it holds no amounts. Write a name and its {key} in each row, like Pune,40.")
    # Known headings count first, so that a row whose amount is mistyped is not taken for the header.
    known = labels.SUPPLY | labels.DEMAND | labels.AMOUNT | _NAME | {"low", "high"}
    headers = [
        k for k, row in enumerate(rows[: first + 1]) if row.span > 1 and known & set(map(labels.plain, row.cells()))
    ]
    if headers:
        return Records(sheet, rows[headers[-1]].cells()[: rows[headers[-1]].filled], rows[headers[-1] + 1 :])
    records = Records(sheet, [""] * rows[first].filled, rows[first:])
    if first:
        records.note("rows-skipped", f"row {rows[first - 1].number} has no amount, and was taken for a heading.")
    return records


def read_amounts(sheet: Sheet, key: str, mark: str | None) -> tuple[dict[str, Any], list[Note]]:
    """A name and an amount per row, for `key`, with the dummy's cost if a column gives that."""
    records = _amount_records(sheet, key)
    own, other = (labels.SUPPLY, labels.DEMAND) if key == "supply" else (labels.DEMAND, labels.SUPPLY)
    penalty_key = "surplus_cost" if key == "supply" else "shortage_cost"
    penalty = records.find_number({labels.plain(penalty_key)}, bare=False)
    amount = records.find_number(own, bare=True) or records.find_number(labels.AMOUNT, bare=False)
    if not amount and (swapped := records.find(other)) is not None:
        message = f"it was given as the {key}, but its column is {records.headings[swapped]}. Are the files swapped?"
        raise InputError(f"{sheet.name}: {message}")
    if not records.unread or (not amount and len(records.unread) != 2):
        raise InputError(
            f"{sheet.name}: the columns are unclear. Head them name and {key}, or name, low, likely, high."
        )
    name = min(records.unread, key=lambda k: (labels.plain(records.headings[k]) not in _NAME, k))
    records.unread.remove(name)
    amount = amount or [records.unread.pop()]
    records.leave_out_the_rest([labels.plain(penalty_key)])
    cells, names, seen = records.reader(mark, amount + penalty), records.names(name), dict[str, int]()
    for record, site in enumerate(names):
        if not site:
            cells.faults.add(records.place(record), "the name is empty. Write one.")
        elif seen.setdefault(site, record) != record:
            message = f"'{excerpt(site)}' is also in row {records.rows[seen[site]].number}. Keep one of the two."
            cells.faults.add(records.place(record), message)
    fields = {key: NamedAmounts(names, records.numbers(cells, amount, roles.AMOUNT))}
    if penalty:
        given = records.numbers(cells, penalty, roles.OPTIONAL)
        fields[penalty_key] = NamedAmounts(names, replace(given, counts=given.counts.clip(1)))  # an empty cell is 0
    cells.faults.raise_any()
    return fields, records.notes + cells.notes()
