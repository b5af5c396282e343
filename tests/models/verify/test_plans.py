"""Anyone's plan, on tables and networks."""

import numpy as np
import pytest

from fuzzytp import InputError, Problem, load, solve, to_dict, verify
from tests.support import oracles
from tests.support.samples import BY_MODE, GRAIN, PROBLEMS, TABLE, VIA_PERTH, route


def test_verify_agrees_with_scipy_and_its_loop_saves_what_it_says():
    random = np.random.default_rng(1)
    for case in oracles.solvable(9, 80, capacities=True):
        problem, sign = Problem(**case), -1 if case["sense"] == "max" else 1
        others = [
            solve(Problem(**case | {"costs": case["costs"] + random.random(case["costs"].shape) * 30}))
            for _ in range(2)
        ]
        plan = (others[0].matrix() + others[random.integers(2)].matrix()) / 2
        verdict = verify(problem, plan)
        gap = sign * (case["costs"][plan > 0] @ plan[plan > 0] - oracles.optimum(**case))
        assert verdict.feasible and verdict.optimal == (gap < 1e-9) and verdict.gap == pytest.approx(gap, abs=1e-9)
        if not verdict.optimal:
            for source, destination, change in verdict.improvement.loop:
                if source and destination:
                    plan[problem.sources.index(source), problem.destinations.index(destination)] += (
                        change * verdict.improvement.amount
                    )
            after = verify(problem, plan, tolerance=1e-12)
            assert after.feasible and sign * (verdict.cost - after.cost) == pytest.approx(verdict.improvement.saving)


def test_verify_is_not_misled_by_sizes():
    assert verify(Problem([[9], [5]], [1e10, 8], [3]), [[3], [0]]).improvement.saving == 12
    assert not verify(
        Problem([[1, 1e9], [2, 1]], [10, 10], [10, 10]), [[9.99, 0.01], [0.01, 9.99]], tolerance=0.011
    ).optimal
    solution = solve(Problem([[16], [1]], [3, 1e15], [1e15]))
    assert verify(solution.problem, solution).optimal and verify(solution.problem, to_dict(solution)).optimal


def test_verify_says_where_a_plan_fails():
    problem = Problem([[1, None], [2, 3]], [5, 5], [4, 6], capacity=[[3, None], [None, None]])
    verdict = verify(problem, [[4, 2], [-1, 4]])
    assert not verdict.feasible and verdict.cost is None
    assert [violation[:4] for violation in verdict.violations] == [
        ("negative-amount", "S2", "D1", 1),
        ("closed-route", "S1", "D2", 2),
        ("over-capacity", "S1", "D1", 1),
        ("over-supply", "S1", None, 1),
        ("under-supply", "S2", None, 2),
        ("under-demand", None, "D1", 1),
    ]


def test_a_tolerance_allows_for_rounded_figures():
    problem, plan = load(PROBLEMS / "hungarian.yaml"), [[10, 0, 3.33], [0, 14, 2], [0, 0, 10.33]]
    assert "rounded-plan" in dict(verify(problem, plan).notes)
    assert verify(problem, plan, tolerance=0.01).optimal
    assert not verify(problem, [[10, 1, 2.33], [0, 13, 3], [0, 0, 10.33]], tolerance=0.01).optimal


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("bare.csv", "16,0,0,0\n8,18,10,0\n0,0,10,10"),
        ("blanks.csv", "16,,,\n8,18,10,\n,,10,10"),
        ("aligned.txt", "The plan\n16  -   -   -\n8   18  10  -\n-   -   10  10"),
        ("totals.csv", "16,0,0,0,16\n8,18,10,0,36\n0,0,10,10,20\n24,18,20,10,"),
        ("labelled.csv", ",F1,F2,F3,F4,Supply\nM1,16,,,,16\nM2,8,18,10,,36\nM3,,,10,10,20\nDemand,24,18,20,10,"),
        ("shuffled.csv", "Machine;F4;F3;F2;F1\nM3;10;10;0;0\nM1;0;0;0;16\nM2;0;10;18;8"),
        ("cornerless.txt", "F1 F2 F3 F4\nM1 16 0 0 0\nM2 8 18 10 0\nM3 0 0 10 10"),
        ("list.csv", "From,To,Qty\nM1,F1,16\nM2,F1,8\nM2,F2,18\nM2,F3,10\nM3,F3,10\nM3,F4,10"),
        ("headless.csv", "M1,F1,16\nM2,F1,8\nM2,F2,18\nM2,F3,10\nM3,F3,10\nM3,F4,10"),
        ("dots.txt", "16 . . .\n8 18 10 .\n. . 10 10"),
        ("pandas.csv", ",0,1,2,3\n0,16,0,0,0\n1,8,18,10,0\n2,0,0,10,10"),
        ("footer.csv", "M1,16,0,0,0\nM2,8,18,10,0\nM3,0,0,10,10\nTotal cost,626.9"),
        ("table.json", "[[16,0,0,0],[8,18,10,0],[0,0,10,10]]"),
    ],
)
def test_a_plan_is_read_in_every_form(run, write, name, text):
    result = run("verify", PROBLEMS / "hexagonal.yaml", "--plan", write(name, text), "--json")
    assert result.code == 1 and result.json["feasible"] and result.json["cost"] == pytest.approx(626.9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("16,0,0\n8,18,10", "2 rows and 3 columns"),
        ("from,to,cost\nM1,F1,196", "which column holds the shipments"),
        (",F1,F2,F3,F4\nM1,16,0,0,0\n,8,18,10,0", "the source is empty"),
        ("shipments:\n- {from: M1, to: F1, amount: 1,000}", "thousands separator"),
        ("from,to,amount\nM1,F11,16", "Did you mean F1"),
        ("from,to,amount\nM1,F1,6\nM1,F1,10", "also at"),
    ],
)
def test_a_faulty_plan_is_refused(run, write, text, message):
    result = run("verify", PROBLEMS / "hexagonal.yaml", "--plan", write("plan", text))
    assert result.code == 2 and message in result.err


@pytest.mark.parametrize("extension", ["csv", "json", "xlsx"])
@pytest.mark.parametrize(
    "problem", [*sorted(PROBLEMS.glob("*.*")), PROBLEMS / "flour" / "flour.yaml"], ids=lambda path: path.stem
)
def test_our_own_output_verifies_as_optimal(run, problem, extension):
    assert run("solve", problem, "-o", f"plan.{extension}").code == 0
    assert run("verify", problem, "--plan", f"plan.{extension}", "--json").json["optimal"]


def test_a_saved_result_is_checked_under_its_own_ranking(run):
    run("solve", PROBLEMS / "cement.yaml", "--rank", "adamo:0.9", "--maximize", "-o", "plan.json")
    assert run("verify", PROBLEMS / "cement.yaml", "--plan", "plan.json").code == 0
    assert run("verify", PROBLEMS / "cement.yaml", "--plan", "plan.json", "--rank", "yager").code == 1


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
