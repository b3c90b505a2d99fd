"""How one table spells its values, as settled from its header, its first rows and the flags.

A vendor's file holds the whole market, with rows that no venue here could use, so those are
left out and counted. In a plain file the same thing is a slip of the hand, and is refused.
"""

from __future__ import annotations

import re
from contextlib import suppress
from decimal import Decimal
from typing import Final, final

from exchange.messages.units import DAY, HOUR, MAX_PRICE, SECOND
from marketdata.tape.formats import conditions, databento, row_kinds
from marketdata.tape.formats.columns import Header, Layout
from marketdata.tape.reading.eligibility import NO_LAST_SALE, ONLY_IF_FIRST, REGULAR
from marketdata.tape.reading.numerals import Numerals, TooFine, bare_digits, is_absent
from marketdata.tape.reading.reader import FRACTIONAL, Reader
from marketdata.tape.reading.times import Times, date_in_name, has_date
from marketdata.tape.symbols import tape_name, venue_name

TOO_FINE: Final = -(2**62)  # for a trade's price
_LOTS_EVIDENCE: Final = 10
_END_OF_LAST_SALES: Final = 16 * HOUR + 10 * SECOND  # UTP's
_REGULAR_WORDS: Final = ("REGULAR", "NORMAL", "FIRM", "OPEN")


