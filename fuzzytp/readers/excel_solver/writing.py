"""Writes a network that was found in a Solver model as the fields of a problem."""

from __future__ import annotations

import math
from typing import Any

from fuzzytp.numbers.digits import brief, exact
from fuzzytp.readers.excel_solver import incidence
from fuzzytp.readers.excel_solver.forms import Form, Inexpressible, Unreadable
from fuzzytp.readers.excel_solver.network import Network
from fuzzytp.readers.excel_solver.settings import Row

_FIXED_PART = "(fixed part)", "(total)"


def _figure(value: float) -> str:
    return exact(float(f"{value:.15g}"))


def _ends(row: Row) -> dict[str, str]:
    """As a constraint's limits, for a row whose ends are not below zero."""
    has_floor = row.low > 0 or (row.low == 0 and min(row.terms.values()) < 0)
    return {"at_least": _figure(row.low)} if has_floor and row.high == math.inf else {"at_most": _figure(row.high)}


class Writer:
    """Where it departs from the model, it adds to the `notes`."""

    def __init__(self, network: Network, notes: list[str]) -> None:
        self._network, self._notes = network, notes

    def fields(self) -> dict[str, Any]:
        program, routes = self._network.program, {arc: dict[str, Any]() for arc in sorted(self._network.arcs)}
        found: dict[str, Any] = {"sense": program.sense, "supply": {}, "demand": {}, "hubs": {}, "constraints": []}
        others = list(self._network.others)
        for node, name in zip(self._network.nodes, self._network.names, strict=True):
            for arc, sign in node.terms.items():
                routes[arc]["from" if sign > 0 else "to"] = name
            others += self._add_site(found, node, name)
        for arc, route in routes.items():
            route["cost"] = _figure(program.objective.terms.get(arc, 0))
            route |= {"capacity": "1"} if arc in program.binary and not self._is_held_to_one(arc) else {}
        for row in others:
            self._add_limit(found, routes, row)
        self._add_switches(found, routes)
        if self._network.arcs & program.whole:
            if not self._network.arcs - self._network.closed <= program.whole:
                raise Inexpressible("only some of its amounts must be whole")
            limits = [end for row in self._network.nodes + others for end in (row.low, row.high) if math.isfinite(end)]
            found["whole_units"] = bool(found["constraints"]) or any(end % 1 for end in limits)
        listed = [route for arc, route in routes.items() if arc not in self._network.closed]
        if len({(route["from"], route["to"]) for route in listed}) < len(listed):
            for arc, route in routes.items():
                route["mode"] = str(program.variables[arc])
        if constant := program.objective.constant:
            listed.append(self._fixed_part(found, constant))
        if _drop_needless_marks(found, listed):
            if any(abs(Form(node.terms).at(program.plan)) > abs(node.high) + 1e-3 for node in self._network.nodes):
                raise Unreadable("its exact amounts have totals that differ, and the saved plan exceeds one of them")
            self._notes.append("It asks for all supply to be sent and all demand met, but their totals differ.")
        return {key: value for key, value in found.items() if value} | {"routes": listed}

    def _fixed_part(self, found: dict[str, Any], constant: float) -> dict[str, Any]:
        """A route apart from the others, with one unit that must go, so that the total is the workbook's."""
        start, end = _FIXED_PART
        found["supply"][start] = found["demand"][end] = "=1"
        self._notes.append(f"Its total has a fixed part of {brief(constant)}, shown as one unit from {start} to {end}.")
        weights = {one["weight"]: "0" for one in found["constraints"] if "weight" in one}
        return {"from": start, "to": end, "cost": _figure(constant)} | weights

    def _is_held_to_one(self, arc: int) -> bool:
        alone = (node for node in self._network.nodes if arc in node.terms and len(set(node.terms.values())) == 1)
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
        for node, name in zip(self._network.nodes, self._network.names, strict=True) if is_sum and row.low <= 0 else ():
            sides = [{arc for arc, own in node.terms.items() if own == sign} for sign in (1, -1)]
            if node.low == node.high == 0 and row.terms.keys() in sides and found["hubs"].get(name, "") is None:
                found["hubs"][name] = _figure(row.high) if row.high < math.inf else None
                return
        for end in (row._replace(low=-math.inf), row._replace(high=math.inf)):
            limit = end.high if end.low == -math.inf else end.low
            if not math.isfinite(limit) or (end.high == math.inf and limit <= 0 <= min(end.terms.values())):
                continue
            end, key = end.times(-1) if limit < 0 else end, f"weight_{len(found['constraints']) + 1}"
            self._network.formulas.spend(len(routes))
            for arc, route in routes.items():
                route[key] = _figure(end.terms.get(arc, 0))
            found["constraints"].append({"name": self._title(found, row), "flow": {}, "weight": key} | _ends(end))

    @staticmethod
    def _title(found: dict[str, Any], row: Row) -> str:
        name = f"cell {row.cells[0]}"
        return name + f" ({len(found['constraints']) + 1})" * any(one["name"] == name for one in found["constraints"])

    def _add_switches(self, found: dict[str, Any], routes: dict[int, dict[str, Any]]) -> None:
        owners, opened = {}, dict[int, str]()
        for node, name in zip(self._network.nodes, self._network.names, strict=True):
            for sign in (1, -1) if node.low == node.high == 0 else (1,):
                owners[frozenset(arc for arc, own in node.terms.items() if own == sign) - self._network.closed] = name
        for switch, arcs in self._network.switched.items():
            cost = self._network.program.objective.terms.get(switch, 0) * (
                1 if self._network.program.sense == "min" else -1
            )
            site = owners.get(frozenset(arcs - self._network.closed)) if arcs else None
            is_counted = any(switch in row.terms for row in self._network.counts)
            if cost >= 0 and site is not None and (len(arcs) > 1 or is_counted) and site not in opened.values():
                found.setdefault("opening_cost", {})[site], opened[switch] = _figure(cost), site
            elif cost >= 0 and len(arcs) == 1 and "fixed_cost" not in routes[min(arcs)]:
                routes[min(arcs)]["fixed_cost"] = _figure(cost)
            else:
                raise Inexpressible(
                    f"the yes-or-no cell {self._network.program.variables[switch]} opens no one site or route"
                )
        for row in incidence.merged(self._network.counts):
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
        [
            {text.rstrip("0123456789.e+-") for name, text in found[key].items() if name not in _FIXED_PART}
            for key in ("supply", "demand")
        ],
        [sum(float(text.lstrip("<>=")) for text in found[key].values()) for key in ("supply", "demand")],
    )
    is_thrifty = (
        found["sense"] == "min"
        and not found["constraints"]
        and not any(
            float(route["cost"]) < 0 or "minimum" in route for route in routes if route["to"] not in _FIXED_PART
        )
    )
    if is_thrifty and marks[0] == {"<="}:  # so no more is delivered than is needed
        marks[1] = {"=" if mark == ">=" else mark for mark in marks[1]}
    is_plain = (marks == [{"<="}, {"="}] and sums[0] >= sums[1]) or (marks == [{"="}, {"<="}] and sums[0] <= sums[1])
    if is_plain or marks == [{"="}, {"="}]:
        for key in ("supply", "demand"):
            found[key] = {name: text.lstrip("<>=") for name, text in found[key].items()}
    return marks == [{"="}, {"="}] and not math.isclose(*sums)
