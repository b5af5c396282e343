"""The cheapest flow in a circulation without shared limits, in whole numbers and to full precision."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport import scaling
from fuzzytp.transport.balance import UNLIMITED
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.simplex import lemon, shortest_paths
from fuzzytp.transport.simplex.refinement import CostScale, Graph, Rounded, refine
from fuzzytp.transport.tables import NoFlow, Prices

#: A high end this many times above all that can be shipped stands for "unlimited".
_PLENTY = 1000
#: Leaves the rounding of a cost well above the noise in its float.
_MOST_COST_BITS = 46


class Units(NamedTuple):
    """Limits in whole units of 1/scale, counted from each arc's low end, which leaves the nodes an `excess`."""

    scale: float
    exact: bool
    low: Ints
    room: Ints
    excess: Ints

    @classmethod
    def of(cls, graph: Circulation, limits: Limits, *, forgiving: bool = False) -> Units:
        """If `forgiving`, limits that cannot be held exactly are widened by their floating-point noise."""
        finite = limits.high < np.inf
        low, high = limits.low, limits.high[finite]
        total, decimal = float(low.sum() + high.sum()), scaling.common_denominator(np.append(low[low > 0], high))
        exact = decimal is not None and decimal * total < 2**59 and decimal * high.max(initial=0) < 2**53
        scale = float(decimal) if decimal and exact else 2.0 ** min(scaling.exponent_for(total, 59), 1000)
        if forgiving and not exact:
            low, high = np.floor(low * scale * (1 - scaling.NOISE)), np.ceil(high * scale * (1 + scaling.NOISE))
        else:
            low, high = np.rint(low * scale), np.rint(high * scale)
        lows, room, excess = low.astype(np.int64), np.full(len(low), UNLIMITED), np.zeros(graph.nodes, np.int64)
        room[finite] = np.maximum(high.astype(np.int64) - lows[finite], 0)
        forced = np.flatnonzero(lows)
        np.add.at(excess, graph.heads[forced], lows[forced])
        np.subtract.at(excess, graph.tails[forced], lows[forced])
        return cls(scale, exact, lows, room, excess)


def cheapest(graph: Circulation, outlets: int) -> tuple[Floats, Prices]:
    """The flow on each arc, and potentials for the first `outlets` nodes and for the inlets.

    Raises NoFlow if there is no flow, and NegativeCycle if there is no least cost.
    """
    low, high = graph.limits
    usual = without_plenty(graph)
    if np.any(usual.high > high):
        with contextlib.suppress(shortest_paths.NegativeCycle):
            flows, prices = _cheapest_within(graph, usual, outlets)
            if np.all(flows <= high * (1 + scaling.NOISE)):
                return flows, prices
    return _cheapest_within(graph, Limits(low, high), outlets)


def without_plenty(graph: Circulation) -> Limits:
    """A supply of 1e30 must not use up the bits, so the limits that are far out of reach are lifted."""
    (low, high), (supply, demand) = graph.limits, graph.blocks[-2:]
    shipped = min(supply.limits.high.sum(), demand.limits.high.sum())
    reach = low.sum() + (shipped if shipped < _PLENTY**2 * (low.sum() or np.inf) else 0)
    return Limits(low, np.where((high > _PLENTY * reach) & (reach > 0), np.inf, high))


def _cheapest_within(graph: Circulation, limits: Limits, outlets: int) -> tuple[Floats, Prices]:
    try:
        units = Units.of(graph, limits)
        found = _Solver(graph, units).run()
    except NoFlow:
        if units.exact:
            raise
        units = Units.of(graph, limits, forgiving=True)
        found = _Solver(graph, units).run()
    flows = (units.low + found.units) / units.scale
    if not units.exact:
        flows = np.where(_is_dust(flows, limits), 0, np.clip(flows, *limits))
        flows = np.where((found.units == units.room) & (units.room > 0), limits.high, flows)
    root, prices = found.prices.destinations[-1], found.prices
    return flows, Prices(prices.sources[:outlets] + root, prices.destinations[outlets:-1] - root, prices.scale)


def _is_dust(flows: Floats, limits: Limits) -> Mask:
    """Flows that only carry the noise by which sums of floats differ."""
    ends = np.concatenate(limits)
    smallest = ends.min(where=ends > 0, initial=np.inf)
    return flows <= min(4 * scaling.NOISE * flows.sum(), 1e-10 * smallest)


class _Solver:
    """Works on the arcs that have room. Its prices hold each node's potential twice: as v, and negated as u."""

    def __init__(self, graph: Circulation, units: Units) -> None:
        self._arcs, self._units = np.flatnonzero(units.room), units
        arcs = self._arcs
        self._graph = Graph(graph.nodes, graph.tails[arcs], graph.heads[arcs], graph.costs[arcs], units.room[arcs])
        self._legs = int(np.searchsorted(self._arcs, len(graph.legs)))
        self._unlimited = np.flatnonzero(self._graph.capacity == UNLIMITED)

    def run(self) -> Rounded:
        found = refine(self._graph, self._solve_at(self._graph.costs), self._solve_at, self._mean_cost)
        units = np.zeros(len(self._units.room), np.int64)
        units[self._arcs] = found.units
        return found._replace(units=units)

    def _mean_cost(self, units: Ints) -> float:
        shipped = units[: self._legs].astype(float)
        return float(np.abs(self._graph.costs[: self._legs]) @ shipped / shipped.sum()) if shipped.any() else 0.0

    def _solve_at(self, costs: Floats) -> Rounded:
        """Negative costs are shifted away where an arc is unlimited. Other such arcs start full, and run backwards."""
        (nodes, tails, heads, _, room), unlimited = self._graph, self._unlimited
        shifts = bool(np.any(costs[unlimited] < 0))
        bits = min(lemon.cost_bits(nodes) - 1 - shifts * (nodes.bit_length() + 1), _MOST_COST_BITS)
        scale = CostScale.of(costs, float(np.abs(costs).max(initial=0)), bits)
        steps, error, shift = scale.steps(costs), scale.error, np.zeros(nodes, np.int64)
        if shifts:
            if not scale.exact:  # rounding must not make a loop that costs nothing into one that gains
                steps[unlimited] += 1
                error *= 3
            try:
                shift = shortest_paths.potentials(nodes, tails[unlimited], heads[unlimited], steps[unlimited])
            except shortest_paths.NegativeCycle as cycle:
                raise shortest_paths.NegativeCycle(self._arcs[unlimited[cycle.arcs]].tolist()) from None
            steps += shift[tails] - shift[heads]
        full, excess = steps < 0, self._units.excess.copy()
        np.add.at(excess, heads[full], room[full])
        np.subtract.at(excess, tails[full], room[full])
        moved, potentials = lemon.min_cost_flow(
            excess, np.where(full, heads, tails), np.where(full, tails, heads), np.abs(steps), room
        )
        potentials = potentials + shift
        return Rounded(np.where(full, room - moved, moved), scale.prices(-potentials, potentials), error)
