"""A sweep's folder: one folder for each run, `runs.csv`, and the page that compares them."""

from __future__ import annotations

import csv
import json
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from io import StringIO
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from pegboard import __version__
from pegboard.backtesting.jobs import Job, Outcome
from pegboard.results.files import FILES, write_files
from pegboard.results.fills import as_text
from pegboard.results.page.frame import Html, link, note, page, section, table, tiles
from pegboard.results.page.plots import bar_plot, bars
from pegboard.results.page.report import dollars

_MARK = ".run"  # the strategy's digest, and if the run finished, its fingerprint
_ERROR = "error.txt"
_FIGURES = ("orders", "fills", "shares", "fees", "pnl", "max_drawdown", "fill_rate")
_MOST_BARS = 60


class SweepFolder:
    """Raises OSError."""

    def __init__(self, out: Path, jobs: Sequence[Job]) -> None:
        self.errors: dict[str, str] = {}
        self._out = out
        self._jobs = jobs
        self._digest = jobs[0].source.digest()
        self._summaries: dict[str, dict[str, Any]] = {}
        out.mkdir(parents=True, exist_ok=True)

    def drop_stale(self) -> int:
        """Removes the runs of another version of the strategy, and counts them."""
        marks = self._out.glob(f"*/{_MARK}")
        stale = [mark.parent for mark in marks if not mark.read_text().startswith(self._digest)]
        for folder in stale:
            _empty(folder)
        for name in ("runs.csv", "report.html") if stale else ():
            (self._out / name).unlink(missing_ok=True)
        return len(stale)

    def has(self, job: Job) -> bool:
        """Whether this very run has finished before."""
        folder = self._out / job.name
        with suppress(OSError, ValueError):
            whole = all((folder / name).is_file() for name in FILES)
            if whole and (folder / _MARK).read_text() == f"{self._digest} {job.fingerprint()}":
                self._read(job)
        return job.name in self._summaries

    def put(self, job: Job, outcome: Outcome) -> None:
        folder = self._out / job.name
        _empty(folder)
        files = outcome.files or {_ERROR: outcome.error.encode(errors="backslashreplace")}
        mark = f"{self._digest} {job.fingerprint() if outcome.files else ''}"
        write_files(folder, files | {_MARK: mark.encode()})
        if outcome.files:
            self._read(job)
        else:
            self.errors[job.name] = last_words(outcome.error)

    def compare(self) -> None:
        write_files(self._out, {"runs.csv": self._csv(), "report.html": self._page()})

    def _read(self, job: Job) -> None:
        summary = json.loads((self._out / job.name / "summary.json").read_bytes())
        self._summaries[job.name] = {name: summary[name] for name in _FIGURES}

    def _csv(self) -> bytes:
        text = StringIO()
        writer, first, last = (
            csv.writer(text),
            ["run", "day", "seed"],
            ["status", *_FIGURES, "error"],
        )
        names = [f"set_{n}" if n in first + last else n for n in self._jobs[0].parameters]
        writer.writerow(first + names + last)
        for job in self._jobs:
            figures = self._summaries.get(job.name, dict.fromkeys(_FIGURES))
            error = self.errors.get(job.name, "")
            writer.writerow([
                as_text(job.name), job.day, job.seed, *map(_cell, job.parameters.values()),
                "failed" if error else "ok", *figures.values(), as_text(error),
            ])  # fmt: skip
        return text.getvalue().encode(errors="backslashreplace")

    def _page(self) -> bytes:
        done = [job for job in self._jobs if job.name in self._summaries]
        days = {job.day for job in self._jobs}
        counts = {"Runs": len(self._jobs), "Failed": len(self.errors), "Days": len(days)}
        failed = (
            (link(f"{name}/{_ERROR}", name), why) for name, why in sorted(self.errors.items())
        )
        return page(
            f"Sweep of {self._jobs[0].source.path.name}",
            f"Pegboard {__version__}",
            tiles(counts),
            *([section("Failed runs", table(["Run", "Cause"], failed, 2))] if self.errors else []),
            *([self._by_parameters(done), self._each_run(done)] if done else []),
        )

    def _by_parameters(self, done: list[Job]) -> Html:
        groups = defaultdict(list)
        for job in done:
            label = ", ".join(f"{key}={value}" for key, value in job.parameters.items())
            groups[label or "defaults"].append(Decimal(self._summaries[job.name]["pnl"]))
        ranked = sorted(groups, key=lambda label: -mean(groups[label]))
        rows = []
        for label in ranked:
            own = groups[label]
            spread = dollars(str(stdev(own))) if len(own) > 1 else None
            figures = (dollars(str(each), signed=True) for each in (mean(own), min(own), max(own)))
            rows.append((label, len(own), *figures, spread))
        shown = [label for label in groups if label in ranked[:_MOST_BARS]]
        means = bars("Mean P&L", shown, (float(mean(groups[label])) for label in shown))
        columns = ["Parameters", "Runs", "Mean P&L", "Worst", "Best", "Standard deviation"]
        return section(
            "By parameters, over all days and seeds",
            bar_plot("Mean P&L after fees", "Dollars", [means]),
            table(columns, rows),
            note("The best of many tries is partly luck: check it on other days."),
        )

    def _each_run(self, done: list[Job]) -> Html:
        rows = (
            (
                link(f"{job.name}/report.html", job.name),
                *(f"{own[name]:,}" for name in ("orders", "fills", "shares")),
                dollars(own["fees"]), dollars(own["max_drawdown"]),
                dollars(own["pnl"], signed=True),
            )
            for job in done
            for own in [self._summaries[job.name]]
        )  # fmt: skip
        columns = ["Run", "Orders", "Fills", "Shares", "Fees", "Largest drawdown", "P&L"]
        return section("Each run", table(columns, rows))


def last_words(error: str) -> str:
    """Of a traceback, the exception and the venue's time."""
    lines = error.splitlines()
    last_frame = max((at for at, line in enumerate(lines) if line.startswith(" ")), default=-1)
    return " ".join(lines[last_frame + 1 :] or lines[-1:])[:500] or "no cause was given"


def _cell(value: str) -> str:
    """A negative number is no formula."""
    return value if value.removeprefix("-").replace(".", "", 1).isdecimal() else as_text(value)


def _empty(folder: Path) -> None:
    """Only of our own files. The mark goes first, so that what is left is never trusted."""
    for name in (_MARK, _ERROR, *FILES):
        (folder / name).unlink(missing_ok=True)
    with suppress(OSError):
        folder.rmdir()
