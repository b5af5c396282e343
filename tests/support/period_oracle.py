"""Random problems with periods, and their optimum by a scipy program with a variable for each stock and backlog."""

import itertools
import math
from collections import defaultdict

import numpy as np

from tests.support import network_oracle
from tests.support.network_oracle import Model, number_rank, relation

FEATURES = "stock", "stock limits", "backlog", "lead times", "dated routes", "varying costs", "dated constraints"


def random_plan(random, features=None, share=0.2):
    """A random network, with figures that differ by period."""
    has = {name for name in FEATURES if random.random() < 0.55} if features is None else set(features)
    given = network_oracle.random_network(random, None if features is None else has, share)
    periods, products = ["Jan", "Feb", "Mar", "Apr"][: random.integers(1, 5)], given.get("products")

    def varied(value, least=0.0, chance=0.6):
        if isinstance(value, dict):
            return {name: varied(own, least, chance) for name, own in value.items()}
        if value is None or random.random() > chance:
            return value
        figure = number_rank(value)
        return {name: f"{relation(value)}{figure * random.choice([least, 0.5, 1, 1.5])}" for name in periods}

    def per_product(value):
        return {name: value() for name in products} if products and random.random() < 0.5 else value()

    given |= {"periods": periods, "supply": varied(given["supply"], 2), "demand": varied(given["demand"])}
    for key in ("hubs", "modes", "site_cost", "shortage_cost", "surplus_cost") if "varying costs" in has else ():
        given |= {key: varied(given[key], 1)} if key in given else {}
    for route in given["routes"]:
        if "dated routes" in has and random.random() < 0.15:
            route["period"] = str(random.choice(periods))
        room = len(periods) - periods.index(route.get("period", "Jan"))
        if "lead times" in has and random.random() < 0.25 and route["from"] != route["to"]:
            route["lead_time"] = int(random.integers(0, min(room, 3)))
    sites = dict.fromkeys([*given["supply"], *given["demand"], *given["hubs"]])
    sites = [site for site in sites if site in given["hubs"] or (site in given["supply"]) != (site in given["demand"])]
    for site in (site for site in sites if has & {"stock", "stock limits"} and random.random() < 0.6):
        own = {"holding_cost": per_product(lambda: varied(int(random.integers(0, 4)), chance=0.3))}
        own |= {
            key: per_product(lambda: int(random.integers(0, 6)))
            for key in ("initial", "final")
            if random.random() < 0.4
        }
        if "stock limits" in has and random.random() < 0.7:
            own["capacity"] = (
                varied(int(random.integers(20, 24)), 1, 0.3) if len(own) > 1 else int(random.integers(0, 9))
            )
        given.setdefault("stock", {})[site] = own
    if "backlog" in has:
        late = {
            site: per_product(lambda: int(random.integers(0, 9))) for site in given["demand"] if random.random() < 0.7
        }
        given["backlog_cost"] = late or 2
    for one in given.get("constraints", ()) if "dated constraints" in has else ():
        if "flow" in one and "share_of" not in one:
            one["each"] = [*one.get("each", ()), "period"]
    return given


def _figure(value, product, period, absent=0):
    """A figure may be by product, and then by period."""
    if isinstance(value, dict) and product in value:
        value = value[product]
    value = value.get(period, absent) if isinstance(value, dict) else value
    return absent if value is None else value


def within(problem, big=1000):
    """None if there is no plan."""
    found = _Program(problem, big).model.solve()
    return None if found is None else (-1 if problem.get("sense") == "max" else 1) * found


def optimum(problem):
    """Infinite if it goes on improving with the most that a route carries."""
    found, further = within(problem), within(problem, 2000)
    return found if found is None or abs(found - further) < 1e-2 else np.inf


