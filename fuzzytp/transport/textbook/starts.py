"""Every starting method, by name. Help, docs, `compare` and the shared tests all read this table."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, canonical, unknown
from fuzzytp.transport.tables import NoFlow
from fuzzytp.transport.textbook import augmenting, greedy, reduction
from fuzzytp.transport.textbook.steps import Cell, Started
from fuzzytp.transport.textbook.tableau import Allotment, Tableau


class Method(NamedTuple):
    name: str
    title: str
    function: Callable[[Allotment], None]
    rule: str
    aliases: tuple[str, ...] = ()


DEFAULT = "vogel"
METHODS = {
    method.name: method
    for method in (
        Method(
            "nwc",
            "north-west corner",
            greedy.north_west_corner,
            "the top left open cell",
            ("north-west", "northwest", "north-west-corner", "northwest-corner", "nwcm", "nwcr"),
        ),
        Method("least-cost", "least cost", greedy.least_cost, "the cheapest cell", ("lcm", "matrix-minima")),
        Method(
            "vogel",
            "Vogel's approximation",
            greedy.vogel,
            "the cheapest cell of the line whose two cheapest cells differ most",
            ("vam",),
        ),
        Method(
            "russell",
            "Russell's approximation",
            greedy.russell,
            "the cell with the least cost − row maximum − column maximum",
            ("ram",),
        ),
        Method("row-minima", "row minima", greedy.row_minima, "the cheapest cell of the first row"),
        Method("column-minima", "column minima", greedy.column_minima, "the cheapest cell of the first column"),
        Method("hungarian", "Hungarian method", reduction.hungarian, "zero cells, once they can carry everything"),
        Method(
            "zero-point",
            "zero point method",
            reduction.zero_point,
            "the lone zero in line with the greatest reduced cost",
            ("zpm",),
        ),
    )
}


def named(text: str) -> Method:
    name = canonical(text)
    for method in METHODS.values():
        if name in (method.name, *method.aliases):
            return method
    hint = f" For the optimiser, write --optimize {name}." * (name in ("modi", "stepping-stone", "network-simplex"))
    if ".py" in name:
        hint = " For your own, write --method mine.py:function, or in Python pass the function itself."
    raise InputError(unknown("method", name, list(METHODS)) + hint)


class Built(NamedTuple):
    """A basic feasible plan, and whether closed routes forced part of it to be rerouted.

    `with_loops` is the method's own plan, if its cells form loops, which had to be emptied to make it basic.
    """

    units: dict[Cell, int]
    rerouted: bool
    with_loops: Floats | None


def build(tableau: Tableau, method: Method) -> Built:
    work, with_loops = Allotment(tableau), None
    method.function(work)
    if work.given is not None:
        rough = {(row, column): work.given[row, column] for row, column in np.argwhere(work.given).tolist()}
        augmenting.untangle(tableau, rough)
        cells = np.zeros(tableau.shape, bool)
        cells[tuple(np.array(list(rough), int).reshape(-1, 2).T)] = True
        with_loops = work.given if len(rough) < np.count_nonzero(work.given) else None
        augmenting.ship_most(work, cells)  # in exact units, which a forest of cells settles
    if rerouted := not work.done:
        augmenting.ship_most(work, tableau.open, tableau.steps if work.given is None else None)
        if not work.done:
            raise NoFlow
        augmenting.untangle(tableau, work.units)
    if tableau.steps is not None:
        tableau.steps.append(Started(*tableau.snapshot(work.units)))
    return Built(work.units, rerouted and work.given is None, with_loops)
