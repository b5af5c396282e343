"""The range of the optimum over all scenarios, level by level (the extension principle)."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import InputError, Note, counted, excerpt
from fuzzytp.models import cuts
from fuzzytp.models.crisp import sign_of
from fuzzytp.models.notebook import Drawn
from fuzzytp.models.scenarios import Scenarios
from fuzzytp.models.solving import deadline_after
from fuzzytp.numbers.digits import brief, exact
from fuzzytp.problem import features
from fuzzytp.problem.public import Problem
from fuzzytp.problem.record import AMOUNTS, Record
from fuzzytp.transport.table_solver import Progress
from fuzzytp.transport.worst.hunt import Hunt

DEFAULT_LEVELS = (0.0, 0.25, 0.5, 0.75, 1.0)
DEFAULT_SECONDS = 10.0


class Level(NamedTuple):
    """The best and the worst optimum at one level, all None if it has no plan. The scenarios are crisp problems.

    No scenario is worse than `worst_bound`. `proven` says that `worst` reaches it.
    """

    alpha: float
    best: float | None = None
    worst: float | None = None
    worst_bound: float | None = None
    proven: bool = True
    best_scenario: Problem | None = None
    worst_scenario: Problem | None = None


@dataclass(frozen=True, repr=False)
class CostRange(Drawn):
    """`outer_levels` is the same for the non-membership lists of intuitionistic data, and otherwise empty."""

    problem: Problem
    levels: tuple[Level, ...]
    outer_levels: tuple[Level, ...]
    notes: tuple[Note, ...]

    def __repr__(self) -> str:
        widest = next((level for level in (*self.outer_levels, *self.levels) if level.best is not None), None)
        ends = f"best {widest.best:g}, worst {widest.worst:g}{' found' * (not widest.proven)}" if widest else "no plan"
        return f"<CostRange: {ends}, {counted(len(self.levels), 'level')}>"


class _Case:
    """One level's work: the best scenario, found at once, and the hunt for the worst."""

    def __init__(self, problem: Record, alpha: float, outer: bool, known_bound: float | None) -> None:
        self.problem, self._scenarios = problem, Scenarios(problem, alpha, outer)
        self.best = self._scenarios.box("best").best()
        self.hunt = self.best and Hunt(self._scenarios.box("worst"), self.best[0], known_bound)

    def level(self, alpha: float) -> Level:
        if self.best is None or (hunt := self.hunt) is None:
            return Level(alpha)
        scenario, least, is_proven = self.best
        costs = min(least, hunt.cost), hunt.cost, hunt.cost if hunt.proven else hunt.bound
        best, worst, bound = (sign_of(self.problem) * float(cost) + 0.0 for cost in costs)
        best_case = self._scenarios.as_problem("best", alpha, scenario)
        worst_case = self._scenarios.as_problem("worst", alpha, hunt.scenario)
        return Level(alpha, best, worst, bound, bool(hunt.proven and is_proven), best_case, worst_case)


class Outline(NamedTuple):
    """What decides a problem's levels. `flat` data, all crisp or intervals, are the same at every level."""

    flat: bool
    height: float
    intuitionistic: bool


def outline_of(problem: Record) -> Outline:
    arrays = problem.numbers(("costs", "site_cost", *AMOUNTS)).values()
    return Outline(
        all(count <= 2 for array in arrays for count in array.kinds),
        min(array.height for array in arrays),
        any(array.is_intuitionistic for array in arrays),
    )


