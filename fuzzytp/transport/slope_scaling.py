"""Quick plans for a network with fixed or opening costs, by spreading each charge over the units that bear it.

Spread over the most that a route or site could carry, the charges give a true bound. Spreading them again over
what each did carry leads to good plans (slope scaling).
"""

from __future__ import annotations

import contextlib
import time
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.check.totals import Totals, vehicles
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.incumbent import Incumbent
from fuzzytp.transport.linear_solver import solve_relaxation
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.program.big_m import arc_bounds, sender_bounds
from fuzzytp.transport.tables import Plan

#: It gets this share of the time, and so many rounds.
_SHARE, _ROUNDS = 0.2, 30


def offer_plans(graph: Circulation, incumbent: Incumbent) -> None:
    """A plan and a bound to fall back on, where HiGHS is slow to find its own."""
    slopes, seen, now = _Slopes(incumbent.network, graph), set[float](), time.monotonic()
    deadline = now + _SHARE * (incumbent.deadline - now)
    with contextlib.suppress(FuzzyTPError):
        while len(seen) < _ROUNDS and time.monotonic() < deadline and not incumbent.is_enough:
            spread = solve_relaxation(slopes.network())
            if not seen:
                incumbent.raise_bound("relaxation", spread.bound)
            incumbent.offer(spread.plan)
            if spread.cost in seen:
                return
            seen.add(spread.cost)
            slopes.follow(spread.plan)


class _Slopes:
    def __init__(self, network: CrispNetwork, graph: Circulation) -> None:
        self._network, most = network, arc_bounds(network, graph)
        on_routes = sums(graph.legs // network.products, most[: len(graph.legs)], network.routes.size)
        self._per_route = _spread(
            network.fixed_cost, np.minimum(on_routes, np.inf if network.load is None else network.load)
        )
        self._per_site = _spread(network.opening_cost, sender_bounds(network, graph, most))

    def network(self) -> CrispNetwork:
        """With the charges as costs per unit."""
        network = self._network
        site_cost = self._per_site.repeat(network.products) + (0 if network.site_cost is None else network.site_cost)
        return replace(network, costs=network.costs + self._per_route, site_cost=site_cost)

    def follow(self, plan: Plan) -> None:
        """What the plan leaves idle keeps its last slope."""
        network = self._network
        used = Totals.of_plan(network, plan)
        if network.fixed_cost is not None:
            paid = network.fixed_cost[used.routes] * vehicles(network, used.routes, used.carried)
            self._per_route[used.routes] = paid / used.carried
        sent = used.sent.reshape(-1, network.products).sum(axis=1)
        self._per_site = np.where(sent > 0, _spread(network.opening_cost, sent), self._per_site)


def _spread(charges: Floats | None, amounts: Floats) -> Floats:
    return np.divide(0.0 if charges is None else charges, amounts, out=np.zeros(len(amounts)), where=amounts > 0)
