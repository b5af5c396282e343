"""Periods in tables, workbooks, descriptions, drafts and plans, against the scipy program of `period_oracle`."""

import datetime
import json

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, load, simulate, solve, verify
from tests.support import period_oracle
from tests.support.helpers import xlsx

LANES = "from,to,cost\nOban,Ayr,2\nOban,Wick,5\nCork,Ayr,6\nCork,Wick,3\n"
SUPPLY = "name,supply,holding cost\nOban,10,1\nCork,12,\n"
DEMAND = "name,month,demand\nAyr,Jan,4\nAyr,Feb,15\nWick,Jan,6\nWick,Feb,9\n"
PLAN = {
    "periods": ["Jan", "Feb"],
    "supply": {"Oban": 10, "Cork": 12},
    "demand": {"Ayr": {"Jan": 4, "Feb": 15}, "Wick": {"Jan": 6, "Feb": 9}},
    "stock": {"Oban": {"holding_cost": 1}},
    "routes": [
        {"from": start, "to": end, "cost": int(cost)}
        for start, end, cost in (row.split(",") for row in LANES.split()[1:])
    ],
}
#: By hand: Oban sends Ayr 19 at 2, of which it keeps 5 for a month, and Cork sends Wick 15 at 3.
COST = 88
DEMANDS = [
    DEMAND,
    "Month,Customer,Demand\nFebruary,Ayr,15\nJanuary,Ayr,4\nFebruary,Wick,9\nJanuary,Wick,6\n",
    "client,week,demand\nAyr,1,4\nAyr,2,15\nWick,1,6\nWick,2,9\n",
    "Period,Shop,Demand\n2025-01,Ayr,4\n2025-02,Ayr,15\n2025-01,Wick,6\n2025-02,Wick,9\n",
    "name,Jan,Feb\nAyr,4,15\nWick,6,9\n",
    ",Jan,Feb,Total\nAyr,4,15,19\nWick,6,9,15\n",
    "Shop,2025-01,2025-02\nAyr,4,15\nWick,6,9\n",
    "name,demand_q1,demand_q2\nAyr,4,15\nWick,6,9\n",
    "Month,Ayr,Wick\nJan,4,6\nFeb,15,9\n",
]


def rows(text):
    return [[int(cell) if cell.isdecimal() else cell or None for cell in row.split(",")] for row in text.splitlines()]


def optimum(**changes):
    return pytest.approx(period_oracle.optimum(PLAN | changes))


def said(problem):
    return " ".join(note.message for note in problem.notes)


@pytest.fixture
def files(write):
    def read(lanes=LANES, supply=SUPPLY, demand=DEMAND, **others):
        others = {key: write(f"{key}.csv", text) for key, text in others.items()}
        return load(write("l.csv", lanes), supply=write("s.csv", supply), demand=write("d.csv", demand), **others)

    return read


@pytest.fixture
def book(tmp_path):
    def read(**sheets):
        xlsx(tmp_path / "b.xlsx", {name.replace("_", " "): rows(text) for name, text in sheets.items()})
        return load(tmp_path / "b.xlsx")

    return read


@pytest.mark.parametrize("demand", DEMANDS)
def test_a_column_of_periods_or_a_column_for_each(files, book, write, tmp_path, demand):
    (tmp_path / "all").mkdir()
    for name, text in (("lanes", LANES), ("supply", SUPPLY), ("demand", demand)):
        write(f"all/{name}.csv", text)
    table = ",Ayr,Wick\nOban,2,5\nCork,6,3\n"
    for problem in (
        files(demand=demand),
        load(tmp_path / "all"),
        book(Lanes=LANES, Supply=SUPPLY, Demand=demand),
        book(Costs=table, Supply=SUPPLY, Demand=demand),
        load(write("one.csv", f"Costs\n{table}\nSupply\n{SUPPLY}\nDemand\n{demand}")),
    ):
        assert solve(problem).cost == COST == optimum()
        assert "2 periods, by their dates" in said(problem) and "history:" in said(problem)


def test_the_names_may_follow_the_periods(files):
    assert solve(files(demand="Jan,Feb,name\n4,15,Ayr\n6,9,Wick\n")).cost == COST


