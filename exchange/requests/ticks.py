"""Quotes and sales from the other venues."""

from __future__ import annotations

from typing import Final

from exchange.matching.tape_fills import fill_from_quote, fill_from_sale
from exchange.messages.commands import BadCommand, Quote, Sale
from exchange.messages.settings import TapeFills
from exchange.messages.units import MAX_PRICE, MAX_QUANTITY, is_usable
from exchange.settle import settle
from exchange.state.book import Book
from exchange.state.market import Market
from exchange.state.sale_log import Sold

MAX_VENUES: Final = 256


def check_quote(market: Market, quote: Quote) -> Book:
    book = market.book(quote.symbol)
    if not (0 <= quote.bid <= MAX_PRICE and 0 <= quote.ask <= MAX_PRICE):
        raise BadCommand("a quote's prices must be from 0 to $200,000")
    if not (0 <= quote.bid_size <= MAX_QUANTITY and 0 <= quote.ask_size <= MAX_QUANTITY):
        raise BadCommand("a quote's sizes must be from 0 to 999,999,999")
    venues = book.bids.away.by_venue
    if len(venues) >= MAX_VENUES and quote.venue not in venues:
        raise BadCommand(f"{book.symbol} already has quotes from {MAX_VENUES} venues")
    return book


def apply_quote(market: Market, book: Book, quote: Quote) -> None:
    bid = book.bids.away.update(quote.venue, quote.bid, quote.bid_size)
    ask = book.asks.away.update(quote.venue, -quote.ask, quote.ask_size)
    if quote.restocks:
        book.bids.away.restock(quote.venue)
        book.asks.away.restock(quote.venue)
    if market.rules.tape_fills is not TapeFills.OFF:
        if ask is not None:
            fill_from_quote(market, book, book.bids, ask)
        if bid is not None:
            fill_from_quote(market, book, book.asks, bid)
    settle(market, book)


def check_sale(market: Market, sale: Sale) -> Book:
    book = market.book(sale.symbol)
    if not is_usable(sale.price, sale.quantity):
        raise BadCommand("a trade needs a price up to $200,000 and a size from 1 to 999,999,999")
    return book


def is_last_sale(book: Book, sale: Sale) -> bool:
    return sale.last_sale and not (sale.only_if_first and book.sold_today)


def apply_sale(market: Market, book: Book, sale: Sale) -> None:
    if sale.fills and market.rules.tape_fills is not TapeFills.OFF:
        fill_from_sale(market, book, sale.price, sale.quantity)
    if is_last_sale(book, sale):
        book.new_sales.append(Sold(market.time, sale.price, sale.quantity, 0))
    settle(market, book)
