"""Networks in YAML, JSON, tables and lane lists, and their results as CSV and workbooks."""

import csv
import io
import re

import openpyxl
import pytest

from fuzzytp import InputError, Problem, load, solve, to_dict, verify
from tests.support.samples import BY_MODE, GRAIN, PROBLEMS, TABLE, VIA_PERTH, route

LANES = "from,to,cost\nOban,Ayr,9\nOban,Perth,2\nPerth,Ayr,3\n"
FILES = {"lanes": LANES, "supply": "name,supply\nOban,50\n", "demand": "name,demand\nAyr,30\n"}
BY_PRODUCT = {
    "supply": "name,product,supply\nOban,oats,20\nOban,rye,10\nTain,oats,20\n",
    "demand": "name,product,demand\nAyr,oats,15\nAyr,rye,8\n",
}
DISTRIBUTION = PROBLEMS / "distribution.yaml"


@pytest.fixture
def listed(write):
    def listed(**texts):
        paths = {key: write(f"{key}.csv", text) for key, text in (FILES | texts).items()}
        return load(paths.pop("lanes"), **paths)

    return listed


@pytest.mark.parametrize(
    ("texts", "cost"),
    [
        ({}, 150),
        ({"supply": "name,supply\nOban,50\nPerth,0", "demand": "name,demand\nAyr,30\nPerth,0"}, 150),
        ({"hubs": "name,capacity\nPerth,20"}, 20 * 5 + 10 * 9),
        ({"hubs": "Perth,(10,20,30)"}, 20 * 5 + 10 * 9),
        ({"hubs": "depot,throughput,handling cost,fixed cost\nPerth,,1,50"}, 30 * 6 + 50),
        ({"hubs": "hub\nPerth", "supply": "name,supply\nOban,50\nPerth,8"}, 22 * 2 + 30 * 3),
        ({"hubs": "name,site_cost\nPerth,1", "supply": "name,supply,production cost\nOban,50,2"}, 30 * 8),
        ({"supply": "name,supply,opening cost\nOban,50,7\nPerth,0,200"}, 30 * 9 + 7),
        ({"supply": "name,supply\nOban,>=40", "demand": "name,demand\nAyr,≥ 30"}, 40 * 5),
        ({"lanes": LANES.replace("cost", "cost,Minimum").replace(",9", ",9,4")}, 4 * 9 + 26 * 5),
        ({"lanes": "from,to,low,likely,high,minimum\nOban,Ayr,8,9,10,4\nOban,Perth,2,2,2\nPerth,Ayr,3,3,3"}, 166),
        ({"lanes": "from,to,cost,fixed charge\nOban,Ayr,,160\nOban,Perth,2,20\nPerth,Ayr,3,"}, 160),
        ({"lanes": "from,to,cost per truck,truck size\nOban,Ayr,44,18"}, 88),
        ({"lanes": "from,to,minimum,likely\nOban,Ayr,10,12"}, 30 * 11),
        ({"lanes": "from,to,cost,fixed\nOban,Ayr,10,yes"}, 30 * 10),
        ({"hubs": "name,capacity\nPerth,20\nTotal,20"}, 20 * 5 + 10 * 9),
        ({"lanes": "from,to,cost per truck\nOban,Ayr,44"}, 30 * 44),
        ({"lanes": "from,to,carrier,cost,capacity\nOban,Ayr,Acme,4,10\nOban,Ayr,Bolt,9,"}, 40 + 180),
        ({"lanes": "from,to,mode,carrier,cost,cap\nOban,Ayr,road,Acme,4,10\nOban,Ayr,road,Bolt,9,"}, 40 + 180),
        ({"lanes": "from,to,mode,cost\nOban,Ayr,rail,4\nOban,Ayr,road,9", "modes": "mode,total\nrail,10"}, 220),
        (BY_PRODUCT | {"lanes": "from,to,product,cost\nOban,Ayr,oats,7\nOban,Ayr,rye,2\nTain,Ayr,,5"}, 16 + 75),
        (
            BY_PRODUCT
            | {
                "lanes": "from,to,cost\nOban,Ayr,1\nTain,Ayr,5",
                "supply": "name,product,supply,site cost\nOban,oats,20,9\nOban,rye,10,1\nTain,oats,20,",
            },
            8 * 2 + 15 * 5,
        ),
    ],
)
def test_a_lane_list_and_its_files_say_every_feature(listed, texts, cost):
    assert solve(listed(**texts)).cost == cost


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            {"supply": "name,supply\nOban,50\nPerth,8"},
            "row 3: 'Perth' is not a destination, but a source. .* list it under hubs",
        ),
        ({"hubs": "name,capacity\nPerht,20"}, "no route reaches or leaves 'Perht'. Did you mean Perth"),
        ({"hubs": "name,rent\nPerth,20"}, "the column 'rent' is unknown"),
        ({"modes": "mode,total\nrail,10"}, "no route has a mode"),
        ({"modes": "mode,minimum\nrail,10"}, "'minimum' is unknown. .* with >= before a minimum"),
        ({"hubs": "name,min throughput,max throughput\nPerth,10,20"}, "could be a floor and a ceiling"),
        ({"hubs": "name,capacity,opening cost\nPerth,10,inf"}, "inf could shut the site"),
        ({"lanes": "from,to,mode,cost\nOban,Ayr,rail,1\nOban,Ayr,Rail,2", "modes": "rail,10"}, "covers 'Rail'"),
        ({"lanes": "from,to,cost per truck,truck size\nOban,Ayr,44,"}, "row 2: it has a cost per vehicle, but no load"),
        (
            {"lanes": LANES.replace("Perth,Ayr", "Preth,Ayr")},
            "'Preth' is not a source. Did you mean Perth.* A hub needs",
        ),
        ({"lanes": "from,to,product,cost\nOban,Ayr,oats,7\nOban,Ayr,rye,2"}, "They differ in product"),
        ({"lanes": "from,to,fixed cost,each\nOban,Ayr,7,2"}, "whether the column 'each' is a cost per unit"),
        ({"lanes": "from,to,cost,minimum,maximum\nOban,Ayr,7,2,9"}, "both cost and minimum and maximum"),
        ({"lanes": "from,to,cost,fixed cost\nOban,Ayr,7,M"}, "row 2, column fixed cost: m could close the route"),
        ({"lanes": "from,to,cost,capacity\nOban,Ayr,7,<=9"}, "goes only before a supply, a demand or a mode's total"),
        ({"demand": "name,demand\nAyr,>30"}, "write >=30"),
        (BY_PRODUCT | {"demand": "name,demand\nAyr,30", "lanes": LANES}, "demand of Ayr: it names no product"),
        (BY_PRODUCT | {"demand": "name,product,demand\nAyr,oat,15\nAyr,rye,8"}, "it has no 'oat'. Did you mean oats"),
        (
            BY_PRODUCT | {"supply": "name,product,supply,opening cost\nOban,oats,20,5\nOban,rye,10,6"},
            "row 3: Oban has another opening cost",
        ),
    ],
)
def test_a_fault_in_the_files_is_named(listed, texts, message):
    with pytest.raises(InputError, match=message):
        listed(**texts)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (VIA_PERTH | {"site_cost": {"Ayr": 1}}, "site_cost: 'Ayr' is not a source or hub"),
        (VIA_PERTH | {"minimum": 3}, "both routes and minimum are given"),
        (VIA_PERTH | {"whole_units": "sometimes"}, "'sometimes' is neither true nor false"),
        (VIA_PERTH | {"opening_cost": {"Perth": -5}}, "opening_cost of Perth: -5 is below zero"),
        (VIA_PERTH | {"hubs": {"Perth": -5}}, "limit of Perth: -5 is below zero"),
        (VIA_PERTH | {"routes": [route("Oban", "Ayr", 1, fixed_cost=2, load=0)]}, "Oban to Ayr: 0 is no load"),
        (VIA_PERTH | {"routes": [route("Oban", "Ayr", 1, product="oats")]}, "'oats' is not a product"),
        (VIA_PERTH | {"routes": [route("Oban", "Ayr", 1, fixedcost=2)]}, "Did you mean fixed_cost"),
        (VIA_PERTH | {"routes": [{"from": "Oban", "to": "Ayr", "load": 2}]}, "the key 'cost' is missing"),
        (BY_MODE | {"modes": {"rial": 5}}, "'rial' is not a mode. Did you mean rail"),
        (BY_MODE | {"modes": ["road"]}, "route 2: 'rail' is not a mode"),
        (BY_MODE | {"routes": BY_MODE["routes"] * 2}, "route 5: the route Oban to Ayr is also at route 1"),
        (
            GRAIN | {"costs": [[1], [2]], "demand": {"Ayr": 20}},
            "20 names no product. Write it like {oats: 10, rye: 10}",
        ),
        (GRAIN | {"costs": [[1], [2]], "demand": {"Ayr": {"corn": 2}}}, "demand of Ayr: 'corn' is not a product"),
        (TABLE | {"supply": [{"low": 1, "high": 2}, 0]}, "'high' looks like a point of a fuzzy number"),
        (TABLE | {"hubs": ["S1"]}, "a hub needs a row and a column"),
        (TABLE | {"costs": [[None, 6], [5, 3]], "minimum": [[2, 0], [0, 0]]}, "S1 to D1: this route is closed"),
    ],
)
def test_a_fault_in_the_fields_is_named(given, message):
    with pytest.raises(InputError, match=message):
        solve(Problem(**given))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.yaml", "costs: [[4, 6], [5, 3]]\nsupply: [>=(16,20,24), 20]\ndemand:\n  D1: =15\n  D2: <=15"),
        ("p.yaml", "costs: [[4, 6], [5, 3]]\nsupply:\n  - >=20\n  - 20\ndemand: {D1: 15, D2: ≤15}"),
        ("p.json", '{"costs": [[4, 6], [5, 3]], "supply": [">=20", 20], "demand": [15, "<= 15"]}'),
        ("p.csv", ",D1,D2,Supply\nS1,4,6,>=(16,20,24)\nS2,5,3,20\nDemand,15,<=15,"),
        ("p.txt", "D1 D2 Supply\nS1 4 6 >= 20\nS2 5 3 20\nDemand 15 <=15"),
    ],
)
def test_relations_are_read_in_every_format(write, name, text):
    assert solve(load(write(name, text))).cost == 15 * 4 + 5 * 6


