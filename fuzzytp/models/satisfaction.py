"""The satisfaction model of Bellman and Zadeh: the crisp plan that meets every fuzzy wish to the highest degree."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np

from fuzzytp.errors import Note
from fuzzytp.models import cuts
from fuzzytp.models.crisp import Ranked
from fuzzytp.models.parts import Obstacle
from fuzzytp.models.solution import UNPROVEN, Solution, Trace, no_plan, solution_of
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import AMOUNTS
from fuzzytp.transport import ranged_sums
from fuzzytp.transport.table_solver import Progress
from fuzzytp.transport.tables import Plan

MODEL = "satisfaction"
#: The degree is shown to be the greatest to within this.
_PRECISION = 1e-9


def solve(ranked: Ranked, budget: tuple[float, float] | None, progress: Progress | None) -> Solution:
    """At degree λ every row and column sum lies in its λ-cut, and the cost is at most z1 − λ(z1 − z0)."""
    problem, sign, notes = ranked.problem, ranked.sign, cuts.notes_on(ranked.problem)

    @cache
    def cheapest(level: float) -> ranged_sums.Cheapest | ranged_sums.Short:
        if progress:
            progress(f"Trying the degree {brief(level)}")
        supply, demand, capacity = cuts.Amounts.at(problem, level)
        return ranged_sums.cheapest(problem.routes, ranked.table.costs, supply, demand, capacity and capacity[1])

    def missing(level: float) -> float:
        return found.amount if isinstance(found := cheapest(level), ranged_sums.Short) else 0.0

    def cost(level: float) -> float:
        return np.inf if isinstance(found := cheapest(level), ranged_sums.Short) else found.cost

    if missing(0):
        return no_plan(ranked, MODEL, _no_plan_at_all(ranked, missing(0)))
    top = _greatest(missing, min(numbers.height for numbers in problem.numbers(AMOUNTS).values()))
    full, none = sorted(sign * end for end in budget) if budget else (cost(0), cost(top))

    def overspent(level: float) -> float:
        over = cost(level) - (none - level * (none - full))
        return over if over > 1e-12 * max(abs(none), abs(full)) else 0.0

    if overspent(0):
        message = (
            f"The best total at any degree is {brief(sign * cost(0))}, and the budget ends at {brief(sign * none)}."
        )
        return no_plan(ranked, MODEL, Obstacle(f"{message} Widen it with --budget."))
    degree = _greatest(overspent, top)
    best = cheapest(degree)
    assert isinstance(best, ranged_sums.Cheapest)
    if any(numbers.is_intuitionistic for numbers in problem.numbers(AMOUNTS).values()):
        notes.append(
            Note("membership-only", "The degree is a membership; the non-membership lists of amounts play no part.")
        )
    plan = Plan(best.routes, best.amounts, *map(np.zeros, problem.shape))
    low, high = sorted((sign * full + 0.0, sign * none + 0.0))
    return solution_of(
        Trace(ranked, plan),
        MODEL,
        best.proven,
        notes + [UNPROVEN] * (not best.proven),
        satisfaction=degree,
        budget=(low, high),
    )


def _no_plan_at_all(ranked: Ranked, missing: float) -> Obstacle:
    supply, demand, _ = cuts.Amounts.at(ranked.problem, 0)
    totals = ["..".join(dict.fromkeys(brief(end.sum()) for end in side)) for side in (supply, demand)]
    return Obstacle(
        f"No plan keeps every supply and demand in its range, even at degree 0: it misses by {brief(missing)}. "
        f"Supplies total {totals[0]} and demands {totals[1]}. In this model a source must ship an amount in its "
        "range, so write a supply that need not be used up as 0..N. Closed or full routes can be the cause too.",
        shortfall=missing,
    )


def _greatest(excess: Callable[[float], float], top: float) -> float:
    """The greatest level up to `top` with no excess, given none at 0.

    The excess is piecewise linear, so the line through two failing levels often hits the answer exactly.
    Halving takes over where it does not.
    """
    if not excess(top):
        return top
    passing, failing, guessed = 0.0, [top], False
    while failing[-1] - passing > _PRECISION:
        level = (passing + failing[-1]) / 2
        if guessed:
            level, guessed = passing + _PRECISION / 2, False
        elif 1 < len(failing) < 30 and (drop := excess(failing[-2]) - excess(failing[-1])) > 0:
            guess = failing[-1] - excess(failing[-1]) * (failing[-2] - failing[-1]) / drop
            simple = float(Fraction(guess).limit_denominator(10**5))
            guess = min(simple if abs(simple - guess) < 1e-12 else guess, failing[-1] - 1e-13)
            if guess >= passing:
                level, guessed = guess, not excess(guess)
        if excess(level):
            failing.append(level)
        else:
            passing = level
    # Where a cut jumps, as an octagon's does at half its height, halving only approaches the answer.
    simple = float(Fraction(passing).limit_denominator(10**4))
    return simple if passing < simple <= failing[-1] and not excess(simple) else passing
