"""What the columns of all a problem's files say of time, settled as the keys `periods` and `stock`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

from fuzzytp import labels
from fuzzytp.errors import InputError, Note, counted, excerpt, listing
from fuzzytp.problem import calendar
from fuzzytp.problem.fields import is_sequence, names_of
from fuzzytp.problem.periods import STOCK
from fuzzytp.problem.routing import Lanes
from fuzzytp.problem.sites import NamedAmounts, NamedStock

_NEED_PERIODS = "stock", *STOCK.values(), "backlog_cost"
_PER_PERIOD = "demand", "supply", "hubs", "modes", "holding_cost", "backlog_cost", "opening_cost"
_TIME_UNITS = {
    "year": {"year", "yearly", "yr", "annual", "annually", "annum"},
    "quarter": {"quarter", "quarterly"},
    "month": {"month", "monthly", "mth"},
    "week": {"week", "weekly", "wk"},
    "day": {"day", "daily"},
    "period": {"period"},
}


def declared(fields: Mapping[str, Any]) -> list[str]:
    return names_of(list(fields["periods"])) if is_sequence(fields.get("periods")) else []


def _dated(fields: Mapping[str, Any]) -> dict[str, NamedAmounts]:
    """The demand first."""
    keys = sorted(fields, key=lambda key: (key != "demand", key != "supply"))
    return {key: one for key in keys if isinstance(one := fields[key], NamedAmounts) and any(one.periods or ())}


def _of_routes(fields: Mapping[str, Any]) -> list[str]:
    return lanes.labels.get("period", []) if isinstance(lanes := fields.get("routes"), Lanes) else []


def are_meant(fields: Mapping[str, Any]) -> bool:
    """A column of months is a mere remark if no site or lane has two rows, and nothing else speaks of periods."""
    has_stock, lanes = any(fields.get(key) is not None for key in _NEED_PERIODS), fields.get("routes")
    return (
        fields.get("periods") is not None
        or any(has_stock or not one.heading or repeat(one.names, one.products) for one in _dated(fields).values())
        or (
            isinstance(lanes, Lanes)
            and any(_of_routes(fields))
            and (has_stock or repeat(*lanes[:2], *map(lanes.labels.get, ("mode", "product"))))
        )
    )


def repeat(*columns: Any) -> bool:
    """Whether two rows are alike in all of these columns that there are."""
    return len(set(zip(*filter(None, columns), strict=True))) < len(columns[0])


def unit_of(fields: Mapping[str, Any]) -> str:
    """Such as month, or empty if nothing tells."""
    dated = _dated(fields).values()
    names = declared(fields) or [*_of_routes(fields)[:1], *(name for one in dated for name in set(one.periods or ()))]
    return calendar.unit_of(names) or next((labels.plain(one.heading).partition(" ")[0] for one in dated), "")


def settle(fields: dict[str, Any]) -> list[Note]:
    """Changes the fields."""
    over_time, dated = fields.pop("lanes over time", None), _dated(fields)
    if not are_meant(fields):
        for key in (key for key in _NEED_PERIODS if isinstance(fields.get(key), NamedAmounts)):
            raise InputError(
                f"{fields[key].origin}: its {key.replace('_', ' ')} needs periods. Give the demands a column headed "
                "period, month or week, or a column for each. If it plays no part, pass its heading to --ignore."
            )
        fields |= {key: one._replace(periods=None) for key, one in dated.items()}
        left_out = dict.fromkeys(f"{one.origin}: these columns were left out: {one.heading}." for one in dated.values())
        return [Note("columns-skipped", message) for message in left_out]
    notes = list[Note]()
    if over_time:
        fields["routes"], notes = over_time(unit_of(fields))
    known = declared(fields)
    for key, one in dated.items():
        fields[key] = dated[key] = one._replace(periods=(own := calendar.spelt(one.periods or (), known)))
        known += dict.fromkeys(own)
        if len(spellings := set(one.periods or ())) > len(set(own)) and repeat(one.names, one.products, own):
            raise InputError(
                f"{one.origin}: a site has two rows for one period, as {listing(sorted(spellings - set(own)))} is "
                "another spelling of it. Keep one of the two."
            )
    for names in [getattr(fields.get("routes"), "labels", {}), *(one.names for one in fields.get("history", ()))]:
        names |= {"period": calendar.spelt(names["period"], known)} if "period" in names else {}
    if fields.get("periods") is None:
        notes.append(_assume(fields, dated))
    notes += [*_on_gaps(dated, declared(fields)), *_in_their_time_units(fields)]
    _gather_stock(fields)
    return notes


def _assume(fields: dict[str, Any], dated: Mapping[str, NamedAmounts]) -> Note:
    """The periods are those of the amounts, or else of whatever has any."""
    sides = [dated[key] for key in ("demand", "supply") if key in dated]
    lists = [one.periods or () for one in sides or dated.values()] or [_of_routes(fields)]
    lists = [list(filter(None, dict.fromkeys(own))) for own in lists]
    if len(sides) == 2 and set(lists[0]).isdisjoint(lists[1]):
        raise InputError(
            f"{sides[0].origin}: the demand is for {listing(lists[0], 4)}, and the supply for {listing(lists[1], 4)}. "
            "Name the periods alike, or list them all in their order under periods."
        )
    found = tuple(dict.fromkeys(name for own in lists for name in own))
    for name in filter(labels.is_total, found):
        raise InputError(
            f"the rows of the period '{name}' seem to be sums. Delete them, or pick the others with where."
        )
    names = fields["periods"] = (ordered := calendar.in_order(found)) or found
    shown = ", ".join(names if len(names) <= 6 else [*names[:3], "...", *names[-2:]])
    how = "by their dates" if ordered else "in the order in which they come"
    message = f"The plan is for {counted(len(names), 'period')}, {how}: {shown}."
    if steady := [key for key in labels.SIDES if key not in dated and not isinstance(fields.get(key), Mapping)]:
        message += f" Each {' and '.join(steady)} holds anew in every one."
    if heading := next((one.heading for one in dated.values()), "Month" * ("history" not in fields)):
        message += f" If they are past cases of one period, describe the file with history: {excerpt(heading)}."
    return Note("periods-assumed", message)


def _on_gaps(dated: Mapping[str, NamedAmounts], periods: list[str]) -> Iterator[Note]:
    """A site need not have an amount in each period, but some site should. A cost or a limit is meant to last."""
    for key, one in dated.items():
        owners, seen = [""] * len(one.names) if key in labels.SIDES else one.names, dict[str, set[str]]()
        for owner, period in compress(zip(owners, one.periods or (), strict=True), one.amounts.present):
            seen.setdefault(owner, set()).add(period)
        lacking = (
            (owner, [name for name in periods if name not in own]) for owner, own in seen.items() if "" not in own
        )
        if key not in ("stock", "opening_cost", "initial_stock", "final_stock"):
            for owner, names in [pair for pair in lacking if pair[1]][:1]:
                noun = {"hubs": "limit", "modes": "total"}.get(key, key.replace("_", " "))
                consequence = "nothing may be late" if key == "backlog_cost" else "it is 0"
                message = f"{one.origin}: {owner or 'it'} has no {noun} in {listing(names)}, so {consequence} then."
                yield Note("period-gap", message)


def _time_unit(title: str) -> str:
    return next((unit for unit, words in _TIME_UNITS.items() if words & labels.words(title)), "")


def _in_their_time_units(fields: dict[str, Any]) -> Iterator[Note]:
    """A figure holds for one period, so one for another length of time is refused. A rent is paid for them all."""
    own = {key: one for key in _PER_PERIOD if isinstance(one := fields.get(key), NamedAmounts)}
    said = (_time_unit(title) for key in own if key != "opening_cost" for title in own[key].titles)
    unit, count = unit_of(fields), len(declared(fields))
    unit = unit if unit in _TIME_UNITS else next((own for own in said if own not in ("", "period")), "period")
    for key, one in own.items():
        for title in one.titles:
            remedy = f'Convert it and its heading, or describe the file with a formula over "[{title}]".'
            if "%" in title and key == "holding_cost":
                raise InputError(f"{one.origin}: '{excerpt(title)}' is a share, and not money for a unit. {remedy}")
            if (found := _time_unit(title)) not in ("", "period", unit):
                span = f"all {counted(count, unit)}" if key == "opening_cost" else f"one {unit}"
                raise InputError(f"{one.origin}: '{excerpt(title)}' is for a {found}, and must be for {span}. {remedy}")
    if "opening_cost" in own:
        yield from _for_all_periods(fields, unit, count)


def _for_all_periods(fields: dict[str, Any], unit: str, count: int) -> Iterator[Note]:
    rent, span = fields["opening_cost"], f"all {counted(count, unit)}"
    if any(recur := list(map(_time_unit, rent.titles))):
        if not all(recur):
            raise InputError(f"{rent.origin}: some opening costs are for a {unit}, and some are not. Head them alike.")
        fields["opening_cost"] = rent._replace(amounts=rent.amounts.times(count))
        yield Note("rent-recurs", f"{rent.origin}: '{rent.titles[0]}' is paid in {span}, if a site is open.")
    for title in [title for title in rent.titles if "rent" in labels.words(title) and not any(recur)][:1]:
        remedy = f"If it is paid in each, head it '{title} (per {unit})'."
        yield Note("rent-once", f"{rent.origin}: '{title}' is paid once, for {span}. {remedy}")


def _gather_stock(fields: dict[str, Any]) -> None:
    """A site keeps stock if it has any of a store's figures, or is in a list of stores that has none."""
    figures = {key: fields.pop(field) for key, field in STOCK.items() if field in fields}
    listed = fields.get("stock")
    if any(not isinstance(one, NamedAmounts) for one in figures.values()):
        raise InputError("the figures of stock have no names. Put each beside the name of its site.")
    if figures and listed is not None and not isinstance(listed, NamedAmounts):
        origin = next(iter(figures.values())).origin
        raise InputError(f"{origin}: it gives stock, and so does the problem file. Keep one of the two.")
    if figures or isinstance(listed, NamedAmounts):
        figures = {key: one.given() for key, one in figures.items() if one.amounts.present.any()}
        names = dict.fromkeys(name for one in figures.values() or filter(None, [listed]) for name in one.names)
        fields["stock"] = NamedStock(tuple(names), figures) if names else None
