"""Options that several commands share."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fuzzytp.cli.help import Command as Command
from fuzzytp.errors import InputError
from fuzzytp.ranking.registry import DEFAULT, RANKINGS
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import AMOUNT_FILES, Reading

if TYPE_CHECKING:
    from fuzzytp.models.solve.solving import Options

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(allow_dash=True, readable=False)
STDIN = "standard input"
#: Of the time limit, this is kept for starting up and for writing the report.
_OVERHEAD_SECONDS = 0.4
RANKING_NAMES = ", ".join(
    name + (f"[:{known.parameter.default:g}]" if known.parameter else "") for name, known in RANKINGS.items()
)


def named(*flags: str, names: Iterable[str], **settings: Any) -> Decorator:
    """An option that the shell completes from `names`. The library checks it, and suggests the nearest."""

    def complete(context: click.Context, parameter: click.Parameter, start: str) -> list[str]:
        return [name for name in names if name.startswith(start)]

    return click.option(*flags, metavar="NAME", shell_complete=complete, **settings)


def _group(title: str, *decorators: Decorator) -> Decorator:
    """Options that a `Command`'s help lists under this title."""

    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        for parameter in command.__click_params__[-len(decorators) :]:
            parameter.title = title
        return command

    return apply


def ranking(**settings: Any) -> Decorator:
    settings.setdefault(
        "help", f"How to rank: {RANKING_NAMES}, or a formula such as (a+4b+c)/6. Default: the file's, or {DEFAULT}."
    )
    return _group(
        "Ranking",
        named("--rank", names=RANKINGS, **settings),
        named("--rank-amounts", names=RANKINGS, help="Another ranking for supplies, demands and capacities."),
        click.option(
            "--round", type=click.IntRange(0, 15), metavar="N", help="Round ranks to N decimals, as papers do."
        ),
    )


def rules() -> Decorator:
    return _group(
        "The problem",
        click.option("--maximize", "--maximise", "maximize", is_flag=True, help="The table holds profits."),
        click.option("--minimize", "--minimise", "minimize", is_flag=True, help="It holds costs, whatever it says."),
        click.option("--assignment", is_flag=True, help="It has no amounts: each is 1."),
        click.option("--rate", metavar="R", help="For sites with coordinates: the cost of a unit per kilometre."),
        click.option("--whole-units", is_flag=True, help="Ship whole amounts."),
        click.option("--single-source", is_flag=True, help="Each destination receives from one site."),
        click.option("--optional-demand", is_flag=True, help="Serve demand only where that pays."),
        click.option(
            "--objective",
            metavar="NAME",
            multiple=True,
            help="A column, field or table to minimise beside the cost. NAME:max maximises it, and NAME=c-a is the "
            "cost under that formula. Repeat it for several. They replace the file's, and cost leaves none.",
        ),
        click.option("--scenario", metavar="NAME", help="Apply this one of the file's scenarios."),
        click.option("--supply-at-most", is_flag=True, help="Supplies are ceilings, and demands must be met."),
    )


def confidence() -> Decorator:
    return _group(
        "The problem",
        click.option("--confidence", metavar="B", help="Keep each fuzzy amount with this credibility, from 0.5 to 1."),
    )


def time_limit(default: float, what: str) -> Decorator:
    return click.option(
        "--time-limit",
        type=click.FloatRange(0),
        default=default,
        metavar="S",
        help=f"Seconds for {what}. Default: {default:g}.",
    )


def time_left(limit: float, started: float) -> float:
    """For the work itself, of a limit on the whole command."""
    return max(limit - min(_OVERHEAD_SECONDS, limit / 4) - (time.monotonic() - started), 0) if limit >= 0 else limit


def numbers() -> Decorator:
    kinds = ("points", "lr", "pythagorean", "fermatean", "neutrosophic", "interval-valued", "rough", "figures")
    return named("--numbers", "kind", names=kinds, help=f"How cells are meant: {', '.join(kinds)}. Default: points.")


