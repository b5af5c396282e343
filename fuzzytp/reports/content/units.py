"""Figures and headings with the problem's units, where it gives any."""

from __future__ import annotations

from typing import NamedTuple

from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import Record


class Unit(NamedTuple):
    name: str = ""

    def figure(self, value: float) -> str:
        return f"{brief(value)} {self.name}".rstrip()

    def heading(self, title: str) -> str:
        return f"{title} ({self.name})" if self.name else title


class Units(NamedTuple):
    amount: Unit = Unit()
    money: Unit = Unit()

    @classmethod
    def of(cls, problem: Record) -> Units:
        return cls(*(Unit(dict(problem.units).get(key, "")) for key in cls._fields))

    @property
    def words(self) -> str:
        return ", ".join(
            f"{what} in {unit.name}" for what, unit in zip(("amounts", "money"), self, strict=True) if unit.name
        )

    @property
    def rate(self) -> Unit:
        return Unit(f"{self.money.name} per {self.amount.name or 'unit'}".lstrip() * (self != Units()))

    @property
    def per_unit(self) -> str:
        """The heading of a column of rates."""
        return self.money.heading(f"Per {self.amount.name or 'unit'}")
