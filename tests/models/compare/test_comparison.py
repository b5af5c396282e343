"""Rankings and starting methods side by side."""

import pytest

from fuzzytp import InputError, Problem, compare
from fuzzytp.transport.textbook.starts import METHODS
from tests.support.samples import CLASSIC


def test_compare_marks_a_plan_that_ships_other_amounts():
    comparison = compare(Problem([[1]], ["(1,2,9)"], [20]), ranks=["yager", "centroid"])
    assert [(plan.cost, plan.feasible) for plan in comparison.plans] == [(3.5, True), (4, False)]


def test_compare_gives_each_method_its_gap():
    [result] = compare(CLASSIC).rankings
    gaps = {trial.method: trial.gap for trial in result.trials}
    assert list(gaps) == list(METHODS) and (gaps["nwc"], gaps["vogel"], gaps["hungarian"]) == (272, 36, 0)


def test_compare_prices_distinct_plans_under_one_ranking_and_skips_misfits():
    comparison = compare(
        Problem([["(1,1,1,9)"], [4]], [1, 1], [1]), ranks=["yager", "incenter", "liou-wang:1", "magnitude"]
    )
    assert not comparison.agree and comparison.common_rank == "yager"
    assert [(plan.ranks, plan.cost) for plan in comparison.plans] == [
        (("yager", "magnitude"), 3),
        (("liou-wang:1",), 4),
    ]
    assert comparison.skipped[0][0] == "incenter" and "trapezoidal" in comparison.skipped[0][1]
    with pytest.raises(InputError, match="trapezoidal"):
        compare(Problem([["(1,1,1,9)"]], [1], [1]), ranks="incenter")


def test_compare_counts_a_tied_plan_as_agreement():
    # Under liou-wang:1 the two sources tie, so yager's plan is optimal there too.
    assert compare(Problem([[4], ["2..4"]], [1, 1], [1]), ranks=["yager", "liou-wang:1"]).agree


def test_compare_sums_up_many_files(run, write):
    files = write("a.csv", "1,2,1\n2,1,1\n1,1,"), write("b.csv", "2,1,1\n1,2,1\n1,1,")
    *each, last = run("compare", *files, "--method", "nwc", "--json", "--jobs", "2").lines
    assert [line["file"] for line in each] == list(map(str, files))
    assert last["summary"] == [
        {
            "method": "nwc",
            "runs": 2,
            "times_optimal": 1,
            "mean_gap_percent": 50,
            "mean_pivots": 0.5,
            "worst_gap_percent": 100,
        }
    ]
