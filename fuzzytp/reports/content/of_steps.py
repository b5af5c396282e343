"""The working as a textbook lays it out: each step once, with its reasoning, its tables and its JSON form."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import listing
from fuzzytp.models.explain.working import Derivation, FuzzyModi
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.reports.content.grids import Margin, figures, grid, margin, ranked_table
from fuzzytp.reports.content.told import Told
from fuzzytp.reports.document import (
    CLOSED,
    NOTHING,
    Bullets,
    Document,
    Paragraph,
    Table,
    Toned,
    Words,
    figure,
    toned,
    word_for,
)
from fuzzytp.transport.textbook import steps as recorded
from fuzzytp.transport.textbook.steps import Cell


def tell(solution: Solution, *, as_taught: bool = False) -> Iterator[Told]:
    """`as_taught` is for people: it adds the sums and counts of a textbook, and takes profits from the largest."""
    working, achieved = solution.trace.working, solution.trace.achieved
    if working:
        yield from _ranking(solution)
    if solution.objectives or achieved:
        from fuzzytp.reports.content import of_compromise, of_criterion

        yield from of_criterion.tell(solution, achieved) if achieved else of_compromise.tell(solution)
    if not working:
        return
    if not working.steps:
        text = "Network simplex solved this problem inside a compiled library, which shows no steps."
        yield Told("network-simplex", "Optimise", text, [], {})
    else:
        largest, steps = (as_taught and working.from_largest) or (None, working.steps)
        assert isinstance(steps[0], recorded.Tabled)
        teller = _Teller(solution, steps[0], as_taught, largest)
        yield from map(teller.tell, steps)
        if working.fuzzy_modi:
            yield teller.fuzzy_modi(working.fuzzy_modi)
    if working.derivations:
        yield _derivations(working.derivations)


def _ranking(solution: Solution) -> Iterator[Told]:
    ranked = solution.trace.ranked
    problem = (written := ranked.written or ranked.given).record
    if not (problem.costs.is_fuzzy or problem.has_fuzzy_amounts):
        return
    costs = [[written.cost(source, destination) for destination in problem.destinations] for source in problem.sources]

    def table(kind: str, title: str, text: str, triangles: Sequence[bool]) -> Told:
        def shown(number: FuzzyNumber | None, as_triangle: bool) -> FuzzyNumber | None:
            if number is None or not as_triangle or number.kind != "interval":
                return number
            return FuzzyNumber([number.points[0], sum(number.points) / 2, number.points[1]], number.height)

        cells = [[shown(number, triangles[0]) for number in row] for row in costs]
        supply, demand = ([shown(number, triangles[1]) for number in side] for side in (problem.supply, problem.demand))
        right, below = ("Supply", list(map(_fuzzy, supply))), ("Demand", list(map(_fuzzy, demand)))
        drawn = grid(
            problem.sources, problem.destinations, lambda row, column: _fuzzy(cells[row][column]), [right], [below]
        )
        return Told(kind, title, text, [drawn], {"costs": cells, "supply": supply, "demand": demand})

    yield table(
        "problem", "The problem", f"Unit {word_for(problem.sense)}s, supplies and demands as given.", (False, False)
    )
    # A ranking of triangles alone takes an interval as a triangle.
    triangles = [max(ranking.definition.counts) == 3 for ranking in (ranked.ranking, ranked.amounts_ranking)]
    if (triangles[0] and 2 in problem.costs.kinds) or (
        triangles[1] and 2 in problem.supply.kinds + problem.demand.kinds
    ):
        yield table(
            "fuzzification",
            "Fuzzify the intervals",
            "An interval [l, u] becomes the triangle (l, (l+u)/2, u).",
            triangles,
        )
    text = f"Each fuzzy number is replaced by its rank under {ranked.ranking}: {ranked.ranking.definition.formula}."
    if ranked.ranking.definition.function and set("LU") & set(ranked.ranking.definition.formula):
        text += " L and U are the ends of the cut at level α, w is the height, and t is α/w."
    if ranked.confidence:
        level = brief(round(2 * (1 - ranked.confidence), 12))
        text += f" At confidence {brief(ranked.confidence)}, a supply is L({level}) and a demand U({level})."
    elif solution.fuzzy_plan and ranked.amounts_ranking != ranked.ranking:
        text += f" Amounts are ranked by {ranked.amounts_ranking}."
    data = {
        "costs": problem.routes.table(ranked.unit_costs, np.inf),
        "supply": ranked.table.supply,
        "demand": ranked.table.demand,
    }
    yield Told("ranking", "Rank", text, [ranked_table(solution)], data)


def _factor(value: float) -> str:
    return f"({brief(value)})" if value < 0 else brief(value)


def _fuzzy(number: FuzzyNumber | None) -> Words:
    return CLOSED if number is None else f"{number:brief}"


def _derivations(derivations: list[Derivation]) -> Told:
    def written(signs: list[int], texts: list[str]) -> str:
        return " ".join(
            f"{'-' if sign < 0 else '+'} {text}" for sign, text in zip(signs, texts, strict=True)
        ).removeprefix("+ ")

    lines, data = [], []
    for source, destination, terms, amount in derivations:
        signs = [sign for sign, _, _ in terms]
        parts = (
            written(signs, [what for _, what, _ in terms]),
            written(signs, [f"{number:brief}" for _, _, number in terms]),
            f"{amount:brief}",
        )
        lines.append(f"{source} to {destination}: {' = '.join(dict.fromkeys(parts))}")
        described = [{"sign": sign, "what": what, "number": number} for sign, what, number in terms]
        data.append({"source": source, "destination": destination, "terms": described, "amount": amount})
    text = (
        "Cutting a used route splits the plan in two, and either side's supplies and demands give its amount. "
        "The side with the narrower numbers is taken, and never one with a dummy."
    )
    return Told("fuzzy-shipments", "Derive the fuzzy shipments", text, [Bullets(lines)], {"shipments": data})


class _Teller:
    """Knows the balanced table, and what has been shipped so far."""

    def __init__(self, solution: Solution, table: recorded.Tabled, as_taught: bool, largest: float | None) -> None:
        problem, self._as_taught, self._largest = solution.problem.record, as_taught, largest
        self._table, self._maximising = table, problem.sense == "max"
        dummy = next(
            name for name in ("Dummy", "(dummy)", "((dummy))") if name not in problem.sources + problem.destinations
        )
        self._sources = [*problem.sources, *[dummy] * (table.dummy == "source")]
        self._destinations = [*problem.destinations, *[dummy] * (table.dummy == "destination")]
        self._shipped: dict[Cell, float] = {}
        self._rounds = 0

    def tell(self, step: recorded.Step) -> Told:
        match step:
            case recorded.Tabled():
                return self._balance(step)
            case recorded.Allocation():
                return self._allocation(step)
            case recorded.Reduction():
                return self._reduction(step)
            case recorded.Revision():
                return self._revision(step)
            case recorded.Rerouting():
                text = (
                    "Closed routes leave supply stranded, so "
                    f"{brief(step.amount)} moves along {self._signed(step.path)}."
                )
                return Told("rerouting", "Reroute", text, [], {"path": self._loop(step.path), "amount": step.amount})
            case recorded.Started():
                table = self._grid(lambda row, column: self._amount(step.amounts, (row, column)))
                checks = [Paragraph(self._count(step.amounts)), Paragraph(self._sum(step.amounts))] * self._as_taught
                data = {"cost": step.cost, "shipments": self._cells(step.amounts)}
                return Told("start", "The starting plan", f"It costs {self._cost(step.cost)}.", [table, *checks], data)
            case recorded.Round():
                return self._round(step)

    def _grid(self, cell: Any, right: Sequence[Margin] = (), below: Sequence[Margin] = ()) -> Table:
        return grid(self._sources, self._destinations, cell, right, below)

    def _ends(self, cell: Cell) -> dict[str, str]:
        return {"source": self._sources[cell[0]], "destination": self._destinations[cell[1]]}

    def _name(self, cell: Cell) -> str:
        return "{source} to {destination}".format(**self._ends(cell))

    def _cells(self, amounts: dict[Cell, float]) -> list[dict[str, Any]]:
        return [self._ends(cell) | {"amount": amount} for cell, amount in amounts.items()]

    def _loop(self, cells: list[Cell]) -> list[dict[str, Any]]:
        return [{**self._ends(cell), "sign": (-1) ** place} for place, cell in enumerate(cells)]

    def _signed(self, cells: list[Cell]) -> str:
        return ", ".join(f"{self._name(cell)} ({'+-'[place % 2]})" for place, cell in enumerate(cells))

    def _cost(self, cost: float) -> str:
        profit = float(f"{(self._largest or 0) * self._table.supply.sum() - cost:.13g}")
        return f"{brief(cost)}, a profit of {brief(profit)}" if self._maximising else brief(cost)

    def _count(self, amounts: dict[Cell, float]) -> str:
        (height, width), used = self._table.costs.shape, sum(map(bool, amounts.values()))
        count = (
            f"{used} {'cell is' if used == 1 else 'cells are'} occupied, and m + n - 1 = {height} + {width} - 1 = "
            f"{height + width - 1}"
        )
        return f"{count}, so the plan is {'not degenerate' if used == height + width - 1 else 'degenerate'}."

    def _sum(self, amounts: dict[Cell, float]) -> str:
        """In the problem's own figures, so in profits when maximising."""
        rates = {cell: float(self._table.costs[cell]) for cell, amount in amounts.items() if amount}
        if self._maximising:
            rates = {cell: float(f"{(self._largest or 0) - cost:.13g}") for cell, cost in rates.items()}
        terms = " + ".join(f"{_factor(rate)}×{brief(amounts[cell])}" for cell, rate in rates.items())
        total = math.fsum(rate * amounts[cell] for cell, rate in rates.items())
        return f"{'Profit' if self._maximising else 'Cost'} = {terms or 0} = {brief(total)}"

    def _amount(self, amounts: dict[Cell, float], cell: Cell) -> Words:
        return (
            Toned(brief(amounts[cell]), "strong")
            if cell in amounts
            else NOTHING
            if self._table.costs[cell] < np.inf
            else CLOSED
        )

    def _balance(self, step: recorded.Tabled) -> Told:
        supply, demand = (
            step.supply[: -1 if step.dummy == "source" else None].sum(),
            step.demand[: -1 if step.dummy == "destination" else None].sum(),
        )
        text = f"Supply and demand both total {brief(supply)}, so no dummy is needed."
        if step.dummy:
            text = (
                f"Supply totals {brief(supply)} and demand {brief(demand)}, so a "
                f"dummy {step.dummy} takes the other {brief(abs(supply - demand))}."
            )
        if self._largest is not None:
            text += (
                f" Each profit is subtracted from the largest, {brief(self._largest)}, so that the least cost is the "
                "greatest profit."
            )
        elif self._maximising:
            text += " Profits are negated, so that the least cost is the greatest profit."
        table = self._grid(figures(step.costs), [margin("Supply", step.supply)], [margin("Demand", step.demand)])
        data = {"sources": self._sources, "destinations": self._destinations, **step._asdict()}
        return Told("balance", "Balance", text, [table], data)

    def _allocation(self, step: recorded.Allocation) -> Told:
        (row, column), reason, ends = step.cell, step.reason, self._ends(step.cell)
        supply, demand = step.supply[row], step.demand[column]
        text = reason.text.format(**ends, cost=brief(self._table.costs[step.cell]), value=brief(reason.value or 0))
        spent = [name for name, left in zip(ends.values(), (supply, demand), strict=True) if left == step.amount]
        text += (
            (
                f" Ship min({brief(supply)}, {brief(demand)}) = {brief(step.amount)}; "
                f"{listing(spent)} {'is' if len(spent) == 1 else 'are'} done."
            )
            if spent
            else f" Ship {brief(step.amount)}."
        )
        label, values = reason.table or ("Costs", self._table.costs)

        def cell(i: int, j: int) -> Words:
            if (i, j) == step.cell:
                return Toned(f"{brief(values[i, j])} [{brief(step.amount)}]", "strong")
            if (i, j) in self._shipped:
                return Toned(f"[{brief(self._shipped[i, j])}]", "faint")
            return figure(values[i, j]) if step.supply[i] and step.demand[j] else ""

        right, below = [margin("Left", step.supply)], [margin("Left", step.demand)]
        data = {**ends, "amount": step.amount, "supply_left": step.supply, "demand_left": step.demand}
        if reason.margins:
            title, *sides = reason.margins
            for margins, side in zip((right, below), sides, strict=True):
                margins.append((title, ["inf" if value == np.inf else figure(value) for value in side]))
            data[title.lower()] = dict(zip(("sources", "destinations"), sides, strict=True))
        if reason.table:
            data[label.lower().replace(" ", "_")] = values
        table = self._grid(cell, right, below)
        if not self._shipped:
            text += f" The table shows {label.lower()}, with amounts in square brackets."
        self._shipped[step.cell] = step.amount
        return Told(
            "allocation",
            f"Ship {brief(step.amount)} from {self._name(step.cell)}",
            text,
            [table._replace(header=[label, *table.header[1:]])],
            data,
        )

    def _live(self, table: Floats, lines: tuple[Sequence[int], Sequence[int]] = ((), ())) -> Any:
        """A reduced table, with zeros picked out and with marks for the lines that cover a cell."""

        def cell(row: int, column: int) -> Words:
            value = table[row, column]
            if value == np.inf:
                return CLOSED if self._table.costs[row, column] == np.inf else ""
            mark = ["  ", " -", " |", " +"][(row in lines[0]) + 2 * (column in lines[1])] if any(lines) else ""
            return Toned(brief(value) + mark, "faint" if mark.strip() else "strong" if value == 0 else "")

        return cell

    def _reduction(self, step: recorded.Reduction) -> Told:
        line, least = "row" if step.of_rows else "column", [margin("Taken", step.minima)]
        table = self._grid(self._live(step.table), *((least, ()) if step.of_rows else ((), least)))
        text = f"Each {line}'s least entry is taken from the whole {line}, which changes no choice."
        return Told(
            f"{line}-reduction", f"Reduce the {line}s", text, [table], {"minima": step.minima, "table": step.table}
        )

    def _revision(self, step: recorded.Revision) -> Told:
        rows, columns = [self._sources[k] for k in step.rows], [self._destinations[k] for k in step.columns]
        short = listing([(self._sources if step.short_rows else self._destinations)[k] for k in step.short], 30)
        covered = "; ".join(
            f"{kind}{'s' * (len(names) > 1)} {listing(names, 30)}"
            for kind, names in (("row", rows), ("column", columns))
            if names
        )
        text = (
            f"The zeros of {short} can carry only {brief(step.available)} "
            f"of {brief(step.needed)}. Lines cover every zero: "
            f"{covered or 'there is none'}. The least uncovered entry, {brief(step.least)}, "
            "is taken from each uncovered cell and added where lines cross."
        )
        blocks: Document = [
            self._grid(self._live(step.before, (step.rows, step.columns))),
            Paragraph("The lines (- along a row, | down a column, + both) give:"),
            self._grid(self._live(step.table)),
        ]
        data = {"covered_sources": rows, "covered_destinations": columns, "least": step.least, "table": step.table}
        return Told("revision", "Cover the zeros and revise", text, blocks, data)

    def _round(self, step: recorded.Round) -> Told:
        self._rounds += 1
        signs = {cell: f" ({'+-'[place % 2]})" for place, cell in enumerate(step.loop)}
        degenerate = [cell for cell, amount in step.amounts.items() if not amount]
        text = f"The plan costs {self._cost(step.cost)}. "
        if degenerate:
            text += (
                f"It is degenerate: {listing(list(map(self._name, degenerate)), 30)} "
                f"{'stays' if len(degenerate) == 1 else 'stay'} in the basis at 0. "
            )
        if self._rounds == 1:
            text += "Amounts are in square brackets. " + (
                "Each empty cell shows the cost of sending a unit round its loop. "
                if step.u is None
                else "On those cells u + v is the cost, and each empty cell shows its reduced cost, cost - u - v. "
            )
            text += "Each cell's unit cost stands before its bar. " * self._as_taught
        if step.leaving is None:
            text += "No empty cell is negative, so no move can lower the cost."
        else:
            which = (
                "The basis has come back, so the first negative cell"
                if step.by_first_improving
                else "The most negative cell"
            )
            gain = float(step.reduced[step.loop[0]])
            text += (
                f"{which}, {self._name(step.loop[0])} at {brief(gain)}, enters. "
                f"Its loop is {self._signed(step.loop)}. The least "
                f"amount on a (-) cell, {brief(step.moved)}, moves round it and saves "
                f"{brief(-gain * step.moved)}; {self._name(step.leaving)} leaves."
            )

        def cell(row: int, column: int) -> Words:
            sign = signs.get((row, column), "")
            if (row, column) in step.amounts:
                return Toned(f"[{brief(step.amounts[row, column])}]{sign}", "strong")
            value = step.reduced[row, column]
            return CLOSED if value == np.inf else Toned(brief(value) + sign, "bad" if value < 0 else "")

        def with_cost(row: int, column: int) -> Words:
            words, cost = toned(cell(row, column)), self._table.costs[row, column]
            return Toned(f"{brief(cost)} | {words.text}", words.tone) if self._as_taught and cost < np.inf else words

        if step.u is None or step.v is None:
            blocks: Document = [self._grid(with_cost)]
            blocks += [Bullets([self._stones(step, loop) for loop in step.loops])] if step.loops else []
        else:
            blocks = [self._grid(with_cost, [margin("u", step.u)], [margin("v", step.v)])]
        if self._as_taught and self._rounds > 1:
            blocks += [Paragraph(self._count(step.amounts)), *[Paragraph(self._sum(step.amounts))] * (not step.leaving)]
        data = {
            "cost": step.cost,
            "basis": self._cells(step.amounts),
            "degenerate": list(map(self._ends, degenerate)),
            "u": step.u,
            "v": step.v,
            "reduced_costs": step.reduced,
            "loop": self._loop(step.loop),
            "moved": step.moved,
            "leaving": step.leaving and self._ends(step.leaving),
        }
        kind, title = ("stepping-stone", "Stepping stone") if step.u is None else ("modi", "MODI")
        return Told(kind, f"{title}, round {self._rounds}", text, blocks, data)

    def _stones(self, step: recorded.Round, loop: list[Cell]) -> str:
        costs = [self._table.costs[cell] for cell in loop]
        terms = [f"{'+-'[place % 2]} {_factor(cost)}" for place, cost in enumerate(costs)]
        return f"{self._name(loop[0])}: {' '.join(terms).removeprefix('+ ')} = {brief(step.reduced[loop[0]])}"

    def fuzzy_modi(self, found: FuzzyModi) -> Told:
        names = self._sources + self._destinations
        text = (
            "The final basis again, with the fuzzy costs. "
            f"The potential of {listing([names[root] for root in found.roots])}, with the most "
            "basic cells, is 0, and fuzzy subtraction gives the others. "
            "Each empty cell's net evaluation is cost - (u + v). "
            "One that reaches below zero could pay for some values of the costs."
        )
        potentials = [
            [name, "u" if k < len(found.u) else "v", f"{number:brief}"]
            for k, (name, number) in enumerate(zip(names, found.u + found.v, strict=True))
        ]
        evaluations = [[*self._ends(cell).values(), f"{number:brief}"] for cell, number in found.evaluations.items()]
        blocks: Document = [
            Table(["Site", "", "Fuzzy potential"], potentials, 2),
            Table(["From", "To", "Net evaluation"], evaluations, 2),
        ]
        data = {
            "u": found.u,
            "v": found.v,
            "evaluations": [{**self._ends(cell), "value": number} for cell, number in found.evaluations.items()],
        }
        return Told("fuzzy-modi", "Fuzzy MODI", text, blocks[: 1 + bool(evaluations)], data)
