"""Problems from places and a rate, against distances from other formulas and optima from POT."""

import json
import math

import numpy as np
import ot
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from fuzzytp import InputError, Problem, compare, cost_range, limits, load, solve, tradeoff, verify
from fuzzytp.distances import Distances, on_the_globe
from fuzzytp.models.solve import ranked_map
from fuzzytp.transport.nearby import boxes, search

# Distances: Oban to Ayr 5, to Wick 12; Tain to Ayr 4, to Wick √153.
SITES = "name,x,y,supply,demand\nOban,0,0,10,\nTain,3,0,8,0\nAyr,3,4,,12\nWick,0,12,0,6\n"
BEST = 8 * 4 + 4 * 5 + 6 * 12
PLANE = {"Oban": {"x": 0, "y": 0}, "Tain": {"x": 3, "y": 0}, "Ayr": {"x": 3, "y": 4}, "Wick": {"x": 0, "y": 12}}
FIELDS = {"supply": {"Oban": 10, "Tain": 8}, "demand": {"Ayr": 12, "Wick": 6}, "locations": PLANE}


@pytest.fixture
def by_geometry(monkeypatch):
    monkeypatch.setattr(ranked_map, "FEW_PAIRS", 0)
    monkeypatch.setattr(search, "_FEW_PAIRS", 150)


def haversine(starts, ends):
    (a, b), (c, d) = np.radians(starts).T[:, :, None], np.radians(ends).T[:, None, :]
    return 2 * 6371 * np.arcsin(np.sqrt(np.sin((a - c) / 2) ** 2 + np.cos(a) * np.cos(c) * np.sin((b - d) / 2) ** 2))


def test_a_table_of_sites_with_a_fuzzy_rate(run, write):
    result = run("solve", write("sites.csv", SITES), "--rate", "(1,2,5)", "--json").json
    assert (result["cost"], result["status"]) == (2.5 * BEST, "optimal")
    assert result["fuzzy_cost"]["points"] == [BEST, 2 * BEST, 5 * BEST]
    assert load("sites.csv", rate="1..2").cost("Oban", "Wick").points == (12, 24)


def test_every_form_gives_the_same_problem(run, write):
    write("plants.csv", "Plant,East,North,Capacity,Phone\nOban,0,0,10,a\nTain,3,0,8,b")
    write("shops.csv", "Shops in May\n\ncustomer,x,y,demand low,demand high\nAyr,3,4,11,13\nWick,0,12,6,6")
    assert run("solve", "plants.csv", "--demand", "shops.csv", "--rate", 1, "--json").json["cost"] == BEST
    for name in ("p.yaml", "p.json", "p.xlsx"):
        assert run("convert", write("sites.csv", SITES), "--rate", "0..2", "-o", name).code == 0
        assert solve(load(name)).cost == BEST and solve(load(name, rate=2)).cost == 2 * BEST
    assert solve(Problem(**FIELDS | {"locations": pd.DataFrame(PLANE).T}, rate=1)).cost == BEST


@pytest.mark.parametrize(
    ("start", "end", "degrees"), [((0, 179.5), (0, -179.5), 1), ((89, 0), (89, 180), 2), ((0, 350), (0, 170), 180)]
)
def test_the_date_line_and_the_poles_are_nothing_special(start, end, degrees):
    problem = Problem(supply={"A": 1}, demand={"B": 1}, locations={"A": start, "B": end}, rate=1)
    assert solve(problem).cost == pytest.approx(6371 * math.radians(degrees), rel=1e-7)


def test_small_problems_take_every_feature_and_command():
    problem = Problem(**FIELDS, rate="(1,2,5)")
    assert (cost_range(problem, levels=[0]).levels[0].worst, verify(problem, solve(problem)).optimal) == (
        5 * BEST,
        True,
    )
    uncertain = Problem(**FIELDS | {"demand": {"Ayr": "(9,12,15)", "Wick": 6}}, rate=2.5)
    assert tradeoff(uncertain).points[0].cost == compare(problem).rankings[0].optimum == 2.5 * BEST
    assert solve(problem, method="nwc", steps=True).cost == 2.5 * BEST
    assert solve(Problem(**FIELDS, rate=1, fixed_cost=7)).cost == BEST + 21
    limited = Problem(**FIELDS, rate=1, capacity={"Tain": {"Ayr": 7}})
    assert solve(limited).cost == pytest.approx(7 * 4 + 5 * 5 + 5 * 12 + 153**0.5)
    with_a_hub = Problem(**FIELDS | {"locations": PLANE | {"Perth": {"x": 9, "y": 9}}}, rate=1, hubs=["Perth"])
    assert solve(with_a_hub).cost == BEST and with_a_hub.cost("Perth", "Perth") is None


