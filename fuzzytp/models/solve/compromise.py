"""Several objectives: the pay-off table, and then a compromise or a weighted sum, perhaps within limits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, Note, excerpt, listing
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import ObjectiveValue, Obstacle
from fuzzytp.models.results.solution import Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import optimising
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.figures import Decimals, figure
from fuzzytp.problem.objectives import names_of, position_of
from fuzzytp.problem.public import changed
from fuzzytp.problem.record import Record
from fuzzytp.transport import linear_solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.constraints import Limits, SideConstraints, Terms
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Objectives, Point, Subproblem
from fuzzytp.transport.multiobjective.solver import CapsInfeasible, Optimiser
from fuzzytp.transport.outcome import Infeasible, Outcome, OutOfTime, Progress
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.table_solver import SMALL
from fuzzytp.transport.tables import Plan


def signs_of(problem: Record) -> Floats:
    """What turns each objective into one to minimise, and back."""
    return np.array(
        [-1.0 if sense == "max" else 1.0 for sense in (problem.sense, *(one.sense for one in problem.objectives))]
    )


def objectives_of(ranked: Ranked) -> Objectives:
    is_open, signs = ranked.network.costs < np.inf, signs_of(ranked.problem)
    rates = [sign * np.where(is_open, own, 0) for sign, own in zip(signs[1:], ranked.further, strict=True)]
    alone = replace(ranked, given=changed(ranked.given, objectives=()))
    is_large_table = math.prod(ranked.problem.shape) > SMALL and alone.is_table and not alone.stated
    return Objectives.of(ranked.network, rates)._replace(table=alone.table if is_large_table else None)


def by_objective(problem: Record, given: Any, flag: str) -> dict[int, float]:
    """From a mapping, or from texts like NAME=1,NAME=2."""
    example = (
        f"Write it like {flag} {names_of(problem)[-1]}={2 if flag == '--weights' else 500}, or in Python as a mapping."
    )
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        texts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
        pairs = [part.partition("=")[::2] for text in texts for part in str(text).split(",")]
    found: dict[int, float] = {}
    for written, value in pairs:
        name, number = str(written).strip().rstrip("<> "), figure(str(value), Decimals())
        if number is None or not math.isfinite(number) or (flag == "--weights" and number < 0):
            raise InputError(
                f"{flag} {excerpt(f'{written}={value}'.rstrip('='))} does not give a name its "
                f"figure{', 0 or more' * (flag == '--weights')}. {example}"
            )
        position, mark = position_of(problem, name), str(written).strip()[-1]
        if position in found:
            raise InputError(f"{flag} names {name} twice. Keep one of the two.")
        if mark == "<>"[int(signs_of(problem)[position] > 0)]:
            raise InputError(
                f"{flag} {written}={value} points the wrong way: a limit says how bad {name} may be. {example}"
            )
        found[position] = number
    return found


def pay_off_table(optimiser: Optimiser, count: int) -> list[Point]:
    """Row k optimises objective k, and then the others in their order."""
    table, each = [], np.eye(count)
    for first in range(count):
        subproblem, point = Subproblem.at(each[first]), None
        for k in (first, *(k for k in range(count) if k != first)):
            point = optimiser.best(subproblem := subproblem._replace(weights=each[k]), point)
            subproblem = subproblem.under(each[k], point.values[k])
        assert point is not None
        table.append(point)
    return table


class _Scales:
    """Each objective's best and worst total in the pay-off table. One that hardly differs has a span of 0."""

    def __init__(self, table: list[Point]) -> None:
        values = np.array([point.values for point in table])
        self.best, self.worst = values.min(axis=0), values.max(axis=0)
        self.sizes = np.max([point.sizes for point in table], axis=0)
        self.spans = np.where(self.worst - self.best > 10 * SLACK * self.sizes, self.worst - self.best, 0)
        #: What a unit of each counts for in the sum of satisfactions.
        self.worth = 1 / np.where(self.spans > 0, self.spans, np.where(self.sizes > 0, self.sizes, 1))

    def satisfaction(self, point: Point) -> Floats:
        is_best = point.values <= self.best + 10 * SLACK * self.sizes
        return np.where(is_best, 1, np.where(self.spans > 0, (self.worst - point.values) * self.worth, 0)).clip(0, 1)


