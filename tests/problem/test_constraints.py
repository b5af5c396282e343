"""Selectors and constraints. Unless a test says otherwise, its figures are worked by hand from MILLS."""

import json
import pickle
import sys

import numpy as np
import pandas as pd
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, load, solve, to_dict, tradeoff, verify
from fuzzytp.models.crisp.ranked import rank_problem
from tests.support import network_oracle
from tests.support.helpers import xlsx
from tests.support.samples import GRAIN, TABLE, route

# Left alone, Oban sends all by road: 30·4 + 20·5 = 220.
MILLS = {
    "supply": {"Oban": 60, "Tain": 40},
    "demand": {"Ayr": 30, "Wick": 20},
    "fields": ["km", "zone"],
    "routes": [
        route("Oban", "Ayr", 4, mode="road", km=100, zone="south"),
        route("Oban", "Ayr", 6, mode="rail", km=120, zone="south"),
        route("Oban", "Wick", 5, mode="road", km=400, zone="north"),
        route("Tain", "Wick", 8, mode="rail", km=90, zone="north"),
        route("Tain", "Ayr", 9, mode="road", km=350, zone="south"),
    ],
}
RAIL = {"flow": {"mode": "rail"}}


def mills(*constraints, **more):
    return Problem(**MILLS | more, constraints=list(constraints))


@pytest.mark.parametrize(
    ("constraint", "cost", "value", "shadow_price"),
    [
        (RAIL | {"at_least": 10}, 240, 10, 2),
        (RAIL | {"at_least": "(30,35,48)"}, 220 + 60 + 7 * 3, 37, 3),
        (RAIL | {"at_most": 10}, 220, 0, 0),
        ({"flow": {"from": "O*"}, "exactly": 45}, 235, 45, -3),
        ({"flow": {"zone": "north", "site": ["Oban"]}, "at_least": 2, "at_most": 12}, 244, 12, -3),
        ({"flow": {}, "weight": "km", "at_most": 11000 - 310 * 5}, 235, 9450, -3 / 310),
        ({"flow": {"km": "100..120"}, "weight": 2, "at_most": 50}, 245, 50, -2.5),
        (RAIL | {"share_of": {}, "at_least": "30%"}, 250, 0.3, 100),
        (RAIL | {"share_of": {}, "at_least": 0.3}, 250, 0.3, 100),
        ({"close": {"km": ">300"}}, 280, 0, None),
        ({"open": "*", "at_least": 2}, 220, 2, None),
    ],
)
def test_a_constraint_has_its_value_its_price_and_its_cost(constraint, cost, value, shadow_price):
    solution = solve(pickle.loads(pickle.dumps(mills(constraint))))
    [row] = to_dict(solution)["constraints"]
    assert (solution.status, solution.cost, row["cost"]) == ("optimal", pytest.approx(cost), pytest.approx(cost - 220))
    assert (row["name"], row["value"], row["shadow_price"]) == pytest.approx(("constraint 1", value, shadow_price))


def test_each_gives_a_row_for_each_group():
    solution = solve(mills(RAIL | {"name": "Green", "share_of": {}, "each": "to", "at_least": "50%"}))
    assert solution.cost == 220 + 15 * 2 + 10 * 3
    assert [row[:5] for row in solution.constraints] == [
        ("Green (Ayr)", 0.5, 0.5, None, 60),
        ("Green (Wick)", 0.5, 0.5, None, 60),
    ]


def test_products_are_weighed_and_closed_apart():
    grain = GRAIN | {"routes": [route("Oban", "Ayr", 2), route("Tain", "Ayr", 5)]}
    bulk = {"flow": {"from": "Oban"}, "weight": {"oats": 1, "rye": 2.5}, "each": ["from", "to"], "at_most": 25}
    assert solve(Problem(**grain, constraints=[bulk])).cost == (15 + 4) * 2 + 4 * 5
    no_rye = solve(Problem(**grain, constraints=[{"close": {"from": "Oban", "product": "rye"}}]))
    assert (no_rye.cost, no_rye.proof) == (15 * 2 + 8 * 5, "potentials")


