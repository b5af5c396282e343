"""How a plan can change: which routes can gain or lose, and what that costs at optimal potentials."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport import forest
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, CrispTable, Plan, Prices


class Arcs(NamedTuple):
    """The open routes, then the dummy's (route −1). Nodes are the sources, the destinations, then the dummy.

    `reduced` is exactly zero where it is within rounding of zero.
    """

    nodes: int
    routes: Ints
    tails: Ints
    heads: Ints
    costs: Floats
    capacity: Floats
    reduced: Floats

    @classmethod
    def of(cls, problem: CrispTable, optimum: Plan, prices: Prices) -> Arcs:
        height, width = problem.routes.shape
        routes = np.flatnonzero(problem.costs < np.inf)
        rows, columns = problem.routes.ends(routes)
        rounding = _rounding(problem.costs[optimum.routes])
        costs = problem.costs[routes]
        capacity = np.full(len(routes), np.inf) if problem.capacity is None else problem.capacity[routes]
        parts: list[tuple[Any, ...]] = [
            (routes, rows, height + columns, costs, capacity, prices.reduced(rows, columns, costs, rounding, np.inf))
        ]
        for left, sites, dummy_costs, potentials in (
            (optimum.unused, np.arange(height), problem.surplus_cost, prices.u),
            (optimum.unmet, height + np.arange(width), problem.shortage_cost, prices.v),
        ):
            if left.any():
                ends = (sites, np.full(len(sites), height + width))[:: 1 if left is optimum.unused else -1]
                parts.append(
                    (np.full(len(sites), -1), *ends, dummy_costs, np.full(len(sites), np.inf), dummy_costs - potentials)
                )
        routes, tails, heads, costs, capacity, reduced = map(np.concatenate, zip(*parts, strict=True))
        return cls(height + width + 1, routes, tails, heads, costs, capacity, _settled(reduced, costs, rounding))

    @classmethod
    def of_circulation(cls, graph: Circulation, flows: Floats, prices: Prices) -> tuple[Arcs, Floats]:
        """The legs and the other arcs that can move, and their amounts. Both count from each arc's low end."""
        (low, high), legs = graph.limits, len(graph.legs)
        kept = np.flatnonzero((np.arange(len(flows)) < legs) | (low < high))
        potentials = np.concatenate([-prices.sources, prices.destinations, [0]])
        tails, heads, costs = graph.tails[kept], graph.heads[kept], graph.costs[kept]
        rounding = _rounding(graph.costs[:legs][flows[:legs] > 0])
        reduced = Prices(-potentials, potentials, prices.scale).reduced(tails, heads, costs, rounding, np.inf)
        routes = np.append(graph.legs, np.full(len(kept) - legs, -1))
        amounts = np.where(flows - low > TOLERANCE * np.maximum(low, 1e-3 * flows.max()), flows - low, 0)
        arcs = cls(graph.nodes, routes, tails, heads, costs, (high - low)[kept], _settled(reduced, costs, rounding))
        return arcs, amounts[kept]

    def amounts(self, plan: Plan) -> Floats:
        """The plan's amount on each arc. Its routes must be open."""
        real, amounts = self.routes >= 0, np.zeros(len(self.routes))
        amounts[np.searchsorted(self.routes[real], plan.routes)] = plan.amounts
        amounts[~real] = np.concatenate([plan.unused, plan.unmet])[np.minimum(self.tails, self.heads)[~real]]
        return amounts

    def change(self, plan: Plan, other: Plan) -> Floats:
        """What each arc gains from one plan to another, noise aside.

        The dummy's share follows from the routes', since beside a huge supply it would be lost in rounding.
        """
        before, after, real = self.amounts(plan), self.amounts(other), self.routes >= 0
        change, size = np.where(real, after - before, 0), np.where(real, np.maximum(after, before), 0)
        sites = np.minimum(self.tails, self.heads)[~real]
        for values, sign in ((change, -1), (size, 1)):
            at_nodes = np.bincount(self.tails, values, self.nodes) + np.bincount(self.heads, values, self.nodes)
            values[~real] = sign * at_nodes[sites]
        return np.where(np.abs(change) > TOLERANCE * size, change, 0)

    def moves(self, amounts: Floats) -> tuple[Mask, Mask]:
        """Which arcs can gain, and which can lose."""
        return amounts < self.capacity * (1 - TOLERANCE), amounts > 0

    def one_way(self, gains: Mask, loses: Mask) -> tuple[Ints, Ints, Ints]:
        """The arcs that can move one way only, with the node that such a move leaves and the one it reaches."""
        arcs = np.flatnonzero(gains != loses)
        tails, heads, forward = self.tails[arcs], self.heads[arcs], gains[arcs]
        return arcs, np.where(forward, tails, heads), np.where(forward, heads, tails)

    def trees(self, free: Ints) -> Ints:
        return forest.labels(self.nodes, self.tails[free], self.heads[free])


