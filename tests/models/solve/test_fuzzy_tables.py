"""Fuzzy shipments, the fully fuzzy model and the satisfaction model, against direct calculations."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from fuzzytp import FuzzyNumber, InfeasibleError, InputError, Problem, rank, solve, to_dict
from fuzzytp.ranking.registry import RANKINGS
from tests.support import oracles


def points(random, shape, count, low=0, high=20):
    return np.sort(random.integers(low, high, (*np.atleast_1d(shape), count)), axis=-1).astype(float)


def test_fuzzy_shipments_are_the_narrower_side_of_each_cut():
    random = np.random.default_rng(0)
    for _ in range(60):
        m, n = random.integers(1, 5, 2)
        amounts = [FuzzyNumber(points(random, 1, random.choice([1, 2, 3, 4]), 1)[0]) for _ in range(m + n)]
        solution = solve(Problem(random.integers(1, 9, (m, n)), amounts[:m], amounts[m:]))
        names = [*solution.problem.sources, *solution.problem.destinations]
        edges = [(one.source, one.destination) for one in solution.shipments]
        edges += [(name, "dummy") for name in (*solution.unused_supply, *solution.unmet_demand)]
        for source, destination, amount in solution.fuzzy_plan.shipments if solution.fuzzy_plan else ():
            options = []
            for start, sign in ((source, 1), (destination, -1)):
                side = {start}
                for _ in names:
                    side |= {
                        end for edge in edges if edge != (source, destination) and side & set(edge) for end in edge
                    }
                if "dummy" not in side:
                    options.append(
                        sum((sign if k < m else -sign) * amounts[k] for k, name in enumerate(names) if name in side)
                    )
            assert amount == min(options, key=lambda number: number.points[-1] - number.points[0])


def test_a_full_route_carries_its_fuzzy_capacity():
    solution = solve(Problem([[1], [5]], [20, 20], ["(9,10,13)"], capacity=[["(3,4,5)"], [None]]), steps=True)
    assert [str(one.amount) for one in solution.fuzzy_plan.shipments] == ["(3,4,5)", "(4,6,10)"]
    derived = to_dict(solution)["steps"][-1]["shipments"][1]["terms"]
    assert [(term["sign"], term["what"]) for term in derived] == [(1, "demand of D1"), (-1, "capacity from S1 to D1")]


def fully_fuzzy_lp(costs, supply, demand, weights, sign):
    """Variables are the shipments' points. Closed routes have NaN costs."""
    m, n, count = costs.shape
    known = np.nan_to_num(costs) * weights
    objective = np.where(costs >= 0, known, 0) + np.where(costs < 0, known, 0)[..., ::-1]
    rise = np.eye(count) - np.eye(count, k=-1)
    rows, columns = (sparse.kron(matrix, rise).toarray() for matrix in oracles.sums((m, n)))
    supplied, demanded = supply @ rise.T, demand @ rise.T
    spare = supplied.sum(axis=0) >= demanded.sum(axis=0)
    result = linprog(
        sign * objective.ravel(),
        A_ub=np.vstack([rows, -rows, columns, -columns, -np.kron(np.eye(m * n), rise)]),
        b_ub=np.concatenate(
            [part.ravel() for part in (supplied, -supplied * ~spare, demanded, -demanded * spare, np.zeros(costs.size))]
        ),
        bounds=[(0, 0 if closed else None) for closed in np.isnan(costs).ravel()],
    )
    return sign * result.fun if result.status == 0 else None


@pytest.mark.parametrize(
    "name", [*(name for name, known in RANKINGS.items() if known.linear), "liou-wang:0.2", "basirzadeh:0.3"]
)
def test_fully_fuzzy_optimum_matches_a_direct_lp(name):
    random, unit = np.random.default_rng(1), 0.7 if name == "basirzadeh:0.3" else 1
    for _ in range(15):
        (m, n), count = random.integers(1, 5, 2), random.choice(RANKINGS[name.partition(":")[0]].counts[1:10])
        costs, supply, demand = (
            points(random, (m, n), count, -5),
            points(random, m, count) / 10,
            points(random, n, count) / 10,
        )
        costs[random.random((m, n)) < 0.1] = np.nan
        steps = [rank([float(j >= k) for j in range(count)], name) for k in range(count)]
        sense = random.choice(["min", "max"])
        expected = fully_fuzzy_lp(costs, supply, demand, -np.diff([*steps, 0]) / unit, -1 if sense == "max" else 1)
        problem = Problem(np.nan_to_num(costs, nan=np.inf), supply, demand, sense=sense)
        if expected is None:
            with pytest.raises(InfeasibleError):
                solve(problem, rank=name, model="fully-fuzzy")
            continue
        solution = solve(problem, rank=name, model="fully-fuzzy")
        plan = solution.fuzzy_plan
        assert solution.status == "optimal"
        assert (solution.cost, rank(plan.cost, name) / unit) == pytest.approx((expected, expected), abs=1e-8)
        assert all(one.amount.points[0] >= 0 and FuzzyNumber(one.amount.points) for one in plan.shipments)
        for site, amount in zip(problem.sources, supply, strict=True):
            parts = [one.amount for one in plan.shipments if one.source == site] + [plan.unused_supply.get(site, 0)]
            assert sum(parts, FuzzyNumber(np.zeros(count))).points == pytest.approx(amount)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"rank": "centroid"}, "centroid is not linear"),
        ({"supply": ["(-1,2,3)"]}, {}, r"supply of S1: \(-1,2,3\) reaches below zero"),
        ({"fixed_cost": [[5]]}, {}, "cannot honour fixed costs"),
        ({"costs": [["(1,2,3;0.5)"]]}, {"rank": "basirzadeh"}, "heights"),
        ({"supply": ["(3,4,5,6)(0,1,8,9)"]}, {}, "do not interleave"),
        ({}, {"method": "nwc"}, "--method does not apply"),
    ],
)
def test_fully_fuzzy_refuses_what_it_cannot_solve_exactly(changes, options, message):
    with pytest.raises(InputError, match=message):
        solve(
            Problem(**{"costs": [[1]], "supply": ["(1,2,3)"], "demand": ["(1,2,3)"]} | changes),
            model="fully-fuzzy",
            **options,
        )


