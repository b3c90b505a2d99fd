"""A venue's readers. A long story or report must not hold up the day's chart."""

from __future__ import annotations

from http import HTTPStatus
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from msgspec import Raw, json

from pegboard.http.reader.link import ANSWERED, NOT_FOUND, Link
from pegboard.http.routing import Refusal, unknown

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

_MOST_ASKING = 8
_DAYS, _STORIES, _FILES = "days are being read", "stories are being told", "files are being made"
_READER_OF = {"story": _STORIES, "fills": _FILES, "report": _FILES}
_links: WeakKeyDictionary[Venue, dict[str, Link]] = WeakKeyDictionary()


async def read(venue: Venue, field: str, name: str, *arguments: object) -> Any:
    """What the method `name` of `Answers` gives, already in JSON. `field` names what it is of."""
    work, links = _READER_OF.get(name, _DAYS), _links.setdefault(venue, {})
    if work not in links:
        links[work] = Link(venue.storage.folder.path)
    if links[work].asking >= _MOST_ASKING:
        raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, None, f"too many {work}")
    line = await links[work].ask(json.encode([name, *arguments]), may_be_long=work != _DAYS)
    outcome, answer = line[:1], line[1:-1]
    if outcome == ANSWERED:
        return Raw(answer)
    if outcome == NOT_FOUND:
        raise unknown(field, json.decode(answer))
    raise Refusal(HTTPStatus.CONFLICT, None, json.decode(answer))


def close(venue: Venue) -> None:
    for link in _links.pop(venue, {}).values():
        link.rest()
