"""A fast search for bad scenarios.

A scenario's potentials give a lower bound on every other scenario's optimum, linear in the amounts. So the
scenario that they value most is at least as bad. The search climbs that way, shakes the potentials, and
climbs again.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport import scaling
from fuzzytp.transport.balance import UNLIMITED
from fuzzytp.transport.simplex import lemon, shortest_paths
from fuzzytp.transport.worst.box import Units, most_valued

#: Beyond this, solving afresh on a few routes beats a warm restart on all. The point then has no `flow`.
_MOST_WARM_ROUTES = 100_000


class Point(NamedTuple):
    """A scenario in units, with its optimum and potentials in the search's own scale of costs.

    A node's `value` is the worth of one more unit of excess there. The dummy's is zero.
    """

    cost: float
    excess: Ints
    limits: Ints
    flow: Ints
    values: Floats


class Search:
    def __init__(self, units: Units) -> None:
        self.units, nodes, height = units, len(units.low), units.box.shape[0]
        costs = units.box.costs[units.routes]
        # With hubs, potentials add up along paths, and rounding must not make a loop that gains.
        bits = lemon.cost_bits(nodes) - 2 - units.has_transit * nodes.bit_length()
        self.scale = 2.0 ** min(scaling.exponent_for(np.abs(costs).max(), bits), 1000)
        self._costs = (np.ceil if units.has_transit else np.rint)(costs * self.scale)
        self._sources, self._plain = np.arange(height), units.box.is_plain
        self._unlimited, self._random = np.full(height, UNLIMITED), np.random.default_rng(0)

    @cached_property
    def _arcs(self) -> tuple[Ints, Ints, Ints]:
        """The tails, heads and costs of the routes, then of the arcs from each source to the dummy."""
        units, dummy = self.units, np.full(len(self._sources), len(self.units.low) - 1)
        costs = np.append(self._costs, 0 * dummy).astype(np.int64)
        return np.append(units.tails, self._sources), np.append(units.heads, dummy), costs

    @cached_property
    def _shift(self) -> Ints:
        """Potentials at which no cost is negative."""
        nodes = len(self.units.low)
        if self.units.has_transit:
            return shortest_paths.potentials(nodes, *self._arcs)
        return np.where(np.arange(nodes) < len(self._sources), -int(min(self._costs.min(), 0)), 0)

    @cached_property
    def _network(self) -> lemon.Network:
        tails, heads, costs = self._arcs
        network = lemon.Network(len(self.units.low), tails, heads)
        network.set_arcs(
            costs + self._shift[tails] - self._shift[heads], np.append(self.units.limits[0], self._unlimited)
        )
        return network

    def solve(self, excess: Ints, limits: Ints) -> Point:
        units = self.units
        if len(self._costs) > _MOST_WARM_ROUTES:
            found = units.box.optimum(units.scenario(excess, limits))
            if found and found.prices:
                values = np.concatenate([found.prices.u, -found.prices.v, [found.prices.u.max()]]) * self.scale
                return Point(found.cost * self.scale * units.scale, excess, limits, excess[:0], values - values[-1])
        if units.box.capacity is not None:
            self._network.set_arcs(None, np.append(limits, self._unlimited))
        flow, potentials = self._network.solve(excess)
        values = (potentials[-1] - potentials).astype(float)
        values += self._shift[-1] - self._shift
        flow = flow[: len(self._costs)]
        return Point(float(self._costs @ flow), excess, limits, flow, values)

    def prized(self, values: Floats) -> Point:
        """The scenario with a plan that these potentials value most."""
        units = self.units
        if self._plain:
            return self.solve(most_valued(values, units.low, units.high), units.limits[0])
        # A flow of its own. From a hub, a source sends its least supply free and more at a price, and a
        # route carries its least capacity free and more at a price. A destination starts at the end of its
        # range that the potentials prefer, and pays to leave it.
        hub, height = len(values) - 1, len(self._sources)
        destinations, hubs = np.arange(height, hub), np.full(hub, hub)
        worth, widths = values[height:hub], (units.high - units.low)[:hub]
        crowding = np.maximum(values[units.tails] - values[units.heads] - self._costs, 0)
        arcs = [
            (units.tails, units.heads, 0 * crowding, units.limits[0]),
            (units.tails, units.heads, crowding, units.limits[1] - units.limits[0]),
            (hubs[:height], self._sources, np.zeros(height), units.low[:height]),
            (hubs[:height], self._sources, np.maximum(-values[:height], 0), widths[:height]),
            (
                np.where(worth < 0, hub, destinations),
                np.where(worth < 0, destinations, hub),
                np.abs(worth),
                widths[height:],
            ),
        ]
        tails, heads, costs, capacity = map(np.concatenate, zip(*arcs, strict=True))
        excess = np.zeros(hub + 1, np.int64)
        excess[height:hub] = np.where(worth < 0, units.low[height:hub], units.high[height:hub])
        excess[hub] = -excess.sum()
        costs = np.rint(costs * 2.0 ** scaling.exponent_for(costs.max(), lemon.cost_bits(hub + 1) - 1))
        flow = lemon.min_cost_flow(excess, tails, heads, costs.astype(np.int64), capacity)[0]
        flow = flow[: 2 * len(crowding)].reshape(2, -1).sum(axis=0)
        excess[:] = 0
        np.add.at(excess, units.tails, flow)
        np.subtract.at(excess, units.heads, flow)
        excess[:height] = np.maximum(excess[:height], units.low[:height])
        excess[hub] = -excess.sum()
        return self.solve(excess, np.maximum(flow, units.limits[0]))

    def climb(self, values: Floats) -> Iterator[Point]:
        point = self.prized(values)
        yield point
        while (higher := self.prized(point.values)).cost > point.cost:
            yield (point := higher)

    def __iter__(self) -> Iterator[Point]:
        """The worst scenario so far, after every solve, without end. The same on every run."""
        nodes, random = len(self.units.low), self._random
        values = np.full(nodes, -1.0)  # little supply and much demand
        values[-1], best, current, stale = 0, None, None, 0
        while True:
            for point in self.climb(values):
                if best is None or point.cost > best.cost:
                    best = point
                yield best
            if current is None or point.cost > current.cost or stale > 3 * nodes:
                current, stale = point, 0
            stale += 1
            spread = float(np.median(np.abs(current.values - np.median(current.values)))) or float(
                np.abs(self._costs).mean()
            )
            shaken = random.random(nodes) < (1 if stale > 3 * nodes else random.uniform(0.05, 0.5))
            values = current.values + shaken * random.normal(0, 3 * spread, nodes)
            values -= values[-1]
