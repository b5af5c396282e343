"""What a plan puts on each of the user's constraints, which of them bind, and what they cost."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, looked_up, sums
from fuzzytp.errors import FuzzyTPError
from fuzzytp.models.crisp.ranked import Ranked, rank_problem
from fuzzytp.models.crisp.side_constraints import weights_of
from fuzzytp.models.results.parts import ConstraintValue
from fuzzytp.problem import constraints
from fuzzytp.problem.public import problem_of
from fuzzytp.problem.record import Constraint
from fuzzytp.transport import solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.outcome import Infeasible, Outcome, Progress, Unbounded
from fuzzytp.transport.tables import TOLERANCE, Plan

#: Solving again without each constraint may take so long, or this many times the solve itself.
_SECONDS, _TIMES = 5.0, 2


class Prices(NamedTuple):
    """The dual of each row, or NaN, and, by a constraint's position, its cost and what more is unmet without it."""

    duals: Floats
    costs: Mapping[int, tuple[float, float]]


def values_of(ranked: Ranked, one: Constraint, plan: Plan) -> tuple[Floats, Floats]:
    """The plan's figure for each group, and what that is a share of, or else 1. A share of nothing is NaN."""
    if one.statement.form == "open":
        amounts = totals.open_sites(ranked.network, plan)[one.members].astype(float)
    else:
        amounts = looked_up(plan.routes, plan.amounts, one.members) * weights_of(one, ranked.values)
    if one.shares is None:
        found, size = (sums(one.groups, own, one.size) for own in (amounts, np.abs(amounts)))
        return np.where(np.abs(found) > TOLERANCE * size, found, 0), np.ones(one.size)
    part, whole = (sums(one.groups, amounts * counted, one.size) for counted in one.shares)
    return np.divide(part, whole, out=np.full(one.size, np.nan), where=whole != 0), whole


def _ends(ranked: Ranked, one: Constraint) -> tuple[float | None, float | None]:
    limits = {
        key: float(ranked.values["constraint_limit"][one.first_limit + k])
        for k, (key, *_) in enumerate(one.statement.bounds)
    }
    return limits.get("at_least", limits.get("exactly")), limits.get(
        "at_most", limits.get("exactly")
    ) if limits else 0.0


def _at_a_limit(ranked: Ranked, one: Constraint, values: Floats) -> list[bool]:
    ends = [end for end in _ends(ranked, one) if end is not None]
    return (np.isclose(values[:, None], ends, rtol=10 * TOLERANCE, atol=0).sum(axis=1) > 0).tolist()


def nearest_to_limits(ranked: Ranked, plan: Plan) -> Floats:
    """For each limit, the figure of the group that is least sure to keep it."""
    found = []
    for one in ranked.problem.constraints:
        values = values_of(ranked, one, plan)[0]
        least, most = np.nanmin(np.append(values, np.inf)), np.nanmax(np.append(values, 0))
        found += [least if key == "at_least" else most for key, *_ in one.statement.bounds]
    return np.array(found)


def listed(ranked: Ranked, plan: Plan, prices: Prices | None) -> Iterator[ConstraintValue]:
    for number, one in enumerate(ranked.problem.constraints):
        (values, wholes), statement = values_of(ranked, one, plan), one.statement
        duals = np.full(one.size, np.nan)
        cost, more = (prices and prices.costs.get(number)) or (None, None)
        if prices and statement.form == "flow":
            rows = prices.duals[one.first_row :][: one.size * len(statement.bounds)]
            duals = ranked.sign * rows.reshape(-1, one.size).sum(axis=0) * wholes + 0.0
        binds: list[bool | None] = [*_at_a_limit(ranked, one, values)]
        if statement.form == "close" or (cost and one.size == 1):
            binds = [None if cost is None else cost > 0]
        for group, figures in enumerate(zip(values.tolist(), duals.tolist(), strict=True)):
            value, dual = (None if math.isnan(own) else float(f"{own:.13g}") for own in figures)
            name = statement.label + (f" ({one.group_name(group)})" if one.labels else "")
            yield ConstraintValue(name, value, *_ends(ranked, one), dual, binds[group], statement.label, cost, more)


def priced(ranked: Ranked, outcome: Outcome, seconds: float, deadline: float, progress: Progress | None) -> Prices:
    """For a solve that took so many `seconds`. A constraint costs what the optimum would gain without it alone."""
    problem, costs, now = ranked.problem, dict[int, tuple[float, float]](), time.monotonic()
    last = problem.constraints[-1]
    duals = np.full(last.first_row + last.size * (len(last.statement.bounds) or 1), np.nan)
    if not outcome.proof:
        return Prices(duals, costs)
    deadline, is_linear = min(deadline, now + max(_SECONDS, _TIMES * seconds)), outcome.prices is not None
    with contextlib.suppress(KeyboardInterrupt):
        _fill_in_duals(ranked, outcome, duals)
        for number, one in enumerate(problem.constraints):
            own = duals[one.first_row :][: one.size * len(one.statement.bounds)]
            if is_linear and one.statement.form == "flow" and not own.any():
                costs[number] = 0.0, 0.0
            elif time.monotonic() + seconds / 2 < deadline:
                if progress:
                    progress(f"Working out what {one.statement.title} costs (Ctrl-C skips this)")
                with contextlib.suppress(FuzzyTPError, Infeasible, Unbounded):
                    found = solver.solve(_without(ranked, number).crisp, deadline, known=outcome.plan)
                    if found.status == "interrupted":
                        break
                    if found.proof:
                        gain = outcome.cost - found.cost
                        gain = float(f"{gain:.12g}") * (gain > 4 * TOLERANCE * abs(outcome.cost)) + 0.0
                        costs[number] = gain, gain and ranked.more_unmet(outcome.plan, found.plan)
    return Prices(duals, costs)


def _fill_in_duals(ranked: Ranked, outcome: Outcome, duals: Floats) -> None:
    """With any integer variables held as they are. Whole units have no duals, unless the relaxation is whole."""
    network = ranked.network
    if outcome.duals is None and network.side and not network.whole_units:
        from fuzzytp.transport import linear_solver

        with contextlib.suppress(FuzzyTPError, Infeasible):
            outcome = solver.solve(network := linear_solver.with_integers_fixed(network, outcome.plan))
    if outcome.duals is not None:
        is_users = network.side.kinds == "constraint"
        duals[network.side.positions[is_users]] = outcome.duals[is_users]


def _without(ranked: Ranked, number: int) -> Ranked:
    problem = (ranked.written or ranked.given).record
    statements = constraints.statements_of(problem)
    given = problem_of(constraints.applied(problem, statements[:number] + statements[number + 1 :], ranked.ranking))
    amounts = None if ranked.confidence else ranked.amounts_ranking
    return rank_problem(given, ranked.ranking, amounts, ranked.decimals, ranked.confidence)
