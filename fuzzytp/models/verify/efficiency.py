"""Whether any plan beats printed totals of several objectives, or a plan by a criterion other than the total."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, Note
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import infeasibility, risk
from fuzzytp.models.solve import compromise, criteria, optimising, solving
from fuzzytp.models.verify import claims, crisp_plans
from fuzzytp.models.verify.crisp_plans import Claim, Verdict
from fuzzytp.models.verify.violations import Inspection, Proposal
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.objectives import Criterion, names_of
from fuzzytp.transport import linear_solver
from fuzzytp.transport.check.gap import GAP
from fuzzytp.transport.multiobjective.scalarisation import SLACK, Point, Subproblem
from fuzzytp.transport.multiobjective.solver import Optimiser
from fuzzytp.transport.outcome import Infeasible, Progress
from fuzzytp.transport.simplex import lemon


def _efficient_near(optimiser: Optimiser, totals: Floats, leeway: Floats) -> Point:
    """An efficient plan whose totals are these within the leeway, if one is found. Or else the nearest, or a better."""
    each, anywhere = np.eye(len(totals)), Subproblem.at(0 * totals)
    start = optimiser.best(Subproblem.at(worth := 1 / np.maximum(np.abs(totals), leeway)))

    def efficient(point: Point) -> Point:
        return optimiser.best(Subproblem.at(worth).under(each, point.values), point)

    nearest = efficient(optimiser.best(anywhere.under(each, totals - leeway, leeway), start))
    if np.any(nearest.values > totals + leeway) or np.all(nearest.values >= totals - leeway):
        return nearest
    caps = np.maximum(totals + leeway / 1.001, nearest.values)
    for weights in each if np.any(nearest.values > totals - 0.999 * leeway) else ():
        other = efficient(optimiser.best(Subproblem.at(weights).under(each, caps), nearest))
        if np.all(np.abs(other.values - totals) <= leeway):
            return other
    plainer = optimiser.best(Subproblem.at(worth).under(each, np.maximum(totals, nearest.values)), nearest)
    return plainer if np.any(plainer.values < totals - leeway) else nearest


def judged(printed: list[claims.Printed], ranked: Ranked, of_plan: Verdict | None, deadline: float) -> Verdict:
    """Totals are optimal if they are an efficient plan's, to their printed digits."""
    names, signs = names_of(ranked.problem), compromise.signs_of(ranked.problem)
    if any(one.fuzzy for one in printed) and not ranked.ranking.definition.linear:
        raise InputError(
            f"under {ranked.ranking} the rank of a fuzzy total is not the total of the ranks. Give the ranked totals."
        )
    totals, notes = signs * [one.value for one in printed], list[Note]()
    leeway = np.array([one.digit / 2 + 10 * SLACK * (abs(one.value) or 1) for one in printed])
    optimiser = Optimiser(compromise.objectives_of(ranked), deadline, 3)
    verdict = of_plan or Verdict(ranked.given, str(ranked.ranking), None, True, printed[0].value)
    claim = Claim(printed[0].value, "impossible", None)
    try:
        with optimising.refusing_if_unbounded(ranked), lemon.saving_results():
            point = _efficient_near(optimiser, totals, leeway)
    except Infeasible as infeasible:
        notes.append(Note("infeasible", infeasibility.explain(ranked, infeasible).message))
    else:
        found = dict(zip(names, (signs * point.values + 0.0).tolist(), strict=True))
        if not (is_reached := bool(np.all(point.values <= totals + leeway))):
            nearest = ", ".join(f"{name} {brief(total)}" for name, total in found.items())
            notes.append(Note("nearest-plan", f"The plan that comes nearest to the claim has {nearest}."))
        if is_reached and np.any(point.values < totals - leeway):
            claim = claim._replace(verdict="suboptimal")
            verdict = replace(verdict, better=found, better_plan=ranked.shipments(optimiser.plan_of(point)))
        elif not optimiser.is_proven:
            claim, notes = claim._replace(verdict="unproven"), notes + compromise.notes_on_proof(optimiser)
        elif is_reached:
            claim = claim._replace(verdict="optimal")
    if any(one.fuzzy for one in printed):
        notes.append(Note("claim-is-fuzzy", "A fuzzy total was judged by its rank. No plan need have just its points."))
    if of_plan is None:
        notes = [*ranked.problem.notes, *ranked.notes, *notes]
        verdict = replace(
            verdict, shortfall=risk.shortfall(ranked.problem) if ranked.problem.has_fuzzy_amounts else None
        )
    elif of_plan.objectives:
        claim = claim._replace(matches_plan=all(map(claims.Printed.matches, printed, of_plan.objectives.values())))
    return replace(
        verdict,
        optimal=verdict.optimal and claim.verdict == "optimal",
        claim=claim,
        claimed={name: one.fuzzy or FuzzyNumber([one.value]) for name, one in zip(names, printed, strict=True)},
        notes=(*verdict.notes, *notes),
    )


def by_criterion(
    ranked: Ranked, proposal: Proposal, tolerance: float, options: solving.Options, progress: Progress | None
) -> Verdict:
    """A plan is optimal if its value is the best. For the longest, so must its total be among such plans."""
    if np.isnan(proposal.amounts).any():
        raise InputError(f"--criterion {options.criterion} judges crisp amounts, and this plan's are fuzzy. Drop it.")
    measure = criteria.Measure.of(ranked, Criterion.of(options.criterion))
    best = solving.solve_ranked(ranked, options, solving.deadline_after(options.time_limit), progress)
    inspection = Inspection(ranked := measure.ranked, proposal, tolerance)
    plan, violations = inspection.plan, inspection.violations
    notes = (*claims.notes_to_keep(best), *proposal.notes, *crisp_plans.on_rounding(violations))
    verdict = Verdict(ranked.given, best.rank, not violations, violations=tuple(violations), notes=notes)
    if violations or best.criterion is None:
        return verdict
    cost = ranked.cost_of(plan, tolerance) + ranked.sign * inspection.extra
    own = {measure.title: measure.value(plan), ranked.word: cost}
    meant = linear_solver.unrounded(ranked.network, plan, tolerance) if tolerance else None
    total = ranked.cost_of(plan := meant.plan if meant else plan) + ranked.sign * inspection.extra
    if measure.criterion.kind == "per":
        excess = [ranked.sign * (total / measure.total(plan) - best.criterion) - GAP * abs(best.criterion), 0]
    else:
        excess = [
            measure.sign * (own[measure.title] - best.criterion),
            ranked.sign * (total - best.cost) - GAP * abs(total),
        ]
    verdict = crisp_plans.with_risk(replace(verdict, cost=cost, objectives=own), ranked, plan)
    if excess > [0, 0]:
        return replace(
            verdict, better={measure.title: best.criterion, ranked.word: best.cost}, better_plan=best.shipments
        )
    return replace(verdict, optimal=best.status == "optimal")
