"""Breaking a trade."""

from __future__ import annotations

from exchange.controls.sales import forget_sale
from exchange.messages.commands import BadCommand
from exchange.messages.events import TradeBroken
from exchange.messages.hours import OPENING
from exchange.messages.order_reports import Busted, Filled, Liquidity, Reduced, Status
from exchange.messages.reasons import Reason
from exchange.state.client_ids import ending
from exchange.state.market import BUSTABLE_TRADES, Market
from exchange.state.sale_log import Sold


def find_trade(market: Market, match_id: int) -> list[Filled]:
    for fills in market.trades:
        if fills[0].match_id == match_id:
            return fills
    raise BadCommand(
        f"trade {match_id} is not among today's last {BUSTABLE_TRADES} trades, or is broken already"
    )


def bust(market: Market, fills: list[Filled]) -> None:
    """The caller settles the book afterwards."""
    if fills in market.trades:
        market.trades.remove(fills)
    book = market.books[fills[0].order.symbol]
    market.events.append(TradeBroken(market.time, book.locate, book.symbol, fills[0].match_id))
    for fill in fills:
        _undo(market, fill, book.multiplier)
    fill = fills[0]
    if fill.reason is None or fill.reason.code != "TAPE_FILL":
        broken = Sold(fill.time, fill.last_price, fill.last_quantity, fill.match_id)
        broken.regular = market.midnight + OPENING <= fill.time < market.close or (
            fill.time == market.close and fill.liquidity is Liquidity.AUCTION
        )
        forget_sale(market, book, broken)


def _undo(market: Market, fill: Filled, multiplier: int) -> None:
    account = market.accounts[fill.order.session]
    client_id = account.ids.latest(fill.order.client_id)
    shares, value = fill.last_quantity, fill.last_quantity * fill.last_price
    account.firm.exposure -= value * multiplier
    order, ended = account.live.get(client_id), account.ids.finished(client_id)
    if order is not None:
        order.filled -= shares
        order.notional -= value
        request = order.request
        filled, notional, leaves = order.filled, order.notional, order.leaves + shares
        price = order.working_price()
        status = Status.PARTLY_FILLED if filled else Status.NEW
    else:
        assert ended is not None
        request = fill.order.resized(ended.quantity, client_id)
        filled, notional, leaves, price = ended.filled - shares, ended.notional - value, 0, 0
        status = Status.CANCELLED if ended.status is Status.FILLED else ended.status
        fate = ending(fill.order_id, status, request.quantity, filled, notional)
        account.ids.amend(client_id, fate)
    reason = Reason("BUSTED", (shares, fill.last_price, fill.match_id))
    market.events.append(Busted(
        market.time, market.exec_id(), fill.order_id, request,
        filled, notional, leaves, price, reason, fill, status,
    ))  # fmt: skip
    if order is not None:
        order.request = request.resized(request.quantity - shares)
        market.tell(Reduced, order, Reason("BUSTED.reduced", (shares, fill.match_id)))
