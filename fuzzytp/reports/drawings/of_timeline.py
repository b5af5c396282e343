"""Amounts over time: the first series as columns, and the others as lines."""

from __future__ import annotations

import math

import numpy as np

from fuzzytp.reports.charts import COLOURS, Timeline, on_axis, ticks
from fuzzytp.reports.drawings.shapes import FAINT, GRID, WIDTH, Dots, Drawing, Label, Strokes

_LEFT, _RIGHT, _TOP, _BOTTOM = 80, WIDTH - 110, 44, 264
_LETTER = 7.5


def draw(chart: Timeline) -> Drawing:
    count, most = len(chart.periods), 1.05 * max(map(max, chart.series.values())) or 1.0
    step, drawing = (_RIGHT - _LEFT) / count, Drawing(_BOTTOM + 30, [], [], [])
    x = _LEFT + step * (np.arange(count) + 0.5)

    def y(value: float) -> float:
        return _BOTTOM - value / most * (_BOTTOM - _TOP)

    for tick in ticks(0, most, 5):
        drawing.strokes.append(Strokes(np.array([[_LEFT, y(tick), _RIGHT, y(tick)]]), GRID, 1))
        drawing.labels.append(Label(_LEFT - 8, y(tick), on_axis(tick), "end", colour=FAINT))
    stride = math.ceil((_LETTER * max(map(len, chart.periods)) + 10) / step)
    drawing.labels.extend(Label(x[k], _BOTTOM + 14, chart.periods[k], "middle") for k in range(0, count, stride))
    for number, (name, amounts) in enumerate(chart.series.items()):
        points, colour, row = np.column_stack([x, list(map(y, amounts))]), COLOURS[number], _TOP + 20 * number
        key = np.array([[_RIGHT + 12, row, _RIGHT + 32, row]], float)
        drawing.labels.append(Label(_RIGHT + 38, row, name))
        if number:
            drawing.strokes.append(Strokes(np.vstack([np.hstack([points[:-1], points[1:]]), key]), colour, 2))
            drawing.dots.append(Dots(points, colour, min(7, step / 2), is_square=number % 2 == 0))
        else:
            columns = np.column_stack([points, x, np.full(count, _BOTTOM)])
            drawing.strokes.extend(
                [Strokes(columns, colour, min(0.7 * step, 60), 0.35), Strokes(key, colour, 12, 0.35)]
            )
    return drawing
