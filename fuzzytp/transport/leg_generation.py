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
from fuzzytp.transport.simplex import flow, smoothing
from fuzzytp.transport.tables import TOLERANCE

#: The first round has about so many legs a node. With under twice that, or so few in all, it has them all.
_PER_NODE, _FEW = 1.5, 1500
#: The guess rests on so many legs a node. After each of the first rounds, so many stay.
_SMOOTHED, _KEPT = 6, 1.25
_THINNING_ROUNDS, _MOST_ROUNDS = 5, 30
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
        if done < _THINNING_ROUNDS and not (found.missing or graph.side):
            is_far = reduced[kept] > np.quantile(reduced[kept], min(_KEPT * graph.nodes / len(kept), 1))
            is_far[found.used] = False
            chosen[kept[is_far]] = False
        chosen[gaining if len(gaining) < graph.nodes else _least(graph, gaining, reduced[gaining], 2 + done)] = True
        if found.missing or len(gaining) > graph.nodes / 10:
            chosen |= _nearest(graph, reduced)
        chosen |= done == _MOST_ROUNDS - 1
    return found._replace(used=kept[found.used])


def guessed(graph: Circulation) -> Floats:
    """Reduced costs, from a smoothed flow on the cheaper legs."""
    few = graph.on_legs(np.flatnonzero(_nearest(graph, graph.costs[: len(graph.legs)], _SMOOTHED)))
    (low, high), unit = few.limits, (float(np.abs(few.costs).mean()) or 1.0) / 2**20
    most = np.full(graph.nodes, np.inf)
    most[few.blocks[-1].tails] = np.where(few.blocks[-1].limits.high > 0, few.blocks[-1].limits.high, np.inf)
    arcs, excess = np.flatnonzero(low < high), -smoothing.net_outflow(graph.nodes, few.tails, few.heads, low)
    room = np.minimum(high - low, most[few.heads])[arcs]
    with np.errstate(all="ignore"):
        potentials = smoothing.potentials(excess, few.tails[arcs], few.heads[arcs], few.costs[arcs] / unit, room)
    return graph.reduced(np.nan_to_num(potentials * unit), np.zeros(len(graph.side)))


def _nearest(graph: Circulation, reduced: Floats, per_node: float = _PER_NODE) -> Mask:
    """The legs that are nearly the best into their inlets."""
    heads, best = graph.heads[: len(reduced)], np.full(graph.nodes, np.inf)
    np.minimum.at(best, heads, reduced)
    slack = reduced - best[heads]
    sample = slack[:: 1 + 2 * (len(slack) // 40_000)]
    count = min(int(per_node * graph.nodes * len(sample) / len(slack)), len(sample) - 1)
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
    """Arcs from the root to each inlet in need come first, among the legs.

    In a pure flow, an inlet with one leg and one amount is settled beforehand, and the dummy supplies the leg's outlet.
    """
    (low, high), demands = graph.limits, graph.blocks[-1]
    needs, degrees = np.zeros((2, graph.nodes)), np.bincount(graph.heads, minlength=graph.nodes)
    needs[:, demands.tails] = demands.limits
    is_plain = (degrees == 1) & (needs[0] == needs[1]) & (np.bincount(graph.tails, minlength=graph.nodes) == 1)
    settled = np.flatnonzero(is_plain[graph.heads[: len(graph.legs) * (not graph.side)]])
    settled = settled[(low[settled] == 0) & (high[settled] == np.inf)]
    if len(settled):
        low, high = low.copy(), high.copy()
        low[settled] = high[settled] = needs[0, graph.heads[settled]]
        needs[0, graph.heads[settled]], needs[0, graph.tails[settled]] = 0, 1
    needy, tails, heads, costs = (
        np.flatnonzero(needs[0]),
        graph.tails[settled],
        graph.heads[settled],
        graph.costs[settled],
    )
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
        Limits.joined([dummy.limits, Limits(low, high)]),
        (dummy, *graph.blocks),
        replace(graph.side, flows=graph.side.flows._replace(columns=count + graph.side.flows.columns)),
    )
    flows, potentials, duals = _by_program(graph) if graph.side else _by_flow(graph)
    potentials[heads] = potentials[tails] + costs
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
