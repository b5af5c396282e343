"""LR numbers, any count of points, and the kinds that have only a score."""

import json
import re

import numpy as np
import pytest

from fuzzytp import FuzzyNumber, InputError, Problem, compare, cost_range, rank, solve, tradeoff, verify


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("(20,30,10,10)LR", "(10,20,30,40)"),
        ("(0.3, 0.1, 0.2)_LR", "(0.2,0.3,0.5)"),
        ("(5,6,1,2;0.5)LR", "(4,5,6,8;0.5)"),
        *(
            (form, "(1,4,9,19;0.5)")
            for form in ("(1,4,9,19);0.5", "<(1,4,9,19);0.5>", "⟨1,4,9,19;0.5⟩", "((1,4,9,19),0.5)")
        ),
        ("<(1,2,3)>", "(1,2,3)"),
    ],
)
def test_printed_forms_are_read(text, meant):
    assert str(FuzzyNumber.parse(text)) == meant


def ends(points, levels):
    side = (len(points) + 1) // 2
    return (np.interp(levels, np.linspace(0, 1, side), own[:side]) for own in (points, points[::-1]))


@pytest.mark.parametrize("count", [7, 9, 10, 12, 31])
def test_many_points_lie_at_even_levels(count):
    points, t = np.sort(np.random.default_rng(count).uniform(0, 50, count)), (np.arange(60_000) + 0.5) / 60_000
    number, (low, high) = FuzzyNumber(points), ends(points, t)
    assert number.cut(0.37) == pytest.approx(tuple(ends(points, 0.37)))
    expected = {
        "yager": (low + high).mean() / 2,
        "graded-mean": (t * (low + high)).mean(),
        "magnitude": (t * (low + high + sum(number.cut(1)))).mean() / 2,
        "centroid": (high**2 - low**2).mean() / 2 / (high - low).mean(),
        "liou-wang:0.25": (0.75 * low + 0.25 * high).mean(),
        "basirzadeh:0.3": ((low + high) * (t > 0.3)).mean() / 2,
        "hexagonal-area": 2 * (high - low).mean(),
    }
    assert {name: rank(number, name) for name in expected} == pytest.approx(expected, rel=1e-6)
    for other in map(FuzzyNumber, ([1, 2], [1, 2, 9], [1, 2, 4, 7, 12], range(7), range(10))):
        for level in (0, 0.21, 0.5, 0.9, 1):
            assert (number + other).cut(level) == pytest.approx(np.add(number.cut(level), other.cut(level)))


def test_many_points_serve_every_model():
    """Evenly spaced points make the same number as their triangle."""
    many, few = (
        Problem(
            [[np.linspace(1, 7, k), 4], [5, np.linspace(2, 4, j)]],
            [60, np.linspace(40, 80, j)],
            [np.linspace(10, 70, k), "(20,30,50)"],
            shortage_cost=20,
        )
        for k, j in ((7, 9), (3, 3))
    )
    for options in ({}, {"confidence": 0.7}, {"model": "hedged"}, {"model": "satisfaction"}):
        ours, theirs = (solve(problem, **options) for problem in (many, few))
        assert (ours.cost, ours.credibility) == pytest.approx((theirs.cost, theirs.credibility))
        assert ours.fuzzy_cost.cut(0.3) == pytest.approx(theirs.fuzzy_cost.cut(0.3))
    assert cost_range(many, levels=[0.3]).levels[0][:3] == pytest.approx(cost_range(few, levels=[0.3]).levels[0][:3])
    fully = solve(many, model="fully-fuzzy")
    assert fully.status == "optimal" and rank(fully.fuzzy_cost) == pytest.approx(fully.cost)


