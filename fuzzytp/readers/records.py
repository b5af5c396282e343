"""Sheets with a row per record and a heading per column: lane lists, lists of amounts, lists of shipments."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import MOST_FAULTS, Faults, InputError, Note, counted, did_you_mean, excerpt, listing
from fuzzytp.fields import name_of
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import JOIN, Cells, Role
from fuzzytp.readers import labels
from fuzzytp.readers.sheet import Row, Sheet, is_value, is_word


class Records(NamedTuple):
    """`columns` hold the cells as text. A column that is read is struck off `unread`."""

    sheet: Sheet
    rows: list[Row]
    headings: list[str]
    columns: list[list[str]]
    unread: set[int]

    @classmethod
    def of(cls, sheet: Sheet, headings: list[str], rows: list[Row]) -> Records:
        """Lines of prose and a row of totals at the end are left out."""
        rows = rows.copy()
        while rows and not any(map(is_value, rows[-1].cells())) and sum(map(bool, rows[-1].cells())) < 2:
            rows.pop()
        if len(rows) > 1 and [labels.margin(cell) for cell in rows[-1].cells() if is_word(cell)] == ["total"]:
            rows.pop()
        if not rows:
            raise InputError(f"{sheet.name}: there is nothing below the headings. Add a row for each entry.")
        width, faults, texts = len(headings), Faults(), []
        for row in rows:
            missing = width - row.width
            if missing < 0 and row.filled > width:
                message = f"it has {counted(row.filled, 'cell')} under {counted(width, 'heading')}."
                faults.add(sheet.place(row), f"{message} Put quotes around a cell that holds a comma.")
            texts.append(row.text + JOIN * missing if missing >= 0 else row.between(0, width))
        faults.raise_any()
        cells = JOIN.join(texts).split(JOIN)
        columns = [cells[position::width] for position in range(width)]
        return cls(
            sheet,
            rows,
            headings,
            columns,
            {k for k, column in enumerate(columns) if headings[k] or "".join(column).strip()},
        )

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

    def find_points(self, words: Iterable[str], bare: bool) -> list[int]:
        """Columns such as 'cost low' and 'cost high' (or 'low' and 'high', if `bare`), in the points' order."""
        found = []
        for position in sorted(self.unread):
            heading = labels.plain(self.headings[position].replace("(", " "))
            rests = [heading] * bare + [
                rest
                for word in words
                for rest in (heading.removeprefix(f"{word} "), heading.removesuffix(f" {word}"))
                if rest != heading
            ]
            found += [(labels.POINTS[rest], position) for rest in rests if rest in labels.POINTS][:1]
        if len(found) < 2:
            return []
        self.unread.difference_update(position for _, position in found)
        return [position for _, position in sorted(found)]

    def find_number(self, words: Iterable[str], bare: bool) -> list[int]:
        """The column of a quantity, or its columns of points."""
        points = self.find_points(words, bare)
        whole = self.find(words)
        if whole is not None and points:
            names = listing([self.headings[k] for k in points])
            raise InputError(
                f"{self.sheet.name}: both {self.headings[whole]} and "
                f"{names} give the same number. Keep one or the other."
            )
        return points if whole is None else [whole]

    def names(self, position: int) -> list[str]:
        tidy = {cell: name_of(cell) for cell in set(self.columns[position])}
        return list(map(tidy.__getitem__, self.columns[position]))

    def reader(self, mark: str | None, positions: list[int]) -> Cells:
        return self.sheet.reader(mark, lambda: (JOIN.join(self.columns[position]) for position in positions))

    def numbers(self, cells: Cells, positions: list[int], role: Role) -> FuzzyArray:
        """One column of numbers in any notation, or several that hold a point each."""

        def place(position: int) -> Callable[[int], str]:
            return lambda record: f"{self.place(record)}, column {self.headings[position] or position + 1}"

        parts = [cells.values(self.columns[position], place(position), role) for position in positions]
        if len(parts) == 1:
            return parts[0]
        cells.faults.raise_any()
        counts = np.column_stack([part.counts for part in parts])
        points = np.column_stack([part.points[:, 0] for part in parts])
        numbers = FuzzyArray(points, np.where(counts.any(axis=1), len(parts), 0).astype(np.uint8))
        for record in np.flatnonzero(counts.any(axis=1) & (counts != 1).any(axis=1))[: MOST_FAULTS + 1].tolist():
            found = ", ".join(excerpt(self.columns[position][record]) or "nothing" for position in positions)
            cells.faults.add(
                self.place(record), f"the points are {found}. Write one plain number in each of their columns."
            )
        cells.faults.raise_any()
        odd = numbers.doubtful()[: MOST_FAULTS + 1]
        cells.values(
            [f"{numbers[record]}"[:-1] + ";1)" for record in odd.tolist()],
            lambda k: self.place(int(odd[k])),
            roles.REQUIRED,
        )
        return numbers

    def notes_on_unread(self, known: list[str]) -> list[Note]:
        """Other columns are left out, but one that is nearly a known heading is a slip that would lose data."""
        import difflib

        for position in self.unread:
            heading = labels.plain(self.headings[position])
            if difflib.get_close_matches(heading, known, cutoff=0.75) or set(heading.split()) & set(known):
                advice = did_you_mean(heading, known) or f" The known ones are {listing(known)}."
                raise InputError(
                    f"{self.sheet.name}: the column '{excerpt(self.headings[position])}' is unknown.{advice} Rename it."
                )
        names = [excerpt(self.headings[position]) or f"number {position + 1}" for position in sorted(self.unread)]
        return (
            [Note("columns-skipped", f"{self.sheet.name}: these columns were left out: {listing(names)}.")]
            if names
            else []
        )


def route_records(sheet: Sheet) -> tuple[Records, int, int] | None:
    """The rows under a header that has a from and a to column, and those two columns."""
    for position, row in enumerate(sheet.rows[:60]):
        if 3 <= row.filled <= 100:
            headings = row.cells()[: row.filled]
            words = set(map(labels.plain, headings))
            is_table = labels.margin(headings[-1]) == "supply" and labels.plain(headings[-1]) not in labels.CAPACITY
            if words & labels.FROM and words & labels.TO and sum(map(bool, headings)) > 2 and not is_table:
                records = Records.of(sheet, headings, sheet.rows[position + 1 :])
                source, destination = (
                    records.find(words & {main} or side) for main, side in (("from", labels.FROM), ("to", labels.TO))
                )
                assert source is not None and destination is not None
                return records, source, destination
    return None
