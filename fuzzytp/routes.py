"""Which pairs of source and destination a problem's per-route arrays describe."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, runs


def legs_of(routes: Ints, width: int, carried: Ints | None, copies: int = 1, within: Ints | None = None) -> Ints:
    """route × width + product, for each product that each route can carry. −1 among `carried` stands for any.

    The width may hold several `copies` of the products. Each route is then `within` one of them.
    """
    if width == 1:
        return routes
    own, products = np.full(len(routes), -1) if carried is None else carried[routes], width // copies
    firsts = routes * width + np.maximum(own, 0) + (0 if within is None else within[routes] * products)
    return firsts if products == 1 else runs(firsts, np.where(own < 0, products, 1))


class Routes(NamedTuple):
    """Every cell of a table in reading order or, when `cells` is given, only those listed.

    `cells` holds row * columns + column in rising order, so memory follows the number of lanes.
    Parallel routes repeat their cell.
    """

    shape: tuple[int, int]
    cells: Ints | None = None

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1] if self.cells is None else len(self.cells)

    def ends(self, routes: Ints) -> tuple[Ints, Ints]:
        """The source and the destination of each route."""
        cells = routes if self.cells is None else self.cells[routes]
        rows = cells // self.shape[1]
        return rows, cells - rows * self.shape[1]  # several times faster than divmod

    def find(self, rows: Ints, columns: Ints) -> Ints:
        """The first route that joins each pair, or -1 where none is listed."""
        wanted = rows * self.shape[1] + columns
        if self.cells is None:
            return wanted
        if not len(self.cells):
            return np.full(len(wanted), -1)
        found = np.minimum(np.searchsorted(self.cells, wanted), len(self.cells) - 1)
        return np.where(self.cells[found] == wanted, found, -1)

    def between(self, row: int, column: int) -> list[int]:
        """All the routes that join one pair."""
        cell = row * self.shape[1] + column
        return [cell] if self.cells is None else list(range(*np.searchsorted(self.cells, [cell, cell + 1])))

    def table(self, values: Floats, fill: float) -> Floats:
        """Per-route values as a full table."""
        if self.cells is None:
            return values.reshape(self.shape)
        table = np.full(self.shape, fill)
        table.flat[self.cells] = values
        return table
