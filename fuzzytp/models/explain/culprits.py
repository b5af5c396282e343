"""Which of the user's constraints leave no plan, by a deletion filter (Chinneck and Dravnieks)."""

from __future__ import annotations

import contextlib
import math
import time
from dataclasses import replace

import numpy as np

from fuzzytp.errors import FuzzyTPError
from fuzzytp.problem.record import Constraint, Record
from fuzzytp.transport import solver
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Conflict, Infeasible

#: The filter may take this long. What it has not cleared by then stays among the culprits.
_SECONDS = 5.0


def conflicts_in(network: CrispNetwork, deadline: float = math.inf) -> list[Conflict]:
    """Empty if there is a plan. Costs play no part, but real ones lead network simplex to a plan sooner."""
    free = network.without_costs()
    if not (free.has_indicators or free.whole_units):
        free = replace(free, costs=np.abs(network.costs))
    try:
        solver.solve(free, deadline)
    except Infeasible as infeasible:
        return infeasible.conflicts
    return []


def among(problem: Record, network: CrispNetwork, conflicts: list[Conflict]) -> list[Constraint]:
    """Those that the conflicts do not name, but that lie behind them. None of them can be spared."""
    deadline, suspects, cleared = time.monotonic() + _SECONDS, problem.constraints, set[int]()
    if conflicts[0].form in ("sums", "weighed"):  # which name all but closed routes
        rows = (one.position for own in conflicts for one in own.needs + own.allows if one.kind == "constraint")
        named = {problem.constraint_at("first_row", row).first_row for row in rows}
        cleared = {one.first_row for one in suspects if one.statement.form != "close"} - named
        suspects = tuple(one for one in suspects if one.statement.form == "close")
    for one in suspects:
        with contextlib.suppress(FuzzyTPError):
            if time.monotonic() < deadline and conflicts_in(
                _without(problem, network, cleared | {one.first_row}), deadline
            ):
                cleared.add(one.first_row)
    return [one for one in suspects if one.first_row not in cleared]


def _without(problem: Record, network: CrispNetwork, dropped: set[int]) -> CrispNetwork:
    """Constraints are known by their first rows."""
    rows, firsts = network.constraints, np.array([one.first_row for one in problem.constraints])
    owners = firsts[np.searchsorted(firsts, rows.positions, "right") - 1]
    network = replace(network, constraints=rows.where((rows.kinds != "constraint") | ~np.isin(owners, list(dropped))))
    if not (closings := [one for one in problem.constraints if one.statement.form == "close"]):
        return network
    routes = np.unique(np.concatenate([one.members for one in closings]) // problem.width)
    closed = np.unique(np.concatenate([routes[:0], *(one.members for one in closings if one.first_row not in dropped)]))
    costs, reopened = network.costs.copy(), np.setdiff1d(problem.legs_on(routes), closed)
    costs[reopened // problem.width] = 0
    return replace(network, costs=costs, closed_legs=closed)
