"""The highest confidence that has a plan, and what limits it."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import FuzzyTPError, Note
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import culprits, infeasibility
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import bisection
from fuzzytp.numbers.digits import brief
from fuzzytp.problem import features
from fuzzytp.problem.public import changed
from fuzzytp.problem.record import AMOUNTS
from fuzzytp.transport import solver
from fuzzytp.transport.outcome import Conflict, Infeasible, OutOfTime

#: How far above the highest confidence its limit is looked for, so that rounding does not hide it.
_ABOVE = 1e-6
#: The highest that is tried where a distribution has no end.
_NEARLY_SURE = 0.999999


class Highest(NamedTuple):
    """`confidence` is None if none has a plan. `limit` says what stops a higher one, unless it is 1."""

    confidence: float | None
    limit: str | None
    is_exact: bool = True
    #: The nearest above the one that was asked for that has a plan, if that one has none.
    lowest: float | None = None

    @property
    def shown(self) -> str:
        """Rounded down, so that it has a plan as it is written."""
        return brief(math.floor(round((self.confidence or 0) * 1e6, 6)) / 1e6)


def _at(ranked: Ranked, confidence: float) -> Ranked:
    values = {**ranked.values, **limits.at_confidence(ranked.problem, confidence)}
    if ranked.problem.whole_units:
        limits.in_whole_units(ranked.problem, values)
    return replace(ranked, values=values, confidence=confidence)


def _conflicts(ranked: Ranked, deadline: float) -> list[Conflict]:
    return culprits.conflicts_in(
        limits.network_of(replace(ranked.problem, supply_at_most=True), ranked.values), deadline
    )


def highest(ranked: Ranked, deadline: float) -> Highest:
    """Amounts that must move can make a low confidence fail where a higher one does not, so several are tried."""
    late, asked = [], ranked.confidence or 0.5
    top = 1.0 if ranked.problem.first_unbounded(AMOUNTS) is None else _NEARLY_SURE
    if features.is_table(replace(ranked.problem, supply_at_most=False)):  # which has the faster engine
        ranked = replace(ranked, given=changed(ranked.given, supply_at_most=False))

    @cache
    def missing(confidence: float) -> float:
        moved = _at(ranked, confidence)
        try:
            if moved.is_table:
                return float(solver.solve(moved.table).plan.unmet.sum())
            return next((conflict.shortfall or bisection.BY_ROUNDING for conflict in _conflicts(moved, deadline)), 0.0)
        except Infeasible as infeasible:
            return infeasible.unmet
        except OutOfTime:
            late.append(confidence)
        except FuzzyTPError:  # short by no more than rounding
            pass
        return bisection.BY_ROUNDING

    is_forced = limits.network_of(replace(ranked.problem, supply_at_most=True), ranked.values).forced_flow > 0
    start = _with_a_plan(missing, top, deadline) if is_forced else None if missing(0.5) else 0.5
    if start is None:
        return Highest(None, _limit(_at(ranked, 0.5), deadline), not late)
    found = bisection.greatest(lambda rise: missing(start + rise), top - start, deadline)
    confidence, limit = start + found.level, None
    if found.level >= top - start:
        confidence = top
    else:
        above = _at(ranked, min(max(start + found.beyond, confidence + _ABOVE), top))
        limit = _limit(above, deadline)
    lowest = None
    if confidence > asked and missing(asked):
        lowest = (
            confidence - bisection.greatest(lambda drop: missing(confidence - drop), confidence - asked, deadline).level
        )
    return Highest(confidence, limit, found.is_exact and not late, lowest)


def _with_a_plan(missing: Callable[[float], float], top: float, deadline: float) -> float | None:
    """A grid of confidences, and then finer ones around the one that misses least."""
    low, high = 0.5, top
    for count in (21, *[5] * 12):
        levels = np.linspace(low, high, count).round(12).tolist()
        for level in (level for level in levels if not missing(level)):
            return level
        if time.monotonic() > deadline:
            break
        nearest = int(np.argmin(list(map(missing, levels))))
        low, high = levels[max(nearest - 1, 0)], levels[min(nearest + 1, count - 1)]
    return None


def _limit(ranked: Ranked, deadline: float) -> str | None:
    with contextlib.suppress(FuzzyTPError):
        return next((infeasibility.outgrowing(ranked.problem, one) for one in _conflicts(ranked, deadline)), None)
    return None


def wording(found: Highest) -> str:
    if found.confidence is None:
        text = "No confidence has a plan" if found.is_exact else "No plan was found at any confidence in the time"
        return f"{text}: even at 0.5, {found.limit}." if found.limit else f"{text}."
    text = f"The highest confidence that has a plan is {found.shown}"
    if found.confidence == _NEARLY_SURE and not found.limit:
        return f"There is a plan at {found.shown}, the highest confidence that is tried for a distribution."
    if not found.is_exact:
        text = f"The highest confidence that was found to have a plan in the time is {found.shown}"
    return f"{text}: beyond it, {found.limit}." if found.limit else f"{text}."


def with_the_highest(refused: Solution, deadline: float) -> Solution:
    """A problem that has no plan at its confidence, with the highest that does."""
    ranked, obstacle = refused.trace.ranked, refused.trace.obstacle
    assert obstacle is not None and ranked.confidence is not None
    if not ranked.problem.has_fuzzy_amounts:
        return refused
    found = highest(ranked, deadline)
    remedies = [f"--confidence {found.shown}"] if found.confidence else []
    if found.lowest and (lowest := math.ceil(round(found.lowest * 1e6, 3)) / 1e6) <= (found.confidence or 0):
        remedies = [f"--confidence {brief(lowest)}, the nearest that has a plan, which is safe at this one too"]
    with contextlib.suppress(FuzzyTPError):
        optional = replace(ranked, given=changed(ranked.given, optional_demand=True))
        if obstacle.destinations and not ranked.problem.optional_demand and not _conflicts(optional, deadline):
            remedies.append("--optional-demand with a shortage_cost, to let some demand go unmet at a price")
    message = f"At confidence {brief(ranked.confidence)}: {obstacle.message} {wording(found)}"
    message += f" Use {', or '.join(remedies)}." if remedies else ""
    notes = tuple(Note(note.code, message) if note.code == "infeasible" else note for note in refused.notes)
    trace = refused.trace._replace(obstacle=obstacle._replace(message=message))
    return replace(refused, notes=notes, trace=trace, highest_confidence=found.confidence)
