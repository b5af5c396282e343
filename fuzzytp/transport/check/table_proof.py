"""The proof for a table. It passes over the whole table in blocks, and holds nothing per route.

A plan is optimal if it is feasible and some potentials u, v leave no route with spare capacity below
u + v in cost, and no used route above it (linear programming duality).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport.check import rules
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, CrispTable, Plan, Prices

if TYPE_CHECKING:
    from fuzzytp.transport.nearby.boxes import Scanner

_BLOCK = 1 << 16


def is_feasible(problem: CrispTable, plan: Plan) -> bool:
    """Whether the plan is well formed, keeps the rules, and is right about what it leaves on one side."""
    if np.any(plan.routes < 0) or np.any(np.diff(plan.routes) <= 0) or (plan.unused.any() and plan.unmet.any()):
        return False
    network = CrispNetwork.of_table(problem, bool(plan.unused.any()), bool(plan.unmet.any()))
    sides = zip(
        problem.totals(plan.routes, plan.amounts),
        (plan.unused, plan.unmet),
        (problem.supply, problem.demand),
        strict=True,
    )
    return not rules.breaches(network, plan) and all(
        np.all((left >= 0) & (np.abs(moved + left - given) <= TOLERANCE * given)) for moved, left, given in sides
    )


def is_within(ends: tuple[Ints, Ints], amounts: Floats, ranges: tuple[tuple[Floats, Floats], ...]) -> bool:
    """Whether the amounts add up to within a range at each source, and at each destination."""
    noise = 1e-12 * amounts.sum()
    return all(
        np.all((sums >= low * (1 - TOLERANCE) - np.minimum(noise, 1e-3 * low)) & (sums <= high + noise))
        for sites, (low, high) in zip(ends, ranges, strict=True)
        for sums in [np.bincount(sites, amounts, len(low))]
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


def no_pair_is_cheaper(problem: CrispTable, plan: Plan, prices: Prices, pairs: Scanner) -> bool:
    """Whether potentials that prove a plan on its own routes also hold on all the `pairs`."""
    slack, prices = TOLERANCE * mean_unit_cost(problem, plan), prices.levelled(problem.routes.shape)
    for rows, columns, reduced in pairs.blocks(prices.u, prices.v, prices.error - slack / 2):
        block, row, column = np.nonzero(reduced < prices.error - slack / 2)
        ends = rows[block, row], columns[block, column]
        costs = pairs.distances.between(*ends)
        if np.any(prices.reduced(*ends, costs, slack / 2, within=slack) < -slack / 2 - TOLERANCE * costs):
            return False
    return True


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
