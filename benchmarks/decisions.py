"""History, replay and the two-stage model, on a seeded company, against what a user would write for scipy."""

import math
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import fuzzytp
from benchmarks.harness import peak_megabytes, race, report, timed
from fuzzytp.models.cases.cases import Cases, Draws
from fuzzytp.models.crisp.ranked import Ranked, rank_problem

_DESCRIPTION = """
supply: {file: plants.csv, columns: {name: Plant, product: Product, supply: Capacity, site_cost: Cost}}
hubs: {file: depots.csv, columns: {name: Depot, capacity: Capacity, opening_cost: Rent}}
demand: {file: orders.csv, history: Month, columns: {name: Town, product: Product, demand: Tonnes}}
routes: {file: freight.csv, history: Month, columns: {from: From, to: To, cost: Rate}}
shortage_cost: 400
"""


def company(folder: Path, months: int = 24) -> Path:
    """4 plants, 6 possible depots, 80 towns and 3 products, with seasonal orders."""
    random = np.random.default_rng(0)
    at = {
        f"{letter}{k}": 700 * random.random(2)
        for letter, count in (("P", 4), ("H", 6), ("T", 80))
        for k in range(count)
    }
    plants, depots, towns = ([name for name in at if name[0] == letter] for letter in "PHT")
    sizes = random.lognormal(4, 0.8, (80, 3))
    rates = {
        (start, end): base + rate * np.linalg.norm(at[start] - at[end])
        for starts, ends, base, rate in ((plants, depots, 3, 0.04), (depots, towns, 5, 0.1), (plants, towns, 9, 0.13))
        for start in starts
        for end in ends
    }
    supplies = np.round(sizes.sum(axis=0) * random.uniform(0.25, 0.45, (4, 3)))
    seasons, fuel = 1 + 0.3 * np.sin(np.arange(months) * np.pi / 6), random.normal(1, 0.03, months)
    orders = np.round(sizes * seasons[:, None, None] * random.uniform(0.7, 1.3, (months, 80, 3)))
    files = {
        "plants": [
            "Plant,Product,Capacity,Cost",
            *(f"P{i},G{k},{one},{42 + i}" for (i, k), one in np.ndenumerate(supplies)),
        ],
        "depots": [
            "Depot,Capacity,Rent",
            *(f"{name},{sizes.sum() // 3},{random.integers(18, 28)}000" for name in depots),
        ],
        "orders": [
            "Month,Town,Product,Tonnes",
            *(f"M{m},T{j},G{k},{one}" for (m, j, k), one in np.ndenumerate(orders)),
        ],
        "freight": ["Month,From,To,Rate"]
        + [
            f"M{m},{a},{b},{rate * fuel[m] * random.normal(1, 0.03):.2f}"
            for m in range(months)
            for (a, b), rate in rates.items()
        ],
    }
    for name, lines in files.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    (path := folder / "company.yaml").write_text(_DESCRIPTION)
    return path


class Peer:
    """A case's columns are each route's amount of each product, and then what goes unmet."""

    def __init__(self, ranked: Ranked) -> None:
        problem, each = ranked.problem, sparse.eye(ranked.problem.width)
        self._senders, receivers = problem.routes.ends(routes := np.arange(problem.routes.size))
        leaving, arriving = (
            sparse.csr_array((np.ones(len(routes)), (ends, routes))) for ends in (self._senders, receivers)
        )
        self._plants, towns = problem.shape
        self._matrix = sparse.bmat(
            [
                [sparse.kron(leaving[: self._plants], each), None],
                [sparse.kron(arriving[:towns], each), sparse.eye(towns * problem.width)],
                [sparse.kron(arriving[towns:] - leaving[self._plants :], each), None],
                [sparse.kron(leaving[self._plants :], np.ones((1, problem.width))), None],
            ],
            "csr",
        )

    def _of(self, case: Ranked, limits: Any) -> tuple[Any, Any, Any]:
        values, balances = case.values, np.zeros(len(limits) * case.problem.width)
        costs = values["costs"][:, None] + values["site_cost"].reshape(-1, case.problem.width)[self._senders]
        low = np.concatenate([0 * values["supply"], values["demand"], balances, 0 * limits - np.inf])
        return (
            np.append(costs, values["shortage_cost"]),
            low,
            np.concatenate([values["supply"], values["demand"], balances, limits]),
        )

    def replanned(self, cases: Cases, opened: tuple[str, ...]) -> float:
        values, totals = cases.ranked.values, []
        is_open = np.isin(cases.ranked.problem.hubs, opened)
        for number in range(len(cases)):
            costs, low, high = self._of(cases[number], values["hub_limit"] * is_open)
            totals.append(milp(costs, constraints=LinearConstraint(self._matrix, low, high)).fun)
        return math.fsum(totals) / len(totals) + values["opening_cost"][self._plants :] @ is_open

    def two_stage(self, cases: Cases) -> float:
        limits, count = cases.ranked.values["hub_limit"], len(cases)
        costs, low, high = map(
            np.concatenate, zip(*(self._of(cases[k], 0 * limits) for k in range(count)), strict=True)
        )
        links = sparse.vstack(
            [sparse.csr_array((self._matrix.shape[0] - len(limits), len(limits))), -sparse.diags(limits)]
        )
        matrix = sparse.hstack([sparse.block_diag([self._matrix] * count), sparse.vstack([links] * count)])
        is_binary = np.repeat([0, 1], [len(costs), len(limits)])
        costs = np.append(costs / count, cases.ranked.values["opening_cost"][self._plants :])
        bounds = Bounds(0, np.where(is_binary, 1, np.inf))
        return milp(costs, constraints=LinearConstraint(matrix, low, high), integrality=is_binary, bounds=bounds).fun


def against_scipy(path: Path) -> None:
    problem = fuzzytp.load(path)
    plan, peer = fuzzytp.solve(problem), Peer(ranked := rank_problem(problem, None, None, None))
    race(
        "1,000 cases replanned / a loop over milp",
        lambda: fuzzytp.simulate(problem, plan, cases=1000).replanned.cost.mean,
        partial(peer.replanned, Cases(ranked, Draws(1000)), plan.opened),
        0.2,
        rounds=3,
    )
    ours = lambda: fuzzytp.solve(problem, model="two-stage").cost  # noqa: E731
    race("two-stage, 24 cases / milp", ours, partial(peer.two_stage, Cases(ranked, None)), 0.5, rounds=3)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        against_scipy(path := company(folder := Path(name)))
        few, many = (peak_megabytes("simulate", path, "--cases", str(count)) for count in (1000, 10_000))
        report("memory, 10,000 cases / 1,000 cases", f"{many:.0f} MB", f"{few:.0f} MB", many / few, 1.2)
        short, long = (timed(partial(peak_megabytes, "convert", company(folder, months))) for months in (94, 940))
        report(
            "a history of 1,000,000 rows / 100,000, time",
            f"{long[0]:.1f} s",
            f"{short[0]:.1f} s",
            long[0] / short[0],
            10,
        )
        report("the same, memory", f"{long[1]:.0f} MB", f"{short[1]:.0f} MB", long[1] / short[1], 10)
