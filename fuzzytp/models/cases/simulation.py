"""`simulate`: how a plan fares in each case, both as it was planned and with its flows planned anew."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InfeasibleError, InputError, Note, counted
from fuzzytp.models import spreading
from fuzzytp.models.cases.cases import Cases, Draws
from fuzzytp.models.cases.replanning import foresight
from fuzzytp.models.cases.replay import Batch, Run, replay
from fuzzytp.models.crisp.ranked import Ranked, rank_problem
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.solve import solving
from fuzzytp.models.verify.violations import Inspection, Proposal, first_unpriceable
from fuzzytp.problem import features
from fuzzytp.problem.public import Problem
from fuzzytp.transport.outcome import OutOfTime, Progress
from fuzzytp.transport.tables import Plan

#: Cases are solved in runs, each from a cold start, so that the number of workers changes nothing.
_LONGEST_RUN, _LEGS_A_RUN = 100, 400_000
_MOST_PLACES = 20


class Percentiles(NamedTuple):
    mean: float
    p10: float
    p50: float
    p90: float
    max: float
    min: float

    @classmethod
    def of(cls, figures: Sequence[float]) -> Percentiles:
        return cls(math.fsum(figures) / len(figures), *np.percentile(figures, [10, 50, 90, 100, 0]).tolist())


class AsPlanned(NamedTuple):
    cost: Percentiles
    fill_rate: float
    cases_that_fit: int


class Replanned(NamedTuple):
    """Over the cases that have a plan. The others count as short. None if none has."""

    cost: Percentiles | None
    fill_rate: float | None
    cases_short: int


class Shortage(NamedTuple):
    """Where the replanned flows fall short: in how many cases, and by how much on average over all."""

    place: str
    cases: int
    mean: float


@dataclass(frozen=True, repr=False)
class Simulation(Drawn):
    """`seed` and `correlation` are None for a history. `cost` is the plan's own, at the ranked figures."""

    problem: Problem
    model: str | None
    cost: float
    opened: tuple[str, ...]
    cases: int
    seed: int | None
    correlation: float | None
    as_planned: AsPlanned
    replanned: Replanned
    shortages: tuple[Shortage, ...]
    runs: tuple[Run, ...]
    notes: tuple[Note, ...]

    @property
    def causes(self) -> dict[str, int]:
        """In how many cases each was one."""
        return dict(Counter(cause for run in self.runs for cause in run.causes).most_common())

    def __repr__(self) -> str:
        return f"<Simulation: {counted(self.cases, 'case')}, {self.replanned.cases_short} short>"


