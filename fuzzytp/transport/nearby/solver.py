"""From amounts and distances to a plan that is checked against every pair."""

from __future__ import annotations

import numpy as np

from fuzzytp.distances import Distances
from fuzzytp.errors import FuzzyTPError
from fuzzytp.routes import Routes
from fuzzytp.transport.balance import balance
from fuzzytp.transport.check import table_proof
from fuzzytp.transport.nearby import boxes, search
from fuzzytp.transport.outcome import Outcome, Progress
from fuzzytp.transport.table_solver import TOO_FAR_APART
from fuzzytp.transport.tables import CrispTable, Plan, Prices


def solve(problem: CrispTable, distances: Distances, progress: Progress | None = None) -> tuple[Routes, Outcome]:
    """The pairs that the plan uses, and the plan on those. The problem's own routes play no part."""
    shape = problem.routes.shape
    rows, columns = boxes.neighbourly_order(distances.starts), boxes.neighbourly_order(distances.ends)
    renumbered = problem._replace(
        supply=problem.supply[rows],
        demand=problem.demand[columns],
        surplus_cost=problem.surplus_cost[rows],
        shortage_cost=problem.shortage_cost[columns],
    )
    near = Distances(distances.starts[:, rows], distances.ends[:, columns], distances.rate)
    balanced, (flow, prices, _) = search.solve(balance(renumbered, int64=True), near, progress)
    plan, prices = balanced.plan(flow), balanced.anchored(prices)

    starts, ends = balanced.problem.routes.ends(plan.routes)
    order = np.argsort(cells := rows[starts] * shape[1] + columns[ends])
    routes, back, forth = Routes(shape, cells[order]), np.argsort(rows), np.argsort(columns)
    plan = Plan(np.arange(len(order)), plan.amounts[order], plan.unused[back], plan.unmet[forth])
    prices = Prices(prices.sources[back], prices.destinations[forth], prices.scale)
    problem = problem._replace(routes=routes, costs=distances.between(*routes.ends(plan.routes)))
    if progress:
        progress("Checking the proof")
    if not table_proof.is_feasible(problem, plan):
        raise FuzzyTPError(TOO_FAR_APART)
    is_proven = table_proof.is_optimal(problem, plan, prices) and table_proof.no_pair_is_cheaper(
        problem, plan, prices, boxes.Scanner(distances, (rows, columns))
    )
    outcome = Outcome(plan, problem.cost_of(plan), "network-simplex")
    return routes, outcome.proven_by(prices) if is_proven else outcome
