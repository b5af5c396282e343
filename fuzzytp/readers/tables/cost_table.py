"""The textbook table: a row per source, with the amounts in the margins."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import InputError, Note
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.cells import Cells
from fuzzytp.problem.fields import name_of
from fuzzytp.readers.containers.sheet import Sheet
from fuzzytp.readers.tables.layout import Axis, Layout, layout_of
from fuzzytp.readers.tables.squaring import frame_of


def read(sheet: Sheet, mark: str | None, margins: bool = True) -> tuple[dict[str, Any], Cells, list[Note]]:
    """A problem's fields. Without `margins`, the table has names all round and its amounts come from elsewhere."""
    frame = frame_of(sheet)
    top, left = frame.rows[0].cells(), frame.column(0)
    if margins:
        layout = layout_of(sheet, frame, mark)
    elif labels.margin(top[-1]) or labels.margin(left[-1]) or min(len(top), len(left)) < 2:
        raise InputError(
            f"{sheet.name}: --supply and --demand go with a lane list, or a table of names and costs alone. Drop them."
        )
    else:
        layout = Layout(Axis(True, len(left), len(left) + 1, None), Axis(True, len(top), len(top) + 1, None))
    rows, columns = [frame.rows[k] for k in layout.rows.body], layout.columns.body
    first, second = "DS" if layout.transposed else "SD"
    row_names = _names([left[k] for k in layout.rows.body] if layout.columns.named else [""] * len(rows), first)
    column_names = _names([top[k] for k in columns] if layout.rows.named else [""] * len(columns), second)
    down = frame.column(layout.columns.margin)[layout.rows.body.start : layout.rows.body.stop] if margins else []
    across = frame.rows[layout.rows.margin].cells()[columns.start : columns.stop] if margins else []

    def body() -> Iterator[str]:
        return (row.between(columns.start, columns.stop) for row in rows)

    def place(position: int) -> str:
        row, column = divmod(position, len(columns))
        return f"{sheet.place(rows[row], row_names[row])}, column {column_names[column]}"

    cells = sheet.reader(mark, lambda: (text for part in (down, across, body()) for text in part))
    costs = cells.runs(body(), len(rows) * len(columns), place, roles.COST)
    sides = [("sources", "supply"), ("destinations", "demand")]
    if layout.transposed:
        sides.reverse()
        costs = costs.take(np.arange(len(costs)).reshape(len(rows), -1).T.ravel())
    fields: dict[str, Any] = {"costs": costs, sides[0][0]: row_names, sides[1][0]: column_names}
    if margins:
        margin_row = sheet.place(frame.rows[layout.rows.margin], sides[1][1])
        fields[sides[0][1]] = cells.values(
            down, lambda k: f"{sheet.place(rows[k], row_names[k])}, {sides[0][1]}", roles.RELATED_AMOUNT
        )
        fields[sides[1][1]] = cells.values(
            across, lambda k: f"{margin_row}, column {column_names[k]}", roles.RELATED_AMOUNT
        )
    return fields, cells, [*sheet.notes, *frame.notes, *layout.notes]


def _names(cells: list[str], letter: str) -> list[str]:
    return [name_of(cell) or f"{letter}{position}" for position, cell in enumerate(cells, 1)]
