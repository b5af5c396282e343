"""Rankings and starting methods side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import InputError, Note, counted
from fuzzytp.models.crisp.ranked import Ranked, rank_problem
from fuzzytp.models.explain import risk
from fuzzytp.models.explain.infeasibility import explain
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.results.parts import Labelled, Shipment, Weakest, labelled
from fuzzytp.models.solve import own_method
from fuzzytp.problem import features
from fuzzytp.problem.public import Problem
from fuzzytp.problem.record import Record
from fuzzytp.ranking import Chosen, Ranking, default_for
from fuzzytp.ranking.registry import DEFAULT, RANKINGS, SCORE
from fuzzytp.transport import solver, table_solver
from fuzzytp.transport.check import table_proof
from fuzzytp.transport.outcome import Infeasible
from fuzzytp.transport.tables import Plan
from fuzzytp.transport.textbook import starts


class Trial(NamedTuple):
    """A starting method under one ranking. `gap` is how much worse than the optimum it starts."""

    method: str
    cost: float
    gap: float
    gap_percent: float | None
    pivots: int


class RankingResult(NamedTuple):
    """`plan` is a position in the comparison's plans."""

    rank: str
    optimum: float
    plan: int
    trials: tuple[Trial, ...]


class _Planned(NamedTuple):
    ranks: tuple[str, ...]
    cost: float
    feasible: bool
    shipments: tuple[Shipment, ...]


class DistinctPlan(Labelled, _Planned):
    """A plan, the rankings that make it optimal, and its cost under the common ranking.

    `feasible` says whether it ships the amounts that the common ranking gives.
    """

    #: None unless some amount is fuzzy.
    weakest: Weakest | None = None


@dataclass(frozen=True, repr=False)
class Comparison(Drawn):
    """`skipped` pairs a ranking or method with the reason. `same_routes`: the plans differ in amounts at most."""

    name: str | None
    sense: str
    common_rank: str
    rankings: tuple[RankingResult, ...]
    plans: tuple[DistinctPlan, ...]
    same_routes: bool
    skipped: tuple[tuple[str, str], ...]
    notes: tuple[Note, ...]
    #: How far demand can outrun supply. None unless some amount is fuzzy.
    shortfall: float | None = None

    @property
    def agree(self) -> bool:
        return len(self.plans) == 1

    def __repr__(self) -> str:
        return f"<Comparison: {counted(len(self.rankings), 'ranking')}, {counted(len(self.plans), 'plan')}>"


class MethodSummary(NamedTuple):
    method: str
    runs: int
    times_optimal: int
    mean_gap_percent: float | None
    mean_pivots: float
    worst_gap_percent: float | None


def compare(
    given: Problem,
    ranks: Sequence[Chosen],
    methods: Sequence[own_method.Given],
    rank_amounts: Chosen | None,
    decimals: int | None,
) -> Comparison:
    """With no `ranks`, all are tried, or just one if nothing is fuzzy. The first that fits is the common one."""
    problem = given.record
    features.require(problem, features.COMPARE, "compare")
    if not ranks:
        fuzzy = any(numbers.is_fuzzy for numbers in problem.numbers().values())
        ranks = [DEFAULT, *filter(None, [problem.rank]), *RANKINGS] if fuzzy else [DEFAULT]
        ranks = [problem.rank or SCORE] if default_for(problem.every_array) == SCORE else ranks
    chosen = _methods(methods, problem)
    notes, skipped, results = list(problem.notes), [], []
    if problem.capacity is not None or problem.shape[0] * problem.shape[1] > table_solver.MOST_TEXTBOOK_CELLS:
        why = "cannot honour capacities" if problem.capacity is not None else "need the full table, which is too large"
        skipped, chosen = [("starting methods", f"they {why}, so only the rankings are compared.")], []
    common, plans = None, list[Plan]()
    for name, ranking in _by_name(ranks).items():
        try:
            ranked = rank_problem(given, ranking, rank_amounts, decimals)
            best = solver.solve(ranked.table)
        except InputError as misfit:
            skipped.append((name, str(misfit).splitlines()[0].removeprefix(f"{problem.origin}, ")))
            continue
        except Infeasible as infeasible:
            notes.append(Note("infeasible", explain(ranked, infeasible, f"Under {name}: ").message))
            skipped.append((name, "there is no plan."))
            continue
        if best.prices is None:
            skipped.append((name, "its optimum could not be proven within rounding."))
            continue
        common = common or ranked
        notes += [note for note in ranked.notes if note not in notes]
        # Among tied optima the solver's pick is arbitrary, so a known plan that is optimal here too counts as the same.
        known = [
            k
            for k, plan in enumerate(plans)
            if table_proof.is_feasible(ranked.table, plan) and table_proof.is_optimal(ranked.table, plan, best.prices)
        ]
        plans += [] if known else [best.plan]
        optimum = ranked.cost_of(best.plan)
        trials = tuple(_trial(ranked, method, optimum) for method in chosen)
        results.append(RankingResult(name, optimum, known[0] if known else len(plans) - 1, trials))
    if common is None and not any(note.code == "infeasible" for note in notes):
        raise InputError("\n".join(f"{problem.origin or 'the problem'}, {why}" for _, why in skipped[:3]))
    distinct = tuple(
        DistinctPlan(
            tuple(result.rank for result in results if result.plan == k),
            common.cost_of(plan),
            table_proof.is_feasible(common.table, plan),
            common.shipments(plan),
        )
        for k, plan in enumerate(plans)
        if common
    )
    if common and common.problem.has_fuzzy_amounts:
        distinct = tuple(
            labelled(one, weakest=risk.weakest(common, plan)) for one, plan in zip(distinct, plans, strict=True)
        )
    if common and not all(plan.feasible for plan in distinct):
        message = "The rankings give different supplies or demands, so the plans ship different amounts."
        notes.append(Note("amounts-differ", f"{message} --rank-amounts {common.amounts_ranking} makes them alike."))
    same_routes = all(np.array_equal(plan.routes, plans[0].routes) for plan in plans)
    common_rank = results[0].rank if results else DEFAULT
    return Comparison(
        problem.name or problem.origin or None,
        problem.sense,
        common_rank,
        tuple(results),
        distinct,
        same_routes,
        tuple(skipped),
        tuple(notes),
        risk.shortfall(common.problem) if common and common.problem.has_fuzzy_amounts else None,
    )


