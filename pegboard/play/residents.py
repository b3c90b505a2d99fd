"""The demo's resident traders. They only make the market look alive, and seek no profit."""

from __future__ import annotations

import asyncio
from random import Random

from exchange.messages.commands import Cancel, Cross, NewOrder, Register, SwitchQuoter
from exchange.messages.events import Phase, Trading
from exchange.messages.settings import Participant
from exchange.messages.terms import PLAIN, Capacity, Kind, Lifetime, Routing, Side, Terms
from exchange.messages.units import CENT, DAY, DOLLAR
from exchange.messages.view import AuctionState, BookState
from pegboard.sequencing.sequencer import Sequencer

_MAKER = Participant("RESIDENT.MAKER", "RESM", market_maker=True, restate_pegs=False)
_PEGGER = Participant("RESIDENT.PEGGER", "RESP", restate_pegs=False)
_TAKER = Participant("RESIDENT.TAKER", "REST")

_STEP_SECONDS = 0.2
_STEPS_BETWEEN_AUCTIONS = 50
_MOST_STOCKS = 8
_MOST_PASSING = 10  # the pegger's short-lived orders, in each stock
_STANDING_LOTS = 15  # enough for a peg to live a minute or so, and be followed on the console
_MAKER_TERMS = Terms(maker_offset=1_000, reprice_at=1_600)  # 0.1% away, and again at 0.16%
_BOOK_ONLY = Terms(routing=Routing.BOOK_ONLY)


