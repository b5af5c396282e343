"""Finding the few promising cells of a large table, in one pass over it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fuzzytp import cores
from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport.tables import Prices

#: Threads pay from about this many cells each.
_CELLS_PER_THREAD = 900_000

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class Pricer:
    """Prices a table band by band, while each band is in the processor's cache.

    Sorting every line would cost far more than the pass itself. So `scan` keeps only the least reduced
    cost of each small group of a row and of a column, and `best` looks into the best groups. A group
    takes every k-th cell, because neighbours in a real table are often alike.
    """

    def __init__(self, table: Floats) -> None:
        self._table = table
        self._sizes = [min(16, max(1, length // 24)) for length in table.shape]
        self._bands, self._stripes = (-(-length // size) for length, size in zip(table.shape, self._sizes, strict=True))
        self._row_minima = np.empty((table.shape[0], self._stripes))
        self._column_minima = np.empty((self._bands, table.shape[1]))
        self._threads = max(1, min(cores.usable(), 4, table.size // _CELLS_PER_THREAD))
        self._random = np.random.default_rng(0)

    def scan(self, prices: Prices, precision: float, skip: Mask | None = None) -> None:
        """Price every open cell but those in `skip`. Reduced costs near zero are right to `precision`."""
        self._prices, self._precision, self._skip = prices, precision, skip
        self._each(self._scan, np.array_split(np.arange(self._bands), self._threads))

    @property
    def least(self) -> float:
        return float(self._column_minima.min())

    def least_after(self, prices: Prices) -> float:
        """A lower bound on `least` at other prices, from the last scan alone. With many ties it is exact."""
        (height, width), scanned = self._table.shape, self._prices
        rise = (prices.u - scanned.u)[:height].max() + prices.error + scanned.error
        return float((self._column_minima.min(axis=0) - (prices.v - scanned.v)[:width]).min() - rise)

    def best(self, per_row: int, per_column: int) -> tuple[Ints, Ints]:
        """Some of the best cells of each line in the last scan, the very best among them."""
        # Among equal cells every line would pick the same few. A nudge below the precision spreads them.
        nudges = self._random.random(sum(self._table.shape) + 16) * self._precision
        rows, columns = zip(
            *self._each(lambda side: self._look_into(*side, nudges), [(1, per_row), (0, per_column)]), strict=True
        )
        return np.concatenate(rows), np.concatenate(columns)

    def _each(self, work: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> list[_Result]:
        if self._threads == 1:
            return list(map(work, tasks))
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(work, tasks))

    def _scan(self, bands: Ints) -> None:
        (height, width), prices = self._table.shape, self._prices
        buffer = np.full((self._sizes[0], self._sizes[1] * self._stripes), np.inf)
        floats_suffice = prices.error <= self._precision
        for band in bands.tolist():
            rows = slice(band, height, self._bands)
            costs = self._table[rows]
            padded = buffer[: len(costs)]
            block = padded[:, :width]
            if floats_suffice:
                np.subtract(costs, prices.v[:width], out=block)
                block -= prices.u[rows, None]
            else:
                block[:] = prices.reduced(np.arange(height)[rows, None], np.arange(width), costs, self._precision)
            if self._skip is not None:
                block[self._skip[rows]] = np.inf
            np.minimum.reduce(block, axis=0, out=self._column_minima[band])
            np.minimum.reduce(padded.reshape(len(costs), -1, self._stripes), axis=1, out=self._row_minima[rows])

    def _look_into(self, axis: int, count: int, nudges: Floats) -> tuple[Ints, Ints]:
        minima = self._row_minima if axis else self._column_minima.T
        (lines, groups), size = minima.shape, self._sizes[axis]
        if count < groups:
            nudged = np.add(minima, sliding_window_view(nudges, groups)[:lines], order="C")
            chosen = np.argpartition(nudged, count, axis=1)[:, :count]
        else:
            chosen = np.broadcast_to(np.arange(groups), minima.shape)
        across = np.minimum(chosen[:, :, None] + groups * np.arange(size), self._table.shape[axis] - 1)
        line = np.arange(lines)[:, None, None]
        rows, columns = (line, across) if axis else (across, line)
        costs = self._table.take(rows * self._table.shape[1] + columns)
        reduced = self._prices.reduced(rows, columns, costs, self._precision)
        if self._skip is not None:
            reduced[self._skip[rows, columns]] = np.inf
        reduced += sliding_window_view(nudges, size)[:lines, None]
        best = reduced.argmin(axis=2).ravel() + np.arange(0, reduced.size, size)
        best = best[reduced.take(best) < np.inf]
        pair = best // across[0].size, across.take(best)
        return pair if axis else pair[::-1]
