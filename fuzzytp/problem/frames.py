"""Data frames and series, matched by their labels. They are known by their attributes, so pandas is not imported."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import InputError, Note, excerpt, listing
from fuzzytp.numbers.cells import Cells
from fuzzytp.problem import calendar
from fuzzytp.problem.fields import Fields, is_sequence, names_of, plain
from fuzzytp.problem.objectives import declared
from fuzzytp.problem.routing import NUMBERS

#: Each field's labels along one axis, if it has any.
_Labels = dict[str, list[str] | None]
_SIDES = ("sources", "destinations")
#: The fields with an entry for each site of a side, its amounts first.
_PER_SITE = (
    ("supply", "surplus_cost", "site_cost", "opening_cost"),
    ("demand", "shortage_cost", "overstock_cost", "backlog_cost"),
)
_LANE_KEYS = {
    "from": labels.FROM,
    "to": labels.TO,
    "cost": labels.COST,
    "capacity": labels.CAPACITY,
    "minimum": labels.MINIMUM,
    "fixed_cost": labels.FIXED_COST | labels.VEHICLE_COST,
    "load": labels.LOAD,
    "mode": labels.MODE | labels.CARRIER,
    "product": labels.PRODUCT,
}


def is_pandas(value: Any) -> bool:
    return hasattr(value, "axes") and hasattr(value, "to_numpy")


def _labels(value: Any, axis: int, key: str) -> list[str] | None:
    """None for the numbering that pandas gives by default."""
    if not is_pandas(value) or axis >= value.ndim or (found := list(value.axes[axis])) == list(range(len(found))):
        return None
    names = names_of(found)
    if len(set(names)) < len(names):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        raise InputError(f"{key}: the label {listing(repeated)} is repeated. Keep one of each, or sum them.")
    return names


def _filled(value: Any) -> Any:
    """With None for what is missing."""
    return value.astype(object).where(value.notna(), None)


def lanes_in(value: Any) -> list[dict[str, Any]] | None:
    """The rows of a frame that has a from and a to, as columns or in its index."""
    if not is_pandas(value):
        return None
    value = value.reset_index() if value.index.nlevels > 1 else value
    words = {labels.plain(str(heading)) for heading in getattr(value, "columns", ())}
    if not (words & labels.FROM and words & labels.TO):
        return None
    if len(set(map(str, value.columns))) < len(value.columns):
        raise InputError("two columns of the frame have one heading. Rename or drop one.")
    return [dict(zip(map(str, value.columns), row, strict=True)) for row in _filled(value).to_numpy().tolist()]


def _points(headings: list[str]) -> list[str]:
    """Those such as low or cost_high, in their order."""
    found = {
        heading: " ".join(word for word in labels.plain(heading).split() if word != "cost") for heading in headings
    }
    orders = {key: labels.POINTS[rest] for key, rest in found.items() if rest in labels.POINTS and rest != "mode"}
    return sorted(orders, key=lambda key: orders[key] or 0) if len(orders) > 1 else []


def _routes(rows: list[dict[str, Any]], notes: list[Note], further: Iterable[str]) -> list[dict[str, Any]]:
    known = {key: frozenset([labels.plain(key)]) for key in further} | _LANE_KEYS
    headings = list(rows[0]) if rows else []
    points, columns, unread = _points(headings), dict[str, str](), []
    for heading in (heading for heading in headings if heading not in points):
        key = next((key for key, words in known.items() if labels.plain(heading) in words), None)
        if key in columns or (key == "cost" and points):
            other = listing(points) if key not in columns else columns[key]
            raise InputError(f"routes: both {other} and {heading} give the {key}. Drop or rename one.")
        if key:
            columns[key] = heading
        elif labels.looks_binding(heading):
            raise InputError(
                f"routes: the column '{excerpt(heading)}' looks like a cost or a limit, and is unknown. Call it "
                f"{' or '.join(key for key, _ in NUMBERS.values())} if it is just that, or else drop it."
            )
        else:
            unread.append(heading)
    notes += [Note("columns-skipped", f"routes: these columns were left out: {listing(unread)}.")] * bool(unread)
    routes = [{key: row[heading] for key, heading in columns.items()} for row in rows]
    for number, (route, row) in enumerate(zip(routes, rows, strict=True), 1):
        if points:
            route["cost"] = [row[heading] for heading in points]
        elif route.get("cost", 0) is None and route.get("fixed_cost") is not None:
            route["cost"] = 0
        elif route.get("cost", 0) is None:
            raise InputError(f"route {number}: its cost is missing. Give one, or drop the row to close the route.")
    return routes


def _over_time(rows: list[dict[str, Any]], periods: Any) -> list[dict[str, Any]]:
    """With a column such as Month as the period, in the spelling of the `periods`."""
    known = names_of(list(periods))
    for heading in list(rows[0]) if rows else ():
        if (unit := labels.lead_time_unit(heading)) not in (None, "", "period", calendar.unit_of(known)):
            raise InputError(
                f"routes: '{heading}' is not in periods, which a lead time counts. Convert it, or drop it."
            )
        if unit is not None or labels.plain(heading) in labels.PERIOD:
            cells = [row.pop(heading) for row in rows]
            for row, cell in zip(rows, calendar.spelt(names_of(cells), known) if unit is None else cells, strict=True):
                row["period" if unit is None else "lead_time"] = cell
    return rows


def _by_period(value: Any, key: str, fields: Mapping[str, Any]) -> Any:
    """A frame with a column of sites, one of periods, perhaps one of products, and one of figures, as a series."""
    columns = {labels.plain(str(heading)): heading for heading in getattr(value, "columns", ())}
    kinds = [columns[word] for known in (labels.PRODUCT, labels.PERIOD) for word in columns if word in known]
    is_long = len(columns) == len(kinds) + 2 and bool(labels.PERIOD.intersection(columns))
    is_wide = (
        len(columns) > 1 and "products" not in fields and all(map(calendar.is_evident, map(str, columns.values())))
    )
    if (is_long or is_wide) and fields.get("periods") is None:
        found = names_of(list(dict.fromkeys(value[kinds[-1]] if is_long else value.columns)))
        raise InputError(f"{key}: {listing(found, 4)} look like periods. List them in order, as periods=[...].")
    rest = [heading for heading in columns.values() if heading not in kinds]
    return value.set_index([rest[0], *kinds])[rest[1]] if is_long else value


def _nested(series: Any, key: str, depth: int) -> dict[str, Any]:
    """A series with several levels of labels. Those beyond the depth are joined."""
    nested: dict[str, Any] = {}
    _labels(series, 0, key)
    for levels, value in series.items():
        last = min(depth, len(levels)) - 1
        inner = reduce(lambda outer, name: outer.setdefault(name, {}), levels[:last], nested)
        inner[" ".join(map(str, levels[last:]))] = value
    return nested


def as_plan(plan: Any, sides: tuple[tuple[str, ...], tuple[str, ...]]) -> Any:
    """A frame of shipments as a list of them, and a labelled table as a table in the order of the `sides`."""
    if (rows := lanes_in(plan)) is not None:
        return rows
    if not is_pandas(plan) or plan.ndim != 2:
        return plain(plan)
    table = _filled(plan).to_numpy()
    for axis, names in enumerate(sides):
        own, is_unnamed = _labels(plan, axis, "plan"), names == tuple(f"{'SD'[axis]}{k + 1}" for k in range(len(names)))
        if own and not (is_unnamed and set(own).isdisjoint(names)):
            _check_alike("plan", _SIDES[axis], own, [name for name in names if name in set(own)])
            blank = np.full_like(table.take([0], axis), None)  # a pivot table has no row for an idle site
            places = {name: k for k, name in enumerate(own)}
            table = np.concatenate([table, blank], axis).take([places.get(name, -1) for name in names], axis)
    return table


def _check_alike(key: str, side: str, own: list[str], wanted: list[str]) -> None:
    strays, missing = sorted(set(own) - set(wanted)), sorted(set(wanted) - set(own))
    if strays or missing:
        faults = [f"has {listing(strays)}, which they lack"] * bool(strays) + [f"lacks {listing(missing)}"] * bool(
            missing
        )
        raise InputError(
            f"{key}: its labels do not match the {side}: it {', and '.join(faults)}. Make them alike, or pass "
            ".to_numpy() to go by position."
        )


def _renamed(own: _Labels, found: list[str], listed: list[str]) -> _Labels:
    """Listed names that are all new take the place of those that were found."""
    if len(found) != len(listed) or set(map(str.casefold, found)).intersection(map(str.casefold, listed)):
        return own
    new = dict(zip(found, listed, strict=True))
    return {key: names and [new.get(name, name) for name in names] for key, names in own.items()}


class _Alignment:
    def __init__(self, given: Mapping[str, Any]) -> None:
        self.fields, self.notes = dict(given), list[Note]()
        fields = self.fields
        if is_pandas(fields.get("periods")) or hasattr(fields.get("periods"), "to_series"):
            fields["periods"] = [name.removesuffix(" 00:00:00") for name in names_of(list(fields["periods"]))]
        for key in (key for keys in _PER_SITE for key in keys if is_pandas(fields.get(key))):
            fields[key] = _by_period(fields[key], key, fields)
        key = "costs" if "routes" not in fields else "routes"
        if (rows := lanes_in(fields.get(key))) is not None:
            from fuzzytp.problem import constraint_syntax

            del fields[key]
            for heading in rows[0] if rows and fields.get("sense") == "min" else ():
                if labels.words(heading) & labels.PROFIT:
                    raise InputError(f"{key}: the column '{heading}' needs sense='max'. To minimise it, call it cost.")
            statements = constraint_syntax.parse(fields.get("constraints"), reader := Fields("", Cells()))
            further = [wish.key for wish in declared(fields.get("objectives"), (), "")]
            further += constraint_syntax.further_fields(statements, fields.get("fields"), reader)
            rows = _over_time(rows, fields["periods"]) if is_sequence(fields.get("periods")) else rows
            further += ("period", "lead_time") * ("periods" in fields)
            fields["routes"] = _routes(rows, self.notes, further)
        for key, value in fields.items():
            if is_pandas(value) and value.ndim == 1 and value.index.nlevels > 1:
                fields[key] = _nested(value, key, 2 + ("periods" in fields))
        if is_pandas(fields.get("stock")) and fields["stock"].ndim == 2:
            rows = _filled(fields["stock"]).to_dict("index").items()
            fields["stock"] = {site: {key: one for key, one in row.items() if one is not None} for site, row in rows}
        if is_pandas(fields.get("lead_time")):
            fields["lead_time"] = as_table(_filled(fields["lead_time"]))
        self._tables = [] if "routes" in fields else [key for key in NUMBERS if is_pandas(fields.get(key))]
        for axis in (0, 1):
            self._align(axis)
        for key in ("hubs", "modes"):
            if (
                key in fields
                and is_pandas(value := fields[key])
                and value.ndim == 1
                and value.index.dtype.kind not in "iu"
            ):
                fields[key] = dict(zip(_labels(value, 0, key) or (), _filled(value), strict=True))

    def _align(self, axis: int) -> None:
        """The order is that of the list of names, or else of the costs, or else of the amounts."""
        fields, side, lists = self.fields, _SIDES[axis], _PER_SITE[axis]
        own = {key: _labels(fields.get(key), axis * (key not in lists), key) for key in (*self._tables, *lists)}
        amounts = fields.get(lists[0])
        of_amounts = names_of(list(amounts)) if isinstance(amounts, Mapping) else own[lists[0]]
        order = own.get("costs") or of_amounts or next(filter(None, map(own.get, self._tables)), [])
        if is_sequence(listed := plain(fields.get(side))):
            own, order = _renamed(own, order, names_of(list(listed))), names_of(list(listed))
        elif "costs" in own and set(order) == set(numbering := list(map(str, range(len(order))))):
            # Beside a series that was sorted, pandas's own numbers are labels after all.
            own |= {key: numbering for key in own if not own[key] and is_pandas(fields.get(key))}
            order = own["costs"] or []
        for key, names in own.items():
            if names and key in lists:
                if key == lists[0] and own.get("costs") and "hubs" not in fields:
                    _check_alike(key, f"{side} of the costs", names, order)
                fields[key] = dict(zip(names, self._entries(key), strict=True))
            elif names:
                _check_alike(key, side, names, order)
                places = {name: k for k, name in enumerate(names)}
                fields[key], fields[side] = fields[key].take([places[name] for name in order], axis), order

    def _entries(self, key: str) -> list[Any]:
        """A frame has a column for each product or period, or for each point of a fuzzy number."""
        value = self.fields[key]
        headings = _labels(value, 1, key)
        if (
            "periods" in self.fields
            and value.ndim == 2
            and set(own := names_of(list(value.columns))) <= set(names_of(list(self.fields["periods"])))
        ):
            return [dict(zip(own, row, strict=True)) for row in value.to_numpy().tolist()]
        if value.ndim == 1 or value.shape[1] == 1:
            return list(value.to_numpy().ravel())
        if (
            headings
            and self.fields.keys() & {"products", "periods"}
            and not ("periods" in self.fields and _points(headings))
        ):
            return [dict(zip(headings, row, strict=True)) for row in value.to_numpy().tolist()]
        if headings and len(points := _points(headings)) == len(headings):
            value = value.take(list(map(headings.index, points)), 1)
        elif headings and any(labels.looks_binding(heading) and heading not in points for heading in headings):
            raise InputError(f"{key}: its columns, {listing(headings)}, mean different things. Pass each on its own.")
        elif headings:
            message = f"{key}: its columns were taken for the points of fuzzy numbers. If they are products, list them."
            self.notes.append(Note("role-assumed", message))
        return list(value.to_numpy())


def aligned(given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Note]]:
    """A problem's fields as lists, mappings and arrays."""
    found = _Alignment(given) if any(map(is_pandas, given.values())) else None
    return {
        key: plain(value) for key, value in (found.fields if found else given).items()
    }, found.notes if found else []


def as_table(values: Any) -> Any:
    """A frame as nested mappings by its labels, or as an array if it has none. Anything else stays."""
    if not is_pandas(values):
        return values
    has_labels = values.ndim == 2 and not all(list(axis) == list(range(len(axis))) for axis in values.axes)
    return values.to_dict("index") if has_labels else values.to_numpy()