def test_an_open_site_pays_when_idle_and_the_cheapest_is_taken():
    sites = {"costs": [[1], [50], [60]], "supply": [9, 9, 9], "demand": [5], "opening_cost": [10, 7, 3]}
    problem = Problem(**sites, constraints=[{"open": "S*", "exactly": 2}])
    solution = solve(problem)
    assert (solution.cost, solution.opened, solution.cost_parts["opening"]) == (18, ("S1", "S3"), 13)
    assert "S3 (idle)" in solution._repr_html_() and verify(problem, [[5], [0], [0]]).optimal
    assert [one.code for one in verify(problem, [[2], [2], [1]]).violations] == ["over-constraint"]


def test_a_limit_is_taken_at_the_confidence_and_has_its_risk():
    problem = mills(RAIL | {"name": "Contract", "at_least": "(5,10,20)"})
    assert solve(problem, confidence=0.9).cost == 220 + 2 * 18
    assert solve(problem).weakest == (0.5625, "limit of the constraint 'Contract'", 11.25)
    assert [point.cost for point in tradeoff(problem, levels=[0.5, 1]).points] == [240, 260]


def test_a_comparison_goes_by_the_ranking_in_use():
    problem = Problem([["(1,2,9)"], [7]], [5, 5], [5], constraints=[{"close": {"cost": "3.8..4.5"}}], rank="centroid")
    assert solve(problem).cost == 35
    with pytest.raises(InputError, match="picks no open route"):
        solve(problem, rank="yager")


def test_distance_comes_with_locations():
    points = {name: {"x": x, "y": 0} for name, x in {"A": 0, "B": 4, "X": 3, "Y": 9}.items()}
    sites = {"supply": {"A": 5, "B": 5}, "demand": {"X": 5, "Y": 3}, "locations": points}
    limit = [{"close": {"distance": "<2"}}]
    assert solve(Problem(**sites, rate=2, constraints=limit)).cost == 2 * (5 * 3 + 3 * 5)
    assert solve(Problem(**sites, costs=[[9, 9], [1, 1]], constraints=limit)).cost == 5 * 9 + 3


def test_tables_positions_and_frames_take_further_fields():
    far, km = [{"close": {"km": ">8"}}], [[9, 1], [1, 1]]
    frame = pd.DataFrame(
        {"from": ["S1", "S1", "S2", "S2"], "to": ["D1", "D2"] * 2, "cost": [4, 6, 5, 3], "KM": np.ravel(km)}
    )
    ends, amounts = (np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])), {"supply": [10, 20], "demand": [15, 15]}
    for given in (
        TABLE | {"fields": {"km": km}},
        amounts | {"routes": ends, "costs": [4, 6, 5, 3], "fields": {"km": np.ravel(km)}},
        amounts | {"routes": frame},
    ):
        assert solve(Problem(**given, constraints=far)).cost == 60 + 75 + 15


