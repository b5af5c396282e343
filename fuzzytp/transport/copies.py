"""Copies of a network that share their open sites and single sources, as one network.

Each copy's products are further products, on routes of their own. So the engines need no new axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Ints, runs
from fuzzytp.routes import legs_of
from fuzzytp.transport.check import totals
from fuzzytp.transport.constraints import Limits, SideConstraints, Terms
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import Plan


class Copies:
    """The `parts` differ only in their figures. `network` costs the mean of their costs, and each opening once."""

    def __init__(self, parts: Sequence[CrispNetwork]) -> None:
        self._parts, first, count, width = parts, parts[0], len(parts), parts[0].products
        legs, routes = first.open_legs, np.arange(first.routes.size)
        if first.closed_legs is not None:
            legs = np.union1d(legs, first.closed_legs)
        # Products that share a route's limits or vehicles keep one route, which is closed to other copies' products.
        is_tied = np.zeros(len(routes), bool) if first.fixed_cost is None else first.fixed_cost > 0
        is_tied |= np.any([part.route_limits(routes).binding for part in parts], axis=0)
        is_tied = (is_tied & first.is_shared(routes))[legs // width]
        is_new = ~is_tied | (np.diff(legs // width, prepend=-1) != 0)
        self._legs, self._rows, self._size = legs, np.cumsum(is_new) - 1, int(is_new.sum())
        self._routes, own = legs[is_new] // width, np.where(is_tied, -1, legs % width)[is_new]
        products = np.where(own < 0, -1, own + width * np.arange(count)[:, None]).ravel()
        tied = legs_of(np.flatnonzero(products < 0), count * width, None)
        closed = [tied[tied % (count * width) // width != tied // (count * width) // self._size]]
        closed += [self._of(k, first.closed_legs) for k in range(count) if first.closed_legs is not None]
        cells = self._routes if first.routes.cells is None else first.routes.cells[self._routes]
        figures: dict[str, Any] = {key: self._per_route(key, 1 / count) for key in ("costs", "fixed_cost")}
        figures |= {key: self._per_route(key, 1) for key in ("capacity", "minimum", "load")}
        figures |= {key: self._limits(key) for key in ("supply", "demand")}
        figures |= {key: self._per_site(key) for key in ("surplus_cost", "shortage_cost", "site_cost")}
        for key, together in (("opening_cost", np.mean), ("single_source", np.any)):
            figures[key] = None if getattr(first, key) is None else together([getattr(one, key) for one in parts], 0)
        self.network = replace(
            first,
            **figures,
            routes=first.routes._replace(cells=np.tile(cells, count)),
            hubs=first.hubs._replace(limits=first.hubs.limits + np.inf),
            products=count * width,
            route_products=products,
            closed_legs=np.sort(np.concatenate(closed)) if any(map(len, closed)) else None,
            constraints=SideConstraints.joined([first.counts, *map(self._side_of, range(count))]),
        )

    def _per_route(self, key: str, weight: float) -> Floats | None:
        if getattr(self._parts[0], key) is None:
            return None
        return weight * np.concatenate([getattr(part, key)[self._routes] for part in self._parts])

    def _joined(self, figures: Sequence[Floats]) -> Floats:
        return np.hstack([one.reshape(-1, self._parts[0].products) for one in figures]).ravel()

    def _limits(self, key: str) -> Limits:
        return Limits(*map(self._joined, zip(*(getattr(part, key) for part in self._parts), strict=True)))

    def _per_site(self, key: str) -> Floats | None:
        if getattr(self._parts[0], key) is None:
            return None
        return self._joined([getattr(part, key) for part in self._parts]) / len(self._parts)

    def _of(self, copy: int, legs: Ints) -> Ints:
        """A part's legs, in the whole."""
        width, rows = self._parts[0].products, self._rows[np.searchsorted(self._legs, legs)]
        return ((copy * self._size + rows) * len(self._parts) + copy) * width + legs % width

    def _side_of(self, copy: int) -> SideConstraints:
        """A part's constraints on flows, and the limits of its hubs."""
        part, width = self._parts[copy], self._parts[0].products
        own, hubs = part.constraints.where(~part.constraints.counts_sites), np.flatnonzero(part.hubs.limits < np.inf)
        flows = own.flows.where(part.is_open(own.flows.columns))
        ends = runs((hubs * len(self._parts) + copy) * width, np.full(len(hubs), width))
        passages = Terms.ones(np.arange(len(hubs)).repeat(width), ends)
        limits = SideConstraints.of("hub", hubs, Limits.up_to(part.hubs.limits[hubs]), passages=passages)
        return SideConstraints.joined(
            [replace(own, flows=flows._replace(columns=self._of(copy, flows.columns))), limits]
        )

    def joined(self, plans: Sequence[Plan]) -> Plan:
        """From a plan for each part."""
        legs = np.concatenate([self._of(copy, plan.routes) for copy, plan in enumerate(plans)])
        return totals.plan_of(self.network, legs, np.concatenate([plan.amounts for plan in plans]))

    def folded(self, plan: Plan) -> list[Plan]:
        """Each part's plan. Every site that is open in the whole is open in each, idle or not."""
        width, opened = self._parts[0].products, np.flatnonzero(totals.open_sites(self.network, plan))
        copies, rows = np.divmod(plan.routes // self.network.products, self._size)
        legs, ends = (
            self._routes[rows] * width + plan.routes % width,
            np.searchsorted(copies, np.arange(len(self._parts) + 1)),
        )
        return [
            totals.plan_of(part, legs[start:end], plan.amounts[start:end])._replace(idle=opened)
            for part, start, end in zip(self._parts, ends, ends[1:], strict=False)
        ]
