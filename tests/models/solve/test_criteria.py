"""The least longest figure and the best ratio, against a textbook, enumeration and direct scipy programs."""

import copy
import itertools
import json

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, solve, to_dict, verify
from tests.support import network_oracle, oracles
from tests.support.objectives import GREEN, random_case
from tests.support.samples import route

# The cheapest plan is the diagonal, at 1 + 9 a unit. The other takes no longer than 6.
TIMES = {"costs": [[1, 6], [5, 9]], "supply": [4, 4], "demand": [4, 4]}


def test_the_longest_comes_first_and_the_total_second(run, write):
    solution = solve(Problem(**TIMES), criterion="longest")
    assert (solution.criterion, solution.cost, solution.status) == (6, 44, "optimal")
    assert solve(Problem(**TIMES)).criterion == 40
    path = write("p.json", json.dumps(TIMES))
    data = run("solve", path, "--criterion", "longest", "--json").json
    assert (data["criterion"], data["criterion_name"], data["cost"]) == (6, "longest", 44)
    assert "Longest 6, from S1 to D2 (proven) Cost 44" in run("solve", path, "--criterion", "longest").prose
    assert run("solve", path, "--criterion", "longest", "-o", "plan.xlsx").code == 0
    assert solve(Problem(**TIMES), criterion="longest", maximize=True).criterion == 5


def test_the_steps_cross_cells_out_until_some_goods_must_stay(run, write):
    steps = to_dict(solve(Problem(**TIMES), criterion="longest", method="nwc", steps=True))["steps"]
    rounds = [(one["crossed_from"], one["longest"], one["stuck"]) for one in steps if one["kind"] == "threshold"]
    assert rounds == [(None, 9, 0), (9, 6, 0), (6, rounds[-1][1], 4)]
    assert [one["kind"] for one in steps[3:5]] == ["threshold-kept", "balance"]
    path = write("p.json", json.dumps(TIMES))
    for format in ("text", "markdown", "latex", "html"):
        report = run("solve", path, "--criterion", "longest", "--steps", "--format", format).prose
        assert "At least 4 must stay there" in report


@pytest.mark.parametrize("seed", range(4))
def test_the_longest_of_a_table_agrees_with_scipy(seed):
    random = np.random.default_rng(seed)
    for _ in range(10):
        shape = random.integers(1, 7, 2)
        costs = np.where(random.random(shape) < 0.1, np.inf, random.integers(-3, 20, shape))
        supply, demand = (random.integers(1, 12, size) / 3 for size in shape)
        capacity = random.integers(1, 9, shape) * 1.0 if random.random() < 0.3 else None
        problem = Problem(costs, supply, demand, capacity=capacity)
        optima = (
            (level, oracles.optimum(np.where(costs <= level, costs, np.inf), supply, demand, capacity))
            for level in np.unique(costs[costs < np.inf])
        )
        if (wanted := next((pair for pair in optima if pair[1] is not None), None)) is None:
            with pytest.raises(InfeasibleError):
                solve(problem, criterion="longest")
            continue
        for steps in (False, True):
            solution = solve(problem, criterion="longest", steps=steps)
            assert solution.status == "optimal" and (solution.criterion, solution.cost) == pytest.approx(wanted)


@pytest.mark.parametrize("seed", range(6))
def test_the_longest_of_a_network_agrees_with_scipy(seed):
    random, solved = np.random.default_rng([3, seed]), 0
    for _ in range(10):
        given, direct, signs = random_case(random, 2)
        name, sign = ("cost", 1) if random.random() < 0.5 else ("z2", signs[1])
        figures = [sign * network_oracle.number_rank(one[name]) for one in given["routes"]]
        for level in [-np.inf, *sorted(set(figures))]:
            model = copy.deepcopy(direct.model)
            beyond = (own for own, figure in zip(direct.carried, figures, strict=True) if figure > level)
            model.constrain(list(itertools.chain(*beyond)), high=0)
            if (cost := model.solve()) is not None:
                break
        if cost is None or level == -np.inf:
            with pytest.raises(InfeasibleError if cost is None else InputError):
                solve(Problem(**given), criterion=f"longest:{name}")
            continue
        solution, solved = solve(Problem(**given), criterion=f"longest:{name}"), solved + 1
        assert solution.status == "optimal", given
        assert (sign * solution.criterion, solution.cost) == pytest.approx((level, cost), abs=1e-4), given
        assert verify(Problem(**given), solution).optimal, given
    assert solved


def test_a_ratio_is_the_best_of_every_assignment():
    random = np.random.default_rng(0)
    for sense, best in (("min", min), ("max", max)) * 4:
        costs, times = random.integers(-5, 30, (4, 4)), random.integers(1, 9, (4, 4))
        problem = Problem(costs, [1] * 4, [1] * 4, objectives={"time": times}, sense=sense)
        ratios = (costs[range(4), own].sum() / times[range(4), own].sum() for own in itertools.permutations(range(4)))
        solution = solve(problem, criterion="per:time")
        assert solution.status == "optimal" and solution.criterion == pytest.approx(best(ratios), rel=1e-12)
        assert solution.cost == (costs * solution.matrix()).sum()


