"""Printed totals, and fuzzy plans."""

import json

import pytest

from fuzzytp import InputError, Problem, load, solve, to_dict, verify
from tests.support.samples import PROBLEMS

HUNGARIAN = PROBLEMS / "hungarian.yaml"


@pytest.mark.parametrize(
    ("example", "claim", "verdict", "words"),
    [
        ("hexagonal", "626.9", "suboptimal", "109 above the optimum (21.05%)"),
        ("hexagonal", "626.9", "suboptimal", "the starting plan by north-west corner"),
        ("hexagonal", "518", "optimal", "optimal to its printed digits"),
        ("hexagonal", "518.0", "suboptimal", "0.1 above"),
        ("hungarian", "336.33", "impossible", "0.225556 below"),
        ("hungarian", "336.56", "optimal", "(proven)"),
        ("hungarian", "336,55", "impossible", "Cutting the optimum's digits off"),
        ("cement", "€50,146.88", "optimal", "(proven)"),
        ("cement", "5.01e4", "optimal", "(proven)"),
    ],
)
def test_a_printed_total_is_judged_to_its_digits(example, claim, verdict, words, run):
    call = "verify", PROBLEMS / f"{example}.yaml", "--cost", claim
    result = run(*call, "--json")
    assert (result.code, result.json["claim"]["verdict"], result.json["feasible"]) == (
        verdict != "optimal",
        verdict,
        None,
    )
    assert words in run(*call).prose


def test_a_claimed_profit_is_impossible_above_the_optimum():
    problem = Problem([[1, 5], [4, 1]], [1, 1], [1, 1], sense="max")
    assert [verify(problem, cost=cost).claim.verdict for cost in (8, 9, 10.5)] == [
        "suboptimal",
        "optimal",
        "impossible",
    ]
    assert verify(problem, [[1, 0], [0, 1]], cost=9).claim.matches_plan is False
    assert verify(Problem([[None]], [1], [1]), cost=3).claim.verdict == "impossible"
    for call, message in (({}, "nothing to check"), ({"cost": "(1,3,2)"}, "claimed total: .* out of order")):
        with pytest.raises(InputError, match=message):
            verify(problem, **call)


@pytest.mark.parametrize("example", ["hungarian", "parametric", "intuitionistic", "cement"])
@pytest.mark.parametrize("rules", [(), ("--supply-at-most",)])
def test_our_fully_fuzzy_plans_verify_in_every_format(example, rules, run):
    options = PROBLEMS / f"{example}.yaml", "--rank", "yager", *rules
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        run("solve", *options, "--model", "fully-fuzzy", "-o", name)
        assert run("verify", *options, "--plan", name, "--model", "fully-fuzzy").code == 0
        assert run("verify", *options, "--plan", name).code == 0


def test_a_papers_derived_shipments_stand_for_their_crisp_plan():
    printed = [["(9,10,11)", 0, "(1,4,5)"], [0, "(13,14,15)", "(0,2,4)"], [0, 0, "(9,10,12)"]]
    verdict = verify(load(HUNGARIAN), printed)
    assert verdict.optimal and verdict.cost == pytest.approx(336.5556, abs=1e-4) and "fuzzy-plan" in dict(verdict.notes)


def test_a_fuzzy_plan_is_held_to_every_point():
    problem = Problem([[1, 4], [4, 1]], ["(1,2,3)", "(1,2,5)"], ["(1,2,3)", "(1,2,5)"])
    crossed = verify(problem, [[0, "(1,2,3)"], ["(1,2,3)", "(0,0,2)"]], model="fully-fuzzy")
    assert (crossed.feasible, crossed.cost, crossed.optimum, crossed.gap) == (True, 16.5, 4.5, 12)
    over, under = (
        verify(problem, [[amount, 0], [0, "(1,2,5)"]], model="fully-fuzzy").violations[0]
        for amount in ("(1,2,4)", "(1,2,2)")
    )
    assert over.message == "At point 3: S1 ships 4, which is 1 over its supply of 3."
    assert under.message == "From point 2 to point 3: S1 ships 0 more, which is 1 under its supply's rise of 1."
    stocked = Problem([[1]], [100], ["(10,50,90)"])
    assert "only 0 need be" in verify(stocked, [["(10,10,10)"]], model="fully-fuzzy").violations[0].message
    best = solve(stocked, model="fully-fuzzy")
    assert verify(stocked, best, cost=50).optimal and verify(stocked, json.loads(json.dumps(to_dict(best)))).optimal


def test_a_saved_list_is_judged_by_the_model_that_made_it(run, write):
    rows = ',X,Y,Supply\nA,"(1,2,3)","(4,6,9)","(5,10,15)"\nB,"(3,5,6)","(2,3,4)","(10,20,25)"\n'
    path = write("p.csv", rows + 'Demand,"(8,15,20)","(7,15,20)",')
    for model in ("ranked", "fully-fuzzy"):
        cost = run("solve", path, "--model", model, "--json").json["cost"]
        saved = run("solve", path, "--model", model, "--format", "csv").out
        verdict = run("verify", path, "--plan", write("plan.csv", saved), "--cost", cost, "--json").json
        assert (verdict["model"], verdict["optimal"], verdict["cost"]) == (model, True, cost)
    edited = run("verify", path, "--plan", write("plan.csv", saved.replace("(5,10,15)", "(500,600,700)")))
    assert "not the fuzzy ones beside them" in edited.prose
