"""Charts as PNG, SVG or PDF files, through matplotlib (the extra `plot`)."""

from __future__ import annotations

import importlib.util
import io
import warnings
from pathlib import PurePath
from typing import Any

from fuzzytp.errors import InputError, printable
from fuzzytp.reports import charts
from fuzzytp.reports.drawings import drawn
from fuzzytp.reports.drawings.shapes import WIDTH, Drawing

FORMATS = ("png", "svg", "pdf")
#: In the pixels of a drawing.
_PER_INCH, _HEIGHT = 100, 440


def format_of(path: PurePath) -> str:
    """Raises, before any work is done, if this picture could not be made."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError('plots need matplotlib, which is the extra "plot". Install it with: pip install matplotlib')
    return kind


def render(shown: list[charts.Chart], kind: str) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    drawings = [drawn(chart) if isinstance(chart, charts.Drawable) else None for chart in shown]
    widths = [WIDTH + 20 if drawing else 600 + 200 * (len(shown) == 1) for drawing in drawings]
    height, held = max([_HEIGHT, *(drawing.height + 10 for drawing in drawings if drawing)]), io.BytesIO()
    # Names are text, never formulas. A glyph that the font lacks is drawn as a box, without a warning each.
    with matplotlib.rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((sum(widths) / _PER_INCH, height / _PER_INCH))

        def placed(left: float, top: float, across: float, down: float) -> Any:
            return figure.add_axes((left / sum(widths), 1 - (top + down) / height, across / sum(widths), down / height))

        for position, (chart, drawing) in enumerate(zip(shown, drawings, strict=True)):
            left = sum(widths[:position]) + 10
            figure.text(left / sum(widths), 1 - 22 / height, printable(chart.title), fontweight="bold", fontsize=12)
            if drawing:
                _drawing(placed(left, 8, WIDTH, drawing.height), drawing)
            elif isinstance(chart, charts.Line):
                _line(placed(left + 115, 40, widths[position] - 150, _HEIGHT - 95), chart)
            elif isinstance(chart, charts.Memberships):
                beside = 230 * _has_long_legend(chart)
                _memberships(placed(left + 50, 40, widths[position] - 100 - beside, _HEIGHT - 95), chart)
        figure.savefig(held, format=kind, dpi=110)
    return held.getvalue()


def _drawing(axes: Any, drawing: Drawing) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patheffects import withStroke

    point = 72 / _PER_INCH
    for lines, colour, width, opacity in drawing.strokes:
        axes.add_collection(
            LineCollection(list(lines.reshape(-1, 2, 2)), color=colour, lw=width * point, alpha=opacity)
        )
    for points, colour, size, is_square in drawing.dots:
        axes.plot(*points.T, "s" if is_square else "o", color=colour, markersize=size * point, markeredgewidth=0)
    halo = [withStroke(linewidth=2.2, foreground="white")]
    for x, y, text, anchor, size, colour in drawing.labels:
        side = {"start": "left", "middle": "center", "end": "right"}[anchor]
        axes.text(x, y, printable(text), ha=side, va="center", size=size * point, color=colour, path_effects=halo)
    axes.set(xlim=(0, WIDTH), ylim=(drawing.height, 0))
    axes.axis("off")


def _in_figures(axis: Any) -> None:
    """Never a power of ten at the axis's end."""
    least, most = axis.get_view_interval()
    values = charts.spaced_ticks(least, most)
    axis.set_ticks(values, list(map(charts.on_axis, values)))


def _has_long_legend(chart: charts.Memberships) -> bool:
    return len(chart.curves) + len(chart.marks) > 4


def _line(axes: Any, chart: charts.Line) -> None:
    axes.plot(chart.x, chart.y, "o-", color=charts.COLOURS[0])
    axes.set(xlabel=chart.x_axis, ylabel=chart.y_axis)
    _in_figures(axes.xaxis)
    _in_figures(axes.yaxis)
    axes.spines[["top", "right"]].set_visible(False)


def _memberships(axes: Any, chart: charts.Memberships) -> None:
    for curve in chart.curves:
        axes.plot(curve.x, curve.y, "--" if curve.dashed else "-", color=curve.colour, label=curve.label)
        if not curve.dashed:
            axes.fill(curve.x, curve.y, color=curve.colour, alpha=0.15)
    for mark in chart.marks:
        axes.axvline(mark.x, color=mark.colour, linestyle=":", label=mark.label or None)
    axes.set(xlabel=chart.axis, ylabel="membership", ylim=(0, 1.05))
    _in_figures(axes.xaxis)
    axes.spines[["top", "right"]].set_visible(False)
    if chart.curves:
        many = _has_long_legend(chart)
        axes.legend(frameon=False, fontsize=9, **({"loc": "upper left", "bbox_to_anchor": (1, 1)} if many else {}))
