"""The hunt for one box's worst scenario, in stages that can each be stopped at any moment."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from fuzzytp import cores
from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import ranged_sums
from fuzzytp.transport.worst import basis_walk, bounds, slackness, worker
from fuzzytp.transport.worst.affine import AffineBound
from fuzzytp.transport.worst.box import Box, Optimum, Scenario, Units
from fuzzytp.transport.worst.search import Point, Search

#: A scenario within this share of the bound is proven to be the worst.
GAP = 1e-6
#: Solves in the opening search. A count, not a time, so that a proof starts from the same place on every run.
_OPENING = 60
#: With more sites than this, a proof is unlikely, and the bound and the search get most of the time.
_HOPEFUL_SITES = 38
#: Where no proof applies, the search ends after this many solves times the square of the sites.
_PATIENCE = 20
#: Up to this many sites, the mixed-integer program, or the walk, is quicker than the affine bound.
_FEW_SITES, _FEW_SITES_TO_WALK = 10, 28
#: The affine bound says nothing before this many steps. The search gets a turn after every so many.
_FEWEST_STEPS, _STEPS_A_TURN = 15, 5
#: What a step of the search, and the first bound, take in solves.
_SOLVES_A_STEP, _SOLVES_A_CAP = 3, 5
#: In seconds.
_SLOW, _WORTH_A_PROCESS = 0.1, 3.0


class Hunt:
    """`scenario` and `cost` are the worst found so far, and no scenario's optimum is above `bound`.

    `exhausted` says that no proof applies and that the search has run its course, so time will not help. Each stage
    works `until` its share of the time is used, and starts no step that would end long after the `deadline`.
    """

    def __init__(self, box: Box, scenario: Scenario, optimum: Optimum, is_settled: bool, pace: float) -> None:
        self.box, self.scenario, self._optimum, self.exhausted = box, scenario, optimum, False
        self.bound = self.cost if is_settled else max(box.crude_bound(), self.cost)
        #: The seconds that a solve takes.
        self.pace, self.deadline = pace, math.inf
        #: Whether the search on another core died, and went on here.
        self.has_lost_worker = False
        self._point: Point | None = None
        self._walk: tuple[basis_walk.Walk, Iterator[None]] | None = None
        self._affine: tuple[AffineBound, Iterator[None]] | None = None
        self._can_prove, self._can_tighten, self._walked, self._solves = True, True, False, 0

    @classmethod
    def started(cls, box: Box, any_scenario: Scenario) -> Generator[None, None, Hunt]:
        """Yields between its solves."""
        obvious = box.obvious_worst()
        for scenario in filter(None, (obvious, any_scenario)):
            yield
            started = time.monotonic()
            if optimum := box.optimum(scenario):
                is_settled = scenario is obvious or not box.costs[box.costs < np.inf].any()
                return cls(box, scenario, optimum, is_settled, time.monotonic() - started)
        raise FuzzyTPError(ranged_sums.TOO_WIDE)

    def cap(self, deadline: float) -> None:
        """A first bound, if there is time for it."""
        if self.bound > self.cost and time.monotonic() + _SOLVES_A_CAP * self.pace < deadline:
            self.bound = max(min(self.bound, bounds.upper_bound(self.box)), self.cost)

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

    @property
    def has_time(self) -> bool:
        """For a step of the search, which is up to two solves, and for checking what it finds."""
        return time.monotonic() + _SOLVES_A_STEP * self.pace < self.deadline

    def _search_until(self, until: float, solves: float = math.inf) -> None:
        """A quick search is checked once, at its end, and a slow one as it goes, so that Ctrl-C need not wait."""
        point = checked = None
        try:
            while self._solves < solves and time.monotonic() < until and self.has_time:
                point = next(self._search[1])
                self._solves += 1
                self._point = point if self._solves <= _OPENING else self._point
                if self.pace > _SLOW and point is not checked:
                    self._consider_point(checked := point)
        finally:
            if point is not None and self.pace <= _SLOW:
                self._consider_point(point)

    def open(self, until: float) -> None:
        self._search_until(until, _OPENING)

    def prove(self, until: float) -> None:
        """Work towards a proof. A later call goes on."""
        self.open(until)
        sites, can_walk = sum(self.box.shape), self.box.capacity is None
        is_hopeful = can_walk and sites <= _HOPEFUL_SITES
        if sites <= (_FEW_SITES_TO_WALK if can_walk else _FEW_SITES):
            self._try_proof(_share(until, 0.5))
        self._tighten(_share(until, 0.2) if is_hopeful else _share(until, 0.6) if sites <= _HOPEFUL_SITES else until)
        self._try_proof(_share(until, 0.3 if sites > _HOPEFUL_SITES else 0.9))
        if self._can_prove and not self.proven:
            self._search_until(_share(until, 0.7))
            if self._walk and not self._walked:  # a walk resumes, where the program would start again
                self._try_proof(until)
        if not self.proven:
            patience = math.inf if self._can_prove or self._can_tighten else _PATIENCE * sites**2
            self._search_until(until, patience)
            self.exhausted = self._solves >= patience

    def _tighten(self, until: float) -> None:
        """The search goes on meanwhile: on another core if that is worth a process, and otherwise in turns."""
        if self._point is None or self.proven or not self._can_tighten:
            return
        search = self._search[0]
        if self._affine is None:
            bound = AffineBound(search.units, self._point.values / search.scale, self.bound)
            self._affine, self._can_tighten = (bound, iter(bound)), bound.is_possible
        affine, work = self._affine
        needed = (_FEWEST_STEPS if not affine.steps else 1) * affine.pace
        if not self._can_tighten or time.monotonic() + needed > self.deadline:
            return
        is_long = until - time.monotonic() > _WORTH_A_PROCESS and sum(self.box.shape) > _HOPEFUL_SITES
        searching = worker.searching(search.units) if is_long and not self.has_lost_worker else contextlib.nullcontext()
        with worker.blas_threads(cores.usable()), searching as found:
            while not self.proven and (now := time.monotonic()) < until and now + affine.pace < self.deadline:
                if next(work, True):
                    self._can_tighten = False
                    break
                if found:
                    self._consider_point(found[-1])
                    found.clear()
                for values in affine.taken_hints():
                    self._consider_point([*Search(search.units).climb(values * search.scale)][-1], on_tie=True)
                self._accept(affine.bound)
                self.has_lost_worker |= found is not None and found.has_died
                if (found is None or found.has_died) and not affine.steps % _STEPS_A_TURN:
                    self._search_until(until, self._solves + _OPENING)

    def _try_proof(self, until: float) -> None:
        if self._point is None or not self._can_prove or self.proven or time.monotonic() >= until:
            return
        units = self._search[0].units
        if not self._walked and self.box.capacity is None and len(units.low) <= basis_walk.MOST_NODES:
            if self._walk is None:
                walk = basis_walk.Walk(units, self._point.values, self.bound)
                self._walk = walk, iter(walk)
            walk, work = self._walk
            try:
                self._walked = _run(work, until)
            finally:
                self._conclude(walk.values, walk.bound if walk.complete else self.bound)
            if self._walked and not self.proven:
                self._try_proof(until)
        elif slackness.suits(units):
            finding = slackness.prove(units, self._point, until)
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
        self._accept(bound)

    def _accept(self, bound: float) -> None:
        if bound >= self.cost - self._allowance:  # a bound below a real scenario would be rounding gone wrong
            self.bound = max(min(self.bound, float(bound)), self.cost)


def _share(until: float, share: float) -> float:
    now = time.monotonic()
    return now + share * (until - now)


def _run(work: Iterator[None], until: float) -> bool:
    """Whether the work came to its end."""
    return all(time.monotonic() < until for _ in work)
