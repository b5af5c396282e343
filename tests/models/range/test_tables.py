import itertools
import json
import os
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import threadpoolctl

from fuzzytp import InputError, Problem, cost_range, load, solve, to_dict
from fuzzytp.models.range import cost_range as ranges
from fuzzytp.routes import Routes
from fuzzytp.transport.worst import affine, bounds, hunt, search, worker
from fuzzytp.transport.worst.box import Box, Units
from tests.support import oracles
from tests.support.samples import PROBLEMS


def intervals(random, shape, low, high, widths):
    start = random.integers(low, high, shape)
    return np.stack([start, start + random.integers(*widths, shape)], axis=-1).astype(float)


def seeded(size, seed=0):
    random = np.random.default_rng(seed)
    return Problem(
        random.integers(1, 100, (size, size)), *(intervals(random, size, 20, 81, (10, 41)) for _ in range(2))
    )


def brute_force(costs, supply, demand, limits):
    """The best and worst optimum over every integer scenario, from every integer plan, without any solver."""
    m, n = costs.shape[:2]
    is_open = np.isfinite(costs[..., 0]).ravel()
    most = np.minimum(np.minimum.outer(supply[:, 1], demand[:, 1]), limits[..., 1]).ravel() * is_open
    plans = np.array(list(itertools.product(*(range(int(top) + 1) for top in most))))
    totals = plans @ np.where(is_open[:, None], costs.reshape(-1, 2), 0)
    sent, received = plans.reshape(-1, m, n).sum(axis=2), plans.reshape(-1, m, n).sum(axis=1)

    def every(ranges):
        return itertools.product(*(range(int(low), int(high) + 1) for low, high in ranges))

    optima = []
    for demanded in every(demand):
        met = (received == demanded).all(axis=1)
        for supplied, capacity in itertools.product(every(supply), every(limits.reshape(-1, 2))):
            fits = (sent[met] <= supplied).all(axis=1) & (plans[met] <= capacity).all(axis=1)
            optima += [totals[met][fits].min(axis=0)] if fits.any() else []
    return (min(low for low, _ in optima), max(high for _, high in optima)) if optima else (None, None)


@pytest.mark.parametrize("seed", range(120))
def test_the_range_matches_brute_force(seed, monkeypatch):
    monkeypatch.setattr(hunt, "_OPENING", 1)  # so that the proofs must find the worst themselves
    random = np.random.default_rng(seed)
    m, n = [(2, 2), (2, 3), (3, 2), (1, 3)][seed % 4]
    costs = intervals(random, (m, n), -9 if seed % 3 == 0 else 0, 20, (0, 4))
    supply, demand, limits = (
        intervals(random, m, 0, 4, (0, 4)),
        intervals(random, n, 0, 3, (0, 3)),
        np.full((m, n, 2), 9.0),
    )
    if seed % 5 in (1, 3):
        costs[random.random((m, n)) < 0.25] = np.inf
    if capacitated := seed % 5 in (2, 3):
        tight = random.random((m, n)) < 0.4
        limits[tight] = intervals(random, tight.sum(), 0, 3, (0, 3))
    sign = -1 if seed % 7 < 2 else 1
    expected = brute_force(
        costs if sign > 0 else np.where(np.isfinite(costs), -costs[..., ::-1], np.inf), supply, demand, limits
    )
    problem = Problem(costs, supply, demand, capacity=limits if capacitated else None)
    [level] = cost_range(problem, maximize=sign < 0).levels
    assert level.proven and level.worst_bound == level.worst
    if expected[0] is None:
        assert level.best is level.worst is level.worst_scenario is None
        return
    assert (sign * level.best, sign * level.worst) == pytest.approx(expected)
    for scenario, cost in ((level.best_scenario, level.best), (level.worst_scenario, level.worst)):
        again = solve(scenario)
        assert again.cost == pytest.approx(cost) and not again.unmet_demand
        for amount, (low, high) in zip([*scenario.supply, *scenario.demand], [*supply, *demand], strict=True):
            assert low <= amount.points[0] <= high


@pytest.mark.parametrize("seed", range(21))
def test_the_walk_over_bases_and_the_mip_agree(seed, monkeypatch):
    monkeypatch.setattr(hunt, "_OPENING", 1)
    random = np.random.default_rng(seed)
    costs = [random.integers(1, 100, (5, 5)), random.integers(-2, 3, (5, 5)), random.random((5, 5))][seed % 3]
    costs = np.where((random.random((5, 5)) < 0.12) & (seed >= 9), np.inf, costs)
    problem = Problem(costs, *(intervals(random, 5, 20, 81, (10, 41)) * (np.e if seed % 2 else 1) for _ in range(2)))
    [walked] = cost_range(problem).levels
    monkeypatch.setattr(hunt.basis_walk, "MOST_NODES", 0)
    [programmed] = cost_range(problem, time_limit=120).levels
    assert walked.proven and programmed.proven and walked.worst == pytest.approx(programmed.worst, rel=1e-6)
    if walked.worst is not None:
        box = Box(Routes((5, 5)), costs.ravel() * 1.0, problem.supply.cut(0), problem.demand.cut(0), None)
        assert bounds.upper_bound(box) >= walked.worst - 1e-9


