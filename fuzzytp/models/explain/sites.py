"""What closing or opening each site alone would cost, with the others held and the flows planned anew."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterator

import numpy as np

from fuzzytp.arrays import Mask, sums
from fuzzytp.errors import FuzzyTPError
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.results.parts import SiteChange
from fuzzytp.transport import solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Infeasible, Outcome, OutOfTime, Progress
from fuzzytp.transport.tables import TOLERANCE, Plan

#: Unasked, it is done up to this product of sites and legs or, where each needs a search, up to this one.
_QUICK, _QUICK_SEARCHES = 150_000, 600


def is_quick(ranked: Ranked) -> bool:
    network = ranked.network
    is_search = network.whole_units or network.with_sites(network.has_opening).has_indicators
    return len(ranked.candidates) * len(network.open_legs) <= (_QUICK_SEARCHES if is_search else _QUICK)


def changes(ranked: Ranked, outcome: Outcome, deadline: float, progress: Progress | None) -> Iterator[SiteChange]:
    """As far as the time allows. Counts of open sites are set aside, and it is said where one would be broken."""
    network, candidates = ranked.network, ranked.candidates.tolist()
    is_open, (rows, counted, coefficients) = totals.open_sites(network, outcome.plan), network.counts.openings
    is_held = np.isin(np.arange(len(is_open)), candidates)
    with contextlib.suppress(KeyboardInterrupt):
        for done, site in enumerate(candidates):
            if (now := time.monotonic()) >= deadline:
                return
            if progress:
                progress(f"Trying site {done + 1} of {len(candidates)} the other way (Ctrl-C skips this)")
            other = is_open ^ (np.arange(len(is_open)) == site)
            cost, plan = _least_cost(network, other, is_held, now + (deadline - now) / (len(candidates) - done))
            change = cost - outcome.cost
            change = float(f"{ranked.sign * change:.12g}") * (abs(change) > 4 * TOLERANCE * abs(outcome.cost)) + 0.0
            counts, (low, high) = sums(rows, coefficients * other[counted], len(network.counts)), network.counts.limits
            is_allowed = bool(np.all((low <= counts) & (counts <= high)))
            if cost > -math.inf:
                name = ranked.problem.senders[site]
                if cost < math.inf:
                    more = plan and ranked.more_unmet(outcome.plan, plan)
                    yield SiteChange(name, bool(is_open[site]), change, plan is not None, is_allowed, more)
                else:
                    yield SiteChange(name, bool(is_open[site]), None, True, is_allowed, None)


def _least_cost(network: CrispNetwork, is_open: Mask, is_held: Mask, deadline: float) -> tuple[float, Plan | None]:
    """Infinite if there is no plan. Without the plan that costs it, it is a bound."""
    held, paid = network.with_sites(is_open | ~is_held), 0.0
    if network.opening_cost is not None:
        paid = float(network.opening_cost[is_open].sum())
    try:
        try:
            found = solver.solve(held, deadline)
        except OutOfTime:
            return paid + solver.solve(held.relaxed()).bound, None
    except Infeasible:
        return math.inf, None
    except FuzzyTPError:
        return -math.inf, None
    if found.status == "interrupted":
        raise KeyboardInterrupt
    return paid + found.bound, found.plan if found.proof else None
