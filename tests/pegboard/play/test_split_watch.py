from fractions import Fraction

import pytest
from structlog.testing import capture_logs

from exchange.messages.commands import Sale
from open_venue import at, open_venue
from pegboard.play.split_watch import likely_ratio


@pytest.mark.parametrize(
    ("price", "ratio"),
    [(25, 4), (26, 4), (52, 2), (67, "3/2"), (1010, "1/10"), (85, None), (41, None), (100, None)],
)
def test_what_looks_like_a_split(price, ratio):
    assert likely_ratio(100, price) == (ratio and Fraction(ratio))


@pytest.mark.parametrize("ratio", [None, 4, "4:1", "8/2", 4.0])
async def test_a_split_restricts_nothing_once_the_config_names_it(ratio):
    splits = [{"date": "2012-07-11", "ratio": ratio}] if ratio else []
    stock = {"symbol": "SPL", "splits": splits}
    async with open_venue(instruments=[stock]) as venue:
        with capture_logs() as logs:
            venue.ticks.submit_tick(Sale("SPL", 400_000, 100), at("10:00:00"))
            for _ in range(2):
                venue.ticks.submit_tick(Sale("SPL", 101_000, 100), at("10:00:00", "2012-07-11"))
        book = venue.view.book("SPL")
    hints = [each["if_so"] for each in logs if "if_so" in each]
    assert book.prior_close == (100_000 if ratio else 400_000)
    assert book.short_sales_restricted == (not ratio)
    advice = "give the instrument splits = [{ date = 2012-07-11, ratio = 4 }]"
    assert hints == ([] if ratio else [advice])
