"""The ranked model on many sites with a rate, without a table of costs."""

from __future__ import annotations

import numpy as np

from fuzzytp.models.crisp.ranked import rank_problem
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import ranked_model
from fuzzytp.problem import features, geography
from fuzzytp.problem.public import Problem, problem_of
from fuzzytp.problem.record import Record
from fuzzytp.ranking import Chosen, Ranking, default_for
from fuzzytp.transport.outcome import Outcome, Progress

#: Up to here, the table is built.
FEW_PAIRS = 250_000
#: The first is 1, and the others show whether ranks grow in proportion.
_TRIAL_LENGTHS = np.array([1, 0.013, 0.37, 7.3, 911.7, 19_301.9])


def _ranks(problem: Record, rank: Chosen | None) -> list[float]:
    """Of the rate at each trial length, per unit of length."""
    assert problem.rate is not None
    ranking = Ranking.named(rank or problem.rank or default_for(problem.every_array))
    place = ", ".join(filter(None, (problem.origin, "rate")))
    ranks = ranking.for_solving(geography.times(problem.rate, _TRIAL_LENGTHS), lambda _: place, None)
    return (ranks / _TRIAL_LENGTHS).tolist()


def obstacle(problem: Record, rank: Chosen | None, decimals: int | None) -> str | None:
    """What keeps the problem from being solved by geometry, if anything."""
    assert problem.rate is not None
    if names := [feature.name for feature in features.FEATURES if feature.is_in(problem)]:
        return f"a problem with {names[0]}"
    if problem.method or problem.sense == "max":
        return "a starting method" if problem.method else "maximising"
    if problem.rate.is_fuzzy and (decimals, problem.round) != (None, None):
        return "--round"
    ranks = _ranks(problem, rank)
    if ranks[0] < 0 or not np.allclose(ranks, ranks[0], rtol=1e-11, atol=0):
        return "a ranking that does not grow in proportion to the distance"
    return None


def solve(
    given: Problem, rank: Chosen | None, rank_amounts: Chosen | None, decimals: int | None, progress: Progress | None
) -> Solution:
    """The solution's problem keeps the rate, and holds the costs of the routes in use."""
    from fuzzytp.transport.nearby import solver as nearby

    problem = given.record
    assert problem.locations is not None
    distances = geography.distances_of(problem.locations, _ranks(problem, rank)[0])
    routes, outcome = nearby.solve(rank_problem(given, rank, rank_amounts, decimals).table, distances, progress)
    ranked = rank_problem(problem_of(geography.on_routes(problem, routes)), rank, rank_amounts, decimals)
    if not np.allclose(ranked.table.costs, distances.between(*routes.ends(outcome.plan.routes)), rtol=1e-10, atol=0):
        outcome = Outcome(outcome.plan, outcome.cost, outcome.optimizer)
    return ranked_model.solution_from(ranked, outcome)
