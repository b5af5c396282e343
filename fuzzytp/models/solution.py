"""What `solve` returns, and how each model builds it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Note
from fuzzytp.models.crisp import Ranked, positive
from fuzzytp.models.parts import CostSensitivity, FuzzyPlan, Obstacle, Potentials, Shipment, StartingPlan
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.public import Problem
from fuzzytp.transport.tables import Bottleneck, Plan

if TYPE_CHECKING:
    from fuzzytp.models.working import Working

UNPROVEN = Note(
    "unproven", "The proof of optimality failed within rounding, so this plan is only known to be feasible."
)


class Trace(NamedTuple):
    """What a solution was made from, for reports."""

    ranked: Ranked
    plan: Plan
    working: Working | None = None
    obstacle: Obstacle | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A plan. Its `status` is "optimal" only if a separate check has proven that, and otherwise "feasible".

    `cost` is the ranked total, shortage and surplus costs included; when maximising it is the profit.
    `fuzzy_cost` is the same plan at the fuzzy unit costs.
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
    potentials: Potentials | None = None
    initial: StartingPlan | None = None
    optimizer: str = "network-simplex"
    pivots: int | None = None
    fuzzy_plan: FuzzyPlan | None = None
    satisfaction: float | None = None
    budget: tuple[float, float] | None = None
    sensitivity: tuple[CostSensitivity, ...] | None = None

    @property
    def rank(self) -> str:
        return str(self.trace.ranked.ranking)

    def matrix(self) -> Floats:
        """The amounts as a table, with a row per source."""
        table = np.zeros(self.problem.shape)
        table[self.problem.record.routes.ends(self.trace.plan.routes)] = self.trace.plan.amounts
        return table

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, cost {self.cost:g}, {len(self.shipments)} shipments>"


def solution_of(trace: Trace, model: str, proven: bool, notes: list[Note], **details: Any) -> Solution:
    ranked, plan, problem = trace.ranked, trace.plan, trace.ranked.problem
    common: dict[str, Any] = {
        "status": "optimal" if proven else "feasible",
        "cost": ranked.cost_of(plan),
        "fuzzy_cost": ranked.fuzzy_cost(plan),
        "shipments": ranked.shipments(plan),
        "unused_supply": positive(problem.sources, plan.unused),
        "unmet_demand": positive(problem.destinations, plan.unmet),
        "notes": (*problem.notes, *ranked.notes, *notes),
    }
    return Solution(problem=ranked.given, model=model, trace=trace, **common | details)


def no_plan(ranked: Ranked, model: str, obstacle: Obstacle, left: Bottleneck | None = None) -> Solution:
    unused, unmet = (left.unused, left.unmet) if left else map(np.zeros, ranked.problem.shape)
    trace = Trace(ranked, Plan(np.zeros(0, np.int64), np.zeros(0), unused, unmet), obstacle=obstacle)
    return solution_of(trace, model, False, [Note("infeasible", obstacle.message)], status="infeasible")
