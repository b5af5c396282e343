"""A problem from files that nobody described: by their Solver model, their blocks, or a draft without doubts."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzytp.errors import Harmless, InputError, Note, listing
from fuzzytp.numbers.cells import Cells
from fuzzytp.problem.record import Record
from fuzzytp.readers import sheets
from fuzzytp.readers.blocks.selection import Selection
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading

if TYPE_CHECKING:
    from fuzzytp.readers.excel_solver.models import Model

#: Makes a record of fields, given their origin, the reader of their cells, and the notes so far.
Assemble = Callable[[dict[str, Any], str, Cells, list[Note]], Record]


def read(source: Source, reading: Reading, assemble: Assemble) -> Record:
    is_steered = bool(reading.cells or reading.ignore or reading.assignment or reading.rate is not None)
    model = None if is_steered or reading.files or reading.further else _solver_model(source, reading)
    if model and model.fields:
        with contextlib.suppress(InputError):
            modelled = assemble(model.fields, source.name, Cells(), model.notes)
            try:
                modelled = _better(modelled, _by_blocks(source, reading, assemble, []), model.notes)
            except InputError as refusal:
                with contextlib.suppress(InputError):
                    drafted = _by_draft(source, reading, assemble, [], refusal)
                    modelled = modelled if are_alike(drafted, modelled) else _better(modelled, drafted, [])
            is_unused = any(note.code == "solver-model-unused" for note in modelled.notes)
            return modelled if is_unused else replace(modelled, saved_total=model.saved_total)
    notes = [] if model is None else model.notes
    if model and model.fields:
        notes = [Note("solver-model-unused", f"{source.name}: its Solver model cannot be followed.")]
    try:
        return _by_blocks(source, reading, assemble, notes)
    except InputError as refusal:
        if is_steered:
            raise
        return _by_draft(source, reading, assemble, notes, refusal)


def _solver_model(source: Source, reading: Reading) -> Model | None:
    if source.files or source.read(2) != b"PK":
        return None
    from fuzzytp.readers.containers.archive import Archive

    if not (tabs := Archive.tabs_with_name(source, "solver_adj")):
        return None
    from fuzzytp.readers.containers.workbook import Workbook
    from fuzzytp.readers.excel_solver import models

    book = Workbook(source)
    shown = book.visible if reading.sheet is None else [book.named(str(reading.sheet))]
    if sheets.has_own_rules(book.visible) or not (tabs := [tab for tab in shown if tab in tabs]):
        return None
    return models.read(book, source.name, tabs)


def _better(modelled: Record, by_blocks: Record, notes: list[Note]) -> Record:
    """Blocks have the better names. They also show a site that was added after Solver was set up."""
    if are_alike(by_blocks, modelled):
        kept = (note for note in notes if not isinstance(note, Harmless) and note.code != "sheet-chosen")
        return replace(by_blocks, notes=(*by_blocks.notes, *kept))
    own, all_sites = ({*one.senders, *one.receivers} for one in (modelled, by_blocks))
    if not own < all_sites:
        return modelled
    lead = f"{modelled.origin}: the Solver model leaves out {listing(sorted(all_sites - own))}"
    if modelled.numbers().keys() <= by_blocks.numbers().keys() and modelled.sense == by_blocks.sense:
        told = Note("solver-model-unused", f"{lead}, so it was taken to be out of date, and the tables were read.")
        return replace(by_blocks, notes=(told, *by_blocks.notes))
    return replace(modelled, notes=(*modelled.notes, Note("rows-skipped", f"{lead}, and so does this plan.")))


def are_alike(one: Record, other: Record) -> bool:
    """Whether they have the same figures and rules, whatever the names and the order."""

    def essence(problem: Record) -> list[Any]:
        arrays = {
            key: (
                np.sort(own.points[own.present].sum(axis=1)).round(9).tolist(),
                np.sort(own.marks()[own.present]).tolist(),
            )
            for key, own in problem.numbers().items()
        }
        return [arrays, problem.sense, len(problem.hubs), len(problem.constraints), problem.plan_rules]

    return essence(one) == essence(other)


def _by_blocks(source: Source, reading: Reading, assemble: Assemble, notes: list[Note]) -> Record:
    selection = Selection(reading.cells, reading.ignore)
    (fields, origin, cells, _), own = sheets.read(source, reading, selection)
    if reading.ignore:
        selection.check(source.name)
    for note in own if source.files and reading.sheet is None else ():
        if note.code == "sheet-chosen" and not isinstance(note, Harmless):  # a folder's files belong together
            raise InputError(f"{source.name}: some of its files have figures, and no role. {note.message}")
    return assemble(fields, origin, cells, notes + own)


def _by_draft(source: Source, reading: Reading, assemble: Assemble, notes: list[Note], refusal: InputError) -> Record:
    """A fault in one table's cells is told as it is. Where there are several blocks, the message lists them."""
    from fuzzytp.readers.blocks.remarks import Remarks
    from fuzzytp.readers.descriptions import following
    from fuzzytp.readers.drafts import survey

    try:
        grids = list(survey.grids_of(source, reading))
        by_name = {grid.home.title + " " * k: grid.sheet for k, grid in enumerate(grids)}
        remarks = Remarks(source.name, by_name, list(by_name))
        on_words = remarks.on_rules_and_units()
    except InputError:
        raise refusal from None
    draft, faults = survey.draft_of(grids), list[str]()
    if not (
        draft.doubts
        or remarks.say_maximize
        or reading.further
        or reading.hubs
        or reading.modes
        or sheets.has_own_rules(grid.home.tab for grid in grids)
    ):
        try:
            fields, files = dict(draft.fields), survey.files_of(source, reading)
            own = following.follow(fields, source.name, reading, files.__getitem__)
            message = f"{source.name}: by its names and figures, {listing(survey.roles_in(draft), 14)}."
            told = Note("role-assumed", f"{message} convert --draft writes that down, to check or to change.")
            return assemble(fields, source.name, Cells(), [*notes, told, *own, *on_words])
        except InputError as fault:
            is_told = any(line.rpartition(": ")[2] in str(refusal) for line in str(fault).splitlines()[:1])
            faults = [] if is_told else [f"Read that way: {line}" for line in str(fault).splitlines()[:3]]
    more = [note.message for note in notes]
    if survey.would_help(draft, source, reading):
        more += [survey.advice(draft, source, reading), *faults]
    raise InputError("\n".join([str(refusal), *more])) from None
