"""Squaring a table up: one header, one column of names, and rows of one width."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from fuzzytp import labels
from fuzzytp.errors import Faults, InputError, Note, counted, excerpt
from fuzzytp.numbers.cells import JOIN
from fuzzytp.readers.containers.sheet import Row, Sheet, is_figure, is_word
from fuzzytp.readers.tables.trimming import is_data, is_header, table_rows


class Frame(NamedTuple):
    """Rows of one width, with nothing around them. `outside` are the sheet's other rows with figures."""

    rows: list[Row]
    width: int
    notes: list[Note]
    outside: list[Row]

    def column(self, position: int) -> list[str]:
        return [row.cell(position) for row in self.rows]


def frame_of(sheet: Sheet, margins: bool) -> Frame:
    if sheet.rows and _names_come_last(sheet.rows[-1]):
        sheet = sheet._replace(rows=[Row(row.number, JOIN.join(row.text.rsplit(JOIN, 1)[::-1])) for row in sheet.rows])
    (rows, outside), notes = table_rows(sheet), list[Note]()
    rows, width = _squared(sheet, _with_one_column_of_names(sheet, _with_one_header(rows), notes), notes, margins)
    return _without_spacers(Frame(rows, width, notes, outside))


def _names_come_last(last: Row) -> bool:
    cells = last.cells()
    return len(cells) > 2 and labels.margin(cells[-1]) == "demand" and not is_word(cells[0])


def _with_one_column_of_names(sheet: Sheet, rows: list[Row], notes: list[Note]) -> list[Row]:
    """Drop empty columns on the left, and a serial number or a heading such as "From" that stands before the names."""
    indent = min(row.indent for row in rows)
    if indent:
        rows = [Row(row.number, row.text.split(JOIN, indent)[-1]) for row in rows]
    if len(rows) < 3 or not all(row.width > 3 and (is_word(row.cell(1)) or row.cell(1) == "X") for row in rows[1:-1]):
        return rows
    if not any(is_word(row.cell(1)) for row in rows[1:-1]):
        return rows
    if rows[-1].width < 3 or is_figure(rows[-1].between(1, 2)):  # it has a demand, so the words are faulty costs
        return rows
    parts = [row.text.split(JOIN, 2) + [""] * (2 - row.width) for row in rows]
    dropped = [before.strip() for before, _, *_ in parts[1:] if is_figure(before)]
    if dropped and not labels.is_numbering(dropped):
        heading = parts[0][0].strip()
        if labels.looks_binding(heading) or labels.margin(heading):
            raise InputError(
                f"{sheet.name}: the column '{excerpt(heading)}' stands before the names. Move it to the end of the "
                "table."
            )
        notes.append(Note("columns-skipped", f"{sheet.name}: the figures before the names were left out."))
    return [
        Row(row.number, JOIN.join([name.strip() or before, *rest]))
        for row, (before, name, *rest) in zip(rows, parts, strict=True)
    ]


def _with_one_header(rows: list[Row]) -> list[Row]:
    """Textbooks put "Destinations" and "Supply" in one row and the names in the next."""
    if len(rows) < 4 or not is_header(rows[0]) or not 1 < rows[1].span <= rows[1].filled < rows[0].filled:
        return rows
    upper, lower = rows[0].cells(), rows[1].cells()
    if "" not in upper[2 : rows[0].filled]:
        return rows
    merged = [below or above for above, below in zip(upper, lower + [""] * len(upper), strict=False)]
    return [Row(rows[1].number, JOIN.join(merged)), *rows[2:]]


def _squared(sheet: Sheet, rows: list[Row], notes: list[Note], margins: bool) -> tuple[list[Row], int]:
    top = rows[0].cells()
    label = next((k for k, cell in enumerate(top) if k > 1 and labels.margin(cell) in ("supply", "demand")), None)
    filled = Counter(row.filled for row in rows[1:-1] or rows)
    width = max(filled, key=lambda count: (filled[count], count))
    if label is not None and ((len(top) >= width and any(top[label + 1 :])) or _has_remarks(rows, label + 1)):
        for heading in filter(labels.looks_binding, top[label + 1 :]):
            raise InputError(f"{sheet.name}: the column '{excerpt(heading)}' is unknown. Delete it, or pass --ignore.")
        notes.append(Note("columns-skipped", f"{sheet.name}: the columns after {top[label]} were left out."))
        rows, width = [Row(row.number, JOIN.join(row.text.split(JOIN)[: label + 1])) for row in rows], label + 1
    elif label is not None and not top[0]:
        width = label + 1
    elif width < rows[0].filled <= min(row.width for row in rows):
        width = rows[0].filled  # the rows that seem shorter end in empty cells
    has_names = any(is_word(row.text.partition(JOIN)[0].strip()) for row in rows[1:50])
    faults, squared = Faults(), []
    for position, row in enumerate(rows):
        missing = width - row.width
        if 0 < missing <= 2 and (position in (0, len(rows) - 1) if margins else not position and has_names):
            row = _completed(row, missing, position == 0, has_names)
        elif missing == 1 and position == 1 and labels.margin(row.sample()[0]) == "demand":
            row = Row(row.number, row.text.replace(JOIN, 2 * JOIN, 1))
        elif missing > 0 or row.filled > width:
            remedy = (
                "Write - for a closed route." if missing > 0 else "Delete the extra one, or quote a cell with a comma."
            )
            count = row.width if missing > 0 else row.filled
            faults.add(
                sheet.place(row, row.sample()[0] if has_names else ""),
                f"it has {counted(count, 'cell')}, and the table has {width}. {remedy}",
            )
        elif missing:
            row = Row(row.number, row.between(0, width))
        squared.append(row)
    faults.raise_any()
    return squared, width


def _has_remarks(rows: list[Row], width: int) -> bool:
    """Whether words, and nothing else, stand to the right of the table."""
    beyond = [cell for row in rows if row.filled > width for cell in row.cells()[width:] if cell]
    return bool(beyond) and all(map(is_word, beyond))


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
    return frame._replace(rows=rows, width=frame.width - len(empty))
