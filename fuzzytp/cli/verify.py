"""fuzzytp verify"""

from __future__ import annotations

from typing import Any

import click

from fuzzytp.cli import DONE, NO, options
from fuzzytp.cli.output import DOCUMENTS, Output
from fuzzytp.cli.progress import Progress
from fuzzytp.models.solve.solving import DEFAULT_SECONDS, Options, plan_rules_in, prepared
from fuzzytp.models.verify.verifying import MODELS, judge
from fuzzytp.problem.public import changed
from fuzzytp.readers import read_problem
from fuzzytp.readers.plans import read_plan
from fuzzytp.reports.content import json_form, of_verdict


@click.command("verify", cls=options.Command, short_help="Check anyone's plan or printed total.")
@click.argument("file", type=options.FILE)
@click.option("--plan", type=options.FILE, help="A table of amounts, a list of shipments, or a result of solve.")
@click.option(
    "--cost",
    metavar="TOTAL",
    multiple=True,
    help="A printed total, crisp or fuzzy, to be judged to its last digit. It needs no plan. Repeat it for each "
    "objective, in order.",
)
@options.criterion(help="To judge a plan by: total, longest or per:NAME. Default: a saved result's, or total.")
@options.named(
    "--model", names=MODELS, help=f"{', '.join(MODELS)}. Default: a saved result's, or what a fuzzy plan fits."
)
@click.option("--budget", metavar="A..B", help="For the satisfaction model, as in solve. Default: a saved result's.")
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    default=0.0,
    metavar="AMOUNT",
    help="How far an amount or a sum may be off, such as 0.01 for rounded figures.",
)
@options.time_limit(DEFAULT_SECONDS, "a search among yes-or-no choices")
@options.rules()
@options.confidence()
@options.ranking()
@options.output(DOCUMENTS)
@options.reading()
def command(file: str, **given: Any) -> int:
    """Check a plan for the problem in FILE: is it feasible, what does it cost, and is it optimal?

    The exit code is 1 unless it is optimal. A JSON result of solve is checked under its own model and ranking,
    unless you name others; for any other plan, pass the options that it was made with. Its amounts may be fuzzy.

    \b
    Examples:
      fuzzytp verify problem.yaml --plan homework.csv
      fuzzytp example hexagonal | fuzzytp verify - --cost 626.9
      fuzzytp verify problem.yaml --plan paper.txt --rank centroid --tolerance 0.01
    """
    output, reading = Output(given, DOCUMENTS), options.reading_of(given, file, given["plan"])
    output.spare(given, reading, file)
    with Progress() as progress:
        progress(f"Reading {file}")
        problem = read_problem(options.source(file), reading)
        proposal, saved = None, dict[str, Any]()
        if given["plan"] is not None:
            proposal, saved = read_plan(options.source(given["plan"]), problem.record, reading._replace(sheet=None))
        if reading.sense is None and saved.get("sense") == "min" and "profit-column" in dict(problem.notes):
            problem = changed(problem, sense="min")
        is_saved_max = reading.sense is None and saved.get("sense") == "max"
        problem = prepared(problem, is_saved_max, plan_rules_in(given) + plan_rules_in(saved))
        progress("Checking")
        claim = (given["cost"], reading.mark) if given["cost"] else None
        model = given["model"] or saved.get("model")
        verdict = judge(problem, proposal, claim, given["tolerance"], model, _settings(given, saved, model), progress)
    output.finish(verdict, json_form.of_verdict, of_verdict.describe)
    return DONE if verdict.optimal else NO


def _settings(given: dict[str, Any], saved: dict[str, Any], model: str | None) -> Options:
    """A saved result brings its own ranking, unless --rank is given."""
    confidence = given["confidence"] or saved.get("confidence")
    budget = given["budget"] or (saved.get("budget") if model == "satisfaction" else None)
    criterion = given["criterion"] or saved.get("criterion_name") or "total"
    saved = {} if given["rank"] else saved
    if confidence or model in ("fully-fuzzy", "satisfaction"):
        saved = saved | {"rank_amounts": None}
    rank, rank_amounts, decimals = (
        saved.get(key) if given[key] is None else given[key] for key in ("rank", "rank_amounts", "round")
    )
    return Options(
        rank,
        rank_amounts,
        decimals,
        budget=budget,
        time_limit=given["time_limit"],
        confidence=confidence,
        criterion=criterion,
    )
