"""The description of a report that every format draws."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from fuzzytp.errors import Harmless, Note
from fuzzytp.numbers.digits import brief, grouped
from fuzzytp.reports.charts import Chart

Tone = Literal["", "good", "bad", "strong", "faint"]
#: Codes of the notes that come last. Any other is taken for an assumption that can change the total.
_REMARKS = {
    *("unbalanced", "demand-unmet", "dummy-cost-unused", "another-optimum", "degenerate", "start-not-basic"),
    *("start-rerouted", "negative-fuzzy-shipment", "unmet-by-point", "membership-only", "nothing-uncertain"),
    *("width-ranking", "ranks-rescaled", "heights-shrink-ranks", "encoding-guessed", "results-skipped"),
    *("unproven", "interrupted", "infeasible", "levels-left-out", "level-without-plan", "corners-left-out"),
    *("may-miss-plans", "cost-left-out", "amounts-differ", "amounts-ranked", "rounded-plan", "fuzzy-plan"),
    *("plan-margins", "claim-is-a-start", "claim-ranked-otherwise", "claim-truncated", "taken-for-linear"),
    *("worker-died", "within-gap", "choices-held", "no-sensitivity", "today-ranked", "foresight"),
}


class Toned(NamedTuple):
    """Text with an emphasis that helps the eye. No meaning may rest on it alone."""

    text: str
    tone: Tone


Words = str | Toned


class Heading(NamedTuple):
    text: str
    level: int = 2


class Paragraph(NamedTuple):
    words: Words


class Facts(NamedTuple):
    """Labels and their values, one pair a line."""

    pairs: list[tuple[str, Words]]


class Table(NamedTuple):
    """The first `labels` columns name a row, and the last `footer` rows are set off from the others.

    Where it is too wide, a format draws `narrow` in its place, or else splits it by columns. A column whose
    title is in `joined` then stays with the one before it.
    """

    header: list[str]
    rows: Sequence[Sequence[Words]]
    labels: int = 1
    footer: int = 0
    narrow: Table | None = None
    joined: tuple[str, ...] = ()


class Bullets(NamedTuple):
    items: list[str]


class Bars(NamedTuple):
    """Ranges on one axis: a label, the two ends found, and two ends that bound them."""

    bars: list[tuple[str, float, float, float, float]]
    is_grouped: bool = False

    @property
    def axis(self) -> tuple[float, float]:
        return min(bar[3] for bar in self.bars), max(bar[4] for bar in self.bars)

    @property
    def ends(self) -> list[str]:
        return [grouped(end) if self.is_grouped else brief(end) for end in self.axis]

    def placed(self, length: float) -> list[tuple[str, list[float]]]:
        """Each bar's label, and its four ends along an axis of this length."""
        least, most = self.axis
        return [(label, [(end - least) / (most - least or 1) * length for end in ends]) for label, *ends in self.bars]


class Figure(NamedTuple):
    """For formats that can hold a picture."""

    chart: Chart


Block = Heading | Paragraph | Facts | Table | Bullets | Bars | Figure
Document = list[Block]
#: A spreadsheet's sheet, and the most rows and columns that it can have.
Rows = list[list[Any]]
SHEET_SHAPE = 1_048_576, 16_384
#: A workbook opens on this sheet. It comes last, so that programs find the others where they always were.
SUMMARY = "Summary"
#: The first is hidden and kept for programs. The second has the same rows for people.
SITES, BY_SITE = "Sites", "By site"


class Styled(NamedTuple):
    """A workbook's cell that is not like the rest of its column."""

    value: str | float | None
    style: Literal["title", "heading", "share", "total", "prose", "unit"]


class Titled(NamedTuple):
    """A workbook's cell that holds a `key` for programs, and shows a `title` to people."""

    key: str
    title: str


CLOSED = Toned("-", "faint")
NOTHING = Toned(".", "faint")


def word_for(sense: str) -> str:
    return "profit" if sense == "max" else "cost"


def toned(words: Words) -> Toned:
    return Toned(words, "") if isinstance(words, str) else words


def figure(value: float | None) -> Words:
    """A table's entry: a dash for a closed route, and a blank for no value."""
    if value is None or math.isnan(value):
        return ""
    return CLOSED if math.isinf(value) else brief(value)


def is_urgent(note: Note) -> bool:
    return note.code not in _REMARKS and not isinstance(note, Harmless)


def with_notes(document: Document, notes: Sequence[Note]) -> Document:
    """Those that bear on which problem was solved follow the title and the headline. The others come last."""
    urgent = list(filter(is_urgent, notes))
    others = [note.message for note in notes if note not in urgent]
    warnings = [Paragraph(Toned(note.message, "strong")) for note in urgent]
    last: Document = [Heading("Notes"), Bullets(others)] if others else []
    return [*document[:2], *warnings, *document[2:], *last]


def column_widths(table: Table, measure: Callable[[str], int]) -> list[int]:
    columns = zip(table.header, *table.rows, strict=True)
    return [max(measure(line) for cell in column for line in toned(cell).text.split("\n")) for column in columns]


def _folded(table: Table, most: int) -> Table:
    """With names broken into lines of about `most` characters. Units go below their headings. Figures stay whole."""

    def fold(cell: Words) -> Words:
        if not isinstance(cell, str) or len(cell) <= most:
            return cell
        return "\n".join(textwrap.wrap(cell, most, break_long_words=any(map(str.isalpha, cell.replace("e", "")))))

    rows = [[*map(fold, row[: table.labels]), *row[table.labels :]] for row in table.rows]
    header = [toned(fold(title)).text if len(title) > most else title.replace(" (", "\n(") for title in table.header]
    return table._replace(header=header, rows=rows)


def fitted(table: Table, room: int, measure: Callable[[str], int] = len) -> list[Table]:
    """The table within `room`: as it is, with its names folded, in its narrow form, or in parts."""
    for most in (0, 32, 24, 18, 14):
        form = _folded(table, most) if most else table
        widths = [width + 3 for width in column_widths(form, measure)]
        if sum(widths) + 1 <= room:
            return [form]
    if table.narrow:
        return fitted(table.narrow, room, measure)
    runs: list[list[int]] = []
    for column in range(table.labels, len(widths)):
        runs += [[]] * (not runs or table.header[column] not in table.joined)
        runs[-1] = [*runs[-1], column]
    table = form
    labels, groups = list(range(table.labels)), list[list[int]]()
    for run in runs:
        fits = sum(widths[k] for k in (*labels, *run)) < room
        for columns in [run] if fits else [[column] for column in run]:
            if not groups or sum(widths[k] for k in (*groups[-1], *columns)) + 1 > room:
                groups.append(labels.copy())
            groups[-1] += columns
    return [
        table._replace(header=[table.header[k] for k in group], rows=[[row[k] for k in group] for row in table.rows])
        for group in groups or [labels]
    ]


def bar_lines(block: Bars, room: int, solid: str, open_end: str) -> list[str]:
    """The bars in characters, above an axis."""
    label_width = max(len(bar[0]) for bar in block.bars)
    least, most = block.ends
    length, lines = max(min(room, 100) - label_width - 2, 10), []
    for label, ends in block.placed(length - 1):
        low, high, floor, ceiling = map(round, ends)
        lines.append(
            f"{label:<{label_width}}  "
            f"{' ' * floor}{open_end * (low - floor)}{solid * (high - low + 1)}{open_end * (ceiling - high)}"
        )
    axis = least if least == most else f"{least} {most:>{max(length - len(least) - 1, 0)}}"
    return [*lines, f"{'':<{label_width}}  {axis}"]
