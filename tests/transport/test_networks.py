"""Each feature of a network on a problem small enough to work by hand, then all of them mixed, against scipy."""

import json
import pickle

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, load, rank, solve, to_dict, verify
from fuzzytp.transport import mixed_integer, network_solver
from fuzzytp.transport.program import builder, formulation
from fuzzytp.transport.simplex import flow
from tests.support import network_oracle
from tests.support.samples import BY_MODE, GRAIN, PROBLEMS, TABLE, VIA_PERTH, route


@pytest.mark.parametrize(
    ("problem", "cost", "proof"),
    [
        (VIA_PERTH, 30 * 5, "potentials"),
        (VIA_PERTH | {"hubs": {"Perth": 20}}, 20 * 5 + 10 * 9, "potentials"),
        (VIA_PERTH | {"hubs": ["Perth"], "site_cost": {"Oban": 1, "Perth": 2}}, 30 * 8, "potentials"),
        (VIA_PERTH | {"opening_cost": {"Perth": 100}}, 30 * 5 + 100, "bound"),
        (VIA_PERTH | {"opening_cost": {"Perth": 130}}, 30 * 9, "bound"),
        (VIA_PERTH | {"hubs": {"Perth": 20}, "single_source": True}, 30 * 9, "bound"),
        (VIA_PERTH | {"demand": {"Ayr": 30, "Perth": 5}, "hubs": {"Perth": 30}}, 35 * 2 + 30 * 3, "potentials"),
        (VIA_PERTH | {"supply": {"Oban": 50, "Perth": 8}, "hubs": ["Perth"]}, 22 * 2 + 30 * 3, "potentials"),
        (BY_MODE, 30 * 4 + 10 * 6, "potentials"),
        (BY_MODE | {"modes": {"rail": 25}}, 10 * 6 + 15 * 4 + 15 * 9, "duals"),
        (BY_MODE | {"modes": {"road": ">=5"}}, 10 * 6 + 25 * 4 + 5 * 9, "duals"),
        (GRAIN | {"routes": [route("Oban", "Ayr", 2), route("Tain", "Ayr", 5)]}, 23 * 2, "potentials"),
        (GRAIN | {"routes": [route("Oban", "Ayr", 2, capacity=18), route("Tain", "Ayr", 5)]}, 18 * 2 + 5 * 5, "duals"),
        (GRAIN | {"routes": [route("Oban", "Ayr", 2, product="rye"), route("Tain", "Ayr", 5)]}, 16 + 75, "potentials"),
        (GRAIN | {"routes": [{"from": "Oban", "to": "Ayr", "fixed_cost": 40, "load": 12}]}, 2 * 40, "bound"),
        (TABLE | {"minimum": [[0, 4], [0, 0]]}, 110 + 4 * (6 - 4 + 5 - 3), "potentials"),
        (TABLE | {"fixed_cost": [[70, 0], [0, 0]]}, 10 * 6 + 15 * 5 + 5 * 3, "bound"),
        (TABLE | {"costs": None, "fixed_cost": [[7, None], [5, 3]], "load": 10}, 7 + 5 + 2 * 3, "bound"),
        (TABLE | {"supply": [">=20", 20]}, 15 * 4 + 5 * 6 + 10 * 3, "potentials"),
        (TABLE | {"supply": ["≤10", "=18"], "demand": ["≥5", "<=15"]}, 13 * 3 + 5 * 5, "potentials"),
        (TABLE | {"optional_demand": True, "shortage_cost": [4.5, 9]}, 40 + 5 * 4.5 + 45, "potentials"),
        (TABLE | {"supply": [10.9, 30], "demand": [14.2, 15], "whole_units": True}, 110, "potentials"),
        (TABLE | {"costs": [[4, -6], [5, -3]], "sense": "max", "optional_demand": True}, 15 * 5, "potentials"),
        (TABLE | {"sense": "max", "site_cost": [1, 1], "opening_cost": 10}, 150 - 30 - 20, "bound"),
    ],
)
def test_a_feature_gives_the_optimum_worked_by_hand(problem, cost, proof):
    solution = solve(Problem(**problem))
    assert (solution.status, solution.cost, solution.proof) == ("optimal", cost, proof)
    assert (solution.bound, solution.gap, sum(solution.cost_parts.values())) == (cost, 0, cost)
    assert solution.optimizer == ("network-simplex" if proof == "potentials" else "highs")


