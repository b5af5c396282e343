"""Starting methods that fill one cell at a time.

Unless a method says otherwise, a tie goes to the cell that comes first in reading order. Each stops when
no open cell is left, and the caller reroutes whatever closed routes have stranded.
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport.textbook.steps import Reason
from fuzzytp.transport.textbook.tableau import Allotment


def north_west_corner(work: Allotment) -> None:
    text = "{source} to {destination} is the top left open cell of what remains."
    for row, is_open in enumerate(work.tableau.open):
        for column in np.flatnonzero(is_open & work.columns).tolist():
            if not work.rows[row]:
                break
            work.ship(row, column, Reason, text)


def least_cost(work: Allotment) -> None:
    text = "{source} to {destination} is the cheapest cell that remains, at {cost}."
    for rows, columns in work.tableau.cheapest_first(4096):
        live = work.rows[rows] & work.columns[columns]
        for row, column in zip(rows[live].tolist(), columns[live].tolist(), strict=True):
            if work.rows[row] and work.columns[column]:
                work.ship(row, column, Reason, text)


def _cheapest(costs: Floats, live: Mask) -> int | None:
    costs = np.where(live, costs, np.inf)
    best = int(costs.argmin())
    return best if costs[best] < np.inf else None


def row_minima(work: Allotment) -> None:
    text = "{source} is the first row that remains, and {destination} is its cheapest cell, at {cost}."
    for row, costs in enumerate(work.tableau.costs):
        while work.rows[row] and (column := _cheapest(costs, work.columns)) is not None:
            work.ship(row, column, Reason, text)


def column_minima(work: Allotment) -> None:
    text = "{destination} is the first column that remains, and {source} is its cheapest cell, at {cost}."
    for column, costs in enumerate(work.tableau.costs.T):
        while work.columns[column] and (row := _cheapest(costs, work.rows)) is not None:
            work.ship(row, column, Reason, text)


class _Penalties:
    """Each line's cheapest cell and penalty. A line is looked at again only when it loses one of its best two."""

    def __init__(self, costs: Floats, live: Mask, crossing: Mask) -> None:
        self._costs, self._live, self._crossing = costs, live, crossing
        self.best, self._second = np.zeros(len(costs), np.int64), np.zeros(len(costs), np.int64)
        self.least, self.penalty = np.zeros(len(costs)), np.full(len(costs), -1.0)
        self._update(np.flatnonzero(live))

    def _update(self, lines: Ints) -> None:
        costs, each = np.where(self._crossing, self._costs[lines], np.inf), np.arange(len(lines))
        self.best[lines] = best = costs.argmin(axis=1)
        self.least[lines] = least = costs[each, best]
        costs[each, best] = np.inf
        self._second[lines] = second = costs.argmin(axis=1)
        # A line that closed routes leave one cell is the most urgent: its penalty is infinite.
        # -1 takes a line without any cell out of the running.
        self.penalty[lines] = np.subtract(
            costs[each, second], least, out=np.full(len(lines), -1.0), where=least < np.inf
        )

    def lose(self, crossing_line: int) -> None:
        affected = self._live & ((self.best == crossing_line) | (self._second == crossing_line))
        if affected.any():
            self._update(np.flatnonzero(affected))

    def current(self) -> Floats:
        return np.where(self._live, self.penalty, -1.0)


def vogel(work: Allotment) -> None:
    """The greatest penalty, then the cheapest cell, then rows before columns."""
    tableau, height = work.tableau, work.tableau.shape[0]
    rows = _Penalties(tableau.costs, work.rows, work.columns)
    columns = _Penalties(tableau.costs.T, work.columns, work.rows)

    def why(penalties: Floats, line: int) -> Reason:
        if min(work.rows.sum(), work.columns.sum()) == 1:
            return Reason("One line remains, so its cells are filled from the cheapest up.")
        own, other = ("Row {source}", "{destination}") if line < height else ("Column {destination}", "{source}")
        shown = tableau.in_money(np.where(penalties < 0, np.nan, penalties))
        text = f"{own} has the greatest penalty, {{value}}, and its cheapest cell is {other}, at {{cost}}."
        if penalties[line] == np.inf:
            text = f"{own} has only one open cell left, {other}, so its penalty is infinite."
        return Reason(text, float(shown[line]), margins=("Penalty", shown[:height], shown[height:]))

    while (greatest := (penalties := np.concatenate([rows.current(), columns.current()])).max()) >= 0:
        line = int(np.where(penalties == greatest, np.concatenate([rows.least, columns.least]), np.inf).argmin())
        row, column = (
            (line, int(rows.best[line])) if line < height else (int(columns.best[line - height]), line - height)
        )
        work.ship(row, column, why, penalties, line)
        if not work.rows[row]:
            columns.lose(row)
        if not work.columns[column]:
            rows.lose(column)


def russell(work: Allotment) -> None:
    """The most negative cost − u − v, where u and v are the dearest remaining cells of the row and column."""
    tableau = work.tableau

    def why(u: Floats, v: Floats, differences: Floats) -> Reason:
        row_values, column_values = np.full(tableau.shape[0], np.nan), np.full(tableau.shape[1], np.nan)
        row_values[work.rows], column_values[work.columns] = u, v
        table = np.full(tableau.shape, np.inf)
        table[np.ix_(work.rows, work.columns)] = differences
        return Reason(
            "{source} to {destination} has the most negative difference, {value}: its cost less the dearest "
            "of its row and of its column.",
            float(tableau.in_money(differences.min())),
            ("Dearest", tableau.in_money(row_values), tableau.in_money(column_values)),
            ("Differences", tableau.in_money(table)),
        )

    while not work.done:
        rows, columns = np.flatnonzero(work.rows), np.flatnonzero(work.columns)
        costs = tableau.costs[np.ix_(rows, columns)]
        is_open = costs < np.inf
        if not is_open.any():
            return
        u, v = (costs.max(axis=axis, where=is_open, initial=-np.inf) for axis in (1, 0))
        differences = costs - u[:, None] - v
        row, column = np.unravel_index(differences.argmin(), differences.shape)
        work.ship(int(rows[row]), int(columns[column]), why, u, v, differences)
