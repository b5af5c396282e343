"""Starting methods that reduce the table until its zeros can carry the supply: Hungarian and zero point."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.transport.textbook import augmenting
from fuzzytp.transport.textbook.steps import Cell, Reason, Reduction, Revision
from fuzzytp.transport.textbook.tableau import Allotment, Tableau


class _Reduced:
    """The reduced costs of the cells that are still `live`."""

    def __init__(self, tableau: Tableau) -> None:
        self.tableau, self.values, self.live = tableau, tableau.wholes.copy(), tableau.open.copy()

    @property
    def zeros(self) -> Mask:
        return self.live & (self.values == 0)

    def shown(self) -> Floats:
        return np.where(self.live, self.tableau.in_money(self.values), np.inf)

    def reduce(self) -> None:
        for axis in (1, 0):
            minima = np.where(self.live, self.values, self.values.max()).min(axis=axis)
            minima[~self.live.any(axis=axis)] = 0
            self.values -= np.expand_dims(minima, axis) * self.live
            if self.tableau.steps is not None:
                shown = np.where(self.live.any(axis=axis), self.tableau.in_money(minima), np.nan)
                self.tableau.steps.append(Reduction(axis == 1, shown, self.shown()))

    def revise(self, rows: Mask, columns: Mask, short_rows: bool, short: Mask, needed: int, available: int) -> bool:
        """Move the least entry outside these lines to their crossings. False if the lines cover everything."""
        uncovered = self.live & ~rows[:, None] & ~columns
        if not uncovered.any():
            return False
        tableau, least = self.tableau, self.values[uncovered].min()
        before = None if tableau.steps is None else self.shown()
        self.values[uncovered] -= least
        self.values[self.live & rows[:, None] & columns] += least
        if tableau.steps is not None and before is not None:
            lined_rows, lined_columns, short_lines = (np.flatnonzero(mask).tolist() for mask in (rows, columns, short))
            least, amounts = float(tableau.in_money(least)), tableau.amounts([needed, available]).tolist()
            tableau.steps.append(
                Revision(before, lined_rows, lined_columns, least, self.shown(), short_rows, short_lines, *amounts)
            )
        return True


def hungarian(work: Allotment) -> None:
    """Revise until a maximum flow on the zero cells ships everything. Such a plan is optimal."""
    tableau = work.tableau
    table, trial = _Reduced(tableau), Allotment(tableau)
    table.reduce()
    while True:
        rows, columns = augmenting.ship_most(trial, table.zeros)
        needed, available = tableau.balanced.supply[rows].sum(), tableau.balanced.demand[columns].sum()
        if trial.done or not table.revise(~rows, columns, True, rows, needed, available):
            break
    augmenting.untangle(tableau, trial.units)
    text = "{source} to {destination} is a zero cell, and the maximum flow through the zeros uses it."
    for (row, column), units in sorted(trial.units.items()):
        work.ship(row, column, Reason, text, most=units)


def zero_point(work: Allotment) -> None:
    """Hussain and Senthil Kumar's steps 2 to 10. When the zeros run out, what remains is reduced again."""
    table = _Reduced(work.tableau)

    def why(dearest: Cell | None) -> Reason:
        shown = ("Reduced costs", table.shown())
        if dearest is None:
            return Reason(
                "No line has a lone zero, so the first zero is taken: {source} to {destination}.", table=shown
            )
        return Reason(
            "{source} to {destination} is the only zero in the row or column of the reduced cost {value}, "
            "the greatest that has one.",
            float(shown[1][dearest]),
            table=shown,
        )

    fresh = True
    while True:
        table.live &= work.rows[:, None] & work.columns
        if not table.live.any():
            return
        if fresh or not table.zeros.any():
            table.reduce()
            _revise_short_lines(table, work)
        cell, dearest = _lone_zero(table)
        work.ship(*cell, why, dearest)
        fresh = False


def _revise_short_lines(table: _Reduced, work: Allotment) -> None:
    """Steps 4 to 6: while one line's zeros cannot carry its amount, cover all zeros but along that line.

    Each revision raises the dual bound, yet on hard tables by very little. The count is capped, which is
    safe because the plan is only a start.
    """
    dtype = work.tableau.balanced.supply.dtype
    supply, demand = np.array(work.supply, dtype), np.array(work.demand, dtype)
    for _ in range(10 * sum(table.live.shape)):
        if table.values.dtype != object and table.values.max() > 2**61:
            return
        for of_rows, own, other in ((True, supply, demand), (False, demand, supply)):
            zeros, live = (table.zeros, table.live) if of_rows else (table.zeros.T, table.live.T)
            if len(failing := np.flatnonzero((zeros @ other < own) & live.any(axis=1))):
                crossing = zeros[failing[0]]
                parallel = (zeros & ~crossing).any(axis=1)
                short = ~parallel & live.any(axis=1)
                lines = (parallel, crossing) if of_rows else (crossing, parallel)
                if not table.revise(*lines, of_rows, short, own[short].sum(), other[crossing].sum()):
                    return
                break
        else:
            return


def _lone_zero(table: _Reduced) -> tuple[Cell, Cell | None]:
    """Steps 7 and 8: the cell to fill, and the dearest cell whose row or column has it as its only zero."""
    zeros = table.zeros
    rows, columns = zeros.sum(axis=1) == 1, zeros.sum(axis=0) == 1
    eligible = table.live & (rows[:, None] | columns)
    if not eligible.any():
        return divmod(int(zeros.argmax()), zeros.shape[1]), None
    row, column = divmod(int(np.where(eligible, table.values, -1).argmax()), zeros.shape[1])
    cell = (row, int(zeros[row].argmax())) if rows[row] else (int(zeros[:, column].argmax()), column)
    return cell, (row, column)