def reading() -> Decorator:
    return _group(
        "Reading",
        click.option("--supply", type=FILE, help="A lane list's supplies: a name and an amount per row."),
        click.option("--demand", type=FILE, help="A lane list's demands."),
        click.option(
            "--hubs",
            type=FILE,
            help="Its hubs: a name per row, perhaps with a capacity and costs. Or all, to let every site forward.",
        ),
        click.option("--modes", type=FILE, help="Its modes: a name and a total per row."),
        click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or number."),
        click.option("--cells", metavar="B3:F9", help="Read these cells alone."),
        click.option(
            "--ignore",
            metavar="NAME",
            multiple=True,
            help="Leave out this column, row, block, sheet or range. Repeat it for several.",
        ),
        numbers(),
        click.option("--strict", is_flag=True, help="Refuse a file if anything in it has to be assumed or left out."),
        named("--decimal", names=("point", "comma"), help="The decimal mark, point or comma, where 1,234 is in doubt."),
        click.option("--encoding", metavar="NAME", help="The code page of a file that is not Unicode, such as cp1251."),
    )


def output(formats: Sequence[str]) -> Decorator:
    return _group(
        "Output",
        named("--format", names=formats, help=f"One of: {', '.join(formats)}. Default: by the extension of -o."),
        click.option("--json", is_flag=True, help="Short for --format json."),
        click.option("-o", "--output", type=FILE, help="Write to this file."),
    )


def plot(what: str) -> Decorator:
    return _group("Output", click.option("--plot", type=FILE, help=f"Draw {what} in a .png, .svg or .pdf file."))


def parallel(pieces: str = "files") -> Decorator:
    return _group(
        f"Many {pieces}",
        click.option(
            "-j", "--jobs", type=click.IntRange(1), default=1, metavar="N", help=f"Work on N {pieces} at a time."
        ),
        click.option("--scheduler", metavar="ADDRESS", help=f"Send the {pieces} to this Dask cluster."),
    )


def model() -> Decorator:
    from fuzzytp.models.solve.solving import MODELS

    return named("--model", names=MODELS, default="ranked", help=f"One of: {', '.join(MODELS)}. Default: ranked.")


def criterion(**settings: Any) -> Decorator:
    return named("--criterion", names=("total", "longest", "per:"), **settings)


def gap() -> Decorator:
    return click.option(
        "--gap", metavar="G", help="Stop a search once no plan can be better by this share, such as 1%."
    )


def settings(given: dict[str, Any], started: float) -> Options:
    """For a command whose time limit is on the whole of it."""
    from fuzzytp.models.solve.solving import Options

    own = {key: given[key] for key in ("rank", "rank_amounts", "round", "model", "confidence", "gap")}
    return Options(**own, time_limit=time_left(given["time_limit"], started))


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
        except OSError as error:
            kept[name] = InputError(f"{STDIN}: cannot read ({error.strerror}). Pipe a problem in, or name a file.")
    if isinstance(found := kept[name], InputError):
        raise found
    return found


def objectives_named(given: dict[str, Any]) -> tuple[str, ...]:
    """All that the options name, so that a file need not declare them."""
    pairs = [part for text in (given.get("weights") or "", *given.get("limit", ())) for part in text.split(",")]
    names = (part.partition("=")[0].rstrip("<>") for part in pairs if "=" in part)
    return (*given["objective"], *names, *filter(None, [(given.get("criterion") or "").partition(":")[2].strip()]))


def reading_of(given: dict[str, Any], *files: str) -> Reading:
    check_one_stdin(*files, *map(given.get, AMOUNT_FILES))
    if given["maximize"] and given["minimize"]:
        raise InputError("--maximize and --minimize disagree. Keep one.")
    choices = {key: given[key] for key in ("sheet", "encoding", "decimal", "cells", "ignore", "strict", "assignment")}
    choices |= {
        key: source(given[key])
        for key in AMOUNT_FILES
        if given[key] is not None and (key, given[key]) != ("hubs", "all")
    }
    choices |= {
        "numbers": given["kind"],
        "rate": given["rate"],
        "scenario": given["scenario"],
        "all_hubs": given["hubs"] == "all",
        "objectives": objectives_named(given),
        "replaces_objectives": bool(given["objective"]),
    }
    found = Reading(sense="max" if given["maximize"] else "min" if given["minimize"] else None, **choices)
    return found._replace(decimal=found.mark)
