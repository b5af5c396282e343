"""`simulate`: how a plan fares in each case, both as it was planned and with its flows planned anew."""

from __future__ import annotations

import contextlib
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InfeasibleError, InputError, Note, counted
from fuzzytp.models import spreading
from fuzzytp.models.cases.cases import Cases, Draws
from fuzzytp.models.cases.replanning import Held, Replanner, last_resort
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked, rank_problem
from fuzzytp.models.explain import risk
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.solve import solving
from fuzzytp.models.verify.violations import Inspection, Proposal
from fuzzytp.numbers.notation import AT_MOST
from fuzzytp.problem import features
from fuzzytp.problem.public import Problem
from fuzzytp.transport.check import totals
from fuzzytp.transport.outcome import OutOfTime, Progress
from fuzzytp.transport.tables import TOLERANCE, Plan

#: Cases are solved in runs, each from a cold start, so that the number of workers changes nothing.
_LONGEST_RUN, _LEGS_A_RUN = 50, 200_000
_MOST_PLACES = 20


class Spread(NamedTuple):
    mean: float
    p10: float
    p50: float
    p90: float
    max: float
    min: float

    @classmethod
    def of(cls, figures: Sequence[float]) -> Spread:
        return cls(math.fsum(figures) / len(figures), *np.percentile(figures, [10, 50, 90, 100, 0]).tolist())


class AsPlanned(NamedTuple):
    cost: Spread
    fill_rate: float
    cases_that_fit: int


class Replanned(NamedTuple):
    """Over the cases that have a plan. The others count as short. None if none has."""

    cost: Spread | None
    fill_rate: float | None
    cases_short: int


class Run(NamedTuple):
    """One case. `cost` and `unmet_demand` are those when replanned, or None. `causes` say why it is short."""

    name: str
    demand: float
    planned_cost: float
    planned_unmet_demand: float
    fits: bool
    cost: float | None
    unmet_demand: float | None
    causes: tuple[str, ...]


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


