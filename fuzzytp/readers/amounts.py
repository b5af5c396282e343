"""The files that go with a lane list: a row per source, destination, hub or mode."""

from __future__ import annotations

import shlex
from collections.abc import Collection
from itertools import zip_longest
from typing import Any, NamedTuple

from fuzzytp import labels
from fuzzytp.errors import InputError, Note, excerpt, listing
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import JOIN, Cells, Role
from fuzzytp.problem.sites import NamedAmounts
from fuzzytp.readers.containers.sheet import Row, Sheet, has_value, is_figure, is_word
from fuzzytp.readers.records import Records

NAME = labels.FROM | labels.TO | {"name", "site", "location", "warehouse", "store", "shop", "depot", "city"}
_SITE_COSTS = {"site_cost": labels.SITE_COST, "opening_cost": labels.OPENING_COST}
_DEMAND_COSTS = {"shortage_cost": labels.SHORTAGE_COST, "overstock_cost": labels.OVERSTOCK_COST}


class Contents(NamedTuple):
    """A file's own column, with its headings and its role, and the headings of the costs that may stand beside it."""

    column: str
    headings: frozenset[str]
    role: Role
    costs: dict[str, frozenset[str]]


FILES = {
    "supply": Contents(
        "supply", labels.SUPPLY, roles.RELATED_AMOUNT, {"surplus_cost": labels.SURPLUS_COST} | _SITE_COSTS
    ),
    "demand": Contents("demand", labels.DEMAND, roles.RELATED_AMOUNT, _DEMAND_COSTS),
    "hubs": Contents("capacity", labels.THROUGHPUT, roles.CAPACITY, _SITE_COSTS),
    "modes": Contents("total", labels.THROUGHPUT | labels.TOTAL, roles.RELATED_LIMIT, {}),
    **{
        key: Contents(labels.plain(key), headings | labels.COST, roles.SITE_EXTRA, {})
        for key, headings in (_SITE_COSTS | _DEMAND_COSTS | {"surplus_cost": labels.SURPLUS_COST}).items()
    },
}

_LIMITS = {
    "hubs": "A hub's columns are capacity, site cost and opening cost.",
    "modes": "A mode's column is total, with >= before a minimum.",
}

_ROW_LABELS = labels.AMOUNT - {"x"} | labels.POINT_WORDS | labels.SITE_COST | labels.OPENING_COST
_HEADINGS = labels.SUPPLY | labels.DEMAND | labels.AMOUNT - {"x"}


def _records(sheet: Sheet, key: str) -> Records:
    rows, contents = sheet.rows, FILES[key]
    first = next((k for k, row in enumerate(rows) if row.span > 1 and any(map(is_figure, row.cells()))), None)
    if first is None and key == "hubs" and rows:  # names alone
        has_header = rows[0].first().casefold() in NAME | {"hub", "hubs"}
        return Records(sheet, rows[0].cells()[: rows[0].filled] if has_header else [""], rows[has_header:], prose=False)
    if first is None:
        raise InputError(
            f"{sheet.name}: it holds no amounts. Write a name and its {contents.column} in each row, like Pune,40."
        )
    # Known headings count first, so that a row whose amount is mistyped is not taken for the header.
    known = labels.SUPPLY | labels.DEMAND | labels.AMOUNT | NAME | {"low", "high"}
    known |= {"hubs": labels.THROUGHPUT.union(*_SITE_COSTS.values()), "modes": labels.MODE | labels.CARRIER}.get(
        key, set()
    )
    known |= contents.headings if contents.role is roles.SITE_EXTRA else set()
    headers = [
        k
        for k, row in enumerate(rows[: first + 1])
        if row.span > 1 and (known - {"x"} if k == first else known) & set(map(labels.plain, row.cells()))
    ]
    prose = contents.role.blank is not None  # where the amount may be left out, a lone name is no footer
    if headers:
        return Records(sheet, rows[headers[-1]].cells()[: rows[headers[-1]].filled], rows[headers[-1] + 1 :], prose)
    if first and not prose and rows[first - 1].span == 1 == first:
        raise InputError(
            f"{sheet.name}: it is unclear whether row {rows[0].number} is a heading. "
            f"Head the columns name and {contents.column}."
        )
    records = Records(sheet, [""] * rows[first].filled, rows[first:], prose)
    if first:
        records.note("rows-skipped", f"row {rows[first - 1].number} has no amount, and was taken for a heading.")
    return records


