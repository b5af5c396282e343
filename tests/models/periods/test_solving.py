"""Plans over several periods, against hand calculations and a separate scipy program."""

import json

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, solve, to_dict
from fuzzytp.transport import network_solver
from tests.support import period_oracle
from tests.support.samples import PEAK, route

#: Winston's Sailco: boats at 400 in regular time or 450 in overtime, held at 20 a quarter.
SAILCO = {
    "periods": ["Q1", "Q2", "Q3", "Q4"],
    "supply": {"Regular": 40, "Overtime": 1000},
    "demand": {"Yard": {"Q1": 40, "Q2": 60, "Q3": 75, "Q4": 25}},
    "stock": {"Yard": {"holding_cost": 20, "initial": 10}},
    "routes": [route("Regular", "Yard", 400), route("Overtime", "Yard", 450)],
}


def test_sailco_is_a_pure_flow_with_its_printed_optimum():
    solution = solve(Problem(**SAILCO))
    assert (solution.cost, solution.optimizer, solution.proof) == (78450, "network-simplex", "potentials")
    assert solution.cost_parts == {"freight": 78250, "holding": 200}
    assert [(one.made, one.stock, one.cost) for one in solution.by_period] == [
        (40, 10, 16200),
        (50, 0, 20500),
        (75, 0, 31750),
        (25, 0, 10000),
    ]
    data = to_dict(solution)
    assert data["stock"] == [{"site": "Yard", "product": None, "period": "Q1", "amount": 10}]
    assert [one["period"] for one in data["shipments"] if one["source"] == "Overtime"] == ["Q2", "Q3"]


@pytest.mark.parametrize(
    ("changes", "parts"),
    [
        ({}, {"freight": 330, "holding": 15 + 10}),
        ({"stock": {"Oban": {"holding_cost": 1}}, "site_cost": 3}, {"freight": 330, "site": 495, "holding": 25}),
        # What is held at the end is paid for too.
        (
            {"supply": {"Oban": 100}, "stock": {"Ayr": {"holding_cost": 1, "final": 7}}},
            {"freight": 344, "holding": 7},
        ),
        # Feb's 60 must wait for Mar, or 5 of them must.
        (
            {"supply": {"Oban": {"Jan": 40, "Feb": 55, "Mar": 70}}, "stock": None, "backlog_cost": 3},
            {"freight": 330, "backlog": 15},
        ),
        # Jan is served from the initial stock, and nothing leaves in Mar.
        (
            {"supply": {"Oban": 63}, "lead_time": 1, "stock": {"Ayr": {"holding_cost": 1, "initial": 40}}},
            {"freight": 250, "holding": 2},
        ),
        ({"opening_cost": 100}, {"freight": 330, "opening": 100, "holding": 25}),
        ({"routes": [route("Oban", "Ayr", 2, fixed_cost=10)]}, {"freight": 330, "fixed": 30, "holding": 25}),
        (
            {"routes": [route("Oban", "Ayr", 2), route("Oban", "Ayr", 4, period="Mar")]},
            {"freight": 440, "holding": 25},
        ),
    ],
)
def test_each_cost_falls_where_it_should(changes, parts):
    assert solve(Problem(**PEAK | changes)).cost_parts == parts


def test_stock_pays_no_handling_and_takes_none_of_a_hubs_limit():
    """Perth passes on 10 in Mar, and holds them until then. Closed, it keeps its own 4 without being opened."""
    routes = [route("Oban", "Perth", 1), route("Perth", "Ayr", 1), route("Oban", "Ayr", 50)]
    given = {
        "periods": PEAK["periods"],
        "supply": {"Oban": {"Jan": 10}},
        "demand": {"Ayr": {"Mar": 10}},
        "routes": routes,
    }
    given |= {"hubs": {"Perth": {"Jan": 0, "Feb": 0, "Mar": 10}}, "site_cost": {"Perth": 5}}
    solution = solve(Problem(**given, stock={"Perth": {"holding_cost": 1}}))
    assert solution.cost_parts == {"freight": 20, "site": 50, "holding": 20} and solution.throughput == {"Perth": 10}
    stock = {"Perth": {"holding_cost": 1, "initial": 4}, "Ayr": None}
    solution = solve(Problem(**given, stock=stock, opening_cost={"Perth": 1000}))
    assert (solution.cost, solution.opened) == (500 + 12, ())


def test_a_hub_cannot_pass_on_what_it_only_owes():
    """Perth may serve its own demand late, but Ayr's 5 in Jan cannot come out of that."""
    given = {
        "periods": ["Jan", "Feb"],
        "supply": {"Oban": {"Feb": 20}},
        "hubs": ["Perth"],
        "backlog_cost": {"Perth": 1},
    }
    given["routes"] = [route("Oban", "Perth", 1), route("Perth", "Ayr", 1)]
    assert solve(Problem(**given, demand={"Perth": {"Jan": 8}, "Ayr": {"Feb": 5}})).cost == 13 + 5 + 8
    with pytest.raises(InfeasibleError):
        solve(Problem(**given, demand={"Perth": {"Jan": 8}, "Ayr": {"Jan": 5}}))


def test_a_single_source_holds_for_the_whole_horizon():
    routes = [route("Oban", "Ayr", 1), route("Perth", "Ayr", 3)]
    given = PEAK | {"supply": {"Oban": 50, "Perth": 70}, "routes": routes, "single_source": True}
    assert {one.source for one in solve(Problem(**given)).shipments} == {"Perth"}


def test_confidence_takes_the_safe_side_of_amounts_and_lead_times():
    given = PEAK | {"supply": {"Oban": 500}, "lead_time": "(0,0,1)"}
    given["stock"] = {"Ayr": {"holding_cost": 1, "initial": "(40,50,60)", "final": "(0,5,10)"}}
    assert [one.made for one in solve(Problem(**given), confidence=0.5).by_period] == [0, 50, 70]
    safe = solve(Problem(**given), confidence=1)
    assert [one.made for one in safe.by_period] == [60, 75, 0] and safe.credibility == 1
    assert "from 0.25 to 1" in dict(solve(Problem(**given)).notes)["lead-times-rounded"]


def agrees(given):
    given, best = json.loads(json.dumps(given)), period_oracle.optimum(given)
    if best in (None, np.inf):
        with pytest.raises(InputError if best else InfeasibleError):
            solve(Problem(**given))
        return
    solution = solve(Problem(**given))
    assert solution.status == "optimal" and solution.cost == pytest.approx(best, abs=1e-3, rel=1e-6), given
    by_period = sum(one.cost for one in solution.by_period) + solution.cost_parts.get("opening", 0)
    assert by_period == pytest.approx(solution.cost)


@pytest.mark.parametrize("seed", range(60))
def test_random_mixtures_agree_with_scipy(seed):
    agrees(period_oracle.random_plan(np.random.default_rng(seed)))


@pytest.mark.parametrize("seed", range(15))
def test_the_search_over_sites_agrees_with_scipy(seed, monkeypatch):
    monkeypatch.setattr(network_solver, "_MANY_CHOICES", 1)
    monkeypatch.setattr("fuzzytp.transport.location.solver._ALONE_SECONDS", 0)
    random = np.random.default_rng(seed)
    some = random.choice(["products", "hub limits", "optional", "backlog", "lead times", "stocked hubs"], 3)
    agrees(period_oracle.random_plan(random, ["opening", "hubs", "stock limits", *some]))
