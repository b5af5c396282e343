"""The scenarios of one level: each supply, demand and capacity anywhere in its range."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.routes import Routes
from fuzzytp.transport import ranged_sums, scaling, table_solver
from fuzzytp.transport.outcome import Infeasible
from fuzzytp.transport.ranged_sums import Bounds
from fuzzytp.transport.tables import CrispTable, Prices


class Scenario(NamedTuple):
    """Amounts under which every demand can be met. `capacity` has an entry per route."""

    supply: Floats
    demand: Floats
    capacity: Floats | None


class Optimum(NamedTuple):
    """`size` is the total with every cost taken as positive. `prices` are there if they prove the optimum."""

    cost: float
    size: float
    prices: Prices | None

    @property
    def proven(self) -> bool:
        return self.prices is not None


@dataclass(frozen=True, eq=False)
class Box:
    """A scenario ships at most each supply and exactly each demand. The nodes are the sources, then the others."""

    routes: Routes
    costs: Floats
    supply: Bounds
    demand: Bounds
    capacity: Bounds | None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.supply[0]), len(self.demand[0])

    def ends(self, routes: Ints) -> tuple[Ints, Ints]:
        """The node that each route leaves, and the one that it reaches."""
        rows, columns = self.routes.ends(routes)
        return rows, self.shape[0] + columns

    @property
    def is_plain(self) -> bool:
        """Whether every route is open and unlimited, so that any scenario with enough supply has a plan."""
        height, width = self.routes.shape
        return self.capacity is None and np.count_nonzero(self.costs < np.inf) == height * width

    def optimum(self, scenario: Scenario) -> Optimum | None:
        """None if the scenario has no plan."""
        problem = CrispTable.of(self.routes, self.costs, *scenario)
        if scenario.supply.sum() < scenario.demand.sum() * (1 - 1e-9):
            return None
        try:
            outcome = table_solver.solve(problem, optimizer="network-simplex")
            plan, prices = outcome.plan, outcome.prices
        except Infeasible:
            return None
        size = float(np.abs(self.costs[plan.routes]) @ plan.amounts)
        return None if plan.unmet.any() else Optimum(problem.cost_of(plan), size, prices)

    def best(self) -> tuple[Scenario, float, bool] | None:
        """The scenario with the least optimum, that optimum, and whether it is proven. None if none has a plan."""
        widest = None if self.capacity is None else self.capacity[1]
        if np.all(self.costs >= 0):
            found = self.optimum(scenario := Scenario(self.supply[1], self.demand[0], widest))
            return found and (scenario, found.cost, found.proven)
        return self._best_of_all_demands(widest)

    def _best_of_all_demands(self, widest: Floats | None) -> tuple[Scenario, float, bool] | None:
        plan = ranged_sums.cheapest(self.routes, self.costs, (0 * self.supply[1], self.supply[1]), self.demand, widest)
        if isinstance(plan, ranged_sums.Short):
            return None
        received = np.bincount(self.routes.ends(plan.routes)[1], plan.amounts, self.routes.shape[1]).astype(float)
        return (
            Scenario(self.supply[1], np.clip(scaling.snapped(received), *self.demand), widest),
            plan.cost,
            plan.proven,
        )

    def crude_bound(self) -> float:
        """All demand on the dearest route, as often as a path can have routes. It takes no solve."""
        return float(self.costs.max(where=self.costs < np.inf, initial=0) * self.demand[1].sum()) * self.longest_path

    @property
    def longest_path(self) -> int:
        return 1

    def dearest_plan(self) -> float:
        """No optimum costs more than the dearest plan of any scenario. The box must hold one."""
        dearest = ranged_sums.cheapest(
            self.routes,
            np.where(self.costs < np.inf, -self.costs, np.inf),
            (np.zeros_like(self.supply[1]), self.supply[1]),
            self.demand,
            None if self.capacity is None else self.capacity[1],
        )
        assert isinstance(dearest, ranged_sums.Cheapest)
        return -dearest.cost

    def obvious_worst(self) -> Scenario | None:
        """The scenario that is the worst provided that it has a plan, if monotony singles one out.

        Less supply or capacity never makes the optimum cheaper. More demand never does if no cost is
        negative; less demand never does if none is positive and every source reaches every destination.
        """
        (least_supply, most_supply), (least_demand, most_demand) = self.supply, self.demand
        capacity = None if self.capacity is None else self.capacity[0]
        if most_supply.sum() <= least_demand.sum() * (1 + scaling.NOISE):
            return Scenario(most_supply, least_demand, capacity)
        if np.all(self.costs >= 0) or np.array_equal(least_demand, most_demand):
            return Scenario(least_supply, most_demand, capacity)
        if self.is_plain and np.all(self.costs <= 0):
            return Scenario(least_supply, least_demand, capacity)
        return None


class Units(NamedTuple):
    """A box on its open routes, in whole units of 1/scale.

    low, high: each node's excess, which is a supply or a negated demand. The last node is a dummy
    destination for unused supply. limits: the capacities' two ends, no greater than all demand.
    """

    box: Box
    scale: float
    routes: Ints
    tails: Ints
    heads: Ints
    low: Ints
    high: Ints
    limits: tuple[Ints, Ints]

    @classmethod
    def of(cls, box: Box) -> Units:
        routes = np.flatnonzero(box.costs < np.inf)
        plenty = scaling.plenty(min(box.supply[1].sum(), box.demand[1].sum()))
        limits = [np.full(len(routes), np.inf) if box.capacity is None else box.capacity[end][routes] for end in (0, 1)]
        figures = [np.minimum(part, plenty) for part in (*box.supply, *box.demand, *limits)]
        total = max(figures[1].sum() + figures[3].sum(), plenty)
        denominator = scaling.common_denominator(np.concatenate(figures))
        if denominator and denominator * total < 2**53:
            scale, wholes = float(denominator), [np.rint(part * denominator) for part in figures]
        else:  # rounding outwards loses no scenario
            scale = 2.0 ** min(scaling.exponent_for(total, 59), 1000)
            wholes = [(np.ceil if end % 2 else np.floor)(part * scale) for end, part in enumerate(figures)]
        least_supply, most_supply, least_demand, most_demand, *ends = (part.astype(np.int64) for part in wholes)
        low = np.concatenate([least_supply, -most_demand, [-most_supply.sum()]])
        high = np.concatenate([most_supply, -least_demand, [0]])
        return cls(box, scale, routes, *box.ends(routes), low, high, (ends[0], ends[1]))

    @property
    def has_transit(self) -> bool:
        """Whether goods can pass through a node."""
        return bool(self.tails.max(initial=0) >= self.box.shape[0])

    def scenario(self, excess: Ints, limits: Ints) -> Scenario:
        box, height = self.box, self.box.shape[0]
        capacity = None
        if box.capacity is not None:
            capacity = box.capacity[0].copy()
            capacity[self.routes] = np.clip(limits / self.scale, *(end[self.routes] for end in box.capacity))
        supply, demand = excess[:height] / self.scale, -excess[height:-1] / self.scale
        return Scenario(np.clip(supply, *box.supply), np.clip(demand, *box.demand) + 0.0, capacity)


def most_valued(values: Floats | Ints, low: Ints, high: Ints) -> Ints:
    """The excesses that sum to zero and that `values` prize most: raise the best-valued first.

    `values` may hold several rows, each answered on its own.
    """
    order = np.argsort(-values, axis=-1, kind="stable")
    widths = (high - low)[order]
    raised = np.empty_like(widths)
    np.put_along_axis(raised, order, np.clip(-low.sum() - (np.cumsum(widths, axis=-1) - widths), 0, widths), -1)
    return low + raised
