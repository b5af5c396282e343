"""The five papers' examples. Values are as printed, or from scipy where a paper slips (see docs/research.md)."""

import numpy as np
import pytest

from fuzzytp import Problem, cost_range, load, rank, solve, to_dict, verify
from tests.support.samples import PROBLEMS

TABLE_5 = Problem(
    [[9.25, 4.26, 9.25], [16.25, 6.76, 16.75], [18.25, 6.75, 6.76]], [4.26, 6.27, 6.76], [6.76, 6.27, 4.26]
)


def paper(name):
    return load(PROBLEMS / f"{name}.yaml")


def unrounded(name, write):
    return load(write("unrounded.yaml", (PROBLEMS / f"{name}.yaml").read_text().replace("round: 2", "")))


def fuzzy_amounts(solution):
    return {f"{source}-{destination}": str(amount) for source, destination, amount in solution.fuzzy_plan.shipments}


def test_hexagonal_north_west_corner_is_not_the_optimum():
    solution = solve(paper("hexagonal"))
    ranked = [[12.25, 21.7, 18.6, 28.8], [5.8, 5.25, 11.7, 9.6], [15.75, 10.8, 4.25, 13.05]]
    assert np.array(to_dict(solution)["ranked"]["costs"]) == pytest.approx(np.array(ranked))
    assert (solution.initial.cost, solution.cost) == pytest.approx((626.9, 517.9))
    assert str(solution.fuzzy_cost) == "(470,644,834,1054,1246,1492;0.2)"
    assert solve(solution.problem, rank="yager").cost == 836.5
    verdict = verify(solution.problem, [[16, 0, 0, 0], [8, 18, 10, 0], [0, 0, 10, 10]])
    assert verdict.feasible and not verdict.optimal
    assert (verdict.cost, verdict.gap, verdict.improvement.saving) == pytest.approx((626.9, 109, 109))


def test_hungarian_gives_true_fuzzy_shipments():
    solution = solve(paper("hungarian"))
    assert (solution.initial.cost, solution.cost) == pytest.approx((336.5556, 336.5556), abs=5e-5)
    assert fuzzy_amounts(solution) == {
        "S1-D1": "(9,10,11)",
        "S1-D3": "(1,4,5)",
        "S2-D2": "(13,14,15)",
        "S2-D3": "(0,2,4)",
        "S3-D3": "(9,10,12)",
    }
    assert str(solution.fuzzy_plan.cost) == "(205,356,473)"
    assert solve(solution.problem, rank="yager").cost == 341.4375


def test_incenter_tables_match_in_33_of_34_entries():
    printed = [9.25, 4.26, 9.25, 16.25, 6.76, 16.75, 18.25, 6.75, 6.76, 4.26, 6.27, 6.76, 6.76, 6.27, 4.26]
    printed += [
        1.82,
        2.78,
        7.26,
        7.27,
        1.29,
        1.82,
        5.82,
        0.82,
        4.78,
        7.76,
        14.76,
        8.78,
        5.76,
        0.82,
        9.56,
        6.78,
        4.76,
        2.78,
        1.82,
    ]
    tables = [to_dict(solve(paper(f"interval-{number}")))["ranked"] for number in (1, 2)]
    ours = [value for table in tables for part in table.values() for value in np.ravel(part)]
    assert [pair for pair in zip(ours, printed, strict=True) if pair[0] != pair[1]] == [(4.27, 4.26)]


def test_interval_problem_2_is_as_printed(write):
    solution = solve(paper("interval-2"))
    assert (solution.initial.cost, solution.cost) == pytest.approx((102.7816, 84.1408))
    assert solve(unrounded("interval-2", write), rank="incenter").cost == pytest.approx(75.470153, abs=1e-6)


def test_interval_problem_1_stops_short_of_the_optimum(write):
    solution = solve(TABLE_5, method="least-cost")
    assert (solution.initial.cost, solution.cost) == pytest.approx((171.34, 151.19), abs=5e-3)
    verdict = verify(TABLE_5, [[0.49, 3.77, 0], [6.27, 0, 0], [0, 2.5, 4.26]])
    assert verdict.feasible and not verdict.optimal
    assert (verdict.cost, verdict.optimum) == pytest.approx((168.15, 151.19), abs=5e-3)
    solution = solve(paper("interval-1"))
    assert solution.cost == pytest.approx(151.093) and solution.unmet_demand == {"R1": 0.01}
    assert solve(unrounded("interval-1", write), rank="incenter").cost == pytest.approx(141.523739, abs=1e-6)


