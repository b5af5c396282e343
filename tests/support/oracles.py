"""Answers from scipy's LP solver, and random problems to ask it about."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog


def sums(shape):
    """The matrices that add a flattened table up by rows and by columns."""
    m, n = shape
    return sparse.kron(sparse.eye(m), np.ones((1, n))).tocsr(), sparse.kron(np.ones((1, m)), sparse.eye(n)).tocsr()


def between(costs, sent, received, capacity=None):
    """The least cost with each row and column sum in a range, or None. Infinite costs are closed."""
    costs = np.asarray(costs, float)
    rows, columns = sums(costs.shape)
    upper = np.where(np.isfinite(costs), np.inf if capacity is None else capacity, 0).ravel()
    result = linprog(
        np.where(np.isfinite(costs), costs, 0).ravel(),
        A_ub=sparse.vstack([rows, -rows, columns, -columns]),
        b_ub=np.concatenate([sent[1], -np.asarray(sent[0]), received[1], -np.asarray(received[0])]),
        bounds=np.column_stack([np.zeros(costs.size), upper]),
    )
    assert result.status in (0, 2)
    return result.fun if result.status == 0 else None


def optimum(costs, supply, demand, capacity=None, sense="min", surplus_cost=0, shortage_cost=0):
    """The smaller side ships in full."""
    sign, supply, demand = -1 if sense == "max" else 1, np.asarray(supply, float), np.asarray(demand, float)
    surplus, shortage = surplus_cost + 0 * supply, shortage_cost + 0 * demand
    net = np.where(np.isfinite(costs), sign * np.asarray(costs, float), np.inf) - surplus[:, None] - shortage
    spare = supply.sum() >= demand.sum()
    found = between(net, (supply * (not spare), supply), (demand * spare, demand), capacity)
    return None if found is None else sign * (found + surplus @ supply + shortage @ demand)


def assert_proven(solution, costs, supply, demand, capacity=None, tolerance=1e-7):
    """Checks the plan and its potentials from the outside, as a sceptical user would."""
    sign, plan = -1 if solution.problem.sense == "max" else 1, solution.matrix()
    costs, is_open = np.asarray(costs, float), np.isfinite(costs)
    limits = np.full(costs.shape, np.inf) if capacity is None else capacity
    assert solution.status == "optimal"
    assert (plan >= 0).all() and not plan[~is_open].any() and (plan <= limits * (1 + 1e-12)).all()
    unused = [solution.unused_supply.get(name, 0) for name in solution.problem.sources]
    unmet = [solution.unmet_demand.get(name, 0) for name in solution.problem.destinations]
    assert not (any(unused) and any(unmet))
    assert plan.sum(axis=1) + unused == pytest.approx(supply, rel=1e-12, abs=0)
    assert plan.sum(axis=0) + unmet == pytest.approx(demand, rel=1e-12, abs=0)
    u, v = map(np.array, solution.potentials)
    reduced = sign * (np.where(is_open, costs, 0) - u[:, None] - v)
    assert (reduced[is_open & (plan < limits * (1 - 1e-9))] >= -tolerance).all()
    assert (reduced[plan > 0] <= tolerance).all()


def awkward_problem(random, most=6):
    """Small, and rich in ties, zeros, degeneracy, imbalance, closed routes, fractions and negative costs."""
    m, n = random.integers(1, most + 1, 2)
    costs = random.integers(random.choice([-3, 0, 1]), random.choice([2, 4, 30]), (m, n)) / random.choice([1, 1, 3, 10])
    if random.random() < 0.15:
        costs = costs + random.random((m, n))
    top = random.choice([2, 4, 20])
    supply, demand = random.integers(0, top, m), random.integers(0, top, n)
    if random.random() < 0.6:
        demand = random.multinomial(supply.sum(), np.ones(n) / n)
    if random.random() < 0.4:
        costs[random.random((m, n)) < 0.25] = np.inf
    unit = random.choice([1, 1, 0.1, 1 / 3, np.pi])
    return {"costs": costs, "supply": supply * unit, "demand": demand * unit, "sense": random.choice(["min", "max"])}


def solvable(seed, count, capacities=False):
    random = np.random.default_rng(seed)
    while count:
        case = awkward_problem(random, 4)
        if capacities and random.random() < 0.4:
            case["capacity"] = random.choice([1, 2, 5, np.inf], case["costs"].shape)
        if optimum(**case) is not None:
            count -= 1
            yield case
