"""Today's actual flows, priced even if they break limits, against the optimum for the same deliveries."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import InputError, Note, listing
from fuzzytp.models.cases import two_stage
from fuzzytp.models.cases.cases import Cases
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked, rank_problem
from fuzzytp.models.explain import infeasibility, risk
from fuzzytp.models.solve import optimising, solving
from fuzzytp.models.verify.violations import Inspection, Proposal, Violation, first_unpriceable
from fuzzytp.problem import constraints, features
from fuzzytp.problem.public import Problem, changed, problem_of
from fuzzytp.transport.check import totals
from fuzzytp.transport.outcome import Infeasible, OutOfTime, Progress
from fuzzytp.transport.tables import Plan


class Saving(NamedTuple):
    """For a part of the cost, or for a site: what leaves it, and its opening."""

    name: str
    today: float
    optimum: float | None


class Today(NamedTuple):
    """Figures are means over the `cases` of the flows. The optimum opens one set of sites for them all.

    It and the `saving` are None, with a `reason`, if no plan was found that makes the same deliveries.
    """

    cases: int
    delivered: float
    cost: float
    opened: tuple[str, ...]
    optimum: float | None
    saving: float | None
    proven: bool
    optimum_opened: tuple[str, ...]
    by_part: tuple[Saving, ...]
    by_site: tuple[Saving, ...]
    violations: tuple[Violation, ...]
    reason: str | None


def against_the_optimum(
    given: Problem,
    flows: Mapping[str, Proposal],
    options: solving.Options,
    deadline: float,
    notes: list[Note],
    progress: Progress | None,
) -> Today:
    """A case that the history has too is priced at its own figures, and any other at the ranked ones."""
    features.require_one_objective(given.record, "--plan")
    ranked = _with_fixed_demands(given, options)
    as_written = _with_fixed_demands(problem_of(constraints.unconstrained(given.record)), options)
    known = given.record.history.cases if given.record.history else ()
    if strange := [name for name in flows if name and name not in known]:
        notes.append(
            Note(
                "today-ranked", f"The history has no {listing(strange)}, so those flows are priced at the ranked rates."
            )
        )
    cases, priced, plans, violations = list[Ranked](), list[Ranked](), list[Plan](), list[Violation]()
    eased = list[str]()
    for name, proposal in flows.items():
        own, free = (Cases(one, None)[known.index(name)] if name in known else one for one in (ranked, as_written))
        plans.append(_priceable(free, proposal, name))
        served = np.maximum(totals.Totals.of_plan(free.network, plans[-1]).served, 0)
        demand, kept = {"demand": served[: len(given.demand)]}, plans[-1].kept
        if kept:  # the optimum must end with the same stock
            demand["final_stock"] = kept.stock.reshape(-1, free.network.copies, free.network.per_copy)[:, -1].ravel()
        cases.append(replace(own, values={**own.values, **demand}))
        priced.append(replace(free, values={**free.values, **demand}))
        plans[-1] = totals.plan_of(priced[-1].network, plans[-1].routes, plans[-1].amounts, kept)
        found = Inspection(cases[-1], proposal, 0).violations
        if found and infeasibility.of_network(cases[-1], cases[-1].network, "", deadline):
            cases[-1] = _eased(cases[-1], plans[-1])
            eased.append(name)
        violations += (one._replace(message=f"{name}: {one.message}" if name else one.message) for one in found)
        notes += proposal.notes
    if eased:
        when = f" in {listing(eased)}" * all(eased)
        message = f"No plan within the limits makes these deliveries{when}. There, the optimum may exceed them too."
        notes.append(Note("limits-eased", message))
    is_open = np.any([totals.open_sites(ranked.network, plan) for plan in plans], axis=0)
    plans, best, reason, proven = [plan._replace(idle=np.flatnonzero(is_open)) for plan in plans], None, None, False
    try:
        with optimising.refusing_if_unbounded(ranked):
            outcome, best = two_stage.best_for(cases, deadline, progress, options.gap or 0.0)
        notes += optimising.note_on_proof(ranked, outcome)
        proven = outcome.proof is not None
    except Infeasible:
        leads = (f"In {name}: " * bool(name) for name in flows)
        found_in = (
            infeasibility.of_network(case, case.network, lead, deadline)
            for case, lead in zip(cases, leads, strict=True)
        )
        cause = next((one.message for one in found_in if one), "No one choice of sites makes them all.")
        reason = f"No plan within the limits makes them. {cause}"
    except OutOfTime:
        reason = "No plan was found in the time, though there may be one. Give a longer --time-limit."
    parts, other = two_stage.mean_parts(priced, plans), best and two_stage.mean_parts(cases, best)
    cost, optimum = math.fsum(parts.values()), math.fsum(other.values()) if other else None
    sites = [
        _by_site(priced, plans, parts),
        _by_site(cases, best, other) if best and other else [None] * (len(is_open) + 1),
    ]
    names = *given.record.senders, "Stock and backlog"
    return Today(
        len(cases),
        float(np.mean([case.values["demand"].sum() for case in cases])),
        cost,
        ranked.opened(plans[0]),
        optimum,
        None if optimum is None else ranked.sign * (cost - optimum) + 0.0,
        proven,
        ranked.opened(best[0]) if best else (),
        tuple(
            Saving(part, amount, other[part] if other else None) for part, amount in parts.items() if part != "shortage"
        ),
        tuple(Saving(*row) for row in zip(names, *sites, strict=True) if row[1] or row[2]),
        tuple(violations),
        reason,
    )


def _with_fixed_demands(given: Problem, options: solving.Options) -> Ranked:
    """Supplies are ceilings, and each demand is to be met exactly."""
    demand = replace(given.demand, relations=None)
    given = changed(given, demand=demand, supply_at_most=True, optional_demand=False)
    return rank_problem(given, options.rank, options.rank_amounts, options.round)


def _eased(case: Ranked, plan: Plan) -> Ranked:
    """With each supply and capacity at least what the plan takes of it."""
    values = dict(case.values)
    for key, used in risk.planned_figures(case, plan).items():
        if key not in ("demand", "constraint_limit", "load", "lead_periods", "final_stock"):
            used, is_need = used[: len(values[key])], limits.is_need(key, getattr(case.problem, key))
            values[key] = np.where(is_need, np.minimum(values[key], used), np.maximum(values[key], used))
    return replace(case, values=values)


def _priceable(case: Ranked, proposal: Proposal, name: str) -> Plan:
    if np.isnan(proposal.amounts).any():
        raise InputError("today's flows have fuzzy amounts. Give what was really shipped, as plain figures.")
    inspection = Inspection(case, proposal, 0)
    if one := first_unpriceable(inspection.violations):
        raise InputError(
            f"today's flows cannot be priced{f' in {name}' * bool(name)}. {one.message} "
            "Correct it, or give that route a cost."
        )
    return inspection.plan


def _by_site(cases: Sequence[Ranked], plans: Sequence[Plan], parts: Mapping[str, float]) -> list[float]:
    """For each sender, and then for all that is kept."""
    paid = list(map(Ranked.cost_by_sender, cases, plans))
    return [*np.mean(paid, axis=0).tolist(), parts.get("holding", 0) + parts.get("backlog", 0)]
