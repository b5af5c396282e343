"""The corners of the trade-off between two objectives, by Aneja and Nair's method.

Between two known corners, the weights that make them tie either find a third below their line, or prove the line.
"""

from __future__ import annotations

import heapq
import time
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Note
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import Corner
from fuzzytp.models.solve import compromise, optimising
from fuzzytp.problem.objectives import names_of
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Point, Subproblem
from fuzzytp.transport.multiobjective.solver import Optimiser
from fuzzytp.transport.outcome import Infeasible, Progress

_MAY_MISS = Note(
    "may-miss-plans",
    "With yes-or-no choices or whole units, the lines between corners need not be plans, and plans that lie above "
    "those lines are missed even if nothing beats them. fuzzytp solve with --limit finds the best one for any limit.",
)
#: With integer variables, a subproblem gets the time of one in so many.
_SUBPROBLEMS = 8


class Frontier(NamedTuple):
    """From the best of the first objective to the best of the second. Without a plan, a note says why."""

    corners: tuple[Corner, ...]
    notes: list[Note]


def _tying(a: Point, b: Point, pair: list[int]) -> Floats:
    weights = np.zeros(len(a.values))
    weights[pair] = np.abs(a.values - b.values)[pair[::-1]]
    return weights


def _is_below(a: Point, point: Point, b: Point, pair: list[int]) -> bool:
    weights = _tying(a, b, pair)
    return bool(weights @ (a.values - point.values) > SLACK * (weights @ point.sizes))


def frontier(ranked: Ranked, pair: list[int], deadline: float, progress: Progress | None) -> Frontier:
    """`pair` are two positions among the objectives. The largest gaps are looked into first."""
    signs, names = compromise.signs_of(ranked.problem), names_of(ranked.problem)
    optimiser, each = Optimiser(compromise.objectives_of(ranked), deadline, _SUBPROBLEMS), np.eye(len(signs))
    try:
        with optimising.refusing_if_unbounded(ranked):
            ends = []
            for first, second in (pair, pair[::-1]):
                point = optimiser.best(Subproblem.at(each[first]))
                ends.append(optimiser.best(Subproblem.at(each[second]).under(each[first], point.values[first]), point))
    except Infeasible as infeasible:
        return Frontier((), [Note("infeasible", infeasibility.explain(ranked, infeasible).message)])
    differ = np.abs(ends[0].values - ends[1].values) > 10 * SLACK * ends[0].sizes
    points, gaps = (ends, [(0.0, 0, 1)]) if differ[pair].all() else (ends[:1], [])
    while gaps and time.monotonic() < deadline and not optimiser.was_interrupted:
        if progress:
            progress(f"{len(points)} corners so far (Ctrl-C stops with those)")
        _, left, right = heapq.heappop(gaps)
        optimiser.expect(_SUBPROBLEMS // 2)
        point = optimiser.best(Subproblem.at(_tying(points[left], points[right], pair)))
        if _is_below(points[left], point, points[right], pair):
            points.append(point)
            for a, b in pairwise((left, len(points) - 1, right)):
                heapq.heappush(gaps, (-float(np.abs(points[a].values - points[b].values)[pair].prod()), a, b))
    hull: list[Point] = []
    for point in sorted(points, key=lambda point: point.values[pair].tolist()):
        while len(hull) > 1 and not _is_below(hull[-2], hull[-1], point, pair):
            hull.pop()
        if not hull or point.values[pair[1]] < hull[-1].values[pair[1]]:
            hull.append(point)
    notes = compromise.notes_on_proof(optimiser) + [_MAY_MISS] * optimiser.has_indicators
    if gaps:
        notes.append(
            Note("corners-left-out", "The work ended before every corner was found. Give a longer --time-limit.")
        )
    totals = (dict(zip(names, (signs * point.values + 0.0).tolist(), strict=True)) for point in hull)
    return Frontier(
        tuple(Corner(own, ranked.shipments(optimiser.plan_of(point))) for own, point in zip(totals, hull, strict=True)),
        notes,
    )
