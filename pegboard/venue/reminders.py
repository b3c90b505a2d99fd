"""What the log tells a person about lockstep: whom the venue waits for, and when it is lacking."""

from __future__ import annotations

import asyncio

import structlog

from gateway.session.session import Session
from pegboard.lanes.lockstep import Lockstep
from pegboard.play.player import Player

_PATIENCE_SECONDS = 0.5

log = structlog.get_logger()


async def tell_of_waits(lockstep: Lockstep) -> None:
    """Once for each wait that lasts, and at once for the first Logons."""
    seen, told = (lockstep.rounds, lockstep.waiting_for()), None
    while True:
        wait = (lockstep.rounds, lockstep.waiting_for())
        if wait[1] and wait == seen and wait != told:
            log.info("the clock waits for sessions in lockstep", waiting_for=", ".join(wait[1]))
            told = wait
        seen = wait
        await asyncio.sleep(_PATIENCE_SECONDS)


class OrderWatch:
    """Hears of each order as the gateway receives it."""

    def __init__(self, player: Player) -> None:
        self._player = player
        self._warned = False

    def hear(self, session: Session) -> None:
        if session.detour is not None:
            # Its order cannot reach the book while the tape holds the clock for it.
            self._player.release_for(session.comp_id)
        if self._warned or session.is_in_lockstep():
            return
        # An order that is sent while the tape is held meets the same market on every run.
        if self._player.outruns_real_time() and not self._player.status().paused:
            self._warned = True
            log.warning(
                "this run will not repeat: the market plays faster than real time, and does not "
                f"wait for its client. To make it wait, add --lockstep {session.comp_id}, or "
                "lockstep = true to that session",
            )
