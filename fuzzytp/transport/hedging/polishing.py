"""From a nearly optimal plan to the exact prices, where the network is a pure flow."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport import forest
from fuzzytp.transport.check import totals
from fuzzytp.transport.hedging.demands import Demands
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, Plan, Prices


def polished_prices(network: CrispNetwork, plan: Plan, demands: Demands, delivered: Floats, prices: Prices) -> Floats:
    """Each demand's price at the true optimum, if that uses the same routes as this plan.

    Sites that the routes join have prices that move together. They stay put if some of their supply is left.
    Otherwise they move until what is worth delivering adds up to what is delivered now.
    """
    outlets, (low, high) = len(network.supply.high), network.route_limits(plan.routes // network.products)
    sums, root = totals.Totals.of(network, plan.routes, plan.amounts), outlets + len(network.demand.high)
    tails, heads = network.ends(plan.routes[(low < plan.amounts) & (plan.amounts < high * (1 - TOLERANCE))])
    passing = (sums.passed != 0) & (sums.passed < network.hubs.limits.repeat(network.products) * (1 - TOLERANCE))
    spare = np.flatnonzero(
        (sums.supplied > network.supply.low) & (sums.supplied < network.supply.high * (1 - TOLERANCE))
    )
    tails = np.concatenate([tails, network.hub_ends[0][passing], spare])
    heads = np.concatenate([outlets + heads, outlets + network.hub_ends[1][passing], np.full(len(spare), root)])
    labels = forest.labels(root + 1, tails, heads)
    group, price = labels[outlets + demands.inlets], prices.v[demands.inlets]
    total, reach = (
        np.bincount(group, delivered),
        float(np.abs(demands.overstock).max() + np.abs(demands.shortage).max() + np.abs(price).max()),
    )
    lower, upper = np.full(len(total), -reach), np.full(len(total), reach)
    for _ in range(55):
        shift = (lower + upper) / 2
        too_much = (
            np.bincount(group, demands.quantile(demands.worthwhile((price + shift[group])[:, None]))[:, 0]) > total
        )
        lower, upper = np.where(too_much, shift, lower), np.where(too_much, upper, shift)
    return price + np.where(group == labels[root], 0, upper[group])
