"""Cuts a sheet into blocks. A blank row or column alone parts nothing, since people space their tables out."""

from __future__ import annotations

import re

from fuzzytp import labels
from fuzzytp.numbers.cells import JOIN
from fuzzytp.readers.blocks import roles
from fuzzytp.readers.blocks.block import SAMPLE, Block, labels_a_margin
from fuzzytp.readers.containers.sheet import Row, has_value, is_figure, is_word
from fuzzytp.readers.records import route_header

#: Blocks lie beside and below each other, but not without end.
_DEPTH = 32
#: So many last rows may be lone figures that follow a table without a gap.
_FOOTERS = 10


def blocks_of(block: Block, depth: int = 0) -> list[Block]:
    """In reading order. Each holds a figure."""
    found = []
    for band in map(block.holding, _bands(block.rows)):
        parts = _side_by_side(band) if depth < _DEPTH else [band]
        found += (
            _labelled_lines_apart(band)
            if len(parts) == 1
            else [one for part in parts for one in blocks_of(part, depth + 1)]
        )
    return [one for one in found if any(map(has_value, one.rows))]


def _bands(rows: list[Row]) -> list[list[Row]]:
    """A new band begins at a title or a header below figures, or where names begin again after a gap."""
    filled = [has_value(row) for row in rows]
    last = max((k for k, has in enumerate(filled) if has), default=0)
    starts, band = [0], _Band(rows, 0)
    for k in range(1, last + 1):
        if (k > last - _FOOTERS and _is_footer(rows[k], rows[k - 1])) or band.ends_at(k, filled):
            starts.append(k)
            band = _Band(rows, k)
    starts += _words_alone(rows, last) if any(filled) else []
    return [rows[start:stop] for start, stop in zip(starts, [*starts[1:], len(rows)], strict=True)]


def _is_footer(row: Row, above: Row) -> bool:
    return above.span > 2 and bool(roles.of_lone_figure(row)) and _ends_a_table(above)


def _words_alone(rows: list[Row], last: int) -> list[int]:
    """Where a block without figures begins, below the `last` row that has any."""
    tail = next((k for k in range(last + 1, len(rows) - 1) if rows[k].number > rows[k - 1].number + 1), None)
    return [tail] if tail and (rows[tail].span == 1 or route_header([rows[tail]]) is not None) else []


def _ends_a_table(row: Row) -> bool:
    return labels.margin(row.first()) in labels.SIDES and has_value(row)


class _Band:
    """`first` is its first row of figures."""

    def __init__(self, rows: list[Row], start: int) -> None:
        self._rows, self._start, self._names, self._seen = rows, start, set[str](), start
        self.first: int | None = None
        self._is_lanes: bool | None = None

    def ends_at(self, k: int, filled: list[bool]) -> bool:
        """To be asked of each row in turn."""
        above = self._rows[k - 1]
        gap = self._rows[k].number > above.number + 1
        if filled[k] and not gap and self.first is not None:
            return False
        holds_titles = not gap and not filled[k] and re.match(r"\S[^\n]*\n *\n", above.text.lstrip())
        if filled[k - 1] and self.first is None and not labels_a_margin(above) and not holds_titles:
            self.first = k - 1
        return self.first is not None and (gap or not filled[k]) and self._ends_before(k, gap, filled)

    def _ends_before(self, k: int, gap: bool, filled: list[bool]) -> bool:
        assert self.first is not None
        rows, row = self._rows, self._rows[k]
        if filled[k]:
            return self._names_begin_again(k)
        if k == self.first + 1 and not gap and row.indent == rows[k - 1].indent > 0 and is_figure(rows[k - 1].first()):
            return False  # amounts that stand above their names
        if row.span == 1:
            return gap or not filled[k + 1] or labels_a_margin(rows[k + 1]) or roles.is_telling(row.first())
        header = set(rows[self.first - 1].sample()) if self.first > self._start else set()
        cells = row.sample()
        is_heading = labels_a_margin(row) or roles.is_telling(cells[0]) or route_header([row]) is not None
        return gap or is_heading or 2 * len(header.intersection(cells)) > len(cells) or not filled[k + 1]

    def _names_begin_again(self, k: int) -> bool:
        rows, name = self._rows, self._rows[k].first()
        if self._is_lanes is None:
            self._is_lanes = route_header(rows[self._start : k + 1][:SAMPLE]) is not None
        if self._is_lanes:
            return False
        self._names.update(row.first() for row in rows[self._seen : k])
        self._seen = k
        is_pair = (
            rows[k].span == 2
            and is_word(name)
            and rows[k].indent <= rows[k - 1].indent
            and labels.margin(name) not in labels.SIDES
        )
        is_complete = k > (self.first or 0) + 2 and labels.margin(rows[k - 1].first()) == "demand"
        return (
            labels_a_margin(rows[k])
            or (is_word(name) and name in self._names)
            or (is_pair and (rows[k - 1].span > 2 or not is_word(rows[k - 1].first())))
            or (is_complete and rows[k].span > 2 and not labels.margin(name))
        )


