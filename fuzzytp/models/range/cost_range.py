"""The range of the optimum over all scenarios, level by level (the extension principle)."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import InputError, Note, counted, excerpt
from fuzzytp.models.crisp import alpha_cuts
from fuzzytp.models.crisp.ranked import sign_of
from fuzzytp.models.crisp.remarks import CUT_OFF, OUTSIDE_HISTORY
from fuzzytp.models.explain import risk
from fuzzytp.models.range.scenarios import Scenarios
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.results.parts import Labelled, labelled
from fuzzytp.models.solve.solving import FEW_ROUTES, deadline_after
from fuzzytp.numbers.digits import brief, exact
from fuzzytp.problem import features
from fuzzytp.problem.public import Problem
from fuzzytp.problem.record import AMOUNTS, Record
from fuzzytp.transport.outcome import Progress
from fuzzytp.transport.worst.hunt import Hunt

DEFAULT_LEVELS = (0.0, 0.25, 0.5, 0.75, 1.0)
DEFAULT_SECONDS = 10.0


class _Ends(NamedTuple):
    alpha: float
    best: float | None = None
    worst: float | None = None
    worst_bound: float | None = None
    proven: bool = True
    best_scenario: Problem | None = None
    worst_scenario: Problem | None = None


class Level(Labelled, _Ends):
    """The best and the worst optimum at one level, all None if it has no plan. The scenarios are crisp problems.

    No scenario is worse than `worst_bound`. `proven` says that `worst` reaches it.
    """

    #: The most demand that can go unserved. Scenarios with any are left out. None if the time was too short to tell.
    shortfall: float | None = None


@dataclass(frozen=True, repr=False)
class CostRange(Drawn):
    """`outer_levels` is the same for the non-membership lists of intuitionistic data, and otherwise empty."""

    problem: Problem
    levels: tuple[Level, ...]
    outer_levels: tuple[Level, ...]
    notes: tuple[Note, ...]

    @property
    def widest(self) -> Level | None:
        """Internal: the headline's level."""
        return next((level for level in (*self.outer_levels, *self.levels) if level.best is not None), None)

    @property
    def has_loose_bound(self) -> bool:
        """Internal: whether the bound would crowd what was found out of a picture."""
        if (level := self.widest) is None or level.best is None or level.worst is None or level.worst_bound is None:
            return False
        return abs(level.worst_bound - level.worst) > abs(level.worst - level.best) / 2

    def __repr__(self) -> str:
        widest = self.widest
        ends = f"best {widest.best:g}, worst {widest.worst:g}{' found' * (not widest.proven)}" if widest else "no plan"
        return f"<CostRange: {ends}, {counted(len(self.levels), 'level')}>"


class _Case:
    """One level's work: the best scenario, the hunt for the worst, and the shortfall."""

    def __init__(self, problem: Record, alpha: float, outer: bool) -> None:
        self.problem, self._level, self._scenarios = problem, (alpha, outer), Scenarios(problem, alpha, outer)
        self.best = self._scenarios.box("best").best()
        self.hunt: Hunt | None = None
        self.shortfall: float | None = None

    def opening(self, deadline: float) -> Iterator[None]:
        """Yields before each solve."""
        if self.best:
            self.hunt = yield from Hunt.started(self._scenarios.box("worst"), self.best[0])
        yield
        self.shortfall = risk.shortfall(self.problem, *self._level)
        if self.hunt:
            yield
            self.hunt.cap(deadline)

    def level(self, alpha: float) -> Level:
        if self.best is None:
            return labelled(Level(alpha), shortfall=self.shortfall)
        (scenario, least, is_proven), hunt = self.best, self.hunt
        best_case = worst_case = self._scenarios.as_problem("best", alpha, scenario)
        if hunt:
            costs = min(least, hunt.cost), hunt.cost, hunt.cost if hunt.proven else hunt.bound
            worst_case = self._scenarios.as_problem("worst", alpha, hunt.scenario)
        else:  # the only scenario that there was time for
            costs = least, least, self._scenarios.box("worst").crude_bound()
        best, worst, bound = (sign_of(self.problem) * float(cost) + 0.0 for cost in costs)
        level = Level(alpha, best, worst, bound, bool(hunt and hunt.proven and is_proven), best_case, worst_case)
        return labelled(level, shortfall=self.shortfall)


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
    features.require_cuts(problem, "range")
    deadline, notes = deadline_after(seconds), [*problem.notes, *alpha_cuts.notes_on(problem)]
    notes += [OUTSIDE_HISTORY] * (problem.history is not None)
    notes += [CUT_OFF] * bool(problem.first_unbounded())
    flat, height, intuitionistic = outline_of(problem)
    alphas, lists = _levels(levels, height, flat), [False, True] if intuitionistic else [False]
    cases: dict[tuple[bool, float], _Case] = {}
    is_small, cause = problem.routes.size <= FEW_ROUTES, "within the time limit. A longer --time-limit may settle it"
    try:
        opening = _opening(
            problem, list(itertools.product(lists, alphas)), flat, cases, math.inf if is_small else deadline, progress
        )
        if all(is_small or time.monotonic() < deadline for _ in opening):
            hunts = [hunt for alpha in alphas for outer in lists[::-1] if (hunt := cases[outer, alpha].hunt)]
            _hunt(list(dict.fromkeys(hunts)), deadline, progress)
            if all(hunt.proven or hunt.exhausted for hunt in hunts):
                cause = "because the table is too large or its figures differ too much in size (close a route with -)"
    except KeyboardInterrupt:
        if not cases:
            raise
        cause, deadline = "when the work was interrupted", -math.inf
    first = next(iter(cases.values()))
    done = {key: case for key, case in cases.items() if case.hunt or not case.best or case is first}
    found = [
        _nested(
            {alpha: done[outer, alpha] for alpha in alphas if (outer, alpha) in done},
            math.inf if is_small else deadline,
        )
        for outer in lists
    ]
    if not all(level.proven for levels in found for level in levels):
        message = f"The worst case was not proven {cause}. The truth lies between the worst found and its bound."
        notes.append(Note("unproven", message))
    if any(case.hunt and case.hunt.has_lost_worker for case in cases.values()):
        message = "The search on a second core ended early, perhaps for lack of memory. It went on here, more slowly."
        notes.append(Note("worker-died", message))
    if missing := len(lists) * len(alphas) - len(done):
        message = (
            f"{counted(missing, 'level')} had not been reached {cause.partition('.')[0]}, and "
            f"{'is' if missing == 1 else 'are'} left out."
        )
        notes.append(Note("levels-left-out", f"{message} Give a longer --time-limit, or fewer --levels."))
    if any(level.best is None for levels in found for level in levels):
        notes.append(Note("level-without-plan", "At a level with no plan, no scenario can meet every demand."))
    return CostRange(given, found[0], found[1] if len(found) > 1 else (), tuple(notes))


