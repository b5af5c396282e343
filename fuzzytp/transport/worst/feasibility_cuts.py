"""Why a scenario has no plan: sets of nodes that need more than they have and than can reach them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fuzzytp.arrays import Ints, Mask
from fuzzytp.transport.balance import UNLIMITED
from fuzzytp.transport.forest import reached
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.worst.box import Units


def deficit_sets(units: Units, excess: Ints) -> Iterator[Mask]:
    """At the least capacities. Ship as much as possible: all that could still send to a short node is spent."""
    nodes, routes = len(excess), len(units.routes)
    sources, takers = np.arange(units.box.shape[0]), np.arange(units.box.shape[0], nodes - 1)
    tails = np.concatenate([units.tails, sources, np.full(len(takers), nodes - 1)])
    heads = np.concatenate([units.heads, np.full(len(sources), nodes - 1), takers])
    room = np.concatenate([units.limits[0], np.full(len(sources), UNLIMITED), np.maximum(-excess[takers], 0)])
    flow = lemon.min_cost_flow(excess, tails, heads, (tails == nodes - 1).astype(np.int64), room)[0]
    gains, loses, short = flow[:routes] < units.limits[0], flow[:routes] > 0, flow[routes + len(sources) :]
    starts, ends = np.append(units.heads[gains], units.tails[loses]), np.append(units.tails[gains], units.heads[loses])
    covered = np.zeros(nodes, bool)
    for node in takers[np.argsort(-short)[: np.count_nonzero(short)]].tolist():
        if not covered[node]:
            yield (deficit := reached(nodes, node, starts, ends))
            covered |= deficit
