"""The core's public events as ITCH 5.0 messages."""

from __future__ import annotations

from struct import Struct
from typing import Final

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be

from exchange.messages.day_events import BreakerLevels, BreakerTripped, Collared, Imbalance
from exchange.messages.events import (
    BookEvent,
    Crossed,
    CrossKind,
    DayStarted,
    Event,
    Executed,
    Listed,
    MakerRegistered,
    Moved,
    NbboChanged,
    Phase,
    PhaseChanged,
    Printed,
    QueueMoved,
    ShortSalesRestricted,
    Shown,
    Shrunk,
    TradeBroken,
    Trading,
    TradingChanged,
    Withdrawn,
)
from exchange.messages.order_reports import Report
from exchange.messages.units import DAY

# Every message starts with its type, locate, tracking number (always zero here) and six bytes
# of nanoseconds since midnight. The last two are packed together, as one Q.
_SYSTEM: Final = Struct(">cHQc").pack
_DIRECTORY: Final = Struct(">cHQ8s2sI7sccIc").pack
_TRADING: Final = Struct(">cHQ8s6s").pack
_SHORT_SALES: Final = Struct(">cHQ8sc").pack
_MAKER: Final = Struct(">cHQ4s8s3s").pack
_REFERENCE: Final = Struct(">cHQQ").pack
_CROSS: Final = Struct(">cHQQ8sIQc").pack

_IMBALANCE: Final = Struct(">cHQQQc8sIIIcc").pack
_COLLAR: Final = Struct(">cHQ8sIIII").pack
_LEVELS: Final = Struct(">cHQQQQ").pack

_PHASE_CODES: Final = {
    Phase.PRE_OPENING: b"S",
    Phase.REGULAR: b"Q",
    Phase.AFTER_HOURS: b"M",
    Phase.CLOSED: b"E",
}
# State, a reserved byte and the reason. T5 is a single security trading pause.
_TRADING_CODES: Final = {
    Trading.OPEN: b"T     ",
    Trading.HALTED: b"H     ",
    Trading.PAUSED: b"P T5  ",
    Trading.QUOTING: b"Q T3  ",
}
_CROSS_CODES: Final = {CrossKind.OPENING: b"O", CrossKind.CLOSING: b"C", CrossKind.REOPENING: b"H"}
_STOCKS: Final[dict[str, bytes]] = {}


def encode(event: Event) -> bytes:
    """Empty for an event that ITCH does not carry."""
    if isinstance(event, (Shown, Withdrawn, Moved, Executed, Shrunk, Printed)):
        return _order_message(event)
    if isinstance(event, (NbboChanged, QueueMoved, Report)):
        return b""
    return _state_message(event)


def with_short_sale_states(events: list[Event]) -> list[Event]:
    """ITCH gives every issue's state after its listing; the core names only restricted ones."""
    for event in events:
        if isinstance(event, Listed):
            break
    else:
        return events
    stated: list[Event] = []
    for index, event in enumerate(events):
        stated.append(event)
        listed = index > 0 and isinstance(events[index - 1], Listed)
        restricted = index + 1 < len(events) and isinstance(events[index + 1], ShortSalesRestricted)
        if listed and not restricted and isinstance(event, TradingChanged):
            stated.append(ShortSalesRestricted(event.time, event.locate, event.symbol, False, True))
    return stated


def end_of_messages(last_message: bytes) -> bytes:
    """The day's last message, stamped like the one before it."""
    return b"S\0\0" + last_message[3:11] + b"C"


def end_of_snapshot(next_sequence: int) -> bytes:
    return b"G" + str(next_sequence).rjust(20).encode()


def _order_message(event: BookEvent) -> bytes:
    """These are nearly all of a day's, and a writer takes a quarter of a Struct's time."""
    out = BytesWriter()
    if isinstance(event, Shown):
        _begin(out, ord("F") if event.firm else ord("A"), event, event.ref)
        _put_order(out, event.buy, event.quantity, event.symbol, event.price)
        if event.firm:
            out.write(_alpha(event.firm, 4))
    elif isinstance(event, Withdrawn):
        _begin(out, ord("D"), event, event.ref)
    elif isinstance(event, Moved):
        _begin(out, ord("U"), event, event.old_ref)
        write_u64_be(out, event.ref)
        write_u32_be(out, event.quantity)
        write_u32_be(out, event.price)
    elif isinstance(event, Executed):
        is_plain = event.at_displayed_price and event.printable
        _begin(out, ord("E") if is_plain else ord("C"), event, event.ref)
        write_u32_be(out, event.quantity)
        write_u64_be(out, event.match_id)
        if not is_plain:
            out.append(ord("Y") if event.printable else ord("N"))
            write_u32_be(out, event.price)
    elif isinstance(event, Shrunk):
        _begin(out, ord("X"), event, event.ref)
        write_u32_be(out, event.quantity)
    elif isinstance(event, Printed):
        # A hidden order gives nothing away: the reference is zero and the side always B.
        _begin(out, ord("P"), event, 0)
        _put_order(out, True, event.quantity, event.symbol, event.price)
        write_u64_be(out, event.match_id)
    return out.getvalue()


