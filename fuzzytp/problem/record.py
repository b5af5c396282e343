"""The inner record of a problem: plain, frozen, and already checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import Note
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.routes import Routes

AMOUNTS = ("supply", "demand", "capacity")
NUMBERS = ("costs", *AMOUNTS, "surplus_cost", "shortage_cost")


@dataclass(frozen=True, eq=False)
class Record:
    """`costs` and `capacity` hold an entry for each of `routes`. `origin` names the file, for messages."""

    sources: tuple[str, ...]
    destinations: tuple[str, ...]
    routes: Routes
    costs: FuzzyArray
    supply: FuzzyArray
    demand: FuzzyArray
    capacity: FuzzyArray | None = None
    shortage_cost: FuzzyArray | None = None
    surplus_cost: FuzzyArray | None = None
    name: str | None = None
    sense: Literal["min", "max"] = "min"
    rank: str | None = None
    method: str | None = None
    round: int | None = None
    origin: str = ""
    notes: tuple[Note, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.sources), len(self.destinations)

    def numbers(self, keys: Sequence[str] = NUMBERS) -> dict[str, FuzzyArray]:
        """Those of the named arrays that the problem has."""
        return {key: numbers for key in keys if (numbers := getattr(self, key)) is not None}

    def ends(self, routes: Ints) -> list[tuple[str, str]]:
        rows, columns = self.routes.ends(routes)
        return [(self.sources[i], self.destinations[j]) for i, j in zip(rows.tolist(), columns.tolist(), strict=True)]

    def place(self, key: str, position: int) -> str:
        """Names an entry of one of the arrays, for a message."""
        if key in ("costs", "capacity"):
            what = "{} from {} to {}".format(key.removesuffix("s"), *self.ends(np.array([position]))[0])
        else:
            what = f"{key} of {(self.sources if key in ('supply', 'surplus_cost') else self.destinations)[position]}"
        return f"{self.origin}, {what}" if self.origin else what
