"""`simulate` and the two-stage model, against hand calculations and scipy."""

import copy
import itertools
import json

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, load, simulate, solve, to_dict
from fuzzytp.models.cases import simulation
from fuzzytp.models.cases.cases import Cases, Draws
from fuzzytp.models.cases.replanning import Replanner
from fuzzytp.models.crisp.ranked import rank_problem
from fuzzytp.transport import network_solver, solver
from fuzzytp.transport.check import rules
from fuzzytp.transport.copies import Copies
from fuzzytp.transport.outcome import Infeasible
from tests.support import network_oracle
from tests.support.samples import PROBLEMS
from tests.support.site_problems import FEATURES, random_sites

#: The mean demand is 10, which the small site A serves for 5 + 10. B would cost 20 + 20.
SEASONS = """
supply: {A: 12, B: 30}
opening_cost: {A: 5, B: 20}
routes: [{from: A, to: X, cost: 1}, {from: B, to: X, cost: 2}]
demand: {file: o.csv, history: Month}
"""


@pytest.fixture
def seasons(write):
    write("o.csv", "Month,X\nJan,4\nFeb,6\nMar,10\nApr,20\n")
    return lambda more="": write("p.yaml", SEASONS + more)


def test_a_plan_is_replayed_over_the_history(seasons):
    result = simulate(load(seasons("shortage_cost: 50")))
    assert [(run.name, run.fits, run.cost, run.unmet_demand) for run in result.runs] == [
        ("Jan", True, 9, 0),
        ("Feb", True, 11, 0),
        ("Mar", True, 15, 0),
        ("Apr", False, 5 + 12 + 8 * 50, 8),
    ]
    assert (result.as_planned.cost.mean, result.as_planned.fill_rate, result.as_planned.cases_that_fit) == (15, 0.75, 3)
    assert (result.replanned.cost.mean, result.replanned.fill_rate, result.replanned.cases_short) == (113, 0.8, 1)
    assert result.shortages == (("X", 1, 2),) and result.causes == {"too little supply": 1}


def test_without_a_price_as_little_as_possible_goes_unmet(seasons):
    assert simulate(load(seasons())).runs[-1][5:7] == (17, 8)


def test_a_shortage_by_choice_is_told_apart(seasons):
    result = simulate(load(seasons("shortage_cost: 0.5")))
    assert result.causes == {"serving it all does not pay": 4, "the routes or rules allow no more": 1}


def test_what_stays_unused_is_paid_for_as_planned_too(seasons):
    """A keeps 2 of its 12, and B all 30."""
    assert simulate(load(seasons("surplus_cost: 1"))).as_planned.cost.mean == 15 + 32


def test_monthly_flows_are_sent_to_whatif(seasons, run, write):
    flows = write("f.csv", "Month,From,To,Amount\nJan,A,X,4\nFeb,A,X,6\n")
    assert "whatif --plan" in run("simulate", seasons(), "--plan", flows).err


def test_the_two_stage_model_opens_for_the_peak(seasons):
    """With both open, April costs 12 + 16, and the mean is 25 + (4 + 6 + 10 + 28)/4. B alone costs 40."""
    solution = solve(problem := load(seasons("shortage_cost: 50")), model="two-stage")
    assert (solution.status, solution.cost, solution.opened) == ("optimal", 37, ("A", "B"))
    assert solution.two_stage[3:] == (("A",), 113, 76) and sum(solution.cost_parts.values()) == 37
    assert simulate(problem, solution).replanned.cost.mean == 37
    assert simulate(problem, json.loads(json.dumps(to_dict(solution)))).replanned.cases_short == 0


def test_a_cheap_shortage_lets_the_ranked_choice_hold(seasons, run):
    assert solve(load(seasons("shortage_cost: 3")), model="two-stage").two_stage.saving == 0
    assert "It holds" in run("solve", "p.yaml", "--model", "two-stage").prose


def test_without_a_price_every_case_must_be_served(seasons):
    solution = solve(load(seasons()), model="two-stage")
    assert (solution.cost, solution.two_stage.ranked_cost) == (37, None)
    with pytest.raises(InfeasibleError, match=r"case Apr.*With a shortage_cost"):
        solve(load(seasons("constraints: [{close: {from: B}}]")), model="two-stage")


def test_single_sources_stay(write):
    """X takes A, which then has 2 left for the 3 of Y. Y could be served from B for 5, but A is its source."""
    write("o.csv", "Month,X,Y\na,2,1\nb,8,3\n")
    text = (
        "supply: {A: 10, B: 10}\ncosts: [[1, 1], [9, 5]]\ndemand: {file: o.csv, history: Month}\nsingle_source: true\n"
    )
    problem = load(write("p.yaml", text + "shortage_cost: 100"))
    assert [run.cost for run in simulate(problem).runs] == [3, 110]
    assert solve(problem, model="two-stage").cost == (2 + 5 + 8 + 15) / 2


def varied(random, given):
    other = copy.deepcopy(given)
    for route in other["routes"]:
        route["cost"] += int(random.integers(0, 4))
    for site, own in other["demand"].items():
        factor = int(random.integers(1, 3))
        other["demand"][site] = (
            {key: factor * one for key, one in own.items()} if isinstance(own, dict) else factor * own
        )
    return other


