"""`solve`: the one entry point to the models."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.errors import InputError, canonical, excerpt, unknown
from fuzzytp.models.crisp.ranked import Ranked, confidence_of, rank_problem, share_in
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import own_method, ranked_model
from fuzzytp.numbers.cells import as_text
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import features, objectives
from fuzzytp.problem.public import Problem, changed, problem_of
from fuzzytp.problem.record import AMOUNTS, PLAN_RULES, Record
from fuzzytp.ranking import Chosen, Ranking
from fuzzytp.ranking.registry import DEFAULT
from fuzzytp.transport import table_solver
from fuzzytp.transport.outcome import Progress
from fuzzytp.transport.textbook import starts

MODELS = ("ranked", "hedged", "fully-fuzzy", "satisfaction", "two-stage")
COMPROMISES = ("max-min", "goal", "nearest")
DEFAULT_SECONDS = 60.0
#: With so few routes, every level gets a first answer in a moment, whatever the time limit.
FEW_ROUTES = 2500
#: Finding the highest confidence may take this long, even when the time is up.
_EXPLAINING_SECONDS = 1.0
#: The options that only some models take. Passing one to another is an error, never a silent no-op.
_TAKEN_BY: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("weights", "limit", "method", "optimize", "steps", "sensitivity"), ("ranked",)),
    **dict.fromkeys(("compromise", "criterion"), ("ranked",)),
    "gap": ("ranked", "two-stage"),
    **dict.fromkeys(("confidence", "rank_amounts"), ("ranked", "hedged")),
    "round": ("ranked", "hedged", "satisfaction", "two-stage"),
    "budget": ("satisfaction",),
}


class Options(NamedTuple):
    rank: Chosen | None = None
    rank_amounts: Chosen | None = None
    round: int | None = None
    maximize: bool = False
    method: str | Callable[..., Any] | None = None
    optimize: str = "auto"
    model: str = "ranked"
    budget: Any = None
    steps: bool = False
    sensitivity: bool = False
    time_limit: float = DEFAULT_SECONDS
    #: Those of the problem's PLAN_RULES that are to be turned on.
    plan_rules: tuple[str, ...] = ()
    confidence: Any = None
    weights: Any = None
    limit: Any = ()
    #: Whether to work out what each constraint and each site costs.
    explains: bool = True
    gap: Any = None
    compromise: str | None = None
    criterion: str = "total"

    def is_compromise(self, problem: Record) -> bool:
        return bool(problem.objectives or self.weights is not None or self.limit or self.compromise)

    def checked(self) -> Options:
        """Raises for what is wrong whatever the problem."""
        model = str(self.model).strip().lower().replace("_", "-")
        if model not in MODELS:
            raise InputError(unknown("model", model, MODELS))
        for name in filter(None, (self.rank, self.rank_amounts)):
            Ranking.named(name)
        if self.method and not callable(self.method):
            starts.named(self.method)
        deadline_after(self.time_limit)
        if self.confidence is not None:
            confidence_of(self.confidence)
        optimize, compromise = (
            table_solver.optimizer_named(self.optimize),
            self.compromise and canonical(self.compromise),
        )
        if compromise not in (None, *COMPROMISES):
            raise InputError(unknown("compromise", str(compromise), COMPROMISES))
        if compromise == "max-min" and self.weights is not None:
            raise InputError(
                "--compromise max-min takes no --weights. Use goal or nearest, or drop it for a weighted sum."
            )
        self = self._replace(compromise=compromise, criterion=str(objectives.Criterion.of(self.criterion)))
        for name, models in _TAKEN_BY.items():
            is_given = getattr(self, name) != self._field_defaults[name]
            if is_given and model not in models and (name, optimize) != ("optimize", "network-simplex"):
                flag, fits = name.replace("_", "-"), " or ".join(models)
                raise InputError(f"--{flag} does not apply to the {model} model. Drop it, or use --model {fits}.")
        if self.criterion != "total":
            others = ["weights", "limit", "compromise", "sensitivity", "gap"]
            others += ["method", "optimize"] * self.criterion.startswith("per")
            for name in (name for name in others if getattr(self, name) != self._field_defaults[name]):
                raise InputError(f"--{name} does not go with --criterion {self.criterion}. Leave one of them out.")
        budget = None if self.budget is None else _budget(self.budget)
        return self._replace(model=model, budget=budget, gap=None if self.gap is None else _gap(self.gap))


def _gap(value: object) -> float:
    share = share_in(value)
    if share is None or not 0 <= share < 1:
        raise InputError(f"the gap {excerpt(value)} is not a share of the total, below 1. Write it like 0.01 or 1%.")
    return share


def _budget(value: object) -> tuple[float, float]:
    try:
        points = FuzzyNumber.parse(as_text(value)).points
    except InputError:
        points = ()
    if len(points) not in (1, 2):
        raise InputError(f"the budget {excerpt(value)} is not a range. Write it from low to high, like 300..350.")
    return points[0], points[-1]


def deadline_after(seconds: object) -> float:
    if not isinstance(seconds, int | float) or not seconds >= 0:
        raise InputError(f"the time limit {excerpt(seconds)} is not a number of seconds, 0 or more. Write it like 10.")
    return time.monotonic() + min(seconds, 1e9)


def prepared(
    problem: Problem, maximize: bool, plan_rules: Iterable[str] = (), names: Sequence[str] | None = None
) -> Problem:
    """As `with_options`, and with the costs of all its routes."""
    return with_all_pairs(with_options(problem, maximize, plan_rules, names), "this command")


def with_all_pairs(problem: Problem, asked: str) -> Problem:
    if problem.record.rate is None:
        return problem
    from fuzzytp.problem import geography

    return problem_of(geography.with_all_pairs(problem.record, asked))


def with_options(
    problem: Problem, maximize: bool, plan_rules: Iterable[str] = (), names: Sequence[str] | None = None
) -> Problem:
    """The problem as the options that describe it have it. `names` are those of the further objectives to keep."""
    if not isinstance(problem, Problem):
        raise InputError(f"{excerpt(problem)} is not a Problem. Build one, or read one with fuzzytp.load(path).")
    if names is not None:
        problem = problem_of(objectives.chosen(problem.record, names))
    changes: dict[str, Any] = dict.fromkeys(plan_rules, True) | ({"sense": "max"} if maximize else {})
    return changed(problem, **changes) if changes else problem


def plan_rules_in(given: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(name for name in PLAN_RULES if given.get(name))


def _check_ranked(problem: Record, options: Options) -> None:
    if options.criterion.startswith("per"):
        if problem.method:
            raise InputError(f"--criterion {options.criterion} has no starting plan. Delete the file's method key.")
        return
    if options.criterion != "total":
        problem = replace(problem, objectives=())
    optimizer, method = table_solver.optimizer_named(options.optimize), options.method or problem.method
    if optimizer not in ("auto", "network-simplex"):
        features.require(problem, features.TEXTBOOK, f"--optimize {optimizer}")
    elif method:
        features.require(problem, features.TEXTBOOK, f"--method {own_method.name_of(method)}")
    elif optimizer == "network-simplex":
        features.require(problem, features.SIMPLEX, "--optimize network-simplex")
    if options.compromise and not problem.objectives:
        raise InputError(
            "--compromise is between several objectives, and there is only one. Name more with --objective."
        )
    if options.is_compromise(problem):
        flags = {
            "--method": method,
            "--sensitivity": options.sensitivity and not problem.objectives,
            "--optimize": optimizer != "auto",
            "--gap": options.gap,
        }
        for flag in filter(flags.get, flags):
            features.require_one_objective(problem, flag)
            raise InputError(f"{flag} does not go with --weights or --limit. Leave one of them out.")
    elif options.steps:
        features.require(problem, features.STEPS, "--steps")
    if options.sensitivity:
        from fuzzytp.models.explain import cost_sensitivity

        cost_sensitivity.check(problem, optimizer)


def _beyond_ranking(options: Options) -> str | None:
    """A flag that asks for more than the ranked plan by network simplex."""
    if options.model != "ranked":
        return f"--model {options.model}"
    if options.criterion != "total":
        return "--criterion"
    if table_solver.optimizer_named(options.optimize) not in ("auto", "network-simplex"):
        return "--optimize"
    flags = "method", "steps", "sensitivity", "confidence", "weights", "limit", "compromise"
    return next((f"--{flag}" for flag in flags if getattr(options, flag)), None)


def _ranked(problem: Problem, options: Options) -> Ranked:
    return rank_problem(problem, options.rank, options.rank_amounts, options.round, options.confidence)


def _for_hedging(problem: Problem, options: Options) -> Ranked:
    """A confidence sets every amount but the demands that are hedged."""
    ranked = _ranked(problem, options)
    if ranked.confidence is None:
        return ranked
    ranks = rank_problem(problem, options.rank, None, options.round).values["demand"]
    demand = np.where(problem.record.demand.marks(), ranked.values["demand"], ranks)
    return replace(ranked, given=problem, values={**ranked.values, "demand": demand})


def solve_ranked(ranked: Ranked, options: Options, deadline: float, progress: Progress | None) -> Solution:
    asked = ranked_model.Asked(*(getattr(options, name) for name in ranked_model.Asked._fields))
    if options.criterion != "total":
        from fuzzytp.models.solve import criteria

        return criteria.solve(
            criteria.Measure.of(ranked, objectives.Criterion.of(options.criterion)), asked, deadline, progress
        )
    if options.is_compromise(ranked.problem):
        from fuzzytp.models.solve import compromise

        solution = compromise.solve(ranked, options.compromise, options.weights, options.limit, deadline, progress)
        solution = compromise.with_sensitivity(solution) if options.sensitivity and solution.objectives else solution
        return replace(solution, trace=solution.trace._replace(has_steps=options.steps))
    return ranked_model.solve(ranked, asked, deadline, progress)


def solve(problem: Problem, options: Options, progress: Progress | None = None) -> Solution:
    """A problem without a plan gives a Solution whose status is "infeasible"."""
    options, problem = options.checked(), with_options(problem, options.maximize, options.plan_rules)
    deadline = deadline_after(options.time_limit)
    if problem.record.rate is not None:
        from fuzzytp.models.solve import ranked_map

        asked = _beyond_ranking(options) or ranked_map.obstacle(problem.record, options.rank, options.round)
        if not asked and math.prod(problem.shape) > ranked_map.FEW_PAIRS:
            return ranked_map.solve(problem, options.rank, options.rank_amounts, options.round, progress)
        problem = with_all_pairs(problem, asked or "solve")
    if progress:
        progress("Ranking")
    if options.model == "ranked":
        _check_ranked(problem.record, options)
        solution = solve_ranked(_ranked(problem, options), options, deadline, progress)
        if solution.trace.obstacle and solution.confidence and not solution.payoff:
            from fuzzytp.models.solve import confidence

            return confidence.with_the_highest(solution, max(deadline, time.monotonic() + _EXPLAINING_SECONDS))
        return solution
    if options.model == "hedged":
        from fuzzytp.models.solve import hedged

        hedged.check(problem.record)
        return hedged.solve(_for_hedging(problem, options), deadline, progress)
    if options.model == "two-stage":
        from fuzzytp.models.cases import two_stage

        return two_stage.solve(_ranked(problem, options), options.gap or 0.0, deadline, progress)
    if options.model == "satisfaction":
        from fuzzytp.models.solve import satisfaction

        features.require(problem.record, features.SATISFACTION, "--model satisfaction")
        features.require_cuts(problem.record, "--model satisfaction", AMOUNTS)
        # This model uses the amounts' cuts. They are ranked only for show, by a ranking that fits every kind.
        return satisfaction.solve(
            rank_problem(problem, options.rank, DEFAULT, options.round), options.budget, deadline, progress
        )
    from fuzzytp.models.solve import fully_fuzzy

    return fully_fuzzy.solve(for_fully_fuzzy(problem, options), progress)


def for_fully_fuzzy(problem: Problem, options: Options) -> Ranked:
    from fuzzytp.models.solve import fully_fuzzy

    fully_fuzzy.check(problem.record, Ranking.named(options.rank or problem.record.rank or DEFAULT))
    return rank_problem(changed(problem, round=None), options.rank, None, None)
