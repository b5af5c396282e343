"""Sheets with a row per record and a heading per column: lane lists, lists of amounts, lists of shipments."""

from __future__ import annotations

import math
import re
import shlex
from collections.abc import Callable, Collection, Iterable
from itertools import islice, pairwise

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import MOST_FAULTS, Faults, Harmless, InputError, Note, counted, excerpt, listing, reportable
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import JOIN, Cells, Role
from fuzzytp.numbers.figures import without_currency
from fuzzytp.problem import calendar
from fuzzytp.problem.fields import names_of
from fuzzytp.readers.containers.sheet import Row, Sheet, is_figure, is_word


class Records:
    """`columns` hold the cells as text. A column that is read is struck off `unread`."""

    #: What one field's cells are called in the sheet.
    line = "column"

    def __init__(self, sheet: Sheet, headings: list[str], rows: list[Row], prose: bool = True) -> None:
        self.sheet, self.headings, self.rows, self.notes = sheet, headings, rows.copy(), list(sheet.notes)
        self._drop_footers(prose)
        if not self.rows:
            raise InputError(f"{sheet.name}: there is nothing below the headings. Add a row for each entry.")
        width, faults, texts = len(headings), Faults(), []
        for row in self.rows:
            if row.filled > width:
                message = f"it has {counted(row.filled, 'cell')} under {counted(width, 'heading')}."
                faults.add(sheet.place(row), f"{message} Add a heading, or put quotes around a cell with a comma.")
            texts.append(row.text + JOIN * (width - row.width) if row.width <= width else row.between(0, width))
        faults.raise_any()
        cells = JOIN.join(texts).split(JOIN)
        self.columns = [cells[position::width] for position in range(width)]
        self.unread = {k for k, column in enumerate(self.columns) if headings[k] or "".join(column).strip()}

    def _drop_footers(self, prose: bool) -> None:
        """Totals and, if asked, prose. A name whose amount is missing is neither, and must be reported."""
        while self.rows:
            last = self.rows[-1]
            cells = last.sample()
            words = [cell for k, cell in enumerate(cells) if is_word(cell) or (k == 0 and cell.isalpha())]
            is_prose = not any(map(is_figure, cells)) and (
                ":" in cells[0] or (len(cells) == 1 and (len(self.headings) > 2 or cells[0].count(" ") > 2))
            )
            if len(self.rows) > 1 and len(words) == 1 < len(cells) and labels.is_total(words[0]):
                message = (
                    f"{self.sheet.name}: row {last.number} ({excerpt(words[0])}) was taken for a total and left out."
                )
                self.notes.append((Harmless if _adds_up(self.rows[:-1], last) else Note)("rows-skipped", message))
            elif not (is_prose and (prose or cells[0].startswith("```"))):
                return
            self.rows.pop()

    def note(self, code: str, message: str) -> None:
        self.notes.append(Note(code, f"{self.sheet.name}: {message}"))

    def has_figures(self, position: int) -> bool:
        return any(map(is_figure, islice(filter(None, self.columns[position]), 200)))

    def place(self, record: int) -> str:
        return self.sheet.place(self.rows[record])

    def find(self, words: Iterable[str]) -> int | None:
        found = [k for k in sorted(self.unread) if labels.plain(self.headings[k]) in words]
        if len(found) > 1:
            raise InputError(
                f"{self.sheet.name}: the columns {listing([self.headings[k] for k in found])} mean the same. Keep one."
            )
        self.unread.difference_update(found)
        return found[0] if found else None

    def find_first(self, words: frozenset[str]) -> list[int]:
        found = [k for k in sorted(self.unread) if labels.plain(self.headings[k]) in words][:1]
        self.unread.difference_update(found)
        return found

    def find_loosely(self, words: frozenset[str]) -> list[int]:
        """The one column of figures whose heading holds one of the words, such as 'cost per ton'."""
        found = [k for k in self.unread if words & set(labels.plain(self.headings[k]).split()) and self.has_figures(k)]
        self.unread.difference_update(found if len(found) == 1 else [])
        return found if len(found) == 1 else []

    def find_points(self, words: Iterable[str], bare: bool) -> list[int]:
        """Columns such as 'cost low' and 'cost high' (or 'low' and 'high', if `bare`), in the points' order."""
        found = {}
        for position in sorted(self.unread):
            heading = labels.plain(self.headings[position].replace("(", " "))
            rests = {
                rest for word in words for rest in (heading.removeprefix(f"{word} "), heading.removesuffix(f" {word}"))
            }
            for rest in rests | {heading} if bare else rests - {heading}:
                if rest in labels.POINTS and not all(map(is_word, self.columns[position][:200])):
                    found[position] = labels.POINTS[rest]
        if len(found) < 2:
            return []
        orders, names = list(found.values()), listing([self.headings[position] for position in found])
        self.unread.difference_update(found)
        doubtful = {labels.plain(self.headings[k]) for k in found} == {"min", "max"}  # they may bound the volume
        strays = [
            k for k in self.unread if self.has_figures(k) and (min(found) < k < max(found) or (doubtful and k > 0))
        ]
        if strays or (None not in orders and len(set(orders)) < len(orders)):
            beside = f" beside {self.headings[strays[0]]}" if strays else ""
            raise InputError(
                f"{self.sheet.name}: it is unclear what the columns {names} are{beside}. Head the points of a cost "
                "cost low, cost likely and cost high, and a lane's limits minimum and capacity, "
                "and delete other figures."
            )
        return list(found) if None in orders else sorted(found, key=lambda position: found[position] or 0)

    def find_number(self, words: Iterable[str], bare: bool) -> list[int]:
        """The column of a quantity, or its columns of points."""
        points = self.find_points(words, bare)
        whole = self.find(words)
        if whole is not None and len(points) == 2 and self._are_its_ends(points):
            return [points[0], whole, points[1]]
        if whole is not None and points:
            names = listing([self.headings[k] for k in points])
            raise InputError(
                f"{self.sheet.name}: both {self.headings[whole]} and "
                f"{names} give the same number. Keep one or the other."
            )
        return points if whole is None else [whole]

    def _are_its_ends(self, points: list[int]) -> bool:
        """Whether two columns beside a quantity are its low and high. A bare min and max could bound the volume."""
        words = [labels.words(self.headings[k]) for k in points]
        orders = [{labels.POINTS.get(word) for word in found} - {None} for found in words]
        is_free = set(map(str.strip, self.columns[points[0]])) == {"0"}  # as the lower bounds of flows mostly are
        return (
            orders == [{0}, {4}]
            and not is_free
            and not any(found <= {"min", "max", "minimum", "maximum"} for found in words)
        )

    def names(self, position: int) -> list[str]:
        return names_of(self.columns[position])

    def fill_origins(self, position: int) -> None:
        """A pivot table writes each only in the first of its rows."""
        cells = self.columns[position]
        if not cells[0] or "" not in cells:
            return
        written = list(filter(None, cells))
        follow = (
            cell or above.number + 1 == own.number
            for cell, (above, own) in zip(cells[1:], pairwise(self.rows), strict=True)
        )
        if 1 < len(set(written)) == len(written) < len(cells) - 1 and all(follow):
            self.note("role-assumed", "each row without an origin was given the one above it.")
            for k in range(1, len(cells)):
                cells[k] = cells[k] or cells[k - 1]

    def reader(self, mark: str | None, positions: list[int]) -> Cells:
        return self.sheet.reader(mark, lambda: (JOIN.join(self.columns[position]) for position in positions))

    def places_in(self, position: int) -> Callable[[int], str]:
        """Of each record's cell in that column."""
        return lambda record: f"{self.place(record)}, {self.line} {self.headings[position] or position + 1}"

    def numbers(self, cells: Cells, positions: list[int], role: Role) -> FuzzyArray:
        """One column of numbers in any notation, or several that hold a point each."""
        parts = [cells.values(self.columns[position], self.places_in(position), role) for position in positions]

        def written(record: int) -> str:
            return ", ".join(excerpt(self.columns[position][record]) or "nothing" for position in positions)

        return points_in(parts, cells, self.place, written)

    def keep(self, records: list[int]) -> None:
        self.rows, self.columns = [self.rows[k] for k in records], [[own[k] for k in records] for own in self.columns]

    def leave_out_the_rest(self, known: list[str]) -> None:
        """Refuse an unread column that looks like a cost or a limit, since its data would be lost."""
        import difflib

        for position in filter(self.has_figures, sorted(self.unread)):
            heading = self.headings[position]
            near = difflib.get_close_matches(labels.plain(heading), known, cutoff=0.75)
            is_money = bool(
                without_currency(next(filter(is_figure, self.columns[position])))[1]
            ) and not labels.is_total(heading)
            if (
                near
                or is_money
                or labels.looks_binding(heading)
                or labels.words(heading) & {"low", "likely", "high", "height"}
            ):
                advice = f"Call it {' or '.join(known)} if it is just that"
                if near[:1] == [labels.plain(heading)] == ["load"]:
                    advice = "A load needs a column of fixed cost beside it. Add that"
                elif near and len(near[0].split()) == len(labels.plain(heading).split()):
                    advice = f"Did you mean {near[0]}? Rename it"
                raise InputError(
                    f"{self.sheet.name}: the column '{excerpt(heading)}' is unknown. {advice}, or else fold it into "
                    f"another column. If it plays no part, pass --ignore {shlex.quote(excerpt(heading) or 'RANGE')}."
                )

    def notes_on_the_rest(self, idle: Iterable[int] = ()) -> list[Note]:
        """`idle` columns were read, and turned out to play no part."""
        names = [excerpt(self.headings[k]) or f"number {k + 1}" for k in sorted(self.unread.union(idle))]
        return [Note("columns-skipped", f"{self.sheet.name}: these columns were left out: {listing(names)}.")] * bool(
            names
        )


