"""What the engines of one search share: the best checked plan, the best bound, and when to stop."""

from __future__ import annotations

import math
import threading
import time

from fuzzytp.transport.check import gap, totals
from fuzzytp.transport.linear_solver import checked
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Outcome, Status, Watch
from fuzzytp.transport.tables import Plan


class Incumbent:
    """A plan within `wanted_gap` of the bound, as a share of its cost, is good enough. Any thread may add to this."""

    def __init__(self, network: CrispNetwork, deadline: float, wanted_gap: float, watch: Watch | None) -> None:
        self.network, self.deadline, self._wanted_gap, self._watch = network, deadline, wanted_gap, watch
        self.best: Outcome | None = None
        self._bounds = dict.fromkeys(("relaxation", "lagrangian", "highs"), -math.inf)
        self._allowance, self._lock, self._watcher = 0.0, threading.Lock(), threading.current_thread()

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def bound(self) -> float:
        """A bound above a real plan would be rounding gone wrong."""
        sound = (bound for bound in self._bounds.values() if bound <= self.cost + self._allowance)
        return max(sound, default=-math.inf)

    @property
    def is_proven(self) -> bool:
        return self.best is not None and self.cost - self.bound <= self._allowance

    @property
    def cutoff(self) -> float:
        """Plans that cost this or more are of no interest."""
        return self.cost - 0.99 * max(self._allowance, self._wanted_gap * abs(self.cost)) if self.best else math.inf

    @property
    def is_enough(self) -> bool:
        return self.is_proven or (self.best is not None and self.cost - self.bound <= self._wanted_gap * abs(self.cost))

    @property
    def is_over(self) -> bool:
        return self.is_enough or time.monotonic() >= self.deadline

    def offer(self, plan: Plan) -> bool:
        """Whether the plan is feasible. It is kept if it is the cheapest so far."""
        if not (found := checked(self.network, plan)):
            return False
        size = totals.size(self.network, totals.bill_of(self.network, found.plan))
        with self._lock:
            if found.cost < self.cost:
                self.best, self._allowance = found, gap.allowance(found.cost, size)
        self.show()
        return True

    def raise_bound(self, engine: str, bound: float) -> None:
        with self._lock:
            self._bounds[engine] = max(self._bounds[engine], bound)

    def show(self) -> None:
        """Only the caller's own thread is told."""
        if self._watch and threading.current_thread() is self._watcher:
            self._watch(self.cost, min(self.bound, self.cost))

    def outcome(self, status: Status) -> Outcome | None:
        """For a search that ended so."""
        with self._lock:
            if self.best is None:
                return None
            if self.is_enough:
                status = "optimal" if self.is_proven else "within-gap"
            own = self._bounds["lagrangian"]
            is_checked = own == self.bound > -math.inf or abs(self.cost - own) <= self._allowance
            return self.best._replace(
                bound=self.cost if self.is_proven else self.bound,
                proof="bound" if self.is_proven else None,
                optimizer="lagrangian" if is_checked else "highs",
                status=status,
            )