def _opening(
    problem: Record,
    wanted: list[tuple[bool, float]],
    flat: bool,
    cases: dict[tuple[bool, float], _Case],
    deadline: float,
    progress: Progress | None,
) -> Iterator[None]:
    """Fills in the `cases`, and yields before each solve but the first."""
    for outer, alpha in wanted:
        if (outer, alpha) in cases:
            continue
        if cases:
            yield
        if progress:
            progress(f"The best case at level {brief(alpha)}")
        case = _Case(problem, alpha, outer)
        cases.update(dict.fromkeys(wanted if flat else [(outer, alpha)], case))
        yield from case.opening(deadline)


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
    """The widest hunt is the first, and the headline: it opens first, proves last, and gets at least half the time.

    The others share the rest evenly, and what one saves goes to the next.
    """

    def waiting() -> list[Hunt]:
        return [hunt for hunt in hunts if hunt.has_time and not (hunt.proven or hunt.exhausted)]

    def each(stage: str, turns: list[Hunt]) -> Iterable[tuple[Hunt, float]]:
        weights = [max(len(turns) - 1, 1) if hunt is hunts[0] else 1 for hunt in turns]
        for done, hunt in enumerate(turns):
            if progress:
                progress(f"{stage} the worst case, level {done + 1} of {len(turns)} (Ctrl-C stops with what is known)")
            now = time.monotonic()
            yield hunt, now + (deadline - now) * weights[done] / sum(weights[done:])

    for hunt in hunts:
        hunt.deadline = deadline
    for hunt, until in each("Searching for", waiting()):
        hunt.open(until)
    while deadline - time.monotonic() > 0.05 and waiting():
        for hunt, until in each("Proving", waiting()[::-1]):
            hunt.prove(until)


def _nested(cases: dict[float, _Case], deadline: float) -> tuple[Level, ...]:
    """A higher level's scenario is a lower level's too, and a lower level's bound holds for a higher one.

    While there is time, such a scenario is solved again at the lower level's costs. After that it stands as it is.
    """
    hunts = [case.hunt for case in cases.values() if case.hunt]
    for narrow, wide in pairwise(reversed(hunts)):
        if narrow is not wide and narrow.cost > wide.cost and time.monotonic() < deadline:
            wide.consider(narrow.scenario)
    for wide, narrow in pairwise(hunts):
        narrow.bound = max(min(narrow.bound, wide.bound), narrow.cost)
    levels, worst = [], None
    for alpha, case in reversed(cases.items()):
        level = case.level(alpha)
        if case.hunt and worst and worst[0] > case.hunt.cost and not level.proven:
            level = level._replace(worst=worst[1].worst, worst_scenario=worst[1].worst_scenario)
        elif case.hunt:
            worst = case.hunt.cost, level
        levels.append(level)
    return tuple(reversed(levels))
