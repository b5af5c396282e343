"""What `solve` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Note
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.public import Problem

if TYPE_CHECKING:
    from fuzzytp.models.crisp import Ranked
    from fuzzytp.models.working import Working
    from fuzzytp.transport.tables import Plan


class Shipment(NamedTuple):
    """`unit_cost` is the ranked cost."""

    source: str
    destination: str
    amount: float
    unit_cost: float


class FuzzyShipment(NamedTuple):
    source: str
    destination: str
    amount: FuzzyNumber


class FuzzyPlan(NamedTuple):
    """Only the fully fuzzy model fills in what is unused or unmet."""

    shipments: tuple[FuzzyShipment, ...]
    cost: FuzzyNumber
    unused_supply: Mapping[str, FuzzyNumber]
    unmet_demand: Mapping[str, FuzzyNumber]


class StartingPlan(NamedTuple):
    method: str
    cost: float
    shipments: tuple[Shipment, ...]


class Potentials(NamedTuple):
    """u and v: the proof, and the shadow prices. When minimising, u + v ≤ cost on routes that can take more."""

    sources: tuple[float, ...]
    destinations: tuple[float, ...]


class CostSensitivity(NamedTuple):
    """The plan stays optimal while this route's cost alone moves from `low` to `high` (infinite for no limit).

    `fragile` says that the route's fuzzy cost reaches outside that range.
    """

    source: str
    destination: str
    amount: float
    unit_cost: float
    reduced_cost: float
    low: float
    high: float
    fragile: bool


class Obstacle(NamedTuple):
    """Why there is no plan. The sites and routes are empty when the cause is not a set of sites."""

    message: str
    sources: tuple[str, ...] = ()
    destinations: tuple[str, ...] = ()
    full_routes: tuple[tuple[str, str], ...] = ()
    shortfall: float | None = None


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
    _ranked: Ranked
    _plan: Plan
    potentials: Potentials | None = None
    initial: StartingPlan | None = None
    optimizer: str = "network-simplex"
    pivots: int | None = None
    fuzzy_plan: FuzzyPlan | None = None
    satisfaction: float | None = None
    budget: tuple[float, float] | None = None
    sensitivity: tuple[CostSensitivity, ...] | None = None
    _working: Working | None = field(default=None)
    _obstacle: Obstacle | None = field(default=None)

    @property
    def rank(self) -> str:
        return str(self._ranked.ranking)

    def matrix(self) -> Floats:
        """The amounts as a table, with a row per source."""
        table = np.zeros(self.problem.shape)
        table[self.problem.routes.ends(self._plan.routes)] = self._plan.amounts
        return table

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, cost {self.cost:g}, {len(self.shipments)} shipments>"
