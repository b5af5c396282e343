"""`whatif`: the base and each scenario, solved and set side by side."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from fuzzytp.arrays import Ints, sums
from fuzzytp.errors import FuzzyTPError, InputError, Note, listing
from fuzzytp.models import spreading
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import solving
from fuzzytp.models.verify.violations import Proposal
from fuzzytp.models.whatif import today
from fuzzytp.problem import scenarios
from fuzzytp.problem.public import Problem, problem_of
from fuzzytp.problem.scenario_syntax import BASE
from fuzzytp.ranking import Ranking
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.outcome import OutOfTime, Progress

_KEPT_NOTES = "unproven", "interrupted", "within-gap", "constraint-in-doubt", "flow-capped"


class Scenario(NamedTuple):
    """`change` is against the base. `cost_per_unit` is of what is delivered, and leaves shortage costs out.

    `moved` are the destinations whose largest source is another than in the base. Without a plan, there is a `reason`,
    and the status is "unknown" if the time ran out first.
    """

    name: str
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    cost: float | None = None
    change: float | None = None
    cost_per_unit: float | None = None
    delivered: float | None = None
    unmet_demand: float | None = None
    opened: tuple[str, ...] = ()
    moved: tuple[str, ...] = ()
    cost_parts: Mapping[str, float] = {}
    bound: float | None = None
    reason: str | None = None


@dataclass(frozen=True, repr=False)
class WhatIf(Drawn):
    """The base comes first. `today` is there if flows were given."""

    problem: Problem
    scenarios: tuple[Scenario, ...]
    today: today.Today | None
    notes: tuple[Note, ...]

    def __repr__(self) -> str:
        return f"<WhatIf: {listing([one.name for one in self.scenarios])}>"


class _Solved(NamedTuple):
    """`sources` has each destination's largest, or −1."""

    row: Scenario
    sources: Ints | None = None
    notes: tuple[Note, ...] = ()


def whatif(
    given: Problem,
    flows: Mapping[str, Proposal],
    options: solving.Options,
    spread: spreading.Spread = spreading.in_turn,
    progress: Progress | None = None,
) -> WhatIf:
    """`flows` are today's, for each case that they have. Ctrl-C, like the time limit, keeps the rows that are done."""
    options, deadline = options.checked()._replace(explains=False), solving.deadline_after(options.time_limit)
    if not (given.scenarios or flows):
        raise InputError(
            "there is nothing to compare. Add a key like scenarios: {Diesel up: [{cost: +6%}]}, "
            "or give today's flows with --plan."
        )
    names, ranking = (BASE, *given.scenarios), Ranking.named(options.rank) if options.rank else None
    for name in names:  # so that a slip in the last is told at once
        scenarios.applied(given.record, name, ranking)
    done, left = list[_Solved](), len(names) + bool(flows)

    def jobs() -> Iterator[tuple[str, float]]:
        for count, name in enumerate(names):
            yield name, max(deadline - time.monotonic(), 0) / (left - count)

    def take(solved: _Solved) -> bool:
        done.append(solved)
        if progress:
            progress(f"{len(done)} of {len(names)} solved (Ctrl-C stops with those)")
        return "interrupted" in dict(solved.notes)

    if progress:
        progress("Solving the base")
    spreading.gather(spread, partial(_solved, given, options), jobs(), deadline + 1, take)
    if not done:
        raise KeyboardInterrupt
    notes, actual = [*given.notes, *(note for one in done for note in one.notes)], None
    if len(done) < len(names):
        notes.append(
            Note(
                "scenarios-left-out",
                f"The work ended before {listing(names[len(done) :])}. Give a longer --time-limit.",
            )
        )
    if flows and len(done) == len(names) and "interrupted" not in dict(notes):
        actual = today.against_the_optimum(given, flows, options, deadline, notes, progress)
    return WhatIf(
        given, tuple(_compared(one, done[0], given.destinations) for one in done), actual, tuple(dict.fromkeys(notes))
    )


def _solved(given: Problem, options: solving.Options, job: tuple[str, float]) -> _Solved:
    name, ranking = job[0], Ranking.named(options.rank) if options.rank else None
    try:
        found = solving.solve(
            problem_of(scenarios.applied(given.record, name, ranking)), options._replace(time_limit=job[1])
        )
    except FuzzyTPError as fault:
        if name == BASE and not isinstance(fault, OutOfTime):
            raise
        return _Solved(Scenario(name, "unknown", reason=f"{str(fault)[0].upper()}{str(fault)[1:]}"))
    if found.trace.obstacle:
        return _Solved(Scenario(name, "infeasible", reason=found.trace.obstacle.message))
    ranked, plan = found.trace.ranked, found.trace.plan
    delivered = float(Totals.of_plan(ranked.network, plan).served.sum())
    paid = math.fsum(amount for part, amount in found.cost_parts.items() if part not in ("shortage", "overstock"))
    unmet = found.two_stage.unmet_demand if found.two_stage else float(found.lacking.sum())
    row = Scenario(
        name, found.status, found.cost, None, paid / delivered if delivered else None, delivered, unmet, found.opened
    )
    notes = (
        Note(note.code, f"{name}: {note.message}")
        for note in found.notes
        if note.code in _KEPT_NOTES and note not in given.notes
    )
    return _Solved(
        row._replace(cost_parts=found.cost_parts, bound=found.bound), _largest_sources(found), (*ranked.notes, *notes)
    )


def _largest_sources(solution: Solution) -> Ints:
    problem, plan = solution.problem.record, solution.trace.plan
    (senders, receivers), width = problem.routes.ends(plan.routes // problem.width), len(problem.receivers)
    pairs, which = np.unique(senders * width + receivers, return_inverse=True)
    pairs, found = pairs[np.argsort(sums(which, plan.amounts, len(pairs)), kind="stable")], np.full(width, -1)
    found[pairs % width] = pairs // width
    return found[: len(problem.destinations)]


def _compared(one: _Solved, base: _Solved, destinations: Sequence[str]) -> Scenario:
    if one.row.cost is None or base.row.cost is None or one.sources is None or base.sources is None:
        return one.row
    moved = np.flatnonzero((one.sources != base.sources) & (one.sources >= 0) & (base.sources >= 0))
    change = one.row.cost - base.row.cost
    change *= abs(change) > 1e-9 * abs(base.row.cost)
    return one.row._replace(change=change + 0.0, moved=tuple(destinations[site] for site in moved.tolist()))
