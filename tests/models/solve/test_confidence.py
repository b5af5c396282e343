"""Plans at a confidence, what safety costs, and the risk of any plan."""

import copy
import itertools
import json

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, compare, load, solve, to_dict, tradeoff, verify
from fuzzytp.models.solve import solving
from tests.support import network_oracle
from tests.support.samples import PROBLEMS

CEMENT = PROBLEMS / "cement.yaml"


def at_confidence(given, confidence):
    """The crisp problem, with each triangle's quantile by interpolation."""

    def safe(value, is_need, mark=""):
        if isinstance(value, dict):
            return {key: safe(one, is_need, mark) for key, one in value.items()}
        if value is None:
            return None
        own = network_oracle.relation(value)
        share = confidence if {">=": True, "<=": False}.get(own, is_need) else 1 - confidence
        return f"{own or mark}{np.interp(share, [0, 0.5, 1], network_oracle.triangle(value))}"

    crisp = copy.deepcopy(given)
    crisp |= {key: safe(given[key], key == "demand") for key in ("demand", "hubs", "modes") if key in given}
    crisp["supply"] = safe(given["supply"], False, "<=")
    for route, key in itertools.product(crisp["routes"], ("capacity", "minimum", "load")):
        route |= {key: safe(route[key], key == "minimum")} if key in route else {}
    for one, key in itertools.product(crisp.get("constraints", ()), ("at_least", "at_most", "exactly")):
        if key in one:
            one[key] = safe(str(one[key]).rstrip("%"), key == "at_least") + "%" * ("share_of" in one)
    return crisp


@pytest.mark.parametrize("seed", range(8))
def test_confidence_agrees_with_scipy_on_random_networks(seed):
    random, kinds = np.random.default_rng(seed), set()
    for _ in range(15):
        features = [
            name for name in network_oracle.FEATURES if random.random() < 0.25 and name not in ("max", "penalties")
        ]
        given = network_oracle.random_network(random, [*features, "fuzzy"])
        given.pop("surplus_cost", None)
        if "constraints" in given:  # a fuzzy limit that is exact takes no confidence
            given["constraints"] = [one for one in given["constraints"] if "(" not in str(one.get("exactly"))]
        confidence = random.choice([0.5, 0.6, 0.77, 0.9, 1])
        problem, expected = Problem(**given), network_oracle.optimum(at_confidence(given, confidence))
        if expected is not None:
            solution = solve(problem, confidence=confidence)
            assert solution.status == "optimal" and solution.cost == pytest.approx(expected, abs=1e-4), given
            assert solution.credibility >= confidence - 1e-9 or given["optional_demand"] or "relations" in features
            assert verify(problem, json.loads(json.dumps(to_dict(solution)))).optimal
            kinds.add("plan")
            continue
        with pytest.raises(InfeasibleError) as caught:
            solve(problem, confidence=confidence)
        highest = caught.value.highest_confidence
        assert highest is None or solve(problem, confidence=highest).status == "optimal"
        above = 0.5 if highest is None else highest + 1e-4
        assert above > 1 or network_oracle.optimum(at_confidence(given, above)) is None, given
    assert "plan" in kinds


def test_the_cement_example_has_its_reference_values(run, write):
    assert [solve(load(CEMENT), confidence=level).cost for level in (0.5, 0.54)] == pytest.approx([50350, 51455])
    priced = write("p.yaml", CEMENT.read_text() + "shortage_cost: 60\n")
    assert run("solve", priced, "--confidence", "90%", "--optional-demand", "--json").json["cost"] == 75355
    refused = run("solve", CEMENT, "--confidence", 0.9, "--json")
    assert refused.code == 1 and refused.json["highest_confidence"] == pytest.approx(23 / 42)
    assert "0.547619: beyond it, the demand of Madrid, Bilbao" in run("solve", CEMENT, "--confidence", 0.9).prose
    assert run("solve", CEMENT, "--confidence", 0.547619).code == 0


def test_a_capacity_can_be_what_limits_the_confidence():
    problem = Problem([[1]], [100], [10], capacity=[["(6,14,15)"]])
    with pytest.raises(InfeasibleError, match=r"is 0\.75: beyond it, the demand of D1 is more than the capacity from"):
        solve(problem, confidence=0.8)
    with pytest.raises(InfeasibleError, match="No confidence has a plan") as caught:
        solve(Problem([[1]], ["(1,2,3)"], [10]), confidence=0.8)
    assert caught.value.highest_confidence is None


def test_a_confidence_takes_the_textbook_methods_and_reaches_other_commands(run):
    steps = run("solve", CEMENT, "--confidence", 0.54, "--steps", "--method", "nwc")
    assert "a supply is L(0.92) and a demand U(0.92)" in steps.prose and "51455 (proven)" in steps.prose
    run("solve", CEMENT, "--confidence", 0.54, "-o", "plan.csv")
    assert [run("verify", CEMENT, "--plan", "plan.csv", *more).code for more in ((), ("--confidence", 0.54))] == [1, 0]
    assert "1170" in run("convert", CEMENT, "--confidence", 0.54, "--format", "lp").out


