"""A document as Markdown, with pipe tables."""

from __future__ import annotations

import re
from collections.abc import Iterable

from fuzzytp.errors import printable
from fuzzytp.reports import document as doc

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


def _text(words: doc.Words) -> str:
    text, tone = doc.toned(words)
    text = re.sub(r"[\\`*_\[\]|#~$&<>]", lambda match: _ENTITIES.get(match[0], f"\\{match[0]}"), printable(text))
    return f"**{text}**" if text and tone in ("good", "bad", "strong") else text


def _line(words: doc.Words) -> str:
    """A line that begins with a name must not begin a list."""
    return re.sub(r"^(\d*)([-+.)])(?= )", r"\1\\\2", _text(words))


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading():
            return f"{'#' * block.level} {_text(block.text)}"
        case doc.Paragraph():
            return _line(block.words)
        case doc.Facts():
            return "\n".join(f"- {label}: {_text(value)}" for label, value in block.pairs)
        case doc.Bullets():
            return "\n".join(f"- {_line(item)}" for item in block.items)
        case doc.Table():
            rule = [":--" if column < block.labels else "--:" for column in range(len(block.header))]
            return "\n".join(
                [_row(map(_text, block.header)), _row(rule), *(_row(map(_text, row)) for row in block.rows)]
            )
        case doc.Bars():
            return "\n".join(["```text", *doc.bar_lines(block, 72, "█", "░"), "```"])
    return ""


def render(document: doc.Document) -> str:
    return "\n\n".join(filter(None, map(_block, document))) + "\n"
