"""Potentials that leave no arc with a negative cost, which LEMON's wrapper does not take."""

from __future__ import annotations

import itertools

import numpy as np

from fuzzytp.arrays import Ints


class NegativeCycle(Exception):
    """These arcs form a loop, in this order, and their costs add up to less than nothing."""

    def __init__(self, arcs: list[int]) -> None:
        self.arcs = arcs


def potentials(nodes: int, tails: Ints, heads: Ints, costs: Ints) -> Ints:
    """The greatest p ≤ 0 with cost + p[tail] − p[head] ≥ 0 on every arc, by Bellman and Ford's method."""
    distance, came_by = np.zeros(nodes, np.int64), np.full(nodes, -1)
    for count in itertools.count(1):
        offers = distance[tails] + costs
        better = np.flatnonzero(offers < distance[heads])
        if not len(better):
            break
        np.minimum.at(distance, heads[better], offers[better])
        best = better[offers[better] == distance[heads[better]]]
        came_by[heads[best]] = best
        if count & (count - 1) == 0:  # looking for a loop at every round would double the work
            _raise_on_loop(came_by, tails)
    return distance


def _raise_on_loop(came_by: Ints, tails: Ints) -> None:
    """A loop among the arcs that distances came by is always a negative one."""
    nowhere = len(came_by)
    ancestor = np.append(np.where(came_by >= 0, tails[came_by], nowhere), nowhere)
    for _ in range(nowhere.bit_length()):
        ancestor = ancestor[ancestor]
    if (start := int(ancestor.min())) < nowhere:
        loop = [int(came_by[start])]
        while tails[loop[-1]] != start:
            loop.append(int(came_by[tails[loop[-1]]]))
        raise NegativeCycle(loop[::-1])
