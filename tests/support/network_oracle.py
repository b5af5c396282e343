"""Random networks as problem files, and their optimum by a direct scipy program that shares nothing with fuzzytp."""

import itertools
import math
import re
from collections import defaultdict
from fnmatch import fnmatchcase

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

FEATURES = (
    *("hubs", "hub limits", "stocked hubs", "modes", "mode totals", "products", "capacities", "minimums", "relations"),
    *("site costs", "penalties", "optional", "whole", "fixed", "vehicles", "opening", "single", "fuzzy", "max"),
    "constraints",
)


def random_network(random, features=None, share=0.3):
    has = {name for name in FEATURES if random.random() < share} if features is None else set(features)
    unit = random.choice([1, 1, 0.5, 1 / 3, 1.1])

    def number(low, high, unit=1):
        value = float(random.integers(low, high) * unit)
        if "fuzzy" in has and value > 0 and random.random() < 0.5:
            return f"({value * 0.75},{value},{value * 1.5})"
        return value

    def some(names, value, chance=0.6):
        return {name: value() for name in names if random.random() < chance}

    def amount(low, high, marks):
        mark = random.choice(marks) if "relations" in has else ""
        return f"{mark}{number(low, high, unit)}"

    sources, destinations = ([f"{letter}{k}" for k in range(random.integers(1, 4))] for letter in "SD")
    hubs = [f"H{k}" for k in range(random.integers(1, 3))] if has & {"hubs", "hub limits"} else []
    if "stocked hubs" in has:
        hubs.append(str(random.choice([sources[0], destinations[0], "Both"])))
        sources, destinations = ([*side, "Both"] if "Both" in hubs else side for side in (sources, destinations))
    products = ["oats", "rye"] if "products" in has else []
    modes = ["road", "rail"] if has & {"modes", "mode totals"} else [None]
    senders, receivers = (list(dict.fromkeys(side + hubs)) for side in (sources, destinations))

    def per_product(value):
        return {name: value() for name in products} if products else value()

    routes = []
    for start, end, mode, product in itertools.product(senders, receivers, modes, [None, *products]):
        first = mode == modes[0] and product is None
        if start == end and random.random() < 0.8:
            continue
        if not (first and (start in hubs) != (end in hubs)) and random.random() > (0.85 if first else 0.3):
            continue
        among_hubs = start in hubs and end in hubs
        cost = number(0, 20) if among_hubs or "max" not in has else number(-8, 20)
        route = {"from": start, "to": end, "cost": -number_rank(cost) if among_hubs and "max" in has else cost}
        route |= {key: value for key, value in (("mode", mode), ("product", product)) if value}
        if "capacities" in has and random.random() < 0.4:
            route["capacity"] = number(0, 20, unit)
        if "minimums" in has and random.random() < 0.2:
            route["minimum"] = number(1, 6, unit)
        if has & {"fixed", "vehicles"} and random.random() < 0.7:
            route["fixed_cost"] = number(0, 60)
        if "vehicles" in has and random.random() < 0.6:
            route["load"] = number(2, 12, unit)
        routes.append(route)
    routes = routes or [{"from": sources[0], "to": destinations[0], "cost": 1}]
    hubs = [hub for hub in hubs if any(hub in (one["from"], one["to"]) and one["from"] != one["to"] for one in routes)]
    problem = {
        "supply": {name: per_product(lambda: amount(4, 30, ["", "", "", "<=", ">=", "="])) for name in sources},
        "demand": {name: per_product(lambda: amount(1, 15, ["", "", "<=", ">=", "="])) for name in destinations},
        "routes": [one for one in routes if one["from"] in sources + hubs and one["to"] in destinations + hubs],
        "hubs": {hub: number(0, 25, unit) if "hub limits" in has and random.random() < 0.7 else None for hub in hubs},
        "sense": "max" if "max" in has else "min",
        "whole_units": "whole" in has,
        "single_source": "single" in has,
        "optional_demand": "optional" in has,
    }
    if not problem["routes"]:
        return random_network(random, has)
    senders = list(dict.fromkeys(sources + hubs))
    if products:
        problem["products"] = products
    if "mode totals" in has:
        used = dict.fromkeys(route["mode"] for route in problem["routes"] if "mode" in route)
        problem["modes"] = some(used, lambda: amount(2, 30, ["", "", ">=", "="]))
    if "site costs" in has:
        problem["site_cost"] = some(senders, lambda: per_product(lambda: number(0, 6)))
    if "opening" in has:
        problem["opening_cost"] = some(senders, lambda: number(0, 80))
    if has & {"penalties", "optional"}:
        problem["shortage_cost"] = some(destinations, lambda: number(0, 40), 0.9)
        problem["surplus_cost"] = some(sources, lambda: number(0, 5), 0.3)
    if "closings" in has:
        return with_constraints(random, problem, ["close"])
    drafts = (with_constraints(random, problem) for _ in range(3 * ("constraints" in has)))
    return next((draft for draft in drafts if within(draft, 500) is not None or random.random() < 0.2), problem)


