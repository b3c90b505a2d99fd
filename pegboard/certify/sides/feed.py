"""The feed's subscribers, as their packets show them."""

from __future__ import annotations

from dataclasses import dataclass, field
from struct import Struct

from exchange.messages.units import whole_number
from gateway.codec.message import quoted
from pegboard.certify.wire import Line, Wire
from pegboard.venue.venue import Venue

_REQUEST = Struct(">10sQH")
_LOGIN_BYTES = 46
_NO_SESSION_IS_SO_LONG = 10**15


@dataclass(eq=False)
class Login:
    """One SoupBinTCP connection."""

    service: str
    session: str = ""  # this and the next are as it asked
    number: int = -1
    accepted: str = ""  # the session that it got
    next: int = 0  # the number of the next message that it would get
    joins_at: int = 0  # what its End of Snapshot said
    is_open: bool = True
    unread: dict[bool, bytes] = field(default_factory=dict)
    run: Line | None = None  # the line that tells of its latest messages
    run_from: int = 0


@dataclass(frozen=True)
class Request:
    """To MoldUDP64's re-request server. One of the wrong length has no session."""

    session: str = ""
    first: int = 0
    count: int = 0


class FeedSide:
    def __init__(self, venue: Venue) -> None:
        self.wire = Wire()
        self.logins: list[Login] = []
        self.requests: list[Request] = []
        self.is_given_up = False  # on the subscriber, so no later case waits for it
        self._connections: dict[str, Login] = {}
        venue.feed.set_witness(self._hear)

    def following(self) -> Login | None:
        live = (each for each in reversed(self.logins) if each.service == "itch" and each.is_open)
        return next((each for each in live if each.accepted), None)

    def say(self, words: str, incoming: bool = False) -> Line:
        return self.wire.add(Line(incoming, words=words))

    def _hear(self, service: str, address: str, incoming: bool, data: bytes) -> None:
        if self.wire.is_full or service == "json":
            return
        if service == "rerequest":
            self._request(data)
            return
        login = self._connections.setdefault(service + address, Login(service))
        if not data:
            del self._connections[service + address]
            login.is_open = False
            self.say(f"The connection to {service} ended")
            return
        data = login.unread.get(incoming, b"") + data
        at = 0
        while at + 2 <= len(data):
            end = at + 2 + int.from_bytes(data[at : at + 2], "big")
            if end > len(data):
                break
            kind, payload = data[at + 2 : end][:1], data[at + 3 : end].decode("latin-1")
            if not incoming:
                self._sent(login, kind, payload)
            elif kind == b"L" and len(payload) == _LOGIN_BYTES:
                self._log_in(login, payload)
            at = end
        login.unread[incoming] = data[at:]

    def _log_in(self, login: Login, payload: str) -> None:
        login.session, login.number = (
            payload[16:26].strip(),
            whole_number(payload[26:].strip() or "0"),
        )
        # A number past any end only asks where the feed stands.
        if 0 <= login.number < _NO_SESSION_IS_SO_LONG:
            self.logins.append(login)
        asked = f"session {quoted(login.session)}, number {quoted(payload[26:].strip())}"
        self.say(f"Login Request to {login.service}: {asked}", True)

    def _sent(self, login: Login, kind: bytes, payload: str) -> None:
        if kind == b"A":
            login.accepted, login.next = payload[:10].strip(), int(payload[10:])
            self.say(f"Login Accepted: session {login.accepted}, number {login.next}")
        elif kind == b"S" and payload.startswith("G"):
            login.joins_at = int(payload[1:])
            self.say(f"End of Snapshot: go on from number {login.joins_at}")
        elif kind == b"S":
            if login.run is None or login.run is not self.wire.lines[-1]:
                login.run, login.run_from = self.say(""), login.next
            login.run.words = f"Messages {login.run_from} to {login.next} of {login.service}"
            login.next += 1
        elif kind == b"J":
            self.say(f"Login Rejected: {'no such session' if payload == 'S' else 'not authorized'}")
        elif kind == b"Z":
            login.is_open = False
            self.say("End of Session")
        elif kind == b"+":
            self.say(f"Debug: {payload}")

    def _request(self, packet: bytes) -> None:
        if len(packet) != _REQUEST.size:
            self.requests.append(Request())
            self.say(f"A request of {len(packet)} bytes", True)
            return
        name, first, count = _REQUEST.unpack(packet)
        request = Request(name.decode("latin-1").strip(" "), first, count)
        self.requests.append(request)
        self.say(f"Request: session {quoted(request.session)}, {count} from {first}", True)
