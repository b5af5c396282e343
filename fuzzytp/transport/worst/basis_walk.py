"""A proof for tables without capacities: visit every basis that some scenario makes optimal.

Each such basis has potentials, and the scenario that they value most is found by a sort. The greatest of
these values is the worst optimum. The bases' regions tile the box, and neighbouring tiles differ by one dual
pivot, so a breadth-first walk reaches them all. It handles thousands of bases in each array operation.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, Wholes
from fuzzytp.routes import Routes
from fuzzytp.transport import forest, scaling
from fuzzytp.transport.balance import Balanced
from fuzzytp.transport.tables import CrispTable
from fuzzytp.transport.textbook import pivoting, starts
from fuzzytp.transport.textbook.tableau import Tableau
from fuzzytp.transport.worst.box import Units, most_valued

MOST_NODES = 400
_MOST_BYTES = 1 << 30
_CHUNK_CELLS = 1 << 18
#: A cost's own value takes up to this many bits, and the random bits below it fill up to a float's 52.
_COST_BITS, _ALL_BITS = 30, 52
#: Stands for an infinite potential, without overflowing a sum of two.
_FAR = 1 << 61
#: Sums taken in float32 may be off by this share of all amounts.
_FLOAT32_SLACK = 1e-5
#: The walk gives up when its value exceeds a known bound by this share.
_OVERSHOOT = 1e-3


class _Bases(NamedTuple):
    """values: (bases, nodes), u and −v. ends: (bases, edges, 2), a source and a destination.
    sides: (bases, edges, nodes / 8), bits for the nodes on the source's side of each edge.
    """

    values: Ints
    ends: Wholes
    sides: Wholes

    def take(self, which: slice | Ints | Mask) -> _Bases:
        return _Bases(*(part[which] for part in self))


def _full_table(units: Units) -> Floats:
    """The costs with every route open, and a dummy's column where some worst scenario may need one."""
    box = units.box
    table, costs = box.routes.table(box.costs, np.inf), box.costs[units.routes]
    # A closed route gets a cost that no detour exceeds, which leaves every scenario with a plan its optimum.
    # The bound thus holds, but is of use only if no scenario lacks a plan.
    table = np.minimum(table, np.ceil(costs.max() + min(table.shape) * np.ptp(costs)) + 1)
    # Without negative costs some worst scenario is balanced, unless the least supply covers all demand.
    needs_dummy = table.min() < 0 or units.low[:-1].sum() > 0
    return np.column_stack([table, np.zeros(len(table))]) if needs_dummy else table


def _rounded_up(table: Floats) -> tuple[Floats, float]:
    """Whole costs and their scale: exact for short decimals, and otherwise too high, which keeps the bound valid."""
    decimal, largest = scaling.common_denominator(table.ravel()), float(np.abs(table).max())
    if decimal and decimal * largest < 2**_COST_BITS:
        return np.rint(table * decimal), float(decimal)
    scale = 2.0 ** min(scaling.exponent_for(largest, _COST_BITS), 1000)
    return np.ceil(table * scale), scale


