"""Where sites are, and the costs that follow from a rate per unit of distance."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fuzzytp import labels, limits
from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.distances import Distances, on_the_globe
from fuzzytp.errors import InputError, Note, did_you_mean, excerpt, listing, reportable
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import exact
from fuzzytp.numbers.shapes import LARGEST
from fuzzytp.problem.fields import Fields, Side, found_instead, is_sequence
from fuzzytp.problem.objectives import with_formulas
from fuzzytp.problem.record import Locations, Record
from fuzzytp.routes import Routes

_EXAMPLE = "Write it like Oban: [56.41, -5.47], latitude first, or on a plane like Oban: {x: 3, y: 8}."
#: Hardly anyone ships within this many degrees of a pole.
_POLAR = 19
_BLOCK = 1 << 18


class Placed(NamedTuple):
    """Points by name. `place` says where one was written."""

    names: Sequence[str]
    points: Floats
    is_plane: bool
    place: Callable[[int], str]


def _placed(written: Any, fields: Fields) -> Placed:
    if not isinstance(written, Mapping) or not written:
        raise fields.fault("locations", written, f"{found_instead(written)}. {_EXAMPLE}")
    keys, figures, planes = list(written), list[Any](), list[bool]()

    def place(site: int) -> str:
        return fields.place(f"location of {excerpt(keys[site])}", written, keys[site])

    for site, point in enumerate(written.values()):
        axes = labels.axes(list(map(str, point))) if isinstance(point, Mapping) else None
        if axes and len(point) == 2:
            point = [list(point.values())[axis] for axis in axes[:2]]
        if not is_sequence(point) or len(point) != 2:
            raise InputError(f"{place(site)}: {found_instead(point)}. {_EXAMPLE}")
        planes.append(bool(axes and axes[2]))
        if planes[-1] != planes[0]:
            raise InputError(f"{place(site)}: some sites have a latitude, and others x and y. Use one kind for all.")
        figures += list(point)
    names = fields.names("location", keys).names
    numbers = fields.cells.values(figures, lambda k: place(k // 2), roles.REQUIRED)
    return Placed(names, plain_figures(numbers, lambda k: place(k // 2), fields.cells).reshape(-1, 2), planes[0], place)


def plain_figures(numbers: FuzzyArray, place: Callable[[int], str], cells: roles.Cells) -> Floats:
    cells.faults.raise_any()
    for position in reportable(numbers.counts != 1):
        cells.faults.add(place(position), f"{numbers[position]} is no coordinate. Write one plain number.")
    cells.faults.raise_any()
    return numbers.points[:, 0]


def located(written: Any, fields: Fields, sides: tuple[Side, Side], notes: list[Note]) -> Locations:
    """Places that no site has are passed over, so one list can serve many problems."""
    placed = written if isinstance(written, Placed) else _placed(written, fields)
    known = Side("location", tuple(placed.names))
    rows = [known.positions(side.names) for side in sides]
    for side, found in zip(sides, rows, strict=True):
        for name in (side.names[site] for site in reportable(found < 0)):
            advice = did_you_mean(name, known.names[:20_000]) or " Add it."
            fields.faults.add(fields.place("locations", written), f"'{excerpt(name)}' is missing.{advice}")
    for site in () if placed.is_plane else reportable(np.logical_or(*(np.abs(placed.points) > (90, 360)).T)):
        fields.faults.add(placed.place(site), _impossible(*placed.points[site].tolist()))
    fields.faults.raise_any()
    notes += () if placed.is_plane else _doubts(placed, rows)
    return Locations(placed.points[rows[0]], placed.points[rows[1]], placed.is_plane)


def _impossible(latitude: float, longitude: float) -> str:
    if abs(latitude) <= 90:
        return f"there is no longitude {exact(longitude)}. Give degrees from -180 to 180, or on a plane, x and y."
    found = f"there is no latitude {exact(latitude)}."
    if abs(longitude) <= 90 and abs(latitude) <= 360:
        return f"{found} It seems to be swapped with the longitude, {exact(longitude)}. Put the latitude first."
    return f"{found} Give degrees from -90 to 90, or on a plane, x and y."


def _doubts(placed: Placed, rows: list[Ints]) -> list[Note]:
    """A slip that leaves a possible latitude shows only in where the site lands."""
    used = np.union1d(*rows)
    degrees, is_sender = placed.points[used], np.isin(used, rows[0])
    points, can_swap = on_the_globe(degrees), np.abs(degrees[:, 1]) <= 90

    def away(changed: Floats, others: Mask | slice = slice(None)) -> Floats:
        return np.linalg.norm(on_the_globe(changed) - np.median(points[:, others], axis=1, keepdims=True), axis=0)

    distance = away(degrees)
    reach = 3 * np.sort(distance)[3 * (len(used) - 1) // 4] + 100

    def strays(changed: Floats) -> Mask:
        return (distance > reach) & (away(changed) < np.minimum(reach, distance / 3))

    def swapped_side(side: Mask) -> Mask:
        if side.all() or not side.any() or not can_swap[side].all():
            return side & False
        before, after = (np.median(away(own, ~side)[side]) for own in (degrees, degrees[:, ::-1]))
        return side & (before > 5 * after + 1000)

    swapped = "latitude and longitude seem to be swapped"
    for doubtful, why in (
        (~degrees.any(axis=1) & (distance > reach), "latitude and longitude are both 0, which is in the Atlantic"),
        (can_swap & strays(degrees[:, ::-1]), f"{swapped}, since the other way round is among the other sites"),
        (
            strays(degrees * (1, -1)) | strays(degrees * (-1, 1)),
            "a minus sign seems to be wrong, since the other sign is among the other sites",
        ),
        (swapped_side(~is_sender), f"{swapped}, here or at the sources, which are very far away"),
        (swapped_side(is_sender), f"{swapped}, here or at the destinations, which are very far away"),
        (
            can_swap & (np.median(np.abs(degrees[:, 0])) > 90 - _POLAR) & (np.abs(degrees[:, 1]) <= 90 - _POLAR),
            f"{swapped}, since most sites are near a pole",
        ),
    ):
        if len(sites := used[doubtful]):
            names = listing([placed.names[site] for site in sites.tolist()], 3)
            message = f"{placed.place(int(sites[0]))}: for {names}, {why}. They were taken as written, so check them."
            return [Note("doubtful-location", message)]
    return []


def rate_of(given: Mapping[str, Any], fields: Fields) -> FuzzyArray:
    place = fields.place("rate", given, "rate")
    for key in ("costs", "routes"):
        if given.get(key) is not None:
            raise InputError(f"{place}: a rate per kilometre stands in for costs, and there are {key}. Keep one.")
    if given.get("locations") is None:
        raise InputError(f"{place}: it needs the sites' locations. {_EXAMPLE}")
    rate = fields.flat([given["rate"]], lambda _: place, roles.REQUIRED)
    fields.faults.raise_any()
    if rate.is_scored or not 0 <= rate.cut(0, outer=True)[0][0] <= rate.cut(0, outer=True)[1][0] <= LARGEST**0.5:
        raise InputError(f"{place}: {rate[0]} is no rate. Give a cost of 0 or more, like 0.12 or (0.1,0.12,0.15).")
    return rate.frozen()


def distances_of(locations: Locations, rate: float = 1.0) -> Distances:
    starts, ends = (np.ascontiguousarray(one.T) if locations.is_plane else on_the_globe(one) for one in locations[:2])
    return Distances(starts, ends, rate)


def times(rate: FuzzyArray, lengths: Floats) -> FuzzyArray:
    def repeated(one: Any) -> Any:
        return None if one is None else np.broadcast_to(one, len(lengths))

    points, outer = lengths[:, None] * rate.points, None if rate.outer is None else lengths[:, None] * rate.outer
    laws = rate.laws_times(lengths)
    return FuzzyArray(points, repeated(rate.counts), repeated(rate.heights), outer, repeated(rate.paired), laws=laws)


def costs_on(routes: Routes, locations: Locations, rate: FuzzyArray) -> FuzzyArray:
    distances, lengths = distances_of(locations), np.empty(routes.size)
    for start in range(0, routes.size, _BLOCK):
        block = np.arange(start, min(start + _BLOCK, routes.size))
        lengths[block] = distances.between(*routes.ends(block))
    return times(rate, lengths)


def on_routes(problem: Record, routes: Routes) -> Record:
    """A problem with a rate, holding the costs of these routes."""
    assert problem.locations is not None and problem.rate is not None
    return replace(problem, routes=routes, costs=costs_on(routes, problem.locations, problem.rate).frozen())


def check_size(shape: tuple[int, int], origin: str, asked: str) -> None:
    if math.prod(shape) > limits.PAIRS:
        raise InputError(
            f"{origin and f'{origin}: '}{asked} needs a cost for each of the {math.prod(shape):,} pairs of sites, and "
            f"the limit is {limits.PAIRS:,}. At this size, fuzzytp solve gives the ranked plan from supplies, demands, "
            "and shortage and surplus costs alone. For more, merge sites or list the routes that matter."
        )


def with_all_pairs(problem: Record, asked: str) -> Record:
    """With the whole table of costs in place of a rate."""
    check_size(problem.shape, problem.origin, asked)
    return with_formulas(replace(on_routes(problem, Routes(problem.shape)), rate=None))
