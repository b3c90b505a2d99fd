"""Commands and events as plain values, for storing.

A row is a record's class name, then its fields in order. Settings and terms are a name and
a mapping. Stored rows must stay readable: never rename a class, a field or an enumeration's
value, and add a field only at the end, with a default.
"""

from __future__ import annotations

from typing import Any, Final

from exchange.messages import commands, day_events, events, recorded
from exchange.messages import order_reports as reports
from exchange.messages.commands import Cancel, NewOrder, Quote, Sale
from exchange.messages.events import (
    CrossKind,
    Executed,
    Moved,
    NbboChanged,
    Phase,
    Printed,
    QueueMoved,
    Shown,
    Shrunk,
    Trading,
    Withdrawn,
)
from exchange.messages.message import Record, fields_of
from exchange.messages.order_reports import (
    Accepted,
    Cancelled,
    Filled,
    Liquidity,
    Report,
    Repriced,
    Status,
)
from exchange.messages.recorded import Recorded, RecordedAdd, RecordedCancel, RecordedTrades
from exchange.messages.settings import Instrument, Limits, Participant, Rules, TapeFills
from exchange.messages.terms import PLAIN, Capacity, Kind, Lifetime, Routing, SelfTrade, Side, Terms

_SETTINGS: Final[dict[str, Any]] = {
    kind.__name__: kind for kind in (Rules, Instrument, Participant, Limits)
}
_RECORDS: Final[dict[str, Any]] = {
    name: kind
    for module in (commands, day_events, events, recorded, reports)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and issubclass(kind, Record)
}


# Plain text is packed several times as fast as an enumeration's member.
_TEXTS: Final[dict[str, str]] = {each: each.value for each in [*Side, *Kind, *Lifetime, *Liquidity]}

# Orders share a few Terms, which are slow to spell out and to read. By identity and by row.
_MOST_CACHED: Final = 1024
_TERMS_ROWS: Final[dict[int, tuple[Terms, object]]] = {}
_READ_TERMS: Final[dict[tuple[object, ...], Terms]] = {}


def to_row(value: object) -> object:
    """Plain values all the way down: tuples, mappings, text, bytes, numbers and None."""
    if isinstance(value, Record):
        row = _busy_row(value)
        return generic_row(value) if row is None else row
    if isinstance(value, Terms):
        return _terms_row(value)
    if isinstance(value, (Rules, Instrument, Participant, Limits)):
        names = fields_of(type(value))
        return (type(value).__name__, {name: getattr(value, name) for name in names})
    return value


def generic_row(record: Record) -> object:
    return (type(record).__name__, *[to_row(field) for field in record.values()])


def _busy_row(r: Record) -> object:
    """What `generic_row` gives, spelled out for the records that the journal sees most."""
    if isinstance(r, NewOrder):
        return _order_row(r)
    if isinstance(r, Report):
        return _report_row(r)
    if isinstance(r, Recorded):
        return _recorded_row(r)
    if isinstance(r, Shown):
        return (
            "Shown", r.time, r.locate, r.symbol, r.ref, r.order_id, r.buy, r.quantity, r.price,
            r.firm,
        )  # fmt: skip
    if isinstance(r, NbboChanged):
        return ("NbboChanged", r.time, r.symbol, r.bid, r.bid_size, r.ask, r.ask_size)
    if isinstance(r, Quote):
        return ("Quote", r.symbol, r.venue, r.bid, r.bid_size, r.ask, r.ask_size, r.restocks)
    if isinstance(r, Moved):
        return ("Moved", r.time, r.locate, r.symbol, r.old_ref, r.ref, r.quantity, r.price)
    if isinstance(r, Cancel):
        return ("Cancel", r.session, r.client_id, r.original_id, r.symbol, r.side, r.sent_at)
    if isinstance(r, Withdrawn):
        return ("Withdrawn", r.time, r.locate, r.symbol, r.ref)
    if isinstance(r, Sale):
        return (
            "Sale",
            r.symbol,
            r.price,
            r.quantity,
            r.last_sale,
            r.only_if_first,
            r.fills,
            r.venue,
        )
    if isinstance(r, Executed):
        return (
            "Executed", r.time, r.locate, r.symbol, r.ref, r.quantity, r.price, r.match_id,
            r.at_displayed_price, r.printable,
        )  # fmt: skip
    if isinstance(r, Printed):
        return ("Printed", r.time, r.locate, r.symbol, r.quantity, r.price, r.match_id)
    if isinstance(r, QueueMoved):
        return ("QueueMoved", r.time, r.symbol, r.order_id, r.ahead)
    if isinstance(r, Shrunk):
        return ("Shrunk", r.time, r.locate, r.symbol, r.ref, r.quantity)
    return None