def _settled(
    optimiser: Optimiser, scales: _Scales, kind: str, weights: dict[int, float], caps: dict[int, float]
) -> Point:
    """The best plan, and of several such, one that no plan dominates. A limited objective needs a weight to count."""
    count = len(scales.best)
    each, subproblem = np.eye(count), Subproblem.at(np.zeros(count))
    subproblem = subproblem.under(each[list(caps)], np.array(list(caps.values()))) if caps else subproblem
    free = [k for k in range(count) if k not in caps] or list(range(count))
    factors = np.array([weights.get(k, 0.0) for k in range(count)]) if weights else each[free].sum(axis=0)
    # An objective that never varied yields only where limits leave no other way.
    spans = np.where(scales.spans > 0, scales.spans, 1e-3 / scales.worth * bool(caps))
    if kind in ("goal", "nearest"):
        held = (spans == 0) & (factors > 0)
        subproblem = subproblem.under(each[held], scales.best[held]) if held.any() else subproblem
        factors = np.divide(factors ** (1 if kind == "goal" else 0.5), spans, out=0 * spans, where=spans > 0)
    if kind == "nearest":
        from fuzzytp.transport.multiobjective.nearest import Distance, nearest

        point = nearest(optimiser, Distance(scales.best, factors), subproblem)
        subproblem = subproblem.under(each[factors > 0], point.values[factors > 0])
    elif kind != "max-min" or len(free) == 1:
        point = optimiser.best(subproblem._replace(weights=factors))
        subproblem = subproblem.under(factors, factors @ point.values) if factors.any() else subproblem
    else:
        point = optimiser.best(balanced := subproblem.under(each[free], scales.best[free], spans[free]))
        subproblem = subproblem.under(each[free], scales.best[free] + balanced.excess(point) * spans[free])
    return optimiser.best(subproblem._replace(weights=scales.worth), point)


def solve(
    ranked: Ranked, kind: str | None, weights: Any, limits: Any, deadline: float, progress: Progress | None
) -> Solution:
    """Under `kind` goal or nearest, an objective that has neither weight nor limit has the weight 1."""
    problem, signs = ranked.problem, signs_of(ranked.problem)
    weighed = by_objective(problem, weights, "--weights") if weights is not None else {}
    limited = by_objective(problem, limits or (), "--limit")
    if kind and weighed:
        weighed = {k: 1.0 for k in range(len(signs)) if k not in limited} | weighed
    if weights is not None and not any(weighed.values()):
        raise InputError(f"--weights gives no objective any weight. Write it like --weights {names_of(problem)[-1]}=2.")
    kind = kind or ("weighted-sum" if weighed else "max-min")
    optimiser = Optimiser(objectives_of(ranked), deadline, len(signs) ** 2 + 2)
    try:
        with optimising.refusing_if_unbounded(ranked), lemon.saving_results():
            if progress:
                progress("Optimising each objective alone (Ctrl-C stops with the best so far)")
            scales = _Scales(table := pay_off_table(optimiser, len(signs)))
            if progress:
                progress("Finding the compromise (Ctrl-C stops with the best so far)")
            point = _settled(optimiser, scales, kind, weighed, {k: signs[k] * limit for k, limit in limited.items()})
    except Infeasible as infeasible:
        return no_plan(ranked, "ranked", infeasibility.explain(ranked, infeasible))
    except CapsInfeasible as over:
        if not over.is_proven and not optimiser.is_proven:
            raise OutOfTime(
                "no plan within the limits was found in time, though there may be one. Give a longer --time-limit."
            ) from None
        obstacle = _over_the_limits(problem, limited, signs * scales.best, signs * over.nearest.values)
        return replace(no_plan(ranked, "ranked", obstacle), payoff=_in_their_senses(signs, table))
    plan, shares = optimiser.plan_of(point), scales.satisfaction(point).tolist()
    amounts, routes = FuzzyArray.crisp(plan.amounts), plan.routes // problem.width
    fuzzy = [ranked.fuzzy_cost(plan), *(one.numbers.take(routes).dot(amounts) for one in problem.objectives)]
    figures = ((signs * values + 0.0).tolist() for values in (point.values, scales.best, scales.worst))
    found = tuple(
        ObjectiveValue(
            name,
            value,
            best,
            worst,
            shares[k],
            "max" if signs[k] < 0 else "min",
            weighed.get(k),
            limited.get(k),
            fuzzy[k],
        )
        for k, (name, value, best, worst) in enumerate(zip(names_of(problem), *figures, strict=True))
    )
    return solution_of(
        Trace(ranked, plan),
        "ranked",
        optimiser.is_proven,
        optimising.leftover_notes(ranked, plan) + notes_on_proof(optimiser),
        **proof_of(optimiser),
        compromise=kind,
        satisfaction=min(shares),
        objectives=found,
        payoff=_in_their_senses(signs, table),
    )


