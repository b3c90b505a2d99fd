"""Orders, replacements and crosses as commands. The core does every business check."""

from __future__ import annotations

from dataclasses import replace
from typing import Final, final

from exchange.messages.commands import Command, Cross, NewOrder, Refuse, Replace
from exchange.messages.eastern import LAST_TIME, to_date
from exchange.messages.reasons import Reason
from exchange.messages.terms import PLAIN, Kind, Lifetime, Side, Terms
from gateway.codec.message import Fields, Message
from gateway.ports import Host
from gateway.tables.names import label
from gateway.trading import echo, instructions, symbols
from gateway.trading.instructions import KINDS, ON_CLOSE, PEGS, read_instructions
from gateway.trading.symbols import find_instrument
from gateway.trading.values import SIDES, Unfit, contradiction, not_offered, price, quantity

MAX_ID_CHARACTERS: Final = 128

_CACHE_ENTRIES: Final = 1024
_CACHE_KEY_CHARACTERS: Final = 256
_LIFETIMES: Final = {
    "0": Lifetime.DAY,
    "1": Lifetime.DAY,
    "2": Lifetime.ON_OPEN,
    "3": Lifetime.IOC,
    "4": Lifetime.FOK,
    "5": Lifetime.EXTENDED,
    "6": Lifetime.UNTIL,
    "7": Lifetime.ON_CLOSE,
}

# What a tag bears on, so that one pass over an order shows what it can skip.
_TERMS: Final = 1
_ECHO: Final = 2
_SERIES: Final = 4
_TAG_LIMIT: Final = 10_000


def _bearings() -> bytes:
    table = bytearray(_TAG_LIMIT)
    for bearing, tags in ((_TERMS, instructions.TAGS), (_ECHO, echo.TAGS), (_SERIES, symbols.TAGS)):
        for tag in tags:
            table[tag] |= bearing
    return bytes(table)


_BEARINGS: Final = _bearings()


def _key(fields: Fields, bearing: int, key: str) -> str:
    """Stands for all the fields with this bearing, in a cache."""
    for tag in fields:
        if _BEARINGS[tag] & bearing:
            key = f"{key}\x01{tag}={fields[tag]}"
    return key


@final
class Translator:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._symbols: dict[str, str] = {}  # so that all orders share one string for a symbol
        self._terms: dict[str, tuple[Kind, Terms]] = {}
        self._echoes: dict[str, bytes] = {}

    def forget_symbols(self) -> None:
        self._symbols.clear()

    def new_order(self, session: str, message: Message) -> Command:
        fields = message.fields
        # A list is quicker to walk, if it has nothing else.
        tags = message.tags if len(message.tags) == len(fields) else None
        try:
            return self._order(session, fields, tags)
        except Unfit as unfit:
            return Refuse(outline(session, fields), unfit.reason)

    def replacement(self, session: str, fields: Fields) -> Command:
        original_id = fields[41]
        state = self._host.view.order(session, original_id)
        old = None if state is None else state.order
        try:
            if old is None or (old.terms is PLAIN and not old.echo and old.kind is Kind.LIMIT):
                return Replace(original_id, self._order(session, fields))
            return Replace(original_id, self._inherit(session, fields, old))
        except Unfit as unfit:
            return Refuse(Replace(original_id, outline(session, fields)), unfit.reason)

    def cross(self, session: str, message: Message) -> list[Command]:
        """One Cross, or the refusal of every side."""
        shared = message.fields
        sides = [shared | side for side in message.groups[552]]
        if len(sides) != 2:
            sentence = f"a cross has two sides, and {label(552)} is {len(sides)}"
            reason = Unfit("BAD_CROSS", sentence).reason
            return [Refuse(outline(session, side), reason) for side in sides]
        agency_buys = shared[550] == "1"
        first, second = (0, 1) if (sides[0][54] == "1") == agency_buys else (1, 0)
        agency = {tag: value for tag, value in sides[first].items() if tag not in (44, 9040, 9044)}
        contra = sides[second]
        if 7720 in shared:
            agency[44] = shared[7720]
        try:
            _check_cross(shared, agency, contra)
            orders = self._order(session, agency), self._order(session, contra)
        except Unfit as unfit:
            return [Refuse(Cross(outline(session, agency), outline(session, contra)), unfit.reason)]
        return [Cross(_recast(orders[0], Kind.AGENCY), _recast(orders[1], Kind.CONTRA))]

    def symbol(self, fields: Fields, by_fields: bool) -> str:
        name = fields[55]
        symbol = None if by_fields else self._symbols.get(name)
        if symbol is None:
            symbol = find_instrument(self._host.view, fields).symbol
            if not by_fields and len(self._symbols) < 65_536:
                self._symbols[name] = symbol
        return symbol

    def _order(self, session: str, fields: Fields, tags: list[int] | None = None) -> NewOrder:
        bearings = 0
        for tag in list(fields) if tags is None else tags:
            bearings |= _BEARINGS[tag]
        side = SIDES.get(fields[54])
        if side is None:
            raise not_offered(54, fields[54])
        symbol = self.symbol(fields, bearings & _SERIES != 0)
        kind = KINDS.get(fields[40])
        terms = PLAIN
        if kind is None or bearings & _TERMS:
            kind, terms = self._instructions(fields, side is Side.BUY)
        lifetime = _LIFETIMES.get(fields.get(59, "0"))
        if lifetime is None:
            raise not_offered(59, fields[59])
        if fields[40] in ON_CLOSE:
            if lifetime is not Lifetime.DAY and lifetime is not Lifetime.ON_CLOSE:
                raise contradiction(f"40={fields[40]} is for the close, but 59={fields[59]} is not")
            lifetime = Lifetime.ON_CLOSE
        if bearings & _TERMS and 432 in fields:
            lifetime = self._until_date(fields[432], lifetime, terms)
        client_id = fields[11]
        if len(client_id) > MAX_ID_CHARACTERS:
            raise too_long(11)
        if 38 not in fields:
            raise Unfit("BAD_QUANTITY", f"{label(38)} is missing")
        limit = price(fields, 44, kind is Kind.MARKET or kind is Kind.STOP)
        back = self._echo(fields, symbol) if bearings & _ECHO or symbol != fields[55] else b""
        size = quantity(fields, 38)
        return NewOrder(session, client_id, symbol, side, size, limit, kind, lifetime, terms, back)

    def _until_date(self, date: str, lifetime: Lifetime, terms: Terms) -> Lifetime:
        """No order outlasts its day, so one that is good till a date is a day order."""
        if lifetime is not Lifetime.UNTIL:
            raise contradiction(f"{label(432)} goes only with 59=6")
        today = to_date(self._host.view.now()).strftime("%Y%m%d")
        if date < today:
            raise Unfit("TOO_LATE", f"{label(432)} {date} has passed; the venue's date is {today}")
        return lifetime if terms.expires_at else Lifetime.DAY

    def _instructions(self, fields: Fields, buy: bool) -> tuple[Kind, Terms]:
        key = _key(fields, _TERMS, fields[40] + fields[54])
        known = self._terms.get(key)
        if known is not None:
            return known
        read = read_instructions(fields, buy)
        if len(self._terms) >= _CACHE_ENTRIES:
            self._terms.clear()
        if len(key) <= _CACHE_KEY_CHARACTERS:
            self._terms[key] = read
        return read

    def _echo(self, fields: Fields, symbol: str) -> bytes:
        key = _key(fields, _ECHO, "" if fields[55] == symbol else fields[55])
        packed = self._echoes.get(key)
        if packed is None:
            packed = echo.pack(fields, symbol, "")
            if len(packed) > echo.MAX_BYTES:
                sentence = f"Account, CrossID and the routing fields pass {echo.MAX_BYTES} bytes"
                raise Unfit("TOO_LONG", sentence)
            if len(self._echoes) >= _CACHE_ENTRIES:
                self._echoes.clear()
            if len(key) <= _CACHE_KEY_CHARACTERS:
                self._echoes[key] = packed
        return packed

    def _inherit(self, session: str, fields: Fields, old: NewOrder) -> NewOrder:
        """Keep from the old order what a stock replace request has no field for."""
        before = echo.unpack(old.echo)
        kept = {1: before[echo.ACCOUNT], 548: before[echo.CROSS_ID], 23: old.terms.auction_id}
        order = self._order(session, {tag: value for tag, value in kept.items() if value} | fields)
        terms = order.terms
        if 204 not in fields and terms.capacity is not old.terms.capacity:
            terms = replace(terms, capacity=old.terms.capacity)
        if 9040 not in fields and old.terms.auto_match:
            terms = replace(terms, auto_match=True, not_worse_than=old.terms.not_worse_than)
        crossing = old.kind in (Kind.AGENCY, Kind.CONTRA) and order.kind is Kind.LIMIT
        return _recast(order, old.kind if crossing else order.kind, terms)


