"""Which row and column of a table hold names, and which hold the amounts.

Every arrangement is tried. Labels settle it; without them the corner does, by being empty or a total.
Where two arrangements fit alike, or none does, the table is refused.
"""

from __future__ import annotations

import re
from itertools import product
from typing import NamedTuple

from fuzzytp import labels
from fuzzytp.errors import InputError, Note, excerpt
from fuzzytp.numbers import notation
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.figures import Decimals
from fuzzytp.numbers.number import read
from fuzzytp.readers.containers.sheet import Sheet, is_figure, is_word
from fuzzytp.readers.tables.squaring import Frame

_REMEDY = "Head the last column Supply, and begin the last row with Demand."


class Axis(NamedTuple):
    """Along the rows or the columns: whether the first holds names, where the margin is, and its label."""

    named: bool
    margin: int
    length: int
    label: str | None

    @property
    def body(self) -> range:
        return range(self.named + (self.margin == self.named), self.length - (self.margin != self.named))


class Layout(NamedTuple):
    """`rows.margin` is the row of amounts, and `columns.margin` their column."""

    rows: Axis
    columns: Axis
    notes: tuple[Note, ...] = ()

    @property
    def transposed(self) -> bool:
        """Whether the rows are the destinations."""
        return self.columns.label == "demand" or self.rows.label == "supply"


def _mostly_words(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:50] if cell]
    return 2 * sum(not is_figure(cell) for cell in filled) >= len(filled) and any(map(is_word, filled))


def _may_be_names(line: list[str], crossing_named: bool, body: range, margin: int) -> bool:
    """Whether the first row (or column) can be one of names."""
    names = line[body.start : body.stop]
    if is_figure(line[margin]):
        return False
    if labels.margin(line[margin]) or _mostly_words(names):
        return True
    # Names that are numbers need more to tell them from costs with a missing amount.
    counting = labels.is_numbering(names) and len(names) > 1
    return (
        crossing_named
        and all(names)
        and (labels.is_corner(line[0]) or (counting and is_word(line[0]) and bool(line[margin])))
    )


def without_margins(sheet: Sheet, frame: Frame) -> Layout:
    """For a table whose amounts stand elsewhere. Names may be numbers under a corner that is empty or a word."""
    top, left = frame.rows[0].cells(), frame.column(0)
    has_corner = (
        min(len(top), len(left)) > 1 and (is_word(top[0]) or top[0] in ("", ".")) and all(top[1:]) and all(left[1:])
    )
    is_headed = has_corner and (
        labels.is_corner(top[0]) or (len(top) > 2 and labels.is_numbering(top[1:]) and not is_word(left[1]))
    )
    has_header = _mostly_words(top[1:] or top) or is_headed
    has_names = _mostly_words(left[has_header:]) or is_headed
    if len(left) <= has_header or len(top) <= has_names:
        raise InputError(f"{sheet.name}: the table has names but no costs. Write a row of costs for each source.")
    return Layout(Axis(has_header, len(left), len(left) + 1, None), Axis(has_names, len(top), len(top) + 1, None))


def _is_one_of_the_names(line: list[str], axis: Axis) -> bool:
    """Whether a margin's label goes on from the names beside it, as J3 does from J1 and J2."""
    stems = {re.sub(r"\d+", "0", line[k]) for k in (*axis.body, axis.margin)}
    return len(axis.body) > 1 and len(stems) == 1 and is_word(line[axis.margin])


def layout_of(sheet: Sheet, frame: Frame, mark: str | None) -> Layout:
    top, left = frame.rows[0].cells(), frame.column(0)
    candidates: dict[int, list[Layout]] = {2: [], 1: [], 0: []}  # by their count of labels
    for has_header, has_names, last_row, last_column in product((True, False), repeat=4):
        if len(left) < 2 + has_header or len(top) < 2 + has_names:
            continue
        row, column = len(left) - 1 if last_row else int(has_header), len(top) - 1 if last_column else int(has_names)
        rows = Axis(has_header, row, len(left), labels.margin(left[row]) if has_names else None)
        columns = Axis(has_names, column, len(top), labels.margin(top[column]) if has_header else None)
        labelled = (rows.label is not None) + (columns.label is not None)
        fits = all(
            _may_be_names(line, along.named, along.body, along.margin)
            if across.named
            else not _mostly_words(line[along.body.start : along.body.stop])
            and not any(map(labels.margin, line[1:][-1:]))
            for line, across, along in ((top, rows, columns), (left, columns, rows))
        )
        if fits and (last_row == last_column or labelled):
            candidates[labelled].append(Layout(rows, columns))
    scored: list[tuple[int, Layout]] = []
    for labelled, layouts in candidates.items():
        for layout in [] if scored else layouts:
            strength, notes = _corner(sheet, frame, layout, labelled, mark)
            scored += [(strength, layout._replace(notes=notes))] if strength else []
    scored.sort(key=lambda entry: entry[0], reverse=True)
    if not scored:
        corner = excerpt(frame.rows[-1].cells()[-1])
        why = (
            f"The last cell, {corner}, is neither empty nor their total"
            if corner
            else "Some are missing or are not numbers"
        )
        if_full = " If each is 1, pass --assignment." * bool(corner)
        raise InputError(f"{sheet.name}: the supplies and demands cannot be found. {why}. {_REMEDY}{if_full}")
    if len(scored) > 1 and scored[0][0] == scored[1][0]:
        raise InputError(f"{sheet.name}: the amounts could be in the first row and column, or in the last. {_REMEDY}")
    layout = scored[0][1]
    if _could_be_all_costs(frame, layout, top, left):
        raise InputError(
            f"{sheet.name}: two readings fit. Either the column {top[layout.columns.margin]} and the row "
            f"{left[layout.rows.margin]} hold the amounts, or they are sites too and the amounts are elsewhere. Label "
            "the true amounts Supply and Demand, adding them if need be, or pass --assignment if each is 1."
        )
    layout = _with_hints(sheet, frame, layout, top, left)
    if layout.rows.label == layout.columns.label and layout.rows.label in ("supply", "demand"):
        raise InputError(f"{sheet.name}: both margins are labelled as {layout.rows.label}. {_REMEDY}")
    for names, axis, other in ((left, layout.rows, layout.columns), (top, layout.columns, layout.rows)):
        for name in (names[axis.body[0]], names[axis.body[-1]]) if other.named else ():
            if labels.margin(name) in ("supply", "demand"):
                raise InputError(f"{sheet.name}: '{excerpt(name)}' stands where a site's name belongs. {_REMEDY}")
    return layout


