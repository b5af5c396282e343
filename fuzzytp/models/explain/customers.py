"""What it costs to serve each customer, and who delivers to it."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.models.crisp.ranked import Ranked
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


def costs_to_serve(ranked: Ranked, plan: Plan) -> Floats:
    """For each destination, from the sources on. Goods mix at a hub, so each unit leaves it at their mean cost.

    Shortages, surpluses and idle sites belong to no delivery, and are left out.
    """
    network, problem = ranked.network, ranked.problem
    plan = plan._replace(routes=plan.routes[plan.amounts > 0], amounts=plan.amounts[plan.amounts > 0])
    used, (outlets, inlets) = Totals.of(network, plan.routes, plan.amounts), network.ends(plan.routes)
    (out_of_hub, into_hub), own = network.hub_ends, _own_costs(ranked, plan, used)
    pooled, carried = used.received[into_hub] + used.supplied[out_of_hub], np.zeros(len(used.sent))
    for _ in range(_MOST_ROUNDS):
        arriving = sums(inlets, own + carried[outlets] * plan.amounts, len(used.received))
        means = np.divide(arriving[into_hub], pooled, out=np.zeros(len(pooled)), where=pooled > 0)
        if np.array_equal(means, carried[out_of_hub]):
            break
        carried[out_of_hub] = means
    arriving[into_hub] = means * used.served[into_hub]
    return ranked.sign * arriving.reshape(-1, problem.width).sum(axis=1)[: len(problem.destinations)] + 0.0


def suppliers(ranked: Ranked, plan: Plan) -> list[list[str]]:
    """For each destination, the sites that deliver to it, with the largest first."""
    problem, count = ranked.problem, len(ranked.problem.senders)
    senders, receivers = problem.routes.ends(plan.routes // problem.width)
    pairs, pair = np.unique(receivers * count + senders, return_inverse=True)
    found: list[list[str]] = [[] for _ in problem.receivers]
    for one in pairs[np.argsort(-sums(pair, plan.amounts, len(pairs)), kind="stable")].tolist():
        found[one // count].append(problem.senders[one % count])
    return found[: len(problem.destinations)]
