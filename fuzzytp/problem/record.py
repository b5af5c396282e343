"""The inner record of a problem: plain, frozen, and already checked."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.errors import Note
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.ranking import Ranking
from fuzzytp.routes import Routes, legs_of


class Field(NamedTuple):
    """One of a record's arrays of numbers. It has an entry `per` route, site or mode, perhaps by period and product."""

    per: Literal["routes", "sources", "destinations", "senders", "hubs", "stores", "modes", "constraints"]
    is_amount: bool
    by_product: bool = False
    by_period: bool = False


FIELDS = {
    "costs": Field("routes", False),
    "supply": Field("sources", True, by_product=True, by_period=True),
    "demand": Field("destinations", True, by_product=True, by_period=True),
    "capacity": Field("routes", True),
    "surplus_cost": Field("sources", False, by_product=True, by_period=True),
    "shortage_cost": Field("destinations", False, by_product=True, by_period=True),
    "overstock_cost": Field("destinations", False, by_product=True, by_period=True),
    "minimum": Field("routes", True),
    "fixed_cost": Field("routes", False),
    "load": Field("routes", True),
    "site_cost": Field("senders", False, by_product=True, by_period=True),
    "opening_cost": Field("senders", False),
    "hub_limit": Field("hubs", True, by_period=True),
    "mode_total": Field("modes", True, by_period=True),
    "constraint_limit": Field("constraints", True),
    "constraint_weight": Field("constraints", False),
}
PER_ROUTE = tuple(key for key, own in FIELDS.items() if own.per == "routes")
#: Only a problem with periods has these. In any other, the names are free for the user's own fields.
TIMED = {
    "lead_periods": Field("routes", True),
    "holding_cost": Field("stores", False, by_product=True, by_period=True),
    "stock_capacity": Field("stores", True, by_period=True),
    "initial_stock": Field("stores", True, by_product=True),
    "final_stock": Field("stores", True, by_product=True),
    "backlog_cost": Field("destinations", False, by_product=True, by_period=True),
}
FIELDS |= TIMED
AMOUNTS = tuple(key for key, own in FIELDS.items() if own.is_amount)
#: Rules that a file's key or a command's flag turns on.
PLAN_RULES = ("whole_units", "single_source", "optional_demand", "supply_at_most")


class Objective(NamedTuple):
    """One beside the cost: so much for each unit on each route. With a `formula`, that is the cost under it."""

    name: str
    sense: Literal["min", "max"]
    numbers: FuzzyArray
    formula: str | None = None


class Locations(NamedTuple):
    """A row for each sender, and for each receiver: latitude and longitude, or x and y."""

    senders: Floats
    receivers: Floats
    is_plane: bool
    gives_costs: bool = False


class Labels(NamedTuple):
    """A name for each route, as a position among `names`, with −1 for none."""

    names: tuple[str, ...]
    positions: Ints


class Constraint(NamedTuple):
    """One of the user's, with what it picks. It makes a row for each of its limits and groups.

    statement: as it was written, which is a `constraint_syntax.Statement`.
    members, groups: the legs, or for `open` the senders, in rising order, and the group of each. Where groups
        share one whole, a leg is there once for each.
    size, labels: the count of groups, and each one's name under each key of `each`.
    shares: which members count towards the share, and which towards what it is a share of.
    first_row, first_limit, first_weight: where its own begin, among those of all constraints.
    """

    statement: Any
    members: Ints
    groups: Ints
    size: int = 1
    labels: tuple[tuple[str, Labels], ...] = ()
    shares: tuple[Mask, Mask] | None = None
    first_row: int = 0
    first_limit: int = 0
    first_weight: int = 0

    def group_name(self, group: int) -> str:
        """Such as 'Oban to Ayr / rail'."""
        named = {
            key: f"no {key}" if (k := positions[group]) < 0 else names[k] for key, (names, positions) in self.labels
        }
        ends = [named.pop(key) for key in ("from", "to") if key in named]
        return " / ".join(filter(None, [" to ".join(ends), *named.values()]))


class Observed(NamedTuple):
    """What one file saw of one array: for case k, the `figures` at the `positions`, from starts[k] to starts[k + 1].

    In a case that it has, the entries among the `zeros` are 0 unless they have a figure. NaN is no figure.
    """

    key: str
    starts: Ints
    positions: Ints
    figures: Floats
    zeros: Ints


class History(NamedTuple):
    cases: tuple[str, ...]
    observed: tuple[Observed, ...]


def with_hubs(sites: tuple[str, ...], hubs: tuple[str, ...]) -> tuple[str, ...]:
    """The sources or the destinations, then the hubs that are not among them."""
    known = set(sites) if hubs else ()
    return sites + tuple(hub for hub in hubs if hub not in known)


