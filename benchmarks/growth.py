"""How time grows at ten times the cells."""

import json
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import fuzzytp
from benchmarks import problems
from benchmarks.engine import ours
from benchmarks.harness import timed


def show(name: str, sizes: tuple[int, int], prepare: Callable[[int], Callable[[], object]]) -> None:
    small, large = (min(timed(work)[0] for _ in range(3)) for work in map(prepare, sizes))
    print(f"  {name:<52} {small:7.3f} s to {large:7.3f} s  {large / small:5.1f}x", flush=True)


def _lanes(side: int) -> Callable[[], float]:
    routes, costs, capacity, supply, demand = problems.lanes(side, 50)
    return partial(ours, costs, supply, demand, routes=routes, capacity=capacity)


def _reading(folder: Path, suffix: str, size: int) -> Callable[[], object]:
    path = folder / f"rates.{suffix}"
    if suffix == "csv":
        problems.triangular_csv(path, size)
    else:
        costs = [json.dumps([f"(1,{cost:.2f},200)" for cost in row + 1]) for row in problems.uniform(size, size)[0]]
        path.write_text(
            f"supply: {[1] * size}\ndemand: {[1] * size}\ncosts:\n" + "".join(f"- {row}\n" for row in costs)
        )
    return partial(fuzzytp.load, path)


def _shaped(folder: Path, is_wide: bool, size: int) -> Callable[[], object]:
    height, width = (5, size) if is_wide else (size, 5)
    lines = [",".join(["", *(f"D{k}" for k in range(width)), "Supply"])]
    lines += [f"S{k}" + ",17" * (width + 1) for k in range(height)] + ["Demand" + ",17" * width]
    (path := folder / "shaped.csv").write_text("\n".join(lines))
    return partial(fuzzytp.load, path)


def main() -> None:
    show(
        "solving uniform, 1 to 10 million cells",
        (1000, 3162),
        lambda size: partial(ours, *problems.uniform(size, size)),
    )
    show(
        "solving Euclidean, 1 to 10 million cells",
        (1000, 3162),
        lambda size: partial(ours, *problems.euclidean(size, size)),
    )
    show("solving capacitated lanes, 50,000 to 500,000", (1000, 10_000), _lanes)
    with tempfile.TemporaryDirectory() as folder:
        show("reading triangular CSV, 1 to 10 million cells", (1000, 3162), partial(_reading, Path(folder), "csv"))
        show("reading 5 rows, 10,000 to 100,000 columns", (10_000, 100_000), partial(_shaped, Path(folder), True))
        show("reading 5 columns, 10,000 to 100,000 rows", (10_000, 100_000), partial(_shaped, Path(folder), False))
        show(
            "reading triangular YAML, 100,000 to 1 million cells", (316, 1000), partial(_reading, Path(folder), "yaml")
        )
