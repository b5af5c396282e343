"""A proof for tables without capacities: visit every basis that some scenario makes optimal.

Each such basis has potentials, and the scenario that they value most is found by a sort. The greatest of
these values is the worst optimum. The bases' regions tile the box, and neighbouring tiles differ by one dual
pivot, so a breadth-first walk reaches them all. It handles thousands of bases in each array operation.
"""

from __future__ import annotations

from collections.abc import Iterator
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


class _Bases(NamedTuple):
    """values: (bases, nodes), u and −v. ends: (bases, edges, 2), a source and a destination.
    sides: (bases, edges, nodes / 8), bits for the nodes on the source's side of each edge.
    """

    values: Ints
    ends: Wholes
    sides: Wholes

    def take(self, which: slice | Ints | Mask) -> _Bases:
        return _Bases(*(part[which] for part in self))


class Walk:
    """Iterate it to work. When it ends with `complete` set, `bound` holds and `values` prize the worst scenario."""

    def __init__(self, units: Units, start: Floats, ceiling: float) -> None:
        """It begins at the scenario that the potentials `start` value most, and gives up above a known bound."""
        self._ceiling = ceiling + 1e-3 * abs(ceiling)
        self._units, self._start, self._height = units, start, units.box.routes.shape[0]
        box = units.box
        table = box.routes.table(box.costs, np.inf)
        # A closed route gets a cost that no detour exceeds, which leaves every scenario with a plan its optimum.
        # The bound thus holds, but is of use only if no scenario lacks a plan.
        costs = box.costs[units.routes]
        table = np.minimum(table, np.ceil(costs.max() + min(table.shape) * np.ptp(costs)) + 1)
        # Without negative costs some worst scenario is balanced, unless the least supply covers all demand.
        if table.min() < 0 or units.low[:-1].sum() > 0:
            table = np.column_stack([table, np.zeros(self._height)])
        self._nodes = sum(table.shape)
        self._low, self._high = units.low[: self._nodes], units.high[: self._nodes]
        # Random low bits break ties, so that a pivot has one outcome. They are rounded off before valuing.
        scale, largest = scaling.common_denominator(table.ravel()), float(np.abs(table).max())
        self._scale = (
            float(scale) if scale and scale * largest < 2**30 else 2.0 ** min(scaling.exponent_for(largest, 30), 1000)
        )
        wholes = np.rint(table * scale) if scale == self._scale else np.ceil(table * self._scale)
        self._shift = scaling.exponent_for(float(np.abs(wholes).max()), 52)
        random = np.random.default_rng(0)
        noise = random.integers(0, 1 << self._shift - self._nodes.bit_length() - 1, table.shape)
        self._costs = (wholes.astype(np.int64) << self._shift) + noise
        self._salt = random.integers(0, 1 << 62, self._nodes) * 2 + 1
        self.complete, self.bound, self.values = False, -np.inf, np.zeros(len(units.low))

    def __iter__(self) -> Iterator[None]:
        layer = self._first()
        seen = self._keys(layer.values)
        self._value(layer)
        step = max(1, _CHUNK_CELLS // (self._costs.size * 2))
        while len(layer.values):
            if self.bound > self._ceiling:
                return
            found = []
            for start in range(0, len(layer.values), step):
                keys, pivots = self._pivots(layer.take(slice(start, start + step)))
                pivots[:, 0] += start
                order = np.argsort(keys)
                new = order[seen[np.minimum(np.searchsorted(seen, keys[order]), len(seen) - 1)] != keys[order]]
                found.append((keys[new], pivots[new]))
                yield
            keys, first = np.unique(np.concatenate([keys for keys, _ in found]), return_index=True)
            pivots = np.concatenate([pivots for _, pivots in found])[np.sort(first)]
            seen = np.sort(np.concatenate([seen, keys]), kind="stable")
            following, size = [layer.take(slice(0, 0))], 0
            for start in range(0, len(pivots), step):
                following.append(self._reachable(self._pivoted(layer, pivots[start : start + step])))
                self._value(following[-1])
                if (size := size + sum(part.nbytes for part in following[-1])) + seen.nbytes > _MOST_BYTES / 3:
                    return
                yield
            layer = _Bases(*map(np.concatenate, zip(*following, strict=True)))
        self.complete = True

    def _first(self) -> _Bases:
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
        return (values - values[:, :1]) @ self._salt

    def _unpacked(self, sides: Wholes) -> Mask:
        return np.unpackbits(sides, axis=-1, count=self._nodes).view(bool)

    def _pivots(self, bases: _Bases) -> tuple[Ints, Ints]:
        """For each edge that some scenario empties: the next basis's key, and (basis, edge, source, destination)."""
        height, sides = self._height, self._unpacked(bases.sides)
        ranges = np.column_stack([self._low, self._high]).astype(np.float32)
        slack = 1e-5 * np.abs(ranges).sum()
        inside = (sides.reshape(-1, self._nodes).astype(np.float32) @ ranges).reshape(*sides.shape[:2], 2)
        outside = ranges.sum(axis=0) - inside
        basis, edge = np.nonzero((inside[..., 0] <= slack) & (outside[..., 1] >= -slack))
        side = sides[basis, edge]
        # The cheapest cell that crosses the cut the other way enters.
        far = 1 << 61
        values = bases.values[basis]
        rows = np.where(side[:, :height], -far, values[:, :height])
        columns = np.where(side[:, height:], values[:, height:], far)
        reduced = self._costs + columns[:, None, :]
        reduced -= rows[:, :, None]
        reduced = reduced.reshape(len(basis), self._costs.size)
        cell = reduced.argmin(axis=1)
        rise = reduced[np.arange(len(cell)), cell]
        source, destination = np.divmod(cell, self._costs.shape[1])
        pivots = np.column_stack([basis, edge, source, height + destination]).astype(np.int32)
        return self._keys(values - side * rise[:, None])[rise < far // 2], pivots[rise < far // 2]

    def _pivoted(self, layer: _Bases, pivots: Ints) -> _Bases:
        basis, edge, source, destination = pivots.T
        (values, ends, sides), each = layer.take(basis), np.arange(len(basis))
        cut = sides[each, edge]
        side = self._unpacked(cut)
        rise = self._costs[source, destination - self._height] - values[each, source] + values[each, destination]
        # An edge on the new loop keeps its own part of the tree, and sees the other part change sides.
        holds = [sides[each, :, node >> 3] >> (7 - (node & 7))[:, None] & 1 for node in (source, destination)]
        within = np.take_along_axis(side, ends[:, :, 0].astype(np.int64), 1)
        other_part = cut[:, None, :] ^ (within * np.uint8(255))[:, :, None]
        sides ^= other_part * (holds[0] != holds[1])[:, :, None]
        sides[each, edge], ends[each, edge] = ~cut, pivots[:, 2:]
        return _Bases(values - side * rise[:, None], ends, sides)

    def _reachable(self, bases: _Bases) -> _Bases:
        """The bases that some scenario fills without a negative amount, by ranges summed from the leaves up."""
        sides, count = self._unpacked(bases.sides), len(bases.values)
        sizes, root_side = sides.sum(axis=2, dtype=np.int16), sides[:, :, 0]
        order = np.argsort(np.where(root_side, self._nodes - sizes, sizes), axis=1, kind="stable")
        ends = np.take_along_axis(bases.ends, order[:, :, None], 1) + self._nodes * np.arange(count)[:, None, None]
        receives = np.take_along_axis(root_side, order, 1)
        children, parents = (
            np.where(receives, ends[..., 1], ends[..., 0]),
            np.where(receives, ends[..., 0], ends[..., 1]),
        )
        low, high, possible = np.tile(self._low, count), np.tile(self._high, count), np.ones(count, bool)
        for child, parent, is_destination in zip(children.T, parents.T, receives.T, strict=True):
            least, most = low[child], high[child]
            least, most = (
                np.where(is_destination, least, np.maximum(least, 0)),
                np.where(is_destination, np.minimum(most, 0), most),
            )
            possible &= least <= most
            low[parent] += least
            high[parent] += most
        return bases.take(possible & (low[:: self._nodes] <= 0) & (high[:: self._nodes] >= 0))

    def _value(self, bases: _Bases) -> None:
        if not len(bases.values):
            return
        values: Floats = np.rint((bases.values - bases.values[:, -1:]) / 2.0**self._shift)
        worth = (values * most_valued(values, self._low, self._high)).sum(axis=1) / self._scale / self._units.scale
        if worth.max() > self.bound:
            self.bound = float(worth.max())
            best = values[worth.argmax()]
            # A dummy that was left out is valued highest, so that it takes nothing.
            self.values = np.append(best, best.max() + 1)[: len(self.values)]
