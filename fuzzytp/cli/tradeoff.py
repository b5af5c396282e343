"""fuzzytp tradeoff"""

from __future__ import annotations

import time
from typing import Any

import click

from fuzzytp.cli import DONE, NO, options
from fuzzytp.cli.output import DOCUMENTS, Output
from fuzzytp.cli.progress import Progress
from fuzzytp.models.solve.solving import DEFAULT_SECONDS, Options, plan_rules_in, prepared
from fuzzytp.models.tradeoff.tradeoff import tradeoff
from fuzzytp.readers import read_problem
from fuzzytp.reports.content import json_form, of_tradeoff, pictures

FORMATS = (*DOCUMENTS, "csv")


@click.command("tradeoff", cls=options.Command, short_help="Show what safety, or another objective, costs.")
@click.argument("file", type=options.FILE)
@click.option("--levels", metavar="A,B,...", help="Confidences from 0.5 to 1. Default: up to the highest with a plan.")
@options.time_limit(DEFAULT_SECONDS, "the whole command")
@options.rules()
@options.confidence()
@options.ranking()
@options.output(FORMATS)
@options.plot("the trade-off")
@options.reading()
def command(file: str, levels: str | None, time_limit: float, **given: Any) -> int:
    """Show what safety costs: the cheapest plan for FILE at each of several confidences.

    At 0.5 the plan suits the likely supplies and demands, and at 1 the least supplies and the greatest demands.
    A problem with a second objective gets the corners of the trade-off between the two instead.

    \b
    Examples:
      fuzzytp example cement | fuzzytp tradeoff -
      fuzzytp tradeoff rates.csv --levels 0.5,0.8,0.95 --plot safety.png
      fuzzytp tradeoff lanes.xlsx --objective co2
    """
    started = time.monotonic()
    output, reading = Output(given, FORMATS), options.reading_of(given, file)
    output.spare(given, reading, file)
    with Progress(keeps_results=True) as progress:
        progress(f"Reading {file}")
        problem = prepared(read_problem(options.source(file), reading), given["maximize"], plan_rules_in(given))
        settings = Options(
            given["rank"],
            given["rank_amounts"],
            given["round"],
            confidence=given["confidence"],
            time_limit=options.time_left(time_limit, started),
        )
        result = tradeoff(problem, None if levels is None else levels.split(","), settings, progress)
    has_plan = bool(result.corners) or any(point.cost is not None for point in result.points)
    if output.plot and has_plan:
        output.draw(pictures.of_tradeoff(result))
    output.finish_tables(
        result, json_form.of_tradeoff, of_tradeoff.describe, lambda one: {"Trade-off": of_tradeoff.csv_rows(one)}
    )
    return DONE if has_plan else NO
