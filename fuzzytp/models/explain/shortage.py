"""Why a plan leaves demand unmet: too little supply, routes and limits that cannot carry it, or its price."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import FuzzyTPError
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.transport import solver
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.expansion import Expansion
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import Plan


class Causes(NamedTuple):
    """The products that have too little supply, by position, and whether more is kept back by limits, or by choice."""

    products: list[int]
    by_limits: bool
    by_choice: bool


def undeliverable(network: CrispNetwork, demand: Floats) -> Floats:
    """What a maximum flow leaves unmet of this demand. Low limits and integer variables play no part."""
    free = network.relaxed().without_costs()
    low, high = free.constraints.limits
    free = replace(
        free,
        demand=Limits.up_to(demand),
        minimum=None,
        constraints=replace(free.constraints, limits=Limits(np.where(low > 0, -np.inf, low), high)),
        shortage_cost=(demand > 0).astype(float),
    )
    free = (expansion := Expansion(free)).network
    free = replace(free, supply=Limits.up_to(free.supply.high), demand=Limits.up_to(free.demand.high))
    return solver.solve(free).plan.unmet[expansion.inlets]


def _beyond_supply(network: CrispNetwork, wanted: Floats) -> Floats:
    """What would be lacking of each product if all routes were free and at once, and any stock or backlog unlimited."""
    shape = -1, network.copies, network.per_copy
    spare = network.supply.high.reshape(shape).sum(axis=0) - wanted.reshape(shape).sum(axis=0)
    level, lacking = network.stores.initial.reshape(-1, network.per_copy).sum(axis=0), np.zeros(network.per_copy)
    for own in spare:
        level = level + own
        lacking += np.maximum(-level, 0) * (network.backlog_cost is None)
        level = level.clip(0 if network.backlog_cost is None else None, np.inf if len(network.stores.senders) else 0)
    return lacking + np.maximum(-level, 0)


def causes_of(ranked: Ranked, plan: Plan, missing: Floats) -> Causes:
    """`missing` has an entry for each inlet."""
    network = ranked.network
    wanted = np.maximum(Totals.of_plan(network, plan).served, 0) + missing
    noise = 1e-7 * float(wanted.sum())
    lacking = _beyond_supply(network, wanted)
    unavoidable = float(lacking.sum())
    if missing.sum() - unavoidable > noise:
        with contextlib.suppress(FuzzyTPError):
            unavoidable = float(undeliverable(network, wanted).sum())
    by_limits, by_choice = unavoidable - lacking.sum() > noise, missing.sum() - unavoidable > noise
    return Causes(np.flatnonzero(lacking > noise).tolist(), bool(by_limits), bool(by_choice))
