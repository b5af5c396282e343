"""A basic plan: a spanning forest of the open cells, with its potentials."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Wholes
from fuzzytp.transport import forest
from fuzzytp.transport.textbook import augmenting
from fuzzytp.transport.textbook.steps import Cell
from fuzzytp.transport.textbook.tableau import Tableau


class Basis:
    """Nodes are the rows, then the columns. Closed routes may split the table into several trees."""

    def __init__(self, tableau: Tableau, units: dict[Cell, int]) -> None:
        self.tableau, self.units, self.height = tableau, dict(units), tableau.shape[0]
        nodes = sum(tableau.shape)
        self._complete()
        self.neighbours: list[dict[int, int]] = [{} for _ in range(nodes)]
        for cell in self.units:
            self._link(cell)
        self.parent, self.potentials = [-1] * nodes, [0] * nodes
        rows, columns = ([cell[side] + side * self.height for cell in self.units] for side in (0, 1))
        for node, parent, _ in forest.walk(nodes, rows, columns, range(nodes)):
            if parent >= 0:
                self.parent[node] = parent
                self.potentials[node] = self.neighbours[node][parent] - self.potentials[parent]

    def _complete(self) -> None:
        """Give a degenerate plan the cheapest empty cells that close no loop, at amount zero."""
        tableau, nodes = self.tableau, sum(self.tableau.shape)
        if len(self.units) == nodes - 1:
            return
        groups = forest.Groups(nodes)
        for row, column in self.units:
            groups.join(row, self.height + column)
        for rows, columns in tableau.cheapest_first(4 * nodes):
            group = np.array([groups.find(node) for node in range(nodes)])
            apart = group[rows] != group[self.height + columns]
            for row, column in zip(rows[apart].tolist(), columns[apart].tolist(), strict=True):
                if groups.join(row, self.height + column):
                    self.units[row, column] = 0
            if len(self.units) == nodes - 1:
                return

    def _link(self, cell: Cell) -> None:
        row, column = cell[0], self.height + cell[1]
        self.neighbours[row][column] = self.neighbours[column][row] = int(self.tableau.wholes[cell])

    def u_and_v(self) -> tuple[Wholes, Wholes]:
        potentials = np.array(self.potentials, self.tableau.wholes.dtype)
        return potentials[: self.height], potentials[self.height :]

    def loop_through(self, cell: Cell) -> list[Cell]:
        return augmenting.loop_through(cell, self.parent, self.height)

    def bottleneck(self, loop: list[Cell]) -> Cell:
        """The losing cell that empties first; of several, the first in reading order."""
        return min(loop[1::2], key=lambda cell: (self.units[cell], cell))

    def shift(self, loop: list[Cell], leaving: Cell) -> None:
        """Move the leaving cell's amount round the loop, and swap it for the entering cell."""
        moved = self.units[leaving]
        self.units[loop[0]] = 0
        for place, cell in enumerate(loop):
            self.units[cell] += -moved if place % 2 else moved
        del self.units[leaving]
        row, column = leaving[0], self.height + leaving[1]
        del self.neighbours[row][column], self.neighbours[column][row]
        self._link(loop[0])
        # The loop crosses a losing cell from its row to its column, so the entering cell's row is on the
        # side of the leaving cell's row. The side that was cut off now hangs from the entering cell.
        ends = loop[0][0], self.height + loop[0][1]
        self._hang(*(ends if self.parent[row] == column else ends[::-1]))

    def _hang(self, node: int, parent: int) -> None:
        parents, potentials, neighbours = self.parent, self.potentials, self.neighbours
        parents[node], potentials[node] = parent, neighbours[node][parent] - potentials[parent]
        waiting = [node]
        for node in waiting:
            above, potential = parents[node], potentials[node]
            for child, cost in neighbours[node].items():
                if child != above:
                    parents[child], potentials[child] = node, cost - potential
                    waiting.append(child)
