"""The fully fuzzy model: ordered, non-negative fuzzy shipments that add up to each amount point by point.

A shipment is a chain of points, and so a sum of non-negative increments. The rank of the total is linear in
those. On a table without capacities or ceilings no constraint ties one increment to another, so each is a crisp
problem of its own. Otherwise they are layers of one flow.
"""

from __future__ import annotations

import contextlib
import math
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Faults, InputError, Note, listing, reportable
from fuzzytp.models.crisp.ranked import PARTS, Ranked
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import FuzzyPlan, FuzzyShipment, Obstacle, labelled
from fuzzytp.models.results.solution import UNPROVEN, Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import optimising
from fuzzytp.models.solve.chains import added_up, of_increments, seems_linear
from fuzzytp.models.solve.fully_fuzzy_model import Model, Rises
from fuzzytp.numbers import shapes
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import features
from fuzzytp.problem.record import AMOUNTS, Record
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import RANKINGS
from fuzzytp.transport import solver
from fuzzytp.transport.outcome import Infeasible, Progress
from fuzzytp.transport.tables import TOLERANCE, CrispTable, NoFlow, Plan

MODEL = "fully-fuzzy"
_OWN_BALANCE = (
    "Each rise from one point to the next is balanced on its own, so supply can follow demand upwards only as far "
    "as it rises itself. --supply-at-most lets it use all that is there."
)
_CEILINGS = (
    "A supply that is crisp or written <= is a ceiling. As much demand as possible is served, and then the cost is "
    "made least."
)


def check(problem: Record, ranking: Ranking) -> None:
    """Refuse what the model cannot solve exactly."""
    features.require(problem, features.FULLY_FUZZY, f"--model {MODEL}")
    features.require_cuts(problem, f"--model {MODEL}")
    if unbounded := problem.first_unbounded():
        raise InputError(
            f"{unbounded[0]}: --model {MODEL} works on the points of fuzzy numbers, and {unbounded[1]} is a "
            "distribution without an end. Use --confidence or --model hedged."
        )
    if not (ranking.definition.linear or (ranking.definition.is_opaque and seems_linear(problem, ranking))):
        linear = ", ".join(name for name, definition in RANKINGS.items() if definition.linear)
        raise InputError(
            f"{ranking} is not linear in the points, so the rank of the fuzzy total cannot be minimised exactly. "
            f"With --model {MODEL}, pass --rank and a weighted sum of the points, or one of: {linear}."
        )
    kinds = {kind for numbers in problem.numbers().values() for kind in numbers.kinds}
    if 8 in kinds and not all(map(shapes.fits_octagon, kinds)):
        raise InputError(
            f"--model {MODEL} needs one kind that holds every number, and none holds both an octagon's step and "
            "evenly spaced levels. Write the octagons with more points."
        )
    heights = [numbers.height for numbers in problem.numbers().values()]
    if (ranking.definition.shrinks or ranking.definition.uses_height) and min(heights) < 1:
        raise InputError(f"{ranking} is not linear when heights are below 1, as here. Use --rank yager.")
    faults = Faults()
    for key, amounts in problem.numbers(AMOUNTS).items():
        for site in reportable(amounts.cut(0, outer=True)[0] < 0):
            message = (
                f"{amounts[site]} reaches below zero, and shipments that are never negative cannot add up to that."
            )
            faults.add(problem.place(key, site), f"{message} Raise its lowest points to 0.")
    faults.raise_any()


def _table_by_table(model: Model, progress: Progress | None) -> Rises | Solution:
    problem, plans, proven = model.ranked.problem, [], True
    costs = {key: of_increments(prices) for key, prices in model.prices.items()}
    for step in range(model.chain.length):
        supply, demand = model.rises["supply"][:, step], model.rises["demand"][:, step]
        dummy = (
            costs[key][step] if key in costs else 0 * side
            for key, side in (("surplus_cost", supply), ("shortage_cost", demand))
        )
        crisp = CrispTable(problem.routes, costs["costs"][step], supply, demand, None, *dummy)
        try:
            outcome = solver.solve(crisp, optimizer="network-simplex", progress=progress)
        except Infeasible as infeasible:
            lead = (
                f"{_OWN_BALANCE} In the rise from point {step} to point {step + 1}: "
                if step
                else "At the lowest point: "
            )
            return no_plan(model.ranked, MODEL, infeasibility.explain(model.ranked, infeasible, lead), infeasible.left)
        plans.append(outcome.plan)
        proven &= outcome.prices is not None
    routes = np.unique(np.concatenate([plan.routes for plan in plans]))
    shipped, left = np.zeros((len(routes), len(plans))), [np.append(plan.unused, plan.unmet) for plan in plans]
    for step, plan in enumerate(plans):
        shipped[np.searchsorted(routes, plan.routes), step] = plan.amounts
    return Rises(routes, added_up(shipped), added_up(np.transpose(left)), proven)


def solve(ranked: Ranked, progress: Progress | None) -> Solution:
    model, problem = Model(ranked), ranked.problem
    is_balanced = model.is_balanced
    if ranked.is_table and problem.capacity is None and (is_balanced or not problem.has_fuzzy_amounts):
        found = _table_by_table(model, progress)
        if isinstance(found, Rises):
            return solution(model, found)
        if is_balanced:
            return found
    if progress:
        progress("Optimising")
    try:
        with optimising.refusing_if_unbounded(ranked):
            return solution(model, model.in_layers(balanced=is_balanced))
    except NoFlow:
        return no_plan(ranked, MODEL, _obstacle(model))


