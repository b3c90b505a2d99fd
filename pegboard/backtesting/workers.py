"""Where a sweep's runs happen. Each way yields the jobs as they finish, with their outcomes."""

from __future__ import annotations

import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from pegboard.backtesting.jobs import Job, Outcome, carry_out
from pegboard.config.load import ConfigError

_CONNECT_SECONDS = 10


def on_processes(jobs: Sequence[Job], most: int) -> Iterator[tuple[Job, Outcome]]:
    """A process for each run, so that one that crashes takes no other with it."""
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    waiting = deque(jobs)
    running: dict[Any, tuple[Job, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < most:
                job, (ours, theirs) = waiting.popleft(), context.Pipe(False)
                process = context.Process(target=_work, args=(job, ours, theirs))
                process.start()
                theirs.close()
                running[ours] = (job, process)
            pipe: Any = wait(list(running))[0]
            job, process = running[pipe]
            outcome = None
            with pipe, suppress(EOFError, OSError):
                outcome = pipe.recv()
            process.join()
            del running[pipe]
            yield job, outcome or Outcome({}, f"its process ended with status {process.exitcode}\n")
    finally:
        for _, process in running.values():
            process.terminate()
            process.join()


def _work(job: Job, parents: Connection, pipe: Connection) -> None:
    parents.close()  # or else a sweep that was killed would leave this waiting to send
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that its temporary folder goes
    with suppress(KeyboardInterrupt, BrokenPipeError):
        pipe.send(carry_out(job))


def on_dask(jobs: Sequence[Job], scheduler: str) -> Iterator[tuple[Job, Outcome]]:
    """Dask gives the runs of a worker that dies to the others."""
    try:
        import distributed
    except ImportError:
        raise ConfigError("--scheduler needs Dask: pip install 'pegboard[dask]'") from None
    dask: Any = distributed
    try:
        client = dask.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConfigError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker to join {scheduler}", file=sys.stderr)
        futures = {client.submit(carry_out, job, pure=False): job for job in jobs}
        for future in dask.as_completed(list(futures), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = Outcome({}, f"{type(error).__name__}: {error}\n")
            job = futures.pop(future)
            future.release()
            yield job, outcome
