"""An order's type and less common fields, as the core's kind and terms."""

from __future__ import annotations

from typing import Final, TypeVar

from exchange.messages.eastern import from_utc
from exchange.messages.terms import (
    PLAIN,
    Capacity,
    Kind,
    Routing,
    SelfTrade,
    Terms,
    protected_offset,
)
from exchange.messages.units import NEVER
from gateway.codec.formats import nanos_of
from gateway.codec.message import Fields
from gateway.tables.names import label
from gateway.trading.values import Unfit, amount, contradiction, not_offered, price, quantity

T = TypeVar("T")

ON_CLOSE: Final = ("5", "B")  # FIX 4.2 says so with the order type
KINDS: Final = {
    "1": Kind.MARKET, "2": Kind.LIMIT, "3": Kind.STOP, "4": Kind.STOP_LIMIT,
    "5": Kind.MARKET, "B": Kind.LIMIT,
}  # fmt: skip
PEGS: Final = {
    "R": Kind.PRIMARY_PEG,
    "P": Kind.MARKET_PEG,
    "M": Kind.MIDPOINT_PEG,
    "d": Kind.MDO,
    "e": Kind.MDO,
    "Q": Kind.MAKER_PEG,
}
_PEG_PRICE_TYPES: Final = {"2": "M", "4": "P", "5": "R"}
_OTHER_INSTRUCTIONS: Final = ("f", "6", "g", "h", "1", "5")  # held or not means nothing to a venue
_ROUTINGS: Final = {"R": Routing.ROUTABLE, "B": Routing.BOOK_ONLY, "P": Routing.POST_ONLY}
_SELF_TRADES: Final = {
    "NF": SelfTrade.CANCEL_NEWEST,
    "OF": SelfTrade.CANCEL_OLDEST,
    "BF": SelfTrade.CANCEL_BOTH,
    "DF": SelfTrade.DECREMENT,
}
_CAPACITIES: Final = {
    "0": Capacity.CUSTOMER,
    "1": Capacity.FIRM,
    "5": Capacity.MARKET_MAKER,
    "8": Capacity.PROFESSIONAL,
}

# Standard fields that would change how an order trades. Each is taken only with the value
# here, which asks for what we do anyway; "" stands for none.
_NEUTRAL: Final = {
    15: "USD", 63: "0", 64: "", 117: "", 152: "", 168: "", 192: "", 210: "", 218: "",
    236: "", 386: "0", 423: "2", 516: "", 555: "0", 835: "0", 836: "0", 837: "0", 838: "",
    840: "2", 841: "0", 842: "0", 843: "0", 844: "", 846: "2", 847: "", 957: "0", 1082: "",
    1083: "2", 1084: "1", 1085: "", 1086: "", 1087: "", 1088: "", 1089: "", 1090: "", 1092: "0",
    1096: "", 1097: "", 1098: "", 1099: "",
} | dict.fromkeys(range(1100, 1115), "")  # fmt: skip

TAGS: Final = (
    *_NEUTRAL, 18, 23, 99, 110, 111, 114, 126, 204, 211, 388, 389, 432, 1094, 1138,
    7701, 7702, 7703, 7704, 7705, 7710, 7711, 7712, 7928, 9040, 9044, 9140, 9303, 9479, 9622,
)  # fmt: skip


