"""Answers that were once wrong or misleading. The right ones are worked by hand, or by scipy where that is said."""

import json
import time

import numpy as np
import pytest

from fuzzytp import FuzzyTPError, InfeasibleError, InputError, Problem, load, solve, verify
from fuzzytp.transport.program.builder import Program
from tests.support import network_oracle
from tests.support.samples import GRAIN, TABLE, route


@pytest.fixture
def report(run, write):
    return lambda given, *flags: run("solve", write("p.json", json.dumps(given)).name, *flags).prose


SELLING = {"sense": "max", "demand": {"Wick": "(10,20,30)", "Ayr": "(2,3,4)"}, "shortage_cost": 1}


@pytest.mark.parametrize(
    ("given", "profit"),
    [
        ({"supply": {"Oban": 900}, "routes": [route("Oban", "Wick", 2, minimum=35), route("Oban", "Ayr", 7)]}, 70 + 28),
        (
            {"supply": {"Oban": ">=44", "Tain": 900}, "routes": [route("Oban", "Wick", 2), route("Tain", "Ayr", 7)]},
            88 + 28,
        ),
        # The 10 that must go beyond the greatest demands go where they earn most.
        ({"supply": {"Oban": ">=44"}, "routes": [route("Oban", "Wick", 2), route("Oban", "Ayr", 7)]}, 60 + 14 * 7),
        (
            {"supply": {"Oban": 900}, "routes": [route("Oban", "Wick", 2), route("Oban", "Ayr", 7)]}
            | {"constraints": [{"flow": {"to": "Wick"}, "at_least": 35}], "whole_units": True},
            70 + 28,
        ),
    ],
)
def test_hedging_goes_beyond_the_greatest_demand_only_as_far_as_it_is_forced(given, profit):
    solution = solve(Problem(**SELLING | given), model="hedged")
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(profit))


@pytest.mark.parametrize("seed", range(3))
def test_objectives_with_optional_demand_are_proven_and_a_limit_out_of_reach_is_no_plan(seed):
    random, limited = np.random.default_rng(seed), 0
    for _ in range(12):
        features = [name for name in ("max", "mode totals", "fixed", "whole", "constraints") if random.random() < 0.5]
        given = network_oracle.random_network(random, ["optional", *features]) | {"objectives": ["co2"]}
        given["routes"] = [one | {"co2": int(random.integers(1, 12))} for one in given["routes"]]
        if network_oracle.optimum(given) is None:
            continue
        solution = solve(Problem(**given))
        assert solution.status == "optimal", given
        with pytest.raises(InfeasibleError, match="the least that any plan has"):
            limited += 1
            solve(solution.problem, limit={"co2": solution.objectives[1].best - 1})
    assert limited


@pytest.mark.parametrize("key", ["fixed_cost", "opening_cost"])
@pytest.mark.parametrize("scale", [1, 1e9])
def test_charges_far_above_the_rates_are_weighed_in_full(key, scale):
    charges = scale * np.array([2e8, 7e4, 6e7])
    given = {key: charges[:, None] if key == "fixed_cost" else charges}
    solution = solve(Problem([[0.005], [0.03], [0.02]], [150, 80, 80], [100], **given))
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(60_070_000 * scale + 2.2, rel=1e-12))


def test_a_dear_route_that_a_constraint_forces_is_proven():
    limit = {"flow": {"from": "S1"}, "each": "from", "at_most": 9}
    solution = solve(Problem([[1e-3, 1e-3], [1e13, 2e13]], [20, 20], [5, 5], constraints=[limit]))
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(1e13))


def test_a_conflict_keeps_products_apart():
    given = {"supply": {"Oban": {"oats": "<=30", "rye": 3}}, "demand": {"Ayr": {"oats": 9, "rye": 25}}}
    with pytest.raises(InfeasibleError, match=r"^Ayr \(rye\) needs 25, but Oban \(rye\) has 3, which is 22 less"):
        solve(Problem(**given, routes=[route("Oban", "Ayr", 5, capacity=80)]))


@pytest.mark.parametrize("charge", [3e7, 3e12])
@pytest.mark.parametrize("more", [{}, {"objectives": {"co2": [[1], [1]]}}])
def test_a_large_charge_hides_no_cheaper_plan(charge, more):
    problem = Problem([[1], [3]], [20, 20], [8], opening_cost=charge, **more)
    assert verify(problem, [[8], [0]]).optimal and not verify(problem, [[0], [8]]).optimal


@pytest.mark.parametrize(("supply", "nearest"), [("(33,40,45)", 0.7), ("(23,32,40)", 0.7), ("(21.95,32.1,40)", 0.7)])
def test_advice_on_a_confidence_is_true(supply, nearest):
    problem = Problem([[5]], [supply], ["(10,20,40)"], minimum=28)
    with pytest.raises(InfeasibleError, match=f"Use --confidence {nearest}, the nearest that has a plan") as raised:
        solve(problem, confidence=0.6)
    assert "optional" not in str(raised.value) and solve(problem, confidence=nearest).cost == 140


