"""The two-stage model: choose the sites and single sources once, so that the mean replanned cost is least."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Sequence

import numpy as np

from fuzzytp.errors import FuzzyTPError, InputError, Note
from fuzzytp.models.cases.cases import Cases, Draws
from fuzzytp.models.cases.replanning import FirstStage, Replanner, foresight, with_recourse
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import Obstacle, TwoStage
from fuzzytp.models.results.solution import Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import optimising
from fuzzytp.problem import features
from fuzzytp.transport import solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.copies import Copies
from fuzzytp.transport.expansion import Expansion
from fuzzytp.transport.outcome import Infeasible, Outcome, Progress
from fuzzytp.transport.tables import Plan

MODEL = "two-stage"
#: Without a history. The seed is not that of `simulate`, which so tries the choice on other cases.
_DRAWS = Draws(cases=50, seed=1)
_MOST_LEGS = 5_000_000
#: The ranked choice, which is for comparison, gets this share of the time.
_RANKED_SHARE = 0.25


def best_for(
    cases: Sequence[Ranked], deadline: float, progress: Progress | None, gap: float = 0.0, known: Sequence[Plan] = ()
) -> tuple[Outcome, list[Plan]]:
    """The least mean cost, and each case's plan. `known` plans with one choice are a start. Raises Infeasible."""
    if (legs := len(cases) * len(cases[0].network.open_legs)) > _MOST_LEGS:
        raise InputError(
            f"{len(cases):,} cases make {legs:,} amounts to plan at once, and the limit is {_MOST_LEGS:,}. "
            "Group the history by a longer time, such as months, or list fewer routes."
        )
    parts, watch = [Expansion(case.network) for case in cases], progress and optimising.watcher(cases[0], progress)
    copies = Copies([part.network for part in parts])
    start = copies.joined(list(map(Expansion.lifted, parts, known))) if known else None
    with parts[0].naming(), copies.naming():
        found = solver.solve(copies.network, deadline, progress, watch, start, gap)
    return found, list(map(Expansion.folded, parts, copies.folded(found.plan)))


def mean_parts(cases: Sequence[Ranked], plans: Sequence[Plan]) -> dict[str, float]:
    parts = [case.cost_parts(plan) for case, plan in zip(cases, plans, strict=True)]
    return {key: math.fsum(own[key] for own in parts) / len(parts) for key in parts[0]}


def solve(ranked: Ranked, gap: float, deadline: float, progress: Progress | None) -> Solution:
    """The shipments are those for the ranked figures, from the sites that were chosen."""
    features.require_one_objective(ranked.problem, f"--model {MODEL}")
    if not (len(ranked.candidates) or ranked.problem.single_source):
        raise InputError(
            f"--model {MODEL} chooses sites or single sources, and this problem has no such choice. "
            "Give opening costs, or see how the plan fares with fuzzytp simulate."
        )
    source, now = Cases.of(ranked, None, _DRAWS, f"--model {MODEL}"), time.monotonic()
    cases = [with_recourse(source[k], must_serve=True) for k in range(len(source))]
    usual, plans = _ranked_choice(ranked, source, now + _RANKED_SHARE * (deadline - now), progress)
    usual_cost = math.fsum(mean_parts(cases, plans).values()) if len(plans) == len(cases) else None
    try:
        with optimising.refusing_if_unbounded(ranked):
            outcome, plans = best_for(cases, deadline, progress, gap, () if usual_cost is None else plans)
    except Infeasible:
        return no_plan(ranked, MODEL, _obstacle(source, cases, deadline))
    held = FirstStage.of(ranked, _together(plans))
    typical, plan, _ = Replanner(held).replan(ranked, max(deadline, time.monotonic() + 1))
    if plan is None:
        typical, plan = cases[0], plans[0]
    is_used = totals.open_sites(typical.network, plan._replace(idle=None))
    plan = plan._replace(idle=np.intersect1d(np.flatnonzero(held.is_open & ~is_used), ranked.candidates))
    cost, names = ranked.sign * outcome.cost + 0.0, ranked.problem.senders
    saving = None if usual_cost is None else ranked.sign * (usual_cost - cost)
    unmet = math.fsum(float(one.unmet.sum()) for one in plans) / len(plans)
    details = TwoStage(
        len(cases),
        source.draws and source.draws.correlation,
        unmet,
        None
        if usual is None
        else tuple(names[site] for site in ranked.candidates[usual.is_open[ranked.candidates]].tolist()),
        usual_cost,
        saving and saving * (abs(saving) > 1e-6 * abs(cost)) + 0.0,
    )
    notes: list[Note] = optimising.note_on_proof(ranked, outcome) + foresight(ranked.problem)
    proof = optimising.proof_of(ranked, outcome)
    parts = mean_parts(cases, plans)
    return solution_of(
        Trace(typical, plan), MODEL, bool(outcome.proof), notes, **proof, cost=cost, cost_parts=parts, two_stage=details
    )


def _together(plans: Sequence[Plan]) -> Plan:
    """It uses every leg that any of them does."""
    legs = np.unique(np.concatenate([plan.routes for plan in plans]))
    return plans[0]._replace(routes=legs, amounts=np.ones(len(legs)))


def _ranked_choice(
    ranked: Ranked, cases: Cases, deadline: float, progress: Progress | None
) -> tuple[FirstStage | None, list[Plan]]:
    """With its plans, up to the first case that it cannot serve."""
    held, plans = None, list[Plan]()
    with contextlib.suppress(Infeasible, FuzzyTPError):
        outcome = optimising.optimise(ranked, deadline, progress)
        if outcome.status == "interrupted":
            raise KeyboardInterrupt
        replanner = Replanner(chosen := FirstStage.of(ranked, outcome.plan))
        for number in range(len(cases)):
            if (plan := replanner.replan(cases[number], deadline, must_serve=True).plan) is None:
                break
            plans.append(plan)
        held = chosen
    return held, plans


def _obstacle(source: Cases, cases: Sequence[Ranked], deadline: float) -> Obstacle:
    remedy = " With a shortage_cost, demand may go unmet." * (cases[0].problem.shortage_cost is None)
    for number, case in enumerate(cases):
        with contextlib.suppress(FuzzyTPError):
            if found := infeasibility.of_network(
                case, case.network, f"The case {source.name(number)} has none. ", deadline
            ):
                return found._replace(message=found.message + remedy)
    return Obstacle(f"No one choice of sites and single sources serves every case.{remedy}")
