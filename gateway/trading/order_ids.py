"""Finds an order by OrderID (37), which from FIX 5.0 on may stand in for its client id."""

from __future__ import annotations

from typing import final

from exchange.messages.order_reports import Accepted
from exchange.messages.units import whole_number
from gateway.ports import Host


@final
class OrderIds:
    """A session is indexed only once it has named an order so."""

    def __init__(self, host: Host) -> None:
        self.by_session: dict[str, dict[int, str]] = {}
        self._host = host

    def note(self, accepted: Accepted) -> None:
        known = self.by_session.get(accepted.order.session)
        if known is not None:
            known[accepted.order_id] = accepted.order.client_id

    def client_id(self, session: str, order_id: str) -> str:
        """Its latest, or nothing."""
        view = self._host.view
        if session not in self.by_session:
            self.by_session[session] = view.client_ids(session)
        client_id = self.by_session[session].get(whole_number(order_id), "")
        state = view.order(session, client_id)
        return client_id if state is None or state.order is None else state.order.client_id