def test_a_narrow_window_of_confidences_is_found():
    with pytest.raises(InfeasibleError) as raised:  # the demand is 28.4 at 0.71, and the supply at 0.712
        solve(Problem([[5]], ["(22.72,32.72,40)"], ["(10,20,40)"], minimum=28.4), confidence=0.6)
    assert raised.value.highest_confidence == pytest.approx(0.712)


def test_goods_that_circle_are_named_under_the_headline(report):
    loop = [route("Perth", "Troon", 1, mode="rail"), route("Troon", "Perth", 2, mode="rail")]
    given = {"supply": {"Oban": 9}, "demand": {"Ayr": 9}, "routes": [route("Oban", "Ayr", 4), *loop]}
    text = report(given | {"hubs": ["Perth", "Troon"], "modes": {"rail": ">=40"}})
    assert text.index("20 units that nobody supplied go round in a circle") < text.index("Optimal plan")
    assert "circle" not in report(given | {"hubs": ["Perth", "Troon"]})


def test_a_bound_that_is_assumed_for_a_share_is_stated(report):
    loop = [route("Perth", "Troon", 1, mode="rail"), route("Troon", "Perth", 2), route("Oban", "Perth", 1)]
    given = {"supply": {"Oban": 9}, "demand": {"Ayr": 9}, "routes": [route("Oban", "Ayr", 4), *loop]}
    given |= {
        "opening_cost": {"Perth": 5},
        "constraints": [{"flow": {"mode": "rail"}, "share_of": {}, "at_least": "20%"}],
    }
    text = report(given)
    assert "Optimal cost 50 (proven)" in text and "100 times all the goods" in text


def test_a_capacity_repeated_for_each_product_is_noted_with_its_remedy():
    routes = [
        route(mill, "Ayr", cost, product=name, capacity=18)
        for mill, cost in (("Oban", 2), ("Tain", 5))
        for name in GRAIN["products"]
    ]
    assert (
        "{flow: {}, each: [from, to], at_most: 18}"
        in dict(solve(Problem(**GRAIN, routes=routes)).notes)["capacity-per-product"]
    )
    shared = solve(Problem(**GRAIN, routes=routes, constraints=[{"flow": {}, "each": ["from", "to"], "at_most": 18}]))
    assert shared.cost == 18 * 2 + 5 * 5 and "capacity-per-product" not in dict(shared.notes)


def test_a_depot_that_is_not_listed_is_named_under_the_headline(report):
    text = report(
        {"supply": {"Oban": 9}, "demand": {"Ayr": 9}, "routes": [route("Oban", "Perth", 1), route("Perth", "Ayr", 1)]}
    )
    assert text.index("Perth was taken for a hub") < text.index("has no limit") < text.index("Optimal plan")


@pytest.mark.parametrize(
    ("given", "said", "unsaid"),
    [
        (TABLE | {"demand": ["<=40", 15]}, "Not taken", "Unmet"),
        (TABLE | {"demand": ["<=40", 15], "sense": "max"}, "written <=, 25 is not taken", "supply."),
        (GRAIN | {"demand": {"Ayr": {"oats": 5, "rye": 25}}, "costs": [[1], [2]]}, "Add supply of rye", "route"),
        (TABLE | {"optional_demand": True, "shortage_cost": 3.5}, "A higher one serves more.", "Add supply"),
        (
            TABLE | {"optional_demand": True, "shortage_cost": 99, "capacity": [[9, 0], [3, 15]]},
            "open or widen",
            "higher",
        ),
        (TABLE | {"optional_demand": True, "shortage_cost": 99, "demand": [30, 15]}, "Add supply.", "higher"),
    ],
)
def test_advice_on_a_shortage_fits_its_cause(report, given, said, unsaid):
    assert said in (text := report(given)) and unsaid not in text


def test_braces_are_an_assumption(write):
    for rows in (1, 80):
        path = write("p.csv", ",X,Supply\n" + "".join(f'S{k},"{{3,4,9}}",1\n' for k in range(rows)) + "Demand,1,\n")
        assert "a choice among those values" in dict(load(path).notes)["braces-as-points"]
        with pytest.raises(InputError, match="--strict"):
            load(path, strict=True)


def test_degrees_may_have_an_exponent(write):
    path = write("p.csv", "Name,Latitude,Longitude,Supply,Demand\nA,5.151E+01,0E+00,1,\nX,5251e-2,.0e1E,,1\n")
    assert solve(load(path, rate=1)).cost == pytest.approx(6371 * np.pi / 180)