def test_relations_are_read_among_many_amounts():
    supply = ["<=2"] * 99 + [">=150"]
    assert solve(Problem([[1]] * 99 + [[3]], supply, [160])).cost == 150 * 3 + 10


def test_routes_by_position_count_hubs_after_the_other_sites():
    given = {"routes": ([0, 0, 1], [0, 1, 0]), "costs": [9, 2, 3], "hubs": {"Perth": 20}, "minimum": [12, 0, 0]}
    problem = Problem(supply=[50], demand=[30], **given)
    assert solve(problem).cost == 12 * 9 + 18 * 5 and str(problem.cost("Perth", "D1")) == "3"


def test_the_cost_of_a_parallel_route_needs_its_mode():
    problem = Problem(**BY_MODE)
    assert (problem.modes, str(problem.cost("Oban", "Ayr", mode="rail"))) == (("road", "rail"), "4")
    with pytest.raises(InputError, match="2 routes from Oban to Ayr"):
        problem.cost("Oban", "Ayr")


def test_yaml_names_files_of_hubs_and_modes_and_never_has_them_overwritten(run, write):
    write("lanes.csv", LANES.replace("cost", "cost,mode").replace(",2", ",2,rail"))
    write("hubs.csv", "name,capacity\nPerth,20"), write("modes.csv", "mode,limit\nrail,15")
    write("p.yaml", "routes: lanes.csv\nsupply: {Oban: 50}\ndemand: {Ayr: 30}\nhubs: hubs.csv\nmodes: modes.csv")
    assert run("solve", "p.yaml", "--json").json["cost"] == 15 * 5 + 15 * 9
    assert "never writes over" in run("solve", "p.yaml", "-o", "hubs.csv").err


