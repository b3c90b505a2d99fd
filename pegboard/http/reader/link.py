"""The venue's end of a reader: started by the first question, and ended when none has come."""

from __future__ import annotations

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen

# The first byte of an answer.
ANSWERED, NOT_FOUND, UNREADABLE = b"+", b"?", b"!"
IDLE_SECONDS = 120.0


class Link:
    """A thread starts the process and waits for it. The event loop would fork, and that stalls."""

    def __init__(self, folder: Path) -> None:
        self.asking = 0
        self._folder = folder
        self._thread = ThreadPoolExecutor(1, "reader")
        self._process: Popen[bytes] | None = None
        self._killed = False
        self._idle: asyncio.TimerHandle | None = None

    async def ask(self, question: bytes, may_be_long: bool) -> bytes:
        """A long answer that nobody waits for any more is not finished."""
        if self._idle is not None:
            self._idle.cancel()
        self.asking += 1
        job = self._thread.submit(self._exchange, question)
        try:
            return await asyncio.wrap_future(job)
        finally:
            if may_be_long and job.running():
                self._kill()
            self.asking -= 1
            if not self.asking:
                self._idle = asyncio.get_running_loop().call_later(IDLE_SECONDS, self.rest)

    def rest(self) -> None:
        if self._idle is not None:
            self._idle.cancel()
        self._kill()
        self._thread.submit(self._bury)

    def _kill(self) -> None:
        if (process := self._process) is not None:
            self._killed = True
            process.kill()

    def _exchange(self, question: bytes) -> bytes:
        if self._killed or (self._process is not None and self._process.poll() is not None):
            self._bury()
        if self._process is None:
            # -P, since the working folder may be a user's project, with an `exchange` of its own.
            command = [sys.executable, "-P", "-m", "pegboard.http.reader", str(self._folder)]
            self._process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE)
        asks, answers = self._process.stdin, self._process.stdout
        assert asks is not None
        assert answers is not None
        with suppress(OSError):
            asks.write(question + b"\n")
            asks.flush()
        answer = answers.readline()
        if not answer.endswith(b"\n"):
            raise RuntimeError(f"the journal's reader failed: {self._bury()}")
        return answer

    def _bury(self) -> str:
        """Returns its last words."""
        process, self._process, self._killed = self._process, None, False
        return "" if process is None else process.communicate()[1].decode(errors="replace")
