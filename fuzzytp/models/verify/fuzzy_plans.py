"""Checking a plan whose amounts are fuzzy: point by point, or as the crisp plan that it stands for."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, Note
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import fully_fuzzy, fuzzy_shipments
from fuzzytp.models.solve.fully_fuzzy_model import Model, Rises
from fuzzytp.models.verify.crisp_plans import Verdict
from fuzzytp.models.verify.violations import Inspection, Proposal, Violation
from fuzzytp.numbers import shapes
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.transport import solver
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.outcome import Infeasible
from fuzzytp.transport.tables import TOLERANCE, Plan


def crisp_origin(ranked: Ranked, proposal: Proposal, tolerance: float) -> Floats | None:
    """The crisp amounts on the same routes that the fuzzy ones are derived from, if they are."""
    fuzzy = proposal.fuzzy
    assert fuzzy is not None
    if ranked.is_table and (proposal.routes >= 0).all():
        costs, order = np.full(len(ranked.table.costs), np.inf), np.argsort(proposal.routes)
        costs[proposal.routes] = ranked.table.costs[proposal.routes]
        with contextlib.suppress(Infeasible):
            plan = solver.solve(ranked.table._replace(costs=costs)).plan
            if np.array_equal(plan.routes, proposal.routes[order]):
                derived = fuzzy_shipments.derive(ranked, plan).amounts
                count = shapes.common_count(derived.kinds + fuzzy.kinds)
                ours, theirs = (one.stacked(count, True) for one in (derived, fuzzy.take(order)))
                if np.allclose(ours, theirs, rtol=TOLERANCE, atol=tolerance):
                    return plan.amounts[np.argsort(order)]
    return None


def ranks_of(ranked: Ranked, proposal: Proposal) -> Floats:
    assert proposal.fuzzy is not None
    return ranked.amounts_ranking.for_solving(proposal.fuzzy, lambda k: f"shipment {k + 1}", None)


def as_crisp(ranked: Ranked, proposal: Proposal, origin: Floats | None) -> Proposal:
    """Fuzzy amounts give their `crisp_origin` if they have one, and otherwise their ranks."""
    message = "The fuzzy amounts follow from a crisp plan on their routes, which was checked."
    if (amounts := origin) is None:
        amounts = ranks_of(ranked, proposal)
        message = (
            f"The plan's fuzzy shipments were ranked by {ranked.amounts_ranking}, and that crisp plan was checked."
        )
    return proposal._replace(amounts=amounts, notes=(*proposal.notes, Note("fuzzy-plan", message)))


def verify(ranked: Ranked, proposal: Proposal, tolerance: float) -> Verdict:
    """By the rules of the fully fuzzy model."""
    model, fuzzy = Model(ranked), proposal.fuzzy or FuzzyArray.crisp(proposal.amounts)
    chain = model.chain
    if shapes.common_count([chain.count, *fuzzy.kinds]) != chain.count or fuzzy.is_intuitionistic > chain.both:
        odd = fuzzy[int(fuzzy.counts.argmax())]
        raise InputError(
            f"the shipment {odd} is of another kind than the problem's numbers. Write it with {chain.count} points."
        )
    points, best = chain.points(fuzzy), fully_fuzzy.solve(ranked, None)
    seen = [
        Inspection(replace(ranked, stated=network), proposal._replace(amounts=amounts), tolerance)
        for network, amounts in zip(model.networks, points.T, strict=True)
    ]
    violations = [
        one._replace(message=f"At point {k}: {one.message}") for k, own in enumerate(seen, 1) for one in own.violations
    ]
    violations = [one for one in violations if one.code == "negative-amount"] or violations
    cost, plans = None, [own.plan for own in seen]
    if len(plans[0].routes) == len(points):  # none is on a closed route
        left = np.transpose([np.append(plan.unused, plan.unmet) for plan in plans])
        cost = fully_fuzzy.solution(
            model, Rises(plans[0].routes, np.transpose([plan.amounts for plan in plans]), left)
        ).cost
        violations = violations or _in_the_rises(model, plans, tolerance) or _in_service(model, left, best, tolerance)
    optimum, gap, is_optimal = best.cost if best.status == "optimal" else None, None, False
    if cost is not None and optimum is not None and not violations:
        rates = np.abs(model.prices["costs"][:, proposal.routes])
        is_optimal = abs(cost - optimum) <= 4 * TOLERANCE * float(
            (rates * points.T).sum() + abs(optimum)
        ) + tolerance * float(rates.sum())
        gap = 0.0 if is_optimal else ranked.sign * (cost - optimum)
    notes = (*(note for note in best.notes if note.code != "unbalanced"), *proposal.notes)
    verdict = Verdict(
        ranked.given, str(ranked.ranking), not violations, is_optimal, cost, optimum, gap, tuple(violations)
    )
    return replace(verdict, notes=notes, bound=best.bound, shortfall=best.shortfall, model=best.model)


def _in_the_rises(model: Model, plans: list[Plan], tolerance: float) -> list[Violation]:
    problem, (low, high) = model.ranked.problem, model.rules(balanced=model.is_balanced)[0]
    sums = [Totals.of(network, plan.routes, plan.amounts) for network, plan in zip(model.networks, plans, strict=True)]
    moved = np.array([np.append(own.supplied, own.served) for own in sums])
    rises, outlets, found = np.diff(moved, axis=0, prepend=0), len(sums[0].supplied), []
    nearest = np.clip(rises, low, high)
    sizes = np.maximum(moved.max(axis=0), np.concatenate(sums[-1].sizes(model.networks[-1])))
    for point, site in np.argwhere(np.abs(rises - nearest) > 2 * tolerance + TOLERANCE * sizes).tolist():
        is_supply, excess = site < outlets, float(rises[point, site] - nearest[point, site])
        sites, position = (problem.senders, site) if is_supply else (problem.receivers, site - outlets)
        side, what, name = (
            "over" if excess > 0 else "under",
            "supply" if is_supply else "demand",
            sites[position // problem.width],
        )
        lead, own = (f"From point {point} to point {point + 1}", f"{what}'s rise") if point else ("At point 1", what)
        moves = (
            f"{problem.entry_name(sites, position)} {'ships' if is_supply else 'receives'} {brief(rises[point, site])}"
        )
        beyond = f"which is {brief(abs(excess))} {side} its {own} of {brief(nearest[point, site])}"
        ends: tuple[str | None, str | None] = (name, None) if is_supply else (None, name)
        found.append(
            Violation(f"{side}-{what}", *ends, abs(excess), f"{lead}: {moves}{' more' * bool(point)}, {beyond}.")
        )
    return found


def _in_service(model: Model, left: Floats, best: Solution, tolerance: float) -> list[Violation]:
    """With ceilings, a plan must serve as much as any can."""
    problem, urgent = model.ranked.problem, model.rules(balanced=model.is_balanced)[1]
    if best.fuzzy_plan is None or not urgent.any():
        return []
    names = {problem.entry_name(problem.receivers, inlet) for inlet in np.flatnonzero(urgent).tolist()}
    least = model.chain.points(
        FuzzyArray.of([one for name, one in best.fuzzy_plan.unmet_demand.items() if name in names])
    ).sum()
    unmet = float(left[-len(urgent) :][urgent].sum())
    if unmet - least <= tolerance * left.size + TOLERANCE * model.rises["demand"].sum() * left.shape[1]:
        return []
    message = f"Summed over the points, it leaves {brief(unmet)} of demand unmet, where only {brief(least)} need be."
    return [Violation("under-demand", None, None, unmet - float(least), message)]