def of_optimum(problem: CrispTable | CrispNetwork, plan: Plan, prices: Prices) -> tuple[Arcs, Floats]:
    """The arcs, and the plan's amounts on them."""
    if isinstance(problem, CrispTable):
        arcs = Arcs.of(problem, plan, prices)
        return arcs, arcs.amounts(plan)
    graph = Circulation.of(problem)
    return Arcs.of_circulation(graph, graph.flows(problem, plan), prices)


def _rounding(paid: Floats) -> float:
    """How near zero a reduced cost counts as zero, by the middle one of the costs that a plan pays."""
    return TOLERANCE / 5 * (float(np.sort(np.abs(paid))[(len(paid) - 1) // 2]) if len(paid) else 0.0)


def _settled(reduced: Floats, costs: Floats, rounding: float) -> Floats:
    return np.where(np.abs(reduced) <= rounding + TOLERANCE / 5 * np.abs(costs), 0, reduced)


def is_degenerate(arcs: Arcs, amounts: Floats) -> bool:
    """Whether the routes in use leave some potentials free to differ."""
    gains, loses = arcs.moves(amounts)
    has_dummy = np.any(np.maximum(arcs.tails, arcs.heads) == arcs.nodes - 1)
    sites = arcs.trees(np.flatnonzero(gains & loses))[: None if has_dummy else -1]
    return bool(sites.min() != sites.max())


def has_other_optimum(arcs: Arcs, amounts: Floats) -> bool:
    """Whether something can move round a loop at no cost. A zero reduced cost alone does not show that."""
    gains, loses = arcs.moves(amounts)
    tree = arcs.trees(np.flatnonzero(gains & loses))
    bound, starts, ends = arcs.one_way(gains, loses)
    free = arcs.reduced[bound] == 0
    links = set(zip(tree[starts[free]].tolist(), tree[ends[free]].tolist(), strict=True))
    while links:  # only a loop survives having its dead ends cut off
        entered = Counter(end for _, end in links)
        if links == (links := {(start, end) for start, end in links if entered[start]}):
            return True
    return False


def improving_loop(arcs: Arcs, amounts: Floats, change: Floats, entering: int) -> tuple[list[int], list[int], float]:
    """Arcs, their directions (1 gains, −1 loses) and the amount, of a loop that is part of the `change` to an optimum.

    The difference of two plans is made of loops, none of which costs anything at optimal potentials. One
    that holds an arc whose amount the potentials forbid therefore saves. Empty if rounding hides the loop.
    """
    leaving: dict[int, list[tuple[int, int]]] = {}
    for arc in np.flatnonzero(change).tolist():
        start, end = (int(arcs.tails[arc]), int(arcs.heads[arc]))[:: 1 if change[arc] > 0 else -1]
        leaving.setdefault(start, []).append((end, arc))
    goal, first = (int(arcs.tails[entering]), int(arcs.heads[entering]))[:: 1 if change[entering] > 0 else -1]
    came, waiting = {first: (goal, entering)}, [first]
    for node in waiting:
        for end, arc in sorted(leaving.get(node, []), key=lambda step: -abs(change[step[1]])):
            if end not in came:
                came[end] = node, arc
                waiting.append(end)
    if goal not in came:
        return [], [], 0.0
    loop, node = list[int](), goal
    while not loop or node != goal:
        node, arc = came[node]
        loop.append(arc)
    loop.reverse()
    while change[loop[0]] < 0 or (amounts[loop[0]] > 0 and any(amounts[arc] == 0 for arc in loop)):
        loop = loop[1:] + loop[:1]
    room = np.where(change[loop] > 0, arcs.capacity[loop] - amounts[loop], amounts[loop])
    return loop, np.sign(change[loop]).astype(int).tolist(), float(room.min())