class _Program:
    def __init__(self, problem, big):
        self.problem, self.big, self.model = problem, big, Model()
        self.periods, self.products = problem["periods"], problem.get("products", [None])
        self.hubs, self.whole = problem.get("hubs", {}), problem.get("whole_units", False)
        self.leaving, self.arriving, self.by_mode, self.by_pair, self.passing, self.held = (
            defaultdict(list) for _ in range(6)
        )
        self.routes = [
            one | {"period": period}
            for one in problem["routes"]
            for period in self.periods
            if one.get("period", period) == period
        ]
        self.flows = {}
        for position, route in enumerate(self.routes):
            self.add_route(position, route)
        for site, product in itertools.product({*problem["supply"], *problem["demand"], *self.hubs}, self.products):
            self.add_site(site, product)
        self.add_limits()
        self.add_choices()

    def entry(self, key, site, product, period, absent=0):
        given = self.problem.get(key, {})
        return _figure(given.get(site) if isinstance(given, dict) else given, product, period, absent)

    def amount(self, value, up):
        size, up = number_rank(value), {">=": True, "<=": False}.get(relation(value), up)
        return size if not self.whole or size == np.inf else math.ceil(size - 1e-9) if up else math.floor(size + 1e-9)

    def limits(self, value, mark, up):
        size = self.amount(value, up)
        return {"<=": (0, size), ">=": (size, np.inf), "=": (size, size)}[relation(value) or mark]

    def add_route(self, position, route):
        model, start, end, period, amounts = self.model, route["from"], route["to"], route["period"], []
        arrival = self.periods.index(period) + math.ceil(number_rank(route.get("lead_time", 0)))
        in_time, sign = arrival < len(self.periods), -1 if self.problem.get("sense") == "max" else 1
        for product in [route["product"]] if "product" in route else self.products:
            cost = sign * number_rank(route["cost"]) + number_rank(self.entry("site_cost", start, product, period))
            amounts.append(x := model.variable(cost, high=self.big * in_time, whole=self.whole))
            self.flows[position, product] = x
            for group in (
                self.leaving[start, product, period],
                self.by_mode[route.get("mode"), period],
                self.by_pair[start, end],
            ):
                group.append(x)
            self.arriving[end, product, self.periods[arrival] if in_time else None].append(x)
        model.constrain(
            amounts,
            self.amount(route.get("minimum", 0), True) * in_time,
            self.amount(route.get("capacity", np.inf), False),
        )
        if "fixed_cost" in route:
            trips = model.variable(
                number_rank(route["fixed_cost"]), high=self.big if "load" in route else 1, whole=True
            )
            model.constrain(amounts, high=0, others=[(trips, -number_rank(route.get("load", self.big)))])

    def drawn(self, key, site, product, period):
        """What is taken of a supply, or is served of a demand."""
        mark = "<=" if key == "supply" or self.problem.get("optional_demand") else "="
        low, high = self.limits(self.entry(key, site, product, period), mark, key == "demand")
        penalty = number_rank(self.entry("surplus_cost" if key == "supply" else "shortage_cost", site, product, period))
        penalty *= low < high < np.inf
        self.model.constant += penalty * high if penalty else 0
        return self.model.variable(-penalty, low, high)

    def add_site(self, site, product):
        model, stock, last = self.model, self.problem.get("stock", {}).get(site), self.periods[-1]
        own = {key: _figure((stock or {}).get(key), product, None) for key in ("initial", "final")}
        level, owed = model.variable(0, *[self.amount(own["initial"], False)] * 2), model.variable(high=0)
        for period in self.periods:
            made, served = (self.drawn(key, site, product, period) for key in ("supply", "demand"))
            cost = number_rank(_figure((stock or {}).get("holding_cost"), product, period))
            kept = model.variable(
                cost, self.amount(own["final"], True) * (period == last), np.inf if stock is not None else 0
            )
            price = self.entry("backlog_cost", site, product, period, None) if site in self.problem["demand"] else None
            late = model.variable(number_rank(price or 0), high=0 if price is None or period == last else np.inf)
            model.constrain([handed := model.variable(), late], 0, 0, [(served, -1), (owed, -1)])
            leaving, arriving = self.leaving[site, product, period], self.arriving[site, product, period]
            sends, keeps = [(made, -1)], [(handed, -1)]
            if site in self.hubs:
                self.passing[site, period].append(passed := model.variable())
                sends, keeps = [*sends, (passed, -1)], [*keeps, (passed, -1)]
                if not set(leaving) & set(arriving):
                    sends, keeps = [*sends, (itself := model.variable(), 1)], [*keeps, (itself, 1)]
            if site in self.hubs or site in self.problem["demand"]:
                keeps += [(level, 1), (kept, -1)]
            else:
                sends += [(level, -1), (kept, 1)]
            model.constrain(leaving, 0, 0, sends)
            model.constrain(arriving, 0, 0, keeps)
            self.held[site, period].append(kept)
            level, owed = kept, late

    def add_limits(self):
        for period in self.periods:
            for hub in self.hubs:
                self.model.constrain(
                    self.passing[hub, period], high=self.amount(self.entry("hubs", hub, None, period, np.inf), False)
                )
            for mode in self.problem.get("modes", {}):
                self.model.constrain(
                    self.by_mode[mode, period], *self.limits(self.entry("modes", mode, None, period), "<=", False)
                )
            for site, own in self.problem.get("stock", {}).items():
                room = _figure(own.get("capacity"), None, period, np.inf)
                self.model.constrain(self.held[site, period], high=self.amount(room, False))

    def add_choices(self):
        model, problem, is_open = self.model, self.problem, {}
        counted = [site for one in problem.get("constraints", ()) for site in one.get("open", ())]
        for site, cost in (dict.fromkeys(counted, 0) | problem.get("opening_cost", {})).items():
            is_open[site] = y = model.variable(number_rank(cost), high=1, whole=True)
            sent = [x for (start, _), own in self.by_pair.items() if start == site for x in own]
            model.constrain(sent, high=0, others=[(y, -self.big)])
        for constraint in problem.get("constraints", ()):
            network_oracle.add_constraint(model, problem | {"routes": self.routes}, constraint, self.flows, is_open)
        for site in problem["demand"] if problem.get("single_source") else ():
            demands = [self.entry("demand", site, *entry) for entry in itertools.product(self.products, self.periods)]
            if any(self.limits(one, "=", True)[1] for one in demands):
                picks = {pair: model.variable(high=1, whole=True) for pair in self.by_pair if pair[1] == site}
                model.constrain(picks.values(), high=1)
                for pair, pick in picks.items():
                    model.constrain(self.by_pair[pair], high=0, others=[(pick, -self.big)])
