"""`--sensitivity`: shadow prices, and how far each route's cost can move, in the user's terms."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.errors import InputError, Note
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.results.parts import CostSensitivity, ShadowPrice, labelled
from fuzzytp.numbers.notation import AT_MOST, UNMARKED
from fuzzytp.problem import features
from fuzzytp.problem.record import Record
from fuzzytp.transport.analysis import marginals, residual, sensitivity
from fuzzytp.transport.networks import CrispNetwork, larger_side
from fuzzytp.transport.tables import TOLERANCE, Plan, Prices

_DEGENERATE = Note(
    "degenerate",
    "The plan is degenerate, so one unit more and one unit less can have different prices. Both are given.",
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


def of_sites(ranked: Ranked, plan: Plan, prices: Prices) -> tuple[ShadowPrice, ...]:
    """Where the totals are equal, the side that comes out larger may fall short, as it would in a new solve."""
    problem, outlets = ranked.problem, len(ranked.network.supply.high)
    found = {larger: marginals.of_sites(*_with_slack(ranked, larger), plan, prices) for larger in ("supply", "demand")}
    shadows = []
    for of, other, names, first in (
        ("supply", "demand", problem.sources, 0),
        ("demand", "supply", problem.destinations, outlets),
    ):
        more, less = (side[first : first + len(names)] for side in (found[of][0], found[other][1]))
        for name, *changes in zip(names, more.tolist(), less.tolist(), strict=True):
            shadows.append(
                ShadowPrice(
                    name, of, *(float(f"{ranked.sign * one:.13g}") + 0.0 if one < np.inf else None for one in changes)
                )
            )
    return tuple(shadows)


def _with_slack(ranked: Ranked, larger: str) -> tuple[CrispNetwork, Mask]:
    """The network if that side were a hair larger, and which of its amounts are ceilings, those of 0 among them."""
    problem, values, network = ranked.problem, ranked.values, ranked.network
    spare = {"supply": True, "demand": problem.optional_demand}
    if limits.follows_balance(problem):
        larger = larger_side(values["supply"], values["demand"]) or larger
        spare = {
            "supply": larger == "supply" or ranked.confidence is not None,
            "demand": larger == "demand" and ranked.confidence is None,
        }
    changes, ceilings = dict[str, Any](), []
    for key, price in (("supply", "surplus_cost"), ("demand", "shortage_cost")):
        marks, size = getattr(problem, key).marks(), len(getattr(network, key).high)
        is_ceiling = np.pad((marks == AT_MOST) | ((marks == UNMARKED) & spare[key]), (0, size - len(marks)))
        changes[key] = limits.limits_of(values[key], marks, spare[key], size)
        changes[price] = np.pad(values.get(price, 0 * values[key]), (0, size - len(marks))) * is_ceiling
        ceilings.append(is_ceiling)
    return replace(network, **changes), np.concatenate(ceilings)
