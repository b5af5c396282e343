"""Branch and bound over the sites, best bound first, on Lagrangian bounds (after Görtz and Klose)."""

from __future__ import annotations

import heapq

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.check.site_bound import Multipliers, SiteBound
from fuzzytp.transport.check.site_tree import SiteTree
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.incumbent import Incumbent
from fuzzytp.transport.location.interchange import Interchange
from fuzzytp.transport.location.relaxation import Relaxation
from fuzzytp.transport.location.sets import Sets
from fuzzytp.transport.location.volume import Ascent
from fuzzytp.transport.outcome import Outcome
from fuzzytp.transport.program import big_m

#: The root's steps go in rounds, until one closes less than this share of the gap.
_ROUND, _MOST_ROUNDS, _PROGRESS = 50, 16, 0.02
#: A node's steps, and their first stride, in units of the root's first one.
_NODE_STEPS, _NODE_STRIDE = 25, 0.2
#: While rounding finds nothing better, it skips more and more nodes, up to so many.
_MOST_SKIPPED = 8


class SiteSearch:
    """`free` is the linear relaxation's optimum."""

    def __init__(self, graph: Circulation, incumbent: Incumbent, free: Outcome) -> None:
        network, self._incumbent, self._free = incumbent.network, incumbent, free
        most = big_m.arc_bounds(network, graph)
        self.bound = bound = SiteBound(network, graph, most, big_m.sender_bounds(network, graph, most))
        paid = np.abs(network.unit_costs(free.plan.routes)) @ free.plan.amounts + 5 * bound.opening.mean()
        unit = float(paid / (free.plan.amounts.sum() or bound.served.high.sum() or 1)) or 1.0
        self.tree, self._relaxation = SiteTree(bound), Relaxation(bound, unit)
        self.sets = Sets(bound, self._relaxation, incumbent)
        #: Each open node's bound, its key in the tree, and its parent's prices.
        self._waiting = list[tuple[float, int, Floats]]()
        self.nodes = self._skipped = self._next_rounding = 0

    def start(self) -> None:
        """The root's bound, and the first plans."""
        incumbent, relaxation, tree = self._incumbent, self._relaxation, self.tree
        relaxation.focus(prices := relaxation.prices_of(self.bound.multipliers_of(self._free)))
        ascent = Ascent(relaxation, prices, relaxation.unit)
        for done in range(_MOST_ROUNDS):
            before = ascent.best.value
            ascent.climb(_ROUND, incumbent.cutoff, incumbent.deadline)
            near = relaxation.multipliers(ascent.best)
            is_level = ascent.best.value - before < _PROGRESS * min(incumbent.cost - before, 0.01 * abs(before))
            if done % 3 == 1 or is_level:
                self.sets.attempt(self.sets.sizing.rounded(ascent.shares, tree[0].fixing), near, incumbent.cost)
            tree.price(0, near, incumbent.cutoff)
            self._hand_in()
            if incumbent.is_over or 0 not in tree:
                return
            if is_level and done > 1:
                break
            relaxation.restrict(tree[0].fixing)
            relaxation.focus(ascent.best.prices)
            ascent.best = relaxation.at(ascent.best.prices)
        self._waiting.append((ascent.best.value, 0, ascent.best.prices))
        self._interchange = Interchange(self.bound, self.sets, near)
        self._improve()

    def _hand_in(self) -> None:
        self._incumbent.raise_bound("lagrangian", self.tree.bound)
        self._incumbent.show()

    def _improve(self) -> None:
        if self.sets.best:
            self._interchange.improve(self.sets.best, self.tree.undecided())

    def branch(self) -> bool:
        """Work on the node with the least bound. False if none is left."""
        if not self._waiting:
            return False
        (_, key, prices), tree, incumbent = heapq.heappop(self._waiting), self.tree, self._incumbent
        tree.prune(key, incumbent.cutoff)
        near, self.nodes = None, self.nodes + 1
        if key in tree and tree[key].fixing.free.any():
            near = self._bound_and_split(key, prices)
        if key in tree and (found := self.sets.priced(tree[key].fixing.must, near)):
            tree.price(key, found.prices, incumbent.cutoff)
        self._hand_in()
        return True

    def _bound_and_split(self, key: int, prices: Floats) -> Multipliers:
        """The node stays in the tree only if it is left without a free site."""
        tree, incumbent, relaxation = self.tree, self._incumbent, self._relaxation
        relaxation.restrict(tree[key].fixing)
        ascent = Ascent(relaxation, prices, _NODE_STRIDE * relaxation.unit)
        ascent.climb(_NODE_STEPS, incumbent.cutoff, incumbent.deadline)
        near = relaxation.multipliers(ascent.best)
        tree.price(key, near, incumbent.cutoff)
        if key in tree and (fixing := tree[key].fixing).free.any():
            opening = self.bound.opening + 0.01 * (self.bound.opening.mean() or 1)
            doubts = (ascent.shares * (1 - ascent.shares) + 1e-3) * opening**2
            for child in tree.split(key, int(np.where(fixing.free, doubts, -1).argmax())):
                heapq.heappush(self._waiting, (tree[child].bound, child, ascent.best.prices))
            if self.nodes >= self._next_rounding:
                best = self.sets.best
                self.sets.attempt(self.sets.sizing.rounded(ascent.shares, fixing), near, incumbent.cost)
                self._skipped = min(self._skipped + 1, _MOST_SKIPPED) if self.sets.best is best else 0
                self._next_rounding = self.nodes + self._skipped
                if self.sets.best is not best:
                    self._improve()
        return near
