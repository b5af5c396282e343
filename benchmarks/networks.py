"""Networks, against the program that a user would write for scipy's milp, with its default options."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import fuzzytp
from benchmarks.harness import race, report, timed
from fuzzytp.arrays import Floats

Given = dict[str, Any]


def fixed_charges(seed: int, size: int = 15) -> Given:
    """Balanced whole amounts up to 20, fixed costs 200 to 1000, and unit costs 6 to 32."""
    random = np.random.default_rng(seed)
    supply, demand = random.integers(1, 21, size), random.integers(1, 21, size)
    while supply.sum() != demand.sum():
        smaller, site = min(supply, demand, key=np.sum), random.integers(size)
        smaller[site] += smaller[site] < 20
    costs, fixed = random.integers(6, 33, (size, size)), random.integers(200, 1001, (size, size))
    return {"costs": costs, "fixed_cost": fixed, "supply": supply, "demand": demand}


def openings(seed: int, ratio: float, sites: int = 50, customers: int = 200) -> Given:
    """Places on a square. Supply totals `ratio` times demand, and a larger site costs more to open."""
    random = np.random.default_rng(seed)
    here, there = random.random((sites, 1, 2)), random.random((customers, 2))
    demand, supply = random.integers(5, 36, customers), random.integers(10, 161, sites)
    supply = np.ceil(supply * ratio * demand.sum() / supply.sum())
    opening = np.round(random.uniform(50, 55, sites) * np.sqrt(supply) + random.uniform(0, 90, sites))
    costs = np.round(10 * np.linalg.norm(here - there, axis=2), 2)
    return {"costs": costs, "opening_cost": opening, "supply": supply, "demand": demand}


def two_stages(plants: int = 50, hubs: int = 200, customers: int = 10_000, choices: int = 19) -> Given:
    """Every plant reaches every hub, and each customer its nearest hubs. Routes are given by position."""
    random = np.random.default_rng(0)
    at_plants, at_hubs, at_customers = (1000 * random.random((count, 2)) for count in (plants, hubs, customers))
    inward = np.linalg.norm(at_plants[:, None] - at_hubs, axis=2)
    outward = np.linalg.norm(at_customers[:, None] - at_hubs, axis=2)
    nearest = np.argsort(outward, axis=1)[:, :choices]
    senders = np.append(np.arange(plants).repeat(hubs), plants + nearest.ravel())
    receivers = np.append(customers + np.tile(np.arange(hubs), plants), np.arange(customers).repeat(choices))
    costs = np.round(np.append(0.04 * inward.ravel(), 0.1 * np.take_along_axis(outward, nearest, 1).ravel()), 2)
    demand = random.integers(5, 36, customers)
    supply, limits = (
        np.ceil(random.uniform(0.6, 1.4, count) * spare * demand.sum() / count)
        for count, spare in ((plants, 1.2), (hubs, 1.5))
    )
    named = {f"H{k + 1}": limit for k, limit in enumerate(limits.tolist())}
    return {"routes": (senders, receivers), "costs": costs, "supply": supply, "demand": demand, "hubs": named}


def ours(given: Given) -> float:
    solution = fuzzytp.solve(fuzzytp.Problem(**given), time_limit=600)
    return solution.cost if solution.status == "optimal" else math.nan


def _sums(shape: tuple[int, int]) -> tuple[Any, Any]:
    return sparse.kron(sparse.eye(shape[0]), np.ones((1, shape[1]))), sparse.kron(
        np.ones((1, shape[0])), sparse.eye(shape[1])
    )


def _with_binaries(costs: Floats, charges: Floats, *blocks: tuple[list[Any], Any, Any], seconds: float = 1e6) -> float:
    """Infinite if it is stopped."""
    matrix = sparse.bmat([row for row, _, _ in blocks])
    low, high = (
        np.concatenate([np.broadcast_to(block[end], block[0][0].shape[0]) for block in blocks]) for end in (1, 2)
    )
    is_binary = np.repeat([0, 1], [costs.size, charges.size])
    bounds = Bounds(0, np.where(is_binary, 1, np.inf))
    rows, options = LinearConstraint(matrix, low, high), {"time_limit": seconds}
    result = milp(np.append(costs, charges), constraints=rows, integrality=is_binary, bounds=bounds, options=options)
    return result.fun if result.success else math.inf


def binary_per_route(given: Given) -> float:
    supply, demand, (rows, columns) = given["supply"], given["demand"], _sums(given["costs"].shape)
    most = sparse.diags(np.minimum.outer(supply, demand).ravel().astype(float))
    limits = (
        ([rows, None], 0, supply),
        ([columns, None], demand, demand),
        ([sparse.eye(most.shape[0]), -most], -np.inf, 0),
    )
    return _with_binaries(given["costs"], given["fixed_cost"], *limits)


def binary_per_site(given: Given, seconds: float = 1e6) -> float:
    demand, (rows, columns) = given["demand"], _sums(given["costs"].shape)
    limits = ([rows, -sparse.diags(1.0 * given["supply"])], -np.inf, 0), ([columns, None], demand, demand)
    return _with_binaries(given["costs"], given["opening_cost"], *limits, seconds=seconds)


def plain_flow(given: Given) -> float:
    (senders, receivers), supply, demand = given["routes"], given["supply"], given["demand"]
    routes, plants, customers = np.arange(len(senders)), len(supply), len(demand)
    leaving, arriving = (sparse.csr_array((np.ones(len(routes)), (ends, routes))) for ends in (senders, receivers))
    constraints = [
        LinearConstraint(leaving[:plants], 0, supply),
        LinearConstraint(arriving[:customers], demand, demand),
        LinearConstraint(arriving[customers:] - leaving[plants:], 0, 0),
        LinearConstraint(leaving[plants:], 0, list(given["hubs"].values())),
    ]
    return milp(given["costs"], constraints=constraints).fun


def in_total(name: str, problems: Iterable[Given], peer: Callable[[Given], float], target: float) -> None:
    """milp stops within 0.01% of the optimum."""
    times = []
    for given in problems:
        (own, found), (other, expected) = timed(partial(ours, given)), timed(partial(peer, given))
        if not (found <= expected * (1 + 1e-6) and math.isclose(found, expected, rel_tol=2e-4)):
            raise SystemExit(f"{name}: we found {found}, and the peer {expected}")
        print(f"    {own:6.2f} s against {other:6.2f} s", flush=True)
        times.append((own, other))
    own, other = map(sum, zip(*times, strict=True))
    report(name, f"{own:.1f} s", f"{other:.1f} s", own / other, target)


def main() -> None:
    given = two_stages()
    race(
        "50 plants, 200 hubs, 10,000 customers / milp", partial(ours, given), partial(plain_flow, given), 0.2, rounds=3
    )
    in_total("15x15 fixed charges, 10 seeds / milp", map(fixed_charges, range(10)), binary_per_route, 0.5)
    problems = (openings(seed, ratio) for seed, ratio in enumerate([1.5, 3, 5, 10] * 2))
    in_total("50x200 opening costs, 8 seeds / milp", problems, binary_per_site, 1)
