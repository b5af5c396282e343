"""An optimum to full precision, from an engine that knows only int64.

Costs are rounded to as many bits as the engine takes. Where that is too coarse, as with 1e32 beside 1e-3, the
exact reduced costs are solved for again on a finer scale. Those beyond a few times nodes × error are clipped,
since no optimal flow can differ from this one on their arcs (Goldberg and Tarjan's arc fixing).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport import scaling
from fuzzytp.transport.tables import TOLERANCE, Prices

#: A reduced cost counts as beyond doubt at this many times nodes × error.
_FIXING_MARGIN = 8
#: The precision follows the flow's mean cost, but stays within this factor of the smallest cost.
_SPREAD = 1e4
_FINEST = 1e-290
#: Costs that are looked at first, to rule out short decimals cheaply.
_SAMPLE = 100


class Rounded(NamedTuple):
    """An optimum at rounded costs: no reduced cost is on the wrong side of zero by more than `error`."""

    units: Ints
    prices: Prices
    error: float


class CostScale(NamedTuple):
    """Costs count in steps of multiplier / scale, and rounding to those moves none by more than `error`."""

    scale: int
    multiplier: int
    error: float
    exact: bool

    @classmethod
    def of(cls, costs: Floats, largest: float, bits: int) -> CostScale:
        """Short decimals are kept exact, so that their potentials come out as short decimals too."""
        decimal = scaling.common_denominator(costs[:_SAMPLE]) and scaling.common_denominator(costs)
        if decimal and decimal * largest < 2**bits:
            return cls(decimal, 1, scaling.NOISE * largest, True)
        exponent = min(scaling.exponent_for(largest, bits), 1000)
        return cls(1 << max(exponent, 0), 1 << max(-exponent, 0), 2.0 ** (-exponent - 1), False)

    def steps(self, values: Floats) -> Ints:
        return np.rint(values * (self.scale / self.multiplier)).astype(np.int64)

    def prices(self, u: Ints, v: Ints) -> Prices:
        prices = Prices(u, v, self.scale)
        return prices if self.multiplier == 1 else Prices(*prices.times(self.multiplier), self.scale)


class Graph(NamedTuple):
    """Arcs whose reduced cost is cost − u[tail] − v[head]."""

    nodes: int
    tails: Ints
    heads: Ints
    costs: Floats
    capacity: Ints


def refine(
    graph: Graph, found: Rounded, solve_at: Callable[[Floats], Rounded], mean_cost: Callable[[Ints], float]
) -> Rounded:
    """Improve `found` until the proof will accept it. `mean_cost` gives the size of a flow's cost per unit."""
    sizes, reach = np.abs(graph.costs), _FIXING_MARGIN * graph.nodes
    smallest = float(sizes.min(where=sizes > 0, initial=np.inf))
    units, prices, error = found
    while error > (precision := _precision(mean_cost(units), smallest)):
        reduced = prices.reduced(graph.tails, graph.heads, graph.costs, precision / 100, within=2 * reach * error)
        error = max(reduced[units > 0].max(initial=0), -reduced[units < graph.capacity].min(initial=0))
        if error <= precision:
            break
        units, correction, rounding = solve_at(np.clip(reduced, -reach * error, reach * error))
        prices, error = prices + correction, 2 * rounding + scaling.NOISE * reach * error
    return Rounded(units, prices, precision)


def _precision(mean: float, smallest: float) -> float:
    """A tenth of what the proof allows."""
    yardstick = 1.0 if smallest == np.inf else min(mean or smallest / _SPREAD, _SPREAD * smallest)
    return max(TOLERANCE / 10 * yardstick, _FINEST)
