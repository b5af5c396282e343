"""What the heading over a column of figures says that they are."""

from __future__ import annotations

import difflib
import re

from fuzzytp import labels
from fuzzytp.readers import units
from fuzzytp.readers.blocks import roles
from fuzzytp.readers.containers.sheet import is_word
from fuzzytp.readers.drafts.pieces import Piece

MONEY = {word for word in labels.COST if " " not in word} | {"fee", "toll", "duty", "tax", "surcharge"}
MONEY |= {"costos", "custos", "costi", "couts", "biaya", "ongkos", "maliyet", "koszt", "成本", "运费"}
MONEY |= {"precio", "preco", "prezzo", "prix", "цена"}
#: Costs that are paid together, unlike those of road and rail.
PARTS = {"freight", "transport", "transportation", "shipping", "delivery", "handling", "loading", "unloading", "fuel"}
LEVIES = {"duty", "customs", "tax", "insurance", "surcharge", "fee"}
PARTS |= LEVIES | {"toll", "tolls", "packaging", "labour", "labor", "storage", "production", "purchase", "driver"}
#: With one of these, a cost is not for a unit sent.
NOT_A_PART = {"total", "fixed", "km", "mile", "kg", "trip", "truck", "vehicle", "price", "profit", *labels.POINT_WORDS}
_UNITS = {"unit", "ton", "tonne", "pallet", "case", "item", "variable", "var", "unitario"}
_THROUGHPUT = {"throughput", "max", "maximum", "limit", "capacity", "daily", "weekly", "monthly", "annual"}
_FIXED = {"fixed", "fix", "opening", "setup", "installation", "build", "fijo", "fixo", "fixe", "fisso"}
#: A column under one of these may mean that some rows do not count, or not for everything.
_NARROWING = labels.SWITCH | labels.PRODUCT_WORDS | labels.UNIT | labels.PERIOD | {"year", "date", "scenario"}


def field_of(line: Piece) -> str | None:
    """By its heading, or else by its titles."""
    words = set(labels.plain(line.heading).split())
    if (found := roles.of_line(line.heading)) not in (None, "total"):
        return found
    if (home := line.island.grid.home).is_variable and line.heading == home.tab:
        return _field_of_variable(home.title)
    if "penalty" in words or words & MONEY:
        return _cost_of_sites(line.heading)
    if words & {"min", "minimum"}:
        return None
    is_a_limit = "throughput" in words and words <= _THROUGHPUT and not units.has_currency(line.heading)
    if is_a_limit or ("cap" in words and len(words) < 3 and not words & labels.POINT_WORDS):
        return "supply"
    if words == {"forecast"}:
        return "demand"
    if words == {"handling"} and units.has_currency(line.heading):
        return "site_cost"
    if not words and line.island.titles[1:] and labels.words(line.island.titles[0]) & MONEY:
        return _cost_of_sites(line.island.titles[0])
    is_bare = len(line.island.area.rows) == 1 or len(line.island.area.columns) == 1
    is_plain = words <= labels.AMOUNT | {"value"} if is_bare else bool(words) and words <= {"qty", "quantity"}
    titles = line.island.titles if is_plain or line.points else []
    return next(filter(None, map(labels.hint, [line.heading, *titles])), None)


def _cost_of_sites(heading: str) -> str | None:
    words = set(labels.plain(heading).split())
    if "penalty" in words or (words & MONEY and words & {"unmet", "shortage"}):
        return "shortage_cost"
    is_other = words & NOT_A_PART or labels.words(heading) & {"km", "mile"}
    is_per_unit = labels.words(heading) & (_UNITS | {"handling"}) and not is_other
    found = "opening_cost" if words & _FIXED else "site_cost" if is_per_unit else None
    return found if words & MONEY else None


def _field_of_variable(name: str) -> str | None:
    """A list of figures may be called after its sites, as suppliers is."""
    if (words := labels.words(name)) & (MONEY | {"penalty", "min", "minimum"}):
        return _cost_of_sites(name)
    is_supply = any(re.fullmatch(r"\w?cap|sup", one) for one in words)
    short = "demand" if "dem" in words or name == "d" else "supply" if is_supply else None
    return labels.hint(name) or short or next((key for key in labels.SIDES if words <= roles.SITES[key]), None)


def is_money(line: Piece) -> bool:
    home = line.island.grid.home
    return bool(labels.words(home.title if line.heading in ("", home.tab) else line.heading) & MONEY)


def is_priced_like(heading: str, cost: str) -> bool:
    """Whether it has a cost's own unit, as handling_egp_per_box has that of cost_egp_per_box."""
    unit = labels.words(cost) - MONEY - PARTS
    return "per" in unit and len(unit) > 2 and unit <= labels.words(heading)


def may_bind(heading: str) -> bool:
    """Whether figures under it could be a cost, a limit or an amount. So could those under a mere symbol."""
    words = labels.words(heading)
    is_known = words & (MONEY | labels.SUPPLY | labels.DEMAND | labels.POINT_WORDS | labels.AMOUNT - {"units"})
    is_known |= words & {"forecast", "hand", "throughput", "allocation", "committed", "reserved", "lease"}
    is_a_part = words & PARTS and not words & (labels.MEASURE | labels.REMARK | {"minutes", "date"})
    is_misspelt = any(
        difflib.get_close_matches(word, labels.COSTS_AND_LIMITS | {"demand", "supply"}, 1, 0.85) for word in words
    )
    is_plain = any(len(word) > 3 and word.isascii() for word in words) or words & (labels.MEASURE | labels.REMARK)
    return bool(labels.looks_binding(heading) or is_known or is_a_part or is_misspelt or not is_plain)


def _are_names(heading: str, cells: list[str]) -> bool:
    return "id" in labels.words(heading) or any(map(is_word, cells))


def narrowing(piece: Piece) -> dict[str, list[str]]:
    """The columns beside it whose cells differ or say closed, and whose heading suggests that this matters."""
    return {
        heading: cells
        for heading, cells in piece.beside.items()
        if heading != piece.heading
        and _NARROWING.intersection(labels.plain(heading).split())
        and (labels.plain(heading) in _NARROWING or (heading not in piece.figures and _are_names(heading, cells)))
        and (units.is_mixed(cells) or len(set(map(bool, cells))) > 1 or labels.plain(cells[0]) in labels.OFF)
    }
