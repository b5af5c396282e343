"""A document as one HTML file that needs nothing else. Its one script only adds sorting and filtering."""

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
.summary { background: #f3f6fa; border-left: 4px solid #0b5cad; padding: .8rem 1.2rem; align-items: baseline }
.summary dd:first-of-type { font-size: 1.35rem } dd, h1, p, li { overflow-wrap: anywhere }
"""
_PAGE_STYLE = """
th button { all: unset; cursor: pointer } th button:focus-visible { outline: 2px solid #0b5cad }
th { --arrow: "↕" } [aria-sort=ascending] { --arrow: "↑" } [aria-sort=descending] { --arrow: "↓" }
th.label button::after, th:not(.label) button::before { content: " " var(--arrow) " "; color: #8b95a5 }
.filter { margin: .6rem 0; color: #5b6675 } .filter input { font: inherit; margin-right: .8rem; padding: .1rem .4rem }
@media screen { .wide:has(.list) { max-height: 34rem } .list thead th { position: sticky; top: 0; background: #fff } }
@page { margin: 16mm }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0 }
  .filter input, .filter.idle, th button::before, th button::after { display: none }
  .wide { overflow: visible } th, td { padding: .1rem .4rem } .label { white-space: normal; overflow-wrap: anywhere }
  h1, h2, h3 { break-after: avoid } tr, svg, dl { break-inside: avoid } svg { max-height: 245mm }
  tfoot { display: table-row-group }
}
"""
_SCRIPT = r"""
for (const table of document.querySelectorAll("table.list")) {
  const body = table.tBodies[0], rows = [...body.rows], heads = [...table.tHead.rows[0].cells];
  const names = new Intl.Collator(undefined, { numeric: true });
  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.append(...head.childNodes);
    head.append(button);
    button.addEventListener("click", () => {
      const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      heads.forEach(other => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const keyed = rows.map(row => {
        const text = row.cells[column].textContent;
        return { row, text, value: head.className ? NaN : parseFloat(text.replace(/^[([]|,(?=\d)/g, "")) };
      });
      keyed.sort((a, b) =>
        isNaN(a.value) - isNaN(b.value) || sign * (a.value - b.value || names.compare(a.text, b.text)));
      body.append(...keyed.map(one => one.row));
    });
  });
  const [bar, box, count] = ["div", "input", "span"].map(tag => document.createElement(tag));
  const texts = rows.map(row => [...row.cells].map(cell => cell.textContent).join("\n").toLowerCase());
  Object.assign(box, { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  bar.className = "filter idle";
  bar.append(box, count);
  table.parentNode.before(bar);
  box.addEventListener("input", () => {
    const wanted = box.value.trim().toLowerCase(), totals = table.tFoot ? " Totals are for all rows." : "";
    rows.forEach((row, k) => { row.hidden = !texts[k].includes(wanted); });
    bar.classList.toggle("idle", !wanted);
    const shown = rows.filter(row => !row.hidden).length;
    count.textContent = wanted && `${shown} of ${rows.length} rows have "${box.value.trim()}".${totals}`;
  });
}
"""
#: Shorter lists are taken in at a glance.
_FEW_ROWS = 8


def _text(words: doc.Words) -> str:
    text, tone = doc.toned(words)
    return f'<span class="{tone}">{escaped(text)}</span>' if tone else escaped(text)


def _rows(part: str, rows: Iterable[Iterable[doc.Words]], labels: int) -> str:
    tag, label = "th" if part == "thead" else "td", ' class="label"'
    lines = [
        "".join(f"<{tag}{label * (k < labels)}>{_text(cell)}</{tag}>" for k, cell in enumerate(row)) for row in rows
    ]
    return f"<{part}>" + "".join(f"<tr>{line}</tr>\n" for line in lines) + f"</{part}>" if lines else ""


def _is_list(block: doc.Block) -> bool:
    """A table of sources against destinations has an empty corner."""
    return isinstance(block, doc.Table) and bool(block.header[0]) and len(block.rows) - block.footer >= _FEW_ROWS


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading():
            return f"<h{block.level}>{escaped(block.text)}</h{block.level}>"
        case doc.Paragraph():
            return f"<p>{_text(block.words)}</p>"
        case doc.Facts():
            return (
                '<dl class="summary">'
                + "".join(f"<dt>{escaped(label)}</dt><dd>{_text(value)}</dd>" for label, value in block.pairs)
                + "</dl>"
            )
        case doc.Bullets():
            return "<ul>" + "".join(f"<li>{escaped(item)}</li>" for item in block.items) + "</ul>"
        case doc.Table():
            body = len(block.rows) - block.footer
            parts = ("thead", [block.header]), ("tbody", block.rows[:body]), ("tfoot", block.rows[body:])
            start = '<div class="wide"><table class="list">' if _is_list(block) else '<div class="wide"><table>'
            return start + "".join(_rows(*part, block.labels) for part in parts) + "</table></div>"
        case doc.Bars():
            return svg.bars(block)
        case doc.Figure():
            return svg.chart(block.chart)


def render(document: doc.Document) -> str:
    title = next((block.text for block in document if isinstance(block, doc.Heading)), "fuzzytp")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escaped(title)}</title>\n<style>{_STYLE}{_PAGE_STYLE}</style>\n</head>\n<body>\n"
        + "\n".join(map(_block, document))
        + f"\n<script>{_SCRIPT}</script>" * any(map(_is_list, document))
        + "\n</body>\n</html>\n"
    )


def fragment(document: doc.Document) -> str:
    """For a notebook, whose own page must keep its looks."""

    def scoped(rule: re.Match[str]) -> str:
        return ", ".join(f".fuzzytp {part.strip()}".removesuffix(" body") for part in rule[1].split(",")) + " {"

    style = re.sub(r"(?<![^}])([^{}]+)\{", scoped, _STYLE)
    return f'<div class="fuzzytp"><style>{style}</style>\n' + "\n".join(map(_block, document)) + "\n</div>"