def _begin(out: BytesWriter, kind: int, event: BookEvent, ref: int) -> None:
    out.append(kind)
    write_u16_be(out, event.locate)
    write_u64_be(out, event.time % DAY)
    write_u64_be(out, ref)


def _put_order(out: BytesWriter, buy: bool, quantity: int, symbol: str, price: int) -> None:
    out.append(ord("B") if buy else ord("S"))
    write_u32_be(out, quantity)
    out.write(_stock(symbol))
    write_u32_be(out, price)


def _state_message(event: Event) -> bytes:
    clock = event.time % DAY
    if isinstance(event, TradingChanged):
        return _TRADING(b"H", event.locate, clock, _stock(event.symbol), _trading_codes(event))
    if isinstance(event, Crossed):
        return _CROSS(
            b"Q", event.locate, clock, event.quantity, _stock(event.symbol), event.price,
            event.match_id, _CROSS_CODES[event.cross],
        )  # fmt: skip
    if isinstance(event, Listed):
        return _directory(event, clock)
    if isinstance(event, PhaseChanged):
        return _SYSTEM(b"S", 0, clock, _PHASE_CODES[event.phase])
    if isinstance(event, DayStarted):
        return _SYSTEM(b"S", 0, clock, b"O")
    if isinstance(event, ShortSalesRestricted):
        action = b"0" if event.lifted else b"2" if event.carried_over else b"1"
        return _SHORT_SALES(b"Y", event.locate, clock, _stock(event.symbol), action)
    if isinstance(event, MakerRegistered):
        # Not a primary market maker, in normal mode, and active or withdrawn.
        state = b"NNA" if event.active else b"NNW"
        return _MAKER(b"L", event.locate, clock, _alpha(event.firm, 4), _stock(event.symbol), state)
    if isinstance(event, TradeBroken):
        return _REFERENCE(b"B", event.locate, clock, event.match_id)
    if isinstance(event, Imbalance):
        return _imbalance(event, clock)
    if isinstance(event, Collared):
        return _COLLAR(
            b"J", event.locate, clock, _stock(event.symbol), event.reference, event.upper,
            event.lower, event.extension,
        )  # fmt: skip
    if isinstance(event, BreakerLevels):
        return _LEVELS(b"V", 0, clock, *[level * 10_000 for level in event.levels()])
    if isinstance(event, BreakerTripped):
        return _SYSTEM(b"W", 0, clock, str(event.level).encode())
    return b""


def _trading_codes(event: TradingChanged) -> bytes:
    reason = event.reason
    key = "" if reason is None else reason.key
    if key == "PAUSED.band":
        return b"P LUDP"
    if key == "HALTED.last_breaker":
        return b"H MWC3"
    if key == "HALTED.breaker" and reason is not None:
        return f"H MWC{reason.numbers[0]}".encode()
    if key == "RESUMED.breaker" and event.trading is Trading.QUOTING:
        return b"Q MWCQ"
    return _TRADING_CODES[event.trading]


def _imbalance(event: Imbalance, clock: int) -> bytes:
    direction = b"B" if event.excess > 0 else b"S" if event.excess else b"N"
    variation = b" "
    if event.near and event.reference:
        percent = abs(event.near - event.reference) * 100 // event.reference
        index = percent if percent < 10 else 9 + min(percent // 10, 3)
        variation = b"L123456789ABC"[index : index + 1]
    return _IMBALANCE(
        b"I", event.locate, clock, event.paired, abs(event.excess),
        direction if event.reference else b"O", _stock(event.symbol), event.far, event.near,
        event.reference, _CROSS_CODES[event.cross], variation,
    )  # fmt: skip


def _directory(event: Listed, clock: int) -> bytes:
    instrument = event.instrument
    if instrument.underlying:
        round_lot, issue_class, tier = 1, b"Q", b" "
    else:
        round_lot, issue_class, tier = instrument.round_lot, b"C", str(instrument.tier).encode()
    # Odd lots allowed, the class, no sub-type, production, no threshold list, no IPO. Handlers
    # discard issues marked as tests, so ours pass for live ones.
    flags = b"N" + issue_class + b"Z PNN"
    return _DIRECTORY(
        b"R", event.locate, clock, _stock(instrument.symbol), b"QN", round_lot, flags, tier,
        b"N", 0, b"N",
    )  # fmt: skip


def _stock(symbol: str) -> bytes:
    stock = _STOCKS.get(symbol)
    if stock is None:
        stock = _STOCKS[symbol] = _alpha(symbol, 8)
    return stock


def _alpha(text: str, width: int) -> bytes:
    return text.ljust(width).encode("ascii", "replace")
