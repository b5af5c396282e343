"""Stock and backlog: what they add to each site's balance, and what they come to from the shipments alone."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport import scaling
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import Kept


def before(network: CrispNetwork, figures: Floats, first: Floats | float = 0.0) -> Floats:
    """Each site's figures of the period before."""
    by_period = figures.reshape(-1, network.copies, network.per_copy)
    opening = np.zeros(len(by_period) * network.per_copy) + first
    return np.concatenate([opening.reshape(-1, 1, network.per_copy), by_period[:, :-1]], axis=1).ravel()


def balanced(network: CrispNetwork, kept: Kept, sent: Floats, received: Floats) -> tuple[Floats, Floats]:
    """As if what is drawn from stock, or is newly owed, had arrived. At a source, it need not be supplied."""
    stores, sent = network.stores, sent.copy()
    drawn, receives = before(network, kept.stock, stores.initial) - kept.stock, stores.receivers >= 0
    received = received + kept.late - before(network, kept.late)
    received[network.per_product(stores.receivers[receives])] += drawn[receives.repeat(network.products)]
    sent[network.per_product(stores.senders[~receives])] -= drawn[~receives.repeat(network.products)]
    return sent, received


def worked_out(network: CrispNetwork, sent: Floats, received: Floats) -> Kept:
    """Goods are made as late as they can be, and demand is served as early. What cannot be had is not made up."""
    keepers, shape = network.keepers, (-1, network.copies, network.per_copy)

    def at(sites: np.ndarray, figures: Floats) -> Floats:
        """By period, site and product. A site of −1 has none."""
        return np.pad(figures.reshape(shape), ((0, 1), (0, 0), (0, 0)))[sites].swapaxes(0, 1)

    net = at(keepers.receivers, received) - at(keepers.senders, sent)
    least, most = (at(keepers.senders, end) for end in network.supply)
    firm, wanted = (at(keepers.receivers, end) for end in network.demand)
    due, has_store = np.where(wanted < np.inf, wanted, firm), keepers.stores[:, None] >= 0
    may_owe = at(keepers.receivers, network.backlog_costs) < np.inf
    level, final = (
        np.pad(ends.reshape(-1, network.per_copy), ((0, 1), (0, 0)))[keepers.stores]
        for ends in (network.stores.initial, network.stores.final)
    )
    reserves = [final]
    for period in range(network.copies - 1, 0, -1):
        reserves.append(np.maximum(reserves[-1] - net[period] + firm[period] - most[period], 0) * has_store)
    stock, late, owed = np.zeros(net.shape), np.zeros(net.shape), 0 * final
    for period, reserve in enumerate(reversed(reserves)):
        need, held = owed + due[period], level + net[period]
        held += np.clip(reserve + need - held, least[period], most[period])
        spare = np.minimum(held - reserve, owed + wanted[period])
        handed = np.maximum(np.maximum(spare, np.minimum(held, owed * (firm[period] > 0) + firm[period])), 0)
        noise = 100 * scaling.NOISE * (np.abs(held) + need + level)
        stock[period] = level = np.where(has_store & (held - handed > noise), held - handed, 0)
        late[period] = owed = np.where(may_owe[period] & (need - handed > noise), need - handed, 0)
    late -= np.minimum.accumulate(late[::-1])[::-1]  # what never comes is unmet, and not late
    found = Kept(np.zeros(len(network.stores.senders) * network.products), np.zeros(len(received)))
    for own, sites, figures in ((found.stock, keepers.stores, stock), (found.late, keepers.receivers, late)):
        own[network.per_product(sites[sites >= 0])] = figures.swapaxes(0, 1)[sites >= 0].ravel()
    return found
