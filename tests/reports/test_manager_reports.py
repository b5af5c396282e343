"""Reports beyond a textbook's size: what leads, how figures look, the pictures and the workbook."""

import json
import re

import numpy as np
import openpyxl
import pytest

from fuzzytp import Problem, load, solve
from fuzzytp.models.explain import customers
from fuzzytp.numbers.digits import decimals_for, grouped
from fuzzytp.reports.content import of_decision, pictures
from fuzzytp.reports.document import Table, fitted
from fuzzytp.reports.drawings import drawn, of_flows
from tests.support.samples import PROBLEMS

# Oban is cheaper by far, so it ships its 9,000 at 100.125 and Tain the other 3,000.5 at 400.
LARGE = {
    "costs": [["(90,100,110.5)"] * 2, [400, 400]],
    "supply": {"Oban": 9000, "Tain": 5000},
    "demand": {"Ayr": "(1000,6000,11000)", "Wick": 6000.5},
}
LARGE |= {"sources": list(LARGE["supply"]), "destinations": list(LARGE["demand"])}


@pytest.fixture
def large(write):
    return write("p.json", json.dumps(LARGE))


def test_the_decision_leads(run, large):
    text = run("solve", large).prose
    parts = [
        "Optimal cost 2,101,325 (proven)",
        "Cost per unit 175.1, for 12,000.5 delivered",
        "Range of cost 2,010,200 to 2,194,700 as rates vary, with volumes held; most likely 2,100,200",
        "Risk expected to cover 89.6% of demand and miss 1,250. Of that, 100% is at Ayr.",
        "Credibility each amount alone is at least 50% credible to fit; weakest is the demand of Ayr",
        "Assumed Each uncertain figure counts at its expected value.",
        "exceeds demand by 1,999.5",
        "│ Oban │ 9,000.0 │ 9,000 │ 100.0% │ 901,125 │",
        "│ Total │ 12,000.5 │ 14,000 │ 85.7% │ 2,101,325 │",
        "Optimal plan",
        "How it was solved",
        "yager",
        "MODI",
    ]
    assert sorted(parts, key=text.index) == parts and "uzzy" not in text


def test_fuzzy_shipments_and_every_digit_stay_for_students_and_programs(run, large):
    assert "Fuzzy shipments" in run("solve", large, "--steps").out and "2101325" in run("solve", large, "--steps").out
    assert run("solve", large, "--json").json["fuzzy_plan"]["shipments"]
    assert ",100.125," in run("solve", large, "--format", "csv").out
    assert "Fuzzy shipments" in run("solve", PROBLEMS / "hungarian.yaml").out
    assert len(pictures.of_solution(solve(load(PROBLEMS / "hungarian.yaml")))[1].curves) == 1


@pytest.mark.parametrize("command", ["range", "tradeoff"])
def test_other_reports_group_their_figures(run, large, command):
    text = run(command, large).out
    assert re.search(r"\d,\d{3},\d{3}", text) and not re.search(r"(?<![.\d])\d{5}", text)


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        ([1242.25, 880, 725.5], ["1,242.25", "880.00", "725.50"]),
        ([1249249.61, 430445.2, 12.5], ["1,249,250", "430,445", "12"]),
        ([40, 25, 0], ["40", "25", "0"]),
        ([1 / 3, -0.25], ["0.3333", "-0.2500"]),
        ([5000, 6000, 0.004], ["5,000", "6,000", "0.004"]),
    ],
)
def test_a_column_has_one_precision_and_hides_no_amount(column, shown):
    assert [grouped(value, decimals_for(column)) for value in column] == shown


