"""The notes that ranking a problem, or taking it at a confidence, can call for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Note
from fuzzytp.models.crisp import limits
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.notation import AT_MOST
from fuzzytp.problem.record import AMOUNTS, FIELDS, Record
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import SCORE

OUTSIDE_HISTORY = Note(
    "outside-history",
    "The low and high figures were estimated from the history, and about one real case in five lies beyond them. "
    "fuzzytp simulate replays those too.",
)


CUT_OFF = Note(
    "distributions-cut",
    "A distribution has no end, so ranges, fuzzy totals and the shortfall stop at its 1st and 99th percentiles.",
)


def on_confidence(problem: Record) -> Iterator[Note]:
    if problem.history:
        yield OUTSIDE_HISTORY
    if not problem.has_fuzzy_amounts:
        yield Note("nothing-uncertain", "No amount is fuzzy, so every confidence gives this answer.")
    if any(2 in numbers.kinds for numbers in problem.numbers(AMOUNTS).values()):
        message = (
            "An interval does not say what is likely, so it stands at its safe end at every confidence. "
            "To have it move evenly from its middle, write 40..60 as (40,50,60)."
        )
        yield Note("interval-at-its-end", message)
    if problem.sense == "max" and problem.demand.is_fuzzy and not (problem.demand.marks() == AT_MOST).any():
        message = (
            "A higher confidence delivers more, and the profit counts it all as sold. "
            "If a demand is the most that can be sold, write <= before it."
        )
        yield Note("all-counted-as-sold", message)


def on_formulas(problem: Record, ranking: Ranking, amounts_ranking: Ranking) -> list[Note]:
    """The first of each sort."""
    found: dict[str, Note] = {}
    for key, numbers in problem.numbers().items():
        if (chosen := amounts_ranking if key in AMOUNTS else ranking).definition.reach:
            from fuzzytp.ranking import doubts

            for note in doubts.on_formula(chosen, numbers, partial(problem.entry, key), keeps_crisp=True):
                found.setdefault(note.code, note)
    for formula in filter(None, (one.formula for one in problem.objectives)):
        from fuzzytp.ranking import doubts

        for note in doubts.on_formula(
            Ranking.named(formula), problem.costs, partial(problem.entry, "costs"), keeps_crisp=False
        ):
            found.setdefault(note.code, note)
    for keys, chosen in ((AMOUNTS, amounts_ranking), ([key for key in FIELDS if key not in AMOUNTS], ranking)):
        if str(chosen) == SCORE:
            from fuzzytp.ranking import doubts

            for note in doubts.on_scores(problem.numbers(keys), problem.entry):
                found.setdefault(note.code, note)
    return list(found.values())


def on_lead_times(problem: Record, lead_times: Floats) -> Iterator[Note]:
    whole = limits.whole_periods(lead_times)
    for route in np.flatnonzero(~np.isclose(whole, lead_times))[:1].tolist():
        first = f"that from {problem.lane_name(route)} from {brief(lead_times[route])} to {brief(whole[route])}"
        yield Note("lead-times-rounded", f"Lead times were rounded up to whole periods, such as {first}.")


def on_heights(problem: Record, key: str, ranking: Ranking) -> Note:
    numbers: FuzzyArray = getattr(problem, key)
    lowest = int(numbers.every_height().argmin())
    rank = brief(ranking.of(numbers.take(slice(lowest, lowest + 1)))[0] / ranking.unit)
    message = (
        f"{ranking} shrinks a number with its height, to 0 at or below the level: "
        f"{problem.place(key, lowest)}, {numbers[lowest]}, ranks {rank}. Use --rank yager to plan by size."
    )
    return Note("heights-shrink-ranks", message)


def on_rankings(used: set[tuple[Ranking, bool]], amounts_ranking: Ranking) -> tuple[Note, ...]:
    notes = []
    for ranking in sorted({ranking for ranking, _ in used}, key=str):
        if ranking.definition.measures_width:
            message = (
                f"{ranking} measures how wide a number is, not how large, so a dear but well-known rate can "
                "rank as cheap. Use --rank yager to plan by size."
            )
            if amounts_ranking != ranking and (amounts_ranking, True) in used:
                message += f" Fuzzy amounts are ranked by {amounts_ranking}."
            notes.append(Note("width-ranking", message))
        if ranking.unit != 1:
            message = (
                f"{ranking} shrinks every rank, so ranks are divided by {brief(ranking.unit)} to keep their units."
            )
            notes.append(Note("ranks-rescaled", message))
    return tuple(notes)
