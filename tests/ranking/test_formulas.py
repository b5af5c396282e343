"""Rankings of the user's own: formulas and functions."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzytp import FuzzyNumber, InputError, Problem, compare, load, rank, rank_many, solve
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import RANKINGS
from tests.support.samples import PROBLEMS, RETYPED


@pytest.mark.parametrize(("name", "count", "formula"), RETYPED)
def test_a_ranking_retyped_as_a_formula_gives_the_same_values(name, count, formula):
    random = np.random.default_rng(0)
    numbers = [FuzzyNumber(np.sort(random.uniform(-9, 50, count)), random.choice([1, 0.6])) for _ in range(50)]
    assert rank_many(numbers, formula) == pytest.approx(rank_many(numbers, name), rel=1e-11)
    assert {name.partition(":")[0] for name, _, _ in RETYPED} == set(RANKINGS)


@pytest.mark.parametrize(
    ("number", "formula", "value"),
    [
        ("(2,4,5)(1,4,6)", "(a1 + 2a2 + a3 + b1 + 2b2 + b3)/8", 3.75),
        ("(1,2,9)", "-c^2 + 2^b^a", -81 + 4),
        ("(1,2,9)", "max(a, b, c/3) - min(a, b) + abs(a - c) + √(c)", 3 - 1 + 8 + 3),
        ("(1,2,9)", "exp(log(c))·1e-1 + a_2**3 + a1a2", 0.9 + 8 + 2),
        ("(1,2,9)", "(1/4)(a + b) / 3 / b", 0.125),
        (7, "(a + b + c)/3", 7),
    ],
)
def test_formulas_read_as_papers_write_them(number, formula, value):
    assert rank(number, formula) == pytest.approx(value)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('os').getcwd()", "'_' is unknown here"),
        ("a.real", "'.' does not fit"),
        ("a + x", "'x' is unknown here. Use a1"),
        ("sqr(a)", "Did you mean sqrt"),
        ("(a + b", "the end comes where"),
        ("1/4(a + b)", "could stand above the line or below it"),
        ("a * 0,5", "',' does not fit"),
        ("3 + 4", "uses no point"),
        ("a + " * 600 + "a", "longer than 2,000"),
        ("(" * 50 + "a" + ")" * 50, "more than 40 deep"),
        ("-" * 99 + "(a)", "more than 40 deep"),
        ("yagr", "Did you mean yager"),
        ("a + d", r"cost from S1 to D1: under a \+ d, \(1,2,3\) has only 3 points, and the formula uses a4"),
        ("log(a)", r"cost from S1 to D2: .* comes to -inf, which is no finite rank"),
        ("sqrt(a - 1)", "D2: .* comes to nan"),
        ("9^9^9^c", "D1: .* comes to inf"),
    ],
)
def test_a_bad_formula_is_refused_with_its_place(formula, message):
    with pytest.raises(InputError, match=message):
        solve(Problem([["(1,2,3)", "(0,1,2)"]], [2], [1, 1]), rank=formula)


PIECES = [
    "a",
    "b",
    "c1",
    "a2",
    "b3",
    "w",
    "sqrt",
    "max",
    "log",
    "2",
    "0",
    "1e308",
    ".5",
    *"+-*/^(),[] ",
    "²",
    "é",
    "\0",
]


@settings(max_examples=1500)
@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(PIECES), max_size=12).map("".join)))
def test_any_text_gives_values_or_our_error(text):
    try:
        values = rank_many(["(1,2,9)", "(0,0,4;0.5)", "(2,4,5)(1,4,6)"], text)
    except InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert np.isfinite(values).all()


@pytest.mark.parametrize(
    ("formula", "linear"),
    [
        ("(a + 4b + c)/6", True),
        ("2(c - a)/sqrt(2) + b^1", True),
        ("w*a", True),
        ("a + 1", False),
        ("a*b", False),
        ("a/b", False),
        ("abs(a)", False),
        ("2^a - 1", False),
    ],
)
def test_a_linear_formula_is_known_to_be(formula, linear):
    assert Ranking.named(formula).definition.linear == linear


def test_linear_formulas_and_functions_serve_the_fully_fuzzy_model():
    problem = load(PROBLEMS / "hungarian.yaml")
    for ranking in ("(a + 2b + c)/4", lambda a, b, c: (a + 2 * b + c) / 4, lambda n: (sum(n) + n.points[1]) / 4):
        assert solve(problem, rank=ranking, model="fully-fuzzy").cost == 345.75
        assert solve(problem, rank=ranking).cost == 341.4375
    for ranking in ("sqrt(a*c)", lambda a, b, c: math.sqrt(abs(a * c)), max):
        with pytest.raises(InputError, match="is not linear"):
            solve(problem, rank=ranking if ranking is not max else lambda n: max(n[0], 5), model="fully-fuzzy")


def test_a_function_that_fails_names_the_cell():
    with pytest.raises(InputError, match=r"D2: under function:lambda, .* fail \(ZeroDivisionError"):
        solve(Problem([["(1,2,3)", "(0,1,2)"]], [2], [1, 1]), rank=lambda a, b, c: c / a)


def test_a_formula_goes_wherever_a_ranking_does(run, write):
    data = {"costs": [["(1,2,9)"]], "supply": ["(1,4,7)"], "demand": [4], "rank": "(a + 4b + c)/6"}
    path = write("p.json", json.dumps(data))
    assert run("solve", path, "-o", "plan.json").code == run("verify", path, "--plan", "plan.json").code == 0
    run("convert", path, "-o", "p.xlsx")
    assert run("solve", "p.xlsx", "--json").json["cost"] == 12 and run("rank", "(1,2,9)", "--rank", "c").out == "9\n"
    found = compare(load(path), ranks=["c", lambda n: n[0], lambda n: n[1]], rank_amounts="b", methods="nwc")
    assert [one.optimum for one in found.rankings] == [36, 4, 8]
    assert "leaves out the points after a2" in run("solve", path, "--rank", "(a + b)/2").prose


def test_a_formula_that_does_not_fit_its_numbers_gets_a_note(run):
    mixed = Problem([["(1,2,3)", 5]], [2], [1, 1])
    assert "stays 5, where the formula would give 20" in dict(solve(mixed, rank="a+2b+c").notes)["formula-rescales"]
    assert not solve(mixed, rank="(a+2b+c)/4").notes
    assert "points after a3" in run("rank", "(1,2,3,10)", "--rank", "(a+4b+c)/6").err
    assert "takes b1 for a1" in run("rank", "(1,2,9)", "--rank", "(a3+b1)/2").err
