"""Figures without names: perhaps the sizes, then a line of supplies, one of demands and the costs, in any order.

Every order is tried. The counts, the labels and the gaps rule most out, and the totals choose among the rest.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import filterfalse, permutations
from typing import NamedTuple

from fuzzytp import labels
from fuzzytp.numbers.digits import brief
from fuzzytp.readers.containers.sheet import Row, Sheet, is_figure, is_word

_KEYS = "supply", "demand", "costs"
#: Textbooks' letters.
_LETTERS = dict(zip("abc", _KEYS, strict=True)) | {"s": "supply"}
#: The `rows` of a table with margins begin or end with the supplies, as the demands come before or after them.
_ORDERS = *permutations(_KEYS), ("rows", "demand"), ("demand", "rows")
_COMMENT = re.compile(r"\s(?:#|//)")
_PLAIN = re.compile(r"\d{1,30}\.?\d*(?:[eE][+-]?\d\d?)?|\.\d+")
_MOST_WIDTHS, _MOST_GROUPS = 5, 20


class _Run(NamedTuple):
    """A row's figures. `group` changes at each label and each gap, and `key` is what its label says."""

    sheet: int
    row: Row
    columns: range
    group: int
    key: str | None


class Part(NamedTuple):
    key: str
    sheet: int
    rows: range
    columns: range
    #: How many costs make one row, if they all stand in one line.
    wrapped: int = 0


class Layout(NamedTuple):
    """`parts` are the sizes and the _KEYS. If `has_margins`, the supplies stand in the rows of the costs."""

    parts: tuple[Part, ...]
    totals: tuple[float, float]
    are_amounts_alike: bool
    #: The greatest of the costs in their first and last rows. Amounts that are taken for costs mostly raise it.
    peak: float
    has_margins: bool
    #: The count of labels and gaps that bear it out.
    support: int
    #: The rows of figures that follow it.
    rest: tuple[Part, ...]

    @property
    def order(self) -> str:
        return "".join(part.key[0] for part in self.parts if part.key in _KEYS)

    @property
    def is_sized(self) -> bool:
        return len(self.parts) > len(_KEYS)

    @property
    def is_balanced(self) -> bool:
        return math.isclose(*self.totals)

    @property
    def is_usual(self) -> bool:
        return self.has_margins or "sd" in self.order

    def __str__(self) -> str:
        first = {part.key: f"row {part.rows[0]}" for part in self.parts}
        amounts = (f"the {key} in {first[key]} (total {brief(self.totals[k])})" for k, key in enumerate(labels.SIDES))
        return f"{', '.join(amounts)} and the costs from {first['costs']}"


class Choice(NamedTuple):
    """The likeliest layout, and one that it cannot be told from."""

    best: Layout
    rival: Layout | None
    #: Whether there is more than the counts against a table with its amounts along two edges.
    is_evident: bool


def choose(sheets: Sequence[Sheet], titles: Sequence[str] = ()) -> Choice | None:
    """None if no layout accounts for every figure, or for the first ones by their sizes. Sheets may have titles."""
    runs = _runs(sheets, titles)
    widths = {len(run.columns) for run in runs}
    if len(runs) < 3 or len(widths) > _MOST_WIDTHS:
        return None
    counts = {width: sum(len(run.columns) == width for run in runs) for width in widths - {1}}
    shapes = {(count - k, width - j) for width, count in counts.items() for k in range(4) for j in range(2)}
    if len(runs) == 3:
        shapes |= {(m, n) for m, n, size in permutations(len(run.columns) for run in runs) if m * n == size}
    sizes = [cell for run in runs[:2] for cell in run.row.cells()[run.columns.start :][: len(run.columns)][:2]][:2]
    shapes |= {(int(sizes[0]), int(sizes[1]))} if all(re.fullmatch(r"\d{1,6}", size) for size in sizes) else set()
    found = [
        one for shape in sorted(shapes) if min(shape) > 1 for order in _ORDERS for one in _layouts(runs, shape, order)
    ]
    least = min((len(one.rest) for one in found), default=0)
    found = [one for one in found if len(one.rest) == least]

    def weight(one: Layout) -> tuple[bool, int, bool]:
        return one.is_sized, one.support, one.is_balanced

    if not found:
        return None
    strongest = max(map(weight, found))
    best, *rest = sorted(
        (one for one in found if weight(one) == strongest),
        key=lambda one: (not one.is_usual, one.peak, -min(one.totals)),
    )
    rest += [one for one in found if one.has_margins and weight(one)[:2] == strongest[:2] and not best.is_usual]
    rival = next((one for one in rest if not _yields(one, best)), None)
    return Choice(best, rival, _is_evident(best, rival, {one.order for one in found if one.has_margins}))


