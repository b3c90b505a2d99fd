"""What the session layer has to say to the operator."""

from __future__ import annotations

from collections import deque
from typing import Final

import structlog

from exchange.messages.units import SECOND
from gateway.codec.decoding import printable
from gateway.readouts import RefusedLogon
from gateway.session.session import Clock

RECENT_REFUSALS: Final = 100
LINES_A_SECOND: Final = 50  # of each kind, so that one noisy client cannot fill the log


class Logbook:
    def __init__(self, clock: Clock) -> None:
        self.refusals: deque[RefusedLogon] = deque(maxlen=RECENT_REFUSALS)
        self._clock = clock
        self._second = 0
        self._lines: dict[str, int] = {}

    def notice(self, event: str, comp_id: str, detail: str) -> None:
        if self._has_room(event):
            log = structlog.get_logger()
            write = log.info if event in ("fix logon", "fix logout") else log.warning
            write(event, comp_id=comp_id, detail=printable(detail))

    def refused(self, peer: str, comp_id: str, reason: str) -> None:
        refusal = RefusedLogon(self._clock(), peer, printable(comp_id[:64]), printable(reason))
        self.refusals.append(refusal)
        if self._has_room("refused"):
            structlog.get_logger().warning(
                "fix logon refused", comp_id=refusal.comp_id, peer=peer, reason=refusal.reason
            )

    def _has_room(self, kind: str) -> bool:
        second = self._clock() // SECOND
        if second != self._second:
            self._second = second
            self._lines.clear()
        self._lines[kind] = self._lines.get(kind, 0) + 1
        return self._lines[kind] <= LINES_A_SECOND
