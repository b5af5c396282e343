"""The satisfaction model of Bellman and Zadeh: the crisp plan that meets every fuzzy wish to the highest degree."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.errors import FuzzyTPError, InputError, Note
from fuzzytp.models.crisp import alpha_cuts, limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import Obstacle
from fuzzytp.models.results.solution import UNPROVEN, Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import bisection, optimising
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.notation import AT_LEAST, AT_MOST
from fuzzytp.problem.record import AMOUNTS
from fuzzytp.transport import ranged_sums
from fuzzytp.transport.check import totals
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.outcome import Infeasible, Progress
from fuzzytp.transport.ranged_sums import Cheapest, Short

MODEL = "satisfaction"
_NO_PART = ("surplus_cost", "shortage_cost")
_OUT_OF_TIME = Note("unproven", "The time limit came before the greatest degree was found. Give a longer --time-limit.")


def at_degree(ranked: Ranked, level: float) -> Ranked:
    """Every sum may be anywhere in its cut. A ceiling has no low end, and what is written >= has no high end."""
    problem = ranked.problem

    def within(numbers: FuzzyArray, is_ceiling: Mask | bool, size: int) -> Limits:
        (low, high), marks = alpha_cuts.of_amounts(numbers, level, False), numbers.marks()
        ends = np.where(is_ceiling | (marks == AT_MOST), 0, low), np.where(marks == AT_LEAST, np.inf, high)
        return Limits(*(np.append(end, np.zeros(size - len(end))) for end in ends))

    values: dict[str, Floats] = {key: ranked.values[key] for key in problem.numbers(("costs", "site_cost"))}
    cuts = {key: alpha_cuts.of_amounts(numbers, level, False) for key, numbers in problem.numbers(AMOUNTS).items()}
    values |= {key: cut[key != "minimum"] for key, cut in cuts.items()}
    network = limits.network_of(problem, values, {key: low for key, (low, _) in cuts.items()})
    network = replace(
        network,
        supply=within(problem.supply, limits.ceilings(problem), len(network.supply.high)),
        demand=within(problem.demand, False, len(network.demand.high)),
    )
    return replace(ranked, stated=network)


def _cheapest(ranked: Ranked) -> Cheapest | Short:
    network = ranked.network
    if ranked.is_table:
        return ranged_sums.cheapest(network.routes, network.costs, network.supply, network.demand, network.capacity)
    try:
        found = optimising.optimise(ranked, np.inf, None)
    except Infeasible as infeasible:
        return Short(infeasible.unmet or 1.0)
    return Cheapest(found.plan.routes, found.plan.amounts, found.cost, found.proof is not None)


def solve(ranked: Ranked, budget: tuple[float, float] | None, deadline: float, progress: Progress | None) -> Solution:
    """At degree λ every sum lies in its λ-cut, and the cost is at most z1 − λ(z1 − z0)."""
    problem, sign, notes = ranked.problem, ranked.sign, alpha_cuts.notes_on(ranked.problem)

    @cache
    def cheapest(level: float) -> Cheapest | Short:
        if progress:
            progress(f"Trying the degree {brief(level)}")
        try:
            return _cheapest(at_degree(ranked, level))
        except FuzzyTPError as fault:
            if isinstance(fault, InputError) or not level:
                raise
            return Short(bisection.BY_ROUNDING)

    def missing(level: float) -> float:
        return found.amount if isinstance(found := cheapest(level), Short) else 0.0

    def cost(level: float) -> float:
        return np.inf if isinstance(found := cheapest(level), Short) else found.cost

    if missing(0):
        return no_plan(ranked, MODEL, _no_plan_at_all(at_degree(ranked, 0), missing(0)))
    top = bisection.greatest(missing, min(numbers.height for numbers in problem.numbers(AMOUNTS).values()), deadline)
    full, none = sorted(sign * end for end in budget) if budget else (cost(0), cost(top.level))

    def overspent(level: float) -> float:
        over = cost(level) - (none - level * (none - full))
        return over if over > 1e-12 * max(abs(none), abs(full)) else 0.0

    if overspent(0):
        message = (
            f"The best total at any degree is {brief(sign * cost(0))}, and the budget ends at {brief(sign * none)}."
        )
        return no_plan(ranked, MODEL, Obstacle(f"{message} Widen it with --budget."))
    degree = bisection.greatest(overspent, top.level, deadline)
    best, is_exact = cheapest(degree.level), top.is_exact and degree.is_exact
    assert isinstance(best, Cheapest)
    if any(numbers.is_intuitionistic for numbers in problem.numbers(AMOUNTS).values()):
        notes.append(
            Note("membership-only", "The degree is a membership; the non-membership lists of amounts play no part.")
        )
    notes += [UNPROVEN] * (not best.proven) + [_OUT_OF_TIME] * (not is_exact)
    low, high = sorted((sign * full + 0.0, sign * none + 0.0))
    found = at_degree(ranked, degree.level)
    plan = totals.plan_of(found.network, best.routes, best.amounts)
    plan.unmet[:], plan.unused[: len(problem.supply)][~limits.ceilings(problem)] = 0, 0
    shipping = replace(found, values={key: 0 * one if key in _NO_PART else one for key, one in found.values.items()})
    details: dict[str, Any] = {}
    if found.network.side:
        details = {"optimizer": "highs", "proof": "duals" if best.proven and is_exact else None}
    return solution_of(
        Trace(shipping, plan),
        MODEL,
        best.proven and is_exact,
        notes,
        **details,
        fuzzy_cost=shipping.fuzzy_cost(plan._replace(unused=0 * plan.unused)),
        satisfaction=degree.level,
        budget=(low, high),
    )


def _no_plan_at_all(ranked: Ranked, missing: float) -> Obstacle:
    """`ranked` is at degree 0."""
    lead = "No plan keeps every supply and demand in its range, even at degree 0"
    if not ranked.is_table and (obstacle := infeasibility.of_network(ranked, ranked.network, f"{lead}. ")):
        return obstacle
    sums = [
        "..".join(dict.fromkeys(brief(end.sum()) for end in side))
        for side in (ranked.network.supply, ranked.network.demand)
    ]
    forced = ranked.network.supply.low.any()
    advice = " A fuzzy supply must ship an amount in its range, unless --supply-at-most makes it a ceiling." * bool(
        forced
    )
    return Obstacle(
        f"{lead}: it misses by {brief(missing)}. Supplies total {sums[0]} and demands {sums[1]}.{advice} "
        "Closed or full routes can be the cause too.",
        shortfall=missing,
    )
