"""The Lagrangian search over sites, against scipy, and the check that stands between it and a proof."""

import contextlib
import threading

import numpy as np
import pytest

from fuzzytp import FuzzyTPError, Problem, solve
from fuzzytp.models.crisp.ranked import rank_problem
from fuzzytp.models.solve import solving
from fuzzytp.transport import leg_generation, linear_solver, mixed_integer, network_solver
from fuzzytp.transport.check.site_bound import Fixing, Multipliers, SiteBound
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.location import relaxation, sets, solver
from fuzzytp.transport.program import big_m
from tests.support import network_oracle
from tests.support.site_problems import FEATURES, hard_problem, random_sites


@pytest.fixture
def any_size(monkeypatch):
    """Small problems get all that large ones do."""
    for module, name, value in (
        (network_solver, "_MANY_CHOICES", 1),
        (mixed_integer, "FEW_LEGS", 0),
        (leg_generation, "_FEW", 0),
        (linear_solver, "_MANY_LEGS", 0),
        (linear_solver, "_MANY_PER_NODE", 0),
        (relaxation, "_FEW_LEGS", 0),
    ):
        monkeypatch.setattr(module, name, value)


@pytest.fixture
def without_highs(monkeypatch, any_size):
    monkeypatch.setattr(mixed_integer.MixedInteger, "run", lambda *_: "failed")


def solvable(seed, count, features=None):
    random = np.random.default_rng(seed)
    for _ in range(count):
        given = random_sites(random, features)
        if (expected := network_oracle.within(given, 1000)) is not None:
            yield given, expected


@pytest.mark.parametrize("feature", [None, *FEATURES[:7]])
def test_the_search_alone_proves_the_optimum(without_highs, feature):
    found = list(solvable(0, 3, [feature]))
    assert found
    for given, expected in found:
        solution = solve(Problem(**given))
        assert (solution.proof, solution.optimizer) == ("bound", "lagrangian")
        assert solution.cost == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_with_highs_it_proves_any_mixture(any_size, seed):
    for given, expected in solvable(seed, 5):
        solution = solve(Problem(**given))
        assert (solution.status, solution.cost) == ("optimal", pytest.approx(expected, rel=1e-6)), given


def site_bound_of(given):
    network = rank_problem(Problem(**given), None, None, None).network
    most = big_m.arc_bounds(network, graph := Circulation.of(network))
    return SiteBound(network, graph, most, big_m.sender_bounds(network, graph, most))


@pytest.mark.parametrize("seed", range(3))
def test_no_prices_give_a_bound_above_the_optimum(seed):
    random = np.random.default_rng(seed)
    for given, expected in solvable(seed, 6):
        bound, sign = site_bound_of(given), -1 if given.get("sense") == "max" else 1
        near = bound.multipliers_of(linear_solver.solve_relaxation(bound.network))
        for spread in (0, 1, 30):
            prices = Multipliers(*(part + spread * random.normal(size=len(part)) for part in near))
            found = bound.bounds(prices, bound.root)
            either = np.minimum(found.if_closed, found.if_open)[bound.root.free]
            assert max(found.value, either.max()) <= sign * expected + 1e-6


def test_a_bound_is_as_worked_by_hand():
    """At a price of 5, the sites gain 4·6 and 2·10, and cost 30 and 25. Only the second can carry all 10 alone."""
    bound = site_bound_of({"costs": [[1], [3]], "supply": [6, 20], "demand": [10], "opening_cost": [30, 25]})
    prices = Multipliers(np.array([4.0, 0, 5, 0]), np.zeros(0), np.zeros(0))
    found = bound.bounds(prices, bound.root)
    assert (found.value, *found.if_open, *found.if_closed) == pytest.approx((55, 61, 55, 55, np.inf))
    assert bound.bounds(prices, Fixing(np.array([False, False]), np.array([True, False]))).value == np.inf


@pytest.mark.parametrize("fault", ["boasts", "wild prices", "no plans"])
def test_a_broken_engine_proves_nothing_false(monkeypatch, without_highs, fault):
    real, real_flow = relaxation.Relaxation.at, leg_generation.cheapest
    if fault == "boasts":
        monkeypatch.setattr(relaxation.Relaxation, "at", lambda *given: real(*given)._replace(value=1e12))
    elif fault == "wild prices":
        monkeypatch.setattr(relaxation.Relaxation, "at", lambda self, prices: real(self, 3 * np.sin(prices) + 20))
    else:
        monkeypatch.setattr(linear_solver, "_MANY_LEGS", 10**9)
        monkeypatch.setattr(
            sets.leg_generation, "cheapest", lambda graph, *_: real_flow(graph._replace(costs=-graph.costs))
        )
    for given, expected in solvable(1, 2, []):
        solution = solve(Problem(**given))
        assert solution.bound <= expected * (1 + 1e-6) and solution.cost >= expected * (1 - 1e-6)
        assert solution.status == "feasible" or solution.cost == pytest.approx(expected)
        assert solution.status == "feasible" or fault != "no plans"


def test_counts_that_no_set_can_keep_are_explained(any_size):
    given = {"costs": [[1, 2]] * 4, "supply": [5] * 4, "demand": [6, 6], "constraints": [{"open": "S*", "at_most": 2}]}
    with pytest.raises(FuzzyTPError, match="constraint 1"):
        solve(Problem(**given))


def test_ctrl_c_gives_the_best_plan_and_ends_the_helper(monkeypatch):
    monkeypatch.setattr(solver, "_HEAD_START", 1)
    threads = threading.active_count()

    def progress(message):
        if "gap" in message and threading.active_count() > threads:
            raise KeyboardInterrupt

    solution = solving.solve(hard_problem(), solving.Options(time_limit=200), progress)
    assert "interrupted" in dict(solution.notes) and 0 < solution.gap < 0.1
    for thread in threading.enumerate():
        with contextlib.suppress(RuntimeError):
            thread.join(20 * (thread.name == "sites"))
    assert "sites" not in [thread.name for thread in threading.enumerate()]
