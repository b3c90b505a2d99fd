"""Terms that do not fit an order's kind, or each other. They are refused, never ignored."""

from __future__ import annotations

from typing import Final

from exchange.messages.commands import NewOrder
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Lifetime, Routing, SelfTrade, Side
from exchange.state.order import is_pegged

_NAMES: Final = {
    Kind.LIMIT: "a limit order",
    Kind.MARKET: "a market order",
    Kind.STOP: "a stop order",
    Kind.STOP_LIMIT: "a stop-limit order",
    Kind.PRIMARY_PEG: "a primary peg",
    Kind.MARKET_PEG: "a market peg",
    Kind.MIDPOINT_PEG: "a midpoint peg",
    Kind.MDO: "a Mid-Point Discretionary Order",
    Kind.MAKER_PEG: "a Market Maker Peg",
    Kind.PEGGING_QUOTE: "a pegging e-Quote",
    Kind.QUOTER: "a quoter order",
    Kind.AGENCY: "an agency order",
    Kind.CONTRA: "a contra order",
}

# Each term that an order can have is one bit, so that a kind's terms are one number.
_TERMS: Final = [
    "a limit price", "hidden size", "a display size", "routing", "post-only", "cancel-on-lock",
    "an intermarket sweep", "self-trade prevention", "a stop price", "an offset", "discretion",
    "a market maker's offset, Reprice Percentage or no-reference instruction", "a quote price",
    "a minimum volume", "a d-Quote's sizes", "an auction id", "auto-match", "IOC or FOK",
    "extended hours", "an expiry time", "a short-sale mark", "a minimum quantity",
    "an on-open or on-close lifetime", "imbalance-only", "quote depletion protection",
]  # fmt: skip
LIMIT, HIDDEN, SHOW, ROUTE, POST, LOCK, SWEEP, SELF, STOP, OFFSET, DISCRETION = (
    1 << bit for bit in range(11)
)
MAKER, QUOTE, VOLUME, SIZES, AUCTION, AUTO, NOW, EXTENDED, UNTIL, SHORT, MINIMUM = (
    1 << bit for bit in range(11, 22)
)
CROSS, IMBALANCE, DEPLETION = (1 << bit for bit in range(22, 25))

_ANY: Final = SELF | EXTENDED | UNTIL | SHORT
_PEG: Final = _ANY | LIMIT | NOW | POST | MINIMUM
_MDO_OF_2026: Final = HIDDEN | OFFSET | DEPLETION
_FOR_CROSS: Final = LIMIT | SELF | SHORT | CROSS | IMBALANCE
_ALLOWED: Final = {
    Kind.LIMIT: _PEG
    | HIDDEN
    | SHOW
    | ROUTE
    | LOCK
    | SWEEP
    | DISCRETION
    | SIZES
    | AUCTION
    | CROSS
    | IMBALANCE,
    Kind.MARKET: _ANY | NOW | ROUTE | MINIMUM | CROSS,
    Kind.STOP: _ANY | NOW | ROUTE | STOP,
    Kind.STOP_LIMIT: _ANY | NOW | ROUTE | STOP | LIMIT | HIDDEN | SHOW | LOCK,
    Kind.PRIMARY_PEG: _PEG | HIDDEN | SHOW | OFFSET | DISCRETION,
    Kind.MARKET_PEG: _PEG | HIDDEN | OFFSET | DISCRETION,
    Kind.MIDPOINT_PEG: _PEG | HIDDEN,
    Kind.MDO: _ANY | LIMIT | NOW | SHOW | _MDO_OF_2026,
    Kind.MAKER_PEG: _ANY | LIMIT | POST | MAKER,
    Kind.PEGGING_QUOTE: _ANY | LIMIT | SHOW | QUOTE | VOLUME | DISCRETION | SIZES,
    Kind.QUOTER: 0,
    Kind.AGENCY: LIMIT,
    Kind.CONTRA: LIMIT | AUTO,
}
_REQUIRED: Final = {
    Kind.LIMIT: LIMIT,
    Kind.STOP: STOP,
    Kind.STOP_LIMIT: STOP | LIMIT,
    Kind.PEGGING_QUOTE: QUOTE | LIMIT,
}
_NEVER_DISPLAYED: Final = (Kind.MARKET, Kind.MARKET_PEG, Kind.MIDPOINT_PEG)
_OPTION: Final = LIMIT | ROUTE | POST | LOCK | SWEEP | SELF | AUCTION | AUTO | NOW | UNTIL
_RESPONSE: Final = LIMIT | AUCTION
_EXCLUSIVE: Final = [
    (HIDDEN, SHOW), (HIDDEN, LOCK), (POST, NOW), (POST, DISCRETION), (SWEEP, ROUTE),
    (MINIMUM, ROUTE), (MINIMUM, POST), (MINIMUM, DISCRETION),
]  # fmt: skip


