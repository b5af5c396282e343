"""The proof of a search over sites. The engine names prices and sites to branch on, and every bound is found here."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from fuzzytp.transport.check.site_bound import Bounds, Fixing, Multipliers, SiteBound


class Node(NamedTuple):
    fixing: Fixing
    bound: float


class SiteTree:
    """Every set of sites belongs to an open node, or to a part that was dropped with a bound of `dropped` or more."""

    def __init__(self, bound: SiteBound) -> None:
        self._bound, self._keys, self.dropped = bound, itertools.count(1), math.inf
        self._nodes = {0: Node(bound.root, -math.inf)}

    def __contains__(self, key: int) -> bool:
        return key in self._nodes

    def __getitem__(self, key: int) -> Node:
        return self._nodes[key]

    @property
    def bound(self) -> float:
        """No plan costs less."""
        return min(self.dropped, min((node.bound for node in self._nodes.values()), default=math.inf))

    def undecided(self) -> Fixing:
        """What all the open nodes have in common. Any other plan costs at least `dropped`."""
        fixings = [node.fixing for node in self._nodes.values()] or [self._bound.root]
        return Fixing(np.all([one.must for one in fixings], axis=0), np.any([one.may for one in fixings], axis=0))

    def price(self, key: int, prices: Multipliers, cutoff: float) -> Bounds:
        """Raise the node's bound by these prices, and drop those of its plans that cannot cost less than the cutoff."""
        fixing, bound = self._nodes[key]
        found = self._bound.bounds(prices, fixing)
        opened, closed = (fixing.free & (one >= cutoff) for one in (found.if_closed, found.if_open))
        dropped = np.append(found.if_closed[opened], found.if_open[closed])
        self.dropped = min(self.dropped, float(dropped.min(initial=math.inf)))
        self._nodes[key] = Node(fixing.with_sites(opened, closed), max(bound, found.value))
        self.prune(key, cutoff)
        return found

    def prune(self, key: int, cutoff: float) -> None:
        if self._nodes[key].bound >= cutoff:
            self.dropped = min(self.dropped, self._nodes[key].bound)
            del self._nodes[key]

    def split(self, key: int, site: int) -> tuple[int, int]:
        """The node's plans with the site open, and those with it closed."""
        (fixing, bound), keys = self._nodes[key], (next(self._keys), next(self._keys))
        one, none = np.array([site]), np.zeros(0, np.int64)
        self._nodes[keys[0]] = Node(fixing.with_sites(one, none), bound)
        self._nodes[keys[1]] = Node(fixing.with_sites(none, one), bound)
        del self._nodes[key]  # last, so that Ctrl-C cannot lose its plans
        return keys