def _obstacle(model: Model) -> Obstacle:
    ranked, problem = model.ranked, model.ranked.problem
    for point, network in enumerate(model.networks, 1):
        if obstacle := infeasibility.of_network(ranked, network, f"At point {point}: "):
            return obstacle
    with contextlib.suppress(NoFlow):
        unmet = model.in_layers(balanced=False).left[len(problem.senders) * problem.width :].max(axis=1)
        short = [
            f"{problem.entry_name(problem.receivers, k)} by up to {brief(unmet[k])}"
            for k in np.flatnonzero(unmet).tolist()
        ]
        at_best = f" At best this leaves short: {listing(short)}." if short else ""
        return Obstacle(
            f"The open routes and their limits cannot ship the smaller side of each rise in full.{at_best} "
            "Open or widen a route, or pass --supply-at-most to serve as much as can be."
        )
    return Obstacle(
        "Each point has a plan, but none whose shipments only rise from point to point. Loosen a minimum or a relation."
    )


def solution(model: Model, found: Rises) -> Solution:
    ranked, problem, width = model.ranked, model.ranked.problem, model.ranked.problem.width
    outlets, legs, left = len(problem.senders) * width, found.legs, np.sort(found.left, axis=1)
    is_fuzzy = bool(np.ptp(found.shipped, axis=1).any()) or problem.supply.is_fuzzy or problem.demand.is_fuzzy
    height = min(numbers.height for numbers in problem.numbers(AMOUNTS).values())
    (amounts, shipped), (rests, rest_ranks) = (
        model.chain.numbers(points, height, is_fuzzy) for points in (found.shipped, left)
    )
    unused, unmet = (
        first + np.flatnonzero(left[first : first + size, -1])
        for first, size in ((0, outlets), (outlets, len(left) - outlets))
    )
    bill = {
        "costs": (legs // width, found.shipped, amounts),
        "site_cost": (ranked.network.ends(legs)[0], found.shipped, amounts),
        "surplus_cost": (unused, left[unused], rests.take(unused)),
        "shortage_cost": (unmet - outlets, left[unmet], rests.take(unmet)),
    }
    parts, totals = {}, list[FuzzyNumber]()
    for key, numbers in model.costs.items():
        positions, points, quantities = bill[key]
        parts[PARTS[key]] = ranked.sign * math.fsum((model.prices[key][:, positions].T * points).ravel().tolist()) + 0.0
        totals += [numbers.take(positions).dot(quantities)] if len(positions) or not totals else []
    total, plan = (
        sum(totals[1:], totals[0]),
        Plan(legs[shipped > 0], shipped[shipped > 0], rest_ranks[:outlets], rest_ranks[outlets:]),
    )
    labels = ranked.labels(plan._replace(routes=legs, amounts=shipped))
    shipments = tuple(
        labelled(FuzzyShipment(*ends, amounts[k]), **{name: column[k] for name, column in labels.items()})
        for k, ends in enumerate(problem.ends(legs // width))
    )
    by_name = (
        {problem.entry_name(names, site - first): rests[site] for site in sites.tolist()}
        for names, first, sites in ((problem.senders, 0, unused), (problem.receivers, outlets, unmet))
    )
    is_priced_alike = _is_priced_as_solved(model, found, left)
    proven, notes = found.proven and is_priced_alike, _notes_on_order(problem, found.left[outlets:])
    if not is_priced_alike:
        message = (
            "The plan is best when what is unused or unmet is priced point by point. A fuzzy total needs those points "
            "in rising order, which changes their rank, so the plan is not proven best for that total."
        )
        notes.append(Note("unproven", message))
    if model.is_balanced and left.any():
        notes.append(Note("unbalanced", f"The fuzzy totals differ. {_OWN_BALANCE}"))
    elif left.any():
        notes.append(Note("unbalanced", _CEILINGS))
    if ranked.ranking.definition.is_opaque:
        notes.append(
            Note("taken-for-linear", "The ranking function was taken to be linear, as it was on trial numbers.")
        )
    details: dict[str, Any] = {"optimizer": "highs", "proof": "duals" if proven else None} if found.by_program else {}
    details |= {"cost": math.fsum(parts.values()), "cost_parts": parts, "fuzzy_cost": total}
    fuzzy_plan = FuzzyPlan(shipments, total, *by_name)
    return solution_of(
        Trace(ranked, plan), MODEL, proven, notes + [UNPROVEN] * (not found.proven), fuzzy_plan=fuzzy_plan, **details
    )


def _notes_on_order(problem: Record, unmet: Floats) -> list[Note]:
    """Demand may go unmet at a low point, and be served at a high one."""
    places = [
        f"{problem.entry_name(problem.receivers, site)} is short by {listing(list(map(brief, unmet[site])), 20)}"
        for site in np.flatnonzero((np.diff(unmet) < 0).any(axis=1))[:3].tolist()
    ]
    message = f"Unmet demand is shown in rising order. From the lowest point of the plan up, {'; '.join(places)}."
    return [Note("unmet-by-point", message)] if places else []


def _is_priced_as_solved(model: Model, found: Rises, left: Floats) -> bool:
    """What is left was priced point by point. Putting its points in order may change its rank, unless it only falls."""
    outlets = len(model.ranked.network.supply.high)
    for key, first, exempt in (("surplus_cost", 0, model.has_crisp_supply), ("shortage_cost", outlets, False)):
        if (prices := model.prices.get(key)) is not None:
            solved, shown = (
                (prices.T * points[first : first + prices.shape[1]]).sum(axis=1) for points in (found.left, left)
            )
            if not np.all(exempt | np.isclose(solved, shown, rtol=TOLERANCE, atol=0)):
                return False
    return True
