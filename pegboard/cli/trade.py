"""`pegboard trade`: run a strategy over FIX and the feed."""

from __future__ import annotations

import asyncio
import ssl

import click

from pegboard.backtesting.loading import Source
from pegboard.backtesting.parameters import make_strategy
from pegboard.cli.failure import Failure
from pegboard.cli.fix_options import client_failure, fix_options
from pegboard.cli.strategy_options import named_values, strategy_argument, told_failures
from pegboard.explain.text import printable
from pegboard_client import ClientError, FixClient
from pegboard_client._strategy.remote import Remote


@click.command("trade")
@strategy_argument
@fix_options("TRADER1")
@click.option("--itch", metavar="HOST:PORT", help="The feed, which `book` needs.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter.")
def command(
    source: Source, to: str, session: str, itch: str | None, settings: tuple[str, ...], venue: str,
    password: str | None, tls: ssl.SSLContext | None,
) -> None:  # fmt: skip
    """Run a strategy against a running venue, until that venue's closing Logout."""
    with told_failures(source), source.imported() as kind:
        strategy = make_strategy(kind, named_values(settings))
        try:
            client = FixClient(to, session, venue=venue, password=password, tls=tls)
            remote = Remote(strategy, client, itch, _warn)
        except (OSError, ValueError) as error:
            raise Failure(str(error)) from None
        try:
            asyncio.run(remote.run())
        except ClientError as error:
            if hasattr(error, "__notes__"):  # the strategy's own, with the venue's time
                raise
            raise client_failure(error, "--to and --itch" if itch else "--to") from None
    held = ", ".join(f"{name} {n:,}" for name, n in sorted(remote.runner.trader.positions.items()))
    click.echo(printable(f"The venue has closed. Positions: {held or 'none'}"))


def _warn(text: str) -> None:
    click.echo(printable(f"Warning: {text}"), err=True)