def test_dates_in_a_workbook_and_other_spellings(tmp_path):
    days = [datetime.date(2025, month, 1) for month in (1, 2)]
    supply = rows("name,month,supply,holding cost\nOban,2025-01,10,1\nOban,2025-02,10,1\nCork,,12,")
    demand = [["Customer", *days], ["Ayr", 4, 15], ["Wick", 6, 9]]
    xlsx(tmp_path / "b.xlsx", {"Lanes": rows(LANES), "Supply": supply, "Demand": demand})
    assert solve(load(tmp_path / "b.xlsx")).cost == COST


def test_stock_and_backlog_beside_the_amounts(files):
    supply = "name,supply,holding cost,stock capacity,opening stock,final stock\nOban,10,1,3,2,1\nCork,12,,,,\n"
    demand = "name,Jan,Feb,backlog cost,holding cost\nAyr,4,15,,2\nWick,16,2,1,\n"
    assert solve(files(supply=supply, demand=demand)).cost == optimum(
        demand=PLAN["demand"] | {"Wick": {"Jan": 16, "Feb": 2}},
        stock={"Oban": {"holding_cost": 1, "capacity": 3, "initial": 2, "final": 1}, "Ayr": {"holding_cost": 2}},
        backlog_cost={"Wick": 1},
    )


def test_hubs_by_period(files):
    lanes, hubs = LANES + "Cork,Hub,1\nHub,Ayr,1\n", "name,month,capacity,holding cost\nHub,Jan,0,0\nHub,Feb,4,0\n"
    assert solve(files(lanes, hubs=hubs)).cost == optimum(
        routes=[*PLAN["routes"], {"from": "Cork", "to": "Hub", "cost": 1}, {"from": "Hub", "to": "Ayr", "cost": 1}],
        hubs={"Hub": {"Jan": 0, "Feb": 4}},
        stock=PLAN["stock"] | {"Hub": {}},
    )


def test_a_table_of_sites(write):
    sites = "name,x,y,month,supply,demand,holding cost\nA,0,0,1,9,,1\nA,0,0,2,0,,1\nB,3,4,1,,2,\nB,3,4,2,,6,\n"
    assert solve(load(write("s.csv", sites), rate=1)).cost == 8 * 5 + 6


def test_sheets_named_for_the_keys(book):
    problem = book(
        Costs=",Ayr,Wick\nOban,2,5\nCork,6,3",
        Lead_time=",Ayr,Wick\nOban,1,0\nCork,0,0",
        Periods="W1\nW2",
        Supply="name,supply\nOban,10\nCork,12",
        Demand="name,W1,W2\nAyr,4,15\nWick,6,9",
        Stock="name,holding cost,capacity,initial\nCork,1,4,2",
        Backlog_cost="name,backlog cost\nAyr,1",
    )
    routes = [PLAN["routes"][0] | {"lead_time": 1}, *PLAN["routes"][1:]]
    stock = {"Cork": {"holding_cost": 1, "capacity": 4, "initial": 2}}
    assert solve(problem).cost == optimum(routes=routes, stock=stock, backlog_cost={"Ayr": 1})


def timed_lanes(heading):
    lanes = "Oban,Ayr,,2,\nOban,Wick,,5,\nCork,Ayr,Jan,1,1\nCork,Ayr,Feb,6,0\nCork,Wick,,3,\n"
    return f"from,to,month,cost,{heading}\n{lanes}"


@pytest.mark.parametrize("heading", ["lead time", "Lead time (months)", "lead_time_periods"])
def test_lanes_by_period_with_lead_times(files, heading):
    own = [{"period": "Jan", "cost": 1, "lead_time": 1}, {"period": "Feb"}]
    routes = [*PLAN["routes"][:2], *(PLAN["routes"][2] | one for one in own), PLAN["routes"][3]]
    problem = files(timed_lanes(heading))
    assert solve(problem).cost == optimum(routes=routes)
    assert ("not days" in said(problem)) == (heading == "lead time")


@pytest.mark.parametrize("heading", ["Lead time (days)", "transit_time_weeks", "LeadTimeDays"])
def test_a_lead_time_in_another_unit_is_refused(files, heading):
    with pytest.raises(InputError, match="is not in periods"):
        files(timed_lanes(heading))


