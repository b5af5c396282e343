"""A cost that is split into objectives by formula."""

import json

import pytest

from fuzzytp import InputError, Problem, load, solve, whatif

# With t on the diagonal, the cost is 70 − 0.75t and the spread 40 + 11t, for t in 0..10.
TABLE = {"costs": [["(1,2,9)", "(3,4,5)"], ["(2,3,4)", "(1,1,8)"]], "supply": [10, 10], "demand": [10, 10]}
PAY_OFF = [[62.5, 150], [70, 40]]


def test_a_formula_gives_the_same_objective_from_a_flag_a_key_or_python(run, write):
    path = write("p.json", json.dumps(TABLE))
    assert run("solve", path, "--objective", "spread=c-a", "--json").json["payoff"] == PAY_OFF
    assert run("solve", path, "--objective", "spread=c-a", "--limit", "spread=95", "--json").json["cost"] == 66.25
    for solution in (
        solve(Problem(**TABLE, objectives=["spread = c - a"])),
        solve(Problem(**TABLE), objectives="spread=c-a"),
        solve(load(path, objectives=["spread=c-a"])),
    ):
        assert list(map(list, solution.payoff)) == PAY_OFF


@pytest.mark.parametrize("name", ["q.yaml", "q.json", "q.xlsx"])
def test_convert_writes_the_formula(run, write, name):
    flags = "--objective", "spread=c-a", "--objective", "top:max=max(a,c)"
    assert run("convert", write("p.json", json.dumps(TABLE)), *flags, "-o", name).code == 0
    assert run("solve", name, "--json").json["payoff"] == [[62.5, 150, 170], [70, 40, 90], [62.5, 150, 170]]


def test_a_crisp_cost_has_no_spread_and_a_ranking_may_be_named():
    problem = Problem([["2..6", 7, "-"]], [3], [1, 2, 0], objectives=["width=b-a", "right=liou-wang:1"])
    assert solve(problem).payoff[0] == (4 + 14, 4, 6 + 14)


def test_the_formula_follows_a_scenario_and_a_rate():
    scenarios = {"Dear": [{"cost": "+100%"}]}
    problem = Problem(**TABLE, objectives=["spread=c-a"], scenarios=scenarios)
    assert solve(problem, scenario="Dear").payoff == ((125, 300), (140, 80))
    assert [one.cost for one in whatif(problem).scenarios] == pytest.approx([66.25, 132.5])
    places = {"A": {"x": 0, "y": 0}, "B": {"x": 3, "y": 4}}
    far = Problem(supply={"A": 2}, demand={"B": 2}, locations=places, rate="(1,2,7)", objectives=["spread=c-a"])
    assert solve(far).payoff[0] == (2 * 5 * 3, 2 * 5 * 6)


@pytest.mark.parametrize(
    ("objectives", "message"),
    [
        (["cost=b"], "its formula as rank or --rank"),
        (["spread="], "objective spread: its formula is missing"),
        (["spread=(c-a"], "objective spread: in the formula"),
        (["spread=d-a"], "spread from S1 to D1: .* has only 3 points"),
        ({"spread=c-a": [[1, 2], [3, 4]]}, "both figures and a formula"),
    ],
)
def test_a_bad_formula_is_refused_with_its_place(objectives, message):
    with pytest.raises(InputError, match=message):
        Problem(**TABLE, objectives=objectives)