@pytest.mark.parametrize("seed", range(12))
def test_random_mixtures_of_the_features_agree_with_scipy(seed):
    random, outcomes = np.random.default_rng(seed), set()
    for _ in range(25):
        given = network_oracle.random_network(random, share=random.choice([0.15, 0.3, 0.5]))
        problem, expected = Problem(**given), network_oracle.optimum(given)
        # Only per unit is it asked whether more always pays, so vehicles and single sources play no part in that.
        per_unit = given | {"single_source": False, "routes": [one | {"fixed_cost": 0} for one in given["routes"]]}
        if (
            expected is None
            or np.isinf(expected)
            or (">=" in str(given) and network_oracle.optimum(per_unit) == np.inf)
        ):
            with pytest.raises((InfeasibleError, InputError), match=r"but (?!a )|nothing limits") as caught:
                solve(problem)
            assert expected is None or caught.type is InputError
            continue
        solution = solve(problem)
        assert solution.status == "optimal" and solution.cost == pytest.approx(expected, rel=1e-6, abs=1e-4), given
        assert rank(solution.fuzzy_cost) == pytest.approx(solution.cost) == sum(solution.cost_parts.values())
        assert verify(problem, json.loads(json.dumps(to_dict(solution)))).optimal
        outcomes.add(solution.proof)
    assert {"potentials", "bound"} <= outcomes


def test_what_large_problems_get_loses_no_optimum(monkeypatch):
    monkeypatch.setattr(network_solver, "FEW_LEGS", 0)
    monkeypatch.setattr(mixed_integer, "FEW_LEGS", 0)
    monkeypatch.setattr(formulation, "_FEW_LINKS", 0)
    random = np.random.default_rng(0)
    for _ in range(20):
        given = network_oracle.random_network(
            random, ["hubs", "products", "opening", "vehicles", "optional", "site costs"]
        )
        solution = solve(Problem(**given))
        assert (solution.status, solution.cost) == ("optimal", pytest.approx(network_oracle.optimum(given), abs=1e-4))


def test_the_result_says_what_opens_what_passes_and_what_each_part_costs():
    routes = [
        route("Oban", "Ayr", 9),
        route("Oban", "Perth", "(1,2,3)", fixed_cost="4..6", load=12),
        route("Perth", "Ayr", 3),
    ]
    extras = {"opening_cost": {"Perth": "(10,20,50)"}, "site_cost": {"Perth": 1}, "hubs": {"Perth": 24}}
    solution = solve(Problem(**VIA_PERTH | extras | {"routes": routes, "optional_demand": True, "shortage_cost": 8.5}))
    assert solution.cost_parts == {"freight": 24 * 5, "fixed": 2 * 5, "site": 24, "opening": 25, "shortage": 6 * 8.5}
    assert (solution.opened, solution.throughput, solution.unmet_demand) == (("Perth",), {"Perth": 24}, {"Ayr": 6})
    crisp = 24 * 4 + 51
    assert solution.fuzzy_cost.points == (
        crisp + 24 + 8 + 10,
        crisp + 48 + 8 + 20,
        crisp + 48 + 12 + 20,
        crisp + 72 + 12 + 50,
    )
    assert [one.vehicles for one in solution.shipments] == [2, None]
    assert solution.matrix().tolist() == [[0, 24], [24, 0]]


def test_a_shipment_with_labels_is_still_a_tuple_of_four():
    [(source, destination, amount, unit_cost), last] = solve(Problem(**BY_MODE)).shipments
    assert (source, destination, amount, unit_cost, last.mode, last.product) == ("Oban", "Ayr", 30, 4, "rail", None)
    assert pickle.loads(pickle.dumps(last))._asdict() == to_dict(solve(Problem(**BY_MODE)))["shipments"][1]
    assert last._replace(amount=1).mode == "rail"
    assert repr(last) == "Shipment(source='Oban', destination='Wick', amount=10.0, unit_cost=6.0, mode='rail')"


def test_each_product_is_balanced_on_its_own():
    problem = GRAIN | {"demand": {"Ayr": {"oats": 15, "rye": 25}}, "costs": [[2], [5]]}
    solution = solve(Problem(**problem))
    assert solution.cost == 15 * 2 + 10 * 2 + 10 * 5
    assert solution.by_product == {"oats": ({"Oban": 5, "Tain": 20}, {}), "rye": ({}, {"Ayr": 5})}


