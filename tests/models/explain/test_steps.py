"""The working that --steps shows."""

import pytest

from fuzzytp import Problem, load, solve, to_dict
from fuzzytp.transport.textbook import tableau
from fuzzytp.transport.textbook.starts import METHODS
from tests.support import oracles
from tests.support.samples import CLASSIC, PROBLEMS


def steps_of(problem, kind=None, **options):
    return [step for step in to_dict(solve(problem, steps=True, **options))["steps"] if kind in (None, step["kind"])]


def test_vogel_shows_the_textbook_penalties():
    first = steps_of(CLASSIC, "allocation", method="vogel")[0]
    assert first["penalty"] == {"sources": [9, 10, 12], "destinations": [21, 22, 10, 10]}
    assert (first["source"], first["destination"], first["amount"]) == ("S3", "D2", 8)
    assert "Column D2 has the greatest penalty, 22" in first["text"]


def test_russell_shows_its_differences():
    first = steps_of(CLASSIC, "allocation", method="russell")[0]
    assert first["differences"] == [[-101, -50, -70, -100], [-70, -70, -100, -70], [-100, -92, -70, -110]]


def test_modi_shows_the_textbook_round():
    first, last = steps_of(CLASSIC, "modi", method="vogel")
    assert (first["u"], first["v"]) == ([0, 50, 10], [19, -2, -10, 10])
    assert first["reduced_costs"] == [[0, 32, 60, 0], [1, -18, 0, 0], [11, 0, 70, 0]]
    loop = [(cell["source"], cell["destination"], cell["sign"]) for cell in first["loop"]]
    assert loop == [("S2", "D2", 1), ("S2", "D4", -1), ("S3", "D4", 1), ("S3", "D2", -1)]
    assert (first["moved"], last["cost"], last["loop"]) == (2, 743, [])


def test_stepping_stone_shows_each_loop(run, write):
    path = write("p.csv", "19,30,50,10,7\n70,30,40,60,9\n40,8,70,20,18\n5,8,7,14,")
    assert "S2 to D2: 30 - 60 + 20 - 8 = -18" in run("solve", path, "--steps", "--optimize", "stepping-stone").out


def test_degenerate_cells_are_named():
    [first] = steps_of(Problem([[1, 2], [3, 1]], [5, 5], [5, 5]), "modi", method="nwc")
    assert first["degenerate"] == [{"source": "S1", "destination": "D2"}]


def test_intervals_are_fuzzified_for_the_incentre():
    [step] = steps_of(load(PROBLEMS / "interval-1.yaml"), "fuzzification")
    assert step["costs"][0][0]["points"] == [1, 10, 19] and step["demand"][0]["points"] == [3, 7.5, 12]


def test_fuzzy_modi_matches_hand_calculation():
    # v3 = 0, so u = the costs of column 3, and v1 = (6,8,9) − (11,12,13).
    [step] = steps_of(load(PROBLEMS / "hungarian.yaml"), "fuzzy-modi")
    assert [number["points"] for number in step["u"]] == [[11, 12, 13], [10, 14, 15], [4, 6, 7]]
    assert [number["points"] for number in step["v"]] == [[-7, -4, -2], [-7, -4, 1], [0]]
    assert step["evaluations"][0]["value"]["points"] == [-5, 2, 10]


@pytest.mark.parametrize("method", METHODS)
def test_the_steps_replay_to_the_answer(method):
    for case in oracles.solvable(3, 25):
        plain, steps = solve(Problem(**case), method=method), steps_of(Problem(**case), method=method)
        shipped = {}
        for step in steps:
            moves = {"allocation": [step | {"sign": 1}], "rerouting": step.get("path")}.get(step["kind"], [])
            for cell in moves:
                shipped[cell["source"]] = shipped.get(cell["source"], 0) + cell["sign"] * step["amount"]
        assert [shipped.get(name, 0) for name in plain.problem.sources] == pytest.approx(case["supply"])
        rounds = [step for step in steps if step["kind"] == "modi"]
        assert len(rounds) == plain.pivots + 1
        assert abs(rounds[-1]["cost"]) == pytest.approx(abs(plain.cost))


@pytest.mark.parametrize("method", METHODS)
def test_nothing_is_recorded_unless_asked(method, monkeypatch):
    for name in ("in_money", "snapshot"):
        monkeypatch.setattr(tableau.Tableau, name, None)
    assert "steps" not in to_dict(solve(CLASSIC, method=method))
