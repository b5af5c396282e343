"""A ranked problem as a program for another solver."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.problem.record import Record
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.program.formulation import Formulation

_LONGEST_NAME = 200


def _plain(*words: str) -> str:
    """What every solver takes for a name."""
    text = unicodedata.normalize("NFKD", " ".join(words)).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[A-Za-z0-9]+", text))[:_LONGEST_NAME]


def _names(count: int, letter: str, known: Iterable[tuple[int, str]]) -> list[str]:
    names = dict(known)
    counts = Counter(names.values())
    return [names[k] + f".{k}" * (counts[names[k]] > 1) if k in names else f"{letter}{k}" for k in range(count)]


def _owners(problem: Record, kind: str, positions: Ints) -> list[str]:
    if kind in ("route", "vehicles", "ship"):
        width = problem.width if kind == "ship" else 1
        routes, products = np.divmod(positions, width)
        return [
            " ".join([*ends, problem.mode_of(route) or "", problem.products[product] if width > 1 else ""])
            for ends, route, product in zip(problem.ends(routes), routes.tolist(), products.tolist(), strict=True)
        ]
    if kind in ("supply", "demand"):
        return [problem.entry_name(problem.senders if kind == "supply" else problem.receivers, k) for k in positions]
    return [{"hub": problem.hubs, "mode": problem.modes, "open": problem.senders}[kind][k] for k in positions]


def program_of(ranked: Ranked, format: str) -> bytes:
    """In the user's units and sense. The `format` is lp or mps."""
    problem, graph = ranked.problem, Circulation.of(ranked.network)
    formulation = Formulation(ranked.network, graph, verbatim=True)

    def named(kind: str, numbers: Ints, positions: Ints) -> Iterable[tuple[int, str]]:
        return zip(numbers.tolist(), (_plain(kind, name) for name in _owners(problem, kind, positions)), strict=True)

    columns = [("ship", np.arange(len(graph.legs)), graph.legs), *formulation.indicators]
    rows = [(limit.kind, limit.rows, limit.positions) for limit in formulation.limit_rows]
    height, width = formulation.program.shape
    return formulation.program.written(
        format,
        _names(height, "r", (pair for part in rows for pair in named(*part))),
        _names(width, "c", (pair for part in columns for pair in named(*part))),
        maximize=ranked.sign < 0,
    )
