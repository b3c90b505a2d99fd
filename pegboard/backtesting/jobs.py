"""A sweep's runs: what each is, and how any process carries one out."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from hashlib import file_digest, sha256
from itertools import product
from pathlib import Path

from exchange.messages.eastern import format_time, to_date
from exchange.messages.units import DAY, NEVER
from marketdata.tape.playing.tape import flag_time, open_tape
from marketdata.tape.reading.times import date_in_name
from pegboard import __version__
from pegboard.backtesting.failures import BAD_INPUT, own_traceback
from pegboard.backtesting.loading import Source
from pegboard.backtesting.market import Market
from pegboard.backtesting.parameters import make_strategy, read_parameters
from pegboard.backtesting.running import run_backtest
from pegboard.config.load import ConfigError
from pegboard.config.tables import Config, TapeTable
from pegboard.results.files import result_files
from pegboard.results.summary import summarize
from pegboard.time.calendar import is_trading_day

MOST_RUNS = 100_000
_PLAIN_NAME = re.compile(r"[a-z0-9_.=-]{0,100}")
_ONE_AT_A_TIME = threading.Lock()  # a run's imports are the whole process's


@dataclass(frozen=True)
class Job:
    source: Source
    config: Config
    session: str
    day: str  # empty for a synthetic market
    seed: int | None
    parameters: dict[str, str]
    digests: dict[str, str]  # of its data files, by path
    version: str = __version__

    @property
    def name(self) -> str:
        """Of its folder. Any file system can hold it, and tell it from the others."""
        seed = [] if self.seed is None else [f"seed={self.seed}"]
        parts = [self.day, *(f"{key}={value}" for key, value in self.parameters.items()), *seed]
        name = "_".join(filter(None, parts)) or "run"
        if _PLAIN_NAME.fullmatch(name) and not name.endswith("."):
            return name
        return f"{re.sub(r'[^A-Za-z0-9_.=-]', '-', name)[:80]}-{_hash(parts)[:8]}"

    def fingerprint(self) -> str:
        """Of all that can change its result, but not of where the files lie."""
        config = self.config.model_dump(exclude={"tape": {"files", "history"}}, warnings=False)
        data = [(Path(path).name, digest) for path, digest in self.digests.items()]
        market = (config, self.session, data, len(self.config.tape.history))
        return _hash((self.version, self.source.digest(), self.parameters, market))


@dataclass(frozen=True)
class Outcome:
    files: dict[str, bytes]
    error: str = ""


def plan(
    source: Source, market: Market, values: Mapping[str, Sequence[str]], seeds: Sequence[int | None]
) -> list[Job]:
    """By day, then by parameters, then by seed."""
    with source.imported() as kind:
        for name, choices in values.items():
            for choice in choices:
                read_parameters(kind, {name: choice})
    is_trading_day(0)  # loads the calendar once, and not in each run's process
    configs = {seed: market.config(seed) for seed in seeds}
    days = dict(_days(configs[seeds[0]][0].tape))
    count = len(days) * len(seeds)
    for choices in values.values():
        count *= len(choices)
    if count > MOST_RUNS:
        raise ConfigError(f"that is {count:,} runs, and a sweep may have {MOST_RUNS:,}")
    jobs = []
    for (day, keys), chosen, seed in product(days.items(), product(*values.values()), seeds):
        config, session = configs[seed]
        config = config.model_copy(update={"tape": config.tape.model_copy(update=keys)})
        digests = {str(path): _digest(path) for path in config.tape.all_files}
        parameters = dict(zip(values, chosen, strict=True))
        jobs.append(Job(source, config, session, day, seed, parameters, digests))
    return jobs


def carry_out(job: Job) -> Outcome:
    try:
        _check_worker(job)
        with _ONE_AT_A_TIME, job.source.imported() as kind:
            run = run_backtest(make_strategy(kind, job.parameters), job.config, job.session)
        return Outcome(result_files(run, f"{kind.__name__}: {job.name}", summarize(run)))
    except BAD_INPUT as error:
        return Outcome({}, f"{error}\n")
    except (Exception, SystemExit) as error:
        return Outcome({}, own_traceback(error, job.source.path))


def _check_worker(job: Job) -> None:
    if job.version != __version__:
        raise ConfigError(f"the worker has Pegboard {__version__}, and the sweep {job.version}")
    for path, digest in job.digests.items():
        if not Path(path).is_file():
            raise ConfigError(f"the worker has no {path}: each needs the data at the same path")
        if _digest(Path(path)) != digest:
            raise ConfigError(f"the worker's {path} is not the file that the sweep began with")


def _days(table: TapeTable) -> Iterator[tuple[str, dict[str, object]]]:
    """Each date, with the keys of `[tape]` that play it alone."""
    if not table.all_files:
        yield "", {}
        return
    options = replace(table.options(), start="", end="")
    tape = open_tape(table.files, options, histories=table.history)
    try:
        days = tape.days()
    finally:
        tape.close()
    sources = {path for _, paths in days.values() for path in paths}
    played = 0
    for day, (first, paths) in sorted(days.items()):
        midnight, date = day * DAY, to_date(first)
        start = max(flag_time("--start", table.start, midnight, 0), first)
        end = min(flag_time("--end", table.end, midnight, NEVER), midnight + DAY - 1)
        # A file that is no reader's own is the other half of a pair.
        halves = {path for path in table.all_files if date_in_name(path.name) in (None, date)}
        wanted = paths | (halves - sources)
        keys: dict[str, object] = {
            "files": tuple(path for path in table.files if path in wanted),
            "history": tuple(path for path in table.history if path in wanted),
            "start": format_time(start) if start > first or _shares(days, day) else "",
            "end": format_time(end),
        }
        if start <= end:
            played += 1
            yield str(date), keys
    if not played:
        raise ConfigError("the files have no day between --start and --end")


def _shares(days: dict[int, tuple[int, set[Path]]], day: int) -> bool:
    """Whether one of its files has an earlier day too."""
    return any(other < day and paths & days[day][1] for other, (_, paths) in days.items())


def _digest(path: Path) -> str:
    state = path.stat()
    return _digest_as_of(path, state.st_size, state.st_mtime_ns)


@cache
def _digest_as_of(path: Path, size: int, changed: int) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def _hash(value: object) -> str:
    return sha256(ascii(value).encode()).hexdigest()