def scattered(seed):
    random = np.random.default_rng(seed)
    height, width = random.choice([1, 3, 40, 150], 2)
    points = random.uniform(-1, 1, (height + width, 2)) * (80, 180)
    shape = ("globe", "plane", "grid", "line", "apart", "date line")[seed % 6]
    if shape == "grid":
        points = np.round(points / 50)
    points[:, 0] *= shape != "line"
    points[:height] += 1000 * (shape == "apart")
    if shape == "date line":
        points = np.column_stack([points[:, 0] / 20, points[:, 1] / 20 % 360 - 180])
    supply, demand = (
        random.integers(0, 30, count) + random.random(count) * (seed % 4 == 0) for count in (height, width)
    )
    supply[0] += 1
    demand[0] += 1
    if seed % 5 == 0:
        demand = demand * supply.sum() / demand.sum()
    is_plane, names = shape not in ("globe", "date line"), [f"P{k}" for k in range(height + width)]
    shortage = random.choice([0, 50, 1e9]) * random.random(width)
    problem = Problem(
        supply=dict(zip(names, supply, strict=False)),
        demand=dict(zip(names[height:], demand, strict=True)),
        locations={name: {"x": a, "y": b} if is_plane else (a, b) for name, (a, b) in zip(names, points, strict=True)},
        rate="(1,2,9)",
        shortage_cost=shortage,
    )
    costs = 3.5 * (cdist if is_plane else haversine)(points[:height], points[height:])
    return problem, costs, supply, demand, shortage


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_and_its_potentials_hold_over_every_pair(by_geometry, seed):
    problem, costs, supply, demand, shortage = scattered(seed)
    solution, gap = solve(problem), supply.sum() - demand.sum()
    assert solution.status == "optimal" and solution.problem.record.routes.size == len(solution.shipments)
    u, v = map(np.array, solution.potentials)
    assert (costs - u[:, None] - v).min() > -1e-6 - 1e-9 * np.abs(v).max()
    padded = np.block([[costs, np.zeros((len(supply), 1))], [shortage, 0]])
    gap *= abs(gap) > 1e-9
    best = ot.emd2(np.append(supply, max(-gap, 0)), np.append(demand, max(gap, 0)), padded, numItermax=10**8)
    assert solution.cost == pytest.approx(best, rel=1e-7, abs=1e-4)
    assert solve(solution.problem).cost == pytest.approx(solution.cost)
    assert verify(solution.problem, solution).optimal


@pytest.mark.parametrize("seed", range(6))
def test_no_pair_that_matters_is_passed_over(seed):
    random = np.random.default_rng(seed)
    starts, ends = (random.uniform(-80, 80, (count, 2)) for count in (300, 500))
    points = [on_the_globe(own) if seed % 2 else 50 * own.T for own in (starts, ends)]
    distances, u, v = Distances(*points, 2.0), random.uniform(0, 400, 300), random.uniform(-100, 400, 500)
    reduced = distances.between(np.arange(300)[:, None], np.arange(500)[None]) - u[:, None] - v
    seen = np.zeros(reduced.shape, bool)
    for rows, columns, _ in boxes.Scanner(distances, tuple(map(boxes.neighbourly_order, points))).blocks(u, v, 0):
        seen[rows[:, :, None], columns[:, None, :]] = True
    assert (reduced < 0).any() and seen[reduced < 0].all() and seen.mean() < 0.2


def test_a_search_that_stops_early_is_not_called_optimal(by_geometry, monkeypatch):
    monkeypatch.setattr(search._Search, "_offered", lambda self, prices: (np.zeros(0, np.int64), 0.0))
    problem = next(found[0] for found in map(scattered, range(1, 99, 6)) if min(found[0].shape) > 100)
    assert solve(problem).status == "feasible"


@pytest.mark.parametrize(
    ("call", "asked"),
    [
        (cost_range, "this command"),
        (lambda problem: solve(problem, confidence=0.9), "--confidence"),
        (lambda problem: solve(problem, single_source=True), "a problem with single sourcing"),
        (lambda problem: solve(problem, rank="b^2"), "a ranking that does not grow"),
        (lambda problem: solve(problem, round=1), "--round"),
        (lambda problem: solve(problem, maximize=True), "maximising"),
        (lambda _: Problem(**FIELDS, rate=1, fixed_cost=3), "a problem with fixed_cost"),
    ],
)
def test_what_needs_all_pairs_is_refused_beyond_the_limit(by_geometry, monkeypatch, call, asked):
    monkeypatch.setattr(limits, "PAIRS", 3)
    problem = Problem(**FIELDS | {"demand": {"Ayr": "(9,12,15)", "Wick": 6}}, rate="(1,2,5)")
    assert (solve(problem).cost, solve(problem).shortfall) == (2.5 * BEST, 3)
    with pytest.raises(InputError, match=f"{asked}.* needs a cost for each of the 4 pairs"):
        call(problem)


