"""Trade on a Pegboard venue over FIX, and follow its ITCH feed.

The names in `__all__` are public; the modules are not. Each is imported when first used.
"""

TYPE_CHECKING = False  # importing `typing` would cost more than this whole module
if TYPE_CHECKING:
    from pegboard_client._errors import ClientError
    from pegboard_client._feed.books import Book, Books, Level, Trade
    from pegboard_client._feed.itch import ItchMessage, read_itch
    from pegboard_client._feed.market import TapeTrade
    from pegboard_client._feed.subscriber import Subscriber
    from pegboard_client._fix.client import FixClient
    from pegboard_client._fix.order import Order
    from pegboard_client._fix.reports import AuctionNotice, Report
    from pegboard_client._fix.terms import Terms
    from pegboard_client._market import MarketTrade, Nbbo
    from pegboard_client._strategy.strategy import Strategy
    from pegboard_client._testing.certification import Certification
    from pegboard_client._testing.venue import PrivateVenue

__all__ = [
    "AuctionNotice",
    "Book",
    "Books",
    "Certification",
    "ClientError",
    "FixClient",
    "ItchMessage",
    "Level",
    "MarketTrade",
    "Nbbo",
    "Order",
    "PrivateVenue",
    "Report",
    "Strategy",
    "Subscriber",
    "TapeTrade",
    "Terms",
    "Trade",
    "read_itch",
]

_MODULES = {
    "AuctionNotice": "_fix.reports",
    "Book": "_feed.books",
    "Books": "_feed.books",
    "Certification": "_testing.certification",
    "ClientError": "_errors",
    "FixClient": "_fix.client",
    "ItchMessage": "_feed.itch",
    "Level": "_feed.books",
    "MarketTrade": "_market",
    "Nbbo": "_market",
    "Order": "_fix.order",
    "PrivateVenue": "_testing.venue",
    "Report": "_fix.reports",
    "Strategy": "_strategy.strategy",
    "Subscriber": "_feed.subscriber",
    "TapeTrade": "_feed.market",
    "Terms": "_fix.terms",
    "Trade": "_feed.books",
    "read_itch": "_feed.itch",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
