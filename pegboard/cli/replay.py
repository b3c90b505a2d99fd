"""`pegboard replay`: re-run a data folder's days, and show the first difference."""

from __future__ import annotations

from pathlib import Path

import click

from exchange.messages.eastern import format_time
from pegboard.cli.failure import Failure
from pegboard.journal.recorded_days import RecordedDay, some_recorded_days
from pegboard.journal.records import FolderError
from pegboard.journal.replay import Difference, replay_day


@click.command("replay")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--date", metavar="YYYY-MM-DD", help="Only this day. By default, every kept day.")
def command(folder: Path, date: str | None) -> None:
    """Re-run the days recorded in the data folder DIR, and compare every event.

    Exits with 1 at the first difference. It changes nothing, and the venue may be running.
    """
    try:
        for day in _chosen_days(folder, date):
            agreed, difference = replay_day(day)
            if difference is not None:
                click.echo(f"{day.path.name}: command {agreed + 1:,} differs")
                click.echo(_describe(difference))
                raise SystemExit(1)
            click.echo(f"{day.path.name}: all {agreed:,} commands give the recorded events")
    except FolderError as error:
        raise Failure(str(error)) from None


def _chosen_days(folder: Path, date: str | None) -> list[RecordedDay]:
    days = some_recorded_days(folder)
    chosen = [day for day in days if date in (None, day.date)]
    if not chosen:
        raise Failure(f"{folder} has no day {date}: it holds {days[0].date} to {days[-1].date}")
    return chosen


def _describe(difference: Difference) -> str:
    lines = [f"  at        {format_time(difference.time)}", f"  command   {difference.command!r}"]
    if difference.refusal:
        lines.append(f"  re-run    refused: {difference.refusal}")
    else:
        lines += [
            f"  event     number {difference.index + 1} of this command",
            f"  recorded  {difference.recorded or 'no such event'}",
            f"  re-run    {difference.rerun or 'no such event'}",
        ]
    return "\n".join(lines)
