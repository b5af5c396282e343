"""Bad and doubtful input for the keys of periods."""

import datetime

import pandas as pd
import pytest

from fuzzytp import InputError, Problem, limits, load, solve, verify

BASE = {
    "periods": "[Jan, Feb]",
    "supply": "{Oban: 10}",
    "demand": "{Ayr: {Jan: 4, Feb: 15}}",
    "routes": "[{from: Oban, to: Ayr, cost: 2}]",
    "stock": "{Oban: {holding_cost: 1}}",
}
#: By hand: 19 at 2, and 5 kept for one period at 1.
COST = 43
ROUTES, STOCK = [{"from": "Oban", "to": "Ayr", "cost": 2}], {"Oban": {"holding_cost": 1}}


@pytest.fixture
def changed(write):
    def read(**keys):
        return load(write("p.yaml", "".join(f"{key}: {text}\n" for key, text in (BASE | keys).items() if text)))

    return read


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"demand": "{Ayr: {Jan: 4, Fev: 15}}"}, "line 3, demand of Ayr: 'Fev' is not a period"),
        ({"routes": "[{from: Oban, to: Ayr, cost: 2, period: Mar}]"}, "route 1: 'Mar' is not a period"),
        ({"periods": "[Feb, Jan]"}, "line 1, periods: Feb stands before Jan"),
        ({"periods": "[Jan, Feb, Jan]"}, "'Jan' is also period 1"),
        ({"periods": "12"}, "12 does not fit here. List their names"),
        ({"periods": "[]"}, "the list is empty"),
        ({"periods": "", "stock": ""}, "Jan and Feb look like periods"),
        ({"periods": ""}, "stock: it needs periods"),
        ({"lead_time": "2"}, "it is 2, so nothing could arrive by the last period, Feb"),
        ({"lead_time": "-1"}, "lead_time"),
        ({"lead_time": "soon"}, "lead_time: soon is not a number"),
        ({"stock": "{Oban: {capacity: 3, initial: 4}}"}, "its initial stock is 4, and its capacity is 3"),
        ({"stock": "{Oban: {capacity: 3, final: 4}}"}, "its final stock is 4, and its capacity is 3"),
        ({"stock": "{Obann: {holding_cost: 1}}"}, "'Obann' is not a site. Did you mean Oban"),
        ({"stock": "{Oban: {holding: 1}}"}, "Did you mean holding_cost"),
        ({"stock": "{Oban: 5}"}, "stock of Oban: 5 does not fit here. Write it like"),
        ({"stock": "{Oban: {initial: {Jan: 1}}}"}, "initial stock of Oban"),
        ({"backlog_cost": "{Oban: 1}"}, "'Oban' is not a destination"),
    ],
)
def test_faults_name_the_place_and_the_value(changed, keys, message):
    with pytest.raises(InputError, match=message):
        solve(changed(**keys))


def test_too_many_routes_by_periods_are_refused_at_once(changed, monkeypatch):
    monkeypatch.setattr(limits, "PERIOD_LEGS", 1)
    with pytest.raises(InputError, match=r"2 periods on 1 route make 2 amounts, and the limit is 1\. Use longer"):
        changed()


@pytest.mark.parametrize(
    ("periods", "demand"),
    [
        ("[2025-01-01, 2025-02-01]", "{Ayr: {2025-01-01: 4, 2025-02-01: 15}}"),
        ("[2025-01, 2025-02]", "{Ayr: {2025-01-01: 4, 2025-02-01: 15}}"),
        ("[Dec, Jan]", "{Ayr: {Jan: 15, Dec: 4}}"),
        ("[Jan, Feb]", "{Ayr: {January: 4, feb: 15}}"),
        ("[1, 2]", "{Ayr: {1: 4, 2: 15}}"),
    ],
)
def test_periods_may_be_dates_months_or_numbers(changed, periods, demand):
    assert solve(changed(periods=periods, demand=demand)).cost == COST


def test_a_list_is_one_fuzzy_number_and_gets_a_note(changed):
    assert "For a figure in each, write {Jan: 4, Feb: 15" in changed(demand="{Ayr: [4, 15]}").notes[0].message


def test_numbered_products_come_before_numbered_periods(changed):
    amounts = {"supply": "{Oban: {1: 10, 2: 0}}", "demand": "{Ayr: {1: {1: 4, 2: 15}, 2: 0}}"}
    assert solve(changed(periods="[1, 2]", products="[1, 2]", **amounts)).cost == COST


@pytest.mark.parametrize(
    "periods",
    [["Jan", "Feb"], [1, 2], [datetime.date(2025, k, 1) for k in (1, 2)], pd.date_range("2025", periods=2, freq="MS")],
)
def test_frames_and_series_by_period(periods):
    wide = pd.DataFrame([[4, 15]], index=["Ayr"], columns=periods)
    long = pd.DataFrame({"site": "Ayr", "month": periods, "demand": [4, 15]})
    for demand in (wide, wide.stack(), long):
        problem = Problem(routes=ROUTES, supply={"Oban": 10}, demand=demand, periods=periods, stock=STOCK)
        assert solve(problem).cost == COST
    plan = pd.DataFrame({"from": "Oban", "to": "Ayr", "period": periods, "amount": [4, 15]})
    assert verify(problem, plan).cost == COST


@pytest.mark.parametrize(
    ("columns", "periods", "message"),
    [(["Jan", "Fbe"], ["Jan", "Feb"], "'Fbe' is not a period"), (["Jan", "Feb"], None, "look like periods")],
)
def test_a_frame_of_months_is_never_a_fuzzy_number(columns, periods, message):
    demand = pd.DataFrame([[4, 15]], index=["Ayr"], columns=columns)
    with pytest.raises(InputError, match=message):
        Problem(routes=ROUTES, supply={"Oban": 20}, demand=demand, periods=periods)


def test_a_frame_of_lanes_in_days_is_not_taken_for_periods():
    routes = pd.DataFrame([ROUTES[0] | {"Lead time (days)": 1}])
    with pytest.raises(InputError, match="is not in periods"):
        Problem(routes=routes, supply={"Oban": 20}, demand={"Ayr": 1}, periods=["Jan", "Feb"])
