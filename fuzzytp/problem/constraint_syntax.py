"""The key `constraints` as it is written, checked as far as that can be done without the routes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

from fuzzytp.errors import InputError, excerpt, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.cells import Cells, as_text
from fuzzytp.numbers.figures import Decimals, figure
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import selectors
from fuzzytp.problem.fields import Fields, found_instead, is_sequence, name_of
from fuzzytp.problem.objectives import key_of
from fuzzytp.problem.selectors import Selector
from fuzzytp.problem.sites import is_by_name

FORMS = "flow", "open", "close"
LIMITS = "at_least", "at_most", "exactly"
KEYS = "name", *FORMS, "weight", "each", "share_of", *LIMITS
_TAKES = {"flow": KEYS, "open": ("name", "open", *LIMITS), "close": ("name", "close")}
_EXAMPLE = "Write each like {flow: {mode: rail}, at_least: 40}, {open: DC *, at_most: 3} or {close: {to: Wick}}."
_Read = Callable[[str, Any], FuzzyNumber]


class Written(dict[str, Any]):
    """A constraint's keys, from a row of some other file or sheet."""

    place: str


class Bound(NamedTuple):
    """A limit under one of the keys in LIMITS."""

    key: str
    number: FuzzyNumber
    is_percent: bool


class Statement(NamedTuple):
    """One constraint. Its `weight` is a field of the routes, a number for each product, or one number."""

    place: str
    number: int
    name: str | None
    form: Literal["flow", "open", "close"]
    selector: Selector
    bounds: tuple[Bound, ...] = ()
    weight: str | dict[str, FuzzyNumber] | FuzzyNumber | None = None
    each: tuple[str, ...] = ()
    share_of: Selector | None = None

    @property
    def label(self) -> str:
        return self.name or f"constraint {self.number}"

    @property
    def title(self) -> str:
        """For use in a sentence."""
        return f"the constraint '{self.name}'" if self.name else self.label

    @property
    def shares_the_whole(self) -> bool:
        """Whether only the groups tell a part from the whole, so that within a group each share would be all of it."""
        base = self.share_of
        return (
            base is not None and bool(self.each) and all(one.key in self.each or one in base for one in self.selector)
        )

    def fields(self) -> Iterator[tuple[str, bool]]:
        """The fields of the routes that it names, and whether each must hold numbers."""
        yield from ((one.key, bool(one.tests)) for one in (*self.selector, *(self.share_of or ())))
        yield from ((key, False) for key in self.each)
        yield from [(self.weight, True)] if isinstance(self.weight, str) else ()


def parse(written: Any, fields: Fields) -> tuple[Statement, ...]:
    if written is None:
        return ()
    if not is_sequence(written):
        raise fields.fault("constraints", written, f"this is no list. Put a - before each constraint. {_EXAMPLE}")
    found, faults = dict[str, Statement](), fields.faults
    for position, entry in enumerate(written):
        place = getattr(entry, "place", None) or fields.place(f"constraint {position + 1}", written, position)
        try:
            one = statement(entry, place, position + 1, fields.cells)
            if (first := found.setdefault(one.label, one)) is not one:
                raise InputError(f"'{excerpt(first.label)}' also names constraint {first.number}. Rename one of them.")
        except InputError as fault:
            faults.add(place, str(fault))
    faults.raise_any()
    return tuple(found.values())


def statement(entry: Any, place: str, number: int, cells: Cells) -> Statement:
    if not isinstance(entry, Mapping):
        raise InputError(f"{found_instead(entry)}. {_EXAMPLE}")
    given = {key_of(name_of(key)): value for key, value in entry.items()}
    for key in (key for key in given if key not in KEYS):
        inside = f"'{key}' picks routes, so put it inside flow or close. {_EXAMPLE}"
        if key.isdigit():
            raise InputError(f"a comma inside braces ends the value, and leaves '{key}' over. Write 12,000 as 12000.")
        raise InputError(inside if key in selectors.NAMES else unknown("key", key, KEYS))
    if len(given) < len(entry):
        raise InputError("a key is repeated in another spelling. Keep one of the two.")
    if len(forms := [key for key in FORMS if key in given]) != 1:
        raise InputError(f"it needs just one of the keys flow, open and close. {_EXAMPLE}")
    form: Any = forms[0]
    for key in (key for key in given if key not in _TAKES[form]):
        raise InputError(f"{key} does not go with {form}. Drop it, or use flow.")
    read = partial(_number, place=place, cells=cells)
    name = name_of(given["name"]) if given.get("name") is not None else None
    selector = _sites(given[form]) if form == "open" else _under(form, selectors.parse, given[form])
    share_of = _under("share_of", selectors.parse, given["share_of"]) if "share_of" in given else None
    bounds = tuple(_bound(key, given[key], form, share_of is not None, read) for key in LIMITS if key in given)
    if form != "close" and not cells.faults:
        _check_together(bounds)
    weight = _weight(given["weight"], read) if "weight" in given else None
    each = (
        tuple(dict.fromkeys(map(key_of, selectors.condition("each", given["each"]).values))) if "each" in given else ()
    )
    return Statement(
        f"{place} ({excerpt(name)})" if name else place, number, name, form, selector, bounds, weight, each, share_of
    )