SCORED = [
    ("pythagorean", "(0.5,0.4)", (1 + 0.25 - 0.16) / 2),
    ("pythagorean", "⟨0.6; 0.8⟩", (1 + 0.36 - 0.64) / 2),
    ("fermatean", "(0.9, 0.6)", (1 + 0.729 - 0.216) / 2),
    ("neutrosophic", "<(3,5,6,8); 0.6, 0.5, 0.4>", 22 * 1.7 / 16),
    ("neutrosophic", "((3,5,8),(1,0,0))", 21 * 3 / 16),
    ("interval-valued", "((2,3,4,5;0.8),(1,3,4,9;1))", 31 / 8),
    ("type-2", "((1,3,4,9;1,1),(2,3,4,5;0.8,0.9))", 31 / 8),
    ("rough", "([2,3],[1,8])", 14 / 4),
    ("lr", "(20,30,10,14)", 26),
]


@pytest.mark.parametrize(("kind", "cell", "score"), SCORED)
def test_each_kind_has_its_usual_score_in_every_format(kind, cell, score, run, write):
    assert rank(cell, kind=kind) == pytest.approx(score) == float(run("rank", cell, "--numbers", kind).out)
    table = write("p.csv", f',A,B,Supply\nX,"{cell}",99,3\nY,-,1..3,2\nDemand,3,2,\n')
    lanes = write("l.csv", f'from,to,cost,supply,demand\nX,A,"{cell}",3,3\nY,B,1..3,2,2\n')
    quoted = json.dumps(cell) if {"⟨", "["} & set(cell) else cell
    text = write("p.yaml", f"numbers: {kind}\ncosts: [[{quoted}, 99], [null, 1..3]]\nsupply: [3, 2]\ndemand: [3, 2]")
    calls = [(table, "--numbers", kind), (lanes, "--numbers", kind), (text, "--steps")]
    for name in ("q.yaml", "q.xlsx"):
        assert run("convert", text, "-o", name).code == 0
        calls.append((name,))
    for call in calls:
        assert run("solve", *call, "--json").json["cost"] == pytest.approx(3 * score + 4), call
        assert run("solve", *call).code == 0


def test_a_formula_sees_a_scored_numbers_figures():
    assert rank("<(3,5,6,8); 0.6, 0.5, 0.4>", "d*b1 + a7", kind="neutrosophic") == pytest.approx(5.2)
    assert rank("((2,3,4,5;0.8),(1,3,4,9;1))", "w*a1 + b4", kind="interval-valued") == pytest.approx(10.6)
    problem = Problem([["{9,1,5;2}", 7]], [2], [1, 1], numbers="figures")
    solution = solve(problem, rank="(a1 - a2)/w")
    assert solution.cost == 11 and verify(problem, solution, rank="(a1 - a2)/w").optimal
    assert compare(problem, ranks="a3", methods="nwc").rankings[0].optimum == 12
    with pytest.raises(InputError, match=r"D1: under score, \(9,1,5;2\) has no usual score. Give a formula"):
        solve(problem)


@pytest.mark.parametrize(
    ("kind", "cell", "message"),
    [
        ("pythagorean", "(0.9,0.6)", "squares add up to 1.17, above 1. Correct it, or pass --numbers fermatean"),
        ("fermatean", "(0.9,0.9)", "cubes add up to 1.458"),
        ("pythagorean", "(1,2,3)", "two degrees from 0 to 1"),
        ("neutrosophic", "<(3,5,6,8); 0.6, 1.5, 0.4>", "a degree is not from 0 to 1"),
        ("neutrosophic", "<(5,3,6,8); 0.6, 0.5, 0.4>", "its points decrease"),
        ("interval-valued", "((1,2,3,4),(2,3,4,5))", "neither of its two lists lies within"),
        ("lr", "(30,20,1,1)", "is no LR number"),
        ("figures", "(1,x)", "not a list of figures"),
        ("points", "(0.5,0.4)", "looks like a Pythagorean number. If it is, pass --numbers pythagorean"),
        ("points", "(0.9,0.6)", "--numbers fermatean"),
        ("points", "(20,30,10,10)", "looks like an LR number"),
        ("points", "<(3,5,6,8); 0.6, 0.5, 0.4>", "--numbers neutrosophic"),
        ("points", "((2,3,4,5;0.8),(1,3,4,9;1))", "--numbers interval-valued"),
        ("points", "([2,3],[1,5])", "looks like a rough number. If it is, pass --numbers rough"),
        ("rough", "([2,6],[1,5])", "neither of its two intervals lies within"),
        ("points", "(10,3)", "a cost and a fixed charge"),
    ],
)
def test_each_kind_is_checked_by_its_own_rule(kind, cell, message):
    with pytest.raises(InputError, match=f"column D1: .*{message}") as caught:
        Problem([[cell]], [1], [1], numbers=kind)
    assert "Did you mean" not in str(caught.value)


