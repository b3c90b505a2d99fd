"""The FIX client that users hold."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Callable
from contextlib import suppress
from ssl import SSLContext
from time import monotonic
from typing import Any, Literal, Self, Unpack

from pegboard_client._errors import ClientError, LoggedOut
from pegboard_client._fix import requests
from pegboard_client._fix.blotter import Blotter, Request
from pegboard_client._fix.connection import Connection
from pegboard_client._fix.order import Order
from pegboard_client._fix.reports import AuctionNotice, Report
from pegboard_client._fix.session import Session
from pegboard_client._fix.terms import (
    CAPACITIES,
    SIDES,
    Capacity,
    Fields,
    Number,
    Side,
    Terms,
    choice,
    number,
    present_timestamp,
    term_fields,
)
from pegboard_client._network import Address, Changes, split_address, unreachable

_RETRY_SECONDS = 0.5


class FixClient:
    """One FIX session. Each request returns once all the reports that it caused at once are in.

    A rejection is an answer, not an error: look at the order's `status` and `text`.
    """

    def __init__(
        self,
        address: Address,
        comp_id: str,
        *,
        venue: str = "PEGBOARD",
        version: Literal["4.2", "4.4"] = "4.4",
        password: str | None = None,
        heartbeat: int = 30,
        timeout: float = 10.0,
        tls: SSLContext | None = None,
        on_report: Callable[[Report], object] | None = None,
        reconnect: bool = False,
    ) -> None:
        if version not in ("4.2", "4.4") or heartbeat < 1:
            raise ValueError('version must be "4.2" or "4.4", and heartbeat at least 1')
        self._address = split_address(address)
        self._password = password
        self._timeout = timeout
        self._tls = tls
        self._blotter = Blotter(on_report)
        self._session = Session(version, comp_id, venue, heartbeat, self._blotter.receive)
        self._changes = Changes()
        self._changes.fail(ClientError("the client is not connected"))
        self._connection = Connection(self._session, self._changes)
        self._has_numbers = False
        self._reconnects = reconnect
        self._keeper: asyncio.Task[None] | None = None
        # Random, since the venue refuses an id that an earlier run used that day.
        self._id_prefix = secrets.token_hex(5)
        self._ids = 0

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self, *, reset: bool | None = None) -> None:
        """Log on. The first time resets the sequence numbers; later, missed reports are resent."""
        if self._connection.open or (self._keeper is not None and not self._keeper.done()):
            raise ClientError("the client is connected already")
        self._changes = Changes()
        try:
            ending = await self._log_on(not self._has_numbers if reset is None else reset)
        except ClientError as failure:
            self._changes.fail(failure)
            raise
        self._has_numbers = True
        if self._reconnects:
            self._keeper = asyncio.create_task(self._keep_connected(ending))
        await self.sync()

    async def _log_on(self, reset: bool) -> list[Exception]:
        """Returns a list that gets the reason when this connection ends."""
        session, changes, logons = self._session, self._changes, self._session.logons
        ending: list[Exception] = []

        def end(reason: Exception) -> None:
            ending.append(reason)
            # Any other error is from the user's own callback, and no new connection mends that.
            if not (self._reconnects and isinstance(reason, ClientError)):
                changes.fail(reason)
            changes.notify()

        connection = self._connection = Connection(session, changes, end)

        def begin() -> Connection:
            session.log_on(self._password, reset, monotonic())
            return connection

        try:
            async with asyncio.timeout(self._timeout):
                loop = asyncio.get_running_loop()
                await loop.create_connection(begin, *self._address, ssl=self._tls)
                await changes.until(lambda: session.logons > logons or ending, None)
            if session.logons == logons:
                raise ending[0]
        except OSError as error:
            failure = error if isinstance(error, ClientError) else unreachable(self._address, error)
            connection.close(failure)
            raise failure from None
        return ending

    async def _keep_connected(self, ending: list[Exception]) -> None:
        try:
            while self._changes.failure is None:
                await self.until(ending.__len__)
                await asyncio.sleep(_RETRY_SECONDS)
                try:
                    if self._changes.failure is None:
                        ending = await self._log_on(reset=False)
                except LoggedOut:  # the venue has said why not, and would say so again
                    raise
                except ClientError:
                    pass
        except Exception as error:
            self._changes.fail(error)

    async def close(self) -> None:
        """Log out. Resting orders stay, unless the session cancels on disconnect."""
        if self._keeper is not None:
            self._keeper.cancel()
        try:
            if self._session.logged_on:
                self._session.log_out()
                self._connection.flush()
                with suppress(ClientError, TimeoutError):
                    await self.until(lambda: not self._connection.open, min(self._timeout, 2))
        finally:
            closed = ClientError("the client has logged out")
            self._connection.close(closed)
            self._changes.fail(closed)

    async def sync(self) -> None:
        """Wait for every report that the venue has made so far."""
        await self._be_connected()
        test_id = self._session.send_test()
        self._connection.flush()
        await self.until(lambda: test_id not in self._session.unanswered_tests, self._timeout)

    async def until(self, condition: Callable[[], object], timeout: float | None = None) -> None:
        """Wait until a condition on what the venue has sent holds, or raise TimeoutError."""
        await self._changes.until(condition, timeout)

    async def submit(
        self, side: Side, quantity: int, symbol: str, price: Number | None = None, *,
        client_id: str | None = None, **terms: Unpack[Terms],
    ) -> Order:  # fmt: skip
        """Enter an order. With no `type`, it is a limit order if it has a price, else a market."""
        order = Order(client_id or self._new_id(), side, quantity, symbol, price, dict(terms))
        fields = requests.new_order(order, present_timestamp())
        await self._ask("D", fields, Request({order.client_id: order}, new=True))
        return order

    def adopt(
        self, client_id: str, side: Side, quantity: int, symbol: str, price: Number | None = None,
        **terms: Unpack[Terms],
    ) -> Order:  # fmt: skip
        """Describe an order that another run entered, so as to cancel or replace it."""
        order = Order(client_id, side, quantity, symbol, price, dict(terms))
        return self._blotter.orders.setdefault(client_id, order)

    async def find(self, client_id: str) -> Order:
        """Ask how an order of today stands. One that the venue does not know is "rejected".

        Of a live one it learns enough to cancel it.
        """
        order = Order(client_id, "buy", 0, "[N/A]", None, {})
        fields: Fields = [(11, client_id), (55, order.symbol), (54, "1")]
        answer = await self._ask("H", fields, Request({client_id: order}, new=False))
        order.client_id, order.side = answer.client_id, answer.side
        if answer.fields.get(167) != "OPT":  # or else that is only its underlying
            order.symbol = answer.symbol
        order._hear(answer)
        self._blotter.orders[order.client_id] = order
        return order

    async def cancel(self, order: Order) -> Report:
        """Returns the answer, whose `kind` is "cancelled" or "cancel_rejected"."""
        client_id = self._new_id()
        fields = requests.cancel(order, order.client_id, client_id, present_timestamp())
        return await self._ask("F", fields, Request({client_id: order}, new=False))

    async def replace(
        self, order: Order, *, quantity: int | None = None, price: Number | None = None,
        **terms: Unpack[Terms],
    ) -> Report:  # fmt: skip
        """Change what is given. Returns the answer: "replaced" or "cancel_rejected"."""
        client_id = self._new_id()
        quantity = order.quantity if quantity is None else quantity
        price = order._price if price is None else price
        new_terms: dict[str, Any] = order._terms | terms
        fields = requests.replace(
            order, order.client_id, client_id, quantity, price, new_terms, present_timestamp()
        )
        answer = await self._ask("G", fields, Request({client_id: order}, new=False))
        if answer.kind == "replaced":
            order._price, order._terms = price, new_terms
        return answer

    async def start_auction(
        self, side: Literal["buy", "sell"], quantity: int, symbol: str, stop: Number | None = None,
        *, limit: Number | None = None, auto_match: bool = False,
        not_worse_than: Number | None = None, capacity: Capacity = "customer",
        contra_capacity: Capacity = "firm",
    ) -> tuple[Order, Order]:  # fmt: skip
        """Start a PIXL auction. Returns the agency order and the contra order."""
        terms = {"type": "limit", "auto_match": auto_match, "not_worse_than": not_worse_than}
        agency = Order(self._new_id(), side, quantity, symbol, limit, {"capacity": capacity})
        contra_terms = terms | {"capacity": contra_capacity}
        contra = Order(self._new_id(), _opposite(side), quantity, symbol, stop, contra_terms)
        fields = [(548, self._new_id()), (549, "1"), (550, SIDES[side]), (552, "2")]
        for order in (agency, contra):
            fields += [(54, SIDES[order.side]), (11, order.client_id)]
            fields += [(38, number("quantity", quantity))]
            fields += [(204, choice("capacity", order._terms["capacity"], CAPACITIES))]
        fields += [(55, symbol), (60, present_timestamp()), *term_fields(stop, terms)]
        if limit is not None:
            fields.append((7720, number("limit", limit)))
        orders = {agency.client_id: agency, contra.client_id: contra}
        await self._ask("s", fields, Request(orders, new=True))
        return agency, contra

    async def next_auction(self, timeout: float | None = None) -> AuctionNotice:
        """The oldest notice not yet taken. Only sessions with `auction_notices` get them."""
        await self.until(lambda: self._blotter.notices, timeout)
        return self._blotter.notices.popleft()

    async def respond(
        self, notice: AuctionNotice, quantity: int, price: Number, *, capacity: Capacity = "firm"
    ) -> Order:
        return await self.submit(
            _opposite(notice.side), quantity, notice.symbol, price,
            auction_id=notice.auction_id, capacity=capacity,
        )  # fmt: skip

    async def _ask(self, message_type: str, fields: Fields, request: Request) -> Report:
        await self._be_connected()
        sequence = self._session.send(message_type, fields)
        self._blotter.expect(sequence, request)
        try:
            await self.sync()
            await self.until(lambda: request.answers, self._timeout)
        finally:
            self._blotter.forget(sequence)
        return request.answers[0]

    async def _be_connected(self) -> None:
        if self._keeper is not None and not self._session.logged_on:
            await self.until(lambda: self._session.logged_on, self._timeout)
        if not self._session.logged_on:
            raise self._changes.failure or ClientError("the client has not logged on yet")

    def _new_id(self) -> str:
        self._ids += 1
        return f"{self._id_prefix}-{self._ids}"


def _opposite(side: str) -> Any:
    return choice("side", side, {"buy": "sell", "sell": "buy"})