def test_a_route_without_the_compared_field_is_named_under_the_headline(run, write):
    text = "supply: {A: 9, B: 9}\ndemand: {X: 5}\nconstraints: [{close: {km: >300}}]\nroutes:\n"
    text += "- {from: A, to: X, cost: 1, km: 400}\n- {from: B, to: X, cost: 2}\n"
    report = run("solve", write("p.yaml", text)).prose
    assert "10 (proven)" in report and report.index("such as B to X, had no km") < report.index("Optimal plan")


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ({"flow": {"from": "Obam"}, "at_most": 1}, "'Obam' is not a source or hub. Did you mean Oban?"),
        ({"close": {"to": ["Ayr", "Z*"]}}, r"'Z\*' fits no destination or hub. Choose from Ayr and Wick"),
        ({"close": {"mode": "Rail"}}, "'Rail' is not a mode. Did you mean rail?"),
        ({"close": {"product": "rye"}}, "'rye' is not a product. The problem has none"),
        ({"close": {"kms": ">3"}}, "no route has a field 'kms'. Did you mean km?"),
        ({"close": {"km": ">900"}}, r"\{km: >900\} picks no open route"),
        ({"close": {"km": ">far"}}, "compares with no plain number"),
        ({"close": {"cost": "dear"}}, "this field holds numbers"),
        ({"close": {"km": [">1", "<9"]}}, "a range like 100..300"),
        ({"close": "rail"}, "under close, rail does not fit here"),
        ({"close": {}, "at_most": 3}, "at_most does not go with close"),
        (RAIL, "it has no limit"),
        (RAIL | {"atmost": 3}, "unknown key 'atmost'. Did you mean at_most?"),
        ({"flow": {}, "mode": "rail", "at_most": 3}, "put it inside flow or close"),
        (RAIL | {"at_most": "lots"}, "at_most: lots is not a number"),
        (RAIL | {"at_most": -3}, "cannot be below zero"),
        (RAIL | {"at_least": 9, "at_most": 3}, "Are they swapped?"),
        (RAIL | {"at_least": 9, "exactly": 3}, "both exactly and at_least"),
        (RAIL | {"at_least": "30%"}, "Add share_of"),
        (RAIL | {"at_least": 30, "share_of": {}}, "Write it like 30% or 0.3"),
        (RAIL | {"at_most": 3, "each": "site"}, "each cannot group these routes by site"),
        (RAIL | {"at_most": 3, "weight": "mode"}, "the weight mode holds names"),
        (RAIL | {"at_most": 3, "weight": {"rye": 1}}, "'rye' is not a product"),
        ({"open": "Ayr", "at_most": 1}, "'Ayr' is not a source or hub"),
        ({"open": "*", "at_most": 1.5}, "no count of sites"),
        ({"open": "*", "at_least": 3}, "open picks only 2 sites, Oban and Tain"),
        ({"at_most": 3}, "just one of the keys flow, open and close"),
    ],
)
def test_a_bad_constraint_is_refused_with_its_place_and_a_remedy(constraint, message):
    with pytest.raises(InputError, match=rf"^constraint 2.*{message}"):
        mills({"close": {"cost": 9}}, constraint)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([RAIL | {"at_least": 51}], "The constraint 'A' asks for at least 51, but Ayr and Wick take at most 50"),
        ([{"flow": {}, "weight": "km", "at_most": 4000}], "need 50, but the constraint 'A' allows at most 4000"),
        ([{"close": {"to": "Wick"}}], "Wick needs 20, but no open route can carry it. The constraint 'A' closes"),
        (
            [RAIL | {"share_of": {}, "at_least": "9%"}, {"close": {"mode": "rail"}}],
            "'A' asks for at least 9%.*'B' closes",
        ),
        ([{"open": "Oban", "at_most": 0}, RAIL | {"at_most": 45}], "but not under the constraint 'A': the nearest"),
        (
            [{"open": "*", "at_most": 1}, {"open": "Tain", "exactly": 1}],
            "under the constraint 'A' and the constraint 'B'",
        ),
    ],
)
def test_no_plan_names_the_constraints_in_conflict_and_no_other(constraints, message):
    named = [one | {"name": name} for one, name in zip(constraints, "AB", strict=False)]
    with pytest.raises(InfeasibleError, match=message) as raised:
        solve(mills({"name": "Harmless", "flow": {}, "at_most": 999}, *named))
    assert "Harmless" not in str(raised.value)


def test_closing_a_route_with_a_minimum_leaves_no_plan():
    problem = Problem(**TABLE, minimum=[[2, 0], [0, 0]], constraints=[{"close": {"from": "S1", "to": "D1"}}])
    for model in ("ranked", "fully-fuzzy", "satisfaction"):
        with pytest.raises(InfeasibleError, match=r"minimum from S1 to D1 is 2.*Constraint 1 closes"):
            solve(problem, model=model)


def test_verify_words_each_broken_constraint():
    problem = mills(RAIL | {"share_of": {}, "each": "to", "at_least": "10%"}, {"name": "Near", "close": {"km": ">300"}})
    plan = [{"from": "Oban", "to": end, "mode": "road", "amount": amount} for end, amount in MILLS["demand"].items()]
    assert [one.message for one in verify(problem, plan).violations][:2] == [
        "The 20 from Oban to Wick by road is on a route that the constraint 'Near' closes.",
        "The plan has 0% for Ayr, and constraint 1 asks for at least 10%.",
    ]


