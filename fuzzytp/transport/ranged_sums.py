"""The cheapest plan when each row and column sum may lie anywhere in a range."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import FuzzyTPError
from fuzzytp.routes import Routes
from fuzzytp.transport import scaling, table_solver
from fuzzytp.transport.check import table_proof
from fuzzytp.transport.outcome import Infeasible
from fuzzytp.transport.tables import CrispTable

Bounds = tuple[Floats, Floats]
TOO_WIDE = "the amounts' ranges are too wide for their low ends to be kept exactly. Lower the largest high ends."


class Cheapest(NamedTuple):
    routes: Ints
    amounts: Floats
    cost: float
    proven: bool


class Short(NamedTuple):
    """No plan keeps within the ranges: at best, this much is missing."""

    amount: float


def cheapest(
    routes: Routes, costs: Floats, sent: Bounds, received: Bounds, capacity: Floats | None
) -> Cheapest | Short:
    """Solved, and proven, as an ordinary problem.

    Every site works at the top of its range. What it does not really ship goes to, or comes from, an extra
    site, by a route as wide as the range.
    """
    height, width = routes.shape
    # A high end that stands for "unlimited" must not swamp the low ends. No more is shipped than the other side
    # takes or, when nothing is gained by shipping, than the low ends ask for.
    most = min(sent[1].sum(), received[1].sum(), np.inf if (costs < 0).any() else sent[0].sum() + received[0].sum())
    supply, demand = (np.minimum(high, np.maximum(low, np.ceil(most))) for low, high in (sent, received))
    is_open = np.flatnonzero(costs < np.inf)
    rows, columns = routes.ends(is_open)
    rows = np.concatenate([rows, np.arange(height), np.full(width + 1, height)])
    columns = np.concatenate([columns, np.full(height, width), np.arange(width + 1)])
    cells = rows * (width + 1) + columns
    order = np.argsort(cells, kind="stable")
    limits = np.full(len(is_open), np.inf) if capacity is None else capacity[is_open]
    widths = scaling.difference(supply, sent[0]), scaling.difference(demand, received[0])
    problem = CrispTable.of(
        Routes((height + 1, width + 1), cells[order]),
        np.append(costs[is_open], np.zeros(height + width + 1))[order],
        np.append(supply, math.fsum(demand)),
        np.append(demand, math.fsum(supply)),
        np.concatenate([limits, *widths, [np.inf]])[order],
    )
    try:
        outcome = table_solver.solve(problem)
    except Infeasible as infeasible:
        return Short(infeasible.unmet)
    used = order[outcome.plan.routes]
    real = used < len(is_open)
    shipped, amounts = is_open[used[real]], outcome.plan.amounts[real]
    if not table_proof.is_within(routes.ends(shipped), amounts, (sent, received)):
        raise FuzzyTPError(TOO_WIDE)
    return Cheapest(shipped, amounts, outcome.cost, outcome.prices is not None)
