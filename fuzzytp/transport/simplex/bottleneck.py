"""Whether the open routes can carry everything and, if not, where they fall short."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Ints, Mask
from fuzzytp.transport import scaling
from fuzzytp.transport.balance import UNLIMITED, Balanced
from fuzzytp.transport.outcome import Conflict, Infeasible, limits_at
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.tables import Plan


class MostShipped(NamedTuple):
    """A maximum flow on some real cells, with the sites on the stuck side of its minimum cut."""

    balanced: Balanced
    rows: Ints
    columns: Ints
    unused: Ints
    unmet: Ints
    sources: Mask
    destinations: Mask

    @property
    def of_sources(self) -> bool:
        return self.balanced.dummy == "source"

    @property
    def shortfall(self) -> int:
        return int((self.unused if self.of_sources else self.unmet).sum())

    def crossing(self) -> tuple[Mask, Mask]:
        """The rows and the columns of the cells that would let more through."""
        return (self.sources, ~self.destinations) if self.of_sources else (~self.sources, self.destinations)

    @property
    def is_noise(self) -> bool:
        balanced = self.balanced
        stuck = (
            balanced.supply[:-1][self.sources]
            if self.of_sources
            else balanced.demand[: len(self.unmet)][self.destinations]
        )
        return not balanced.exact and self.shortfall <= 2 * scaling.NOISE * int(stuck.sum()) + len(self.rows)

    def trimmed(self) -> Balanced:
        """The problem with the noise that cannot be shipped taken off its amounts."""
        supply, demand = self.balanced.supply.copy(), self.balanced.demand.copy()
        if self.balanced.dummy != "destination":
            supply[: len(self.unused)] -= self.unused
        if self.balanced.dummy != "source":
            demand[: len(self.unmet)] -= self.unmet
        if self.balanced.dummy:
            (supply if self.of_sources else demand)[-1] += self.shortfall
        return self.balanced._replace(supply=supply, demand=demand)

    def infeasibility(self) -> Infeasible:
        """Hall's condition, failed: the stuck sites, against their partners and the full routes to any others."""
        problem, scale = self.balanced.problem, self.balanced.scale
        rows, columns = self.crossing()
        full = rows[self.rows] & columns[self.columns]
        left = []
        for given, units, short in (
            (problem.supply, self.balanced.supply, self.unused),
            (problem.demand, self.balanced.demand, self.unmet),
        ):
            held = units[: len(given)]
            rest = np.where(given > held / scale * (1 + 1e-9), given - (held - short) / scale, short / scale)
            left.append(np.where(rest > scaling.NOISE * given, rest, 0.0))
        routes = problem.routes.find(self.rows[full], self.columns[full])
        sides = [
            limits_at("supply", np.flatnonzero(self.sources), problem.supply),
            limits_at("demand", np.flatnonzero(self.destinations), problem.demand),
        ]
        needs, allows = sides if self.of_sources else sides[::-1]
        allows += [] if problem.capacity is None else limits_at("route", routes, problem.capacity)
        conflict = Conflict("sums", needs, allows, float(left[not self.of_sources].sum()))
        return Infeasible([conflict], Plan(routes[:0], np.zeros(0), left[0], left[1]))


def ship_most(balanced: Balanced, cells: Ints) -> MostShipped:
    """What cannot go by a real cell goes through a hub, at a cost of 1.

    Arcs point away from the side that must ship in full. The engine's potentials are then −1 exactly at
    the sites that the stuck amounts can reach.
    """
    rows, columns = np.divmod(cells, balanced.shape[1])
    real = balanced.real(rows, columns)
    rows, columns = rows[real], columns[real]
    height, width = balanced.problem.routes.shape
    supply, demand, capacity = balanced.supply[:height], balanced.demand[:width], balanced.arcs(rows, columns)[1]
    forward = balanced.dummy == "source"
    first, second, tails, heads = (supply, demand, rows, columns) if forward else (demand, supply, columns, rows)
    hub = height + width
    tails = np.concatenate([tails, np.arange(len(first)), np.full(len(second), hub)])
    heads = np.concatenate([len(first) + heads, np.full(len(first), hub), np.arange(len(first), hub)])
    capacity = np.concatenate([capacity, np.full(hub, UNLIMITED)])
    excess = np.concatenate([first, -second, [second.sum() - first.sum()]])
    units, potentials = lemon.min_cost_flow(excess, tails, heads, (heads == hub).astype(np.int64), capacity)
    left, stuck = (
        np.split(units[len(rows) :], [len(first)]),
        np.split(potentials[:hub] < potentials[hub], [len(first)]),
    )
    step = 1 if forward else -1
    (unused, unmet), (sources, destinations) = left[::step], stuck[::step]
    return MostShipped(balanced, rows, columns, unused, unmet, sources, destinations)
