"""The end of an auction: the agency order trades, and what is left of the rest is cancelled."""

from __future__ import annotations

from exchange.matching.lifecycle import cancel, fill_party, publish_trade
from exchange.matching.self_trade import prevention
from exchange.messages.events import AuctionEnded
from exchange.messages.order_reports import Filled, Liquidity, Noted
from exchange.messages.reasons import Reason
from exchange.messages.terms import SelfTrade
from exchange.messages.units import CENT
from exchange.pixl.allocation import Allocation, Share
from exchange.state.auction import Auction
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order, by_time
from exchange.state.sale_log import Sold


def end_on_time(market: Market, book: Book) -> None:
    auction = book.auction
    if auction is not None and auction.ends_at <= market.time:
        _allocate(market, auction, Reason("AUCTION_ENDED.timer", (auction.id,)))


def end_if_outbid(market: Market, book: Book) -> bool:
    auction = book.auction
    if auction is None or (best := auction.agency.side.best_displayed()) <= auction.stop:
        return False
    numbers = (auction.id, price_of(best), price_of(auction.stop))
    _allocate(market, auction, Reason("AUCTION_ENDED.outbid", numbers))
    return True


def end_on_halt(market: Market, book: Book) -> None:
    auction = book.auction
    if auction is not None:
        quantity = auction.agency.leaves
        why = Reason("ALLOCATED.halt", (quantity, price_of(auction.stop)))
        shares = [Share(auction.contra, quantity, auction.stop, why)]
        _end(market, auction, shares, Reason("AUCTION_ENDED.halt", (auction.id,)))


def trade(market: Market, agency: Order, share: Share, key: int) -> None:
    price, match_id, quantity = price_of(key), market.match_id(), share.quantity
    publish_trade(market, share.order, quantity, price, match_id)
    fills: list[Filled] = []
    for order in (agency, share.order):
        fill_party(market, fills, order, quantity, price, match_id, Liquidity.AUCTION, share.reason)
    agency.book.new_sales.append(Sold(market.time, price, quantity, match_id))


def _allocate(market: Market, auction: Auction, reason: Reason) -> None:
    agency = auction.agency
    # The agency order cannot be cancelled, so its own firm's orders that forbid a trade sit out.
    resting = agency.book.opposite(agency.side).ranked_from(-auction.stop)
    competitors = [order for order in resting if prevention(agency, order) is SelfTrade.ALLOW]
    competitors += [order for order in auction.responses.values() if -order.key <= auction.stop]
    _end(market, auction, Allocation(auction, market.rules).work_out(by_time(competitors)), reason)


def _end(market: Market, auction: Auction, shares: list[Share], reason: Reason) -> None:
    agency = auction.agency
    book, side = agency.book, agency.side
    book.auction = None
    market.events.append(AuctionEnded(market.time, book.symbol, auction.id, reason))
    parties = [agency, auction.contra, *by_time(list(auction.responses.values()))]
    for order in parties:
        market.tell(Noted, order, reason)

    # Orders on the agency's side keep their priority, and away quotes their protection.
    resting = side.best() + CENT
    away = ABSENT if book.crossed else side.away.best + -side.away.best % CENT
    floor = min(auction.stop, max(resting, away))
    for share in shares:
        if share.key < floor:
            rule, cause = ("book", side.best()) if resting >= away else ("away", side.away.best)
            numbers = (price_of(share.key), price_of(floor), price_of(cause))
            share.reason = Reason("ALLOCATED.moved_" + rule, (*numbers, share.reason.sentence()))
        trade(market, agency, share, max(share.key, floor))
    for order in parties:
        if order.leaves:
            outcome = (auction.id, order.filled, order.request.quantity)
            cancel(market, order, Reason("AUCTION_ENDED.unfilled", outcome))
