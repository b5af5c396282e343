"""A ranked problem as a program for another solver."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.crisp.side_constraints import KINDS, locate
from fuzzytp.problem.record import Record
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.expansion import Expansion
from fuzzytp.transport.program.formulation import Formulation

#: CBC reads names of up to 100 characters, and a repeated name gets a number too.
_LONGEST_NAME = 88


def _plain(*words: str) -> str:
    """What every solver takes for a name."""
    text = unicodedata.normalize("NFKD", " ".join(words)).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[A-Za-z0-9]+", text))[:_LONGEST_NAME]


def _names(count: int, letter: str, known: Iterable[tuple[int, str]]) -> list[str]:
    names = dict(known)
    counts = Counter(names.values())
    return [names[k] + f".{k}" * (counts[names[k]] > 1) if k in names else f"{letter}{k}" for k in range(count)]


def _owner(problem: Record, kind: str, position: int) -> str:
    if kind in ("route", "vehicles", "ship"):
        route, width = position // (problem.width if kind == "ship" else 1), problem.product_count
        label = problem.products[position % width] if kind == "ship" and width > 1 else ""
        period = "" if problem.route_periods is None else problem.periods[problem.route_periods[route]]
        return " ".join([*problem.ends(np.array([route]))[0], problem.mode_of(route) or "", label, period])
    if kind in ("keep", "owe"):
        return problem.entry_name(problem.stores if kind == "keep" else problem.receivers, position)
    if kind == "constraint":
        one, _, group = locate(problem, position)
        return f"{one.statement.name or one.statement.number} {one.group_name(group)}"
    return problem.senders[position] if kind == "open" else KINDS[kind].name(problem, position)


def program_of(ranked: Ranked, format: str) -> bytes:
    """In the user's units and sense. The `format` is lp or mps."""
    problem, expansion = ranked.problem, Expansion(ranked.network)
    graph = Circulation.of(expansion.network)
    formulation = Formulation(expansion.network, graph, verbatim=True)

    def named(kinds: Any, numbers: Ints, positions: Ints) -> Iterator[tuple[int, str]]:
        for kind, number, position in np.broadcast(np.array(kinds, object), numbers, positions):
            if name := expansion.name_of(kind, position):
                yield number, _plain(name[0], _owner(problem, *name))

    columns = [("ship", np.arange(len(graph.legs)), graph.legs), *formulation.indicators]
    rows = [(limit.named.kinds, limit.rows, limit.named.positions) for limit in formulation.limit_rows]
    height, width = formulation.program.shape
    return formulation.program.written(
        format,
        _names(height, "r", (pair for part in rows for pair in named(*part))),
        _names(width, "c", (pair for part in columns for pair in named(*part))),
        maximize=ranked.sign < 0,
    )
