"""Several objectives, against a hand-checked example and direct scipy programs."""

import json

import numpy as np
import pandas as pd
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, cost_range, solve, to_dict, tradeoff, verify
from tests.support import network_oracle
from tests.support.objectives import GREEN, LANES, ROUTES, random_case


def test_the_compromise_is_where_satisfactions_meet():
    solution = solve(Problem(**GREEN), steps=True)
    assert solution.payoff == ((100, 90), (180, 30)) and (solution.status, solution.proof) == ("optimal", "duals")
    u = 10 / 13  # (60 − 6u)/80 = (40 + 2u)/60
    assert [one.value for one in solution.objectives] == pytest.approx([120 + 6 * u, 50 - 2 * u])
    assert (solution.satisfaction, solution.cost) == pytest.approx((9 / 13, 120 + 6 * u))
    data = to_dict(solution)
    assert [step["kind"] for step in data["steps"]] == ["pay-off", "memberships"]
    assert data["objectives"][1].items() >= {"name": "co2", "best": 30, "worst": 90}.items()
    assert solve(Problem(**GREEN), whole_units=True).satisfaction == pytest.approx(54 / 80)


@pytest.mark.parametrize(
    ("options", "values"),
    [
        ({"weights": {"cost": 1, "co2": 1}}, (120, 50)),
        ({"weights": {"co2": 1}}, (180, 30)),
        ({"limit": {"co2": 70}}, (110, 70)),
        ({"limit": {"cost": 150}}, (150, 40)),
        ({"limit": {"co2": 500}}, (100, 90)),
        ({"weights": {"cost": 1, "co2": 1}, "limit": {"co2": 40}}, (150, 40)),
        ({"objectives": ["co2:max"]}, (100, 90)),
    ],
)
def test_weights_and_limits(options, values):
    solution = solve(Problem(**GREEN), **options)
    assert solution.status == "optimal" and tuple(one.value for one in solution.objectives) == values


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"limit": {"co2": 20}}, InfeasibleError, "the least that any plan has is 30"),
        ({"limit": {"co2": 40, "cost": 110}}, InfeasibleError, "not all at once"),
        ({"weights": {"c02": 1}}, InputError, "Did you mean co2"),
        ({"weights": {"co2": -1}}, InputError, "0 or more"),
        ({"weights": {"co2": 0}}, InputError, "no objective any weight"),
        ({"limit": "co2>=3"}, InputError, "points the wrong way"),
        *(({"model": model}, InputError, "--objective cost") for model in ("hedged", "fully-fuzzy", "satisfaction")),
    ],
)
def test_what_cannot_be_had_is_said(options, error, message):
    with pytest.raises(error, match=message):
        solve(Problem(**GREEN), **options)


def test_sensitivity_holds_the_other_objectives():
    """A unit more by road emits 5 at Ayr or 4 at Wick, and each 4 is won back by rail at Ayr, for 2."""
    solution = solve(Problem(**GREEN | {"supply": {"Oban": 30}}), limit={"co2": 70}, sensitivity=True)
    assert [one.more for one in solution.shadow_prices] == pytest.approx([0, 4 + 2.5, 6 + 2])
    # Rail at Wick saves 2 of co2, which is worth 1.
    assert solution.sensitivity[3][3:7] == pytest.approx((12, 5, 7, np.inf))
    assert "with co2 no worse" in dict(solution.notes)["objectives-held"]


@pytest.mark.parametrize("seed", range(12))
def test_every_compromise_has_its_sensitivity(seed):
    random = np.random.default_rng(seed)
    given = network_oracle.random_network(random, random.choice(["hubs", "products", "opening", "fixed", "modes"], 2))
    given["routes"] = [one | {"co2": int(random.integers(0, 9))} for one in given["routes"]]
    solution = solve(Problem(**given, objectives=["co2"]), sensitivity=True)
    assert all(one.low - 1e-6 <= one.unit_cost <= one.high + 1e-6 for one in solution.sensitivity)


def test_objectives_are_read_from_every_kind_of_file(run, write):
    amounts = (
        "--supply",
        write("s.csv", "name,supply\nOban,20"),
        "--demand",
        write("d.csv", "name,demand\nAyr,10\nWick,10"),
    )
    lanes, listed = write("l.csv", LANES), write("p.json", json.dumps(GREEN))
    assert run("solve", lanes, *amounts, "--limit", "co2=70", "--json").json["cost"] == 110
    named = write("n.yaml", "routes: l.csv\nsupply: s.csv\ndemand: d.csv\nobjectives: [co2]")
    for name in ("q.yaml", "q.xlsx"):
        assert run("convert", listed, "-o", name).code == 0
    for call in ((lanes, *amounts, "--objective", "co2"), (named,), ("q.yaml",), ("q.xlsx",)):
        assert run("solve", *call, "--json").json["satisfaction"] == pytest.approx(9 / 13), call
    assert run("solve", listed, "--objective", "cost", "--json").json["cost"] == 100
    assert solve(Problem(**GREEN | {"routes": pd.DataFrame(ROUTES)})).satisfaction == pytest.approx(9 / 13)
    tables = ',A,B,Supply\nX,1,2,1\nY,2,1,1\nDemand,1,1,\n\nQuality\n,A,B\nX,1,"(2,3,8)"\nY,4,1\n'
    for name in ("t.json", "t.xlsx"):
        assert run("convert", write("t.csv", tables), "--objective", "quality:max", "-o", name).code == 0
        assert run("solve", name, "--json").json["payoff"] == [[2, 2], [4, 8]]
    for format in ("text", "markdown", "latex", "html"):
        assert "pay-off" in run("solve", "t.json", "--steps", "--format", format).out
    assert run("solve", "t.json", "-o", "plan.xlsx").code == 0


