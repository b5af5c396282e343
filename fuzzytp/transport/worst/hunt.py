"""The hunt for one box's worst scenario, in stages that can each be stopped at any moment."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Generator, Iterator
from functools import cached_property
from itertools import islice
from typing import cast

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.worst import bases, bounds, mip
from fuzzytp.transport.worst.box import Box, Scenario, Units
from fuzzytp.transport.worst.search import Point, Search

#: A scenario within this share of the bound is proven to be the worst.
GAP = 1e-6
#: Solves in the opening search. A count, not a time, so that a proof starts from the same place on every run.
_OPENING = 60
#: With more sites than this, a proof is unlikely, and searching gets its share of the time first.
_HOPEFUL_SITES = 32


class Hunt:
    """`scenario` and `cost` are the worst found so far, and no scenario's optimum is above `bound`."""

    def __init__(self, box: Box, any_scenario: Scenario) -> None:
        self.box = box
        obvious = box.obvious_worst()
        optimum = None if obvious is None else box.optimum(obvious)
        settled = obvious is not None and optimum is not None
        self.scenario = obvious if obvious is not None and settled else any_scenario
        optimum = optimum or box.optimum(any_scenario)
        assert optimum is not None
        self.cost, self._checked = optimum
        nothing_to_pay = not box.costs[box.costs < np.inf].any()
        self.bound = self.cost if settled or nothing_to_pay else max(bounds.upper_bound(box), self.cost)
        self._point: Point | None = None
        self._walk: tuple[bases.Walk, Iterator[None]] | None = None

    @property
    def proven(self) -> bool:
        return self._checked and self.bound - self.cost <= GAP * abs(self.cost) + self._rounding

    @cached_property
    def _rounding(self) -> float:
        """What floats can lose where costs of both signs cancel."""
        costs = self.box.costs[self.box.costs < np.inf]
        return 1e-9 * float(np.median(np.abs(costs)) * self.box.demand[0].sum()) if len(costs) else 0.0

    @cached_property
    def _search(self) -> tuple[Search, Iterator[Point]]:
        search = Search(Units.of(self.box))
        return search, iter(search)

    def consider(self, scenario: Scenario, *, on_tie: bool = False) -> None:
        """Take the scenario if its optimum, solved and checked afresh, is worse."""
        optimum = self.box.optimum(scenario)
        if optimum and (optimum[0] > self.cost or (on_tie and optimum[0] >= self.cost - 1e-12 * abs(self.cost))):
            self.scenario, (self.cost, self._checked) = scenario, optimum
            self.bound = max(self.bound, self.cost)

    def _consider_point(self, point: Point, *, on_tie: bool = False) -> None:
        self.consider(self._search[0].units.scenario(point.excess, point.limits), on_tie=on_tie)

    def search(self, deadline: float, solves: int | None = None) -> None:
        point = None
        try:
            for point in islice(self._search[1], solves):  # noqa: B007
                if time.monotonic() >= deadline:
                    break
        finally:
            if point is not None:
                self._point = self._point or point
                self._consider_point(point)

    def open(self, deadline: float) -> None:
        self.search(deadline, _OPENING)

    def prove(self, deadline: float) -> None:
        """Work towards a proof until the deadline. A later call goes on."""
        units = self._search[0].units
        walkable = self.box.is_plain and len(units.low) <= bases.MOST_NODES
        self._try_proof(walkable, _share(deadline, 0.3 if len(units.low) > _HOPEFUL_SITES else 0.9))
        if not self.proven:
            self.search(_share(deadline, 0.7))
        if not self.proven and walkable:
            self._try_proof(walkable, deadline)
        if not self.proven:
            self.search(deadline)

    def _try_proof(self, walkable: bool, deadline: float) -> None:
        assert self._point is not None
        units = self._search[0].units
        if walkable:
            if self._walk is None:
                walk = bases.Walk(units, self._point.values)
                self._walk = walk, iter(walk)
            walk, work = self._walk
            try:
                _run(work, deadline)
            finally:
                self._conclude(walk.values, walk.bound if walk.complete else self.bound)
        elif mip.suits(units):
            program = mip.Program(units, self._point, deadline)
            try:
                with contextlib.closing(cast(Generator[None, None, None], iter(program))) as work:
                    _run(work, deadline)
            finally:
                if program.values is not None:
                    self._conclude(program.values * self._search[0].scale, program.bound)

    def _conclude(self, values: Floats, bound: float) -> None:
        # A search of its own, and winning ties, keep a proven answer the same however the time was spent.
        self._consider_point(Search(self._search[0].units).prized(values), on_tie=True)
        if (
            bound >= self.cost - GAP * abs(self.cost) - self._rounding
        ):  # a bound below a real scenario is rounding gone wrong
            self.bound = max(min(self.bound, bound), self.cost)


def _share(deadline: float, share: float) -> float:
    now = time.monotonic()
    return now + share * (deadline - now)


def _run(work: Iterator[None], deadline: float) -> None:
    for _ in work:
        if time.monotonic() >= deadline:
            return