@pytest.mark.parametrize("scale", [1e-12, 1e18])
def test_weights_of_any_size_hold(scale):
    assert solve(mills(RAIL | {"weight": scale, "at_least": 10 * scale})).cost == pytest.approx(240)


def test_a_share_can_bound_what_would_gain_without_end():
    given = {"supply": [">=0", 10], "demand": [">=0"], "sense": "max"}
    share = {"flow": {"from": "S1"}, "share_of": {}, "at_most": "75%"}
    assert solve(Problem([[2], [1]], **given, constraints=[share])).cost == 30 * 2 + 10
    with pytest.raises(InputError, match="nothing limits"):
        solve(Problem([[2], [1]], **given, constraints=[share | {"at_most": "100%"}]))


def test_a_workbook_holds_constraints_and_their_fields(run, tmp_path):
    lanes = [["From", "To", "Mode", "Rate", "KM", "Zone"], *([*one.values()] for one in MILLS["routes"])]
    lanes[1:] = [[start, end, mode, cost, *rest] for start, end, cost, mode, *rest in lanes[1:]]
    rules = [["Name", "Flow", "Close", "Share of", "At least"], ["Near", None, "km: >300, zone: south"]]
    rules.append(["Green", "mode: rail", None, "all", 0.3])
    sides = {key: [["Name", key], *map(list, MILLS[key].items())] for key in ("supply", "demand")}
    xlsx(path := tmp_path / "book.xlsx", {"Lanes": lanes, **sides, "Constraints": rules})
    assert solve(load(path, strict=True)).cost == 250
    rules[2][1] = "mode: rial"
    xlsx(path, {"Lanes": lanes, **sides, "Constraints": rules})
    assert "Constraints, row 3 (Green): 'rial' is not a mode. Did you mean rail?" in run("solve", path).prose


def test_a_table_in_a_workbook_has_its_field_on_another_sheet(tmp_path):
    costs = [[None, "X", "Y", "Supply"], ["A", 4, 6, 10], ["B", 5, 3, 20], ["Demand", 15, 15]]
    sheets = {
        "Costs": costs,
        "km": [[None, "X", "Y"], ["A", 9, 1], ["B", 1, 1]],
        "Constraints": [["Close"], ["km: >8"]],
    }
    xlsx(path := tmp_path / "book.xlsx", sheets)
    assert solve(load(path)).cost == 150
    xlsx(path, sheets | {"Constraints": [["Close"], ["{from: A, to: X}"]]})
    assert solve(load(path, sheet="Costs")).cost == 150


@pytest.mark.parametrize("format", ["yaml", "json", "xlsx"])
def test_convert_keeps_closed_routes_and_every_key(run, write, format):
    constraints = [
        RAIL
        | {"name": "A: b", "weight": "km", "each": ["zone"], "share_of": {}, "at_least": "(1,2,4)%", "at_most": 0.9},
        {"close": {"km": ">300", "to": ["Ayr", "W*"]}},
        {"open": "*n", "exactly": 2},
    ]
    given = write("given.json", json.dumps(MILLS | {"constraints": constraints}))
    assert run("convert", given, "-o", f"copy.{format}").code == 0
    first, second = (run("convert", path, "--json").json for path in (given, f"copy.{format}"))
    assert first == second and len(first["routes"]) == 5 and first["constraints"][1:] == constraints[1:]


def test_the_report_says_what_binds_and_what_it_costs(run, write):
    constraints = [RAIL | {"name": "Contract", "at_least": 10}, {"flow": {}, "each": "from", "at_most": 55}]
    report = run("solve", write("p.json", json.dumps(MILLS | {"constraints": constraints}))).prose
    assert "Constraints Contract (costs 20) binds; 1 other does not bind" in report
    assert "Contract │ 10 │ >= 10 │ yes │ 20 │ 2 │" in report and "0 of 2" in report


def test_rows_for_many_routes_are_built_without_a_loop_over_them():
    def calls(size):
        count = [0]
        sys.setprofile(lambda *_: count.__setitem__(0, count[0] + 1))
        try:
            limit = {"flow": {"cost": ">0"}, "weight": "cost", "each": ["from", "to"], "at_most": 9}
            network = rank_problem(
                Problem(np.ones((size, size)), [1] * size, [1] * size, constraints=[limit]), None, None, None
            ).network
        finally:
            sys.setprofile(None)
        assert len(network.side) == size * size
        return count[0]

    assert calls(320) - calls(20) < 320 * 100


