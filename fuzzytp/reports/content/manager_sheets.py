"""What a workbook has for a manager: the summary, a line for each customer, and headings in plain words."""

from __future__ import annotations

import math

from fuzzytp.errors import listing
from fuzzytp.models.explain import customers
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import grouping
from fuzzytp.problem.record import Record
from fuzzytp.reports.content import of_decision
from fuzzytp.reports.content.of_solution import summary, title_of
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import Rows, Styled, Titled, is_urgent, toned, word_for

_AMOUNTS = {"amount", "sent", "received", "passed_through", "unused", "unmet", "likely", "fuzzy_amount"}
_AMOUNTS |= {"expected_shortage", "expected_overstock", "made", "shipped", "demand", "stock", "late", "more_unmet"}
_MONEY = {"cost", "profit", "fixed_cost", "change"}
_RATES = {"unit_cost", "reduced_cost", "more", "less"}
_TITLES = {
    "source": "From",
    "destination": "To",
    "open": "Open now",
    "change": "Change if closed or opened",
    "allowed": "Within the constraints",
    "more": "A unit more",
    "less": "A unit less",
}


def with_titles(problem: Record, rows: Rows) -> Rows:
    """The headings stay the keys that programs read, and are shown in plain words with their units."""
    units = Units.of(problem)

    def titled(key: str) -> Titled:
        title = _TITLES.get(key, key.replace("_", " ").capitalize())
        unit = units.amount if key in _AMOUNTS else units.money if key in _MONEY else None
        unit = units.rate if key in _RATES and units.money.name else unit
        return Titled(key, unit.heading(title) if unit else title)

    return [list(map(titled, rows[0])), *rows[1:]]


def by_customer(solution: Solution) -> Rows:
    ranked, plan, problem = solution.trace.ranked, solution.trace.plan, solution.problem.record
    units, word = Units.of(problem), word_for(problem.sense).capitalize()
    is_uncertain = problem.demand.is_fuzzy
    titles = ("Expected demand", "Expected miss") if is_uncertain else ("Demand", "Unmet")
    header = ["Customer", "Served from", *map(units.amount.heading, (titles[0], "Delivered", titles[1])), "Covered"]
    rows: Rows = [[*header, units.money.heading(f"{word} to serve" if word == "Cost" else word), units.per_unit]]
    figures = (one.reshape(-1, problem.width).sum(axis=1).tolist() for one in solution.coverage)
    costs, sites = customers.costs_to_serve(ranked, plan).tolist(), customers.suppliers(ranked, plan)
    for name, own, cost, delivered, demand, missed in zip(problem.destinations, sites, costs, *figures, strict=True):
        covered, rate = (
            Styled(1 - missed / demand if demand else None, "share"),
            cost / delivered if delivered else None,
        )
        rows.append([name, listing(own, 3) or None, demand, delivered, missed, covered, cost, rate])
    return rows


def of_summary(solution: Solution) -> Rows:
    """The report's headline, its figures as numbers, and its table of sources and hubs."""
    problem, word = solution.problem.record, word_for(solution.problem.sense)
    with grouping():
        facts = [[label, Styled(toned(value).text, "prose")] for label, value in summary(solution, for_a_student=False)]
    warnings = [["Check", Styled(note.message, "prose")] for note in solution.notes if is_urgent(note)]
    (lowest, highest), units = of_decision.ends(solution) or (None, None), Units.of(problem)
    amount, money, delivered = units.amount.name, units.money.name, float(solution.coverage.delivered.sum())
    figures = [
        (f"Total {word}", solution.cost, money),
        (f"Lowest {word} of this plan", lowest, money),
        (f"Highest {word} of this plan", highest, money),
        ("Delivered", delivered, amount),
        (f"{word.capitalize()} per unit", solution.cost / delivered if delivered else None, money and units.rate.name),
        ("Demand expected to be covered", Styled(solution.expected_fill_rate, "share"), ""),
        ("Least credibility of one amount", solution.weakest and Styled(solution.weakest.credibility, "share"), ""),
        ("Greatest shortfall", solution.shortfall, amount),
        ("Unmet demand", math.fsum(solution.lacking.tolist()), amount),
        ("Unused supply", math.fsum(solution.unused_supply.values()), amount),
    ]
    lines, closing = of_decision.site_lines(solution)

    def cells(one: of_decision.SiteLine) -> list[object]:
        return [one.shipped, one.limit, Styled(one.share, "share"), one.cost, one.rate]

    return [
        [Styled(title_of(problem).text, "title")],
        *facts,
        *warnings,
        [],
        *([label, value, Styled(unit or None, "unit")] for label, value, unit in figures if value is not None),
        [],
        [Styled(title, "heading") for title in of_decision.header(solution)],
        *([one.name, *cells(one)] for one in lines),
        [],
        *([Styled(one.name, "total"), *cells(one)] for one in closing),
    ]
