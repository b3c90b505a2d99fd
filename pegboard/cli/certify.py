"""`pegboard certify`: tell people whether their client is right."""

from __future__ import annotations

import asyncio
import sys
from pathlib import Path

import click

from pegboard.certify.cases.catalogue import CASES, choose
from pegboard.certify.exam import Exam
from pegboard.certify.examiner import Examiner
from pegboard.certify.position import by_command
from pegboard.certify.reports import report_files, tally
from pegboard.certify.setting import config_for
from pegboard.certify.verdicts import Result
from pegboard.certify.wire import Patience
from pegboard.cli.certify_display import Display
from pegboard.cli.failure import Failure
from pegboard.cli.serve import named_address
from pegboard.config.load import ConfigError
from pegboard.journal.records import FolderError
from pegboard.process import logs, serving
from pegboard.results.files import write_files
from pegboard.venue.venue import Venue

_PATH = click.Path(path_type=Path)


def _list_cases(ctx: click.Context, _option: click.Parameter, asked: bool) -> None:
    if asked:
        for case in CASES:
            only = " Only if it is named." if case.slow else ""
            click.echo(f"{case.group:<9}{case.name:<24}{case.expected}{only}")
        ctx.exit()


@click.command("certify")
@click.option("--session", "comp_id", default="", metavar="COMPID", help="Its SenderCompID.")
@click.option("--out", type=_PATH, required=True, metavar="DIR", help="Gets the three reports.")
@click.option(
    "--cases",
    multiple=True,
    default=["session"],
    metavar="GROUP_OR_NAME,...",
    help="Of the groups session (the default), orders and feed.",
)
@click.option("--listen", multiple=True, metavar="NAME=HOST:PORT", help="Set one address.")
@click.option("--ready-file", type=_PATH, metavar="FILE", help="Gets the addresses once ready.")
@click.option("--config", "config_file", type=_PATH, metavar="FILE", help="The venue's settings.")
@click.option(
    "--position-command",
    metavar="COMMAND",
    help="Prints the client's position in $PEGBOARD_SYMBOL.",
)
@click.option(
    "--timeout",
    type=float,
    default=60,
    metavar="SECONDS",
    help="For the client to come, to come back, or to send an order. 60 unless given.",
)
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_cases,
    help="Show the cases.",
)
def command(
    comp_id: str,
    out: Path,
    cases: tuple[str, ...],
    listen: tuple[str, ...],
    ready_file: Path | None,
    config_file: Path | None,
    position_command: str | None,
    timeout: float,
) -> None:
    """Start a venue, put one client through scripted cases, and judge it from the wire."""
    words = ",".join(cases).replace(",", " ").split()
    try:
        chosen = choose(words)
    except ValueError as error:
        raise Failure(f"--cases: {error}") from None
    if not comp_id and any(case.group != "feed" for case in chosen):
        raise Failure("--session must give the client's SenderCompID")
    if not 0.1 <= timeout <= 86_400:
        raise Failure("--timeout must be from 0.1 to 86400 seconds")
    display = Display(timeout)
    typed = display.ask_position if sys.stdin and sys.stdin.isatty() else None
    ask = by_command(position_command, timeout) if position_command else typed
    examiner: Examiner | None = None

    def prepare(venue: Venue) -> None:
        nonlocal examiner
        examiner = Examiner(Exam(venue, comp_id, Patience.of(timeout), ask), chosen, set(words))
        examiner.on_outcome = display.tell

    async def attend(venue: Venue) -> None:
        assert examiner is not None
        ports = ", ".join(f"{name} on {address}" for name, address in venue.addresses.items())
        display.say(f"The venue {venue.config.venue.comp_id} is ready: {ports}.")
        following = asyncio.create_task(display.follow(examiner))
        try:
            await examiner.run()
        except Exception as error:
            venue.stopping.set_exception(error)
        finally:
            following.cancel()
            await asyncio.wait([following])
            venue.stop()

    try:
        config = config_for(config_file, dict(map(named_address, listen)), comp_id, chosen)
        _write(out, {})
        logs.configure("error")
        serving.run(config, ready_file, attend, prepare)
    except (ConfigError, FolderError) as error:
        raise Failure(str(error)) from None
    assert examiner is not None
    was_stopped = examiner.stop()
    outcomes = examiner.outcomes
    _write(out, report_files(outcomes, comp_id or "a subscriber"))
    display.conclude(outcomes)
    counts = ", ".join(f"{count} {words}" for words, count in tally(outcomes).items())
    display.say(f"\n{counts}. See {out / 'report.html'}")
    results = {each.result for each in outcomes}
    if was_stopped or Result.FAILED in results or Result.PASSED not in results:
        sys.exit(1)


def _write(out: Path, files: dict[str, bytes]) -> None:
    try:
        write_files(out, files)
    except OSError as error:
        raise Failure(f"cannot write to {out}: {error.strerror}") from None