def test_fully_fuzzy_prices_the_dummy():
    problem = Problem([[1, 1]], ["(2,3,4)"], ["(2,3,4)", "(2,3,4)"], shortage_cost=[9, 2])
    solution = solve(problem, model="fully-fuzzy")
    assert str(solution.fuzzy_plan.unmet_demand["D2"]) == "(2,3,4)" and str(solution.fuzzy_cost) == "(6,9,12)"
    assert solution.cost == 9 and solve(problem, model="fully-fuzzy", maximize=True).cost == -3


def satisfaction_lp(costs, supply, demand, limits, budget):
    """The greatest degree for trapezoids, with the degree as the last variable."""
    rows, bounds = [], []
    for matrix, amounts in zip(oracles.sums(costs.shape), (supply, demand), strict=True):
        a, b, c, d = amounts.T
        rows += [np.column_stack([-matrix.toarray(), b - a]), np.column_stack([matrix.toarray(), d - c])]
        bounds += [-a, d]
    rows.append(np.column_stack([np.eye(costs.size), (limits[..., 3] - limits[..., 2]).ravel()]))
    bounds.append(limits[..., 3].ravel())
    if budget:
        rows.append([[*costs.ravel(), budget[1] - budget[0]]])
        bounds.append([budget[1]])
    result = linprog(
        [0] * costs.size + [-1], np.vstack(rows), np.concatenate(bounds), bounds=[(0, None)] * costs.size + [(0, 1)]
    )
    return -result.fun if result.status == 0 else None


@pytest.mark.parametrize("seed", range(40))
def test_satisfaction_matches_a_direct_lp(seed):
    random = np.random.default_rng(seed)
    m, n = random.integers(1, 5, 2)
    sign, costs = -1 if seed % 4 == 3 else 1, random.integers(-2, 20, (m, n)).astype(float)
    supply, demand, limits = (
        points(random, m, 4, 0, 12 * n),
        points(random, n, 4, 0, 12 * m),
        points(random, (m, n), 4, 2, 25) + 1000 * (seed % 2),
    )
    problem = Problem(costs, supply, demand, capacity=limits, sense="max" if sign < 0 else "min")

    def cheapest(level):
        cuts = [
            (a + level * (b - a), d - level * (d - c)) for a, b, c, d in (supply.T, demand.T, limits.transpose(2, 0, 1))
        ]
        return oracles.between(sign * costs, cuts[0], cuts[1], cuts[2][1])

    top = satisfaction_lp(sign * costs, supply, demand, limits, None)
    if top is None:
        with pytest.raises(InfeasibleError, match="even at degree 0"):
            solve(problem, model="satisfaction")
        return
    budget = (cheapest(0) - 5, cheapest(0) + 30) if seed % 3 == 0 else (cheapest(0), cheapest(top))
    solution = solve(
        problem, model="satisfaction", budget=sorted(sign * end for end in budget) if seed % 3 == 0 else None
    )
    assert solution.status == "optimal"
    assert solution.satisfaction == pytest.approx(
        satisfaction_lp(sign * costs, supply, demand, limits, budget), abs=1e-7
    )
    assert sign * solution.cost == pytest.approx(cheapest(solution.satisfaction), abs=1e-6)


def test_a_budget_below_every_plan_is_no_plan():
    with pytest.raises(InfeasibleError, match="best total at any degree is 10, and the budget ends at 8"):
        solve(Problem([[10]], ["(1,2,3)"], ["(1,2,3)"]), model="satisfaction", budget="5..8")


def test_satisfaction_finds_the_step_of_an_octagon():
    solution = solve(Problem([[1]], ["(0,1,2,3,3,4,5,6)"], ["(0,0,1,4,5,6,7,8)"]), model="satisfaction")
    assert (solution.satisfaction, solution.cost) == (0.5, 1)


def test_satisfaction_stops_at_the_least_height():
    solution = solve(Problem([[1]], ["(1,2,3;0.4)"], ["(1,2,3)"]), model="satisfaction", budget=(50, 60))
    assert (solution.satisfaction, solution.cost) == (0.4, 2)


def test_unmet_demand_is_placed_at_its_point():
    problem = Problem([[19]], ["(1,3,7)"], ["(3,4,8)"], capacity=[[5]], shortage_cost=50)
    notes = dict(solve(problem, model="fully-fuzzy", supply_at_most=True).notes)
    assert "D1 is short by 2, 1 and 3" in notes["unmet-by-point"] and "rising order" in notes["unproven"]


def test_the_shortfall_takes_in_the_non_membership_list():
    assert solve(Problem([[1]], [1000], ["(10,50,90)(0,50,2000)"])).shortfall == 1000
