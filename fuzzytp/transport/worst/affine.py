"""A tight bound on the worst optimum, from one rule that gives every scenario a plan.

Each uncertain amount is low + width·z, with z from 0 to 1. Let the plan be an affine function of the z, and make its
worst cost least: no scenario's optimum is above that. The dual of this is a linear program in the potentials and
their products with each z and each 1 − z.

The z are then taken in groups, and the plan may follow every product of z within a group. That branches on every
group at once, and each round takes larger groups.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport import scaling
from fuzzytp.transport.worst import feasibility_cuts, interior
from fuzzytp.transport.worst.box import Units, most_valued

_GROUP_SIZES = (2, 4, 6, 8, 10)
#: Corners × nodes², and corners × routes. They keep the memory below a gigabyte.
_MOST_CELLS, _MOST_FLOWS = 25_000_000, 3_000_000
#: The first round has each site's cheapest few routes: the first of these counts that fits.
_ROUTES_PER_SITE = (12, 6, 3)
_MOST_CUTS, _CUTS_A_ROUND, _CORNERS_TRIED = 12, 4, 60
#: A cautious guess at the operations a second, until a step has been timed.
_SPEED = 1e10


class _Posed(NamedTuple):
    """The program counts money in `worth`, and no potential is beyond `reach`. `nodes` are the box's, in its order."""

    program: interior.Program
    worth: float
    reach: float
    nodes: Ints