def upright(sheet: Sheet, names: Collection[str] = ()) -> Sheet:
    """A list that runs across, turned to run down. A lone row such as 1,10 runs down if 1 is one of the `names`."""
    rows = [row for row in sheet.rows[:20] if row.span > 1]
    body = [row for row in rows if has_value(row)]
    if not body or len(sheet.rows) > 20 or len(rows) > len(body) + 1:
        return sheet
    headings = [row.first() if is_word(row.first()) else "" for row in body]
    is_labelled = all(labels.margin(text) or labels.plain(text) in _ROW_LABELS for text in headings)
    if not (
        is_labelled or (headings == [""] and body[0].first() not in names and all(map(is_figure, body[0].sample())))
    ):
        return sheet
    columns = [
        row.cells()[row.indent + bool(heading) : row.filled] for row, heading in zip(body, headings, strict=True)
    ]
    if len(rows) > len(body):
        header = rows[0].cells()[: rows[0].filled]
        if len(header) < len(columns[0]) or (
            not is_labelled and len(columns[0]) == 2 and set(map(labels.plain, header)) & _HEADINGS
        ):
            return sheet
        columns, headings = [header[-len(columns[0]) :], *columns], ["name", *headings]
    elif len(body) == 1:
        headings = []
    down = [headings] * all(headings) * bool(headings) + [list(cells) for cells in zip_longest(*columns, fillvalue="")]
    return sheet._replace(rows=[Row(body[0].number, JOIN.join(cells)) for cells in down])


def read_amounts(sheet: Sheet, key: str, mark: str | None) -> tuple[dict[str, Any], list[Note]]:
    """The field `key`, and those of the costs beside it. A column without names gives a plain array."""
    figures = [row for row in sheet.rows if has_value(row)] if all(row.span == 1 for row in sheet.rows) else []
    if figures and key not in _LIMITS and sheet.rows[-len(figures)] is figures[0]:
        cells = sheet.reader(mark, lambda: (row.text for row in figures))
        numbers = cells.values([row.first() for row in figures], lambda k: sheet.place(figures[k]), FILES[key].role)
        cells.faults.raise_any()
        return {key: numbers.or_zero() if FILES[key].role is roles.SITE_EXTRA else numbers}, [
            *sheet.notes,
            *cells.notes(),
        ]
    return _read_named(sheet, key, mark)


def _read_named(sheet: Sheet, key: str, mark: str | None) -> tuple[dict[str, Any], list[Note]]:
    records, contents = _records(sheet, key), FILES[key]
    costs = {
        field: found for field, words in contents.costs.items() if (found := records.find_number(words, bare=False))
    }
    product = records.find(labels.PRODUCT) if key not in _LIMITS and len(records.unread) > 2 else None
    name, amount = _name_and_amount(records, key)
    records.leave_out_the_rest([labels.plain(field) for field in contents.costs] or [contents.column])
    _refuse_what_changes_an_amount(records)
    cells = records.reader(mark, [*amount, *(column for columns in costs.values() for column in columns)])
    names, products = records.names(name), None if product is None else records.names(product)
    _refuse_repeats(records, cells, names, products)
    numbers = {field: records.numbers(cells, columns, roles.SITE_EXTRA) for field, columns in costs.items()}
    numbers[key] = (
        records.numbers(cells, amount, contents.role)
        if amount
        else cells.values([""] * len(names), records.place, contents.role)
    )
    if "opening_cost" in numbers and products:
        _refuse_two_opening_costs(records, cells, names, costs["opening_cost"])
    cells.faults.raise_any()
    fields = {field: NamedAmounts(names, values, products, sheet.name) for field, values in numbers.items()}
    return fields, records.notes + records.notes_on_the_rest() + cells.notes()


