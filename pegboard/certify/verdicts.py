"""How a case ends."""

from __future__ import annotations

from enum import StrEnum

from pegboard.certify.wire import Line


class Result(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_EXERCISED = "not_exercised"


class Failed(Exception):
    """What the client did. `cause` and `lines` are given where the case's own would not fit."""

    def __init__(self, why: str, cause: str = "", lines: list[Line] | None = None) -> None:
        super().__init__(why)
        self.cause = cause
        self.lines = lines


class NotExercised(Exception):
    """Why the wire could not show it either way."""


class Gone(NotExercised):
    """The client never came, left or hangs, so no later case waits for it."""

    is_abrupt = False  # it stopped amid a sound session, with no Logout
