"""The scenarios of a network with hubs or parallel routes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.routes import Routes
from fuzzytp.transport import network_solver, scaling
from fuzzytp.transport.check import totals
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork, Hubs
from fuzzytp.transport.outcome import Infeasible, Outcome, Unbounded
from fuzzytp.transport.ranged_sums import Bounds
from fuzzytp.transport.tables import Prices
from fuzzytp.transport.worst.box import Box, Optimum, Scenario

#: The most sources × arcs for which the cheapest paths are worked out as a table.
_MOST_PATH_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class NetworkBox(Box):
    """After the sources come the receivers, and then a node for the way out of each hub, which has no demand.

    `costs` and `capacity` have an entry for each route, then for the passage through each hub, and then for the
    free ways from a hub's own supply to its way out and to its own demand.
    """

    network: CrispNetwork
    tails: Ints
    heads: Ints

    @classmethod
    def of(cls, table: Box, hubs: Hubs, hub_limits: Bounds | None) -> NetworkBox:
        """`table` has the figures, with its routes between senders and receivers."""
        routes, (height, _), count = table.routes, table.shape, len(hubs.senders)
        supply = _padded((0 * table.supply[1], table.supply[1]), routes.shape[0])
        demand = _padded(table.demand, routes.shape[1])
        network = CrispNetwork(routes, table.costs, supply, demand, 0 * supply.high, 0 * demand.high, hubs=hubs)
        ways_in, ways_out = height + hubs.receivers, height + routes.shape[1] + np.arange(count)
        way_out = np.arange(routes.shape[0])
        way_out[hubs.senders] = ways_out
        rows, columns = routes.ends(np.arange(routes.size))
        supplies, own = hubs.senders < height, network.serves_itself
        tails = np.concatenate([way_out[rows], ways_in, hubs.senders[supplies], hubs.senders[own]])
        heads = np.concatenate([height + columns, ways_out, ways_out[supplies], ways_in[own]])
        capacity = np.full((2, len(tails)), np.inf)
        capacity[:, : routes.size] = table.capacity or np.inf
        capacity[:, routes.size : routes.size + count] = hub_limits or np.inf
        costs = np.append(table.costs, np.zeros(len(tails) - routes.size))
        demands = _padded(table.demand, routes.shape[1] + count)
        return cls(routes, costs, table.supply, demands, (capacity[0], capacity[1]), network, tails, heads)

    def ends(self, routes: Ints) -> tuple[Ints, Ints]:
        return self.tails[routes], self.heads[routes]

    @property
    def is_plain(self) -> bool:
        return False

    @property
    def longest_path(self) -> int:
        return len(self.network.hubs.limits) + 1

    def simplest(self, destinations: int) -> Box:
        """Without any limit, goods take the cheapest path, so the box is a table. No loop may gain."""
        assert self.capacity is not None
        arcs, sources = np.flatnonzero(self.costs < np.inf), self.shape[0]
        if np.isfinite(self.capacity[0]).any() or not 0 < sources * len(arcs) <= _MOST_PATH_CELLS:
            return self
        arcs = arcs[np.argsort(self.heads[arcs], kind="stable")]
        heads, starts = np.unique(self.heads[arcs], return_index=True)
        distance = np.where(np.eye(sources, sum(self.shape)), 0, np.inf)
        for _ in range(sum(self.shape)):  # Bellman and Ford, from every source at once
            offers = np.minimum.reduceat(distance[:, self.tails[arcs]] + self.costs[arcs], starts, axis=1)
            if np.all(offers >= distance[:, heads]):
                break
            distance[:, heads] = np.minimum(distance[:, heads], offers)
        demand = self.demand[0][:destinations], self.demand[1][:destinations]
        costs = distance[:, sources : sources + destinations].ravel()
        return Box(Routes((sources, destinations)), costs, self.supply, demand, None)

    def _solved(self, costs: Floats, supply: Floats, demand: Bounds, capacity: Floats | None) -> Outcome | None:
        assert capacity is not None
        network, (senders, receivers), routes = self.network, self.routes.shape, self.routes.size
        network = replace(
            network,
            costs=costs[:routes],
            supply=_padded((0 * supply, supply), senders),
            demand=Limits(demand[0][:receivers], demand[1][:receivers]),
            capacity=capacity[:routes],
            hubs=network.hubs._replace(limits=capacity[routes : routes + len(network.hubs.limits)]),
        )
        try:
            return network_solver.solve(network)
        except Infeasible:
            return None

    def optimum(self, scenario: Scenario) -> Optimum | None:
        found = self._solved(self.costs, scenario.supply, (scenario.demand, scenario.demand), scenario.capacity)
        if found is None:
            return None
        prices = None
        if found.prices:
            u, v = found.prices.u, found.prices.v
            prices = Prices.near(np.minimum(u[: self.shape[0]], 0), np.append(v, -u[self.network.hubs.senders]))
        return Optimum(found.cost, float(np.abs(self.costs[found.plan.routes]) @ found.plan.amounts), prices)

    def _best_of_all_demands(self, widest: Floats | None) -> tuple[Scenario, float, bool] | None:
        if (found := self._solved(self.costs, self.supply[1], self.demand, widest)) is None:
            return None
        served = totals.Totals.of(self.network, found.plan.routes, found.plan.amounts).served
        served = np.append(scaling.snapped(served), np.zeros(self.shape[1] - len(served)))
        return Scenario(self.supply[1], np.clip(served, *self.demand), widest), found.cost, found.proof is not None

    def dearest_plan(self) -> float:
        """An optimal plan needs no loop, so no route carries more than all demand."""
        assert self.capacity is not None
        capacity = np.minimum(self.capacity[1], self.demand[1].sum())
        dearest = self._solved(
            np.where(self.costs < np.inf, -self.costs, np.inf), self.supply[1], self.demand, capacity
        )
        assert dearest is not None
        return -dearest.cost

    def gaining_loop(self) -> list[int]:
        """Routes that form a loop whose costs add up to less than nothing, if there are any."""
        if not np.any(self.costs < 0):
            return []
        nothing = np.zeros(self.shape[1])
        try:
            self._solved(self.costs, 0 * self.supply[1], (nothing, nothing), np.full(len(self.costs), np.inf))
        except Unbounded as unbounded:
            return unbounded.legs
        return []


def _padded(bounds: Bounds, size: int) -> Limits:
    return Limits(*(np.append(end, np.zeros(size - len(end))) for end in bounds))
