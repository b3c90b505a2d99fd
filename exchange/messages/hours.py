"""The times of a trading day, from its midnight or back from its close."""

from __future__ import annotations

from typing import Final

from exchange.messages.units import HOUR, MINUTE

OPENING: Final = 9 * HOUR + 30 * MINUTE
NARROW_FROM: Final = 9 * HOUR + 45 * MINUTE
NARROW_ENDS_BEFORE_CLOSE: Final = 25 * MINUTE


def open_hours(rulebook: int) -> tuple[int, int]:
    """From the start of Pre-Opening to the end of After Hours."""
    return (4 * HOUR, 20 * HOUR) if rulebook == 2026 else (8 * HOUR, 17 * HOUR)
