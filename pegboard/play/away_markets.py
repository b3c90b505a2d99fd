"""The two away markets that a venue can play for itself: tick files, or the synthetic one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from hashlib import file_digest
from itertools import islice
from pathlib import Path
from typing import Protocol

from exchange.messages.commands import Quote
from exchange.messages.settings import Instrument
from exchange.messages.units import DAY, NEVER
from marketdata.tape.playing.synthetic import synthetic_ticks
from marketdata.tape.tick import TapeOptions, Tick, TickCommand
from pegboard.journal.writer import Journal
from pegboard.play.intake import TickIntake
from pegboard.time.calendar import is_trading_day

_PLACE_NOTE = "synthetic_place"


class Market(Protocol):
    @property
    def closing_time(self) -> int:
        """Where the clock goes after the last tick, if anywhere."""

    @property
    def has_history(self) -> bool: ...

    def holds_after(self, command: TickCommand, played: int) -> bool:
        """Whether the market has opened with this tick, so that a hold comes here."""

    def __iter__(self) -> Iterator[Tick]: ...

    def instruments(self, symbol: str) -> list[Instrument]: ...

    def progress(self) -> float: ...

    def summary(self) -> list[str]: ...


def fingerprint(files: Sequence[Path], options: TapeOptions, histories: int = 0) -> dict[str, str]:
    """Tells a restart whether this is the tape that was playing."""
    usual = vars(TapeOptions())
    given = {name: str(value) for name, value in vars(options).items() if value != usual[name]}
    given["files"] = ", ".join(f"{file.name} ({file.stat().st_size})" for file in files)
    given["contents"] = " ".join(_digest(file) for file in files if file.is_file())
    return given | {"histories": str(histories)} if histories else given


def is_same_tape(mark: dict[str, str], stored: dict[str, str]) -> bool:
    """The first release stored no contents."""
    return {"contents": mark["contents"]} | stored == mark


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


class SyntheticMarket:
    """Quotes whatever is listed, from the venue's present time until `end`.

    With a `journal` it keeps its place there, and a restart goes on with the very same ticks.
    """

    def __init__(self, intake: TickIntake, seed: int, end: int, journal: Journal | None) -> None:
        self.end = end
        self.has_history = False
        self._intake = intake
        self._seed = seed
        self._journal = journal
        self._stale = False

    @property
    def closing_time(self) -> int:
        return self.end if self.end != NEVER else 0

    def holds_after(self, command: TickCommand, played: int) -> bool:
        return isinstance(command, Quote)

    def refresh(self) -> None:
        """Quote everything afresh: the books were emptied, or there is a new one."""
        self._stale = True

    def __iter__(self) -> Iterator[Tick]:
        journal, time = self._journal, 0
        # Where it began, how many instruments it had, and the ticks before the one that is due.
        place = journal.notes.get(_PLACE_NOTE) if journal else None
        while instruments := self._intake.view.instruments():
            self._stale = False
            now = self._intake.now()
            # Within a day its own time goes on, or it would wait out a move of the clock.
            start, count, done = time if time // DAY == now // DAY else now, len(instruments), 0
            if place and place[1] == count:
                start, count, done = place
            place = None
            ticks = synthetic_ticks(instruments, start, self._seed, is_trading_day)
            for number, (time, command) in enumerate(islice(ticks, done, None), done):
                if journal:
                    journal.note(_PLACE_NOTE, (start, count, number))
                if time > self.end:
                    return
                yield time, command
                if self._stale:
                    break
            else:
                return  # the calendar has ended

    def instruments(self, symbol: str) -> list[Instrument]:
        return []

    def progress(self) -> float:
        return 0.0

    def summary(self) -> list[str]:
        return []
