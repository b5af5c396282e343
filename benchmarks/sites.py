"""Choosing sites, on seeded problems in the likeness of the public sets."""

import numpy as np

from benchmarks.networks import Given, openings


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


def on_a_square(seed: int, sites: int, customers: int) -> Given:
    return openings(seed, 5, sites, customers)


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


def several_products(seed: int, plants: int = 10, depots: int = 50, customers: int = 2000, products: int = 5) -> Given:
    """The products share each depot's capacity."""
    random = np.random.default_rng(seed)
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
            np.append(random.uniform(6e4, 9e4, plants), random.uniform(500, 700, depots) * limits**0.5)
        ),
    }


def median(seed: int, count: int = 10) -> Given:
    """The p-median problem: so many sites, of any size and at no cost."""
    given = like_beasley(seed, supply=1e6)
    del given["opening_cost"]
    return given | {"constraints": [{"open": "S*", "at_most": count}]}
