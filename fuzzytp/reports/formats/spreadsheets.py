"""Rows as CSV or as a workbook. A name is never a formula."""

from __future__ import annotations

import csv
import functools
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import Any

from fuzzytp.errors import InputError, excerpt, printable
from fuzzytp.numbers.digits import decimals_for, exact
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.reports.document import (
    BY_SITE,
    SHEET_SHAPE,
    SITES,
    SUMMARY,
    Bullets,
    Document,
    Facts,
    Heading,
    Paragraph,
    Rows,
    Styled,
    Titled,
    toned,
)

_LONGEST_TEXT = 32_767
# A spreadsheet takes the first four for a formula. Readers, ours too, take the last two for a comment.
_GUARDED = ("=", "+", "-", "@", "#", "//")
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True},
    "total": {"bold": True},
    "share": {"num_format": "0.0%"},
    "prose": {"text_wrap": True},
    "unit": {"align": "left", "indent": 1},
}
#: Figures and their headings stand to the right, and words keep their distance from the figures before them.
_PLACES: dict[str, dict[str, Any]] = {"right": {"align": "right"}, "after": {"align": "left", "indent": 1}, "": {}}
_NO_LISTS = ("Plan", "Ranked", "Costs", "Notes")
#: The least width of the summary's columns.
_WIDE = 16


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    def cell(value: Any) -> object:
        if isinstance(value, str):
            return "'" * value.startswith(_GUARDED) + printable(value)
        return exact(value) if isinstance(value, float) else value

    held = io.StringIO()
    csv.writer(held, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return held.getvalue()


def summary_of(document: Document) -> Rows:
    """A report's title, headline, warnings and lists, for the sheet on which a workbook opens."""
    rows: Rows = [[Styled(block.text, "title"), *[None] * 5] for block in document[:1] if isinstance(block, Heading)]
    for block, following in pairwise([*document, None]):
        if isinstance(block, Facts):
            rows += ([label, Styled(toned(words).text, "prose")] for label, words in block.pairs)
        elif isinstance(block, Heading) and isinstance(following, Bullets):
            rows += ([block.text * (not k), Styled(item, "prose")] for k, item in enumerate(following.items))
        elif isinstance(block, Paragraph) and toned(block.words).tone:
            rows.append([None, Styled(toned(block.words).text, "prose")])
    return rows


def to_workbook(sheets: Mapping[str, Rows], least_decimals: int | None = None) -> bytes:
    """With `least_decimals`, each column is shown to one precision and lists get filters. Values keep every digit."""
    import xlsxwriter

    held = io.BytesIO()
    with xlsxwriter.Workbook(held, {"in_memory": True}) as book:
        looks = functools.cache(
            lambda style, shown, place: book.add_format(
                {"num_format": shown, "valign": "top"} | _PLACES[place] | _STYLES.get(style, {})
            )
        )
        for name, rows in sheets.items():
            if len(rows) > SHEET_SHAPE[0]:
                raise InputError(
                    f"a workbook's sheet cannot hold the {len(rows):,} rows of {name}. Use --format csv or --json."
                )
            _fill(sheet := book.add_worksheet(name), rows, looks, least_decimals)
            if name == SITES and BY_SITE in sheets:
                sheet.hide()
    return held.getvalue()


def _fill(sheet: Any, rows: Rows, looks: Callable[[str, str, str], Any], least_decimals: int | None) -> None:
    width = max(map(len, rows))
    formats, widths, has_figures = zip(*(_column(column, least_decimals) for column in zip_longest(*rows)), strict=True)
    for row, values in enumerate(rows):
        for column, cell in enumerate(values):
            value, style = cell if isinstance(cell, Styled) else (cell, "")
            value, shown = (cell.key, _showing(cell.title)) if isinstance(cell, Titled) else (value, "General")
            if isinstance(value, int | float):
                if math.isfinite(value):
                    sheet.write_number(row, column, value, looks(style, formats[column], "right"))
            elif value is not None:
                style = style or "heading" * (not row)
                place = "right" if has_figures[column] and (style == "heading" or value == "-") else ""
                place = "after" if column and has_figures[column - 1] and not has_figures[column] else place
                text, look = _fitting(printable(str(value)), sheet.name), looks(style, shown, place)
                if style == "prose":
                    sheet.merge_range(row, column, row, width - 1, "", look)
                    sheet.set_row(row, 15 * min(math.ceil(len(text) / ((width - column) * _WIDE - 6)), 20))
                sheet.write_string(row, column, text, look)
    for column, own in enumerate(widths):
        sheet.set_column(column, column, max(own, _WIDE) if sheet.name == SUMMARY else own)
    start = next(
        (k for k, row in enumerate(rows) if row and isinstance(row[0], Styled) and row[0].style == "heading"), 0
    )
    if least_decimals is not None and sheet.name not in _NO_LISTS and len(rows) > 1:
        end = next((k for k in range(start, len(rows)) if not rows[k]), len(rows))
        sheet.autofilter(start, 0, end - 1, width - 1)
        sheet.set_row(start, 32)  # the buttons go below the headings, and hide none
    sheet.freeze_panes(1, int(sheet.name != SUMMARY))
    if sheet.name == SUMMARY:
        sheet.activate()
    if sheet.name not in ("Plan", "Ranked"):
        sheet.fit_to_pages(1, 0)


def _showing(title: str) -> str:
    """The number format that shows this title in place of a cell's text."""
    return 'General;General;General;"{}"'.format(printable(title).replace('"', "'")[:200])


def _column(cells: Sequence[Any], least_decimals: int | None) -> tuple[str, int, bool]:
    """Its number format, its width in characters, and whether it has figures."""
    numbers = [cell for cell in cells if isinstance(cell, int | float) and math.isfinite(cell)]
    has_figures = bool(numbers) or any(isinstance(cell, Styled) and cell.style == "share" for cell in cells)
    texts = [cell.value if isinstance(cell, Styled) and cell.style in ("heading", "total") else cell for cell in cells]
    texts = [text.title if isinstance(text, Titled) else text for text in texts]
    width = min(max((len(str(text)) for text in texts if isinstance(text, str | FuzzyNumber)), default=0) + 3, 60)
    if least_decimals is None or not numbers or (largest := max(map(abs, numbers))) >= 1e15:
        return "General", max(width, 12), has_figures
    decimals = decimals_for(numbers, least_decimals)
    return f"#,##0.{'0' * decimals}".rstrip("."), max(width, len(f"{-largest:,.{decimals}f}") + 2), has_figures


def _fitting(text: str, sheet: str) -> str:
    if len(text.encode("utf-16-le")) > 2 * _LONGEST_TEXT:
        raise InputError(
            f"a workbook's cell holds {_LONGEST_TEXT:,} characters, and '{excerpt(text, 30)}' on the sheet {sheet} has "
            f"{len(text):,}. Shorten it, or use CSV or JSON."
        )
    return text
