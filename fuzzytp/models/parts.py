"""The named tuples that results are made of."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from fuzzytp.numbers.number import FuzzyNumber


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