@pytest.mark.parametrize("options", [{}, {"model": "hedged"}, {"maximize": True}])
def test_the_lines_of_the_sites_add_up_to_the_total(options):
    routes = [("Oban", "Perth", 1), ("Perth", "Ayr", 2), ("Tain", "Ayr", 9)]
    problem = Problem(
        routes=[{"from": a, "to": b, "cost": cost, "fixed_cost": 5} for a, b, cost in routes],
        supply={"Oban": 10, "Tain": 4},
        demand={"Ayr": 20},
        hubs={"Perth": 40},
        site_cost={"Perth": 0.5},
        opening_cost={"Oban": 7},
        shortage_cost=30,
    )
    lines, (*rest, total) = of_decision.site_lines(solution := solve(problem, **options))
    assert sum(line.cost for line in (*lines, *rest)) == pytest.approx(solution.cost) and total.shipped == 14
    if not options:
        assert [(line.name, line.share, line.cost) for line in (*lines, *rest)] == [
            ("Oban", 1, 10 + 5 + 7),
            ("Tain", 1, 36 + 5),
            ("Perth (hub)", 0.25, 20 + 5 + 5),
            ("Shortage", None, 180),
        ]


def test_a_split_table_keeps_joined_columns_together():
    table = Table(["From", "Amount", "Cost", "Range"], [["A", "1" * 30, "2" * 20, "3" * 20]])
    assert [part.header[1:] for part in fitted(table, 80)] == [["Amount", "Cost"], ["Range"]]
    assert [part.header[1:] for part in fitted(table._replace(joined=("Range",)), 80)] == [
        ["Amount"],
        ["Cost", "Range"],
    ]


def lines_of(solution):
    return np.vstack([strokes.lines for strokes in drawn(pictures.of_solution(solution)[0]).strokes])


def test_a_shuffled_staircase_is_drawn_without_a_crossing():
    random = np.random.default_rng(0)
    rows, columns = random.permutation(6), random.permutation(30)
    costs = (5 * rows[:, None] - columns) ** 2.0
    lines = lines_of(solve(Problem(costs, [50] * 5 + [53], [13] + [10] * 29)))
    assert len(lines) > 30 and of_flows.crossings(lines) == 0
    assert of_flows.crossings(np.array([[0, 0, 1, 1], [0, 1, 1, 0], [0, 0, 1, 0]])) == 1


def test_a_hub_is_drawn_once_between_the_ends():
    chart = pictures.of_solution(solve(load(PROBLEMS / "distribution.yaml")))[0]
    stages = dict(zip(chart.names, chart.stages, strict=True))
    assert len(stages) == len(chart.names) and [stages[name] for name in ("Cupar", "Stirling", "Ayr")] == [0, 1, 2]
    assert all(chart.stages[start] < chart.stages[end] for start, end, _ in chart.links)


def test_a_map_is_whole_across_the_date_line_and_has_north_up():
    places = {"Suva": (-18, 178), "Apia": (-14, -172), "Nuku": (-21, -175)}
    drawing = drawn(
        pictures.of_solution(solve(Problem(None, {"Suva": 2}, {"Apia": 1, "Nuku": 1}, locations=places, rate=1)))[0]
    )
    (apia, nuku), (suva,) = drawing.dots[0].points, drawing.dots[2].points
    assert suva[0] < nuku[0] < apia[0] and apia[1] < suva[1] < nuku[1]
    assert {*places, "180°", "176°W"} <= {label.text for label in drawing.labels}


@pytest.mark.parametrize("places", [[(0, 0), (0, 0)], [(5, 1), (5, 2)], [(0, -170), (0, 60), (10, 170), (9, -60)]])
def test_odd_maps_are_drawn(run, write, places):
    rows = [f"P{k},{a},{b},{'9,' if k == 0 else ',1'}" for k, (a, b) in enumerate(places)]
    path = write("s.csv", "\n".join(["name,lat,lon,supply,demand", *rows]))
    result = run("solve", path, "--rate", 1, "--format", "html", "--plot", "m.png")
    assert result.code == 0 and "<title>Shipments</title>" in result.out and not re.search(r"\bnan\b", result.out)


def test_no_axis_has_a_power_of_ten(run, large, tmp_path):
    assert re.search(r">2,100,000<", run("solve", large, "--format", "html", "--plot", "p.svg").out)
    assert "2,100,000" in (picture := (tmp_path / "p.svg").read_text("utf-8")) and "1e6 -->" not in picture


