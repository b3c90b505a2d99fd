"""Random orders, priced so close to a wandering fair price that they meet each other."""

from dataclasses import replace

from exchange.messages.commands import Cross, NewOrder
from exchange.messages.settings import Participant
from exchange.messages.terms import PLAIN, Capacity, Kind, Lifetime, Routing, SelfTrade, Side, Terms
from exchange.messages.units import CENT, DAY, DOLLAR, MAX_PRICE, MINUTE, PERCENT, SECOND

PARTICIPANTS = [
    Participant("T1", "AAAA"),
    Participant("T2", "BBBB"),
    Participant("T3", "AAAA", restate_pegs=False),
    Participant("M1", "MMKA", market_maker=True),
    Participant("M2", "MMKB", market_maker=True),
    Participant("F1", "FLRA", floor_broker=True),
    Participant("F2", "BBBB", floor_broker=True),
]
SESSIONS = [each.session for each in PARTICIPANTS]
MAKERS = ["M1", "M2"]
KINDS = {
    Kind.LIMIT: 10, Kind.MARKET: 1, Kind.STOP: 1, Kind.STOP_LIMIT: 1, Kind.PRIMARY_PEG: 2,
    Kind.MARKET_PEG: 2, Kind.MIDPOINT_PEG: 2, Kind.MDO: 3, Kind.MAKER_PEG: 2,
    Kind.PEGGING_QUOTE: 3,
}  # fmt: skip
POSTING_PEGS = (Kind.PRIMARY_PEG, Kind.MARKET_PEG, Kind.MIDPOINT_PEG, Kind.MAKER_PEG)
TERMS = [
    "hidden", "reserve", "discretion", "routing", "cancel_on_lock", "sweep", "self_trade",
    "short", "lifetime", "odd_lots", "minimum", "faults",
]  # fmt: skip


