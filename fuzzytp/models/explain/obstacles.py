"""Why a table has no plan, in the user's names."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Mask
from fuzzytp.errors import listing
from fuzzytp.models.crisp.ranked import positive
from fuzzytp.models.results.parts import Obstacle
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import Record
from fuzzytp.transport.tables import Bottleneck, CrispTable


def explain(problem: Record, crisp: CrispTable, bottleneck: Bottleneck, lead: str = "") -> Obstacle:
    """Says which sites are stuck, by how much, and what holds them back."""

    def named(names: tuple[str, ...], chosen: Mask) -> tuple[str, ...]:
        return tuple(names[site] for site in np.flatnonzero(chosen).tolist())

    sources, destinations = (
        named(problem.sources, bottleneck.sources),
        named(problem.destinations, bottleneck.destinations),
    )
    supply, demand = crisp.supply[bottleneck.sources].sum(), crisp.demand[bottleneck.destinations].sum()
    full = tuple(problem.ends(bottleneck.full_routes))
    carried = 0.0 if crisp.capacity is None else crisp.capacity[bottleneck.full_routes].sum()
    if bottleneck.of_sources:
        shortfall, stuck, partners = float(bottleneck.unused.sum()), sources, destinations
        claim = f"Demand exceeds supply, so {listing(stuck)} must ship all {brief(supply)}"
        limit, remedy = f"{listing(partners)} can take only {brief(demand)}", "lower that supply"
    else:
        shortfall, stuck, partners = float(bottleneck.unmet.sum()), destinations, sources
        claim = f"{listing(stuck)} {'needs' if len(stuck) == 1 else 'need'} {brief(demand)}"
        limit, remedy = f"{listing(partners)} can send only {brief(supply)}", "lower that demand"
    limits = [limit] if partners else []
    if full:
        routes = listing([f"{source} to {destination}" for source, destination in full])
        limits.append(f"the full {'route' if len(full) == 1 else 'routes'} {routes} can carry only {brief(carried)}")
    reason = ", ".join([*limits, "and no other route is open"]) if limits else "no route is open"
    unmet = listing(
        [f"{name} by {brief(amount)}" for name, amount in positive(problem.destinations, bottleneck.unmet).items()]
    )
    message = (
        f"{lead}{claim}, but {reason}: {brief(shortfall)} cannot be shipped. At best this leaves short: {unmet}. "
        f"Open {'or widen ' * bool(full)}a route, or {remedy}."
    )
    return Obstacle(message, sources, destinations, full, shortfall)
