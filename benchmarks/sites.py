"""Choosing sites, on seeded problems in the likeness of the public sets."""

import json
import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import fuzzytp
from benchmarks.harness import peak_megabytes, report, timed
from benchmarks.networks import Given, binary_per_site, openings, ours


def like_beasley(seed: int, supply: float = 8000, opening: float = 1.8e6) -> Given:
    """100 sites of one size and 1,000 customers on a square. Rates are distances, each off by up to a quarter."""
    random = np.random.default_rng(seed)
    distances = np.linalg.norm(1000 * random.random((100, 1, 2)) - 1000 * random.random((1000, 2)), axis=2)
    return {
        "costs": distances * random.uniform(1, 1.25, distances.shape),
        "supply": np.full(100, supply),
        "demand": random.integers(1, 101, 1000),
        "opening_cost": np.round(opening * random.uniform(0.75, 1.25, 100)),
    }


def like_yang(seed: int, sites: int, customers: int, ratio: float) -> Given:
    """Single sources, on tight and unequal capacities. A customer's whole order costs a whole amount."""
    given = openings(seed, ratio, sites, customers)
    costs = np.round(given["costs"] * given["demand"]) / given["demand"]
    return given | {"costs": costs, "opening_cost": 2 * given["opening_cost"], "single_source": True}


def _stages(plants: int, depots: int, customers: int) -> tuple[np.ndarray, np.ndarray]:
    """Every route from a plant to a depot, and then from a depot to a customer."""
    senders = np.append(np.arange(plants).repeat(depots), plants + np.arange(depots).repeat(customers))
    return senders, np.append(customers + np.tile(np.arange(depots), plants), np.tile(np.arange(customers), depots))


def like_fernandes(seed: int, plants: int, sizes: tuple[int, int], outward: tuple[int, int]) -> Given:
    """Twice as many depots as plants and four times as many customers, with costs that follow no map."""
    random, depots, customers = np.random.default_rng(seed), 2 * plants, 4 * plants
    demand = random.integers(10, 21, customers)
    supply, limits = (np.round(random.uniform(*sizes, count) * demand.sum() / count) for count in (plants, depots))
    return {
        "routes": _stages(plants, depots, customers),
        "costs": np.append(random.integers(50, 101, plants * depots), random.integers(*outward, depots * customers)),
        "supply": supply,
        "demand": demand,
        "hubs": {f"H{k + 1}": limit for k, limit in enumerate(limits.tolist())},
        "opening_cost": np.append(random.integers(20_000, 30_001, plants), random.integers(8000, 12_001, depots)),
    }


def from_coordinates(seed: int, sites: int = 500, customers: int = 10_000) -> Given:
    random, given = np.random.default_rng(seed), openings(seed, 5, sites, 1)
    demand = random.integers(5, 36, customers)
    supply = np.ceil(given["supply"] * 5 * demand.sum() / given["supply"].sum())
    names = [f"S{k}" for k in range(sites)], [f"C{k}" for k in range(customers)]
    return {
        "locations": {name: dict(zip("xy", 1000 * random.random(2), strict=True)) for side in names for name in side},
        "rate": 0.01,
        "supply": dict(zip(names[0], supply.tolist(), strict=True)),
        "demand": dict(zip(names[1], demand.tolist(), strict=True)),
        "opening_cost": dict(
            zip(names[0], np.round(random.uniform(40, 60, sites) * supply**0.5).tolist(), strict=True)
        ),
    }