@pytest.mark.parametrize("size", [1, 70])
def test_a_pair_in_round_brackets_is_an_interval_with_a_note(size):
    solution = solve(Problem([["[1,2]", *["(4,10)"] * size]], [size + 1], [1] * (size + 1)))
    assert (
        solution.cost == 1.5 + 7 * size
        and "column D2: (4,10) was read as an interval" in dict(solution.notes)["pair-as-interval"]
    )


def test_what_needs_cuts_refuses_a_score():
    problem = Problem([["(0.5,0.4)"]], ["(0.8,0.1)"], ["(0.7,0.1)"], numbers="pythagorean", shortage_cost=5)
    calls = [*({"model": model} for model in ("fully-fuzzy", "satisfaction", "hedged")), {"confidence": 0.9}]
    for call in (cost_range, tradeoff, *(lambda p, options=options: solve(p, **options) for options in calls)):
        with pytest.raises(InputError, match="has only a score"):
            call(problem)
    with pytest.raises(InputError, match="has no cuts for centroid"):
        solve(problem, rank="centroid")
    assert solve(problem).cost == pytest.approx(0.545 * 0.74)


@pytest.mark.parametrize(
    ("cell", "title", "score"),
    [
        ("((2,3,7);0.8,0.1)", "generalised intuitionistic or type-2", 4 * 0.85),
        ("<(2,3,4,7);0.6,0.3>", "generalised intuitionistic or type-2", 4 * 0.65),
        ("(2,3,4;0.6)(1,3,11;0.3)", "generalised intuitionistic or type-2", 4 * 0.65),
        ("((2,3,4,5),(1,3,4,10);0.6,0.3)", "generalised intuitionistic or type-2", 4 * 0.65),
        ("(2,3,7;0.5,0.8)", "type-2", 4),
        ("((1,2,3),(2,3,4),(3,4,14))", "type-2", 4),
    ],
)
@pytest.mark.parametrize("kind", ["points", "interval-valued"])
def test_a_kind_without_a_usual_score_gets_advice_that_works(cell, title, score, kind):
    with pytest.raises(InputError, match=f"It looks like a {title} number. If it is, pass --numbers figures") as caught:
        Problem([[cell]], [1], [1], numbers=kind)
    formula = re.search(r'--rank "(.*)"', str(caught.value))[1]
    assert solve(Problem([[cell]], [1], [1], numbers="figures"), rank=formula).cost == pytest.approx(score)


def test_a_score_says_what_it_drops_and_when_its_scale_is_another():
    def notes(cells, kind, **options):
        return dict(solve(Problem([cells], [2], [1, 1], numbers=kind), **options).notes)

    cell = "<(5,5,5,5); 1,0,0>"
    assert "the cost from S1 to D2 stays 4" in notes([cell, 4], "neutrosophic")["scales-mixed"]
    assert "scales-mixed" not in notes([cell, cell], "neutrosophic") | notes([cell, 4], "neutrosophic", rank="a1*b1")
    assert "leaves out its heights" in notes(["((2,3,4;0.3),(1,3,5;0.6))", 4], "interval-valued")["score-skips-heights"]