def cost_range(
    given: Problem, levels: Iterable[float] | None, seconds: float, progress: Progress | None = None
) -> CostRange:
    """Ctrl-C, like the time limit, ends the work and returns what is known."""
    problem = given.record
    features.require(problem, features.RANGE, "range")
    deadline, notes = deadline_after(seconds), [*problem.notes, *cuts.notes_on(problem)]
    flat, height, intuitionistic = outline_of(problem)
    alphas = _levels(levels, height, flat)
    lists = [False, True] if intuitionistic else [False]
    cases: dict[tuple[bool, float], _Case] = {}
    for outer in lists:
        wider: _Case | None = None
        for alpha in alphas:
            if progress:
                progress(f"The best case at level {brief(alpha)}")
            known_bound = wider.hunt.bound if wider and wider.hunt and time.monotonic() > deadline else None
            wider = cases[outer, alpha] = wider if flat and wider else _Case(problem, alpha, outer, known_bound)
    narrow_first = dict.fromkeys(cases[outer, alpha].hunt for alpha in reversed(alphas) for outer in lists)
    try:
        _hunt([hunt for hunt in narrow_first if hunt], deadline, progress)
        cause = "within the time limit. A longer --time-limit may settle it"
        if all(hunt.proven or hunt.exhausted for hunt in narrow_first if hunt):
            cause = "because the table is too large or its figures differ too much in size (close a route with -)"
    except KeyboardInterrupt:
        cause = "when the work was interrupted"
    for outer in lists:
        _nest([hunt for alpha in alphas if (hunt := cases[outer, alpha].hunt)])
    found = [tuple(cases[outer, alpha].level(alpha) for alpha in alphas) for outer in lists]
    if not all(level.proven for levels in found for level in levels):
        notes.append(
            Note(
                "unproven",
                f"The worst case was not proven {cause}. The truth lies between the worst found and its bound.",
            )
        )
    if any(level.best is None for levels in found for level in levels):
        notes.append(Note("level-without-plan", "At a level with no plan, no scenario can meet every demand."))
    return CostRange(given, found[0], found[1] if len(found) > 1 else (), tuple(notes))


def _levels(levels: Iterable[float] | None, height: float, flat: bool) -> list[float]:
    if levels is None:
        return [0.0] if flat else [*(alpha for alpha in DEFAULT_LEVELS if alpha < height), height]
    try:
        chosen = sorted(
            {float(alpha) + 0.0 for alpha in np.ravel(levels if isinstance(levels, int | float) else list(levels))}
        )
    except (TypeError, ValueError):
        chosen = []
    if not chosen:
        raise InputError(f"the levels {excerpt(levels)} are not a list of numbers. Write them like 0,0.5,1.")
    for alpha in chosen:
        if math.isnan(alpha) or not 0 <= alpha <= height:
            why = "" if height == 1 else ", the least height in this problem"
            raise InputError(f"there is no level {exact(alpha)}. Choose levels from 0 to {exact(height)}{why}.")
    return chosen


def _hunt(hunts: list[Hunt], deadline: float, progress: Progress | None) -> None:
    """Each open hunt gets an even share of the time that is left, so what one saves goes to the next."""

    def each(stage: str) -> Iterable[tuple[Hunt, float]]:
        waiting = [hunt for hunt in hunts if not (hunt.proven or hunt.exhausted)]
        for done, hunt in enumerate(waiting):
            if progress:
                progress(
                    f"{stage} the worst case, level {done + 1} of {len(waiting)} (Ctrl-C stops with what is known)"
                )
            now = time.monotonic()
            yield hunt, now + (deadline - now) / (len(waiting) - done)

    for hunt, until in each("Searching for"):
        hunt.open(until)
    while deadline - time.monotonic() > 0.05 and not all(hunt.proven or hunt.exhausted for hunt in hunts):
        for hunt, until in each("Proving"):
            hunt.prove(until)


def _nest(hunts: list[Hunt]) -> None:
    """A higher level's scenario is a lower level's too, and a lower level's bound holds for a higher one."""
    for narrow, wide in pairwise(reversed(hunts)):
        if narrow is not wide and narrow.cost > wide.cost:
            wide.consider(narrow.scenario)
    for wide, narrow in pairwise(hunts):
        narrow.bound = max(min(narrow.bound, wide.bound), narrow.cost)