def with_sensitivity(solution: Solution) -> Solution:
    """An efficient plan is the cheapest of those that are no worse on any other objective. The prices are of that."""
    from fuzzytp.models.explain import cost_sensitivity

    ranked, plan = solution.trace.ranked, solution.trace.plan
    network, rates, *_ = objectives = objectives_of(ranked)
    legs, rows = network.open_legs, [network.constraints]
    for k, (own, total) in enumerate(zip(rates, objectives.point(plan).values[1:], strict=True)):
        weights = own[legs // network.products]
        limits = Limits(np.array([-np.inf if np.any(weights < 0) else 0]), np.array([total]))
        flows = Terms(0 * legs, legs, weights).where(weights != 0)
        rows.append(SideConstraints.of("objective", np.array([k]), limits, flows=flows))
    held = replace(ranked, stated=replace(network, constraints=SideConstraints.joined(rows)))
    others = listing([one.name for one in ranked.problem.objectives])
    notes = [Note("objectives-held", f"Prices and ranges are of the {ranked.word}, with {others} no worse than now.")]
    found = cost_sensitivity.of_plan(held, Outcome(plan, ranked.sign * solution.cost, solution.optimizer), notes)
    return replace(solution, **found, notes=(*solution.notes, *notes[not found :]))


def dominance(
    ranked: Ranked, plan: Plan, tolerance: float, deadline: float
) -> tuple[dict[str, float], dict[str, float] | None, list[Note]]:
    """A feasible plan's totals, those of a plan that beats it if there is one, and any doubt about that."""
    objectives, signs, names = objectives_of(ranked), signs_of(ranked.problem), names_of(ranked.problem)
    meant = linear_solver.unrounded(ranked.network, plan, tolerance) if tolerance else None
    point, optimiser = (
        objectives.point(objectives.expansion.lifted(meant.plan if meant else plan)),
        Optimiser(objectives, deadline, 1),
    )
    sizes = np.where(point.sizes > 0, point.sizes, 1)
    with optimising.refusing_if_unbounded(ranked):
        best = optimiser.best(Subproblem.at(1 / sizes).under(np.eye(len(signs)), point.values), point)
    network, share = objectives.network, 10 * SLACK + tolerance * len(plan.amounts) / (plan.amounts.sum() or 1)
    paid = totals.payments(network, totals.bill_of(network, point.plan))
    sizes[0] -= sum(paid[key].sum() for key in ("fixed_cost", "opening_cost") if key in paid) * (
        1 - 1e-7
    )  # paid exactly
    own, other = (
        dict(zip(names, values, strict=True))
        for values in _in_their_senses(signs, [objectives.point(objectives.expansion.lifted(plan)), best])
    )
    return (
        (own, other, [])
        if np.any(point.values - best.values > share * sizes)
        else (own, None, notes_on_proof(optimiser))
    )


def _in_their_senses(signs: Floats, points: list[Point]) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple((signs * point.values + 0.0).tolist()) for point in points)


def proof_of(optimiser: Optimiser) -> dict[str, Any]:
    """As a Solution has it."""
    proof = ("bound" if optimiser.has_indicators else "duals") if optimiser.is_proven else None
    return {"optimizer": "highs" if optimiser.used_highs else "network-simplex", "proof": proof, "bound": None}


def notes_on_proof(optimiser: Optimiser) -> list[Note]:
    if optimiser.was_interrupted:
        return [Note("interrupted", "The work was interrupted, so better plans may exist.")]
    cause = "A longer --time-limit may settle it" if optimiser.was_late else "The figures may differ too much in size"
    message = f"Not every step was proven, so better plans may exist. {cause}."
    return [] if optimiser.is_proven else [Note("unproven", message)]


def _over_the_limits(problem: Record, limits: dict[int, float], best: Floats, nearest: Floats) -> Obstacle:
    names, signs = names_of(problem), signs_of(problem)
    for k, limit in limits.items():
        if signs[k] * (best[k] - limit) > 0:
            word = "least" if signs[k] > 0 else "most"
            return Obstacle(
                f"The limit on {names[k]} is {brief(limit)}, and the {word} that any plan has is {brief(best[k])}. "
                "Ease it with --limit."
            )
    totals = listing([f"{names[k]} {brief(nearest[k])} against {brief(limit)}" for k, limit in limits.items()])
    return Obstacle(
        f"Each limit can be kept, but not all at once. The nearest plan has {totals}. Ease one with --limit."
    )
