"""Sites with coordinates, whole process, and capacitated lanes against OR-Tools."""

import json
import math
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import networks, problems
from benchmarks.harness import PROGRAM, output, peak_megabytes, race, report, timed
from fuzzytp.arrays import Floats


def _optimum(path: Path) -> float:
    result = json.loads(output(*PROGRAM, "solve", path, "--rate", "(0.5,1,1.5)", "--json"))
    return result["cost"] if result["status"] == "optimal" else math.nan


def points(folder: Path) -> None:
    for height, width, allowed in ((10_000, 10_000, 400), (30_000, 30_000, 1000), (300, 100_000, 1000)):
        name, path = f"{height:,}x{width:,} points", problems.sites_csv(folder / "sites.csv", height, width)
        if allowed == 400:
            peer = sys.executable, "-m", "benchmarks.peer_points", path
            race(f"{name} / emd2_lazy", partial(_optimum, path), lambda peer=peer: float(output(*peer)), 0.15, rounds=1)
        seconds, peak = timed(partial(peak_megabytes, "solve", path, "--rate", "(0.5,1,1.5)", "--json"))
        report(f"{name} in {seconds:.1f} s, memory", f"{peak:.0f} MB", f"{allowed} MB", peak / allowed, 1)


def _against_or_tools(folder: Path, name: str, given: networks.Given, arcs: tuple[Floats, ...], decimals: int) -> None:
    """`arcs` are the tails, heads, costs and capacities, and then each node's excess."""
    np.savez(path := folder / "flow.npz", *arcs, decimals)
    times = []
    for _ in range(3):
        own, found = timed(partial(networks.ours, given))
        other, expected = map(float, output(sys.executable, "-m", "benchmarks.peer_flow", path).split())
        if not math.isclose(found, expected, rel_tol=1e-9):
            raise SystemExit(f"we found {found}, and OR-Tools {expected}")
        times.append((own, other))
    own, other = map(statistics.median, zip(*times, strict=True))
    report(f"{name} / OR-Tools", f"{own:.2f} s", f"{other:.2f} s", own / other, 0.3)


def lanes(folder: Path) -> None:
    for side, each, decimals in ((10_000, 50, 6), (30_000, 50, 6), (10_000, 25, 2), (10_000, 50, 2), (30_000, 25, 2)):
        (rows, columns), costs, capacity, supply, demand = problems.lanes(side, each)
        costs = costs if decimals == 6 else np.round(costs / 10, 2)
        given = {"costs": costs, "supply": supply, "demand": demand, "routes": (rows, columns), "capacity": capacity}
        arcs = rows, side + columns, costs, capacity, np.append(supply, -demand)
        _against_or_tools(folder, f"{2 * side:,} sites, {each} lanes each, {decimals} decimals", given, arcs, decimals)


def hubs(folder: Path) -> None:
    """A hub is two nodes with its limit between them, and a last node takes the spare supply."""
    for choices in (25, 50):
        given = networks.two_stages(choices=choices)
        (senders, receivers), supply, demand = given["routes"], given["supply"], given["demand"]
        limits, plants = np.array(list(given["hubs"].values())), np.arange(len(supply))
        inlets, each = len(supply) + len(limits), np.arange(len(limits))
        arcs = (
            np.concatenate([senders, inlets + len(demand) + each, plants]),
            np.concatenate([inlets + receivers, len(supply) + each, 0 * plants + inlets + len(demand) + len(limits)]),
            np.pad(given["costs"], (0, inlets)),
            np.concatenate([np.full(len(senders), demand.sum()), limits, supply]),
            np.concatenate([supply, 0 * limits, -demand, 0 * limits, [demand.sum() - supply.sum()]]),
        )
        _against_or_tools(folder, f"200 hubs, 10,000 customers, {choices} lanes each", given, arcs, 2)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        points(Path(folder))
        lanes(Path(folder))
        hubs(Path(folder))