class _Batch(NamedTuple):
    """For each inlet, what it lacked in all, and in how many cases."""

    runs: list[Run]
    lacking: Floats
    times: Floats
    unproven: int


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
    size = int(np.clip(_LEGS_A_RUN // (ranked.problem.routes.size * ranked.problem.width), 1, _LONGEST_RUN))
    size = 1 if ranked.network.fixed_cost is not None or ranked.problem.whole_units else size
    runs, short, unproven = list[Run](), np.zeros((2, len(ranked.values["demand"]))), [0]

    def take(batch: _Batch) -> bool:
        runs.extend(batch.runs)
        short[:] += batch.lacking, batch.times
        unproven[0] += batch.unproven
        if progress:
            progress(f"{len(runs):,} of {len(cases):,} cases done (Ctrl-C stops with those)")
        return len(batch.runs) < size

    seconds = max(deadline - time.monotonic(), 0) / min(len(cases), 10)
    jobs = (range(start, min(start + size, len(cases))) for start in range(0, len(cases), size))
    spreading.gather(spread, partial(_replay, cases, plan, seconds), jobs, deadline, take)
    if not runs:
        raise OutOfTime("the work ended before its first case. Give a longer --time-limit.")
    notes += _notes(runs, len(cases), unproven[0])
    if proposal and not opened and not totals.open_sites(ranked.network, plan)[ranked.candidates].all():
        message = (
            "The open sites are those that the plan ships from. Only a plan saved as JSON also keeps idle ones open."
        )
        notes.append(Note("sites-from-shipments", message))
    names, candidates = ranked.problem.senders, ranked.candidates
    return Simulation(
        given,
        None if proposal else options.model,
        ranked.cost_of(plan._replace(unmet=0 * plan.unmet)),
        tuple(names[site] for site in candidates[totals.open_sites(ranked.network, plan)[candidates]].tolist()),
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
    for one in (one for one in inspection.violations if one.code in ("closed-route", "negative-amount")):
        raise InputError(f"the plan cannot be priced. {one.message} Correct the plan, or give the route a cost.")
    idle = np.flatnonzero(np.isin(ranked.problem.senders, opened))
    return inspection.plan._replace(idle=idle) if len(idle) else inspection.plan


def _without_leftovers(plan: Plan) -> Plan:
    return plan._replace(unused=0 * plan.unused, unmet=0 * plan.unmet)


def _replay(cases: Cases, plan: Plan, seconds: float, numbers: range) -> _Batch:
    """It stops at the first case for which the time runs out before any plan."""
    ranked, problem = cases.ranked, cases.ranked.problem
    replanner, planned = Replanner(Held.of(ranked, plan)), risk.planned_figures(ranked, plan)
    bill, is_need = ranked.bill(_without_leftovers(plan)), problem.demand.marks() != AT_MOST
    needs = {key: limits.is_need(key, getattr(problem, key)) for key in planned}
    runs, lacking, times, unproven = [], np.zeros(len(is_need)), np.zeros(len(is_need)), 0

    def at_any_price(case: Ranked) -> float:
        """The least that can go unmet."""
        prices = {"shortage_cost": np.full(len(is_need), last_resort(case.network))}
        found = replanner.replan(
            replace(case, values={**case.values, **prices}, stated=None), time.monotonic() + seconds
        )
        return math.inf if found.plan is None else float(found.plan.unmet[: len(is_need)] @ is_need)

    with contextlib.suppress(OutOfTime):
        for number in numbers:
            case, found, is_proven = replanner.replan(cases[number], time.monotonic() + seconds)
            demand = case.values["demand"] * is_need
            cost = case.sign * sum(float(case.values[key][places] @ amounts) for key, (places, amounts) in bill.items())
            if "surplus_cost" in case.values:
                unused = np.maximum(case.values["supply"] - planned["supply"][: len(problem.supply)], 0)
                cost += case.sign * float(case.network.surplus_cost[: len(unused)] @ unused)
            fits = all(_fits(case.values[key], planned[key], needs[key]) for key in planned)
            missed = np.maximum(demand - planned["demand"][: len(demand)], 0)
            run = Run(cases.name(number), float(demand.sum()), cost, float(missed.sum()), fits, None, None, ())
            if found is None:
                runs.append(run._replace(causes=("no plan keeps the minimums and other floors",)))
                continue
            unmet = found.unmet[: len(demand)] * is_need
            causes = tuple(_causes(case, found, unmet, at_any_price)) if unmet.any() else ()
            runs.append(run._replace(cost=_cost(case, found), unmet_demand=float(unmet.sum()), causes=causes))
            lacking, times, unproven = lacking + unmet, times + (unmet > 0), unproven + (not is_proven)
    return _Batch(runs, lacking, times, unproven)


def _cost(case: Ranked, plan: Plan) -> float:
    """As `Ranked.cost_of`, but quicker for a plan that lists all its open sites as idle, and has no vehicles."""
    network, values = case.network, case.values
    if network.fixed_cost is not None or plan.idle is None:
        return case.cost_of(plan)
    left = (("surplus_cost", plan.unused), ("shortage_cost", plan.unmet))
    paid = sum(float(values[key] @ amounts[: len(values[key])]) for key, amounts in left if key in values)
    paid += float(values["opening_cost"][plan.idle].sum()) if "opening_cost" in values else 0
    return case.sign * (paid + float(network.unit_costs(plan.routes) @ plan.amounts))


def _fits(amounts: Floats, planned: Floats, is_need: np.ndarray) -> bool:
    planned = planned[: len(amounts)]
    return bool(np.where(is_need, planned >= amounts * (1 - TOLERANCE), planned <= amounts * (1 + TOLERANCE)).all())


def _causes(case: Ranked, plan: Plan, unmet: Floats, at_any_price: Callable[[Ranked], float]) -> Iterator[str]:
    """Supply is the cause where the open sources have none of a product left."""
    problem, network, width = case.problem, case.network, case.problem.width
    is_open = np.repeat(totals.open_sites(network, plan), width)
    has_left = ((plan.unused > 0) | (network.supply.high == np.inf)) & is_open
    is_short, has_left = (figures.reshape(-1, width).sum(axis=0) > 0 for figures in (unmet, has_left))
    for product in np.flatnonzero(is_short & ~has_left).tolist():
        yield f"too little {problem.products[product] if problem.products else 'supply'}"
    if not np.any(is_short & has_left):
        return
    is_priced = "shortage_cost" in case.values or problem.optional_demand
    if (least := at_any_price(case) if is_priced else unmet.sum()) < unmet.sum() * (1 - 1e-6):
        yield "serving it all does not pay"
    if least > unmet.reshape(-1, width)[:, ~has_left].sum() * (1 + 1e-6):
        passed = totals.Totals.of(network, plan.routes, plan.amounts).through_hubs(network)
        full = np.flatnonzero((passed > 0) & (passed >= network.hubs.limits * (1 - 1e-7))).tolist()
        yield from [f"{problem.hubs[hub]} is full" for hub in full] or ["the routes or rules allow no more"]


def _fill_rate(runs: Sequence[Run], unmet: Sequence[float]) -> float:
    return 1 - math.fsum(unmet) / (math.fsum(run.demand for run in runs) or 1)


def _summed(runs: Sequence[Run]) -> tuple[AsPlanned, Replanned]:
    solved, short = [run for run in runs if run.cost is not None], sum(bool(run.causes) for run in runs)
    fill_rate = _fill_rate(runs, [run.planned_unmet_demand for run in runs])
    as_planned = AsPlanned(Spread.of([run.planned_cost for run in runs]), fill_rate, sum(run.fits for run in runs))
    if not solved:
        return as_planned, Replanned(None, None, short)
    fill_rate = _fill_rate(solved, [run.unmet_demand or 0 for run in solved])
    return as_planned, Replanned(Spread.of([run.cost or 0 for run in solved]), fill_rate, short)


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