GLOBE = "name,lat,lon,supply,demand\nOban,56.4,-5.5,9,\nTain,57.8,-4.1,9,\nAyr,55.5,-4.6,,6\nWick,58.4,-3.1,,6\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (GLOBE, (), "it gives places, and no costs"),
        (SITES, (), "like --rate 0.12"),
        (GLOBE + "Perth,115.9,-32,,1", ("--rate", 1), "row 6: there is no latitude 115.9. It seems to be swapped"),
        (GLOBE + "Perth,5640,-340,,1", ("--rate", 1), "on a plane, x and y"),
        (GLOBE + "Perth,56,400,,1", ("--rate", 1), "no longitude 400"),
        (GLOBE + "Perth,,3,,1", ("--rate", 1), "row 6, column lat"),
        (GLOBE + "Perth,1..2,3,,1", ("--rate", 1), "is no coordinate"),
        (GLOBE + "Wick,58.4,-3.1,,1", ("--rate", 1), "'Wick' has a demand twice"),
        (GLOBE + "Wick,50,-3.1,1,", ("--rate", 1), "'Wick' is somewhere else in"),
        (
            GLOBE + "Perth,-3.4,56.4,,1",
            ("--rate", 1, "--strict"),
            "for Perth, latitude and longitude seem to be swapped",
        ),
        (GLOBE + "Perth,-56.4,-3.4,,1", ("--rate", 1, "--strict"), "for Perth, a minus sign seems to be wrong"),
        (
            "name,lat,lon,supply,demand\nA,54,-2,1,\nB,51,-3,1,\nC,-4,56,,1\nD,-3,51,,1",
            ("--rate", 1, "--strict"),
            "here or at the sources",
        ),
        (GLOBE + "Perth,56.4,-3.4,5,1", ("--rate", 1, "--strict"), "serve themselves at no cost: Perth"),
        (GLOBE.replace("supply,demand", "supply (t),demand (kg)"), ("--rate", 1, "--strict"), "kg"),
        (GLOBE + "Perth,56.4 W,3.4,,1", ("--rate", 1), "56.4 W is no coordinate"),
        (GLOBE + "Perth,0,0,,1", ("--rate", 1, "--strict"), "both 0"),
        ("name,lat,lon,supply,demand\nA,77.2,28.6,1,\nB,72.9,19.1,,1", ("--rate", 1, "--strict"), "near a pole"),
        (GLOBE, ("--rate", "-1"), "is no rate"),
        (GLOBE, ("--rate", "cheap"), "rate: cheap is not a number"),
        (GLOBE.replace("demand", "demand,toll").replace(",6", ",6,2"), ("--rate", 1), "the column 'toll' is unknown"),
        (",A,B,Supply\nP,1,2,3\nDemand,1,2,", ("--rate", 1), "must be in a table of sites"),
    ],
)
def test_faults_in_a_table_of_sites(run, write, text, options, message):
    result = run("solve", write("sites.csv", text), *options)
    assert result.code == 2 and message in result.err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": None}, "rate: it is missing"),
        ({"locations": None}, "needs the sites' locations"),
        ({"costs": [[1, 2], [3, 4]]}, "there are costs"),
        ({"locations": PLANE | {"Wick": [58, -3]}}, "some sites have a latitude"),
        ({"locations": PLANE | {"Wick": 3}}, "location of Wick: 3 does not fit"),
        ({"demand": {"Ayr": 1, "Wicks": 1}}, "'Wicks' is missing. Did you mean Wick"),
    ],
)
def test_faults_in_locations(run, write, changes, message):
    fields = {key: value for key, value in (FIELDS | {"rate": 1} | changes).items() if value is not None}
    assert message in run("solve", write("p.json", json.dumps(fields))).err


def test_destinations_called_x_and_y_are_still_a_table(run, write):
    assert run("solve", write("t.csv", ",X,Y,Supply\nA,1,2,3\nDemand,1,2,"), "--json").json["cost"] == 5


@pytest.mark.parametrize("place", ["-1.500;-0,250", "1.5 S;0.25W", "1°30′S;0° 15' 0″ w", "−1,5°;-.25"])
def test_degrees_are_read_whatever_the_files_decimal_mark(write, place):
    text = f"id;site name;lat;lon;supply;demand\n7;Oban;{place};5.000;\n8;Ayr;0;0;;1.900,5"
    problem = load(write("s.csv", text), rate=1)
    assert problem.record.locations.senders.tolist() == [[-1.5, -0.25]] and problem.sources == ("Oban",)
    assert (problem.supply[0].points, problem.demand[0].points) == ((5000,), (1900.5,))
