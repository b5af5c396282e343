"""Printed totals of several objectives, and fuzzy totals."""

import json

import numpy as np
import pytest

from fuzzytp import InputError, Problem, load, solve, verify
from tests.support.objectives import GREEN, ROUTES, random_case
from tests.support.samples import PROBLEMS


@pytest.mark.parametrize(
    ("totals", "verdict"),
    [
        # The efficient plans run from (100, 90) through (120, 50) to (180, 30).
        (["120", "50"], "optimal"),
        (["100", "90"], "optimal"),
        (["124.6", "48.5"], "optimal"),
        (["124.62", "48.46"], "optimal"),
        (["1620/13", "630/13"], "optimal"),
        (["160", "70"], "suboptimal"),
        (["100", "95"], "suboptimal"),
        (["190", "30"], "suboptimal"),
        (["124.62", "48.48"], "suboptimal"),
        (["124.62", "48.44"], "impossible"),
        (["99", "200"], "impossible"),
        (["0", "0"], "impossible"),
        (["120", "(40,50,60)"], "optimal"),
    ],
)
def test_totals_are_efficient_beaten_or_impossible(totals, verdict):
    found = verify(Problem(**GREEN), cost=totals)
    assert (found.claim.verdict, found.optimal) == (verdict, verdict == "optimal")
    assert bool(found.better_plan) == (verdict == "suboptimal")
    if found.better_plan:
        better = verify(Problem(**GREEN), found.better_plan)
        assert better.optimal and better.objectives == pytest.approx(found.better)
        assert np.all(np.array(list(found.better.values())) <= np.array(totals, float) + 0.51)


def test_the_command_takes_a_total_for_each_objective(run, write):
    path = write("p.json", json.dumps(GREEN))
    assert "efficient to its printed digits" in run("verify", path, "--cost", 120, "--cost", 50).prose
    beaten = run("verify", path, "--cost", 100, "--cost", 95)
    assert beaten.code == 1 and "cost 100, co2 90" in beaten.prose and "│ Oban │ Wick │ road │ 10 │" in beaten.prose
    assert len(run("verify", path, "--cost", 100, "--cost", 95, "--json").json["better_plan"]) == 2
    assert "comes nearest" in run("verify", path, "--cost", 110, "--cost", 50).prose
    one = run("verify", path, "--cost", 120)
    assert one.code == 2 and "1 total, and the problem has 2 objectives: cost and co2" in one.prose
    plan = [ROUTES[k] | {"amount": 10} for k in (1, 2)]
    assert verify(Problem(**GREEN), plan, cost=[120, 50]).claim.matches_plan
    assert verify(Problem(**GREEN), plan, cost=[100, 90]).claim.matches_plan is False
    with pytest.raises(InputError, match="Give the ranked totals"):
        verify(Problem(**GREEN), cost=[120, "(40,50,60)"], rank="centroid")


@pytest.mark.parametrize("seed", range(5))
def test_verdicts_on_totals_agree_with_scipy(seed):
    random, seen = np.random.default_rng([11, seed]), set()
    for _ in range(6):
        given, direct, signs = random_case(random, count := random.integers(2, 4))
        if direct.least(random.integers(1, 9, count) * 1.0) is None:
            continue
        efficient = direct.rows @ direct.values[:-1] + direct.offsets
        for shift in (np.zeros(count), np.eye(count)[-1] * 3, -np.eye(count)[0] * 3, random.normal(0, 20, count)):
            totals = (efficient + shift).round(2)
            is_reached = direct.least(np.ones(count), enumerate(totals + 0.0051)) is not None
            wanted = "impossible" if not is_reached else "suboptimal" if shift.any() else "optimal"
            found = verify(Problem(**given), cost=[f"{total:.2f}" for total in signs * totals])
            assert found.claim.verdict == wanted, (given, totals)
            seen.add(wanted)
    assert len(seen) == 3


@pytest.mark.parametrize(
    ("example", "total", "options", "verdict"),
    [
        ("hexagonal", "(470, 644, 834, 1054, 1246, 1492; 0.2)", {"rank": "hexagonal-area"}, "optimal"),
        ("parametric", "(74, 111.5, 130.5, 168)", {}, "optimal"),
        ("parametric", "(-274,58,188,575)", {}, "optimal"),
        ("intuitionistic", "(-76,131,345)(-173,131,442)", {}, "optimal"),
        ("parametric", "(84,121,140,178)", {}, "suboptimal"),
        ("parametric", "(64,101,120,158)", {}, "impossible"),
    ],
)
def test_a_fuzzy_total_of_the_papers(example, total, options, verdict):
    found = verify(load(PROBLEMS / f"{example}.yaml"), cost=total, **options)
    assert (found.claim.verdict, found.optimal) == (verdict, verdict == "optimal")


def test_a_rank_that_does_not_add_up_settles_no_fuzzy_total(run, write):
    table = {"costs": [["(1,2,9)", "(3,4,5)"]], "supply": [3], "demand": [1, 2], "rank": "incenter"}
    path = write("p.json", json.dumps(table))
    assert str(solve(Problem(**table)).fuzzy_cost) == "(7,10,19)"
    assert run("verify", path, "--cost", "(7,10,19)").code == 0
    other = run("verify", path, "--cost", "(7,11,19)", "--json").json
    assert other["claim"]["verdict"] == "unproven" and other["claimed"]["cost"]["points"] == [7, 11, 19]
    assert (
        "Claimed cost (7, 11, 19), which counts as 12"
        in run("verify", path, "--cost", "7,11,19", "--rank", "yager").prose
    )
