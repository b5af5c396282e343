"""Gives pieces their roles by following the names back from the demands, and writes that down as a description."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import listing
from fuzzytp.readers.blocks import roles
from fuzzytp.readers.drafts import evidence
from fuzzytp.readers.drafts.islands import Names
from fuzzytp.readers.drafts.pieces import Piece

_MONEY = {word for word in labels.COST if " " not in word} | {"fee", "toll", "duty", "tax", "surcharge"}
#: With one of these, a cost is not for a unit sent.
_NOT_A_PART = {"total", "fixed", "km", "mile", "kg", "trip", "truck", "vehicle", "price", "profit", *labels.POINT_WORDS}
#: Costs that are paid together, unlike those of road and rail.
_PARTS = {"freight", "transport", "transportation", "shipping", "delivery", "handling", "loading", "unloading", "fuel"}
_LEVIES = {"duty", "customs", "tax", "insurance", "surcharge", "fee"}
_PARTS |= _LEVIES | {"toll", "tolls", "packaging", "labour", "labor", "storage", "production", "purchase", "driver"}
#: A column of words under one of these may mean that some rows do not count, or not for everything.
_NARROWING = (
    labels.SWITCH | labels.PRODUCT | {"period", "month", "week", "year", "date", "scenario", "currency", "unit"}
)
_LEFT_OUT = "left out"


def _field_of(line: Piece) -> str | None:
    """By its heading, or else by its titles."""
    words = set(labels.plain(line.heading).split())
    if (found := roles.of_line(line.heading)) not in (None, "total"):
        return found
    if "penalty" in words or (words & _MONEY and words & {"unmet", "shortage"}):
        return "shortage_cost"
    if words & _MONEY:
        is_per_unit = (
            labels.words(line.heading) & {"unit", "ton", "tonne", "pallet", "case", "item"} and not words & _NOT_A_PART
        )
        return "opening_cost" if words & {"fixed", "opening"} else "site_cost" if is_per_unit else None
    if words & {"min", "minimum"}:
        return None
    is_bare = len(line.island.area.rows) == 1 or len(line.island.area.columns) == 1
    titles = line.island.titles if is_bare and words <= labels.AMOUNT | {"value"} else []
    return next(filter(None, map(labels.hint, [line.heading, *titles])), None)


def _are_paid_together(piece: Piece, headings: list[str]) -> bool:
    """Whether they are different parts of a cost, in one unit, and none of them may be a percentage."""
    words = [frozenset(labels.plain(one).split()) for one in headings]
    kinds = {own - {"cost", "costs", "rate", "unit", "per"} for own in words}
    units = {frozenset(labels.words(one) - own) for one, own in zip(headings, words, strict=True)}
    levies = (one for one, own in zip(headings, words, strict=True) if own & _LEVIES)
    is_share = "%" in "".join(headings) or any(
        max(piece.island.grid.column_under(one, piece.area)) < 1 for one in levies
    )
    return (
        len(kinds) == len(headings) > 1 == len(units) and all(own and own <= _PARTS for own in kinds) and not is_share
    )


def reference_to(piece: Piece, key: str = "", names: Names | None = None, is_turned: bool = False) -> dict[str, Any]:
    """By headings if it is a file's only list, so that rows may be added. Otherwise by cells."""
    grid, area = piece.island.grid, piece.area
    found: dict[str, Any] = {"file": grid.home.file} | ({"sheet": grid.home.tab} if grid.home.tab else {})
    rows, across = grid.sheet.rows, piece.island.across
    is_all = across is not None and across.area.rows[0] == rows[0].number
    is_all = is_all and (area.rows[-1] == rows[-1].number or not grid.is_whole)
    if piece.shape == "list":
        return found | ({} if is_all else {"cells": str(area)})
    if piece.shape == "table":
        starts, ends = (str(own.area) for own in piece.names[:: -1 if is_turned else 1])
        prefix = {"prefix": piece.names[1].prefix} if piece.names[1].prefix else {}
        return found | {"cells": str(area), "from": starts, "to": ends} | prefix
    names = names or next(iter(piece.names), None)
    if names and names.heading and piece.heading and is_all and area.rows[0] == rows[1].number:
        return found | {"columns": {"name": names.heading, "capacity" if key == "hubs" else key: piece.heading}}
    return found | {"cells": str(area)} | ({"names": str(names.area)} if names else {})


class Draft(NamedTuple):
    """`fields` are the description. It is to be followed unasked only if there are no `doubts`."""

    pieces: list[Piece]
    fields: dict[str, Any]
    doubts: list[str]