def points_in(
    parts: list[FuzzyArray], cells: Cells, place: Callable[[int], str], written: Callable[[int], str]
) -> FuzzyArray:
    """Fuzzy numbers from a column for each point. `written` gives a record's cells, for a message."""
    if len(parts) == 1:
        return parts[0]
    cells.faults.raise_any()
    for record in reportable(np.column_stack([part.marks() for part in parts]).max(axis=1) > 0):
        cells.faults.add(
            place(record), "a relation cannot stand before one point. Write it in one column, like >=(1,2,3)."
        )
    counts = np.column_stack([part.counts for part in parts])
    points = np.column_stack([part.points[:, 0] for part in parts])
    numbers = FuzzyArray(points, np.where(counts.any(axis=1), len(parts), 0).astype(np.uint8))
    for record in reportable(counts.any(axis=1) & (counts != 1).any(axis=1)):
        cells.faults.add(
            place(record), f"the points are {written(record)}. Write one plain number in each of their columns."
        )
    cells.faults.raise_any()
    odd = numbers.doubtful()[: MOST_FAULTS + 1]
    cells.values(
        [f"{numbers[record]}"[:-1] + ";1)" for record in odd.tolist()], lambda k: place(int(odd[k])), roles.REQUIRED
    )
    return numbers


def _adds_up(rows: list[Row], total: Row) -> bool:
    try:
        return all(
            math.isclose(float(cell), math.fsum(float(row.cell(k) or 0) for row in rows))
            for k, cell in enumerate(total.cells())
            if is_figure(cell)
        )
    except ValueError:
        return False


