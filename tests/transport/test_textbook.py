"""Every starting method and optimiser, against scipy."""

import numpy as np
import pytest

from fuzzytp import InfeasibleError, InputError, Problem, solve
from fuzzytp.routes import Routes
from fuzzytp.transport import table_solver
from fuzzytp.transport.check import table_proof
from fuzzytp.transport.tables import CrispTable, Plan, Prices
from fuzzytp.transport.textbook import pivoting
from fuzzytp.transport.textbook.starts import METHODS
from tests.support import oracles
from tests.support.samples import CLASSIC


@pytest.fixture(scope="module")
def awkward():
    random = np.random.default_rng(2)
    cases = [oracles.awkward_problem(random, most) for most in [5] * 100 + [12] * 20]
    return [(case, Problem(**case), oracles.optimum(**case)) for case in cases]


@pytest.mark.parametrize("optimize", [name for name in table_solver.OPTIMIZERS if name != "auto"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_optimiser_agrees_with_scipy(awkward, method, optimize):
    for case, problem, expected in awkward:
        if expected is None:
            with pytest.raises(InfeasibleError):
                solve(problem, method=method, optimize=optimize)
            continue
        solution = solve(problem, method=method, optimize=optimize)
        assert len(solution.initial.shipments) < sum(problem.shape)
        assert all(shipment.amount > 1e-3 for shipment in solution.shipments)
        if optimize == "none":
            assert solution.status == "feasible" and solution.potentials is None
            assert solution.matrix().sum() == pytest.approx(min(case["supply"].sum(), case["demand"].sum()))
            assert (solution.cost - expected) * (-1 if case["sense"] == "max" else 1) >= -1e-9
        else:
            assert solution.cost == pytest.approx(expected, abs=1e-9)
            oracles.assert_proven(solution, case["costs"], case["supply"], case["demand"])
            assert np.dot(solution.potentials.sources, case["supply"]) + np.dot(
                solution.potentials.destinations, case["demand"]
            ) == pytest.approx(expected, abs=1e-8)
        if method == "hungarian":
            assert solution.initial.cost == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("method", "cost"),
    [
        ("nwc", 1015),
        ("lcm", 814),
        ("vam", 779),
        ("russell", 807),
        ("row-minima", 1110),
        ("column-minima", 779),
        ("hungarian", 743),
    ],
)
def test_starting_costs_are_the_textbook_ones(method, cost):
    solution = solve(CLASSIC, method=method)
    assert (solution.initial.cost, solution.cost) == (cost, 743)


def test_vogel_breaks_a_tie_of_penalties_by_the_cheapest_cell():
    # Every penalty is 2 or 4; the two columns tie at 4, and the 1 is the cheaper cell.
    start = solve(Problem([[7, 5], [3, 1]], [10, 10], [10, 10]), method="vogel", optimize="none")
    assert start.matrix().tolist() == [[10, 0], [0, 10]]


@pytest.mark.parametrize("optimize", ["modi", "stepping-stone", "network-simplex"])
@pytest.mark.parametrize(
    ("costs", "supply", "demand", "cost", "unused"),
    [
        ([[1, 2, 3]], [1], ["1/3"] * 3, 2, 0),
        ([[1, 2], [3, 1]], [0.1, 0.2], [0.15, 0.15], 0.4, 0),
        ([[0.9, 1.8], [0.9, 0.9]], [1, 1], [1, 1], 1.8, 0),
        ([[1.4, 1.1], [1.2, 1.4]], [10, 10], [10, 10], 23, 0),
        (np.zeros((3, 3)), [1, 1, 1], [2, 0, 0], 0, 1),
        ([[1073741824]], [2], [2], 2147483648, 0),
        ([[1e32, 1.5, 2], [1, 1e32, 2.25], [2.5, 2, 1e32]], [1, 1, 1], [1, 1, 1], 5, 0),
        ([[1, 2]], [0], [0, 0], 0, 0),
        ([[1, 2], [2, 5]], [1e30, 0.1], [0.1, 0.2], 0.5, 1e30),
        ([[1, 9, 9], [9, 1, 2], [9, 2, 1]], [1e20, 1, 2], [1e20, 2, 1], 1e20, 0),
    ],
)
def test_inputs_that_trip_other_solvers(costs, supply, demand, cost, unused, optimize):
    solution = solve(Problem(costs, supply, demand), optimize=optimize)
    assert solution.status == "optimal" and solution.cost == pytest.approx(cost, rel=1e-14)
    assert sum(solution.unused_supply.values()) == unused and not solution.unmet_demand


def test_a_loop_through_every_row_is_followed():
    size = 30
    costs = np.where(np.eye(size) + np.eye(size, k=1), 2.0, 50.0)
    costs[-1, 0] = -100
    case = {"costs": costs, "supply": np.full(size, 2), "demand": [1, *[2] * (size - 2), 3]}
    assert solve(Problem(**case), method="nwc").cost == oracles.optimum(**case)


def test_blands_rule_takes_over_when_a_basis_returns_and_reaches_the_optimum(monkeypatch):
    guard = pivoting._CycleGuard()
    guard.note((0, 1), (1, 1), moved=False)
    assert not guard.cycling
    guard.note((1, 1), (0, 1), moved=False)
    assert guard.cycling
    guard.note((2, 1), (0, 0), moved=True)
    assert not guard.cycling
    monkeypatch.setattr(pivoting._CycleGuard, "note", lambda self, *_, **__: setattr(self, "cycling", True))
    case = {"costs": np.random.default_rng(0).integers(0, 9, (12, 12)), "supply": np.ones(12), "demand": np.ones(12)}
    assert solve(Problem(**case), method="nwc").cost == oracles.optimum(**case)


@pytest.mark.parametrize("method", METHODS)
def test_closed_routes_never_strand_a_start(method):
    solution = solve(Problem([[1, 5], [2, None]], [5, 5], [5, 5]), method=method, optimize="none")
    assert solution.matrix().tolist() == [[0, 5], [5, 0]]


def test_no_plan_names_who_is_short_and_by_how_much():
    problem = Problem([[1, 2, 3], [4, None, None]], {"Pune": 10, "Agra": 30}, {"Goa": 10, "Kota": 8, "Leh": 7})
    with pytest.raises(InfeasibleError, match="Kota and Leh need 15, but Pune has 10, which is 5 less") as raised:
        solve(problem)
    assert sum(raised.value.unmet_demand.values()) == 5 and set(raised.value.unmet_demand) <= {"Kota", "Leh"}


def test_no_plan_names_a_source_that_cannot_ship():
    with pytest.raises(InfeasibleError, match=r"S2 must ship 4, but no open route can carry it.*D1 by 7"):
        solve(Problem([[1], [None]], [3, 4], [10]))


def test_the_proof_rejects_a_wrong_plan_or_wrong_potentials():
    problem = CrispTable.of(Routes((2, 2)), np.array([1.0, 2, 3, 1]), np.ones(2), np.ones(2))

    def plan(routes, amounts=(1, 1)):
        return Plan(np.array(routes), np.array(amounts, float), np.zeros(2), np.zeros(2))

    def prices(u, v):
        return Prices(np.array(u, object), np.array(v, object), 1)

    assert table_proof.is_feasible(problem, plan([0, 3])) and table_proof.is_optimal(
        problem, plan([0, 3]), prices([0, 0], [1, 1])
    )
    assert not table_proof.is_feasible(problem, plan([0, 3], [1, 0.999999]))
    assert not table_proof.is_feasible(problem._replace(costs=np.array([np.inf, 2, 3, 1])), plan([0, 3]))
    assert not table_proof.is_feasible(problem._replace(capacity=np.full(4, 0.5)), plan([0, 3]))
    assert not table_proof.is_optimal(problem, plan([0, 3]), prices([0, 0], [0, 1]))
    assert not table_proof.is_optimal(problem, plan([1, 2]), prices([0, 0], [3, 2]))
    huge = 10**32  # in floats, these potentials would seem to fit any plan
    assert not table_proof.is_optimal(problem, plan([1, 2]), prices([huge, huge], [3 - huge, 2 - huge]))


def test_a_faulty_optimiser_is_never_called_optimal(monkeypatch):
    monkeypatch.setattr(pivoting, "_entering", lambda *_: None)
    solution = solve(CLASSIC, method="nwc")
    assert (solution.status, solution.cost, solution.potentials) == ("feasible", 1015, None)
    assert "unproven" in dict(solution.notes)


@pytest.mark.parametrize("asked", [{"method": "vogel"}, {"optimize": "modi"}, {"optimize": "none"}])
def test_a_textbook_method_refuses_capacities_and_points_to_the_engine(asked):
    with pytest.raises(InputError, match=r"cannot honour capacities.*network simplex"):
        solve(Problem([[1]], [1], [1], capacity=[[5]]), **asked)
