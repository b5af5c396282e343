"""The public functions. Their names and arguments are a promise; see docs/python.md."""

from __future__ import annotations

import importlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fuzzytp.arrays import Floats
from fuzzytp.errors import InfeasibleError, InputError, excerpt
from fuzzytp.models.cases import simulation
from fuzzytp.models.cases.cases import Draws
from fuzzytp.models.cases.simulation import Simulation
from fuzzytp.models.compare import comparison
from fuzzytp.models.compare.comparison import Comparison
from fuzzytp.models.range import cost_range as ranges
from fuzzytp.models.range.cost_range import CostRange
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import solving
from fuzzytp.models.tradeoff import tradeoff as tradeoffs
from fuzzytp.models.tradeoff.tradeoff import Tradeoff
from fuzzytp.models.verify.crisp_plans import Verdict
from fuzzytp.models.whatif import whatif as whatifs
from fuzzytp.models.whatif.whatif import WhatIf
from fuzzytp.numbers.cells import REQUIRED, Cells
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import scenarios
from fuzzytp.problem.fields import Fields, is_sequence, plain
from fuzzytp.problem.public import Problem, problem_of
from fuzzytp.problem.record import PLAN_RULES
from fuzzytp.ranking import Chosen, Ranking, default_for
from fuzzytp.readers import read_problem
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading
from fuzzytp.reports.content import json_form

Total = float | str | FuzzyNumber
FilePath = str | os.PathLike[str]
#: For each result, the name of its report's module, and of its function in `json_form`.
_REPORTS: dict[type, str] = {Solution: "of_solution", CostRange: "of_range", Tradeoff: "of_tradeoff"}
_REPORTS |= {Verdict: "of_verdict", Comparison: "of_comparison", WhatIf: "of_whatif", Simulation: "of_simulation"}


def _source(path: FilePath) -> Source:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{excerpt(path)} is not a path. Give a file's name, like 'rates.csv'.")
    return Source.at(Path(path))


def _several(given: Any) -> tuple[Any, ...]:
    """One may stand for a list of one."""
    return (given,) if isinstance(given, str) or callable(given) else tuple(given)


def _plan_rules(*given: bool) -> tuple[str, ...]:
    return solving.plan_rules_in(dict(zip(PLAN_RULES, given, strict=True)))


def load(
    path: FilePath,
    *,
    sheet: str | None = None,
    supply: FilePath | None = None,
    demand: FilePath | None = None,
    hubs: FilePath | None = None,
    modes: FilePath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    cells: str | None = None,
    ignore: Sequence[str] = (),
    strict: bool = False,
    assignment: bool = False,
    sense: str | None = None,
    numbers: str | None = None,
    objectives: Sequence[str] = (),
    rate: Any = None,
    scenario: str | None = None,
) -> Problem:
    """Read a problem from YAML, JSON, a text table or a workbook.

    `supply`, `demand`, `hubs` and `modes` are the files that go with a lane list, and `hubs` may be "all".
    `encoding` and `decimal`
    ("point" or "comma") are needed only where a file leaves them in doubt. `sense`, "min" or "max", takes the place
    of what the file says. The other options are the command line's.
    """
    named = {"supply": supply, "demand": demand, "hubs": hubs, "modes": modes}
    files: dict[str, Any] = {
        key: _source(file) for key, file in named.items() if file is not None and (key, file) != ("hubs", "all")
    }
    reading = Reading(sheet, encoding, decimal, cells, _several(ignore), strict, assignment, sense)
    reading = reading._replace(
        numbers=numbers, objectives=_several(objectives), rate=rate, scenario=scenario, all_hubs=hubs == "all", **files
    )
    return read_problem(_source(path), reading)


