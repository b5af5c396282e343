"""What each site is worth, and sensitivity with products, constraints and choices held, against scipy."""

import copy
import json

import numpy as np
import pytest

from fuzzytp import FuzzyTPError, InputError, Problem, solve
from tests.support import network_oracle
from tests.support.site_problems import hard_problem, random_sites

#: Both are needed for 12. With A alone, 2 go short at 30.
TWO_SITES = {"costs": [[1, 4], [3, 2], [9, 9]], "supply": [10, 10, 20], "demand": [6, 6], "opening_cost": [5, 7, 20]}


def test_each_site_is_tried_the_other_way():
    """A and B cost 6 + 12 + 12. Neither can do without the other, and C would stand idle."""
    solution = solve(Problem(**TWO_SITES))
    assert solution.cost == 30
    assert solution.site_changes == (
        ("S1", True, None, True, True, None),
        ("S2", True, None, True, True, None),
        ("S3", False, 20, True, True, 0),
    )
    short = solve(
        Problem(**TWO_SITES, shortage_cost=30, optional_demand=True, constraints=[{"open": "S*", "at_most": 2}])
    )
    # Without A: 4·3 + 6·2 + 2·30 + 7 = 91. Without B: 6·1 + 4·4 + 2·30 + 5 = 87.
    assert [one[2:] for one in short.site_changes] == [
        (61, True, True, 2),
        (57, True, True, 2),
        (20, True, False, 0),
    ]


def test_a_change_that_leaves_demand_unmet_is_no_saving(run, write):
    """Made to open S1 and ship 6 at 1, the plan costs 11. Free to serve nobody, it costs nothing."""
    given = TWO_SITES | {"optional_demand": True, "constraints": [{"name": "Serve", "flow": {}, "at_least": 6}]}
    (row,) = solve(Problem(**given)).constraints
    assert (row.cost, row.more_unmet) == (11, 6)
    told = " ".join(run("solve", write("p.json", json.dumps(given))).out.split())
    assert "(costs 11, and serves 6 more)" in told and "Dropping Serve is no saving: 6 more demand" in told
    # S1 must be open, and then serves D1 at a gain of 1 a unit: 9 − 6. Closed, it costs 0 and serves nobody.
    given = {"costs": [[-1, 4]], "supply": [10], "demand": [6, 6], "opening_cost": [9], "optional_demand": True}
    given["constraints"] = [{"open": "S1", "exactly": 1}]
    assert solve(Problem(**given)).site_changes == (("S1", True, -3, True, False, 6),)
    told = " ".join(run("solve", write("p.json", json.dumps(given))).out.split())
    assert "A lower cost that leaves more demand unmet is no saving." in told


@pytest.mark.parametrize("seed", range(8))
def test_site_changes_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    given = random_sites(
        random, random.choice(["depots", "products", "shortage", "max", "single", "minimums", "stocked"], 2)
    )
    if (best := network_oracle.within(given, 1000)) is None:
        pytest.skip("it has no plan")
    changes = solve(Problem(**given), sensitivity=True).site_changes
    assert {one.site for one in changes} == set(given["opening_cost"])
    for one in changes:
        held = [{"open": [other.site], "exactly": int(other.open != (other is one))} for other in changes]
        expected = network_oracle.within(given | {"constraints": held}, 1000)
        assert one.exact and one.change == (None if expected is None else pytest.approx(expected - best, abs=1e-3))


def linear_networks(seed):
    random = np.random.default_rng(seed)
    while True:
        some = [
            one for one in ("hubs", "hub limits", "capacities", "penalties", "optional", "max") if random.random() < 0.4
        ]
        given = network_oracle.random_network(random, ["products" if seed % 2 else "constraints", "mode totals", *some])
        if (
            "'open'" not in str(given)
            and "'cost': '<" not in str(given)
            and (best := network_oracle.optimum(given)) is not None
            and np.isfinite(best)
        ):
            return given, best