@pytest.mark.parametrize("seed", range(6))
def test_random_constraints_agree_with_scipy_and_so_do_their_costs(seed):
    random, solved = np.random.default_rng(seed), 0
    for _ in range(15):
        features = [name for name in network_oracle.FEATURES if random.random() < 0.2 and name != "max"]
        given = network_oracle.random_network(random, [*features, "constraints"])
        if (expected := network_oracle.optimum(given)) is None:
            with pytest.raises(InfeasibleError):
                solve(Problem(**given))
            continue
        solution, solved = solve(Problem(**given)), solved + 1
        assert solution.status == "optimal" and solution.cost == pytest.approx(expected, abs=1e-4), given
        assert verify(solution.problem, solution).optimal
        for row in solution.constraints[:1]:
            without = network_oracle.optimum(given | {"constraints": given["constraints"][1:]})
            assert row.cost == pytest.approx(expected - without, abs=1e-3), given
    assert solved > 4


@pytest.mark.parametrize(
    ("constraint", "cost"),
    [
        ({"flow": {}, "each": "from", "share_of": {}, "at_most": "70%"}, 220 + 15 * 3),
        ({"flow": {}, "each": "from", "share_of": {}, "at_least": "30%"}, 220 + 15 * 3),
        ({"flow": {"from": "Oban"}, "each": "from", "share_of": {}, "at_most": "80%"}, 220 + 10 * 3),
        ({"flow": {"to": "Wick"}, "each": "from", "share_of": {"to": "Wick"}, "at_most": "75%"}, 220 + 5 * 3),
    ],
)
def test_groups_share_one_whole_when_only_they_tell_the_part_from_it(constraint, cost):
    assert solve(mills(constraint)).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        ({"flow": {"from": "Tain", "mode": "rail"}, "each": "to", "at_least": 5}, "no route is picked for Ayr"),
        ({"flow": {"from": "Tain"}, "at_least": 0.3}, "0.3, which was read as an amount"),
        ({"close": {"zone": "North"}}, "both north and North"),
    ],
)
def test_a_constraint_that_may_not_mean_what_was_meant_gets_a_warning(constraint, words):
    routes = [*MILLS["routes"], route("Oban", "Wick", 20, mode="sea", km=500, zone="North")]
    assert any(words in note.message for note in solve(mills(constraint, routes=routes)).notes)


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        ({"close": {"km": ">900"}}, "They run from 90 to 400"),
        ({"close": {"km": "300-500"}}, "300..500"),
        ({"close": {"mode": "!=rail"}}, "has no 'not'"),
        ({"flow": {}, "at_most": 12, "000": None}, "Write 12,000 as 12000"),
    ],
)
def test_common_slips_get_their_own_remedy(constraint, words):
    with pytest.raises(InputError, match=words):
        mills(constraint)


def test_a_fuzzy_exact_limit_takes_no_confidence():
    with pytest.raises(InputError, match="at_least or at_most"):
        solve(mills({"flow": {"from": "Tain"}, "exactly": "(10,15,20)"}), confidence=1)


@pytest.mark.parametrize(("tab", "sheet"), [("Rules", None), ("Contraints", None), ("Constraints", "Costs")])
def test_a_sheet_of_constraints_is_known_by_a_near_name_and_brings_its_tables(tmp_path, tab, sheet):
    costs = [["", "Ayr", "Wick", "Supply"], ["Oban", 4, 5, 60], ["Tain", 7, 8, 40], ["Demand", 30, 20]]
    km = [["", "Ayr", "Wick"], ["Oban", 100, 400], ["Tain", 200, 90]]
    rules = [["Name", "Close", "Comment"], ["Near", "km: >300", "since May"]]
    xlsx(path := tmp_path / "w.xlsx", {"Costs": costs, "km": km, tab: rules})
    assert solve(load(path, sheet=sheet)).cost == 30 * 4 + 20 * 8
