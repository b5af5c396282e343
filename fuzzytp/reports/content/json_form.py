"""Results as JSON values. The keys are a contract: add to them, and never change one."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.public import Problem
from fuzzytp.problem.record import Record
from fuzzytp.transport.table_solver import SMALL

if TYPE_CHECKING:
    from fuzzytp.models.cases.simulation import Simulation
    from fuzzytp.models.compare.comparison import Comparison
    from fuzzytp.models.compare.ordering import Ordering
    from fuzzytp.models.range.cost_range import CostRange, Level
    from fuzzytp.models.tradeoff.tradeoff import Tradeoff
    from fuzzytp.models.verify.crisp_plans import Verdict
    from fuzzytp.models.whatif.whatif import WhatIf

SCHEMA = 1
Json = dict[str, Any]


def plain(value: Any) -> Any:
    """Named tuples become objects, and what is not finite becomes null."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, FuzzyNumber):
        return value.to_dict()
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


def of_solution(solution: Solution) -> Json:
    problem, ranked, exists = solution.problem.record, solution.trace.ranked, solution.status != "infeasible"
    tables = (
        {"costs": ranked.unit_costs, "capacity": ranked.values.get("capacity")}
        if math.prod(problem.shape) <= SMALL and problem.has_table_form
        else {}
    )
    data: Json = {
        "schema": SCHEMA,
        "name": problem.name,
        "sense": problem.sense,
        "model": solution.model,
        "rank": solution.rank,
        "rank_amounts": str(ranked.amounts_ranking),
        "round": ranked.decimals,
        "sources": problem.sources,
        "destinations": problem.destinations,
        "ranked": {key: problem.routes.table(values, np.inf) for key, values in tables.items() if values is not None}
        | {"supply": ranked.values["supply"], "demand": ranked.values["demand"]},
        "initial": solution.initial,
        "optimizer": solution.optimizer if exists else None,
        "pivots": solution.pivots,
        "status": solution.status,
        "cost": solution.cost if exists else None,
        "criterion": solution.criterion,
        "criterion_name": solution.criterion_name,
        "shipments": solution.shipments,
        "unused_supply": solution.unused_supply,
        "unmet_demand": solution.unmet_demand,
        "potentials": solution.potentials,
        "fuzzy_cost": solution.fuzzy_cost if exists else None,
        "fuzzy_plan": solution.fuzzy_plan,
        **{key: getattr(solution, key) for key in ("cost_parts", "opened", "proof", "bound", "gap")},
        **{key: getattr(solution, key) for key in ("expected_fill_rate", "credibility", "weakest", "shortfall")},
    }
    data |= problem.plan_rules | ({"units": dict(problem.units)} if problem.units else {})
    for names, found in (("hubs", "throughput"), ("modes", "by_mode"), ("products", "by_product")):
        if getattr(problem, names):
            data |= {names: getattr(problem, names), found: getattr(solution, found)}
    if problem.periods:
        data |= {"periods": problem.periods} | {
            key: getattr(solution, key) for key in ("by_period", "stock", "backlog")
        }
    if problem.constraints:
        data["constraints"] = solution.constraints
    if solution.site_changes:
        data["site_changes"] = solution.site_changes
    if solution.model == "satisfaction":
        data |= {"satisfaction": solution.satisfaction, "budget": solution.budget}
    if solution.payoff:
        data |= {key: getattr(solution, key) for key in ("satisfaction", "objectives", "payoff", "compromise")}
    if solution.model == "hedged":
        data["hedge"] = solution.hedge
    if solution.model == "two-stage":
        data["two_stage"] = solution.two_stage
    if solution.confidence:
        data["confidence"] = solution.confidence
        data |= {} if exists else {"highest_confidence": solution.highest_confidence}
    if solution.trace.obstacle:
        data["bottleneck"] = solution.trace.obstacle
    if solution.sensitivity is not None:
        data |= {"sensitivity": solution.sensitivity, "shadow_prices": solution.shadow_prices}
    if solution.trace.working or (solution.trace.has_steps and exists):
        from fuzzytp.reports.content import of_steps

        told = of_steps.tell(solution)
        data["steps"] = [{"kind": step.kind, "title": step.title, "text": step.text, **step.data} for step in told]
    return plain(data | {"notes": solution.notes})


