"""What the report says of the longest figure, or of a ratio."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.models.results.parts import Achieved, Shipment
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import Record
from fuzzytp.reports.content.grids import grid
from fuzzytp.reports.content.of_risk import Lines
from fuzzytp.reports.content.told import Told
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import CLOSED, Table, Toned, Words, word_for


def headline(solution: Solution, achieved: Achieved) -> Lines:
    is_proven, word = solution.status == "optimal", word_for(solution.problem.sense)
    value = brief(achieved.value) + f", from {achieved.route}" * bool(achieved.route)
    value += " (proven)" if is_proven else " (feasible; it may not be the best)"
    total = Units.of(solution.problem.record).money.figure(solution.cost)
    if achieved.route and is_proven:
        total += f", the {'least' if word == 'cost' else 'most'} of such plans"
    lines: Lines = [(achieved.title, Toned(value, "good" if is_proven else "strong")), (word, total)]
    lines += [(achieved.denominator[0], brief(achieved.denominator[1]))] if achieved.denominator else []
    return [(label[0].upper() + label[1:30], words) for label, words in lines]


def tell(solution: Solution, achieved: Achieved) -> Iterator[Told]:
    return _ratios(solution, achieved) if achieved.denominator else _thresholds(solution, achieved)


def _ratios(solution: Solution, achieved: Achieved) -> Iterator[Told]:
    assert achieved.denominator
    word, name = word_for(solution.problem.sense), achieved.denominator[0]
    rows = [[str(k), *map(brief, (one.cost, one.total, one.value))] for k, one in enumerate(achieved.attempts, 1)]
    best, side = ("least", "below") if achieved.sign > 0 else ("most", "above")
    text = (
        f"The first plan has the least {name}, which is above 0. Each further one has the {best} {word} - λ × {name}, "
        f"where λ is the ratio of the plan before. At the last λ no plan brings that {side} 0, so no ratio is better."
    )
    plans = [{"cost": one.cost, "denominator": one.total, "ratio": one.value} for one in achieved.attempts]
    table = Table(["Plan", word.capitalize(), name, "Ratio λ"], rows)
    yield Told("ratios", "Dinkelbach's method", text, [table], {"plans": plans})


def _amounts(problem: Record, shipments: Sequence[Shipment]) -> Floats:
    amounts = np.zeros(problem.shape)
    for one in shipments:
        amounts[problem.sources.index(one.source), problem.destinations.index(one.destination)] = one.amount
    return amounts


def _table(solution: Solution, figures: Floats, is_crossed: Mask, shipments: Sequence[Shipment]) -> Table:
    problem = solution.problem.record
    amounts = _amounts(problem, shipments)

    def cell(row: int, column: int) -> Words:
        if np.isnan(figures[row, column]):
            return CLOSED
        text = brief(figures[row, column]) + " ×" * bool(is_crossed[row, column])
        return Toned(f"{text} [{brief(amounts[row, column])}]", "strong") if amounts[row, column] else text

    return grid(problem.sources, problem.destinations, cell)


def _thresholds(solution: Solution, achieved: Achieved) -> Iterator[Told]:
    problem, sign = solution.problem.record, achieved.sign
    assert achieved.rates is not None
    figures = problem.routes.table(np.where(problem.costs.present, achieved.rates, np.nan), np.nan)
    table, worse = partial(_table, solution, figures), "more" if sign > 0 else "less"
    extreme, last = "longest" if sign > 0 else "lowest", np.nan
    for k, one in enumerate(achieved.attempts):
        is_crossed, stuck = sign * figures >= sign * last, 0.0
        lead = f"Cross out (×) the cells of {brief(last)} or {worse}, and ship as little as possible on them." * bool(k)
        if not k:
            title = "A first plan"
            text = f"Amounts are in brackets. The {extreme} figure among the cells that it uses is {brief(one.value)}."
        elif sign * one.value < sign * last:
            title, text = f"Avoid {brief(last)}", f"{lead} None is needed, and the {extreme} is now {brief(one.value)}."
        else:
            stuck = float(_amounts(problem, one.shipments)[is_crossed].sum())
            title = f"Try to avoid {brief(last)}"
            text = f"{lead} At least {brief(stuck)} must stay there, so no plan does better than {brief(last)}."
        data = {"crossed_from": last, "longest": one.value, "stuck": stuck, "shipments": one.shipments}
        yield Told("threshold", title, text, [table(is_crossed, one.shipments)], data)
        last = one.value
    text = (
        f"Close the cells of {worse} than {brief(achieved.value)}. The steps that follow find the best total among the "
        "plans that are left."
    )
    yield Told("threshold-kept", f"Keep to {brief(achieved.value)}", text, [], {"longest": achieved.value})