def _could_be_all_costs(frame: Frame, layout: Layout, top: list[str], left: list[str]) -> bool:
    """A full table with names all round may have a corner that is 0 or a total, or edges that balance, by chance."""
    rows, columns, notes = layout
    if not (rows.named and columns.named and top[columns.margin] and left[rows.margin]) or (
        rows.label and columns.label
    ):
        return False
    if not is_figure(frame.rows[rows.margin].cell(columns.margin)):
        return False
    is_unlabelled = not any(map(labels.hint, (top[columns.margin], left[rows.margin]))) and not (
        rows.label or columns.label
    )
    codes = {note.code for note in notes}
    is_by_chance = "corner-mismatch" in codes or (len(top) == len(left) and "corner-zero" in codes)
    return (is_unlabelled and is_by_chance) or _is_one_of_the_names(top, columns) or _is_one_of_the_names(left, rows)


def _with_hints(sheet: Sheet, frame: Frame, layout: Layout, top: list[str], left: list[str]) -> Layout:
    """A label that did not settle the layout may still say which margin is which. One that says nothing is noted."""
    rows, columns, notes = layout
    label = left[rows.margin] if columns.named else ""
    rows = rows._replace(label=rows.label or labels.hint(label))
    columns = columns._replace(label=columns.label or labels.hint(top[columns.margin] if rows.named else ""))
    if label and not rows.label:
        place = sheet.place(frame.rows[rows.margin], excerpt(label))
        notes += (Note("margin-assumed", f"{place} was taken for the demands. Label it Demand if it is."),)
    return Layout(rows, columns, notes)


def _middle(cell: str, decimals: Decimals) -> float | None:
    """A rough size, for checking totals."""
    try:
        points = read(notation.without_relation(cell)[0], decimals).number.points
    except InputError:
        return None
    return (points[0] + points[-1]) / 2


def _corner(
    sheet: Sheet, frame: Frame, layout: Layout, labelled: int, mark: str | None
) -> tuple[int, tuple[Note, ...]]:
    """How well the cell where the margins meet bears the layout out, 0 being not at all."""
    rows, columns, _ = layout
    across, down = frame.rows[rows.margin].cells(), frame.column(columns.margin)
    corner, margins = across[columns.margin], ([down[k] for k in rows.body], [across[k] for k in columns.body])
    if not labelled and not all(is_figure(cell) for margin in margins for cell in margin):
        return 0, ()
    if not is_figure(corner):
        return 3 if not corner or labelled or labels.margin(corner) else 2, ()
    decimals = sheet.reader(mark, lambda: [corner, *margins[0], *margins[1]]).decimals
    sums = [sum(_middle(cell, decimals) or 0 for cell in margin) for margin in margins]
    totals = [_middle(part, decimals) for part in corner.replace("\\", "/").replace("=", "/").split("/")]

    def equal(a: float | None, b: float) -> bool:
        return a is not None and abs(a - b) <= 1e-6 * abs(b)

    if any(equal(total, side) for total in totals for side in sums):
        # Small costs often add up to a first cell by chance, and margins are far more often last.
        both = all(any(equal(total, side) for total in totals) for side in sums)
        return 3 + both if rows.margin == rows.length - 1 else 2, ()
    place = sheet.place(frame.rows[rows.margin])
    if totals == [0]:
        message = f"{place}: the 0 in the corner was taken for an empty cell, and its row and column for the amounts."
        return 1 + equal(sums[0], sums[1]), () if labelled == 2 else (Note("corner-zero", message),)
    supply, demand = map(brief, sums[::-1] if layout.transposed else sums)
    message = (
        f"{place}: the corner holds {excerpt(corner)}, but the "
        f"supplies total {supply} and the demands {demand}. Check them."
    )
    return labelled == 2 or equal(sums[0], sums[1]), (Note("corner-mismatch", message),)
