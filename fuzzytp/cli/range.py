"""fuzzytp range"""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import click

from fuzzytp.cli import DONE, NO, options
from fuzzytp.cli.output import DOCUMENTS, Output, json_line, save, spare_inputs
from fuzzytp.cli.progress import Progress
from fuzzytp.errors import InputError, excerpt
from fuzzytp.models.range.cost_range import DEFAULT_SECONDS, CostRange, cost_range
from fuzzytp.models.solve.solving import plan_rules_in, prepared
from fuzzytp.numbers.digits import exact
from fuzzytp.problem.public import Problem
from fuzzytp.readers import read_problem
from fuzzytp.readers.files import AMOUNT_FILES
from fuzzytp.reports.content import json_form, of_range, pictures

FORMATS = (*DOCUMENTS, "csv")


@click.command("range", cls=options.Command, short_help="Find how low and how high the cost can really be.")
@click.argument("file", type=options.FILE)
@click.option(
    "--levels",
    metavar="A,B,...",
    help="Levels from 0 (anything possible) to 1 (only the most likely). Default: 0,0.25,0.5,0.75,1.",
)
@options.time_limit(DEFAULT_SECONDS, "the whole command")
@options.rules()
@click.option(
    "--scenarios",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Save each best and worst case there, as a problem file.",
)
@options.output(FORMATS)
@options.plot("the cost's membership function")
@options.reading()
def command(file: str, levels: str | None, time_limit: float, scenarios: Path | None, **given: Any) -> int:
    """Find the best and the worst optimal cost over every scenario that FILE allows.

    At each level, every cost, supply, demand and capacity may lie anywhere in its cut. The worst case is hard
    to prove. When time runs out, or on Ctrl-C, you get the worst found and a bound.

    \b
    Examples:
      fuzzytp example cement | fuzzytp range -
      fuzzytp range rates.csv --levels 0,0.5,1 --time-limit 60 --plot range.png
    """
    started = time.monotonic()
    output, reading = Output(given, FORMATS), options.reading_of(given, file)
    output.spare(given, reading, file)
    try:
        alphas = None if levels is None else [float(level) for level in levels.split(",")]
    except ValueError:
        raise InputError(f"--levels {excerpt(levels)} is not a list of numbers. Write it like 0,0.5,1.") from None
    with Progress(keeps_results=True) as progress:
        progress(f"Reading {file}")
        problem = prepared(read_problem(options.source(file), reading), given["maximize"], plan_rules_in(given))
        result = cost_range(problem, alphas, options.time_left(time_limit, started), progress)
    if scenarios:
        files = _scenario_files(result, scenarios)
        spare_inputs(files, [file, *map(given.get, AMOUNT_FILES)], reading)
        try:
            scenarios.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{scenarios}: cannot make this folder ({error.strerror}). Choose another.") from None
        for path, scenario in files.items():
            save(path, json_line(json_form.of_scenario(scenario.record, whole=True)).encode())
    if output.plot:
        output.draw(pictures.of_range(result))
    output.finish_tables(result, json_form.of_range, of_range.describe, lambda one: {"Range": of_range.csv_rows(one)})
    return DONE if any(level.best is not None for level in (*result.levels, *result.outer_levels)) else NO


def _scenario_files(result: CostRange, folder: Path) -> dict[Path, Problem]:
    return {
        folder / f"{which}-{prefix}{exact(level.alpha)}.json": scenario
        for prefix, levels in (("", result.levels), ("outer-", result.outer_levels))
        for level in levels
        for which, scenario in (("best", level.best_scenario), ("worst", level.worst_scenario))
        if scenario is not None
    }