class Residents:
    def __init__(self, sequencer: Sequencer, seed: int) -> None:
        self._sequencer = sequencer
        self._view = sequencer.view
        self._random = Random(seed)
        # The time of day keeps client ids apart from those of a run before a restart.
        self._prefix = f"{sequencer.clock.now() % DAY // 1000:x}"
        self._orders = 0
        self._answered: set[str] = set()
        instruments = self._view.instruments()
        self._stocks = [each.symbol for each in instruments if not each.underlying][:_MOST_STOCKS]
        # Their own auctions keep to one series, and leave the others free for users'.
        self._series = [each.symbol for each in instruments if each.underlying][-1:]

    async def trade(self) -> None:
        self._move_in()
        steps = 0
        while True:
            if self._sequencer.is_clear() and self._view.phase() is Phase.REGULAR:
                if steps == 0:
                    for symbol in self._stocks:
                        self._stand(self._view.book(symbol))
                        for _ in range(_MOST_PASSING):
                            self._rest(self._view.book(symbol))
                steps += 1
                self._step(steps)
            self._sequencer.commit()
            await asyncio.sleep(_STEP_SECONDS)

    def _move_in(self) -> None:
        if _MAKER not in self._view.participants():
            for participant in (_MAKER, _PEGGER, _TAKER):
                self._sequencer.submit(Register(participant))
            for symbol in self._stocks:
                self._sequencer.submit(SwitchQuoter(_MAKER.firm, symbol, True))

    def _step(self, number: int) -> None:
        auctions = self._view.auctions()
        for auction in auctions:
            if auction.auction_id not in self._answered:
                self._answer(auction)
        self._answered = {auction.auction_id for auction in auctions}
        due = number % _STEPS_BETWEEN_AUCTIONS == _STEPS_BETWEEN_AUCTIONS // 4
        if self._series and due and not auctions:
            self._start_auction(self._view.book(self._series[0]))
        if self._stocks:
            book = self._view.book(self._random.choice(self._stocks))
            self._stand(book)
            if self._random.random() < 0.6:
                self._rest(book)
            else:
                self._take(book)

    def _stand(self, book: BookState) -> None:
        """Enters again each long-lived peg that has been filled."""
        symbol, lot = book.instrument.symbol, book.instrument.round_lot
        quantity = lot * _STANDING_LOTS
        for trader, side, kind, terms in (
            (_PEGGER, Side.BUY, Kind.MDO, PLAIN),
            (_PEGGER, Side.SELL, Kind.PRIMARY_PEG, Terms(show=2 * lot)),
            (_MAKER, Side.BUY, Kind.MAKER_PEG, _MAKER_TERMS),
            (_MAKER, Side.SELL, Kind.MAKER_PEG, _MAKER_TERMS),
        ):
            live = [(each.side, each.kind) for each in self._live(trader, symbol)]
            if (side, kind) not in live and _is_quoted(book):
                self._sequencer.submit(self._order(trader, symbol, side, quantity, 0, kind, terms))

    def _rest(self, book: BookState) -> None:
        if not _is_quoted(book):
            return
        random, symbol, lot = self._random, book.instrument.symbol, book.instrument.round_lot
        passing = [
            each for each in self._live(_PEGGER, symbol) if each.quantity < lot * _STANDING_LOTS
        ]
        if len(passing) >= _MOST_PASSING:
            self._sequencer.submit(Cancel(_PEGGER.session, "", passing[0].client_id))
        side, step = random.choice((Side.BUY, Side.SELL)), _price_step(book)
        away = random.randint(1, 8) * step
        price = book.reference_bid - away if side is Side.BUY else book.reference_ask + away
        kind = Kind.LIMIT
        terms = random.choice(
            (PLAIN, PLAIN, Terms(show=lot), Terms(hidden=True), Terms(discretion=step))
        )
        # Only buys, since a sell would trade at once with the pegger's own MDO.
        if side is Side.BUY and random.random() < 0.1:
            kind, price, terms = Kind.MIDPOINT_PEG, 0, PLAIN
        quantity = lot * random.randint(2, 9)
        self._sequencer.submit(self._order(_PEGGER, symbol, side, quantity, price, kind, terms))

    def _take(self, book: BookState) -> None:
        if not _is_quoted(book):
            return
        side, price, kind, terms = self._random.choice(
            (
                (Side.BUY, book.reference_ask, Kind.LIMIT, _BOOK_ONLY),
                (Side.SELL, book.reference_bid, Kind.LIMIT, _BOOK_ONLY),
                (Side.SELL, 0, Kind.MIDPOINT_PEG, PLAIN),
            )
        )
        symbol, lot = book.instrument.symbol, book.instrument.round_lot
        order = self._order(_TAKER, symbol, side, lot, price, kind, terms, Lifetime.IOC)
        self._sequencer.submit(order)

    def _start_auction(self, book: BookState) -> None:
        if not _is_quoted(book):
            return
        symbol, quantity = book.instrument.symbol, 10 * self._random.randint(2, 10)
        customer = Terms(capacity=Capacity.CUSTOMER)
        agency = self._order(_TAKER, symbol, Side.BUY, quantity, 0, Kind.AGENCY, customer)
        stop = book.nbbo.ask - CENT
        contra = self._order(_TAKER, symbol, Side.SELL, quantity, stop, Kind.CONTRA, PLAIN)
        self._sequencer.submit(Cross(agency, contra))

    def _answer(self, auction: AuctionState) -> None:
        """The maker improves on the stop, and the pegger matches it."""
        nbbo = self._view.book(auction.symbol).nbbo
        for trader, better in ((_MAKER, CENT), (_PEGGER, 0)):
            if auction.buy:
                side, price = Side.SELL, min(auction.stop - better, nbbo.ask or auction.stop)
            else:
                side, price = Side.BUY, max(auction.stop + better, nbbo.bid)
            capacity = Capacity.MARKET_MAKER if trader.market_maker else Capacity.FIRM
            terms = Terms(capacity=capacity, auction_id=auction.auction_id)
            quantity = max(auction.quantity * self._random.randint(2, 5) // 10, 1)
            order = self._order(trader, auction.symbol, side, quantity, price, Kind.LIMIT, terms)
            self._sequencer.submit(order)

    def _order(
        self, trader: Participant, symbol: str, side: Side, quantity: int, price: int,
        kind: Kind, terms: Terms, lifetime: Lifetime = Lifetime.DAY,
    ) -> NewOrder:  # fmt: skip
        self._orders += 1
        client_id = f"{self._prefix}-{self._orders}"
        return NewOrder(
            trader.session, client_id, symbol, side, quantity, price, kind, lifetime, terms
        )

    def _live(self, trader: Participant, symbol: str) -> list[NewOrder]:
        return [each.order for each in self._view.orders(symbol, trader.session) if each.order]


def _price_step(book: BookState) -> int:
    return CENT if book.reference_ask >= DOLLAR - CENT else 5


def _is_quoted(book: BookState) -> bool:
    return book.trading is Trading.OPEN and 0 < book.reference_bid < book.reference_ask
