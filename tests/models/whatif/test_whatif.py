"""Scenarios and today's flows, against hand calculations."""

import json

import pytest

from fuzzytp import InputError, Problem, load, simulate, solve, whatif

#: Oban serves Ayr through Perth for 3 + 2, and Tain serves Elgin for 4: 100 + 120 + 40 for opening.
BASE = {
    "supply": {"Oban": 40, "Tain": 40},
    "demand": {"Ayr": 20, "Elgin": 30},
    "hubs": {"Perth": 25},
    "opening_cost": {"Perth": 40},
    "routes": [
        {"from": "Oban", "to": "Perth", "mode": "rail", "cost": 3},
        {"from": "Perth", "to": "Ayr", "mode": "road", "cost": 2},
        {"from": "Oban", "to": "Ayr", "mode": "road", "cost": 9},
        {"from": "Oban", "to": "Elgin", "mode": "road", "cost": 10},
        {"from": "Tain", "to": "Elgin", "mode": "road", "cost": 4},
    ],
}


def scenario(*changes, **more):
    return whatif(Problem(**BASE | more, scenarios={"It": list(changes)})).scenarios[1]


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ([{"cost": "+50%", "where": {"mode": "road"}}], 20 * 6 + 40 + 30 * 6),
        ([{"cost": 20, "where": {"mode": "rail"}}], 180 + 120),
        ([{"demand": "-50%"}], 90 + 60),
        ([{"demand": 25, "where": {"site": "Ayr"}}, {"demand": "+20%", "where": {"to": "A*"}}], 125 + 45 + 40 + 120),
        ([{"supply": 10, "where": {"site": "Tain"}}], 140 + 40 + 200),
        ([{"capacity": 15, "where": {"site": "Perth"}}], 75 + 45 + 40 + 120),
        ([{"capacity": 25, "where": {"from": "Tain"}}], 140 + 100 + 50),
        ([{"site_cost": 1, "where": {"site": "Tain"}}], 290),
        ([{"opening_cost": "(40,50,100)", "where": {"site": "Perth"}}], 280),
        ([{"total": 12, "where": {"mode": "rail"}}], 60 + 72 + 40 + 120),
        ([{"close": {"site": "Perth"}}], 300),
        ([{"flow": {"from": "Oban", "to": "Elgin"}, "at_least": 5}], 290),
    ],
)
def test_a_change_gives_the_optimum_worked_by_hand(changes, cost):
    assert scenario(*changes)[1:4] == ("optimal", cost, cost - 260)


def test_a_row_says_what_closes_and_who_moves():
    row = scenario({"close": {"site": "Perth"}})
    assert (row.opened, row.moved, row.cost_per_unit) == ((), ("Ayr",), 6)


def test_a_scenario_without_a_plan_is_a_row_with_its_reason():
    row = scenario({"close": {"to": "Ayr"}})
    assert row.status == "infeasible" and "Ayr" in row.reason and "'It'" in row.reason


def test_unmet_demand_is_no_saving(run, write):
    path = write(
        "p.json",
        json.dumps(
            BASE
            | {
                "scenarios": {
                    "Fire": [{"supply": 0, "where": {"site": "Oban"}}, {"supply": 30, "where": {"site": "Tain"}}]
                }
            }
        ),
    )
    assert "no saving" in run("whatif", path).out
    assert json.loads(run("solve", path, "--scenario", "fire", "--json").out)["unmet_demand"] == {"Ayr": 20}
    assert "Did you mean Fire" in run("solve", path, "--scenario", "Fired").err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cost": "6%"}, r"like \+6%"),
        ({"cost": "-120%"}, "a fall like"),
        ({"cost": -1}, "not a fall"),
        ({"costz": 3}, "Did you mean cost"),
        ({"cost": 3, "mode": "rail"}, "inside where"),
        ({"cost": 3, "where": {"mode": "ship"}}, "'ship' is not a mode"),
        ({"supply": 3, "where": {"site": "Ayr"}}, "'Ayr' is not a source"),
        ({"supply": 3, "where": {"mode": "rail"}}, "does not pick"),
        ({"fixed_cost": "+5%"}, "no fixed_cost there"),
        ({"capacity": 5, "where": {"site": "Oban"}}, "only a hub"),
        ({"where": {}}, "no field"),
    ],
)
def test_a_bad_change_names_its_scenario(change, words):
    with pytest.raises(InputError, match=f"scenario 'It'.*{words}"):
        scenario(change)


def test_a_change_reaches_the_history(write):
    write("o.csv", "Month,X,Y\na,2,1\nb,8,3\n")
    text = "supply: {A: 99}\ncosts: [[1, 1]]\ndemand: {file: o.csv, history: Month}\n"
    path = write("p.yaml", text + "scenarios: {It: [{demand: +50%}, {demand: 7, where: {site: Y}}]}")
    assert [run.demand for run in simulate(load(path, scenario="It")).runs] == [10, 19]


@pytest.mark.parametrize("format", ["yaml", "json", "xlsx"])
def test_convert_keeps_the_scenarios(run, write, format):
    scenarios = {
        "Up": [{"cost": "+50%", "where": {"mode": "road"}}, {"demand": "-10%"}],
        "Shut": [{"close": {"site": "Perth"}}],
    }
    assert (
        run("convert", write("p.json", json.dumps(BASE | {"scenarios": scenarios})), "-o", f"copy.{format}").code == 0
    )
    assert [row.cost for row in whatif(load(f"copy.{format}")).scenarios] == pytest.approx([260, 310, 300])


def test_todays_flows_are_set_against_the_optimum_for_the_same_deliveries(write):
    """The means of two months. Today: (180 + 300 + 90 + 40)/2. At best, with Perth: 40 + (100 + 120 + 50 + 40)/2."""
    rows = "a,Oban,Ayr,road,15\na,Oban,Ayr,road,5\na,Oban,Elgin,road,30\nb,Oban,Ayr,road,10\nb,Tain,Elgin,road,10\n"
    today = whatif(Problem(**BASE), write("t.csv", "Month,From,To,Service,Tonnes\n" + rows)).today
    assert (today.cases, today.cost, today.optimum, today.saving, today.optimum_opened) == (
        2,
        305,
        195,
        110,
        ("Perth",),
    )
    assert today.by_part == (("freight", 305, 155), ("opening", 0, 40))
    assert today.by_site == (("Oban", 285, 45), ("Tain", 20, 80), ("Perth", 0, 70))
    assert [one.message for one in today.violations] == ["a: Oban ships 50, which is 10 over its supply of 40."]


def test_deliveries_beyond_the_limits_get_the_room_that_they_took():
    flows = [{"from": "Oban", "to": "Elgin", "amount": 60}, {"from": "Tain", "to": "Elgin", "amount": 30}]
    result = whatif(Problem(**BASE), flows)
    assert (result.today.cost, result.today.optimum) == (720, 160 + 500) and "limits-eased" in dict(result.notes)


def test_other_commands_solve_the_base():
    assert solve(Problem(**BASE, scenarios={"It": [{"cost": "+50%"}]})).cost == 260
    with pytest.raises(InputError, match="nothing to compare"):
        whatif(Problem(**BASE))
