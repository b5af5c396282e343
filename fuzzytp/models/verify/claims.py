"""Judging a printed total without its plan."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import InputError, Note, counted, excerpt, listing
from fuzzytp.models.results.solution import Solution
from fuzzytp.models.verify.crisp_plans import Claim, Verdict
from fuzzytp.numbers import shapes
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief, exact
from fuzzytp.numbers.figures import Decimals, figure, tidy, without_currency
from fuzzytp.numbers.number import FuzzyNumber, read
from fuzzytp.problem.objectives import names_of
from fuzzytp.problem.record import Record
from fuzzytp.ranking import Ranking
from fuzzytp.transport import solver
from fuzzytp.transport.tables import TOLERANCE
from fuzzytp.transport.textbook import starts

_MOST_CELLS_TO_EXPLAIN = 900
_ON_THE_OPTIMUM = ("infeasible", "unproven", "interrupted", "unbalanced")


class Printed(NamedTuple):
    """A figure, and the worth of its last digit. Of a `fuzzy` total, these are its rank and its points' last digit."""

    value: float
    digit: float
    fuzzy: FuzzyNumber | None = None

    @classmethod
    def of(cls, given: object, mark: str | None, ranking: Ranking) -> Printed:
        text = without_currency(tidy(exact(given) if isinstance(given, float) else str(given)))[0].strip()
        value = figure(text, Decimals(mark))
        if value is None and re.match(r"[(\[<{]|.*\d(\.\.|,.*,)", text):
            try:
                number = read(text, Decimals(mark)).number
                rank = ranking.for_solving(FuzzyArray.of([number]), lambda _: "", None)[0]
            except InputError as fault:
                raise InputError(f"the claimed total: {fault}") from None
            decimals = max(-int(Decimal(exact(point)).as_tuple().exponent) for point in number.points)
            return cls(float(rank), 10.0 ** -max(decimals, 0), number)
        if value is None or abs(value) > 1e300:
            raise InputError(
                f"the claimed total {excerpt(given)} is not a figure. Write it as it is printed, like 626.9 or (4,6,9)."
            )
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

    def has_points_of(self, total: FuzzyNumber) -> bool:
        if self.fuzzy is None:
            return False
        count = shapes.common_count([len(self.fuzzy.points), len(total.points)])
        own, other = (number.lists(count, bool(self.fuzzy.outer)) for number in (self.fuzzy, total))
        return bool(np.all(np.abs(own - other) <= self.digit / 2 + TOLERANCE * np.abs(other)))


def printed_totals(problem: Record, given: Sequence[object], mark: str | None, ranking: Ranking) -> list[Printed]:
    if len(given) != len(names := names_of(problem)):
        remedy = "add --objective cost to judge that alone" if problem.objectives else "name more with --objective"
        raise InputError(
            f"--cost gives {counted(len(given), 'total')}, and the problem has {counted(len(names), 'objective')}: "
            f"{listing(names, 10)}. Give one for each, in that order, or {remedy}."
        )
    return [Printed.of(one, mark, ranking) for one in given]


def judged(printed: Printed, best: Solution, of_plan: Verdict | None) -> Verdict:
    """`best` is the problem's own solution. A fuzzy total is judged by its points if they are that plan's."""
    if printed.fuzzy is None:
        return _by_value(printed, best, of_plan)
    ranked, own = best.trace.ranked, [best.fuzzy_cost, *([best.fuzzy_plan.cost] if best.fuzzy_plan else [])]
    claimed, exists = {ranked.word: printed.fuzzy}, best.status != "infeasible"
    if not exists or any(map(printed.has_points_of, own)):
        printed = printed._replace(value=best.cost) if exists else printed
        return replace(_by_value(printed, best, of_plan), claimed=claimed)
    verdict, message = _by_value(printed, best, of_plan), "The claim was judged by its rank."
    rank = ranked.ranking.for_solving(FuzzyArray.of(own[:1]), lambda _: "", None)[0]
    if verdict.claim and not (ranked.ranking.definition.linear or math.isclose(rank, best.cost)):
        claim = verdict.claim._replace(verdict="unproven", difference=None)
        verdict = replace(verdict, claim=claim, optimal=False, gap=of_plan.gap if of_plan else None)
        message = f"Under {ranked.ranking} a total's rank is not the total of the ranks, so give that, or --plan."
    totals = " or, with fuzzy shipments, ".join(dict.fromkeys(f"{one:brief}" for one in own))
    note = Note("claim-is-fuzzy", f"{message} The plan of fuzzytp solve has the fuzzy {ranked.word} {totals}.")
    return replace(verdict, claimed=claimed, notes=(*verdict.notes, note))


def notes_to_keep(best: Solution) -> list[Note]:
    """Those on the problem and its optimum, and not on one plan."""
    on_the_problem = *best.problem.notes, *best.trace.ranked.notes
    return [note for note in best.notes if note in on_the_problem or note.code in _ON_THE_OPTIMUM]


def _by_value(printed: Printed, best: Solution, of_plan: Verdict | None) -> Verdict:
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
    verdict = Verdict(best.problem, best.rank, None, is_optimal, printed.value, best.cost if is_proven else None, gap)
    notes = [*notes_to_keep(best), *notes]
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
    if not (notes or printed.fuzzy) and any(
        numbers.is_fuzzy for numbers in (ranked.written or ranked.given).record.every_array
    ):
        notes.append(
            Note(
                "claim-ranked-otherwise",
                "The total depends on the ranking. Check that --rank, --round and --model are the paper's.",
            )
        )
    return notes
