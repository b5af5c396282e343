"""A proof for any table, by a mixed-integer program in HiGHS. The only module that knows highspy.

It chooses a plan x and potentials that make x optimal, and maximises the plan's cost. The scenario is
implied: a supply or capacity is the least of its range that x fits in. Binaries enforce complementary
slackness: a route is used only at reduced cost ≤ 0; a negative reduced cost needs a full route; a negative
u needs a source that is used up.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport.worst.box import Units
from fuzzytp.transport.worst.search import Point

MOST_ROUTES = 5000
#: HiGHS works to tolerances, so its bound means little when costs or amounts differ in size by more than this.
_SPAN = 1e6


def suits(units: Units) -> bool:
    figures = units.box.costs[units.routes], np.concatenate([units.low[:-1], units.high[:-1], *units.limits])
    sizes = [np.abs(part[part != 0]) for part in figures]
    return len(units.routes) <= MOST_ROUTES and all(len(part) and part.max() <= _SPAN * part.min() for part in sizes)


class _Model:
    """Adds whole blocks of columns and rows to a HiGHS model."""

    def __init__(self) -> None:
        import highspy

        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)

    def columns(self, high: Floats, low: Floats | float = 0.0, whole: bool = False) -> Ints:
        first, count = self.highs.getNumCol(), len(high)
        self.highs.addVars(count, np.zeros(count) + low, high)
        columns = np.arange(first, first + count)
        if whole:
            self.highs.changeColsIntegrality(count, columns.astype(np.int32), np.ones(count, np.uint8))
        return columns

    def rows(
        self, low: Floats | float, high: Floats | float, count: int, *terms: tuple[Ints, Ints, Floats | float]
    ) -> None:
        """Each term gives rows (numbered from 0), their columns and the coefficients."""
        rows, columns, values = (
            np.concatenate(part) for part in zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        )
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(count)).astype(np.int32)
        bounds = np.zeros(count) + low, np.zeros(count) + high
        self.highs.addRows(
            count, *bounds, len(rows), starts, columns[order].astype(np.int32), values[order].astype(float)
        )


class Program:
    """Iterate it to work. `bound` is valid at any time, and `values` are the best potentials found."""

    def __init__(self, units: Units, start: Point, deadline: float) -> None:
        self.bound = np.inf
        self.values: Floats | None = None
        self._deadline, self._model = deadline, _Model()
        model, (height, width) = self._model, units.box.routes.shape
        costs = units.box.costs[units.routes]
        self._money, unit = np.abs(costs).max() / 100, np.abs(units.low[height:-1]).max() / 100 or 1.0
        self._worth = self._money * unit / units.scale
        costs, low, high = costs / self._money, units.low[:-1] / unit, units.high[:-1] / unit
        most = np.minimum(units.limits[1] / unit, np.minimum(high[units.tails], -low[units.heads]))
        # Potentials are path lengths, and each step from source to source adds at most the range of the costs.
        reach = np.ptp(costs) * (1 if units.box.is_plain else min(height - 1, width))
        x = model.columns(most)
        u = model.columns(np.zeros(height), -reach)
        v = model.columns(np.full(width, costs.max() + reach), costs.min())
        used, spent = model.columns(np.ones(len(x)), whole=True), model.columns(np.ones(height), whole=True)
        tight = np.flatnonzero(units.limits[0] / unit <= most)
        full = model.columns(np.ones(len(tight)), whole=True)
        each, sources, destinations = np.arange(len(x)), np.arange(height), units.heads - height
        sums, above, below = (
            [(each, u[units.tails], 1.0), (each, v[destinations], 1.0)],
            costs - costs.min() + reach,
            costs.max() + reach - costs,
        )
        model.rows(0, high[:height], height, (units.tails, x, 1.0))
        model.rows(-high[height:], -low[height:], width, (destinations, x, 1.0))
        model.rows(-np.inf, 0, len(x), (each, x, 1.0), (each, used, -most))
        model.rows(costs - above, np.inf, len(x), *sums, (each, used, -above))
        model.rows(-np.inf, costs, len(x), *sums, (tight, full, -below[tight]))
        model.rows(
            0,
            np.inf,
            len(tight),
            (each[: len(tight)], x[tight], 1.0),
            (each[: len(tight)], full, -units.limits[0][tight] / unit),
        )
        model.rows(0, np.inf, height, (units.tails, x, 1.0), (sources, spent, -low[:height]))
        model.rows(0, np.inf, height, (sources, u, 1.0), (sources, spent, reach))
        model.highs.changeColsCost(len(x), x.astype(np.int32), -costs)
        sent = np.bincount(units.tails, start.flow, height)
        guess = np.concatenate([start.flow > 0, sent >= units.low[:height], (start.flow >= units.limits[0])[tight]])
        model.highs.setSolution(len(guess), np.concatenate([used, spent, full]).astype(np.int32), guess.astype(float))
        self._u, self._v = u, v

    def __iter__(self) -> Iterator[None]:
        highs = self._model.highs
        options = {"mip_rel_gap": 1e-8, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}
        for name, value in (options | {"time_limit": max(self._deadline - time.monotonic(), 1e-3)}).items():
            highs.setOptionValue(name, value)
        highs.HandleUserInterrupt = True
        highs.startSolve()
        try:
            while not highs.wait(0.02)[0]:
                yield
        finally:  # on time-out or Ctrl-C too, keep what it has found
            highs.cancelSolve()
            highs.wait()
            info = highs.getInfo()
            status = highs.getModelStatus().name
            if status == "kOptimal" or (status in ("kTimeLimit", "kInterrupt") and info.mip_node_count > 0):
                self.bound = -info.mip_dual_bound * self._worth
            if highs.getSolution().value_valid:
                solution = np.array(highs.getSolution().col_value) * self._money
                self.values = np.concatenate([solution[self._u], -solution[self._v], [0]])
