"""The fields that have a number for each site or mode, and perhaps for each product there."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzytp import limits
from fuzzytp.errors import MOST_FAULTS, counted, excerpt
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Role, as_text
from fuzzytp.problem.fields import Fields, Side, found_instead, is_sequence, name_of

NO_PRODUCTS = Side("product", ())


class NamedAmounts(NamedTuple):
    """Numbers that a reader took from a file of their own. An empty product stands for all of them."""

    names: Sequence[str]
    amounts: FuzzyArray
    products: Sequence[str] | None = None
    origin: str = ""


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


def products_named(amounts: Any) -> list[str]:
    """The products that supplies or demands are given for."""
    if isinstance(amounts, NamedAmounts):
        return list(filter(None, dict.fromkeys(amounts.products or ())))
    values = amounts.values() if isinstance(amounts, Mapping) else amounts if isinstance(amounts, list | tuple) else ()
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

        def place(site: int, product: str = "") -> str:
            return self.fields.place(f"{self.key} of {names[site]}{product and f' ({product})'}", written, keys[site])

        if not (products := self.products.names):
            return self.fields.flat(values, place, self.role)
        entries = [entry for site, value in enumerate(values) for entry in self._by_product(value, place(site))]
        return self.fields.flat(entries, lambda k: place(k // len(products), products[k % len(products)]), self.role)

    @property
    def _default(self) -> int | None:
        return 0 if self.role.blank else None

    def _by_product(self, value: Any, place: str) -> list[Any]:
        products = self.products.names
        if is_by_name(value):
            given = {name_of(name): amount for name, amount in value.items()}
            for name in list(itertools.filterfalse(set(products).__contains__, given)):
                self.fields.faults.add(place, f"{self.products.find(name)} Correct it, or list it under products.")
            return [given.get(name, 0) for name in products]
        if self.required and len(products) > 1 and as_text(value) != "0":
            example = ", ".join(f"{name}: 10" for name in products[:2])
            self.fields.faults.add(place, f"{excerpt(as_text(value))} names no product. Write it like {{{example}}}.")
        return [value] * len(products)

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
        self.fields.faults.raise_any()
        # A row for all products goes first, so that one for a single product overrides it.
        given = written.amounts.present
        general, own = np.flatnonzero(given & (products < 0)), np.flatnonzero(given & (products >= 0))
        rows = np.append(general.repeat(width), own)
        entries = sites[rows] * width + np.append(np.tile(np.arange(width), len(general)), products[own])
        numbers = written.amounts.take(rows).placed(entries, len(self.side.names) * width)
        return numbers.or_zero() if self.role.blank else numbers
