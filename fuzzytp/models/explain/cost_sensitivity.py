"""`--sensitivity`: shadow prices, and how far each route's cost can move, in the user's terms.

Any yes-or-no choices are held as they are. A pure flow is ranged by its loops, and any other by linear programs.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, looked_up, sums
from fuzzytp.errors import InputError, Note
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.results.parts import CostSensitivity, ShadowPrice, labelled
from fuzzytp.numbers.notation import AT_MOST, UNMARKED
from fuzzytp.problem import features
from fuzzytp.problem.record import Record
from fuzzytp.transport import linear_solver
from fuzzytp.transport.analysis import directions, marginals, residual, sensitivity
from fuzzytp.transport.check import gap, totals
from fuzzytp.transport.networks import CrispNetwork, larger_side
from fuzzytp.transport.outcome import Outcome
from fuzzytp.transport.tables import TOLERANCE, Plan, Prices

_DEGENERATE = Note(
    "degenerate",
    "The plan is degenerate, so one unit more and one unit less can have different prices. Both are given.",
)
_HELD = Note(
    "choices-held",
    "The prices and ranges hold while the same sites are open, the same fixed costs are paid and any single sources "
    "stay. A change within a range may still make other such choices better.",
)


def check(problem: Record, optimizer: str) -> None:
    features.require(problem, features.SENSITIVITY, "--sensitivity")
    if optimizer == "none":
        raise InputError("--sensitivity describes the optimum, which --optimize none does not reach. Drop one of them.")
    has_sites = problem.opening_cost is not None or any(one.statement.form == "open" for one in problem.constraints)
    if (sites := sum(problem.routes.shape)) > sensitivity.MOST_SITES and not has_sites:
        raise InputError(
            f"--sensitivity handles up to {sensitivity.MOST_SITES:,} sites, and this has {sites:,}. "
            "Leave it out; the potentials in --json are the shadow prices."
        )


def of_plan(ranked: Ranked, outcome: Outcome, notes: list[Note]) -> dict[str, Any]:
    """The fields of a Solution. Where there are none, a note says why."""
    plan, prices, network = outcome.plan, outcome.prices, ranked.network
    if not ranked.is_table and (network.has_indicators or prices is None):
        ranked = replace(ranked, stated=replace(linear_solver.with_integers_fixed(network, plan), whole_units=False))
        found, bill = linear_solver.solve_relaxation(ranked.network), totals.bill_of(ranked.network, plan)
        is_best = totals.total(ranked.network, bill) - found.cost <= gap.rounding(ranked.network, bill)
        prices = found.prices if is_best else None
    is_flow = ranked.is_table or not (network.side or network.products > 1)
    if prices is None:
        cause = "a plan with fractions is better" if network.whole_units else "its flows are not proven the best"
        notes.append(Note("no-sensitivity", f"This plan has no shadow prices or ranges, since {cause}."))
        return {}
    if sum(network.routes.shape) > sensitivity.MOST_SITES or not (
        is_flow or len(ranked.network.open_legs) <= directions.MOST_LEGS
    ):
        message = (
            f"Shadow prices and ranges are left out. They are found for up to {sensitivity.MOST_SITES:,} sites and, "
            f"with products or constraints, {directions.MOST_LEGS:,} open routes, counted once for each product."
        )
        notes.append(Note("no-sensitivity", message))
        return {}
    notes += [_HELD] * network.has_indicators
    routes = _by_loops(ranked, plan, prices, notes) if is_flow else _by_programs(ranked, plan)
    return {"sensitivity": routes, "shadow_prices": _of_sites(ranked, plan, prices if is_flow else None)}


def _by_loops(ranked: Ranked, plan: Plan, prices: Prices, notes: list[Note]) -> tuple[CostSensitivity, ...]:
    arcs, amounts = residual.of_optimum(ranked.crisp, plan, prices)
    routes = arcs.routes[arcs.routes >= 0]
    notes += [_DEGENERATE] if residual.is_degenerate(arcs, amounts) else []
    # An arc's cost includes that of leaving its site.
    site_costs = (
        ranked.values["site_cost"][ranked.problem.routes.ends(routes)[0]] if "site_cost" in ranked.values else 0
    )
    low, high = (end - site_costs for end in sensitivity.cost_ranges(arcs, amounts, prices))
    return _of_routes(ranked, plan, routes, arcs.reduced[: len(routes)], low, high)


def _by_programs(ranked: Ranked, plan: Plan) -> tuple[CostSensitivity, ...]:
    """A route's reduced cost is then what a unit more on it costs, or what a unit less does if it is full."""
    routes, fall, rise = directions.Directions(ranked.network, plan).cost_ranges()
    costs, (least, most) = ranked.values["costs"][routes], ranked.network.route_limits(routes)
    carried = totals.Totals.of_plan(ranked.network, plan).carried_on(routes)
    is_low, is_full = carried <= least * (1 + TOLERANCE), carried >= most * (1 - TOLERANCE)
    reduced = np.where(is_low, fall, np.where(is_full, -rise, 0))
    return _of_routes(ranked, plan, routes, *map(_rounded, (reduced, costs - fall, costs + rise)))


