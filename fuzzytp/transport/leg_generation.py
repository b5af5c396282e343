"""The cheapest flow on many legs, by solving on a few and adding those that gain at its prices (column generation)."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport.circulation import Block, Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.program import scales
from fuzzytp.transport.program.linear import LinearProgram
from fuzzytp.transport.simplex import flow
from fuzzytp.transport.tables import TOLERANCE

#: The first round has about so many legs a node. With under twice that, or so few in all, it has them all.
_PER_NODE, _FEW = 1.5, 1500
_MOST_ROUNDS = 30
#: A dummy source's goods cost this many times the dearest leg.
_DUMMY = 16


class Flow(NamedTuple):
    """The legs in use, by position, and their amounts. Nodes have potentials, the root's being 0, and rows duals.

    `missing` is what the dummy source had to bring, and `cost` is Σ cost·flow over all the arcs, the dummy's too.
    """

    used: Ints
    amounts: Floats
    potentials: Floats
    duals: Floats
    missing: float
    cost: float


def cheapest(graph: Circulation, guess: Floats | None = None, least_price: float = 0.0, cutoff: float = np.inf) -> Flow:
    """`guess` has reduced costs. The dummy's goods cost `least_price` or more. Raises NoFlow or NegativeCycle.

    It gives up, with the best flow so far, once that seems unable to come below the `cutoff`.
    """
    legs = len(graph.legs)
    costs, chosen = graph.costs[:legs], np.ones(legs, bool)
    price = max(_DUMMY * float(np.abs(costs).max(initial=0)), least_price) or 1.0
    if legs > max(2 * _PER_NODE * graph.nodes, _FEW):
        chosen = _nearest(graph, costs if guess is None else guess[:legs]) | (graph.limits.low[:legs] > 0)
    for done in range(_MOST_ROUNDS + 1):
        kept = np.flatnonzero(chosen)
        found = _with_dummy_source(graph.on_legs(kept), price)
        if len(kept) == legs:
            break
        reduced, size = graph.reduced(found.potentials, found.duals)[:legs], np.abs(costs[kept[found.used]])
        slack = TOLERANCE / 10 * (size @ found.amounts / (found.amounts.sum() or 1))
        if not len(gaining := np.flatnonzero((reduced < -slack) & ~chosen)):
            break
        if found.cost > cutoff:
            gains = np.zeros(graph.nodes)
            np.minimum.at(gains, graph.heads[gaining], reduced[gaining])
            if found.cost + gains[graph.heads[kept[found.used]]] @ found.amounts + gains.min() * found.missing > cutoff:
                break
        chosen[gaining if len(gaining) < graph.nodes else _least(graph, gaining, reduced[gaining], 2 + done)] = True
        if found.missing or len(gaining) > graph.nodes / 10:
            chosen |= _nearest(graph, reduced)
        chosen |= done == _MOST_ROUNDS - 1
    return found._replace(used=kept[found.used])


def _nearest(graph: Circulation, reduced: Floats) -> Mask:
    """The legs that are nearly the best into their inlets."""
    heads, best = graph.heads[: len(reduced)], np.full(graph.nodes, np.inf)
    np.minimum.at(best, heads, reduced)
    slack = reduced - best[heads]
    sample = slack[:: 1 + 2 * (len(slack) // 40_000)]
    count = int(_PER_NODE * graph.nodes * len(sample) / len(slack))
    return slack <= np.partition(sample, count)[count]


def _least(graph: Circulation, legs: Ints, reduced: Floats, count: int) -> Ints:
    """Of these legs, about `count` that gain most into each inlet, and one out of each outlet."""
    taken, reduced = np.zeros(len(legs), bool), reduced.copy()
    for ends in [graph.tails[legs], *[graph.heads[legs]] * count]:
        best, first = np.full(graph.nodes, np.inf), np.full(graph.nodes, -1)
        np.minimum.at(best, ends, reduced)
        found = np.flatnonzero(reduced == best[ends])
        first[ends[found]] = found
        taken[first[first >= 0]], reduced[first[first >= 0]] = True, np.inf
    return legs[taken]


def _with_dummy_source(graph: Circulation, price: float) -> Flow:
    """Arcs from the root to each inlet in need come first, among the legs."""
    demands = graph.blocks[-1]
    needy = demands.tails[demands.limits.low > 0]
    count, legs = len(needy), len(graph.legs)
    root, none = np.full(count, graph.nodes - 1), np.zeros(count)
    dummy = Block("route", root, root, needy, none + price, Limits.up_to(none + np.inf))
    graph = Circulation(
        graph.nodes,
        np.append(root, graph.legs),
        count + graph.inner,
        np.append(dummy.tails, graph.tails),
        np.append(dummy.heads, graph.heads),
        np.append(dummy.costs, graph.costs),
        Limits.joined([dummy.limits, graph.limits]),
        (dummy, *graph.blocks),
        replace(graph.side, flows=graph.side.flows._replace(columns=count + graph.side.flows.columns)),
    )
    flows, potentials, duals = _by_program(graph) if graph.side else _by_flow(graph)
    used = np.flatnonzero(flows[count : count + legs] > 0)
    return Flow(
        used, flows[count + used], np.append(potentials, 0), duals, flows[:count].sum(), float(graph.costs @ flows)
    )


def _by_flow(graph: Circulation) -> tuple[Floats, Floats, Floats]:
    flows, prices = flow.cheapest(graph, 0)
    return flows, prices.v, np.zeros(0)


def _by_program(graph: Circulation) -> tuple[Floats, Floats, Floats]:
    low, high = graph.limits.take(slice(graph.inner, None))
    demands = graph.blocks[-1].limits
    unit = scales.flow_scale_of(np.append(low, demands.high[demands.high < np.inf]))
    sizes = np.abs(graph.costs[: graph.inner][graph.tails[: graph.inner] < graph.nodes - 1])
    usual = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0
    flows, potentials, duals = LinearProgram(graph, unit, scales.money_scale(unit * usual)).solve()
    ends = (np.bincount(own[: graph.inner], flows, graph.nodes) for own in (graph.tails, graph.heads))
    return np.append(flows, np.clip(np.abs(np.subtract(*ends))[:-1], low, high)), potentials, duals