@final
class Dialect:
    """Each `read_` method takes a cell's text, and raises ValueError."""

    def __init__(self, reader: Reader, header: Header, sample: list[list[str]], symbol: str):
        self._reader = reader
        self._header = header
        self.plain = header.layout is Layout.PLAIN
        self.databento = header.layout is Layout.DATABENTO
        self.packed = header.layout is Layout.DAILY_TAQ
        self._polygon = header.layout is Layout.POLYGON
        self._numerals = Numerals("")
        self._price_scale = 1
        self._day = -1
        self._level: str | None = None
        self.only_symbol = self.only_instrument = ""
        self._settle_prices(self._texts(sample, "bid", "ask") + self._texts(sample, "price"))
        self._settle_times(sample)
        if not header.has("symbol"):
            self.only_symbol = reader.settle_symbol(symbol)
            self.only_instrument = header.cell(sample[0], "instrument").strip()
        elif reader.options.symbol:
            reader.assume("symbols from its rows, not from --symbol (--symbols picks some)")
        self.in_lots = self._are_lots(self._texts(sample, "bid_size", "ask_size"))
        if self.plain and header.unused():
            reader.assume(f"columns not used: {', '.join(map(repr, header.unused()[:20]))}")

    def _texts(self, sample: list[list[str]], *columns: str) -> list[str]:
        return [self._header.cell(cells, column) for cells in sample for column in columns]

    def _settle_prices(self, prices: list[str]) -> None:
        for text in prices:
            self._numerals.learn(text)
        if not self._numerals.mark and self._header.delimiter != ";" and "," not in "".join(prices):
            self._numerals.mark = "."
        if self.databento and databento.is_fixed_point(prices):
            self._price_scale = databento.UNITS_IN_DOLLAR

    def _settle_times(self, sample: list[list[str]]) -> None:
        reader, header = self._reader, self._header
        if "utc" in header.name("time") or self.databento:
            reader.times = Times("UTC", reader.options.date)
        for cells in sample:
            reader.times.learn(header.cell(cells, "date") or header.cell(cells, "time"))
        first = header.cell(sample[0], "time").strip()
        if not header.has("date") and (not has_date(first) or (self.packed and first.isdigit())):
            self._day = reader.settle_day(date_in_name(reader.source.name))
        elif reader.options.date:
            reader.assume("dates from its rows, not from --date")

    def _are_lots(self, sizes: list[str]) -> bool:
        if self._header.name("bid_size").endswith("shares"):
            return False
        if self._polygon:
            # Polygon has restated its older flat files in shares.
            sizes = [size for size in sizes if size.strip("0. ")]
            in_hundreds = all(re.fullmatch(r"\s*\d+00(\.0*)?\s*", size) for size in sizes)
            return len(sizes) < _LOTS_EVIDENCE or not in_hundreds
        return self._header.layout in (Layout.TAQ, Layout.DAILY_TAQ)

    def note_habits(self) -> None:
        """What only the whole file could show."""
        reader = self._reader
        if reader.times.saw_local and "utc" not in self._header.name("time"):
            reader.note_zone()
        reader.note_dates()
        if self._numerals.saw_float_noise:
            reader.assume("prices like 10.029999999999999 taken as the 10.03 that they stand for")

    # Numbers

    def read_price(self, text: str) -> int:
        if self.databento and text.strip() == str(databento.NO_PRICE):
            return 0
        price = self._numerals.price(text, self._price_scale)
        if self.plain and price > MAX_PRICE:
            raise ValueError(f"{text.strip()} is above the highest price, 200000")
        return price

    def read_trade_price(self, text: str) -> int:
        try:
            return self.read_price(text)
        except TooFine:
            if self.plain:
                raise
            return TOO_FINE

    def read_size(self, text: str) -> int | Decimal | str:
        """Empty text for an empty cell."""
        if len(text) < 10 and text.isascii() and text.isdigit():
            return int(text)
        if is_absent(text):
            return ""
        size = self._numerals.decimal(text)
        return int(size) if size == int(size) else size

    def odd_shares(self, price: int, size: Decimal | str, lot: int) -> int:
        """Of a size that is empty, or not whole."""
        if isinstance(size, str):
            if price and self.plain:
                raise ValueError("a price has no size")
            return 0
        if size < 0 or (size * lot != int(size * lot) and self.plain):
            raise ValueError(f"the size {size} is not a whole number of shares (see --sizes)")
        if size * lot != int(size * lot):
            self._reader.counts[FRACTIONAL] += 1
        return int(size * lot)

    def read_date(self, text: str) -> int:
        return self._reader.times.midnight(text) if self._header.has("date") else self._day

    def read_nanos(self, text: str) -> int:
        nanos = 0 if is_absent(text) else self._numerals.whole(text)
        if not 0 <= nanos < 1000:
            raise ValueError(f"{text!r} is not from 0 to 999")
        return nanos

    # Names

    def read_symbol(self, text: str) -> str:
        """Empty for a vendor's name that is too long to list."""
        text = text.strip()
        # Vendors mark preferred shares, warrants and rights with a small letter or two.
        if text.islower() or re.search("[a-z]{3}" if not self.plain else "^[A-Z][a-z]+$", text):
            if not (self.plain or text.islower()):
                raise ValueError(f"{text[:50]!r} is not a ticker")
            self._reader.assume("symbols put in capitals")
            text = text.upper()
        try:
            return tape_name(text)
        except ValueError:
            if self.plain or not re.fullmatch(r"[ -~]{9,}", text):
                raise
            return ""

    def read_instrument(self, text: str) -> str:
        if text.strip() != self.only_instrument:
            raise ValueError("there is a second one, and no symbol column to name it")
        return self.only_instrument

    def read_venue(self, text: str) -> str:
        return databento.venue_of(text) if self.databento else venue_name(text)

    def read_trade_venue(self, text: str) -> str:
        """Only a label, so one that cannot be a venue's is dropped."""
        with suppress(ValueError):
            return self.read_venue(read_note(text))
        return ""

    # What a row means

    def read_event(self, text: str) -> int:
        header = self._header
        if self.databento and header.quotes:  # any action leaves a top of book
            return row_kinds.TRADE if text.strip() == databento.TRADE else row_kinds.QUOTE
        return row_kinds.of_event(text, header.quotes, header.trades)

    def read_remark(self, text: str) -> int:
        return row_kinds.of_remark(text, self._header.quotes)

    def read_record_type(self, text: str) -> int:
        if self.databento and not databento.holds_ticks(text):
            raise ValueError(f"{text[:50]!r} marks a record that is neither a quote nor a trade")
        return row_kinds.EITHER

    def read_level(self, text: str) -> int:
        if read_note(text):
            self._level = self._level or bare_digits(text)
            if bare_digits(text) != self._level:
                raise ValueError(
                    f"{text[:50]!r} follows {self._level[:50]!r}, so the rows are of several "
                    "levels of a book; keep only the best"
                )
        return row_kinds.EITHER

    def read_quote_condition(self, text: str) -> int:
        if self._polygon:
            return conditions.of_polygon_quote(text)
        letters, name = conditions.letters_of(text), self._header.name("condition")
        if letters in _REGULAR_WORDS:
            return REGULAR
        if len(letters) == 2 and letters.isalpha():  # a vendor gives each side's
            if not any(conditions.of_quote(each, conditions.UTP) for each in letters):
                return REGULAR
        elif name == "mode":
            return conditions.of_mode(letters)
        if self.plain and name != "qucond" and letters.isdigit():
            # Whose numbers these are cannot be told, but nobody's zero is special.
            if letters != "0":
                raise ValueError(_unknown(text, "quote"))
            return REGULAR
        try:
            return conditions.of_quote(letters)
        except ValueError:
            raise ValueError(_unknown(text, "quote")) from None

    def read_sale_condition(self, text: str) -> int:
        if self._polygon:
            return conditions.of_polygon_sale(text)
        letters = conditions.letters_of(text)
        if letters in _REGULAR_WORDS:
            return REGULAR
        if re.fullmatch("[0-9A-F]{8}", letters):  # AlgoSeek's, which Lean's flags come from
            return conditions.of_lean(letters, False)
        if not conditions.are_sale_letters(letters) or re.search("[a-z]{3}", text):
            if self.plain:
                raise ValueError(_unknown(text, "sale"))
            if set(letters) - conditions.SALE_LETTERS:
                self._reader.assume("sale conditions that neither plan has taken as regular")
        return conditions.of_sale(letters)

    def quote_by_plan(self, cells: list[str]) -> int:
        letters = conditions.letters_of(self._header.cell(cells, "condition"))
        return conditions.of_quote(letters, self._plan(cells, letters))

    def sale_by_plan(self, cells: list[str], time: int, follows_own: bool) -> int:
        """`follows_own`: whether the last sale was this same venue's."""
        letters = conditions.letters_of(self._header.cell(cells, "sale_condition"))
        plan = self._plan(cells, letters)
        limits = conditions.of_sale(letters, plan)
        if conditions.SOLD_LAST in letters:
            if plan == conditions.CTA and not follows_own:
                limits |= ONLY_IF_FIRST
            elif plan == conditions.UTP and time % DAY > _END_OF_LAST_SALES:
                limits |= NO_LAST_SALE
        return limits

    def _plan(self, cells: list[str], letters: str) -> str:
        header = self._header
        plan = conditions.plan_of(header.cell(cells, "source"), header.cell(cells, "tape"))
        if not plan:
            plan = conditions.likely_plan(letters)
            self._reader.assume(f"conditions that the plans differ on taken as {plan}'s")
        return plan


def read_note(text: str) -> str:
    return "" if is_absent(text) else text.strip()


def _unknown(text: str, kind: str) -> str:
    return (
        f"{text[:50]!r} is not a {kind} condition of the CTA or UTP plan; "
        "rename the column if it means something else"
    )