def _methods(methods: Sequence[own_method.Given], problem: Record) -> list[starts.Method]:
    """Unless some that are built in are named, all of those are tried."""
    found: dict[str, starts.Method] = {}
    for given in (*methods, *(starts.METHODS if all(map(callable, methods)) else ())):
        method = own_method.resolved(given, problem)
        if callable(given) and method.name in found:
            method = method._replace(name=f"{method.name}-{len(found) + 1}")
        found.setdefault(method.name, method)
    return list(found.values())


def _by_name(ranks: Sequence[Chosen]) -> dict[str, Ranking]:
    """Functions of one name, such as lambdas, are numbered."""
    found: dict[str, Ranking] = {}
    for ranking in map(Ranking.named, ranks):
        if ranking.definition.is_opaque and str(ranking) in found:
            ranking = ranking._replace(definition=ranking.definition._replace(name=f"{ranking}-{len(found) + 1}"))
        found.setdefault(str(ranking), ranking)
    return found


def _trial(ranked: Ranked, method: starts.Method, optimum: float) -> Trial:
    outcome = solver.solve(ranked.table, method=method, optimizer="modi")
    assert outcome.start is not None and outcome.pivots is not None
    cost = ranked.cost_of(outcome.start.plan)
    at_optimum = outcome.prices is not None and table_proof.is_optimal(ranked.table, outcome.start.plan, outcome.prices)
    gap = 0.0 if at_optimum else ranked.sign * (cost - optimum)
    percent = 100 * gap / abs(optimum) if optimum else None
    return Trial(method.name, cost, gap, 0.0 if at_optimum else percent, outcome.pivots)


def summarise(comparisons: Sequence[Comparison]) -> list[MethodSummary]:
    """Each method over all its runs. In the means every problem counts alike, however many rankings fit it."""
    by_method: dict[str, dict[int, list[Trial]]] = {}
    for number, comparison in enumerate(comparisons):
        for trial in (trial for result in comparison.rankings for trial in result.trials):
            by_method.setdefault(trial.method, {}).setdefault(number, []).append(trial)
    summaries = []
    for method, problems in by_method.items():
        runs = [trial for trials in problems.values() for trial in trials]
        gaps = [[one.gap_percent for one in trials if one.gap_percent is not None] for trials in problems.values()]
        gap = fmean(map(fmean, filter(None, gaps))) if any(gaps) else None
        worst = max((one for own in gaps for one in own), default=None)
        pivots = fmean(fmean(trial.pivots for trial in trials) for trials in problems.values())
        summaries.append(MethodSummary(method, len(runs), sum(trial.gap == 0 for trial in runs), gap, pivots, worst))
    return summaries