def with_constraints(random, problem, forms=("flow", "weight", "each", "share", "open", "close")):
    """The problem with a km and a zone on every route, and up to three constraints that each pick something."""
    routes = [
        one | {"km": int(random.integers(0, 9)), "zone": str(random.choice(["n", "s"]))} for one in problem["routes"]
    ]
    products, constraints = problem.get("products", []), []

    def selector():
        route = routes[random.integers(len(routes))]
        entries = {
            "from": random.choice([route["from"], route["from"][0] + "*"]),
            "to": [route["to"], routes[0]["to"]],
            "site": route[random.choice(["from", "to"])],
            "km": random.choice([f">={route['km']}", f"<{route['km'] + 1}"]),
            "cost": f"<={number_rank(route['cost']) + 0.01}",
            "zone": route["zone"],
            "mode": route.get("mode"),
            "product": route.get("product", products and products[0]),
        }
        return {key: value for key, value in entries.items() if value and random.random() < 0.2}

    def limits(low, high, mark=""):
        size = int(random.integers(low, high))
        written = f"({size * 0.5},{size},{size * 1.25})" if random.random() < 0.2 else size
        if random.random() < 0.15:
            return {"at_least": f"{size // 2}{mark}", "at_most": f"{size}{mark}"}
        return {random.choice(["at_least", "at_most", "at_most", "at_most", "exactly"]): f"{written}{mark}"}

    for form in random.choice(forms, random.integers(1, 4)):
        if form == "close":
            constraints.append({"close": selector() | {"km": f"={routes[random.integers(len(routes))]['km']}"}})
            constraints[-1]["close"] = (
                constraints[-1]["close"]
                if picked(problem, routes, constraints[-1]["close"])
                else {"to": routes[0]["to"]}
            )
        elif form == "open":
            sites = list(dict.fromkeys([*problem["supply"], *problem["hubs"]]))
            chosen = [sites[0], *(site for site in sites[1:] if random.random() < 0.7)]
            key = random.choice(["at_least", "at_most", "exactly"])
            constraints.append({"open": chosen, key: int(random.integers(key != "at_most", len(chosen) + 1))})
        else:
            one = {"flow": selector()} | (
                limits(5, 90, "%") | {"share_of": selector()} if form == "share" else limits(1, 25)
            )
            if form == "weight" or random.random() < 0.15:
                one["weight"] = {"oats": "(0.25,0.5,1)", "rye": 2.5} if products and random.random() < 0.5 else "km"
            if form == "each" or random.random() < 0.15:
                keys = ["from", "to", "zone", *["product"] * bool(products)]
                one["each"] = random.choice(keys, random.integers(1, 3), replace=False).tolist()
            constraints.append(one)
    return problem | {"routes": routes, "fields": ["km", "zone"], "constraints": constraints}


def picked(problem, routes, selector):
    """Pairs of a route's position and a product."""

    def holds(route, product, key, wanted):
        if found := re.fullmatch("([<>]=?|=)(.*)", str(wanted)):
            value, limit = number_rank(route[key]), float(found[2])
            return {
                "<": value < limit,
                "<=": value <= limit,
                ">=": value >= limit,
                ">": value > limit,
                "=": value == limit,
            }[found[1]]
        names = [route["from"], route["to"]] if key == "site" else [product if key == "product" else route.get(key)]
        return any(fnmatchcase(name or "", one) for name in names for one in np.ravel(wanted))

    return [
        (k, product)
        for k, route in enumerate(routes)
        for product in ([route["product"]] if "product" in route else problem.get("products", [None]))
        if all(holds(route, product, *entry) for entry in selector.items())
    ]


def ends_of(constraint):
    def limit(key, absent):
        written = str(constraint.get(key, constraint.get("exactly", absent)))
        return number_rank(written.rstrip("%")) / (100 if "%" in written else 1)

    return limit("at_least", -np.inf), limit("at_most", np.inf)