def test_everything_at_its_upper_end_is_not_the_worst():
    costs = [[15, 90, 88], [75, 80, 8]]
    [level] = cost_range(Problem(costs, ["60..120", "75..150"], ["45..90", "30..60", "60..120"])).levels
    assert (level.best, level.worst, level.proven) == (3555, 8430, True)
    assert oracles.optimum(costs, [120, 150], [90, 60, 120]) == 7410


def test_a_huge_cost_that_no_plan_uses_does_not_pass_for_a_proof():
    [level] = cost_range(Problem([[3, 1e10]], ["3..5"], ["2..4", 0]), time_limit=600).levels
    assert level.worst == 12 <= level.worst_bound


def test_a_hunt_that_cannot_be_proven_ends_early_and_says_why():
    problem = Problem([[1, 1e9], [1e9, -1]], ["9..12"] * 2, ["6..8"] * 2, capacity=[[20, 20]] * 2)
    result = cost_range(problem, time_limit=200)
    assert result.levels[0].worst == 2 and "differ too much in size" in dict(result.notes)["unproven"]


def test_an_unlimited_high_end_keeps_its_low_end():
    problem = Problem([[5]], ["0..1e15"], ["1.3..1e15"])
    assert cost_range(problem).levels[0].best == solve(problem, model="satisfaction").cost == 6.5


def test_an_unfinished_program_gives_plain_json(run, write):
    random = np.random.default_rng(0)
    data = {key: intervals(random, 12, 20, 81, (10, 41)).tolist() for key in ("supply", "demand")}
    data |= {"costs": random.integers(1, 99, (12, 12)).tolist(), "capacity": [[40] * 12] * 12}
    [level] = run("range", write("p.json", json.dumps(data)), "--json", "--time-limit", 1).json["levels"]
    assert level["best"] <= level["worst"] <= level["worst_bound"]


def test_the_search_for_large_tables_climbs_as_high(monkeypatch):
    worst = cost_range(seeded(4)).levels[0].worst
    monkeypatch.setattr(search, "_MOST_WARM_ROUTES", 0)
    monkeypatch.setattr(hunt.basis_walk, "MOST_NODES", 0)
    monkeypatch.setattr(hunt.slackness, "MOST_ROUTES", 0)
    monkeypatch.setattr(hunt, "_PATIENCE", 3)
    assert cost_range(seeded(4), time_limit=600).levels[0].worst == worst


def test_default_levels_stop_at_the_least_height():
    def alphas(cost):
        return [level.alpha for level in cost_range(Problem([[cost]], [1], [1])).levels]

    assert alphas("(1,2,3)") == [0, 0.25, 0.5, 0.75, 1]
    assert alphas("(1,2,3;0.6)") == [0, 0.25, 0.5, 0.6]
    assert alphas("1..3") == [0]
    with pytest.raises(InputError, match=r"no level 0\.7.*0 to 0\.6"):
        cost_range(Problem([["(1,2,3;0.6)"]], [1], [1]), levels=[0.7])


def test_a_level_without_a_plan_is_null():
    levels = to_dict(cost_range(Problem([[2]], ["(1,2,6)"], ["(2,5,6)"]), levels=[0, 1]))["levels"]
    assert [(level["best"], level["worst"]) for level in levels] == [(4, 12), (None, None)]


def test_both_lists_of_intuitionistic_data_get_a_range():
    result = cost_range(Problem([["(2,4,5)(1,4,6)"]], [10], ["(2,3,4)(1,3,5)"]), levels=[0])
    assert [(level.best, level.worst) for level in (*result.levels, *result.outer_levels)] == [(4, 20), (1, 30)]


def test_ranges_nest_even_when_time_runs_out():
    random = np.random.default_rng(0)
    supply, demand = (random.integers(40, 80, 30)[:, None] + np.array([-15, 0, 15]) for _ in range(2))
    result = cost_range(Problem(random.integers(1, 100, (30, 30)), supply, demand - 2), time_limit=0.5)
    levels = [level for level in result.levels if level.best is not None]
    assert not levels[0].proven and levels[0].worst_bound > levels[0].worst and "unproven" in dict(result.notes)
    for wide, narrow in itertools.pairwise(levels):
        assert wide.best <= narrow.best <= narrow.worst <= wide.worst and narrow.worst_bound <= wide.worst_bound
    assert solve(levels[0].worst_scenario).cost == pytest.approx(levels[0].worst)


