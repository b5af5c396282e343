"""Shipments on a map, north up. Lines and dots shrink as they grow in number, and names stand where there is room."""

from __future__ import annotations

import math

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.charts import COLOURS, Map, on_axis, ticks
from fuzzytp.reports.drawings.shapes import FAINT, GRID, INK, WIDTH, Dots, Drawing, Label, Strokes

_LEFT, _RIGHT, _TOP, _TALLEST = 74, WIDTH - 10, 52, 640
#: Names are written for so many sites or, failing that, for so many senders.
_MOST_NAMES = 80
_WIDTHS = 5
_CLOSED = "#8a94a3"


def unwrapped(longitudes: Floats) -> Floats:
    """The globe is cut open in the widest gap between sites, so that a map across the date line is whole."""
    around = np.sort(longitudes % 360)
    west = around[(np.diff(around, append=around[0] + 360).argmax() + 1) % len(around)]
    return (longitudes % 360 - west) % 360 + west


def _degrees(value: float, sides: str) -> str:
    value = (value + 180) % 360 - 180
    return f"{brief(abs(round(value, 9)))}°" + (sides[int(value > 0)] if round(value, 9) % 180 else "")


class _Frame:
    """Turns a place into pixels, on one scale in both directions at the middle latitude."""

    def __init__(self, places: Floats, is_plane: bool) -> None:
        low, high = places.min(axis=0), places.max(axis=0)
        self._is_plane, self._middle = is_plane, (low + high) / 2
        squeeze = np.array([1 if is_plane else max(math.cos(math.radians(self._middle[1])), 0.1), 1])
        extent = 1.16 * np.maximum((high - low) * squeeze, 1e-9 * np.abs(places).max()) + (
            0 if np.ptp(places, axis=0).any() else 1
        )
        scale = 1 / max(extent[0] / (_RIGHT - _LEFT), extent[1] / _TALLEST)
        self.bottom = _TOP + max(scale * extent[1], 200)
        self._scales, self._centre = scale * squeeze * (1, -1), np.array([_LEFT + _RIGHT, _TOP + self.bottom]) / 2

    def pixels(self, places: Floats) -> Floats:
        return self._centre + (places - self._middle) * self._scales

    def grid(self) -> tuple[Strokes, list[Label]]:
        corners = np.array([[_LEFT, self.bottom], [_RIGHT, _TOP]])
        (west, south), (east, north) = ((corners - self._centre) / self._scales + self._middle).tolist()
        lines, labels = [], []
        for value in ticks(west, east):
            x = self.pixels(np.array([value, 0]))[0]
            lines.append([x, _TOP, x, self.bottom])
            text = on_axis(value) if self._is_plane else _degrees(value, "WE")
            labels += [Label(x, self.bottom + 12, text, "middle", 11, FAINT)] * bool(x < _RIGHT - 3 * len(text))
        for value in (value for value in ticks(south, north) if self._is_plane or abs(value) <= 90):
            y = self.pixels(np.array([0, value]))[1]
            lines.append([_LEFT, y, _RIGHT, y])
            labels.append(
                Label(_LEFT - 5, y, on_axis(value) if self._is_plane else _degrees(value, "SN"), "end", 11, FAINT)
            )
        return Strokes(np.array(lines), GRID, 1), labels


def _lines(chart: Map, places: Floats) -> tuple[Floats, Ints]:
    """Rows of x1, y1, x2, y2, and each one's link. One that goes round the back of the globe is cut at the edges."""
    lines, links = np.hstack([places[chart.starts], places[chart.ends]]), np.arange(len(chart.starts))
    around = np.zeros(len(lines), bool) if chart.is_plane else np.abs(lines[:, 2] - lines[:, 0]) > 180
    halves = []
    for start, end in (np.hsplit(lines[around], 2), np.hsplit(lines[around], 2)[::-1]):
        step = end - start - (360, 0) * np.sign(end - start)
        edge = np.where(step[:, :1] > 0, places[:, 0].max() + 5, places[:, 0].min() - 5)
        halves.append(np.hstack([start, start + step * np.minimum((edge - start[:, :1]) / step[:, :1], 1)]))
    return np.vstack([lines[~around], *halves]), np.concatenate([links[~around], links[around], links[around]])