@pytest.mark.parametrize(
    ("flag", "cost"),
    [("--whole-units", 40 + 25 + 45), ("--single-source", 14.5 * 5 + 15 * 3), ("--optional-demand", 0)],
)
def test_a_flag_turns_a_rule_on_and_a_saved_result_remembers_it(run, write, flag, cost):
    write("p.csv", ",D1,D2,Supply\nS1,4,6,10.5\nS2,5,3,30\nDemand,14.5,15,")
    assert run("solve", "p.csv", flag, "-o", "plan.json").code == 0
    verdict = run("verify", "p.csv", "--plan", "plan.json", "--json").json
    assert verdict["optimal"] and verdict["cost"] == cost


def test_in_python_too_a_result_brings_its_rules():
    problem = Problem(**TABLE, shortage_cost=[4.5, 9])
    solution = solve(problem, optional_demand=True)
    assert solution.unmet_demand and verify(problem, solution).optimal and verify(problem, to_dict(solution)).optimal


def test_what_a_lane_list_leaves_open_is_noted(listed):
    assert "row 2 has a fixed cost" in dict(listed(lanes="from,to,cost,fixed cost\nOban,Ayr,,9").notes)["cost-assumed"]
    assert "a column headed load" in dict(listed(lanes="from,to,cost per truck\nOban,Ayr,9").notes)["cost-column"]
    misspelt = listed(lanes="from,to,mode,cost\nOban,Ayr,rail,1\nOban,Ayr,rial,2", modes="rail,10")
    assert "'rial' has no total. Did you mean rail" in dict(misspelt.notes)["mode-without-total"]


