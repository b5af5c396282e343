"""How far each unit cost can move, the others staying, before the plan stops being optimal.

A plan is optimal while no loop that it could move along has a negative cost. A route's cost can thus move
by the cost of the cheapest such loop through it. Unlike the textbook ranges, which belong to one basis,
these belong to the plan, so they are right for degenerate plans too.
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport.analysis.residual import Arcs
from fuzzytp.transport.tables import Prices

MOST_SITES = 1500


def cost_ranges(arcs: Arcs, amounts: Floats, prices: Prices) -> tuple[Floats, Floats]:
    """The least and the greatest cost of each open route."""
    gains, loses = arcs.moves(amounts)
    free = np.flatnonzero(gains & loses)
    bound, starts, ends = arcs.one_way(gains, loses)
    weights = np.abs(arcs.reduced[bound])
    fall, rise = np.full(len(gains), np.inf), np.full(len(gains), np.inf)

    def links(tree: Ints) -> Floats:
        """The cheapest move between trees. Within a tree, moving is free."""
        size = int(tree.max()) + 1
        cheapest = np.full(size * size, np.inf)
        np.minimum.at(cheapest, tree[starts] * size + tree[ends], weights)
        cheapest[:: size + 1] = 0
        return cheapest.reshape(size, size)

    tree = arcs.trees(free)
    distance = links(tree)
    for via in range(len(distance)):  # Floyd and Warshall
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
    back = distance[tree[ends], tree[starts]]
    fall[bound], rise[bound] = np.where(gains[bound], back, np.inf), np.where(gains[bound], np.inf, back)
    for arc in free[arcs.routes[free] >= 0].tolist():
        tree = arcs.trees(free[free != arc])
        cheapest, tail, head = links(tree), tree[arcs.tails[arc]], tree[arcs.heads[arc]]
        fall[arc], rise[arc] = _distance(cheapest, head, tail), _distance(cheapest, tail, head)
    real = arcs.routes >= 0
    # u + v, summed exactly: cost − reduced cost would lose it beside a huge cost.
    even = -prices.reduced(arcs.tails[real], arcs.heads[real] - len(prices.u), np.zeros(real.sum()), 0, np.inf)
    even = np.where(arcs.reduced[real] == 0, arcs.costs[real], even)
    return even - fall[real], even + rise[real]


def _distance(links: Floats, start: int, goal: int) -> float:
    """Dijkstra's shortest path."""
    distance, unsettled = links[start].copy(), np.ones(len(links), bool)
    while True:
        waiting = np.where(unsettled, distance, np.inf)
        nearest = waiting.argmin()
        if waiting[nearest] >= distance[goal]:
            return float(distance[goal])
        unsettled[nearest] = False
        np.minimum(distance, distance[nearest] + links[nearest], out=distance)
