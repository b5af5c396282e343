"""The Lagrangian relaxation of a network with sites to open.

Demands, balances at hubs and side constraints get prices. What is left is a continuous knapsack for each site, over
its legs that gain at those prices, and the choice among the sites.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Mask, sums
from fuzzytp.transport.check.covers import Forgone
from fuzzytp.transport.check.site_bound import Fixing, Multipliers, SiteBound
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.location import knapsack
from fuzzytp.transport.location.bins import Arcs, Bins

#: Up to so many legs are all looked at in each step.
_FEW_LEGS = 4000
#: Beyond so many, only about so many a node are kept in view.
_MANY_LEGS, _FOCUS = 300_000, 30


class Point(NamedTuple):
    """The relaxation's optimum at some prices: its value, a subgradient, the open sites and each bin's toll."""

    prices: Floats
    value: float
    slope: Floats
    is_open: Mask
    tolls: Floats


class Relaxation:
    """`unit` is the size of a price. Each has its `range`, and the usual amount in its row is among the `sizes`."""

    def __init__(self, bound: SiteBound, unit: float) -> None:
        self._bound, self._bins, self.unit, self.sizes = bound, Bins(bound), unit, _sizes(bound)
        graph, counts, others = bound.graph, bound.network.counts, self._bins.others
        self._demands = np.flatnonzero(others.heads == graph.nodes - 1)
        self._served = Limits(self._bins.lows, others.most).take(self._demands)
        self._rows = Limits.joined([graph.side.limits, counts.limits])
        has_floor = np.append(graph.side.has_negative, counts.has_negative) | (self._rows.low > 0)
        self.range = Limits(
            np.append(np.full(graph.nodes, -np.inf), np.where(self._rows.high < np.inf, -np.inf, 0)),
            np.append(np.full(graph.nodes, np.inf), np.where(has_floor & (self._rows.low > -np.inf), np.inf, 0)),
        )
        self._legs, self._margin, self._age = self._bins.legs, 0.0, 0
        self.restrict(bound.root)

    def prices_of(self, found: Multipliers) -> Floats:
        return np.clip(np.concatenate(found) * self._bins.is_priced, *self.range)

    def multipliers(self, point: Point) -> Multipliers:
        return self._bins.multipliers(point.prices, point.tolls)

    def focus(self, prices: Floats) -> None:
        """Of very many legs, heed only those that come nearest to gaining at these prices. The check heeds all."""
        legs = self._bins.legs
        if len(legs.costs) > _MANY_LEGS:
            reduced, stride = legs.reduced(prices), 1 + 2 * (len(legs.costs) // 100_000)
            sample = reduced[::stride]
            count = max(_FOCUS * self._bound.graph.nodes // stride, 2 * int(np.count_nonzero(sample < 0)))
            self._legs = legs.where(reduced <= np.partition(sample, count)[count]) if count < len(sample) / 2 else legs
            self.restrict(self._fixing)

    def restrict(self, fixing: Fixing) -> None:
        self._fixing, self._free, legs = fixing, fixing.free, self._legs
        self._allowed = legs if fixing.may.all() else legs.where(fixing.may[self._bins.sites][legs.groups])
        self._core, self._centre = self._allowed, np.zeros(0)

    def _near(self, prices: Floats) -> Arcs:
        """Legs that hold all those in use. They are picked with a margin, and again when the prices have used it up.

        The margin follows the balance between the work of a step and that of picking.
        """
        legs, nodes, side = self._allowed, self._bound.graph.nodes, self._bound.graph.side
        if len(legs.costs) <= _FEW_LEGS:
            return legs
        self._age += 1
        if len(self._centre):
            moved = prices - self._centre
            drift = float(moved[:nodes].max() - moved[self._bins.starts].min())
            drift += float(np.abs(moved[nodes:][: len(side)]) @ side.sizes[1])
            balance = len(legs.costs) / (len(self._core.costs) or 1)
            if drift <= self._margin and self._age < 4 * balance:
                return self._core
            self._margin = max(self._margin * 1.5, drift) if self._age < 0.7 * balance else self._margin / 1.5
        tolls = self._bins.filled(self._core, prices).tolls  # with fewer legs, no toll is higher
        self._core = legs.where(legs.reduced(prices) + tolls.take(legs.groups) <= self._margin)
        self._centre, self._age = prices, 0
        return self._core

    def at(self, prices: Floats) -> Point:
        bound, legs, others, size = self._bound, self._near(prices), self._bins.others, len(prices)
        gaining, bins, reduced, amounts, tolls = self._bins.filled(legs, prices)
        slopes, (rows, sites, coefficients) = others.reduced(prices), bound.network.counts.openings
        moved, rows = np.where(slopes < 0, others.most, self._bins.lows), size - len(bound.network.counts) + rows
        values = sums(self._bins.sites, sums(bins, reduced * amounts, len(tolls)), bound.nobody + 1)
        values += sums(others.groups, slopes * moved, bound.nobody + 1)
        values[:-1] += bound.opening - sums(sites, prices[rows] * coefficients, bound.nobody)
        is_open = np.append(self._fixing.must | (self._free & (values[:-1] < 0)), True)
        value = bound.idle_cost + self._cover(values, is_open, slopes, moved)
        amounts *= is_open[self._bins.sites].take(bins)
        moved *= is_open[others.groups]
        slope = sums(legs.tails.take(gaining), amounts, size) - sums(legs.heads.take(gaining), amounts, size)
        slope += sums(others.tails, moved, size) - sums(others.heads, moved, size)
        if count := len(self._rows.low):
            found = sums(rows, coefficients * is_open[sites], size)
            for arcs, flows in ((legs, sums(gaining, amounts, len(legs.costs))), (others, moved)):
                found += sums(arcs.terms.rows, arcs.terms.coefficients * flows[arcs.terms.columns], size)
            duals, found, (low, high) = prices[-count:], found[-count:], self._rows
            ends = np.where(duals > 0, low, np.where(duals < 0, high, np.clip(found, low, high)))
            slope[-count:], value = ends - found, value + float(duals @ ends)
        return Point(prices, value + float(values[is_open].sum()), slope * self._bins.is_priced, is_open[:-1], tolls)

    def _cover(self, values: Floats, is_open: Mask, slopes: Floats, moved: Floats) -> float:
        """Open more sites, or serve less, until each stage can carry what is served. Gives what serving less loses."""
        covers, total = self._bound.covers, 0.0
        forgone = Forgone.of(self._served, slopes[self._demands], len(covers))
        for cover in covers:
            capacity = knapsack.open_enough(cover, values, is_open, self._free, forgone)
            if capacity < forgone.wanted:
                total += float(forgone.loss(np.array(capacity)))
                cut = np.diff(np.minimum(forgone.amounts, forgone.wanted - capacity))
                moved[self._demands[forgone.inlets]] -= cut / len(covers)
        return total


def _sizes(bound: SiteBound) -> Floats:
    """A row's size times a price per unit of goods is in the row's own units, so that one stride suits all."""
    graph, counts, served = bound.graph, bound.network.counts, float(bound.served.high.sum()) or 1.0
    at_nodes, inner, (rows, arcs, coefficients) = np.zeros(graph.nodes), slice(graph.inner), graph.side.flows
    for ends in (graph.tails, graph.heads):
        np.maximum.at(at_nodes, ends[inner], bound.limits.high[inner])
    weights, high = graph.side.sizes[1], graph.side.limits.high
    reach = np.minimum(sums(rows, np.abs(coefficients) * bound.limits.high[arcs], len(high)), weights * served / 4)
    counted = np.clip(np.sqrt(np.bincount(counts.openings.rows, minlength=len(counts))), *counts.limits)
    of_rows = weights * np.minimum(reach, np.where(high > 0, high, np.inf)), np.maximum(counted, 1) ** 2 / served
    found = np.concatenate([at_nodes, *of_rows])
    return np.where(found > 0, found, served)
