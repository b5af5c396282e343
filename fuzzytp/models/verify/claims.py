"""Judging a printed total without its plan."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from fuzzytp.errors import InputError, Note, excerpt, listing
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.verify.crisp_plans import Claim, Verdict
from fuzzytp.numbers.digits import brief, exact
from fuzzytp.numbers.figures import Decimals, figure, tidy, without_currency
from fuzzytp.transport import solver
from fuzzytp.transport.tables import TOLERANCE
from fuzzytp.transport.textbook import starts

_MOST_CELLS_TO_EXPLAIN = 900
_ON_THE_OPTIMUM = ("infeasible", "unproven", "interrupted", "unbalanced")


class Printed(NamedTuple):
    """A figure, and the worth of its last digit."""

    value: float
    digit: float

    @classmethod
    def of(cls, given: object, mark: str | None = None) -> Printed:
        text = without_currency(tidy(exact(given) if isinstance(given, float) else str(given)))[0].strip()
        if (value := figure(text, Decimals(mark))) is None or abs(value) > 1e300:
            advice = (
                "For a fuzzy total, give its rank, which fuzzytp rank prints."
                if re.match(r"[(\[<]", text)
                else "Write it as it is printed, like 626.9."
            )
            raise InputError(f"the claimed total {excerpt(given)} is not a figure. {advice}")
        digits = re.sub(r"[ ,.'_]", "", text)
        if "/" in text:
            return cls(value, 0.0)
        if "e" in text.lower():
            return cls(
                value, 10.0 ** max(int(Decimal(text.replace(",", ".")).as_tuple().exponent), -300) if value else 1.0
            )
        return cls(value, value / float(digits) if value else 10.0 ** -len(re.split("[.,]", f"{text}.")[1]))

    def matches(self, total: float) -> bool:
        return abs(self.value - total) <= self.digit / 2 + TOLERANCE * abs(total)


def judged(printed: Printed, best: Solution, of_plan: Verdict | None) -> Verdict:
    """`best` is the problem's own solution."""
    sign, is_proven = best.trace.ranked.sign, best.status == "optimal"
    if best.status == "infeasible" or (
        best.bound is not None and sign * (printed.value - best.bound) < 0 and not printed.matches(best.bound)
    ):
        claim = Claim(printed.value, "impossible", None)
    elif sign * (printed.value - best.cost) > 0 and not printed.matches(best.cost):
        claim = Claim(printed.value, "suboptimal", None)
    else:
        claim = Claim(printed.value, "optimal" if is_proven else "unproven", None)
    claim = claim._replace(difference=float(f"{printed.value - best.cost:.12g}") + 0.0) if is_proven else claim
    is_optimal, notes = (
        claim.verdict == "optimal",
        _explanations(printed, best) if is_proven and claim.verdict != "optimal" else [],
    )
    if of_plan is not None:
        claim = claim._replace(matches_plan=of_plan.cost is not None and printed.matches(of_plan.cost))
        return replace(of_plan, optimal=of_plan.optimal and is_optimal, claim=claim, notes=(*of_plan.notes, *notes))
    gap = None if claim.difference is None else 0.0 if is_optimal else sign * claim.difference
    shared = [
        note
        for note in best.notes
        if note in (*best.problem.notes, *best.trace.ranked.notes) or note.code in _ON_THE_OPTIMUM
    ]
    verdict = Verdict(best.problem, best.rank, None, is_optimal, printed.value, best.cost if is_proven else None, gap)
    notes = [*shared, *notes]
    return replace(
        verdict, notes=tuple(notes), bound=best.bound, shortfall=best.shortfall, model=best.model, claim=claim
    )


def _explanations(printed: Printed, best: Solution) -> list[Note]:
    """The commonest reasons for a wrong total."""
    ranked, notes = best.trace.ranked, []
    if 0 < (abs(best.cost) - abs(printed.value)) < printed.digit:
        notes.append(
            Note(
                "claim-truncated",
                f"Cutting the optimum's digits off, in place of rounding, gives {brief(printed.value)}.",
            )
        )
    if (
        best.model == "ranked"
        and ranked.is_table
        and ranked.table.capacity is None
        and math.prod(ranked.problem.shape) <= _MOST_CELLS_TO_EXPLAIN
    ):
        plans = {
            method.title: solver.solve(ranked.table, method=method, optimizer="none").plan
            for method in starts.METHODS.values()
        }
        if titles := [title for title, plan in plans.items() if printed.matches(ranked.cost_of(plan))]:
            notes.append(
                Note(
                    "claim-is-a-start",
                    f"That is the total of the starting plan by {listing(titles)}, before it is optimised.",
                )
            )
    if not notes and any(numbers.is_fuzzy for numbers in (ranked.written or ranked.given).record.every_array):
        notes.append(
            Note(
                "claim-ranked-otherwise",
                "The total depends on the ranking. Check that --rank, --round and --model are the paper's.",
            )
        )
    return notes