def _names(chart: Map, points: Floats, gap: float) -> list[Label]:
    """Senders first. Each name takes the first free side of its site, or is left out."""
    count = len(points) if len(points) <= _MOST_NAMES else chart.senders * (chart.senders <= _MOST_NAMES)
    taken, labels = [(x - gap / 2, y - gap / 2, x + gap / 2, y + gap / 2) for x, y in points[:count].tolist()], []
    for name, (x, y) in dict.fromkeys(zip(chart.names[:count], map(tuple, points[:count].tolist()), strict=True)):
        width = 6.8 * len(name)
        for left, middle in (
            (x + gap, y),
            (x - gap - width, y),
            (x - width / 2, y - gap - 6),
            (x - width / 2, y + gap + 6),
        ):
            box = left, middle - 6, left + width, middle + 6
            is_free = all(box[2] <= a or c <= box[0] or box[3] <= b or d <= box[1] for a, b, c, d in taken)
            if is_free and 0 <= left <= WIDTH - width:
                taken.append(box)
                labels.append(
                    Label(left + width, middle, name, "end", 12)
                    if left + width < x
                    else Label(left, middle, name, size=12)
                )
                break
    return labels


def draw(chart: Map) -> Drawing:
    places = chart.points if chart.is_plane else np.column_stack([unwrapped(chart.points[:, 1]), chart.points[:, 0]])
    frame = _Frame(places, chart.is_plane)
    points, (lines, links), (grid, labels) = frame.pixels(places), _lines(chart, places), frame.grid()
    lines, strokes = frame.pixels(lines.reshape(-1, 2)).reshape(-1, 4), [grid]
    thickest = min(max(60 / math.sqrt(len(links) + 1), 1.1), 9)
    widths = np.ceil(_WIDTHS * chart.amounts[links] / chart.amounts.max(initial=1e-300))
    colours = chart.starts[links] % (len(COLOURS) if chart.senders <= 1000 else 1)
    for colour, width in sorted(set(zip(colours.tolist(), widths.tolist(), strict=True))):
        own = lines[(colours == colour) & (widths == width)]
        strokes.append(Strokes(own, COLOURS[colour], max(thickest * width / _WIDTHS, 0.3), 0.6))
    sides = points[chart.senders :], points[: chart.senders]
    small, large = (
        min(max(base / math.sqrt(len(side)), 1.2), most)
        for side, base, most in zip(sides, (70, 110), (7, 11), strict=True)
    )
    is_open, ink = ~chart.is_closed, INK if chart.senders <= 1000 else COLOURS[1]
    dots, x = [], _LEFT + 4.0
    for name, one, has_hole in (
        ("destination", Dots(sides[0], FAINT, small), False),
        ("source, closed", Dots(sides[1][~chart.is_hub & ~is_open], _CLOSED, large, True), True),
        ("hub, closed", Dots(sides[1][chart.is_hub & ~is_open], _CLOSED, 1.2 * large), True),
        ("source", Dots(sides[1][~chart.is_hub & is_open], ink, large, True), False),
        ("hub", Dots(sides[1][chart.is_hub & is_open], ink, 1.3 * large), False),
    ):
        if len(one.points):
            own = one._replace(points=np.unique(one.points.round(), axis=0)) if len(one.points) > 1000 else one
            for mark in (own, one._replace(points=np.array([[x, 36]]), size=max(one.size, 6))):
                dots += [mark, *[mark._replace(colour="#ffffff", size=0.6 * mark.size)] * has_hole]
            labels.append(Label(x + 11, 36, name, size=12))
            x += 30 + 6.2 * len(name)
    labels.append(Label(x, 36, "A wider line carries more.", size=12, colour=FAINT))
    return Drawing(frame.bottom + 26, strokes, dots, labels + _names(chart, points, large / 2 + 4))
