"""Quick upper bounds on the worst optimum, for when there is no time to prove it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport import table_solver
from fuzzytp.transport.tables import CrispTable
from fuzzytp.transport.worst.box import Box

_SLICES = 64


def upper_bound(box: Box) -> float:
    """The box must hold a scenario with a plan."""
    return _base_and_rest(box) if box.is_plain else box.dearest_plan()


def _base_and_rest(box: Box) -> float:
    """Every scenario can ship the optimal plan for the least amounts, and then spread the rest in proportion.

    If the rest totals T, a destination then pays at most the mean cost of the dearest T units of spare supply.
    """
    problem = CrispTable.of(box.routes, box.costs, box.supply[0], box.demand[0])
    base = table_solver.solve(problem, optimizer="network-simplex").plan
    spare, wanted = base.unused + box.supply[1] - box.supply[0], base.unmet + box.demand[1] - box.demand[0]
    table = box.costs.reshape(box.routes.shape)
    order = np.argsort(-table, axis=0)
    costs, amounts = np.take_along_axis(table, order, 0), spare[order]
    before = np.cumsum(amounts, axis=0) - amounts
    totals = np.linspace(base.unmet.sum(), min(spare.sum(), wanted.sum()), _SLICES if table.size < 1e5 else 5)
    rest = -np.inf
    for low, high in pairwise(totals):
        means: Floats = (costs * np.clip(low - before, 0, amounts)).sum(axis=0) / low if low > 0 else costs[0]
        dearest = np.argsort(-means)
        total = np.clip(wanted[means > 0].sum(), low, max(low, high))
        rest = max(
            rest, means[dearest] @ np.clip(total - np.cumsum(wanted[dearest]) + wanted[dearest], 0, wanted[dearest])
        )
    return problem.cost_of(base) + float(rest)
