"""The network engine on sparse, capacitated, degenerate and badly scaled problems."""

import itertools
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from fuzzytp import InfeasibleError, Problem, solve, to_dict
from tests.support import oracles


def check(case, **options):
    expected = oracles.optimum(**case)
    if expected is None:
        with pytest.raises(InfeasibleError):
            solve(Problem(**case), **options)
        return
    solution = solve(Problem(**case), **options)
    assert solution.cost == pytest.approx(expected, rel=1e-9, abs=1e-8)
    oracles.assert_proven(solution, case["costs"], case["supply"], case["demand"], case.get("capacity"))


@pytest.mark.parametrize("seed", range(4))
def test_capacities_and_dummy_costs_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    for _ in range(50):
        case = oracles.awkward_problem(random)
        shape = case["costs"].shape
        if random.random() < 0.7:
            case["capacity"] = np.where(
                random.random(shape) < 0.5, random.integers(0, 12, shape) / random.choice([1, 10]), np.inf
            )
        if random.random() < 0.5:
            case |= {
                "surplus_cost": random.integers(-2, 9, shape[0]),
                "shortage_cost": random.integers(0, 40, shape[1]),
            }
        check(case)


@pytest.mark.parametrize("seed", range(28))
def test_tables_that_need_pricing_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    m, n = (270, 260) if seed == 7 else [(60, 70), (300, 40), (35, 330), (90, 90)][seed % 4]
    costs = [
        random.random((m, n)) * 100 - 20,
        cdist(random.random((m, 2)), random.random((n, 2))),
        random.integers(0, 3, (m, n)) * 1.0,
    ][0 if seed == 1 else 1 if seed < 12 else seed % 3]
    supply, demand = random.integers(0, 30, m) * n / 10, random.random(n) * 3 * m
    demand *= supply.sum() / demand.sum() * [1, 0.8, 1.3][seed % 3]
    case = {"costs": costs, "supply": supply, "demand": demand, "sense": "max" if seed % 7 == 6 else "min"}
    if seed % 5 in (1, 2):
        costs[random.random((m, n)) < [0.3, 0.93][seed % 2]] = np.inf
    if seed > 18:
        case["capacity"] = random.random((m, n)) * supply.sum() / m / n * [8, 40][seed % 2]
    check(case, optimize="network-simplex")


def test_an_assignment_with_many_ties_is_optimal():
    costs = np.random.default_rng(0).integers(1, 150, (400, 400))
    solution = solve(Problem(costs, np.ones(400), np.ones(400)))
    assert solution.cost == costs[linear_sum_assignment(costs)].sum()
    assert solution.initial is None and "costs" not in to_dict(solution)["ranked"]


def test_a_large_table_gets_a_starting_plan_only_when_asked():
    problem = Problem(np.random.default_rng(0).random((120, 120)), np.ones(120), np.ones(120))
    assert solve(problem, method="vogel").initial.cost >= solve(problem).cost


@pytest.mark.parametrize("optimize", ["network-simplex", "modi"])
def test_costs_from_1e_minus_3_to_1e32_give_the_exact_best_assignment(optimize):
    random = np.random.default_rng(5)
    for _ in range(40):
        costs = random.integers(1, 9, (5, 5)) * random.choice(
            [1e-3, 1, 1e7, 1e16, 1e32], (5, 5), p=[0.3, 0.1, 0.05, 0.05, 0.5]
        )
        costs *= random.choice([1, 1, -1])

        def exact(columns, costs=costs):
            return sum(Fraction(costs[row, column]) for row, column in enumerate(columns))

        solution = solve(Problem(costs, np.ones(5), np.ones(5)), optimize=optimize)
        assert solution.status == "optimal"
        assert exact(solution.matrix().argmax(axis=1)) - min(map(exact, itertools.permutations(range(5)))) < 1e-9


@pytest.mark.parametrize("forced", [False, True])
def test_huge_costs_do_not_drown_small_ones_in_a_large_table(forced):
    random = np.random.default_rng(1)
    small = np.where(random.random((150, 150)) < 0.4, np.inf, random.random((150, 150)) * 1e-3)
    costs = np.where(small == np.inf, 1e32, small)
    if forced:
        costs[:, 0], small[:, 0] = 1e32, 0
    solution = solve(Problem(costs, np.ones(150), np.ones(150)))
    assert solution.status == "optimal"
    assert small[solution.matrix() > 0].sum() == pytest.approx(small[linear_sum_assignment(small)].sum(), rel=1e-9)
    if not forced:
        oracles.assert_proven(solution, costs, np.ones(150), np.ones(150), tolerance=1e-12)


