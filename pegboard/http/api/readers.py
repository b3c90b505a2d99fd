"""A venue's two readers. A long story must not hold up the day's chart."""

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
_links: WeakKeyDictionary[Venue, dict[bool, Link]] = WeakKeyDictionary()


async def read(venue: Venue, field: str, name: str, *arguments: object) -> Any:
    """What the method `name` of `Answers` gives, already in JSON. `field` names what it is of."""
    is_story, links = name == "story", _links.setdefault(venue, {})
    if is_story not in links:
        links[is_story] = Link(venue.storage.folder.path)
    if links[is_story].asking >= _MOST_ASKING:
        what = "stories are being told" if is_story else "days are being read"
        raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, None, f"too many {what}")
    line = await links[is_story].ask(json.encode([name, *arguments]), may_be_long=is_story)
    outcome, answer = line[:1], line[1:-1]
    if outcome == ANSWERED:
        return Raw(answer)
    if outcome == NOT_FOUND:
        raise unknown(field, json.decode(answer))
    raise Refusal(HTTPStatus.CONFLICT, None, json.decode(answer))


def close(venue: Venue) -> None:
    for link in _links.pop(venue, {}).values():
        link.rest()