@pytest.mark.parametrize("seed", range(6))
def test_no_plan_of_a_network_has_a_better_ratio_by_scipy(seed):
    random, solved = np.random.default_rng([5, seed]), 0
    for _ in range(10):
        given, direct, signs = random_case(random, 2)
        if (least := direct.least(np.array([0, signs[1]]))) is None or least < 1e-6:
            with pytest.raises(InfeasibleError if least is None else InputError):
                solve(Problem(**given), criterion="per:z2")
            continue
        try:
            solution, solved = solve(Problem(**given), criterion="per:z2"), solved + 1
        except InputError as refusal:  # goods may circle between hubs, and the oracle's go as far as it lets them
            level = np.divide(*(direct.rows @ direct.values[:-1] + direct.offsets))
            for _ in range(20):
                direct.least(np.array([1, -level]))
                level = np.divide(*(direct.rows @ direct.values[:-1] + direct.offsets))
            assert "nothing limits" in str(refusal) and direct.values.max() > 400, given
            continue
        assert solution.status == "optimal", given
        assert direct.least(np.array([1, -signs[1] * solution.criterion])) == pytest.approx(0, abs=2e-3), given
        assert verify(Problem(**given), solution).optimal, given
    assert solved


def test_a_loop_without_limit_counts_only_if_its_own_ratio_is_better():
    def problem(loop):
        routes = [route("A", "H", 9, time=1), route("H", "B", 9, time=1), route("A", "B", 20, time=10)]
        routes += [route("H", "G", loop, time=1), route("G", "H", loop, time=1)]
        return Problem(routes=routes, supply={"A": 1}, demand={"B": 1}, hubs=["H", "G"], objectives=["time"])

    solution = solve(problem(3), criterion="per:time")
    assert (solution.criterion, solution.status) == (2, "optimal")
    with pytest.raises(InputError, match=r"nothing limits how much can be sent from [GH] to [GH]"):
        solve(problem(1), criterion="per:time")


def test_a_ratio_shows_its_plans_and_names_its_column(run, write):
    lanes = write("l.csv", "from,to,mode,cost,hours\nA,B,road,4,1\nA,B,rail,6,3\n")
    amounts = "--supply", write("s.csv", "name,supply\nA,5"), "--demand", write("d.csv", "name,demand\nB,5")
    call = "solve", lanes, *amounts, "--criterion", "per:hours"
    assert "Cost per hours 2 (proven) Cost 30 Hours 15" in run(*call).prose
    assert [one["ratio"] for one in run(*call, "--steps", "--json").json["steps"][0]["plans"]] == [4, 2]
    assert "Dinkelbach" in run(*call, "--steps").prose


def test_verify_judges_a_plan_by_its_criterion(run, write):
    path = write("p.json", json.dumps(TIMES))
    run("solve", path, "--criterion", "longest", "-o", "plan.json")
    assert run("verify", path, "--plan", "plan.json").code == 0
    assert run("verify", path, "--plan", "plan.json", "--criterion", "total").code == 1
    verdict = verify(Problem(**TIMES), [[4, 0], [0, 4]], criterion="longest")
    assert (verdict.objectives, verdict.better) == ({"longest": 9, "cost": 40}, {"longest": 6, "cost": 44})
    assert not verdict.optimal and [one.destination for one in verdict.better_plan] == ["D2", "D1"]
    assert not verify(Problem(**TIMES), [[0, 3], [4, 0]], criterion="longest").feasible


def test_what_is_not_proven_in_time_is_not_called_optimal():
    solution = solve(Problem(**TIMES), criterion="longest", time_limit=0)
    assert solution.status == "feasible" and "unproven" in dict(solution.notes)


def test_an_objective_that_plays_no_part_is_named():
    assert "co2 plays no part" in dict(solve(Problem(**GREEN), criterion="longest").notes)["objective-unused"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"criterion": "longst"}, "Did you mean longest"),
        ({"criterion": "per"}, "Write it like per:time"),
        ({"criterion": "per:cost"}, "always 1"),
        ({"criterion": "per:c02"}, "Did you mean co2"),
        ({"criterion": "per:co2", "optional_demand": True}, "every plan to be above 0, and one has a total of 0"),
        ({"criterion": "longest", "optional_demand": True}, "best to ship nothing"),
        ({"criterion": "longest", "model": "hedged"}, "does not apply to the hedged model"),
        ({"criterion": "longest", "steps": True}, "--steps cannot honour parallel routes"),
        ({"criterion": "longest", "sensitivity": True}, "--sensitivity does not go with --criterion"),
        ({"criterion": "per:co2", "limit": {"co2": 50}}, "--limit does not go with --criterion"),
    ],
)
def test_what_a_criterion_cannot_take_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(Problem(**GREEN), **options)


def test_criteria_and_claims_hold_over_periods(run, write):
    """Rail runs in January alone, so February's 40 must wait in stock, at 1 each, or go by road."""
    routes = [route("A", "B", 5, mode="road", time=5), route("A", "B", 7, mode="rail", time=2, period="Jan")]
    given = {"periods": ["Jan", "Feb"], "supply": {"A": 100}, "stock": {"B": {"holding_cost": 1}}, "routes": routes}
    given |= {"demand": {"B": {"Jan": "normal(20,4)", "Feb": "exponential(40)"}}, "objectives": ["time"]}
    longest, ratio = (solve(Problem(**given), criterion=name) for name in ("longest:time", "per:time"))
    assert (longest.criterion, longest.cost, ratio.criterion, ratio.cost) == (2, 60 * 7 + 40, 1, 300)
    assert longest.status == ratio.status == "optimal"
    beaten = run("verify", write("p.json", json.dumps(given)), "--cost", 500, "--cost", 120)
    assert "│ A │ B │ Jan │ rail │ 60 │" in beaten.prose