def test_what_speaks_of_time_in_one_period_stays_a_remark(files, book):
    lanes = "from,to,cost,lead time (days),month\nOban,Ayr,2,3 days,May\nOban,Wick,5,4,May\nCork,Wick,3,9,June\n"
    problem = files(
        lanes, "name,month,stock\nOban,May,10\nCork,May,12\n", "name,demand,month\nAyr,4,May\nWick,6,June\n"
    )
    assert not problem.record.periods and solve(problem).cost == 26
    assert said(problem).count("were left out") == 3 and "lead time (days)" in said(problem)
    assert (
        solve(book(Lanes=LANES, Stock="name,quantity\nOban,10\nCork,12", Demand="name,demand\nAyr,4\nWick,6")).cost
        == 26
    )


def test_months_as_the_sites_of_a_table(book):
    """As the textbooks plan production."""
    amounts = {"Supply": "Month,Capacity\nJan,9\nFeb,2", "Demand": "Month,Demand\nJan,4\nFeb,5"}
    assert solve(book(Costs=",Jan,Feb\nJan,1,3\nFeb,-,2", **amounts)).cost == 4 + 2 * 2 + 3 * 3


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"demand": "name,demand\nAyr,4\nWick,6\n"}, "s.csv: its holding cost needs periods"),
        ({"demand": DEMAND + "Ayr,Feb,1\n"}, "row 6: 'Ayr' is also in row 3"),
        ({"demand": DEMAND + "Ayr,February,1\n"}, "February is another spelling"),
        ({"supply": "name,week,supply\nOban,1,9\nOban,2,9\n"}, "demand is for Jan and Feb, and the supply for 1 and 2"),
        (
            {"supply": "name,month,supply,initial stock\nOban,Jan,9,1\nOban,Feb,9,2\nCork,Jan,9,\n"},
            "1 for Jan and 2 for Feb",
        ),
        ({"lanes": timed_lanes("lead time").replace("Feb", "Febr.x")}, "row 5: 'Febr.x' is not a period"),
        ({"demand": "name,Jan,Feb\nAyr,4,n/a\nWick,6,9\n"}, "row 2, column Feb: .*n/a"),
        ({"demand": "name,Jan,Feb,Mrz\nAyr,4,5,1\nWick,6,9,1\n"}, "'Mrz' may be a period too"),
        ({"demand": DEMAND + "Ayr,Total,19\nWick,Total,15\n"}, "'Total' seem to be sums"),
        ({"demand": "name,W1,W2\nAyr,4,15\nWick,6,9\n"}, "column headed product or period"),
    ],
)
def test_faults_in_tables(files, given, message):
    with pytest.raises(InputError, match=message):
        files(**given)


def test_a_figure_that_lapses_gets_a_note(files):
    problem = files(supply="name,month,supply,holding cost\nOban,Jan,10,1\nOban,Feb,10,\nCork,,12,\n")
    assert "Oban has no holding cost in Feb" in said(problem)


@pytest.mark.parametrize(
    ("supply", "message"),
    [
        ("name,annual capacity,holding cost\nOban,10,1\nCork,12,\n", "'annual capacity' is for a year.*for one month"),
        ("name,supply,holding cost (per week)\nOban,10,1\nCork,12,\n", "is for a week, and must be for one month"),
        ("name,supply,holding cost (%)\nOban,10,1\nCork,12,\n", "is a share, and not money"),
        ("name,supply,fixed cost (per year)\nOban,10,1\nCork,12,1\n", "is for a year, and must be for all 2 months"),
    ],
)
def test_a_figure_for_another_length_of_time_is_refused(files, supply, message):
    with pytest.raises(InputError, match=message):
        files(supply=supply)


@pytest.mark.parametrize(
    ("heading", "times"), [("fixed cost (EUR/month)", 2), ("fixed cost (per period)", 2), ("fixed cost (rent)", 1)]
)
def test_a_rent_is_paid_in_every_period(files, heading, times):
    problem = files(supply=f"name,supply,holding cost,{heading}\nOban,10,1,7\nCork,12,,3\n")
    assert solve(problem).cost == pytest.approx(COST + 10 * times)
    assert ("paid in all 2 months" if times == 2 else "paid once, for all 2 months") in said(problem)


