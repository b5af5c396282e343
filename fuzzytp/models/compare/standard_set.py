"""The seeded problems of `compare --benchmark`. People cite their results on these, so they must never change."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator
from typing import NamedTuple

from fuzzytp.problem.public import Problem

SIZES = (3, 4), (5, 5), (10, 6), (10, 15), (20, 20)
KINDS = "balanced", "surplus", "shortage", "ties", "degenerate"
EACH = 4


class Case(NamedTuple):
    size: str
    kind: str
    problem: Problem


def cases() -> Iterator[Case]:
    for seed, ((height, width), kind, number) in enumerate(itertools.product(SIZES, KINDS, range(1, EACH + 1))):
        size = f"{height}x{width}"
        yield Case(size, kind, _problem(random.Random(seed), height, width, kind, f"{size} {kind} {number}"))


def _problem(source: random.Random, height: int, width: int, kind: str, name: str) -> Problem:
    """Only `random()` is used, whose sequence Python promises to keep."""

    def below(count: int) -> int:
        return int(source.random() * count)

    def shared_out(total: int, count: int) -> list[int]:
        """Positive whole amounts."""
        cuts: set[int] = set()
        while len(cuts) < count - 1:
            cuts.add(1 + below(total - 1))
        return [end - start for start, end in itertools.pairwise([0, *sorted(cuts), total])]

    costs = [[1 + below(5 if kind == "ties" else 99) for _ in range(width)] for _ in range(height)]
    lot = 25 if kind == "degenerate" else 1  # few, large lots make sums of supplies and of demands agree
    total = max(height, width) * 50 // lot
    supply = shared_out(total * (5 if kind == "surplus" else 4) // 4, height)
    demand = shared_out(total * (5 if kind == "shortage" else 4) // 4, width)
    return Problem(costs, [lot * one for one in supply], [lot * one for one in demand], name=name)