class Drafter:
    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces, self.fields, self.doubts = pieces, dict[str, Any](), list[str]()
        self._starts, self._ends = set[str](), set[str]()
        evidence.set_aside(pieces)
        lines = {piece: _field_of(piece) for piece in self._unused("line")}
        self._add_routes(lines)
        self._add_sites(lines)
        for piece in self._unused("table", "list", "line", "figures"):
            is_measure = piece.shape == "line" and labels.words(piece.heading) & (labels.MEASURE | labels.REMARK)
            if is_measure and not labels.looks_binding(piece.heading):
                piece.role = _LEFT_OUT
            else:
                self.doubts.append(f"{piece} has no role")
        self.doubts += filter(None, (evidence.name_left_out(piece, pieces) for piece in pieces if piece.is_used))
        for kinds in (("the costs", "the routes"), ("the supply", "the demand", "the hubs")):
            self.doubts += filter(
                None, [evidence.clash_of_units([one for one in pieces if one.role.startswith(kinds)])]
            )
        self.doubts += [f"no {key} found" for key in ("routes", *labels.SIDES) if key not in self.fields]
        if any("cells" in reference_to(piece) for piece in pieces if not piece.island.grid.is_whole):
            self.doubts.append("only the first rows of a long sheet were looked at")

    def _unused(self, *shapes: str) -> list[Piece]:
        return [piece for piece in self.pieces if piece.shape in shapes and not piece.role]

    def _add(self, key: str, piece: Piece, role: str, reference: dict[str, Any]) -> None:
        self.fields.setdefault(key, []).append(reference)
        piece.role = role

    def _add_routes(self, lines: dict[Piece, str | None]) -> None:
        sites = {
            key: {name for line, own in lines.items() if own == key for one in line.names for name in one.names}
            for key in labels.SIDES
        }
        pairs = set[tuple[str, str]]()
        for piece in self._unused("list"):
            own = set(zip(piece.names[0].names, piece.names[1].names, strict=True))
            if pairs.isdisjoint(own) and (columns := self._columns(piece)):
                added = f", with {columns['cost'].replace('[', '').replace(']', '')} added up" * (
                    "+" in columns["cost"]
                )
                self._add("routes", piece, f"the routes{added}", reference_to(piece) | {"columns": columns})
                pairs |= own
                self._starts |= set(piece.names[0].names)
                self._ends |= set(piece.names[1].names)
        tables = sorted(self._unused("table"), key=lambda one: evidence.title_role(one) not in ("costs", "profits"))
        limits = [one for one in tables if evidence.title_role(one) in ("capacity", "minimum", "fixed_cost")]
        tables = [one for one in tables if one not in limits]
        for table, is_turned in self._legs(tables, sites):
            self._add("routes", table, "the costs", reference_to(table, is_turned=is_turned))
        for table in (one for one in limits if not one.role):
            down, across = (set(own.names) for own in table.names)
            fits = [down <= self._starts and across <= self._ends, across <= self._starts and down <= self._ends]
            if any(fits) and (key := evidence.title_role(table)):
                self._add(key, table, f"the routes' {key}", reference_to(table, is_turned=not fits[0]))
        if any(piece.role == "the costs" and evidence.title_role(piece) == "profits" for piece in tables):
            self.fields["sense"] = "max"
            self.doubts.append("a table is headed as profits")

    def _legs(self, tables: list[Piece], sites: dict[str, set[str]]) -> Iterator[tuple[Piece, bool]]:
        """Each table that leads to a site with a demand, or to one that goods leave, and whether its rows do so."""
        reached, pairs, is_growing = sites["demand"] | self._starts, list[tuple[set[str], set[str]]](), True
        if not reached and tables:
            down, across = (set(own.names) for own in tables[0].names)
            reached = down if across & sites["supply"] and not down & sites["supply"] else across
        while is_growing:
            is_growing = False
            for table in (one for one in tables if not one.role):
                down, across = (set(own.names) for own in table.names)
                fits = [
                    (len(own & sites["demand"]) / len(own), len(own & reached) / len(own)) for own in (across, down)
                ]
                starts, ends = (across, down) if (is_turned := fits[1] > fits[0]) else (down, across)
                is_new = not any(
                    (starts & one and ends & other) or (starts & other and ends & one and starts != ends)
                    for one, other in pairs
                )
                if max(fits)[1] >= 0.5 and is_new:
                    pairs.append((starts, ends))
                    self._starts, self._ends = self._starts | starts, self._ends | ends
                    reached, is_growing = reached | starts, True
                    self.doubts += [f"goods could go either way in {table}"] * (fits[0] == fits[1] and len(pairs) == 1)
                    yield table, is_turned

    def _columns(self, piece: Piece) -> dict[str, str]:
        """Several costs for a unit add up."""
        words = {heading: set(labels.plain(heading).split()) for heading in piece.figures}
        rest = [
            one for one, own in words.items() if not own & (labels.PLAN | labels.AMOUNT | labels.REMARK) or own & _MONEY
        ]
        limits = {
            key: heading
            for key, known in (("capacity", labels.CAPACITY), ("fixed_cost", labels.FIXED_COST))
            for heading in rest
            if labels.plain(heading).replace("ities", "ity") in known
        }
        rest = [heading for heading in rest if heading not in limits.values()]
        parts = [one for one in rest if words[one] & _MONEY and not words[one] & _NOT_A_PART]
        if is_sum := _are_paid_together(piece, parts):
            column = partial(piece.island.grid.column_under, area=piece.area)
            sums = np.sum(list(map(column, parts)), axis=0)
            rest = [one for one in rest if not ("total" in words[one] and np.allclose(column(one), sums))]
        if not (used := parts if is_sum else parts[:1] or rest[:1]):
            return {}
        unused = [
            one for one in rest if one not in used and (labels.looks_binding(one) or not words[one] & labels.MEASURE)
        ]
        header = piece.island.grid.words_in(piece.area.rows[0], piece.area.columns.start)
        unused += [one for one in header if labels.words(one) & _NARROWING and one not in piece.figures]
        self.doubts += [f"{piece} also has {listing(unused)}"] * bool(unused)
        self.doubts += [f"{used[0]} was taken for the cost, for want of any other"] * (not parts)
        modes = [own.heading for own in piece.names[2:] if labels.words(own.heading) & (labels.MODE | labels.CARRIER)]
        limits |= {"mode": modes[0]} if modes else {}
        cost = " + ".join(f"[{one}]" for one in used) if is_sum else used[0]
        return {"from": piece.names[0].heading, "to": piece.names[1].heading, "cost": cost} | limits

    def _add_sites(self, lines: dict[Piece, str | None]) -> None:
        is_one_table = [piece.shape for piece in self.pieces if piece.is_used] == ["table"]
        hubs, given = set() if is_one_table else self._starts & self._ends, dict[str, set[str]]()
        sides = {
            "supply": self._starts,
            "demand": self._ends,
            "shortage_cost": self._ends,
            "overstock_cost": self._ends,
        }
        for line, key in sorted(lines.items(), key=lambda pair: pair[1] is None):
            names = max(line.names, key=lambda own: len(set(own.names) & (self._starts | self._ends)))
            own, is_guess = set(names.names), key is None
            if (
                key == "supply"
                and own & hubs
                and not own & (self._starts - hubs)
                and "supply" not in line.heading.lower()
            ):
                key = "hubs"
            elif is_guess:
                lacking = (side for side in labels.SIDES if own == sides[side] - hubs and side not in given)
                key = next(lacking, None)
            if key is None or not own & sides.get(key, self._starts) or own & given.get(key, set()):
                continue
            given.setdefault(key, set()).update(own)
            self.doubts += [f"{line} was taken for the {key}, for want of any other"] * is_guess
            if key in labels.SIDES and line.island.grid.home.title in set(labels.SIDES) - {key}:
                self.doubts.append(f"{line} is titled {line.island.grid.home.title}")
            header = line.island.grid.words_in(line.area.rows[0] - 1, names.area.columns.start) if names.heading else []
            narrowing = [one for one in header if labels.plain(one) in _NARROWING and one != line.heading]
            self.doubts += [f"{line} stands beside {one}" for one in narrowing[:1]]
            if sign := evidence.sign_before(line, {"supply": (">=", "≥"), "demand": ("<=", "≤")}.get(key, ())):
                self.doubts.append(f"{line} has {sign} before it")
            own = {name for name, value in zip(names.names, line.values.flat, strict=True) if value}
            if key in labels.SIDES and own & hubs and any(piece.shape == "list" for piece in self.pieces):
                self.doubts.append(f"{listing(sorted(own & hubs), 3)} may both have a {key} and pass goods on")
            role = "the hubs' limits" if key == "hubs" else f"the {key.replace('_', ' ')}"
            self._add(key, line, role, reference_to(line, key, names))
        if hubs - given.get("hubs", hubs):
            self.doubts.append(f"{listing(sorted(hubs - given['hubs']))} may be hubs too")
        elif hubs:
            self.fields.setdefault("hubs", "all")
        if all(piece.island.grid.is_whole for piece in self.pieces):
            for key in labels.SIDES:
                lacking_names = sorted(sides[key] - hubs - given.get(key, sides[key]))
                self.doubts += [f"no {key} was found for {listing(lacking_names, 3)}"] * bool(lacking_names)
