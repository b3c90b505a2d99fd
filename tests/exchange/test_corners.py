"""Corners where rules meet, which the shipped scenarios leave out."""

import pytest

from mirror import mirror
from pegboard.scenario.runner import check

CORNERS = {
    "a peg leaves an e-Quote's price when the away offer falls through it": """
        session F floor_broker
        sell above 200 primary_peg offset=0.03
        buy e 200 @ 10.07 e_quote quote_price=9.99 by=F
        buy peg 200 primary_peg
        buy odd 200 @ 9.99 show=50
        quote 9.89 x 9.91
        expect order peg price=9.89
        expect order above price=9.94
    """,
    "a sweep that waited in a halt trades through nothing": """
        rules crosses
        quote 9.97 x 10.03
        sell far 100 @ 10.05
        halt
        buy sweeps 100 @ 10.05 sweep fok
        resume
        expect cancelled sweeps
    """,
    "a waiting e-Quote holds no price against another": """
        quote 10.00 x 10.10
        session F floor_broker
        buy dark 100 @ 10.06 hidden
        sell waits 100 @ 10.05 e_quote quote_price=10.05 by=F
        expect order waits price=none
        buy e 100 @ 10.05 e_quote quote_price=10.05 by=F
        expect order e price=10.05
    """,
    "an e-Quote of an odd lot keeps its price from one that would only rest across it": """
        session F floor_broker
        buy odd 99 @ 10.08 e_quote quote_price=10.03 by=F
        sell waits 200 @ 9.94 e_quote quote_price=10.01 by=F
        quote 9.98 x 10.09
        expect order odd price=10.03
        expect order waits price=none
    """,
    "a replaced e-Quote is priced before a waiting one can take its place": """
        session F floor_broker
        buy e 100 @ 10.05 e_quote quote_price=10.00 by=F
        sell waits 100 @ 9.95 e_quote quote_price=10.00 by=F
        replace e 200
        expect order e price=10.00
        expect order waits price=none
    """,
    "a Market Maker Peg priced from the last sale leaves a crossed price, whatever else is due": """
        rules tier1_designated=0.05% inward_points=0.01%
        session M market_maker
        trade 100 @ 10.00
        buy peg 100 maker_peg by=M
        expect order peg price=10.00
        quote none x 9.98
        expect order peg price=none
    """,
    "an order that rests when the tape's queue is switched on does not jump it": """
        quote 500 @ 10.00 x 10.05
        buy b 100 @ 10.00
        rules tape_fills=queue
        trade 500 @ 10.00
        trade 30 @ 10.00
        expect fill b 30 @ 10.00
    """,
    "a repriced hidden peg is younger than a midpoint peg that was there": """
        quote 10.00 x 10.04
        buy mover 100 market_peg offset=-0.03
        buy middle 100 midpoint_peg
        quote 9.99 x 10.05
        sell s 100 @ 10.02
        expect fill s 100 @ 10.02 with=middle
    """,
    "midpoint pegs that move go behind the hidden orders at their new price": """
        quote 10.00 x 10.02
        buy middle 100 midpoint_peg
        buy dark 100 @ 10.02 hidden book_only
        quote 10.00 x 10.04
        sell s 100 @ 10.02
        expect fill s 100 @ 10.02 with=dark
    """,
    "a reserve that has refilled is younger than a midpoint peg that was there": """
        quote 9.98 x 10.02
        buy iceberg 150 @ 10.00 show=50
        buy middle 100 midpoint_peg
        sell first 50 @ 10.00
        expect fill first 50 @ 10.00 with=iceberg
        sell second 60 @ 10.00
        expect fill second 50 @ 10.00 with=iceberg
        expect fill second 10 @ 10.00 with=middle
    """,
    "stops that one sale reaches fire oldest first": """
        sell offer 100 @ 10.10
        buy older 100 stop stop_price=10.05
        buy newer 100 stop stop_price=10.04
        trade 100 @ 10.05
        expect fill older 100 @ 10.10 with=offer
        expect cancelled newer
    """,
    "a slid odd lot keeps its displayed price when it is merely locked": """
        quote 10.00 x 10.04
        buy odd 10 @ 10.05 book_only
        quote 10.00 x 10.03
        expect order odd price=10.03 shown_at=10.03
    """,
    "exposure may reach its limit": """
        session A
        limits A max_exposure=2000.00
        buy first 100 @ 10.00 by=A
        buy second 100 @ 10.00 by=A
        buy third 1 @ 10.00 by=A
        expect rejected third reason=RISK_EXPOSURE
    """,
    "the last second, in which no auction starts, begins at 15:59:59": """
        stock XYZ
        option C underlying=XYZ expiry=2012-08-18 right=call strike=10.00
        quote 1.00 x 1.10
        at 15:59:59
        buy agency 100 agency capacity=customer
        sell contra 100 @ 1.05 contra
        expect rejected agency,contra reason=CLOSED
    """,
    "a Reprice Percentage equal to the Defined Limit need only be reached": """
        session M market_maker
        trade 100 @ 10.00
        quote 9.05 x 10.95
        buy peg 100 maker_peg maker_offset=0% reprice_at=9.5% by=M
        quote 10.00 x 10.95
        expect order peg price=10.00
    """,
    "a stock that closed at exactly $1 pauses at 30%": """
        stock XYZ tier=2 prior_close=1.00
        trade 100 @ 1.00
        trade 100 @ 1.30
        expect market trading=paused
    """,
    "a peg's own offset gives way to the defaults when DP falls to it": """
        at 9:44
        session M market_maker
        trade 100 @ 10.00
        quote 10.50 x 10.50
        buy peg 100 maker_peg maker_offset=8% reprice_at=9% by=M
        at 9:45
        quote 10.00 x 10.00
        expect order peg price=9.20
    """,
    "a fill at a d-Quote's own price uses none of its size with discretion": """
        stock XYZ replenishment_width=0.02
        session F floor_broker
        sell d 200 @ 10.06 discretion=0.03 max_contra=200 discretion_size=100 by=F
        buy b 200 @ 10.03 discretion=0.03 discretion_size=100 by=F
        expect fill b 100 @ 10.06 with=d
        expect fill b 100 @ 10.03 with=d
    """,
    "an old e-Quote wins no price with size lent by one younger than its rival": """
        session F floor_broker
        sell oldest 100 @ 9.95 e_quote quote_price=10.04 min_volume=300 by=F
        buy rival 100 @ 10.05 e_quote quote_price=9.97 by=F
        sell lender 200 @ 9.95 e_quote quote_price=10.03 by=F
        quote 10.00 x 10.00
        expect order rival price=10.00
        expect order oldest price=10.04
    """,
    "every midpoint peg that moves is offered to a d-Quote": """
        quote 10.00 x none
        session F floor_broker
        sell large 1000 midpoint_peg
        sell small 100 midpoint_peg
        buy d 100 @ 10.05 e_quote quote_price=10.00 discretion=0.04 max_contra=200 by=F
        quote 10.00 x 10.02
        expect fill small 100 @ 10.01 with=d
    """,
    "an order that is used up by its discretion slows nothing": """
        stock XYZ replenishment_width=0.04
        trade 100 @ 10.00
        quote 9.96 x 10.04 venue=N
        sell flexible 100 @ 10.05 discretion=0.02
        buy b 500 market
        expect fill b 100 @ 10.04 with=flexible
        expect fill b 100 @ 10.04 venue=N
        expect cancelled b
        expect market slow=none
    """,
    "a resting MDO does not carry contra discretion past the replenishment point": """
        stock XYZ replenishment_width=0.02
        trade 100 @ 10.00
        quote 9.97 x 10.0001
        buy bid 100 mdo
        sell offer 100 mdo
        sell flexible 30 @ 9.99 discretion=0.03
        expect order flexible leaves=30
    """,
}


def test_the_price_test_never_lifts_a_short_sale_past_the_highest_price():
    check("""
        stock XYZ prior_close=200000.00
        trade 100 @ 170000.00
        quote 200000.00 x 200000.00
        short peg 100 primary_peg
        expect order peg price=none reason=PEG_WAITING
        short plain 100 @ 200000.00
        expect cancelled plain reason=WOULD_LOCK
    """)


@pytest.mark.parametrize("side", [str, mirror], ids=["as written", "mirrored"])
@pytest.mark.parametrize("name", CORNERS)
def test_corner(name, side):
    check(side("\n".join(line.strip() for line in CORNERS[name].splitlines())), name)