def test_a_name_on_both_sides_forwards_nothing_unless_it_is_a_hub():
    given = {"sources": ["A", "B"], "destinations": ["B", "C"], "costs": [[1, 9], [None, 1]]}
    assert solve(Problem(**given, supply=[5, 1], demand=[1, 5])).cost == 1 + 4 * 9 + 1
    assert solve(Problem(**given, supply=[5, 1], demand=[1, 5], hubs=["B"])).cost == 5 + 5
    empty = solve(Problem(**given, supply=[5, 0], demand=[0, 5]))
    assert empty.cost == 10 and "B was taken for a hub" in dict(empty.notes)["hubs-assumed"]


@pytest.mark.parametrize(("own_route", "cost"), [([], 4 * 2), ([route("B", "B", 3, fixed_cost=1)], 8 + 6 * 3 + 1)])
def test_a_hub_serves_its_own_demand_for_free_unless_a_route_prices_that(own_route, cost):
    routes = [route("B", "C", 2), *own_route]
    assert solve(Problem(supply={"B": 10}, demand={"B": 6, "C": 4}, hubs=["B"], routes=routes)).cost == cost


def test_whole_units_round_towards_the_safe_side_and_say_so():
    problem = Problem([[1.5, 1]], [">=6.2"], [2.1, "<=9.9"], capacity=[[None, 4.7]], whole_units=True)
    solution = solve(problem)
    assert [one.amount for one in solution.shipments] == [3, 4] and solution.cost == 8.5
    assert "supply of S1 was rounded from 6.2 to 7, and 3 other amounts" in dict(solution.notes)["amounts-rounded"]


@pytest.mark.parametrize("scale", [1e-7, 1 / 3, np.pi, 1e9])
@pytest.mark.parametrize("extra", [{}, {"modes": {"rail": 25}}, {"modes": {"rail": 25}, "opening_cost": {"Oban": 7}}])
def test_the_size_of_the_figures_does_not_matter(scale, extra):
    def times(values):
        return {name: value * scale for name, value in values.items()}

    expected = 180 + 75 * ("modes" in extra) + 7 * ("opening_cost" in extra)
    amounts = {key: times(values) for key, values in (BY_MODE | extra).items() if key != "routes"}
    money = {"routes": [one | {"cost": one["cost"] * scale} for one in BY_MODE["routes"]]}
    money |= {"opening_cost": times(extra.get("opening_cost", {}))}
    for changes in (amounts, money):
        solution = solve(Problem(**BY_MODE | extra | changes))
        assert solution.status == "optimal" and solution.cost == pytest.approx(expected * scale, rel=1e-12)


@pytest.mark.parametrize("extra", [{}, {"modes": {"road": 100}}, {"opening_cost": {"Perth": 1e-3}}])
def test_huge_figures_do_not_drown_small_ones(extra):
    lanes = [
        ("Oban", "Ayr", 1e32),
        ("Oban", "Perth", 1e-3 / 3),
        ("Perth", "Ayr", 2e-3),
        ("Oban", "Leith", 1e-3),
        ("Leith", "Ayr", 1.5e-3),
    ]
    routes = [route(*lane, mode="road") for lane in lanes]
    solution = solve(Problem(supply={"Oban": 1e30}, demand={"Ayr": 30}, routes=routes, **extra))
    assert solution.status == "optimal" and solution.cost == pytest.approx(
        0.07 + 1e-3 * ("opening_cost" in extra), rel=1e-12
    )


FAR = {f"X{k}": 1 for k in range(10)}