def test_with_no_time_the_bound_still_holds_the_truth():
    [hasty], [proven] = cost_range(seeded(7), time_limit=0).levels, cost_range(seeded(7), time_limit=120).levels
    assert proven.proven and not hasty.proven
    assert hasty.worst <= proven.worst <= hasty.worst_bound


def test_ctrl_c_returns_what_is_known(monkeypatch):
    solves, real = itertools.count(), search.Search.solve

    def interrupted(self, *arguments):
        if next(solves) == 20:
            raise KeyboardInterrupt
        return real(self, *arguments)

    monkeypatch.setattr(search.Search, "solve", interrupted)
    result = cost_range(seeded(12), time_limit=600)
    [level] = result.levels
    assert not level.proven and level.best < level.worst < level.worst_bound
    assert "interrupted" in dict(result.notes)["unproven"]


def test_a_proven_run_is_repeatable():
    first, second = (to_dict(cost_range(seeded(8), time_limit=limit)) for limit in (100, 300))
    assert first == second and first["levels"][0]["proven"]


def test_saved_scenarios_solve_to_the_ends_of_the_range(run, tmp_path):
    levels = run("range", PROBLEMS / "cement.yaml", "--levels", "0,0.5", "--scenarios", "cases", "--json").json[
        "levels"
    ]
    for level, which in itertools.product(levels, ("best", "worst")):
        assert solve(load(tmp_path / "cases" / f"{which}-{level['alpha']:g}.json")).cost == pytest.approx(level[which])
        assert solve(Problem(**level[f"{which}_scenario"])).cost == pytest.approx(level[which])


def test_two_threads_prove_at_once():
    random, found = np.random.default_rng(1), []
    low = random.integers(20, 80, (2, 6))
    supply, demand = (np.column_stack([side, side + 30]) for side in low)
    problem = Problem(random.integers(1, 99, (6, 6)), supply, demand, capacity=np.full((6, 6), 30))
    threads = [threading.Thread(target=lambda: found.append(cost_range(problem, time_limit=1))) for _ in range(2)]
    for action in (threading.Thread.start, threading.Thread.join):
        list(map(action, threads))
    assert len(found) == 2 and found[0].levels[0].best == found[1].levels[0].best


def affine_bounds(box):
    """After every step of the first rounds."""
    bound = affine.AffineBound(units := Units.of(box), np.zeros(len(units.low)), np.inf)
    return [bound.bound for _ in itertools.islice(bound, 100)]


def test_the_affine_bound_holds_at_every_step_and_mostly_reaches_brute_force():
    tight = []
    for seed in range(90):
        random = np.random.default_rng(seed)
        m, n = [(2, 2), (2, 3), (3, 2)][seed % 3]
        costs = random.integers(-9 if seed % 4 == 0 else 1, 20, (m, n)) * 1.0
        costs[(random.random((m, n)) < 0.25) & (seed % 5 in (1, 3))] = np.inf
        supply, demand = intervals(random, m, 0, 4, (0, 4)), intervals(random, n, 0, 3, (0, 3))
        limits, limited = np.full((m, n, 2), 9.0), (random.random((m, n)) < 0.4) & (seed % 5 in (2, 3, 4))
        limits[limited] = intervals(random, limited.sum(), 0, 3, (0, 3))
        worst = brute_force(np.stack([costs, costs], axis=-1), supply, demand, limits)[1]
        if worst:
            box = Box(Routes((m, n)), costs.ravel(), tuple(supply.T), tuple(demand.T), tuple(limits.reshape(-1, 2).T))
            found = affine_bounds(box if limited.any() else replace(box, capacity=None))
            assert min(found) >= worst, seed
            tight.append(min(found) <= worst + 1e-6 * abs(worst))
    assert len(tight) > 50 and np.mean(tight) > 0.7


def test_the_affine_bound_holds_whatever_the_solver_says(monkeypatch):
    problem, random, real = seeded(5), np.random.default_rng(0), affine.interior.Program.iterates
    worst = cost_range(problem).levels[0].worst

    def careless(program):
        for at in real(program):
            yield at._replace(flow=at.flow * random.uniform(0.999, 1), of_groups=at.of_groups * 0.9999)

    monkeypatch.setattr(affine.interior.Program, "iterates", careless)
    box = Box(Routes((5, 5)), problem.record.costs.points[:, 0], problem.supply.cut(0), problem.demand.cut(0), None)
    assert worst <= min(affine_bounds(box)) < 1.5 * worst


