"""FIX by hand, for tests: a codec that shares nothing with ours, and a rig with no sockets.

Fields are written `35=D|11=a`, with | for SOH.
"""

import re
from datetime import UTC, datetime

from gateway.session.acceptor import Acceptor
from gateway.session.connection import Connection
from gateway.settings import SessionSettings

BEGIN_STRINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0": "FIXT.1.1"}
VERSIONS = list(BEGIN_STRINGS)


def stamp(seconds):
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def frame(body, version="4.4", length=None):
    body = (body.rstrip("|") + "|").replace("|", "\x01").encode("latin-1")
    begin = BEGIN_STRINGS.get(version, version).encode()
    head = b"8=%s\x019=%d\x01%s" % (begin, len(body) if length is None else length, body)
    return head + b"10=%03d\x01" % (sum(head) % 256)


class Received(dict):
    """The first value of each tag, with all of them in `pairs`."""

    def __init__(self, raw):
        self.raw = raw
        parts = [field.partition("=") for field in raw.decode("latin-1").split("\x01")[:-1]]
        self.pairs = [(int(tag), value) for tag, _, value in parts]
        super().__init__(reversed(self.pairs))

    def all(self, tag):
        return [value for each, value in self.pairs if each == tag]

    def pick(self, *tags):
        return "|".join(f"{tag}={self[tag]}" for tag in tags if tag in self)

    def __repr__(self):
        return self.raw.decode("latin-1").replace("\x01", "|")


def split(data):
    """The whole messages in `data`, their lengths and checksums checked, and what is left."""
    messages, at = [], 0
    while head := re.compile(rb"8=[^\x01]+\x019=(\d+)\x01").match(data, at):
        end = head.end() + int(head[1])
        if len(data) < end + 7:
            break
        assert data[end : end + 7] == b"10=%03d\x01" % (sum(data[at:end]) % 256), data[at : end + 7]
        messages.append(Received(data[at : end + 7]))
        at = end + 7
    return messages, data[at:]


def assert_messages(messages, *expected):
    """Each message has the fields given for it. `44=` says that it has no such field."""
    assert len(messages) == len(expected), messages
    for message, fields in zip(messages, expected, strict=True):
        wanted = {int(tag): value for tag, value in (f.split("=", 1) for f in fields.split("|"))}
        assert {tag: message.get(tag, "") for tag in wanted} == wanted, message


class MemoryStore:
    def __init__(self):
        self.reset()

    @property
    def next_out(self):
        return len(self.messages) + 1

    def set_next_in(self, number):
        self.next_in = number

    def set_version(self, version):
        self.version = version

    def append(self, message):
        self.messages.append(message)

    def read(self, first, limit):
        return self.messages[first - 1 : first - 1 + limit]

    def reset(self):
        self.next_in, self.version, self.messages = 1, "", []


class HandClock:
    def __init__(self):
        self.nanos = 1_341_928_800 * 10**9

    def __call__(self):
        return self.nanos

    def advance(self, seconds):
        self.nanos += round(seconds * 1000) * 10**6


class Composer:
    """Numbers and frames one client's messages."""

    def __init__(self, comp_id, venue, version, clock):
        self.comp_id, self.venue, self.version, self.clock = comp_id, venue, version, clock
        self.next_out = 1

    def now(self, offset=0):
        return stamp(self.clock() / 1e9 + offset)

    def compose(self, msg_type, fields="", number=None, header=None, length=None):
        """A given `number` does not move the count. `header` overrides, and None removes."""
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        head = {35: msg_type, 34: number, 49: self.comp_id, 56: self.venue, 52: self.now()}
        head |= header or {}
        text = "".join(f"{tag}={value}|" for tag, value in head.items() if value is not None)
        return frame(text + fields.replace("<NOW>", self.now()), self.version, length)

    def logon_fields(self, extra="", heartbeat=30):
        return f"98=0|108={heartbeat}|" + ("1137=9|" if self.version == "5.0" else "") + extra


class Peer(Composer):
    """A client wired straight to a Connection."""

    def __init__(self, acceptor, comp_id="CLIENT", version="4.4"):
        super().__init__(comp_id, acceptor.comp_id, version, acceptor.clock)
        self.acceptor = acceptor
        self.seen = []
        self.connect()

    def connect(self):
        self.connection = Connection(self.acceptor, "test:1")

    def disconnect(self):
        self.connection.drop("the test closed it")

    @property
    def closed(self):
        return self.connection.is_finished() or self.connection.dropped

    def read(self):
        data = self.connection.data_to_send()
        while not self.connection.outbox.is_empty():
            data += self.connection.data_to_send()
        messages, rest = split(data)
        assert not rest
        self.seen += messages
        return messages

    def write(self, data):
        self.connection.receive(data)
        return self.read()

    def send(self, *arguments, **options):
        return self.write(self.compose(*arguments, **options))

    def log_on(self, extra="", heartbeat=30, **options):
        return self.send("A", self.logon_fields(extra, heartbeat), **options)

    def wait(self, seconds):
        for _ in range(round(seconds * 10)):
            self.clock.advance(0.1)
            self.connection.tick()
        return self.read()


class EchoRig:
    """The session layer alone, before an application that sends orders and definitions back."""

    _HEADER = frozenset((8, 9, 35, 34, 43, 49, 50, 52, 56, 57, 97, 122, 212, 213, 10))

    def __init__(self, venue="VENUE", comp_id="CLIENT", **settings):
        self.clock = HandClock()
        self.store = MemoryStore()
        self.acceptor = Acceptor(venue, {}, self, self, self.clock)
        self.session = self.acceptor.add(SessionSettings(comp_id, **settings), self.store)
        self.delivered, self.refusals, self.notices, self.ids = [], [], [], set()

    def admits(self, session, message):
        return True

    def on_message(self, session, message):
        self.delivered.append(message)
        fields = message.fields
        if message.msg_type not in ("D", "d"):
            session.send("j", f"45={fields[34]}\x01372={message.msg_type}\x01380=3\x01")
        elif fields.get(97) != "Y" or fields.get(11) not in self.ids:
            self.ids.add(fields.get(11))
            pairs = zip(message.tags, message.values, strict=True)
            body = "".join(f"{tag}={value}\x01" for tag, value in pairs if tag not in self._HEADER)
            session.send(message.msg_type, body, "97=Y\x01" if 97 in fields else "")

    def on_disconnect(self, session):
        self.ids.clear()

    def notice(self, event, comp_id, detail):
        self.notices.append((event, detail))

    def refused(self, peer, comp_id, reason):
        self.refusals.append((comp_id, reason))

    def peer(self, version="4.4"):
        return Peer(self.acceptor, self.session.comp_id, version)

    def logged_on(self, version="4.4", heartbeat=30):
        peer = self.peer(version)
        assert_messages(peer.log_on(heartbeat=heartbeat), "35=A|34=1")
        return peer
