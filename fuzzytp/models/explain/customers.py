"""What it costs to serve each customer, and who delivers to it."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.problem.record import Record
from fuzzytp.routes import legs_of
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.tables import Plan

#: Each round carries the costs one hub further. Only hubs that supply each other in a ring need them all.
_MOST_ROUNDS = 200


def _own_costs(ranked: Ranked, plan: Plan, used: Totals) -> Floats:
    """Of each shipment. A route's fixed cost and a site's opening cost are shared out by amount."""
    values, width = ranked.values, ranked.problem.width
    routes, outlets = plan.routes // width, ranked.network.ends(plan.routes)[0]
    rates = values["costs"][routes].copy()
    if "site_cost" in values:
        rates += values["site_cost"][outlets]
    if "fixed_cost" in values:
        trips = sums(routes, ranked.trips(plan), ranked.problem.routes.size)
        rates += (values["fixed_cost"] * trips)[routes] / used.carried_on(routes)
    if "opening_cost" in values:
        rates += values["opening_cost"][outlets // width] / used.sent.reshape(-1, width).sum(axis=1)[outlets // width]
    return rates * plan.amounts


def _in_all(problem: Record, figures: Floats) -> Floats:
    """For each site and product, over all periods."""
    return figures.reshape(-1, problem.period_count, problem.product_count).sum(axis=1).ravel()


def costs_to_serve(ranked: Ranked, plan: Plan) -> Floats:
    """For each destination, from the sources on. Goods mix at a hub, over all periods, so each unit leaves it at
    their mean cost, that of holding them included.

    Shortages, lateness, surpluses and idle sites belong to no delivery, and are left out.
    """
    network, problem = ranked.network, ranked.problem
    plan = plan._replace(routes=plan.routes[plan.amounts > 0], amounts=plan.amounts[plan.amounts > 0])
    used, width, count = Totals.of_plan(network, plan), problem.product_count, problem.period_count
    own, (sent, received, supplied, served) = (
        _own_costs(ranked, plan, used),
        (_in_all(problem, one) for one in (used.sent, used.received, used.supplied, used.served)),
    )
    outlets, inlets = (ends // (count * width) * width + ends % width for ends in network.ends(plan.routes))
    out_of_hub, into_hub = (legs_of(sites, width, None) for sites in network.hubs[:2])
    holding, carried = np.zeros(len(received)), np.zeros(len(sent))
    if plan.kept and "holding_cost" in ranked.values:
        paid, stores = _in_all(problem, ranked.values["holding_cost"] * plan.kept.stock), network.stores
        receives = (stores.receivers >= 0).repeat(width)
        holding[legs_of(stores.receivers, width, None)[receives]] = paid[receives]
        sources = legs_of(stores.senders, width, None)[~receives]
        carried[sources] = np.divide(paid[~receives], sent[sources], out=0 * sent[sources], where=sent[sources] > 0)
    pooled = np.maximum(received[into_hub] + supplied[out_of_hub], sent[out_of_hub] + served[into_hub])
    for _ in range(_MOST_ROUNDS):
        arriving = holding + sums(inlets, own + carried[outlets] * plan.amounts, len(received))
        means = np.divide(arriving[into_hub], pooled, out=np.zeros(len(pooled)), where=pooled > 0)
        if np.array_equal(means, carried[out_of_hub]):
            break
        carried[out_of_hub] = means
    arriving[into_hub] = means * served[into_hub]
    return ranked.sign * arriving.reshape(-1, width).sum(axis=1)[: len(problem.destinations)] + 0.0


def suppliers(ranked: Ranked, plan: Plan) -> list[list[str]]:
    """For each destination, the sites that deliver to it, with the largest first."""
    problem, count = ranked.problem, len(ranked.problem.senders)
    senders, receivers = problem.routes.ends(plan.routes // problem.width)
    pairs, pair = np.unique(receivers * count + senders, return_inverse=True)
    found: list[list[str]] = [[] for _ in problem.receivers]
    for one in pairs[np.argsort(-sums(pair, plan.amounts, len(pairs)), kind="stable")].tolist():
        found[one // count].append(problem.senders[one % count])
    return found[: len(problem.destinations)]
