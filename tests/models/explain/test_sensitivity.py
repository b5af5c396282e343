"""Cost ranges, shadow prices and other optima."""

import json

import numpy as np
import pytest
from scipy.optimize import linprog

from fuzzytp import Problem, solve
from tests.support import network_oracle, oracles
from tests.support.samples import VIA_PERTH


@pytest.mark.parametrize("seed", range(3))
def test_the_plan_stays_optimal_just_inside_each_range_and_not_outside(seed):
    for case in oracles.solvable(seed, 12, capacities=True):
        solution = solve(Problem(**case), sensitivity=True)
        for route in solution.sensitivity:
            cell = solution.problem.sources.index(route.source), solution.problem.destinations.index(route.destination)

            def stays_optimal(cost, case=case, cell=cell, route=route, solution=solution):
                costs = case["costs"].copy()
                costs[cell] = cost
                total = solution.cost + route.amount * (cost - route.unit_cost)
                return total == pytest.approx(oracles.optimum(**case | {"costs": costs}), abs=1e-7, rel=0)

            assert route.low <= route.unit_cost <= route.high
            for end, outwards in ((route.low, -1), (route.high, 1)):
                if np.isinf(end):
                    assert stays_optimal(outwards * 1000)
                else:
                    assert stays_optimal(np.clip(end - outwards * 1e-3, route.low, route.high))
                    assert not stays_optimal(end + outwards * 1e-3)


def test_a_fuzzy_cost_that_leaves_its_range_is_marked():
    # The diagonal is optimal while c11 + c22 <= c12 + c21, which leaves 4 to spare.
    routes = solve(Problem([["0..2", 3], ["-2..8", 1]], [5, 5], [5, 5]), sensitivity=True).sensitivity
    assert [(route.low, route.high, route.fragile) for route in routes] == [
        (-np.inf, 5, False),
        (-1, np.inf, False),
        (-1, np.inf, True),
        (-np.inf, 5, False),
    ]


def test_another_optimum_is_announced_exactly_when_one_exists():
    random, seen = np.random.default_rng(0), set()
    for case in oracles.solvable(7, 80, capacities=True):
        solution, costs = solve(Problem(**case)), case["costs"]
        rows, columns = (matrix.toarray() for matrix in oracles.sums(costs.shape))
        limits = np.where(np.isfinite(costs), case.get("capacity", np.inf), 0).ravel()
        direction, plan = random.random(costs.size), solution.matrix().ravel()
        extremes = [
            sign
            * linprog(
                sign * direction,
                np.vstack([rows, columns]),
                np.concatenate([case["supply"], case["demand"]]),
                [np.where(np.isfinite(costs), costs, 0).ravel(), np.ones(costs.size)],
                [solution.cost, plan.sum()],
                [(0, limit) for limit in limits],
            ).fun
            for sign in (1, -1)
        ]
        seen.add(exists := extremes[1] - extremes[0] > 1e-5)
        assert ("another-optimum" in dict(solution.notes)) == exists
    assert seen == {True, False}


def test_shadow_prices_of_a_degenerate_plan_get_a_warning():
    def notes(demand):
        return dict(solve(Problem([[1, 2], [3, 1]], [5, 5], demand), sensitivity=True).notes)

    assert "degenerate" in notes([5, 5]) and "degenerate" not in notes([4, 6])


def test_sensitivity_ranges_end_where_scipy_finds_a_better_plan():
    random, ends = np.random.default_rng(3), 0
    usable = [
        "hub limits",
        "stocked hubs",
        "modes",
        "site costs",
        "capacities",
        "minimums",
        "relations",
        "optional",
        "max",
    ]
    for _ in range(25):
        given = network_oracle.random_network(random, ["hubs", *(name for name in usable if random.random() < 0.5)])
        if network_oracle.optimum(given) in (None, np.inf):
            continue
        solution, sign = solve(Problem(**given), sensitivity=True), -1 if given["sense"] == "max" else 1
        for entry in solution.sensitivity[:: 1 + len(solution.sensitivity) // 5]:

            def saving(cost, entry=entry, given=given, solution=solution, sign=sign):
                key = entry.source, entry.destination, entry.mode
                routes = [
                    one | {"cost": cost} if (one["from"], one["to"], one.get("mode")) == key else one
                    for one in given["routes"]
                ]
                best = network_oracle.within(given | {"routes": routes}, 500)
                return sign * (solution.cost + (cost - entry.unit_cost) * entry.amount - best)

            for end, outwards in ((entry.low, -1), (entry.high, 1)):
                inside = end if np.isfinite(end) else entry.unit_cost + 1000 * outwards
                assert saving(inside) == pytest.approx(0, abs=1e-6), given
                assert np.isinf(end) or saving(end + outwards) > 1e-3, given
                ends += 1
    assert ends > 80


def test_shadow_prices_on_a_network_are_what_one_more_unit_adds():
    solution = solve(Problem(**VIA_PERTH, hubs={"Perth": 20}, site_cost={"Oban": 1}), sensitivity=True)
    assert solution.potentials == ((0,), (10,))
    assert [(one.low, one.high) for one in solution.sensitivity] == [(5, np.inf), (-np.inf, 6), (-np.inf, 7)]


def test_a_degenerate_plan_gets_its_one_sided_prices(run, write):
    path = write("p.json", json.dumps({"costs": [[1, 9], [9, 2]], "supply": [10, 50], "demand": [10, 20]}))
    data = run("solve", path, "--sensitivity", "--json").json
    assert [(one["more"], one["less"]) for one in data["shadow_prices"]] == [(0, 8), (0, 0), (9, -1), (2, -2)]
    assert "│ D1 │ demand │ 9 │ -1 │" in run("solve", path, "--sensitivity").prose and data["potentials"]


@pytest.mark.parametrize("seed", range(6))
def test_shadow_prices_are_what_solving_again_gives(seed):
    random, step, checked = np.random.default_rng(seed), 1 / 64, 0
    flow = (
        "hubs",
        "hub limits",
        "stocked hubs",
        "modes",
        "capacities",
        "minimums",
        "relations",
        "penalties",
        "optional",
    )
    for _ in range(10):
        given = network_oracle.random_network(random, [name for name in flow if random.random() < 0.25])
        for key in ("supply", "demand"):  # few sizes, so that ties abound
            marks = {name: network_oracle.relation(value) for name, value in given[key].items()}
            given[key] = {name: f"{mark}{5 * random.integers(1, 3)}" for name, mark in marks.items()}
        if (cost := network_oracle.optimum(given)) is None:
            continue
        for site, of, *changes in solve(Problem(**given), sensitivity=True).shadow_prices:
            for change, move in zip(changes, (step, -step), strict=True):
                value = given[of][site]
                moved = {site: f"{network_oracle.relation(value)}{network_oracle.number_rank(value) + move}"}
                again, checked = network_oracle.within(given | {of: given[of] | moved}, 500), checked + 1
                assert change == (None if again is None else pytest.approx((again - cost) / step, abs=1e-4)), (
                    given,
                    site,
                )
    assert checked > 20