def add_constraint(model, problem, constraint, flows, is_open):
    routes, (low, high) = problem["routes"], ends_of(constraint)
    if "open" in constraint:
        return model.constrain([is_open[site] for site in constraint["open"]], low, high)
    if "close" in constraint:
        return model.constrain([flows[leg] for leg in picked(problem, routes, constraint["close"])], high=0)
    groups, weight = defaultdict(lambda: ([], [])), constraint.get("weight", 1)
    for side, key in enumerate(("flow", "share_of")):
        for k, product in picked(problem, routes, constraint[key]) if key in constraint else ():
            own = weight[product] if isinstance(weight, dict) else routes[k].get(weight, 1)
            group = tuple((routes[k] | {"product": product})[name] for name in constraint.get("each", ()))
            groups[group][side].append((flows[k, product], number_rank(own)))
    base, each = constraint.get("share_of"), constraint.get("each", ())
    if (
        base is not None
        and each
        and all(key in each or base.get(key) == own for key, own in constraint["flow"].items())
    ):
        everything = [term for _, whole in groups.values() for term in whole]
        groups = {group: (part, everything) for group, (part, _) in groups.items() if part}
    for part, whole in groups.values():
        if "share_of" not in constraint:
            model.constrain([], low, high, part)
        for share, ends in ((low, (0, np.inf)), (high, (-np.inf, 0))) if "share_of" in constraint else ():
            if np.isfinite(share):
                model.constrain([], *ends, part + [(x, -share * own) for x, own in whole])
    return None


def triangle(value):
    points = [float(part) for part in str(value).strip("<>=()").split(",")]
    return points * 3 if len(points) == 1 else points


def sampled_demand(model, value, shortage, overstock, whole, count=400):
    """A variable for what is delivered, priced against evenly spaced quantiles of the demand."""
    outcomes = np.interp((np.arange(count) + 0.5) / count, [0, 0.5, 1], triangle(value))
    slopes = (shortage + overstock) * np.arange(count + 1) / count - shortage
    widths = np.diff(outcomes, prepend=0, append=np.inf)
    tiers = [model.variable(slope, high=width) for slope, width in zip(slopes, widths, strict=True) if width]
    model.constant += shortage * outcomes.mean()
    model.constrain(tiers, 0, 0, [(delivered := model.variable(whole=whole), -1)])
    return delivered


def number_rank(value):
    """Yager's rank of a triangle is (a + 2b + c)/4."""
    low, likely, high = triangle(value)
    return (low + 2 * likely + high) / 4


def relation(value):
    return re.match("[<>=]*", str(value))[0]


class Model:
    def __init__(self):
        self.costs, self.lows, self.highs, self.wholes, self.rows, self.constant = [], [], [], [], [], 0

    def variable(self, cost=0, low=0, high=np.inf, whole=False):
        for values, value in zip(
            (self.costs, self.lows, self.highs, self.wholes), (cost, low, high, whole), strict=True
        ):
            values.append(value)
        return len(self.costs) - 1

    def constrain(self, plus, low=-np.inf, high=np.inf, others=()):
        self.rows.append(([*((variable, 1) for variable in plus), *others], low, high))

    def solve(self):
        if any(low > high + 1e-9 for _, low, high in self.rows):
            return None
        matrix = np.zeros((len(self.rows), len(self.costs)))
        for row, (terms, _, _) in enumerate(self.rows):
            for variable, value in terms:
                matrix[row, variable] += value
        constraints = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        bounds, options = Bounds(self.lows, self.highs), {"mip_rel_gap": 0, "presolve": False}
        result = milp(self.costs, constraints=constraints, integrality=self.wholes, bounds=bounds, options=options)
        if result.status != 0:
            assert result.status == 2
            return None
        self.values = result.x
        return result.fun + self.constant


def optimum(problem):
    """None if there is no plan, and infinite if the optimum goes on improving with the most that a route carries."""
    found, further = within(problem, 500), within(problem, 1000)
    return found if found is None or abs(found - further) < 1e-2 else np.inf


def within(problem, big, hedged=False):
    model, _ = program_of(problem, big, hedged)
    found = model.solve()
    return None if found is None else (-1 if problem.get("sense") == "max" else 1) * found


