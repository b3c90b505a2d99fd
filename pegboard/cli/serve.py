"""`pegboard serve`: run the venue."""

from __future__ import annotations

from pathlib import Path

import click

from marketdata.tape.tick import TapeError, TapeOptions
from pegboard.cli.failure import Failure
from pegboard.cli.serve_display import attend
from pegboard.cli.tape_options import (
    TakesHistories,
    market_flags,
    play_options,
    tape_keys,
    tape_options,
)
from pegboard.config.demo import Data
from pegboard.config.load import ConfigError, config_from, in_lockstep
from pegboard.config.tables import Config
from pegboard.journal.records import FolderError
from pegboard.process import logs, serving

_PATH = click.Path(path_type=Path)


@click.command("serve", cls=TakesHistories)
@market_flags
@click.option("--ready-file", type=_PATH, metavar="FILE", help="Gets the addresses once ready.")
@click.option("--listen", multiple=True, metavar="NAME=HOST:PORT", help="Set one address.")
@click.option("--data-dir", type=_PATH, metavar="DIR", help="Keep the venue's state here.")
@click.option(
    "--log-level",
    type=click.Choice(["debug", "info", "warning", "error"]),
    default="info",
    help="Log less, or more.",
)
@click.option("--wait-for", metavar="COMPID", help="Hold the tape until this session's order.")
@click.option("--lockstep", multiple=True, metavar="COMPID", help="The clock waits for it.")
@click.option("--step-ms", type=int, metavar="N", help="With --lockstep: also step this often.")
@click.option("--paused", is_flag=True, help="Hold the tape until the operator says go.")
@click.option("--exit-at-end", is_flag=True, help="Log clients out and exit when the play ends.")
@play_options
@tape_options
@click.argument("more_files", type=_PATH, nargs=-1, metavar="")
def command(
    config_file: Path | None,
    ready_file: Path | None,
    listen: tuple[str, ...],
    data_dir: Path | None,
    log_level: str,
    tape: tuple[Path, ...],
    history: tuple[Path, ...],
    wait_for: str | None,
    lockstep: tuple[str, ...],
    step_ms: int | None,
    paused: bool,
    exit_at_end: bool,
    tape_fills: str | None,
    rulebook: int | None,
    speed: float | None,
    tape_options: TapeOptions,
    more_files: tuple[Path, ...],
) -> None:
    """Run the venue. With no arguments, the demo: a synthetic market, open at any hour."""
    if step_ms is not None and not lockstep:
        raise Failure("--step-ms needs --lockstep COMPID")
    reading = tape_keys(tape_options, tape, history, more_files)
    playing = _given({"speed": speed, "paused": paused, "wait_for": wait_for})
    playing |= _given({"exit_at_end": exit_at_end})
    flags = {
        "venue": _given({"data_dir": data_dir and data_dir.absolute()}),
        "listen": dict(map(named_address, listen)),
        "rules": _given({"tape_fills": tape_fills, "rulebook": rulebook}),
        "tape": reading | playing,
    }
    try:
        config = config_from(config_file, {name: table for name, table in flags.items() if table})
        _check_flags_apply(config, reading, playing)
        for comp_id in lockstep:
            if config_file and all(each.comp_id != comp_id for each in config.sessions):
                raise Failure(f"--lockstep: {config_file} has no session {comp_id}")
            config = in_lockstep(config, comp_id, _given({"step_ms": step_ms}))
        logs.configure(log_level)
        serving.run(config, ready_file, attend)
    except (ConfigError, FolderError, TapeError) as error:
        raise Failure(str(error)) from None


def _given(values: Data) -> Data:
    return {key: value for key, value in values.items() if value}


def named_address(text: str) -> tuple[str, str]:
    name, equals, address = text.partition("=")
    if not equals:
        raise Failure(f"--listen takes NAME=HOST:PORT, as in fix=127.0.0.1:9878, not {text!r}")
    return name, address


def _check_flags_apply(config: Config, reading: Data, playing: Data) -> None:
    if not config.tape.all_files:
        for key in sorted(reading.keys() - {"end"}) if config.tape.synthetic else reading | playing:
            raise Failure(f"--{key.replace('_', '-')} needs a tape: add --tape FILE")