def contradiction(request: NewOrder, option: bool, modern: bool) -> Reason | None:
    kind, terms = request.kind, request.terms
    name, given = _NAMES[kind], _given(request)
    if kind is Kind.QUOTER:
        return Reason("NOT_PERMITTED.quoter")
    if option and (is_pegged(kind) or kind is Kind.STOP or kind is Kind.STOP_LIMIT):
        return Reason("CONTRADICTION.option", (name,))
    if not option and (kind is Kind.AGENCY or kind is Kind.CONTRA or given & AUCTION):
        return Reason("CONTRADICTION.stock", (request.symbol,))
    allowed = _ALLOWED[kind]
    if given & ~allowed:
        return Reason("CONTRADICTION.unfit", (name, _first(given & ~allowed)))
    if option and given & ~_OPTION:
        return Reason("CONTRADICTION.unfit", ("an option order", _first(given & ~_OPTION)))
    if given & AUCTION and given & ~_RESPONSE:
        return Reason("CONTRADICTION.unfit", ("an auction response", _first(given & ~_RESPONSE)))
    if given & CROSS and given & ~_FOR_CROSS:
        return Reason("CONTRADICTION.unfit", ("an order for a cross", _first(given & ~_FOR_CROSS)))
    if given & IMBALANCE and not given & CROSS:
        return Reason("CONTRADICTION.needs", ("an imbalance-only order", _first(CROSS)))
    if kind is Kind.MDO and given & _MDO_OF_2026 and not modern:
        return Reason("CONTRADICTION.rulebook", (_first(given & _MDO_OF_2026),))
    missing = _REQUIRED.get(kind, 0) & ~given
    if missing:
        return Reason("CONTRADICTION.needs", (name, _first(missing)))
    for one, other in _EXCLUSIVE:
        if given & one and given & other:
            return Reason("CONTRADICTION.both", (_first(one), _first(other)))

    sign = 1 if request.side is Side.BUY else -1
    if (request.lifetime is Lifetime.UNTIL) != (terms.expires_at != 0):
        return Reason("CONTRADICTION.expiry")
    if kind is not Kind.MARKET_PEG and not terms.hidden and terms.offset * sign > 0:
        return Reason("CONTRADICTION.offset", (terms.offset,))
    if kind is Kind.PEGGING_QUOTE and terms.quote_price * sign > request.price * sign:
        return Reason("CONTRADICTION.range", (terms.quote_price, request.price))
    if given & SIZES and not given & DISCRETION:
        return Reason("CONTRADICTION.needs", ("a d-Quote", "discretion"))
    if 0 < terms.max_contra < terms.min_contra:
        return Reason("CONTRADICTION.contra_sizes", (terms.min_contra, terms.max_contra))
    if terms.not_worse_than and not terms.auto_match:
        return Reason("CONTRADICTION.needs", ("a not-worse-than price", "auto-match"))
    if terms.needs_locate and not given & SHORT:
        return Reason("CONTRADICTION.needs", ("a locate flag", "a short-sale mark"))
    if given & MINIMUM and not given & (HIDDEN | NOW) and kind not in _NEVER_DISPLAYED:
        return Reason("CONTRADICTION.needs", ("a minimum quantity", "hidden size, IOC or FOK"))
    if terms.min_quantity > request.quantity:
        return Reason("CONTRADICTION.minimum", (terms.min_quantity, request.quantity))
    return None


def _given(request: NewOrder) -> int:
    terms, lifetime = request.terms, request.lifetime
    given = 0
    for bit, present in enumerate([
        request.price != 0,
        terms.hidden,
        terms.show != 0,
        terms.routing is Routing.ROUTABLE,
        terms.routing is Routing.POST_ONLY,
        terms.cancel_on_lock,
        terms.sweep,
        terms.self_trade is not SelfTrade.ALLOW,
        terms.stop_price != 0,
        terms.offset != 0,
        terms.discretion != 0,
        terms.maker_offset is not None or terms.reprice_at is not None
        or terms.cancel_without_reference,
        terms.quote_price != 0,
        terms.min_volume != 0,
        terms.min_contra != 0 or terms.max_contra != 0 or terms.discretion_size != 0,
        len(terms.auction_id) > 0,
        terms.auto_match or terms.not_worse_than != 0,
        lifetime is Lifetime.IOC or lifetime is Lifetime.FOK,
        lifetime is Lifetime.EXTENDED,
        lifetime is Lifetime.UNTIL,
        request.side is Side.SHORT or request.side is Side.SHORT_EXEMPT,
        terms.min_quantity != 0,
        lifetime is Lifetime.ON_OPEN or lifetime is Lifetime.ON_CLOSE,
        terms.imbalance_only,
        terms.depletion_protection,
    ]):  # fmt: skip
        if present:
            given |= 1 << bit
    return given


def _first(bits: int) -> str:
    return _TERMS[(bits & -bits).bit_length() - 1]
