"""The named tuples that results are made of."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from fuzzytp.arrays import Floats
from fuzzytp.numbers.number import FuzzyNumber


class Labelled:
    """Attributes beside a named tuple's fields, so that programs which unpack it keep working."""

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | vars(self)  # type: ignore[misc]

    def _replace(self, **changes: Any) -> Any:
        labels = vars(self) | {key: changes.pop(key) for key in vars(self).keys() & changes}
        return labelled(super()._replace(**changes), **labels)  # type: ignore[misc]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot set {name}: results are frozen")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self._asdict().items())})"


class _OnRoute(Labelled):
    period: str | None = None
    #: The period of its arrival, where there are lead times.
    arrives: str | None = None
    mode: str | None = None
    product: str | None = None
    vehicles: int | None = None
    #: Tells a route for any product from its twin for one, where there are such twins.
    shared: bool | None = None


_Part = TypeVar("_Part", bound=Labelled)


def labelled(part: _Part, **labels: object) -> _Part:
    vars(part).update(labels)
    return part


class _Shipped(NamedTuple):
    source: str
    destination: str
    amount: float
    unit_cost: float


class Shipment(_OnRoute, _Shipped):
    """`unit_cost` is the ranked cost."""


class _FuzzyShipped(NamedTuple):
    source: str
    destination: str
    amount: FuzzyNumber


class FuzzyShipment(_OnRoute, _FuzzyShipped):
    """Its amount is never negative in the fully fuzzy model, and can be in the ranked one."""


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


class _CostRanged(NamedTuple):
    source: str
    destination: str
    amount: float
    unit_cost: float
    reduced_cost: float
    low: float
    high: float
    fragile: bool


class CostSensitivity(_OnRoute, _CostRanged):
    """The plan stays optimal while this route's cost alone moves from `low` to `high` (infinite for no limit).

    `fragile` says that the route's fuzzy cost reaches outside that range.
    """


class _Delivered(NamedTuple):
    destination: str
    amount: float
    likely: float
    credibility: float
    expected_shortage: float
    expected_overstock: float


class Delivery(Labelled, _Delivered):
    """What a destination gets against its likely demand, how credibly that is enough, and the mean amounts missed."""

    product: str | None = None


class Hedge(NamedTuple):
    """`ranked_cost` is what the ranked plan is expected to cost. It and the `saving` are None if there is none."""

    deliveries: tuple[Delivery, ...]
    ranked_cost: float | None
    saving: float | None


class TwoStage(NamedTuple):
    """Means over the `cases`, which are drawn if they have a `correlation`.

    `ranked_opened` is the ranked model's choice, if it has one. `ranked_cost` is its mean replanned cost, and with the
    `saving` None if it cannot serve every case.
    """

    cases: int
    correlation: float | None
    unmet_demand: float
    ranked_opened: tuple[str, ...] | None
    ranked_cost: float | None
    saving: float | None


class _ShadowPriced(NamedTuple):
    site: str
    of: str
    more: float | None
    less: float | None


class ShadowPrice(Labelled, _ShadowPriced):
    """What the total changes by, per unit, if this supply or demand alone is a little `more`, or a little `less`.

    None if that leaves no plan.
    """

    product: str | None = None


class SiteChange(NamedTuple):
    """What the total changes by if this site alone is closed, where it is `open`, or opened. None for no plan.

    Unless it is `exact`, it is the best that the change could be. `allowed` says that the counts of open sites hold.
    `more_unmet` is the change in unmet demand, where that is known.
    """

    site: str
    open: bool
    change: float | None
    exact: bool
    allowed: bool
    more_unmet: float | None


class ConstraintValue(NamedTuple):
    """One row of a constraint: the plan's `value`, between `low` and `high`. What is not known is None.

    `shadow_price` is the change in the total for a unit more of the limit. `cost` is how much better the optimum
    would be without the whole `constraint`, whose name that is. It would then leave `more_unmet` demand.
    """

    name: str
    value: float | None
    low: float | None
    high: float | None
    shadow_price: float | None
    binds: bool | None
    constraint: str
    cost: float | None
    more_unmet: float | None


class Held(NamedTuple):
    """What a site has in stock, or is still owed, at the end of a period."""

    site: str
    product: str | None
    period: str
    amount: float


class Period(NamedTuple):
    """`made` is drawn from supplies, and `shipped` leaves for destinations. `stock` and `late` are at its end.

    `cost` leaves out the opening costs, which are paid once.
    """

    period: str
    made: float
    shipped: float
    demand: float
    stock: float
    late: float
    unmet: float
    cost: float


class Leftovers(NamedTuple):
    """Of one product."""

    unused_supply: Mapping[str, float]
    unmet_demand: Mapping[str, float]


class Obstacle(NamedTuple):
    """Why there is no plan. The sites and routes are empty when the cause is not a set of sites."""

    message: str
    sources: tuple[str, ...] = ()
    destinations: tuple[str, ...] = ()
    full_routes: tuple[tuple[str, str], ...] = ()
    shortfall: float | None = None


class Weakest(NamedTuple):
    """The amount that a plan is least sure to keep: the plan's own figure there, and how credibly that fits."""

    credibility: float
    place: str
    planned: float


class Coverage(NamedTuple):
    """For each destination and product: what is delivered, the expected demand, and how much of that is missed.

    A demand written <= is a ceiling, and counts as none.
    """

    delivered: Floats
    demand: Floats
    missed: Floats

    @property
    def fill_rate(self) -> float:
        return 1 - float(self.missed.sum() / (self.demand.sum() or 1))


class ObjectiveValue(NamedTuple):
    """A plan's total of one objective. Its `satisfaction` falls from 1 at the `best` to 0 at the `worst` pay-off."""

    name: str
    value: float
    best: float
    worst: float
    satisfaction: float
    sense: str
    weight: float | None
    limit: float | None
    fuzzy_value: FuzzyNumber


class Attempt(NamedTuple):
    """A plan on the way to the best by a criterion, and its `value` by that. A ratio is the `cost` over the `total`."""

    shipments: tuple[Shipment, ...]
    value: float
    cost: float = 0.0
    total: float = 0.0


class Achieved(NamedTuple):
    """A plan's `value` by a criterion other than the total. `sign` is −1 if more is better.

    A ratio has its `denominator`'s name and total. The longest is that of a `route`, among the `rates` of all.
    """

    name: str
    title: str
    value: float
    sign: int
    attempts: tuple[Attempt, ...]
    denominator: tuple[str, float] | None = None
    route: str | None = None
    rates: Floats | None = None


class Corner(NamedTuple):
    """A plan at which the trade-off between two objectives bends, with each objective's total."""

    values: Mapping[str, float]
    shipments: tuple[Shipment, ...]