def solve(
    problem: Problem,
    *,
    rank: Chosen | None = None,
    rank_amounts: Chosen | None = None,
    round: int | None = None,
    maximize: bool = False,
    method: str | Callable[..., Any] | None = None,
    optimize: str = "auto",
    model: str = "ranked",
    budget: tuple[float, float] | str | None = None,
    steps: bool = False,
    sensitivity: bool = False,
    confidence: float | None = None,
    objectives: Sequence[str] | None = None,
    weights: Mapping[str, float] | None = None,
    limit: Mapping[str, float] | None = None,
    compromise: str | None = None,
    criterion: str = "total",
    gap: float | None = None,
    scenario: str | None = None,
    time_limit: float = solving.DEFAULT_SECONDS,
    whole_units: bool = False,
    single_source: bool = False,
    optional_demand: bool = False,
    supply_at_most: bool = False,
) -> Solution:
    """Minimise the ranked total over the plans that keep every rule of the problem.

    The arguments are those of `fuzzytp solve`. Raises InfeasibleError if there is no plan. A search among
    yes-or-no choices ends at `time_limit`, at a `gap` such as 0.01, or on Ctrl-C, with the best plan so far.
    """
    plan_rules = _plan_rules(whole_units, single_source, optional_demand, supply_at_most)
    options = solving.Options(
        rank, rank_amounts, round, maximize, method, optimize, model, budget, steps, sensitivity, time_limit, plan_rules
    )
    if scenario is not None:
        problem = problem_of(scenarios.applied(solving.with_options(problem, False).record, scenario))
    solution = solving.solve(
        solving.with_options(problem, False, (), objectives and _several(objectives)),
        options._replace(
            confidence=confidence,
            weights=weights,
            limit=limit or (),
            gap=gap,
            compromise=compromise,
            criterion=criterion,
        ),
    )
    if solution.trace.obstacle:
        raise InfeasibleError(
            solution.trace.obstacle.message, solution.unmet_demand, solution.unused_supply, solution.highest_confidence
        )
    return solution


def rank(number: Any, rank: Chosen = "yager", *, kind: str = "points") -> float:
    """One number's rank, by the published formula. A list such as [1, 2, 9] is one number's points."""
    return float(rank_many([number], rank, kind=kind)[0])


def rank_many(numbers: Any, rank: Chosen = "yager", *, kind: str = "points") -> Floats:
    """The ranks of a list of numbers, or of an array with a row of points for each.

    `kind` is what `numbers` is elsewhere. Scored kinds get their usual score in place of yager.
    """
    from fuzzytp.numbers.scored import kind_named

    fields, numbers = Fields("", Cells(numbers=kind_named(kind))), plain(numbers)
    if not is_sequence(numbers):
        raise InputError(f"{excerpt(numbers)} is not a list of numbers. Use rank() for one.")

    def place(position: int) -> str:
        return f"number {position + 1}" if len(numbers) > 1 else ""

    array = fields.flat(numbers, place, REQUIRED)
    fields.faults.raise_any()
    return Ranking.named(default_for([array]) if rank == "yager" else rank).of(array, place)


def cost_range(
    problem: Problem,
    *,
    levels: Iterable[float] | None = None,
    time_limit: float = ranges.DEFAULT_SECONDS,
    maximize: bool = False,
) -> CostRange:
    """The best and the worst optimum over all scenarios at each level, as `fuzzytp range` gives them."""
    return ranges.cost_range(solving.prepared(problem, maximize), levels, time_limit)


def tradeoff(
    problem: Problem,
    *,
    levels: Iterable[float] | None = None,
    objectives: Sequence[str] | None = None,
    confidence: float | None = None,
    rank: Chosen | None = None,
    rank_amounts: Chosen | None = None,
    round: int | None = None,
    maximize: bool = False,
    time_limit: float = solving.DEFAULT_SECONDS,
    whole_units: bool = False,
    single_source: bool = False,
    optional_demand: bool = False,
    supply_at_most: bool = False,
) -> Tradeoff:
    """The least cost at each of several confidences, or the corners between two objectives."""
    problem = solving.prepared(
        problem,
        maximize,
        _plan_rules(whole_units, single_source, optional_demand, supply_at_most),
        objectives and _several(objectives),
    )
    return tradeoffs.tradeoff(
        problem, levels, solving.Options(rank, rank_amounts, round, time_limit=time_limit, confidence=confidence)
    )


def whatif(
    problem: Problem,
    plan: Any = None,
    *,
    model: str = "ranked",
    confidence: float | None = None,
    rank: Chosen | None = None,
    gap: float | None = None,
    time_limit: float = solving.DEFAULT_SECONDS,
) -> WhatIf:
    """The base and each of the problem's scenarios. A `plan` of today's flows is a file, or a plan as for `verify`."""
    from fuzzytp.readers import plans

    problem, flows = solving.with_options(problem, False), {}
    if plan is not None:
        record = (problem := solving.with_all_pairs(problem, "a plan")).record
        is_file = isinstance(plan, str | os.PathLike)
        flows = plans.read_flows(_source(plan), record, Reading()) if is_file else {"": plans.from_values(plan, record)}
    options = solving.Options(rank, model=model, confidence=confidence, gap=gap, time_limit=time_limit)
    return whatifs.whatif(problem, flows, options)


