"""A proof for any box, by a mixed-integer program that chooses a plan together with potentials that prove it.

    maximise    Σ cost·x
    such that   x is a plan: no source ships more than its highest supply, and each demand lies in its range
                x > 0 only on a `used` route, whose reduced cost, cost − u − v, is at most 0
                a reduced cost is below 0 only on a `full` route, which carries at least its lowest capacity
                u is below 0 only at a `spent` source, which ships at least its lowest supply

These are the conditions of complementary slackness, with a binary for each choice. The scenario is implied: a
supply or a capacity is the least of its range that x fits in.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.outcome import Status
from fuzzytp.transport.program.builder import Program
from fuzzytp.transport.worst.box import Units
from fuzzytp.transport.worst.search import Point

MOST_ROUTES = 5000
#: HiGHS works to tolerances, so its bound means little when costs or amounts differ in size by more than this.
_SPAN = 1e6
#: The program's largest cost and largest demand are scaled to this.
_LARGEST = 100
_OPTIONS = {"mip_rel_gap": 1e-8, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}


class Finding(NamedTuple):
    """No scenario's optimum is above `bound`. `values` are the potentials of the worst one found, if any."""

    status: Status
    bound: float
    values: Floats | None


def suits(units: Units) -> bool:
    figures = units.box.costs[units.routes], np.concatenate([units.low[:-1], units.high[:-1], *units.limits])
    sizes = [np.abs(part[part != 0]) for part in figures]
    return len(units.routes) <= MOST_ROUTES and all(len(part) and part.max() <= _SPAN * part.min() for part in sizes)


def prove(units: Units, start: Point, deadline: float) -> Finding:
    formulation = _Formulation(units)
    formulation.keep_plan_within_ranges()
    formulation.use_only_routes_that_break_even()
    formulation.gain_only_on_full_routes()
    formulation.price_only_spent_sources()
    formulation.start_from(start)
    return formulation.run(deadline)


class _Formulation:
    """Holds the columns, and the figures in the program's own scale. A node's `value` is u, or −v."""

    def __init__(self, units: Units) -> None:
        self._units, self._program, self._height = units, Program(), units.box.shape[0]
        costs = units.box.costs[units.routes]
        self._money = np.abs(costs).max() / _LARGEST
        self._unit = np.abs(units.low[self._height : -1]).max() / _LARGEST or 1.0
        self._costs = costs / self._money
        self._low, self._high = units.low[:-1] / self._unit, units.high[:-1] / self._unit
        self._least_capacity, self._most = units.limits[0] / self._unit, self._most_carried()
        self._floor, self._ceiling = self._range_of_values()
        self._may_fill = np.flatnonzero(self._least_capacity <= self._most)

        program = self._program
        self._x = program.columns(0, self._most, -self._costs)
        self._value = program.columns(self._floor, self._ceiling)
        self._used, self._spent = program.binaries(len(costs)), program.binaries(self._height)
        self._full = program.binaries(len(self._may_fill))
        self._routes, self._sources = np.arange(len(costs)), np.arange(self._height)
        self._u_plus_v = (self._routes, self._value[units.tails], 1.0), (self._routes, self._value[units.heads], -1.0)

    def _most_carried(self) -> Floats:
        """An optimal plan needs no loop, so nothing passes a hub more than once."""
        units, everything = self._units, -self._low[self._height :].sum()
        passes_on = np.isin(np.arange(len(self._low)), units.tails)
        sendable = np.where(units.tails < self._height, self._high[units.tails], everything)
        takeable = np.where(passes_on, everything, -self._low)[units.heads]
        return np.minimum(units.limits[1] / self._unit, np.minimum(sendable, takeable))

    def _range_of_values(self) -> tuple[Floats, Floats]:
        """Potentials are path lengths. In a table, each step from source to source adds at most the range of costs."""
        box, costs = self._units.box, self._costs
        height, width = box.shape
        if self._units.has_transit:
            longest = np.sort(np.abs(costs))[-(height + width) :].sum()
            return np.full(height + width, -longest), np.repeat([0, longest], (height, width))
        reach = np.ptp(costs) * (1 if box.is_plain else min(height - 1, width))
        return np.repeat([-reach, -costs.max() - reach], (height, width)), np.repeat([0, -costs.min()], (height, width))

    def keep_plan_within_ranges(self) -> None:
        units, least_excess = self._units, np.append(np.zeros(self._height), self._low[self._height :])
        leaving, arriving = (units.tails, self._x, 1.0), (units.heads, self._x, -1.0)
        self._program.rows(len(self._high), least_excess, self._high, leaving, arriving)

    def use_only_routes_that_break_even(self) -> None:
        units, routes = self._units, self._routes
        greatest_reduced = self._costs - self._floor[units.tails] + self._ceiling[units.heads]
        self._program.rows(len(routes), -np.inf, 0, (routes, self._x, 1.0), (routes, self._used, -self._most))
        self._program.rows(
            len(routes),
            self._costs - greatest_reduced,
            np.inf,
            *self._u_plus_v,
            (routes, self._used, -greatest_reduced),
        )

    def gain_only_on_full_routes(self) -> None:
        units, routes, each = self._units, self._may_fill, np.arange(len(self._may_fill))
        least_reduced = self._costs - self._ceiling[units.tails] + self._floor[units.heads]
        self._program.rows(
            len(self._routes), -np.inf, self._costs, *self._u_plus_v, (routes, self._full, least_reduced[routes])
        )
        self._program.rows(
            len(routes), 0, np.inf, (each, self._x[routes], 1.0), (each, self._full, -self._least_capacity[routes])
        )

    def price_only_spent_sources(self) -> None:
        height, sources = self._height, self._sources
        from_source = self._units.tails < height
        shipped = self._units.tails[from_source], self._x[from_source], 1.0
        self._program.rows(height, 0, np.inf, shipped, (sources, self._spent, -self._low[:height]))
        self._program.rows(
            height, 0, np.inf, (sources, self._value[:height], 1.0), (sources, self._spent, -self._floor[:height])
        )

    def start_from(self, point: Point) -> None:
        units = self._units
        spent = np.bincount(units.tails, point.flow, len(self._low))[: self._height] >= units.low[: self._height]
        full = (point.flow >= units.limits[0])[self._may_fill]
        self._program.suggest(
            np.concatenate([self._used, self._spent, self._full]), np.concatenate([point.flow > 0, spent, full])
        )

    def run(self, deadline: float) -> Finding:
        result = self._program.run(deadline, _OPTIONS)
        # Before its first node, HiGHS may report the bound of its attempt to complete the suggested start.
        has_bound = result.status == "optimal" or result.nodes > 0
        bound = -result.bound * self._money * self._unit / self._units.scale if has_bound else np.inf
        values = None if result.values is None else np.append(result.values[self._value] * self._money, 0)
        return Finding(result.status, bound, values)
