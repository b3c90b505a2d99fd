"""The sessions of one venue, and who may log on to them."""

from __future__ import annotations

from hmac import compare_digest
from typing import Final, Protocol, final

from exchange.messages.units import SECOND, whole_number
from gateway.codec.formats import seconds_of
from gateway.codec.message import Fields, Message, quoted
from gateway.codec.validation import Validator
from gateway.ports import SessionStore
from gateway.session.outbox import Outbox
from gateway.session.session import Clock, Session, Witness
from gateway.settings import SessionSettings
from gateway.tables.versions import BY_APPL_VER_ID, BY_BEGIN_STRING, BY_NAME, Version

CLOCK_TOLERANCE_SECONDS: Final = 120
MAX_HEARTBEAT_SECONDS: Final = 86_400


class Application(Protocol):
    def admits(self, session: Session, message: Message | None) -> bool:
        """Whether a message may be acted on in this turn. None stands for an invalid one."""

    def on_message(self, session: Session, message: Message) -> None:
        """A valid application message, once and in order."""

    def on_disconnect(self, session: Session) -> None:
        """A session that was logged on no longer is."""


class Observer(Protocol):
    def notice(self, event: str, comp_id: str, detail: str) -> None: ...

    def refused(self, peer: str, comp_id: str, reason: str) -> None: ...


class Refused(Exception):
    """Why a Logon fails. Strangers are not told; a client that named a free session may be."""

    def __init__(self, reason: str, tell: bool = False) -> None:
        super().__init__(reason)
        self.tell = tell


def clock_error(sending_time: str, now: int) -> str:
    """What is wrong with a well-formed SendingTime, if anything."""
    sent = seconds_of(sending_time)
    ahead = sent - now // SECOND
    if sent < 0 or -CLOCK_TOLERANCE_SECONDS <= ahead < CLOCK_TOLERANCE_SECONDS:
        return ""
    return (
        f"SendingTime (52) is {abs(ahead)} s {'ahead of' if ahead > 0 else 'behind'} real UTC, "
        f"and the tolerance is {CLOCK_TOLERANCE_SECONDS} s"
    )


def first_value(message: Message, tag: int) -> str:
    return message.values[message.tags.index(tag)] if tag in message.tags else ""


@final
class Acceptor:
    def __init__(
        self, comp_id: str, sessions: dict[str, Session], application: Application,
        observer: Observer, clock: Clock,
    ) -> None:  # fmt: skip
        self.comp_id = _checked_id(comp_id)
        self.application = application
        self.observer = observer
        self.clock = clock
        self.sessions = sessions
        self.due: list[Outbox] = []
        self.witness: Witness | None = None  # of refused Logons, and of sessions added later

    def check_new(self, settings: SessionSettings) -> None:
        if _checked_id(settings.comp_id) in self.sessions:
            raise ValueError(f"the session {settings.comp_id} exists already")
        if settings.fix_version and settings.fix_version not in BY_NAME:
            raise ValueError(f"fix_version {quoted(settings.fix_version)} is not 4.2, 4.4 or 5.0")

    def add(self, settings: SessionSettings, store: SessionStore) -> Session:
        self.check_new(settings)
        session = Session(self.comp_id, settings, store, self.clock)
        session.witness = self.witness
        self.sessions[settings.comp_id] = session
        return session

    def admit(self, logon: Message, now: int) -> tuple[Session, Version]:
        """Check a connection's first message. Raises Refused, and changes nothing."""
        version = BY_BEGIN_STRING.get(logon.values[0])
        if version is None:
            given = quoted(logon.values[0])
            raise Refused(f"BeginString {given} is not FIX.4.2, FIX.4.4 or FIXT.1.1")
        if logon.msg_type != "A":
            raise Refused(f"the first message must be a Logon, not 35={quoted(logon.msg_type)}")
        session = self.sessions.get(first_value(logon, 49))
        if session is None:
            raise Refused(f"no session has the SenderCompID {quoted(first_value(logon, 49))}")
        target = first_value(logon, 56)
        if target != self.comp_id:
            raise Refused(f"TargetCompID is {quoted(target)}, but this venue is {self.comp_id}")
        if session.outbox is not None:
            raise Refused("the session is logged on already, over another connection")
        fault = Validator(version, session.settings.tolerate_unknown_tags).check(logon)
        if fault is not None:
            raise Refused(str(fault), True)
        check_logon(session, version, logon.fields, now)
        return session, BY_APPL_VER_ID[logon.fields[1137]] if version.level >= 50 else version


def check_logon(session: Session, version: Version, fields: Fields, now: int) -> None:
    settings = session.settings
    late = clock_error(fields[52], now)
    if late:
        raise Refused(late, True)
    password = (fields.get(554) or fields.get(96, "")).encode("latin-1")
    if settings.password and not compare_digest(password, settings.password.encode()):
        raise Refused("the password is wrong or missing (554, or 96 on FIX 4.2)", True)
    resets = settings.reset_on_logon or fields.get(141) == "Y"
    if settings.fix_version not in ("", version.name):
        raise Refused(f"the session is set to FIX {settings.fix_version}", True)
    if not resets and session.version is not None and session.version.name != version.name:
        name = session.version.name
        raise Refused(f"the session stays on FIX {name} until its numbers are reset (141=Y)")
    if version.level >= 50 and fields[1137] not in BY_APPL_VER_ID:
        raise Refused("DefaultApplVerID (1137) must be 7, 8 or 9: FIX 5.0, SP1 or SP2", True)
    if fields[98] != "0":
        raise Refused("EncryptMethod (98) must be 0", True)
    if not 0 <= whole_number(fields[108]) <= MAX_HEARTBEAT_SECONDS:
        raise Refused(f"HeartBtInt (108) must be from 0 to {MAX_HEARTBEAT_SECONDS}", True)
    number = whole_number(fields[34])
    if number == 0 or (number != 1 and fields.get(141) == "Y"):
        raise Refused(f"MsgSeqNum (34) is {number}, but a new sequence starts at 1", True)


def _checked_id(comp_id: str) -> str:
    if not (0 < len(comp_id) <= 64 and comp_id.isascii() and comp_id.isprintable()):
        raise ValueError(f"the CompID {quoted(comp_id)} is not 1 to 64 printable ASCII characters")
    return comp_id
