"""What can go wrong with uncertain amounts: what a plan misses, how credibly each fits, and how short supply can be."""

from __future__ import annotations

import contextlib

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.errors import FuzzyTPError
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.crisp.side_constraints import KINDS
from fuzzytp.models.explain import shortage
from fuzzytp.models.results.parts import Coverage, Weakest
from fuzzytp.numbers import credibility
from fuzzytp.numbers.notation import AT_LEAST, AT_MOST
from fuzzytp.problem import features
from fuzzytp.problem.record import AMOUNTS, Record
from fuzzytp.transport import scaling, solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.hedging.demands import Demands
from fuzzytp.transport.outcome import Infeasible
from fuzzytp.transport.tables import TOLERANCE, CrispTable, Plan

#: Up to here, MODI is done before network simplex is even loaded.
_FEW_CELLS = 400


def coverage(ranked: Ranked, plan: Plan) -> Coverage:
    """E[(demand − delivered)⁺] over each demand's quantile function, which holds however demands move together."""
    numbers = ranked.problem.demand
    served = totals.Totals.of_plan(ranked.network, plan).served[: len(numbers)].clip(0)
    nothing, is_need = np.zeros(len(numbers)), limits.is_need("demand", numbers)
    demands = Demands(np.arange(len(numbers)), numbers.spans(), nothing, nothing, numbers.distributions)
    demand, missed = (demands.expected(amounts)[0] * is_need for amounts in (nothing, served))
    return Coverage(served, demand, np.where(missed > TOLERANCE * demand, missed, 0))


def weakest(ranked: Ranked, plan: Plan) -> Weakest:
    """Of equally weak amounts, the first."""
    problem, found = ranked.problem, []
    for key, planned in planned_figures(ranked, plan).items():
        numbers = getattr(problem, key)
        shares = credibility.of_fitting(numbers, planned[: len(numbers)], limits.is_need(key, numbers))
        position = int(shares.argmin())
        found.append(Weakest(float(shares[position]), problem.entry(key, position), float(planned[position])))
    return min(found, key=lambda one: round(one.credibility, 12))


def planned_figures(ranked: Ranked, plan: Plan) -> dict[str, Floats]:
    """What the plan sets against each of the problem's amounts."""
    network, has = ranked.network, ranked.problem.numbers(AMOUNTS)
    used = totals.Totals.of_plan(network, plan)
    planned = {
        "demand": used.served,
        "supply": used.supplied,
        "hub_limit": used.through_hubs(network),
    }
    values = totals.row_values(network, rows := network.constraints, plan)[0]
    for kind, wording in KINDS.items():
        if wording.key in has:
            planned[wording.key] = sums(
                rows.positions[rows.kinds == kind], values[rows.kinds == kind], len(has[wording.key])
            )
    if has.keys() & {"capacity", "minimum", "load"}:
        planned["capacity"] = planned["minimum"] = sums(used.routes, used.carried, network.routes.size)
        per_vehicle = used.carried / np.maximum(totals.vehicles(network, used.routes, used.carried), 1)
        planned["load"] = sums(used.routes, per_vehicle, network.routes.size)
    if network.lags is not None:
        is_used = np.isin(np.arange(network.routes.size), used.routes)
        planned["lead_periods"] = np.where(is_used, network.lags, np.inf)
        planned["minimum"] = np.where(network.costs < np.inf, planned.get("minimum", 0), np.inf)
    if used.kept:
        held = used.kept.stock.reshape(-1, network.copies, network.per_copy)
        planned |= {"stock_capacity": held.sum(axis=2).ravel(), "final_stock": held[:, -1].ravel()}
        planned["initial_stock"] = network.stores.initial
    if "constraint_limit" in has:
        from fuzzytp.models.explain import constraints

        planned["constraint_limit"] = constraints.nearest_to_limits(ranked, plan)
    return {key: figures for key, figures in planned.items() if key in has}


def shortfall(problem: Record, alpha: float = 0.0, outer: bool = True) -> float | None:
    return total_of(shortfalls(problem, alpha, outer))


def shortfalls(problem: Record, alpha: float = 0.0, outer: bool = True) -> Floats | None:
    """The demand of each product that cannot be served when it is at its greatest, and all that limits it at its least.

    This is one maximum flow. Minimums and integer variables play no part, nor do demands that are only ceilings.
    None if the amounts differ too much in size to tell.
    """
    with contextlib.suppress(FuzzyTPError):
        return scaling.snapped(problem.by_product(_unmet(problem, alpha, outer)))
    return None


def total_of(amounts: Floats | None) -> float | None:
    return None if amounts is None else float(scaling.snapped(amounts.sum(keepdims=True))[0])


def _unmet(problem: Record, alpha: float, outer: bool) -> Floats:
    values = {
        key: np.maximum(numbers.cut(alpha, outer=outer)[key in ("demand", "lead_periods")], 0)
        for key, numbers in problem.numbers(
            key for key in AMOUNTS if key not in ("minimum", "load", "final_stock")
        ).items()
    }
    for key, numbers in problem.numbers(("constraint_limit", "constraint_weight")).items():
        low, high = numbers.cut(alpha, outer=outer)
        values[key] = np.where((numbers.marks() == AT_LEAST) | (key == "constraint_weight"), high, np.maximum(low, 0))
    values["demand"] *= problem.demand.marks() != AT_MOST
    is_open = problem.costs.present
    if problem.backlog_cost is not None:
        values["backlog_cost"] = np.where(problem.backlog_cost.present, 0.0, np.inf)
    if not features.is_table(problem):
        return _short_in_network(problem, values | {"costs": np.where(is_open, 0.0, np.inf)})
    supply, demand = values["supply"], values["demand"]
    if problem.rate is not None or (
        problem.capacity is None and np.count_nonzero(is_open) == len(supply) * len(demand)
    ):
        return np.maximum(scaling.difference(demand.sum(keepdims=True), supply.sum(keepdims=True)), 0.0)
    # Any costs would do. Real ones lead network simplex to a plan sooner than equal ones.
    costs = np.where(is_open, problem.costs.points[:, 0], np.inf)
    try:
        table = CrispTable.of(problem.routes, costs, supply, demand, values.get("capacity"))
        is_small = len(supply) * len(demand) <= _FEW_CELLS
        return solver.solve(table, optimizer="auto" if is_small else "network-simplex").plan.unmet
    except Infeasible as infeasible:
        return np.array([infeasible.unmet])


def _short_in_network(problem: Record, values: dict[str, Floats]) -> Floats:
    network = limits.network_of(problem, values)
    demand = np.append(values["demand"], np.zeros(len(network.demand.high) - len(values["demand"])))
    return shortage.undeliverable(network, demand)
