"""Firms and their sessions."""

from __future__ import annotations

from collections import deque
from typing import final

from exchange.messages.settings import Limits, Participant
from exchange.state.client_ids import ClientIds
from exchange.state.order import Order


@final
class Firm:
    def __init__(self, name: str) -> None:
        self.name = name
        self.accounts: list[Account] = []
        self.limits: Limits | None = None
        self.killed = False
        self.exposure = 0
        self.recent: deque[int] = deque()  # times of its orders, kept only under a rate limit


@final
class Account:
    """One session's orders."""

    def __init__(self, participant: Participant, firm: Firm) -> None:
        self.participant = participant
        self.firm = firm
        self.live: dict[str, Order] = {}
        self.ids = ClientIds()

    def makes(self, symbol: str) -> bool:
        roles = self.participant
        return roles.market_maker and (not roles.makes or symbol in roles.makes)
