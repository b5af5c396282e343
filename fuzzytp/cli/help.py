"""A command's help: one screen for -h, and everything, in groups, for --help."""

from __future__ import annotations

import inspect

import click

#: What most people need, in the order in which -h lists those that a command has.
_COMMON = {
    "--plan": "A plan of your own: a table of amounts, or a list.",
    "--cost": "A printed total to judge.",
    "--tolerance": "How far a rounded amount may be off.",
    "--levels": "The levels to work out, like 0.5,0.8.",
    "--cases": "How many cases to draw.",
    "--benchmark": "Use 100 seeded problems in place of files.",
    "--draft": "Write a description of the file, for you to edit.",
    "--steps": "Show the working.",
    "--method": "The starting plan: vogel, nwc, least-cost and others.",
    "--rank": "How to rank: yager, centroid and others, or a formula.",
    "--maximize": "The table holds profits.",
    "--confidence": "Plan to be this sure of each amount, like 0.9.",
    "--model": "Another kind of answer, such as hedged.",
    "--sensitivity": "Show shadow prices, and how far each cost can move.",
    "--supply": "For a list of lanes: a name and a supply per row.",
    "--demand": "The same for demands.",
    "--output": "Write to this file, in the format of its extension.",
    "--json": "Print JSON.",
}
_EXAMPLES = 3


def _show_short(context: click.Context, parameter: click.Parameter, is_given: bool) -> None:
    if is_given and not context.resilient_parsing:
        assert isinstance(context.command, Command)
        click.echo(context.command.short_page(context))
        context.exit()


_SHORT = click.Option(
    ["-h"], is_flag=True, is_eager=True, expose_value=False, callback=_show_short, help="Show the usual options alone."
)


class Command(click.Command):
    def get_help_option_names(self, ctx: click.Context) -> list[str]:
        return ["--help"]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), _SHORT]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups.setdefault(getattr(parameter, "title", "Options"), []).append(record)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records, col_max=24)

    def short_page(self, ctx: click.Context) -> str:
        """The help text's first paragraph and first examples, and the common options."""
        formatter, text = ctx.make_formatter(), inspect.cleandoc(self.help or "")
        options = [one for one in self.params if isinstance(one, click.Option)]
        forms = {flag: record[0] for one in options if (record := one.get_help_record(ctx)) for flag in one.opts}
        self.format_usage(ctx, formatter)
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(text.partition("\n\n")[0])
        with formatter.section("Examples"):
            for line in text.partition("Examples:\n")[2].splitlines()[:_EXAMPLES]:
                formatter.write(f"{line}\n")
        with formatter.section("Options"):
            rows = [
                (forms[flag].replace(" --maximise", "").rstrip(","), own)
                for flag, own in _COMMON.items()
                if flag in forms
            ]
            formatter.write_dl([*rows, ("--help", f"Show all {len(options)} options.")])
        return formatter.getvalue().rstrip("\n")