def of_scenario(scenario: Record, *, whole: bool) -> Json:
    """A crisp problem as a problem file. Unless it must be `whole`, a large one gives only its amounts."""
    data: Json = {key: getattr(scenario, key) for key in ("name", "sense", "sources", "destinations")}
    data |= {"supply": scenario.supply.points[:, 0], "demand": scenario.demand.points[:, 0]}
    if scenario.hubs:
        limits = [None] * len(scenario.hubs) if scenario.hub_limit is None else scenario.hub_limit.cut(0)[0].tolist()
        data["hubs"] = dict(zip(scenario.hubs, limits, strict=True))
    if scenario.site_cost is not None:
        data["site_cost"] = dict(zip(scenario.senders, scenario.site_cost.points[:, 0].tolist(), strict=True))
    data |= {"products": scenario.products} if scenario.products else {}
    if whole or scenario.routes.size <= SMALL:
        columns = {
            key: numbers.cut(0)[0]
            for key, numbers in (("costs", scenario.costs), ("capacity", scenario.capacity))
            if numbers is not None
        }
        if scenario.routes.cells is None:
            data |= {key: values.reshape(scenario.shape) for key, values in columns.items()}
        else:
            keys, ends = ("from", "to", "cost", "capacity"), scenario.ends(np.arange(scenario.routes.size))
            lanes = zip(ends, *(values.tolist() for values in columns.values()), strict=True)
            data["routes"] = [dict(zip(keys, (*pair, *values), strict=False)) for pair, *values in lanes]
            for key, names, labels in (
                ("mode", scenario.modes, scenario.route_modes),
                ("product", scenario.products, scenario.route_products),
            ):
                for route, label in zip(data["routes"], () if labels is None else labels.tolist(), strict=False):
                    route |= {key: names[label]} if label >= 0 else {}
    return plain(data)


def of_range(result: CostRange) -> Json:
    def levels(found: Sequence[Level]) -> list[Json]:
        return [
            {
                key: of_scenario(value.record, whole=False) if isinstance(value, Problem) else value
                for key, value in level._asdict().items()
            }
            for level in found
        ]

    data = {
        "schema": SCHEMA,
        "name": result.problem.name,
        "sense": result.problem.sense,
        "levels": levels(result.levels),
    }
    return (
        data
        | ({"outer_levels": levels(result.outer_levels)} if result.outer_levels else {})
        | {"notes": plain(result.notes)}
    )


def of_tradeoff(result: Tradeoff) -> Json:
    own = ("objectives", "corners") if result.objectives else ("points", "highest_confidence", "limit")
    keys = ("rank", *own, "shortfall", "notes")
    head = {"schema": SCHEMA, "name": result.problem.name, "sense": result.problem.sense}
    return plain(head | {key: getattr(result, key) for key in keys})


def _head(problem: Problem) -> Json:
    units = {"units": dict(problem.record.units)} if problem.record.units else {}
    return {"schema": SCHEMA, "name": problem.name, "sense": problem.sense} | units


def of_whatif(result: WhatIf) -> Json:
    return plain(_head(result.problem) | {key: getattr(result, key) for key in ("scenarios", "today", "notes")})


def of_simulation(result: Simulation) -> Json:
    keys = "model", "cost", "opened", "cases", "seed", "correlation", "as_planned", "replanned", "causes", "shortages"
    return plain(_head(result.problem) | {key: getattr(result, key) for key in (*keys, "runs", "notes")})


def of_verdict(verdict: Verdict) -> Json:
    keys: tuple[str, ...] = (
        "rank",
        "feasible",
        "optimal",
        "cost",
        "optimum",
        "bound",
        "gap",
        "violations",
        "improvement",
    )
    keys += ("model", "credibility", "weakest", "shortfall")
    keys += ("satisfaction", "best_satisfaction") * (verdict.model == "satisfaction")
    keys += (
        *(key for key in ("claim", "claimed", "objectives", "better", "better_plan") if getattr(verdict, key)),
        "notes",
    )
    return plain({"schema": SCHEMA, "name": verdict.problem.name} | {key: getattr(verdict, key) for key in keys})


def of_comparison(comparison: Comparison) -> Json:
    keys = ("name", "sense", "common_rank", "agree", "same_routes", "rankings", "plans", "shortfall")
    skipped = [{"what": what, "reason": reason} for what, reason in comparison.skipped]
    return plain(
        {"schema": SCHEMA}
        | {key: getattr(comparison, key) for key in keys}
        | {"skipped": skipped, "notes": comparison.notes}
    )


def of_ordering(ordering: Ordering) -> Json:
    ranks = [
        {"number": number, "rank": name, "value": rank.value, "order": rank.order}
        | ({"pair": rank.pair} if rank.pair else {})
        for position, number in enumerate(ordering.numbers)
        for name, found in ordering.ranks.items()
        if (rank := found[position])
    ]
    return plain({"schema": SCHEMA, "ranks": ranks, "notes": ordering.notes})
