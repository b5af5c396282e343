"""What one wish costs in another: two objectives against each other, or the cost against confidence."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from fuzzytp.errors import InputError, Note, counted, excerpt, listing
from fuzzytp.models.crisp.ranked import confidence_of, rank_problem
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.results.parts import Corner, Labelled, labelled
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import confidence, solving
from fuzzytp.models.solve.solving import FEW_ROUTES
from fuzzytp.numbers.digits import brief
from fuzzytp.problem import features
from fuzzytp.problem.objectives import names_of
from fuzzytp.problem.public import Problem, changed
from fuzzytp.problem.record import AMOUNTS
from fuzzytp.transport.outcome import OutOfTime, Progress

#: The first of these steps that gives enough points below the highest confidence is taken.
_STEPS, _ENOUGH = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001), 4
#: Notes on one plan, which the table says for all.
_ON_ONE_PLAN = (
    "unbalanced",
    "another-optimum",
    "infeasible",
    "unproven",
    "interrupted",
    "amounts-rounded",
    "demand-unmet",
)


class _Point(NamedTuple):
    confidence: float
    status: Literal["optimal", "feasible", "infeasible"]
    cost: float | None = None
    bound: float | None = None
    delivered: float | None = None
    unmet_demand: float | None = None
    credibility: float | None = None


class Point(Labelled, _Point):
    """The cheapest plan at one confidence. The figures are None if there is none. No plan is better than `bound`.

    The change in cost since the first point has two parts, which are None unless proven. `volume_cost` comes from the
    greater demands alone, and `safety_cost` from then counting on less supply and capacity.
    """

    expected_fill_rate: float | None = None
    volume_cost: float | None = None
    safety_cost: float | None = None


@dataclass(frozen=True, repr=False)
class Tradeoff(Drawn):
    """Between two `objectives` it has `corners`, and otherwise `points` by confidence.

    `highest_confidence` is None if none has a plan, and `limit` says what stops a higher one.
    """

    problem: Problem
    rank: str
    notes: tuple[Note, ...]
    shortfall: float | None
    objectives: tuple[str, ...] = ()
    corners: tuple[Corner, ...] = ()
    points: tuple[Point, ...] = ()
    #: Internal.
    highest: confidence.Highest = field(default=confidence.Highest(None, None))

    @property
    def highest_confidence(self) -> float | None:
        return self.highest.confidence

    @property
    def limit(self) -> str | None:
        return self.highest.limit

    def __repr__(self) -> str:
        size = counted(len(self.corners), "corner") if self.objectives else counted(len(self.points), "point")
        return f"<Tradeoff: {size}>"


def tradeoff(
    given: Problem, levels: Iterable[object] | None, options: solving.Options, progress: Progress | None = None
) -> Tradeoff:
    """Ctrl-C, like the time limit, ends the work and returns the points that are done."""
    if given.record.objectives:
        return _between_objectives(given, levels, options, progress)
    if options.confidence is not None:
        raise InputError(
            "this trade-off runs over confidences, so --confidence has no place. Choose them with --levels."
        )
    features.require_cuts(given.record, "tradeoff", AMOUNTS)
    if not given.record.has_fuzzy_amounts:
        raise InputError(
            "no supply, demand or capacity is fuzzy, so safety costs nothing. For uncertain rates, use fuzzytp "
            "range. To weigh the cost against another column, name it with --objective."
        )
    deadline, chosen = solving.deadline_after(options.time_limit), None if levels is None else _checked(levels)
    given, now = changed(given, method=None), time.monotonic()
    if progress:
        progress("Finding the highest confidence")
    first = rank_problem(given, options.rank, options.rank_amounts, options.round, 0.5)
    patience = max(deadline, now + 1) if given.record.routes.size <= FEW_ROUTES else deadline
    highest = confidence.highest(first, now + (patience - now) / 3)
    chosen, solutions = chosen or _spread(highest.confidence), list[Solution]()
    with contextlib.suppress(KeyboardInterrupt):
        for done, level in enumerate(chosen):
            if (now := time.monotonic()) > patience and solutions:
                break
            if progress:
                progress(f"Confidence {brief(level)}, {done + 1} of {len(chosen)} (Ctrl-C stops with those done)")
            ranked = rank_problem(given, options.rank, options.rank_amounts, options.round, level)
            with contextlib.suppress(OutOfTime):
                solutions.append(
                    solving.solve_ranked(
                        ranked,
                        options._replace(explains=False),
                        now + (deadline - now) / (len(chosen) - done),
                        None,
                    )
                )
                if "interrupted" in dict(solutions[-1].notes):
                    break
    notes = [*given.notes, *first.notes, *(note for solution in solutions for note in solution.notes)]
    notes = list(dict.fromkeys(note for note in notes if note.code not in _ON_ONE_PLAN))
    if given.record.optional_demand and given.record.shortage_cost is None and first.sign > 0:
        notes.append(Note("demand-unmet", "Optional demand is served only if it has a shortage_cost. Give it one."))
    if missing := len(chosen) - len(solutions):
        message = f"The work ended before it had a plan at {counted(missing, 'level')}. Give a longer --time-limit."
        notes.append(Note("levels-left-out", message))
    shortfall = solutions[0].shortfall if solutions and time.monotonic() < patience else None
    is_whole = not missing and not any("interrupted" in dict(one.notes) for one in solutions)
    volumes = _volume_costs(solutions, options, patience if is_whole else 0, progress)
    points = tuple(_point(one, solutions[0], volumes.get(k)) for k, one in enumerate(solutions))
    return Tradeoff(given, str(first.ranking), tuple(notes), shortfall, points=points, highest=highest)


def _between_objectives(
    given: Problem, levels: object, options: solving.Options, progress: Progress | None
) -> Tradeoff:
    """With two further objectives, the trade-off is between those."""
    from fuzzytp.models.explain import risk
    from fuzzytp.models.tradeoff import pareto

    names, deadline = names_of(given.record), solving.deadline_after(options.time_limit)
    if levels is not None:
        raise InputError(
            "--levels are confidences, and this problem has several objectives. Drop it, or add --objective cost."
        )
    if len(names) > 3:
        raise InputError(
            f"a trade-off is between two objectives, and this problem has {listing(names, 10)}. Name one with "
            f"--objective to set it against the {names[0]}, or two to set them against each other."
        )
    ranked = rank_problem(given, options.rank, options.rank_amounts, options.round, options.confidence)
    corners, notes = pareto.frontier(ranked, [len(names) - 2, len(names) - 1], deadline, progress)
    if len(names) > 2:
        notes.append(
            Note(
                "cost-left-out",
                f"The {names[0]} plays no part. To set {names[1]} against it, pass --objective {names[1]} alone.",
            )
        )
    shortfall = risk.shortfall(ranked.problem) if ranked.problem.has_fuzzy_amounts else None
    return Tradeoff(
        given, str(ranked.ranking), (*given.notes, *ranked.notes, *notes), shortfall, tuple(names[-2:]), corners
    )


def _checked(levels: Iterable[object]) -> list[float]:
    if isinstance(levels, int | float | str):
        levels = [levels]
    if not isinstance(levels, Iterable) or not (chosen := sorted(set(map(confidence_of, levels)))):
        raise InputError(f"the levels {excerpt(levels)} are not a list of numbers. Write them like 0.5,0.8,0.95.")
    return chosen


def _spread(highest: float | None) -> list[float]:
    """Round figures from 0.5 up, and then the highest."""
    if highest is None:
        return [0.5]
    step = next((step for step in _STEPS if (highest - 0.5) / step >= _ENOUGH), _STEPS[-1])
    return [*np.arange(0.5, highest - 1e-6, step).round(3).tolist(), highest]


def _volume_costs(
    solutions: list[Solution], options: solving.Options, deadline: float, progress: Progress | None
) -> dict[int, float]:
    """By position: what the first optimum changes by if its demands alone move to that solution's.

    Where that takes another solve, a large problem gets it for its last plan alone.
    """
    found: dict[int, float] = {}
    last = next((one for one in reversed(solutions) if one.status != "infeasible"), None)
    with contextlib.suppress(KeyboardInterrupt, OutOfTime):
        for k, solution in enumerate(solutions):
            first, ranked = solutions[0], solution.trace.ranked
            if first.status != "optimal" or solution.status != "optimal":
                continue
            values = first.trace.ranked.values
            moved = {key for key in AMOUNTS if key in values and not np.array_equal(values[key], ranked.values[key])}
            if "demand" not in moved or len(moved) == 1:
                found[k] = solution.cost - first.cost if "demand" in moved else 0.0
            elif time.monotonic() < deadline and (solution is last or ranked.problem.routes.size <= FEW_ROUTES):
                if progress:
                    progress(f"Telling volume from safety, {k} of {len(solutions) - 1} (Ctrl-C stops with those done)")
                between = replace(ranked, values={**values, "demand": ranked.values["demand"]})
                best = solving.solve_ranked(between, options._replace(explains=False), deadline, None)
                found |= {k: best.cost - first.cost} if best.status == "optimal" else {}
                deadline *= "interrupted" not in dict(best.notes)
    return found


def _point(solution: Solution, first: Solution, volume: float | None) -> Point:
    assert solution.confidence is not None
    if solution.status == "infeasible":
        return labelled(
            Point(solution.confidence, solution.status), expected_fill_rate=None, volume_cost=None, safety_cost=None
        )
    delivered, unmet = solution.coverage.delivered.sum(), solution.trace.plan.unmet.sum()
    figures = solution.cost, solution.bound, float(delivered), float(unmet), solution.credibility
    safety = None if volume is None else solution.cost - first.cost - volume
    return labelled(
        Point(solution.confidence, solution.status, *figures),
        expected_fill_rate=solution.expected_fill_rate,
        volume_cost=volume,
        safety_cost=safety and safety * (abs(safety) > 1e-9 * abs(solution.cost)) + 0.0,
    )
