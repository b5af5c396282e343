"""The fully fuzzy and satisfaction models with stock in hand, capacities and networks, against scipy."""

import itertools
from collections import defaultdict

import numpy as np
import pytest

from fuzzytp import InfeasibleError, Problem, rank, solve
from tests.support import network_oracle
from tests.support.network_oracle import Model, triangle

STOCK = {"costs": [[4, 6], [5, 3]], "supply": [1000, 1000], "demand": ["(10,50,90)", "(20,60,100)"]}
LINEAR = ("hubs", "hub limits", "modes", "mode totals", "products", "capacities", "minimums", "site costs")


def test_stock_in_hand_serves_all_demand():
    fuzzy, wished = (solve(Problem(**STOCK), model=model) for model in ("fully-fuzzy", "satisfaction"))
    assert (fuzzy.status, fuzzy.cost, fuzzy.unmet_demand) == ("optimal", 380, {})
    assert str(fuzzy.fuzzy_plan.unused_supply["S1"]) == "(910,950,990)"
    assert (wished.satisfaction, wished.cost, wished.unused_supply) == (0.5, 240, {"S1": 970, "S2": 960})


def test_a_fuzzy_supply_is_a_ceiling_only_if_it_is_said_to_be():
    data = {"costs": [[1]], "supply": ["(100,110,120)"], "demand": ["(10,50,90)"]}
    assert solve(Problem(**data), model="fully-fuzzy").unmet_demand == {"D1": 30}
    for problem, rules in ((data, {"supply_at_most": True}), (data | {"supply": ["<=(100,110,120)"]}, {})):
        assert solve(Problem(**problem), model="fully-fuzzy", **rules).cost == 50
        assert solve(Problem(**problem), model="satisfaction", **rules).cost == 30


def test_later_stock_catches_up_with_earlier_demand():
    solution = solve(Problem([[1]], ["<=(10,100,100)"], [50]), model="fully-fuzzy")
    assert str(solution.fuzzy_plan.shipments[0].amount) == "(10,50,50)"
    assert str(solution.fuzzy_plan.unmet_demand["D1"]) == "(0,0,40)"


def test_unmet_demand_heads_the_report_with_its_remedy(run, write):
    path = write("p.yaml", 'costs: [[1]]\nsupply: ["(100,110,120)"]\ndemand: ["(10,50,90)"]')
    assert (
        "(proven) Unmet demand (0, 30, 60), at D1. The cost leaves it out. --supply-at-most"
        in run("solve", path, "--model", "fully-fuzzy").prose
    )
    assert (
        "Unmet demand 20 of the likely demand"
        in run("solve", path, "--model", "satisfaction", "--supply-at-most").prose
    )


def test_capacities_that_strand_a_balanced_plan_say_who_is_short():
    with pytest.raises(InfeasibleError, match="leaves short: D1 by up to 1"):
        solve(Problem([[1]], ["(1,2,6)"], ["(1,2,6)"], capacity=[[5]]), model="fully-fuzzy")


def sums_of(model, given, price):
    """A variable for each route and product. Gives them, and each sum with its amount and its role."""
    groups, found, flows = defaultdict(list), [], []
    products = given.get("products", [None])

    def entry(key, name, product):
        value = given.get(key, {}).get(name, 0)
        return value[product] if isinstance(value, dict) else value

    for route in given["routes"]:
        first = len(flows)
        for product in [route["product"]] if "product" in route else products:
            flows.append(model.variable(price(route["cost"]) + price(entry("site_cost", route["from"], product))))
            for key in (("out", route["from"], product), ("in", route["to"], product), route["to"], route.get("mode")):
                groups[key].append(flows[-1])
        found += [(flows[first:], route[key], key) for key in ("capacity", "minimum") if key in route]
    for product in products:
        for key, way in (("supply", "out"), ("demand", "in")):
            found += [(groups[way, name, product], entry(key, name, product), key) for name in given[key]]
        for hub in given["hubs"]:
            model.constrain(groups["in", hub, product], 0, 0, [(x, -1) for x in groups["out", hub, product]])
    limits = given["hubs"] | given.get("modes", {})
    return flows, found + [(groups[name], limit, "capacity") for name, limit in limits.items() if limit is not None]


def fully_fuzzy(given, served=None):
    """The most that can be served, summed over the points, or the least rank at which that much is."""
    model, layers, delivered = Model(), [], []
    for point, weight in enumerate((0.25, 0.5, 0.25)):
        flows, sums = sums_of(
            model, given, lambda cost, k=point, w=weight: w * triangle(cost)[k] * (served is not None)
        )
        layers.append(flows)
        for terms, amount, role in sums:
            model.constrain(terms, **{"low" if role == "minimum" else "high": triangle(amount)[point]})
            delivered += terms * (role == "demand")
    for lower, higher in itertools.pairwise(layers):
        for x, y in zip(lower, higher, strict=True):
            model.constrain([y], 0, others=[(x, -1)])
    model.constrain(delivered, 0, 0, [(model.variable(-1) if served is None else model.variable(0, served - 1e-9), -1)])
    found = model.solve()
    return found if found is None or served is not None else fully_fuzzy(given, -found)


def satisfaction(given, budget):
    model, prices = Model(), []
    degree = model.variable(-1, high=1)
    flows, sums = sums_of(model, given, network_oracle.number_rank)
    prices, model.costs[1:] = model.costs[1:], [0] * len(flows)
    model.constrain([], high=budget[1], others=[*zip(flows, prices, strict=True), (degree, budget[1] - budget[0])])
    for terms, amount, role in sums:
        low, likely, high = triangle(amount)
        if role != "minimum":
            model.constrain(terms, high=high, others=[(degree, high - likely)])
        if role in ("minimum", "demand"):
            model.constrain(terms, low, others=[(degree, low - likely)])
    return None if (found := model.solve()) is None else -found


@pytest.mark.parametrize("seed", range(6))
def test_both_models_agree_with_scipy_on_random_networks(seed):
    random, solved = np.random.default_rng(seed), 0
    for _ in range(12):
        given = network_oracle.random_network(random, ["fuzzy", *(name for name in LINEAR if random.random() < 0.35)])
        problem, budget = Problem(**given), (50, int(random.integers(100, 900)))
        for options, key, expected in (
            ({"model": "fully-fuzzy"}, "cost", fully_fuzzy(given)),
            ({"model": "satisfaction", "budget": budget}, "satisfaction", satisfaction(given, budget)),
        ):
            if expected is None:
                with pytest.raises(InfeasibleError):
                    solve(problem, supply_at_most=True, **options)
                continue
            solution, solved = solve(problem, supply_at_most=True, **options), solved + 1
            assert solution.status == "optimal" and getattr(solution, key) == pytest.approx(expected, abs=1e-5), given
            assert rank(solution.fuzzy_cost) == pytest.approx(solution.cost)
    assert solved > 8


def test_a_capacity_that_never_binds_leaves_the_published_balance():
    random = np.random.default_rng(0)
    for _ in range(20):
        costs, supply, demand = (np.sort(random.integers(1, 30, (*shape, 4))) for shape in ((3, 3), (3,), (3,)))
        prices = {
            "shortage_cost": random.integers(0, 20, 3),
            "surplus_cost": ["(1,2,6)"] * 3,
            "sense": random.choice(["min", "max"]),
        }
        free, limited = (
            solve(Problem(costs, supply, demand, capacity=limit, **prices), model="fully-fuzzy")
            for limit in (None, [[999] * 3] * 3)
        )
        assert limited.status == "optimal" and limited.cost == pytest.approx(free.cost)
