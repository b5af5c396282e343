"""fuzzytp simulate"""

from __future__ import annotations

import time
from typing import Any

import click

from fuzzytp.cli import DONE, NO, batch, complain, options
from fuzzytp.cli.output import TABLES, Output
from fuzzytp.cli.progress import Progress
from fuzzytp.errors import InfeasibleError
from fuzzytp.models.cases.cases import DEFAULT_CASES, DEFAULT_CORRELATION, Draws
from fuzzytp.models.cases.simulation import simulate
from fuzzytp.models.solve import solving
from fuzzytp.readers import plans, read_problem
from fuzzytp.reports.content import json_form, of_simulation


@click.command("simulate", cls=options.Command, short_help="See how a plan fares over the history, or over draws.")
@click.argument("file", type=options.FILE)
@click.option("--plan", type=options.FILE, help="A list of shipments, or a result of solve. Default: the optimal plan.")
@click.option("--cases", type=int, metavar="N", help=f"Draw N cases. Default: the history's, or {DEFAULT_CASES}.")
@click.option("--seed", type=int, metavar="S", help="Another seed gives other draws. Default: 0.")
@click.option(
    "--correlation",
    metavar="R",
    help=f"How far drawn figures of one sort move together, from 0 to 1. Default: {DEFAULT_CORRELATION}.",
)
@options.model()
@options.gap()
@options.time_limit(solving.DEFAULT_SECONDS, "the whole command")
@options.rules()
@options.confidence()
@options.ranking()
@options.output(TABLES)
@options.plot("the spread of the cost")
@options.reading()
@options.parallel("runs of cases")
def command(file: str, **given: Any) -> int:
    """Replay a plan for FILE over its history, or over cases drawn from its fuzzy numbers.

    Each case is played twice: with the shipments as planned, and replanned from the same sites.

    \b
    Examples:
      fuzzytp example cement | fuzzytp simulate -
      fuzzytp simulate problem.yaml --model two-stage
      fuzzytp simulate problem.yaml --plan plan.json --cases 5000 --plot spread.png
    """
    started, draws = time.monotonic(), Draws.of(given["cases"], given["seed"], given["correlation"])
    output, reading = Output(given, TABLES), options.reading_of(given, file, given["plan"])
    output.spare(given, reading, file)
    with Progress(keeps_results=True) as progress:
        progress(f"Reading {file}")
        problem = solving.with_all_pairs(read_problem(options.source(file), reading), "simulate")
        plan, own = given["plan"], reading._replace(sheet=None)
        proposal, saved = plans.read_plan(options.source(plan), problem.record, own) if plan else (None, {})
        is_saved_max = reading.sense is None and saved.get("sense") == "max"
        problem = solving.with_options(
            problem, is_saved_max, solving.plan_rules_in(given) + solving.plan_rules_in(saved)
        )
        settings, spread = options.settings(given, started), batch.spread(given, progress)
        try:
            result = simulate(problem, proposal, saved.get("opened") or (), settings, draws, spread, progress)
        except InfeasibleError as error:
            with progress.paused():
                complain(str(error))
            return NO
    if output.plot:
        output.draw(of_simulation.charts(result))
    output.finish_tables(result, json_form.of_simulation, of_simulation.describe, of_simulation.sheets)
    return DONE