def test_a_missing_figure_is_never_taken_for_zero():
    with pytest.raises(InputError, match="co2 from Oban to Wick by road: it is missing"):
        Problem(**GREEN | {"routes": [*ROUTES[:2], ROUTES[2] | {"co2": None}]})
    with pytest.raises(InputError, match="no figures for 'time'"):
        Problem(**GREEN | {"objectives": ["co2", "time"]})
    with pytest.raises(InputError, match="range cannot honour several objectives"):
        cost_range(Problem(**GREEN))


def test_tradeoff_gives_the_corners(run, write):
    corners = tradeoff(Problem(**GREEN)).corners
    assert [tuple(corner.values.values()) for corner in corners] == [(100, 90), (120, 50), (180, 30)]
    path = write("p.json", json.dumps(GREEN))
    assert "│ 2 │ 120 │ 50 │ 0.5 │" in run("tradeoff", path, "--plot", "t.svg").prose
    assert "may-miss-plans" in json.dumps(run("tradeoff", path, "--whole-units", "--json").json["notes"])


def test_verify_asks_whether_a_plan_is_beaten():
    problem = Problem(**GREEN)
    assert verify(problem, solve(problem)).optimal
    verdict = verify(problem, [ROUTES[k] | {"amount": 10} for k in (0, 3)])
    assert verdict.feasible and not verdict.optimal and verdict.objectives == {"cost": 160, "co2": 70}
    assert verdict.better["cost"] <= 160 and verdict.better["co2"] <= 70


@pytest.mark.parametrize("seed", range(10))
def test_compromises_agree_with_scipy(seed):
    random, traded = np.random.default_rng(seed), 0
    for _ in range(8):
        given, direct, signs = random_case(random, count := random.integers(2, 4))
        each = np.eye(count)
        if direct.least(each[0]) is None:
            continue
        solution = solve(Problem(**given))
        table, values = signs * solution.payoff, signs * [one.value for one in solution.objectives]
        assert solution.status == "optimal", given
        for first, row in enumerate(table):
            order = [first, *(k for k in range(count) if k != first)]
            for done, k in enumerate(order):
                assert row[k] == pytest.approx(direct.least(each[k], [(j, row[j]) for j in order[:done]]), abs=2e-3), (
                    given
                )
        best, spans = table.min(axis=0), np.ptp(table, axis=0)
        assert solution.satisfaction == pytest.approx(1 - direct.least(0 * best, enumerate(best), spans), abs=1e-4), (
            given
        )
        assert direct.least(np.ones(count), enumerate(values)) == pytest.approx(values.sum(), abs=2e-3), given
        cap, traded = best[1] + spans[1] * 0.4, traded + spans.any()
        limited = solve(Problem(**given), weights={"cost": 1}, limit={"z2": signs[1] * cap})
        assert limited.status == "optimal" and limited.cost == pytest.approx(
            direct.least(each[0], [(1, cap)]), abs=2e-3
        ), given
    assert traded


@pytest.mark.parametrize("seed", range(5))
def test_corners_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    for _ in range(6):
        given, direct, signs = random_case(random, 2)
        corners = signs * np.array(
            [list(corner.values.values()) for corner in tradeoff(Problem(**given)).corners]
        ).reshape(-1, 2)
        assert bool(len(corners)) == (direct.least(np.ones(2)) is not None)
        steps = np.diff(corners, axis=0)
        for weights in (*np.abs(steps[:, ::-1]), *np.eye(2)) if len(corners) else ():
            assert (corners @ weights).min() == pytest.approx(direct.least(weights), rel=1e-6, abs=1e-4), given
        assert np.all(np.diff(steps[:, 1] / steps[:, 0]) > 0)


def test_weights_where_one_plan_is_best_for_both():
    problem = Problem([[5, 2, 1], [4, 4, 4]], [5, 20], [15, 15, 5], objectives={"e": [[4, 4, 5], [5, 5, 5]]})
    solution = solve(problem, maximize=True, weights={"cost": 1, "e": 0.7})
    assert [one.value for one in solution.objectives] == [5 * 5 + 20 * 4, 5 * 4 + 20 * 5]


