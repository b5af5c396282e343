"""A user's program, written against the Python interface of this release. Its figures are worked by hand."""

from pathlib import Path

import numpy as np
import pandas as pd

import fuzzytp
from fuzzytp import InfeasibleError, Problem

FILES = Path(__file__).parent / "problems"

rates = pd.DataFrame([["(1,2,9)", 6], [5, "2..4"]], index=["Oban", "Tain"], columns=["Ayr", "Wick"])
problem = Problem(rates, pd.Series({"Tain": 20, "Oban": 10}), pd.Series({"Ayr": 15, "Wick": "(12,15,18)"}))
solution = fuzzytp.solve(problem, rank=lambda number: fuzzytp.rank(number), sensitivity=True)
assert (solution.cost, solution.bound, solution.gap, solution.proof) == (105, 105, 0, "potentials")
assert (solution.credibility, solution.shortfall, solution.confidence) == (0.5, 3, None)
credibility, place, planned = solution.weakest
assert (credibility, planned, solution.cost_parts) == (0.5, 15, {"freight": 105})
assert list(solution.to_frame()) == ["source", "destination", "amount", "unit_cost", "cost"]
assert [(site, of) for site, of, more, less in solution.shadow_prices][1:3] == [("Tain", "supply"), ("Ayr", "demand")]
assert fuzzytp.verify(problem, solution.to_frame()).optimal
cost, verdict, difference, matches_plan = fuzzytp.verify(problem, cost="100").claim
assert (cost, verdict, difference, matches_plan) == (100, "impossible", -5, None)
assert fuzzytp.solve(problem, method=lambda c, s, d: np.outer(s, d) / s.sum()).initial.cost == 127.5
assert fuzzytp.cost_range(problem, levels=[0]).levels[0].shortfall == 3
assert fuzzytp.rank("(5,1,3)", kind="lr") == 5.5 and fuzzytp.rank("(1,2,9)", "(a+4b+c)/6") == 3

network = Problem(
    supply={"Oban": 50},
    demand={"Ayr": 30},
    hubs={"Perth": 20},
    modes={"rail": 24},
    opening_cost={"Perth": 7},
    site_cost={"Perth": 1},
    routes=[
        {"from": "Oban", "to": "Ayr", "mode": "road", "cost": 9, "minimum": 2},
        {"from": "Oban", "to": "Perth", "mode": "rail", "fixed_cost": 15, "load": 12},
        {"from": "Perth", "to": "Ayr", "mode": "road", "cost": 3},
    ],
)
assert (network.hubs, network.modes, network.products, network.objectives) == (("Perth",), ("road", "rail"), (), ())
assert str(network.cost("Oban", "Ayr", mode="road")) == "9"
plan = fuzzytp.solve(network, whole_units=True, time_limit=30)
assert plan.cost_parts == {"freight": 150, "fixed": 30, "site": 20, "opening": 7} and plan.proof == "bound"
assert (plan.opened, plan.throughput, plan.by_mode) == (("Perth",), {"Perth": 20}, {"road": 30, "rail": 20})
source, destination, amount, unit_cost = train = plan.shipments[1]
assert (source, destination, amount, train.mode, train.vehicles, train.product) == (
    "Oban",
    "Perth",
    20,
    "rail",
    2,
    None,
)
assert fuzzytp.verify(network, plan).optimal and fuzzytp.verify(network, fuzzytp.to_dict(plan)).bound == 207
assert fuzzytp.solve(network, single_source=True).cost == 270

grain = Problem([[2]], [{"oats": 9, "rye": 3}], [{"oats": 5, "rye": 4}], products=["oats", "rye"])
unused, unmet = fuzzytp.solve(grain).by_product["rye"]
assert (unused, unmet, fuzzytp.solve(grain, optional_demand=True).cost) == ({}, {"D1": 1}, 0)

risky = Problem([[2]], [90], ["(0,50,100)"], shortage_cost=9, overstock_cost=1)
safe = fuzzytp.solve(risky, confidence=0.8, supply_at_most=True)
assert (safe.cost, safe.confidence, safe.credibility) == (160, 0.8, 0.8)
(delivery,), ranked_cost, saving = fuzzytp.solve(risky, model="hedged").hedge
assert np.allclose([delivery.amount, delivery.expected_shortage, ranked_cost, saving], [70, 4.5, 225, 20])
curve = fuzzytp.tradeoff(risky, levels=[0.5, 0.9])
assert isinstance(curve, fuzzytp.Tradeoff) and np.isclose(curve.highest_confidence, 0.9)
assert curve.points[0][:3] == (0.5, "optimal", 100) and curve.points[1].delivered == 90
try:
    highest = fuzzytp.solve(risky, confidence=0.95)
except InfeasibleError as error:
    highest = error.highest_confidence
assert np.isclose(highest, 0.9)

green = Problem([[1], [3]], [10, 10], [10], objectives={"co2": [[4], [2]]})
compromise = fuzzytp.solve(green)
assert (compromise.cost, compromise.satisfaction, compromise.payoff) == (20, 0.5, ((10, 40), (30, 20)))
assert [(one.name, one.value, one.best, one.worst) for one in compromise.objectives][1] == ("co2", 30, 20, 40)
assert fuzzytp.solve(green, limit={"co2": 24}).cost == 26 and fuzzytp.solve(green, weights={"co2": 1}).cost == 30
assert fuzzytp.solve(green, objectives=["cost"]).cost == 10 and fuzzytp.verify(green, compromise).better is None
assert [values for values, shipments in fuzzytp.tradeoff(green).corners][1] == {"cost": 30, "co2": 20}

points = {"Oban": {"x": 0, "y": 0}, "Ayr": {"x": 3, "y": 4}}
assert fuzzytp.solve(Problem(supply={"Oban": 2}, demand={"Ayr": 2}, locations=points, rate=0.5)).cost == 5
files = {"supply": FILES / "plants.csv", "demand": FILES / "shops.csv", "hubs": FILES / "depots.csv"}
assert fuzzytp.load(FILES / "trucks.csv", strict=True, sense="min", **files).hubs == ("Perth",)
assert fuzzytp.load(FILES / "places.csv", rate="0.12").shape == (2, 3)