def period_columns(headings: list[str], listed: Collection[str] = ()) -> dict[int, str]:
    """The period of each heading such as Jan or Demand Jan, if there are several, beside a column of names."""
    if not 2 < len(headings) < 2000:
        return {}
    names = names_of([re.sub(r"(?i)[ _]*(?:demand|supply|capacity)[ _]*", "", one) for one in headings])
    found = {k: name for k, name in enumerate(names) if name in listed or calendar.is_evident(name)}
    found = {k: name for k, name in found.items() if k or len(found) < len(names)}
    is_one_kind = set(found.values()) <= set(listed) or calendar.in_order(list(found.values()))
    return found if len(set(found.values())) > 1 and is_one_kind else {}


def route_header(rows: list[Row]) -> int | None:
    """The position of a header that has a from and a to column."""
    for position, row in enumerate(rows[:60]):
        if 3 <= row.filled <= 100:
            headings = row.cells()[: row.filled]
            words = set(map(labels.plain, headings))
            is_table = (
                labels.margin(headings[-1]) == "supply" and "" in headings[row.indent + 1 :]
            )  # the upper of two header rows
            if words & labels.FROM and words & labels.TO and sum(map(bool, headings)) > 2 and not is_table:
                return position
    return None


def site_header(sheet: Sheet) -> Row | None:
    """A header with two coordinates and an amount."""
    for row in sheet.rows[:20]:
        if 3 <= row.filled <= 100 and labels.axes(row.cells()):
            words = set[str]().union(*map(labels.words, row.cells()))
            return row if words & (labels.SUPPLY | labels.DEMAND) and route_header([row]) is None else None
    return None


def route_records(sheet: Sheet) -> tuple[Records, int, int] | None:
    """The rows under such a header, and those two columns."""
    if (position := route_header(sheet.rows)) is None:
        return None
    header = sheet.rows[position]
    headings = header.cells()[: header.filled]
    records, words = Records(sheet, headings, sheet.rows[position + 1 :]), set(map(labels.plain, headings))
    source, destination = (
        records.find(words & {main} or side) for main, side in (("from", labels.FROM), ("to", labels.TO))
    )
    assert source is not None and destination is not None
    return records, source, destination