def _under(key: str, read: Any, value: Any) -> Any:
    try:
        return read(value)
    except InputError as fault:
        raise InputError(f"under {key}, {fault}") from None


def _sites(written: Any) -> Selector:
    selector = _under("open", selectors.parse, written if isinstance(written, Mapping) else {"site": written})
    for one in (one for one in selector if one.key != "site"):
        raise InputError(f"open picks sites, and {one.key} picks routes. Name the sites, like open: [Perth, DC *].")
    return selector


def _number(key: str, value: Any, place: str, cells: Cells) -> FuzzyNumber:
    numbers = cells.values([value], lambda _: f"{place}, {key}", roles.REQUIRED)
    return numbers[0] if numbers.present[0] else FuzzyNumber([0])  # whose fault the cells hold


def _bound(key: str, value: Any, form: str, is_share: bool, read: _Read) -> Bound:
    text = as_text(value)
    bound = Bound(key, read(key, re.sub(r" ?%", "", text)), "%" in text)
    points, found = bound.number.points, f"{key} is {excerpt(text)}"
    if max(points) < 0:
        raise InputError(f"{found}, and a limit cannot be below zero. Correct it.")
    if bound.is_percent and not is_share:
        remedy = "Give a count of sites" if form == "open" else "Add share_of, such as share_of: {} for all routes"
        raise InputError(f"{found}, but of what is not said. {remedy}.")
    if is_share and not bound.is_percent and max(points) > 1:
        raise InputError(f"{found}, which is no share. Write it like 30% or 0.3.")
    if form == "open" and len(points) == 1 and points[0] % 1:
        raise InputError(f"{found}, which is no count of sites. Give a whole number.")
    return bound


def _check_together(bounds: tuple[Bound, ...]) -> None:
    if not bounds:
        raise InputError("it has no limit. Add at_least, at_most or exactly.")
    if len(bounds) > 1 and bounds[-1].key == "exactly":
        raise InputError(f"it has both exactly and {bounds[0].key}. Keep one of the two.")
    if len(bounds) > 1:
        low, high = (end(one.number.points) / 100**one.is_percent for end, one in zip((min, max), bounds, strict=True))
        if low > high:
            least, most = (f"{one.number}{'%' * one.is_percent}" for one in bounds)
            raise InputError(f"at_least is {least}, which is above at_most, {most}. Are they swapped?")


def _weight(value: Any, read: _Read) -> str | dict[str, FuzzyNumber] | FuzzyNumber:
    if is_by_name(value):
        return {name_of(product): read(f"weight of {excerpt(product)}", own) for product, own in value.items()}
    is_name = isinstance(value, str) and re.match(r"\s*[^\W\d]", value) and figure(value, Decimals()) is None
    return key_of(name_of(value)) if is_name else read("weight", value)


def further_fields(statements: Iterable[Any], declared: Any, fields: Fields) -> dict[str, bool]:
    """Those that routes may have besides their usual ones, and whether each holds numbers.

    The key `fields` lists such names, or maps each to a table like the costs.
    """
    names = fields.names("field", declared).names if declared is not None and declared not in ([], {}) else ()
    found = dict.fromkeys(map(key_of, names), isinstance(declared, Mapping))
    for key in (key for key in found if key in (*selectors.NAMES, *selectors.NUMBERS)):
        raise fields.fault("fields", declared, f"'{key}' is taken. Give it under its own key, or rename it.")
    for key, is_number in (pair for one in statements for pair in one.fields()):
        if key not in (*selectors.NAMES, *selectors.NUMBERS):
            found[key] = found.get(key, False) or is_number
    return found
