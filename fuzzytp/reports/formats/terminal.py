"""A document as text for a terminal. Names are never read as markup, and no number is cut short.

Tables come already fitted to the width, so they are drawn from rich's boxes, cell widths and styles. Its
layout engine would add a tenth to the time of a textbook problem, and seconds to a long table.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich import box
from rich.cells import cell_len
from rich.color import ColorSystem
from rich.style import Style

from fuzzytp.errors import printable
from fuzzytp.reports import document as doc

_STYLES = {"": "", "good": "bold green", "bad": "bold red", "strong": "bold cyan", "faint": "dim"}
_PROSE_WIDTH = 100


def render(document: doc.Document, width: int = 80, colour: bool = False, unicode: bool = True) -> str:
    screen, lines, gap = _Screen(width, colour, unicode), list[str](), False
    for block in document:
        if not isinstance(block, doc.Figure):
            lines += [""] * (gap or (bool(lines) and isinstance(block, doc.Heading))) + list(screen.lines(block))
            gap = not (isinstance(block, doc.Heading) and block.level > 1)
    return "".join(f"{line}\n" for line in lines)


def _measure(text: str) -> int:
    return cell_len(printable(text))


class _Screen:
    def __init__(self, width: int, colour: bool, unicode: bool) -> None:
        self._width, self._colour = width, colour
        self._box, self._bar = (box.ROUNDED, "█░") if unicode else (box.ASCII2, "#?")

    def lines(self, block: doc.Block) -> Iterator[str]:
        match block:
            case doc.Heading():
                yield from self._wrapped(block.text, style="bold underline" if block.level == 1 else "bold")
            case doc.Paragraph():
                yield from self._wrapped(block.words)
            case doc.Facts():
                indent = max(len(label) for label, _ in block.pairs) + 2
                for label, value in block.pairs:
                    yield from self._wrapped(value, label.ljust(indent))
            case doc.Bullets():
                for item in block.items:
                    yield from self._wrapped(item, "- ")
            case doc.Bars():
                *bars, axis = doc.bar_lines(block, self._width, self._bar[0], self._bar[1])
                yield from (*(self._styled(bar, "cyan") for bar in bars), axis)
            case doc.Table():
                for table in doc.fitted(block, self._width, _measure):
                    yield from self._table(table)

    def _styled(self, text: str, style: str) -> str:
        return Style.parse(style).render(text, color_system=ColorSystem.STANDARD) if self._colour and style else text

    def _wrapped(self, words: doc.Words, lead: str = "", style: str = "") -> Iterator[str]:
        text, tone = doc.toned(words)
        room = max(min(self._width, _PROSE_WIDTH) - len(lead), 20)
        for line in textwrap.wrap(printable(text), room, break_long_words=False, break_on_hyphens=False):
            yield lead + self._styled(line, style or _STYLES[tone])
            lead = " " * len(lead)

    def _table(self, table: doc.Table) -> Iterator[str]:
        widths, bar = doc.column_widths(table, _measure), self._styled(self._box.mid_vertical, "dim")
        padded = [width + 2 for width in widths]
        rule = self._styled(self._box.get_row(padded, "head"), "dim")

        def row(cells: Sequence[doc.Words], style: str = "") -> str:
            tones, lines = [style or _STYLES[doc.toned(cell).tone] for cell in cells], []
            for texts in zip_longest(*(doc.toned(cell).text.split("\n") for cell in cells), fillvalue=""):
                parts = []
                for column, text in enumerate(texts):
                    shown, space = self._styled(printable(text), tones[column]), " " * (widths[column] - _measure(text))
                    parts.append(shown + space if column < table.labels else space + shown)
                lines.append(f"{bar} {f' {bar} '.join(parts)} {bar}")
            return "\n".join(lines)

        body = len(table.rows) - table.footer
        yield from (self._styled(self._box.get_top(padded), "dim"), row(table.header, "bold"), rule)
        yield from map(row, table.rows[:body])
        if table.footer:
            yield from (rule, *map(row, table.rows[body:]))
        yield self._styled(self._box.get_bottom(padded), "dim")
