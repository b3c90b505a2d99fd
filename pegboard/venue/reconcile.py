"""Squares a config with a data folder's stored state: what to change, or why it cannot open."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from exchange.messages.commands import Command, ListInstrument, Register, SetLimits, SwitchQuoter
from exchange.messages.eastern import format_time
from exchange.messages.message import fields_of
from exchange.messages.settings import Instrument, Limits
from exchange.messages.view import MarketView
from exchange.requests.listing import with_daily_settings
from exchange.storage.stored_form import from_row, to_row
from pegboard.config.setup import steps
from pegboard.config.tables import Config

_NOTE = "config"


class Contradiction(Exception):
    pass


def remembered(config: Config) -> tuple[str, dict[str, Any]]:
    """The note by which the next start tells what the config has changed."""
    return _NOTE, {
        "comp_id": config.venue.comp_id,
        "clock": config.clock_mode,
        "setup": {step.subject: to_row(step.command) for step in steps(config)},
    }


def changes(config: Config, notes: dict[str, Any], view: MarketView) -> list[Command]:
    """Only what the file has changed, so that the operator's own changes stand."""
    if _NOTE not in notes:
        return [step.command for step in steps(config)]
    stored = notes[_NOTE]
    _same("venue.comp_id", config.venue.comp_id, stored["comp_id"])
    _same("clock.mode", config.clock_mode, stored["clock"])
    before = {subject: from_row(row) for subject, row in stored["setup"].items()}
    firms = {each.session: each.firm for each in view.participants()}
    commands: list[Command] = []
    for step in steps(config):
        command, old = step.command, before.pop(step.subject, None)
        if command == old:
            continue
        if isinstance(command, Register):
            firm = command.participant.firm
            _same(f"the firm of {step.subject}", firm, firms.get(command.participant.session, firm))
        elif isinstance(command, ListInstrument):
            listed = old.instrument if old else view.instrument(command.instrument.symbol)
            if listed is not None:
                _same_instrument(with_daily_settings(command.instrument, listed), listed)
                if command.instrument == listed:
                    continue
        commands.append(command)
    return [_undoing(subject, old) for subject, old in before.items()] + commands


def check_new_tape(first_time: int, clock: int) -> None:
    if first_time < clock:
        raise Contradiction(
            f"this is not the tape that was playing, and it starts at {format_time(first_time)}, "
            f"behind the stored clock at {format_time(clock)}"
        )


def _same(what: str, given: object, stored: object) -> None:
    if given != stored:
        raise Contradiction(f"{what} is {given!r}, but was {stored!r}")


def _same_instrument(given: Instrument, stored: Instrument) -> None:
    for name in fields_of(Instrument):
        if getattr(given, name) != getattr(stored, name):
            key = {"call": "right", "penny": "ticks"}.get(name, name)
            raise Contradiction(f"instrument {given.symbol} is listed with another {key}")


def _undoing(subject: str, command: Command) -> Command:
    if isinstance(command, SetLimits):
        return SetLimits(Limits(command.limits.firm))
    if isinstance(command, SwitchQuoter):
        return replace(command, on=False)
    raise Contradiction(f"{subject} is stored there, but is no longer in the config")
