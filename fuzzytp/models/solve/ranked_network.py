"""The ranked model on anything more than a table."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fuzzytp.errors import InputError, Note, listing
from fuzzytp.models.crisp.limits import follows_balance
from fuzzytp.models.crisp.ranked import Ranked, positive
from fuzzytp.models.explain import infeasibility
from fuzzytp.models.results.parts import Leftovers, Potentials
from fuzzytp.models.results.solution import UNPROVEN, Solution, Trace, gap_between, no_plan, solution_of
from fuzzytp.numbers.digits import brief
from fuzzytp.transport import network_solver
from fuzzytp.transport.check.totals import Totals, bill_of
from fuzzytp.transport.network_solver import Outcome
from fuzzytp.transport.networks import NetworkPrices
from fuzzytp.transport.program.builder import Watch
from fuzzytp.transport.table_solver import Progress
from fuzzytp.transport.tables import Plan

_CAUSES = {
    "timed-out": "The time limit came before the proof. A longer --time-limit may settle it",
    "interrupted": "The search was interrupted",
}


def watcher(ranked: Ranked, progress: Progress | None) -> Watch:
    def watch(best: float, bound: float) -> None:
        found = "no plan yet"
        if math.isfinite(best):
            gap = f", gap {gap_between(best, bound):.2%}" if math.isfinite(bound) else ""
            found = f"best {ranked.word} {brief(ranked.sign * best)}{gap}"
        if progress:
            progress(f"Searching: {found} (Ctrl-C stops with the best so far)")

    return watch


@contextlib.contextmanager
def refusing_if_unbounded(ranked: Ranked) -> Iterator[None]:
    try:
        yield
    except network_solver.Unbounded as unbounded:
        routes = listing([ranked.problem.route_name(leg // ranked.problem.width) for leg in unbounded.legs])
        raise InputError(
            f"nothing limits how much can be sent from {routes}, and at the rates per unit, more always improves "
            f"the {ranked.word}. Give one of these routes a capacity, or one of their sites an upper limit."
        ) from None


def optimise(ranked: Ranked, deadline: float, progress: Progress | None, known: Plan | None = None) -> Outcome:
    """Raises `network_solver.Infeasible` if there is no plan."""
    if progress:
        progress("Optimising")
    with refusing_if_unbounded(ranked):
        return network_solver.solve(ranked.network, deadline, watcher(ranked, progress) if progress else None, known)


def note_on_proof(ranked: Ranked, outcome: Outcome) -> list[Note]:
    if outcome.proof:
        return []
    if outcome.status in _CAUSES and not math.isfinite(outcome.bound):
        code = "interrupted" if outcome.status == "interrupted" else "unproven"
        return [Note(code, f"{_CAUSES[outcome.status]}. A better plan may exist.")]
    if outcome.status is None or not math.isfinite(outcome.bound):
        return [UNPROVEN]
    cause = _CAUSES.get(outcome.status, "The figures differ too much in size for HiGHS to prove this plan optimal")
    low, high = sorted(ranked.sign * end for end in (outcome.bound, outcome.cost))
    message = f"{cause}. The optimum lies between {brief(low)} and {brief(high)}."
    return [Note("interrupted" if outcome.status == "interrupted" else "unproven", message)]


def solve(ranked: Ranked, sensitivity: bool, deadline: float, progress: Progress | None) -> Solution:
    try:
        outcome = optimise(ranked, deadline, progress)
    except network_solver.Infeasible as infeasible:
        return no_plan(ranked, "ranked", infeasibility.explain(ranked, infeasible.conflicts))
    plan, prices = outcome.plan, outcome.prices
    notes = leftover_notes(ranked, plan) + note_on_proof(ranked, outcome)
    details = by_site(ranked, plan) | {"optimizer": outcome.optimizer, "proof": outcome.proof}
    if not outcome.proof and math.isfinite(outcome.bound):
        details["bound"] = ranked.sign * outcome.bound + 0.0
    if prices is not None:
        details["potentials"] = _shadow_prices(ranked, prices)
        if sensitivity:
            from fuzzytp.models.explain import cost_sensitivity
            from fuzzytp.transport.analysis.residual import Arcs
            from fuzzytp.transport.circulation import Circulation

            graph = Circulation.of(ranked.network)
            arcs, amounts = Arcs.of_circulation(graph, graph.flows(ranked.network, plan), prices.sites)
            details["sensitivity"] = cost_sensitivity.of_routes(ranked, plan, arcs, amounts, prices.sites, notes)
            details["shadow_prices"] = cost_sensitivity.of_sites(ranked, plan, prices.sites)
    return solution_of(Trace(ranked, plan), "ranked", outcome.proof is not None, notes, **details)


def by_site(ranked: Ranked, plan: Plan) -> dict[str, Any]:
    problem, network, width = ranked.problem, ranked.network, ranked.problem.width
    totals, opened = Totals.of(network, plan.routes, plan.amounts), bill_of(network, plan).get("opening_cost")
    has_cost = np.zeros(0, bool) if problem.opening_cost is None else problem.opening_cost.nonzero
    return {
        "opened": tuple(
            problem.senders[site] for site in (opened.positions.tolist() if opened else ()) if has_cost[site]
        ),
        "throughput": dict(zip(problem.hubs, totals.through_hubs(network).tolist(), strict=True)),
        "by_mode": dict(zip(problem.modes, totals.by_mode(network).tolist(), strict=True)),
        "by_product": {
            name: Leftovers(
                positive(problem.sources, plan.unused[k::width]), positive(problem.destinations, plan.unmet[k::width])
            )
            for k, name in enumerate(problem.products)
        },
    }


def _shadow_prices(ranked: Ranked, prices: NetworkPrices) -> Potentials:
    """One more unit of an amount that need not be reached can always be left, at the price of that."""
    network, found = ranked.network, []
    for key, potentials, limits, left in (
        ("supply", prices.sites.u, network.supply, network.surplus_cost),
        ("demand", prices.sites.v, network.demand, network.shortage_cost),
    ):
        worth = np.where(limits.may_fall_short, np.minimum(potentials, left), potentials)
        found.append(tuple((ranked.sign * worth[: len(ranked.values[key])] + 0.0).tolist()))
    return Potentials(*found)


def leftover_notes(ranked: Ranked, plan: Plan) -> list[Note]:
    problem, notes = ranked.problem, []
    for left, more, less, fate, key, limits in (
        (plan.unused, "supply", "demand", "stays unused", "surplus_cost", ranked.network.supply),
        (plan.unmet, "demand", "supply", "goes unmet", "shortage_cost", ranked.network.demand),
    ):
        price = "at no cost" if getattr(problem, key) is None else f"at its {key}"
        amounts = listing(
            [
                brief(amount) + (f" of {problem.products[k]}" if problem.products else "")
                for k, amount in enumerate(left.reshape(-1, problem.width).sum(axis=0).tolist())
                if amount
            ]
        )
        if amounts and follows_balance(problem):
            notes.append(Note("unbalanced", f"{ranked.lead(more)} exceeds {less} by {amounts}, which {fate}, {price}."))
        elif amounts and more == "demand":
            notes.append(Note("demand-unmet", f"Of the demand that is optional, {amounts} {fate}, {price}."))
        elif getattr(problem, key) is not None and not limits.may_fall_short.any():
            notes.append(Note("dummy-cost-unused", f"{key} plays no part, since every {more} must be met in full."))
    return notes