def test_parametric_gives_table_8():
    solution = solve(paper("parametric"))
    assert solution.cost == 121 and str(solution.fuzzy_cost) == "(74,111.5,130.5,168)"
    assert fuzzy_amounts(solution) == {
        "S1-D2": "(1,5,6,10)",
        "S1-D3": "(-9,0,2,11)",
        "S2-D3": "(0,1,2,3)",
        "S3-D1": "(5,7,8,10)",
        "S3-D3": "(-9,-1,3,11)",
        "S3-D4": "(1,2,3,4)",
    }
    assert str(solution.fuzzy_plan.cost) == "(-274,58,188,575)"
    assert rank(solution.fuzzy_plan.cost, "graded-mean") == pytest.approx(132.17, abs=5e-3)
    assert "fully-fuzzy" in dict(solution.notes)["negative-fuzzy-shipment"]


def test_zero_point_gives_the_printed_tables_and_shipments():
    solution = solve(paper("intuitionistic"), steps=True)
    assert solution.cost == pytest.approx(133.3333, abs=5e-5)
    assert solve(solution.problem, rank="yager").cost == 132.75
    assert fuzzy_amounts(solution) == {
        "O1-D2": "(2,4,5)(1,4,6)",
        "O2-D2": "(-3,1,5)(-5,1,7)",
        "O2-D3": "(-1,5,11)(-4,5,14)",
        "O3-D1": "(-2,4,10)(-4,4,12)",
        "O3-D4": "(2,3,5)(1,3,6)",
        "O4-D1": "(-7,0,8)(-11,0,12)",
        "O4-D3": "(-1,10,21)(-6,10,26)",
    }
    assert str(solution.fuzzy_plan.cost) == "(-76,131,345)(-173,131,442)"
    tables = {step["kind"]: step.get("table") for step in to_dict(solution)["steps"]}
    assert tables["column-reduction"] == [[14, 0, 7, 12], [6, 0, 3, 6], [5, 13, 7, 0], [0, 7, 0, 9]]
    assert tables["revision"] == [[11, 0, 4, 14], [3, 0, 0, 8], [0, 11, 2, 0], [0, 10, 0, 14]]


def test_the_intuitionistic_rank_is_a_pair(run):
    [entry] = run("rank", "(2,4,5)(1,4,6)", "--rank", "intuitionistic-centroid", "--json").json["ranks"]
    assert entry["pair"] == pytest.approx([3.68179, 3.39935], abs=5e-6)


@pytest.mark.parametrize(
    ("name", "ranges"),
    [
        ("hungarian", [226, 417, 289, 385.75, 356, 356]),
        ("interval-1", [7, 460] * 3),
        ("interval-2", [8, 264.8] * 3),
        ("parametric", [9, 284, 32.5, 210.25, 88, 147]),
    ],
)
def test_cost_ranges(name, ranges):
    levels = cost_range(paper(name), levels=[0, 0.5, 1]).levels
    assert [end for level in levels for end in (level.best, level.worst)] == pytest.approx(ranges)
    assert all(level.proven for level in levels)


@pytest.mark.parametrize(("name", "cost"), [("hungarian", 345.75), ("parametric", 109.5), ("intuitionistic", 136.25)])
def test_fully_fuzzy_optima(name, cost):
    solution = solve(paper(name), rank="yager", model="fully-fuzzy")
    assert solution.status == "optimal"
    assert (solution.cost, rank(solution.fuzzy_plan.cost)) == pytest.approx((cost, cost))
    assert bool(solution.unused_supply and solution.unmet_demand) == (name == "parametric")


@pytest.mark.parametrize(
    ("name", "degree", "cost", "budget"),
    [("hungarian", 0.5, 328.375, (310.75, 346)), ("parametric", 0.507407, 71.2574, (38.5, 105))],
)
def test_satisfaction_degrees(name, degree, cost, budget):
    solution = solve(paper(name), rank="yager", model="satisfaction")
    assert solution.satisfaction == pytest.approx(degree, abs=1e-6)
    assert solution.cost == pytest.approx(cost, abs=1e-4) and solution.budget == pytest.approx(budget)
