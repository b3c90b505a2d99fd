"""`from pegboard import backtest`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from decimal import Decimal
from html import escape
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from pegboard.backtesting.loading import read_source
from pegboard.backtesting.market import Market
from pegboard.backtesting.parameters import make_strategy
from pegboard.backtesting.running import run_backtest
from pegboard.results.files import result_files, write_files
from pegboard.results.fills import fill_record
from pegboard.results.page.report import report_page
from pegboard.results.run import Run
from pegboard.results.summary import headline, summarize
from pegboard_client import Strategy

File = str | PathLike[str]

_READING = ("date", "symbol", "timezone", "sizes", "symbols", "start", "end", "expire_quotes")


class Result:
    """A backtest's outcome. In a notebook it shows its page."""

    def __init__(self, run: Run, title: str) -> None:
        self.summary: dict[str, Any] = summarize(run)
        self._run = run
        self._title = title

    @property
    def pnl(self) -> Decimal:
        return Decimal(self.summary["pnl"])

    @property
    def fills(self) -> list[dict[str, Any]]:
        """The rows of `fills.csv`, with whole numbers and decimals as such."""
        return [fill_record(fill) for fill in self._run.fills.values()]

    def write(self, out: File) -> None:
        """The three files of a report."""
        write_files(Path(out), result_files(self._run, self._title, self.summary))

    def __repr__(self) -> str:
        return f"<{self._title}: {headline(self.summary)}>"

    def _repr_html_(self) -> str:
        page = escape(report_page(self._run, self.summary, self._title).decode())
        style = "width: 100%; height: 900px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def backtest(
    strategy: type[Strategy] | Strategy | File, *, history: File | Iterable[File] = (),
    tape: File | Iterable[File] = (), config: File | None = None, out: File | None = None,
    set: Mapping[str, object] | None = None, latency_us: int | None = None,
    seed: int | None = None, tape_fills: str | None = None, session: str | None = None,
    data_dir: File | None = None, rulebook: int | None = None, **reading: Any,
) -> Result:  # fmt: skip
    """Runs a strategy, or the one in "FILE.py[:Class]". The keywords are the command's flags.

    `reading` takes those for tick files, such as `start`, `end` and `symbols`.
    """
    for name in reading.keys() - _READING:
        raise TypeError(f"backtest() has no keyword {name!r}; a parameter goes in set={{...}}")
    if isinstance(reading.get("symbols"), str):
        reading["symbols"] = reading["symbols"].split(",")
    keys = reading | {"files": _paths(tape), "history": _paths(history)}
    market = Market(
        Path(config) if config else None,
        {key: value for key, value in keys.items() if value},
        tape_fills, latency_us, session, rulebook,
    )  # fmt: skip
    venue = market.config(seed, Path(data_dir) if data_dir else None)
    if isinstance(strategy, str | PathLike):
        loaded: Any = read_source(fspath(strategy)).imported()
    else:
        loaded = nullcontext(strategy)
    with loaded as kind:
        made = make_strategy(kind, set or {})
        result = Result(run_backtest(made, *venue), type(made).__name__)
    if out is not None:
        result.write(out)
    return result


def _paths(given: File | Iterable[File]) -> list[Path]:
    return [
        Path(each).absolute() for each in ([given] if isinstance(given, str | PathLike) else given)
    ]