def _is_evident(best: Layout, rival: Layout | None, tables: set[str]) -> bool:
    """`tables` are the orders of the tables with margins that fit too."""
    if best.has_margins:  # whose two sizes could pass for two demands
        is_narrow = best.is_sized and best.order == "csd" and len(best.parts[-1].columns) == 2
        return is_narrow or bool(rival and rival.is_usual and not rival.has_margins and best.order != "csd")
    is_by_chance = "csd" in tables and best.order[1] == "c"
    return best.is_sized or best.support > 0 or (best.is_balanced and not is_by_chance) or "dsc" in tables


def _yields(other: Layout, best: Layout) -> bool:
    """If its totals fit worse, and its costs or its order are odd. Of two like lines, the larger is first."""
    if other.totals[::-1] == best.totals and "ds" in other.order.replace("c", ""):
        amounts = [{part[1:] for part in one.parts if part.key in labels.SIDES} for one in (other, best)]
        if amounts[0] == amounts[1]:
            return best.are_amounts_alike or (best.totals[0] > best.totals[1] and not best.is_balanced)
    is_farther = min(other.totals) * max(best.totals) < min(best.totals) * max(other.totals)
    if other.peak > 2 * best.peak:
        return is_farther or best.has_margins
    is_farther |= best.is_sized and other.totals == best.totals
    return is_farther and best.is_usual and not other.is_usual and best.peak <= 1.25 * other.peak


def are_lanes(starts: Sequence[str], ends: Sequence[str]) -> bool:
    """Whether two columns hold each pair of sites once, and use every number up to the greatest."""
    sites, pairs = {*starts, *ends}, set(zip(starts, ends, strict=True))
    is_counted = any(sites == set(map(str, range(first, first + len(sites)))) for first in (0, 1))
    return is_counted and len(pairs) == len(starts) > 3 and all(a != b for a, b in pairs)


def _key_of(label: str) -> str | None:
    return labels.hint(label) or _LETTERS.get(
        labels.plain(label), "costs" if labels.words(label) & labels.COST else None
    )


def _has_a_title(sheet: Sheet) -> bool:
    """Above two sizes."""
    first, second = ([row.sample() for row in sheet.rows[:2]] + [[], []])[:2]
    return sum(map(is_word, first)) > 1 and len(second) == 2 < len(first) and all(map(str.isdecimal, second))


def _runs(sheets: Sequence[Sheet], titles: Sequence[str]) -> list[_Run]:
    """Empty if the rows have names, or words among their figures."""
    runs, group = list[_Run](), 0
    for position, sheet in enumerate(sheets):
        label, above, is_new = titles[position] if len(titles) > 1 else "", -1, True
        for row in sheet.rows[_has_a_title(sheet) :]:
            is_next = not is_new and row.number == above + 1 and runs[-1].columns == range(row.filled)
            if is_next and row.text[0].isdigit() and row.text[-1].isdigit():  # most of a long table
                runs.append(_Run(position, row, runs[-1].columns, group, None))
                above += 1
                continue
            if _COMMENT.search(row.text, max(len(row.text) - 200, 0)) and is_figure(row.first()):
                text, remark = _COMMENT.split(row.text, 1)
                row, label, is_new = Row(row.number, text), remark, True
            cells = row.sample()
            words = next((k for k, cell in enumerate(cells) if not is_word(cell)), len(cells))
            if words == len(cells) or cells[0] == "#":
                is_label = _key_of(" ".join(cells)) or cells[-1].endswith(":") or cells[0] == "#"
                if row.span > 1 and not (is_label or (runs and str(row.span) in runs[0].row.cells()[:3])):
                    return []
                label, is_new = " ".join(cells), True
                continue
            if words and (own := " ".join(cells[:words])) != label:
                label, is_new = own, True
            if any(map(is_word, cells[words:])) or group > _MOST_GROUPS:
                return []
            if not words and runs and runs[-1].sheet == position and not label and row.indent != runs[-1].columns.start:
                return []  # a table with an empty corner
            is_gap = row.number > above + 1
            group, label = group + (is_new or is_gap), label if is_new or not is_gap else ""
            columns = range(row.indent + words, row.filled)
            runs.append(_Run(position, row, columns, group, _key_of(label) if is_new else None))
            above, is_new = row.number, False
    return runs


