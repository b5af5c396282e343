"""Random problems, written as people lay them out. `python -m tests.support.layouts 2000` counts the refusals."""

import csv
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import xlsxwriter

import fuzzytp

NAMES = [
    (["Oban", "Leeds", "New Ross", "Cork", "Ayr"], ["Bath", "York", "St Ives", "Hull", "Ely"]),
    ([f"P{k}" for k in range(1, 6)], [f"W{k}" for k in range(1, 6)]),
    ([f"Plant {k}" for k in range(1, 6)], [f"City {k}" for k in range(1, 6)]),
    (list("ABCDE"), list("VWXYZ")),
]
TITLES = ["Transport problem", "Acme Ltd", "Rates for March 2026", "Exercise 4", "All figures in tonnes"]


class Piece(NamedTuple):
    """`merged` holds (top, left, bottom, right)."""

    title: str | None
    rows: list
    merged: tuple = ()


class Author:
    def __init__(self, seed):
        self.random = dice = random.Random(seed)
        self.sources, self.destinations = (side[: dice.randint(2, 5)] for side in dice.choice(NAMES))
        top = dice.choice([9, 30, 500])
        self.supply = {name: dice.randint(1, top) for name in self.sources}
        self.demand = {name: dice.randint(1, top) for name in self.destinations}
        if self.chance(0.6):
            excess = sum(self.supply.values()) - sum(self.demand.values())
            side = self.demand if excess > 0 else self.supply
            side[dice.choice(list(side))] += abs(excess)
        self.pairs = [(a, b) for a in self.sources for b in self.destinations]
        self.costs = {pair: dice.randint(1, 20) * dice.choice([1, 1, 1.5]) for pair in self.pairs}
        self.points, self.capacity = [self.costs], None
        self.turned = self.chance(0.15)

    def chance(self, share=0.5):
        return self.random.random() < share

    def one(self, *choices):
        return self.random.choice(choices)

    def grid(self, values, right=(), below=(), corner=None):
        """`right` and `below` are pairs of a label and a figure for each site."""
        down, across = self.sources, self.destinations
        if self.turned:
            down, across, right, below = across, down, below, right
            values = {pair[::-1]: value for pair, value in values.items()}
        return [
            [corner, *across, *(label for label, _ in right)],
            *([a, *(values[a, b] for b in across), *(line[a] for _, line in right)] for a in down),
            *([label, *(line[b] for b in across)] for label, line in below),
        ]

    def table(self, values, title):
        supply, demand = self.one(("Supply", "Demand"), ("Capacity", "Requirement"), ("Available", "Demand"))
        rows = self.grid(values, [(supply, self.supply)], [(demand, self.demand)], self.one(None, "From/To"))
        if self.chance(0.3):
            rows[-1].append(sum(self.supply.values()))
        if self.chance(0.25):
            height, width = len(rows), len(rows[0])
            rows = [[None, None, "To"], *([None, *row] for row in rows)]
            rows[2][0] = "From"
            return Piece(title, rows, ((0, 2, 0, width - 1), (2, 0, height - 1, 0)))
        return Piece(title, rows)

    def amounts(self, key):
        given, title = getattr(self, key), key.capitalize()
        entries = self.random.sample(list(given.items()), len(given))
        if self.chance(0.25):
            return Piece(title, [[name for name, _ in entries], [amount for _, amount in entries]])
        rows = [list(entry) for entry in entries] + [["Total", sum(given.values())]] * self.chance(0.3)
        noun = {"supply": "Plant", "demand": "Customer"}[key]
        return self.one(
            Piece(title, rows), Piece(None, [[noun, title], *rows]), Piece(f"{noun}s", [["Name", title], *rows])
        )

    def plan(self):
        left, wanted, shipped = dict(self.supply), dict(self.demand), {}
        for a, b in self.random.sample(self.pairs, len(self.pairs)):
            shipped[a, b] = min(left[a], wanted[b])
            left[a], wanted[b] = left[a] - shipped[a, b], wanted[b] - shipped[a, b]
        sums = [
            {name: side[name] - rest[name] for name in side}
            for side, rest in ((self.supply, left), (self.demand, wanted))
        ]
        return (dict.fromkeys(shipped, 0) if self.chance(0.1) else shipped), sums

    def earlier_plan(self):
        shipped, (sent, received) = self.plan()
        title = self.one("Shipments", "Last month's plan", "Solution", None)
        if self.chance(0.2):
            return Piece(title, [["From", "To", "Amount"], *([*pair, x] for pair, x in shipped.items() if x)])
        margins = self.one(
            (), ([("Total", sent)], [("Total", received)]), ([("Supply", self.supply)], [("Demand", self.demand)])
        )
        return Piece(title, self.grid(shipped, *margins))

    def as_table(self):
        return [self.table(self.costs, self.one(None, "Unit costs"))]

    def as_blocks(self):
        pieces = [
            Piece(self.one("Costs", "Cost per tonne", None), self.grid(self.costs)),
            *map(self.amounts, ("supply", "demand")),
        ]
        if self.chance(0.3):
            self.capacity = {pair: self.random.randint(5, 60) for pair in self.pairs}
            pieces.append(Piece("Route capacity", self.grid(self.capacity)))
        return pieces

    def as_lanes(self):
        pairs = self.random.sample(self.pairs, len(self.pairs))
        if self.chance(0.3):
            rows = ([a, b, self.costs[a, b], self.supply[a], self.demand[b]] for a, b in pairs)
            return [Piece(None, [["From", "To", "Cost", "Supply", "Demand"], *rows])]
        rows = [["Origin", "Destination", "Rate"], *([*pair, self.costs[pair]] for pair in pairs)]
        return [Piece(self.one("Lanes", None), rows), *map(self.amounts, ("supply", "demand"))]

    def as_three_tables(self):
        self.points = [
            {pair: cost + step * self.random.randint(1, 4) for pair, cost in self.costs.items()}
            for step in (-0.25, 0, 1)
        ]
        titled = list(
            zip(
                self.points,
                self.one(("Low", "Likely", "High"), ("Min cost", "Most likely cost", "Max cost")),
                strict=True,
            )
        )
        if self.chance():
            return [self.table(*pair) for pair in titled]
        return [
            *(Piece(title, self.grid(values)) for values, title in titled),
            *map(self.amounts, ("supply", "demand")),
        ]

    def as_solver_model(self):
        shipped, (sent, received) = self.plan()
        right = [("Shipped", sent), (None, dict.fromkeys(sent, "=")), ("Supply", self.supply)]
        below = [("Received", received), (None, dict.fromkeys(received, "=")), ("Demand", self.demand)]
        if self.chance():
            del right[1], below[1]
        total = sum(shipped[pair] * self.costs[pair] for pair in self.pairs)
        return [
            Piece(self.one("Unit cost", "Shipping costs", None), self.grid(self.costs)),
            Piece(self.one("Shipments", "Decision variables", None), self.grid(shipped, right, below)),
            Piece(None, [["Total cost", total]]),
        ]

    def pieces(self):
        self.form = self.one(self.as_table, self.as_blocks, self.as_lanes, self.as_three_tables, self.as_solver_model)
        pieces = self.form()
        pieces += [self.earlier_plan()] if self.form != self.as_solver_model and self.chance(0.4) else []
        return self.random.sample(pieces, len(pieces)) if self.chance(0.4) else pieces

    def laid_out(self, pieces, titled=True):
        """The cells and the merged ranges of one sheet."""
        cells, merged, top, left = {}, [], self.random.randint(0, 2), self.random.randint(0, 2)
        if self.chance(0.4):
            cells[top, left] = self.one(*TITLES)
            merged += [(top, left, top, left + 2)] * self.chance()
            top += 2
        beside, gap = self.chance(0.3), self.random.randint(1, 2)
        for title, rows, ranges in pieces:
            start = top + bool(title and titled)
            cells[top, left] = title
            cells |= {(start + i, left + j): value for i, row in enumerate(rows) for j, value in enumerate(row)}
            merged += [(start + a, left + b, start + c, left + d) for a, b, c, d in ranges]
            top, left = (top, left + max(map(len, rows)) + gap) if beside else (start + len(rows) + gap, left)
        return {place: value for place, value in cells.items() if value is not None}, merged

    def write(self, folder):
        pieces = self.pieces()
        if self.chance():
            cells, path = self.laid_out(pieces)[0], folder / "problem.csv"
            height, width = (max(ends) + 1 for ends in zip(*cells, strict=True))
            with path.open("w", newline="") as stream:
                csv.writer(stream).writerows([cells.get((i, j), "") for j in range(width)] for i in range(height))
            return path
        sheets = {"Model": self.laid_out(pieces)}
        if self.chance():
            sheets = {
                (piece.title or f"Sheet{k + 1}"): self.laid_out([piece._replace(title=self.one(None, piece.title))])
                for k, piece in enumerate(pieces)
            }
        with xlsxwriter.Workbook(
            path := folder / "problem.xlsx", {"strings_to_formulas": False, "in_memory": True}
        ) as book:
            for name, (cells, merged) in sheets.items():
                sheet = book.add_worksheet(name)
                for area in merged:
                    sheet.merge_range(*area, "")
                for place, value in cells.items():
                    sheet.write(*place, value)
        return path

    def is_read_as(self, problem):
        record = problem.record
        numbers = {key: list(values) for key, values in record.numbers().items()}
        amounts = [
            {name: amount.points[0] for name, amount in zip(names, numbers.pop(key), strict=True)}
            for key, names in (("supply", record.sources), ("demand", record.destinations))
        ]
        ends = [(a, b) for a in record.sources for b in record.destinations]
        found = {
            key: dict(zip(ends, (tuple(one.points) for one in values), strict=False)) for key, values in numbers.items()
        }
        wanted = {"costs": {pair: tuple(point[pair] for point in self.points) for pair in self.pairs}}
        wanted |= {"capacity": {pair: (most,) for pair, most in self.capacity.items()}} if self.capacity else {}
        return amounts == [self.supply, self.demand] and found == wanted and problem.sense == "min"


def outcome(seed, folder):
    author = Author(seed)
    try:
        return "right" if author.is_read_as(fuzzytp.load(author.write(folder))) else "misread"
    except fuzzytp.InputError:
        return "refused"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print(dict(Counter(outcome(seed, Path(name)) for seed in range(int(sys.argv[1])))))
