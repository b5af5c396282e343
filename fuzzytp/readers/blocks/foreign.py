"""Files that would pass for tables, and are none: other tools' data, and bare lines that fit two readings."""

from __future__ import annotations

import re

from fuzzytp import labels
from fuzzytp.errors import InputError
from fuzzytp.readers import bare
from fuzzytp.readers.containers.sheet import Sheet, is_figure, is_word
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


def refuse_bare_lines(sheet: Sheet) -> None:
    """A line of supplies and a line of demands, before or after bare costs, may also fit a table with margins."""
    if (choice := bare.choose([sheet])) and choice.is_evident:
        found = (
            f"two readings fit: {choice.best}; or {choice.rival}" if choice.rival else f"it seems to have {choice.best}"
        )
        raise InputError(f"{sheet.name}: {found}. Begin the lines of amounts with Supply and Demand.")


def refuse_mixed_amounts(sheet: Sheet) -> None:
    """Rows such as Pune, Supply, 30."""
    rows = (row.sample() for row in sheet.rows[:200] if row.span == 3)
    kinds = {labels.margin(cells[1]) for cells in rows if is_word(cells[0]) and is_figure(cells[-1])}
    if kinds >= {"supply", "demand"}:
        raise InputError(
            f"{sheet.name}: a list mixes supplies and demands in one column. Give each its own, headed Supply and "
            "Demand."
        )