def _refuse_what_changes_an_amount(records: Records) -> None:
    for position in sorted(records.unread):
        heading, values = records.headings[position], set(map(labels.plain, set(records.columns[position]))) - {""}
        is_mixed = labels.plain(heading) in labels.UNIT and len({value.removesuffix("s") for value in values}) > 1
        if is_mixed or (labels.plain(heading) in labels.SWITCH and len(values) > 1 and values & labels.OFF):
            advice = "mixes units. Convert them to one" if is_mixed else "seems to close some sites. Give those 0"
            raise InputError(
                f"{records.sheet.name}: the column '{excerpt(heading)}' {advice}. If it plays no part, pass "
                f"--ignore {shlex.quote(excerpt(heading))}."
            )


def _name_and_amount(records: Records, key: str) -> tuple[int, list[int]]:
    """A hub needs no amount."""
    sheet, contents = records.sheet, FILES[key]
    amount = records.find_number(contents.headings, bare=True) or records.find_number(labels.AMOUNT, bare=False)
    words = {word for column in amount for word in labels.plain(records.headings[column]).split()}
    if key in _LIMITS and len(amount) == 2 and words & {"min", "minimum"}:
        raise InputError(
            f"{sheet.name}: {listing([records.headings[column] for column in amount])} could be a floor and a "
            f"ceiling, or one uncertain limit. Head the ends of an uncertain limit low and high. {_LIMITS[key]}"
        )
    if key not in _LIMITS and len(amount) == 2 and words & {"min", "minimum"}:
        records.note(
            "role-assumed",
            f"{listing([records.headings[column] for column in amount])} were taken for the ends of an uncertain "
            f"{key}, "
            "not for a floor and a ceiling. Head them low and high if that is right.",
        )
    other = {"supply": labels.DEMAND, "demand": labels.SUPPLY}.get(key, labels.SUPPLY | labels.DEMAND)
    if not amount and (swapped := records.find(other)) is not None:
        message = f"it was given as the {key}, but its column is {records.headings[swapped]}. Are the files swapped?"
        raise InputError(f"{sheet.name}: {message}")
    is_unlimited = key == "hubs" and not amount and not any(records.has_figures(k) for k in sorted(records.unread)[1:])
    if not records.unread or not (amount or is_unlimited or len(records.unread) == 2):
        raise InputError(
            f"{sheet.name}: the columns are unclear. Head them name and {contents.column}, or name, low, likely, high."
            + " For several products, give each its own row, with a column headed product." * (key not in _LIMITS)
        )
    name = min(records.unread, key=lambda k: (labels.plain(records.headings[k]) not in NAME, k))
    records.unread.remove(name)
    if not (amount or is_unlimited):
        amount = [records.unread.pop()]
        if key in _LIMITS and (heading := records.headings[amount[0]]):
            raise InputError(f"{sheet.name}: the column '{excerpt(heading)}' is unknown. " + _LIMITS[key])
    return name, amount


def _refuse_repeats(records: Records, cells: Cells, names: list[str], products: list[str] | None) -> None:
    seen: dict[object, int] = {}
    for record, site in enumerate(names):
        if not site:
            cells.faults.add(records.place(record), "the name is empty. Write one.")
        elif (first := seen.setdefault((site, products[record]) if products else site, record)) != record:
            message = f"'{excerpt(site)}' is also in row {records.rows[first].number}. Keep one of the two."
            cells.faults.add(records.place(record), message)


def _refuse_two_opening_costs(records: Records, cells: Cells, names: list[str], columns: list[int]) -> None:
    """A site opens once, however many products have a row."""
    given: dict[str, list[str]] = {}
    for record, site in enumerate(names):
        texts = [records.columns[column][record].strip() for column in columns]
        if any(texts) and given.setdefault(site, texts) != texts:
            message = (
                f"{excerpt(site)} has another opening cost in an earlier row. Give one, and leave the others empty."
            )
            cells.faults.add(records.place(record), message)


def joined(parts: list[NamedAmounts]) -> NamedAmounts:
    products = [product for one in parts for product in one.products or [""] * len(one.names)]
    names = [name for one in parts for name in one.names]
    return NamedAmounts(names, FuzzyArray.joined([one.amounts for one in parts]), products, parts[-1].origin)
