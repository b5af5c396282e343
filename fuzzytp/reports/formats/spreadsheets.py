"""Rows as CSV or as a workbook. A name is never a formula."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fuzzytp.errors import InputError, excerpt, printable
from fuzzytp.numbers.digits import exact
from fuzzytp.reports.document import SHEET_SHAPE, Rows

_LONGEST_TEXT = 32_767
# A spreadsheet takes the first four for a formula. Readers, ours too, take the last two for a comment.
_GUARDED = ("=", "+", "-", "@", "#", "//")


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    def cell(value: Any) -> object:
        if isinstance(value, str):
            return "'" * value.startswith(_GUARDED) + printable(value)
        return exact(value) if isinstance(value, float) else value

    held = io.StringIO()
    csv.writer(held, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return held.getvalue()


def to_workbook(sheets: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    held = io.BytesIO()
    with xlsxwriter.Workbook(held, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            if len(rows) > SHEET_SHAPE[0]:
                raise InputError(
                    f"a workbook's sheet cannot hold the {len(rows):,} rows of {name}. Use --format csv or --json."
                )
            sheet = book.add_worksheet(name)
            for row, values in enumerate(rows):
                for column, value in enumerate(values):
                    if isinstance(value, int | float):
                        if math.isfinite(value):
                            sheet.write_number(row, column, value)
                    elif value is not None:
                        sheet.write_string(row, column, _fitting(printable(str(value)), name), None if row else bold)
            sheet.freeze_panes(1, 1)
            sheet.autofit()
    return held.getvalue()


def _fitting(text: str, sheet: str) -> str:
    if len(text.encode("utf-16-le")) > 2 * _LONGEST_TEXT:
        raise InputError(
            f"a workbook's cell holds {_LONGEST_TEXT:,} characters, and '{excerpt(text, 30)}' on the sheet {sheet} has "
            f"{len(text):,}. Shorten it, or use CSV or JSON."
        )
    return text
