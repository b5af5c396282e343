"""A plan over periods, as planned: its shipments and production stay, and each destination absorbs its own demand."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import Kept, Plan


def absorbed(network: CrispNetwork, plan: Plan, allotted: Floats, demand: Floats) -> tuple[Floats, Kept]:
    """What each inlet is then served, and what is kept. At the planned demand, that is the plan itself.

    What a period leaves over goes into stock, where there is a store. What it lacks comes out of stock, unless that is
    a hub's, or is owed where a backlog is allowed. Demand that the plan leaves unmet by choice stays so.
    """
    assert plan.kept is not None
    stores, shape = network.stores, (-1, network.copies, network.per_copy)
    gains = (allotted - (wanted := np.maximum(np.minimum(demand, allotted), demand - plan.unmet))).reshape(shape)
    receives, may_owe = stores.receivers >= 0, (network.backlog_costs < np.inf).reshape(shape)
    inlets, entries = network.per_product(stores.receivers[receives]), receives.repeat(network.products)
    held, room = np.zeros(gains.shape), np.zeros(gains.shape)
    held.flat[inlets] = (plan.kept.stock * (stores.senders < 0).repeat(network.products))[entries]
    room.flat[inlets] = np.inf
    ahead = np.zeros(gains.shape)  # of the plan, at the end of each period
    for period in range(network.copies):
        least = np.where(may_owe[:, period] & (period < network.copies - 1), -np.inf, -held[:, period])
        ahead[:, period] = np.clip(ahead[:, period - 1] + gains[:, period], least, room[:, period])
    given_up = np.maximum(np.diff(ahead, axis=1, prepend=0) - gains, 0)
    lacking = np.maximum(-ahead - held, 0) + given_up.cumsum(axis=1)
    never = np.minimum.accumulate(lacking[:, ::-1], axis=1)[:, ::-1]  # what never comes is unmet, and not late
    missed, late = np.diff(never, axis=1, prepend=0).ravel(), (lacking - never).ravel()
    stock = plan.kept.stock.copy()
    stock[entries] += np.maximum(ahead, -held).ravel()[inlets]
    return wanted - missed, Kept(stock, plan.kept.late + late)
