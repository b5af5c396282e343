"""What `solve` returns, and how each model builds it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError, Note
from fuzzytp.models.crisp.limits import is_need
from fuzzytp.models.crisp.ranked import Ranked, label_names, positive
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.results.parts import (
    Achieved,
    ConstraintValue,
    CostSensitivity,
    Coverage,
    FuzzyPlan,
    Hedge,
    Held,
    Leftovers,
    ObjectiveValue,
    Obstacle,
    Period,
    Potentials,
    ShadowPrice,
    Shipment,
    SiteChange,
    StartingPlan,
    TwoStage,
    Weakest,
)
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.public import Problem
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.tables import Plan

if TYPE_CHECKING:
    from fuzzytp.models.explain.working import Working

UNPROVEN = Note(
    "unproven", "The proof of optimality failed within rounding, so this plan is only known to be feasible."
)


class Trace(NamedTuple):
    """What a solution was made from, for reports."""

    ranked: Ranked
    plan: Plan
    working: Working | None = None
    obstacle: Obstacle | None = None
    #: Whether a compromise or a ratio is to show its working.
    has_steps: bool = False
    #: The `explain.constraints.Prices` of the user's constraints, where they were worked out.
    prices: Any = None
    achieved: Achieved | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Drawn):
    """A plan. Its `status` is "optimal" only if a separate check has proven that, and otherwise "feasible".

    `cost` is the ranked total, shortage and surplus costs included; when maximising it is the profit.
    `fuzzy_cost` is the same plan at the fuzzy costs. No plan is better than `bound`, where that is known, and
    `proof` says what a proof rests on: "potentials", "duals" or the "bound" of a search.
    """

    problem: Problem
    model: str
    status: Literal["optimal", "feasible", "infeasible"]
    cost: float
    fuzzy_cost: FuzzyNumber
    shipments: tuple[Shipment, ...]
    unused_supply: Mapping[str, float]
    unmet_demand: Mapping[str, float]
    notes: tuple[Note, ...]
    #: Internal.
    trace: Trace
    cost_parts: Mapping[str, float]
    proof: str | None
    bound: float | None
    opened: tuple[str, ...] = ()
    throughput: Mapping[str, float] = field(default_factory=dict)
    by_mode: Mapping[str, float] = field(default_factory=dict)
    by_product: Mapping[str, Leftovers] = field(default_factory=dict)
    potentials: Potentials | None = None
    initial: StartingPlan | None = None
    optimizer: str = "network-simplex"
    pivots: int | None = None
    fuzzy_plan: FuzzyPlan | None = None
    satisfaction: float | None = None
    budget: tuple[float, float] | None = None
    sensitivity: tuple[CostSensitivity, ...] | None = None
    shadow_prices: tuple[ShadowPrice, ...] | None = None
    site_changes: tuple[SiteChange, ...] = ()
    hedge: Hedge | None = None
    two_stage: TwoStage | None = None
    objectives: tuple[ObjectiveValue, ...] = ()
    #: Row k has every objective's total in the plan that is best for objective k.
    payoff: tuple[tuple[float, ...], ...] = ()
    #: How the objectives were weighed: max-min, goal, nearest or weighted-sum.
    compromise: str | None = None
    highest_confidence: float | None = None
    by_period: tuple[Period, ...] = ()
    stock: tuple[Held, ...] = ()
    backlog: tuple[Held, ...] = ()

    @property
    def criterion(self) -> float | None:
        """The plan's value by the criterion of that `criterion_name`. None without a plan."""
        if self.status == "infeasible":
            return None
        return self.trace.achieved.value if self.trace.achieved else self.cost

    @property
    def criterion_name(self) -> str:
        return self.trace.achieved.name if self.trace.achieved else "total"

    @property
    def confidence(self) -> float | None:
        return self.trace.ranked.confidence

    @cached_property
    def weakest(self) -> Weakest | None:
        """The amount that the plan is least sure to keep. None without a plan, or if no amount is fuzzy."""
        if self.status == "infeasible" or not self.problem.record.has_fuzzy_amounts:
            return None
        from fuzzytp.models.explain import risk

        return risk.weakest(self.trace.ranked, self.trace.plan)

    @property
    def credibility(self) -> float | None:
        """That every supply and capacity suffices, and every demand is covered."""
        if self.status == "infeasible" or self.weakest:
            return self.weakest and self.weakest.credibility
        demand = self.problem.record.demand
        return float(not self.trace.plan.unmet[: len(demand)][is_need("demand", demand)].any())

    @cached_property
    def coverage(self) -> Coverage:
        """Internal."""
        from fuzzytp.models.explain import risk

        return risk.coverage(self.trace.ranked, self.trace.plan)

    @property
    def expected_fill_rate(self) -> float | None:
        """The share of demand that these deliveries are expected to cover. None without a plan."""
        return None if self.status == "infeasible" else self.coverage.fill_rate

    @cached_property
    def shortfalls(self) -> Floats | None:
        """Internal: the `shortfall` of each product."""
        from fuzzytp.models.explain import risk

        return risk.shortfalls(self.problem.record) if self.problem.record.has_fuzzy_amounts else None

    @property
    def shortfall(self) -> float | None:
        """How far demand can outrun what can be shipped, whatever the plan. None if no amount is fuzzy."""
        from fuzzytp.models.explain import risk

        return risk.total_of(self.shortfalls)

    @cached_property
    def constraints(self) -> tuple[ConstraintValue, ...]:
        """A row for each constraint or, where it has `each`, for each of its groups."""
        if self.status == "infeasible" or not self.problem.record.constraints:
            return ()
        from fuzzytp.models.explain import constraints

        return tuple(constraints.listed(self.trace.ranked, self.trace.plan, self.trace.prices))

    @property
    def lacking(self) -> Floats:
        """Internal."""
        return self.trace.ranked.lacking(self.trace.plan)

    @property
    def rank(self) -> str:
        return str(self.trace.ranked.ranking)

    @property
    def gap(self) -> float | None:
        """The distance to the bound, as a share of the cost."""
        return None if self.bound is None else gap_between(self.cost, self.bound)

    def matrix(self) -> Floats:
        """The amounts as a table, with a row per source and then per hub, summed over modes, products and periods."""
        problem, plan = self.problem.record, self.trace.plan
        table = np.zeros(problem.routes.shape)
        np.add.at(table, problem.routes.ends(plan.routes // problem.width), plan.amounts)
        return table

    def to_frame(self) -> Any:
        """The shipments as a pandas frame, a row each."""
        try:
            import pandas as pd
        except ImportError:
            raise FuzzyTPError("to_frame needs pandas. Install it with: pip install pandas") from None

        extras = label_names(self.problem.record)
        rows = [[*one, one.amount * one.unit_cost, *(getattr(one, name) for name in extras)] for one in self.shipments]
        return pd.DataFrame(rows, columns=["source", "destination", "amount", "unit_cost", "cost", *extras])

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, cost {self.cost:g}, {len(self.shipments)} shipments>"


def gap_between(cost: float, bound: float) -> float:
    return abs(cost - bound) / (abs(cost) or abs(bound) or 1)


def solution_of(trace: Trace, model: str, proven: bool, notes: list[Note], **details: Any) -> Solution:
    ranked, plan, problem = trace.ranked, trace.plan, trace.ranked.problem
    cost = details["cost"] if "cost" in details else ranked.cost_of(plan)
    if problem.overstock_cost is not None and model in ("ranked", "fully-fuzzy"):
        notes = [*notes, Note("dummy-cost-unused", "overstock_cost plays a part only in --model hedged.")]
    if (problem.hubs or problem.products or problem.constraints or problem.stores) and not trace.obstacle:
        from fuzzytp.models.explain import doubts

        notes = [*notes, *doubts.on_plan(ranked, plan)]
    common: dict[str, Any] = {
        "status": "optimal" if proven else "feasible",
        "cost": cost,
        "cost_parts": ranked.cost_parts(plan),
        "fuzzy_cost": ranked.fuzzy_cost(plan),
        "proof": "potentials" if proven else None,
        "bound": cost if proven else None,
        "shipments": ranked.shipments(plan),
        "unused_supply": positive(problem.sources, plan.unused.reshape(-1, problem.width).sum(axis=1)),
        "unmet_demand": positive(problem.destinations, plan.unmet.reshape(-1, problem.width).sum(axis=1)),
        "notes": (*problem.notes, *ranked.notes, *notes),
    }
    common |= {} if trace.obstacle else _by_site(ranked, plan)
    return Solution(problem=ranked.given, model=model, trace=trace, **common | details)


def _by_site(ranked: Ranked, plan: Plan) -> dict[str, Any]:
    problem, network, count = ranked.problem, ranked.network, ranked.problem.period_count
    passed = Totals.of_plan(network, plan).through_hubs(network).reshape(-1, count).sum(axis=1)
    unused, unmet = (left.reshape(-1, count, problem.product_count).sum(axis=1) for left in (plan.unused, plan.unmet))
    return {
        "opened": ranked.opened(plan),
        "throughput": dict(zip(problem.hubs, passed.tolist(), strict=True)),
        "by_mode": dict(zip(problem.modes, ranked.by_mode(plan).tolist(), strict=True)),
        "by_product": {
            name: Leftovers(positive(problem.sources, unused[:, k]), positive(problem.destinations, unmet[:, k]))
            for k, name in enumerate(problem.products)
        },
    } | (_over_time(ranked, plan) if problem.periods else {})


def _over_time(ranked: Ranked, plan: Plan) -> dict[str, Any]:
    from fuzzytp.models.explain import periods

    problem, (stock, late) = ranked.problem, plan.kept or np.zeros((2, 0))
    return {
        "by_period": periods.totals_of(ranked, plan),
        "stock": periods.listed(problem, problem.stores, stock),
        "backlog": periods.listed(problem, problem.receivers, late),
    }


def no_plan(ranked: Ranked, model: str, obstacle: Obstacle, left: Plan | None = None) -> Solution:
    unused, unmet = (
        (left.unused, left.unmet)
        if left
        else (np.zeros(sites * ranked.problem.width) for sites in ranked.problem.routes.shape)
    )
    trace = Trace(ranked, Plan(np.zeros(0, np.int64), np.zeros(0), unused, unmet), obstacle=obstacle)
    return solution_of(trace, model, False, [Note("infeasible", obstacle.message)], status="infeasible", cost_parts={})
