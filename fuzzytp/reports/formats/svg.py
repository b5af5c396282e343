"""Charts as inline SVG, without any library."""

from __future__ import annotations

import html
import itertools

from fuzzytp.errors import printable
from fuzzytp.numbers.digits import brief
from fuzzytp.reports import charts
from fuzzytp.reports.document import Bars
from fuzzytp.reports.drawings import drawn
from fuzzytp.reports.drawings.shapes import WIDTH, Drawing


def escaped(text: str) -> str:
    return html.escape(printable(text))


def _text(x: float, y: float, text: str, anchor: str = "start", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escaped(text)}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, colour: str, extra: str = "") -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}" {extra}/>'


def _picture(title: str, height: float, parts: list[str]) -> str:
    head = f'<svg role="img" width="{WIDTH}" height="{height:.0f}" viewBox="0 0 {WIDTH} {height:.0f}" font-size="13">'
    return "\n".join([head, f"<title>{escaped(title)}</title>", *parts, "</svg>"])


def chart(chart: charts.Chart) -> str:
    match chart:
        case charts.Flows() | charts.Map() | charts.Timeline():
            height, parts = _drawing(drawn(chart))
        case charts.Line():
            height, parts = _joined(chart)
        case charts.Memberships():
            height, parts = _memberships(chart)
    return _picture(chart.title, height, [_text(0, 16, chart.title, extra='font-weight="600" font-size="15"'), *parts])


def _drawing(drawing: Drawing) -> tuple[float, list[str]]:
    """Dots are lines of no length with caps, so that thousands fit in one path."""
    parts = []
    for lines, colour, width, opacity in drawing.strokes:
        path = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*line) for line in lines.tolist())
        parts.append(f'<path d="{path}" stroke="{colour}" stroke-width="{width:.2f}" stroke-opacity="{opacity}"/>')
    for points, colour, size, is_square in drawing.dots:
        path, cap = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in points.tolist()), "square" if is_square else "round"
        parts.append(f'<path d="{path}" stroke="{colour}" stroke-width="{size:.1f}" stroke-linecap="{cap}"/>')
    halo = 'stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'
    for x, y, text, anchor, size, colour in drawing.labels:
        parts.append(_text(x, y + size / 3, text, anchor, f'font-size="{size}" fill="{colour}" {halo}'))
    return drawing.height, parts


def _span(values: list[float]) -> tuple[float, float]:
    """An axis's ends, with a margin."""
    values = values or [0]
    pad = max((max(values) - min(values)) / 20, abs(values[0]) * 1e-3) or 1
    return min(values) - pad, max(values) + pad


def _joined(chart: charts.Line) -> tuple[float, list[str]]:
    (x_ends, y_ends), left, right, top, bottom = map(_span, (chart.x, chart.y)), 100, WIDTH - 100, 48, 268

    def x(value: float) -> float:
        return left + (value - x_ends[0]) / (x_ends[1] - x_ends[0]) * (right - left)

    def y(value: float) -> float:
        return bottom - (value - y_ends[0]) / (y_ends[1] - y_ends[0]) * (bottom - top)

    parts = [
        _text((left + right) / 2, bottom + 38, chart.x_axis, "middle"),
        _text(left - 6, top - 10, chart.y_axis, "end"),
    ]
    for tick in charts.ticks(*y_ends):
        parts += [
            _line(left, y(tick), right, y(tick), "#d5dae2"),
            _text(left - 6, y(tick) + 4, charts.on_axis(tick), "end"),
        ]
    parts += [_text(x(tick), bottom + 18, charts.on_axis(tick), "middle") for tick in charts.ticks(*x_ends)]
    points, colour = [(x(a), y(b)) for a, b in zip(chart.x, chart.y, strict=True)], charts.COLOURS[0]
    parts += [_line(*start, *end, colour, 'stroke-width="2"') for start, end in itertools.pairwise(points)]
    return bottom + 46, parts + [f'<circle cx="{a:.1f}" cy="{b:.1f}" r="4" fill="{colour}"/>' for a, b in points]


def _memberships(chart: charts.Memberships) -> tuple[float, list[str]]:
    least, most = _span([x for curve in chart.curves for x in curve.x] + [mark.x for mark in chart.marks])
    left, right, top, bottom = 44, WIDTH - 200, 36, 236

    def x(value: float) -> float:
        return left + (value - least) / (most - least) * (right - left)

    def y(level: float) -> float:
        return bottom - level * (bottom - top)

    parts = [_text((left + right) / 2, bottom + 38, chart.axis, "middle")]
    for level in (0, 0.5, 1):
        parts += [_line(left, y(level), right, y(level), "#d5dae2"), _text(left - 6, y(level) + 4, brief(level), "end")]
    for tick in charts.spaced_ticks(least, most):
        parts += [
            _line(x(tick), bottom, x(tick), bottom + 4, "#5b6675"),
            _text(x(tick), bottom + 18, charts.on_axis(tick), "middle"),
        ]
    legend = []
    for curve in chart.curves:
        stroke = 'stroke-width="2"' + ' stroke-dasharray="6 4"' * curve.dashed
        points = " ".join(f"{x(value):.1f},{y(level):.1f}" for value, level in zip(curve.x, curve.y, strict=True))
        parts.append(
            f'<polyline points="{points}" stroke="{curve.colour}" {stroke} '
            f'fill="{curve.colour}" fill-opacity="{0 if curve.dashed else 0.15}"/>'
        )
        legend.append((curve.label, curve.colour, stroke))
    for mark in chart.marks:
        stroke = 'stroke-width="2" stroke-dasharray="2 3"'
        parts.append(_line(x(mark.x), top, x(mark.x), bottom, mark.colour, stroke))
        legend.append((mark.label, mark.colour, stroke))
    for row, (label, colour, stroke) in enumerate(legend):
        parts += [
            _line(right + 12, top + 20 * row, right + 36, top + 20 * row, colour, stroke),
            _text(right + 42, top + 20 * row + 4, label),
        ]
    return bottom + 46, parts


def bars(block: Bars) -> str:
    least, most = block.ends
    parts, left, right, bottom = [], 90, WIDTH - 200, 22 * len(block.bars)
    for row, (label, ends) in enumerate(block.placed(right - left)):
        low, high, floor, ceiling = (left + end for end in ends)
        y = 22 * row + 11
        parts += [_text(0, y + 4, label), _line(floor, y, ceiling, y, charts.COLOURS[1], 'stroke-dasharray="4 3"')]
        parts.append(_line(low - 1, y, high + 1, y, charts.COLOURS[0], 'stroke-width="14"'))
    return _picture(
        "Ranges by level",
        bottom + 22,
        [*parts, _text(left, bottom + 14, least), _text(right, bottom + 14, most, "end")],
    )