def test_a_tradeoff_between_two_further_objectives_says_how_to_get_a_corner(run, write):
    routes = [route | {"time": 20 - int(route["cost"]) * (-1) ** k} for k, route in enumerate(ROUTES)]
    path = write("p.json", json.dumps(GREEN | {"routes": routes, "objectives": ["co2", "time"]}))
    assert "--weights co2=1 --limit time=V" in run("tradeoff", path).prose


@pytest.mark.parametrize(
    ("options", "values"),
    [
        # Between (120, 50) and (180, 30), the misses are (20 + 6u)/80 and (20 − 2u)/60.
        ({"compromise": "goal"}, (120, 50)),
        ({"compromise": "goal", "weights": {"co2": 3}}, (180, 30)),
        ({"compromise": "goal", "weights": {"cost": 6}}, (100, 90)),
        ({"compromise": "goal", "weights": {"cost": 1, "co2": 1}, "limit": {"co2": 40}}, (150, 40)),
        ({"compromise": "nearest"}, (120, 50)),
        ({"compromise": "nearest", "weights": {"co2": 4}}, (120 + 6 * 74 / 29, 50 - 2 * 74 / 29)),
        ({"compromise": "nearest", "weights": {"co2": 4}, "whole_units": True}, (138, 44)),
        ({"compromise": "nearest", "limit": {"co2": 70}}, (110, 70)),
        ({"compromise": "Max_Min"}, (120 + 60 / 13, 50 - 20 / 13)),
    ],
)
def test_goal_and_nearest_by_hand(options, values):
    solution = solve(Problem(**GREEN), **options)
    assert solution.status == "optimal"
    assert [one.value for one in solution.objectives] == pytest.approx(values, rel=1e-12)


def test_a_compromise_is_named_in_the_report_or_refused(run, write):
    path = write("p.json", json.dumps(GREEN))
    assert run("solve", path, "--compromise", "goal", "--json").json["compromise"] == "goal"
    assert "misses in satisfaction add up to 0.583333" in run("solve", path, "--compromise", "goal").prose
    prose = run("solve", path, "--compromise", "nearest", "--steps").prose
    assert "add up to 0.173611" in prose and "(1 - satisfaction)²" in prose  # 1/16 + 1/9
    for flags, message in (
        (["--compromise", "gaol"], "Did you mean goal"),
        (["--compromise", "max-min", "--weights", "co2=2"], "takes no --weights"),
        (["--compromise", "goal", "--objective", "cost"], "there is only one"),
        (["--compromise", "goal", "--model", "hedged"], "does not apply to the hedged model"),
    ):
        result = run("solve", path, *flags)
        assert result.code == 2 and message in result.prose


@pytest.mark.parametrize("seed", range(6))
def test_goal_and_nearest_agree_with_scipy(seed):
    random, traded = np.random.default_rng([7, seed]), 0
    for _ in range(8):
        given, direct, signs = random_case(random, count := random.integers(2, 5))
        if direct.least(np.eye(count)[0]) is None:
            continue
        weights = random.integers(1, 4, count) * 1.0
        named = dict(zip(["cost", *given["objectives"]], weights, strict=True))
        goal, near = (solve(Problem(**given), compromise=kind, weights=named) for kind in ("goal", "nearest"))
        assert goal.status == near.status == "optimal", given
        table = signs * goal.payoff
        best, spans = table.min(axis=0), np.ptp(table, axis=0)
        worth = np.divide(1, spans, out=0 * spans, where=spans > 1e-5)
        held, traded = [(k, best[k]) for k in np.flatnonzero(worth == 0)], traded + worth.any()
        values = signs * [one.value for one in goal.objectives]
        assert weights * worth @ values == pytest.approx(direct.least(weights * worth, held), abs=1e-4), given
        values, scales = signs * [one.value for one in near.objectives], np.sqrt(weights) * worth
        distance = np.linalg.norm(scales * (values - best))
        assert distance == pytest.approx(direct.least_distance(best, scales, held, values), abs=1e-4), given
        assert direct.least(np.ones(count), enumerate(values)) == pytest.approx(values.sum(), abs=5e-3), given
    assert traded


def test_a_large_table_gives_what_it_gives_as_a_network():
    random = np.random.default_rng(0)
    costs, times = random.integers(1, 99, (2, 101, 100))
    given = {"costs": costs, "supply": [9] * 101, "demand": [7] * 100, "surplus_cost": random.integers(0, 9, 101)}
    table, network = (Problem(**given | more, objectives={"time": times}) for more in ({}, {"supply": ["<=9"] * 101}))
    for options in ({"compromise": "nearest"}, {"criterion": "per:time"}):
        ours, theirs = solve(table, **options), solve(network, **options)
        assert ours.status == "optimal" and ours.criterion == pytest.approx(theirs.criterion, rel=1e-6)
