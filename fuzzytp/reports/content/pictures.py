"""What each result's pictures show."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.numbers import shapes
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.record import Locations
from fuzzytp.reports.charts import COLOURS, Chart, Curve, Flows, Line, Map, Mark, Memberships, Timeline, on_axis
from fuzzytp.reports.content import audience, of_decision
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import word_for

if TYPE_CHECKING:
    from fuzzytp.models.compare.ordering import Ordering
    from fuzzytp.models.range.cost_range import CostRange, Level
    from fuzzytp.models.results.solution import Solution
    from fuzzytp.models.tradeoff.tradeoff import Tradeoff

#: Up to so many shipments are all drawn. Of more, the largest are.
_MOST_FLOWS, _LARGEST_FLOWS = 120, 40
_MOST_ON_A_MAP = 40_000
_MOST_STAGES = 3
_MOST_CURVES = 12


def _curves(number: FuzzyNumber, label: str, colour: str) -> list[Curve]:
    levels = [0.0, *(number.height * shapes.levels(len(number.points))).tolist(), 0.0]
    lists = ((number.points, label, False), (number.outer, "1 − non-membership", True))
    return [
        Curve(name, [points[0], *points, points[-1]], levels, colour, dashed)
        for points, name, dashed in lists
        if points
    ]


def _short(name: str) -> str:
    return name if len(name) <= 22 else f"{name[:11]}…{name[-10:]}"


def _links(solution: Solution) -> tuple[list[str], Ints, Ints, Floats]:
    """The senders' names and then the other receivers', and what goes between them. All sorts of route add up."""
    problem, plan = solution.problem.record, solution.trace.plan
    rows, columns = problem.routes.ends(plan.routes // problem.width)
    count, hubs = len(problem.senders), set(problem.hubs)
    hub_at = {name: site for site, name in enumerate(problem.senders) if name in hubs}
    sites = np.array([hub_at.get(name, count + site) for site, name in enumerate(problem.receivers)])
    names = [*problem.senders, *problem.receivers]
    pairs, which = np.unique(rows * len(names) + sites[columns], return_inverse=True)
    return names, *np.divmod(pairs, len(names)), np.bincount(which, plan.amounts, len(pairs)).astype(float)


def _title(solution: Solution, shown: int, count: int) -> str:
    title = "Shipments" if shown == count else f"The {shown:,} largest of {count:,} flows"
    return title + " over all periods" * bool(solution.by_period)


def _map(solution: Solution, locations: Locations) -> Map:
    names, starts, ends, amounts = _links(solution)
    shown, points = np.argsort(-amounts, kind="stable")[:_MOST_ON_A_MAP], np.vstack(locations[:2])
    names = list(map(_short, names))
    title, senders = _title(solution, len(shown), len(amounts)), len(locations.senders)
    problem, ranked = solution.problem.record, solution.trace.ranked
    closed = (
        [] if ranked.is_table else sorted({problem.senders[site] for site in ranked.candidates} - {*solution.opened})
    )
    kinds = np.arange(senders) >= len(problem.sources), np.isin(problem.senders, closed)
    return Map(title, names, points, locations.is_plane, senders, starts[shown], ends[shown], amounts[shown], *kinds)


def _flows(solution: Solution) -> Flows:
    """A hub stands one stage beyond all that supply it, and the destinations come last."""
    names, starts, ends, amounts = _links(solution)
    shown = np.sort(np.argsort(-amounts, kind="stable")[: None if len(amounts) <= _MOST_FLOWS else _LARGEST_FLOWS])
    totals = np.maximum(*(np.bincount(side, amounts, len(names)) for side in (starts, ends)))
    sites, (starts, ends) = np.unique([starts[shown], ends[shown]], return_inverse=True)
    problem = solution.problem.record
    stages = ((sites >= len(problem.sources)) & (sites < len(problem.senders))).astype(int)
    for _ in range(_MOST_STAGES):  # hubs may supply each other in a ring
        np.maximum.at(stages, ends, np.minimum(stages[starts] + 1, _MOST_STAGES))
    is_last = sites >= len(problem.senders)
    stages[is_last] = stages[~is_last].max(initial=0) + 1
    links = list(zip(starts.tolist(), ends.tolist(), amounts[shown].tolist(), strict=True))
    columns = np.unique(stages, return_inverse=True)[1].tolist()
    title = _title(solution, len(shown), len(amounts)) + ", with each site's total in the whole plan" * (
        len(shown) < len(amounts)
    )
    title = Units.of(problem).amount.heading(title)
    return Flows(title, [_short(names[site]) for site in sites.tolist()], columns, links, totals[sites].tolist())


def _timeline(solution: Solution) -> Timeline:
    problem, periods = solution.problem.record, solution.by_period
    keys = ["demand", *["stock"] * bool(problem.stores), "made", *["late"] * bool(solution.backlog)]
    title = Units.of(problem).amount.heading(f"{'Stock' if problem.stores else 'What is made'} against demand")
    series = {key: [getattr(one, key) for one in periods] for key in keys}
    return Timeline(title, [_short(one.period) for one in periods], series)


def of_solution(solution: Solution) -> list[Chart]:
    word, locations = word_for(solution.problem.sense), solution.problem.record.locations
    curves = _curves(solution.fuzzy_cost, "shipping alone" if solution.hedge else "this plan", COLOURS[0])
    is_textbook = audience.is_textbook(solution.problem.record, solution.cost)
    kind = "expected" if solution.hedge else "ranked" if is_textbook else "planned"
    title = f"Fuzzy {word}" if is_textbook else f"What the {word} can be {of_decision.what_varies(solution)}"
    mark = Mark(f"{kind} total {on_axis(solution.cost)}", solution.cost, COLOURS[-1])
    return [
        *([_timeline(solution)] if solution.by_period else []),
        _map(solution, locations) if locations else _flows(solution),
        Memberships(title, Units.of(solution.problem.record).money.heading(f"total {word}"), curves, [mark]),
    ]


def of_range(result: CostRange) -> list[Chart]:
    from fuzzytp.models.range.cost_range import outline_of

    outline = outline_of(result.problem.record)

    def curve(levels: tuple[Level, ...], end: str, label: str, colour: str, dashed: bool) -> list[Curve]:
        found = [(level.alpha, level.best, getattr(level, end)) for level in levels if level.best is not None]
        if outline.flat and found:
            found = [(alpha, *found[0][1:]) for alpha in (0.0, outline.height)]
        x, y = (
            [best for _, best, _ in found] + [worst for _, _, worst in found[::-1]],
            [alpha for alpha, _, _ in found],
        )
        return [Curve(label, x, y + y[::-1], colour, dashed)] if found else []

    word = word_for(result.problem.sense)
    curves = curve(result.levels, "worst", "best to worst" + " found" * result.has_loose_bound, COLOURS[0], False)
    curves += curve(result.outer_levels, "worst", "1 − non-membership", COLOURS[0], True)
    for levels in (result.levels, result.outer_levels):
        if not (result.has_loose_bound or all(level.proven for level in levels)):
            curves += curve(levels, "worst_bound", "bound on the worst", COLOURS[1], True)
    return [Memberships(f"The optimal {word} over all scenarios", f"optimal {word}", curves, [])]


def of_tradeoff(result: Tradeoff) -> list[Chart]:
    if result.objectives:
        (first, second), totals = result.objectives, [corner.values for corner in result.corners]
        return [
            Line(
                f"{second} against {first}", first, second, *([own[name] for own in totals] for name in (first, second))
            )
        ]
    word, costs = (
        word_for(result.problem.sense),
        {one.confidence: one.cost for one in result.points if one.cost is not None},
    )
    return [Line(f"{word.capitalize()} against confidence", "confidence", word, list(costs), list(costs.values()))]


def of_ordering(ordering: Ordering) -> list[Chart]:
    curves, marks = [], []
    for position, number in enumerate(ordering.numbers[:_MOST_CURVES]):
        colour = COLOURS[position % len(COLOURS)]
        curves += _curves(number, f"{number:brief}", colour)
        for count, (name, ranks) in enumerate(ordering.ranks.items()):
            if rank := ranks[position]:
                own = COLOURS[count % len(COLOURS)] if len(ordering.numbers) == 1 else colour
                labelled = len(ordering.numbers) == 1 or len(ordering.ranks) == 1
                marks.append(Mark(f"{name} {brief(rank.value)}" if labelled else "", rank.value, own))
    title = "Membership functions and ranks" + (
        f" (the first {_MOST_CURVES})" if len(ordering.numbers) > _MOST_CURVES else ""
    )
    return [Memberships(title, "value", curves, marks)]
