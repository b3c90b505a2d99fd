"""What a test holds: its venue's addresses, and the operator's actions as blocking calls."""

from __future__ import annotations

import json
from datetime import datetime, time
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode

from pegboard_client._errors import ClientError

if TYPE_CHECKING:
    from pegboard_client._fix.terms import Number, Side

_TIMEOUT_SECONDS = 120


class PrivateVenue:
    """Made by the `pegboard` fixture. A call returns once the venue has sent what it caused.

    A request that the venue refuses raises ValueError, which names the field.
    """

    def __init__(self, addresses: dict[str, tuple[str, int]], token: str, data_dir: Path) -> None:
        self.addresses = addresses
        self.fix = addresses["fix"]
        self.itch = addresses["itch"]
        self.data_dir = data_dir
        self._headers = {"Content-Type": "application/json"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"

    def __repr__(self) -> str:
        return "<PrivateVenue, console at http://{}:{}/>".format(*self.addresses["http"])

    # The away market and the clock

    def quote(
        self, symbol: str, bid: Number | None, ask: Number | None, *,
        bid_size: int = 100, ask_size: int = 100, venue: str = "",
    ) -> None:  # fmt: skip
        """Replace both sides of an away venue's quote. None is an absent side."""
        sides = {"bid": bid, "bid_size": bid_size, "ask": ask, "ask_size": ask_size}
        self.api("POST", api_path("books", symbol, "quote"), venue=venue, **sides)

    def sale(self, symbol: str, price: Number, size: int = 100) -> None:
        """Print another venue's trade on the tape."""
        self.api("POST", api_path("books", symbol, "sale"), price=price, size=size)

    def bands(self, symbol: str, lower: Number, upper: Number) -> None:
        """Give a stock its price bands for the day, in place of the computed ones."""
        self.api("POST", api_path("books", symbol, "bands"), lower=lower, upper=upper)

    def circuit_breaker(self, level: int) -> None:
        """Halt the whole market: at level 1 or 2 for 15 minutes, and at 3 for the day."""
        self.api("POST", "/api/circuit-breaker", level=level)

    def move_clock(
        self, to: str | time | datetime | None = None, *, seconds: Number | None = None
    ) -> None:
        """Move the clock forward, `to` a time such as "15:35" (US Eastern) or by `seconds`."""
        self.api("POST", "/api/clock", time=to, seconds=seconds)

    # The counterparty

    def submit(
        self, side: Side, quantity: int, symbol: str, price: Number | None = None, **terms: Any
    ) -> dict[str, Any]:
        """Enter the counterparty's order, and return it as the API shows it.

        A rejection raises ValueError, since a test that goes on without it would mislead.
        """
        ticket = {"side": side, "quantity": quantity, "symbol": symbol, "price": price}
        order: dict[str, Any] = self.api("POST", "/api/orders", **ticket, **terms)
        if order["status"] == "rejected":
            raise ValueError(f"the counterparty's order was rejected: {order['reason']}")
        return order

    def cancel(self, order: dict[str, Any]) -> None:
        """Cancel an order that `submit` returned."""
        self.api("DELETE", api_path("orders", order["order_id"]))

    # Faults

    def faults(self, comp_id: str, **faults: float) -> None:
        """Replace the standing ones: seed, delay_ms, skip_rate, disconnect_rate, reject_rate."""
        self.api("PUT", api_path("sessions", comp_id, "faults"), **faults)

    def skip(self, comp_id: str, count: int = 1) -> None:
        """Skip outgoing sequence numbers."""
        self.api("POST", api_path("sessions", comp_id, "skip"), count=count)

    def reject_next(self, comp_id: str, count: int = 1) -> None:
        """Reject the session's next orders, whatever they are."""
        self.api("POST", api_path("sessions", comp_id, "reject-next"), count=count)

    def disconnect(self, comp_id: str) -> None:
        """Drop the session's connection, with no Logout."""
        self.api("POST", api_path("sessions", comp_id, "disconnect"))

    def silence(self, comp_id: str, seconds: Number) -> None:
        """Send nothing for some real seconds, or until the client reconnects."""
        self.api("POST", api_path("sessions", comp_id, "silence"), seconds=seconds)

    def bust(self, match_id: int | None = None) -> None:
        """Break a trade: by default, the latest that stands."""
        if match_id is None:
            latest = self.api("GET", "/api/trades", limit=1)
            if not latest:
                raise ValueError("there is no trade to bust")
            match_id = latest[0]["match_id"]
        self.api("POST", api_path("trades", match_id, "bust"))

    def feed_faults(self, **faults: float) -> None:
        """Replace the MoldUDP64 feed's: seed, drop, duplicate, reorder."""
        self.api("PUT", "/api/feed/faults", **faults)

    # All the rest

    def api(self, method: str, path: str, /, **fields: Any) -> Any:
        """Any operation of the HTTP API. The fields go in the body or the query, as it needs."""
        __tracebackhide__ = True
        method = method.upper()
        given = {name: value for name, value in fields.items() if value is not None}
        body = None
        if method in ("POST", "PUT"):
            body = json.dumps(given, default=str)  # a Decimal or a time goes as its text
        elif given:
            path += ("&" if "?" in path else "?") + urlencode(given)
        connection = HTTPConnection(*self.addresses["http"], timeout=_TIMEOUT_SECONDS)
        try:
            connection.request(method, path, body, self._headers)
            response = connection.getresponse()
            said = response.read().decode()
        except (OSError, HTTPException) as error:
            raise ClientError(f"the venue did not answer {method} {path}: {error}") from None
        finally:
            connection.close()
        if response.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise ClientError(f"the venue failed at {method} {path}: {said}")
        if response.headers.get_content_type() != "application/json":
            return said
        answer = json.loads(said)
        if response.status != HTTPStatus.OK:
            raise ValueError(answer["message"])
        return answer


def api_path(group: str, name: object, *action: str) -> str:
    return "/".join(["/api", group, quote(str(name), safe=""), *action])
