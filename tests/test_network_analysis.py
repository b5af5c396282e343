"""verify, sensitivity, range, time limits and refusals, on networks."""

import itertools
import json
import threading

import numpy as np
import pytest

from fuzzytp import FuzzyTPError, InfeasibleError, InputError, Problem, compare, cost_range, solve, verify
from fuzzytp.models.solve import solving
from fuzzytp.problem import features
from fuzzytp.transport.program import builder
from fuzzytp.transport.worst import hunt
from tests import network_oracle
from tests.test_networks import BY_MODE, GRAIN, TABLE, VIA_PERTH, route


def shipped(*entries):
    return [{"from": start, "to": end, "amount": amount, **dict(*more)} for start, end, amount, *more in entries]


TRUCKS = VIA_PERTH | {"routes": [route("Oban", "Ayr", 1, fixed_cost=10, load=12)]}


@pytest.mark.parametrize(
    ("problem", "plan", "code", "amount", "message"),
    [
        (
            VIA_PERTH,
            [("Oban", "Perth", 34), ("Perth", "Ayr", 30)],
            "hub-imbalance",
            4,
            "receives 34 and sends 30, so 4 stays",
        ),
        (VIA_PERTH, [("Oban", "Perth", 25), ("Perth", "Ayr", 30)], "hub-imbalance", 5, "so 5 comes from nowhere"),
        (
            VIA_PERTH | {"hubs": {"Perth": 20}},
            [("Oban", "Perth", 30), ("Perth", "Ayr", 30)],
            "over-hub-limit",
            10,
            "Perth handles 30",
        ),
        (
            VIA_PERTH,
            [("Oban", "Ayr", 30), ("Perth", "Perth", 2)],
            "closed-route",
            2,
            "from Perth to Perth is on a closed",
        ),
        (
            VIA_PERTH | {"single_source": True},
            [("Oban", "Ayr", 20), ("Oban", "Perth", 10), ("Perth", "Ayr", 10)],
            *("several-sources", 10, "Ayr receives from Oban and Perth"),
        ),
        (
            BY_MODE | {"modes": {"rail": 25}},
            [("Oban", "Ayr", 30, {"mode": "rail"}), ("Oban", "Wick", 10, {"mode": "road"})],
            *("over-mode-total", 5, "rail carries 30, which is 5 over its total of 25"),
        ),
        (
            GRAIN | {"routes": [route("Oban", "Ayr", 2, capacity=18), route("Tain", "Ayr", 5)]},
            [("Oban", "Ayr", 15, {"product": "oats"}), ("Oban", "Ayr", 8, {"product": "rye"})],
            *("over-capacity", 5, "The 23 from Oban to Ayr"),
        ),
        (
            GRAIN | {"routes": [route("Oban", "Ayr", 2, product="oats"), route("Tain", "Ayr", 5)]},
            [("Oban", "Ayr", 15, {"product": "oats"}), ("Oban", "Ayr", 8, {"product": "rye"})],
            *("closed-route", 8, "The 8 from Oban to Ayr"),
        ),
        (
            TABLE | {"minimum": [[0, 4], [0, 0]]},
            [("S1", "D1", 10), ("S2", "D1", 5), ("S2", "D2", 15)],
            *("under-minimum", 4, "The 0 from S1 to D2 is 4 under the minimum of 4"),
        ),
        (TRUCKS | {"demand": {"Ayr": ">=3"}, "whole_units": True}, [("Oban", "Ayr", 3.25)], "not-whole", 0.25, "whole"),
        (
            TRUCKS | {"supply": {"Oban": ">=35"}, "demand": {"Ayr": ">=3"}},
            [("Oban", "Ayr", 30)],
            "under-supply",
            5,
            "ships 30",
        ),
        (
            TRUCKS,
            [("Oban", "Ayr", 30, {"vehicles": 2})],
            "too-few-vehicles",
            1,
            "needs 3 vehicles of 12, and the plan has 2",
        ),
    ],
)
def test_verify_names_each_broken_rule(problem, plan, code, amount, message):
    [violation] = verify(Problem(**problem), shipped(*plan)).violations
    assert (violation.code, violation.amount) == (code, amount) and message in violation.message


def test_verify_prices_a_plan_with_all_its_parts():
    problem = Problem(**VIA_PERTH, opening_cost={"Perth": 130})
    verdict = verify(problem, shipped(("Oban", "Perth", 30), ("Perth", "Ayr", 30)))
    assert (verdict.feasible, verdict.optimal, verdict.cost, verdict.optimum, verdict.gap) == (
        True,
        False,
        280,
        270,
        10,
    )
    assert verify(problem, [[30, 0], [0, 0]]).optimal
    assert verify(problem, [[29.996, 0], [0, 0]], tolerance=0.01).optimal
    assert verify(Problem(**TRUCKS), shipped(("Oban", "Ayr", 30, {"vehicles": 5}))).gap == 2 * 10


