"""What goes into the crisp solvers, and what comes out."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Wholes
from fuzzytp.routes import Routes
from fuzzytp.transport.scaling import EPSILON, exact_wholes

#: Sums may miss an amount by this share of it. A reduced cost may miss by this share of the route's cost
#: plus the plan's mean unit cost, so no plan is cheaper by more than a few times this share of the total.
TOLERANCE = 1e-9


class CrispTable(NamedTuple):
    """Minimise Σ cost·x + Σ surplus_cost·unused + Σ shortage_cost·unmet, with 0 ≤ x ≤ capacity.

    The side with the smaller total ships, or is served, in full; the other may fall short.
    costs, capacity: one per route. An infinite cost marks a closed route and is never added up.
    supply, surplus_cost: one per source. demand, shortage_cost: one per destination.
    """

    routes: Routes
    costs: Floats
    supply: Floats
    demand: Floats
    capacity: Floats | None
    surplus_cost: Floats
    shortage_cost: Floats

    @classmethod
    def of(
        cls, routes: Routes, costs: Floats, supply: Floats, demand: Floats, capacity: Floats | None = None
    ) -> CrispTable:
        """A problem whose dummy costs nothing."""
        return cls(routes, costs, supply, demand, capacity, np.zeros(len(supply)), np.zeros(len(demand)))

    def cost_parts(self, plan: Plan) -> tuple[Floats, Floats]:
        """The unit costs and the amounts of all that a plan pays for."""
        return (
            np.concatenate([self.costs[plan.routes], self.surplus_cost, self.shortage_cost]),
            np.concatenate([plan.amounts, plan.unused, plan.unmet]),
        )

    def cost_of(self, plan: Plan) -> float:
        return math.fsum(np.multiply(*self.cost_parts(plan)).tolist()) + 0.0

    def totals(self, routes: Ints, amounts: Floats) -> tuple[Floats, Floats]:
        """What leaves each source and what reaches each destination."""
        rows, columns = self.routes.ends(routes)
        return (
            np.bincount(rows, amounts, len(self.supply)).astype(float),
            np.bincount(columns, amounts, len(self.demand)).astype(float),
        )


class Kept(NamedTuple):
    """At the end of each period: the stock of each store, and what each inlet is still owed, by product."""

    stock: Floats
    late: Floats


class Plan(NamedTuple):
    """Positive amounts on routes, in rising order of route, and what is left at each end.

    In a network with products, these are legs, outlets and inlets.
    """

    routes: Ints
    amounts: Floats
    unused: Floats
    unmet: Floats
    #: The senders that are open though nothing leaves them.
    idle: Ints | None = None
    kept: Kept | None = None


class Prices:
    """The potentials u and v, held exactly as whole numbers over a common scale.

    Floats cannot tell 1e32 + 1 from 1e32, and a table may hold both sizes. Sums are therefore taken in
    floats, and taken again exactly wherever the floats' error could matter.
    """

    def __init__(self, sources: Wholes, destinations: Wholes, scale: int) -> None:
        self.sources, self.destinations, self.scale = sources, destinations, scale
        divisor = scale if sources.dtype == object else float(scale)
        self.u: Floats = (sources / divisor).astype(float)
        self.v: Floats = (destinations / divisor).astype(float)

    @classmethod
    def near(cls, u: Floats, v: Floats) -> Prices:
        """A guess, which need not be held exactly."""
        exponent = 60 - math.frexp(max(np.abs(u).max(), np.abs(v).max()))[1]
        if not 0 <= exponent <= 1000:
            u, v, exponent = np.zeros_like(u), np.zeros_like(v), 0
        return cls(np.ldexp(u, exponent).astype(np.int64), np.ldexp(v, exponent).astype(np.int64), 1 << exponent)

    @classmethod
    def exactly(cls, u: Floats, v: Floats) -> Prices:
        wholes, scale = exact_wholes(np.append(u, v))
        return cls(wholes[: len(u)], wholes[len(u) :], scale)

    def times(self, factor: int) -> tuple[Wholes, Wholes]:
        return self.sources.astype(object) * factor, self.destinations.astype(object) * factor

    def __add__(self, other: Prices) -> Prices:
        scale = math.lcm(self.scale, other.scale)
        (u, v), (more_u, more_v) = self.times(scale // self.scale), other.times(scale // other.scale)
        return Prices(u + more_u, v + more_v, scale)

    def shifted(self, offset: int, shape: tuple[int, int]) -> Prices:
        """The same reduced costs with every u lower by `offset`, cut down to `shape`."""
        return Prices(self.sources[: shape[0]] - offset, self.destinations[: shape[1]] + offset, self.scale)

    def levelled(self, shape: tuple[int, int]) -> Prices:
        """The same with the middle u at zero, so that a dear dummy does not drown the others."""
        return self.shifted(self.sources[int(np.argsort(self.u[: shape[0]])[shape[0] // 2])], shape)

    @property
    def error(self) -> float:
        """A bound on the float error of any reduced cost that is near zero."""
        return 4 * EPSILON * float(np.abs(self.u).max() + np.abs(self.v).max())

    def reduced(self, rows: Ints, columns: Ints, costs: Floats, tolerance: float, within: float = 0) -> Floats:
        """cost − u − v, right to `tolerance` wherever its size is at most `within`. Arrays broadcast."""
        u, v = self.u[rows], self.v[columns]
        reduced = costs - u - v
        if self.error > tolerance:
            error = 4 * EPSILON * (np.abs(u) + np.abs(v))
            doubtful = np.nonzero((error > tolerance) & (np.abs(reduced) <= within + 2 * error))
            rows, columns, costs = (part[doubtful] for part in np.broadcast_arrays(rows, columns, costs))
            sums = (self.sources[rows] + self.destinations[columns]).tolist()
            ratios = map(float.as_integer_ratio, costs.tolist())
            reduced[doubtful] = [
                (top * self.scale - bottom * total) / (bottom * self.scale)
                for (top, bottom), total in zip(ratios, sums, strict=True)
            ]
        return reduced


class NoFlow(Exception):
    """A method could not ship everything on the cells that it was given."""
