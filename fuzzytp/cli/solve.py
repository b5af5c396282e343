"""fuzzytp solve"""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Any, NamedTuple

import click

from fuzzytp.cli import BAD_INPUT, DONE, INTERRUPTED, NO, batch, complain, options, own_code, tell
from fuzzytp.cli.output import DOCUMENTS, TABLES, Output, json_line
from fuzzytp.cli.progress import Progress
from fuzzytp.errors import InputError
from fuzzytp.models.solve import solving
from fuzzytp.problem.public import Problem
from fuzzytp.transport import table_solver
from fuzzytp.transport.textbook import starts


class Solved(NamedTuple):
    """What a worker sends back: the result in the form that the format needs."""

    content: Any
    obstacle: str | None
    remarks: list[str]
    charts: Any
    interrupted: bool


def work(settings: solving.Options, format: str, plot: bool, problem: Problem, progress: Progress | None) -> Solved:
    solution = solving.solve(problem, settings, progress)
    obstacle = solution.trace.obstacle and f"{problem.record.origin}: no plan exists. {solution.trace.obstacle.message}"
    content: Any = None
    remarks, drawn = [], None
    if progress:
        progress("Writing")
    if format == "json":
        from fuzzytp.reports.content import json_form

        content = json_line(json_form.of_solution(solution) | {"file": problem.record.origin})
    elif format in DOCUMENTS:
        from fuzzytp.reports.content import of_solution, plans

        content = of_solution.describe(solution, plans.MOST_ROWS_TO_BROWSE if format == "html" else plans.MOST_ROWS)
    elif not obstacle:
        from fuzzytp.reports.content import of_solution, sheets
        from fuzzytp.reports.formats import spreadsheets

        content = (
            spreadsheets.to_workbook(sheets.of_solution(solution), 4 if of_solution.is_for_a_student(solution) else 2)
            if format == "xlsx"
            else sheets.shipment_rows(solution)
        )
        remarks = [note.message for note in solution.notes] if format == "csv" else []
    if plot and not obstacle:
        from fuzzytp.reports.content import pictures

        drawn = pictures.of_solution(solution)
    return Solved(content, obstacle, remarks, drawn, any(note.code == "interrupted" for note in solution.notes))


@click.command("solve", cls=options.Command, short_help="Find the cheapest plan, and prove it.")
@click.argument("files", nargs=-1, required=True, type=options.FILE, metavar="FILE...")
@options.named(
    "--method",
    names=starts.METHODS,
    help=f"The starting plan: {', '.join(starts.METHODS)}, or your own, as FILE.py:FUNCTION. "
    f"Default: the file's, or {starts.DEFAULT}.",
)
@options.named(
    "--optimize",
    "--optimise",
    "optimize",
    names=table_solver.OPTIMIZERS,
    default="auto",
    help=f"One of: {', '.join(table_solver.OPTIMIZERS)}. auto takes {table_solver.OPTIMIZERS['auto']}.",
)
@options.model()
@click.option("--budget", metavar="A..B", help="For the satisfaction model: A satisfies fully, and B not at all.")
@options.criterion(
    default="total",
    help="What to minimise: total (the default), longest, the greatest figure among the routes used, or per:NAME, "
    "the cost over that objective's total.",
)
@options.named(
    "--compromise",
    names=solving.COMPROMISES,
    help=f"Between several objectives: {', '.join(solving.COMPROMISES)}. Default: max-min.",
)
@click.option(
    "--weights",
    metavar="NAME=W,...",
    help="With several objectives: minimise this weighted sum, or weigh the terms of goal or nearest.",
)
@click.option(
    "--limit",
    metavar="NAME=V",
    multiple=True,
    help="Keep an objective within V, and optimise the others. Repeat it for several.",
)
@click.option("--steps", is_flag=True, help="Show the working.")
@click.option(
    "--sensitivity", is_flag=True, help="Show shadow prices, how far each cost can move, and what each site is worth."
)
@options.gap()
@options.time_limit(solving.DEFAULT_SECONDS, "a search, as among yes-or-no choices")
@options.rules()
@options.confidence()
@options.ranking()
@options.output(TABLES)
@options.plot("the shipments and the fuzzy cost")
@options.reading()
@options.parallel()
def command(files: tuple[str, ...], **given: Any) -> int:
    """Find the cheapest plan for each FILE, and prove that it is.

    A FILE is YAML, JSON, a text table, a lane list or a workbook; - is standard input. Several files give a
    line of JSON each, unless --format says otherwise.

    \b
    Examples:
      fuzzytp example hexagonal | fuzzytp solve - --steps
      fuzzytp solve rates.csv --rank centroid --method russell
      fuzzytp solve lanes.csv --supply plants.csv --demand shops.csv -o plan.xlsx
      fuzzytp example distribution | fuzzytp solve -
      fuzzytp example cement | fuzzytp solve - --confidence 0.54
      fuzzytp solve times.csv --criterion longest
      fuzzytp solve *.yaml --jobs 4 -o results.jsonl
    """
    given["method"] = own_code.method(given["method"])
    given["plan_rules"] = solving.plan_rules_in(given)
    settings = solving.Options(**{key: given[key] for key in solving.Options._fields if key in given}).checked()
    many = len(files) > 1
    output, reading = Output(given, TABLES, "json" if many else "text"), options.reading_of(given, *files)
    _check(settings, output, many)
    output.spare(given, reading, *files)
    code, gathered = DONE, list[Any]()
    with Progress() as progress:
        task = partial(work, settings, output.format, output.plot is not None)
        with contextlib.closing(batch.run(task, files, reading, given, progress)) as results:
            for name, result in zip(files, results, strict=True):
                with progress.paused():
                    code = max(code, _deliver(result, name if many else None, output, gathered))
                if many and isinstance(result, Solved) and result.interrupted:  # Ctrl-C is meant for the rest too
                    code = INTERRUPTED
                    break
    if output.format == "csv" and gathered:
        from fuzzytp.reports.content import sheets
        from fuzzytp.reports.formats import spreadsheets

        output.write(spreadsheets.to_csv(sheets.combined(gathered) if many else gathered))
    elif gathered:
        output.write_document(gathered)
    output.close()
    return code


def _check(settings: solving.Options, output: Output, many: bool) -> None:
    if many and (output.plot or output.format == "xlsx"):
        raise InputError("a plot or a workbook holds one problem. Give one file, or use --format csv or --json.")
    if settings.steps and output.format in ("csv", "xlsx"):
        raise InputError(f"--format {output.format} has no place for --steps. Use text, json, markdown, latex or html.")
    if settings.sensitivity and output.format == "csv":
        raise InputError("--format csv has no place for --sensitivity. Use xlsx, json or a report.")


def _deliver(result: Solved | batch.Failure, name: str | None, output: Output, gathered: list[Any]) -> int:
    """Write a result now, or gather it if the format is one whole. `name` is given when there are several."""
    if isinstance(result, batch.Failure):
        complain(result.message)
        return BAD_INPUT
    for remark in result.remarks:
        tell(f"Note: {remark}" if name is None else f"Note: {name}: {remark}")
    if result.obstacle and (output.path or result.content is None):
        tell(result.obstacle)
        if name is None or result.content is None:  # an earlier result in that file stays whole
            return NO
    if result.charts:
        output.draw(result.charts)
    if output.format in ("json", "xlsx"):
        output.write(result.content)
    elif output.format == "csv" and name is not None:
        gathered.append((name, result.content))
    else:
        gathered += result.content
    return NO if result.obstacle else DONE