def test_a_tolerance_forgives_rounding_alone():
    dear = Problem([[1, 20], [20, 1]], [30, 30], [40, 30], shortage_cost=1e6, site_cost=[1, 0])
    assert not verify(dear, [[0, 30], [30, 0]], tolerance=0.01).optimal
    assert verify(dear, [[29.996, 0], [0, 30.004]], tolerance=0.01).optimal
    verdict = verify(Problem(**TRUCKS | {"demand": {"Ayr": 24}}), shipped(("Oban", "Ayr", 24.004)), tolerance=0.01)
    assert verdict.optimal and verdict.cost == pytest.approx(44.004)


@pytest.mark.parametrize(
    ("problem", "plan", "message"),
    [
        (BY_MODE, [("Oban", "Ayr", 30)], "the routes from Oban to Ayr are by rail and road"),
        (BY_MODE, [("Oban", "Ayr", 30, {"mode": "air"})], "'air' is not a mode"),
        (BY_MODE, [("Oban", "Ayr", 15, {"mode": "rail"})] * 2, "is also at shipment 1"),
        (GRAIN | {"costs": [[1], [2]]}, [("Oban", "Ayr", 23)], "it names no product"),
    ],
)
def test_a_plan_that_could_mean_two_things_is_refused(problem, plan, message):
    with pytest.raises(InputError, match=message):
        verify(Problem(**problem), shipped(*plan))


