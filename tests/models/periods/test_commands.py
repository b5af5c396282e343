"""Periods in messages, reports and the other commands."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from fuzzytp import InfeasibleError, Problem, simulate, solve, tradeoff, whatif
from fuzzytp.models.cases.cases import Cases, Draws
from fuzzytp.models.crisp.ranked import rank_problem
from tests.support import period_oracle
from tests.support.samples import PEAK, PROBLEMS, route

SALT = PROBLEMS / "salt.yaml"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"supply": {"Oban": 50}},
            "By Mar, Ayr needs 165, but 150 can have arrived, which is 15 less: Oban has 150 in Jan to Mar.",
        ),
        ({"stock": None}, "In Mar, Ayr needs 65, but 55 can have arrived.* or let a site keep stock"),
        ({"stock": {"Ayr": {"capacity": 12}}}, "Oban has 110 in Feb and Mar and Ayr stores at most 12 in Jan"),
        (
            {"lead_time": 1, "supply": {"Oban": 500}},
            "In Jan, Ayr needs 40, but nothing can have arrived within the lead times.* initial stock",
        ),
        ({"stock": {"Ayr": {"final": 1}}}, "Ayr needs 165 and Ayr must end with 1, but 165 can have arrived"),
    ],
)
def test_no_plan_is_told_in_sites_and_periods(changes, message):
    with pytest.raises(InfeasibleError, match=message):
        solve(Problem(**PEAK | changes))


def test_a_constraint_holds_once_unless_it_is_for_each_period():
    """Perth is cheaper by 1, and Oban holds nothing."""
    given = PEAK | {"supply": {"Oban": 99, "Perth": 99}, "routes": [route("Oban", "Ayr", 2), route("Perth", "Ayr", 1)]}
    rule = {"flow": {"from": "Perth"}, "at_most": 30}
    assert solve(Problem(**given, constraints=[rule])).cost == 330 - 30
    each = solve(Problem(**given, constraints=[rule | {"each": "period"}]))
    assert each.cost == 330 - 90
    assert (each.constraints[0].name, each.constraints[0].shadow_price) == ("constraint 1 (Jan)", -1)
    closed = solve(Problem(**given, constraints=[{"close": {"from": "Perth", "period": "Jan"}}]))
    assert closed.cost == 80 + 125


def test_several_objectives_trade_stock_against_emissions():
    """The train runs in Jan alone. Each unit that it brings for Feb saves 2 of co2, and costs 1 to hold."""
    routes = [route("Oban", "Ayr", 2, mode="road", co2=3), route("Oban", "Ayr", 2, mode="rail", co2=1, period="Jan")]
    given = {"periods": ["Jan", "Feb"], "supply": {"Oban": 20}, "demand": {"Ayr": 10}, "routes": routes}
    problem = Problem(**given, stock={"Ayr": {"holding_cost": 1}}, objectives=["co2"])
    solution = solve(problem)
    assert solution.payoff == ((40, 40), (50, 20)) and solution.status == "optimal"
    assert solution.stock[0].amount == pytest.approx(5) and solution.cost_parts["holding"] == pytest.approx(5)
    assert [[one.period for one in corner.shipments] for corner in tradeoff(problem).corners] == [
        ["Jan", "Feb"],
        ["Jan"],
    ]


def test_what_ifs_change_a_period_or_the_stock():
    scenarios = {
        "Late peak": [{"demand": 55, "where": {"period": "Mar"}}],
        "Dear": [{"holding_cost": "+100%"}],
        "Small": [{"stock_capacity": 5}],
        "Patient": [{"backlog_cost": 0}, {"supply": 165, "where": {"period": "Mar"}}],
    }
    found = whatif(Problem(**PEAK, scenarios=scenarios)).scenarios
    assert [one.cost for one in found] == [355, 310 + 5, 330 + 50, None, 330]
    assert "stores at most 5" in found[3].reason


@pytest.mark.parametrize("seed", range(4))
def test_replanned_cases_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    given = period_oracle.random_plan(random, ["hubs", "stock", "backlog", "lead times", "products" * (seed % 2)])
    for own in given.get("stock", {}).values():
        own.pop("initial", None), own.pop("final", None)
    given |= {"optional_demand": True, "shortage_cost": dict.fromkeys(given["demand"], 60)}
    fuzzy = {site: dict.fromkeys(given["products"], "(2,8,20)") if seed % 2 else "(2,8,20)" for site in given["demand"]}
    problem = Problem(**given | {"demand": fuzzy})
    result, cases = simulate(problem, cases=3), Cases(rank_problem(problem, None, None, None), Draws(3))
    for number, run in enumerate(result.runs):
        drawn = cases[number].values["demand"].reshape(len(fuzzy), len(given["periods"]), -1)
        demand = {
            site: {
                name: dict(zip(given["periods"], own[:, k].tolist(), strict=True))
                for k, name in enumerate(given.get("products", [None]))
            }
            for site, own in zip(fuzzy, drawn, strict=True)
        }
        assert run.cost == pytest.approx(period_oracle.within(given | {"demand": demand}), abs=1e-4)
    assert ("foresight" in dict(result.notes)) == (len(given["periods"]) > 1)


def test_as_planned_the_stock_absorbs_a_case():
    """All 30 come in Jan. Whatever Jan takes, Feb gets the rest, and what stays is held."""
    given = {"periods": ["Jan", "Feb"], "supply": {"Oban": {"Jan": 30}}, "demand": {"Ayr": "(10,15,20)"}}
    problem = Problem(**given, routes=[route("Oban", "Ayr", 2)], stock={"Ayr": {"holding_cost": 1}})
    cases = Cases(rank_problem(problem, None, None, None), Draws(20))
    for number, run in enumerate(simulate(problem, cases=20).runs):
        first, second = cases[number].values["demand"]
        assert run.planned_unmet_demand == pytest.approx(max(first + second - 30, 0))
        assert run.planned_cost == pytest.approx(60 + (30 - first) + max(30 - first - second, 0))


@pytest.mark.parametrize("seed", range(30))
def test_at_the_planned_demand_a_replay_is_the_plan_itself(seed):
    random = np.random.default_rng(seed)
    while period_oracle.optimum(
        given := period_oracle.random_plan(
            random, [*period_oracle.FEATURES, "stocked hubs", "optional" * (seed % 2), "penalties"]
        )
    ) in (None, np.inf):
        pass
    cost = given["routes"][0]["cost"]
    given["routes"][0]["cost"] = [cost] * 3
    solution = solve(problem := Problem(**given))
    (run,) = simulate(problem, cases=1).runs
    assert run.planned_cost == pytest.approx(solution.cost - solution.cost_parts.get("shortage", 0))
    assert run.planned_unmet_demand == pytest.approx(sum(one.unmet for one in solution.by_period), abs=1e-9)


def test_as_planned_what_is_late_is_served_by_what_is_left_over():
    """15 come each month. What Jan lacks is late only as far as Feb makes it up."""
    given = {"periods": ["Jan", "Feb"], "supply": {"Oban": 15}, "demand": {"Ayr": "(10,15,20)"}}
    problem = Problem(**given, routes=[route("Oban", "Ayr", 2)], backlog_cost=7)
    cases = Cases(rank_problem(problem, None, None, None), Draws(20, 0, 0))
    for number, run in enumerate(simulate(problem, cases=20, correlation=0).runs):
        first, second = cases[number].values["demand"] - 15
        late = min(max(first, 0), max(-second, 0))
        assert run.planned_cost == pytest.approx(60 + 7 * late)
        assert run.planned_unmet_demand == pytest.approx(max(first, 0) + max(second, 0) - late)


def test_goods_that_nobody_buys_get_a_warning():
    given = PEAK | {"sense": "max", "supply": {"Oban": 100}, "stock": {"Ayr": {"holding_cost": 0.1}}}
    assert "135 units that nobody asked for end in stock at Ayr" in dict(solve(Problem(**given)).notes)["unsold-stock"]


def test_supply_that_comes_too_late_is_the_cause_of_unmet_demand(run, write):
    given = PEAK | {"supply": {"Oban": {"Jan": 5, "Feb": 500}}, "optional_demand": True, "shortage_cost": 99}
    assert (
        "35, at Ayr. The cost counts it at its shortage_cost. Add supply in time."
        in run("solve", write("p.json", json.dumps(given))).prose
    )


def test_two_stage_chooses_the_sites_once_for_all_cases_and_periods():
    given = PEAK | {"supply": {"Oban": 55, "Perth": 30}, "opening_cost": {"Perth": 150}, "shortage_cost": {"Ayr": 40}}
    given["routes"] = [route("Oban", "Ayr", 2), route("Perth", "Ayr", 3)]
    problem = Problem(**given | {"demand": {"Ayr": {"Jan": 40, "Feb": "(30,60,90)", "Mar": "(30,60,90)"}}})
    cases, means = Cases(rank_problem(problem, None, None, None), Draws(50, 1)), []
    for count in (0, 1):
        held = given | {"optional_demand": True, "constraints": [{"open": ["Perth"], "exactly": count}]}
        demands = (dict(zip(PEAK["periods"], cases[k].values["demand"].tolist(), strict=True)) for k in range(50))
        means.append(np.mean([period_oracle.within(held | {"demand": {"Ayr": own}}) for own in demands]))
    solution = solve(problem, model="two-stage")
    assert (solution.cost, solution.two_stage.ranked_cost) == pytest.approx(means[::-1])
    assert (solution.opened, solution.two_stage.ranked_opened) == (("Perth",), ())


def test_the_report_leads_with_a_line_for_each_period(run):
    told = run("solve", SALT).out
    assert told.index("By period (t)") < told.index("Cost by part") < told.index("Stock, by site")
    assert "│ Nov    │  800 │     660 │    420 │   450 │" in told
    assert run("solve", SALT, "-o", "plan.html").code == 0
    page = Path("plan.html").read_text("utf-8")
    assert "Stock against demand" in page and "Shipments over all periods" in page


def test_spreadsheets_have_a_period_column(run, write):
    path = write("p.json", json.dumps(PEAK))
    assert run("solve", path, "--format", "csv").out.splitlines()[:2] == [
        "source,destination,amount,unit_cost,cost,period",
        "Oban,Ayr,55,2,110,Jan",
    ]
    run("solve", path, "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert list(book["By period"].values)[2] == ("Feb", 55, 55, 60, 10, 0, 0, 120)
    assert ("Ayr", "Jan", None, 55, None, 0, 15) in book["Sites"].values
    assert list(book["Customers"].values)[1][6] == 355


@pytest.mark.skipif(not shutil.which("glpsol"), reason="it needs GLPK")
@pytest.mark.parametrize("seed", range(4))
def test_another_solver_finds_the_same_in_the_exported_program(run, write, seed):
    random = np.random.default_rng(seed)
    while (best := period_oracle.optimum(given := period_oracle.random_plan(random))) in (None, np.inf):
        pass
    assert run("convert", write("p.json", json.dumps(given)), "-o", "p.lp").code == 0
    subprocess.run(["glpsol", "--lp", "p.lp", "-o", "found.txt"], check=True, capture_output=True)
    found = Path("found.txt").read_text().partition("Objective")[2].split()[3]
    assert float(found) == pytest.approx(best, abs=1e-2)