def simulate(
    given: Problem,
    proposal: Proposal | None,
    opened: Sequence[str],
    options: solving.Options,
    draws: Draws | None,
    spread: spreading.Spread = spreading.in_turn,
    progress: Progress | None = None,
) -> Simulation:
    """Without a `proposal`, the plan is solved for, in up to half the time. `opened` may name idle sites."""
    options, deadline = options.checked(), solving.deadline_after(options.time_limit)
    features.require_one_objective(given.record, "simulate")
    ranked = rank_problem(given, options.rank, options.rank_amounts, options.round)
    cases, notes = Cases.of(ranked, draws, Draws(), "simulate"), [*given.notes, *ranked.notes]
    plan = _given(ranked, proposal, opened) if proposal else _solved(ranked, options, notes, progress)
    size = int(np.clip(_LEGS_A_RUN // (ranked.problem.routes.size * ranked.problem.product_count), 1, _LONGEST_RUN))
    size = 1 if ranked.network.fixed_cost is not None or ranked.problem.whole_units else size
    runs, short, unproven = list[Run](), np.zeros((2, len(ranked.values["demand"]))), [0]

    def take(batch: Batch) -> bool:
        runs.extend(batch.runs)
        short[:] += batch.lacking, batch.times
        unproven[0] += batch.unproven
        if progress:
            progress(f"{len(runs):,} of {len(cases):,} cases done (Ctrl-C stops with those)")
        return len(batch.runs) < size

    seconds = max(deadline - time.monotonic(), 0) / min(len(cases), 10)
    jobs = (range(start, min(start + size, len(cases))) for start in range(0, len(cases), size))
    spreading.gather(spread, partial(replay, cases, plan, seconds), jobs, deadline, take)
    if not runs:
        raise OutOfTime("the work ended before its first case. Give a longer --time-limit.")
    notes += _notes(runs, len(cases), unproven[0])
    notes += foresight(ranked.problem)
    if proposal and not opened and len(ranked.opened(plan)) < len(ranked.candidates):
        message = (
            "The open sites are those that the plan ships from. Only a plan saved as JSON also keeps idle ones open."
        )
        notes.append(Note("sites-from-shipments", message))
    return Simulation(
        given,
        None if proposal else options.model,
        ranked.cost_of(plan._replace(unmet=0 * plan.unmet)),
        ranked.opened(plan),
        len(runs),
        cases.draws and cases.draws.seed,
        cases.draws and cases.draws.correlation,
        *_summed(runs),
        tuple(_shortages(ranked, short[0], short[1], len(runs))),
        tuple(runs),
        tuple(dict.fromkeys(notes)),
    )


def _solved(ranked: Ranked, options: solving.Options, notes: list[Note], progress: Progress | None) -> Plan:
    given = ranked.written or ranked.given
    found = solving.solve(given, options._replace(explains=False, time_limit=options.time_limit / 2), progress)
    if found.trace.obstacle:
        raise InfeasibleError(f"there is no plan to simulate. {found.trace.obstacle.message}", {}, {})
    notes += [note for note in found.notes if note.code in ("unproven", "interrupted")]
    return found.trace.plan


def _given(ranked: Ranked, proposal: Proposal, opened: Sequence[str]) -> Plan:
    if np.isnan(proposal.amounts).any():
        from fuzzytp.models.verify import fuzzy_plans

        proposal = proposal._replace(amounts=fuzzy_plans.ranks_of(ranked, proposal))
    inspection = Inspection(ranked, proposal, 0)
    if one := first_unpriceable(inspection.violations):
        raise InputError(f"the plan cannot be priced. {one.message} Correct the plan, or give the route a cost.")
    idle = np.flatnonzero(np.isin(ranked.problem.senders, opened))
    return inspection.plan._replace(idle=idle) if len(idle) else inspection.plan


def _fill_rate(runs: Sequence[Run], unmet: Sequence[float]) -> float:
    return 1 - math.fsum(unmet) / (math.fsum(run.demand for run in runs) or 1)


def _summed(runs: Sequence[Run]) -> tuple[AsPlanned, Replanned]:
    solved, short = [run for run in runs if run.cost is not None], sum(bool(run.causes) for run in runs)
    fill_rate = _fill_rate(runs, [run.planned_unmet_demand for run in runs])
    as_planned = AsPlanned(Percentiles.of([run.planned_cost for run in runs]), fill_rate, sum(run.fits for run in runs))
    if not solved:
        return as_planned, Replanned(None, None, short)
    fill_rate = _fill_rate(solved, [run.unmet_demand or 0 for run in solved])
    return as_planned, Replanned(Percentiles.of([run.cost or 0 for run in solved]), fill_rate, short)


def _shortages(ranked: Ranked, lacking: Floats, times: Floats, count: int) -> Iterator[Shortage]:
    for inlet in np.argsort(-lacking, kind="stable")[: min(np.count_nonzero(lacking), _MOST_PLACES)].tolist():
        yield Shortage(
            ranked.problem.entry_name(ranked.problem.destinations, inlet),
            int(times[inlet]),
            float(lacking[inlet] / count),
        )


def _notes(runs: Sequence[Run], wanted: int, unproven: int) -> Iterator[Note]:
    if len(runs) < wanted:
        yield Note(
            "cases-left-out",
            f"The work ended after {len(runs):,} of {wanted:,} cases. A longer --time-limit gets to the rest.",
        )
    if unproven:
        yield Note(
            "unproven", f"In {counted(unproven, 'case')}, the replanned flows were not proven the best in the time."
        )
    if lacking := sum(run.cost is None for run in runs):
        message = f"{counted(lacking, 'case')} had no plan at all. They count as short, but not in the means."
        yield Note("cases-without-plan", message)