class Walk:
    """One instrument's fair price. It moves in the instrument's ticks."""

    def __init__(self, instrument, price):
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.home = self.price = price

    def tick(self, price):
        if not self.instrument.underlying:
            return CENT if price >= DOLLAR else 1
        fine, coarse = (CENT, 5 * CENT) if self.instrument.penny else (5 * CENT, 10 * CENT)
        return coarse if price >= 3 * DOLLAR else fine

    def away(self, ticks):
        price = self.price
        for _ in range(abs(ticks)):
            if ticks > 0:
                price = min(price + self.tick(price), MAX_PRICE)
            elif price > self.tick(price - 1):
                price -= self.tick(price - 1)
        return price

    def jump(self, percent):
        price = min(self.home * (100 + percent) // 100, MAX_PRICE)
        self.price = max(price - price % self.tick(price), self.tick(0))


class OrderMaker:
    """Each seed leaves out some kinds and terms, so that the rest meet more often."""

    def __init__(self, random, new_id, rules):
        self.rules = rules
        self.random = random
        self.new_id = new_id
        self.kinds = {
            kind: weight * random.choice([1, 1, 3])
            for kind, weight in KINDS.items()
            if kind is Kind.LIMIT or random.random() < 0.65
        }
        self.odds = {term: random.choice([0, 0.08, 0.15, 0.4]) for term in TERMS}
        self.odds["faults"] /= 10

    def wants(self, term):
        return self.random.random() < self.odds[term]

    def stock_order(self, walk, time, buy=None, kind=None, session=None):
        random = self.random
        buy = random.random() < 0.5 if buy is None else buy
        kind = kind or random.choices(list(self.kinds), list(self.kinds.values()))[0]
        sign = 1 if buy else -1
        price, terms = self.priced(walk, sign, kind)
        side = Side.BUY if buy else Side.SELL
        if not buy and (self.wants("short") or self.wants("short")):
            side = random.choice([Side.SHORT] * 5 + [Side.SHORT_EXEMPT])
            terms["needs_locate"] = side is Side.SHORT and random.random() < 0.03
        if kind in (Kind.LIMIT, Kind.STOP_LIMIT, Kind.PRIMARY_PEG) and self.wants("hidden"):
            terms["hidden"] = True
        elif kind in (Kind.LIMIT, Kind.PRIMARY_PEG, Kind.PEGGING_QUOTE) and self.wants("reserve"):
            terms["show"] = random.choice([100, 100, 200, 50])
        if kind is Kind.PRIMARY_PEG and not terms.get("hidden"):
            terms["offset"] = -sign * abs(terms["offset"])
        if kind is Kind.MDO and self.rules.rulebook == 2026:
            terms |= {"hidden": self.wants("hidden"), "depletion_protection": random.random() < 0.5}
            steps = random.choice([0, -1, 2 * terms["hidden"]])
            terms["offset"] = sign * steps * self.amount(walk, price)
        flexible = (Kind.LIMIT, Kind.PRIMARY_PEG, Kind.MARKET_PEG, Kind.PEGGING_QUOTE)
        if kind in flexible and self.wants("discretion"):
            terms["discretion"] = random.randint(1, 4) * self.amount(walk, price)
            if kind is Kind.PEGGING_QUOTE:
                terms["min_contra"] = random.choice([0, 0, 100, 200])
                terms["max_contra"] = random.choice([0, 0, 200, 300])
                terms["discretion_size"] = random.choice([0, 0, 50, 100])
        quantity = random.choice([100, 100, 100, 200, 200, 300, 500, 1000])
        if self.wants("odd_lots"):
            quantity = random.choice([1, 30, 50, 70, 99, 101, 150, 250])
        quantity = max(quantity, terms.get("show", 0), terms.get("discretion_size", 0))
        brokers = ["F1", "F2"] if kind is Kind.PEGGING_QUOTE else SESSIONS
        session = session or random.choice(MAKERS if kind is Kind.MAKER_PEG else brokers)
        if (
            kind in (Kind.LIMIT, Kind.MARKET)
            and self.rules.has_crosses()
            and random.random() < 0.25
        ):
            lifetime = Lifetime.ON_OPEN if time % DAY < 570 * MINUTE else Lifetime.ON_CLOSE
            terms = Terms(imbalance_only=True) if price and random.random() < 0.2 else PLAIN
            price = price and walk.away(random.randint(-4, 4))
            order = (walk.symbol, side, quantity, price, kind, lifetime, terms)
            return NewOrder(session, self.new_id(), *order)
        return self.finished(walk, time, session, side, quantity, price, kind, terms)

    def amount(self, walk, limit):
        """The step of offsets and discretion: under $1 it may be less than a cent."""
        return CENT if max(limit, walk.price) > DOLLAR - 30 else 1

    def priced(self, walk, sign, kind):
        random = self.random
        near = walk.away(sign * random.randint(-5, 2))
        cap = random.choice([0, walk.away(sign * random.randint(-3, 3))])
        stop = {"stop_price": walk.away(sign * random.randint(-1, 4))}
        match kind:
            case Kind.LIMIT:
                return near, {}
            case Kind.MARKET:
                return 0, {}
            case Kind.STOP:
                return 0, stop
            case Kind.STOP_LIMIT:
                return walk.away(sign * random.randint(-2, 4)), stop
            case Kind.PRIMARY_PEG | Kind.MARKET_PEG:
                steps = random.choice([0, 0, -1, -2, -3, 1])
                return cap, {"offset": sign * steps * self.amount(walk, cap)}
            case Kind.MAKER_PEG:
                terms = {"cancel_without_reference": random.random() < 0.2}
                if random.random() < 0.5:
                    offset = random.choice([0, 0, 1, 2, 3, 50, 100]) * PERCENT // 10
                    gap = random.choice([1, 2, 5, 100]) * PERCENT // 10
                    terms["maker_offset"] = offset if random.random() < 0.95 else None
                    terms["reprice_at"] = offset + gap if random.random() < 0.95 else None
                return random.choice([0, cap]), terms
            case Kind.PEGGING_QUOTE:
                low = random.randint(-7, 0)
                return walk.away(sign * (low + random.randint(0, 8))), {
                    "quote_price": walk.away(sign * low),
                    "min_volume": random.choice([0, 0, 200, 300, 600]),
                }
        return cap, {}

    def option_order(self, walk, time, buy=None, session=None):
        random = self.random
        buy = random.random() < 0.5 if buy is None else buy
        session = session or random.choice(SESSIONS)
        market = random.random() < 0.06
        price = 0 if market else walk.away((1 if buy else -1) * random.randint(-5, 1))
        return self.finished(
            walk, time, session, Side.BUY if buy else Side.SELL, self.contracts(), price,
            Kind.MARKET if market else Kind.LIMIT, {"capacity": self.capacity(session)},
        )  # fmt: skip

    def contracts(self):
        return self.random.choice([1, 2, 3, 5, 7, 10, 20, 33, 49, 50, 51, 100])

    def capacity(self, session):
        if session in MAKERS:
            return Capacity.MARKET_MAKER
        return self.random.choice([Capacity.CUSTOMER, Capacity.FIRM, Capacity.PROFESSIONAL])

    def cross(self, walk):
        random = self.random
        sign = random.choice([1, -1])
        session, quantity = random.choice(SESSIONS[:3]), self.contracts()
        stop = max(CENT, walk.price + sign * random.randint(-1, 3) * CENT)
        terms = {"capacity": Capacity.CUSTOMER if random.random() < 0.1 else Capacity.FIRM}
        if random.random() < 0.5:
            worst = max(CENT, stop - sign * random.randint(0, 3) * CENT)
            terms |= {"auto_match": True, "not_worse_than": random.choice([0, worst])}
            stop = random.choice([0, stop])
        sides = [Side.BUY, Side.SELL][::sign]
        if random.random() < 0.02:
            sides[1] = sides[0]
        guaranteed = quantity + (random.random() < 0.02)
        limit = random.choice([0, 0, walk.away(sign * random.randint(0, 3))])
        capacity = random.choice([Capacity.CUSTOMER] * 4 + [Capacity.FIRM])
        return Cross(
            NewOrder(session, self.new_id(), walk.symbol, sides[0], quantity, limit, Kind.AGENCY,
                     terms=Terms(capacity=capacity)),
            NewOrder(session, self.new_id(), walk.symbol, sides[1], guaranteed, stop, Kind.CONTRA,
                     terms=Terms(**terms)),
        )  # fmt: skip

    def response(self, auction, session=None):
        random = self.random
        session = session or random.choice(SESSIONS)
        better = random.choice([-1, 0, 0, 0, 1, 1, 2, 3]) * (CENT if auction.buy else -CENT)
        sells = auction.buy != (random.random() < 0.02)
        return NewOrder(
            session, self.new_id(), auction.symbol, Side.SELL if sells else Side.BUY,
            random.randint(1, max(1, auction.quantity // random.choice([1, 2, 5]))),
            max(CENT, auction.stop - better),
            terms=Terms(capacity=self.capacity(session), auction_id=auction.auction_id),
        )  # fmt: skip

    def finished(self, walk, time, session, side, quantity, price, kind, terms):
        """Add the terms that stocks and options share."""
        random = self.random
        lifetimes = [Lifetime.UNTIL]
        if not walk.instrument.underlying and kind not in (Kind.STOP, Kind.STOP_LIMIT):
            lifetimes += [Lifetime.EXTENDED] * 2
        if kind is Kind.LIMIT and (self.wants("routing") or self.wants("routing")):
            terms["routing"] = random.choice([Routing.BOOK_ONLY] * 2 + [Routing.POST_ONLY])
        elif kind is Kind.MARKET and self.wants("routing"):
            terms["routing"] = Routing.BOOK_ONLY
        elif kind in POSTING_PEGS and self.wants("routing"):
            terms["routing"] = Routing.POST_ONLY
        posts = terms.get("routing") is Routing.POST_ONLY
        if posts:
            terms.pop("discretion", None)
        elif kind not in (Kind.MAKER_PEG, Kind.PEGGING_QUOTE) and not terms.get("show"):
            lifetimes += [Lifetime.IOC, Lifetime.FOK]
        lifetime = random.choice(lifetimes) if self.wants("lifetime") else Lifetime.DAY
        if lifetime is Lifetime.UNTIL:
            terms["expires_at"] = time + random.choice([SECOND, 10 * SECOND, 5 * MINUTE])
        if kind is Kind.LIMIT:
            terms["cancel_on_lock"] = not terms.get("hidden") and self.wants("cancel_on_lock")
            terms["sweep"] = self.wants("sweep") and random.random() < 0.5
        unseen = terms.get("hidden") or kind in (Kind.MARKET, Kind.MARKET_PEG, Kind.MIDPOINT_PEG)
        if (unseen or lifetime is Lifetime.IOC) and not posts and self.wants("minimum"):
            terms["min_quantity"] = min(quantity, random.choice([100, 200, 300]))
            terms.pop("discretion", None)
        if self.wants("self_trade"):
            terms["self_trade"] = random.choice(list(SelfTrade))
        whole = Terms(**terms)
        if self.wants("faults"):
            price, whole = self.spoiled(price, whole)
        return NewOrder(
            session, self.new_id(), walk.symbol, side, quantity, price, kind, lifetime,
            PLAIN if whole == PLAIN else whole,
        )  # fmt: skip

    def spoiled(self, price, terms):
        """Mostly refused, but whatever is accepted must work."""
        name, value = self.random.choice([
            ("price", 50), ("hidden", True), ("show", 100), ("offset", CENT), ("sweep", True),
            ("discretion", CENT), ("routing", Routing.POST_ONLY), ("routing", Routing.ROUTABLE),
            ("cancel_on_lock", True), ("min_volume", 200), ("stop_price", DOLLAR),
        ])  # fmt: skip
        if name == "price":
            return price + value, terms
        return price, replace(terms, **{name: value})
