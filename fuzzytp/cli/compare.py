"""fuzzytp compare"""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Any

import click

from fuzzytp.cli import BAD_INPUT, DONE, NO, batch, complain, options, own_code
from fuzzytp.cli.output import DOCUMENTS, Output
from fuzzytp.cli.progress import Progress
from fuzzytp.errors import InputError
from fuzzytp.models.compare import comparison
from fuzzytp.models.solve import own_method
from fuzzytp.models.solve.solving import plan_rules_in, prepared
from fuzzytp.problem.public import Problem
from fuzzytp.ranking import Ranking
from fuzzytp.reports.content import json_form, of_comparison
from fuzzytp.transport.textbook import starts

_FOR_THE_BENCHMARK = ("benchmark", "method", "format", "json", "output", "jobs")


def work(given: dict[str, Any], problem: Problem, progress: Progress | None) -> comparison.Comparison:
    if progress:
        progress(f"Comparing on {problem.record.origin or problem.name}")
    return comparison.compare(
        prepared(problem, given["maximize"], plan_rules_in(given)),
        given["rank"],
        given["method"],
        given["rank_amounts"],
        given["round"],
    )


@click.command("compare", cls=options.Command, short_help="Compare rankings and starting methods.")
@click.argument("files", nargs=-1, type=options.FILE, metavar="[FILE]...")
@click.option(
    "--benchmark", is_flag=True, help="In place of files, use 100 seeded problems of five sizes and five kinds."
)
@options.ranking(
    multiple=True, help=f"A ranking to try; the first prices every plan. Default: all of {options.RANKING_NAMES}."
)
@options.named(
    "--method",
    names=starts.METHODS,
    multiple=True,
    help=f"A method to try, or FILE.py:FUNCTION for your own beside them. Default: all of {', '.join(starts.METHODS)}.",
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
      fuzzytp example hexagonal | fuzzytp compare - --rank yager --rank centroid
      fuzzytp compare *.yaml --rank yager --jobs 4 -o methods.tex
      fuzzytp compare --benchmark --method mine.py:zero_suffix -o table.tex
    """
    given["rank"] = () if "all" in given["rank"] else given["rank"]
    for name in filter(None, (*given["rank"], given["rank_amounts"])):
        Ranking.named(name)
    given["method"] = list(map(own_code.method, given["method"]))
    for method in given["method"]:
        own_method.name_of(method)
    if given["benchmark"] == bool(files):
        raise click.UsageError("Give either FILE... or --benchmark.")
    output, reading = Output(given, DOCUMENTS), options.reading_of(given, *files)
    output.spare(given, reading, *files)
    if given["benchmark"]:
        return _benchmark(given, output)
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


def _benchmark(given: dict[str, Any], output: Output) -> int:
    from fuzzytp.models.compare import standard_set

    for key in [key for key, value in given.items() if value and key not in _FOR_THE_BENCHMARK][:1]:
        raise InputError(
            f"--{'numbers' if key == 'kind' else key.replace('_', '-')} does not apply to the benchmark, whose "
            "problems are fixed. Drop it."
        )
    cases = list(standard_set.cases())
    with Progress() as progress:
        found = [work(given, case.problem, progress) for case in cases]
    if output.format == "json":
        for case, result in zip(cases, found, strict=True):
            problem = json_form.of_scenario(case.problem.record, whole=True)
            output.write_json(
                json_form.of_comparison(result) | {"size": case.size, "kind": case.kind, "problem": problem}
            )
        output.write_json({"schema": json_form.SCHEMA, "summary": json_form.plain(comparison.summarise(found))})
    else:
        output.write_document(of_comparison.describe_benchmark(cases, found))
    output.close()
    return DONE
