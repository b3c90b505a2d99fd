"""The `pegboard` command. A subcommand's module is imported only when it runs."""

from __future__ import annotations

from difflib import get_close_matches
from importlib import import_module

import click

from pegboard.build import describe

# Listed here so that `--help` imports none of them.
SUBCOMMANDS = {
    "serve": "Run the venue. With no arguments, the demo.",
    "send": "Enter an order over FIX and print its reports.",
    "watch": "Subscribe to the feed and show a live book.",
    "tape": "Play tick files into a running venue.",
    "nbbo": "Print the consolidated quote of tick files as CSV.",
    "certify": "Put a client through scripted cases, and judge it.",
    "scenario": "Run scenario files, with no server.",
    "explain": "Tell one order's story.",
    "backtest": "Run a strategy against a history, a tape or the demo's market.",
    "sweep": "Run a backtest for each day, parameter and seed.",
    "trade": "Run a strategy over FIX, against a running venue.",
    "report": "Write fills, P&L and a page from a data folder.",
    "replay": "Re-run recorded days and show the first difference.",
    "ctl": "Operate a running venue.",
    "dictionary": "Write out the FIX dictionary with the venue's custom tags.",
    "bench": "Measure a venue under load.",
}


class _LateGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in SUBCOMMANDS:
            command: click.Command = import_module(f"pegboard.cli.{cmd_name}").command
            return command
        nearest = get_close_matches(cmd_name, SUBCOMMANDS, n=1)
        if nearest and not ctx.resilient_parsing:
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {nearest[0]!r}?")
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(SUBCOMMANDS.items()))


def _print_version(ctx: click.Context, _option: click.Parameter, asked: bool) -> None:
    if asked:
        click.echo(describe())
        ctx.exit()


@click.group(cls=_LateGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version, and whether this build is compiled.",
)
def main() -> None:
    """A US exchange simulator with pegged orders, FIX and ITCH."""
