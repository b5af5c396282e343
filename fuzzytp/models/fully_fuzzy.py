"""The fully fuzzy model: ordered, non-negative fuzzy shipments that add up to each amount point by point.

A shipment is a chain of points, and so a sum of non-negative increments. The rank of the total is linear in
those, and no constraint ties one increment to another. Each is therefore a crisp problem of its own.
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import Faults, InputError, Note, reportable
from fuzzytp.models.crisp import PARTS, Ranked
from fuzzytp.models.obstacles import explain
from fuzzytp.models.parts import FuzzyPlan, FuzzyShipment
from fuzzytp.models.solution import UNPROVEN, Solution, Trace, no_plan, solution_of
from fuzzytp.numbers import shapes
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem import features
from fuzzytp.problem.record import Record
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import RANKINGS
from fuzzytp.transport import scaling, table_solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import CrispTable, NoPlan, Plan

MODEL = "fully-fuzzy"
_OWN_BALANCE = (
    "Each rise from one point to the next is balanced on its own, so supply can follow demand upwards only as far "
    "as it rises itself: a crisp supply does not."
)


def check(problem: Record, ranking: Ranking) -> None:
    """Refuse what the model cannot solve exactly."""
    features.require(problem, features.FULLY_FUZZY, f"--model {MODEL}")
    if not ranking.definition.linear:
        linear = ", ".join(name for name, definition in RANKINGS.items() if definition.linear)
        raise InputError(
            f"{ranking} is not linear in the points, so the rank of the fuzzy total cannot be minimised exactly. "
            f"With --model {MODEL}, pass --rank and one of: {linear}."
        )
    heights = [numbers.height for numbers in problem.numbers().values()]
    if ranking.definition.shrinks and min(heights) < 1:
        raise InputError(f"{ranking} is not linear when heights are below 1, as here. Use --rank yager.")
    faults = Faults()
    for key, amounts in (("supply", problem.supply), ("demand", problem.demand)):
        for site in reportable(amounts.cut(0, outer=True)[0] < 0):
            message = (
                f"{amounts[site]} reaches below zero, and shipments that are never negative cannot add up to that."
            )
            faults.add(problem.place(key, site), f"{message} Raise its lowest points to 0.")
    faults.raise_any()


class _Chain:
    """The common kind of a problem's numbers, with its points in rising order.

    `position` gives each point's place in the chain, by list. An intuitionistic triangle (a,b,c)(e,b,f) is
    the chain e, a, b, c, f.
    """

    def __init__(self, problem: Record, ranking: Ranking) -> None:
        self.count = count = shapes.common_count(kind for array in problem.numbers().values() for kind in array.kinds)
        self.both = any(array.is_intuitionistic for array in problem.numbers().values())
        points = np.arange(count)
        inner = 2 * points + (points < count // 2) - count % 2 * (points > count // 2)
        outer = inner + np.sign(2 * points - count + 1)
        self.position: Ints = np.array([inner, outer] if self.both else [points])
        self.length = int(self.position.max()) + 1
        each_point = np.eye(self.position.size).reshape(-1, *self.position.shape)
        weights = ranking.of_lists(each_point, 1.0) / ranking.unit if count > 1 else np.ones(1)
        self.weights = weights.reshape(self.position.shape)

    def increments(self, problem: Record, key: str) -> Floats:
        """(sites, length): the lowest point, then each step up."""
        amounts: FuzzyArray = getattr(problem, key)
        chain = np.zeros((len(amounts), self.length + 1))
        chain[:, 1 + self.position] = amounts.stacked(self.count, self.both)
        steps = scaling.difference(chain[:, 1:], chain[:, :-1])
        for site in np.flatnonzero((steps < 0).any(axis=1))[:1].tolist():
            raise InputError(
                f"{problem.place(key, site)}: the two lists of {amounts[site]} do not interleave, outer point before "
                f"inner, so they form no single chain. Use the ranked model, or narrow the second list's inner points."
            )
        return steps

    def costs(self, costs: FuzzyArray | None, size: int, sign: int) -> Floats:
        """(length, entries): what a unit of each increment adds to the rank of the total."""
        by_point = np.zeros((self.length, size))
        if costs is not None:
            stack = costs.stacked(self.count, self.both)
            for (which, point), weight in np.ndenumerate(self.weights):
                cost = stack[:, which, point]
                # A negative cost reaches this end of the product with the shipment's opposite end.
                by_point[self.position[which, point]] += weight * np.maximum(cost, 0)
                by_point[self.position[which, ~point]] += weight * np.minimum(cost, 0)
            by_point *= sign
            by_point[-1, ~costs.present] = np.inf
        return np.cumsum(by_point[::-1], axis=0)[::-1]

    def numbers(self, increments: Floats, height: float, fuzzy: bool) -> tuple[FuzzyArray, Floats]:
        """Fuzzy amounts from (entries, length) increments, and their ranks."""
        scale = scaling.common_denominator(increments.ravel())
        chain = np.cumsum(np.rint(increments * scale), axis=1) / scale if scale else np.cumsum(increments, axis=1)
        lists = chain[:, self.position]
        if not fuzzy:
            return FuzzyArray.crisp(chain[:, 0]), chain[:, 0]
        return FuzzyArray.uniform(lists, np.full(len(lists), height)), (lists * self.weights).sum(axis=(1, 2))


def solve(ranked: Ranked, progress: table_solver.Progress | None) -> Solution:
    problem, (height, width) = ranked.problem, ranked.problem.shape
    chain = _Chain(problem, ranked.ranking)
    supply, demand = chain.increments(problem, "supply"), chain.increments(problem, "demand")
    # A shortage lowers a profit, so there it counts as a negative profit.
    surplus_cost, shortage_cost = (
        costs if costs is None or ranked.sign > 0 else costs.negated()
        for costs in (problem.surplus_cost, problem.shortage_cost)
    )
    costs = chain.costs(problem.costs, problem.routes.size, ranked.sign)
    dummy_costs = (chain.costs(surplus_cost, height, ranked.sign), chain.costs(shortage_cost, width, ranked.sign))
    plans, cost, parts, proven = [], 0.0, dict[str, float](), True
    for step in range(chain.length):
        crisp = CrispTable(
            problem.routes, costs[step], supply[:, step], demand[:, step], None, *(part[step] for part in dummy_costs)
        )
        try:
            outcome = table_solver.solve(crisp, optimizer="network-simplex", progress=progress)
        except NoPlan as stuck:
            lead = (
                (f"{_OWN_BALANCE} In the rise from point {step} to point {step + 1}: ")
                if step
                else "At the lowest point: "
            )
            return no_plan(ranked, MODEL, explain(problem, crisp, stuck.bottleneck, lead), stuck.bottleneck)
        plans.append(outcome.plan)
        network = CrispNetwork.of_table(crisp, True, True)
        for key, paid in totals.payments(network, totals.bill_of(network, outcome.plan)).items():
            if key in ranked.values:
                parts[PARTS[key]] = parts.get(PARTS[key], 0.0) + ranked.sign * float(paid.sum())
        cost, proven = cost + crisp.cost_of(outcome.plan), proven and outcome.prices is not None

    routes = np.unique(np.concatenate([plan.routes for plan in plans]))
    increments = np.zeros((len(routes) + height + width, chain.length))
    for step, plan in enumerate(plans):
        increments[np.searchsorted(routes, plan.routes), step] = plan.amounts
        increments[len(routes) :, step] = np.concatenate([plan.unused, plan.unmet])
    amounts, ranks = chain.numbers(
        increments,
        min(problem.supply.height, problem.demand.height),
        problem.supply.is_fuzzy or problem.demand.is_fuzzy,
    )
    total, left = problem.costs.take(routes).dot(amounts.take(slice(len(routes)))), []
    for first, names, penalty in (
        (len(routes), problem.sources, surplus_cost),
        (len(routes) + height, problem.destinations, shortage_cost),
    ):
        sites = np.flatnonzero(increments[first : first + len(names)].any(axis=1))
        left.append({names[site]: amounts[first + site] for site in sites.tolist()})
        if penalty is not None and len(sites):
            total += penalty.take(sites).dot(amounts.take(first + sites))
    shipments = tuple(FuzzyShipment(*ends, amounts[position]) for position, ends in enumerate(problem.ends(routes)))
    notes = [] if proven else [UNPROVEN]
    if any(left):
        message = f"The fuzzy totals differ. {_OWN_BALANCE} Unmet demand adds only its shortage_cost to the total."
        notes.append(Note("unbalanced", message))
    shipped, unused, unmet = np.split(ranks, [len(routes), len(routes) + height])
    plan = Plan(routes[shipped > 0], shipped[shipped > 0], unused, unmet)
    details = {
        "cost": ranked.sign * cost + 0.0,
        "cost_parts": parts,
        "fuzzy_cost": total,
        "fuzzy_plan": FuzzyPlan(shipments, total, left[0], left[1]),
    }
    return solution_of(Trace(ranked, plan), MODEL, proven, notes, **details)
