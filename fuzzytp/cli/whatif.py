"""fuzzytp whatif"""

from __future__ import annotations

import time
from typing import Any

import click

from fuzzytp.cli import DONE, NO, batch, options
from fuzzytp.cli.output import TABLES, Output
from fuzzytp.cli.progress import Progress
from fuzzytp.errors import InputError
from fuzzytp.models.solve import solving
from fuzzytp.models.whatif.whatif import whatif
from fuzzytp.readers import plans, read_problem
from fuzzytp.reports.content import json_form, of_whatif


@click.command("whatif", cls=options.Command, short_help="Compare scenarios, and today's flows, with the base.")
@click.argument("file", type=options.FILE)
@click.option("--plan", type=options.FILE, help="Today's actual flows: a list of shipments, perhaps with a month each.")
@options.model()
@options.gap()
@options.time_limit(solving.DEFAULT_SECONDS, "the whole command")
@options.rules()
@options.confidence()
@options.ranking()
@options.output(TABLES)
@options.reading()
@options.parallel("scenarios")
def command(file: str, **given: Any) -> int:
    """Solve FILE and each of its scenarios, and set them side by side.

    With --plan, today's flows are priced, and set against the optimum for the same deliveries.

    \b
    Examples:
      fuzzytp whatif problem.yaml
      fuzzytp whatif problem.yaml --plan shipped.csv -o review.xlsx
    """
    started = time.monotonic()
    if given["scenario"] and not given["plan"]:
        raise InputError("whatif solves every scenario. Drop --scenario, or give it to solve or simulate.")
    output, reading = Output(given, TABLES), options.reading_of(given, file, given["plan"])
    output.spare(given, reading, file)
    with Progress(keeps_results=True) as progress:
        progress(f"Reading {file}")
        problem = read_problem(options.source(file), reading)
        problem, flows = solving.with_options(problem, False, solving.plan_rules_in(given)), {}
        if given["plan"] is not None:
            problem = solving.with_all_pairs(problem, "--plan")
            flows = plans.read_flows(options.source(given["plan"]), problem.record, reading._replace(sheet=None))
        result = whatif(problem, flows, options.settings(given, started), batch.spread(given, progress), progress)
    output.finish_tables(result, json_form.of_whatif, of_whatif.describe, of_whatif.sheets)
    return DONE if any(one.cost is not None for one in result.scenarios) or result.today else NO
