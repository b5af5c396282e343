"""Shipments from stage to stage, with the sites in an order that lets few lines cross."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.numbers.digits import grouped
from fuzzytp.reports.charts import COLOURS, Flows, on_axis
from fuzzytp.reports.drawings.shapes import FAINT, INK, WIDTH, Dots, Drawing, Label, Strokes

#: With more links, amounts stand beside the sites, and not on the lines.
_MOST_LABELLED = 24
_TRIES, _SWEEPS = 12, 12


def _spaced(keys: Floats, stages: Ints) -> Floats:
    """Heights from 0 to 1, evenly spread in each stage in the order of the keys."""
    order, sizes = np.lexsort([keys, stages]), np.bincount(stages)
    heights = np.empty(len(keys))
    heights[order] = (np.arange(len(keys)) - (np.cumsum(sizes) - sizes)[stages[order]] + 0.5) / sizes[stages[order]]
    return heights


def crossings(lines: Floats) -> int:
    """Lines that only meet at an end do not cross."""
    start, step = lines[:, :2], lines[:, 2:] - lines[:, :2]
    sides = [
        step[:, None, 0] * (end[None, :, 1] - start[:, None, 1])
        - step[:, None, 1] * (end[None, :, 0] - start[:, None, 0])
        for end in (lines[:, :2], lines[:, 2:])
    ]
    straddles = sides[0] * sides[1] < -1e-12
    return int(np.count_nonzero(straddles & straddles.T)) // 2


def _along_the_links(count: int, starts: Ints, ends: Ints, order: Ints) -> Floats:
    """Each site's turn in a depth-first walk, which keeps the branches of a plan's tree together."""
    near: list[list[int]] = [[] for _ in range(count)]
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        near[start].append(end)
        near[end].append(start)
    turns, waiting, rank = dict[int, int](), order.tolist()[::-1], np.argsort(order).tolist()
    while waiting:
        if (site := waiting.pop()) not in turns:
            turns[site] = len(turns)
            waiting += sorted(near[site], key=lambda other: (-len(near[other]), -rank[other]))
    return np.array([turns[site] for site in range(count)], float)


def _heights(stages: Ints, starts: Ints, ends: Ints) -> Floats:
    """From several first orders, each stage in turn moves to the mean height of its partners. The best is kept."""
    count, random = len(stages), np.random.default_rng(0)
    both, others = np.append(starts, ends), np.append(ends, starts)

    def tangles(heights: Floats) -> int:
        return crossings(np.column_stack([stages[starts], heights[starts], stages[ends], heights[ends]]))

    found = [_spaced(np.arange(count, dtype=float), stages)]
    for _ in range(_TRIES):
        heights = _spaced(_along_the_links(count, starts, ends, random.permutation(count)), stages)
        for stage in np.resize(np.arange(stages.max() + 1), _SWEEPS).tolist():
            means = np.bincount(both, heights[others], count) / np.bincount(both, minlength=count)
            heights = _spaced(np.where(stages == stage, means + 1e-6 * heights, heights), stages)
        found.append(heights)
    return min(found, key=tangles)


def _clear_spots(lines: Floats) -> Floats:
    """Where each line's amount is written: the point of it that is furthest from the other lines and their amounts."""
    shares, spots = np.arange(3, 18)[:, None] / 20, np.zeros((0, 2))
    x1, y1, x2, y2 = lines.T
    for own, line in enumerate(lines):
        x, y = (line[k] + shares * (line[k + 2] - line[k]) for k in (0, 1))
        along = (x - x1) / np.where(x1 == x2, 1e-9, x2 - x1)
        gaps = np.where(
            (along >= 0) & (along <= 1) & (np.arange(len(lines)) != own), abs(y1 + along * (y2 - y1) - y), 30
        )
        apart = np.maximum(abs(x - spots[:, 0]) / 3, abs(y - spots[:, 1])).min(axis=1, initial=16)
        best = np.argmax(np.minimum(gaps.min(axis=1), 30) + 3 * apart - abs(shares[:, 0] - 0.5) / 10)
        spots = np.vstack([spots, [x[best, 0], y[best, 0]]])
    return spots


def _with_bends(chart: Flows) -> Flows:
    """A link that skips a stage gets a place of its own there, without a name, so that it runs through no hub."""
    stages, links = chart.stages.copy(), []
    for start, end, amount in chart.links:
        between = range(stages[start] + 1, stages[end])
        links += [(*ends, amount) for ends in pairwise([start, *range(len(stages), len(stages) + len(between)), end])]
        stages += between
    return chart._replace(stages=stages, links=links)


def draw(chart: Flows) -> Drawing:
    if not chart.links:
        return Drawing(60, [], [], [Label(0, 40, "Nothing is shipped.", colour=FAINT)])
    count, is_labelled, chart = len(chart.names), len(chart.links) <= _MOST_LABELLED, _with_bends(chart)
    stages, (starts, ends) = np.array(chart.stages), np.array([link[:2] for link in chart.links]).T
    amounts, last, tallest = (
        np.array([link[2] for link in chart.links]),
        int(stages.max()),
        int(np.bincount(stages).max()),
    )
    row = min(max(620 / tallest, 15), 52)
    span, margin = row * max(tallest, 2), 170 if is_labelled else 210
    points = np.column_stack(
        [margin + stages * (WIDTH - 2 * margin) / max(last, 1), 30 + span * _heights(stages, starts, ends)]
    )
    lines, thickest = np.hstack([points[starts], points[ends]]), min(row / 2, 13)
    colours = np.argsort(np.lexsort([points[:, 1], stages])) % (len(COLOURS) - (last > 1))
    colours[stages > 0] = -1  # goods mix at a hub, so they leave it in grey
    for start, end in zip(starts[ends >= count], ends[ends >= count], strict=True):
        colours[end] = colours[start]
    strokes = [
        Strokes(line[None], COLOURS[colours[start]], 1 + thickest * amount / amounts.max(), 0.55)
        for line, start, amount in zip(lines, starts, amounts, strict=True)
    ]
    spots = (
        zip(_clear_spots(lines)[ends < count].tolist(), amounts[ends < count].tolist(), strict=True)
        if is_labelled
        else ()
    )
    labels = [Label(x, y, on_axis(amount), "middle", 12) for (x, y), amount in spots]
    size = 13 if is_labelled else 12
    for name, stage, (x, y), total in zip(chart.names, chart.stages, points.tolist(), chart.totals, strict=False):
        text = name if is_labelled else f"{name} ({grouped(total, 0) if total >= 100 else f'{total:.3g}'})"
        if 0 < stage < last:
            labels.append(Label(x, y - min(row / 2, 17), text, "middle", size))
        else:
            labels.append(Label(x + 12, y, text, "start", size) if stage else Label(x - 12, y, text, "end", size))
    return Drawing(span + 40, strokes, [Dots(points[:count], INK, min(row / 2.5, 14))], labels)
