"""A linear program whose rows hold a network, as the fields of a problem."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from fuzzytp.errors import listing
from fuzzytp.numbers.digits import exact
from fuzzytp.readers.excel_solver import incidence
from fuzzytp.readers.excel_solver.forms import Formulas, Inexpressible, Unreadable
from fuzzytp.readers.excel_solver.naming import Labels
from fuzzytp.readers.excel_solver.settings import Program, Row
from fuzzytp.readers.excel_solver.switches import switches_of, with_feeders


def _figure(value: float) -> str:
    return exact(float(f"{value:.15g}"))


def _ends(row: Row) -> dict[str, str]:
    """As a constraint's limits, for a row whose ends are not below zero."""
    has_floor = row.low > 0 or (row.low == 0 and min(row.terms.values()) < 0)
    return {"at_least": _figure(row.low)} if has_floor and row.high == math.inf else {"at_most": _figure(row.high)}


class Network:
    """`notes` say where it departs from the model."""

    def __init__(self, program: Program, formulas: Formulas) -> None:
        program, self._feeders = with_feeders(program)
        self._program, self._formulas, self._switches, self.notes = program, formulas, switches_of(program), list[str]()
        #: The flows that need each switch, and the rows that count switches.
        self._switched, self._counts = {key: set[int]() for key in self._switches}, list[Row]()
        rows = incidence.merged(filter(None, map(self._without_switches, program.rows)))
        closed = {min(row.terms) for row in rows if len(row.terms) == 1 and row.high == 0} | program.barred
        self._arcs = {
            key for row in rows for key in row.terms if len(row.terms) > 1 or row.low > 0 or row.high < math.inf
        }
        self._arcs |= {k for k, own in program.objective.terms.items() if own} - self._switches
        rows = [row for row in rows if row.terms.keys() <= self._arcs]
        if not self._arcs or (parts := incidence.nodes_of(rows, self._arcs)) is None:
            for row in (row for row in rows if not incidence.is_unit(row)):
                raise Inexpressible(
                    f"{row.cells[0]} weighs its cells, and not every cell leaves one site and reaches another"
                )
            counts = Counter(arc for row in rows for arc in row.terms)
            loose = [str(program.variables[arc]) for arc in sorted(self._arcs) if counts[arc] < 2]
            raise Unreadable(f"its constraints do not give {listing(loose, 3) or 'every route'} a start and an end")
        self._labels, self._closed = Labels(formulas, program.variables), closed
        self._nodes = [
            node for part in parts for node in self._oriented([rows[k].times(part[k]) for k in sorted(part)])
        ]
        chosen = {k for part in parts for k in part}
        self._others = [row for k, row in enumerate(rows) if k not in chosen]
        self._names = self._named()
        if self._runs_backwards():
            self._nodes = [node.times(-1) for node in self._nodes]

    def _without_switches(self, row: Row) -> Row | None:
        """Σx ≤ M·y becomes Σx ≤ M."""
        if not (switches := [key for key in row.terms if key in self._switches]):
            return row
        if len(switches) == len(row.terms):
            self._counts.append(row)
            return None
        row = row.times(-1) if row.terms[switches[0]] > 0 else row
        flows = {key: own for key, own in row.terms.items() if key not in self._switches}
        if len(switches) > 1 or row.high != 0 or row.low > -math.inf or min(flows.values()) < 0:
            raise Inexpressible(f"the yes-or-no cells in {row.cells[0]} do not just open a site or a route")
        self._switched[switches[0]].update(flows)
        return row._replace(terms=flows, high=-row.terms[switches[0]])

    def _oriented(self, nodes: list[Row]) -> list[Row]:
        score = 0
        for node in nodes:
            if len(signs := set(node.terms.values())) == 1:
                sign = signs.pop()
                is_opened = len(node.terms) > 1 and node.terms.keys() in self._switched.values()
                score += round(sign) * (self._labels.leaning(node.times(sign)) + 1000 * is_opened)
        return nodes if score >= 0 else [node.times(-1) for node in nodes]

    def _named(self) -> list[str]:
        names = [""] * len(self._nodes)
        fed = {k: min(node.terms) for k, node in enumerate(self._nodes) if min(node.terms) in self._feeders}
        for letter, signs in (("S", {1}), ("D", {-1}), ("H", {1, -1})):
            own = [k for k, node in enumerate(self._nodes) if set(node.terms.values()) == signs and k not in fed]
            found = self._labels.names([self._nodes[k] for k in own], set(names), letter) if own else []
            for k, name in zip(own, found, strict=True):
                names[k] = name
        for k, arc in fed.items():
            site = next(name for node, name in zip(self._nodes, names, strict=True) if arc in node.terms and name)
            names[k] = f"{site} {self._feeders[arc]}"
        return names

    def _runs_backwards(self) -> bool:
        """By a list of lanes that names both ends."""
        ends = [(min(node.terms), node, name) for node, name in zip(self._nodes, self._names, strict=True)]
        votes = [node.terms[arc] for arc, node, name in ends if self._labels.is_written_first(arc, name)]
        return len(votes) > 1 and max(votes) < 0 and all(len(arcs) == 1 for arcs in self._switched.values())

    def fields(self) -> dict[str, Any]:
        program, routes = self._program, {arc: dict[str, Any]() for arc in sorted(self._arcs)}
        found: dict[str, Any] = {"sense": program.sense, "supply": {}, "demand": {}, "hubs": {}, "constraints": []}
        others = list(self._others)
        for node, name in zip(self._nodes, self._names, strict=True):
            for arc, sign in node.terms.items():
                routes[arc]["from" if sign > 0 else "to"] = name
            others += self._add_site(found, node, name)
        for arc, route in routes.items():
            route["cost"] = _figure(program.objective.terms.get(arc, 0))
            route |= {"capacity": "1"} if arc in program.binary and not self._is_held_to_one(arc) else {}
        for row in others:
            self._add_limit(found, routes, row)
        self._add_switches(found, routes)
        if self._arcs & program.whole:
            if not self._arcs - self._closed <= program.whole:
                raise Inexpressible("only some of its amounts must be whole")
            limits = [end for row in self._nodes + others for end in (row.low, row.high) if math.isfinite(end)]
            found["whole_units"] = bool(found["constraints"]) or any(end % 1 for end in limits)
        listed = [route for arc, route in routes.items() if arc not in self._closed]
        if len({(route["from"], route["to"]) for route in listed}) < len(listed):
            for arc, route in routes.items():
                route["mode"] = str(program.variables[arc])
        if _drop_needless_marks(found, listed):
            self.notes.append("It asks for all supply to be sent and all demand met, but their totals differ.")
        return {key: value for key, value in found.items() if value} | {"routes": listed}

    def _is_held_to_one(self, arc: int) -> bool:
        alone = (node for node in self._nodes if arc in node.terms and len(set(node.terms.values())) == 1)
        return any(node.times(node.terms[arc]).high <= 1 for node in alone)

    def _add_site(self, found: dict[str, Any], node: Row, name: str) -> list[Row]:
        """Gives the rows that are still to be said, as a supply or a demand has only one end."""
        if is_hub := len(set(node.terms.values())) == 2:
            found["hubs"][name] = None
        rest = []
        for key, own in (("supply", node), ("demand", node.times(-1))):
            if max(own.terms.values()) < 0 or (is_hub and own.high <= 0):
                continue
            if own.high < 0:
                raise Unreadable(f"no plan can keep its constraint on {own.cells[0]}")
            mark = "=" if own.low == own.high else ">=" if own.high == math.inf else "<="
            found[key][name] = mark + _figure(max(own.low, 0) if mark == ">=" else own.high)
            rest += [own._replace(high=math.inf)] * (mark == "<=" and own.low > 0)
        return rest

    def _add_limit(self, found: dict[str, Any], routes: dict[int, dict[str, Any]], row: Row) -> None:
        """As that of a route or a hub if it is one, and otherwise as a constraint with a weight for each route."""
        is_sum = set(row.terms.values()) == {1}
        if is_sum and len(row.terms) == 1:
            route = routes[min(row.terms)]
            route |= {"minimum": _figure(row.low)} if row.low > 0 else {}
            route |= (
                {"capacity": _figure(min(row.high, float(route.get("capacity", "inf"))))} if row.high < math.inf else {}
            )
            return
        for node, name in zip(self._nodes, self._names, strict=True) if is_sum and row.low <= 0 else ():
            sides = [{arc for arc, own in node.terms.items() if own == sign} for sign in (1, -1)]
            if node.low == node.high == 0 and row.terms.keys() in sides and found["hubs"].get(name, "") is None:
                found["hubs"][name] = _figure(row.high) if row.high < math.inf else None
                return
        for end in (row._replace(low=-math.inf), row._replace(high=math.inf)):
            limit = end.high if end.low == -math.inf else end.low
            if not math.isfinite(limit) or (end.high == math.inf and limit <= 0 <= min(end.terms.values())):
                continue
            end, key = end.times(-1) if limit < 0 else end, f"weight_{len(found['constraints']) + 1}"
            self._formulas.spend(len(routes))
            for arc, route in routes.items():
                route[key] = _figure(end.terms.get(arc, 0))
            found["constraints"].append({"name": self._title(found, row), "flow": {}, "weight": key} | _ends(end))

    @staticmethod
    def _title(found: dict[str, Any], row: Row) -> str:
        name = f"cell {row.cells[0]}"
        return name + f" ({len(found['constraints']) + 1})" * any(one["name"] == name for one in found["constraints"])

    def _add_switches(self, found: dict[str, Any], routes: dict[int, dict[str, Any]]) -> None:
        owners, opened = {}, dict[int, str]()
        for node, name in zip(self._nodes, self._names, strict=True):
            for sign in (1, -1) if node.low == node.high == 0 else (1,):
                owners[frozenset(arc for arc, own in node.terms.items() if own == sign) - self._closed] = name
        for switch, arcs in self._switched.items():
            cost = self._program.objective.terms.get(switch, 0) * (1 if self._program.sense == "min" else -1)
            site = owners.get(frozenset(arcs - self._closed)) if arcs else None
            is_counted = any(switch in row.terms for row in self._counts)
            if cost >= 0 and site is not None and (len(arcs) > 1 or is_counted) and site not in opened.values():
                found.setdefault("opening_cost", {})[site], opened[switch] = _figure(cost), site
            elif cost >= 0 and len(arcs) == 1 and "fixed_cost" not in routes[min(arcs)]:
                routes[min(arcs)]["fixed_cost"] = _figure(cost)
            else:
                raise Inexpressible(f"the yes-or-no cell {self._program.variables[switch]} opens no one site or route")
        for row in incidence.merged(self._counts):
            if row.low <= 0 and row.high >= len(row.terms) and set(row.terms.values()) == {1}:
                continue
            if set(row.terms.values()) != {1} or not row.terms.keys() <= opened.keys():
                raise Inexpressible(f"{row.cells[0]} ties yes-or-no cells together, and is no count of sites")
            limits = {"at_least": math.ceil(row.low)} if row.low > 0 else {}
            limits |= {"at_most": math.floor(row.high)} if row.high < math.inf else {}
            found["constraints"].append(
                {"name": self._title(found, row), "open": [opened[k] for k in row.terms]} | limits
            )


def _drop_needless_marks(found: dict[str, Any], routes: list[dict[str, Any]]) -> bool:
    """Where the rule of balance says the same, so that the problem is a plain one for every method.

    Also where both sides are exact and their totals differ, which no plan can keep. Says whether that was so.
    """
    marks, sums = (
        [{text.rstrip("0123456789.e+-") for text in found[key].values()} for key in ("supply", "demand")],
        [sum(float(text.lstrip("<>=")) for text in found[key].values()) for key in ("supply", "demand")],
    )
    is_thrifty = (
        found["sense"] == "min"
        and not found["constraints"]
        and not any(float(route["cost"]) < 0 or "minimum" in route for route in routes)
    )
    if is_thrifty and marks[0] == {"<="}:  # so no more is delivered than is needed
        marks[1] = {"=" if mark == ">=" else mark for mark in marks[1]}
    is_plain = (marks == [{"<="}, {"="}] and sums[0] >= sums[1]) or (marks == [{"="}, {"<="}] and sums[0] <= sums[1])
    if is_plain or marks == [{"="}, {"="}]:
        for key in ("supply", "demand"):
            found[key] = {name: text.lstrip("<>=") for name, text in found[key].items()}
    return marks == [{"="}, {"="}] and not math.isclose(*sums)
