"""Someone's plan held against the rules, and each broken rule in the user's names."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, sums
from fuzzytp.errors import Note, counted, listing
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.crisp.side_constraints import KINDS, demands, figure_of, locate
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.transport import idle_sites
from fuzzytp.transport.check import rules, totals
from fuzzytp.transport.check.rules import Breach
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import Plan

#: Up to so many violations are told one by one.
_FEW = 8
#: What each kind of violation counts, and its fault.
_KINDS = {
    "negative-amount": "shipments are below zero",
    "closed-route": "closed routes are used",
    "not-whole": "shipments miss a whole number",
    "over-capacity": "routes are over their capacity",
    "under-minimum": "routes are under their minimum",
    "over-supply": "supplies are exceeded",
    "under-supply": "supplies are not used up",
    "over-demand": "demands are exceeded",
    "under-demand": "demands are not met",
    "hub-imbalance": "hubs send more or less than they receive",
    "over-hub-limit": "hubs are over their limit",
    "over-mode-total": "modes are over their total",
    "under-mode-total": "modes are under their total",
    "over-constraint": "limits of constraints are exceeded",
    "under-constraint": "limits of constraints are not reached",
    "over-stock-capacity": "stocks are over their capacity",
    "under-final-target": "final stocks are not reached",
    "several-sources": "customers are served beyond their main source",
    "too-few-vehicles": "routes are short of vehicles",
}


class Proposal(NamedTuple):
    """Amounts that may be negative, or on closed routes. Each has its sender, receiver, route and product.

    A route of −1 is one that the problem does not list. `vehicles` are those that the plan states, or NaN.
    If the plan has `fuzzy` amounts, the crisp ones are NaN unless it gives those too.
    """

    senders: Ints
    receivers: Ints
    routes: Ints
    products: Ints
    amounts: Floats
    vehicles: Floats
    notes: tuple[Note, ...] = ()
    fuzzy: FuzzyArray | None = None


class Violation(NamedTuple):
    """One broken rule, and by how much."""

    code: str
    source: str | None
    destination: str | None
    amount: float
    message: str


def first_unpriceable(violations: Sequence[Violation]) -> Violation | None:
    """One that leaves the plan without a cost."""
    return next((one for one in violations if one.code in ("closed-route", "negative-amount")), None)


def summed_up(violations: Sequence[Violation]) -> list[str]:
    """The messages of a few. Of many, a line for each kind, with its count, its total excess and its worst case."""
    if len(violations) <= _FEW:
        return [one.message for one in violations]
    by_kind: dict[str, list[Violation]] = {}
    for one in violations:
        by_kind.setdefault(one.code, []).append(one)
    lines = []
    for code, alike in by_kind.items():
        worst, total = max(alike, key=lambda one: one.amount), math.fsum(one.amount for one in alike)
        lead = f"{len(alike):,} {_KINDS.get(code, 'limits are broken')}, by {brief(total)} in all. The worst: "
        lines.append(lead * (len(alike) > 1) + worst.message)
    return lines


def _with_the_best_stock(network: CrispNetwork, plan: Plan) -> Plan:
    """Shipments leave open when goods are made, and which demand waits. The choice that costs least counts."""
    if not network.keeps:
        return plan
    from fuzzytp.transport import linear_solver

    best = linear_solver.unrounded(network.relaxed(), plan, 0)
    return totals.plan_of(network, plan.routes, plan.amounts, best.plan.kept) if best else plan


class Inspection:
    """`plan` is the proposal on the open routes. Any vehicles that it states beyond its need cost `extra`."""

    def __init__(self, ranked: Ranked, proposal: Proposal, tolerance: float) -> None:
        self._ranked, self._problem, listed = ranked, ranked.problem, ranked.problem.routes.size
        unlisted, routes = np.flatnonzero(proposal.routes < 0), proposal.routes.copy()
        routes[unlisted] = listed + np.arange(len(unlisted))
        self._network = network = ranked.network.with_closed_routes(
            proposal.senders[unlisted], proposal.receivers[unlisted]
        )
        periods = 0 if network.route_copies is None else network.route_copies[routes]
        order = np.argsort(legs := routes * network.products + periods * network.per_copy + proposal.products)
        legs, amounts = legs[order], proposal.amounts[order]
        plan = _with_the_best_stock(network, totals.plan_of(network, legs, amounts))
        self._totals, self._tolerance = totals.Totals.of_plan(network, plan), tolerance
        plan = idle_sites.completed(network, plan, tolerance)
        is_open = network.is_open(legs)
        self.plan: Plan = plan._replace(routes=legs[is_open], amounts=amounts[is_open])
        self.violations = list(map(self._worded, rules.breaches(network, plan, tolerance)))
        self.extra = self._check_vehicles(routes, proposal.vehicles)

    def _check_vehicles(self, routes: Ints, stated: Floats) -> float:
        network, known = self._network, ~np.isnan(stated)
        if network.load is None:
            return 0.0
        known &= network.load[routes] < np.inf
        routes, route = np.unique(routes[known], return_inverse=True)
        counts, carried = sums(route, stated[known], len(routes)), self._totals.carried_on(routes)
        needed = totals.vehicles(network, routes, carried)
        for k in np.flatnonzero(counts < totals.vehicles(network, routes, carried - self._tolerance)).tolist():
            message = (
                f"The {brief(carried[k])} from {self._route_name(routes[k])} needs "
                f"{counted(int(needed[k]), 'vehicle')} of {brief(network.load[routes[k]])}, "
                f"and the plan has {brief(counts[k])}."
            )
            self.violations.append(
                Violation("too-few-vehicles", *self._ends(routes[k]), float(needed[k] - counts[k]), message)
            )
        return 0.0 if network.fixed_cost is None else float(network.fixed_cost[routes] @ np.maximum(counts - needed, 0))

    def _ends(self, route: int) -> tuple[str, str]:
        sender, receiver = self._network.routes.ends(np.array([route]))
        return self._problem.senders[sender[0]], self._problem.receivers[receiver[0]]

    def _route_name(self, route: int) -> str:
        problem = self._problem
        return problem.route_name(route) if route < problem.routes.size else "{} to {}".format(*self._ends(route))

    def _worded(self, breach: Breach) -> Violation:
        match breach.rule:
            case "supply" | "demand":
                return self._of_site(breach)
            case "negative" | "closed" | "fraction" | "route":
                return self._of_route(breach)
            case "late":
                name = self._problem.entry_name(self._problem.receivers, breach.position)
                site, message = (
                    self._problem.receivers[breach.position // self._problem.width],
                    f"{name} sends {brief(breach.excess)} more than it has.",
                )
                return Violation("hub-imbalance", None, site, breach.excess, message)
            case "single-source":
                return self._of_senders(breach)
        return self._of_total(breach)

    def _of_route(self, breach: Breach) -> Violation:
        route = breach.position if breach.rule == "route" else breach.position // self._problem.width
        code, fault = {
            "negative": ("negative-amount", "is below zero"),
            "closed": ("closed-route", "is on a closed route"),
            "fraction": ("not-whole", "is not a whole number"),
            "route": ("over-capacity", f"is {brief(breach.excess)} over the capacity")
            if breach.side == "over"
            else ("under-minimum", f"is {brief(breach.excess)} under the minimum of {brief(breach.limit)}"),
        }[breach.rule]
        for one in self._problem.constraints if breach.rule == "closed" else ():
            if one.statement.form == "close" and breach.position in one.members:
                fault = f"is on a route that {one.statement.title} closes"
        if breach.rule == "closed" and route < self._problem.routes.size and fault == "is on a closed route":
            is_late = self._problem.periods and self._problem.costs.present[route]
            is_late = is_late and self._network.costs[route] == np.inf
            fault = "would arrive after the last period" if is_late else fault
        message = f"The {brief(breach.found)} from {self._route_name(route)} {fault}."
        return Violation(code, *self._ends(route), breach.excess, message)

    def _of_site(self, breach: Breach) -> Violation:
        problem, network, is_supply = self._problem, self._network, breach.rule == "supply"
        sites = problem.senders if is_supply else problem.receivers
        site, name = sites[breach.position // problem.width], problem.entry_name(sites, breach.position)
        ends: tuple[str | None, str | None] = (site, None) if is_supply else (None, site)
        at_hub = np.flatnonzero(network.hub_ends[not is_supply] == breach.position)
        if len(at_hub) and breach.found < 0:
            outlet, inlet = (positions[at_hub[0]] for positions in network.hub_ends)
            message = (
                f"{name} receives {brief(self._totals.received[inlet])} and sends {brief(self._totals.sent[outlet])}, "
                f"so {brief(-breach.found)} {'stays behind' if is_supply else 'comes from nowhere'}"
                f"{', with its stock counted' * (site in problem.stores)}."
            )
            return Violation("hub-imbalance", *ends, breach.excess, message)
        verb = ("adds" if is_supply else "keeps") if len(at_hub) else "ships" if is_supply else "receives"
        if network.keeps and (site in problem.stores or not is_supply):
            verb = "must make" if is_supply else "is served"
        return Violation(
            f"{breach.side}-{breach.rule}", *ends, breach.excess, _beyond(f"{name} {verb}", breach, breach.rule)
        )

    def _of_total(self, breach: Breach) -> Violation:
        if breach.rule == "constraint":
            return self._of_constraint(breach)
        kind = KINDS[breach.rule]
        name = kind.name(self._problem, breach.position)
        site = kind.at(self._problem, breach.position)[0] if breach.rule in ("hub", "stock") else None
        code, message = f"{breach.side}-{breach.rule}-{kind.noun}", _beyond(f"{name} {kind.does}", breach, kind.noun)
        return Violation(code, site, None, breach.excess, message)

    def _of_constraint(self, breach: Breach) -> Violation:
        from fuzzytp.models.explain.constraints import values_of

        one, bound, group = locate(self._problem, breach.position)
        value, statement = values_of(self._ranked, one, self.plan)[0][group], one.statement
        found = (
            figure_of(one, value) + " open" * (statement.form == "open") if np.isfinite(value) else "a share of nothing"
        )
        where = f" for {one.group_name(group)}" if one.labels else ""
        message = f"The plan has {found}{where}, and {statement.title} {demands(self._ranked.values, one, bound)}."
        return Violation(f"{breach.side}-constraint", None, None, breach.excess, message)

    def _of_senders(self, breach: Breach) -> Violation:
        problem, name = self._problem, self._problem.receivers[breach.position]
        senders, receivers = self._network.routes.ends(self._totals.routes)
        names = [problem.senders[sender] for sender in np.unique(senders[receivers == breach.position]).tolist()]
        message = f"{name} receives from {listing(names)}, and may have only one source."
        return Violation("several-sources", None, name, breach.excess, message)


def _beyond(subject: str, breach: Breach, noun: str) -> str:
    found, excess, limit = map(brief, (breach.found, breach.excess, breach.limit))
    return f"{subject} {found}, which is {excess} {breach.side} its {noun} of {limit}."
