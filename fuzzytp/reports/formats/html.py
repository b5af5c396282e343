"""A document as one HTML file that needs nothing else."""

from __future__ import annotations

import re
from collections.abc import Iterable

from fuzzytp.reports import document as doc
from fuzzytp.reports.formats import svg
from fuzzytp.reports.formats.svg import escaped

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2rem 0 .4rem; font-size: 1.25rem } h3 { margin: 1.6rem 0 .3rem; font-size: 1rem }
dl { display: grid; grid-template-columns: max-content auto; gap: .2rem 1.2rem } dt { color: #5b6675 } dd { margin: 0 }
.wide { overflow-x: auto; margin: .6rem 0 } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .8rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #e3e7ed }
thead th { border-bottom: 2px solid #8b95a5 } tfoot tr:first-child > * { border-top: 2px solid #8b95a5 }
.label { text-align: left } .good { color: #116b35; font-weight: 600 } .bad { color: #b3261e; font-weight: 600 }
.strong { color: #0b5cad; font-weight: 600 } .faint { color: #8b95a5 }
svg { display: block; max-width: 100%; height: auto; margin: 1rem 0 }
"""


def _text(words: doc.Words) -> str:
    text, tone = doc.toned(words)
    return f'<span class="{tone}">{escaped(text)}</span>' if tone else escaped(text)


def _rows(part: str, rows: Iterable[Iterable[doc.Words]], labels: int) -> str:
    tag, label = "th" if part == "thead" else "td", ' class="label"'
    lines = [
        "".join(f"<{tag}{label * (k < labels)}>{_text(cell)}</{tag}>" for k, cell in enumerate(row)) for row in rows
    ]
    return f"<{part}>" + "".join(f"<tr>{line}</tr>\n" for line in lines) + f"</{part}>" if lines else ""


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading():
            return f"<h{block.level}>{escaped(block.text)}</h{block.level}>"
        case doc.Paragraph():
            return f"<p>{_text(block.words)}</p>"
        case doc.Facts():
            return (
                "<dl>" + "".join(f"<dt>{label}</dt><dd>{_text(value)}</dd>" for label, value in block.pairs) + "</dl>"
            )
        case doc.Bullets():
            return "<ul>" + "".join(f"<li>{escaped(item)}</li>" for item in block.items) + "</ul>"
        case doc.Table():
            body = len(block.rows) - block.footer
            parts = ("thead", [block.header]), ("tbody", block.rows[:body]), ("tfoot", block.rows[body:])
            return (
                '<div class="wide"><table>' + "".join(_rows(*part, block.labels) for part in parts) + "</table></div>"
            )
        case doc.Bars():
            return svg.bars(block)
        case doc.Figure():
            return svg.chart(block.chart)


def render(document: doc.Document) -> str:
    title = next((block.text for block in document if isinstance(block, doc.Heading)), "fuzzytp")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escaped(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        + "\n".join(map(_block, document))
        + "\n</body>\n</html>\n"
    )


def fragment(document: doc.Document) -> str:
    """For a notebook, whose own page must keep its looks."""

    def scoped(rule: re.Match[str]) -> str:
        return ", ".join(f".fuzzytp {part.strip()}".removesuffix(" body") for part in rule[1].split(",")) + " {"

    style = re.sub(r"(?<![^}])([^{}]+)\{", scoped, _STYLE)
    return f'<div class="fuzzytp"><style>{style}</style>\n' + "\n".join(map(_block, document)) + "\n</div>"
