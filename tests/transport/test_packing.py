"""The local search that gives each destination one source, against trying every choice."""

import itertools

import numpy as np
import pytest

from fuzzytp.transport.location.packing import packed


@pytest.mark.parametrize("seed", range(12))
def test_small_packings_come_within_a_tenth_of_the_best(seed):
    random, items = np.random.default_rng(seed), np.arange(8)
    costs, sizes = random.integers(10, 40, (8, 3)).astype(float), random.integers(1, 9, (8, 2)).astype(float)
    room = np.tile(np.ceil(sizes.sum(axis=0) * 0.4), (3, 1))
    every = np.array(list(itertools.product(range(3), repeat=8)))
    fits = np.all([(every == k) @ sizes <= room[k] for k in range(3)], axis=(0, 2))
    found = packed(costs, sizes, room, costs.argmin(axis=1))
    assert all(np.all(sizes[found == k].sum(axis=0) <= room[k]) for k in range(3))
    assert costs[items, found].sum() <= 1.1 * costs[items, every[fits]].sum(axis=1).min()


def test_an_item_never_goes_where_it_cannot():
    costs = np.array([[1, np.inf], [1, 5.0]])
    assert packed(costs, np.ones((2, 1)), np.ones((2, 1)), np.array([0, 0])).tolist() == [0, 1]