def _layouts(runs: list[_Run], shape: tuple[int, int], order: Sequence[str]) -> Iterator[Layout]:
    """The sizes come first, or each before its own part, or not at all."""
    m, n = shape
    if "rows" not in order and m > max(len(run.columns) for run in runs[:9] + runs[-9:]) and 2 * m > len(runs):
        return  # there is no room for the supplies
    own = {"supply": [m], "demand": [n]}
    others = [[m]] if m == n else [[n, m]] * ("rows" not in order)
    for first, is_apart in [([], True), *((sizes, False) for sizes in ([], [m, n], [m, n, m * n], *others))]:
        reader, is_headed = _Reader(runs), len(first) > 1 and len(runs[0].columns) <= len(first)
        if (
            reader.take_sizes(first)
            and all(reader.take_sizes(own.get(key, []) * is_apart) and reader.take(key, m, n) for key in order)
            and (reader.take_corner("rows" in order) or (is_headed and reader.take_rest()))
            and (figures := reader.figures())
        ):
            yield Layout(
                tuple(reader.parts),
                (math.fsum(figures[0]), math.fsum(figures[1])),
                figures[0] == figures[1],
                max(figures[2]),
                "rows" in order,
                reader.support,
                tuple(reader.rest),
            )


class _Reader:
    """Takes the runs in turn. `_used` counts the figures of the present one that were sizes."""

    def __init__(self, runs: list[_Run]) -> None:
        self._runs, self._at, self._used = runs, 0, 0
        self.parts, self.support, self._amounts = list[Part](), 0, dict[str, list[tuple[Row, range]]]()
        self.rest = list[Part]()

    @property
    def is_done(self) -> bool:
        return self._at == len(self._runs)

    def _next(self, count: int) -> tuple[_Run, range] | None:
        """So many figures of the present run."""
        if self.is_done or len(columns := (run := self._runs[self._at]).columns[self._used :][:count]) < count:
            return None
        self._at, self._used = (self._at + 1, 0) if columns.stop == run.columns.stop else (self._at, self._used + count)
        return run, columns

    def take_sizes(self, sizes: list[int]) -> bool:
        for size in sizes:
            if (found := self._next(1)) is None or found[0].row.cell(found[1][0]) != str(size):
                return False
            self.parts.append(Part("sizes", found[0].sheet, range(top := found[0].row.number, top + 1), found[1]))
        return True

    def take(self, key: str, m: int, n: int) -> bool:
        """A line runs across, or down if its rows have one figure each. The costs may be one line too."""
        length = m if key == "supply" else n
        left = 0 if self.is_done else len(self._runs[self._at].columns)
        is_flat = key == "costs" and (
            left == m * n or (left == 1 and bool(self.parts) and self.parts[0].key == "sizes")
        )
        length, is_line = m * n if is_flat else length, is_flat or key in labels.SIDES
        is_across = is_line and left > 1
        height, width = (1, length) if is_across else (length, 1) if is_line else (m, n + (key == "rows"))
        if is_across and (found := self._next(width)):
            runs, columns = [found[0]], found[1]
        else:
            runs, start = self._runs[self._at : self._at + height], self._at
            if is_across or self._used or len(runs) < height or len(columns := runs[0].columns) != width:
                return False
            if any(run.columns != columns or run.group != runs[0].group for run in runs):
                return False
            self._at += height
            beside = [*self._runs[start - 1 : start], *self._runs[self._at : self._at + 1]]
            self.support += key == "costs" and all(run.group != runs[0].group for run in beside)
        if runs[0].key not in (None, key.replace("rows", "costs")):
            return False
        self.support += runs[0].key is not None
        rows = range(runs[0].row.number, runs[-1].row.number + 1)
        first, last = {"supply": columns[:1], "costs": columns[1:]}, {"costs": columns[:-1], "supply": columns[-1:]}
        for own, part in ({key: columns} if key != "rows" else first if "demand" in self._amounts else last).items():
            self.parts.append(Part(own, runs[0].sheet, rows, part, n * is_flat))
            self._amounts[own] = [
                (run.row, part) for run in (runs[:3] + runs[-3:] if own == "costs" and not is_flat else runs)
            ]
        return True

    def take_corner(self, may_be_there: bool) -> bool:
        """Whether all is taken, but for a last 0 after the demands."""
        is_last = may_be_there and self._used > 0 and self._at == len(self._runs) - 1
        return self.is_done or (is_last and (run := self._runs[-1]).row.cells()[run.columns[self._used] :][:2] == ["0"])

    def take_rest(self) -> bool:
        """Whether only whole rows are left."""
        rest = self._runs[self._at :]
        self.rest = [Part("", run.sheet, range(run.row.number, run.row.number + 1), run.columns) for run in rest]
        return not self._used

    def figures(self) -> list[list[float]]:
        """Under each of the _KEYS, if the amounts are plain. Closed routes and fuzzy costs count as 0."""
        cells = [[k for row, part in self._amounts[key] for k in row.cells()[part.start : part.stop]] for key in _KEYS]
        found = [[float(cell) if _PLAIN.fullmatch(cell) else math.nan for cell in own] for own in cells]
        is_plain = not any(map(math.isnan, found[0] + found[1]))
        return [*found[:2], [0.0, *filterfalse(math.isnan, found[2])]] if is_plain else []