def test_too_many_products_on_too_many_routes_are_refused_before_they_are_read():
    with pytest.raises(InputError, match="20,000 products on 90,000 routes make 1,800,000,000 amounts"):
        Problem(np.ones((300, 300)), ["unread"] * 300, [0] * 300, products=list(map(str, range(20_000))))


def test_highs_takes_a_large_coefficient_and_what_it_refuses_is_an_error():
    program = Program()
    column = program.columns(0, np.full(1, 9.0), -1.0)
    program.rows(1, -np.inf, 4e16, (0, column, 2e16))
    assert program.run_linear().values.tolist() == [2]
    with pytest.raises(FuzzyTPError, match="too large for HiGHS"):
        program.rows(1, 1e30, np.inf, (0, column, 1.0))


def test_a_linear_programs_time_limit_starts_afresh_on_each_run(monkeypatch):
    program = Program()
    program.columns(0, np.ones(1))
    program.run()
    spent = program._highs.getRunTime()
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    program.run(5.0)
    assert spent > 0 and program._highs.getOptionValue("time_limit")[1] == 5.0 + spent


def lanes(*rows):
    return [{"from": start, "to": end, "cost": cost} for start, end, cost in rows]


SHARE_OF_A = {"flow": {"from": "A"}, "share_of": {}, "at_most": "0.1%"}


def test_whole_units_may_exceed_a_fractional_floor():
    problem = Problem(
        supply={"A": 100, "B": 100},
        demand={"X": "<=100"},
        routes=lanes(("A", "X", 1), ("B", "X", 1)),
        opening_cost={"A": 1, "B": 50},
        whole_units=True,
        constraints=[{"flow": {}, "at_least": 10.5}],
    )
    assert solve(problem).cost == 11 + 1


@pytest.mark.parametrize("supply", [5000, ">=0"])
def test_a_share_may_force_a_hedged_delivery_far_above_its_demand(supply):
    problem = Problem(
        supply={"A": 5000, "B": supply},
        demand={"X": "(1,2,3)", "Y": "(1,2,3)"},
        routes=lanes(("A", "X", 1), ("B", "Y", 0)),
        shortage_cost=10000,
        constraints=[SHARE_OF_A],
    )
    solution = solve(problem, model="hedged")
    assert solution.cost == pytest.approx(3, abs=1e-3) if supply == 5000 else "flow-capped" in dict(solution.notes)


@pytest.mark.parametrize("supply", [50000, ">=0"])
def test_an_assumed_bound_never_hides_a_plan(supply):
    problem = Problem(
        supply={"A": ">=0", "B": 900, "C": supply},
        demand={"X": 10, "Y": ">=0"},
        routes=lanes(("A", "X", 1), ("B", "Y", 1), ("C", "Y", 2)),
        constraints=[SHARE_OF_A, {"open": ["B", "C"], "at_most": 1}],
    )
    if supply == 50000:
        assert solve(problem).cost == pytest.approx(10 + 2 * 9990)
    else:
        with pytest.raises(FuzzyTPError, match="Give those routes capacities"):
            solve(problem)


def test_unwanted_goods_pay_only_along_one_route():
    problem = Problem(
        supply={"A": 100, "B": 100},
        demand={"X": "(10,20,40)", "Y": "(1,2,3)"},
        routes=lanes(("A", "X", 1), ("A", "Y", 6), ("B", "Y", 9)),
        shortage_cost=100,
        surplus_cost={"B": 1.01},
        constraints=[{"flow": {"to": "Y"}, "share_of": {}, "at_least": "50%"}],
    )
    # A unit to X and one to Y cost 7, so X gets the 93% quantile, 37.2, and is short by 0.098 on average.
    assert solve(problem, model="hedged").cost == pytest.approx(7 * 37.2 + 9.8 + 101)


def test_a_shadow_price_holds_an_idle_site_open():
    problem = Problem(
        supply={"A": 100, "B": 100},
        demand={"X": 50},
        routes=lanes(("A", "X", 5), ("B", "X", 1)),
        opening_cost=10,
        constraints=[{"open": "*", "at_least": 2}, {"flow": {"from": "B"}, "at_most": 0}],
    )
    assert solve(problem).constraints[1].shadow_price == 1 - 5


def test_a_forced_delivery_of_decimal_amounts_keeps_its_proof():
    routes = [route | {"fixed_cost": 10} for route in lanes(("A", "X", 1), ("A", "Y", 2))]
    problem = Problem(
        supply={"A": "=37.4"}, demand={"X": 2.2, "Y": 5.5}, routes=routes, shortage_cost=9, surplus_cost=4
    )
    solution = solve(problem, model="hedged")
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(20 + 2 * 5.5 + 37.4 - 5.5))