def too_long(tag: int) -> Unfit:
    return Unfit("TOO_LONG", f"{label(tag)} is longer than {MAX_ID_CHARACTERS} characters")


def refusal(command: Command, reason: Reason) -> Refuse:
    return Refuse(command.request if isinstance(command, Refuse) else command, reason)


def outline(session: str, fields: Fields) -> NewOrder:
    """As much of an unfit order as its rejection can give back."""
    side = SIDES.get(fields[54])
    symbol = fields.get(55, "")
    back = echo.pack(fields, symbol, fields[54] if side is None else "")
    size = limit = stop = 0
    try:
        size = quantity(fields, 38)
        limit = price(fields, 44, True)
        stop = price(fields, 99)
    except Unfit:
        pass  # what cannot be read is left out
    kind = KINDS.get(fields[40], Kind.LIMIT)
    if fields[40] == "P":
        kind = PEGS.get(fields.get(18, ""), Kind.MDO)  # an MDO's reports claim no 18
    lifetime = _LIFETIMES.get(fields.get(59, "0"), Lifetime.DAY)
    lifetime = Lifetime.ON_CLOSE if fields[40] in ON_CLOSE else lifetime
    side = side or Side.BUY
    until = min(instructions.expiry(fields), LAST_TIME)
    terms = Terms(stop_price=stop, expires_at=until) if stop or until else PLAIN
    return NewOrder(session, fields[11], symbol, side, size, limit, kind, lifetime, terms, back)


def _check_cross(shared: Fields, agency: Fields, contra: Fields) -> None:
    if shared[549] != "1":
        raise Unfit("UNSUPPORTED", f"{label(549)} must be 1: the agency order fills whole")
    if shared[550] == "0":
        raise contradiction(f"{label(550)} must name the agency side: 1 buy or 2 sell")
    if (agency[54] == "1") == (contra[54] == "1"):
        raise Unfit("BAD_CROSS", "a cross needs one buy and one sell")
    if shared[40] != "2":
        raise Unfit("UNSUPPORTED", f"a cross needs 40=2, with its stop price in {label(44)}")


def _recast(order: NewOrder, kind: Kind, terms: Terms | None = None) -> NewOrder:
    return NewOrder(
        order.session, order.client_id, order.symbol, order.side, order.quantity,
        order.price, kind, order.lifetime, terms or order.terms, order.echo,
    )  # fmt: skip