def program_of(problem, big, hedged=False):
    """It minimises. Each route's variables come with it."""
    carried = []
    sign, model, whole = -1 if problem.get("sense") == "max" else 1, Model(), problem.get("whole_units", False)
    products, hubs = problem.get("products", [None]), problem.get("hubs", {})

    def entry(key, name, product):
        value = problem.get(key, {}).get(name, 0)
        return value[product] if isinstance(value, dict) else value

    def amount(value, up):
        size, up = number_rank(value), {">=": True, "<=": False}.get(relation(value), up)
        return size if not whole else math.ceil(size - 1e-9) if up else math.floor(size + 1e-9)

    def limits(size, mark):
        return {"<=": (0, size), ">=": (size, np.inf), "=": (size, size)}[mark]

    leaving, arriving, by_mode, by_pair = (defaultdict(list) for _ in range(4))
    flows = {}
    for position, route in enumerate(problem["routes"]):
        start, end, amounts = route["from"], route["to"], []
        for product in [route["product"]] if "product" in route else products:
            cost = sign * number_rank(route["cost"]) + number_rank(entry("site_cost", start, product))
            amounts.append(x := model.variable(cost, high=big, whole=whole))
            flows[position, product] = x
            for group in (
                leaving[start, product],
                arriving[end, product],
                by_mode[route.get("mode")],
                by_pair[start, end],
            ):
                group.append(x)
        carried.append(amounts)
        capacity = amount(route["capacity"], False) if "capacity" in route else np.inf
        model.constrain(amounts, amount(route.get("minimum", 0), True), capacity)
        if "fixed_cost" in route:
            trips = model.variable(number_rank(route["fixed_cost"]), high=big if "load" in route else 1, whole=True)
            model.constrain(amounts, high=0, others=[(trips, -number_rank(route.get("load", big)))])

    marked = any(
        relation(entry(key, name, p)) for key in ("supply", "demand") for name in problem[key] for p in products
    )
    passing = defaultdict(list)
    for product in products:
        sizes = {
            key: {name: amount(entry(key, name, product), key == "demand") for name in problem[key]}
            for key in ("supply", "demand")
        }
        spare = sum(sizes["supply"].values()) - sum(sizes["demand"].values())
        usual = {"supply": "<=" if spare > 1e-9 else "=", "demand": "<=" if spare < -1e-9 else "="}
        if marked or problem.get("optional_demand"):
            usual = {"supply": "<=", "demand": "<=" if problem.get("optional_demand") else "="}
        own = {}
        for key, penalty_key in (("supply", "surplus_cost"), ("demand", "shortage_cost")):
            for name, size in sizes[key].items():
                mark = relation(entry(key, name, product)) or usual[key]
                if hedged and not relation(entry(key, name, product)):
                    mark = "<="
                    if key == "demand":
                        prices = (
                            number_rank(entry(f"{kind}_cost", name, product)) for kind in ("shortage", "overstock")
                        )
                        own[key, name] = sampled_demand(model, entry(key, name, product), *prices, whole)
                        continue
                penalty = number_rank(entry(penalty_key, name, product)) * (mark == "<=")
                own[key, name] = model.variable(-penalty, *limits(size, mark))
                model.constant += penalty * size
        for name in {*problem["supply"], *problem["demand"], *hubs}:
            supplied, served = ([(own[key, name], -1)] if (key, name) in own else [] for key in ("supply", "demand"))
            through = []
            if name in hubs:
                passing[name].append(passed := model.variable())
                through = [(passed, -1)]
                if supplied and served and not set(leaving[name, product]) & set(arriving[name, product]):
                    through.append((model.variable(), 1))
            model.constrain(leaving[name, product], 0, 0, supplied + through)
            model.constrain(arriving[name, product], 0, 0, served + through)

    for hub, limit in hubs.items():
        model.constrain(passing[hub], high=np.inf if limit is None else amount(limit, False))
    for mode, total in problem.get("modes", {}).items():
        model.constrain(by_mode[mode], *limits(amount(total, False), relation(total) or "<="))
    is_open, counted = {}, [site for one in problem.get("constraints", ()) for site in one.get("open", ())]
    for name, cost in (dict.fromkeys(counted, 0) | problem.get("opening_cost", {})).items():
        is_open[name] = y = model.variable(number_rank(cost), high=1, whole=True)
        model.constrain([x for product in products for x in leaving[name, product]], high=0, others=[(y, -big)])
    for constraint in problem.get("constraints", ()):
        add_constraint(model, problem, constraint, flows, is_open)
    for name in problem["demand"] if problem.get("single_source") else ():
        if not any(
            amount(entry("demand", name, p), True) or relation(entry("demand", name, p)) == ">=" for p in products
        ):
            continue
        picks = {pair: model.variable(high=1, whole=True) for pair in by_pair if pair[1] == name}
        model.constrain(picks.values(), high=1)
        for pair, pick in picks.items():
            model.constrain(by_pair[pair], high=0, others=[(pick, -big)])
    return model, carried
