"""The ranked model: defuzzify every number, and solve the crisp problem that results."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import InputError, Note, listing
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import FuzzyPlan, FuzzyShipment, Potentials, StartingPlan
from fuzzytp.models.results.solution import Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import fuzzy_shipments, optimising, own_method
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import AMOUNTS, Record
from fuzzytp.transport import table_solver
from fuzzytp.transport.analysis import residual
from fuzzytp.transport.outcome import Infeasible, Outcome, Progress
from fuzzytp.transport.tables import Plan, Prices
from fuzzytp.transport.textbook.starts import Method
from fuzzytp.transport.textbook.steps import Step

MOST_STEP_CELLS = 900
_NOT_BASIC = Note(
    "start-not-basic", "The starting plan's cells form loops. Before optimising, these were emptied at no higher cost."
)
_REROUTED = Note("start-rerouted", "Closed routes stranded the starting method, so part of its plan was rerouted.")
_ANOTHER_OPTIMUM = Note("another-optimum", "Another plan is just as good: this optimum is not unique.")


class Asked(NamedTuple):
    """The options of this model. `explains` is whether to work out what each constraint and each site costs."""

    method: own_method.Given | None
    optimize: str
    steps: bool
    sensitivity: bool
    explains: bool
    gap: float | None
    time_limit: float


def check_size(problem: Record, steps: bool) -> None:
    if steps and (cells := math.prod(problem.shape)) > MOST_STEP_CELLS:
        raise InputError(
            f"--steps draws tables of up to {MOST_STEP_CELLS} cells, and this has {cells:,}. Leave it out."
        )


def solve(
    ranked: Ranked, asked: Asked, deadline: float, progress: Progress | None, known: Plan | None = None
) -> Solution:
    """A search ends with a plan that is no worse than a `known` one."""
    method, optimize, steps = asked[:3]
    problem, optimizer = ranked.problem, table_solver.optimizer_named(optimize)
    check_size(problem, steps)
    record: list[Step] | None = [] if steps else None
    chosen = own_method.resolved(method, problem) if (method := method or problem.method) else None
    began = time.monotonic()
    try:
        outcome = optimising.optimise(
            ranked,
            deadline,
            progress,
            known,
            method=chosen,
            optimizer=optimizer,
            steps=record,
            wanted_gap=asked.gap or 0.0,
        )
    except Infeasible as infeasible:
        return no_plan(ranked, "ranked", infeasibility.explain(ranked, infeasible), infeasible.left)
    seconds, solution = time.monotonic() - began, solution_from(ranked, outcome, asked.sensitivity, record, chosen)
    if problem.saved_total is not None and outcome.proof:
        solution = replace(solution, notes=(*solution.notes, _on_saved_plan(ranked, ranked.sign * outcome.cost)))
    if asked.explains and not ranked.is_table and len(ranked.candidates):
        from fuzzytp.models.explain import sites

        if asked.sensitivity or (outcome.proof and sites.is_quick(ranked)):
            until = time.monotonic() + asked.time_limit if asked.sensitivity else deadline
            solution = replace(solution, site_changes=tuple(sites.changes(ranked, outcome, until, progress)))
    if not (problem.constraints and asked.explains):
        return solution
    from fuzzytp.models.explain import constraints

    prices = constraints.priced(ranked, outcome, seconds, deadline, progress)
    return replace(solution, trace=solution.trace._replace(prices=prices))


def _on_saved_plan(ranked: Ranked, optimum: float) -> Note:
    saved = ranked.problem.saved_total or 0.0
    lead, gap = f"The plan saved in the workbook has a {ranked.word} of {brief(saved)}", saved - optimum
    if math.isclose(saved, optimum, rel_tol=1e-6):
        return Note("saved-plan", f"{lead}, so it is optimal too.")
    return Note("saved-plan", f"{lead}, which is {brief(abs(gap))} {'more' if gap > 0 else 'less'} than this one's.")


def solution_from(
    ranked: Ranked,
    outcome: Outcome,
    sensitivity: bool = False,
    record: list[Step] | None = None,
    chosen: Method | None = None,
) -> Solution:
    problem, plan, prices = ranked.problem, outcome.plan, outcome.prices
    notes, details = optimising.leftover_notes(ranked, plan), optimising.proof_of(ranked, outcome)
    if start := outcome.start:
        details["initial"] = StartingPlan(start.method, ranked.cost_of(start.plan), ranked.shipments(start.plan))
        notes += [_NOT_BASIC] * start.has_loops + [_REROUTED] * start.rerouted
    if outcome.optimizer != "none":
        notes += optimising.note_on_proof(ranked, outcome)
    if prices is not None:
        details["potentials"] = _shadow_prices(ranked, prices)
        if ranked.is_table and (sensitivity or math.prod(problem.shape) <= table_solver.SMALL):
            notes += [_ANOTHER_OPTIMUM] * residual.has_other_optimum(*residual.of_optimum(ranked.crisp, plan, prices))
    if sensitivity:
        from fuzzytp.models.explain import cost_sensitivity

        details |= cost_sensitivity.of_plan(ranked, outcome, notes)
    derived, trace = None, Trace(ranked, plan)
    if (
        ranked.is_table
        and problem.has_fuzzy_amounts
        and ranked.confidence is None
        and not problem.first_unbounded(AMOUNTS)
    ):
        derived = fuzzy_shipments.derive(ranked, plan)
        details["fuzzy_plan"] = _fuzzy_plan(ranked, plan, derived, notes)
    if record is not None:
        from fuzzytp.models.explain.working import working

        trace = Trace(ranked, plan, working(ranked, plan, record, derived, chosen, outcome.optimizer))
    return solution_of(trace, "ranked", outcome.proof is not None, notes, pivots=outcome.pivots, **details)


def _shadow_prices(ranked: Ranked, prices: Prices) -> Potentials:
    """One more unit of an amount that need not be reached can always be left, at the price of that."""
    network, found = ranked.network, []
    for key, potentials, limits, left in (
        ("supply", prices.u, network.supply, network.surplus_cost),
        ("demand", prices.v, network.demand, network.shortage_cost),
    ):
        worth = np.where(limits.may_fall_short & (not ranked.is_table), np.minimum(potentials, left), potentials)
        found.append(tuple((ranked.sign * worth[: len(ranked.values[key])] + 0.0).tolist()))
    return Potentials(*found)


def _fuzzy_plan(ranked: Ranked, plan: Plan, derived: fuzzy_shipments.Derived, notes: list[Note]) -> FuzzyPlan:
    ends, amounts = ranked.problem.ends(plan.routes), derived.amounts
    negative = np.flatnonzero(amounts.cut(0, outer=True)[0] < 0).tolist()
    if negative:
        routes = listing(["{} to {}".format(*ends[position]) for position in negative], 3)
        message = (
            f"Fuzzy subtraction takes some fuzzy shipments below zero ({routes}). "
            "--model fully-fuzzy gives shipments that are never negative."
        )
        notes.append(Note("negative-fuzzy-shipment", message))
    shipments = tuple(FuzzyShipment(*pair, amount) for pair, amount in zip(ends, amounts, strict=True))
    return FuzzyPlan(shipments, ranked.fuzzy_cost(plan, amounts), {}, {})
