"""A block: some rows of figures, with the header and the titles above them."""

from __future__ import annotations

from functools import cached_property

from fuzzytp import labels
from fuzzytp.problem.fields import name_of
from fuzzytp.readers.containers.sheet import Row, Sheet, column_letters, has_value, is_figure, is_word
from fuzzytp.readers.records import period_columns, route_header

#: Enough rows to tell what a block is.
SAMPLE = 200


def labels_a_margin(row: Row) -> bool:
    """Whether a row heads a column of supplies or demands, even if its other headings are numbers."""
    return any(labels.margin(cell) in labels.SIDES for cell in row.sample()[1:])


def _are_records(header: Row, rows: list[Row]) -> bool:
    return all(row.span > 1 and row.filled <= header.filled and not labels_a_margin(row) for row in rows)


class Block:
    """`sheet` holds its rows alone, from the column `left` on. `tab` is the name of a workbook's sheet."""

    def __init__(self, sheet: Sheet, tab: str = "", left: int = 0) -> None:
        self.sheet, self.rows, self.tab, self.left = sheet, sheet.rows, tab, left

    def holding(self, rows: list[Row], left: int = 0) -> Block:
        return Block(self.sheet._replace(rows=rows), self.tab, self.left + left)

    @cached_property
    def start(self) -> int:
        """The first row below the header."""
        rows = self.rows
        start = next((k for k, row in enumerate(rows) if has_value(row) and not labels_a_margin(row)), len(rows))
        header = route_header(rows[:start])
        if header is not None and _are_records(rows[header], rows[header + 1 : start]):
            return header + 1  # the first lanes may have no figure
        named = _first_name_without_a_figure(rows, start)
        return start + _is_header_of_figures(rows, start) if named is None else named

    @cached_property
    def body(self) -> list[Row]:
        return self.rows[self.start :]

    @cached_property
    def is_lanes(self) -> bool:
        return route_header(self.rows[max(self.start - 1, 0) : self.start + 1]) is not None

    @cached_property
    def indent(self) -> int:
        return min((row.indent for row in self.rows[self.start : self.start + SAMPLE]), default=0)

    @cached_property
    def header(self) -> Row | None:
        above = self.rows[self.start - 1] if self.start else None
        is_single_name = above and above.indent > self.indent and all(row.span <= 2 for row in self.body[:SAMPLE])
        return above if above and (above.span > 1 or is_single_name) else None

    @cached_property
    def shift(self) -> int:
        """1 if the header has left off its corner, as aligned text does."""
        header, widest = self.header, max(self.body[:SAMPLE], key=lambda row: row.filled, default=None)
        if not header or not widest or header.indent > self.indent or header.filled + 1 != widest.filled:
            return 0
        return int(
            is_word(widest.first())
            and is_figure(widest.cell(widest.filled - 1))
            and not labels.is_corner(header.first())
        )

    @cached_property
    def headings(self) -> list[str]:
        """One for each column of the body. A margin's may stand a row above the others."""
        if not self.header:
            return []
        lower = [""] * self.shift + self.header.cells()
        if self.start < 2 or not labels_a_margin(above := self.rows[self.start - 2]) or labels_a_margin(self.header):
            return lower
        lower += [""] * (above.width - len(lower))
        return [cell or above.cell(k) for k, cell in enumerate(lower)]

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    @cached_property
    def name_column(self) -> int | None:
        """Of the first two, the one with most words."""
        rows = self.body[:SAMPLE]
        counts = {column: sum(is_word(row.cell(column)) for row in rows) for column in (self.indent, self.indent + 1)}
        column = max(counts, key=counts.__getitem__)
        if labels.plain(self.heading(self.indent)) in labels.PERIOD and 2 * counts[self.indent + 1] >= len(rows):
            column = self.indent + 1
        is_headed = bool(self.header) and labels.is_corner(self.heading(self.indent))
        return column if 2 * counts[column] >= len(rows) else self.indent if is_headed else None

    @property
    def first_figure_column(self) -> int:
        return self.indent if self.name_column is None else self.name_column + 1

    @property
    def corner(self) -> str:
        """The heading above the names."""
        return "" if self.name_column is None else self.heading(self.name_column)

    def name(self, row: Row) -> str:
        return "" if self.name_column is None else name_of(row.cell(self.name_column))

    @cached_property
    def names(self) -> set[str]:
        """Those of its first rows and of its columns."""
        corner = -1 if self.name_column is None else self.name_column
        return {*map(self.name, self.body[:SAMPLE]), *map(name_of, self.headings[corner + 1 :])} - {""}

    @cached_property
    def titles(self) -> list[str]:
        """What may say what it is, nearest first: its corner, the two lines above it, and its sheet's name."""
        above = self.rows[: self.start - bool(self.header)][::-1][:2]
        return list(filter(None, [self.corner, *(" ".join(row.sample()) for row in above), self.tab]))

    @property
    def is_set_off(self) -> bool:
        """Whether an empty row parts it from its titles, which may then be those of the whole sheet."""
        top = self.start - bool(self.header)
        return 0 < top < len(self.rows) and self.rows[top].number > self.rows[top - 1].number + 1

    @cached_property
    def cells(self) -> str:
        """Such as B3:F9."""
        rows = self.rows[self.start - bool(self.header) :] or self.rows
        left, right = min(row.indent for row in rows), max(row.filled for row in rows) - 1
        return (
            f"{column_letters(self.left + left)}{rows[0].number}:{column_letters(self.left + right)}{rows[-1].number}"
        )

    @property
    def address(self) -> str:
        """As --cells and --ignore take it."""
        return f"{self.tab}!{self.cells}" if self.tab else self.cells

    def __str__(self) -> str:
        title = next(
            (
                title
                for title in self.titles
                if title != self.tab and labels.plain(title) not in labels.FROM | {"from to", "name"}
            ),
            "",
        )
        return self.address + (f" ({title[:40]})" if title else "")


def _first_name_without_a_figure(rows: list[Row], start: int) -> int | None:
    """The first sites of a list may have no figure. `start` is the first row that has one."""
    named = start
    while named and rows[named - 1].span == 1 and start < len(rows) and rows[named - 1].indent == rows[start].indent:
        named -= 1
    is_headed = 0 < named < start and labels_a_margin(rows[named - 1])
    return named if is_headed and rows[start].number - rows[named - 1].number == start - named + 1 else None


def _is_header_of_figures(rows: list[Row], start: int) -> bool:
    """Whether the first row of figures holds names that are numbers."""
    if start + 1 >= len(rows) or (start and rows[start - 1].span > 1):
        return False
    row, below = rows[start : start + 2]
    if period_columns(row.cells()):
        return True
    if labels.margin(row.first()):  # amounts come first, or this is a row of them
        is_counting = labels.is_numbering(row.sample()[1:6]) and row.span < rows[-1].span
        return bool(labels.margin(below.first())) and (row.indent > below.indent or is_counting)
    return is_word(below.first()) and (row.indent > below.indent or labels.is_corner(row.first()))
