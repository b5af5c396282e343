"""The range of a network's optimum."""

import itertools
import json

import numpy as np
import pytest

from fuzzytp import InputError, Problem, cost_range, solve
from fuzzytp.transport.worst import hunt
from tests.support import network_oracle
from tests.support.samples import VIA_PERTH, route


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
