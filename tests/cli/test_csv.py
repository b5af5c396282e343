"""The CSV of `range` and `tradeoff`."""

import json


def test_range_has_a_row_for_each_level(run, write):
    path = write("p.json", json.dumps({"costs": [["(1,2,4)"]], "supply": [25], "demand": ["(10,20,30)"]}))
    assert run("range", path, "--levels", "0,1", "--format", "csv").out.splitlines() == [
        "alpha,best,worst,worst_bound,proven,shortfall",
        "0,10,100,100,yes,5",
        "1,40,40,40,yes,0",
    ]


def test_tradeoff_has_a_row_for_each_confidence(run, write, tmp_path):
    path = write("p.json", json.dumps({"costs": [[2]], "supply": [80], "demand": ["(0,50,100)"]}))
    assert run("tradeoff", path, "--levels", "0.5,0.75,1", "-o", "t.csv").code == 0
    assert (tmp_path / "t.csv").read_text("utf-8").splitlines() == [
        "confidence,status,cost,bound,delivered,unmet_demand,credibility,expected_fill_rate,volume_cost,safety_cost",
        "0.5,optimal,100,100,50,0,0.5,0.75,0,0",
        "0.75,optimal,150,150,75,0,0.75,0.9375,50,0",
        "1,infeasible,,,,,,,,",
    ]


def test_tradeoff_has_a_row_for_each_corner(run, write):
    problem = {"costs": [[1], [3]], "supply": [10, 10], "demand": [10], "objectives": {"co2": [[5], [2]]}}
    result = run("tradeoff", write("p.json", json.dumps(problem)), "--format", "csv")
    assert result.out.splitlines() == ["corner,cost,co2", "1,10,50", "2,30,20"]
