"""The public face of a problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fuzzytp.errors import InputError, Note, counted
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import frames
from fuzzytp.problem.assembly import KEYS, assemble
from fuzzytp.problem.fields import Side
from fuzzytp.problem.record import Record
from fuzzytp.routes import Routes


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """Ship from sources to destinations at the least total cost (or, with sense="max", the greatest profit).

    A number is a float, a FuzzyNumber, a list of points, or text in the written notation.

    costs:     a row per source and a number per destination, or an array of shape (m, n) or (m, n, points).
               None, "-" or inf closes a route. `capacity` is laid out alike, with None for no limit.
    minimum, fixed_cost, load: laid out like `costs`, or one number for all routes.
    routes:    in place of these tables, a list of {"from", "to", "cost"}, each perhaps with "capacity", "minimum",
               "fixed_cost", "load", "mode" and "product". Or a pair of arrays that give each route's ends by
               position, counting hubs after the other sites; the tables above then have one entry a route.
    supply, demand: a number per site, or a mapping from names to numbers. Text may begin with <=, >= or =.
               With `products`, each site has a mapping from products to numbers.
    hubs, modes: a list of names, or a mapping to the most that may pass through, or go by that mode.
               hubs="all" lets every site forward that has routes in and out.
    site_cost, opening_cost: per unit that leaves a site, and once if anything does.
    whole_units, single_source, optional_demand: as in a problem file.
    shortage_cost, surplus_cost: the cost of a unit of unmet demand or unused supply, per site or for all.
    overstock_cost: for the hedged model, the cost of a unit delivered beyond what demand turns out to be.
    periods:   their names, in order. A site's figure may then be a mapping from periods to numbers, and a listed
               route may have a "period". `lead_time` counts periods, as a key of routes, a table, or one for all.
    stock:     a mapping from sites to {"holding_cost", "capacity", "initial", "final"}, each of which is optional.
    backlog_cost: the cost of a unit for each period that it is late, per destination or for all.
    objectives: further things to minimise, per unit on each route: names of fields of the routes, or a mapping from
               names to tables like `costs`. A name such as "quality:max" is maximised.
    constraints: a list of mappings such as {"flow": {"mode": "rail"}, "at_least": 40}, as in a problem file.
    scenarios: for `whatif`, a mapping from names to lists of changes, such as {"cost": "+6%"}, and of constraints.
    fields:    further figures of the routes for constraints to name, as a mapping from names to tables like `costs`.
    locations: a mapping from names to (latitude, longitude) or to {"x", "y"}, or a frame with such columns.
    rate:      in place of `costs`: the cost of a unit for each kilometre, or each unit of length on a plane.
    numbers:   how cells are meant: points, lr, pythagorean, fermatean, neutrosophic, interval-valued or figures.
    units:     for reports, like {"amount": "t", "money": "EUR"}.
    rank, method, round: defaults for solving.

    pandas frames and series are matched by their labels, and `routes` may be a frame with a row per route.
    """

    #: Internal: what the rest of fuzzytp works on.
    record: Record

    def __init__(
        self,
        costs: Any = None,
        supply: Any = None,
        demand: Any = None,
        *,
        sources: Sequence[str] | None = None,
        destinations: Sequence[str] | None = None,
        routes: Any = None,
        capacity: Any = None,
        shortage_cost: Any = None,
        surplus_cost: Any = None,
        overstock_cost: Any = None,
        minimum: Any = None,
        fixed_cost: Any = None,
        load: Any = None,
        hubs: Any = None,
        modes: Any = None,
        products: Any = None,
        site_cost: Any = None,
        opening_cost: Any = None,
        whole_units: bool = False,
        single_source: bool = False,
        optional_demand: bool = False,
        periods: Any = None,
        stock: Any = None,
        lead_time: Any = None,
        backlog_cost: Any = None,
        objectives: Any = None,
        constraints: Any = None,
        fields: Any = None,
        scenarios: Any = None,
        units: Any = None,
        locations: Any = None,
        rate: Any = None,
        numbers: str | None = None,
        name: str | None = None,
        sense: str = "min",
        rank: str | Callable[..., float] | None = None,
        method: str | None = None,
        round: int | None = None,
    ) -> None:
        given = {key: value for key, value in locals().items() if key in KEYS} | {
            "locations": frames.as_table(locations)
        }
        aligned, notes = frames.aligned({key: value for key, value in given.items() if value is not None})
        cells = Cells()
        if numbers is not None:
            from fuzzytp.numbers.scored import kind_named

            cells = Cells(numbers=kind_named(numbers))
        object.__setattr__(self, "record", assemble(aligned, "", cells, notes))

    @property
    def name(self) -> str | None:
        return self.record.name

    @property
    def sense(self) -> Literal["min", "max"]:
        return self.record.sense

    @property
    def sources(self) -> tuple[str, ...]:
        return self.record.sources

    @property
    def destinations(self) -> tuple[str, ...]:
        return self.record.destinations

    @property
    def hubs(self) -> tuple[str, ...]:
        return self.record.hubs

    @property
    def modes(self) -> tuple[str, ...]:
        return self.record.modes

    @property
    def products(self) -> tuple[str, ...]:
        return self.record.products

    @property
    def periods(self) -> tuple[str, ...]:
        return self.record.periods

    @property
    def shape(self) -> tuple[int, int]:
        return self.record.shape

    @property
    def supply(self) -> FuzzyArray:
        return self.record.supply

    @property
    def demand(self) -> FuzzyArray:
        return self.record.demand

    @property
    def rank(self) -> str | None:
        return None if self.record.rank is None else str(self.record.rank)

    @property
    def objectives(self) -> tuple[str, ...]:
        """The further ones."""
        return tuple(objective.name for objective in self.record.objectives)

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(self.record.scenarios)

    @property
    def method(self) -> str | None:
        return self.record.method

    @property
    def round(self) -> int | None:
        return self.record.round

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.record.notes

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.sources), 'source')}, {counted(len(self.destinations), 'destination')}"
        sizes += f", {counted(len(self.hubs), 'hub')}" if self.hubs else ""
        return f"<Problem {self.name!r}: {sizes}>" if self.name else f"<Problem: {sizes}>"

    def cost(
        self,
        source: str,
        destination: str,
        *,
        mode: str | None = None,
        product: str | None = None,
        period: str | None = None,
    ) -> FuzzyNumber | None:
        """A route's unit cost, or None if it is closed. Parallel routes need their `mode` or `product`.

        The `period` is the first, unless it is given.
        """
        record = self.record
        for name, side in (
            (source, Side("source", record.senders)),
            (destination, Side("destination", record.receivers)),
            (mode, Side("mode", record.modes)),
            (product, Side("product", record.products)),
            (period, Side("period", record.periods)),
        ):
            if name not in side.names and (name is not None or side.noun in ("source", "destination")):
                raise InputError(side.find(str(name)))
        row, column = record.senders.index(source), record.receivers.index(destination)
        if record.rate is not None:
            from fuzzytp.problem import geography

            return geography.on_routes(record, Routes(record.shape, np.array([row * self.shape[1] + column]))).costs[0]
        routes = record.routes.between(row, column)
        routes = [route for route in routes if mode in (None, record.mode_of(route))]
        if record.route_periods is not None:
            routes = [
                one for one in routes if record.periods[record.route_periods[one]] == (period or record.periods[0])
            ]
        if product is not None and record.route_products is not None:
            carried = {route: record.route_products[route] for route in routes}
            own = [route for route in routes if carried[route] == record.products.index(product)]
            routes = own or [route for route in routes if carried[route] < 0]
        if len(routes) > 1:
            raise InputError(
                f"there are {len(routes)} routes from {source} to {destination}. Give the mode or the product."
            )
        return record.costs[routes[0]] if routes and record.costs.counts[routes[0]] else None


def problem_of(record: Record) -> Problem:
    problem = object.__new__(Problem)
    object.__setattr__(problem, "record", record)
    return problem


def changed(problem: Problem, **changes: Any) -> Problem:
    """A copy with other values in some fields of its record."""
    return problem_of(replace(problem.record, **changes))
