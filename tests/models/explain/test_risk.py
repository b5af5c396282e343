"""The headline on risk: what a plan is expected to cover, what can run short, and what is no saving."""

import json

import numpy as np
import pytest

from fuzzytp import Problem, load, solve, to_dict, tradeoff
from tests.support.samples import PROBLEMS

# Ayr gets 50 of oats and misses 12.5. Wick gets 20 of rye and misses 5. Rye can run 10 short.
GRAINS = {
    "products": ["oats", "rye"],
    "routes": [{"from": "Oban", "to": to, "cost": "(1e4,2e4,3e4)"} for to in ("Ayr", "Wick")],
    "supply": {"Oban": {"oats": 100, "rye": 30}},
    "demand": {"Ayr": {"oats": "(0,50,100)"}, "Wick": {"rye": "(0,20,40)"}},
    "units": {"amount": "t", "money": "EUR"},
}


@pytest.mark.parametrize(
    ("supply", "demand", "rate"),
    [
        ([50], ["(0,50,100)"], 0.75),
        ([100], ["(0,50,100)", 50], 0.875),
        ([50], ["40..60"], (40 + 50) / (40 + 60)),  # half of the credibility lies at each end
        ([30], [40], 0.75),
        (["(30,40,50)"], [40], 1),
        ([30], [10, "<=90"], 1),
        ([5], [0], 1),
    ],
)
def test_the_expected_fill_rate_is_as_by_hand(supply, demand, rate):
    solution = solve(Problem([[1] * len(demand)], supply, demand))
    assert solution.expected_fill_rate == to_dict(solution)["expected_fill_rate"] == pytest.approx(rate)


@pytest.mark.parametrize("options", [{}, {"confidence": 0.54}, {"model": "satisfaction"}])
def test_the_expected_fill_rate_is_the_mean_over_quantiles(options):
    solution = solve(problem := load(PROBLEMS / "cement.yaml"), **options)
    demands = np.array([np.interp(np.linspace(0, 1, 20_001), [0, 0.5, 1], one.points) for one in problem.demand])
    covered = np.minimum(demands, solution.matrix().sum(axis=0)[:, None])
    assert solution.expected_fill_rate == pytest.approx(covered.sum() / demands.sum(), abs=1e-5)


def test_without_a_plan_there_is_no_fill_rate(run):
    assert run("solve", PROBLEMS / "cement.yaml", "--confidence", 0.9, "--json").json["expected_fill_rate"] is None


def test_a_manager_reads_where_the_miss_lies_and_which_product_can_run_short(run, write):
    text = run("solve", path := write("p.json", json.dumps(GRAINS))).prose
    assert "expected to cover 75% of demand and miss 17.5 t. Of that, 71.4% is at Ayr, and 71.4% is oats." in text
    assert "700,000 to 2,100,000 EUR as rates vary, with volumes held" in text
    assert "Cost per unit 20,000 EUR per t, for 70 t delivered" in text and "│ Cost (EUR) │" in text
    for command in ("solve", "tradeoff"):
        assert "outrun supply by up to 10 t of rye" in run(command, path).prose


def test_a_student_gets_the_risk_in_two_lines(run):
    labels = [line[:14].strip() for line in run("solve", PROBLEMS / "cement.yaml").out.split("\n\n")[1].splitlines()]
    assert labels == ["Optimal cost", "Fuzzy cost", "Risk", "", "Shortfall", "Ranking", "Method"]


def test_delivering_less_is_not_called_a_saving(run, write):
    problem = {"costs": [[8]], "supply": [100], "demand": ["(0,50,100)"], "shortage_cost": 10}
    text = run("solve", path := write("p.json", json.dumps(problem)), "--model", "hedged").prose
    assert "Saves" not in text and "expected cost is 525. This one delivers 30 less than the expected demand" in text
    assert "160, but with 30 of demand unmet" in run("verify", path, "--plan", write("plan.json", "[[20]]")).prose


def test_a_total_that_falls_as_demand_goes_unmet_is_not_shown_as_a_change(run, write):
    problem = {"costs": [[2]], "supply": ["=(20,40,60)"], "demand": [40], "optional_demand": True}
    text = run("tradeoff", write("p.json", json.dumps(problem)), "--levels", "0.5,1").prose
    assert "At 0.5 cost 80 At 1 cost 40, with 20 of demand unmet" in text and "-40" not in text


def test_the_price_of_safety_is_told_from_the_cost_of_delivering_more(run, write):
    # At 1, demand is 10 more, at 1 each. The cheap source then has 30 less, so that 20 move to the one at 5.
    problem = {"costs": [[1], [5]], "supply": ["(30,60,70)", 100], "demand": ["(30,40,50)"]}
    first, last = tradeoff(Problem(**problem), levels=[0.5, 1]).points
    assert (first.cost, last.cost, last.volume_cost, last.safety_cost, last.expected_fill_rate) == (40, 130, 10, 80, 1)
    assert "│ 1 │ 130 │ 10 │ 80 │ 50 │ 100% │" in run("tradeoff", write("p.json", json.dumps(problem))).prose
    last = tradeoff(Problem(**problem | {"supply": [60, 100]}), levels=[0.5, 1]).points[1]
    assert (last.volume_cost, last.safety_cost, len(last)) == (10, 0, 7)
