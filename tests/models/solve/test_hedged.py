"""The hedged model, against hand calculations, a sampled scipy program, and sampling."""

import json

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, load, solve
from fuzzytp.transport.hedging import column_generation
from tests.support import network_oracle
from tests.support.samples import PROBLEMS

CEMENT = (PROBLEMS / "cement.yaml").read_text() + "shortage_cost: 60\noverstock_cost: 5\n"


def test_one_route_is_the_newsvendor():
    solution = solve(Problem([[2]], [1000], ["(0,50,100)"], shortage_cost=10), model="hedged")
    assert (solution.status, solution.cost, solution.shipments[0].amount) == ("optimal", pytest.approx(180), 80)
    assert solution.cost_parts == pytest.approx({"freight": 160, "shortage": 20, "overstock": 0})
    assert solution.hedge.deliveries[0] == pytest.approx(("D1", 80, 50, 0.8, 2, 32))
    assert solution.hedge[1:] == pytest.approx((100 + 125, 45))


def test_the_cement_example_has_its_reference_values(run, write):
    data = run("solve", path := write("p.yaml", CEMENT), "--model", "hedged", "--json").json
    assert (data["cost"], data["hedge"]["ranked_cost"]) == pytest.approx((56895.6, 57618.5), abs=0.05)
    assert 0 <= data["cost"] - data["bound"] <= 1e-6 * data["cost"] and data["proof"] == "potentials"
    assert "Saves 722.8646 (1.3%) over the ranked plan" in run("solve", path, "--model", "hedged").prose
    for format in ("xlsx", "csv", "html", "tex"):
        assert run("solve", path, "--model", "hedged", "-o", f"plan.{format}").code == 0
    safe = solve(load(path), model="hedged", confidence=0.9)
    assert safe.matrix().sum(axis=1).tolist() == pytest.approx([740, 1060, 820])


@pytest.mark.parametrize("seed", range(8))
def test_hedging_agrees_with_scipy_on_random_networks(seed):
    random, solved = np.random.default_rng(seed), 0
    for _ in range(12):
        features = [name for name in network_oracle.FEATURES if random.random() < 0.25 and name != "max"]
        given = network_oracle.random_network(random, [*features, "fuzzy"])
        given.pop("surplus_cost", None)
        given |= {
            f"{kind}_cost": {name: int(random.integers(top)) for name in given["demand"]}
            for kind, top in (("shortage", 70), ("overstock", 9))
        }
        problem, expected = Problem(**given), network_oracle.within(given, 500, hedged=True)
        if problem.demand.marks().all():
            continue
        if expected is None:
            with pytest.raises(InfeasibleError):
                solve(problem, model="hedged")
            continue
        solution, solved = solve(problem, model="hedged"), solved + 1
        assert solution.status == "optimal" and solution.cost == pytest.approx(expected, rel=2e-5, abs=5e-3), given
        assert solution.gap <= 1e-6 and sum(solution.cost_parts.values()) == pytest.approx(solution.cost)
        assert (solution.hedge.saving or 0) >= 0
    assert solved > 3


def test_the_expected_cost_is_the_mean_of_sampled_demands():
    demands = [[20, 35, 90], [10, 20, 30, 60], [30, 50], [5, 9, 20, 22, 40, 70], [1, 2, 13, 15, 16, 28, 31, 44], [17]]
    random = np.random.default_rng(0)
    costs, shortage, overstock = random.integers(1, 9, (2, 6)), random.integers(15, 40, 6), random.integers(0, 6, 6)
    problem = Problem(costs, [90, 95], demands, shortage_cost=shortage, overstock_cost=overstock)
    solution = solve(problem, model="hedged")
    plan, levels = solution.matrix(), np.linspace(0, 1, 2001)
    total = (costs * plan).sum()
    for number, delivered, short, over in zip(problem.demand, plan.sum(axis=0), shortage, overstock, strict=True):
        sample = random.choice(np.ravel([number.cut(level) for level in levels]), 400_000)  # an end of a random cut
        total += np.maximum(short * (sample - delivered), over * (delivered - sample)).mean()
    assert solution.cost == pytest.approx(total, rel=2e-3)


