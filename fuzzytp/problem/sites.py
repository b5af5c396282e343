"""The fields that have a number for each site or mode, and perhaps for each period and product there."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzytp import limits
from fuzzytp.arrays import Ints, runs
from fuzzytp.errors import MOST_FAULTS, counted, excerpt, listing, reportable
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Role, as_text
from fuzzytp.problem import calendar
from fuzzytp.problem.fields import Fields, Side, found_instead, is_sequence, name_of

NO_PRODUCTS, NO_PERIODS = Side("product", ()), Side("period", ())


class NamedAmounts(NamedTuple):
    """Numbers that a reader took from a file of their own. An empty product or period stands for all of them.

    The periods have a `heading` if nobody said that they are periods. `titles` are those of the numbers' own columns.
    """

    names: Sequence[str]
    amounts: FuzzyArray
    products: Sequence[str] | None = None
    origin: str = ""
    periods: Sequence[str] | None = None
    heading: str = ""
    titles: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[Sequence[str] | None, ...]:
        return self.names, self.products, self.periods

    def given(self) -> NamedAmounts:
        """Without the rows that have no number."""
        has = self.amounts.present
        names, products, periods = (list(itertools.compress(own or (), has)) for own in self.columns)
        return NamedAmounts(names, self.amounts.take(has), products, self.origin, periods, self.heading, self.titles)


class NamedStock(NamedTuple):
    """The same for the sites that keep stock, under the keys that each can have."""

    names: tuple[str, ...]
    figures: Mapping[str, NamedAmounts]


def keys_of(values: Any) -> Any:
    """What names the entries of a mapping or of NamedAmounts."""
    return dict.fromkeys(values.names) if isinstance(values, NamedAmounts) else values


def side_of(fields: Fields, noun: str, given: Any, key: str, amounts: Any) -> Side:
    """Names come from their own list, or else from a mapping of amounts, or else are S1.., D1..."""
    amounts = keys_of(amounts)
    if not (is_sequence(amounts) or isinstance(amounts, Mapping)) or not len(amounts):
        raise fields.fault(key, amounts, f"{found_instead(amounts)}. Give an amount for each {noun}, like [16, 20].")
    if isinstance(amounts, list) and len(amounts) == 1 and re.fullmatch(r"[\d.]+(?: +[\d.]+){2,}", str(amounts[0])):
        raise fields.fault(key, amounts, f"{excerpt(amounts[0])} has no commas. Put them between the amounts.")
    if len(amounts) > limits.SITES:
        raise fields.fault(key, amounts, f"{len(amounts):,} sites are above the limit of {limits.SITES:,}.")
    if given is None and not isinstance(amounts, Mapping):
        return Side(noun, tuple(f"{noun[0].upper()}{k + 1}" for k in range(len(amounts))))
    if isinstance(given, Mapping):
        raise fields.fault(f"{noun}s", given, f"{found_instead(given)}. Write a list of names, like [Pune, Nashik].")
    return fields.names(noun, amounts if given is None else given)


def is_by_name(value: object) -> bool:
    """Whether a value is a mapping, other than a fuzzy number in its JSON form."""
    return isinstance(value, Mapping) and not (is_sequence(value.get("points")) and "points" in value)


def _is_by_period(value: Any, periods: Side, products: Side = NO_PRODUCTS) -> bool:
    """Where products are named like periods, as when both are numbered, the products come first."""
    keys = set(map(name_of, value)) if periods.names and is_by_name(value) else set()
    return not (keys.isdisjoint(periods.names) or keys <= set(products.names))


def products_named(amounts: Any, periods: Side = NO_PERIODS) -> list[str]:
    """The products that supplies or demands are given for."""
    if isinstance(amounts, NamedAmounts):
        return list(filter(None, dict.fromkeys(amounts.products or ())))
    values = amounts.values() if isinstance(amounts, Mapping) else amounts if isinstance(amounts, list | tuple) else ()
    if periods.names:
        values = [own for value in values for own in (value.values() if _is_by_period(value, periods) else [value])]
    return list(dict.fromkeys(map(name_of, dict.fromkeys(itertools.chain.from_iterable(filter(is_by_name, values))))))


class PerSite(NamedTuple):
    """Reads one field. It is `required` of every site but the `excused`. If not, one number may serve all sites."""

    fields: Fields
    key: str
    side: Side
    role: Role = roles.AMOUNT
    products: Side = NO_PRODUCTS
    required: bool = False
    excused: Collection[str] = ()
    periods: Side = NO_PERIODS

    def read(self, written: Any) -> FuzzyArray:
        """What is left out is 0, or absent where the role allows that."""
        if isinstance(written, NamedAmounts):
            return self._from_file(written)
        names, values, keys = self.side.names, written, list[Any](range(len(self.side.names)))
        if isinstance(written, Mapping) and (self.required or is_by_name(written)):
            keys = self._keys_in_order(written)
            values = [written.get(key, self._default) for key in keys]
        elif not is_sequence(written):
            values = [written] * len(names)
        if len(values) != len(names):
            message = f"it has {counted(len(values), 'value')} for {counted(len(names), self.side.noun)}."
            raise self.fields.fault(self.key, written, f"{message} Give one for each.")

        def place(site: int, ending: str = "") -> str:
            return self.fields.place(f"{self.key} of {names[site]}{ending}", written, keys[site])

        if not (self.products.names or self.periods.names):
            return self.fields.flat(values, place, self.role)
        endings = [
            f" ({product})" * bool(product) + f" in {period}" * bool(period)
            for period, product in itertools.product(self.periods.names or [""], self.products.names or [""])
        ]
        entries = [entry for site, value in enumerate(values) for entry in self._entries(value, place(site))]
        return self.fields.flat(entries, lambda k: place(k // len(endings), endings[k % len(endings)]), self.role)

    @property
    def _default(self) -> int | None:
        return 0 if self.role.blank else None

    def _entries(self, value: Any, place: str) -> list[Any]:
        """For each period, one for each product. The two may be nested either way."""
        if not self.products.names:
            return self._by(self.periods, value, place)
        if _is_by_period(value, self.periods, self.products):
            return [
                entry for own in self._by(self.periods, value, place) for entry in self._by(self.products, own, place)
            ]
        columns = [self._by(self.periods, own, place) for own in self._by(self.products, value, place)]
        return list(itertools.chain(*zip(*columns, strict=True)))

    def _by(self, side: Side, value: Any, place: str) -> list[Any]:
        if side.names and is_by_name(value):
            given = {name_of(name): amount for name, amount in value.items()}
            if side is self.periods and given.keys() - side.names:
                respelt = dict(zip(calendar.spelt(list(given), side.names), given.values(), strict=True))
                given = respelt if len(respelt) == len(given) else given
            for name in list(itertools.filterfalse(set(side.names).__contains__, given)):
                self.fields.faults.add(place, f"{side.find(name)} Correct it, or list it under {side.noun}s.")
            if side is self.periods and self.key == "backlog_cost":
                for name in [name for name in side.names[:-1] if name not in given][:1]:
                    self.fields.faults.add(
                        place, f"{name} is missing. Give its cost, or null if nothing may be late then."
                    )
            return [given.get(name, None if self.key == "backlog_cost" else 0) for name in side.names]
        if self.required and side is self.products and len(side.names) > 1 and as_text(value) not in ("0", ">=0"):
            example = ", ".join(f"{name}: 10" for name in side.names[:2])
            message = f"{excerpt(as_text(value))} names no product. Write it like {{{example}}}."
            if not self.periods.names and all(map(calendar.is_evident, side.names)):
                message = f"{listing(side.names, 4)} look like periods. List them under periods, or else products."
            self.fields.faults.add(place, message)
        return [value] * (len(side.names) or 1)

    def _keys_in_order(self, values: Mapping[Any, Any]) -> list[Any]:
        fields, side = self.fields, self.side
        keys, known = {name_of(name): name for name in values}, set(side.names)
        for name in [name for name in keys if name not in known][: MOST_FAULTS + 1]:
            fields.faults.add(fields.place(self.key, values, keys[name]), side.find(name))
        if self.required and not fields.faults:
            for name in [name for name in side.names if name not in keys and name not in self.excused][
                : MOST_FAULTS + 1
            ]:
                fields.faults.add(fields.place(self.key, values), f"{side.noun} '{excerpt(name)}' is missing. Add it.")
        fields.faults.raise_any()
        return [keys.get(name) for name in side.names]

    def _from_file(self, written: NamedAmounts) -> FuzzyArray:
        self._keys_in_order(keys_of(written))
        width, sites = len(self.products.names) or 1, self.side.positions(written.names)
        named = (written.products if self.products.names else None) or [""] * len(sites)
        products = self.products.positions(named)
        for row in np.flatnonzero(products < 0).tolist() if self.products.names else ():
            place = f"{written.origin}, {self.key} of {written.names[row]}"
            if named[row]:
                self.fields.faults.add(
                    place, f"{self.products.find(named[row])} Correct it, or list it under products."
                )
            elif self.required and width > 1 and written.amounts.take(slice(row, row + 1)).nonzero[0]:
                self.fields.faults.add(place, "it names no product. Say which in a column headed product.")
        periods, count = self._periods_in(written), len(self.periods.names) or 1
        self._check_repeats(written)
        self.fields.faults.raise_any()
        # A row for all products or periods goes first, so that one for a single one overrides it.
        given = np.flatnonzero(written.amounts.present)
        given = given[np.argsort(2 * (periods[given] >= 0) + (products[given] >= 0), kind="stable")]
        rows, entries = entries_at(sites[given], (periods[given], count), (products[given], width))
        numbers = written.amounts.take(given[rows]).placed(entries, len(self.side.names) * count * width)
        is_left_out = np.zeros((len(self.side.names), count, width), bool)
        is_left_out[sites[given][periods[given] >= 0]] = self.key != "backlog_cost"
        is_left_out[sites[periods >= 0], periods[periods >= 0]] = False  # an empty cell is no limit
        return numbers.or_zero(bool(self.role.blank) or is_left_out.ravel())

    def _periods_in(self, written: NamedAmounts) -> Ints:
        periods = self.periods.positions(named := written.periods or [""] * len(written.names))
        for row in reportable((periods < 0) & np.fromiter(map(bool, named), bool)) if self.periods.names else ():
            place = f"{written.origin}, {self.key} of {written.names[row]}"
            self.fields.faults.add(place, f"{self.periods.find(named[row])} Correct it, or list it under periods.")
        return periods

    def _check_repeats(self, written: NamedAmounts) -> None:
        """A figure for all periods, or for all products together, may stand in the row of each."""
        axes = [
            (side, own) for side, own in ((self.periods, written.periods), (self.products, written.products)) if own
        ]
        firsts, numbers = dict[tuple[str, ...], int](), written.amounts
        for row in np.flatnonzero(numbers.present).tolist() if not all(side.names for side, _ in axes) else ():
            first = firsts.setdefault((written.names[row], *(own[row] for side, own in axes if side.names)), row)
            for side, own in axes if first != row and str(numbers[first]) != str(numbers[row]) else ():
                if own[first] != own[row]:
                    self.fields.faults.add(
                        f"{written.origin}, {self.key} of {written.names[row]}",
                        f"it is {numbers[first]} for {own[first] or 'all'} and {numbers[row]} for {own[row] or 'all'}, "
                        f"but it holds once, for all the {side.noun}s. Give it in one row.",
                    )


def entries_at(sites: Ints, *axes: tuple[Ints, int]) -> tuple[Ints, Ints]:
    """Each row as often as it has entries in an array, and those. Along an axis of that size, −1 stands for all."""
    rows, entries = np.arange(len(sites)), sites
    for positions, size in axes:
        counts = np.where(positions[rows] < 0, size, 1)
        rows, entries = rows.repeat(counts), runs(entries * size + np.maximum(positions[rows], 0), counts)
    return rows, entries
