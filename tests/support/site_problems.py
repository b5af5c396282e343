"""Random problems of choosing sites, as `network_oracle` takes them."""

import itertools

import numpy as np

from fuzzytp import Problem

#: The search models the first seven, and needs HiGHS for some of the others.
FEATURES = (
    *("depots", "three stages", "products", "shortage", "max", "counts", "capacities"),
    *("direct", "stocked", "minimums", "limits", "single", "fixed", "whole"),
)


def random_sites(random, features=None):
    has = {name for name in FEATURES if random.random() < 0.2} if features is None else set(features)
    products, unit = ["oats", "rye"] if "products" in has else [], random.choice([1, 1, 0.37])

    def amounts(low, high):
        drawn = [float(random.integers(low, high) * unit / (len(products) or 1)) for _ in products or [None]]
        return dict(zip(products, drawn, strict=True)) if products else drawn[0]

    counts = [
        random.integers(3, 7),
        *[random.integers(3, 6)] * (bool(has & {"depots", "stocked"}) + 2 * ("three stages" in has)),
    ]
    stages = [[f"{letter}{k}" for k in range(count)] for letter, count in zip("SHJK", counts, strict=False)]
    customers, hubs = [f"D{k}" for k in range(random.integers(5, 11))], list(itertools.chain(*stages[1:]))
    pairs = [pair for ends in itertools.pairwise([*stages, customers]) for pair in itertools.product(*ends)]
    if hubs and "direct" in has:
        pairs += [(stages[0][0], customer) for customer in customers] + [(hubs[0], hubs[1])]
    routes = [
        {"from": start, "to": end, "cost": int(random.integers(1, 20))} for start, end in pairs if random.random() < 0.9
    ]
    for route in routes:
        if "max" in has:
            route["cost"] = 30 * (route["to"] in customers) - route["cost"]
        for feature, key, high, chance in (
            ("capacities", "capacity", 12, 0.3),
            ("fixed", "fixed_cost", 30, 0.5),
            ("minimums", "minimum", 3, 0.04),
        ):
            if feature in has and random.random() < chance:
                route[key] = int(random.integers(1, high)) + 2 * (key == "capacity")
    problem = {
        "routes": routes,
        "supply": {name: amounts(25, 70) for name in stages[0] + hubs[:1] * ("stocked" in has)},
        "demand": {name: amounts(2, 16) for name in customers + hubs[:2] * ("stocked" in has)},
        "hubs": {name: float(random.integers(30, 80) * unit) for name in hubs},
        "opening_cost": {name: int(random.integers(20, 200)) for name in stages[0] + hubs if random.random() < 0.9},
        "single_source": "single" in has,
        "whole_units": "whole" in has and unit == 1 and not products,
        "constraints": [],
    }
    if "counts" in has:
        problem["constraints"].append({"open": stages[-1], random.choice(["at_most", "at_least", "exactly"]): 3})
    if "limits" in has:
        problem["constraints"].append({"flow": {"from": routes[0]["from"]}, random.choice(["at_most", "at_least"]): 9})
    if has & {"shortage", "max"}:
        problem["optional_demand"] = True
        problem |= (
            {"sense": "max"}
            if "max" in has
            else {"shortage_cost": {name: amounts(20, 160) for name in problem["demand"]}}
        )
    return {key: value for key, value in (problem | {"products": products}).items() if value}


def hard_problem():
    """Costs that follow no map leave a wide gap."""
    random = np.random.default_rng(0)
    return Problem(
        random.integers(100, 200, (150, 150)), [150] * 150, [1] * 150, opening_cost=random.integers(200, 210, 150)
    )