@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        (
            {
                "supply": {"S0": 17, "S1": 5},
                "demand": {"D0": 12, "D1": 10},
                "hubs": {"H0": 1e9, "S0": 1e9},
                "opening_cost": {"H0": 41},
                "routes": [
                    *(route("S0", end, cost) for end, cost in (("D0", 14), ("D1", 10), ("H0", -2))),
                    *(route("S1", end, cost) for end, cost in (("D1", 10), ("H0", 8), ("S0", 17))),
                    *(route("H0", end, cost) for end, cost in (("D0", 13), ("S0", 2))),
                ],
            },
            12 * 14 + 10 * 10,
        ),
        (
            {
                "supply": {"A": 2.21e9, "B": 2.73e9, "s": 5},
                "demand": {"D": 1.04e9, "e": 3},
                "opening_cost": {"A": 7.15e9, "B": 9.49e9},
                "routes": [route("A", "D", 6), route("B", "D", 4), route("s", "e", 0)],
            },
            7.15e9 + 6 * 1.04e9,
        ),
        (
            {
                "supply": {"A": 24, "B": 6} | FAR,
                "demand": {"E": 8},
                "routes": [
                    route("A", "E", 0.06, fixed_cost=0.34, load=7),
                    route("B", "E", 0.12),
                    *(route(name, "E", 1e9) for name in FAR),
                ],
            },
            7 * 0.06 + 0.34 + 0.12,
        ),
        (
            {
                "supply": {"A": 5e10, "B": 9e10},
                "demand": {"D": 8e10, "E": 4e10},
                "modes": {"rail": 2e11},
                "whole_units": True,
                "single_source": True,
                "routes": [route("A", "D", 1), route("B", "D", 5, mode="rail"), route("A", "E", 3), route("B", "E", 1)],
            },
            8e10 * 5 + 4e10 * 3,
        ),
        (
            {
                "supply": [1e13] * 6,
                "demand": [10],
                "costs": [[k] for k in range(1, 7)],
                "fixed_cost": [[100], [40], *[[100]] * 4],
            },
            60,
        ),
        (BY_MODE | {"supply": {"Oban": 1e13} | dict.fromkeys(FAR, 1e13), "modes": {"rail": 25}}, 255),
    ],
)
def test_figures_that_stand_for_unlimited_or_never_do_not_mislead_highs(problem, cost):
    solution = solve(Problem(**problem))
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(cost, rel=1e-12))


def test_totals_that_differ_by_noise_are_balanced():
    parts = np.random.default_rng(1).random(7)
    routes = [route("S", "H", 1), *(route("H", f"D{k}", 1) for k in range(7))]
    for total in (parts.sum(), np.nextafter(parts.sum(), 0), np.nextafter(parts.sum(), 9)):
        solution = solve(
            Problem(supply={"S": total}, demand={f"D{k}": part for k, part in enumerate(parts)}, routes=routes)
        )
        assert (solution.status, solution.unused_supply, solution.unmet_demand) == ("optimal", {}, {})
        assert solution.cost == pytest.approx(2 * total, rel=1e-13)


def test_a_cost_without_a_least_value_names_the_routes():
    loop = [*VIA_PERTH["routes"], route("Perth", "Leith", -4), route("Leith", "Perth", 3)]
    with pytest.raises(InputError, match=r"nothing limits .*Leith to Perth.* Give one of these routes a"):
        solve(Problem(**VIA_PERTH | {"routes": loop}))
    with pytest.raises(InputError, match=r"from S1 to D1, and .* improves the profit"):
        solve(Problem([[2]], [">=1"], [">=1"], sense="max"))
    assert solve(Problem(**VIA_PERTH | {"routes": loop, "hubs": {"Leith": 7}})).cost == 150 - 7


def test_a_faulty_engine_is_never_called_optimal(monkeypatch):
    real_flow, real_charge = flow.cheapest, builder.Program.charge
    monkeypatch.setattr(flow, "cheapest", lambda graph, outlets: real_flow(graph._replace(costs=-graph.costs), outlets))
    monkeypatch.setattr(builder.Program, "charge", lambda self, columns, costs: real_charge(self, columns, -costs))
    for problem in (VIA_PERTH, BY_MODE | {"modes": {"rail": 25}}):
        solution = solve(Problem(**problem))
        assert (solution.status, solution.proof, solution.potentials) == ("feasible", None, None)
        assert "unproven" in dict(solution.notes)


def test_the_bundled_network_is_solved_as_scipy_solves_it():
    import yaml

    text = (PROBLEMS / "distribution.yaml").read_text("utf-8").replace("(", '"(').replace(")", ')"')
    given = yaml.safe_load(text)
    given["demand"]["Portree"]["oats"] = 0
    solution = solve(load(PROBLEMS / "distribution.yaml"))
    assert solution.cost == pytest.approx(network_oracle.optimum(given))
    assert 0 < len(solution.opened) < len(solution.throughput) and all(solution.by_mode.values())
