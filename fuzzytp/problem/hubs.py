"""Which names are hubs, besides those listed: routes reach and leave them, and they have no amount of their own."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Mask
from fuzzytp.errors import Note, listing
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.notation import AT_LEAST
from fuzzytp.problem.fields import Side
from fuzzytp.problem.record import Record
from fuzzytp.problem.routing import Lanes, Routing
from fuzzytp.routes import Routes


class Stocked(NamedTuple):
    sources: tuple[str, ...]
    supply: FuzzyArray
    destinations: tuple[str, ...]
    demand: FuzzyArray

    def empty_among(self, names: Iterable[str]) -> tuple[str, ...]:
        """Those with no supply and no demand, or with zero."""
        names = list(names)
        is_empty = np.ones(len(names), bool)
        for sites, amounts in ((self.sources, self.supply), (self.destinations, self.demand)) if names else ():
            has_any = (amounts.nonzero | (amounts.marks() == AT_LEAST)).reshape(len(sites), -1).any(axis=1)
            is_empty &= ~np.append(has_any, False)[Side("site", sites).positions(names)]
        return tuple(name for name, empty in zip(names, is_empty.tolist(), strict=True) if empty)


def every(lanes: Lanes | None, sources: tuple[str, ...], destinations: tuple[str, ...]) -> tuple[str, ...]:
    """For `hubs: all`: the sites that routes both reach and leave."""
    if lanes is None:
        return tuple(filter(set(destinations).__contains__, sources))
    pairs = [(start, end) for start, end in zip(lanes.sources, lanes.destinations, strict=True) if start != end]
    return tuple(filter({start for start, _ in pairs}.__contains__, dict.fromkeys(end for _, end in pairs if end)))


def notes_on_idle_rows(record: Record) -> list[Note]:
    """Destinations that have routes onward, but nothing of their own to send on them."""
    both = set(record.destinations).intersection(record.sources) - set(record.hubs)
    if not both or record.rate is not None:
        return []
    has_any = (record.supply.nonzero | (record.supply.marks() == AT_LEAST)).reshape(len(record.sources), -1).any(axis=1)
    empty = tuple(name for name, has in zip(record.sources, has_any.tolist(), strict=True) if name in both and not has)
    left = (
        _left_and_reached(record.routes, record.costs.present, record.senders, record.receivers, empty)[0]
        if empty
        else ()
    )
    stranded = listing([name for name, has in zip(empty, left, strict=True) if has])
    message = (
        f"The routes out of {stranded} can never be used, as there is no supply there. "
        "If goods may pass through, add --hubs all, or hubs: all in a problem file."
    )
    return [Note("routes-unusable", message)] * bool(any(left))


def between_lanes(lanes: Lanes, stocked: Stocked, listed: tuple[str, ...]) -> tuple[str, ...]:
    if not (both := set(lanes.sources).intersection(lanes.destinations) - {"", *listed}):
        return ()
    pairs = [(start, end) for start, end in zip(lanes.sources, lanes.destinations, strict=True) if start != end]
    left = both.intersection(start for start, _ in pairs)
    return stocked.empty_among(dict.fromkeys(end for _, end in pairs if end in left))


def between_routes(
    found: Routing, stocked: Stocked, listed: tuple[str, ...], senders: tuple[str, ...], receivers: tuple[str, ...]
) -> tuple[str, ...]:
    """In a table, only a name with both a row and a column can be one."""
    both = set(stocked.sources).intersection(stocked.destinations) - set(listed)
    if not (empty := stocked.empty_among(name for name in stocked.sources if name in both)):
        return ()
    is_open = found.numbers["costs" if "costs" in found.numbers else "fixed_cost"].present
    left, reached = _left_and_reached(found.routes, is_open, senders, receivers, empty)
    return tuple(name for name, is_hub in zip(empty, left & reached, strict=True) if is_hub)


def without_routes(record: Record, hubs: tuple[str, ...]) -> list[str]:
    if not hubs:
        return []
    every = np.ones(record.routes.size, bool)
    left, reached = _left_and_reached(record.routes, every, record.senders, record.receivers, hubs)
    return [name for name, is_used in zip(hubs, left | reached, strict=True) if not is_used]


def _left_and_reached(
    routes: Routes, is_open: Mask, senders: tuple[str, ...], receivers: tuple[str, ...], names: tuple[str, ...]
) -> tuple[Mask, Mask]:
    """For each name, whether an open route leaves it for another site, and whether one reaches it from another."""
    rows, columns = routes.ends(np.flatnonzero(is_open))
    apart = Side("site", receivers).positions(senders)[rows] != columns
    return (
        np.isin(Side("site", senders).positions(names), rows[apart]),
        np.isin(Side("site", receivers).positions(names), columns[apart]),
    )


def notes_on(assumed: tuple[str, ...]) -> list[Note]:
    if not assumed:
        return []
    what = (
        "was taken for a hub, which passes on what it receives"
        if len(assumed) == 1
        else "were taken for hubs, which pass on what they receive"
    )
    return [
        Note(
            "hubs-assumed",
            f"{listing(assumed)} {what}: routes lead in and out, and there is no supply or demand there. "
            "Such a hub has no limit. To give it one, or its costs, list it under hubs. To leave it out, delete its "
            "routes.",
        )
    ]
