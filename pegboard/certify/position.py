"""Asking for what only the client knows."""

from __future__ import annotations

import asyncio
import os
import re
import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress
from tempfile import TemporaryFile

from gateway.codec.message import quoted
from pegboard.certify.verdicts import NotExercised

Ask = Callable[[str], Awaitable[int]]  # the position in a symbol; it may raise NotExercised

_SHARES = re.compile(r"([-+]?\d{1,15})(\.0*)?")
_MOST_BYTES = 4096


def shares_in(text: str) -> int | None:
    found = _SHARES.fullmatch(text.strip().removeprefix("\ufeff").replace(",", ""))
    return int(found[1]) if found else None


def by_command(command: str, seconds: float) -> Ask:
    """The symbol is the client's text, so it goes in the environment, not in the command."""

    async def ask(symbol: str) -> int:
        with TemporaryFile() as output:
            child = await asyncio.create_subprocess_shell(
                command, env=os.environ | {"PEGBOARD_SYMBOL": symbol}, start_new_session=True,
                stdin=asyncio.subprocess.DEVNULL, stdout=output.fileno(),
            )  # fmt: skip
            try:
                status = await asyncio.wait_for(child.wait(), seconds)
            except TimeoutError:
                raise NotExercised(f"the position command took over {seconds:g} s") from None
            finally:
                if child.returncode is None:
                    with suppress(ProcessLookupError):
                        os.killpg(child.pid, signal.SIGKILL)
                    await child.wait()
            output.seek(0)
            said = output.read(_MOST_BYTES).decode(errors="replace")
        if status:
            raise NotExercised(f"the position command ended with status {status}")
        if (shares := shares_in(said)) is None:
            raise NotExercised(f"the position command printed {quoted(said)}, not a whole number")
        return shares

    return ask