class Walk:
    """Iterate it to work. When it ends with `complete` set, `bound` holds and `values` prize the worst scenario."""

    def __init__(self, units: Units, start: Floats, ceiling: float) -> None:
        """It begins at the scenario that the potentials `start` value most, and gives up above a known bound."""
        self._ceiling = ceiling + _OVERSHOOT * abs(ceiling)
        self._units, self._start, self._height = units, start, units.box.routes.shape[0]
        table = _full_table(units)
        self._nodes = sum(table.shape)
        self._low, self._high = units.low[: self._nodes], units.high[: self._nodes]
        random = np.random.default_rng(0)
        wholes, self._scale = _rounded_up(table)
        # Random low bits break ties, so that a pivot has one outcome. They are rounded off before valuing.
        self._shift = scaling.exponent_for(float(np.abs(wholes).max()), _ALL_BITS)
        tie_bits = self._shift - self._nodes.bit_length() - 1
        self._costs = (wholes.astype(np.int64) << self._shift) + random.integers(0, 1 << tie_bits, table.shape)
        self._salt = random.integers(0, 1 << 62, self._nodes) * 2 + 1
        self._chunk = max(1, _CHUNK_CELLS // (self._costs.size * 2))
        self.complete, self.bound, self.values = False, -np.inf, np.zeros(len(units.low))

    def __iter__(self) -> Iterator[None]:
        first = self._first()
        self._seen = self._keys(first.values)
        self._value(first)
        layer: _Bases | None = first
        while layer is not None and len(layer.values) and self.bound <= self._ceiling:
            pivots = yield from self._pivots_to_unseen(layer)
            layer = yield from self._next_layer(layer, pivots)
        self.complete = layer is not None and not len(layer.values)

    def _pivots_to_unseen(self, layer: _Bases) -> Generator[None, None, Ints]:
        """One pivot to each neighbour of the layer that has not been seen. They count as seen from now on."""
        found_keys, found_pivots, seen = [], [], self._seen
        for start in range(0, len(layer.values), self._chunk):
            keys, pivots = self._pivots(layer.take(slice(start, start + self._chunk)))
            pivots[:, 0] += start
            order = np.argsort(keys)  # searching in order is faster
            nearest = np.minimum(np.searchsorted(seen, keys[order]), len(seen) - 1)
            unseen = order[seen[nearest] != keys[order]]
            found_keys.append(keys[unseen])
            found_pivots.append(pivots[unseen])
            yield
        keys, first = np.unique(np.concatenate(found_keys), return_index=True)
        self._seen = np.sort(np.concatenate([seen, keys]), kind="stable")
        return np.concatenate(found_pivots)[np.sort(first)]

    def _next_layer(self, layer: _Bases, pivots: Ints) -> Generator[None, None, _Bases | None]:
        """The bases that the pivots lead to and some scenario reaches, valued. None if memory runs out."""
        parts, size = [layer.take(slice(0, 0))], self._seen.nbytes
        for start in range(0, len(pivots), self._chunk):
            bases = self._reachable(self._pivoted(layer, pivots[start : start + self._chunk]))
            self._value(bases)
            parts.append(bases)
            size += sum(array.nbytes for array in bases)
            if size > _MOST_BYTES / 3:  # joining the parts copies them, beside the last layer
                return None
            yield
        return _Bases(*map(np.concatenate, zip(*parts, strict=True)))

    def _first(self) -> _Bases:
        """The optimal basis of the starting scenario."""
        height, nodes = self._height, self._nodes
        excess = most_valued(self._start[:nodes], self._low, self._high)
        supply, demand = excess[:height], -excess[height:]
        problem = CrispTable.of(
            Routes(self._costs.shape), self._costs.ravel().astype(float), supply.astype(float), demand.astype(float)
        )
        tableau = Tableau(Balanced(problem, supply, demand, None, 1.0, True, None), None)
        cells = pivoting.improve(tableau, starts.build(tableau, starts.METHODS["vogel"])[0], False)[0]
        ends = np.array(list(cells)) + np.array([0, height])
        links = forest.walk(nodes, ends[:, 0].tolist(), ends[:, 1].tolist(), [0])[1:]
        values, below = np.zeros(nodes, np.int64), np.eye(nodes, dtype=bool)
        sides = np.zeros((nodes - 1, nodes), bool)
        for node, parent, edge in links:
            cost = self._costs[ends[edge, 0], ends[edge, 1] - height]
            values[node] = values[parent] + (cost if node < height else -cost)
        for node, parent, edge in reversed(links):
            below[parent] |= below[node]
            sides[edge] = below[node] if node < height else ~below[node]
        return _Bases(values[None], ends[None].astype(np.int16), np.packbits(sides, axis=-1)[None])

    def _keys(self, values: Ints) -> Ints:
        """A hash of each basis's potentials, which identify it up to a constant."""
        return (values - values[:, :1]) @ self._salt

    def _unpacked(self, sides: Wholes) -> Mask:
        return np.unpackbits(sides, axis=-1, count=self._nodes).view(bool)

    def _pivots(self, bases: _Bases) -> tuple[Ints, Wholes]:
        """For each edge that some scenario empties: the next basis's key, and (basis, edge, source, destination)."""
        sides = self._unpacked(bases.sides)
        basis, edge = np.nonzero(self._can_empty(sides))
        side, values = sides[basis, edge], bases.values[basis]
        source, destination, rise = self._entering(side, values)
        exists = rise < _FAR // 2
        pivots = np.column_stack([basis, edge, source, destination]).astype(np.int32)
        return self._keys(values - side * rise[:, None])[exists], pivots[exists]

    def _can_empty(self, sides: Mask) -> Mask:
        """An edge carries the excess of its source's side, which is also what the other side lacks."""
        ranges = np.column_stack([self._low, self._high]).astype(np.float32)
        slack = _FLOAT32_SLACK * np.abs(ranges).sum()
        inside = (sides.reshape(-1, self._nodes).astype(np.float32) @ ranges).reshape(*sides.shape[:2], 2)
        outside = ranges.sum(axis=0) - inside
        return (inside[..., 0] <= slack) & (outside[..., 1] >= -slack)

    def _entering(self, side: Mask, values: Ints) -> tuple[Ints, Ints, Ints]:
        """The cheapest cell that crosses each cut the other way: its two nodes, and its reduced cost."""
        height = self._height
        rows = np.where(side[:, :height], -_FAR, values[:, :height])
        columns = np.where(side[:, height:], values[:, height:], _FAR)
        reduced = self._costs + columns[:, None, :]
        reduced -= rows[:, :, None]
        reduced = reduced.reshape(len(side), self._costs.size)
        cell = reduced.argmin(axis=1)
        source, column = np.divmod(cell, self._costs.shape[1])
        return source, height + column, reduced[np.arange(len(cell)), cell]

    def _pivoted(self, layer: _Bases, pivots: Ints) -> _Bases:
        """The bases after the pivots: the entering cell takes the leaving edge's place."""
        basis, edge, source, destination = pivots.T
        (values, ends, sides), each = layer.take(basis), np.arange(len(basis))
        cut = sides[each, edge]
        side = self._unpacked(cut)
        rise = self._costs[source, destination - self._height] - values[each, source] + values[each, destination]
        # An edge on the new loop keeps its own part of the tree, and sees the other part change sides.
        on_loop = _holds(sides, source) != _holds(sides, destination)
        within_cut = np.take_along_axis(side, ends[:, :, 0].astype(np.int64), 1)
        other_part = cut[:, None, :] ^ (within_cut * np.uint8(0xFF))[:, :, None]
        sides ^= other_part * on_loop[:, :, None]
        sides[each, edge], ends[each, edge] = ~cut, pivots[:, 2:]
        return _Bases(values - side * rise[:, None], ends, sides)

    def _reachable(self, bases: _Bases) -> _Bases:
        """The bases that some scenario fills without a negative amount, by ranges summed from the leaves up."""
        count = len(bases.values)
        low, high, possible = np.tile(self._low, count), np.tile(self._high, count), np.ones(count, bool)
        for child, parent, receives in self._edges_from_the_leaves(bases):
            least = np.where(receives, low[child], np.maximum(low[child], 0))
            most = np.where(receives, np.minimum(high[child], 0), high[child])
            possible &= least <= most
            low[parent] += least
            high[parent] += most
        roots = slice(None, None, self._nodes)
        return bases.take(possible & (low[roots] <= 0) & (high[roots] >= 0))

    def _edges_from_the_leaves(self, bases: _Bases) -> Iterator[tuple[Ints, Ints, Mask]]:
        """An edge of every basis at a time: the child, its parent, and whether the child is the destination.

        Each tree hangs from its node 0, and the nodes of all bases are numbered in one run.
        """
        sides = self._unpacked(bases.sides)
        sizes, holds_root = sides.sum(axis=2, dtype=np.int16), sides[:, :, 0]
        order = np.argsort(np.where(holds_root, self._nodes - sizes, sizes), axis=1, kind="stable")
        first_node = self._nodes * np.arange(len(sides))
        sources, destinations = (np.take_along_axis(bases.ends, order[:, :, None], 1) + first_node[:, None, None]).T
        receives = np.take_along_axis(holds_root, order, 1).T
        children, parents = np.where(receives, destinations, sources), np.where(receives, sources, destinations)
        return zip(children, parents, receives, strict=True)

    def _value(self, bases: _Bases) -> None:
        """Keep the greatest worth that any of the bases gives to any scenario."""
        if not len(bases.values):
            return
        values: Floats = np.rint((bases.values - bases.values[:, -1:]) / 2.0**self._shift)
        worth = (values * most_valued(values, self._low, self._high)).sum(axis=1) / self._scale / self._units.scale
        if worth.max() > self.bound:
            self.bound = float(worth.max())
            best = values[worth.argmax()]
            # A dummy that was left out is valued highest, so that it takes nothing.
            self.values = np.append(best, best.max() + 1)[: len(self.values)]


def _holds(sides: Wholes, nodes: Ints) -> Wholes:
    """For each edge of each basis, 1 if that basis's node is on the source's side."""
    byte, bit = np.divmod(nodes, 8)
    return (sides[np.arange(len(nodes)), :, byte] >> (7 - bit)[:, None]) & 1