@pytest.mark.parametrize("level", [0.3, 90, "high", float("nan"), True])
def test_a_bad_confidence_is_refused(level):
    with pytest.raises(InputError, match=r"there is no confidence .* like 0\.9 or 90%"):
        solve(load(CEMENT), confidence=level)


@pytest.mark.parametrize(
    ("demand", "supply", "credibility", "place"),
    [
        ("(0,8,40)", 50, 0.5 + 6 / 32 / 2, "demand of D1"),  # 14 is planned
        ("(0,2,4,10)", 50, 0.5, "demand of D1"),
        ("10..20", 50, 0.5, "demand of D1"),
        (15, "(10,30,31)", 1 - 5 / 20 / 2, "supply of S1"),
        (15, "(20,30,31)", 1, "demand of D1"),
        (15, "(10,12,14)", 0, "demand of D1"),
        ("(1,2,3,5,6,8,11,14)", 50, 0.5 + 0.25 / 2 / 4, "demand of D1"),  # 6.25
        ("(0,8,40;0.5)", 50, 0.5 + 6 / 32 / 2, "demand of D1"),
    ],
)
def test_credibility_is_that_of_the_weakest_amount(demand, supply, credibility, place):
    solution = solve(Problem([[1]], [supply], [demand]))
    assert (solution.credibility, solution.weakest.place) == (pytest.approx(credibility), place)


def test_every_report_with_fuzzy_amounts_has_the_risk(run, write):
    priced = write("p.yaml", CEMENT.read_text() + "shortage_cost: 60\n")
    ranked = run("solve", CEMENT, "--json").json
    assert (ranked["credibility"], ranked["shortfall"]) == (pytest.approx(5 / 12), 3450 - 2500)
    assert ranked["weakest"]["place"] == "demand of Sevilla" and compare(load(CEMENT)).shortfall == 950
    write("plan.json", json.dumps(ranked))
    calls = [("solve", priced, "--model", model) for model in solving.MODELS if model != "two-stage"]
    for call in (*calls, ("verify", CEMENT, "--plan", "plan.json"), ("compare", CEMENT)):
        prose = run(*call).prose
        assert "each amount alone" in prose and "outrun supply by up to 950" in prose
    assert "cover 96.2% of demand, worst at Madrid; each amount alone 41.7%+ credible" in run("solve", CEMENT).prose
    assert "credible" not in run("solve", PROBLEMS / "orchards.csv").out


def test_the_shortfall_follows_routes_and_hubs():
    routes = [
        {"from": "A", "to": "H", "cost": 1},
        {"from": "H", "to": "X", "cost": 1},
        {"from": "B", "to": "Y", "cost": 1},
    ]
    problem = Problem(
        supply={"A": 99, "B": "(4,9,9)"}, demand={"X": "(1,2,20)", "Y": 5}, hubs={"H": "(12,20,30)"}, routes=routes
    )
    assert solve(problem).shortfall == (20 - 12) + (5 - 4)


def test_unmet_demand_stands_beside_the_cost(run, write):
    lines = run("solve", write("p.json", json.dumps({"costs": [[1]], "supply": [5], "demand": [8]}))).prose
    assert "Optimal cost 5 (proven) Unmet demand 3, at D1. The cost leaves it out. Add supply" in lines


def test_tradeoff_runs_up_to_the_highest_confidence(run):
    result = tradeoff(load(CEMENT))
    assert [point.confidence for point in result.points] == pytest.approx([0.5, 0.51, 0.52, 0.53, 0.54, 23 / 42])
    assert [result.points[k].cost for k in (0, 4)] == pytest.approx([50350, 51455])
    assert result.points[-1].delivered == pytest.approx(3000 + 450 * 2 / 21) and "Madrid" in result.limit
    data = run("tradeoff", CEMENT, "--levels", "0.9,0.5", "--json").json
    assert [point["status"] for point in data["points"]] == ["optimal", "infeasible"]
    assert data == to_dict(tradeoff(load(CEMENT), levels=[0.5, 0.9]))
    assert "Cost against confidence" in run("tradeoff", CEMENT, "--format", "html").out
    assert run("tradeoff", CEMENT, "--plot", "t.png").code == 0 and run("tradeoff", CEMENT, "--levels", 1).code == 1
    assert "safety costs nothing" in run("tradeoff", PROBLEMS / "orchards.csv").prose


def test_ctrl_c_gives_the_points_that_are_done(monkeypatch):
    count, real = itertools.count(), solving.solve_ranked

    def interrupted(*arguments):
        if next(count) == 2:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(solving, "solve_ranked", interrupted)
    result = tradeoff(load(CEMENT))
    assert len(result.points) == 2 and "4 levels" in dict(result.notes)["levels-left-out"]
