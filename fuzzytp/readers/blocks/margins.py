"""Parts a table from the labelled lines around it: further costs, sums, signs and, if asked, its amounts."""

from __future__ import annotations

from typing import NamedTuple

from fuzzytp import labels
from fuzzytp.numbers import notation
from fuzzytp.numbers.cells import JOIN
from fuzzytp.readers.blocks import roles
from fuzzytp.readers.blocks.block import SAMPLE, Block
from fuzzytp.readers.containers.sheet import Row, Sheet, is_figure, is_word

#: Labelled lines are looked for this far from a table's edges.
_EDGE = 50


class Line(NamedTuple):
    """A row or a column, as a list with a name and a cell in each row, or a cell alone if it has no names."""

    heading: str
    role: str | None
    sheet: Sheet
    is_row: bool


def _is_signs(cells: list[str]) -> bool:
    """Whether they hold relations such as <=, and nothing else but labels."""
    signs = [cell for cell in cells if cell and not notation.without_relation(cell)[0].strip()]
    return bool(signs) and 2 * len(signs) >= sum(map(bool, cells)) and not any(map(is_figure, cells))


def _marked(amount: str, sign: str, turned: bool) -> str:
    """A sign stands between a sum and its amount. It is `turned` where the amount comes first."""
    relation = notation.without_relation(sign)[1]
    marks = {notation.AT_MOST: "<=", notation.AT_LEAST: ">=", notation.EXACTLY: "="}
    if turned and relation in (notation.AT_MOST, notation.AT_LEAST):
        relation = notation.AT_MOST + notation.AT_LEAST - relation
    return marks.get(relation, "") + amount if is_figure(amount) else amount


def with_amounts_inside(block: Block) -> Block:
    """Amounts that stand outside the names change places with them."""
    rows = block.rows
    first = next((k for k, row in enumerate(rows[:SAMPLE]) if row.span > 1 and is_figure(row.sample()[-1])), len(rows))
    if len(rows) < first + 3:
        return block
    amounts, names, *body = rows[first:]
    left = body[0].indent
    is_outside = amounts.indent == names.indent == left + 2 and all(map(is_word, names.sample()))
    if not (is_outside and all(is_figure(row.cell(left)) and is_word(row.cell(left + 1)) for row in body[:SAMPLE])):
        return block
    body = [row.changed({left: row.cell(left + 1), left + 1: row.cell(left)}) for row in body]
    header, below = names.changed({left + 1: "Supply"}), amounts.changed({left: "Demand"})
    return block.holding([*rows[:first], Row(amounts.number, header.text), Row(amounts.number, below.text), *body])