def test_sensitivity_ranges_end_where_scipy_finds_a_better_plan():
    random, ends = np.random.default_rng(3), 0
    usable = [
        "hub limits",
        "stocked hubs",
        "modes",
        "site costs",
        "capacities",
        "minimums",
        "relations",
        "optional",
        "max",
    ]
    for _ in range(25):
        given = network_oracle.random_network(random, ["hubs", *(name for name in usable if random.random() < 0.5)])
        if network_oracle.optimum(given) in (None, np.inf):
            continue
        solution, sign = solve(Problem(**given), sensitivity=True), -1 if given["sense"] == "max" else 1
        for entry in solution.sensitivity[:: 1 + len(solution.sensitivity) // 5]:

            def saving(cost, entry=entry, given=given, solution=solution, sign=sign):
                key = entry.source, entry.destination, entry.mode
                routes = [
                    one | {"cost": cost} if (one["from"], one["to"], one.get("mode")) == key else one
                    for one in given["routes"]
                ]
                best = network_oracle.within(given | {"routes": routes}, 500)
                return sign * (solution.cost + (cost - entry.unit_cost) * entry.amount - best)

            for end, outwards in ((entry.low, -1), (entry.high, 1)):
                inside = end if np.isfinite(end) else entry.unit_cost + 1000 * outwards
                assert saving(inside) == pytest.approx(0, abs=1e-6), given
                assert np.isinf(end) or saving(end + outwards) > 1e-3, given
                ends += 1
    assert ends > 80


def test_shadow_prices_on_a_network_are_what_one_more_unit_adds():
    solution = solve(Problem(**VIA_PERTH, hubs={"Perth": 20}, site_cost={"Oban": 1}), sensitivity=True)
    assert solution.potentials == ((0,), (10,))
    assert [(one.low, one.high) for one in solution.sensitivity] == [(5, np.inf), (-np.inf, 6), (-np.inf, 7)]


def random_ranges(random):
    """A network whose amounts are short ranges of whole numbers, and those ranges as (holder, key, low, high)."""
    usable = ["hub limits", "stocked hubs", "modes", "site costs", "capacities", "max"]
    given = network_oracle.random_network(random, ["hubs", *(name for name in usable if random.random() < 0.5)])
    amounts = [(given[key], name) for key in ("supply", "demand", "hubs") for name in given[key] if given[key][name]]
    amounts += [(one, "capacity") for one in given["routes"] if "capacity" in one]
    for holder, key in amounts:
        holder[key] = int(float(holder[key]) / (3 if holder is given["supply"] else 2)) + 1
    chosen = [amounts[k] for k in random.permutation(len(amounts))[:3]]
    return given, [(holder, key, max(holder[key] - 2, 1), holder[key] + 1) for holder, key in chosen]


@pytest.mark.parametrize("seed", range(4))
def test_the_range_of_a_network_matches_brute_force(seed, monkeypatch):
    monkeypatch.setattr(hunt, "_OPENING", 1)  # so that the proofs must find the worst themselves
    random, compared = np.random.default_rng(seed), 0
    while compared < 4:
        (given, ranges), optima = random_ranges(random), []
        for values in itertools.product(*(range(low, high + 1) for _, _, low, high in ranges)):
            for (holder, key, _, _), value in zip(ranges, values, strict=True):
                holder[key] = value
            ceilings = {name: f"<={amount}" for name, amount in given["supply"].items()}
            optima.append(network_oracle.within(given | {"supply": ceilings}, 500))
        for holder, key, low, high in ranges:
            holder[key] = f"{low}..{high}"
        optima = sorted((cost for cost in optima if cost is not None), reverse=given["sense"] == "max")
        [level] = cost_range(Problem(**given), time_limit=60).levels
        assert level.proven and (level.best is None) == (not optima)
        if optima:
            assert (level.best, level.worst) == pytest.approx((optima[0], optima[-1])), given
            assert solve(level.worst_scenario).cost == pytest.approx(level.worst)
            compared += 1


def test_a_scenario_of_a_network_is_saved_whole(run, write):
    routes = [
        route("Oban", "Ayr", "8..9", mode="road"),
        route("Oban", "Ayr", 7, mode="rail", capacity="2..4"),
        *VIA_PERTH["routes"][1:],
    ]
    given = VIA_PERTH | {"routes": routes, "hubs": {"Perth": "10..20"}, "site_cost": {"Perth": "0..1"}}
    [level] = run("range", write("p.json", json.dumps(given)), "--scenarios", "cases", "--json").json["levels"]
    assert (level["best"], level["worst"]) == (20 * 5 + 4 * 7 + 6 * 8, 10 * 6 + 2 * 7 + 18 * 9)
    assert [run("solve", f"cases/{which}-0.json", "--json").json["cost"] for which in ("best", "worst")] == [176, 236]


def test_range_refuses_a_loop_that_gains():
    loop = [*VIA_PERTH["routes"], route("Perth", "Leith", "-4..0"), route("Leith", "Perth", 3)]
    with pytest.raises(InputError, match="a loop that gains"):
        cost_range(Problem(**VIA_PERTH | {"routes": loop}))


HAVING = {
    "capacities": TABLE | {"capacity": [[20, 20], [20, 20]]},
    "hubs": VIA_PERTH,
    "parallel routes": BY_MODE,
    "site costs": TABLE | {"site_cost": 1},
    "<= on supplies or = on demands": TABLE | {"supply": ["<=10", 20]},
    "other relations": TABLE | {"supply": [">=10", 20]},
    "optional demand": TABLE | {"optional_demand": True},
    "minimums": TABLE | {"minimum": 1},
    "whole units": TABLE | {"whole_units": True},
    "totals per mode": TRUCKS | {"routes": [route("Oban", "Ayr", 1, mode="rail")], "modes": {"rail": 40}},
    "several products": GRAIN | {"costs": [[1], [2]]},
    "fixed costs or vehicles": TRUCKS,
    "opening costs": TABLE | {"opening_cost": 5},
    "single sourcing": TABLE | {"supply": [20, 20], "single_source": True},
    "several objectives": TABLE | {"objectives": {"time": {"costs": TABLE["costs"]}}},
}
CALLS = {
    features.TEXTBOOK: lambda problem: solve(problem, method="vogel"),
    features.SIMPLEX: lambda problem: solve(problem, optimize="network-simplex"),
    features.STEPS: lambda problem: solve(problem, steps=True),
    features.SENSITIVITY: lambda problem: solve(problem, sensitivity=True).sensitivity,
    features.RANGE: cost_range,
    features.COMPARE: compare,
    features.FULLY_FUZZY: lambda problem: solve(problem, model="fully-fuzzy"),
    features.SATISFACTION: lambda problem: solve(problem, model="satisfaction"),
}


@pytest.mark.parametrize("feature", features.FEATURES, ids=lambda feature: feature.name)
def test_each_use_takes_or_refuses_a_feature_as_the_table_says(feature):
    problem = Problem(**HAVING[feature.name])
    for use in features.USES:
        if use in feature.taken_by:
            assert CALLS[use](problem)
        else:
            with pytest.raises(InputError, match=f"cannot honour {feature.name}, which this problem has"):
                CALLS[use](problem)


def hard_problem(**more):
    """HiGHS needs far longer than any test to prove this."""
    random = np.random.default_rng(0)
    amounts = random.integers(50, 200, 40)
    return Problem(
        random.integers(1, 9, (40, 40)),
        amounts,
        random.permutation(amounts),
        fixed_cost=random.integers(500, 900, (40, 40)),
        **more,
    )


def assert_unproven(solution, code):
    assert (solution.status, solution.proof) == ("feasible", None) and code in dict(solution.notes)
    assert 0 < solution.bound < solution.cost and solution.gap == pytest.approx(1 - solution.bound / solution.cost)
    verdict = verify(solution.problem, solution, time_limit=0)
    assert (verdict.feasible, verdict.optimal, verdict.optimum, verdict.cost) == (True, False, None, solution.cost)


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_at_the_time_limit_the_best_plan_comes_with_its_bound(seconds):
    assert_unproven(solve(hard_problem(), time_limit=seconds), "unproven")


def test_ctrl_c_gives_the_best_plan_and_progress_has_shown_it():
    seen, threads = [], threading.active_count()

    def progress(message):
        seen.append(message)
        if threading.active_count() > threads:  # HiGHS is at work
            raise KeyboardInterrupt

    assert_unproven(solving.solve(hard_problem(), solving.Options(time_limit=200), progress), "interrupted")
    assert "Searching: best cost" in seen[-1] and "gap" in seen[-1]


def test_an_unproven_plan_exits_with_0_and_says_its_gap(run, write):
    record = hard_problem().record
    tables = {key: numbers.points.reshape(40, -1).squeeze().tolist() for key, numbers in record.numbers().items()}
    result = run("solve", write("p.json", json.dumps(tables)), "--time-limit", 0)
    assert result.code == 0 and "(feasible; no plan is better than" in result.prose and "Optimal" not in result.out


def test_no_plan_in_time_is_not_called_infeasible():
    with pytest.raises(FuzzyTPError, match="there may be one") as caught:
        solve(hard_problem(single_source=True), time_limit=0)
    assert caught.type is not InfeasibleError


def test_two_threads_solve_at_once():
    found, problem = [], hard_problem()
    threads = [threading.Thread(target=lambda: found.append(solve(problem, time_limit=0.3).status)) for _ in range(2)]
    for action in (threading.Thread.start, threading.Thread.join):
        list(map(action, threads))
    assert found == ["feasible"] * 2


def test_a_degenerate_plan_gets_its_one_sided_prices(run, write):
    path = write("p.json", json.dumps({"costs": [[1, 9], [9, 2]], "supply": [10, 50], "demand": [10, 20]}))
    data = run("solve", path, "--sensitivity", "--json").json
    assert [(one["more"], one["less"]) for one in data["shadow_prices"]] == [(0, 8), (0, 0), (9, -1), (2, -2)]
    assert "│ D1 │ demand │ 9 │ -1 │" in run("solve", path, "--sensitivity").prose and data["potentials"]


@pytest.mark.parametrize("seed", range(6))
def test_shadow_prices_are_what_solving_again_gives(seed):
    random, step, checked = np.random.default_rng(seed), 1 / 64, 0
    flow = (
        "hubs",
        "hub limits",
        "stocked hubs",
        "modes",
        "capacities",
        "minimums",
        "relations",
        "penalties",
        "optional",
    )
    for _ in range(10):
        given = network_oracle.random_network(random, [name for name in flow if random.random() < 0.25])
        for key in ("supply", "demand"):  # few sizes, so that ties abound
            marks = {name: network_oracle.relation(value) for name, value in given[key].items()}
            given[key] = {name: f"{mark}{5 * random.integers(1, 3)}" for name, mark in marks.items()}
        if (cost := network_oracle.optimum(given)) is None:
            continue
        for site, of, *changes in solve(Problem(**given), sensitivity=True).shadow_prices:
            for change, move in zip(changes, (step, -step), strict=True):
                value = given[of][site]
                moved = {site: f"{network_oracle.relation(value)}{network_oracle.number_rank(value) + move}"}
                again, checked = network_oracle.within(given | {of: given[of] | moved}, 500), checked + 1
                assert change == (None if again is None else pytest.approx((again - cost) / step, abs=1e-4)), (
                    given,
                    site,
                )
    assert checked > 20


def test_highs_is_not_waited_for_when_it_will_not_stop(monkeypatch):
    release, real = threading.Event(), builder._Run._work

    def stubborn(run):
        release.wait(60)
        real(run)

    monkeypatch.setattr(builder._Run, "_work", stubborn)
    try:
        assert_unproven(solve(hard_problem(), time_limit=0.5), "unproven")
    finally:
        release.set()