def test_supply_at_most_makes_every_demand_a_must(run):
    result = run("solve", "-", "--supply-at-most", stdin=",D1,Supply\nS1,4,10\nDemand,15,")
    assert result.code == 1 and "D1 needs 15, but S1 has 10" in result.prose


def test_csv_carries_the_labels_and_its_columns_add_up(run):
    rows = list(csv.DictReader(io.StringIO(run("solve", DISTRIBUTION, "--format", "csv").out)))
    result = run("solve", DISTRIBUTION, "--json").json
    assert list(rows[0])[5:] == ["mode", "product", "vehicles", "fixed_cost"]
    assert {row["mode"] for row in rows if row["vehicles"]} == {"rail"}
    for column, part in (("cost", "freight"), ("fixed_cost", "fixed")):
        assert sum(float(row[column]) for row in rows) == result["cost_parts"][part] > 0


def test_a_workbook_has_the_parts_and_the_sites(run, tmp_path):
    run("solve", DISTRIBUTION, "-o", "plan.xlsx")
    book, result = openpyxl.load_workbook(tmp_path / "plan.xlsx"), run("solve", DISTRIBUTION, "--json").json
    assert book.sheetnames == [
        "Shipments",
        "Costs",
        "Sites",
        "Notes",
        "Site changes",
        "By site",
        "Customers",
        "Summary",
    ]
    assert dict(list(book["Costs"].values)[1:]) == result["cost_parts"] | {"total": result["cost"]}
    header, *sites = book["Sites"].values
    stirling = [dict(zip(header, row, strict=True)) for row in sites if row[0] == "Stirling"]
    assert sum(row["passed_through"] for row in stirling) == result["throughput"]["Stirling"]
    assert stirling[0]["opened"] == "yes"


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_every_saved_form_is_verified(run, name):
    run("solve", DISTRIBUTION, "-o", name)
    assert run("verify", DISTRIBUTION, "--plan", name).code == 0


@pytest.mark.parametrize("form", ["text", "markdown", "latex", "html"])
def test_every_report_shows_what_opens_and_the_parts(run, form):
    result = run("solve", DISTRIBUTION, "--format", form)
    assert all(words in result.prose for words in ("Opened", "Not opened", "Cost by part", "Passes through", "HiGHS"))
    assert form != "text" or max(map(len, result.out.splitlines())) <= 80


def test_files_with_different_columns_share_one_csv(run, write):
    table = write("t.csv", ',D1,Supply\nS1,4,10\nDemand,"(4,5,6)",')
    rows = list(csv.DictReader(io.StringIO(run("solve", table, DISTRIBUTION, "--format", "csv").out)))
    assert (rows[0]["fuzzy_amount"], rows[0]["mode"], rows[1]["fuzzy_amount"], rows[1]["mode"]) == (
        "(4,5,6)",
        "",
        "",
        "road",
    )


def test_help_lists_options_in_groups(run):
    assert re.findall(r"(?m)^(\w[\w ]*):$", run("solve", "--help").out) == [
        "Options",
        "The problem",
        "Ranking",
        "Output",
        "Reading",
        "Many files",
    ]
