"""A problem as it was understood: the keys of a problem file, or the sheets of a workbook."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import exact
from fuzzytp.numbers.notation import AT_LEAST, AT_MOST, EXACTLY, UNMARKED
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import constraint_syntax, selectors
from fuzzytp.problem.constraint_syntax import Statement
from fuzzytp.problem.constraints import statements_of
from fuzzytp.problem.periods import STOCK
from fuzzytp.problem.record import FIELDS, PER_ROUTE, Record
from fuzzytp.problem.scenario_syntax import Change
from fuzzytp.reports.document import Rows
from fuzzytp.reports.formats.problem_files import in_line

Value = int | float | str | None
_SIGNS = {AT_MOST: "<=", AT_LEAST: ">=", EXACTLY: "="}
_PER_SITE = [key for key, field in FIELDS.items() if field.per in ("sources", "destinations", "senders")]
_DEFAULTS = {"name": None, "sense": "min", "rank": None, "method": None, "round": None}
_LANE_COLUMNS = ("from", "to", "mode", "product", "period", "cost", *PER_ROUTE[1:], "lead_time")


def _values(numbers: FuzzyArray, mark: int = UNMARKED) -> list[Value]:
    """Plain numbers stay numbers. `mark` goes on those that have none."""
    firsts, marks = numbers.points[:, 0].tolist(), np.where(numbers.marks() == UNMARKED, mark, numbers.marks())
    values: list[Value] = [int(x) if x.is_integer() and abs(x) < 2**53 else x for x in firsts]
    for k in np.flatnonzero((numbers.counts != 1) | (marks != UNMARKED)).tolist():
        text = exact(firsts[k]) if numbers.counts[k] == 1 else numbers.counts[k] and str(numbers[k])
        if numbers.counts[k] == 2 and numbers.layouts is not None and not numbers.layouts[k, 0]:  # no brackets
            text = "..".join(map(exact, numbers[k].points))
        values[k] = _SIGNS.get(marks[k], "") + text if text else None
    return values


def _number(number: FuzzyNumber) -> Value:
    return _values(FuzzyArray.of([number]))[0]


def _constraint(one: Statement) -> dict[str, Any]:
    picked: Any = selectors.as_written(one.selector)
    entry: dict[str, Any] = {"name": one.name, one.form: picked.get("site", picked) if one.form == "open" else picked}
    weight = one.weight
    entry["weight"] = (
        {name: _number(own) for name, own in weight.items()}
        if isinstance(weight, dict)
        else _number(weight)
        if isinstance(weight, FuzzyNumber)
        else weight
    )
    entry["each"] = list(one.each) or None
    entry["share_of"] = None if one.share_of is None else selectors.as_written(one.share_of)
    entry |= {key: f"{_number(number)}%" if is_percent else _number(number) for key, number, is_percent in one.bounds}
    return {key: value for key, value in entry.items() if value is not None}


def _step(one: Change | Statement) -> dict[str, Any]:
    if isinstance(one, Statement):
        return _constraint(one)
    value = one.text if isinstance(one.value, float) else _values(one.value)[0]
    return {one.field: value} | ({"where": selectors.as_written(one.selector)} if one.selector else {})


def _rule_rows(entries: list[dict[str, Any]]) -> Rows:
    """For constraints, or the steps of scenarios."""
    written = dict.fromkeys(key for entry in entries for key in entry)
    keys = [key for key in written if key not in constraint_syntax.KEYS] + [
        key for key in constraint_syntax.KEYS if key in written
    ]

    def cell(key: str, value: Any) -> Any:
        is_listed = key == "open" and isinstance(value, str) and set(value) & set(",:{[")
        return in_line([value] if is_listed else value) if is_listed or isinstance(value, dict | list) else value

    return [list(map(_title, keys)), *([cell(key, entry.get(key)) for key in keys] for entry in entries)]


def _settings(problem: Record) -> dict[str, Any]:
    given = {key: value for key, default in _DEFAULTS.items() if (value := getattr(problem, key)) != default}
    given |= {key: True for key in problem.plan_rules if key != "supply_at_most"}
    scored = (numbers[first] for numbers in problem.every_array if (first := numbers.first_scored) is not None)
    given |= {"numbers": number.kind} if (number := next(scored, None)) else {}
    if problem.rate is not None:
        given["rate"] = _values(problem.rate)[0]
    if problem.objectives:
        given["objectives"] = [
            name + ":max" * (sense == "max") + f"={formula}" * bool(formula)
            for name, sense, _, formula in problem.objectives
        ]
    given |= {"units": dict(problem.units)} if problem.units else {}
    named = {
        key for one in itertools.chain(statements_of(problem), *problem.scenarios.values()) for key, _ in one.fields()
    }
    given |= {"fields": spare} if (spare := [key for key in problem.route_fields if key not in named]) else {}
    return given | ({"products": list(problem.products)} if problem.products else {})


def _per_site(problem: Record) -> Iterator[tuple[str, dict[str, Any]]]:
    for key in problem.numbers(_PER_SITE):
        yield key, _by_site(problem, key)


def _by_site(problem: Record, key: str) -> dict[str, Any]:
    """By product, and then by period where the figures differ."""
    names, (count, width), numbers = getattr(problem, FIELDS[key].per), problem.axes(key), getattr(problem, key)
    if numbers is None:
        return dict.fromkeys(names)
    values: list[Any] = _values(numbers, AT_MOST if key == "supply" and problem.supply_at_most else UNMARKED)
    if count > 1:
        runs = (
            values[k + own : k + count * width : width]
            for k in range(0, len(values), count * width)
            for own in range(width)
        )
        values = [run[0] if len(set(run)) == 1 else dict(zip(problem.periods, run, strict=True)) for run in runs]
    if problem.products and FIELDS[key].by_product:
        values = [dict(zip(problem.products, values[k : k + width], strict=True)) for k in range(0, len(values), width)]
    return dict(zip(names, values, strict=True))


def _limits(problem: Record) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, field in (("hubs", "hub_limit"), ("modes", "mode_total")):
        if getattr(problem, key):
            yield key, _by_site(problem, field)


def _stock(problem: Record) -> dict[str, dict[str, Any]]:
    """Without the figures that mean none."""
    stores: dict[str, dict[str, Any]] = {name: {} for name in problem.stores}
    for key, field in STOCK.items():
        for name, value in _by_site(problem, field).items():
            is_none = (
                value is None if key == "capacity" else not any(value.values() if isinstance(value, dict) else [value])
            )
            stores[name] |= {} if is_none else {key: value}
    return stores


def _on_routes(problem: Record) -> dict[str, list[Value]]:
    """A minimum or a fixed cost of zero is none."""
    return {
        key: [value or None for value in values] if key in ("minimum", "fixed_cost") else values
        for key, numbers in problem.numbers(PER_ROUTE).items()
        if (values := _values(numbers))
    } | {one.name: _values(one.numbers) for one in problem.objectives if not one.formula}


def _further(problem: Record) -> dict[str, list[Value]]:
    return {
        key: _values(own) if isinstance(own, FuzzyArray) else [own.names[k] if k >= 0 else None for k in own.positions]
        for key, own in problem.route_fields.items()
    }


def _tables(problem: Record) -> dict[str, Rows]:
    width = problem.shape[1]
    return {
        key: [values[k : k + width] for k in range(0, len(values), width)]
        for key, values in _on_routes(problem).items()
    }


def _columns(problem: Record) -> list[str]:
    return [*_LANE_COLUMNS, *(one.name for one in problem.objectives if not one.formula), *problem.route_fields]


def _routes(problem: Record) -> list[dict[str, Value]]:
    """The open ones. One that is the same in each period is there once."""
    opened, numbers, listed = np.flatnonzero(problem.costs.present), _on_routes(problem), list[dict[str, Value]]()
    columns, further = _columns(problem), _further(problem)
    lead_times = _values(problem.lead_periods) if problem.lead_periods else None
    for route, (start, end) in zip(opened.tolist(), problem.ends(opened), strict=True):
        product = -1 if problem.route_products is None else problem.route_products[route]
        entries: list[Value] = [start, end, problem.mode_of(route), problem.products[product] if product >= 0 else None]
        entries += [None, *(numbers[key][route] if key in numbers else None for key in PER_ROUTE)]
        entries += [(lead_times and lead_times[route]) or None]
        entries += [numbers[one.name][route] for one in problem.objectives if not one.formula]
        entries += [values[route] for values in further.values()]
        listed.append({key: entry for key, entry in zip(columns, entries, strict=True) if entry is not None})
    if problem.route_periods is None:
        return listed
    lanes: dict[int, dict[str, dict[str, Value]]] = {}
    for lane, period, entry in zip(problem.lanes[opened].tolist(), problem.route_periods[opened], listed, strict=True):
        lanes.setdefault(lane, {})[problem.periods[period]] = entry
    listed = []
    for own in lanes.values():
        first = next(iter(own.values()))
        is_steady = list(own.values()) == [first] * len(problem.periods)
        listed += [first] if is_steady else [entry | {"period": period} for period, entry in own.items()]
    return listed


def _points(problem: Record) -> dict[str, list[float]]:
    assert problem.locations is not None
    return dict(zip(problem.senders + problem.receivers, np.vstack(problem.locations[:2]).tolist(), strict=True))


def _sites(problem: Record, per_site: dict[str, dict[str, Any]]) -> Rows:
    axes = ["X", "Y"] if problem.locations and problem.locations.is_plane else ["Latitude", "Longitude"]
    rows = ([name, *point, *(own.get(name) for own in per_site.values())] for name, point in _points(problem).items())
    return [["Name", *axes, *map(_title, per_site)], *rows]


def _as_written(problem: Record) -> Record:
    """With the routes that its constraints close."""
    return replace(problem, **problem.before_constraints)


def is_tabular(problem: Record) -> bool:
    problem = _as_written(problem)
    is_whole = problem.routes.cells is None and not (
        problem.hubs or problem.modes or problem.products or problem.route_fields
    )
    return not problem.periods and (is_whole or not problem.costs.present.any())


def fields_of(problem: Record, *, as_table: bool) -> dict[str, Any]:
    problem = _as_written(problem)
    fields = _settings(problem) | {"sources": list(problem.sources), "destinations": list(problem.destinations)}
    fields |= {"periods": list(problem.periods)} if problem.periods else {}
    if problem.rate is None:
        fields |= _tables(problem) if as_table else {"routes": _routes(problem)}
    if problem.locations:
        is_plane = problem.locations.is_plane
        fields["locations"] = {
            name: {"x": a, "y": b} if is_plane else [a, b] for name, (a, b) in _points(problem).items()
        }
    if as_table and problem.objectives:
        tables = [None if one.formula else fields.pop(one.name) for one in problem.objectives]
        fields["objectives"] = dict(zip(fields.pop("objectives"), tables, strict=True))
    fields |= dict(_per_site(problem)) | ({"stock": _stock(problem)} if problem.stores else {})
    for key, limits in _limits(problem):
        fields[key] = limits if any(limit is not None for limit in limits.values()) else list(limits)
    fields |= {"constraints": list(map(_constraint, statements_of(problem)))} if problem.constraints else {}
    scenarios = {name: list(map(_step, steps)) for name, steps in problem.scenarios.items()}
    return fields | ({"scenarios": scenarios} if scenarios else {})


def _title(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _list(problem: Record, columns: dict[str, tuple[str, dict[str, Any]]]) -> Rows:
    """Under each heading, a field and its values by site. A row without a period holds for all."""
    rows: dict[tuple[str | None, ...], dict[str, Value]] = {}
    for heading, (key, values) in columns.items():
        for name, own in values.items():
            for product, run in own.items() if FIELDS[key].by_product and problem.products and own else [(None, own)]:
                for period, value in run.items() if isinstance(run, dict) else [(None, run)]:
                    if value is not None or (key == "hub_limit" and period is None):
                        rows.setdefault((name, product, period), {})[heading] = value
    if "Total" in columns:  # a first row without a figure would pass for a title
        rows = dict(sorted(rows.items(), key=lambda row: row[1]["Total"] is None))
    used = [k for k in range(3) if any(row[k] is not None for row in rows)]
    body = ([*(row[k] for k in used), *map(own.get, columns)] for row, own in rows.items())
    return [[*(("Name", "Product", "Period")[k] for k in used), *columns], *body]


def _unrounded(value: object) -> object:
    """A workbook stores 16 digits, so a number that needs 17 goes in as text."""
    return exact(value) if isinstance(value, float) and float(f"{value:.16g}") != value else value


def sheets_of(problem: Record, *, as_table: bool) -> dict[str, Rows]:
    problem = _as_written(problem)
    sheets, per_site = dict[str, Rows](), dict(_per_site(problem))
    if problem.rate is not None:
        sheets["Sites"], per_site = _sites(problem, per_site), {}
    elif as_table:
        for key, rows in _tables(problem).items():
            named = (
                [name, *("-" if value is None else value for value in row)]
                for name, row in zip(problem.sources, rows, strict=True)
            )
            sheets[_title(key)] = [[None, *problem.destinations], *named]
        for row, amount in zip(sheets["Costs"], ["Supply", *per_site.pop("supply").values()], strict=True):
            row.append(amount)
        sheets["Costs"].append(["Demand", *per_site.pop("demand").values()])
    else:
        routes = _routes(problem)
        routes = [{"fixed_cost": 0} | route if "load" in route else route for route in routes]
        used = set[str]().union(*routes)
        columns = [key for key in dict.fromkeys(_columns(problem)) if key in used]
        headings = [_title(key) + " (periods)" * (key == "lead_time" and bool(problem.periods)) for key in columns]
        sheets["Lanes"] = [headings, *(list(map(route.get, columns)) for route in routes)]
    sheets |= {_title(key): _list(problem, {_title(key): (key, values)}) for key, values in per_site.items()}
    if problem.periods:
        sheets["Periods"] = [["Period"], *([name] for name in problem.periods)]
    if stores := _stock(problem):
        stores = {name: {"holding_cost": 0} | own for name, own in stores.items()}
        figures = {key: {name: own[key] for name, own in stores.items() if key in own} for key in STOCK}
        sheets["Stock"] = _list(problem, {_title(key): (STOCK[key], own) for key, own in figures.items() if own})
    for key, limits in _limits(problem):
        if key == "hubs" or any(limit is not None for limit in limits.values()):
            sheets[_title(key)] = _list(problem, {"Capacity" if key == "hubs" else "Total": ("hub_limit", limits)})
    sheets |= {"Constraints": _rule_rows(list(map(_constraint, statements_of(problem))))} if problem.constraints else {}
    steps = [{"scenario": name} | _step(one) for name, own in problem.scenarios.items() for one in own]
    sheets |= {"Scenarios": _rule_rows(steps)} if steps else {}
    if settings := _settings(problem):
        rows = [
            [_title(key), *(value if isinstance(value, list) else ["yes" if value is True else str(value)])]
            for key, own in settings.items()
            for value in [list(itertools.chain(*own.items())) if isinstance(own, dict) else own]
        ]
        sheets["Settings"] = [["Setting", "Value"], *rows]
    return {name: [list(map(_unrounded, row)) for row in rows] for name, rows in sheets.items()}
