"""Copies of a network that share their open sites and single sources, as one network.

Each copy's products are further products, on routes of their own. So the engines need no new axis. A problem with
periods is laid out in the same way from the start, with a copy for each period.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport.check import totals
from fuzzytp.transport.constraints import Limits, SideConstraints
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Unbounded
from fuzzytp.transport.tables import Plan


class Copies:
    """The `parts` differ only in their figures. `network` costs the mean of their costs, and each opening once."""

    def __init__(self, parts: Sequence[CrispNetwork]) -> None:
        self._parts, first, count, size = parts, parts[0], len(parts), parts[0].routes.size
        figures: dict[str, Any] = {key: self._per_route(key, 1 / count) for key in ("costs", "fixed_cost")}
        figures |= {key: self._per_route(key, 1) for key in ("minimum", "load", "route_products", "lags")}
        if any(part.capacity is not None for part in parts):
            figures["capacity"] = np.concatenate([part.route_limits(np.arange(size)).high for part in parts])
        figures |= {key: self._limits(key) for key in ("supply", "demand")}
        figures |= {key: self._per_site(key) for key in ("surplus_cost", "shortage_cost", "site_cost")}
        for key, together in (("opening_cost", np.mean), ("single_source", np.any)):
            figures[key] = None if getattr(first, key) is None else together([getattr(one, key) for one in parts], 0)
        closed = [self._of(k, part.closed_legs) for k, part in enumerate(parts) if part.closed_legs is not None]
        own = np.zeros(size, np.int64) if first.route_copies is None else first.route_copies
        cells = np.arange(size) if first.routes.cells is None else first.routes.cells
        self.network = replace(
            first,
            **figures,
            routes=first.routes._replace(cells=np.tile(cells, count)),
            hubs=first.hubs._replace(limits=self._joined([part.hubs.limits for part in parts], first.copies)),
            products=count * first.products,
            copies=count * first.copies,
            route_copies=(own + first.copies * np.arange(count)[:, None]).ravel(),
            closed_legs=np.concatenate(closed) if closed else None,
            constraints=SideConstraints.joined([first.counts, *map(self._side_of, range(count))]),
        )

    def _per_route(self, key: str, weight: float) -> Floats | None:
        if getattr(self._parts[0], key) is None:
            return None
        return weight * np.concatenate([getattr(part, key) for part in self._parts])

    def _joined(self, figures: Sequence[Floats], width: int = 0) -> Floats:
        return np.hstack([one.reshape(-1, width or self._parts[0].products) for one in figures]).ravel()

    def _limits(self, key: str) -> Limits:
        return Limits(*map(self._joined, zip(*(getattr(part, key) for part in self._parts), strict=True)))

    def _per_site(self, key: str) -> Floats | None:
        if getattr(self._parts[0], key) is None:
            return None
        return self._joined([getattr(part, key) for part in self._parts]) / len(self._parts)

    def _of(self, copy: int, legs: Ints) -> Ints:
        """A part's legs, in the whole."""
        width, size = self._parts[0].products, self._parts[0].routes.size
        return ((copy * size + legs // width) * len(self._parts) + copy) * width + legs % width

    def _side_of(self, copy: int) -> SideConstraints:
        """A part's constraints on flows."""
        own = self._parts[copy].relaxed().constraints
        return replace(own, flows=own.flows._replace(columns=self._of(copy, own.flows.columns)))

    @contextlib.contextmanager
    def naming(self) -> Iterator[None]:
        """So that legs without a limit are told as those of a part."""
        try:
            yield
        except Unbounded as unbounded:
            width, size = self._parts[0].products, self._parts[0].routes.size
            unbounded.legs = [leg // self.network.products % size * width + leg % width for leg in unbounded.legs]
            raise

    def joined(self, plans: Sequence[Plan]) -> Plan:
        """From a plan for each part."""
        legs = np.concatenate([self._of(copy, plan.routes) for copy, plan in enumerate(plans)])
        return totals.plan_of(self.network, legs, np.concatenate([plan.amounts for plan in plans]))

    def folded(self, plan: Plan) -> list[Plan]:
        """Each part's plan. Every site that is open in the whole is open in each, idle or not."""
        width, opened = self._parts[0].products, np.flatnonzero(totals.open_sites(self.network, plan))
        copies, routes = np.divmod(plan.routes // self.network.products, self._parts[0].routes.size)
        legs, ends = routes * width + plan.routes % width, np.searchsorted(copies, np.arange(len(self._parts) + 1))
        return [
            totals.plan_of(part, legs[start:end], plan.amounts[start:end])._replace(idle=opened)
            for part, start, end in zip(self._parts, ends, ends[1:], strict=False)
        ]
