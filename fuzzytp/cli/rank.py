"""fuzzytp rank"""

from __future__ import annotations

import sys
from typing import Any

import click

from fuzzytp.cli import DONE, options, tell
from fuzzytp.cli.output import Output
from fuzzytp.errors import InputError, did_you_mean
from fuzzytp.models.compare import ordering
from fuzzytp.numbers.cells import REQUIRED, Cells
from fuzzytp.numbers.scored import kind_named
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import DEFAULT, RANKINGS, SCORE
from fuzzytp.readers.containers.source import Text
from fuzzytp.reports.content import json_form, of_ordering, pictures


# Unknown options are let through because -3 looks like one.
@click.command(
    "rank", short_help="Rank fuzzy numbers, and put them in order.", context_settings={"ignore_unknown_options": True}
)
@click.argument("numbers", nargs=-1, metavar="[NUMBER]...")
@options.named(
    "--rank",
    "ranks",
    names=[*RANKINGS, "all"],
    multiple=True,
    help=f"{options.RANKING_NAMES}, a formula, or all. Repeat it for several. Default: {DEFAULT}.",
)
@options.numbers()
@click.option("--json", is_flag=True, help="Print JSON.")
@options.plot("the membership functions and their ranks")
def command(numbers: tuple[str, ...], ranks: tuple[str, ...], kind: str | None, **given: Any) -> int:
    """Rank each NUMBER, or each line of standard input, and put them in order.

    One number under one ranking gives just its value when the output is piped.

    \b
    Examples:
      fuzzytp rank "(1,2,9)"
      fuzzytp rank "(1,2,9)" 3..5 -2 --rank centroid
      fuzzytp rank "(2,4,5)(1,4,6)" --rank all
      fuzzytp rank "(1,2,9)" --rank "(a + 4b + c)/6"
    """
    for word in numbers:
        if word.startswith("--"):
            raise click.UsageError(
                f"No such option: {word}.{did_you_mean(word, ('--rank', '--numbers', '--json', '--plot'))}"
            )
    kind = "points" if kind is None else kind_named(kind)
    names = [
        each
        for name in ranks or [DEFAULT if kind in ("points", "lr") else SCORE]
        for each in (RANKINGS if name.lower() == "all" else [name])
    ]
    rankings, output = list(dict.fromkeys(map(Ranking.named, names))), Output(given, ("text", "json"))
    written = (
        _from_standard_input(bool(numbers))
        if numbers in ((), ("-",))
        else {f"argument {k}": word for k, word in enumerate(numbers, 1)}
    )
    cells, places = Cells(numbers=kind), list(written)
    array = cells.values(written.values(), places.__getitem__, REQUIRED)
    cells.faults.raise_any()
    result = ordering.order(array, rankings, places.__getitem__, cells.notes())
    if output.plot and (array.is_scored or array.distributions):
        what = f"{kind} numbers" if array.is_scored else "distributions"
        raise InputError(f"{what} have no membership function to draw. Drop --plot.")
    if output.plot:
        output.draw(pictures.of_ordering(result))
    if output.format == "json":
        output.write_json(json_form.of_ordering(result))
    elif len(array) == len(rankings) == 1 and not sys.stdout.isatty():
        [[rank]] = result.ranks.values()
        assert rank is not None
        for note in result.notes:
            tell(f"Note: {note.message}")
        output.write(of_ordering.value_of(rank, "{:.15g}".format) + "\n")
    else:
        output.write_document(of_ordering.describe(result))
    return DONE


def _from_standard_input(asked: bool) -> dict[str, str]:
    """Each line that holds a number, by its place."""
    lines = Text.of(options.source("-"), None).read().split("\n") if asked or not sys.stdin.isatty() else []
    found = {f"line {k}": line for k, line in enumerate(lines, 1) if line.strip() and not line.lstrip().startswith("#")}
    if not found:
        raise InputError('there is no number to rank. Give one like "(1,2,9)", or pipe in one per line.')
    return found
