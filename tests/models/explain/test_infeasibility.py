"""When a network has no plan, the rules that conflict are named, with the amount."""

import numpy as np
import pytest

from fuzzytp import InfeasibleError, Problem, solve
from fuzzytp.models.crisp.ranked import rank_problem
from fuzzytp.transport import network_solver
from fuzzytp.transport.outcome import Infeasible
from tests.support import network_oracle
from tests.support.samples import BY_MODE, GRAIN, VIA_PERTH, route

SITES = {"supply": {"Oban": 55, "Tain": 75}, "demand": {"Ayr": 50, "Elgin": 60}}
ALL_ROUTES = SITES | {"costs": [[1, 2], [3, 4]]}


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (
            ALL_ROUTES | {"minimum": [[40, 30], [0, 0]]},
            "The minimums out of Oban total 70, but it has 55, which is 15 less",
        ),
        (ALL_ROUTES | {"minimum": [[30, 0], [25, 0]]}, "The minimums into Ayr total 55, but it takes at most 50"),
        (
            ALL_ROUTES | {"minimum": [[9, 0], [0, 0]], "capacity": [[4, None], [None, None]]},
            "The minimum from Oban to Ayr is 9, but the route from Oban to Ayr carries at most 4, which is 5 less",
        ),
        (ALL_ROUTES | {"supply": {"Oban": "<=55", "Tain": 45}}, "Ayr and Elgin need 110, but Oban and Tain have 100"),
        (
            ALL_ROUTES | {"supply": {"Oban": ">=120", "Tain": 5}},
            "Oban must ship 120, but Ayr and Elgin take at most 110",
        ),
        (
            VIA_PERTH | {"routes": VIA_PERTH["routes"][1:], "hubs": {"Perth": 22}},
            "Ayr needs 30, but Perth passes on at most 22, which is 8 less. No other open route helps.",
        ),
        (BY_MODE | {"modes": {"rail": 25, "road": 9}}, "Ayr and Wick need 40, but road and rail carry at most 34"),
        (BY_MODE | {"modes": {"rail": ">=45"}}, "rail must carry 45, but Ayr and Wick take at most 40"),
        (
            GRAIN | {"routes": [route("Oban", "Ayr", 2, capacity=18)]},
            r"Ayr \(oats\) and Ayr \(rye\) need 23, but the route from Oban to Ayr carries at most 18",
        ),
        (GRAIN | {"routes": [route("Oban", "Ayr", 2, product="oats")]}, r"Ayr \(rye\) needs 8, but no open route"),
        (
            VIA_PERTH | {"routes": [one | {"mode": "van"} for one in VIA_PERTH["routes"][1:]], "modes": {"van": 40}},
            "Ayr needs 30, but van carries at most 40: at best, 10 is missing",
        ),
        (
            ALL_ROUTES | {"demand": {"Ayr": 20, "Elgin": 80}, "single_source": True},
            "Elgin needs 80 from a single site, but none can bring more than 75, which is 5 less",
        ),
        (
            ALL_ROUTES | {"demand": {"Ayr": 58, "Elgin": 60}, "single_source": True},
            "not with a single source for each destination: the nearest plan misses the demand of Ayr by 3",
        ),
    ],
)
def test_the_conflict_is_named(problem, message):
    with pytest.raises(InfeasibleError, match=message):
        solve(Problem(**problem))


def test_the_command_exits_with_1_and_gives_the_sites_in_json(run):
    text = "supply: {Oban: 55, Tain: 75}\ndemand: {Ayr: 50, Elgin: 60}\n"
    text += "costs: [[1, 2], [3, 4]]\nminimum: [[40, 30], [0, 0]]"
    result = run("solve", "-", "--json", stdin=text)
    assert (result.code, result.json["status"], result.json["cost"]) == (1, "infeasible", None)
    assert (result.json["bottleneck"]["sources"], result.json["bottleneck"]["shortfall"]) == (["Oban"], 15)
    assert "No plan exists. The minimums out of Oban" in run("solve", "-", stdin=text).prose


def test_the_named_limits_alone_leave_no_plan():
    """All other limits are lifted, and scipy still finds no plan."""
    random, tried = np.random.default_rng(5), 0
    features = ["hub limits", "mode totals", "capacities", "minimums", "relations"]
    for _ in range(120):
        given = network_oracle.random_network(random, [name for name in features if random.random() < 0.7])
        ranked = rank_problem(Problem(**given), None, None, None)
        try:
            network_solver.solve(ranked.network)
            continue
        except Infeasible as infeasible:
            conflict, record = infeasible.conflicts[0], ranked.problem
        names = {"supply": record.senders, "demand": record.receivers, "hub": record.hubs, "mode": record.modes}
        lifted = given | {key: dict.fromkeys(given[key], ">=0") for key in ("supply", "demand")}
        lifted |= {"hubs": dict.fromkeys(given["hubs"]), "modes": {}}
        routes = {
            (one["from"], one["to"], one.get("mode")): route(one["from"], one["to"], 1, mode=one.get("mode"))
            for one in given["routes"]
        }
        for mark, limits in ((">=", conflict.needs), ("<=", conflict.allows)):
            for kind, position, amount in limits:
                if kind == "route":
                    ends = (*record.ends(np.array([position]))[0], record.mode_of(position))
                    routes[ends]["minimum" if mark == ">=" else "capacity"] = amount
                else:
                    lifted[kind + "s" * (kind in ("hub", "mode"))][names[kind][position]] = f"{mark}{amount}"
        assert conflict.shortfall > 0 and network_oracle.optimum(lifted | {"routes": list(routes.values())}) is None
        tried += 1
    assert tried > 30
