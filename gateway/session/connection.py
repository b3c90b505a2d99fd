"""One client connection, from its first byte to its last."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.units import SECOND
from gateway.codec.formats import Stamper
from gateway.codec.framing import Framer, Garbled, Oversized, seal
from gateway.codec.message import Message, clean
from gateway.session.acceptor import Acceptor, Refused, first_value
from gateway.session.backlog import drain
from gateway.session.conversation import Conversation
from gateway.session.outbox import Outbox
from gateway.session.session import reverse_route

LOGON_WAIT: Final = 10 * SECOND


@final
class Connection:
    """Feed it with `receive` and `tick`, send `data_to_send`, and close once `is_finished`.

    While it is `behind`, feed it nothing, and call `go_on` in each turn.
    """

    def __init__(self, acceptor: Acceptor, peer: str) -> None:
        self.peer = peer
        self.outbox = Outbox(acceptor.due)
        self.conversation: Conversation | None = None
        self.dropped = False  # to be cut off, with whatever is unsent
        self.behind = False
        self._waiting: Message | None = None
        self._acceptor = acceptor
        self._framer = Framer()
        self._logon_deadline = acceptor.clock() + LOGON_WAIT
        self._refused = False

    def is_over(self) -> bool:
        """Whether it has stopped reading. It may still have something to send."""
        return self._refused or (self.conversation is not None and self.conversation.over)

    def is_finished(self) -> bool:
        return self.is_over() and self.outbox.is_empty()

    def receive(self, data: bytes) -> None:
        if not self.is_over():
            self._framer.feed(data)
            if not self.behind:
                self.go_on()

    def go_on(self) -> None:
        now = self._acceptor.clock()
        self.behind = False
        while not (self.is_over() or self.behind):
            try:
                self._read(now)
                return
            except Garbled as garbled:
                self._ignore(garbled, now)
            except Oversized as oversized:
                self.log_out(str(oversized))

    def tick(self) -> None:
        if self.is_over():
            return
        now = self._acceptor.clock()
        if self.conversation is not None:
            self.conversation.tick(now)
        elif now >= self._logon_deadline:
            self._refuse("", f"no Logon came within {LOGON_WAIT // SECOND} seconds")

    def data_to_send(self) -> bytes:
        """What is queued, or one turn's worth of it: the outbox says whether more is left."""
        frames = self.outbox.take_frames()
        conversation = self.conversation
        if conversation is not None:
            if self.outbox.runs:
                drain(conversation.session, conversation.version, self.outbox.runs, frames)
            if frames:
                conversation.last_sent = self._acceptor.clock()
        return b"".join(frames)

    def log_out(self, why: str) -> None:
        """End it from our side, without waiting for an answer."""
        if self.is_over():
            return
        if self.conversation is None:
            self._refuse("", why)
        else:
            self.conversation.log_out(why, wait=False)

    def drop(self, why: str) -> None:
        """The socket is gone, or is to be cut off with no Logout."""
        self.dropped = True
        self.outbox.wake()
        if self.conversation is None:
            self._refused = True
        else:
            self.conversation.end(why)

    def _read(self, now: int) -> None:
        while not self.is_over():
            conversation = self.conversation
            if conversation is None:
                logon = self._framer.next()
                if logon is None:
                    return
                self._log_on(logon, now)
                continue
            session = conversation.session
            if conversation.mending:
                conversation.go_on_mending(now)
            else:
                message = self._waiting
                if message is None:
                    message = self._framer.next()
                    if message is None:
                        return
                    session.received += 1
                    session.log(now, True, message.raw)
                self._waiting = None if conversation.receive(message, now) else message
            if session.hang_up:
                session.hang_up = False
                self.drop("dropped by a fault on request")
            elif conversation.mending or self._waiting is not None:
                self.behind = True
                return

    def _log_on(self, logon: Message, now: int) -> None:
        acceptor = self._acceptor
        comp_id = first_value(logon, 49)
        try:
            session, version = acceptor.admit(logon, now)
        except Refused as refusal:
            # A Logout from outside the sequence would leave the client's numbers ahead of
            # ours, unless it resets them at each Logon anyway.
            if refusal.tell and first_value(logon, 141) == "Y":
                addresses = acceptor.sessions[comp_id].addresses
                rest = f"35=5\x0134=1{addresses}52={Stamper().stamp(now)}\x01"
                rest += reverse_route(logon.fields)
                self.outbox.put(1, seal(logon.values[0], f"{rest}58={clean(str(refusal))}\x01"))
            self._refuse(comp_id, str(refusal), logon.raw)
            return
        session.received += 1
        session.log(now, True, logon.raw)
        conversation = Conversation(acceptor, session, version, self.outbox, now)
        failure = conversation.begin(logon)
        if failure:
            session.outbox = None
            self._refuse(comp_id, failure)
        else:
            self.conversation = conversation
            acceptor.observer.notice("fix logon", comp_id, f"FIX {version.name} from {self.peer}")

    def _ignore(self, garbled: Garbled, now: int) -> None:
        if self.conversation is not None:
            session = self.conversation.session
            session.log(now, True, garbled.raw, f"ignored: {garbled}")
            self._acceptor.observer.notice("fix garbled", session.comp_id, str(garbled))
            self.behind = not self._acceptor.application.admits(session, None)
        elif garbled.raw.startswith(b"\x16"):
            self._refuse("", "the client began a TLS handshake, but this port has no TLS")
        else:
            sender = garbled.raw.partition(b"\x0149=")[2].partition(b"\x01")[0]
            why = f"the first message is garbled: {garbled}"
            self._refuse(sender.decode("latin-1"), why, garbled.raw)

    def _refuse(self, comp_id: str, why: str, raw: bytes = b"") -> None:
        self._refused = True
        self.outbox.wake()
        if self._acceptor.witness is not None:
            self._acceptor.witness(comp_id, (self._acceptor.clock(), True, raw, f"refused: {why}"))
        self._acceptor.observer.refused(self.peer, comp_id, why)
