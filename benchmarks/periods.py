"""Plans over many weeks, against the program that a user would write for scipy."""

import json
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import fuzzytp
from benchmarks.decisions import company
from benchmarks.harness import peak_megabytes, race, report, timed

_PLANTS, _HUBS, _CUSTOMERS, _NEAREST = 20, 50, 2000, 9


class Season(NamedTuple):
    """Lanes join positions among the plants, the hubs and then the customers. `demand` is by customer and week."""

    starts: Any
    ends: Any
    costs: Any
    lead_times: Any
    supply: Any
    demand: Any
    limit: float
    room: float
    initial: float

    @classmethod
    def of(cls, weeks: int) -> "Season":
        """The plants cannot keep up with the peak, so the hubs stock up. Long hauls take a week."""
        random = np.random.default_rng(0)
        plants, hubs, customers = (1000 * random.random((count, 2)) for count in (_PLANTS, _HUBS, _CUSTOMERS))
        trunk, local = (np.linalg.norm(one[:, None] - hubs, axis=2) for one in (plants, customers))
        nearest = np.argsort(local, axis=1)[:, :_NEAREST]
        starts = np.append(np.arange(_PLANTS).repeat(_HUBS), _PLANTS + nearest)
        ends = _PLANTS + np.append(np.tile(np.arange(_HUBS), _PLANTS), _HUBS + np.arange(_CUSTOMERS).repeat(_NEAREST))
        costs = np.append(3 + 0.04 * trunk, 5 + 0.1 * np.take_along_axis(local, nearest, 1)).round(2)
        season = 1 - 0.3 * np.sin(2 * np.pi * np.arange(weeks) / weeks)
        demand = np.round(
            random.lognormal(3, 0.7, (_CUSTOMERS, 1)) * season * random.uniform(0.7, 1.3, (_CUSTOMERS, weeks))
        )
        usual = demand.sum() / weeks
        supply = np.round(random.dirichlet(np.full(_PLANTS, 10)) * 1.12 * usual)
        figures = (round(share * usual / _HUBS) for share in (2.5, 6, 0.5))
        return cls(starts, ends, costs, np.append(trunk > 500, np.zeros(nearest.size, int)), supply, demand, *figures)

    def fields(self) -> dict[str, Any]:
        names = [
            f"{letter}{k}"
            for letter, count in zip("PHC", (_PLANTS, _HUBS, _CUSTOMERS), strict=True)
            for k in range(count)
        ]
        weeks, hubs = [f"W{k + 1}" for k in range(self.demand.shape[1])], names[_PLANTS:][:_HUBS]
        lanes = zip(*(column.tolist() for column in self[:4]), strict=True)
        return {
            "periods": weeks,
            "routes": [
                {"from": names[a], "to": names[b], "cost": cost, "lead_time": lead} for a, b, cost, lead in lanes
            ],
            "supply": dict(zip(names, self.supply.tolist(), strict=False)),
            "demand": {
                name: dict(zip(weeks, row, strict=True))
                for name, row in zip(names[-_CUSTOMERS:], self.demand.tolist(), strict=True)
            },
            "hubs": dict.fromkeys(hubs, self.limit),
            "stock": {hub: {"holding_cost": 0.5, "capacity": self.room, "initial": self.initial} for hub in hubs},
        }

    def by_scipy(self) -> float:
        """A column for each lane and week, and for each hub's stock in each week."""
        weeks = self.demand.shape[1]
        lane, week = np.nonzero(self.lead_times[:, None] + np.arange(weeks) < weeks)
        shape = (_PLANTS + _HUBS + _CUSTOMERS) * weeks, len(lane)
        leaving, arriving = (
            sparse.csr_array((np.ones(len(lane)), (rows, np.arange(len(lane)))), shape)
            for rows in (self.starts[lane] * weeks + week, self.ends[lane] * weeks + week + self.lead_times[lane])
        )
        kept = sparse.kron(sparse.eye(_HUBS + _CUSTOMERS, _HUBS), sparse.eye(weeks, k=-1) - sparse.eye(weeks))
        balance, senders = sparse.hstack([(arriving - leaving)[_PLANTS * weeks :], kept]), (_PLANTS + _HUBS) * weeks
        sent = sparse.hstack([leaving[:senders], sparse.csr_array((senders, _HUBS * weeks))])
        needs = np.append(np.tile(-self.initial * (np.arange(weeks) == 0), _HUBS), self.demand)
        most = np.append(self.supply, np.full(_HUBS, self.limit)).repeat(weeks)
        costs, high = (
            np.append(*own)
            for own in (
                (self.costs[lane], np.full(_HUBS * weeks, 0.5)),
                (np.full(len(lane), np.inf), np.full(_HUBS * weeks, self.room)),
            )
        )
        return float(linprog(costs, sent, most, balance, needs, np.column_stack([0 * costs, high])).fun)


def proven(fields: dict[str, Any]) -> float:
    solution = fuzzytp.solve(fuzzytp.Problem(**fields))
    assert (solution.status, solution.optimizer) == ("optimal", "network-simplex")
    return solution.cost


def main() -> None:
    year = Season.of(52)
    race("a million route-weeks / linprog", partial(proven, fields := year.fields()), year.by_scipy, 0.2, rounds=1)
    for weeks in (5, 13, 26, 52):
        seconds = min(timed(partial(proven, own))[0] for own in [Season.of(weeks).fields()] * 2)
        print(f"  {weeks} weeks: {seconds:.2f} s", flush=True)
    with tempfile.TemporaryDirectory() as name:
        (path := Path(name, "year.json")).write_text(json.dumps(fields))
        peak = peak_megabytes("solve", path, "--json")
        report("memory, from JSON to JSON", f"{peak:.0f} MB", "2000 MB", peak / 2000, 1)
        text = company(Path(name), 12).read_text().replace("history: Month, columns: {", "columns: {period: Month, ")
        path.with_suffix(".yaml").write_text(
            text + "stock: {" + ", ".join(f"H{k}: {{holding_cost: 2}}" for k in range(6)) + "}"
        )
        seconds, solution = timed(lambda: fuzzytp.solve(fuzzytp.load(path.with_suffix(".yaml"))))
        report(f"twelve months, depots to choose ({solution.status})", f"{seconds:.1f} s", "60 s", seconds / 60, 1)
