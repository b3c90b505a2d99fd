"""`pegboard backtest`: run a strategy in the venue's process."""

from __future__ import annotations

from pathlib import Path

import click

from pegboard.backtesting.loading import Source
from pegboard.backtesting.market import Market
from pegboard.backtesting.parameters import make_strategy
from pegboard.backtesting.running import run_backtest
from pegboard.cli.report import out_option, write_and_tell
from pegboard.cli.strategy_options import (
    market_options,
    named_values,
    progress_bar,
    strategy_argument,
    told_failures,
)
from pegboard.cli.tape_options import TakesHistories
from pegboard.process import logs


@click.command("backtest", cls=TakesHistories)
@strategy_argument
@out_option
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter.")
@click.option(
    "--seed",
    type=click.IntRange(0),
    metavar="N",
    help="Of the demo's market, the crowd and jitter.",
)
@click.option(
    "--data-dir",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Keep the journal here, for `pegboard explain --data`.",
)
@market_options
def command(
    source: Source, out: Path, settings: tuple[str, ...], seed: int | None, data_dir: Path | None,
    market: Market,
) -> None:  # fmt: skip
    """Run a strategy against a history, a tape, or by default an hour of the demo's market."""
    logs.configure("warning")
    with told_failures(source), source.imported() as kind, progress_bar(kind.__name__) as progress:
        strategy = make_strategy(kind, named_values(settings))
        run = run_backtest(strategy, *market.config(seed, data_dir), progress)
    write_and_tell(run, out, kind.__name__)