def _empty_columns(rows: list[Row]) -> list[int]:
    """Those between the first and the last that hold anything. The search ends as soon as there can be none."""
    widest = max(rows, key=lambda row: row.filled)
    first = widest.indent and min(row.indent for row in rows)
    if widest.indent == first and not re.search(r"\n *\n", widest.text.strip()):
        return []
    empty = set(range(first, widest.filled))
    for row in (widest, *rows):
        cells = row.cells()
        if not (empty := {column for column in empty if column >= len(cells) or not cells[column]}):
            break
    return sorted(empty)


def _side_by_side(block: Block) -> list[Block]:
    empty = _empty_columns(block.rows)[:50]
    for column in empty:
        left = [Row(row.number, row.between(0, min(column, row.width))) for row in block.rows if row.indent < column]
        right = [Row(row.number, row.text.split(JOIN, column + 1)[-1]) for row in block.rows if row.filled > column]
        parts = block.holding(left), block.holding(right, column + 1)
        width = next((later for later in empty if later > column), 2**30) - column - 1
        rows = [Row(row.number, row.between(0, min(width, row.width))) for row in right[:SAMPLE] if row.indent < width]
        if all(any(map(has_value, part.rows)) for part in parts) and (
            _stands_alone(*parts) or (any(map(has_value, rows)) and _stands_alone(parts[0], block.holding(rows)))
        ):
            return list(parts)
    return [block]


def _stands_alone(left: Block, right: Block) -> bool:
    """Whether the right part is a block of its own, and not more columns of the left one."""
    body, first = right.body[:SAMPLE], right.indent
    in_step = [row.number for row in body] == [row.number for row in left.body[:SAMPLE]]
    top = right.rows[0]
    if not in_step and top.span == 1 < right.rows[-1].span and roles.is_telling(top.first()):
        return True
    if right.is_lanes:
        return True
    if left.is_lanes:
        return right.name_column is not None and not (in_step and not roles.of_list(right))
    has_names = 2 * sum(is_word(row.cell(first)) and row.filled > first + 1 for row in body) > len(body)
    has_title = (
        right.start > bool(right.header)
        and roles.is_telling(right.rows[0].first())
        and not labels_a_margin(left.rows[0])
    )
    repeats_header = bool(left.header and right.header) and len(set(right.headings) & set(left.headings) - {""}) > 1
    return (
        has_names
        or repeats_header
        or (has_title and (right.header is not None or left.header is None) and right.rows[-1].span > 1)
    )


def _labelled_lines_apart(block: Block) -> list[Block]:
    """A row of supplies and a row of demands cannot both be margins of one table."""
    body = block.body
    edges = dict.fromkeys([*range(min(2, len(body))), *range(max(len(body) - 2, 0), len(body))])
    lines = {k: kind for k in edges if (kind := labels.margin(body[k].first())) in labels.SIDES}
    if sorted(lines.values()) != ["demand", "supply"] or (block.header and labels_a_margin(block.header)):
        return [block]
    first = min(lines)
    if block.header and first and body[first].number == body[first - 1].number + 1:
        return [block]  # under the names of one side, the other side's amounts would be a guess
    rest = block.rows[: block.start] + [row for k, row in enumerate(body) if k not in lines]
    return [block.holding(rest), *(block.holding([body[k]]) for k in lines)]
