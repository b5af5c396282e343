"""Puts the fields that a user gave together as a Record, or says what is wrong with them."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp import limits
from fuzzytp.errors import MOST_FAULTS, InputError, Note, counted, did_you_mean, excerpt, listing, reportable
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells
from fuzzytp.problem import features, frames, hubs, objectives, routing, settings
from fuzzytp.problem.fields import Fields, Side, is_sequence, name_of
from fuzzytp.problem.record import PER_ROUTE, Objective, Record, with_hubs
from fuzzytp.problem.routing import Lanes, Routing
from fuzzytp.problem.sites import NO_PERIODS, NO_PRODUCTS, NamedAmounts, PerSite, keys_of, products_named, side_of
from fuzzytp.routes import Routes

_OVER_TIME = "periods", "stock", "lead_time", "backlog_cost"
KEYS = (
    *("name", "sense", "rank", "method", "round", "sources", "destinations"),
    *("costs", "routes", "supply", "demand", "capacity", "shortage_cost", "surplus_cost", "overstock_cost"),
    *("hubs", "modes", "products", "minimum", "fixed_cost", "load", "site_cost", "opening_cost"),
    *("whole_units", "single_source", "optional_demand", "numbers", "objectives", "locations", "rate"),
    *("constraints", "fields", "units", "scenarios"),
    *_OVER_TIME,
)
_POINT_NAMES = frozenset(
    ("low", "likely", "high", "min", "max", "minimum", "maximum", "lower", "upper", "mode", "points")
)
#: Where all of these are zero, the problem does not have them.
_NOTHING_IF_ZERO = ("minimum", "fixed_cost", "site_cost", "opening_cost", "lead_periods")


def assemble(
    given: Mapping[str, Any], origin: str, cells: Cells, notes: Sequence[Note] = (), named: Sequence[str] = ()
) -> Record:
    """Faults and notes name the `origin`, and join those of `cells`. Options may have `named` objectives."""
    wishes = objectives.declared(given.get("objectives"), named, origin)
    fields = Fields(origin, cells)
    statements, scenarios, further = declared_fields(given, fields, wishes)
    tables = {objectives.PREFIX + wish.name: frames.as_table(wish.table) for wish in wishes}
    declared = given["fields"] if isinstance(given.get("fields"), Mapping) else {}
    own = {objectives.key_of(name_of(name)): frames.as_table(table) for name, table in declared.items()}
    tables |= {objectives.PREFIX + key: own.get(key) for key, is_number in further.items() if is_number}
    tags, horizon, notes = [key for key, is_number in further.items() if not is_number], NO_PERIODS, list(notes)
    if any(given.get(key) is not None for key in _OVER_TIME):
        from fuzzytp.problem import periods

        horizon, lead_times = periods.named(given, fields), given.get("lead_time")
        tags = [*(key for key in tags if key not in ("period", "lead_time")), "period"]
        tables[periods.LEAD_TIME] = lead_times if routing.is_table(lead_times) else tables.get(periods.LEAD_TIME)
    record = _Assembly(_with(given, tables), fields, notes, tags, horizon).record(wishes, statements or scenarios)
    record = _constrained(record, statements) if statements else record
    if series := given.get("history"):  # which only a description can give
        from fuzzytp.problem import history

        record = replace(record, history=history.history_of(record, series))
    return replace(record, scenarios=scenarios) if scenarios else record


def declared_fields(
    given: Mapping[str, Any], fields: Fields, wishes: Sequence[objectives.Wish]
) -> tuple[tuple[Any, ...], Mapping[str, Any], dict[str, bool]]:
    """The constraints, the scenarios, and whether each further field that is no objective holds numbers."""
    if all(_is_unset(given.get(key)) for key in ("constraints", "scenarios", "fields")):
        return (), {}, {}
    from fuzzytp.problem import constraint_syntax, scenario_syntax

    statements = constraint_syntax.parse(given.get("constraints"), fields)
    scenarios = scenario_syntax.parse(given.get("scenarios"), fields)
    further = constraint_syntax.further_fields(
        itertools.chain(statements, *scenarios.values()), given.get("fields"), fields
    )
    return statements, scenarios, {key: own for key, own in further.items() if key not in (wish.key for wish in wishes)}


def _with(given: Mapping[str, Any], more: dict[str, Any]) -> Mapping[str, Any]:
    """What is `given` wins, and keeps the lines that it knows."""
    if not more:
        return given
    both: Any = copy.copy(given)
    both.update(more | dict(given))
    return both


class _Assembly:
    """Reads the names first, since all numbers are laid out by them."""

    def __init__(
        self, given: Mapping[str, Any], fields: Fields, notes: list[Note], tags: Sequence[str], periods: Side
    ) -> None:
        self._given, self._fields, self._notes, self._periods = given, fields, notes, periods
        self._settings = settings.read(given, fields)
        if given.get("rate") is not None:
            from fuzzytp.problem import geography

            self._settings["rate"] = geography.rate_of(given, fields)
        rows, columns = _names_in_costs(given)
        self._sources = side_of(fields, "source", given.get("sources", rows), "supply", given.get("supply"))
        self._destinations = side_of(
            fields, "destination", given.get("destinations", columns), "demand", given.get("demand")
        )
        is_listed = given.get("routes") is not None and not routing.is_by_position(given["routes"])
        self._lanes = routing.lanes_of(given, fields, tags) if is_listed else None
        self._products = _products(given, fields, self._lanes, periods, notes)
        self._check_size()
        self._modes = _modes(given, fields, self._lanes, notes)
        if isinstance(written := given.get("hubs"), str) and written.strip().lower() == "all":
            self._listed_hubs = hubs.every(self._lanes, self._sources.names, self._destinations.names)
        else:
            self._listed_hubs = () if _is_unset(written) else fields.names("hub", keys_of(written)).names
        self._hubs = self._listed_hubs

    def record(self, wishes: Sequence[objectives.Wish], selectors: object) -> Record:
        """If there are `selectors`, they may name any mode."""
        if "rate" in self._settings:
            found, stocked = self._routes_by_distance()
        else:
            found, stocked = self._routes_by_name(self._lanes) if self._lanes else self._routes_without_names()
            self._locate()
        found, stores, timed = self._over_time(found, wishes) if self._periods.names else (found, (), {})
        numbers = _route_numbers(found) | {"supply": stocked.supply, "demand": stocked.demand}
        numbers |= self._site_numbers() | timed
        self._fields.faults.raise_any()
        further = tuple(self._objective(wish, numbers.pop(objectives.PREFIX + wish.name, None)) for wish in wishes)
        named = [key for key in numbers if key.startswith(objectives.PREFIX)]
        route_fields = {key.removeprefix(objectives.PREFIX): numbers.pop(key).frozen() for key in named}
        values: dict[str, Any] = self._settings | _worth_keeping(numbers) | {"objectives": further}
        values["route_fields"] = {**route_fields, **found.tags}
        record = Record(
            self._sources.names,
            self._destinations.names,
            found.routes,
            hubs=self._hubs,
            modes=self._modes.names,
            route_modes=found.modes,
            products=self._products.names,
            route_products=found.products,
            periods=self._periods.names,
            route_periods=found.periods,
            stores=stores,
            origin=self._fields.origin,
            **values,
        )
        self._refuse_what_has_no_effect(record := objectives.with_formulas(record))
        if self._lanes and self._lanes.left_out:
            record, idle = _without_idle_labels(
                record, declared=self._given.get("modes") is not None or bool(selectors)
            )
            self._notes += self._lanes.left_out(idle)
        assumed = hubs.notes_on(self._hubs[len(self._listed_hubs) :]) + hubs.notes_on_idle_rows(record)
        return replace(record, notes=(*self._notes, *self._fields.cells.notes(), *assumed))

    def _over_time(
        self, found: Routing, wishes: Sequence[objectives.Wish]
    ) -> tuple[Routing, tuple[str, ...], dict[str, FuzzyArray]]:
        """The routes of each period, the stores, and the arrays that only periods have."""
        from fuzzytp.problem import periods

        given, fields = self._given, self._fields
        usual = None if routing.is_table(given.get("lead_time")) else given.get("lead_time")
        found = periods.spread(found, self._periods, usual, fields, self._notes)
        stores, numbers = periods.kept(given, fields, self._destinations, self._products, self._periods)
        if (lead_times := found.numbers.get(periods.LEAD_TIME)) is not None:
            numbers["lead_periods"] = lead_times
            if all(wish.key != "lead_time" for wish in wishes):
                del found.numbers[periods.LEAD_TIME]
        self._notes += periods.notes_on_lists(given, self._periods)
        return found, stores, numbers

    def _check_size(self) -> None:
        """Before any number is read for each product or period."""
        width, sizes = len(self._products.names) or 1, (len(self._sources.names), len(self._destinations.names))
        routes, own = sizes[0] * sizes[1], 0
        if self._lanes:
            routes, own = len(self._lanes.sources), sum(map(bool, self._lanes.labels.get("product", ())))
        elif self._given.get("routes") is not None:
            routes = len(self._given["routes"][0])
        periods, dated = (
            len(self._periods.names),
            sum(map(bool, self._lanes.labels.get("period", ()))) if self._lanes else 0,
        )
        key, limit = ("periods", limits.PERIOD_LEGS) if periods else ("products", limits.LEGS)
        axes = [f"{periods:,} periods"] * (periods > 1) + [f"{width:,} products"] * (width > 1)
        for count, noun, entries in (
            (
                routes,
                "route",
                (own + (routes - own) * width) * (dated + (routes - dated) * (periods or 1)) // (routes or 1),
            ),
            (sum(sizes), "site", sum(sizes) * width * (periods or 1)),
        ):
            if axes and entries > limit:
                remedy = "Use longer periods, group the products" if periods else "Group the products, solve them apart"
                message = (
                    f"{' and '.join(axes)} on {counted(count, noun)} make {entries:,} amounts, and the limit is "
                    f"{limit:,}. {remedy}, or list only the routes that each uses."
                )
                raise self._fields.fault(key, self._given.get(key), message)

    def _objective(self, wish: objectives.Wish, numbers: FuzzyArray | None) -> Objective:
        if wish.formula is not None:
            return objectives.by_formula(wish, numbers, self._fields.origin)
        if numbers is None or not any(numbers.kinds):
            message = (
                f"there are no figures for '{excerpt(wish.name)}'. Give each route that field or column, or add a "
                "table of that title, laid out like the costs."
            )
            raise self._fields.fault("objectives", None, message)
        return Objective(wish.name, wish.sense or "min", numbers.frozen())

    def _sides(self) -> tuple[Side, Side]:
        """The senders and the receivers, with the hubs that are known so far."""
        senders, receivers = (
            side._replace(names=with_hubs(side.names, self._hubs)) for side in (self._sources, self._destinations)
        )
        return senders, receivers

    def _reader(self, key: str, side: Side, role: roles.Role = roles.AMOUNT) -> PerSite:
        """For figures by period and product."""
        return PerSite(self._fields, key, side, role, self._products, periods=self._periods)

    def _amounts(self) -> hubs.Stocked:
        supply, demand = (
            self._reader(key, side, roles.RELATED_AMOUNT)
            ._replace(required=True, excused=self._listed_hubs)
            .read(self._given[key])
            for key, side in (("supply", self._sources), ("demand", self._destinations))
        )
        return hubs.Stocked(self._sources.names, supply, self._destinations.names, demand)

    def _routes_by_name(self, lanes: Lanes) -> tuple[Routing, hubs.Stocked]:
        stocked, labels = self._amounts(), {"mode": self._modes}
        self._hubs += hubs.between_lanes(lanes, stocked, self._listed_hubs)
        if self._products.names or not lanes.left_out:
            labels["product"] = self._products
        if self._periods.names:
            labels["period"] = self._periods
        return routing.by_name(self._fields.faults, lanes, self._sides(), labels), stocked

    def _locate(self) -> None:
        if (written := self._given.get("locations")) is not None:
            from fuzzytp.problem import geography

            found = geography.located(written, self._fields, self._sides(), self._notes)
            self._settings["locations"] = found._replace(gives_costs="rate" in self._settings)

    def _routes_by_distance(self) -> tuple[Routing, hubs.Stocked]:
        """No pair is held, unless there are hubs or the routes have other numbers."""
        from fuzzytp.problem import geography

        self._locate()
        senders, receivers = self._sides()
        routes = Routes((len(senders.names), len(receivers.names)), np.zeros(0, np.int64))
        keys = [key for key in self._given if key in (*PER_ROUTE, "hubs") or key.startswith(objectives.PREFIX)]
        if not (
            keys := [key for key in keys if not _is_unset(self._given[key])] or ["periods"] * bool(self._periods.names)
        ):
            return Routing(routes, {"costs": FuzzyArray.crisp(np.zeros(0))}), self._amounts()
        geography.check_size(
            routes.shape, self._fields.origin, f"a problem with {keys[0].removeprefix(objectives.PREFIX)}"
        )
        costs = geography.costs_on(Routes(routes.shape), self._settings["locations"], self._settings.pop("rate"))
        counts = costs.counts.reshape(routes.shape).copy()
        counts[senders.positions(self._hubs), receivers.positions(self._hubs)] = 0
        given = _with({"costs": replace(costs, counts=counts.ravel())}, dict(self._given))
        return routing.from_tables(given, self._fields, senders, receivers), self._amounts()

    def _routes_without_names(self) -> tuple[Routing, hubs.Stocked]:
        given, fields, (senders, receivers) = self._given, self._fields, self._sides()
        strays = senders.names[len(self._sources.names) :] + receivers.names[len(self._destinations.names) :]
        if given.get("routes") is not None:
            found = routing.by_position(given, fields, senders, receivers)
        elif "locations" in given and not {"costs", "fixed_cost"}.intersection(given):
            raise fields.fault(
                "rate", None, "it is missing. Give the cost of a unit per kilometre, here or with --rate."
            )
        elif strays:
            message = (
                f"a hub needs a row and a column in the table, and {listing(list(dict.fromkeys(strays)))} lacks one."
            )
            raise fields.fault(
                "hubs", given["hubs"], f"{message} Name it under sources and destinations, or list routes."
            )
        else:
            found = routing.from_tables(given, fields, senders, receivers)
        stocked = self._amounts()
        self._hubs += hubs.between_routes(found, stocked, self._listed_hubs, senders.names, receivers.names)
        return found, stocked

    def _site_numbers(self) -> dict[str, FuzzyArray]:
        """`hubs` and `modes` have numbers if they are more than lists of names."""
        given, fields, senders = self._given, self._fields, self._sides()[0]
        senders = senders._replace(noun="source or hub") if self._hubs else senders
        costs = (
            self._reader("shortage_cost", self._destinations),
            self._reader("overstock_cost", self._destinations),
            self._reader("surplus_cost", self._sources),
            self._reader("site_cost", senders),
            PerSite(fields, "opening_cost", senders),
        )
        limits = {
            "hub_limit": PerSite(fields, "hubs", Side("hub", self._hubs), roles.CAPACITY, periods=self._periods),
            "mode_total": PerSite(fields, "modes", self._modes, roles.RELATED_LIMIT, periods=self._periods),
        }
        return {reader.key: reader.read(given[reader.key]) for reader in costs if given.get(reader.key) is not None} | {
            field: reader.read(written)
            for field, reader in limits.items()
            if isinstance(written := given.get(reader.key), Mapping | NamedAmounts) and written
        }

    def _refuse_what_has_no_effect(self, record: Record) -> None:
        fields = self._fields
        if record.periods:
            from fuzzytp.problem import periods

            periods.check(record, self._given.get("stock"), fields)
        for route in reportable(record.minimum.nonzero & ~record.costs.present) if record.minimum else ():
            fields.faults.add(
                record.place("minimum", route), "this route is closed. Give it a cost, or drop its minimum."
            )
        for name, _, numbers, _ in record.objectives:
            for route in reportable(record.costs.present & ~numbers.present):
                fields.faults.add(
                    record.objective_place(name, route), "it is missing, and the route is open. Write 0 for none."
                )
        for name in hubs.without_routes(record, () if isinstance(self._given.get("hubs"), str) else self._listed_hubs):
            others = [other for other in (*record.senders, *record.receivers) if other != name]
            advice = (
                did_you_mean(name, others[:20_000]) or " Add its routes, or drop it. If it is a heading, write name."
            )
            fields.faults.add(
                fields.place("hubs", self._given["hubs"]), f"no route reaches or leaves '{excerpt(name)}'.{advice}"
            )
        fields.faults.raise_any()


def _constrained(record: Record, statements: Sequence[Any]) -> Record:
    from fuzzytp.problem import constraints

    try:
        return constraints.applied(record, statements)
    except InputError as error:  # a field that is not found may be among the columns that were left out
        hints = [note.message for note in record.notes if note.code == "columns-skipped" and "a field" in str(error)]
        raise InputError("\n".join([str(error), *hints])) from None


def _names_in_costs(given: Mapping[str, Any]) -> tuple[list[Any] | None, list[Any] | None]:
    """Costs as nested mappings name the sites, where the amounts do not."""
    costs = given.get("costs")
    if not isinstance(costs, Mapping):
        return None, None
    columns = list(dict.fromkeys(name for row in costs.values() if isinstance(row, Mapping) for name in row))
    is_unnamed = [
        is_sequence(given.get(key)) and not isinstance(given.get(key), NamedAmounts) for key in ("supply", "demand")
    ]
    return list(costs) if is_unnamed[0] else None, columns if is_unnamed[1] and columns else None


def _is_unset(value: Any) -> bool:
    return value is None or ((is_sequence(value) or isinstance(value, Mapping)) and not len(value))


def _products(given: Mapping[str, Any], fields: Fields, lanes: Lanes | None, periods: Side, notes: list[Note]) -> Side:
    """Those listed, or else those that the amounts name. A file's column of products may be a mere remark."""
    if not _is_unset(given.get("products")):
        return fields.names("product", keys_of(given["products"]))
    amounts = given["supply"], given["demand"]
    supplied, demanded = (products_named(one, periods) for one in amounts)
    names = tuple(dict.fromkeys(supplied + demanded))
    files = [one for one in amounts if isinstance(one, NamedAmounts) and one.products]
    if not files and (points := _POINT_NAMES.intersection(map(str.casefold, names))):
        raise fields.fault(
            "supply" if _POINT_NAMES.intersection(map(str.casefold, supplied)) else "demand",
            None,
            f"'{min(points)}' looks like a point of a fuzzy number. "
            "Write the number like (50,55,60), or list it under products.",
        )
    if periods.names and not files and not (supplied and demanded):
        return NO_PRODUCTS  # so they are misspelt periods
    only_one = len({*names, *(lanes.labels.get("product", ()) if lanes else ())} - {""}) == 1
    is_remark = not (supplied and demanded) or only_one
    if (
        files
        and is_remark
        and all(len(set(zip(one.names, one.periods or one.names, strict=True))) == len(one.names) for one in files)
    ):
        notes += [Note("columns-skipped", f"{one.origin}: its column of products was left out.") for one in files]
        return NO_PRODUCTS
    for key, own, others in (("supply", supplied, demanded), ("demand", demanded, supplied)):
        for name in list(itertools.filterfalse(set(own).__contains__, others))[: MOST_FAULTS + 1] if own else ():
            message = (
                f"it has no '{excerpt(name)}'.{did_you_mean(name, own)} If that is right, give a {key} of 0 for it."
            )
            fields.faults.add(fields.place(key, given[key]), message)
    return Side("product", names)


