"""What takes which feature."""

import pytest

from fuzzytp import InputError, Problem, compare, cost_range, solve
from fuzzytp.problem import features
from fuzzytp.problem.public import changed
from tests.support.samples import BY_MODE, GRAIN, TABLE, VIA_PERTH, route

TRUCKS = VIA_PERTH | {"routes": [route("Oban", "Ayr", 1, fixed_cost=10, load=12)]}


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
    "constraints other than close": TABLE | {"constraints": [{"flow": {}, "at_most": 40}]},
    "periods": TABLE | {"supply": [20, 20], "periods": ["Jan", "Feb"]},
    "several objectives": TABLE | {"objectives": {"time": {"costs": TABLE["costs"]}}},
}
CALLS = {
    features.TEXTBOOK: lambda problem: solve(problem, method="vogel"),
    features.SIMPLEX: lambda problem: solve(problem, optimize="network-simplex"),
    features.STEPS: lambda problem: solve(problem, steps=True),
    features.RANGE: cost_range,
    features.COMPARE: compare,
    features.FULLY_FUZZY: lambda problem: solve(problem, model="fully-fuzzy"),
    features.SATISFACTION: lambda problem: solve(problem, model="satisfaction"),
    features.HEDGED: lambda problem: solve(changed(problem, shortage_cost=problem.demand), model="hedged"),
    features.SENSITIVITY: lambda problem: solve(problem, sensitivity=True),
}


@pytest.mark.parametrize("feature", features.FEATURES, ids=lambda feature: feature.name)
def test_each_use_takes_or_refuses_a_feature_as_the_table_says(feature):
    problem = Problem(**HAVING[feature.name])
    for use in features.USES:
        if feature.suits(use):
            assert CALLS[use](problem)
        else:
            with pytest.raises(InputError, match=f"cannot honour {feature.name}, which this problem has"):
                CALLS[use](problem)


@pytest.mark.parametrize("use", features.USES, ids=lambda use: use.title)
def test_every_use_takes_closed_routes(use):
    closed = Problem(**TABLE, constraints=[{"close": {"from": "S1", "to": "D1"}}])
    results = [CALLS[use](one) for one in (closed, Problem(**TABLE | {"costs": [[None, 6], [5, 3]]}))]
    assert (
        len({repr(one) for one in results}) == 1 and repr(results[0]) != repr(CALLS[use](Problem(**TABLE)))
    ) or use is features.COMPARE
    assert use is not features.COMPARE or results[0].rankings[0].optimum == 10 * 6 + 15 * 5 + 5 * 3
