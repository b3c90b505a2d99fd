"""All the cases in the order of play, and choosing among them."""

from __future__ import annotations

from difflib import get_close_matches

from pegboard.certify.cases import feed, lifecycle, orders, sequence
from pegboard.certify.exam import Case

# Orders come early, since many clients send theirs as soon as they are logged on.
CASES = [
    *lifecycle.OPENING.cases,
    *orders.GROUP.cases,
    *feed.GROUP.cases,
    *sequence.GROUP.cases,
    *lifecycle.CLOSING.cases,
]
GROUPS = ("session", "orders", "feed")


def choose(words: list[str]) -> list[Case]:
    """By their names or their groups'. Raises ValueError."""
    known = [*GROUPS, *(case.name for case in CASES)]
    for word in words or [""]:
        if word not in known:
            nearest = get_close_matches(word, known, n=1)
            hint = f"Did you mean {nearest[0]!r}?" if nearest else "--list shows them."
            raise ValueError(f"there is no case or group {word!r}. {hint}")
    return [each for each in CASES if each.name in words or (each.group in words and not each.slow)]
