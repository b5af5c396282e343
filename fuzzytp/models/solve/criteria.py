"""Criteria other than the total: the least longest figure among the routes used, and the best ratio of two totals."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, Note, listing
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import Achieved, Attempt
from fuzzytp.models.results.solution import Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import compromise, optimising, own_method, ranked_model
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.objectives import Criterion, names_of, position_of
from fuzzytp.problem.public import changed
from fuzzytp.transport import solver
from fuzzytp.transport.multiobjective import ratio, threshold
from fuzzytp.transport.outcome import Infeasible, Progress, Unbounded
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.tables import Plan


class Measure(NamedTuple):
    """A criterion on a problem. `ranked` has the cost alone, and `rates` are those of the objective of that `name`.

    `sign` turns the criterion into one to minimise.
    """

    criterion: Criterion
    ranked: Ranked
    name: str
    rates: Floats
    sign: int

    @classmethod
    def of(cls, ranked: Ranked, criterion: Criterion) -> Measure:
        names = names_of(ranked.problem)
        k = position_of(ranked.problem, criterion.objective or "cost")
        if criterion.kind == "per" and not k:
            raise InputError(f"the {names[0]} per {names[0]} is always 1. Name another objective, like per:time.")
        notes = ranked.notes
        if idle := [name for name in names[1:] if name != names[k]]:
            message = f"Under --criterion {criterion}, {listing(idle, 10)} play{'s' * (len(idle) == 1)} no part."
            notes += (Note("objective-unused", message),)
        alone = replace(ranked, given=changed(ranked.given, objectives=()), further=(), notes=notes)
        rates = np.where(ranked.values["costs"] < np.inf, (ranked.unit_costs, *ranked.further)[k], 0)
        sign = int(compromise.signs_of(ranked.problem)[k * (criterion.kind == "longest")])
        return cls(criterion, alone, names[k], rates, sign)

    @property
    def title(self) -> str:
        if self.criterion.kind == "per":
            return f"{self.ranked.word} per {self.name}"
        if self.sign < 0:
            return f"lowest {self.name}"
        return "longest" if self.criterion.objective is None else f"longest {self.name}"

    def total(self, plan: Plan) -> float:
        return math.fsum((self.rates[plan.routes // self.ranked.problem.width] * plan.amounts).tolist()) + 0.0

    def value(self, plan: Plan) -> float:
        if self.criterion.kind == "per":
            return self.ranked.cost_of(plan) / self.total(plan)
        return self.sign * threshold.longest_of(self.sign * self.rates, plan, self.ranked.problem.width) + 0.0


def solve(measure: Measure, asked: ranked_model.Asked, deadline: float, progress: Progress | None) -> Solution:
    try:
        with lemon.saving_results():
            return (_per if measure.criterion.kind == "per" else _longest)(measure, asked, deadline, progress)
    except Infeasible as infeasible:
        return no_plan(measure.ranked, "ranked", infeasibility.explain(measure.ranked, infeasible), infeasible.left)


def _start(ranked: Ranked, asked: ranked_model.Asked) -> Plan:
    """The textbook's first plan."""
    if ranked.problem.capacity is not None:
        return solver.solve(ranked.table).plan
    method = asked.method or ranked.problem.method
    chosen = own_method.resolved(method, ranked.problem) if method else None
    return solver.solve(ranked.table, method=chosen, optimizer="none").plan


def _longest(measure: Measure, asked: ranked_model.Asked, deadline: float, progress: Progress | None) -> Solution:
    ranked, figures, sign = measure.ranked, measure.sign * measure.rates, measure.sign
    ranked_model.check_size(ranked.problem, asked.steps)
    found = threshold.least_threshold(
        ranked.crisp, figures, deadline, progress, _start(ranked, asked) if asked.steps else None
    )
    if found.best.longest == -math.inf:
        raise InputError(
            f"under --criterion {measure.criterion} it is best to ship nothing, since nothing has to be shipped. "
            "Make some demand a must, or drop --criterion."
        )
    is_allowed = figures <= found.best.longest
    if ranked.is_table:
        within = replace(ranked, values={**ranked.values, "costs": np.where(is_allowed, ranked.table.costs, np.inf)})
    else:
        within = replace(ranked, stated=ranked.network.within(is_allowed))
    known, until = found.best.plan, 0 if found.was_interrupted else deadline
    solution = ranked_model.solve(within, asked._replace(explains=False), until, progress, known)
    if solution.trace.obstacle:  # by rounding alone
        solution = solution_of(Trace(ranked, known), "ranked", False, [])
    plan, notes = solution.trace.plan, [note for note in solution.notes if note.code != "saved-plan"]
    too_long = (
        f"The routes above the {measure.title} figure stranded the starting method, so part of its plan was rerouted."
    )
    notes = [note._replace(message=too_long) if note.code == "start-rerouted" else note for note in notes]
    if not (is_proven := found.bound >= found.best.longest):
        cause = "The search was interrupted" if found.was_interrupted else "A longer --time-limit may settle it"
        message = f"The {measure.title} figure is not proven to be the best. {cause}."
        notes.append(Note("interrupted" if found.was_interrupted else "unproven", message))
    routes = plan.routes // ranked.problem.width
    attempts = (Attempt(ranked.shipments(one.plan), sign * one.longest) for one in found.trials * asked.steps)
    achieved = Achieved(
        str(measure.criterion),
        measure.title,
        value := measure.value(plan),
        route=ranked.problem.route_name(int(routes[measure.rates[routes] == value][0])),
        rates=measure.rates,
        sign=sign,
        attempts=tuple(attempts),
    )
    solution = replace(solution, trace=solution.trace._replace(ranked=ranked, achieved=achieved), notes=tuple(notes))
    return solution if is_proven else replace(solution, status="feasible", proof=None, bound=None)


def _per(measure: Measure, asked: ranked_model.Asked, deadline: float, progress: Progress | None) -> Solution:
    ranked, name = measure.ranked, measure.name
    if progress:
        progress("Optimising the ratio (Ctrl-C stops with the best so far)")
    try:
        points, optimiser = ratio.least_ratio(compromise.objectives_of(ranked), measure.rates, deadline)
    except ratio.NotPositive as lowest:
        total = f"a total of {brief(lowest.total)}" if math.isfinite(lowest.total) else "a total below 0"
        raise InputError(
            f"the {measure.title} needs the {name} of every plan to be above 0, and one has {total}. Give the routes "
            f"a {name} above 0, and make some demand a must."
        ) from None
    except Unbounded as unbounded:
        routes = listing([ranked.problem.route_name(leg // ranked.problem.width) for leg in unbounded.legs])
        raise InputError(
            f"nothing limits how much can be sent from {routes}, and more always improves the {measure.title}. Give "
            "one of these routes a capacity, or one of their sites an upper limit."
        ) from None
    plan = (plans := list(map(optimiser.plan_of, points)))[-1]
    attempts = (
        Attempt(ranked.shipments(one), measure.value(one), ranked.cost_of(one), measure.total(one))
        for one in plans * asked.steps
    )
    achieved = Achieved(
        str(measure.criterion),
        measure.title,
        measure.value(plan),
        denominator=(name, measure.total(plan)),
        sign=measure.sign,
        attempts=tuple(attempts),
    )
    return solution_of(
        Trace(ranked, plan, has_steps=asked.steps, achieved=achieved),
        "ranked",
        optimiser.is_proven,
        optimising.leftover_notes(ranked, plan) + compromise.notes_on_proof(optimiser),
        **compromise.proof_of(optimiser),
    )
