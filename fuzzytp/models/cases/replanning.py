"""The best flows of a case, with a plan's open sites and single sources held (the recourse)."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Mask
from fuzzytp.errors import Note
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.solve import optimising
from fuzzytp.numbers.notation import AT_LEAST, AT_MOST
from fuzzytp.problem.record import Record
from fuzzytp.transport import solver
from fuzzytp.transport.check import totals
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.expansion import Expansion
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Infeasible
from fuzzytp.transport.program.restarts import Restarts
from fuzzytp.transport.tables import TOLERANCE, Plan

#: Demand without a shortage cost goes unmet at so many times the dearest unit or charge, which is never paid.
_LAST_RESORT = 1e3
#: A pure flow on more legs is quicker by network simplex than by a restart.
_MANY_LEGS = 20_000


def last_resort(network: CrispNetwork) -> float:
    costs = network.costs[network.costs < np.inf], network.site_cost, network.fixed_cost
    kept = (
        network.copies * own[own < np.inf] for own in (network.holding_cost, network.backlog_cost) if own is not None
    )
    return _LAST_RESORT * (sum(float(np.abs(own).max(initial=0)) for own in (*costs, *kept) if own is not None) or 1)


def foresight(problem: Record) -> list[Note]:
    message = (
        "A replanned case sees all its periods from the start, so it can stock up for what nobody could have known. "
        "Real replanning will do less well."
    )
    message += " Lead times stand at their ranks." * bool(problem.lead_periods and problem.lead_periods.is_fuzzy)
    return [Note("foresight", message)] * (len(problem.periods) > 1)


def with_recourse(case: Ranked, *, must_serve: bool) -> Ranked:
    """Supplies are ceilings, and demand may go unmet at its shortage cost. Where it has none, it is served as far as
    it can be, or else it `must` be.
    """
    problem = case.problem
    network = limits.network_of(problem, case.values, supply_at_most=True)
    size, (low, high) = len(network.demand.low), network.demand
    prices, marks = np.zeros(size), np.zeros(size, int)
    prices[: len(problem.demand)], marks[: len(problem.demand)] = (
        case.values.get("shortage_cost", 0),
        problem.demand.marks(),
    )
    is_need = (marks != AT_MOST) & (marks != AT_LEAST) & (low == high)
    may_lack = is_need & ((prices > 0) | (not must_serve))
    last = last_resort(network) + float(prices.max(initial=0))
    prices = np.where(may_lack, np.where(prices > 0, prices, last), network.shortage_cost)
    return replace(case, stated=replace(network, demand=Limits(np.where(may_lack, 0, low), high), shortage_cost=prices))


class FirstStage(NamedTuple):
    """The senders that may send, and the routes that may be used."""

    is_open: Mask
    is_allowed: Mask | None

    @classmethod
    def of(cls, ranked: Ranked, plan: Plan) -> FirstStage:
        """A destination to which the plan sends nothing may still take any one source."""
        network, is_open = ranked.network, np.ones(len(ranked.problem.senders), bool)
        is_open[ranked.candidates] = totals.open_sites(network, plan)[ranked.candidates]
        if network.single_source is None:
            return cls(is_open, None)
        (senders, receivers), width = network.routes.ends(np.arange(network.routes.size)), network.routes.shape[1]
        used, pairs = plan.routes // network.products, senders * width + receivers
        is_bound = network.single_source[receivers] & np.isin(receivers, receivers[used])
        return cls(is_open, np.isin(pairs, pairs[used]) | ~is_bound)

    def network(self, network: CrispNetwork) -> CrispNetwork:
        network = network.with_sites(self.is_open)
        if self.is_allowed is None or network.single_source is None:
            return network
        is_single, network = network.single_source, network.within(self.is_allowed)
        senders, receivers = network.routes.ends(np.flatnonzero(network.costs < np.inf))
        choices = np.bincount(
            np.unique(senders * len(is_single) + receivers) % len(is_single), minlength=len(is_single)
        )
        return replace(network, single_source=is_single & (choices > 1))


class Recourse(NamedTuple):
    """`case` has the recourse's network. `plan` is None if it has none."""

    case: Ranked
    plan: Plan | None
    is_proven: bool


class Replanner:
    def __init__(self, held: FirstStage) -> None:
        self._held, self._restarts = held, Restarts()

    def replan(self, case: Ranked, deadline: float, *, must_serve: bool = False) -> Recourse:
        """Raises OutOfTime, and Ctrl-C."""
        case, opened = with_recourse(case, must_serve=must_serve), np.flatnonzero(self._held.is_open)
        network = self._held.network(case.network)
        if plan := self._by_restart((expansion := Expansion(network)).network):
            return Recourse(case, expansion.folded(plan)._replace(idle=opened), True)
        try:
            with optimising.refusing_if_unbounded(case):
                found = solver.solve(network, deadline)
        except Infeasible:
            return Recourse(case, None, True)
        if found.status == "interrupted":
            raise KeyboardInterrupt
        return Recourse(case, found.plan._replace(idle=opened), found.proof is not None)

    def _by_restart(self, network: CrispNetwork) -> Plan | None:
        if network.has_indicators or network.whole_units or network.minimum is not None:
            return None
        if len(network.open_legs) > _MANY_LEGS and not network.side:
            return None
        if (flows := self._restarts.cheapest(graph := Circulation.of(network))) is None:
            return None
        used, limits = np.flatnonzero(flows[: len(graph.legs)] > 0), graph.limits.take(slice(graph.inner, None))
        left = np.where(limits.may_fall_short, limits.high, 0) - flows[graph.inner :]
        left = np.where(left > TOLERANCE * flows[graph.inner :], left, 0)
        return Plan(graph.legs[used], flows[used], left[: len(network.supply.high)], left[len(network.supply.high) :])
