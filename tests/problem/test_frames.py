import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fuzzytp
from fuzzytp import InputError, Problem, solve, verify

COSTS = pd.DataFrame([[1, 9], [9, 1]], index=["Oban", "Cork"], columns=["Bath", "York"])
SUPPLY, DEMAND = pd.Series({"Cork": 10, "Oban": 30}), pd.Series({"Bath": 30, "York": 10})  # 40 by name, 200 by position
LANES = pd.DataFrame({"From": ["Oban", "Oban", "Cork", "Cork"], "To": ["Bath", "York"] * 2, "Rate": [1, 9, 9, 1]})


@pytest.mark.parametrize(
    "arguments",
    [
        {"costs": COSTS},
        {"costs": COSTS.iloc[::-1, ::-1]},
        {"costs": COSTS, "supply": dict(SUPPLY)},
        {"costs": COSTS, "supply": [30, 10]},
        {"costs": COSTS, "supply": [10, 30], "sources": ["Cork", "Oban"]},
        {"costs": COSTS, "supply": SUPPLY.to_frame("tonnes")},
        {"costs": COSTS, "supply": pd.DataFrame({"high": SUPPLY + 1, "low": SUPPLY - 1})},
        {"costs": COSTS, "capacity": pd.DataFrame({"York": [10, 0], "Bath": [0, 30]}, index=["Cork", "Oban"])},
        {"costs": COSTS.stack()},
        {"costs": [[9, 1], [1, 9]]},
        {"costs": LANES},
        {"routes": LANES},
        {"routes": LANES.set_index(["From", "To"])},
        {"routes": LANES.assign(capacity=[30, np.nan, np.nan, None])},
        {"routes": LANES.drop(columns="Rate").assign(cost_high=LANES.Rate + 1, cost_low=LANES.Rate - 1)},
    ],
)
def test_labels_align_and_give_the_names(arguments):
    solution = solve(Problem(**{"supply": SUPPLY, "demand": DEMAND} | arguments))
    assert solution.cost == 40
    assert {one[:3] for one in solution.shipments} == {("Oban", "Bath", 30), ("Cork", "York", 10)}


def test_without_labels_all_goes_by_position():
    problem = Problem(pd.DataFrame(COSTS.to_numpy()), pd.Series([10, 30]), pd.Series([30, 10]))
    assert (solve(problem).cost, problem.sources) == (200, ("S1", "S2"))
    supply = pd.Series([30, 10]).sort_values()
    assert solve(Problem(pd.DataFrame(COSTS.to_numpy()), supply, [30, 10], capacity=[[30, 0], [0, 10]])).cost == 40


def test_a_list_of_new_names_renames_the_labels_in_their_order():
    solution = solve(Problem(COSTS, SUPPLY, DEMAND, sources=["North", "South"]))
    assert solution.cost == 40 and solution.shipments[0][:3] == ("North", "Bath", 30)


def test_a_frame_of_amounts_may_have_a_column_for_each_product():
    supply, demand = (pd.DataFrame({"oats": side, "rye": 2 * side}) for side in (SUPPLY, DEMAND))
    assert solve(Problem(COSTS, supply, demand, products=["rye", "oats"])).cost == 120
    assert solve(Problem(COSTS, supply.stack(), demand.stack())).cost == 120
    assert "If they are products" in dict(Problem(COSTS, supply, demand).notes)["role-assumed"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"supply": SUPPLY.rename({"Cork": "Corc"})}, "supply: .* has Corc, which they lack, and lacks Cork"),
        ({"supply": {"Oban": 30, "Ayr": 10}}, "'Ayr' is not a source"),
        ({"supply": SUPPLY.iloc[:1]}, "lacks Oban"),
        ({"costs": COSTS.T}, "labels do not match"),
        ({"sources": ["cork", "oban"]}, "labels do not match"),
        ({"demand": pd.Series([30, 10], ["Bath", "Bath"])}, "Bath is repeated"),
        ({"capacity": COSTS.rename(columns={"York": "Hull"})}, "capacity: .* has Hull"),
        ({"costs": LANES.rename(columns={"Rate": "Profit"})}, "needs sense='max'"),
        ({"supply": pd.DataFrame({"capacity": SUPPLY, "cost": 50})}, "mean different things"),
        ({"costs": LANES.assign(toll=1)}, "'toll' looks like a cost or a limit"),
        ({"costs": LANES.assign(Rate=[1, np.nan, 9, 1])}, "route 2: its cost is missing"),
    ],
)
def test_labels_that_do_not_match_are_an_error(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"costs": COSTS, "supply": SUPPLY, "demand": DEMAND} | arguments)


def test_a_column_that_plays_no_part_is_named():
    assert "km" in dict(Problem(LANES.assign(km=5), SUPPLY, DEMAND).notes)["columns-skipped"]


def test_verify_aligns_a_frame_and_takes_a_frame_of_shipments():
    problem = Problem(COSTS, SUPPLY, DEMAND)
    shipments = solve(problem).to_frame()
    assert shipments.to_numpy().tolist() == [["Oban", "Bath", 30, 1, 30], ["Cork", "York", 10, 1, 10]]
    table = shipments.pivot(index="source", columns="destination", values="amount")  # Cork comes first
    assert verify(problem, shipments).optimal and verify(problem, table).optimal
    assert not verify(problem, pd.DataFrame(table.fillna(0).to_numpy())).feasible
    assert verify(problem, table.iloc[:1]).cost == 10
    with pytest.raises(InputError, match="plan: its labels do not match the sources: it has Ayr"):
        verify(problem, table.rename({"Cork": "Ayr"}))


def test_results_have_a_short_repr_and_draw_themselves():
    problem = Problem([["1..3", 9], [9, 1]], {"<b>": 30, "Cork": 10}, [30, 10])
    results = {
        "<Solution: optimal, cost 70, 2 shipments>": solve(problem),
        "<CostRange: best 40, worst 100, 1 level>": fuzzytp.cost_range(problem, levels=[0]),
        "<Verdict: feasible, cost 220, optimum 70>": verify(problem, [[20, 10], [10, 0]]),
        "<Comparison: 1 ranking, 1 plan>": fuzzytp.compare(problem, ranks="yager"),
    }
    for text, result in results.items():
        assert repr(result) == text
        style, drawing = result._repr_html_().split("</style>")
        assert "<h1>" in drawing and "<b>" not in drawing and style.count("{") <= style.count(".fuzzytp")
        assert " body" not in style


def test_pandas_stays_optional():
    script = """
import sys; sys.modules["pandas"] = None
import fuzzytp
try:
    fuzzytp.solve(fuzzytp.Problem([[1]], [1], [1])).to_frame()
except fuzzytp.FuzzyTPError as error:
    print(error)
"""
    assert "pip install pandas" in subprocess.check_output([sys.executable, "-c", script], text=True)
