"""What a story is made from, and what it is: plain values that serialise as JSON."""

from __future__ import annotations

from typing import TypedDict

from exchange.messages.commands import Command
from exchange.messages.events import Event

Entry = tuple[int, Command, list[Event]]


class Step(TypedDict):
    time: str
    event: str
    summary: str
    cause: str
    code: str | None
    reason: str | None
    price: str | None  # its working price afterward
    filled: int
    leaves: int


class Story(TypedDict):
    order_id: int  # zero for an order that was rejected
    session: str
    client_ids: list[str]
    symbol: str
    order: str  # as first sent
    status: str
    filled: int
    leaves: int
    steps: list[Step]
