"""A user's program, written against the Python interface of this release. Its figures are worked by hand."""

import pickle
from pathlib import Path

import numpy as np

import fuzzytp
from fuzzytp import FuzzyNumber, FuzzyTPError, InfeasibleError, InputError, Problem

FILES = Path(__file__).parent / "problems"

problem = Problem([["(1,2,9)", 6], [5, "2..4"]], [10, 20], [15, "(12,15,18)"], name="Two by two", sense="min")
assert (problem.name, problem.sense, problem.shape, problem.notes) == ("Two by two", "min", (2, 2), ())
assert (problem.sources, problem.destinations) == (("S1", "S2"), ("D1", "D2"))
assert (problem.rank, problem.method, problem.round) == (None, None, None)
assert [str(amount) for amount in problem.demand] == ["15", "(12,15,18)"] and len(problem.supply) == 2
assert problem.cost("S1", "D1") == FuzzyNumber([1, 2, 9]) and problem.supply[1].points == (20,)

solution = fuzzytp.solve(problem, rank="yager", rank_amounts="yager", round=2, method="nwc", optimize="modi")
assert isinstance(solution, fuzzytp.Solution) and solution.problem is problem
assert (solution.model, solution.rank, solution.status, solution.cost) == ("ranked", "yager", "optimal", 105)
assert [(source, destination, amount, unit_cost) for source, destination, amount, unit_cost in solution.shipments] == [
    ("S1", "D1", 10, 3.5),
    ("S2", "D1", 5, 5),
    ("S2", "D2", 15, 3),
]
assert solution.shipments[0]._asdict() == {"source": "S1", "destination": "D1", "amount": 10, "unit_cost": 3.5}
assert solution.matrix().tolist() == [[10, 0], [5, 15]] and str(solution.fuzzy_cost) == "(65,75,105,175)"
assert (solution.unused_supply, solution.unmet_demand, solution.optimizer, solution.pivots) == ({}, {}, "modi", 0)
u, v = solution.potentials
assert (u, v) == ((0, 1.5), (3.5, 1.5)) == (solution.potentials.sources, solution.potentials.destinations)
method, cost, shipments = solution.initial
assert (method, cost, shipments) == ("nwc", 105, solution.shipments)
fuzzy_shipments, fuzzy_cost, unused, unmet = solution.fuzzy_plan
assert [(source, destination, str(amount)) for source, destination, amount in fuzzy_shipments][1] == ("S2", "D1", "5")
assert (solution.satisfaction, solution.budget, solution.sensitivity) == (None, None, None)
assert pickle.loads(pickle.dumps(solution)).shipments == solution.shipments

detailed = fuzzytp.solve(problem, steps=True, sensitivity=True)
source, destination, amount, unit_cost, reduced_cost, low, high, fragile = detailed.sensitivity[1]
assert (source, destination, amount, unit_cost, reduced_cost, low, high) == ("S1", "D2", 0, 6, 4.5, 1.5, np.inf)
assert fuzzytp.to_dict(detailed)["steps"][0]["kind"] == "problem"
assert fuzzytp.solve(problem, maximize=True).cost == 10 * 6 + 15 * 5 + 5 * 3
assert fuzzytp.solve(problem, model="satisfaction", budget=(105, 110)).satisfaction == 1
assert fuzzytp.solve(problem, model="fully-fuzzy").fuzzy_plan.unmet_demand

spread = fuzzytp.cost_range(problem, levels=[0], time_limit=60, maximize=False)
assert isinstance(spread, fuzzytp.CostRange) and spread.problem is problem and spread.outer_levels == ()
[(alpha, best, worst, worst_bound, proven, best_scenario, worst_scenario)] = spread.levels
assert (alpha, best, worst, worst_bound, proven) == (0, 59, 155, 155, True)
assert isinstance(best_scenario, Problem) and fuzzytp.solve(worst_scenario).cost == 155

verdict = fuzzytp.verify(problem, [[0, 10], [15, 5]], rank="yager", tolerance=0.0)
assert isinstance(verdict, fuzzytp.Verdict) and verdict.problem is problem and verdict.rank == "yager"
assert (verdict.feasible, verdict.optimal, verdict.cost, verdict.optimum, verdict.gap) == (True, False, 150, 105, 45)
loop, amount, saving = verdict.improvement
assert (amount, saving, sum(sign for source, destination, sign in loop)) == (10, 45, 0)
[(code, source, destination, amount, message), _] = fuzzytp.verify(problem, [[12, 0], [5, 15]]).violations
assert (code, source, destination, amount) == ("over-supply", "S1", None, 2)
for plan in (solution, solution.shipments, solution.matrix(), fuzzytp.to_dict(solution)):
    assert fuzzytp.verify(problem, plan).optimal

comparison = fuzzytp.compare(problem, ranks=["yager", "centroid"], methods=["vogel"])
assert isinstance(comparison, fuzzytp.Comparison) and comparison.agree and comparison.same_routes
assert [(rank, optimum, plan) for rank, optimum, plan, trials in comparison.rankings] == [
    ("yager", 105, 0),
    ("centroid", 110, 0),
]
assert (comparison.common_rank, comparison.skipped, comparison.plans[0].cost) == ("yager", (), 105)

lanes = Problem(
    routes=(np.array([0, 0, 1]), np.array([0, 1, 1])),
    costs=np.array([4, 6, 3]),
    capacity=[None, None, 12],
    supply={"Pune": 10, "Agra": 14},
    demand=[7, 15],
    destinations=["Goa", "Kota"],
    surplus_cost=1,
    shortage_cost={"Goa": 9},
)
assert fuzzytp.solve(lanes).cost == 7 * 4 + 3 * 6 + 12 * 3 + 2
assert [code for code, message in fuzzytp.solve(lanes).notes] == ["unbalanced", "dummy-cost-unused"]

labelled = fuzzytp.load(FILES / "labelled-lanes.csv", supply=FILES / "plants.csv", demand=FILES / "shops.csv")
assert sum(amount for source, destination, amount, unit_cost in fuzzytp.solve(labelled).shipments) == 29.5
assert fuzzytp.load(FILES / "book.xlsx", sheet="Rates").sources == ("Oban", "Tain")
assert fuzzytp.load(str(FILES / "german.csv"), encoding="cp1252", decimal="comma").destinations == ("Köln", "Ulm")

number = FuzzyNumber([2, 4, 5], height=1, outer=[1, 4, 6])
assert number == FuzzyNumber.parse("(2,4,5)(1,4,6)") and number.kind == "intuitionistic"
assert number.cut(0.5, outer=True) == (2.5, 5) and fuzzytp.to_dict(number) == number.to_dict()
assert str(2 * FuzzyNumber([1, 2, 9]) - 1) == "(1,3,17)"
assert fuzzytp.rank("(1,2,9)", rank="centroid") == 4 and fuzzytp.rank_many([[1, 2, 9], "3..5"]).tolist() == [3.5, 4]

raised = []
for costs in ([[1, None]], [[1, "(5,3,9)"]]):
    try:
        fuzzytp.solve(Problem(costs, [5], [2, 3]))
    except FuzzyTPError as error:
        raised.append(error)
assert isinstance(raised[0], InfeasibleError) and (raised[0].unmet_demand, raised[0].unused_supply) == (
    {"D2": 3},
    {"S1": 3},
)
assert isinstance(raised[1], InputError) and isinstance(raised[1], ValueError)
