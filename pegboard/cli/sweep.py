"""`pegboard sweep`: a backtest for each day, parameter and seed."""

from __future__ import annotations

import os
from contextlib import closing
from pathlib import Path
from time import monotonic
from typing import Any

import click

from pegboard.backtesting.jobs import Job, plan
from pegboard.backtesting.loading import Source
from pegboard.backtesting.market import Market
from pegboard.backtesting.sweep_folder import SweepFolder
from pegboard.backtesting.workers import on_dask, on_processes
from pegboard.cli.failure import Failure
from pegboard.cli.report import out_option
from pegboard.cli.strategy_options import (
    market_options,
    named_values,
    strategy_argument,
    told_failures,
)
from pegboard.cli.tape_options import TakesHistories
from pegboard.explain.text import printable
from pegboard.process import logs


@click.command("sweep", cls=TakesHistories)
@strategy_argument
@out_option
@click.option("--set", "settings", multiple=True, metavar="NAME=A,B", help="A parameter's values.")
@click.option("--seed", "seeds", multiple=True, metavar="A,B", help="The seeds to try.")
@click.option(
    "--jobs", "most", type=click.IntRange(1), metavar="N", help="Processes. [default: one a core]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@market_options
def command(
    source: Source, out: Path, settings: tuple[str, ...], seeds: tuple[str, ...], most: int | None,
    scheduler: str | None, market: Market,
) -> None:  # fmt: skip
    """Run one backtest for each day in the files, and each combination of --set and --seed.

    Run it again to go on where it stopped. It exits with 1 if a run failed.
    """
    if most and scheduler:
        raise Failure("--jobs is for local processes, so it does not go with --scheduler")
    logs.configure("warning")
    values = {name: _choices(text) for name, text in named_values(settings).items()}
    with told_failures(source):
        jobs = plan(source, market, values, _seeds(seeds))
        try:
            folder = SweepFolder(out, jobs)
            _sweep(folder, jobs, most or _cores(), scheduler)
        except OSError as error:
            raise Failure(f"cannot go on with {error.filename or out}: {error}") from None
    for name, why in sorted(folder.errors.items()):
        click.echo(printable(f"failed: {name}: {why}"))
    click.echo(f"runs {len(jobs):,}, failed {len(folder.errors):,}")
    click.echo(f"{out / 'runs.csv'}\n{out / 'report.html'}")
    if folder.errors:
        raise click.exceptions.Exit(1)


def _sweep(folder: SweepFolder, jobs: list[Job], most: int, scheduler: str | None) -> None:
    if stale := folder.drop_stale():
        click.echo(
            f"The strategy has changed, so its earlier runs are dropped: {stale:,}", err=True
        )
    left = [job for job in jobs if not folder.has(job)]
    if len(left) < len(jobs):
        click.echo(f"Finished before: {len(jobs) - len(left):,} of {len(jobs):,}", err=True)
    began = monotonic()
    work: Any = on_dask(left, scheduler) if scheduler and left else on_processes(left, most)
    with closing(work):
        for count, (job, outcome) in enumerate(work, 1):
            folder.put(job, outcome)
            to_go = (monotonic() - began) / count * (len(left) - count)
            state = "failed" if outcome.error else "done"
            click.echo(f"[{count}/{len(left)}] {job.name} {state}; {to_go:,.0f} s to go", err=True)
    folder.compare()


def _choices(text: str) -> list[str]:
    return list(dict.fromkeys(part.strip() for part in text.split(",")))


def _seeds(given: tuple[str, ...]) -> list[int | None]:
    try:
        return list(dict.fromkeys(map(int, _choices(",".join(given))))) if given else [None]
    except ValueError:
        raise Failure(f"--seed takes whole numbers, as in 1,2,3, not {','.join(given)!r}") from None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