def test_a_list_of_stores_may_hold_their_opening_costs(book):
    stock = "name,holding cost,fixed cost (per month)\nOban,1,7\n"
    problem = book(Routes=LANES, Supply="name,supply\nOban,10\nCork,12\n", Demand=DEMAND, Stock=stock)
    assert solve(problem).cost == pytest.approx(COST + 14)


def test_a_limit_is_zero_in_a_period_that_it_leaves_out(files):
    """In February Ayr's 10 come straight from Oban at 2, and in January its 4 come by the hub for nothing."""
    lanes, demand = "from,to,cost\nOban,Ayr,2\nOban,Hub,0\nHub,Ayr,0\n", "name,Jan,Feb\nAyr,4,10\n"
    problem = files(lanes, "name,supply\nOban,10\n", demand, hubs="name,month,capacity\nHub,Jan,50\n")
    assert solve(problem).cost == 20
    assert "Hub has no limit in Feb, so it is 0 then" in said(problem)
    routes = [{"from": a, "to": b, "cost": int(c)} for a, b, c in (row.split(",") for row in lanes.split()[1:])]
    given = {"periods": ["Jan", "Feb"], "supply": {"Oban": 10}, "demand": {"Ayr": {"Jan": 4, "Feb": 10}}}
    assert solve(Problem(**given, routes=routes, hubs={"Hub": {"Jan": 50}})).cost == 20


def test_a_backlog_cost_that_leaves_out_a_period_is_refused():
    with pytest.raises(InputError, match=r"Jan is missing\. Give its cost, or null"):
        Problem(**PLAN, backlog_cost={"Ayr": {"Feb": 3}})


DESCRIBED = """
routes: {file: l.csv, columns: {from: from, to: to, cost: cost}}
supply: {file: s.csv, columns: {name: name, supply: supply}}
stock: %s
demand: %s
"""
STOCK = "{file: s.csv, where: {name: Oban}, columns: {name: name, holding_cost: holding cost}}"


@pytest.mark.parametrize(
    ("text", "demand"),
    [
        (DEMAND.replace("month", "When"), "{file: d.csv, columns: {name: name, period: When, demand: demand}}"),
        (DEMAND, "{file: d.csv, period: month, columns: {name: name, demand: demand}}"),
        (DEMANDS[4], '{file: d.csv, cells: "B2:C3", names: "A2:A3", periods: "B1:C1"}'),
        (DEMANDS[4], "d.csv"),
        (
            DEMANDS[4],
            "[{file: d.csv, period: 1, columns: {name: name, demand: Jan}},"
            " {file: d.csv, period: 2, columns: {name: name, demand: Feb}}]",
        ),
    ],
)
def test_descriptions(write, text, demand):
    write("l.csv", LANES), write("s.csv", SUPPLY), write("d.csv", text)
    assert solve(load(write("p.yaml", DESCRIBED % (STOCK, demand)))).cost == COST


def test_described_lead_times_and_backlog(write):
    write("l.csv", "from,to,cost,Days\nOban,Ayr,2,30\nOban,Wick,5,0\nCork,Ayr,6,0\nCork,Wick,3,0\n")
    write("s.csv", SUPPLY), write("d.csv", DEMAND), write("late.csv", "Shop,Fine\nAyr,1\n")
    text = DESCRIBED % (STOCK, "d.csv") + "backlog_cost: {file: late.csv, columns: {name: Shop, backlog_cost: Fine}}"
    problem = load(write("p.yaml", text.replace("cost: cost", 'cost: cost, lead_time: "[Days] / 30"')))
    routes = [PLAN["routes"][0] | {"lead_time": 1}, *PLAN["routes"][1:]]
    assert solve(problem).cost == optimum(routes=routes, backlog_cost={"Ayr": 1})
    assert "no part" not in said(problem)
    with pytest.raises(InputError, match="it is 30, so nothing could arrive"):
        load(write("p.yaml", text.replace("cost: cost", "cost: cost, lead_time: Days")))


