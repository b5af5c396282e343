"""Whether two readings of a file are one problem, whatever they call the sites and in whatever order."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzytp.problem.record import FIELDS, Record

_Hashes = NDArray[np.uint64]
#: How many routes away a site's figures still tell it from another.
_ROUNDS = 3


def are_alike(one: Record, other: Record) -> bool:
    return _essence(one) == _essence(other)


def _mixed(values: _Hashes, salt: int) -> _Hashes:
    """As SplitMix64 does, so that sums of different values differ."""
    values = values + np.uint64(salt)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        values = (values ^ values >> np.uint64(31)) * np.uint64(factor)
    return values ^ values >> np.uint64(31)


def _essence(problem: Record) -> list[Any]:
    """Colour refinement: a site is known by its own figures, those of its routes, and the sites at their other ends."""
    senders = {name: k for k, name in enumerate(problem.senders)}
    hubs = {name: senders[name] for name in problem.hubs}
    receivers = np.array([hubs.get(name, len(senders) + k) for k, name in enumerate(problem.receivers)])
    owners = {"sources": np.arange(len(problem.sources)), "senders": np.arange(len(senders))}
    owners |= {"destinations": receivers[: len(problem.destinations)], "hubs": np.array([*hubs.values()], np.int64)}
    sites, routes = np.zeros(len(senders) + len(receivers), np.uint64), np.zeros(problem.routes.size, np.uint64)
    rest = []
    for key, own in problem.numbers().items():
        salt, sizes = list(FIELDS).index(key), own.or_zero().points.sum(axis=1).round(9) + 0.0
        hashes = _mixed(_mixed(sizes.view(np.uint64), salt) + own.marks().astype(np.uint64), salt) * own.present
        if (per := FIELDS[key].per) == "routes":
            routes += hashes
        elif per in owners:
            sites[owners[per]] += hashes.reshape(len(owners[per]), -1).sum(axis=1)
        else:
            rest.append(sorted(hashes.tolist()))
    rows, columns = problem.routes.ends(is_open := np.flatnonzero(problem.costs.present))
    for _ in range(_ROUNDS):
        arcs = routes[is_open] + _mixed(sites[rows], 1) + _mixed(sites[receivers[columns]], 2)
        np.add.at(sites, rows, _mixed(arcs, 3))
        np.add.at(sites, receivers[columns], _mixed(arcs, 4))
    return [sorted(sites.tolist()), rest, problem.sense, len(problem.constraints), problem.plan_rules, problem.periods]
