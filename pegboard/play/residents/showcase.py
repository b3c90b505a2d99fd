"""The residents who seek no profit, but keep every kind of peg and the auction on show."""

from __future__ import annotations

from typing import Final

from exchange.messages.commands import Cross, SwitchQuoter
from exchange.messages.settings import Participant
from exchange.messages.terms import PLAIN, Capacity, Kind, Lifetime, Side, Terms
from exchange.messages.units import CENT, MAX_PRICE
from exchange.messages.view import AuctionState
from pegboard.play.residents.pit import PREFIX, Pit

MAKER: Final = Participant(f"{PREFIX}MAKER", "RESM", market_maker=True, restate_pegs=False)
PEGGER: Final = Participant(f"{PREFIX}PEGGER", "RESP", floor_broker=True, restate_pegs=False)
TAKER: Final = Participant(f"{PREFIX}TAKER", "REST")

_STANDING_LOTS: Final = 15  # enough for a peg to live a while, and be followed on the console
_MAKER_TERMS: Final = Terms(maker_offset=1_000, reprice_at=1_600)  # 0.1% away; again at 0.16%


def show_pegs(pit: Pit) -> None:
    """Enters again each peg that has been filled, and now and then trades at the midpoint."""
    if not 0 < pit.bid < pit.ask:
        return
    lot, step = pit.lot, pit.step
    if not pit.resting[MAKER.session]:
        pit.submit(SwitchQuoter(MAKER.firm, pit.symbol, True))
    # The offsets are whole cents, which are good on either side of a dollar.
    away = max(4 * step // CENT, 1) * CENT
    standing = {order.kind for order in pit.resting[PEGGER.session].values()}
    for side, lots, kind, terms in (
        (Side.BUY, _STANDING_LOTS, Kind.MDO, PLAIN),
        (Side.SELL, _STANDING_LOTS, Kind.PRIMARY_PEG, Terms(show=2 * lot)),
        (Side.SELL, _STANDING_LOTS, Kind.MARKET_PEG, Terms(offset=2 * away)),
        (Side.BUY, 3, Kind.MIDPOINT_PEG, PLAIN),
    ):
        if kind not in standing:
            pit.submit(pit.order(PEGGER.session, side, lots, kind=kind, terms=terms))
    quoted = [
        each.side for each in pit.resting[MAKER.session].values() if each.kind is Kind.MAKER_PEG
    ]
    for side in (Side.BUY, Side.SELL):
        if side not in quoted:
            pit.submit(pit.order(MAKER.session, side, 5, kind=Kind.MAKER_PEG, terms=_MAKER_TERMS))
    if pit.random.random() < 0.3:
        pit.submit(pit.order(TAKER.session, Side.SELL, 1, 0, Kind.MIDPOINT_PEG, Lifetime.IOC))


def show_e_quote(pit: Pit) -> None:
    """Its range lies around the bid, and is renewed once the bid has left it."""
    for order in list(pit.resting[PEGGER.session].values()):
        if order.kind is Kind.PEGGING_QUOTE:
            if order.terms.quote_price <= pit.bid <= order.price:
                return
            pit.cancel(order)
    low, high = (pit.on_tick(pit.bid + steps * pit.step, True) for steps in (-10, 10))
    if low > 0 and pit.bid and high <= MAX_PRICE:
        terms = Terms(quote_price=low)
        pit.submit(pit.order(PEGGER.session, Side.BUY, 3, high, Kind.PEGGING_QUOTE, terms=terms))


def start_auction(pit: Pit) -> None:
    if not 0 < pit.bid < pit.ask:
        return
    quantity, customer = 10 * pit.random.randint(2, 10), Terms(capacity=Capacity.CUSTOMER)
    agency = pit.order(TAKER.session, Side.BUY, quantity, 0, Kind.AGENCY, terms=customer)
    contra = pit.order(TAKER.session, Side.SELL, quantity, pit.ask - CENT, Kind.CONTRA)
    pit.submit(Cross(agency, contra))


def answer(pit: Pit, auction: AuctionState) -> None:
    """The maker improves on the stop, and the pegger matches it."""
    for trader, better in ((MAKER, CENT), (PEGGER, 0)):
        if auction.buy:
            side, price = Side.SELL, min(auction.stop - better, pit.ask or auction.stop)
        else:
            side, price = Side.BUY, max(auction.stop + better, pit.bid)
        capacity = Capacity.MARKET_MAKER if trader.market_maker else Capacity.FIRM
        terms = Terms(capacity=capacity, auction_id=auction.auction_id)
        quantity = max(auction.quantity * pit.random.randint(2, 5) // 10, 1)
        pit.rest(trader.session, side, quantity, price, terms)
