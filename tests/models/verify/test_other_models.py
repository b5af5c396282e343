"""Hedged and satisfaction plans are judged by their own models."""

import json

import pytest

from fuzzytp import InputError, Problem, load, solve, to_dict, verify
from tests.support.samples import PROBLEMS

# Delivering y is expected to cost 2y + 10 (100 − y)² / 200, which is least at 80.
NEWSVENDOR = {"costs": [[2]], "supply": [150], "demand": ["(0,50,100)"], "shortage_cost": 10}
# With the budget 0..100, delivering y satisfies the demand to y / 50 and the budget to 1 − 2y / 100.
WISHES = {"costs": [[2]], "supply": [150], "demand": ["(0,50,100)"]}


@pytest.mark.parametrize(("amount", "cost"), [(80, 180), (50, 225), (0, 500), (120, 240)])
def test_a_hedged_plan_has_its_expected_cost(amount, cost):
    verdict = verify(Problem(**NEWSVENDOR), [[amount]], model="hedged")
    assert (verdict.feasible, verdict.optimal, verdict.model) == (True, amount == 80, "hedged")
    assert (verdict.cost, verdict.optimum, verdict.gap) == pytest.approx((cost, 180, cost - 180))


def test_a_hub_serves_itself_as_much_as_pays():
    # Perth keeps 80, where 10 × (1 − 0.8) balances the 2.5 × 0.8 of a unit too many: 10 × 2 + 2.5 × 32.
    given = {"supply": {"Perth": 150, "Oban": 1}, "demand": {"Perth": "(0,50,100)", "Ayr": 5}, "hubs": ["Perth"]}
    routes = [{"from": a, "to": b, "cost": 1} for a, b in (("Perth", "Ayr"), ("Oban", "Perth"))]
    problem = Problem(routes=routes, **given, shortage_cost=10, overstock_cost=2.5)
    verdict = verify(problem, [{"from": "Perth", "to": "Ayr", "amount": 5}], model="hedged")
    assert verdict.optimal and verdict.cost == pytest.approx(5 + 100)


def test_a_hedged_plan_keeps_to_the_supplies_and_its_total_can_be_claimed():
    problem = Problem(**NEWSVENDOR)
    assert [one.code for one in verify(problem, [[160]], model="hedged").violations] == ["over-supply"]
    assert verify(problem, cost=180, model="hedged").optimal and not verify(problem, cost=160, model="hedged").optimal


@pytest.mark.parametrize(("amount", "degree"), [(25, 0.5), (10, 0.2), (45, 0.1)])
def test_a_plan_satisfies_to_the_degree_of_its_least_satisfied_wish(amount, degree):
    verdict = verify(Problem(**WISHES), [[amount]], model="satisfaction", budget=(0, 100))
    assert (verdict.feasible, verdict.optimal) == (True, amount == 25)
    assert (verdict.satisfaction, verdict.best_satisfaction) == pytest.approx((degree, 0.5), abs=1e-5)


def test_a_cheaper_plan_that_satisfies_less_is_told_by_its_degree(run, write):
    call = "verify", write("p.json", json.dumps(WISHES)), "--model", "satisfaction", "--budget", "0..100", "--plan"
    result = run(*call, write("plan.json", "[[10]]"))
    assert result.code == 1 and "Satisfaction 0.2 of 1, where the best plan has 0.5" in result.prose
    assert run(*call, write("plan.json", "[[60]]"), "--json").json["violations"][0]["code"] == "over-budget"


def test_what_does_not_apply_is_refused():
    with pytest.raises(InputError, match="--budget does not apply"):
        verify(Problem(**WISHES), [[50]], budget=(0, 100))
    with pytest.raises(InputError, match="Give --plan"):
        verify(Problem(**WISHES), cost=50, model="satisfaction")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cement", "--model hedged"),
        ("cement", "--model hedged --confidence 0.8 --rank centroid"),
        ("cement", "--model hedged --whole-units"),
        ("cement", "--model hedged --maximize"),
        ("distribution", "--model hedged"),
        ("cement", "--model satisfaction"),
        ("cement", "--model satisfaction --budget 45000..50000 --supply-at-most"),
        ("cement", "--model satisfaction --maximize --round 0"),
    ],
)
@pytest.mark.parametrize("saved", ["plan.json", "plan.csv"])
def test_what_a_model_wrote_is_its_optimum(run, write, name, options, saved):
    path = write("p.yaml", (PROBLEMS / f"{name}.yaml").read_text("utf-8") + "shortage_cost: 60\noverstock_cost: 5\n")
    assert run("solve", path, *options.split(), "-o", saved).code == 0
    verdict = run("verify", path, "--plan", saved, "--json", *options.split() * saved.endswith("csv")).json
    assert verdict["optimal"] and verdict["model"] == options.split()[1]
    assert verdict["cost"] == pytest.approx(verdict["optimum"])


def test_noise_at_a_hub_breaks_no_fully_fuzzy_plan():
    routes = [{"from": a, "to": b, "cost": 1} for a, b in (("A", "H"), ("H", "B"), ("H", "C"))]
    amounts = {"supply": {"A": "(0.3,0.6,0.9)"}, "demand": {"B": "(0.1,0.2,0.3)", "C": "(0.2,0.4,0.6)"}}
    problem = Problem(routes=routes, hubs=["H"], **amounts)
    plan = [
        {"from": one["from"], "to": one["to"], "amount": amount}
        for one, amount in zip(routes, (*amounts["supply"].values(), *amounts["demand"].values()), strict=True)
    ]
    assert verify(problem, plan, model="fully-fuzzy").optimal


def test_a_solution_brings_its_model_and_budget():
    for problem, options in (
        (Problem(**NEWSVENDOR), {"model": "hedged"}),
        (load(PROBLEMS / "cement.yaml"), {"model": "satisfaction", "budget": (45000, 50000)}),
    ):
        solution = solve(problem, **options)
        assert verify(problem, solution).optimal and verify(problem, to_dict(solution)).optimal
