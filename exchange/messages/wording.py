"""The sentence for each reason. Before a dot stands the stable code; after it, a variant."""

from typing import Final

_PRICED = ", so it is priced {4:percent} away, at {5:price}"
# Why an e-Quote passed the best price over, and where that left it.
_PASSED_OVER = {
    "limit": "{1:price} is past its limit {2:price}",
    "locks": "{1:price} would lock or cross our displayed quote at {2:price}",
    "volume": "{1:price} shows {2}, under its minimum volume of {3}",
    "crossed": "the market is crossed, and the away quote at {1:price} is not protected",
}
_INSTEAD = {
    "joined": ", so it joins {0:price}, the next price that it may peg to",
    "resting": "; with nothing else to peg to, it rests at its quote price, {0:price}",
}

SENTENCES: Final[dict[str, str]] = {
    # Rejections
    "UNKNOWN_SYMBOL": "{0} is not listed",
    "CLOSED": "the venue is closed at {0:time}; it is open from 08:00 to 17:00 on trading days",
    "CLOSED.hours": "the venue is closed at {0:time}; trading days run from 04:00 to 20:00",
    "CLOSED.breaker": "a level 3 circuit breaker has ended the day",
    "CLOSED.option": "options trade in Regular hours only, and it is {0:time}",
    "CLOSED.day_order": "day orders end at {0:time}; use an extended-hours order",
    "CLOSED.auction": "an auction started now would not end before the close at {0:time}",
    "HALTED": "{0} is {1}; only cancels and size reductions work",
    "DUPLICATE_ID": "the id {0} has already been used today",
    "UNKNOWN_ORDER": "this session has had no order {0} today",
    "UNKNOWN_ORDER.replaced": "the order's latest accepted id is {1}, not {0}",
    "TOO_LATE": "order {0} is already {1}",
    "TOO_LATE.expiry": "the expiry time {0:time} has passed; the venue's time is {1:time}",
    "TOO_LATE.entry": "{0} must be entered before {1:time}, and it is {2:time}",
    "TOO_LATE.change": "an order for this cross cannot be cancelled or changed from {0:time} on",
    "MISMATCH": "the order's {0} is {1}, not {2}",
    "BAD_QUANTITY": "the {0} {1} is not from 1 to {2}",
    "BAD_QUANTITY.filled": "the new quantity {0} must be more than the {1} already filled",
    "BAD_PRICE": "the {0} {1:amount} is out of range: prices are above 0 and at most {2:price}",
    "OFF_TICK": "the {0} {1:amount} is not a multiple of the tick, {2:price}",
    "NOT_PERMITTED.session": "{0} is not a trading session",
    "NOT_PERMITTED.maker": "{0} needs a market maker registered in {1}, which {2} is not",
    "NOT_PERMITTED.floor": "e-Quotes and d-Quotes need a floor broker, which {0} is not",
    "NOT_PERMITTED.quoter": "only the venue enters, changes and cancels the quoter's orders",
    "LOCATE_REQUIRED": "the short sale still needs a locate, and {0} makes no market in {1}",
    "BAD_OFFSET": "the offset {0:percent} must be from 0% to under the Designated Percentage, "
    "{1:percent}",
    "BAD_OFFSET.reprice": "the Reprice Percentage {0:percent} must exceed the offset {1:percent}",
    "CONTRADICTION.unfit": "{0} cannot have {1}",
    "CONTRADICTION.needs": "{0} needs {1}",
    "CONTRADICTION.both": "an order cannot have both {0} and {1}",
    "CONTRADICTION.option": "options take limit and market orders only, not {0}",
    "CONTRADICTION.stock": "auctions are for options, and {0} is a stock",
    "CONTRADICTION.expiry": "an expiry time and a good-till-time lifetime go only together",
    "CONTRADICTION.offset": "a displayed peg cannot have the aggressive offset {0:amount}",
    "CONTRADICTION.range": "the range is upside down: the quote price {0:price} is past the "
    "limit {1:price}",
    "CONTRADICTION.contra_sizes": "the least contra size {0} is more than the most, {1}",
    "UNSUPPORTED.no_crosses": "this venue runs no crosses: set crosses, or the rulebook of 2026",
    "CONTRADICTION.rulebook": "an MDO can have {0} only under the rulebook of 2026",
    "CONTRADICTION.minimum": "the minimum quantity {0} is more than the order's {1}",
    "RISK_KILL_SWITCH": "the kill switch of {0} was turned on",
    "RISK_KILL_SWITCH.blocked": "the kill switch of {0} is on",
    "RISK_RESTRICTED": "{0} is on the restricted list of {1}",
    "RISK_SIZE": "the quantity {0} is over the firm's limit of {1}",
    "RISK_NOTIONAL": "the order's value {0:amount} is over the firm's limit of {1:amount}",
    "RISK_NOTIONAL.unknown": "the firm limits value, and there is no price to value the order at",
    "RISK_EXPOSURE": "open and executed exposure would be {0:amount}, over the firm's limit of "
    "{1:amount}",
    "RISK_PRICE": "the price {0:price} is more than {1:percent} through the NBBO at {2:price}",
    "RISK_RATE": "the firm has sent its limit of {0} orders in the last second",
    # Cancels that the client did not ask for one by one
    "UNFILLED.market": "nothing was left to trade the market order's last {0} with",
    "UNFILLED.ioc": "{0} of the immediate-or-cancel order could not trade at once",
    "UNFILLED.fok": "only {0} of the fill-or-kill order's {1} could trade at once",
    "UNFILLED.minimum": "only {0} could trade at once, under the order's minimum of {1}",
    "POST_ONLY": "the post-only order would have traded with an order at {0:price}",
    "POST_ONLY.short": "it may not take the order at {0:price}, so it stops at {1:price}",
    "MIN_QUANTITY": "the order at {0:price} is under its minimum of {2}, so it stops at {1:price}",
    "WOULD_LOCK.asked": "{0:price} would lock or cross the away quote at {1:price}, and the order "
    "asked not to slide",
    "WOULD_LOCK.no_price": "no price is left to slide to beside the away quote at {0:price}",
    "SELF_TRADE.cancel": "it would have traded with order {0} of the same firm",
    "SELF_TRADE.decrement": "it would have traded with order {0} of the same firm; both lose {1}",
    "SLOW.point": "it stopped at the liquidity replenishment point {0:price}; the other side is "
    "slow until {1:time}",
    "SLOW.cancel": "{0:price} would lock or cross the slow side at {1:price}",
    "EXPIRED.time": "its expiry time {0:time} came",
    "EXPIRED.close": "Regular hours ended at {0:time}",
    "EXPIRED.end": "the venue closed at {0:time}",
    "EXPIRED.new_day": "the trading day was started again",
    "MASS_CANCEL": "the mass cancel {0} took it in",
    "DISCONNECTED": "{0} disconnected, and cancels on disconnect",
    "NO_REFERENCE": "there is no reference {0} and no last sale to price it from",
    "NO_REFERENCE.asked": "there is no reference {0}, and the order asked not to use the last sale",
    "LIMIT_PASSED": "the {0} is {1:price}, and {2:percent} away is {3:price}, past the limit "
    "{4:price}",
    "QUOTER.off": "the quoter was switched off",
    "QUOTER.refill": "{0} traded, so the quoter enters a fresh round lot",
    # Prices
    "SLID": "the away quote is {0:price}, so it is ranked at {1:price} and displayed at {2:price}",
    "SLID.hidden": "the away quote is {0:price}, so it is ranked at {1:price}",
    "SLID.back": "the away quote is {0:price}, so it is ranked at {1:price} and keeps its "
    "displayed price",
    "AT_LIMIT": "nothing keeps it from its limit now, so it is at {0:price}",
    "SHORT_SALE_PRICE": "short sales are restricted and the national best bid is {0:price}, so it "
    "is priced at {1:price}",
    "PEGGED": "the reference {0} is {1:price}, so it is priced at {2:price}",
    "PEGGED.offset": "the reference {0} is {1:price} and the offset {2:amount}, so it is priced "
    "at {3:price}",
    "PEGGED.limit": "the reference {0} is {1:price}, so it is held at its limit, {2:price}",
    "PEGGED.away": "the reference {0} is {1:price}, so it is held at the away quote, {2:price}",
    "PEGGED.midpoint": "the reference is {0:price} by {1:price}, so it is priced at {2:price}",
    "PEG_WAITING.crossed": "it waits while the reference is crossed, {0:price} by {1:price}",
    "PEG_WAITING.missing": "it waits while there is no reference {0}",
    "PEG_WAITING.limit": "it waits while its limit {1:price} does not reach the midpoint {0:price}",
    "PEG_WAITING.range": "it waits: the {0} {1:price} and the offset {2:amount} give no price",
    "PEG_WAITING.hours": "it waits: a Market Maker Peg is priced in Regular hours unless extended",
    "PEG_WAITING.locks": "it waits: {0:price} would lock or cross the opposite reference {1:price}",
    "PEG_WAITING.book": "it waits: {0:price} would lock or cross our book at {1:price}",
    "PEG_WAITING.slow": "it waits: {0:price} would lock or cross the slow side at {1:price}",
    "PEG_WAITING.quote_price": "it waits: it has nothing to peg to, and its quote price {0:price} "
    "would lock or cross {1:price}",
    "MAKER_PEG.first": "the {0} is {1:price}, so it is priced {2:percent} away, at {3:price}",
    "MAKER_PEG.crossed": "the opposite reference crossed it; the {0} is {1:price}, so it is "
    "priced {2:percent} away, at {3:price}",
    "MAKER_PEG.limit": "the {0} is {1:price}, and the distance of {2:percent} passed the Defined "
    "Limit of {3:percent}" + _PRICED,
    "MAKER_PEG.quoter": "the {0} is {1:price}, and the distance of {2:percent} reached the Defined "
    "Limit of {3:percent}, so the quoter enters a new order {4:percent} away, at {5:price}",
    "MAKER_PEG.reprice": "the {0} is {1:price}, and the distance of {2:percent} reached the "
    "Reprice Percentage of {3:percent}" + _PRICED,
    "MAKER_PEG.inward": "the {0} is {1:price}, and the distance of {2:percent} fell to {3:percent} "
    "or less" + _PRICED,
    "MAKER_PEG.through": "the {0} is {1:price}, and the distance of {2:percent} fell below "
    "{3:percent}" + _PRICED,
    "E_QUOTE.joined": "it joins {0:price}, the best price that it may peg to from {1:price} to "
    "{2:price}",
    "E_QUOTE.resting": "it has nothing to peg to from {0:price} to {1:price}, so it rests at its "
    "quote price, {0:price}",
    **{
        f"E_QUOTE.{outcome}_{cause}": why + instead
        for cause, why in _PASSED_OVER.items()
        for outcome, instead in _INSTEAD.items()
    },
    # Trades
    "STOP_TRIGGERED": "a sale at {0:price} reached the stop price {1:price}",
    "ROUTED": "it was routed to {0}, which quoted {1:price}",
    "DISCRETION.met": "ranked at {0:price}, it used discretion to meet an order at {1:price}",
    "DISCRETION.took": "ranked at {0:price}, it used discretion to take an order at {1:price}",
    "PRO_RATA": "it gets {0} of the {1} left after customers, by its part of the {2} at this price",
    "TAPE_FILL.through": "the tape traded through it, at {0:price}",
    "TAPE_FILL.crossed": "an away quote crossed it, at {0:price}",
    "TAPE_FILL.queue": "the tape traded at {0:price}, and no away size was left ahead of it",
    "BUSTED": "the operator broke trade {2}, of {0} at {1:price}",
    "BUSTED.reduced": "the {0} of the broken trade {1} do not go back on the book",
    # Halts
    "HALTED.record": "the history has a halt here",
    "RESUMED.record": "the history's halt ended",
    "RECORDED_CROSS": "it reached a recorded cross of {0} shares at {1:price}",
    "HALTED.operator": "the operator halted trading",
    "PAUSED": "a sale at {0:price} is {1:percent} or more from a recent one at {2:price}; trading "
    "pauses until {3:time}",
    "RESUMED": "the operator resumed trading",
    "RESUMED.pause": "the trading pause ended",
    "HALTED.breaker": "a level {0} circuit breaker halts the market until {1:time}",
    "HALTED.last_breaker": "a level 3 circuit breaker halts the market for the rest of the day",
    "PAUSED.band": "the best {0} was at the band of {1:price} for too long; trading pauses until "
    "{2:time}",
    "RESUMED.breaker": "the circuit breaker's halt ended",
    "RESUMED.closing": "the closing cross ended the pause",
    # Bands
    "BAND": "the {0} band is {1:price}, so it works there",
    "BAND.cancel": "{0:price} is past the band of {1:price}, and the order asked not to slide",
    # Crosses
    "AWAITS_CROSS": "it waits, unseen, for the {0} cross",
    "AWAITS_CROSS.capped": "it came late for the {0} cross, so it is capped at {1:price}",
    "CROSS_PRICE.range": "the price may be from {0:price} to {1:price}",
    "CROSS_PRICE.none": "no buy and sell meet at a price that is allowed",
    "CROSS_PRICE.most": "the most shares, {2}, trade from {0:price} to {1:price}",
    "CROSS_PRICE.fewest": "the fewest shares of cross orders, {2}, are left from {0:price} to "
    "{1:price}",
    "CROSS_PRICE.keeps": "orders that keep shares have their limits from {0:price} to {1:price}",
    "CROSS_PRICE.most_at": "the most shares, {2}, trade at {0:price}",
    "CROSS_PRICE.fewest_at": "the fewest shares of cross orders, {2}, are left at {0:price}",
    "CROSS_PRICE.keeps_at": "of those, only {0:price} is the limit of an order that keeps shares",
    "CROSS_PRICE.nearest": "of those, {0:price} is nearest {1:price}, {2}",
    "CROSS_PRICE.collar": "{0:price} is outside the collars, {1:price} and {2:price}, so the pause "
    "goes on until {3:time}",
    "CROSS_PRICE.market": "market orders would be left, so the pause goes on until {0:time}",
    "CROSSED.market": "the {0} cross traded {2} at {1:price}, and market orders go first",
    "CROSSED.better": "the {0} cross traded {2} at {1:price}, and its own price is better",
    "CROSSED.time": "the {0} cross traded {2} at {1:price}, where it had its turn by time",
    "CROSSED.hidden": "the {0} cross traded {2} at {1:price}, where hidden size goes last",
    "NOT_CROSSED.none": "the {0} cross traded nothing",
    "NOT_CROSSED.price": "the {0} cross was at {1:price}, and it took part at {2:price}",
    "NOT_CROSSED.turn": "the {0} cross's {2} at {1:price} ran out before its last {3}",
    "NOT_CROSSED.halt": "trading was halted, so there was no {0} cross",
    "NOT_CROSSED.record": "the history's {0} cross did not fill it",
    # Auctions
    "BAD_CROSS.alone": "a cross is one agency order with one contra order",
    "BAD_CROSS.sides": "both orders are to {0}; a cross needs one buy and one sell",
    "BAD_CROSS.sizes": "the agency order is for {0} and the contra order for {1}; they must match",
    "BAD_CROSS.symbols": "the agency order is in {0} and the contra order in {1}",
    "BAD_CROSS.not_worse_than": "the not-worse-than price {0:price} is worse for the agency order "
    "than the stop {1:price}",
    "BAD_CROSS.customer_terms": "a cross of two public customers needs a price, and no auto-match",
    "BAD_CROSS.limit": "the price {0:price} is past the agency order's limit {1:price}",
    "BAD_CROSS.outside": "the cross at {0:price} is outside the NBBO, {1:price} by {2:price}",
    "BAD_CROSS.customer": "a customer cross at {0:price} would trade ahead of a customer's order "
    "at {1:price}",
    "BAD_STOP.range": "stops from {0:price} to {1:price} would be accepted",
    "BAD_STOP.missing": "it needs a stop price, or auto-match and a quote to stop it at; {0}",
    "BAD_STOP.price": "the stop {0:price} is not a valid price; {1}",
    "BAD_STOP.nbbo": "the stop {0:price} is worse than the NBBO opposite the agency order; {1}",
    "BAD_STOP.limit": "the stop {0:price} is past the agency order's limit; {1}",
    "BAD_STOP.own_quote": "under 50 contracts the stop {0:price} must improve on this venue's own "
    "quote by 0.01; {1}",
    "BAD_STOP.same_side": "the stop {0:price} is through the NBBO on the agency order's side; {1}",
    "BAD_STOP.book": "the stop {0:price} must be 0.01 better than every order on the agency "
    "order's side of the book; {1}",
    "AUCTION_RUNNING": "auction {0} is running in {1} until {2:time}",
    "UNKNOWN_AUCTION": "no auction {0} is running in {1}; it has ended, or never began",
    "BAD_RESPONSE.side": "the agency order is to {0}, and a response must take the other side",
    "BAD_RESPONSE.price": "the response at {0:price} is worse than the NBBO at {1:price}",
    "BAD_RESPONSE.size": "the firm would have {0} at {1:price}, more than the agency order's {2}",
    "IN_AUCTION": "the order is held to auction {0} until that ends",
    "IN_AUCTION.improve": "in auction {0} the initiator may only improve its stop, {1:price}, or "
    "its not-worse-than price",
    "AUCTION_STARTED": "auction {0} is stopped at {1:price} and ends at {2:time}",
    "STOP_IMPROVED": "the initiator improved the stop to {0:price}",
    "AUCTION_ENDED.timer": "auction {0} ran its time",
    "AUCTION_ENDED.outbid": "auction {0} ended early: our quote at {1:price} passed the stop "
    "{2:price}",
    "AUCTION_ENDED.halt": "auction {0} ended early because trading stopped",
    "AUCTION_ENDED.unfilled": "auction {0} ended, and the order got {1} of its {2}",
    "CUSTOMER_CROSS": "two public customers cross {0} at {1:price} with no auction",
    "ALLOCATED.customer": "{0} at {1:price} go to a public customer, who is first; {2} were left",
    "ALLOCATED.initiator": "{0} at {1:price} go to the initiator: {3:percent} of the {2} left "
    "after customers, at least one",
    "ALLOCATED.market_maker": "{0} at {1:price} go to a market maker, pro rata: it has {3} of "
    "the market makers' {4} at this price, and {2} were left",
    "ALLOCATED.pro_rata": "{0} at {1:price} go pro rata: the order has {3} of the {4} competing "
    "at this price, and {2} were left",
    "ALLOCATED.auto_match": "{0} at {1:price} go to the initiator, which matches the {3} of its "
    "competitors",
    "ALLOCATED.remainder": "the last {0} at {1:price} go to the initiator",
    "ALLOCATED.moved_book": "{3}; the trade moves to {1:price}, since an order rests on the "
    "agency order's side at {2:price}",
    "ALLOCATED.moved_away": "{3}; the trade moves to {1:price}, since another venue quotes "
    "{2:price}",
    "ALLOCATED.halt": "all {0} go to the initiator at the stop {1:price}, because trading stopped",
}
