"""A starting method of the user's own, and the seeded problems to try it on."""

import hashlib
import json

import numpy as np
import pytest

from fuzzytp import InputError, Problem, compare, load, solve
from tests.support import oracles

CLASSIC = ",D1,D2,D3,D4,Supply\nS1,19,30,50,10,7\nS2,70,30,40,60,9\nS3,40,8,70,20,18\nDemand,5,8,7,14,\n"
MINE = """
import numpy as np

def cheapest(costs, supply, demand):
    print("thinking")
    plan = np.zeros(costs.shape)
    for cell in np.argsort(costs, axis=None, kind="stable"):
        i, j = divmod(cell, len(demand))
        plan[i, j] = amount = min(supply[i], demand[j])
        supply[i] -= amount
        demand[j] -= amount
    return plan

def broken(costs, supply, demand):
    return costs[99]
"""


def in_proportion(costs, supply, demand):
    return np.outer(supply, demand) / supply.sum()


def test_a_method_from_a_file_is_optimised_and_compared_like_ours(run, write):
    table, _ = write("p.csv", CLASSIC), write("mine.py", MINE)
    result = run("solve", table, "--method", "mine.py:cheapest", "--json", "--steps")
    assert (result.json["initial"]["cost"], result.json["cost"], result.json["pivots"]) == (814, 743, 2)
    assert (
        "cheapest (814), then MODI" in run("solve", table, "--method", "mine.py:cheapest").prose
        and "thinking" in result.err
    )
    trials = run("compare", table, table, "--method", "mine.py:cheapest", "--json", "-j", 2).lines[0]["rankings"][0][
        "trials"
    ]
    assert len(trials) == 9 and trials[0] == trials[2] | {"method": "cheapest"}


@pytest.mark.parametrize("seed", range(25))
def test_any_feasible_plan_is_a_start(seed):
    given = oracles.awkward_problem(np.random.default_rng(seed))
    given["costs"] = np.where(np.isfinite(given["costs"]), given["costs"], 7)
    if not (given["supply"].any() and given["demand"].any()):
        given["supply"][0] = given["demand"][0] = 1
    solution = solve(Problem(**given), method=in_proportion)
    spread = np.outer(given["supply"], given["demand"]) / max(given["supply"].sum(), given["demand"].sum())
    assert solution.initial.cost == pytest.approx((spread * given["costs"]).sum())
    assert solution.status == "optimal" and solution.cost == pytest.approx(oracles.optimum(**given), abs=1e-9)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ([[1, 0], [0, 1]], r"in row 1 of its plan, S2 ships 1, and its supply is 2\.\n.*column 1 .* D2 receives 1"),
        ([[0, 1], [1, 1]], r"plan\[0\]\[1\], 1 from S1 to D2, is on a closed route"),
        ({(0, 0): 2, (1, 0): -1, (1, 1): 2}, r"plan\[1\]\[0\], -1 from S2 to D1, is below zero"),
        ([[np.nan, 0], [0, 2]], "is no amount"),
        ([[1, 0, 0]], "returned a table of 1 by 3. Return a table of amounts with 2 rows and 2 columns"),
        (None, "returned None"),
    ],
)
def test_a_faulty_plan_is_told_where(plan, message):
    problem = Problem([[1, None], [3, 4]], [1, 2], [1, 2])
    for call in (lambda method: solve(problem, method=method), lambda method: compare(problem, methods=method)):
        with pytest.raises(InputError, match=message):
            call(lambda *_: plan)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("mine.py:broken", "the method broken failed at line 15 of mine.py: IndexError"),
        ("mine.py:cheap", "it has no function 'cheap'. Write --method mine.py:NAME. It has cheapest and broken."),
        ("mine.py", "no function is named"),
        ("other.py:f", "other.py: cannot read"),
        ("bad.py:f", "bad.py, line 1: this is not valid Python"),
    ],
)
def test_faulty_code_is_told_where(method, message, run, write):
    write("mine.py", MINE), write("bad.py", "def f(:")
    result = run("solve", write("p.csv", CLASSIC), "--method", method)
    assert result.code == 2 and message in result.prose


def test_a_problem_file_never_runs_code(run, write, tmp_path):
    write("mine.py", "open('ran', 'w').close()")
    path = write("p.json", json.dumps({"costs": [[1]], "supply": [1], "demand": [1], "method": "mine.py:f"}))
    assert "never runs code" in run("solve", path).prose and not (tmp_path / "ran").exists()
    with pytest.raises(InputError, match="never runs code"):
        load(path)


def test_the_benchmark_is_fixed_and_ends_in_a_table(run, write):
    *lines, last = run("compare", "--benchmark", "--method", "hungarian", "--json").lines
    problems = [[line["problem"][key] for key in ("costs", "supply", "demand")] for line in lines]
    assert hashlib.sha256(json.dumps(problems).encode()).hexdigest()[:12] == "768c761c86b1"
    for line, problem in list(zip(lines, problems, strict=True))[::7]:
        assert line["rankings"][0]["optimum"] == pytest.approx(oracles.optimum(*problem))
    assert last["summary"][0]["times_optimal"] == last["summary"][0]["runs"] == 100
    write("mine.py", MINE)
    table = run("compare", "--benchmark", "--method", "mine.py:cheapest", "--method", "lcm", "--format", "latex").out
    ours, theirs = (
        [line.partition("&")[2] for line in table.splitlines() if line.startswith(name)]
        for name in ("least-cost", "cheapest")
    )
    assert ours == theirs and len(ours) == 3 and "degenerate" in table
