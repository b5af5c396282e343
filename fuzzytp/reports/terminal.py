"""A document as text for a terminal. Names are never read as markup, and no number is cut short."""

from __future__ import annotations

import io
import textwrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from fuzzytp.errors import printable
from fuzzytp.reports import document as doc

_STYLES = {"": "", "good": "bold green", "bad": "bold red", "strong": "bold cyan", "faint": "dim"}
#: Ruled tables take about a millisecond a row. Longer ones are just aligned.
_MOST_RULED_ROWS = 300
_PROSE_WIDTH = 100


def render(document: doc.Document, width: int = 80, colour: bool = False, unicode: bool = True) -> str:
    held = io.StringIO()
    console = Console(
        file=held,
        width=width,
        height=25,
        color_system="standard" if colour else None,
        legacy_windows=False,
        soft_wrap=True,
    )
    previous = None
    for block in document:
        if isinstance(block, doc.Figure):
            continue
        if previous is not None and not (
            isinstance(previous, doc.Heading) and not isinstance(block, doc.Heading) and previous.level > 1
        ):
            console.line()
        if isinstance(block, doc.Table):
            for table in doc.fitted(block, width, _measure):
                _table(console, table, unicode)
        else:
            for line in _lines(block, width, unicode):
                console.print(line)
        previous = block
    return held.getvalue()


def _measure(text: str) -> int:
    return cell_len(printable(text))


def _text(words: doc.Words) -> Text:
    text, tone = doc.toned(words)
    return Text(printable(text), _STYLES[tone])


def _wrapped(words: doc.Words, width: int, lead: str = "") -> list[Text]:
    text, tone = doc.toned(words)
    room = max(min(width, _PROSE_WIDTH) - len(lead), 20)
    lines = textwrap.wrap(printable(text), room, break_long_words=False, break_on_hyphens=False)
    return [Text.assemble(" " * len(lead) if k else lead, (line, _STYLES[tone])) for k, line in enumerate(lines)]


def _lines(
    block: doc.Heading | doc.Paragraph | doc.Facts | doc.Bullets | doc.Bars, width: int, unicode: bool
) -> list[Text]:
    if isinstance(block, doc.Heading):
        return [
            Text(line.plain, "bold underline" if block.level == 1 else "bold") for line in _wrapped(block.text, width)
        ]
    if isinstance(block, doc.Paragraph):
        return _wrapped(block.words, width)
    if isinstance(block, doc.Facts):
        indent = max(len(label) for label, _ in block.pairs) + 2
        return [line for label, value in block.pairs for line in _wrapped(value, width, label.ljust(indent))]
    if isinstance(block, doc.Bullets):
        return [line for item in block.items for line in _wrapped(item, width, "- ")]
    *bars, axis = doc.bar_lines(block, width, *("█░" if unicode else "#?"))
    return [*(Text(bar, "cyan") for bar in bars), Text(axis)]


def _table(console: Console, table: doc.Table, unicode: bool) -> None:
    widths = doc.column_widths(table, _measure)
    if len(table.rows) > _MOST_RULED_ROWS or sum(widths) + 3 * len(widths) + 1 > console.width:
        for row in (table.header, *table.rows):
            texts = [printable(doc.toned(cell).text) for cell in row]
            gaps = [" " * (width - cell_len(text)) for text, width in zip(texts, widths, strict=True)]
            cells = [
                text + gap if k < table.labels else gap + text
                for k, (text, gap) in enumerate(zip(texts, gaps, strict=True))
            ]
            console.file.write("  ".join(cells).rstrip() + "\n")
        return
    ruled = RichTable(box=box.ROUNDED if unicode else box.ASCII2, border_style="dim")
    for position, title in enumerate(table.header):
        ruled.add_column(_text(title), justify="left" if position < table.labels else "right", no_wrap=True)
    for count, row in enumerate(table.rows, 1):
        ruled.add_row(*map(_text, row), end_section=count == len(table.rows) - table.footer)
    console.print(ruled, soft_wrap=False)
