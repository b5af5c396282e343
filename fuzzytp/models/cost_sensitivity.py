"""`--sensitivity`: how far each route's cost can move, in the user's terms."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, Note
from fuzzytp.models.crisp import Ranked
from fuzzytp.models.parts import CostSensitivity, labelled
from fuzzytp.problem import features
from fuzzytp.problem.record import Record
from fuzzytp.transport.analysis import residual, sensitivity
from fuzzytp.transport.tables import TOLERANCE, Plan, Prices

_DEGENERATE = Note(
    "degenerate",
    "The plan is degenerate, so other shadow prices fit it too. One more unit can do worse than its price says.",
)


def check(problem: Record, optimizer: str) -> None:
    features.require(problem, features.SENSITIVITY, "--sensitivity")
    if optimizer == "none":
        raise InputError("--sensitivity describes the optimum, which --optimize none does not reach. Drop one of them.")
    if (sites := sum(problem.routes.shape)) > sensitivity.MOST_SITES:
        raise InputError(
            f"--sensitivity handles up to {sensitivity.MOST_SITES:,} sites, and this has {sites:,}. "
            "Leave it out; the potentials in --json are the shadow prices."
        )


def of_routes(
    ranked: Ranked, plan: Plan, arcs: residual.Arcs, amounts: Floats, prices: Prices, notes: list[Note]
) -> tuple[CostSensitivity, ...]:
    """`amounts` are the plan's, on the arcs."""
    problem, sign, routes = ranked.problem, ranked.sign, arcs.routes[arcs.routes >= 0]
    notes += [_DEGENERATE] if residual.is_degenerate(arcs, amounts) else []
    # An arc's cost includes that of leaving its site.
    site_costs = ranked.values["site_cost"][problem.routes.ends(routes)[0]] if "site_cost" in ranked.values else 0
    low, high = (sign * (end - site_costs) + 0.0 for end in sensitivity.cost_ranges(arcs, amounts, prices)[::sign])
    costs = problem.costs.take(routes)
    least, most = costs.cut(0, outer=True)
    margin = TOLERANCE * np.maximum(np.abs(least), np.abs(most))
    fragile = (costs.counts > 1) & ((least < low - margin) | (most > high + margin))
    shipped = np.zeros(len(routes))
    shipped[np.searchsorted(routes, plan.routes)] = plan.amounts
    unit_costs, reduced = sign * ranked.values["costs"][routes] + 0.0, sign * arcs.reduced[: len(routes)] + 0.0
    columns = (column.tolist() for column in (shipped, unit_costs, reduced, low, high, fragile))
    found = [CostSensitivity(*ends, *figures) for ends, *figures in zip(problem.ends(routes), *columns, strict=True)]
    if problem.modes:
        found = [labelled(one, mode=problem.mode_of(route)) for one, route in zip(found, routes.tolist(), strict=True)]
    return tuple(found)