@pytest.mark.parametrize("optimize", ["network-simplex", "modi"])
def test_amounts_of_very_different_sizes_add_up(optimize):
    random = np.random.default_rng(3)
    for _ in range(20):
        costs, supply, demand = random.random((8, 9)), *(10 ** random.uniform(-8, 9, size) for size in (8, 9))
        oracles.assert_proven(solve(Problem(costs, supply, demand), optimize=optimize), costs, supply, demand)


@pytest.mark.parametrize(("supply", "unused"), [(4.6, 3.5), (90004.6, 90003.5)])
def test_what_is_left_over_has_no_dust(supply, unused):
    assert solve(Problem([[1]], [supply], [1.1], capacity=[[9]])).unused_supply == {"S1": unused}


def test_decimal_amounts_come_out_without_dust():
    random = np.random.default_rng(4)
    supply = random.integers(1, 500, 200)
    demand = random.multinomial(supply.sum(), np.ones(200) / 200)
    solution = solve(Problem(random.random((200, 200)), supply / 100, demand / 100))
    assert all(shipment.amount == round(shipment.amount, 2) for shipment in solution.shipments)
    assert not solution.unused_supply and not solution.unmet_demand


@pytest.mark.parametrize("optimize", ["network-simplex", "modi"])
def test_noise_in_separate_regions_does_not_make_a_problem_infeasible(optimize):
    random = np.random.default_rng(0)
    for _ in range(20):
        supply, demand = (np.concatenate([part / part.sum() for part in random.random((2, 3))]) for _ in range(2))
        costs = np.where(np.kron(np.eye(2), np.ones((3, 3))), random.random((6, 6)), np.inf)
        oracles.assert_proven(solve(Problem(costs, supply, demand), optimize=optimize), costs, supply, demand)


def test_memory_follows_the_lanes_and_not_the_sites():
    sites = np.arange(20_000)
    tracemalloc.start()
    lanes = np.tile(sites, 2), np.concatenate([sites, np.roll(sites, 1)])
    solution = solve(
        Problem(
            np.repeat([2.0, 1.0], len(sites)),
            np.full(len(sites), 3),
            np.full(len(sites), 3),
            routes=lanes,
            capacity=np.full(40_000, 2),
        )
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert solution.cost == 4 * len(sites) and peak < 100e6  # a full table would take 3,200 MB


def test_the_bottleneck_names_the_full_routes():
    problem = Problem([[1, 2], [3, 4]], [10, 10], [5, 12], capacity=[[None, 4], [None, "(2,3,4)"]])
    with pytest.raises(
        InfeasibleError, match="D2 needs 12, but the routes into D2 carry at most 7, which is 5 less"
    ) as raised:
        solve(problem)
    assert raised.value.unmet_demand == {"D2": 5}


def test_shortage_goes_where_it_costs_least():
    solution = solve(Problem([[1, 5]], [10], {"near": 10, "far": 10}, shortage_cost={"near": 2, "far": "(8,9,10)"}))
    assert solution.unmet_demand == {"near": 10} and solution.cost == 70


@pytest.mark.parametrize("seed", range(40))
def test_sifting_gives_an_optimum_whatever_its_guess(monkeypatch, seed):
    from fuzzytp.transport.simplex import lemon, sifting, smoothing

    for name in ("_MANY_ARCS", "_MANY_PER_NODE", "_MANY_NODES"):
        monkeypatch.setattr(sifting, name, 0)
    monkeypatch.setattr(sifting, "_CHOSEN", 2)
    random, results, sifted = np.random.default_rng(seed), [], sifting._sifted
    monkeypatch.setattr(sifting, "_sifted", lambda *given: results.append(sifted(*given)) or results[-1])
    if seed % 4 == 0:
        monkeypatch.setattr(smoothing, "potentials", lambda excess, *_: random.normal(0, 300, len(excess)))
    tails, heads = random.integers(0, 40, 900), random.integers(40, 90, 900)
    costs, capacity = random.integers(0, 1000, 900), random.integers(0, 9, 900)
    hidden = random.integers(0, capacity + 1) * (random.random(900) < 0.4)
    capacity[random.random(900) < seed % 3 / 5] = np.iinfo(np.int64).max
    excess = (np.bincount(tails, hidden, 90) - np.bincount(heads, hidden, 90)).astype(np.int64)
    flows, prices = sifting.min_cost_flow(excess, tails, heads, costs, capacity)
    reduced = costs + prices[tails] - prices[heads]
    assert (
        results[0] is not None
        and flows @ costs == lemon.min_cost_flow(excess, tails, heads, costs, capacity)[0] @ costs
    )
    assert (np.bincount(tails, flows, 90) - np.bincount(heads, flows, 90) == excess).all()
    assert (
        (flows >= 0) & (flows <= capacity) & ((reduced >= 0) | (flows == capacity)) & ((reduced <= 0) | (flows == 0))
    ).all()
