"""Runs the crisp solver for any model, and says in the user's words how that went."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from fuzzytp.errors import InputError, Note, listing
from fuzzytp.models.crisp.limits import follows_balance
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.results.solution import UNPROVEN, gap_between
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.notation import AT_MOST
from fuzzytp.transport import solver
from fuzzytp.transport.outcome import Outcome, Progress, Unbounded, Watch
from fuzzytp.transport.tables import Plan

_CAUSES = {
    "timed-out": "The time limit came before the proof. A longer --time-limit may settle it",
    "interrupted": "The search was interrupted",
    "within-gap": "The search stopped at the gap that was asked for",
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
    except Unbounded as unbounded:
        routes = listing([ranked.problem.route_name(leg // ranked.problem.width) for leg in unbounded.legs])
        raise InputError(
            f"nothing limits how much can be sent from {routes}, and at the rates per unit, more always improves "
            f"the {ranked.word}. Give one of these routes a capacity, or one of their sites an upper limit."
        ) from None


def optimise(
    ranked: Ranked, deadline: float, progress: Progress | None, known: Plan | None = None, **more: Any
) -> Outcome:
    """Raises Infeasible if there is no plan."""
    with refusing_if_unbounded(ranked):
        return solver.solve(ranked.crisp, deadline, progress, progress and watcher(ranked, progress), known, **more)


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
    return [Note(outcome.status if outcome.status in ("interrupted", "within-gap") else "unproven", message)]


def proof_of(ranked: Ranked, outcome: Outcome) -> dict[str, Any]:
    """As a Solution has it."""
    bound = ranked.sign * outcome.bound + 0.0 if math.isfinite(outcome.bound) else None
    return {"optimizer": outcome.optimizer, "proof": outcome.proof, "bound": bound}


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
                for k, amount in enumerate(problem.by_product(left).tolist())
                if amount
            ]
        )
        if amounts and follows_balance(problem):
            notes.append(Note("unbalanced", f"{ranked.lead(more)} exceeds {less} by {amounts}, which {fate}, {price}."))
        elif (
            amounts
            and more == "demand"
            and not (problem.optional_demand or left[: len(problem.demand)][problem.demand.marks() != AT_MOST].any())
        ):
            notes.append(Note("demand-unmet", f"Of the demand that is written <=, {amounts} is not taken, {price}."))
        elif amounts and more == "demand":
            notes.append(Note("demand-unmet", f"Of the demand that is optional, {amounts} {fate}, {price}."))
        elif getattr(problem, key) is not None and not limits.may_fall_short.any():
            why = f"{more} does not exceed {less}" if follows_balance(problem) else f"every {more} must be met in full"
            notes.append(Note("dummy-cost-unused", f"{key} plays no part, since {why}."))
    return notes
