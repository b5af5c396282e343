"""Checking a plan by the hedged or the satisfaction model, which choose for themselves how much to deliver."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzytp.errors import InputError
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.solve import bisection, hedged, satisfaction
from fuzzytp.models.verify import crisp_plans
from fuzzytp.models.verify.crisp_plans import Verdict
from fuzzytp.models.verify.violations import Inspection, Proposal, Violation
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import AMOUNTS
from fuzzytp.transport.check import gap
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.hedging import recourse
from fuzzytp.transport.hedging.demands import Demands
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import Plan


def verify(best: Solution, proposal: Proposal, tolerance: float) -> Verdict:
    """`best` is the model's own solution."""
    if np.isnan(proposal.amounts).any():
        raise InputError(f"the {best.model} model ships crisp amounts, and this plan's are fuzzy. Drop --model.")
    verdict = Verdict(best.problem, best.rank, False, model=best.model, bound=best.bound)
    verdict = replace(
        verdict, optimum=best.cost if best.status == "optimal" else None, notes=(*best.notes, *proposal.notes)
    )
    return (_hedged if best.model == hedged.MODEL else _satisfying)(verdict, best, proposal, tolerance)


def _found(verdict: Verdict, ranked: Ranked, plan: Plan, violations: list[Violation], cost: float) -> Verdict:
    is_priced = not any(one.code == "closed-route" for one in violations)
    verdict = replace(verdict, feasible=not violations, violations=tuple(violations), cost=cost if is_priced else None)
    notes = (*verdict.notes, *crisp_plans.on_rounding(violations))
    return crisp_plans.with_risk(replace(verdict, notes=notes), ranked, plan)


def _leeway(ranked: Ranked, plan: Plan, cost: float, tolerance: float, risk: float = 0.0) -> float:
    """How far a total may be off. A unit that is delivered may change it by `risk`, besides its freight."""
    rates = np.abs(ranked.values["costs"][plan.routes // ranked.problem.width]) + risk
    return gap.allowance(cost, float(rates @ np.abs(plan.amounts))) + tolerance * float(rates.sum())


def _keep_what_pays(network: CrispNetwork, demands: Demands, plan: Plan) -> None:
    """Shipments do not say how much of its own supply a hub uses itself, so its demand is capped at the best amount."""
    (outlets, inlets), used = network.hub_ends, Totals.of_plan(network, plan)
    prices, least = np.zeros((2, len(used.received)))
    prices[inlets] = -network.surplus_cost[outlets]
    passable = np.minimum(
        used.sent[outlets] - network.supply.low[outlets], np.repeat(network.hubs.limits, network.products)
    )
    least[inlets] = np.maximum(used.received[inlets] - passable, 0)
    price = prices[demands.inlets]
    best = demands.quantile(demands.worthwhile(price[:, None]))[:, 0] * (price < demands.shortage)
    if network.whole_units:
        down, up = (price * end + np.sum(demands.expected_costs(end), axis=0) for end in (best // 1, best // 1 + 1))
        best = best // 1 + (up < down)
    best = np.where(price + demands.overstock < 0, np.inf, np.maximum(best, least[demands.inlets]))
    at_hub = np.isin(demands.inlets, inlets)
    network.demand.high[demands.inlets[at_hub]] = np.minimum(network.demand.high[demands.inlets], best)[at_hub]


def _hedged(verdict: Verdict, best: Solution, proposal: Proposal, tolerance: float) -> Verdict:
    """A demand takes any amount, unless shipping to it pays in itself."""
    ranked = best.trace.ranked
    network = hedged.network_of(ranked, demands := hedged.demands_of(ranked))
    free = recourse.without_needs(network, demands)
    free.demand.high[demands.inlets[~recourse.pays(network, demands)]] = np.inf
    ranked = replace(ranked, stated=free)
    if np.isin(demands.inlets, free.hub_ends[1]).any():
        _keep_what_pays(free, demands, Inspection(ranked, proposal, tolerance).plan)
    seen = Inspection(ranked, proposal, tolerance)
    cost = hedged.expected_cost(ranked, demands, seen.plan, tolerance) + ranked.sign * seen.extra
    verdict = _found(verdict, ranked, seen.plan, seen.violations, cost)
    if seen.violations or verdict.optimum is None:
        return verdict
    risk = float(np.abs([demands.shortage, demands.overstock]).max())
    above = ranked.sign * (cost - best.cost)
    is_optimal = above <= _leeway(ranked, seen.plan, cost, tolerance, risk)
    return replace(verdict, optimal=is_optimal, gap=0.0 if is_optimal else above)


def _satisfying(verdict: Verdict, best: Solution, proposal: Proposal, tolerance: float) -> Verdict:
    """The best plan has the greatest degree, and of those that have it, the best total."""
    loosest = satisfaction.at_degree(best.trace.ranked, 0)
    seen, sign = Inspection(loosest, proposal, tolerance), loosest.sign
    cost = loosest.cost_of(seen.plan, tolerance)
    if best.budget is None or best.satisfaction is None:
        return _found(verdict, loosest, seen.plan, seen.violations, cost)
    full, none = sorted(sign * end for end in best.budget)
    leeway = _leeway(loosest, seen.plan, cost, tolerance)

    def excess(level: float) -> float:
        overspent = sign * cost - (none - level * (none - full))
        broken = Inspection(satisfaction.at_degree(loosest, level), proposal, tolerance).violations
        return max([overspent * (overspent > leeway), *(one.amount for one in broken)])

    if not seen.violations and (beyond := excess(0)):
        message = f"The total {brief(cost)} is {brief(beyond)} beyond the budget, which ends at {brief(sign * none)}."
        seen.violations.append(Violation("over-budget", None, None, beyond, message))
    verdict = _found(replace(verdict, best_satisfaction=best.satisfaction), loosest, seen.plan, seen.violations, cost)
    if seen.violations:
        return verdict
    if verdict.optimum is not None and not excess(best.satisfaction):
        is_optimal = (above := sign * (cost - best.cost)) <= leeway
        return replace(verdict, optimal=is_optimal, gap=0.0 if is_optimal else above, satisfaction=best.satisfaction)
    top = min(numbers.height for numbers in loosest.problem.numbers(AMOUNTS).values())
    return replace(verdict, satisfaction=round(bisection.greatest(excess, top, np.inf).level, 6))
