"""Options that several commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from fuzzytp.errors import InputError
from fuzzytp.ranking.registry import DEFAULT, RANKINGS
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(allow_dash=True, readable=False)
STDIN = "standard input"
RANKING_NAMES = ", ".join(
    name + (f"[:{known.parameter.default:g}]" if known.parameter else "") for name, known in RANKINGS.items()
)


def named(*flags: str, names: Iterable[str], **settings: Any) -> Decorator:
    """An option that the shell completes from `names`. The library checks it, and suggests the nearest."""

    def complete(context: click.Context, parameter: click.Parameter, start: str) -> list[str]:
        return [name for name in names if name.startswith(start)]

    return click.option(*flags, metavar="NAME", shell_complete=complete, **settings)


def _together(*decorators: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def ranking(**settings: Any) -> Decorator:
    settings.setdefault("help", f"How to rank: {RANKING_NAMES}. Default: the file's, or {DEFAULT}.")
    return _together(
        named("--rank", names=RANKINGS, **settings),
        named("--rank-amounts", names=RANKINGS, help="Another ranking for supplies, demands and capacities."),
        click.option(
            "--round", type=click.IntRange(0, 15), metavar="N", help="Round ranks to N decimals, as papers do."
        ),
    )


def maximize() -> Decorator:
    return click.option("--maximize", "--maximise", "maximize", is_flag=True, help="The table holds profits.")


def reading() -> Decorator:
    return _together(
        click.option("--supply", type=FILE, help="A lane list's supplies: a name and an amount per row."),
        click.option("--demand", type=FILE, help="A lane list's demands."),
        click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or number."),
        named("--decimal", names=("point", "comma"), help="The decimal mark, point or comma, where 1,234 is in doubt."),
        click.option("--encoding", metavar="NAME", help="The code page of a file that is not Unicode, such as cp1251."),
    )


def output(formats: Sequence[str]) -> Decorator:
    return _together(
        named("--format", names=formats, help=f"One of: {', '.join(formats)}. Default: by the extension of -o."),
        click.option("--json", is_flag=True, help="Short for --format json."),
        click.option("-o", "--output", type=FILE, help="Write to this file."),
    )


def plot(what: str) -> Decorator:
    return click.option("--plot", type=FILE, help=f"Draw {what} in a .png, .svg or .pdf file.")


def parallel() -> Decorator:
    return _together(
        click.option("-j", "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Work on N files at a time."),
        click.option("--scheduler", metavar="ADDRESS", help="Send the files to this Dask cluster."),
    )


def check_one_stdin(*names: str | None) -> None:
    if names.count("-") > 1:
        raise InputError("standard input (-) can be read only once. Give the other input as a file.")


def source(name: str) -> Source:
    """Standard input and pipes can be read only once, so the command keeps what each name gave, or its fault."""
    kept: dict[str, Source | InputError] = click.get_current_context().meta.setdefault(__name__, {})
    if name not in kept:
        try:
            kept[name] = Source.of(sys.stdin.buffer, STDIN) if name == "-" else Source.at(Path(name))
        except InputError as fault:
            kept[name] = fault
    if isinstance(found := kept[name], InputError):
        raise found
    return found


def reading_of(given: dict[str, Any], *files: str) -> Reading:
    check_one_stdin(*files, given["supply"], given["demand"])
    amounts = (None if given[key] is None else source(given[key]) for key in ("supply", "demand"))
    found = Reading(given["sheet"], given["encoding"], given["decimal"], *amounts)
    return found._replace(decimal=found.mark)