def several_products(seed: int, plant_cost: float = 0) -> Given:
    """The products share each depot's capacity."""
    random, plants, depots, customers, products = np.random.default_rng(seed), 10, 50, 2000, 5
    at_plants, at_depots, at_customers = (1000 * random.random((count, 2)) for count in (plants, depots, customers))
    inward, outward = (
        np.linalg.norm(here[:, None] - there, axis=2)
        for here, there in ((at_plants, at_depots), (at_depots, at_customers))
    )
    demand = random.integers(1, 16, (customers, products))
    names = [f"P{k + 1}" for k in range(products)]
    supply = np.ceil(random.uniform(0.2, 1.8, (plants, products)) * 2 * demand.sum(axis=0) / plants)
    limits = np.ceil(random.uniform(0.5, 1.5, depots) * 4 * demand.sum() / depots)
    return {
        "routes": _stages(plants, depots, customers),
        "costs": np.round(np.append(0.04 * inward.ravel(), 0.1 * outward.ravel()), 2),
        "products": names,
        "supply": [dict(zip(names, row, strict=True)) for row in supply.tolist()],
        "demand": [dict(zip(names, row, strict=True)) for row in demand.tolist()],
        "hubs": {f"H{k + 1}": limit for k, limit in enumerate(limits.tolist())},
        "opening_cost": np.round(
            np.append(plant_cost * random.uniform(0.8, 1.2, plants), random.uniform(500, 700, depots) * limits**0.5)
        ),
    }


def against_milp() -> None:
    """The peer is stopped at twenty times our time, or a little after."""
    kinds = [(8000, 1.8e6), (12_000, 1.8e6), (5000, 7e5), (7000, 7e5), (5000, 5e5), (6500, 5e5)]
    for seed, kind in enumerate(kinds):
        own, found = timed(partial(ours, given := like_beasley(seed, *kind)))
        other, expected = timed(partial(binary_per_site, given, 20.5 * own))
        if not found <= expected * (1 + 1e-6):
            raise SystemExit(f"we found {found}, and the peer {expected}")
        peers = ">" * math.isinf(expected) + f"{other:.1f} s"
        report(f"100x1,000, seed {seed}, proven / milp", f"{own:.1f} s", peers, own / other, 0.05)


def gap_after(name: str, given: Given, seconds: float, target: float) -> None:
    took, solution = timed(lambda: fuzzytp.solve(fuzzytp.Problem(**given), time_limit=seconds))
    gap = solution.gap if solution.gap is not None else math.inf
    report(f"{name}, gap after {took:.0f} s", f"{gap:.3%}", f"{target:.1%}", gap / target, 1)


def as_a_file(name: str, given: Given) -> None:
    """The whole command, with its reading and its memory."""
    if "routes" in given:
        plants, hubs = [f"S{k + 1}" for k in range(len(given["supply"]))], list(given["hubs"])
        senders, receivers = plants + hubs, [f"D{k + 1}" for k in range(len(given["demand"]))] + hubs
        lanes = zip(*given["routes"], given.pop("costs").tolist(), strict=True)
        given["routes"] = [{"from": senders[start], "to": receivers[end], "cost": cost} for start, end, cost in lanes]
        for key, names in (("supply", senders), ("demand", receivers), ("opening_cost", senders)):
            given[key] = dict(zip(names, np.array(given[key]).tolist(), strict=False))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "problem.json")).write_text(json.dumps(given))
        took, peak = timed(partial(peak_megabytes, "solve", path, "-o", result := Path(folder, "result.json")))
        gap = json.loads(result.read_text())["gap"]
    report(f"{name}, gap after {took:.0f} s", f"{gap:.3%}", "1.0%", gap / 0.01, 1)
    report(f"{name}, memory", f"{peak:.0f} MB", "2000 MB", peak / 2000, 1)


def main() -> None:
    against_milp()
    gap_after("100x1,000, single sources", like_beasley(2, 5000, 7e5) | {"single_source": True}, 20, 0.001)
    gap_after("60x300, tight, single sources", like_yang(0, 60, 300, 3.5), 60, 0.005)
    gap_after("50x100x200, large sites", like_fernandes(0, 50, (15, 25), (800, 1001)), 60, 0.015)
    gap_after("100x200x400", like_fernandes(1, 100, (5, 10), (50, 101)), 60, 0.015)
    for seed in range(2):
        gap_after(f"200x2,000, seed {seed}", openings(seed, 5, 200, 2000), 30, 0.003)
    as_a_file("500x10,000 from coordinates", from_coordinates(1))
    as_a_file("10x50x2,000, 5 products", several_products(1))
    as_a_file("the same, plants to choose too", several_products(1, 75_000))