class AffineBound:
    """Iterate it to work. `bound` holds at every moment.

    It starts from the routes that are cheapest at the potentials `values`. Leaving routes out loses only tightness.
    """

    def __init__(self, units: Units, values: Floats, known_bound: float) -> None:
        self._units, self._costs = units, units.box.costs[units.routes]
        self._unit_cost = float(np.abs(self._costs).max())
        self.bound, self.steps, self._hints, self._operations = known_bound, 0, list[Floats](), 1.0
        self._cuts, self._speed = list[Mask](), _SPEED
        self._limited = units.limits[0] <= min(units.high.clip(0).sum(), -units.low[:-1].clip(None, 0).sum())
        self._chosen, self.is_possible = np.zeros(len(self._costs), bool), False
        if not self._fits(_GROUP_SIZES[0]):
            return
        reduced = self._costs - values[units.tails] + values[units.heads]
        order = np.minimum(_places(units.tails, reduced), _places(units.heads, reduced))
        for count in _ROUTES_PER_SITE:
            self._chosen = order < count
            self.is_possible = self._fits(_GROUP_SIZES[0])
            if self.is_possible:
                break

    def _fits(self, group_size: int) -> bool:
        units = self._units
        nodes = len(units.low) + np.count_nonzero(self._chosen & self._limited)
        corners = math.ceil(np.count_nonzero(units.low < units.high) / group_size + 1e-9) * 2.0**group_size
        corners += corners / 2**group_size * 2 * len(self._cuts)
        self._operations = corners * nodes**3 * (4.0 + len(self._cuts))
        return bool(corners * nodes**2 <= _MOST_CELLS and corners * (self._chosen.sum() + 3 * nodes) <= _MOST_FLOWS)

    @property
    def pace(self) -> float:
        """The seconds that the next step should take."""
        return self._operations / self._speed

    def taken_hints(self) -> list[Floats]:
        """The potentials of the rounds that have ended since the last call. They prize bad scenarios."""
        hints, self._hints = self._hints, []
        return hints

    def __iter__(self) -> Iterator[None]:
        sizes, stalled = list(_GROUP_SIZES), 0
        while sizes and self._fits(sizes[0]):
            posed, before, last = self._posed(sizes[0]), self.bound, None
            yield
            started = time.perf_counter()
            for last in posed.program.iterates():
                self.bound = min(self.bound, _certified(posed, last))
                self.steps += 1
                self._speed = self._operations / (time.perf_counter() - started)
                yield
                started = time.perf_counter()
            if last is None:
                return
            self._hints.append(self._in_the_box(posed, last.whole))
            widened, cut = self._add_routes(posed, last), self._add_cuts(posed, last)
            yield
            stalled = 0 if self.bound < before or cut or widened else stalled + 1
            if stalled > 1 or not (len(last.parts) > 1 or cut or widened):
                return
            sizes = sizes if cut else sizes[1:]

    def _in_the_box(self, posed: _Posed, potentials: Floats) -> Floats:
        """The potentials of the box's nodes, in its own costs. A dummy that was left out is valued highest."""
        values = np.append(potentials[:-1], 0)[posed.nodes] * self._unit_cost
        values = np.append(values, values.max())[: len(self._units.low)]
        return values - values[-1]

    def _add_routes(self, posed: _Posed, at: interior.Iterate) -> bool:
        """Those whose constraints the corners break most."""
        units, left_out = self._units, np.flatnonzero(~self._chosen)
        broken = np.zeros(len(left_out))
        for part in at.parts.reshape(-1, len(at.whole)):
            values = self._in_the_box(posed, part)
            gain = values[units.tails[left_out]] - values[units.heads[left_out]] - self._costs[left_out] * part[-1]
            broken += np.maximum(gain, 0)
        wanted = min(np.count_nonzero(broken > 1e-7 * self._unit_cost), self._chosen.sum() // 2 + 1)
        self._chosen[left_out[np.argsort(-broken)[:wanted]]] = True
        return bool(wanted)

    def _add_cuts(self, posed: _Posed, at: interior.Iterate) -> bool:
        """If the scenarios that the corners prize have no plan, rule out all that fail in the commonest ways."""
        units, known, found = self._units, len(self._cuts), Counter[bytes]()
        for part in () if units.box.is_plain else (at.whole, *at.parts.reshape(-1, len(at.whole))[:_CORNERS_TRIED]):
            excess = most_valued(self._in_the_box(posed, part), units.low, units.high)
            found.update(deficit.tobytes() for deficit in feasibility_cuts.deficit_sets(units, excess))
        for key, _ in found.most_common():
            deficit = np.frombuffer(key, bool)
            entering = deficit[units.heads] & ~deficit[units.tails]
            is_new = not any(np.array_equal(deficit, cut) for cut in self._cuts)
            if is_new and len(self._cuts) < min(known + _CUTS_A_ROUND, _MOST_CUTS) and self._limited[entering].all():
                self._cuts.append(deficit)
                self._chosen |= entering
        return len(self._cuts) > known

    def _posed(self, group_size: int) -> _Posed:
        """A route with a capacity becomes a node that needs just that much: its head makes up what it does not carry.

        The dummy is left out if the worst case can be taken to use all supply. That holds without negative costs,
        since less supply and more demand then never lower the value of optimal potentials.
        """
        units, costs = self._units, self._costs / self._unit_cost
        is_balanced = not self._cuts and costs.min() >= 0 and units.low[:-1].sum() <= 0
        nodes, limited = len(units.low) - is_balanced, np.flatnonzero(self._chosen & self._limited)
        first, size, free = len(limited), len(limited) + nodes, np.flatnonzero(self._chosen & ~self._limited)
        tails, heads, reach = first + units.tails, first + units.heads, _reach(units, costs)
        others, sources = np.arange(size - 1), first + np.arange(0 if is_balanced else units.box.shape[0])
        rows: list[tuple[Any, Any, Any]] = [
            (tails[free], heads[free], costs[free]),
            (tails[limited], np.arange(first), costs[limited]),
            (heads[limited], np.arange(first), 0.0),
            (sources, size - 1, 0.0),
            (others, size - 1, reach),
            (size - 1, others, reach),
            ([size - 1], size - 1, 1.0),
        ]
        cone, numbering = _cone(
            size, *map(np.concatenate, zip(*(np.broadcast_arrays(*row) for row in rows), strict=True))
        )
        base, effects, weights, totals = self._scenarios(nodes, limited)
        base, effects = base[numbering], effects[:, numbering]
        unit = float(np.abs(effects).max(initial=0) or 1)
        order = np.argsort(-np.abs(weights).max(axis=0), kind="stable")
        gains = _at_corners(effects[order] / unit, group_size)
        gains[..., -1] = base[-1] = 0
        weights = _at_corners(weights.T[order] / unit, group_size).transpose(2, 0, 1)
        program = interior.Program(cone, base / unit, gains, weights, totals / unit)
        return _Posed(program, unit / units.scale * self._unit_cost, reach, np.argsort(numbering)[first:])

    def _scenarios(self, nodes: int, limited: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """The nodes' excesses are base + z·effects, for every z with weights·z = totals.

        A capacity stands at its low end, which is its dearest, unless a cut counts on it. A cut's slack has a z too.
        """
        units, first = self._units, len(limited)
        low, high = units.low[:nodes], units.high[:nodes]
        low, high = np.maximum(low, high - high.sum()), np.minimum(high, low - low.sum())
        cuts = np.array(self._cuts, bool).reshape(-1, len(units.low))[:, :nodes]
        enters = cuts[:, units.heads] & ~cuts[:, units.tails]
        least, most = units.limits[0][limited], units.limits[1][limited]
        widths = np.append((most - least) * enters[:, limited].any(axis=0), high - low).astype(float)
        directions = np.eye(first + nodes)
        directions[np.arange(first), np.arange(first)] = -1
        directions[np.arange(first), first + units.heads[limited]] = 1
        base, effects = np.append(least, low) @ directions, (widths[:, None] * directions)[widths > 0]
        members = np.vstack(
            [np.ones(first + nodes), np.hstack([cuts[:, units.tails[limited]] & cuts[:, units.heads[limited]], cuts])]
        )
        weights, totals = members @ effects.T, -members @ base
        slack = np.diag(np.maximum(weights.clip(0).sum(axis=1) - totals, 0))[:, 1:]
        return base, np.vstack([effects, np.zeros((len(cuts), first + nodes))]), np.hstack([weights, -slack]), totals


def _cone(size: int, tails: Ints, heads: Ints, costs: Floats) -> tuple[interior.Cone, Ints]:
    """With the nodes in a new order: first those that only send or those that only receive, whichever are more."""
    inner = np.maximum(tails, heads) < size - 1
    is_leaf = max(
        (~np.isin(np.arange(size), np.append(ends[inner], size - 1)) for ends in (tails, heads)), key=np.count_nonzero
    )
    numbering = np.argsort(~is_leaf, kind="stable")
    number = np.argsort(numbering)
    return interior.Cone(size, int(is_leaf.sum()), number[tails], number[heads], costs), numbering


def _places(sites: Ints, costs: Floats) -> Ints:
    """Each route's place among its site's routes, from the cheapest up."""
    order, places = np.lexsort((costs, sites)), np.empty(len(sites), np.int64)
    places[order] = np.arange(len(sites)) - np.searchsorted(sites[order], sites[order])
    return places


def _reach(units: Units, costs: Floats) -> float:
    """Every scenario with a plan has optimal potentials that differ by less. They are lengths of paths."""
    if units.box.is_plain:
        return float(np.ptp(costs)) + 2
    steps = len(units.low) if units.has_transit else 2 * min(units.box.shape) + 1
    return float(np.sort(np.abs(costs))[-steps:].sum()) + 2


def _at_corners(rows: Floats, group_size: int) -> Floats:
    """The rows in groups, and for each corner of a group the sum of those whose z is 1 there."""
    group_size = min(group_size, max(len(rows), 1))
    padded = np.vstack([rows, np.zeros((-len(rows) % group_size if len(rows) else 1, rows.shape[1]))])
    corners = (np.arange(2**group_size)[:, None] >> np.arange(group_size)) & 1
    return corners @ padded.reshape(-1, group_size, rows.shape[1])


def _certified(posed: _Posed, at: interior.Iterate) -> float:
    """The most that the Lagrangian can be. It holds for any flows that are not negative, however rough they are.

    A real scenario makes each Y a share of y, with the shares of a group adding up to 1.
    """
    program, limits = posed.program, np.append(np.full(len(at.whole) - 1, posed.reach), 0)
    of_whole, of_parts = program.coefficients(at)
    most = of_whole[-1] + np.abs(of_whole) @ limits + (of_parts[..., -1] + np.abs(of_parts) @ limits).max(axis=1).sum()
    equations = np.abs(at.of_equations).sum(axis=1) @ (
        np.abs(program.weights).max(axis=2).sum(axis=1) + np.abs(program.totals)
    )
    terms = 3 * at.flow.sum(axis=2).max(axis=1).sum() + 2 * np.abs(at.of_groups).sum() + equations
    terms += np.abs(program.base).sum() + np.abs(program.gains).max(axis=1).sum()
    rounding = scaling.EPSILON * (len(program.matrix) + len(at.parts) + len(at.whole)) * posed.reach * terms
    return float(most + rounding) * posed.worth