def _modes(given: Mapping[str, Any], fields: Fields, lanes: Lanes | None, notes: list[Note]) -> Side:
    """Those that the routes name. A mapping gives totals for some of them, and a list names them all."""
    used = Side("mode", tuple(filter(None, dict.fromkeys(lanes.labels.get("mode", ()) if lanes else ()))))
    if _is_unset(written := given.get("modes")):
        return used
    if not used.names:
        raise fields.fault("modes", written, "no route has a mode. List the routes, and give each its mode.")
    if not isinstance(written, Mapping | NamedAmounts):
        return fields.names("mode", written)
    totalled = list(map(name_of, keys_of(written)))
    for other in (other for other in used.names if other not in totalled):
        for name in totalled:
            if f"{other} ".casefold().startswith(f"{name} ".casefold()):
                message = f"it is unclear whether the total of '{excerpt(name)}' covers '{excerpt(other)}'."
                raise fields.fault(
                    "modes", written, f"{message} Give them one name, or list the second under modes too."
                )
        if advice := did_you_mean(other, totalled, cutoff=0.75):
            notes.append(Note("mode-without-total", f"The mode '{excerpt(other)}' has no total.{advice}"))
    return used


def _route_numbers(found: Routing) -> dict[str, FuzzyArray]:
    """With fixed costs alone, the routes that have one are open, and free per unit."""
    numbers = dict(found.numbers)
    if "fixed_cost" in numbers:
        free = FuzzyArray(np.zeros((found.routes.size, 1)), numbers["fixed_cost"].present.astype(np.uint8))
        numbers.setdefault("costs", free)
    return numbers


def _worth_keeping(numbers: dict[str, FuzzyArray]) -> dict[str, FuzzyArray]:
    kept = {key: array.or_zero() for key, array in numbers.items() if key in _NOTHING_IF_ZERO and array.nonzero.any()}
    kept |= {
        key: array
        for key, array in numbers.items()
        if key not in _NOTHING_IF_ZERO and (key == "costs" or any(array.kinds))
    }
    return {key: array.frozen() for key, array in kept.items()}


def _without_idle_labels(record: Record, declared: bool) -> tuple[Record, list[str]]:
    """A lane list that is a plain table stays one, whatever it says of its carriers."""
    idle = [] if record.products else ["product"]
    if record.modes and not declared and features.is_table(record):
        return replace(record, modes=(), route_modes=None), [*idle, "mode"]
    return record, idle
