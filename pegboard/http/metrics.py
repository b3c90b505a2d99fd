"""Prometheus metrics, read at scrape time from counts that the venue keeps anyway."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from exchange.messages.eastern import to_utc
from exchange.messages.events import Phase
from exchange.messages.units import SECOND

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Metrics(Collector):
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)

    def text(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        yield from self._market()
        yield from self._sessions()
        yield from self._feed()

    def _market(self) -> Iterator[Metric]:
        venue, market = self._venue, self._venue.sequencer.exchange.market
        live = {name: len(account.live) for name, account in market.accounts.items()}
        phases = {phase.value: int(phase is market.phase) for phase in Phase}
        yield _one("commands_total", "Commands journalled or re-run.", venue.journal.commands)
        yield _one("orders_total", "Orders accepted.", market.last_order_id)
        yield _one("trades_total", "Trades on this venue.", market.last_match_id)
        yield _one("ticks_total", "Ticks from a tape or the tick port.", venue.ticks.applied)
        yield _one("late_ticks_total", "Ticks that were behind the clock.", venue.ticks.late)
        yield _one("journal_bytes", "The size of today's journal.", venue.journal.offset)
        yield _one("instruments", "Instruments listed.", len(market.books))
        yield _one("clock_seconds", "The clock, as Unix time.", to_utc(venue.clock.now()) / SECOND)
        yield _each("phase", "1 for the present trading period.", "phase", phases)
        yield _each("live_orders", "Live orders.", "session", live)

    def _sessions(self) -> Iterator[Metric]:
        sessions = self._venue.gateway.sessions()
        logged_on = {each.comp_id: int(each.state == "logged_on") for each in sessions}
        yield _each("fix_logged_on", "1 while the session is logged on.", "session", logged_on)
        for name, field, meaning in [
            ("fix_logons_total", "logons", "Logons accepted."),
            ("fix_received_total", "received", "FIX messages received."),
            ("fix_sent_total", "sent", "FIX messages sent."),
            ("fix_unsent", "unsent", "FIX messages that wait for a slow reader."),
        ]:
            values = {each.comp_id: getattr(each, field) for each in sessions}
            yield _each(name, meaning, "session", values)

    def _feed(self) -> Iterator[Metric]:
        feed = self._venue.feed.status()
        services = Counter(itch=0, snapshot=0, json=0)
        services.update(each.service for each in feed.subscribers)
        behind = max((each.behind for each in feed.subscribers), default=0)
        yield _one("feed_messages_total", "ITCH messages published.", feed.messages)
        yield _one("feed_most_behind", "Messages that wait for the slowest subscriber.", behind)
        yield _each("feed_subscribers", "Subscribers connected.", "service", services)
        if feed.mold is not None:
            yield _one("mold_packets_total", "MoldUDP64 data packets.", feed.mold.packets)
            yield _one("mold_requests_total", "Re-requests received.", feed.mold.requests)


def _family(name: str, meaning: str, *labels: str) -> CounterMetricFamily | GaugeMetricFamily:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    return kind(f"pegboard_{name}", meaning, labels=labels)


def _one(name: str, meaning: str, value: float) -> Metric:
    family = _family(name, meaning)
    family.add_metric([], value)
    return family


def _each(name: str, meaning: str, label: str, values: Mapping[str, int]) -> Metric:
    family = _family(name, meaning, label)
    for key, value in values.items():
        family.add_metric([key], value)
    return family
