"""What the report adds for several objectives."""

from __future__ import annotations

from collections.abc import Iterator

from fuzzytp.errors import listing
from fuzzytp.models.results.parts import ObjectiveValue
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content.of_risk import Lines
from fuzzytp.reports.content.told import Told
from fuzzytp.reports.document import Bullets, Document, Heading, Table, Toned, Words

#: The compromises that add up each objective's miss in satisfaction, to this power.
_SUMS = {"goal": ("the goal compromise", 1), "nearest": ("the point nearest the best", 2)}


def _limit(one: ObjectiveValue) -> str:
    return "" if one.limit is None else f"{'at most' if one.sense == 'min' else 'at least'} {brief(one.limit)}"


def _sum_of_misses(solution: Solution, free: list[ObjectiveValue]) -> str:
    """A total beyond its worst goes on counting, though its satisfaction stays at 0."""
    (title, power), found = _SUMS[str(solution.compromise)], solution.objectives
    weighed = [(one, 1.0 * (one in free) if one.weight is None else one.weight) for one in found]
    total = sum(
        weight * ((one.value - one.best) / (one.worst - one.best)) ** power
        for one, weight in weighed
        if brief(one.best) != brief(one.worst)
    )
    names = listing([one.name + f" (× {brief(weight)})" * (weight != 1) for one, weight in weighed if weight], 10)
    return f"{title} of {names}: the {'squared ' * (power - 1)}misses in satisfaction add up to {brief(total + 0.0)}"


def headline(solution: Solution) -> Lines:
    found, proof = solution.objectives, "proven" if solution.status == "optimal" else "feasible; it may not be the best"
    free = [one for one in found if one.limit is None] or list(found)
    if solution.compromise in _SUMS and (len(free) > 1 or any(one.weight for one in found)):
        aim = _sum_of_misses(solution, free)
    elif solution.compromise == "weighted-sum":
        terms = [f"{'+-'[one.sense == 'max']} {brief(one.weight)} × {one.name}" for one in found if one.weight]
        aim = f"the least {' '.join(terms).removeprefix('+ ')}"
    elif len(free) == 1:
        aim = f"the {'least' if free[0].sense == 'min' else 'most'} {free[0].name}"
    else:
        aim = (
            f"the best compromise, satisfying {listing([one.name for one in free], 10)} to at least "
            f"{brief(min(one.satisfaction for one in free))} of 1"
        )
    limits = listing([f"{one.name} {_limit(one)}" for one in found if one.limit is not None], 10)
    aim += f", with {limits}" * bool(limits)
    totals: Lines = [(one.name[0].upper() + one.name[1:20], brief(one.value)) for one in found]
    return [("Plan for", Toned(f"{aim} ({proof})", "good" if solution.status == "optimal" else "strong")), *totals]


def overview(solution: Solution) -> Document:
    found = solution.objectives
    is_fuzzy = any(one.fuzzy_value.kind != "crisp" for one in found)
    rows: list[list[Words]] = [
        [f"{one.name} ({one.sense})", *map(brief, one[1:5]), *[f"{one.fuzzy_value:brief}"] * is_fuzzy] for one in found
    ]
    return [
        Heading("Objectives"),
        Table(
            ["Objective", "Value", "Best", "Worst", "Satisfaction", *["Fuzzy"] * is_fuzzy],
            rows,
            joined=("Best", "Worst", "Satisfaction"),
        ),
    ]


def tell(solution: Solution) -> Iterator[Told]:
    found, names = solution.objectives, [one.name for one in solution.objectives]
    rows = [[name, *map(brief, row)] for name, row in zip(names, solution.payoff, strict=True)]
    rows += [[title, *(brief(getattr(one, title.lower())) for one in found)] for title in ("Best", "Worst")]
    text = "Each row is the plan that is best for one objective, and then for the others in their order."
    table = Table(["Best for", *names], rows, footer=2)
    yield Told("pay-off", "The pay-off table", text, [table], {"objectives": names, "table": solution.payoff})
    lines = []
    for name, value, best, worst, share, sense, *_ in found:
        above, below = (
            (f"{brief(worst)} - {name}", f"{brief(worst)} - {brief(best)}")
            if sense == "min"
            else (f"{name} - {brief(worst)}", f"{brief(best)} - {brief(worst)}")
        )
        formula = (
            f"({above}) / ({below})".replace("- -", "+ ")
            if brief(best) != brief(worst)
            else f"1 at {brief(best)}, the same in every row"
        )
        lines.append(f"{name}: {formula}. At {brief(value)} it is {brief(share)}.")
    is_chosen = any(one.weight is not None or one.limit is not None for one in found)
    text = "Each objective's satisfaction falls in a straight line from 1 at its best to 0 at its worst. "
    if solution.compromise in _SUMS:
        text += f"The plan has the least sum of (1 - satisfaction){'²' * (solution.compromise == 'nearest')}"
        text += ", under the weights or limits." if is_chosen else "."
    elif is_chosen:
        text += "Here the weights or limits choose the plan, and the sum of satisfactions breaks ties."
    else:
        text += "The plan makes the least of them greatest, and then their sum, so that no plan beats it in all."
    data = {
        "memberships": [{key: getattr(one, key) for key in ("name", "best", "worst", "satisfaction")} for one in found]
    }
    yield Told("memberships", "The memberships", text, [Bullets(lines)], data)