@pytest.mark.parametrize("seed", range(10))
def test_copies_agree_with_trying_every_set_of_sites(monkeypatch, seed):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(network_solver, "_MANY_CHOICES", 1 if seed % 2 else np.inf)
    given = random_sites(
        random,
        [
            "shortage",
            *(
                one
                for one in FEATURES
                if one not in ("single", "three stages", "counts", "max") and random.random() < 0.35
            ),
        ],
    )
    given["opening_cost"] = dict(list(given["opening_cost"].items())[-3:])
    parts, totals = [given, varied(random, given)], []
    for chosen in itertools.product((0, 1), repeat=len(given["opening_cost"])):
        held = [{"open": [site], "exactly": count} for site, count in zip(given["opening_cost"], chosen, strict=True)]
        found = [network_oracle.within(one | {"constraints": held + one.get("constraints", [])}, 1000) for one in parts]
        totals += [] if None in found else [np.mean(found)]
    networks = [rank_problem(Problem(**one), None, None, None).network for one in parts]
    copies = Copies(networks)
    if not totals:
        with pytest.raises(Infeasible):
            solver.solve(copies.network)
        return
    outcome = solver.solve(copies.network)
    assert outcome.proof and outcome.cost == pytest.approx(min(totals), rel=1e-6)
    assert not any(map(rules.breaches, networks, copies.folded(outcome.plan)))


@pytest.mark.parametrize("seed", range(6))
def test_replanned_costs_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    given = random_sites(
        random,
        [
            "depots",
            "shortage",
            *(one for one in ("products", "capacities", "limits", "fixed") if random.random() < 0.5),
        ],
    )
    for route in given["routes"]:
        route["cost"] = f"({route['cost']},{route['cost'] + 1},{route['cost'] + 9})"
    problem = Problem(**given)
    result, cases = (
        simulate(problem, cases=4, seed=seed),
        Cases(rank_problem(problem, None, None, None), Draws(4, seed)),
    )
    held = [{"open": [site], "exactly": int(site in result.opened)} for site in given["opening_cost"]]
    for number, run in enumerate(result.runs):
        rates = dict(
            zip(problem.record.ends(np.arange(len(given["routes"]))), cases[number].values["costs"], strict=True)
        )
        routes = [one | {"cost": rates[one["from"], one["to"]]} for one in given["routes"]]
        case = given | {"routes": routes, "constraints": held + given.get("constraints", [])}
        assert run.cost == pytest.approx(network_oracle.within(case, 1000), rel=1e-6)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_draws_follow_the_quantiles_and_move_together(correlation):
    """Half of (0,10,50) lies evenly below 10. Ranks of normal figures correlate by 6/π·asin(ρ/2)."""
    ranked = rank_problem(Problem([[1, 1]], ["(90,100,110)"], ["(0,10,50)"] * 2), None, None, None)
    cases = Cases(ranked, Draws(3000, 0, correlation))
    drawn = np.array([[*cases[k].values["demand"], *cases[k].values["supply"]] for k in range(3000)])
    assert np.mean(drawn[:, :1] <= [5, 10, 30], axis=0) == pytest.approx([0.25, 0.5, 0.75], abs=0.03)
    together = np.corrcoef(drawn.argsort(axis=0).argsort(axis=0).T)[0]
    assert together[1:] == pytest.approx([6 / np.pi * np.arcsin(correlation / 2), 0], abs=0.05)


@pytest.mark.parametrize("model", ["ranked", "hedged", "satisfaction", "fully-fuzzy"])
def test_any_models_plan_is_taken(run, write, model):
    path = write("p.yaml", (PROBLEMS / "cement.yaml").read_text("utf-8") + "shortage_cost: 60\n")
    assert run("solve", path, "--model", model, "-o", "plan.json").code == 0
    direct, saved = (
        json.loads(run("simulate", path, "--cases", 20, "--json", *given).out)
        for given in (("--model", model), ("--plan", "plan.json"))
    )
    assert saved["as_planned"]["cost"] == pytest.approx(direct["as_planned"]["cost"]) and len(saved["runs"]) == 20


def test_ctrl_c_keeps_the_cases_that_are_done(monkeypatch):
    real, calls = Replanner.replan, itertools.count()

    def replan(*given):
        if next(calls) == 7:
            raise KeyboardInterrupt
        return real(*given)

    monkeypatch.setattr(Replanner, "replan", replan)
    monkeypatch.setattr(simulation, "_LONGEST_RUN", 3)
    result = simulate(load(PROBLEMS / "cement.yaml"))
    assert result.cases == 6 and "6 of 1,000" in dict(result.notes)["cases-left-out"]


def test_the_time_limit_keeps_the_first_cases():
    result = simulate(load(PROBLEMS / "cement.yaml"), cases=10**6, time_limit=0)
    assert result.cases == 100 and "cases-left-out" in dict(result.notes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cases": 0}, "number of cases"),
        ({"correlation": 2}, "correlation"),
        ({"seed": -1}, "seed"),
        ({}, "every figure is crisp"),
    ],
)
def test_bad_calls_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate(Problem([[1]], [1], [1]), **options)


@pytest.mark.parametrize("command", ["simulate", "whatif"])
def test_every_format_is_written(run, tmp_path, command):
    assert run("example", "flour").code == 0 and run("example", "flour").code == 2
    more = ("--plan", "flour/shipped.csv")
    for format in ("text", "markdown", "latex", "html", "csv", "json", "xlsx"):
        assert run(command, "flour/flour.yaml", *more, "--format", format, "-o", "out").code == 0
        assert (b"PK" if format == "xlsx" else b"2025-12" if command == "simulate" else b"Diesel up") in (
            tmp_path / "out"
        ).read_bytes()
