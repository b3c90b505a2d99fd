"""A run, from a data folder."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from exchange.messages.commands import Register
from pegboard.journal.recorded_days import RecordedDay, some_recorded_days
from pegboard.journal.records import FolderError
from pegboard.journal.replay import load_exchange
from pegboard.results.run import HEEDED, Run, Wanted


def read_run(folder: Path, wanted: Wanted) -> tuple[Run, list[str]]:
    """Every kept day, and the names of the trading sessions. Raises FolderError."""
    days = some_recorded_days(folder)
    for day, following in pairwise(days):
        if following.number != day.number + 1:
            raise FolderError(f"{folder} lacks the journal that follows {day.path.name}")
    run, sessions = _begin_run(days, wanted)
    for day in days:
        for time, command, events in day.entries(mentioning=[Register.__name__, *HEEDED]):
            if isinstance(command, Register):
                sessions.add(command.participant.session)
            run.take(time, command, events)
    return run, sorted(sessions)


def _begin_run(days: Sequence[RecordedDay], wanted: Wanted) -> tuple[Run, set[str]]:
    """As it stood before the first of the days, with the sessions that there were then."""
    run = Run(wanted)
    market = load_exchange(days[0].opening(), days[0].path).market
    run.rules = market.rules
    if days[0].number > 1:
        run.notes.append(
            f"The folder no longer holds the days before {days[0].date}. "
            "Positions are counted from zero there."
        )
    return run, set(market.accounts)
