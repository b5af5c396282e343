"""Routes or sites as a reference gives them, and the ways to combine several such lists."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import InputError, listing
from fuzzytp.numbers.array import FuzzyArray


class Entries(NamedTuple):
    """Names and numbers by field, with an entry for each route or site.

    A table has its origins and ends as its `axes`, and no names for each entry until they are `spelt_out`.
    """

    names: dict[str, list[str]]
    numbers: dict[str, FuzzyArray]
    size: int
    place: Callable[[int], str]
    origin: str
    axes: tuple[list[str], list[str]] | None = None
    #: The heading of each field of numbers that is one column as it stands.
    titles: Mapping[str, str] = MappingProxyType({})

    def spelt_out(self) -> Entries:
        if self.axes is None:
            return self
        starts, ends = self.axes
        names = {"from": [name for name in starts for _ in ends], "to": ends * len(starts)}
        return self._replace(names=self.names | names, axes=None)

    def take(self, kept: Ints) -> Entries:
        names = {key: [own[k] for k in kept.tolist()] for key, own in self.spelt_out().names.items()}
        numbers = {key: own.take(kept) for key, own in self.numbers.items()}
        return Entries(names, numbers, len(kept), lambda k: self.place(int(kept[k])), self.origin, titles=self.titles)


def joined(parts: Sequence[Entries]) -> Entries:
    """A field that a part lacks is absent there."""
    if len(parts) == 1:
        return parts[0]
    parts, firsts = [part.spelt_out() for part in parts], np.cumsum([0, *(part.size for part in parts)])
    names = {
        key: [name for part in parts for name in part.names.get(key, [""] * part.size)]
        for key in dict.fromkeys(key for part in parts for key in part.names)
    }
    numbers = {
        key: FuzzyArray.joined(
            [part.numbers.get(key) or FuzzyArray.of([]).placed(firsts[:0], part.size) for part in parts]
        )
        for key in dict.fromkeys(key for part in parts for key in part.numbers)
    }

    def place(position: int) -> str:
        part = int(np.searchsorted(firsts, position, "right")) - 1
        return parts[part].place(position - int(firsts[part]))

    return Entries(names, numbers, int(firsts[-1]), place, parts[-1].origin)


def keys_of(entries: Entries, fields: Sequence[str]) -> Iterator[tuple[str, ...]]:
    names = entries.spelt_out().names
    return zip(*(names[field] for field in fields), strict=True) if fields else ((str(k),) for k in range(entries.size))


def title_of(entries: Entries, position: int) -> str:
    names = {key: own[position] for key, own in entries.spelt_out().names.items()}
    ends = [names[key] for key in ("name", "from", "to") if key in names]
    title = " to ".join(ends) or names.get("mode") or names.get("product") or f"entry {position + 1}"
    return f"{title} in {names['period']}" if names.get("period") else title


def matched(other: Entries, model: Entries, field: str, *, exhaustive: bool = False) -> FuzzyArray:
    """The other's numbers, for each of the model's entries that has the same names. If `exhaustive`, none is spare."""
    if other.axes is not None and other.axes == model.axes:
        return other.numbers[field]
    if other.size == 1 and not other.spelt_out().names:
        return other.numbers[field].take(np.zeros(model.size, np.int64))
    other, model = other.spelt_out(), model.spelt_out()
    shared = [
        key for key in ("from", "to", "name", "mode", "product", "period") if key in other.names and key in model.names
    ]
    if other.names and model.names and not shared:
        fields = listing(list(other.names))
        raise InputError(f"{other.origin} goes by {fields}, which {model.origin} lacks. Give both a field in common.")
    index: dict[tuple[str, ...], int] = {}
    for position, key in enumerate(keys_of(other, shared)):
        if index.setdefault(key, position) != position:
            raise InputError(
                f"{other.place(position)}: {title_of(other, position)} is there twice. Keep one, or filter with where."
            )
    found = np.array([index.get(key, -1) for key in keys_of(model, shared)], np.int64)
    for position in (
        np.setdiff1d(np.flatnonzero(other.numbers[field].nonzero), found)[:1].tolist() if exhaustive else ()
    ):
        raise InputError(
            f"{other.place(position)}: {title_of(other, position)} is no route. Use the names of the costs."
        )
    return other.numbers[field].take(found[found >= 0]).placed(np.flatnonzero(found >= 0), model.size)


def for_each_size(routes: Entries, supplies: Sequence[Entries]) -> Entries:
    """Each size of a source is a source of its own, with the same routes."""
    sizes = dict[str, dict[str, None]]()
    for part in (part for part in supplies if "site" in part.names):
        for site, name in zip(part.names["site"], part.names["name"], strict=True):
            sizes.setdefault(site, {})[name] = None
    if not sizes:
        return routes
    starts = [(k, name) for k, site in enumerate(routes.spelt_out().names["from"]) for name in sizes.get(site, [site])]
    found = routes.take(np.array([k for k, _ in starts], np.int64))
    return found._replace(names=found.names | {"from": [name for _, name in starts]})


def without_idle_ends(routes: Entries, side: str, listed: set[str], has_hubs: bool) -> tuple[Entries, list[str]]:
    """Without the routes from a source, or to a destination, that is not listed. Also gives those sites."""
    end, other = ("from", "to") if side == "supply" else ("to", "from")
    found = list[str]()
    while listed and (idle := set((names := routes.spelt_out().names)[end]) - listed - {*names[other] * has_hubs}):
        routes = routes.take(np.flatnonzero([name not in idle for name in names[end]]))
        found += sorted(idle)
    return routes, found


def both_ways(routes: Entries, field: str) -> Entries:
    """With the way back of each route that lacks one."""
    routes = routes.take(np.flatnonzero(routes.numbers[field].present))
    back = routes._replace(names=routes.names | {"from": routes.names["to"], "to": routes.names["from"]})
    return joined([routes, without(back, routes)])


def without(entries: Entries, others: Entries) -> Entries:
    """Those whose names none of the others has."""
    shared = sorted(entries.spelt_out().names.keys() & others.spelt_out().names.keys())
    known = set(keys_of(others, shared))
    return entries.take(np.flatnonzero([key not in known for key in keys_of(entries, shared)]))


def latest(entries: Entries) -> Entries:
    """The last of each set of entries with the same names."""
    lasts = {key: k for k, key in enumerate(keys_of(entries, list(entries.spelt_out().names)))}
    return entries.take(np.sort(np.array(list(lasts.values()), np.int64)))


def without_repeats(entries: Entries) -> Entries:
    """The first of each set of entries with the same names and figures."""
    rows = zip(*entries.names.values(), *(map(bytes, own.points) for own in entries.numbers.values()), strict=True)
    return entries.take(np.sort(list({row: k for k, row in reversed(list(enumerate(rows)))}.values())))


def added_up(entries: Entries, fields: Sequence[str]) -> Entries:
    """One entry for all the rows that have the same names. These fields add up, and other figures must agree."""
    index: dict[tuple[str, ...], int] = {}
    firsts, groups = np.unique(
        [index.setdefault(key, k) for k, key in enumerate(keys_of(entries, list(entries.names)))], return_inverse=True
    )
    found = entries.take(firsts)
    for field, numbers in entries.numbers.items() if len(firsts) < len(groups) else ():
        if field in fields and (numbers.is_scored or numbers.distributions):
            row = int(np.setdiff1d(np.arange(len(groups)), firsts)[0])
            raise InputError(
                f"{entries.place(row)}: {title_of(entries, row)} has a second {field}, and distributions and scored "
                "numbers do not add up. Give each one row."
            )
        points = numbers.or_zero().stacked(max(1, *numbers.kinds), False)[:, 0]
        if field in fields:
            total = np.zeros((len(firsts), points.shape[1]))
            np.add.at(total, groups, points)
            is_given = np.flatnonzero(np.bincount(groups, numbers.present | (field != "costs")))
            found.numbers[field] = FuzzyArray.uniform(total[is_given].round(10)).placed(is_given, len(firsts))
        for row in np.flatnonzero((points != points[firsts][groups]).any(axis=1))[:1].tolist():
            if field not in fields:
                remedy = "For the parts of one cost, write add_up: cost." if field == "costs" else "Keep one of them."
                raise InputError(
                    f"{entries.place(row)}: {title_of(entries, row)} has a second {field.removesuffix('s')}. {remedy}"
                )
    return found