class Parting:
    """`table` is the block without its `lines`. `amounts` are the kinds of its labelled margins."""

    def __init__(self, block: Block, *, with_amounts: bool) -> None:
        self._block, self._body = block, list(block.body)
        first = block.first_figure_column
        self._columns = range(first, max(len(block.headings), first))
        edges = _near_the_ends(self._columns)
        self._column = next((k for k in edges if labels.margin(block.heading(k)) in labels.SIDES), None)
        kinds = {k: labels.margin(self._body[k].first()) for k in _near_the_ends(range(len(self._body)))}
        order = (
            ("supply", "demand")
            if self._column and labels.margin(block.heading(self._column)) == "demand"
            else labels.SIDES[::-1]
        )
        self._row = next((k for wanted in order for k, kind in kinds.items() if kind == wanted), None)
        found = (
            block.heading(self._column) if self._column is not None else "",
            "" if self._row is None else self._body[self._row].first(),
        )
        self.amounts = {kind for text in found if (kind := labels.margin(text))}

        rows = [k for k in kinds if self._is_extra_row(k, with_amounts)]
        self._sites = [k for k in range(len(self._body)) if k not in rows and k != self._row]
        self._amounts_across = None if self._row is None else self._body[self._row].cells()
        columns = [k for k in edges if self._is_extra_column(k, with_amounts)]
        self._core = [k for k in self._columns if k not in columns and k != self._column]
        signs = self._apply_signs(rows, columns)
        self.lines = [self._of_row(k) for k in rows if ("row", k) not in signs]
        self.lines += [self._of_column(k) for k in columns if ("column", k) not in signs]
        self.table = self._without(rows, columns)

    def _is_extra_row(self, k: int, with_amounts: bool) -> bool:
        row, margin = self._body[k], self._row
        if k == margin:
            return with_amounts
        role = roles.of_line(row.first())
        has_amount = self._column is not None and is_figure(row.cell(self._column))
        if margin is not None and 0 < margin < k:
            return any(map(is_figure, row.sample())) or _is_signs(row.sample())
        is_sum = (
            not has_amount
            and roles.is_aside(row.first())
            and (with_amounts or margin is not None)
            and (self._column is not None or with_amounts)
        )
        return role not in (None, "total", *labels.SIDES) or is_sum or _is_signs(row.sample())

    def _is_extra_column(self, k: int, with_amounts: bool) -> bool:
        margin, heading = self._column, self._block.heading(k)
        if k == margin:
            return with_amounts
        role, demands = roles.of_line(heading), self._amounts_across
        has_amount = demands is not None and any(map(is_figure, demands[k : k + 1]))
        if margin is not None and k > margin > self._columns.start:
            follows_costs = demands is None or any(map(is_figure, demands[self._columns.start : margin][:9]))
            if follows_costs or not has_amount:
                return bool(heading) or any(self._body[site].cell(k) for site in self._sites[:SAMPLE])
        is_sum = (
            not has_amount
            and (roles.is_aside(heading) or (k > self._columns.start and bool(heading) and self._holds_words(k)))
            and (with_amounts or margin is not None)
            and (demands is not None or with_amounts)
        )
        return (
            role not in (None, "total", *labels.SIDES)
            or is_sum
            or (not heading and margin is not None and self._holds_signs(k))
        )

    def _holds_words(self, column: int) -> bool:
        cells = (self._body[site].cell(column) for site in self._sites[:SAMPLE])
        return is_word(next(filter(None, cells), "")) and not any(map(is_figure, cells))

    def _holds_signs(self, column: int) -> bool:
        return _is_signs([self._body[site].cell(column) for site in self._sites[:SAMPLE]])

    def _apply_signs(self, rows: list[int], columns: list[int]) -> set[tuple[str, int]]:
        """Solver's <=, >= and = beside the amounts go before them. Returns the lines of signs that were used."""
        body, used = self._body, set()
        for k in columns:
            if self._column is not None and abs(k - self._column) == 1 and self._holds_signs(k):
                for site in self._sites:
                    amount = _marked(body[site].cell(self._column), body[site].cell(k), k > self._column)
                    body[site] = body[site].changed({self._column: amount})
                used.add(("column", k))
        for k in rows:
            if self._row is not None and abs(k - self._row) == 1 and _is_signs(body[k].sample()):
                amounts, signs = body[self._row], body[k]
                body[self._row] = amounts.changed(
                    {c: _marked(amounts.cell(c), signs.cell(c), k > self._row) for c in self._core}
                )
                used.add(("row", k))
        return used

    def _line(self, heading: str, entries: list[tuple[int, str, str]], is_row: bool) -> Line:
        named = any(name for _, name, _ in entries)
        rows = [
            Row(number, f"{name}{JOIN}{cell}" if named else cell)
            for number, name, cell in entries
            if name or cell or not named
        ]
        return Line(heading, roles.of_line(heading), self._block.sheet._replace(rows=rows, notes=()), is_row)

    def _of_row(self, k: int) -> Line:
        row, block = self._body[k], self._block
        cells = row.cells() + [""] * len(block.headings)
        columns = self._core if block.header else range(row.indent + is_word(row.first()), row.filled)
        heading = row.first() if is_word(row.first()) else ""
        return self._line(heading, [(row.number, block.heading(c), cells[c]) for c in columns], True)

    def _of_column(self, k: int) -> Line:
        rows = (self._body[site] for site in self._sites)
        return self._line(
            self._block.heading(k), [(row.number, self._block.name(row), row.cell(k)) for row in rows], False
        )

    def _without(self, rows: list[int], columns: list[int]) -> Sheet:
        block = self._block
        above, body = block.rows[: block.start], [row for k, row in enumerate(self._body) if k not in rows]
        if columns and block.header:
            header = Row(block.header.number, JOIN.join(block.headings))
            above, body = [_less(header, columns)], [_less(row, columns) for row in body]
        return block.sheet._replace(rows=above + body)


def _near_the_ends(positions: range) -> list[int]:
    return [*positions[:_EDGE], *positions[_EDGE:][-_EDGE:]]


def _less(row: Row, columns: list[int]) -> Row:
    """Fast when the columns are near the end."""
    if row.width <= columns[0]:
        return row
    start, *tail = row.text.rsplit(JOIN, row.width - columns[0]) if columns[0] else ("", *row.text.split(JOIN))
    kept = [cell for k, cell in enumerate(tail, columns[0]) if k not in columns]
    return Row(row.number, JOIN.join([start, *kept] if columns[0] else kept))
