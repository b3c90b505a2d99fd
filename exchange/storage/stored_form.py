"""Commands and events as plain values, for storing.

A row is a record's class name, then its fields in order. Settings and terms are a name and
a mapping. Stored rows must stay readable: never rename a class, a field or an enumeration's
value, and add a field only at the end, with a default.
"""

from __future__ import annotations

from typing import Any, Final

from exchange.messages import commands, day_events, events, recorded
from exchange.messages import order_reports as reports
from exchange.messages.commands import NewOrder
from exchange.messages.events import CrossKind, Phase, Trading
from exchange.messages.message import Record, fields_of
from exchange.messages.order_reports import Liquidity, Status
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
_TEXTS: Final[dict[str, str]] = {each: each.value for each in [*Side, *Kind, *Lifetime]}

# Orders share a few Terms, which are slow to spell out and to read. By identity and by row.
_MOST_CACHED: Final = 1024
_TERMS_ROWS: Final[dict[int, tuple[Terms, object]]] = {}
_READ_TERMS: Final[dict[tuple[object, ...], Terms]] = {}


def to_row(value: object) -> object:
    """Plain values all the way down: tuples, mappings, text, bytes, numbers and None."""
    if isinstance(value, NewOrder):
        return _order_row(value)
    if isinstance(value, Record):
        return generic_row(value)
    if isinstance(value, Terms):
        return _terms_row(value)
    if isinstance(value, (Rules, Instrument, Participant, Limits)):
        names = fields_of(type(value))
        return (type(value).__name__, {name: getattr(value, name) for name in names})
    return value


def generic_row(record: Record) -> object:
    return (type(record).__name__, *[to_row(field) for field in record.values()])


def _order_row(r: NewOrder) -> object:
    """What `generic_row` gives, spelled out since a snapshot may hold millions."""
    return (
        "NewOrder", r.session, r.client_id, r.symbol, _TEXTS[r.side], r.quantity, r.price,
        _TEXTS[r.kind], _TEXTS[r.lifetime], _terms_row(r.terms), r.echo,
    )  # fmt: skip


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
