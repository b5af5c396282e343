"""The textbook optimisers, MODI and stepping stone. They differ in how they value the empty cells."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Wholes
from fuzzytp.transport.tables import Prices
from fuzzytp.transport.textbook.basis import Basis
from fuzzytp.transport.textbook.steps import Cell, Round
from fuzzytp.transport.textbook.tableau import Tableau


def improve(tableau: Tableau, start: dict[Cell, int], stepping_stone: bool) -> tuple[dict[Cell, int], Prices, int]:
    """The optimal plan, its potentials and the count of pivots."""
    basis, guard, pivots = Basis(tableau, start), _CycleGuard(), 0
    while (entering := _entering(basis, stepping_stone, guard.cycling)) is not None:
        loop = basis.loop_through(entering)
        leaving = basis.bottleneck(loop)
        _record(basis, stepping_stone, loop, leaving, guard.cycling)
        guard.note(entering, leaving, moved=basis.units[leaving] > 0)
        basis.shift(loop, leaving)
        pivots += 1
    _record(basis, stepping_stone, [], None, False)
    return basis.units, _prices(basis), pivots


class _CycleGuard:
    """Notices a basis that comes back while nothing moves.

    From then until something moves, the first improving cell enters in place of the best one. With the
    first bottleneck leaving, that is Bland's rule, which cannot cycle.
    """

    def __init__(self) -> None:
        self.cycling, self._fingerprint, self._seen = False, 0, {0}

    def note(self, entering: Cell, leaving: Cell, moved: bool) -> None:
        self._fingerprint ^= hash(entering) ^ hash(leaving)
        if moved:
            self.cycling, self._seen = False, set()
        self.cycling |= self._fingerprint in self._seen
        self._seen.add(self._fingerprint)


def _by_potentials(basis: Basis) -> Wholes:
    u, v = basis.u_and_v()
    return (basis.tableau.wholes - u[:, None] - v) * basis.tableau.open


def _by_stepping_stones(basis: Basis) -> Wholes:
    """Each cell's cost, less and plus in turn the costs of the stones on its loop."""
    tableau = basis.tableau
    values = tableau.wholes.copy()
    for row in range(basis.height):
        along, waiting = {row: 0}, [row]
        for node in waiting:
            for other, cost in basis.neighbours[node].items():
                if other not in along:
                    along[other] = along[node] + (-cost if node < basis.height else cost)
                    waiting.append(other)
        values[row] += np.array([along.get(node, 0) for node in range(basis.height, sum(tableau.shape))], values.dtype)
    return values * tableau.open


def _entering(basis: Basis, stepping_stone: bool, first_improving: bool) -> Cell | None:
    tableau, width = basis.tableau, basis.tableau.shape[1]
    if not (stepping_stone or first_improving):
        # Floats find the best cell faster, and are exact on ordinary tables. Integers confirm it.
        potentials = np.array(basis.potentials, float)
        reduced = tableau.costs - potentials[basis.height :]
        best = reduced.argmin(axis=1)
        row = int((reduced[np.arange(basis.height), best] - potentials[: basis.height]).argmin())
        cell = row, int(best[row])
        if (
            tableau.open[cell]
            and tableau.wholes[cell] < basis.potentials[row] + basis.potentials[basis.height + cell[1]]
        ):
            return cell
    values = _by_stepping_stones(basis) if stepping_stone else _by_potentials(basis)
    cell = divmod(int((values < 0).argmax() if first_improving else values.argmin()), width)
    return cell if values[cell] < 0 else None


def _record(basis: Basis, stepping_stone: bool, loop: list[Cell], leaving: Cell | None, cycling: bool) -> None:
    tableau = basis.tableau
    if tableau.steps is None:
        return
    amounts, cost = tableau.snapshot(basis.units)
    values = _by_stepping_stones(basis) if stepping_stone else _by_potentials(basis)
    u, v = (None, None) if stepping_stone else map(tableau.in_money, basis.u_and_v())
    empty = [(row, column) for row, column in np.argwhere(tableau.open).tolist() if (row, column) not in amounts]
    loops = [basis.loop_through(cell) for cell in empty] if stepping_stone else []
    reduced = np.where(tableau.open, tableau.in_money(values), np.inf)
    moved = amounts[leaving] if leaving else 0.0
    tableau.steps.append(Round(amounts, cost, reduced, u, v, loops, loop, moved, leaving, cycling))


def _prices(basis: Basis) -> Prices:
    """The basis's potentials or, if an idle cell of huge cost has inflated them, the smallest that will do."""
    tableau, (u, v) = basis.tableau, basis.u_and_v()
    used = tableau.flow(basis.units)
    costs = tableau.wholes[used.rows, used.columns]
    if max(map(abs, basis.potentials)) > 1000 * int(np.abs(costs).max(initial=0)):
        u, v = np.zeros_like(u), np.zeros_like(v)
        while True:  # shortest paths, by Bellman and Ford
            v = np.minimum(v, ((tableau.wholes - u[:, None]) * tableau.open).min(axis=0))
            before = u.copy()
            np.maximum.at(u, used.rows, costs - v[used.columns])
            if np.array_equal(u, before):
                break
    return Prices(u, v, tableau.scale)
