"""A list's columns, by the headings that a description gives."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from fuzzytp import labels
from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, Note, did_you_mean, excerpt, listing
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Role
from fuzzytp.problem import selectors
from fuzzytp.problem.fields import is_sequence, name_of
from fuzzytp.ranking import Ranking, default_for
from fuzzytp.readers.containers.sheet import column_number
from fuzzytp.readers.descriptions import arithmetic
from fuzzytp.readers.records import Records, points_in


def folded(text: str) -> str:
    return " ".join(text.casefold().split())


class Columns:
    def __init__(self, records: Records, mark: str | None) -> None:
        self.records = records
        self.cells = records.reader(mark, list(filter(records.has_figures, range(len(records.columns)))))

    def find(self, heading: str) -> list[int]:
        headings = self.records.headings
        found = [k for k, own in enumerate(headings) if name_of(own) == heading]
        found = found or [k for k, own in enumerate(headings) if folded(own) == folded(heading)]
        if not found and (letter := re.fullmatch(r"(?i)column ([A-Z]{1,3})", heading)):
            return [k for k in [column_number(letter[1])] if k < len(headings)]
        return found

    def position(self, written: Any) -> int:
        if len(found := self.find(heading := name_of(written))) == 1:
            return found[0]
        name, known = self.records.sheet.name, list(filter(None, self.records.headings))
        if found:
            raise InputError(
                f"{name} has {len(found)} columns headed '{heading}'. Give cells, or a letter, like column C."
            )
        there = f"Its headings are {listing(known, 20)}." if known else "It has none, so give a letter, like column C."
        there += " In a formula, put them in square brackets, like 2*[km]." * bool(re.search(r"[*+/]", heading))
        raise InputError(f"{name} has no column '{excerpt(heading)}'.{did_you_mean(heading, known)} {there}")

    def has_figures(self, value: Any) -> bool:
        return is_sequence(value) or not (found := self.find(name_of(value))) or self.records.has_figures(found[0])

    def keep(self, heading: str, condition: selectors.Condition) -> None:
        records, position = self.records, self.position(heading)
        if condition.tests:
            numbers = records.numbers(self.cells, [position], roles.OPTIONAL)
            self.cells.faults.raise_any()
            ranks = Ranking.named(default_for([numbers])).for_solving(numbers, records.place, None)
            holds = numbers.present & selectors.passing(condition, ranks)
        else:
            distinct, which = np.unique(np.array(records.names(position), object), return_inverse=True)
            holds = selectors.matching(condition.values, distinct.tolist(), f"value of {heading}")
            picked = set(map(labels.plain, distinct[holds].tolist()))
            for value in [own for own in distinct[~holds].tolist() if labels.plain(own) in picked][:1]:
                message = (
                    f"{records.sheet.name}: rows whose {heading} is '{value}' were left out. To pick them, list it too."
                )
                records.notes.append(Note("rows-skipped", message))
            holds = holds[which]
        records.keep(np.flatnonzero(holds).tolist())

    def numbers(self, value: Any, role: Role) -> FuzzyArray:
        records = self.records
        if is_sequence(value):
            texts = [", ".join(map(name_of, value))] * len(records.rows)
            return points_in([self.numbers(one, role) for one in value], self.cells, records.place, texts.__getitem__)
        if self.find(text := name_of(value)) or not arithmetic.is_formula(text):
            return records.numbers(self.cells, [self.position(text)], role)
        tree, headings = arithmetic.parse(text)
        parts = [records.numbers(self.cells, [self.position(one)], role._replace(relations=False)) for one in headings]
        self.cells.faults.raise_any()
        return arithmetic.evaluate(tree, parts, len(records.rows), records.place)

    def degrees(self, heading: str, axis: str) -> Floats:
        from fuzzytp.readers.site_tables import degrees

        return degrees(self.records, self.position(heading), axis == "latitude")
