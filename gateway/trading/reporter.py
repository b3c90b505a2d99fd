"""Takes each private event to the sessions that should hear of it."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.events import AuctionEnded, AuctionStarted
from exchange.messages.order_reports import (
    CancelRejected,
    MassCancelled,
    Noted,
    Rejected,
    Report,
    Repriced,
)
from gateway.codec.formats import price_text
from gateway.codec.message import Fields, clean
from gateway.ports import Host
from gateway.session.session import Session, reverse_route
from gateway.trading import echo
from gateway.trading.executions import STATUSES, Executions, side_text, text_field

# BusinessRejectReason (380)
OTHER: Final = 0
UNKNOWN_SECURITY: Final = 2
UNSUPPORTED_TYPE: Final = 3
FIELD_MISSING: Final = 5

_SMALL_AUCTION: Final = 50  # contracts
_LARGE_AUCTION: Final = 500


@final
class Reporter:
    def __init__(self, host: Host, sessions: dict[str, Session]) -> None:
        self._host = host
        self.executions = Executions()
        self.request: Fields = {}  # the message being acted on, which answers refer to
        self._sessions = sessions
        self._drop_copies: list[Session] = []
        self._copiers: dict[str, list[Session]] = {}
        self._auctions: set[str] = set()

    def sessions_changed(self) -> None:
        self._drop_copies = [each for each in self._sessions.values() if each.settings.drop_copy]
        self._copiers.clear()

    def report(self, report: Report) -> None:
        if isinstance(report, Noted):
            return
        name = report.order.session
        back = echo.unpack(report.order.echo)
        owner = self._sessions.get(name)
        if owner is not None:
            self._deliver(owner, report, back, back[echo.ROUTE])
        # A side that we do not offer may be one that the copy's FIX version does not have.
        if self._drop_copies and not back[echo.SIDE]:
            for copier in self._copiers_of(name):
                self._deliver(copier, report, back, f"115={clean(name)}\x01")

    def cancel_rejected(self, event: CancelRejected) -> None:
        session = self._sessions.get(event.session)
        if session is None or session.version is None or not event.client_id:
            return
        code = event.reason.code
        why = (
            0 if code == "TOO_LATE" else 1 if code == "UNKNOWN_ORDER" and not event.order_id else 2
        )
        if code == "DUPLICATE_ID" and session.version.level > 42:
            why = 6
        body = (
            f"37={event.order_id or 'NONE'}\x0111={clean(event.client_id)}\x01"
            f"41={clean(event.original_id) or 'NONE'}\x0139={STATUSES[event.status]}\x01"
            f"60={self.executions.stamp(event.time)}\x01434={2 if event.replacing else 1}\x01"
            f"102={why}\x01{text_field(event.reason)}"
        )
        self.answer(session, "9", body)

    def mass_cancelled(self, event: MassCancelled) -> None:
        session = self._sessions.get(event.session)
        if session is None or session.version is None or 530 not in self.request:
            return  # the operator's: the orders' own reports tell of it
        reason = event.reason
        unknown = reason is not None and reason.code == "UNKNOWN_SYMBOL"
        if session.version.level == 42:
            if not event.count:
                text = "NO_ORDERS: no live order matches" if reason is None else reason.text()
                self.reject(session, UNKNOWN_SECURITY if unknown else OTHER, text)
            return
        scope = self.request[530]
        body = f"11={self.request[11]}\x0137={event.exec_id or 'NONE'}\x01530={scope}\x01"
        if session.version.level > 50:
            body += f"1369={event.exec_id}\x01"
        if reason is None:
            body += f"531={scope}\x01533={event.count}\x01"
        else:
            body += f"531=0\x01532={1 if unknown else 0}\x01{text_field(reason)}"
        if event.symbol:
            body += f"55={clean(event.symbol)}\x01"
        if event.side is not None:
            body += f"54={side_text(event.side)}\x01"
        self.answer(session, "r", f"{body}60={self.executions.stamp(event.time)}\x01")

    def auction_started(self, event: AuctionStarted) -> None:
        auction_id, size = event.auction_id, event.quantity
        news = f"28=R\x0126={auction_id}" if auction_id in self._auctions else "28=N"
        self._auctions.add(auction_id)
        symbol, stop = clean(event.symbol), price_text(event.stop)
        body = (
            f"23={auction_id}\x01{news}\x0155={symbol}\x0154={1 if event.buy else 2}\x01"
            f"27={'S' if size < _SMALL_AUCTION else 'M' if size < _LARGE_AUCTION else 'L'}\x01"
            f"44={stop}\x0162={self.executions.stamp(event.ends_at)}\x01"
            f"60={self.executions.stamp(event.time)}\x0158=PIXL_AUCTION: "
            f"{'buy' if event.buy else 'sell'} {size} {symbol}, stopped at {stop}\x01"
        )
        for session in self._sessions.values():
            version = session.version
            if session.settings.auction_notices and session.outbox is not None and version:
                session.send("6", body if version.level == 42 else f"{body}38={size}\x01")

    def auction_ended(self, event: AuctionEnded) -> None:
        self._auctions.discard(event.auction_id)

    def answer(self, session: Session, msg_type: str, body: str) -> None:
        session.send(msg_type, body, reverse_route(self.request))

    def reject(self, session: Session, why: int, text: str) -> None:
        """A BusinessMessageReject of the request."""
        request = self.request
        body = f"45={int(request[34])}\x01372={request[35]}\x01"
        reference = request.get(11) or request.get(548)
        if reference:
            body += f"379={reference}\x01"
        self.answer(session, "j", f"{body}380={why}\x0158={clean(text)}\x01")

    def _deliver(self, session: Session, report: Report, back: list[str], route: str) -> None:
        if isinstance(report, Repriced) and not session.restate_pegs:
            return
        custom = session.custom_tags
        version = session.version
        if version is not None:
            session.send("8", self._body(report, back, version.level, custom), route)
        else:
            older = self._body(report, back, 42, custom)
            session.send_either("8", older, self._body(report, back, 44, custom), route)

    def _body(self, report: Report, back: list[str], level: int, custom: bool) -> str:
        if isinstance(report, Rejected):
            first = self._host.view.order(report.order.session, report.order.client_id)
            if first is not None and first.order_id:
                return self.executions.duplicate(report, first, level, custom)
        return self.executions.report(report, back, level, custom)

    def _copiers_of(self, name: str) -> list[Session]:
        copiers = self._copiers.get(name)
        if copiers is None:
            copiers = [each for each in self._drop_copies if self._copies(each, name)]
            self._copiers[name] = copiers
        return copiers

    def _copies(self, copier: Session, name: str) -> bool:
        wanted = copier.settings
        if name == copier.comp_id:
            return False
        if wanted.copies:
            return name in wanted.copies or "*" in wanted.copies
        owner = self._sessions.get(name)
        return owner is not None and owner.settings.firm == wanted.firm