def test_the_workbook_opens_on_a_summary_with_real_numbers(run, large, tmp_path):
    assert run("solve", large, "-o", "p.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    rows = {row[0].value: row for row in book.active.iter_rows()}
    assert book.active.title == "Summary" and book.active.auto_filter.ref and book.active.freeze_panes
    assert (rows["Total cost"][1].value, rows["Lowest cost of this plan"][1].value) == (2_101_325, 2_010_200)
    assert [cell.value for cell in rows["Tain"]] == ["Tain", 3000.5, 5000, pytest.approx(0.6001), 1_200_200, 400]
    assert (rows["Tain"][1].number_format, rows["Tain"][3].number_format) == ("#,##0.0", "0.0%")
    shipments = book["Shipments"]
    assert (shipments.auto_filter.ref, shipments.freeze_panes, shipments["D2"].value) == ("A1:E4", "B2", 100.125)
    assert run("verify", large, "--plan", "p.xlsx").code == 0


def test_a_picture_of_the_largest_flows_gives_the_totals_of_all():
    demand = list(range(1, 131))
    chart = pictures.of_solution(solve(Problem([[1] * 130], [130 * 131 / 2], demand)))[0]
    assert len(chart.links) == 40 and "S1 (8,515)" in {label.text for label in drawn(chart).labels}


def test_the_workbook_has_a_line_for_each_customer_with_its_cost_to_serve(run, write, tmp_path):
    # Perth passes on 30 that cost it 10 × 1 + 20 × 4, and 60 to open: 5 each. Wick's lane has a fixed cost of 8.
    lanes = [("Oban", "Perth", 1, 0), ("Tain", "Perth", 3, 0), ("Perth", "Ayr", 2, 0), ("Perth", "Wick", 3, 8)]
    problem = {
        "routes": [dict(zip(("from", "to", "cost", "fixed_cost"), lane, strict=True)) for lane in lanes],
        "supply": {"Oban": 10, "Tain": 50},
        "demand": {"Ayr": "(0,20,40)", "Wick": 10},
        "hubs": ["Perth"],
        "site_cost": {"Tain": 1},
        "opening_cost": {"Perth": 60},
        "units": {"amount": "t", "money": "EUR"},
    }
    assert run("solve", write("p.json", json.dumps(problem)), "-o", "p.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    header, *rows = book["Customers"].values
    assert header[2:4] + header[6:] == ("Expected demand (t)", "Delivered (t)", "Cost to serve (EUR)", "Per t (EUR)")
    assert rows == [("Ayr", "Perth", 20, 20, 5, 0.75, 140, 7), ("Wick", "Perth", 10, 10, 0, 1, 88, 8.8)]
    assert [cell.alignment.horizontal for cell in book["Customers"][1]] == [None] * 2 + ["right"] * 6
    assert book["Sites"].sheet_state == "hidden" and book["By site"]["D1"].value == "Passed through (t)"
    heading = book["Shipments"]["D1"]
    assert heading.value == "unit_cost" and heading.number_format.endswith(';"Unit cost (EUR per t)"')


@pytest.mark.parametrize("demand", [{"Ayr": 10}, {"Ayr": 10, "Perth": 5, "Oban": 2}])
def test_the_costs_to_serve_add_up_to_the_total_where_hubs_have_amounts_of_their_own(demand):
    lanes = [("Oban", "Perth", 1), ("Perth", "Tain", 2), ("Tain", "Ayr", 4), ("Tain", "Oban", 1)]
    routes = [{"from": a, "to": b, "cost": cost} for a, b, cost in lanes]
    solution = solve(Problem(routes=routes, supply={"Oban": 20, "Tain": 3}, demand=demand, hubs="all"))
    assert customers.costs_to_serve(*solution.trace[:2]).sum() == pytest.approx(solution.cost)


def test_many_hubs_between_few_sites_are_shown_by_the_busiest(run, write):
    routes = [{"from": a, "to": b, "cost": 200 - k} for k in range(101) for a, b in (("A", f"H{k}"), (f"H{k}", "B"))]
    text = run("solve", write("p.json", json.dumps({"routes": routes, "supply": {"A": 5}, "demand": {"B": 5}}))).prose
    assert "Hubs (the 20 busiest of 101)" in text and "│ H100 │ 5 │" in text
