"""Time limits, Ctrl-C and threads."""

import json
import threading
import time

import numpy as np
import pytest

from fuzzytp import FuzzyTPError, InfeasibleError, Problem, solve, verify
from fuzzytp.models.solve import solving
from fuzzytp.transport.program import builder


def hard_problem(**more):
    """HiGHS needs far longer than any test to prove this."""
    random = np.random.default_rng(0)
    amounts = random.integers(50, 200, 40)
    return Problem(
        random.integers(1, 9, (40, 40)),
        amounts,
        random.permutation(amounts),
        fixed_cost=random.integers(500, 900, (40, 40)),
        **more,
    )


def assert_unproven(solution, code):
    assert (solution.status, solution.proof) == ("feasible", None) and code in dict(solution.notes)
    assert 0 < solution.bound < solution.cost and solution.gap == pytest.approx(1 - solution.bound / solution.cost)
    verdict = verify(solution.problem, solution, time_limit=0)
    assert (verdict.feasible, verdict.optimal, verdict.optimum, verdict.cost) == (True, False, None, solution.cost)


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_at_the_time_limit_the_best_plan_comes_with_its_bound(seconds):
    assert_unproven(solve(hard_problem(), time_limit=seconds), "unproven")


def test_ctrl_c_gives_the_best_plan_and_progress_has_shown_it():
    seen, threads = [], threading.active_count()

    def progress(message):
        seen.append(message)
        if threading.active_count() > threads:  # HiGHS is at work
            raise KeyboardInterrupt

    assert_unproven(solving.solve(hard_problem(), solving.Options(time_limit=200), progress), "interrupted")
    assert "Searching: best cost" in seen[-1] and "gap" in seen[-1]


def test_an_unproven_plan_exits_with_0_and_says_its_gap(run, write):
    record = hard_problem().record
    tables = {key: numbers.points.reshape(40, -1).squeeze().tolist() for key, numbers in record.numbers().items()}
    result = run("solve", write("p.json", json.dumps(tables)), "--time-limit", 0)
    assert result.code == 0 and "(feasible; no plan is better than" in result.prose and "Optimal" not in result.out


def test_no_plan_in_time_is_not_called_infeasible():
    with pytest.raises(FuzzyTPError, match="there may be one") as caught:
        solve(hard_problem(single_source=True), time_limit=0)
    assert caught.type is not InfeasibleError


def test_two_threads_solve_at_once():
    found, problem = [], hard_problem()
    threads = [threading.Thread(target=lambda: found.append(solve(problem, time_limit=0.3).status)) for _ in range(2)]
    for action in (threading.Thread.start, threading.Thread.join):
        list(map(action, threads))
    assert found == ["feasible"] * 2


def test_highs_is_not_waited_for_when_it_will_not_stop(monkeypatch):
    release, real = threading.Event(), builder._Run._work

    def stubborn(run):
        release.wait(60)
        real(run)

    monkeypatch.setattr(builder._Run, "_work", stubborn)
    try:
        assert_unproven(solve(hard_problem(), time_limit=0.5), "unproven")
    finally:
        release.set()


def test_the_bound_of_highs_search_from_a_relaxation_is_not_the_programs():
    """Given a relaxation's solution, HiGHS first searches with its whole values held, and tells that bound."""
    random, program, bounds = np.random.default_rng(0), builder.Program(), []
    items = program.binaries(60, -random.uniform(50, 100, 60))
    program.rows(12, -np.inf, 600, (np.arange(12).repeat(60), np.tile(items, 12), random.uniform(10, 90, 720)))
    program.run(options={"solve_relaxation": True})
    start = program.rounded(time.monotonic() + 5, {}, lambda _, bound: bounds.append(bound))
    assert {start.bound, *bounds} == {-np.inf} and start.values is not None
    assert program.rounded(np.inf, {}) is None
