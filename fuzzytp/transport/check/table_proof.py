"""The check behind every "optimal". It reads the original floats, and trusts no solver.

A plan is optimal if it is feasible and some potentials u, v leave no route with spare capacity below
u + v in cost, and no used route above it (linear programming duality).
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport.tables import TOLERANCE, CrispTable, Plan, Prices

_BLOCK = 1 << 16


def is_feasible(problem: CrispTable, plan: Plan) -> bool:
    sent, received = problem.totals(plan.routes, plan.amounts)
    within_capacity = problem.capacity is None or bool(
        np.all(plan.amounts <= problem.capacity[plan.routes] * (1 + TOLERANCE))
    )
    return bool(
        within_capacity
        and np.all(plan.routes >= 0)
        and np.all(np.diff(plan.routes) > 0)
        and np.isfinite(problem.costs[plan.routes]).all()
        and all(np.all(part >= 0) for part in (plan.amounts, plan.unused, plan.unmet))
        and not (plan.unused.any() and plan.unmet.any())
        and np.all(np.abs(sent + plan.unused - problem.supply) <= TOLERANCE * problem.supply)
        and np.all(np.abs(received + plan.unmet - problem.demand) <= TOLERANCE * problem.demand)
    )


def mean_unit_cost(problem: CrispTable, plan: Plan) -> float:
    """The size of the plan's total per unit shipped: the yardstick for reduced costs."""
    costs, amounts = problem.cost_parts(plan)
    shipped = plan.amounts.sum()
    return float(np.abs(costs) @ amounts / shipped) if shipped else 0.0


def full_routes(problem: CrispTable, plan: Plan) -> Ints:
    """The routes that can take no more."""
    if problem.capacity is None:
        return np.empty(0, np.int64)
    filled = plan.routes[plan.amounts >= problem.capacity[plan.routes] * (1 - TOLERANCE)]
    return np.union1d(filled, np.flatnonzero(problem.capacity == 0))


def is_optimal(problem: CrispTable, plan: Plan, prices: Prices) -> bool:
    """Whether the potentials prove a feasible plan optimal."""
    slack = TOLERANCE * mean_unit_cost(problem, plan)

    def excess(routes: Ints) -> Floats:
        """Reduced costs, with what lies within the tolerance set to zero."""
        costs = problem.costs[routes]
        reduced = prices.reduced(*problem.routes.ends(routes), costs, slack / 2, within=slack)
        return np.where(np.abs(reduced) <= slack / 2 + TOLERANCE * np.abs(costs), 0, reduced)

    for left, potentials, costs in (
        (plan.unused, prices.u, problem.surplus_cost),
        (plan.unmet, prices.v, problem.shortage_cost),
    ):
        reduced, allowed = costs - potentials, slack + TOLERANCE * np.abs(costs)
        if left.any() and np.any((reduced < -allowed) | ((left > 0) & (reduced > allowed))):
            return False
    full = full_routes(problem, plan)
    return not np.any(excess(plan.routes) > 0) and not any(
        np.any(excess(np.setdiff1d(routes, full, assume_unique=True)) < 0)
        for routes in _possibly_cheaper(problem, prices, prices.error - slack / 2)
    )


def _possibly_cheaper(problem: CrispTable, prices: Prices, below: float) -> list[Ints]:
    """The routes whose reduced cost, taken in floats, is under `below`."""
    if problem.routes.cells is not None:
        rows, columns = problem.routes.ends(np.arange(problem.routes.size))
        return [np.flatnonzero(problem.costs - prices.v[columns] - prices.u[rows] < below)]
    table, found = problem.costs.reshape(problem.routes.shape), []
    step = max(1, _BLOCK // table.shape[1])
    for start in range(0, len(table), step):
        block, u = table[start : start + step] - prices.v, prices.u[start : start + step]
        if (block.min(axis=1) - u < below).any():
            found.append(start * table.shape[1] + np.flatnonzero(block - u[:, None] < below))
    return found
