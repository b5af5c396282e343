import numpy as np
import pytest
from hypothesis import assume, given
from scipy.integrate import quad

from fuzzytp import FuzzyNumber, InputError, Problem, rank, rank_many, solve
from fuzzytp.ranking.registry import RANKINGS
from tests.support.helpers import numbers

SAMPLES = ["(1,2,9)", "(1,2,4,9)", "(1,2,4,7,12)", "(1,2,4,7,11,16)", "(1,2,3,5,6,8,11,14)"]
# From numerical integration.
REFERENCE = {
    "yager": [3.5, 4, 4.875, 6.75, 6.25],
    "robust": [3.5, 4, 4.875, 6.75, 6.25],
    "centroid": [4, 4.2, 5.31746, 7.08333, 6.70238],
    "graded-mean": [3, 3.66667, 4.45833, 6.25, 5.83333],
    "magnitude": [2.5, 3.33333, 4.22917, 5.875, 5.66667],
    "liou-wang:0.25": [2.5, 2.75, 3.5625, 4.5, 4.5],
    "adamo:0.75": [3.75, 5.25, 5.5, 9, 7],
    "mean": [4, 4, 5.2, 6.83333, 6.25],
    "basirzadeh:0.5": [1.375, 1.75, 2.125, 3, 2.75],
    "hexagonal-area": [8, 10, 10.5, 18, 14],
}


@pytest.mark.parametrize("name", REFERENCE)
def test_each_kind_has_its_reference_value(name):
    assert rank_many(SAMPLES, name) == pytest.approx(REFERENCE[name], abs=5e-6)


@pytest.mark.parametrize(
    ("number", "name", "value"),
    [
        ("(1,2,9)", "incenter", 1.20101),
        ("[1,19]", "incenter", 9.00307),
        ("[1,19]", "incenter:1.5", 9.25230),
        ("(2,4,5)(1,4,6)", "accuracy", 3.75),
        ("(2,4,5)(1,4,6)", "intuitionistic-centroid", 11 / 3),
        ("(1,2,9;0.5)", "basirzadeh:0.5", 0),
        ("(1,2,9)", "liou-wang", 3.5),
        ("(1,2,9)", "adamo", 5.5),
        ("(1,2,9)", "basirzadeh", 3.5),
        ("(5,5,5,5)", "centroid", 5),
    ],
)
def test_special_cases_have_their_reference_value(number, name, value):
    assert rank(number, name) == pytest.approx(value, abs=5e-6)


@pytest.mark.parametrize("number", SAMPLES[1:])
def test_incenter_refuses_all_but_triangles_and_intervals(number):
    with pytest.raises(InputError, match="ranks only interval and triangular"):
        rank(number, "incenter")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("centriod", "Did you mean centroid"),
        ("yager:2", "takes no value"),
        ("adamo:2", "from 0 to 1"),
        ("basirzadeh:1", "below 1"),
        ("incenter:x", "a number"),
    ],
)
def test_a_wrong_ranking_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        rank(1, name)


@given(numbers())
def test_integral_rankings_match_numerical_integration(number):
    number, w = FuzzyNumber(number.points, number.height), number.height

    def integral(function, start=0.0):
        return quad(lambda t: function(t, *number.cut(t * w)), start, 1, points=[0.5] if start < 0.5 else None)[0]

    area = integral(lambda t, low, high: high - low)
    assert rank(number, "yager") == pytest.approx(integral(lambda t, low, high: (low + high) / 2), abs=1e-9)
    assert rank(number, "graded-mean") == pytest.approx(integral(lambda t, low, high: t * (low + high)), abs=1e-9)
    assert rank(number, "hexagonal-area") == pytest.approx(2 * w * area, abs=1e-9)
    above = w * integral(lambda t, low, high: (low + high) / 2, 0.15 / w)
    assert rank(number, "basirzadeh:0.15") == pytest.approx(above, abs=1e-9)
    if area:
        assert rank(number, "centroid") == pytest.approx(
            integral(lambda t, low, high: (high**2 - low**2) / 2) / area, abs=1e-9
        )


@pytest.mark.parametrize("name", RANKINGS)
@given(number=numbers())
def test_a_shift_shifts_the_rank_unless_it_measures_width(name, number):
    definition, number = RANKINGS[name], FuzzyNumber(number.points, 1, number.outer)
    assume(len(number.points) in definition.counts)
    assert rank(number + 10, name) == pytest.approx(rank(number, name) + (0 if definition.measures_width else 10))


@pytest.mark.parametrize("name", RANKINGS)
def test_the_linear_flag_tells_whether_ranks_add_up(name):
    random, adds_up = np.random.default_rng(1), []
    for count in RANKINGS[name].counts[1:12]:
        heights = (1, 1) if RANKINGS[name].linear else (1, 0.5)
        a, b = (FuzzyNumber(np.sort(random.random(count)), height) for height in heights)
        adds_up.append(rank(a + 3 * b, name) == pytest.approx(rank(a, name) + 3 * rank(b, name)))
    assert all(adds_up) == RANKINGS[name].linear


@pytest.mark.parametrize("name", RANKINGS)
def test_solving_never_ranks_a_crisp_entry(name):
    solution = solve(Problem([[7.125, "(1,2,9)"]], [5], [5, 0]), rank=name, round=1)
    assert solution.cost == 35.625


def test_basirzadeh_keeps_the_units_when_solving():
    solution = solve(Problem([["(1,2,9)"]], ["(8,10,12)"], [10]), rank="basirzadeh:0.5")
    assert solution.shipments[0][2:] == (10, 2.75)
    assert "ranks-rescaled" in dict(solution.notes)


def test_a_height_that_makes_a_route_free_is_noted():
    notes = dict(solve(Problem([["(16,19,24;0.2)"]], [1], [1]), rank="basirzadeh:0.3").notes)
    assert "cost from S1 to D1, (16,19,24;0.2), ranks 0" in notes["heights-shrink-ranks"]


def test_a_ranking_of_width_is_noted_and_not_used_for_amounts():
    assert rank("(100,101,102,103,104,105)", "hexagonal-area") < rank("(1,3,5,7,9,11)", "hexagonal-area")
    solution = solve(Problem([["(1,2,9)"]], ["(1,2,9)"], [20]), rank="hexagonal-area")
    assert solution.shipments[0][2:] == (3.5, 8)
    assert "yager" in dict(solution.notes)["width-ranking"]
    assert solve(solution.problem, rank="hexagonal-area", rank_amounts="centroid").shipments[0].amount == 4


def test_an_amount_that_ranks_below_zero_is_named():
    with pytest.raises(InputError, match=r"supply of Pune: \(-9,-1,1\) ranks -2.5"):
        solve(Problem([[1]], {"Pune": "(-9,-1,1)"}, [1]))


def test_halves_round_away_from_zero():
    problem = Problem([["2.67..2.68", "-0.13..-0.12"]], [2], [1, 1])
    assert [shipment.unit_cost for shipment in solve(problem, round=2).shipments] == [2.68, -0.13]
