"""Several blocks as one field: tables matched by their names, and low, likely and high as the points of numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import Faults, InputError, excerpt, listing, reportable
from fuzzytp.numbers import shapes
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem.fields import Side
from fuzzytp.problem.sites import NamedAmounts
from fuzzytp.readers.tables.cost_table import Grid


def _order(names: Sequence[str], wanted: Sequence[str], where: str) -> Ints:
    if strays := sorted(set(names) ^ set(wanted)) or (len(names) != len(wanted) and ["a repeated name"]):
        raise InputError(
            f"{where}: its names differ from those of the others, in {listing(list(map(excerpt, strays)))}. Make "
            "them alike."
        )
    return Side("site", tuple(names)).positions(wanted)


def aligned(grid: Grid, model: Grid, where: str) -> FuzzyArray:
    """The grid's numbers, laid out as the model's are."""
    if all(grid.named) and all(model.named):
        grid = grid.turned() if set(grid.names[0]) != set(model.names[0]) == set(grid.names[1]) else grid
    elif grid.shape != model.shape:
        raise InputError(
            f"{where}: it is {grid.shape[0]} by {grid.shape[1]}, and the costs are {model.shape[0]} by "
            f"{model.shape[1]}. Make them alike."
        )
    rows, columns = (
        _order(grid.names[axis], model.names[axis], where)
        if grid.named[axis] and model.named[axis]
        else np.arange(model.shape[axis])
        for axis in (0, 1)
    )
    return grid.numbers.take((rows[:, None] * model.shape[1] + columns).ravel())


def in_order_of(amounts: NamedAmounts | FuzzyArray, model: NamedAmounts | FuzzyArray, where: str) -> FuzzyArray:
    def keys(named: NamedAmounts) -> list[str]:
        return [" ".join(filter(None, row)) for row in zip(*filter(None, named.columns), strict=True)]

    if isinstance(amounts, NamedAmounts) and isinstance(model, NamedAmounts):
        return amounts.amounts.take(_order(keys(amounts), keys(model), where))
    found, wanted = (one.amounts if isinstance(one, NamedAmounts) else one for one in (amounts, model))
    if len(found) != len(wanted):
        raise InputError(f"{where}: it has {len(found)} amounts, and another block has {len(wanted)}. Make them alike.")
    return found


def are_equal(parts: Sequence[FuzzyArray]) -> bool:
    count = shapes.common_count([8, *(kind for part in parts for kind in part.kinds)])
    stacks = [part.stacked(count, True) for part in parts]
    return all(
        np.array_equal(stack, stacks[0]) and np.array_equal(part.present, parts[0].present)
        for stack, part in zip(stacks, parts, strict=True)
    )


def as_points(parts: Sequence[FuzzyArray], place: Callable[[int], str]) -> FuzzyArray:
    """From low to high. The best of profits is the highest, so parts that all run the other way are turned round."""
    counts, points = (
        np.column_stack([part.counts for part in parts]),
        np.column_stack([part.points[:, 0] for part in parts]),
    )
    is_open, faults = counts.max(axis=1) > 0, Faults()
    for position in reportable(is_open & (np.count_nonzero(counts != 1, axis=1) > 0)):
        found = ", ".join(str(part[position]) if part.counts[position] else "nothing" for part in parts)
        faults.add(place(position), f"its points are {found}. Give one plain number in each block, or none in any.")
    faults.raise_any()
    points = points[:, ::-1].copy() if np.all(np.diff(points) <= 0) else points
    numbers = FuzzyArray(points, (is_open * len(parts)).astype(np.uint8), relations=parts[0].relations)
    for position in numbers.doubtful()[:11].tolist():
        faults.add(
            place(position),
            f"its points {numbers[position]} are out of order. They must not decrease from low to high.",
        )
    faults.raise_any()
    return numbers