def test_the_affine_bound_proves_a_wide_table_with_capacities_and_closed_routes(monkeypatch):
    random = np.random.default_rng(3)
    costs = np.linalg.norm(random.uniform(0, 99, (3, 1, 2)) - random.uniform(0, 99, (9, 2)), axis=2).round()
    costs[0, :2] = np.inf
    capacity = np.where(random.random((3, 9)) < 0.2, 25, np.inf)
    problem = Problem(costs, [150, 160, 170], intervals(random, 9, 20, 60, (10, 41)), capacity=capacity)
    with monkeypatch.context() as patch:
        patch.setattr(affine, "_MOST_CELLS", 0)
        [programmed] = cost_range(problem, time_limit=120).levels
    monkeypatch.setattr(hunt.slackness, "MOST_ROUTES", 0)
    [bounded] = cost_range(problem, time_limit=120).levels
    assert programmed.proven and bounded.proven and bounded.worst == pytest.approx(programmed.worst)


def test_the_search_on_another_core_finds_what_this_one_does(monkeypatch):
    monkeypatch.setattr(worker.cores, "usable", lambda: 2)
    monkeypatch.setattr(sys, "path", [*sys.path, Path("elsewhere")])
    problem = seeded(6)
    box = Box(Routes((6, 6)), problem.record.costs.points[:, 0], problem.supply.cut(0), problem.demand.cut(0), None)
    expected = next(itertools.islice(search.Search(units := Units.of(box)), 30, None))
    with worker.searching(units) as found:
        waited = time.monotonic() + 60
        while not any(point.cost == expected.cost for point in found.copy()):
            assert time.monotonic() < waited
            time.sleep(0.02)


def test_a_search_that_dies_on_another_core_is_noted(monkeypatch):
    monkeypatch.setattr(worker.cores, "usable", lambda: 2)
    monkeypatch.setattr(worker, "__name__", "no_such_module")
    monkeypatch.setattr(hunt, "_WORTH_A_PROCESS", 0)
    assert "worker-died" in dict(cost_range(seeded(45), time_limit=3).notes)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only some systems have affinity")
def test_blas_keeps_to_the_cores_allowed_and_to_the_users_own_limit(monkeypatch):
    def threads():
        with worker.searching(Units.of(box)):
            return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"}

    problem = seeded(3)
    box = Box(Routes((3, 3)), problem.record.costs.points[:, 0], problem.supply.cut(0), problem.demand.cut(0), None)
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    assert threads() == {1}
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)))
    with threadpoolctl.threadpool_limits(1):
        assert threads() == {1}


def test_the_shortfall_is_given_by_level_and_heads_the_report(run, write):
    data = {"costs": [[1, 2], [3, 4]], "supply": ["(30,60,65)"] * 2, "demand": ["(40,50,90)"] * 2}
    path = write("p.json", json.dumps(data))
    levels = run("range", path, "--levels", f"0,0.5,{6 / 7},1", "--json").json["levels"]
    assert [level["shortfall"] for level in levels] == pytest.approx([120, 50, 0, 0], abs=1e-9)
    assert "Left out scenarios without a plan: demand can outrun supply by up to 120" in run("range", path).prose
    assert len(cost_range(Problem(**data)).levels[0]) == 7


@pytest.mark.parametrize("solves", range(1, 8))
def test_ctrl_c_in_the_first_pass_gives_the_levels_that_are_done(solves, monkeypatch):
    problem, count, real = load(PROBLEMS / "cement.yaml"), itertools.count(), Box.optimum
    truth = cost_range(problem, time_limit=60).levels

    def interrupted(box, scenario):
        if next(count) == solves:
            raise KeyboardInterrupt
        return real(box, scenario)

    monkeypatch.setattr(Box, "optimum", interrupted)
    result = cost_range(problem)
    assert 1 <= len(result.levels) < 5 and "interrupted" in dict(result.notes)["levels-left-out"]
    for level, true in zip(result.levels, truth, strict=False):
        assert level.best == true.best and level.worst <= true.worst <= level.worst_bound
        assert solve(level.worst_scenario).cost == pytest.approx(level.worst)


def test_with_no_time_a_large_problem_gets_one_solve_and_pictures_follow_what_was_found(monkeypatch, run):
    monkeypatch.setattr(ranges, "FEW_ROUTES", 0)
    [level] = run("range", PROBLEMS / "cement.yaml", "--time-limit", 0, "--json").json["levels"]
    assert level["best"] == level["worst"] == 32350 and level["worst_bound"] >= 70350 and level["shortfall"] is None
    page = run("range", PROBLEMS / "cement.yaml", "--time-limit", 0, "--format", "html").out
    assert "best to worst found" in page and "bound on the worst" not in page
