"""The report of `rank`."""

from __future__ import annotations

from collections.abc import Callable

from fuzzytp.models.compare.ordering import Ordering, Rank
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.document import CLOSED, Document, Paragraph, Table, Words, with_notes


def value_of(rank: Rank, figure: Callable[[float], str] = brief) -> str:
    return figure(rank.value) if rank.pair is None else f"({', '.join(map(figure, rank.pair))})"


def describe(ordering: Ordering) -> Document:
    numbers = [f"{number:brief}" for number in ordering.numbers]
    if len(ordering.ranks) == 1:
        [(name, ranks)] = ordering.ranks.items()
        ordered = sorted(
            ((rank, number) for rank, number in zip(ranks, numbers, strict=True) if rank),
            key=lambda entry: entry[0].order,
        )
        table = Table(
            ["Order", "Number", name], [[str(rank.order), number, value_of(rank)] for rank, number in ordered], 2
        )
        return with_notes([table], ordering.notes)

    def cell(rank: Rank | None) -> Words:
        return CLOSED if rank is None else value_of(rank) + f" #{rank.order}" * (len(numbers) > 1)

    document: Document = [
        Table(["Ranking", *numbers], [[name, *map(cell, ranks)] for name, ranks in ordering.ranks.items()])
    ]
    remarks = ["#1 is the least under each ranking."] * (len(numbers) > 1)
    remarks += ["A dash marks a ranking that does not apply to that kind."] * any(
        None in ranks for ranks in ordering.ranks.values()
    )
    return with_notes([*document, *([Paragraph(" ".join(remarks))] if remarks else [])], ordering.notes)
