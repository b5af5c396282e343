"""Lets the Lagrangian search and HiGHS help each other, on a core each.

The search hands over its best plan, and the sites that it has settled. HiGHS searches what is left, and its plans
lower the search's cutoff. HiGHS also completes the best sets of sites where there are other whole choices to make.
"""

from __future__ import annotations

import math
import threading
import time

import numpy as np

from fuzzytp.transport.check.site_bound import Fixing
from fuzzytp.transport.check.totals import open_sites
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.incumbent import Incumbent
from fuzzytp.transport.linear_solver import usual_cost_of
from fuzzytp.transport.location.search import SiteSearch
from fuzzytp.transport.mixed_integer import MixedInteger, Part
from fuzzytp.transport.outcome import Outcome, Status

#: The search has so many nodes to itself. What it settles by then owes nothing to the threads' timing.
_HEAD_START = 30
#: HiGHS makes no headway on more legs than this, while the search still can.
_MOST_LEGS = 120_000
#: A set is first completed on so many senders for each destination, in so many seconds. Both grow with each try.
_SENDERS, _SECONDS = 4, 1.5
#: On so few legs, with features that the relaxation heeds poorly, HiGHS is often done this soon if it is left alone.
_FEW_LEGS, _ALONE_SECONDS = 10_000, 3.0
_POLL_SECONDS, _PATIENCE_SECONDS = 0.05, 0.6


def search(graph: Circulation, incumbent: Incumbent, free: Outcome) -> Status:
    """`free` is the linear relaxation's optimum."""
    team = _Team(graph, incumbent, free)
    try:
        return team.run()
    finally:
        team.stop()


class _Team:
    def __init__(self, graph: Circulation, incumbent: Incumbent, free: Outcome) -> None:
        self._graph, self._incumbent, self._usual_cost = graph, incumbent, usual_cost_of(incumbent.network, free.plan)
        self._search, self._tries = SiteSearch(graph, incumbent, free), dict[bytes, float]()
        self._owners = self._search.bound.owners[: len(graph.legs)]
        self._legs_of = np.bincount(self._owners, minlength=self._search.bound.nobody)
        self._helper, self._lock = threading.Thread(target=self._help, name="sites"), threading.Lock()
        #: What is still undecided, and the least cost of all else.
        self._left = self._search.bound.root, math.inf
        self._is_stopped = self._is_searched = False
        self._status: Status | None = None
        self._error: BaseException | None = None

    def _is_over(self) -> bool:
        return self._is_stopped or (self._status is not None and self._is_searched) or self._incumbent.is_over

    def _let_highs_go_first(self) -> None:
        network, now = self._incumbent.network, time.monotonic()
        if len(self._owners) > _FEW_LEGS:
            return
        if network.capacity is not None or network.with_sites(network.has_opening).has_indicators:
            self._helper.start()
        until = now + min(_ALONE_SECONDS, (self._incumbent.deadline - now) / 4)
        while self._helper.is_alive() and time.monotonic() < until:
            self._helper.join(_POLL_SECONDS)
            self._incumbent.show()

    def run(self) -> Status:
        self._let_highs_go_first()
        search, completing, began = self._search, 0.0, time.monotonic()
        if not self._is_over():
            search.start()
        while not self._is_over():
            if search.nodes <= _HEAD_START or search.nodes % 10 == 0 or self._is_searched:
                self._left = search.tree.undecided(), search.tree.dropped
            now = time.monotonic()
            if not self._helper.ident and (search.nodes >= _HEAD_START or self._is_searched or self._incomplete()):
                self._helper.start()
            if (self._is_searched or completing <= (now - began) / 2) and self._complete_a_set():
                completing += time.monotonic() - now
            elif self._is_searched:
                self._helper.join(_POLL_SECONDS)
            else:
                self._is_searched = not search.branch()
            self._incumbent.show()
        if self._error:
            raise self._error
        return self._status or "timed-out"

    def stop(self) -> None:
        self._is_stopped = True
        if self._helper.ident:
            self._helper.join(_PATIENCE_SECONDS)

    def _help(self) -> None:
        try:
            while not (self._status or self._is_over()):
                if self._legs_of @ self._left[0].may <= _MOST_LEGS or (self._is_searched and not self._incomplete()):
                    self._search_the_rest(*self._left)
                elif not self._complete_a_set():
                    time.sleep(_POLL_SECONDS)
        except BaseException as error:  # it belongs in the caller's thread
            self._error, self._is_stopped = error, True

    def _search_the_rest(self, fixing: Fixing, rest: float) -> None:
        """It is begun anew whenever the search has halved the doubt."""

        def is_needless() -> bool:
            free = self._left[0].free
            return self._is_stopped or bool(self._legs_of @ free < self._legs_of @ fixing.free / 2)

        graph = self._graph.on_legs(np.flatnonzero(fixing.may[self._owners]))
        part = Part(graph, np.flatnonzero(fixing.must), rest)
        status = MixedInteger(part, self._incumbent, self._usual_cost, is_needless).run()
        if status != "timed-out":
            self._status, self._is_stopped = status, self._is_stopped or status == "infeasible"

    def _incomplete(self) -> list[tuple[float, bytes]]:
        """The sets whose flows cost less than any plan, and how soon each is due. The best plan's comes early."""
        found, cutoff = list(self._search.sets.unfinished.items()), self._incumbent.cutoff
        least = min((cost for _, cost in found), default=0.0)
        reach = min(cutoff - least, 0.01 * abs(least)) or 1.0
        best = self._incumbent.best
        own = best and (open_sites(self._incumbent.network, best.plan) | self._search.bound.root.must).tobytes()
        return [
            ((cost - least) / reach * (key != own) + self._tries.get(key, 0) / 2, key)
            for key, cost in found
            if cost < cutoff and self._tries.get(key) != math.inf
        ]

    def _complete_a_set(self) -> bool:
        """False if none is in need of it."""
        with self._lock:
            if not (due := self._incomplete()):
                return False
            key = min(due)[1]
            self._tries[key] = (tries := self._tries.get(key, 0)) + 1
        is_open = np.frombuffer(key, bool)
        legs = self._search.sets.likely_legs(is_open, _SENDERS + int(tries))
        part = Part(self._graph.on_legs(legs), np.flatnonzero(is_open), -math.inf)
        seconds = _SECONDS * 2**tries * max(len(legs) / 5000, 1)
        status = MixedInteger(part, self._incumbent, self._usual_cost, self._is_over).run(seconds)
        if status == "interrupted":
            raise KeyboardInterrupt
        if len(legs) == self._legs_of @ is_open and status != "timed-out":
            self._tries[key] = math.inf
        return True