@pytest.mark.parametrize("seed", range(10))
def test_shadow_prices_are_what_a_little_more_or_less_costs(seed):
    given, best = linear_networks(seed)
    for one in solve(Problem(**given), sensitivity=True).shadow_prices:
        for step, change in ((1e-3, one.more), (-1e-3, one.less)):
            moved = copy.deepcopy(given)
            holder, key = (moved[one.of][one.site], one.product) if one.product else (moved[one.of], one.site)
            holder[key] = float(holder[key]) + step
            found = network_oracle.within(moved, 500) if holder[key] >= 0 else None
            assert change == (None if found is None else pytest.approx((found - best) * 1e3, abs=1e-2)), (given, one)


@pytest.mark.parametrize("seed", range(10))
def test_the_plan_is_optimal_up_to_the_ends_of_a_range_and_no_further(seed):
    given, best = linear_networks(seed)
    for one in solve(Problem(**given), sensitivity=True).sensitivity:
        name = one.source, one.destination, one.mode, one.product
        k = [(own["from"], own["to"], own.get("mode"), own.get("product")) for own in given["routes"]].index(name)
        for end, outwards in ((one.low, -1), (one.high, 1)):
            for cost in (end, end + outwards) if np.isfinite(end) else (one.unit_cost + 500 * outwards,):
                moved = copy.deepcopy(given)
                moved["routes"][k]["cost"] = cost
                own = best + (cost - one.unit_cost) * one.amount
                stays = network_oracle.within(moved, 500) == pytest.approx(own, abs=1e-4, rel=1e-7)
                assert stays == (cost != end + outwards), (given, one)


def test_choices_are_held():
    """D2 can move to A, which has 4 to spare, once B's rate passes 4. C is closed, so its routes have no range."""
    solution = solve(Problem(**TWO_SITES), sensitivity=True)
    assert {one[:2]: (one.low, one.high) for one in solution.sensitivity if one.amount} == {
        ("S1", "D1"): (-np.inf, 3),
        ("S2", "D2"): (-np.inf, 4),
    }
    assert "S3" not in {one.source for one in solution.sensitivity} and "choices-held" in dict(solution.notes)
    assert [one.more for one in solution.shadow_prices] == [0, 0, 0, 1, 2]


def test_whole_units_that_cost_more_have_no_prices():
    limit = {"flow": {"from": "S1"}, "at_most": 2.5}
    solution = solve(Problem([[1], [2]], [9, 9], [5], constraints=[limit]), whole_units=True, sensitivity=True)
    assert solution.sensitivity is None and "fractions" in dict(solution.notes)["no-sensitivity"]


def test_a_gap_ends_the_search():
    solution = solve(hard_problem(), gap="10%", time_limit=200)
    assert solution.status == "feasible" and 0 < solution.gap <= 0.1 and "within-gap" in dict(solution.notes)


@pytest.mark.parametrize("options", [{"gap": 1}, {"gap": "soon"}, {"gap": 0.01, "model": "hedged"}])
def test_a_gap_that_does_not_fit_is_refused(options):
    with pytest.raises((InputError, FuzzyTPError), match="gap"):
        solve(Problem(**TWO_SITES), **options)


def test_the_reports_tell_the_sites_apart_and_warn_of_a_wide_gap(run, write):
    places = {name: {"x": k, "y": k * k} for k, name in enumerate(["S1", "S2", "S3", "D1", "D2"])}
    path = write("p.json", json.dumps(TWO_SITES | {"locations": places}))
    assert "│ S3 │ Open │ +20 │" in run("solve", path).prose
    page = run("solve", path, "--format", "html").out
    assert ">source<" in page and ">source, closed<" in page and ">hub<" not in page
    assert "Do not decide" not in run("solve", path).out
    hasty = write("q.json", json.dumps(TWO_SITES | {"opening_cost": [500, 700, 20]}))
    assert "Do not decide by this plan yet" in run("solve", hasty, "--time-limit", 0).prose
