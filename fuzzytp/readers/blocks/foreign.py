"""Files that would pass for tables, and are none: other tools' data, and bare lines that fit two readings."""

from __future__ import annotations

import re

from fuzzytp import labels
from fuzzytp.errors import InputError
from fuzzytp.numbers.digits import brief
from fuzzytp.readers.containers.sheet import Row, Sheet, is_figure, is_word
from fuzzytp.readers.containers.source import Text

_LANGUAGES = {
    "an AMPL or GMPL": r"(?m)^\s*(?:param\b[^;\n]*:=|set\s+\w+\s*:=|(?:minimize|maximize)\s+\w+\s*:\s*sum)",
    "a GAMS": r"(?im)^\s*(?:table\s+\w+\(\w+,\s*\w+\)|(?:sets?|parameters?)\s+\w+(?:\(\w+\))?\s[^/;,]*/[^/;]+/)",
}
_REMEDY = "Put the costs in a table, with the supplies in its last column and the demands in its last row"


def refuse_other_formats(text: Text) -> None:
    head, name = text.read(1 << 16), text.source.name
    for language, pattern in _LANGUAGES.items():
        if ";" in head and re.search(pattern, head):
            raise InputError(f"{name}: this is {language} file, which fuzzytp does not read. {_REMEDY}.")
    if sizes := re.match(r"\s*(\d{1,5}) +(\d{1,6}) *\n(?: *(?:[\d.]+|capacity) +[\d.]+ *\n)+ *[\d.]+ *\n", head):
        sites, customers = map(int, sizes.groups())
        if len(text.read().split()) == 2 + 2 * sites + customers * (1 + sites):
            raise InputError(
                f"{name}: this is a warehouse problem from OR-Library, which fuzzytp does not read. Its costs are "
                "for a "
                f"customer's whole demand, so divide them by that. {_REMEDY}, and add a column headed Opening cost."
            )


def _total(row: Row) -> float | None:
    try:
        return sum(float(cell) for cell in row.cells() if cell)
    except ValueError:
        return None


def refuse_bare_lines(sheet: Sheet) -> None:
    """A line of supplies and a line of demands, before or after bare costs, also fit a table with margins."""
    rows = sheet.rows
    for lines, costs in ((rows[:2], rows[2:]), (rows[-2:], rows[:-2])) if len(rows) > 2 else ():
        shape, lengths = (len(costs), costs[0].span), [row.span for row in lines]
        if sorted(shape) != sorted(lengths) or any(row.span != shape[1] for row in costs):
            continue
        totals = list(map(_total, lines))
        if None in totals or _total(costs[0]) is None or any(row.indent != costs[0].indent for row in lines):
            continue
        is_set_off = max(lines[0].number - costs[-1].number, costs[0].number - lines[1].number) > 1
        is_spaced = len(costs) > 1 and costs[1].number - costs[0].number > 1
        if min(shape) > 1 and (totals[0] == totals[1] or (is_set_off and not is_spaced)):
            first, second = (
                f"row {row.number} (total {brief(total or 0)})" for row, total in zip(lines, totals, strict=True)
            )
            raise InputError(
                f"{sheet.name}: two readings fit. Either rows {costs[0].number} to {costs[-1].number} are the costs, "
                f"and {first} and {second} are the amounts; or all rows are one table, with amounts along two edges. "
                "For the first, begin those two rows with Supply and Demand. For the second, add names, with Supply "
                "above its column and Demand before its row."
            )


def refuse_mixed_amounts(sheet: Sheet) -> None:
    """Rows such as Pune, Supply, 30."""
    rows = (row.sample() for row in sheet.rows[:200] if row.span == 3)
    kinds = {labels.margin(cells[1]) for cells in rows if is_word(cells[0]) and is_figure(cells[-1])}
    if kinds >= {"supply", "demand"}:
        raise InputError(
            f"{sheet.name}: a list mixes supplies and demands in one column. Give each its own, headed Supply and "
            "Demand."
        )