@dataclass(frozen=True, eq=False)
class Record:
    """`FIELDS` describes the numbers. An absent entry is a closed route, no limit, or no load.

    `routes` join `senders` to `receivers`. `route_modes` and `route_products` are positions, with −1 for none.
    With `periods`, a route belongs to the one in which goods leave by it, and an absent backlog cost forbids lateness.
    `origin` names the file, for messages.
    """

    sources: tuple[str, ...]
    destinations: tuple[str, ...]
    routes: Routes
    costs: FuzzyArray
    supply: FuzzyArray
    demand: FuzzyArray
    capacity: FuzzyArray | None = None
    surplus_cost: FuzzyArray | None = None
    shortage_cost: FuzzyArray | None = None
    overstock_cost: FuzzyArray | None = None
    minimum: FuzzyArray | None = None
    fixed_cost: FuzzyArray | None = None
    load: FuzzyArray | None = None
    site_cost: FuzzyArray | None = None
    opening_cost: FuzzyArray | None = None
    hubs: tuple[str, ...] = ()
    hub_limit: FuzzyArray | None = None
    modes: tuple[str, ...] = ()
    route_modes: Ints | None = None
    mode_total: FuzzyArray | None = None
    products: tuple[str, ...] = ()
    route_products: Ints | None = None
    periods: tuple[str, ...] = ()
    route_periods: Ints | None = None
    lead_periods: FuzzyArray | None = None
    stores: tuple[str, ...] = ()
    holding_cost: FuzzyArray | None = None
    stock_capacity: FuzzyArray | None = None
    initial_stock: FuzzyArray | None = None
    final_stock: FuzzyArray | None = None
    backlog_cost: FuzzyArray | None = None
    #: Further fields of the routes, which selectors and weights may name.
    route_fields: Mapping[str, FuzzyArray | Labels] = field(default_factory=dict)
    constraints: tuple[Constraint, ...] = ()
    constraint_limit: FuzzyArray | None = None
    constraint_weight: FuzzyArray | None = None
    #: The legs that constraints close on routes that stay open for other products.
    closed_legs: Ints | None = None
    #: The ranking by which selectors compared fuzzy numbers, if they did.
    selected_by: Ranking | None = None
    #: What the constraints changed, such as the costs of the routes that they close.
    before_constraints: Mapping[str, Any] = field(default_factory=dict)
    #: The `scenario_syntax.Scenarios`, none of which is applied.
    scenarios: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    history: History | None = None
    locations: Locations | None = None
    #: If given, every pair is open at this one number times its distance, whichever of them `routes` holds.
    rate: FuzzyArray | None = None
    whole_units: bool = False
    single_source: bool = False
    objectives: tuple[Objective, ...] = ()
    optional_demand: bool = False
    supply_at_most: bool = False
    name: str | None = None
    #: For reports: pairs of amount or money, and its unit.
    units: tuple[tuple[str, str], ...] = ()
    #: The total of a plan that the file holds, if it keeps the file's own rules.
    saved_total: float | None = None
    sense: Literal["min", "max"] = "min"
    rank: str | Ranking | None = None
    method: str | None = None
    round: int | None = None
    origin: str = ""
    notes: tuple[Note, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.sources), len(self.destinations)

    @cached_property
    def senders(self) -> tuple[str, ...]:
        return with_hubs(self.sources, self.hubs)

    @cached_property
    def receivers(self) -> tuple[str, ...]:
        return with_hubs(self.destinations, self.hubs)

    @property
    def has_table_form(self) -> bool:
        """Whether a row per source and a column per destination can show its routes."""
        return not (self.hubs or self.has_parallel_routes or self.width > 1 or self.periods)

    @property
    def plan_rules(self) -> dict[str, bool]:
        """Those that are on."""
        return {key: True for key in PLAN_RULES if getattr(self, key)}

    @property
    def width(self) -> int:
        """The entries that each site has in an array by period and product."""
        return self.period_count * self.product_count

    @property
    def product_count(self) -> int:
        return len(self.products) or 1

    @property
    def period_count(self) -> int:
        return len(self.periods) or 1

    def axes(self, key: str) -> tuple[int, int]:
        """How many periods and products each site has in one of the arrays."""
        field = FIELDS[key]
        return self.period_count if field.by_period else 1, self.product_count if field.by_product else 1

    def by_product(self, figures: Floats) -> Floats:
        """The total of each, for an array by period and product."""
        return figures.reshape(-1, self.product_count).sum(axis=0)

    def periods_of(self, entries: Ints) -> Ints:
        """For legs, or for entries of an array by period and product."""
        return entries % self.width // self.product_count

    def legs_on(self, routes: Ints) -> Ints:
        """For the products that each can carry."""
        return legs_of(routes, self.width, self.route_products, self.period_count, self.route_periods)

    def carries_all(self, routes: Ints, counts: Ints) -> Mask:
        """Whether so many legs are all that each route has."""
        is_own = False if self.route_products is None else self.route_products[routes] >= 0
        return is_own | (counts == self.product_count)

    @property
    def lanes(self) -> Ints:
        """For each route, a number that it shares with its likes in other periods."""
        keys = np.arange(self.routes.size) if self.routes.cells is None else self.routes.cells
        for names, positions in ((self.modes, self.route_modes), (self.products, self.route_products)):
            keys = keys if positions is None else keys * (len(names) + 1) + positions + 1
        return np.unique(keys, return_inverse=True)[1]

    @property
    def has_parallel_routes(self) -> bool:
        cells = self.routes.cells
        return bool((self.modes or self.products) and cells is not None and np.any(cells[1:] == cells[:-1]))

    @cached_property
    def has_twin_routes(self) -> bool:
        """Whether a product has a route of its own beside one for any product, with the same ends and mode."""
        cells, products = self.routes.cells, self.route_products
        if cells is None or products is None:
            return False
        alike = [np.diff(own) == 0 for own in (cells, self.route_modes, self.route_periods) if own is not None]
        return bool(np.any(np.logical_and.reduce(alike) & (products[:-1] < 0)))

    def numbers(self, keys: Iterable[str] = FIELDS) -> dict[str, FuzzyArray]:
        """Those of the named arrays that the problem has."""
        return {key: numbers for key in keys if (numbers := getattr(self, key)) is not None}

    def ends(self, routes: Ints) -> list[tuple[str, str]]:
        rows, columns = self.routes.ends(routes)
        return [(self.senders[i], self.receivers[j]) for i, j in zip(rows.tolist(), columns.tolist(), strict=True)]

    def mode_of(self, route: int) -> str | None:
        return None if self.route_modes is None or self.route_modes[route] < 0 else self.modes[self.route_modes[route]]

    def route_name(self, route: int) -> str:
        """Such as 'Oban to Ayr by rail (oats) in Jan'."""
        return self.lane_name(route) + (
            "" if self.route_periods is None else f" in {self.periods[self.route_periods[route]]}"
        )

    def lane_name(self, route: int) -> str:
        mode, product = self.mode_of(route), -1 if self.route_products is None else self.route_products[route]
        name = "{} to {}".format(*self.ends(np.array([route]))[0]) + (f" by {mode}" if mode else "")
        return name if product < 0 else f"{name} ({self.products[product]})"

    def entry_name(self, sites: tuple[str, ...], position: int, key: str = "supply") -> str:
        """Names an entry of an array that is laid out like this one, such as 'Oban (oats) in Jan'."""
        name, period = self.entry_at(sites, position, key)
        return name if period < 0 else f"{name} in {self.periods[period]}"

    def entry_at(self, sites: tuple[str, ...], position: int, key: str = "supply") -> tuple[str, int]:
        """The same without its period, and that period, or −1."""
        (periods, products), field = self.axes(key), FIELDS[key]
        site, period = divmod(position // products, periods)
        product = f" ({self.products[position % products]})" if self.products and field.by_product else ""
        return sites[site] + product, period if self.periods and field.by_period else -1

    def entry(self, key: str, position: int) -> str:
        """Names an entry of one of the arrays, such as 'supply of Oban'."""
        if (per := FIELDS[key].per) == "routes":
            return f"{key.replace('lead_periods', 'lead_time').removesuffix('s')} from {self.route_name(position)}"
        if per == "constraints":
            noun = key.removeprefix("constraint_")
            return f"{noun} of {self.constraint_at(f'first_{noun}', position).statement.title}"
        noun = key.removeprefix("hub_").removeprefix("mode_").replace("_stock", " stock").replace("stock_", "stock ")
        return f"{noun} of {self.entry_name(getattr(self, per), position, key)}"

    def constraint_at(self, first: str, position: int) -> Constraint:
        """The one that has this row, limit or weight, by the attribute that says where its own begin."""
        return self.constraints[bisect_right(self.constraints, position, key=attrgetter(first)) - 1]

    def place(self, key: str, position: int) -> str:
        """The same with the file, for a message."""
        return ", ".join(filter(None, (self.origin, self.entry(key, position))))

    def objective_place(self, name: str, route: int) -> str:
        return ", ".join(filter(None, (self.origin, f"{name} from {self.route_name(route)}")))

    def first_unbounded(self, keys: Iterable[str] = FIELDS) -> tuple[str, FuzzyNumber] | None:
        """Among those arrays, a distribution that has no end, after its place."""
        for key, numbers in self.numbers(keys).items():
            if (position := numbers.first_unbounded) is not None:
                return self.place(key, position), numbers[position]
        return None

    @property
    def every_array(self) -> list[FuzzyArray]:
        return [*self.numbers().values(), *(objective.numbers for objective in self.objectives)]

    @property
    def has_fuzzy_amounts(self) -> bool:
        return any(numbers.is_fuzzy for numbers in self.numbers(AMOUNTS).values())
