"""The hunt for one box's worst scenario, in stages that can each be stopped at any moment."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import ranged_sums
from fuzzytp.transport.worst import basis_walk, bounds, slackness
from fuzzytp.transport.worst.box import Box, Scenario, Units
from fuzzytp.transport.worst.search import Point, Search

#: A scenario within this share of the bound is proven to be the worst.
GAP = 1e-6
#: Solves in the opening search. A count, not a time, so that a proof starts from the same place on every run.
_OPENING = 60
#: With more sites than this, a proof is unlikely, and searching gets most of the time.
_HOPEFUL_SITES = 38
#: Where no proof applies, the search ends after this many solves times the square of the sites.
_PATIENCE = 20


class Hunt:
    """`scenario` and `cost` are the worst found so far, and no scenario's optimum is above `bound`.

    `exhausted` says that no proof applies and that the search has run its course, so time will not help.
    """

    def __init__(self, box: Box, any_scenario: Scenario, known_bound: float | None = None) -> None:
        self.box, self.exhausted = box, False
        obvious = box.obvious_worst()
        optimum = None if obvious is None else box.optimum(obvious)
        settled = optimum is not None or not box.costs[box.costs < np.inf].any()
        self.scenario = obvious if obvious is not None and optimum is not None else any_scenario
        if (optimum := optimum or box.optimum(any_scenario)) is None:
            raise FuzzyTPError(ranged_sums.TOO_WIDE)
        self._optimum = optimum
        self.bound = self.cost
        if not settled:
            self.bound = max(bounds.upper_bound(box) if known_bound is None else known_bound, self.cost)
        self._point: Point | None = None
        self._walk: tuple[basis_walk.Walk, Iterator[None]] | None = None
        self._can_prove, self._walked, self._solves = True, False, 0

    @property
    def cost(self) -> float:
        return self._optimum.cost

    @property
    def _allowance(self) -> float:
        """The gap that counts as none. It follows the plan's own costs, never those of routes that it avoids."""
        return GAP * abs(self.cost) + 1e-9 * (self._optimum.size or self._least_size)

    @cached_property
    def _least_size(self) -> float:
        """Stands in for the size of a plan that costs nothing."""
        sizes = np.abs(self.box.costs[np.isfinite(self.box.costs) & (self.box.costs != 0)])
        return float(sizes.min() * self.box.demand[1].max()) / 1000 if len(sizes) else 0.0

    @property
    def proven(self) -> bool:
        return self._optimum.proven and self.bound - self.cost <= self._allowance

    @cached_property
    def _search(self) -> tuple[Search, Iterator[Point]]:
        search = Search(Units.of(self.box))
        return search, iter(search)

    def consider(self, scenario: Scenario, *, on_tie: bool = False) -> None:
        """Take the scenario if its optimum, solved and checked afresh, is worse."""
        found = self.box.optimum(scenario)
        if found and (found.cost > self.cost or (on_tie and found.cost >= self.cost - 1e-12 * abs(self.cost))):
            self.scenario, self._optimum, self.bound = scenario, found, max(self.bound, found.cost)

    def _consider_point(self, point: Point, *, on_tie: bool = False) -> None:
        self.consider(self._search[0].units.scenario(point.excess, point.limits), on_tie=on_tie)

    def _search_until(self, deadline: float, solves: float = math.inf) -> None:
        point = None
        try:
            while self._solves < solves and time.monotonic() < deadline:
                point = next(self._search[1])
                self._solves += 1
        finally:
            if point is not None:
                self._point = point if self._solves <= _OPENING else self._point
                self._consider_point(point)

    def open(self, deadline: float) -> None:
        self._search_until(deadline, _OPENING)

    def prove(self, deadline: float) -> None:
        """Work towards a proof until the deadline. A later call goes on."""
        self.open(deadline)
        sites = sum(self.box.shape)
        self._try_proof(_share(deadline, 0.3 if sites > _HOPEFUL_SITES else 0.9))
        if self._can_prove and not self.proven:
            self._search_until(_share(deadline, 0.7))
            if self._walk and not self._walked:  # a walk resumes, where the program would start again
                self._try_proof(deadline)
        if not self.proven:
            patience = math.inf if self._can_prove else _PATIENCE * sites**2
            self._search_until(deadline, patience)
            self.exhausted = self._solves >= patience

    def _try_proof(self, deadline: float) -> None:
        if self._point is None or not self._can_prove or time.monotonic() >= deadline:
            return
        units = self._search[0].units
        if not self._walked and self.box.capacity is None and len(units.low) <= basis_walk.MOST_NODES:
            if self._walk is None:
                walk = basis_walk.Walk(units, self._point.values, self.bound)
                self._walk = walk, iter(walk)
            walk, work = self._walk
            try:
                self._walked = _run(work, deadline)
            finally:
                self._conclude(walk.values, walk.bound if walk.complete else self.bound)
            if self._walked and not self.proven:
                self._try_proof(deadline)
        elif slackness.suits(units):
            finding = slackness.prove(units, self._point, deadline)
            self._can_prove = finding.status in ("timed-out", "interrupted")
            if finding.values is not None:
                self._conclude(finding.values * self._search[0].scale, finding.bound)
            if finding.status == "interrupted":
                raise KeyboardInterrupt
        else:
            self._can_prove = False

    def _conclude(self, values: Floats, bound: float) -> None:
        # A search of its own, and winning ties, keep a proven answer the same however the time was spent.
        self._consider_point(Search(self._search[0].units).prized(values), on_tie=True)
        if bound >= self.cost - self._allowance:  # a bound below a real scenario would be rounding gone wrong
            self.bound = max(min(self.bound, float(bound)), self.cost)


def _share(deadline: float, share: float) -> float:
    now = time.monotonic()
    return now + share * (deadline - now)


def _run(work: Iterator[None], deadline: float) -> bool:
    """Whether the work came to its end."""
    return all(time.monotonic() < deadline for _ in work)