def _recorded_row(r: Recorded) -> object:
    if isinstance(r, RecordedAdd):
        return (
            "RecordedAdd", r.symbol, r.ref, r.buy, r.quantity, r.price, r.old_ref, r.older, r.firm,
        )  # fmt: skip
    if isinstance(r, RecordedCancel):
        return ("RecordedCancel", r.symbol, r.ref, r.quantity)
    if isinstance(r, RecordedTrades):
        return ("RecordedTrades", r.symbol, r.sign, r.executions, r.in_cross)
    return None


def _order_row(r: NewOrder) -> object:
    return (
        "NewOrder", r.session, r.client_id, r.symbol, _TEXTS[r.side], r.quantity, r.price,
        _TEXTS[r.kind], _TEXTS[r.lifetime], _terms_row(r.terms), r.echo,
    )  # fmt: skip


def _report_row(r: Report) -> object:
    order = _order_row(r.order)
    why: object = None if r.reason is None else ("Reason", r.reason.key, r.reason.numbers)
    if isinstance(r, (Accepted, Repriced)):
        return (
            "Accepted" if isinstance(r, Accepted) else "Repriced",
            r.time, r.exec_id, r.order_id, order, r.filled, r.notional, r.leaves, r.price, why,
        )  # fmt: skip
    if isinstance(r, Cancelled):
        return (
            "Cancelled", r.time, r.exec_id, r.order_id, order, r.filled, r.notional, r.leaves,
            r.price, why, r.request_id,
        )  # fmt: skip
    if isinstance(r, Filled):
        return (
            "Filled", r.time, r.exec_id, r.order_id, order, r.filled, r.notional, r.leaves,
            r.price, why, r.last_quantity, r.last_price, r.match_id, _TEXTS[r.liquidity], r.venue,
            r.fee,
        )  # fmt: skip
    return None


def _terms_row(terms: Terms) -> object:
    if terms is PLAIN:
        return None
    cached = _TERMS_ROWS.get(id(terms))
    if cached is not None:
        return cached[1]
    given = [name for name in fields_of(Terms) if getattr(terms, name) != getattr(PLAIN, name)]
    row: object = ("Terms", {name: getattr(terms, name) for name in given}) if given else None
    if len(_TERMS_ROWS) == _MOST_CACHED:
        _TERMS_ROWS.clear()
    _TERMS_ROWS[id(terms)] = (terms, row)  # holding the terms keeps their id from being reused
    return row


def _read_terms(fields: dict[str, Any]) -> Terms:
    key = tuple(fields.items())
    if key not in _READ_TERMS:
        if len(_READ_TERMS) == _MOST_CACHED:
            _READ_TERMS.clear()
        _READ_TERMS[key] = Terms(**{name: _field(name, item) for name, item in fields.items()})
    return _READ_TERMS[key]


def from_row(row: Any) -> Any:
    """The inverse of `to_row`; lists may stand for tuples. Raises ValueError for a bad row."""
    try:
        name = row[0]
        if name == "NewOrder":
            return NewOrder(
                row[1], row[2], row[3], _SIDES[row[4]], row[5], row[6], _KINDS[row[7]],
                _LIFETIMES[row[8]], PLAIN if row[9] is None else _read_terms(row[9][1]), row[10],
            )  # fmt: skip
        if name == "Terms":
            return _read_terms(row[1])
        if name in _SETTINGS:
            return _SETTINGS[name](**{key: _field(key, item) for key, item in row[1].items()})
        kind = _RECORDS[name]
        names = fields_of(kind)
        return kind(*[_field(names[index], item) for index, item in enumerate(row[1:])])
    except (LookupError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(f"not a stored record: {error!r}") from None


_ENUMERATED: Final[dict[str, Any]] = {
    "side": Side, "kind": Kind, "lifetime": Lifetime, "routing": Routing,
    "self_trade": SelfTrade, "capacity": Capacity, "status": Status, "phase": Phase,
    "liquidity": Liquidity, "trading": Trading, "tape_fills": TapeFills, "cross": CrossKind,
}  # fmt: skip
_ENUMERATIONS: Final[dict[str, dict[str, Any]]] = {
    name: {str(member): member for member in members} for name, members in _ENUMERATED.items()
}
_SIDES: Final = _ENUMERATIONS["side"]
_KINDS: Final = _ENUMERATIONS["kind"]
_LIFETIMES: Final = _ENUMERATIONS["lifetime"]
_TUPLES: Final = frozenset(["numbers", "makes", "restricted"])


def _field(name: str, item: Any) -> Any:
    if item is None:
        return PLAIN if name == "terms" else None
    if name == "executions":
        return [(ref, quantity, price) for ref, quantity, price in item]
    if name == "splits":
        return tuple(tuple(split) for split in item)
    if isinstance(item, (list, tuple)):
        return tuple(item) if name in _TUPLES else from_row(item)
    return _ENUMERATIONS[name][item] if name in _ENUMERATIONS else item
