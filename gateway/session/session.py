"""One FIX session: what outlives its connections."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from gateway.codec.formats import Stamper
from gateway.codec.framing import seal
from gateway.codec.message import Fields, is_plain
from gateway.ports import SessionStore
from gateway.session.detour import Detour
from gateway.session.outbox import Outbox
from gateway.settings import SessionSettings
from gateway.tables.versions import BY_NAME, BY_STORED_NAME, FIX42, FIX44, Version

Clock = Callable[[], int]  # nanoseconds of UTC
Logged = tuple[int, bool, bytes, str]  # when, whether incoming, the bytes, why they were ignored
Witness = Callable[[str, Logged], None]  # with the CompID; it hears before the venue acts

RECENT_MESSAGES: Final = 200
_NO_DETOUR: Final = frozenset(("0", "1", "2", "4", "5", "A"))

# Each routing field of a request, and the one that carries its value in the answer.
REVERSE_ROUTE: Final = {50: 57, 57: 50, 142: 143, 143: 142, 115: 128, 128: 115, 116: 129,
                        129: 116, 144: 145, 145: 144}  # fmt: skip
_SUB_IDS: Final = (50, 57, 142, 143)


def reverse_route(fields: Fields) -> str:
    """The header fields that take an answer back to where a message came from."""
    route = ""
    for tag, answer in REVERSE_ROUTE.items():
        value = fields.get(tag)
        if value and is_plain(value):
            route += f"{answer}={value}\x01"
    return route


@final
class Session:
    def __init__(
        self, venue: str, settings: SessionSettings, store: SessionStore, clock: Clock
    ) -> None:
        self.venue = venue
        self.settings = settings
        self.comp_id = settings.comp_id
        # Asked for with each report, and slow to get from a dataclass.
        self.custom_tags, self.restate_pegs = settings.custom_tags, settings.restate_pegs
        self.drop_copy = settings.drop_copy
        self.store = store
        self.clock = clock
        self.next_in = store.next_in
        self.next_out = store.next_out
        self.version = BY_STORED_NAME.get(store.version) or BY_NAME.get(settings.fix_version)
        self.outbox: Outbox | None = None  # set while it is logged on
        self.detour: Detour | None = None
        self.dismiss: Callable[[str, bool], None] | None = None  # its conversation's `log_out`
        self.logged_out = False  # its last connection had a Logout, from either side
        self.hang_up = False  # the application's wish to drop the connection
        self.witness: Witness | None = None
        self.serves_resends = True  # or else whoever switched it off does
        self.logons = 0
        self.resets = 0
        self.received = 0
        self.sent = 0
        self.last_disconnect = ""
        self.stamper = Stamper()
        self.addresses = f"\x0149={venue}\x0156={settings.comp_id}\x01"
        self.sub_ids: list[str] = []  # the Logon's, as header fields of ours
        self._last_outbox: Outbox | None = None  # may still be draining, after a Logout
        self._recent: list[Logged] = []
        self._logged = 0
        self._stamp = self._route = self._rest_of_header = ""  # the last message's
        # Bound once, since compiled code looks a protocol's methods up by name.
        self._append, self._set_next_in = store.append, store.set_next_in

    def attach(self, outbox: Outbox, version: Version, logon: Fields) -> None:
        self.sub_ids = [reverse_route({tag: logon[tag]}) for tag in _SUB_IDS if tag in logon]
        self._abandon_backlog()
        self.outbox = self._last_outbox = outbox
        self.logged_out = False
        self.version = version
        self.store.set_version(version.stored_as)

    def is_in_lockstep(self) -> bool:
        return self.detour is not None and self.detour.lockstep

    def expect(self, number: int) -> None:
        self.next_in = number
        self._set_next_in(number)

    def send(self, msg_type: str, body: str, route: str = "") -> None:
        if self.detour is None or msg_type in _NO_DETOUR:
            self.send_now(msg_type, body, route)
        else:
            self.detour.carry_out(msg_type, body, route)

    def send_now(self, msg_type: str, body: str, route: str) -> None:
        """Number and store a message, and queue it if the client is here."""
        version = self.version
        assert version is not None
        now = self.clock()
        self._keep(self._frame(version, msg_type, body, route, now), now)

    def send_either(self, msg_type: str, body_42: str, body_44: str, route: str) -> None:
        """Store a message for a client whose version is unknown. A resend picks one of the two.

        FIX 5.0 takes the 4.4 body as it is.
        """
        now = self.clock()
        older = self._frame(FIX42, msg_type, body_42, route, now)
        self.store.append(older + self._frame(FIX44, msg_type, body_44, route, now))
        self.next_out += 1

    def skip(self) -> None:
        """Use up an outgoing number."""
        self.store.append(b"")
        self.next_out += 1

    def reset(self) -> None:
        self._abandon_backlog()
        self.store.reset()
        self.next_in = self.next_out = 1
        self.resets += 1
        if self.detour is None or self.version is None:
            self.version = BY_NAME.get(self.settings.fix_version)
        else:  # what is in flight still needs one
            self.store.set_version(self.version.stored_as)

    def log(self, now: int, incoming: bool, raw: bytes, note: str = "") -> None:
        if self._logged < RECENT_MESSAGES:
            self._recent.append((now, incoming, raw, note))
        else:
            self._recent[self._logged % RECENT_MESSAGES] = (now, incoming, raw, note)
        self._logged += 1
        if self.witness is not None:
            self.witness(self.comp_id, (now, incoming, raw, note))

    def recent(self) -> list[Logged]:
        oldest = self._logged % RECENT_MESSAGES
        return self._recent[oldest:] + self._recent[:oldest]

    def routed(self, route: str) -> str:
        """With the Logon's SubIDs and LocationIDs, where a message has none of its own."""
        own = f"\x01{route}"
        lacking = [each for each in self.sub_ids if f"\x01{each[: each.find('=') + 1]}" not in own]
        return route + "".join(lacking)

    def _frame(self, version: Version, msg_type: str, body: str, route: str, now: int) -> bytes:
        if self.sub_ids:
            route = self.routed(route)
        stamp = self.stamper.stamp(now)
        if stamp is not self._stamp or route != self._route:
            self._stamp, self._route = stamp, route
            self._rest_of_header = f"{self.addresses}52={stamp}\x01{route}"
        start = "35=8\x0134=" if msg_type == "8" else f"35={msg_type}\x0134="
        return seal(version.begin_string, f"{start}{self.next_out}{self._rest_of_header}", body)

    def _keep(self, frame: bytes, now: int) -> None:
        self._append(frame)
        outbox = self.outbox
        if outbox is not None:
            outbox.put(self.next_out, frame)
            self.sent += 1
            self.log(now, False, frame)
        self.next_out += 1

    def _abandon_backlog(self) -> None:
        if self._last_outbox is not None:
            self._last_outbox.runs.clear()
