"""Each built-in ranking retyped as a formula, against the ranking itself, on a million cells."""

from functools import partial

import numpy as np

import fuzzytp
from benchmarks.harness import race
from fuzzytp.arrays import Floats
from tests.support.samples import RETYPED


def total(points: Floats, rank: str) -> float:
    return float(fuzzytp.rank_many(points, rank).sum())


def main() -> None:
    for name, count, formula in RETYPED:
        points = np.sort(np.random.default_rng(0).uniform(1, 99, (1_000_000, count)), axis=1)
        race(f"{name}, {count} points", partial(total, points, formula), partial(total, points, name), 2, rounds=9)
