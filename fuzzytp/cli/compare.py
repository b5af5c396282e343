"""fuzzytp compare"""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Any

import click

from fuzzytp.cli import BAD_INPUT, DONE, NO, batch, complain, options
from fuzzytp.cli.output import DOCUMENTS, Output
from fuzzytp.cli.progress import Progress
from fuzzytp.models import comparison
from fuzzytp.models.solving import oriented, switched_on
from fuzzytp.problem.public import Problem
from fuzzytp.ranking import Ranking
from fuzzytp.reports.content import json_form, of_comparison
from fuzzytp.transport import table_solver
from fuzzytp.transport.textbook import starts


def work(given: dict[str, Any], problem: Problem, progress: table_solver.Progress | None) -> comparison.Comparison:
    if progress:
        progress(f"Comparing on {problem.record.origin}")
    return comparison.compare(
        oriented(problem, given["maximize"], switched_on(given)),
        given["rank"],
        given["method"],
        given["rank_amounts"],
        given["round"],
    )


@click.command("compare", cls=options.Command, short_help="Compare rankings and starting methods.")
@click.argument("files", nargs=-1, required=True, type=options.FILE, metavar="FILE...")
@options.ranking(
    multiple=True, help=f"A ranking to try; the first prices every plan. Default: all of {options.RANKING_NAMES}."
)
@options.named(
    "--method",
    names=starts.METHODS,
    multiple=True,
    help=f"A method to try. Default: all of {', '.join(starts.METHODS)}.",
)
@options.rules()
@options.output(DOCUMENTS)
@options.reading()
@options.parallel()
def command(files: tuple[str, ...], **given: Any) -> int:
    """Try every starting method under every ranking on each FILE.

    One file gives the starting costs, gaps and pivots, and says whether the rankings agree on the plan. Several
    give a summary of each method.

    \b
    Examples:
      fuzzytp example hexagonal | fuzzytp compare - --rank yager --rank hexagonal-area
      fuzzytp compare *.yaml --rank yager --jobs 4 -o methods.tex
    """
    given["rank"] = () if "all" in given["rank"] else given["rank"]
    for name in filter(None, (*given["rank"], given["rank_amounts"])):
        Ranking.named(name)
    for name in given["method"]:
        starts.named(name)
    output, reading = Output(given, DOCUMENTS), options.reading_of(given, *files)
    output.spare(given, reading, *files)
    code, found = DONE, []
    with (
        Progress() as progress,
        contextlib.closing(batch.run(partial(work, given), files, reading, given, progress)) as results,
    ):
        for name, result in zip(files, results, strict=True):
            with progress.paused():
                if isinstance(result, batch.Failure):
                    complain(result.message)
                    code = BAD_INPUT
                    continue
                found.append(result)
                code = max(code, DONE if result.rankings else NO)
                if output.format == "json":
                    output.write_json(json_form.of_comparison(result) | {"file": name})
    summaries = comparison.summarise(found)
    if found and output.format != "json":
        output.write_document(
            of_comparison.describe_many(found, summaries) if len(files) > 1 else of_comparison.describe(found[0])
        )
    elif found and len(files) > 1:
        output.write_json({"schema": json_form.SCHEMA, "summary": json_form.plain(summaries)})
    output.close()
    return code