def _rounded(figures: Floats) -> Floats:
    """Without the noise of a linear program."""
    return np.array([float(f"{one:.10g}") for one in figures.tolist()])


def _of_routes(ranked: Ranked, plan: Plan, routes: Ints, reduced: Floats, *ends: Floats) -> tuple[CostSensitivity, ...]:
    problem, sign, costs = ranked.problem, ranked.sign, ranked.problem.costs.take(routes)
    (low, high), (least, most) = (sign * end + 0.0 for end in ends[::sign]), costs.cut(0, outer=True)
    margin = TOLERANCE * np.maximum(np.abs(least), np.abs(most))
    fragile = (costs.counts > 1) & ((least < low - margin) | (most > high + margin))
    used, which = np.unique(plan.routes // problem.width, return_inverse=True)
    shipped = looked_up(used, sums(which, plan.amounts, len(used)), routes)
    unit_costs, reduced = sign * ranked.values["costs"][routes] + 0.0, sign * reduced + 0.0
    columns = (column.tolist() for column in (shipped, unit_costs, reduced, low, high, fragile))
    found = [CostSensitivity(*pair, *figures) for pair, *figures in zip(problem.ends(routes), *columns, strict=True)]
    for key, names, labels in (
        ("mode", problem.modes, problem.route_modes),
        ("product", problem.products, problem.route_products),
    ):
        for one, label in zip(found, () if labels is None else labels[routes].tolist(), strict=False):
            labelled(one, **{key: names[label] if label >= 0 else None})
    return tuple(found)


def _of_sites(ranked: Ranked, plan: Plan, prices: Prices | None) -> tuple[ShadowPrice, ...]:
    """Where the totals are equal, the side that comes out larger may fall short, as it would in a new solve."""
    problem, width, shadows = ranked.problem, ranked.problem.width, []
    networks = {larger: _with_slack(ranked, larger) for larger in ("supply", "demand")}

    def changes(larger: str, sites: Ints, step: int) -> list[float | None]:
        network, is_ceiling = networks[larger]
        if prices is None:
            found = _rounded(directions.Directions(network, plan).marginals(is_ceiling, sites, step))
        else:
            found = marginals.of_sites(network, is_ceiling, plan, prices)[step < 0][sites]
        return [float(f"{ranked.sign * one:.13g}") + 0.0 if one < np.inf else None for one in found.tolist()]

    for of, other, names, first in (
        ("supply", "demand", problem.sources, 0),
        ("demand", "supply", problem.destinations, len(ranked.network.supply.high)),
    ):
        sites = first + np.arange(len(names) * width)
        for k, pair in enumerate(zip(changes(of, sites, 1), changes(other, sites, -1), strict=True)):
            shadow = ShadowPrice(names[k // width], of, *pair)
            shadows.append(labelled(shadow, product=problem.products[k % width]) if problem.products else shadow)
    return tuple(shadows)


def _with_slack(ranked: Ranked, larger: str) -> tuple[CrispNetwork, Mask]:
    """The network if that side were a hair larger, and which of its amounts are ceilings, those of 0 among them."""
    problem, values, network, width = ranked.problem, ranked.values, ranked.network, ranked.problem.width
    spare: dict[str, Any] = {"supply": True, "demand": problem.optional_demand}
    if limits.follows_balance(problem):
        sides = np.array(
            [larger_side(values["supply"][k::width], values["demand"][k::width]) or larger for k in range(width)]
        )
        spare = {
            "supply": np.tile((sides == "supply") | (ranked.confidence is not None), len(problem.sources)),
            "demand": np.tile((sides == "demand") & (ranked.confidence is None), len(problem.destinations)),
        }
    changes, ceilings = dict[str, Any](), []
    for key, price in (("supply", "surplus_cost"), ("demand", "shortage_cost")):
        marks, size = getattr(problem, key).marks(), len(getattr(network, key).high)
        is_ceiling = np.pad((marks == AT_MOST) | ((marks == UNMARKED) & spare[key]), (0, size - len(marks)))
        changes[key] = limits.limits_of(values[key], marks, spare[key], size)
        changes[price] = np.pad(values.get(price, 0 * values[key]), (0, size - len(marks))) * is_ceiling
        ceilings.append(is_ceiling)
    return replace(network, **changes), np.concatenate(ceilings)
