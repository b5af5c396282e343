"""Network simplex for large problems: solve on a few cells, price them all, add those that would help."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable

import numpy as np

from fuzzytp.arrays import Ints, Mask
from fuzzytp.transport.balance import Balanced
from fuzzytp.transport.simplex import bottleneck, chosen_cells, seeding
from fuzzytp.transport.simplex.pricing import Pricer
from fuzzytp.transport.tables import NoFlow, Prices

#: With at most this many routes per site, choosing among them costs more than it saves.
_ROUTES_PER_SITE = 24
#: Cells that a line of a square table offers in each round.
_CELLS_PER_LINE = 6
#: Of those, a round takes this many per line of the shorter side and of the longer side, and every violator.
_TAKEN = 12, 1.5


class Blocked(NoFlow):
    """With the maximum flow that shows it."""

    def __init__(self, most: bottleneck.MostShipped) -> None:
        self.most = most


def solve(balanced: Balanced, progress: Callable[[str], None] | None = None) -> chosen_cells.Optimum:
    """The optimal flow and its potentials. Raises Blocked if there is no plan."""
    problem, (height, width) = balanced.problem, balanced.problem.routes.shape
    if problem.routes.size <= _ROUTES_PER_SITE * (height + width) or 4 * problem.routes.size < height * width:
        cells = _merged(balanced, problem.routes.ends(np.flatnonzero(problem.costs < np.inf)), balanced.dummy_cells())
        try:
            return chosen_cells.solve(balanced, cells)
        except NoFlow:
            raise Blocked(bottleneck.ship_most(balanced, cells)) from None
    return _Search(balanced, progress).run()


def _merged(balanced: Balanced, *groups: tuple[Ints, Ints] | Ints) -> Ints:
    parts = [group[0] * balanced.shape[1] + group[1] if isinstance(group, tuple) else group for group in groups]
    return chosen_cells.union(*parts)


class _Search:
    """Holds the cells chosen so far, as positions in the balanced table, and the latest potentials."""

    def __init__(self, balanced: Balanced, progress: Callable[[str], None] | None = None) -> None:
        self.balanced, self.progress, problem = balanced, progress, balanced.problem
        self.table = problem.routes.table(problem.costs, np.inf)
        self.pricer, self.cells = Pricer(self.table), np.empty(0, np.int64)
        self.prices = Prices.near(*map(np.zeros, balanced.shape))
        height, width = self.table.shape
        self.counts = tuple(
            math.ceil(_CELLS_PER_LINE * min(max(ratio, 1 / 3), 100)) for ratio in (width / height, height / width)
        )

    def run(self) -> chosen_cells.Optimum:
        self._seed()
        rounds = 0
        while True:
            rounds += 1
            if self.progress:
                self.progress(f"Optimising, round {rounds}: {len(self.cells):,} of {self.table.size:,} routes")
            optimum = self._solve()
            if self.pricer.least_after(self.prices) >= -2 * optimum.precision:
                return optimum
            self.pricer.scan(self.prices, optimum.precision / 2, self._chosen())
            if self.pricer.least >= -2 * optimum.precision:
                return optimum
            known = len(self.cells)
            self.cells = _merged(self.balanced, self.cells, self._offered(optimum.precision))
            if len(self.cells) == known:  # only rounding is left, and the proof will judge that
                return optimum

    def _seed(self) -> None:
        """Start from cheap cells, and from cells that can carry everything unless some are closed."""
        balanced, table = self.balanced, self.table
        rows, columns, _ = seeding.staircase(balanced.supply, balanced.demand)
        if coarse := seeding.Coarse.of(balanced, table):
            with contextlib.suppress(NoFlow):
                flow, prices, _ = _Search(coarse.balanced).run()
                self.prices, (rows, columns) = coarse.prices(balanced, table, prices), coarse.cells(balanced, flow)
        real = balanced.real(rows, columns)
        rows, columns = rows[real], columns[real]
        costs = table[rows, columns]
        is_open = costs < np.inf
        typical = float(np.median(np.abs(costs[is_open]))) if is_open.any() else 1.0
        precision = max(1e-10 * typical, 2 * self.prices.error, 1e-290)
        self.pricer.scan(self.prices, precision)
        self.cells = _merged(
            balanced, (rows[is_open], columns[is_open]), balanced.dummy_cells(), self._offered(precision)
        )

    def _offered(self, precision: float) -> Ints:
        """The best cells of the last scan. Those that only come near to helping save later rounds."""
        cells = _merged(self.balanced, self.pricer.best(*self.counts))
        budget = int(np.dot(_TAKEN, sorted(self.table.shape)))
        if len(cells) <= budget:
            return cells
        rows, columns = np.divmod(cells, self.balanced.shape[1])
        reduced = self.prices.reduced(rows, columns, self.table[rows, columns], precision)
        return cells[reduced <= max(np.partition(reduced, budget)[budget], 0)]

    def _chosen(self) -> Mask | None:
        """A full route can look attractive for ever, so with capacities the chosen cells are passed over."""
        if self.balanced.capacity is None:
            return None
        chosen = np.zeros(self.balanced.shape, bool)
        chosen.flat[self.cells] = True
        return chosen[: self.table.shape[0], : self.table.shape[1]]

    def _solve(self) -> chosen_cells.Optimum:
        try:
            optimum = chosen_cells.solve(self.balanced, self.cells, self.prices)
        except NoFlow:
            self._make_feasible()
            optimum = chosen_cells.solve(self.balanced, self.cells, self.prices)
        self.prices = optimum.prices
        return optimum

    def _make_feasible(self) -> None:
        """Add cheap cells across the minimum cut until everything can be shipped, or none is left."""
        counts = self.counts
        while (most := bottleneck.ship_most(self.balanced, self.cells)).shortfall:
            rows, columns = map(np.flatnonzero, most.crossing())
            part, chosen = self.table[np.ix_(rows, columns)], self._chosen()
            if chosen is not None:
                part[chosen[np.ix_(rows, columns)]] = np.inf
            if not np.isfinite(part).any():
                raise Blocked(most)
            pricer = Pricer(part)
            pricer.scan(Prices.near(*map(np.zeros, part.shape)), 1e-10 * abs(part.min()) + 1e-290)
            found = pricer.best(*counts)
            self.cells = _merged(self.balanced, self.cells, (rows[found[0]], columns[found[1]]))
            counts = 2 * counts[0], 2 * counts[1]
