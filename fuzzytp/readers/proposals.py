"""Matches the shipments of someone's plan to a problem's sites, routes and products."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fuzzytp import labels
from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.errors import Note, listing, printable, reportable
from fuzzytp.models.verify.violations import Proposal
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem import calendar
from fuzzytp.problem.fields import Fields, Side
from fuzzytp.problem.record import Record
from fuzzytp.routes import Routes

_LEFT_OVER = {"dummy", "unused", "unmet", "unused supply", "unmet demand", "slack", "surplus", "shortage"}
Place = Callable[[int], str]


class Details(NamedTuple):
    """What a list of shipments may say besides ends and amounts, a column each."""

    modes: Sequence[str] | None = None
    products: Sequence[str] | None = None
    shared: Sequence[str] | None = None
    vehicles: FuzzyArray | None = None
    fuzzy: FuzzyArray | None = None
    periods: Sequence[str] | None = None


def _positions(names: Sequence[str], side: Side) -> Ints:
    """Our own CSV guards some names; see `spreadsheets`."""
    known = {guard + printable(name): site for guard in ("'", "") for site, name in enumerate(side.names)}
    return np.array([known.get(printable(name), -1) for name in names], np.int64)


class Matcher:
    def __init__(self, problem: Record, fields: Fields, *, adds_up: bool = False) -> None:
        """If it `adds_up`, a route may be listed more than once."""
        self._problem, self.fields, self._adds_up = problem, fields, adds_up
        self.sides = Side("source", problem.senders), Side("destination", problem.receivers)

    def sites(self, names: Sequence[str], axis: int, place: Place) -> Ints:
        """Each name's position, or −1 for a dummy or a total."""
        side, faults = self.sides[axis], self.fields.faults
        found = _positions(names, side)
        for position in np.flatnonzero(found < 0).tolist():
            name = names[position]
            if not (
                labels.plain(name) in _LEFT_OVER or labels.margin(name) or labels.is_total(name) or faults.overflowing
            ):
                faults.add(place(position), f"{side.find(name)} Use the problem's names.")
        return found

    def listed(
        self, ends: tuple[list[str], list[str]], numbers: FuzzyArray, place: Place, details: Details
    ) -> Proposal:
        return self.proposal(self.sites(ends[0], 0, place), self.sites(ends[1], 1, place), numbers, place, details)

    def proposal(
        self, rows: Ints, columns: Ints, numbers: FuzzyArray, place: Place, details: Details, notes: Sequence[Note] = ()
    ) -> Proposal:
        problem, faults, is_real = self._problem, self.fields.faults, (rows >= 0) & (columns >= 0)
        fuzzy = numbers if numbers.take(is_real).is_fuzzy else details.fuzzy
        is_used = is_real & (numbers if fuzzy is None else fuzzy).points.any(axis=1)
        is_used |= is_real & numbers.points.any(axis=1)
        amounts = np.full(len(rows), np.nan) if fuzzy is numbers else numbers.points[:, 0]
        modes = self._labels(details.modes, Side("mode", problem.modes), is_real, place)
        products = self._labels(details.products, Side("product", problem.products), is_real, place)
        for position in reportable(is_used & (products < 0) & (problem.product_count > 1))[:1]:
            faults.add(place(position), "it names no product. List the shipments with from, to, product and amount.")
        named = details.periods and calendar.spelt(details.periods, problem.periods)
        periods = self._labels(named, Side("period", problem.periods), is_real, place)
        for position in reportable(is_used & (periods < 0) & (problem.period_count > 1))[: not faults]:
            message = f"it names no period, and the problem has {listing(problem.periods, 4)}."
            faults.add(place(position), f"{message} List the shipments with from, to, period and amount.")
        faults.raise_any()
        products, periods, routes = np.maximum(products, 0), np.maximum(periods, 0), np.full(len(rows), -1)
        if problem.modes or problem.products:
            for k in np.flatnonzero(is_used).tolist():
                shared = details.shared is not None and details.shared[k].lower() in ("true", "yes", "1")
                routes[k] = self._route(rows[k], columns[k], modes[k], products[k], periods[k], shared, place(k))
            is_real = is_used
        elif problem.route_periods is not None and problem.routes.cells is not None:
            count, (height, width) = problem.period_count, problem.routes.shape
            dated = Routes((height, width * count), problem.routes.cells * count + problem.route_periods)
            routes[is_real] = dated.find(rows[is_real], (columns * count + periods)[is_real])
        else:
            routes[is_real] = problem.routes.find(rows[is_real], columns[is_real])
        keys, vehicles = (
            np.array([periods, products, np.where(routes < 0, modes, routes), routes, columns, rows]),
            _stated(details.vehicles, len(rows)),
        )
        if self._adds_up and fuzzy is None:
            _, firsts, which = np.unique(keys, return_index=True, return_inverse=True, axis=1)
            amounts, vehicles = (sums(firsts[which.ravel()], own, len(rows)) for own in (amounts, vehicles))
            is_used &= amounts != 0
        else:
            self._refuse_repeats(np.flatnonzero(is_real), keys, place)
        faults.raise_any()
        parts: list[Any] = [rows, columns, routes, products, amounts, vehicles]
        return Proposal(*[part[is_used] for part in parts])._replace(
            notes=(*notes, *self.fields.cells.decimals.notes), fuzzy=fuzzy and fuzzy.take(is_used).or_zero()
        )

    def _labels(self, names: Sequence[str] | None, side: Side, is_real: Mask, place: Place) -> Ints:
        """−1 where there is none. A problem without such labels pays no heed to a plan's."""
        if names is None or not side.names:
            return np.full(len(is_real), -1)
        found = _positions(names, side)
        for position in reportable(is_real & (found < 0) & np.array(list(map(bool, names)), bool)):
            self.fields.faults.add(place(position), f"{side.find(names[position])} Use the problem's names.")
        return found

    def _route(self, row: int, column: int, mode: int, product: int, period: int, shared: bool, place: str) -> int:
        """A mode may be left out where there is no choice. A product takes its own route, unless it is `shared`."""
        problem = self._problem
        mode_of, product_of = partial(_label, problem.route_modes), partial(_label, problem.route_products)
        routes = [route for route in problem.routes.between(row, column) if product_of(route) in (-1, product)]
        routes = [route for route in routes if _label(problem.route_periods, route) in (-1, period)]
        routes = [route for route in routes if mode_of(route) == mode] or (routes if mode < 0 else [])
        if (
            len(
                modes := sorted(
                    {problem.modes[mode_of(route)] for route in routes} if mode < 0 and problem.modes else ()
                )
            )
            > 1
        ):
            ends = f"{problem.senders[row]} to {problem.receivers[column]}"
            self.fields.faults.add(
                place, f"the routes from {ends} are by {listing(modes)}. List the shipments, each with its mode."
            )
        return routes[0 if shared else -1] if routes else -1

    def _refuse_repeats(self, entries: Ints, keys: Ints, place: Place) -> None:
        order = entries[np.lexsort(keys[:, entries])]
        for twin in reportable(np.count_nonzero(np.diff(keys[:, order]), axis=0) == 0):
            first, second = order[twin : twin + 2].tolist()
            ends = f"{self.sides[0].names[keys[-1, first]]} to {self.sides[1].names[keys[-2, first]]}"
            self.fields.faults.add(place(second), f"the route {ends} is also at {place(first)}. Keep one of the two.")


def _label(labels: Ints | None, route: int) -> int:
    return -1 if labels is None else int(labels[route])


def _stated(vehicles: FuzzyArray | None, count: int) -> Floats:
    return np.full(count, np.nan) if vehicles is None else np.where(vehicles.present, vehicles.points[:, 0], np.nan)
