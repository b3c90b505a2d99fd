"""Which order is wanted, and its story from a data folder."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote

from exchange.messages.order_reports import Report
from pegboard.explain.shape import Story
from pegboard.explain.story import Reader, Tell, story_by_client_id, story_by_order_id
from pegboard.journal.recorded_days import RecordedDay, recorded_days
from pegboard.journal.records import FolderError


class NoStory(Exception):
    """The message says what was looked for, where, and why it was not found."""


@dataclass(frozen=True)
class Wanted:
    """An order id, or with a session a client id."""

    id: str
    session: str | None = None

    def __str__(self) -> str:
        return f"order {self.id}" if self.session is None else f"order {self.id} of {self.session}"

    def story(self, read: Reader, told: Tell | None = None) -> Story | None:
        if self.session is None:
            return story_by_order_id(read, int(self.id), told)
        return story_by_client_id(read, self.session, self.id, told)

    def route(self) -> str:
        owner = "" if self.session is None else f"/sessions/{quote(self.session, safe='')}"
        return f"/api{owner}/orders/{quote(self.id, safe='')}/story"


def from_folder(
    wanted: Wanted, folder: Path, date: str | None,
    follow: Callable[[RecordedDay, Report], Story] | None = None,
) -> Story:  # fmt: skip
    """Client ids start afresh each day, so the latest day that has the order is taken."""
    try:
        days = recorded_days(folder)
        if not days:
            raise NoStory(f"{folder} holds no recorded day; give the venue's data_dir")
        chosen = [day for day in days if date in (None, day.date)]
        if not chosen:
            raise NoStory(
                f"{folder} has no day {date}; it runs from {days[0].date} to {days[-1].date}"
            )
        for day in reversed(chosen):
            if story := wanted.story(day.entries, partial(follow, day) if follow else None):
                return story
    except FolderError as error:
        raise NoStory(str(error)) from None
    raise NoStory(f"{folder} has no {wanted}" + (f" on {date}" if date else ""))