def simulate(
    problem: Problem,
    plan: Any = None,
    *,
    cases: int | None = None,
    seed: int | None = None,
    correlation: float | None = None,
    rank: Chosen | None = None,
    time_limit: float = solving.DEFAULT_SECONDS,
) -> Simulation:
    """How a plan fares over the history, or over draws. It is any model's Solution, or a plan as for `verify`.

    Without one, the ranked plan is solved for.
    """
    from fuzzytp.readers import plans

    saved = plan.problem.record.plan_rules if isinstance(plan, Solution) else plan if isinstance(plan, Mapping) else {}
    problem, opened = solving.prepared(problem, False, solving.plan_rules_in(saved)), plans.part_of(plan, "opened")
    proposal, draws = (
        None if plan is None else plans.from_values(plan, problem.record),
        Draws.of(cases, seed, correlation),
    )
    return simulation.simulate(problem, proposal, opened or (), solving.Options(rank, time_limit=time_limit), draws)


def verify(
    problem: Problem,
    plan: Any = None,
    *,
    cost: Total | Sequence[Total] | None = None,
    model: str | None = None,
    criterion: str | None = None,
    budget: tuple[float, float] | str | None = None,
    objectives: Sequence[str] | None = None,
    rank: Chosen | None = None,
    rank_amounts: Chosen | None = None,
    round: int | None = None,
    maximize: bool = False,
    tolerance: float = 0.0,
    confidence: float | None = None,
    time_limit: float = solving.DEFAULT_SECONDS,
    whole_units: bool = False,
    single_source: bool = False,
    optional_demand: bool = False,
    supply_at_most: bool = False,
) -> Verdict:
    """Check a plan (a table of amounts, or a list of shipments such as a Solution's), a printed `cost`, or both.

    With several objectives, `cost` is a list of one total for each. A Solution, or its dict, brings the rules that it
    was solved under, such as `whole_units`, and its model, criterion, confidence and budget.
    """
    from fuzzytp.models.verify import verifying
    from fuzzytp.readers import plans

    saved = plan.problem.record.plan_rules if isinstance(plan, Solution) else plan
    plan_rules = _plan_rules(whole_units, single_source, optional_demand, supply_at_most)
    plan_rules += solving.plan_rules_in(saved) if isinstance(saved, Mapping) else ()
    made = {
        key: plans.part_of(plan, key)
        for key in ("confidence", "model", "budget", "criterion_name")
        if isinstance(plan, Solution | Mapping)
    }
    confidence = made.get("confidence") if confidence is None else confidence
    problem = solving.prepared(problem, maximize, plan_rules, objectives and _several(objectives))
    if model is None and made.get("model") != "ranked":
        model = made.get("model")
    if budget is None and model == "satisfaction":
        budget = made.get("budget")
    options = solving.Options(rank, rank_amounts, round, budget=budget, time_limit=time_limit, confidence=confidence)
    options = options._replace(criterion=criterion or made.get("criterion_name") or "total")
    proposal = None if plan is None else plans.from_values(plan, problem.record)
    totals = () if cost is None else tuple(cost) if is_sequence(cost) else (cost,)  # type: ignore[arg-type]
    return verifying.judge(problem, proposal, (totals, None) if totals else None, tolerance, model, options)


def compare(
    problem: Problem,
    *,
    ranks: Sequence[Chosen] = (),
    methods: Sequence[str | Callable[..., Any]] = (),
    rank_amounts: Chosen | None = None,
    round: int | None = None,
    maximize: bool = False,
) -> Comparison:
    """Every starting method under every ranking, or just those named."""
    return comparison.compare(
        solving.prepared(problem, maximize), _several(ranks), _several(methods), rank_amounts, round
    )


def to_dict(
    result: Solution | WhatIf | Simulation | CostRange | Tradeoff | Verdict | Comparison | FuzzyNumber,
) -> dict[str, Any]:
    """A result as the command line's --json gives it."""
    if isinstance(result, FuzzyNumber):
        return result.to_dict()
    if type(result) not in _REPORTS:
        raise InputError(
            f"{excerpt(result)} is not a result of solve, whatif, simulate, cost_range, tradeoff, verify or compare."
        )
    return getattr(json_form, _REPORTS[type(result)])(result)


def _drawing(result: Drawn) -> str:
    from fuzzytp.reports.formats import html

    return html.fragment(importlib.import_module(f"fuzzytp.reports.content.{_REPORTS[type(result)]}").describe(result))


Drawn.drawers.append(_drawing)
