"""The ranked model on a table: rank every number, and solve the crisp table that results."""

from __future__ import annotations

import math

import numpy as np

from fuzzytp.errors import InputError, Note, listing
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain.obstacles import explain
from fuzzytp.models.results.parts import FuzzyPlan, FuzzyShipment, Potentials, StartingPlan
from fuzzytp.models.results.solution import UNPROVEN, Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import fuzzy_shipments, own_method
from fuzzytp.numbers.digits import brief
from fuzzytp.transport import table_solver
from fuzzytp.transport.analysis import residual
from fuzzytp.transport.tables import NoPlan, Plan
from fuzzytp.transport.textbook.starts import Method
from fuzzytp.transport.textbook.steps import Step

MOST_STEP_CELLS = 900


def solve(
    ranked: Ranked,
    method: own_method.Given | None,
    optimize: str,
    steps: bool,
    sensitivity: bool,
    progress: table_solver.Progress | None,
) -> Solution:
    problem, crisp, optimizer = ranked.problem, ranked.table, table_solver.optimizer_named(optimize)
    method, cells = method or problem.method, problem.shape[0] * problem.shape[1]
    if steps and cells > MOST_STEP_CELLS:
        raise InputError(
            f"--steps draws tables of up to {MOST_STEP_CELLS} cells, and this has {cells:,}. Leave it out."
        )
    record: list[Step] | None = [] if steps else None
    try:
        chosen = own_method.resolved(method, problem) if method else None
        outcome = table_solver.solve(crisp, chosen, optimizer, record, progress)
    except NoPlan as stuck:
        return no_plan(ranked, "ranked", explain(problem, crisp, stuck.bottleneck), stuck.bottleneck)
    return solution_from(ranked, outcome, sensitivity, record, chosen, optimizer)


def solution_from(
    ranked: Ranked,
    outcome: table_solver.Outcome,
    sensitivity: bool = False,
    record: list[Step] | None = None,
    chosen: Method | None = None,
    optimizer: str = "auto",
) -> Solution:
    problem, crisp, cells = ranked.problem, ranked.table, math.prod(ranked.problem.shape)
    plan, prices, start = outcome.plan, outcome.prices, outcome.start
    notes, details = _balance_notes(ranked, plan), dict[str, object]()
    if start:
        details["initial"] = StartingPlan(start.method.name, ranked.cost_of(start.plan), ranked.shipments(start.plan))
        if start.has_loops:
            message = "The starting plan's cells form loops. Before optimising, these were emptied at no higher cost."
            notes.append(Note("start-not-basic", message))
        if start.rerouted:
            notes.append(
                Note("start-rerouted", "Closed routes stranded the starting method, so part of its plan was rerouted.")
            )
    if prices is not None:
        details["potentials"] = Potentials(
            *(tuple((ranked.sign * side + 0.0).tolist()) for side in (prices.u, prices.v))
        )
        if sensitivity or cells <= table_solver.SMALL:
            arcs = residual.Arcs.of(crisp, plan, prices)
            amounts = arcs.amounts(plan)
            if residual.has_other_optimum(arcs, amounts):
                notes.append(Note("another-optimum", "Another plan is just as good: this optimum is not unique."))
            if sensitivity:
                from fuzzytp.models.explain import cost_sensitivity

                details["sensitivity"] = cost_sensitivity.of_routes(ranked, plan, arcs, amounts, prices, notes)
                details["shadow_prices"] = cost_sensitivity.of_sites(ranked, plan, prices)
    elif optimizer != "none":
        notes.append(UNPROVEN)
    derived = None
    if problem.has_fuzzy_amounts and ranked.confidence is None:
        derived = fuzzy_shipments.derive(ranked, plan)
        details["fuzzy_plan"] = _fuzzy_plan(ranked, plan, derived, notes)
    trace = Trace(ranked, plan)
    if record is not None:
        from fuzzytp.models.explain.working import working

        trace = Trace(ranked, plan, working(ranked, plan, record, derived, chosen, optimizer))
    return solution_of(
        trace, "ranked", prices is not None, notes, optimizer=outcome.optimizer, pivots=outcome.pivots, **details
    )


def _balance_notes(ranked: Ranked, plan: Plan) -> list[Note]:
    notes, problem = [], ranked.problem
    for left, more, less, fate, key in (
        (plan.unused, "supply", "demand", "stays unused", "surplus_cost"),
        (plan.unmet, "demand", "supply", "goes unmet", "shortage_cost"),
    ):
        priced = getattr(problem, key) is not None
        if left.any():
            message = f"{ranked.lead(more)} exceeds {less} by {brief(left.sum())}, which {fate}"
            notes.append(Note("unbalanced", f"{message}, at its {key}." if priced else f"{message}, at no cost."))
        elif priced:
            notes.append(Note("dummy-cost-unused", f"{key} plays no part, since {more} does not exceed {less}."))
    return notes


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
