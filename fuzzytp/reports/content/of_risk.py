"""The headline's lines on what may go unserved."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import listing
from fuzzytp.models.crisp.limits import ceilings, is_need
from fuzzytp.models.explain import risk, shortage
from fuzzytp.models.results.parts import Coverage, Weakest
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.notation import AT_MOST
from fuzzytp.problem.record import Record
from fuzzytp.reports.content.units import Unit, Units
from fuzzytp.reports.document import Toned, Words, word_for
from fuzzytp.transport.check.totals import Totals

Lines = list[tuple[str, Words]]
_MOST_NAMES = 3


def percent(share: float) -> str:
    """Never rounded to all or nothing."""
    digits = next((digits for digits in range(8) if 0 < round(100 * share, digits) < 100), 0)
    return f"{round(100 * share, digits + 1):.{digits + 1}f}".rstrip("0").rstrip(".") + "%"


def credibility(weakest: Weakest) -> str:
    if weakest.credibility == 1:
        return "every amount is sure to fit"
    words = f"each amount alone is at least {percent(weakest.credibility)} credible to fit"
    return words + f"; weakest is the {weakest.place}, planned at {brief(weakest.planned)}"


def _largest(names: Sequence[str], missed: Floats, most: int) -> tuple[list[str], float]:
    """Those that miss the most, until they make up more than half of it, and their share."""
    order = np.argsort(-missed, kind="stable")[:most]
    shares = np.cumsum(missed[order]) / missed.sum()
    count = min(int(np.count_nonzero(shares <= 0.5)) + 1, len(order))
    return [names[k] for k in order[:count].tolist()], round(float(shares[count - 1]), 12)


def of_plan(problem: Record, coverage: Coverage, weakest: Weakest, *, for_a_student: bool, lead: str = "") -> Lines:
    """The expected fill rate, where the miss lies, and the credibility. A student gets them in one sentence."""
    missed, unit = coverage.missed.reshape(-1, problem.width), Units.of(problem).amount
    if not missed.any():
        return [("Risk", f"{lead}covers all demand; {credibility(weakest)}")]
    words = f"{lead}expected to cover {percent(coverage.fill_rate)} of demand"
    names, share = _largest(problem.destinations, missed.sum(axis=1), _MOST_NAMES)
    if for_a_student:
        fits = f"each amount alone {percent(weakest.credibility)}+ credible"
        return [("Risk", f"{words}, worst at {names[0]}; {fits}")]
    words += f" and miss {unit.figure(missed.sum())}. Of that, {percent(share)} is at {listing(names)}"
    if len(problem.products) > 1:
        names, share = _largest(problem.products, problem.by_product(missed), 1)
        words += f", and {percent(share)} is {names[0]}"
    if len(problem.periods) > 1:
        names, share = _largest(
            problem.periods, missed.reshape(len(missed), len(problem.periods), -1).sum(axis=(0, 2)), 1
        )
        words += f"; {percent(share)} is in {names[0]}"
    return [("Risk", f"{words}."), ("Credibility", credibility(weakest))]


def shortfall(problem: Record | None, total: float | None, by_product: Floats | None = None) -> Lines:
    """Nothing if no amount is fuzzy."""
    if not total:
        return [] if total is None else [("Shortfall", "none: supply can meet the greatest demand")]
    unit, named = Units.of(problem).amount if problem else Unit(), []
    if (
        problem
        and problem.products
        and (parts := risk.shortfalls(problem) if by_product is None else by_product) is not None
    ):
        ordered = sorted(zip(parts.tolist(), problem.products, strict=True), reverse=True)
        named = [f"{unit.figure(amount)} of {name}" for amount, name in ordered if amount]
    words = named[0] if len(named) == 1 else unit.figure(total) + f": {listing(named, _MOST_NAMES)}" * bool(named)
    return [("Shortfall", f"demand can outrun supply by up to {words}")]


def of_solution(solution: Solution, *, for_a_student: bool) -> Lines:
    problem = solution.problem.record
    if not solution.weakest:
        return shortfall(problem, solution.shortfall or None, solution.shortfalls)
    lead = "at its ranks, " * (solution.model == "fully-fuzzy")
    lines = of_plan(problem, solution.coverage, solution.weakest, for_a_student=for_a_student, lead=lead)
    lines += shortfall(problem, solution.shortfall, solution.shortfalls)
    eased = ["customers could use several sources"] * solution.problem.record.single_source
    eased += ["every site could open"] * bool(solution.trace.ranked.network.counts)
    if solution.shortfall is not None and eased:
        lines[-1] = lines[-1][0], f"{lines[-1][1]}, if {listing(eased)}"
    return lines


def unmet(solution: Solution) -> Lines:
    """Beside the cost, which it lowers."""
    problem, word = solution.problem.record, word_for(solution.problem.sense)
    if solution.model in ("hedged", "satisfaction"):
        return _against_likely(solution)
    fuzzy, lacking = solution.fuzzy_plan.unmet_demand if solution.fuzzy_plan else {}, solution.lacking
    places = np.flatnonzero(lacking).tolist()
    if fuzzy:
        needs = {
            problem.entry_name(problem.destinations, int(k)) for k in np.flatnonzero(problem.demand.marks() != AT_MOST)
        }
        fuzzy = {name: amount for name, amount in fuzzy.items() if name in needs}
    if not (names := list(fuzzy or dict.fromkeys(problem.destinations[k // problem.width] for k in places))):
        return []
    amount = f"{sum(fuzzy.values()):brief}" if fuzzy else Units.of(problem).amount.figure(lacking.sum())
    priced = (
        f"The {word} leaves it out" if problem.shortage_cost is None else f"The {word} counts it at its shortage_cost"
    )
    if not fuzzy:
        by_choice = "Give a shortage_cost to make serving it worth while"
        by_choice = by_choice if problem.shortage_cost is None else "A higher one serves more"
        remedies = _remedies(solution, lacking, "Serving it would lower the profit" if word == "profit" else by_choice)
    elif not solution.unused_supply:
        remedies = ["Add supply"]
    elif problem.optional_demand:
        remedies = ["It is optional, and served only where that pays and the routes allow"]
    elif not ceilings(problem).all():
        remedies = ["--supply-at-most lets unused supply serve it, if a route is open"]
    else:
        remedies = ["To serve it, open or widen a route, or add supply"]
    if len(remedies) == 1 and remedies[0].startswith("Add supply") and problem.shortage_cost is None:
        remedies[-1] += ", or price it with shortage_cost"
    sentences = f"{amount}, at {listing(names, _MOST_NAMES)}", priced, *remedies
    return [("Unmet demand", Toned(". ".join(sentences) + ".", "bad"))]


def _remedies(solution: Solution, missing: Floats, by_choice: str) -> list[str]:
    """One for each cause that there is."""
    problem, causes = solution.problem.record, shortage.causes_of(solution.trace.ranked, solution.trace.plan, missing)
    products = f" of {listing([problem.products[k] for k in causes.products])}" if problem.products else ""
    limits = "a route" + ", or ease a constraint" * bool(problem.constraints)
    limits += ", or keep more stock" * bool(problem.periods)
    if solution.objectives:
        by_choice = "Serving it would worsen the compromise"
    if problem.single_source or solution.trace.ranked.network.counts:
        by_choice += ", unless the rules on sites forbid it"
    found = (
        by_choice,
        f"Add supply{products}{' in time' * bool(problem.periods)}",
        f"The routes cannot carry it all{' in time' * bool(problem.periods)}: open or widen {limits}",
    )
    return [
        text for text, holds in zip(found, (causes.by_choice, causes.products, causes.by_limits), strict=True) if holds
    ]


def _against_likely(solution: Solution) -> Lines:
    """These models choose how much to deliver."""
    problem, ranked, plan = solution.problem.record, solution.trace.ranked, solution.trace.plan
    likely, served = np.mean(problem.demand.core(), axis=0), Totals.of_plan(ranked.network, plan).served
    amount = Units.of(problem).amount.figure
    lines: Lines = [("Delivered", f"{amount(served.sum())}, against a likely demand of {amount(likely.sum())}")]
    least = likely if solution.hedge else problem.demand.core()[0]
    short = (least - served[: len(least)]) * is_need("demand", problem.demand)
    if not len(places := np.flatnonzero(short > 1e-9 * least)):
        return lines if solution.hedge else []
    names = listing([problem.entry_name(problem.destinations, place) for place in places.tolist()], _MOST_NAMES)
    missing = np.pad(short.clip(0), (0, len(served) - len(short)))
    remedy = ". ".join(
        _remedies(solution, missing, f"A {'higher shortage_cost' if solution.hedge else 'wider --budget'} serves more")
    )
    words = f"{amount(short[places].sum())} of the likely demand, at {names}. {remedy}".rstrip(". ") + "."
    return [*lines * bool(solution.hedge), ("Unmet demand", Toned(words, "bad"))]