@pytest.mark.parametrize("supply", [0.8, 1.3])
def test_leaving_routes_out_at_first_loses_no_optimum(supply, monkeypatch):
    random = np.random.default_rng(0)
    demand = random.uniform(20, 80, (60, 1)) * [0.6, 1, 1.7]
    problem = Problem(
        random.uniform(1, 30, (12, 60)),
        np.full(12, demand[:, 1].sum() * supply / 12),
        demand,
        shortage_cost=random.uniform(10, 60, 60),
    )
    whole = solve(problem, model="hedged")
    monkeypatch.setattr(column_generation, "_MANY_ROUTES", 0)
    monkeypatch.setattr(column_generation, "_ROUTES_EACH", 1)
    partial = solve(problem, model="hedged")
    assert partial.status == whole.status == "optimal" and partial.cost == pytest.approx(whole.cost, rel=1e-7)


@pytest.mark.parametrize("price", [1e3, 1e6, 1e9])
def test_a_forbidding_shortage_cost_is_proven_too(price):
    solution = solve(Problem([[2, 3]], [1000], ["(0,50,100)", 1 / 3], shortage_cost=price), model="hedged")
    assert solution.status == "optimal" and solution.cost == pytest.approx(201 - 200 / price, rel=1e-6)


def test_a_profit_stops_at_the_greatest_demand():
    problem = Problem([[5]], [1000], ["(0,50,100)"], shortage_cost=0, overstock_cost=20, sense="max")
    assert solve(problem, model="hedged").cost == pytest.approx(5 * 25 - 20 * 25**2 / 200)
    eager = solve(Problem([[5]], [1000], ["(0,50,100)"], shortage_cost=0, sense="max"), model="hedged")
    assert eager.cost == 500 and "all-counted-as-sold" in dict(eager.notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shortage_cost": None}, "gives no price for that"),
        ({"overstock_cost": -11}, "add up to less than 0"),
        ({"demand": ["=(1,2,3)"]}, "nothing to hedge"),
    ],
)
def test_what_cannot_be_hedged_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        solve(
            Problem(**{"costs": [[1]], "supply": [9], "demand": ["(1,2,3)"], "shortage_cost": 10} | changes),
            model="hedged",
        )


def test_overstock_costs_are_read_from_tables_and_converted(run, write):
    table = write("p.csv", ',Ayr,Supply\nOban,2,1000\nDemand,"(0,50,100)",\nShortage cost,10,\nOverstock cost,6,\n')
    run("convert", table, "-o", "p.xlsx")
    for path in (table, "p.xlsx"):
        assert run("solve", path, "--model", "hedged", "--json").json["cost"] == pytest.approx(100 + 125 + 75)
    assert "overstock_cost plays a part only" in json.dumps(run("solve", table, "--json").json["notes"])


@pytest.mark.parametrize(("overstock", "cost"), [(-0.01, 299), (-3, 0)])
def test_a_salvage_value_leaves_room_for_what_must_be_shipped(overstock, cost):
    problem = Problem([[2]], ["=150"], ["(0,50,100)"], shortage_cost=10, overstock_cost=overstock)
    assert solve(problem, model="hedged").cost == pytest.approx(cost, abs=1e-6)  # 2 × 150, and 100 left on average


def test_the_cap_on_deliveries_is_told_where_it_binds():
    for surplus_cost, is_told in ((5, True), (1, False)):
        problem = Problem([[2]], [200], ["(0,50,100)"], shortage_cost=10, surplus_cost=surplus_cost)
        assert ("delivery-capped" in dict(solve(problem, model="hedged").notes)) == is_told


def test_ctrl_c_before_the_first_round_gives_the_ranked_plan(monkeypatch):
    from fuzzytp.models.solve import optimising

    optimise = optimising.optimise
    monkeypatch.setattr(optimising, "optimise", lambda *given: optimise(*given)._replace(status="interrupted"))
    solution = solve(Problem([[2]], [200], ["(0,50,100)"], shortage_cost=10, single_source=True), model="hedged")
    assert (solution.status, solution.cost) == ("feasible", pytest.approx(2 * 50 + 10 * 12.5))
    assert "interrupted" in dict(solution.notes)
