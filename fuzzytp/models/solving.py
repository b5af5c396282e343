"""`solve`: the one entry point to the three models."""

from __future__ import annotations

from typing import Any, NamedTuple

from fuzzytp.errors import InputError, excerpt, unknown
from fuzzytp.models import ranked
from fuzzytp.models.crisp import rank_problem
from fuzzytp.models.solution import Solution
from fuzzytp.numbers.cells import as_text
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.public import Problem, changed
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import DEFAULT
from fuzzytp.transport import table_solver
from fuzzytp.transport.textbook import starts

MODELS = ("ranked", "fully-fuzzy", "satisfaction")
# The options that a model has no use for. Passing one is an error, never a silent no-op.
_UNUSED = {
    "ranked": ("budget",),
    "fully-fuzzy": ("rank_amounts", "round", "method", "optimize", "budget", "steps", "sensitivity"),
    "satisfaction": ("rank_amounts", "method", "optimize", "steps", "sensitivity"),
}


class Options(NamedTuple):
    rank: str | None = None
    rank_amounts: str | None = None
    round: int | None = None
    maximize: bool = False
    method: str | None = None
    optimize: str = "auto"
    model: str = "ranked"
    budget: Any = None
    steps: bool = False
    sensitivity: bool = False

    def checked(self) -> Options:
        """Raises for what is wrong whatever the problem."""
        model = str(self.model).strip().lower().replace("_", "-")
        if model not in MODELS:
            raise InputError(unknown("model", model, MODELS))
        for name in filter(None, (self.rank, self.rank_amounts)):
            Ranking.named(name)
        if self.method:
            starts.named(self.method)
        optimize = table_solver.optimizer_named(self.optimize)
        for name in _UNUSED[model]:
            if getattr(self, name) != self._field_defaults[name] and (name, optimize) != (
                "optimize",
                "network-simplex",
            ):
                fits = " or ".join(other for other in MODELS if name not in _UNUSED[other])
                raise InputError(
                    f"--{name.replace('_', '-')} does not apply to the {model} model. Drop it, or use --model {fits}."
                )
        return self._replace(model=model, budget=None if self.budget is None else _budget(self.budget))


def _budget(value: object) -> tuple[float, float]:
    try:
        points = FuzzyNumber.parse(as_text(value)).points
    except InputError:
        points = ()
    if len(points) not in (1, 2):
        raise InputError(f"the budget {excerpt(value)} is not a range. Write it from low to high, like 300..350.")
    return points[0], points[-1]


def oriented(problem: Problem, maximize: bool) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"{excerpt(problem)} is not a Problem. Build one, or read one with fuzzytp.load(path).")
    return changed(problem, sense="max") if maximize else problem


def solve(problem: Problem, options: Options, progress: table_solver.Progress | None = None) -> Solution:
    """A problem without a plan gives a Solution whose status is "infeasible"."""
    options, problem = options.checked(), oriented(problem, options.maximize)
    if progress:
        progress("Ranking")
    if options.model == "ranked":
        crisp = rank_problem(problem, options.rank, options.rank_amounts, options.round)
        return ranked.solve(crisp, options.method, options.optimize, options.steps, options.sensitivity, progress)
    if options.model == "satisfaction":
        from fuzzytp.models import satisfaction

        # This model uses the amounts' cuts. They are ranked only for show, by a ranking that fits every kind.
        return satisfaction.solve(rank_problem(problem, options.rank, DEFAULT, options.round), options.budget, progress)
    from fuzzytp.models import fully_fuzzy

    fully_fuzzy.check(problem.record, Ranking.named(options.rank or problem.rank or DEFAULT))
    return fully_fuzzy.solve(rank_problem(changed(problem, round=None), options.rank, None, None), progress)
