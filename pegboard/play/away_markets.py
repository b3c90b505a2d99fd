"""The two away markets that a venue can play for itself: tick files, or the synthetic one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from hashlib import file_digest
from pathlib import Path
from typing import Protocol

from exchange.messages.settings import Instrument
from exchange.messages.units import DAY
from marketdata.tape.playing.synthetic import synthetic_ticks
from marketdata.tape.tick import TapeOptions, Tick
from pegboard.play.intake import TickIntake
from pegboard.time.calendar import is_trading_day


class Market(Protocol):
    @property
    def closing_time(self) -> int:
        """Where the clock goes after the last tick, if anywhere."""

    def __iter__(self) -> Iterator[Tick]: ...

    def instruments(self, symbol: str) -> list[Instrument]: ...

    def progress(self) -> float: ...

    def summary(self) -> list[str]: ...


def fingerprint(files: Sequence[Path], options: TapeOptions) -> dict[str, str]:
    """Tells a restart whether this is the tape that was playing."""
    usual = vars(TapeOptions())
    given = {name: str(value) for name, value in vars(options).items() if value != usual[name]}
    given["files"] = ", ".join(f"{file.name} ({file.stat().st_size})" for file in files)
    given["contents"] = " ".join(_digest(file) for file in files if file.is_file())
    return given


def is_same_tape(mark: dict[str, str], stored: dict[str, str]) -> bool:
    """The first release stored no contents."""
    return {"contents": mark["contents"]} | stored == mark


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


class SyntheticMarket:
    """Quotes whatever is listed, from the venue's present time, without end."""

    def __init__(self, intake: TickIntake, seed: int) -> None:
        self.closing_time = 0
        self._intake = intake
        self._seed = seed
        self._stale = False

    def refresh(self) -> None:
        """Quote everything afresh: the books were emptied, or there is a new one."""
        self._stale = True

    def __iter__(self) -> Iterator[Tick]:
        time = 0
        while instruments := self._intake.view.instruments():
            self._stale = False
            now = self._intake.now()
            # Within a day its own time goes on, or it would wait out a move of the clock.
            start = time if time // DAY == now // DAY else now
            for time, command in synthetic_ticks(instruments, start, self._seed, is_trading_day):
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