def read_instructions(fields: Fields, buy: bool) -> tuple[Kind, Terms]:
    """Whether the terms suit the kind is for the core to judge."""
    for tag, value in fields.items():
        if tag in _NEUTRAL and value != _NEUTRAL[tag]:
            only = f" but as {_NEUTRAL[tag]}" if _NEUTRAL[tag] else ""
            raise Unfit("UNSUPPORTED", f"{label(tag)} is not offered{only}")
    words = fields[18].split(" ") if 18 in fields else []
    kind = _kind(fields, words)
    display = _choice(fields, 9479, {"S": "S", "R": "R", "I": "I"}, "S")
    auto_match = _choice(fields, 9040, {"0": 0, "1": 1, "2": 2}, 0)
    if (auto_match == 2) != (9044 in fields):
        raise contradiction(f"9040=2 and {label(9044)} go together")
    terms = Terms(
        hidden=display == "I",
        show=_show(fields),
        routing=_routing(fields, words),
        cancel_on_lock=display == "R",
        sweep="f" in words,
        self_trade=_choice(fields, 7928, _SELF_TRADES, SelfTrade.ALLOW),
        needs_locate=fields.get(114) == "Y",
        stop_price=price(fields, 99, zero_is_none=True),
        expires_at=expiry(fields),
        offset=amount(211, fields[211])
        if 211 in fields
        else protected_offset(buy) * ("e" in words),
        discretion=_discretion(fields, buy),
        maker_offset=_percentage(fields, 7710),
        reprice_at=_percentage(fields, 7711),
        cancel_without_reference=_choice(fields, 7712, {"L": False, "C": True}, False),
        quote_price=price(fields, 7701),
        min_volume=quantity(fields, 7702),
        min_contra=quantity(fields, 7703),
        max_contra=quantity(fields, 7704),
        discretion_size=quantity(fields, 7705),
        capacity=_choice(fields, 204, _CAPACITIES, Capacity.FIRM),
        auction_id=fields.get(23, ""),
        auto_match=auto_match > 0,
        not_worse_than=price(fields, 9044),
        min_quantity=quantity(fields, 110),
        imbalance_only=_choice(fields, 9140, {"I": True}, False),
        depletion_protection="e" in words,
    )
    if 7712 in fields and kind is not Kind.MAKER_PEG:
        raise contradiction(f"{label(7712)} is only for a Market Maker Peg")
    return kind, PLAIN if terms == PLAIN else terms


def _choice(fields: Fields, tag: int, choices: dict[str, T], default: T) -> T:
    value = fields.get(tag)
    if value is None:
        return default
    if value not in choices:
        raise not_offered(tag, value)
    return choices[value]


def _kind(fields: Fields, words: list[str]) -> Kind:
    for word in words:
        if word not in PEGS and word not in _OTHER_INSTRUCTIONS:
            raise not_offered(18, word)
    pegs = {"d" if word == "e" else word for word in words if word in PEGS}
    if 1094 in fields:
        pegs.add(_choice(fields, 1094, _PEG_PRICE_TYPES, ""))
    if fields[40] != "P":
        kind = _choice(fields, 40, KINDS, Kind.LIMIT)
        if pegs:
            raise contradiction(f"a peg needs 40=P, not 40={fields[40]}")
        return kind
    if len(pegs) != 1:
        raise contradiction(f"40=P needs exactly one of R, P, M, d, e and Q in {label(18)}")
    kind = PEGS[pegs.pop()]
    return Kind.PEGGING_QUOTE if kind is Kind.PRIMARY_PEG and 7701 in fields else kind


def _show(fields: Fields) -> int:
    if 111 in fields and 1138 in fields and quantity(fields, 111) != quantity(fields, 1138):
        raise contradiction(f"{label(111)} and {label(1138)} differ")
    return quantity(fields, 111) or quantity(fields, 1138)


def _routing(fields: Fields, words: list[str]) -> Routing:
    routing = _choice(fields, 9303, _ROUTINGS, Routing.DEFAULT)
    stays = "6" in words or "h" in words or routing in (Routing.BOOK_ONLY, Routing.POST_ONLY)
    if routing is Routing.ROUTABLE or "g" in words:
        if stays:
            raise contradiction(f"{label(18)} and {label(9303)} both ask for routing and forbid it")
        return Routing.ROUTABLE
    if "6" in words or routing is Routing.POST_ONLY:
        return Routing.POST_ONLY
    return Routing.BOOK_ONLY if stays else routing


def expiry(fields: Fields) -> int:
    if 126 not in fields:
        return 0
    return max(1, from_utc(min(nanos_of(fields[126]), NEVER - 1)))


def _percentage(fields: Fields, tag: int) -> int | None:
    return price(fields, tag, zero_is_none=True) if tag in fields else None


def _discretion(fields: Fields, buy: bool) -> int:
    unsigned = price(fields, 9622, zero_is_none=True)
    if 388 not in fields and 389 not in fields:
        return unsigned
    if fields.get(388, "0") != "0":
        raise Unfit("UNSUPPORTED", f"{label(388)} is only offered as 0, from the order's price")
    if 389 not in fields:
        if not unsigned:
            raise contradiction(f"{label(388)} needs {label(389)}")
        return unsigned
    signed = amount(389, fields[389])
    reach = signed if buy else -signed
    if reach < 0:
        sign = "positive for a buy" if buy else "negative for a sell"
        raise contradiction(f"{label(389)} is added to the price, so it must be {sign}")
    if 9622 in fields and reach != unsigned:
        raise contradiction(f"{label(389)} and {label(9622)} differ")
    return reach
