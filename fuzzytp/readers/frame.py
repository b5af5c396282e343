"""Finding the table among a sheet's titles and footers, and squaring it up."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from fuzzytp.errors import Faults, InputError, Note, counted, listing
from fuzzytp.numbers.cells import JOIN
from fuzzytp.readers import labels
from fuzzytp.readers.sheet import Row, Sheet, is_figure, is_value, is_word


class Frame(NamedTuple):
    """Rows of one width, with nothing around them."""

    rows: list[Row]
    width: int
    notes: list[Note]

    def column(self, position: int) -> list[str]:
        if 2 * position < self.width:
            return [row.text.split(JOIN, position + 1)[position].strip() for row in self.rows]
        return [row.text.rsplit(JOIN, self.width - position)[position - self.width].strip() for row in self.rows]


def _ends(row: Row) -> list[str]:
    """The first and the last few cells that are not empty: enough to tell what a row is."""
    text = row.text.strip()
    cells = text.split(JOIN, 12)
    return [
        cell.strip() for cell in (cells if len(cells) <= 12 else cells[:6] + text.rsplit(JOIN, 6)[1:]) if cell.strip()
    ]


def is_data(row: Row) -> bool:
    cells = _ends(row)
    values = sum(map(is_value, cells[1:] or cells))
    return values > 0 and 2 * values >= len(cells) - 1


def _span(row: Row) -> int:
    return row.filled - row.indent


def _is_header(row: Row) -> bool:
    cells = _ends(row)
    return len(cells) > 1 and any(labels.margin(cell) in ("supply", "demand") for cell in cells[1:])


def frame_of(sheet: Sheet) -> Frame:
    rows = sheet.rows
    data = [position for position, row in enumerate(rows[:200]) if is_data(row)]
    if not data:
        found = "it has no rows of numbers" if rows else "the file is empty"
        raise InputError(f"{sheet.name}: {found}. Write a row per source with its supply last, then a row of demands.")
    if _names_come_last(rows[-1]):
        rows = [Row(row.number, JOIN.join(row.text.rsplit(JOIN, 1)[::-1])) for row in rows]
    start, stop = _start(rows, data), len(rows)
    for position in range(start + 2, stop):
        if labels.margin(rows[position].text.lstrip().partition(JOIN)[0]) and is_data(rows[position - 1]):
            if not (position + 1 < stop and labels.margin(_ends(rows[position + 1])[0]) in ("supply", "demand")):
                stop = position + 1
            break
    else:
        while not is_data(rows[stop - 1]):
            stop -= 1
    skipped = [str(row.number) for row in rows[:start] + rows[stop:] if sum(map(is_figure, _ends(row))) > 1]
    notes = (
        [Note("rows-skipped", f"{sheet.name}: numbers outside the table were left out, in row {listing(skipped)}.")]
        if skipped
        else []
    )
    return _squared(sheet, _with_one_header(rows[start:stop]), notes)


def _names_come_last(last: Row) -> bool:
    cells = last.cells()
    return len(cells) > 2 and labels.margin(cells[-1]) == "demand" and not is_word(cells[0])


def _start(rows: list[Row], data: list[int]) -> int:
    spans = Counter(_span(rows[position]) for position in data)
    usual = max(spans, key=lambda span: (spans[span] * span, span))
    first = next(position for position in data if _span(rows[position]) >= usual - 1)
    for position in reversed(range(max(first - 2, 0), min(first + 2, len(rows) - 1))):
        if _is_header(rows[position]) and _span(rows[position]) >= usual - 2:
            return position
    if first > 1 and _is_header(rows[first - 2]):  # the upper of two header rows
        return first - 2
    if not first or _is_size(rows[first - 1], usual):
        return first
    above = rows[first - 1]
    if _span(above) < max(usual - 2, 1 if above.text[0] == JOIN else 2):
        return first
    # A row of demands under the header is as narrow as the header when its corners are empty.
    return first - 1 - (first > 1 and is_data(above) and rows[first - 2].filled == above.filled >= usual)


def _is_size(row: Row, width: int) -> bool:
    """Programs often write "3 4" above a table."""
    cells = _ends(row)
    return len(cells) == 2 < width - 1 and cells[0].isdecimal() and cells[1] in (str(width - 1), str(width - 2))


def _with_one_header(rows: list[Row]) -> list[Row]:
    """Textbooks put "Destinations" and "Supply" in one row and the names in the next."""
    if len(rows) < 3 or is_data(rows[1]) or not _is_header(rows[0]) or not 1 < _span(rows[1]) <= rows[0].width:
        return rows
    upper, lower = rows[0].cells(), rows[1].cells()
    if "" not in upper[1 : rows[0].filled]:
        return rows
    merged = [below or above for above, below in zip(upper, lower + [""] * len(upper), strict=False)]
    return [Row(rows[1].number, JOIN.join(merged)), *rows[2:]]


def _squared(sheet: Sheet, rows: list[Row], notes: list[Note]) -> Frame:
    indent = min(row.indent for row in rows)
    if indent:
        rows = [Row(row.number, row.text.split(JOIN, indent)[-1]) for row in rows]
    top = rows[0].cells()
    label = next((k for k, cell in enumerate(top) if k > 1 and labels.margin(cell) in ("supply", "demand")), None)
    filled = Counter(row.filled for row in rows[1:-1] or rows)
    width = max(filled, key=lambda count: (filled[count], count))
    if label is not None and any(top[label + 1 :]) and len(top) >= width:
        notes.append(Note("columns-skipped", f"{sheet.name}: the columns after {top[label]} were left out."))
        rows, width = ([Row(row.number, JOIN.join(row.text.split(JOIN)[: label + 1])) for row in rows], label + 1)
    elif label is not None and not top[0]:
        width = label + 1
    elif width < rows[0].filled <= min(row.width for row in rows):
        width = rows[0].filled  # the rows that seem shorter end in empty cells
    has_names = any(is_word(row.text.partition(JOIN)[0].strip()) for row in rows[1:50])
    faults, squared = Faults(), []
    for position, row in enumerate(rows):
        missing = width - row.width
        if 0 < missing <= 2 and position in (0, len(rows) - 1):
            row = _completed(row, missing, position == 0, has_names)
        elif missing == 1 and position == 1 and labels.margin(_ends(row)[0]) == "demand":
            row = Row(row.number, row.text.replace(JOIN, 2 * JOIN, 1))
        elif missing > 0 or row.filled > width:
            remedy = "Write - for a closed route." if missing > 0 else "Put quotes around a cell that holds a comma."
            count = row.width if missing > 0 else row.filled
            faults.add(
                sheet.place(row, _ends(row)[0] if has_names else ""),
                f"it has {counted(count, 'cell')}, and the table has {width}. {remedy}",
            )
        elif missing:
            row = Row(row.number, row.between(0, width))
        squared.append(row)
    faults.raise_any()
    return _without_spacers(Frame(squared, width, notes))


def _completed(row: Row, missing: int, is_top: bool, has_names: bool) -> Row:
    """Give a first or last row the corners that were left off."""
    cells = row.cells()
    if not is_top:
        on_left = is_figure(cells[0]) and (has_names or missing == 2)
    elif labels.margin(cells[0]) == "demand" and is_data(row):
        return Row(row.number, row.text.replace(JOIN, (1 + missing) * JOIN, 1))
    elif is_data(row) and has_names and is_word(cells[0]) and not labels.margin(cells[0]):
        on_left = False
    else:
        stems = [re.sub(r"\d+", "", cell) for cell in cells[:3]]
        odd_one = len(stems) == 3 and stems[0] != stems[1] == stems[2]
        on_left = bool(labels.margin(cells[-1]) or labels.margin(cells[0])) or not (
            labels.is_corner(cells[0]) or odd_one
        )
    return Row(row.number, JOIN * on_left + row.text + JOIN * (missing - on_left))


def _without_spacers(frame: Frame) -> Frame:
    """Drop columns that are empty from top to bottom."""
    empty = set(range(frame.width))
    for row in (frame.rows[-1], *frame.rows):
        cells = row.cells()
        if not (empty := {position for position in empty if not cells[position]}):
            return frame
    rows = [
        Row(row.number, JOIN.join(cell for k, cell in enumerate(row.cells()) if k not in empty)) for row in frame.rows
    ]
    return Frame(rows, frame.width - len(empty), frame.notes)