@pytest.mark.parametrize("columns", [", columns: {name: Shop, demand: Tonnes}", ""])
def test_years_are_cases_of_the_months(write, columns):
    years = [(2024, "Jan", 3, 6), (2024, "Feb", 14, 9), (2025, "Jan", 5, 6), (2025, "Feb", 16, 9)]
    lines = [f"{y},{m},Ayr,{a}\n{y},{m},Wick,{w}\n" if columns else f"{y},{m},{a},{w}\n" for y, m, a, w in years]
    header = "Year,Month,Shop,Tonnes\n" if columns else "Year,Month,Ayr,Wick\n"
    write("l.csv", LANES), write("s.csv", SUPPLY), write("d.csv", header + "".join(lines))
    problem = load(
        path := write("p.yaml", DESCRIBED % (STOCK, f"{{file: d.csv, history: Year, period: Month{columns}}}"))
    )
    assert solve(problem).cost == pytest.approx(COST)
    assert [run.demand for run in simulate(problem).runs] == [32, 36]
    write("d.csv", header + "".join(lines[:3]))
    with pytest.raises(InputError, match="the case 2025 has no row for the period Feb"):
        load(path)


@pytest.mark.parametrize("demand", [*DEMANDS[:5], DEMANDS[6], DEMANDS[8]])
def test_a_draft_names_the_periods(run, write, demand):
    write("l.csv", LANES), write("s.csv", SUPPLY), write("d.csv", demand)
    text = run("convert", "l.csv", "--supply", "s.csv", "--demand", "d.csv", "--draft").out
    assert text.startswith("# A draft") and "period" in text
    assert solve(load(write("p.yaml", text))).cost == COST


@pytest.mark.parametrize("seed", range(40))
def test_conversions_and_saved_plans_keep_the_optimum(run, write, seed):
    given = period_oracle.random_plan(np.random.default_rng(seed))
    wanted, path = period_oracle.optimum(given), write("given.json", json.dumps(given))
    for format in ("yaml", "json", "xlsx"):
        assert (converted := run("convert", path, "-o", f"copy.{format}")).code == 0, converted.err
        if wanted is None or wanted == np.inf:
            with pytest.raises((InfeasibleError, InputError)):
                solve(load(f"copy.{format}"))
        else:
            assert solve(load(f"copy.{format}")).cost == pytest.approx(wanted, abs=1e-4)
    for format in ("csv", "json", "xlsx") if wanted not in (None, np.inf) else ():
        run("solve", path, "-o", f"plan.{format}")
        assert (verdict := run("verify", path, "--plan", f"plan.{format}", "--format", "json")).code == 0, verdict.prose
        assert verdict.json["cost"] == pytest.approx(wanted, abs=1e-4)


def test_what_is_the_same_in_each_period_is_written_once(run, write):
    written = run("convert", write("p.json", json.dumps(PLAN)), "--format", "json").json
    assert {key: written[key] for key in PLAN} == PLAN


SHIPPED = "from,to,month,amount\nOban,Ayr,January,4\nOban,Ayr,Feb,15\nCork,Wick,Jan,6\nCork,Wick,Feb,9\n"


def test_plans_name_their_periods(run, write):
    problem, plan = load(path := write("p.json", json.dumps(PLAN))), write("plan.csv", SHIPPED)
    listed = [dict(zip(("from", "to", "period", "amount"), row, strict=True)) for row in rows(SHIPPED)[1:]]
    for one in (listed, solve(problem)):
        assert (verdict := verify(problem, one)).feasible and verdict.cost == COST
    today = run("whatif", path, "--plan", plan, "--format", "json").json["today"]
    assert (today["cases"], today["cost"]) == (1, COST)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("from,to,amount\nOban,Ayr,19\n", "row 2: it names no period, and the problem has Jan and Feb"),
        (",Ayr,Wick\nOban,19,0\nCork,0,15\n", "it names no period"),
        (SHIPPED.replace("Feb,9", "Fab,9"), "row 5: 'Fab' is not a period"),
        (SHIPPED + "Cork,Wick,Feb,1\n", "also at"),
    ],
)
def test_faults_in_plans(run, write, plan, message):
    assert message in run("verify", write("p.json", json.dumps(PLAN)), "--plan", write("plan.csv", plan)).prose
