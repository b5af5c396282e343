"""Augmenting paths: shipping more by moving what is already shipped."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fuzzytp.arrays import Mask
from fuzzytp.transport import forest
from fuzzytp.transport.textbook.steps import Cell, Rerouting, Step
from fuzzytp.transport.textbook.tableau import Allotment, Tableau, shift


def ship_most(work: Allotment, allowed: Mask, steps: list[Step] | None = None) -> tuple[Mask, Mask]:
    """Ship as much as the allowed cells can carry (a maximum flow).

    Returns the rows and the columns that supply left over can still reach: a minimum cut.
    """
    while True:
        path, rows, columns = _shortest_path(work, allowed)
        if not path:
            return rows, columns
        units = min(work.supply[path[0][0]], work.demand[path[-1][1]], *(work.units[cell] for cell in path[1::2]))
        work.send(path, units)
        if steps is not None:
            steps.append(Rerouting(path, units / work.tableau.balanced.scale))


def _shortest_path(work: Allotment, allowed: Mask) -> tuple[list[Cell], Mask, Mask]:
    suppliers: dict[int, list[int]] = {}
    for row, column in work.units:
        suppliers.setdefault(column, []).append(row)
    rows, columns = work.rows.copy(), np.zeros(allowed.shape[1], bool)
    row_before, column_before = dict[int, int](), dict[int, int]()
    frontier = np.flatnonzero(rows).tolist()
    while frontier:
        reach = allowed[frontier]
        reached = np.flatnonzero(reach.any(axis=0) & ~columns)
        columns[reached] = True
        following = []
        for column, first in zip(reached.tolist(), reach[:, reached].argmax(axis=0).tolist(), strict=True):
            row_before[column] = frontier[first]
            if work.columns[column]:
                path = [(row_before[column], column)]
                while (row := path[-1][0]) in column_before:
                    path += [(row, column_before[row]), (row_before[column_before[row]], column_before[row])]
                return path[::-1], rows, columns
            for row in suppliers.get(column, ()):
                if not rows[row]:
                    rows[row], column_before[row] = True, column
                    following.append(row)
        frontier = following
    return [], rows, columns


def untangle(tableau: Tableau, units: dict[Cell, int]) -> None:
    """Empty a cell of every loop of used cells, never at a higher cost, so that the plan is basic."""
    height = tableau.shape[0]
    while True:
        cells = list(units)
        nodes = sum(tableau.shape)
        links = forest.walk(nodes, (row for row, _ in cells), (height + column for _, column in cells), range(nodes))
        spare = set(range(len(cells))) - {link.edge for link in links}
        if not spare:
            return
        row, column = cells[min(spare)]
        loop = loop_through((row, column), {link.node: link.parent for link in links}, height)
        if sum(tableau.wholes[cell] for cell in loop[::2]) > sum(tableau.wholes[cell] for cell in loop[1::2]):
            loop = loop[1:] + loop[:1]
        shift(units, loop, min(units[cell] for cell in loop[1::2]))


def loop_through(cell: Cell, parent: dict[int, int] | list[int], height: int) -> list[Cell]:
    """The loop that a cell closes in a forest, starting at the cell and turning first along its row."""
    from_row = [cell[0]]
    while parent[from_row[-1]] >= 0:
        from_row.append(parent[from_row[-1]])
    above, from_column = set(from_row), [height + cell[1]]
    while from_column[-1] not in above:
        from_column.append(parent[from_column[-1]])
    nodes = from_row[: from_row.index(from_column[-1])] + from_column[::-1]
    return [cell, *((a, b - height) if a < b else (b, a - height) for a, b in pairwise(nodes))]
