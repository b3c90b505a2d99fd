"""MoldUDP64 with no I/O: the downstream packets, faults on request, and re-requests."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from random import Random
from struct import Struct
from typing import Final, final

from marketdata.feed.backlog import Backlog, MessagesGone
from marketdata.feed.framing import blocks
from marketdata.feed.readouts import MoldCounters
from marketdata.feed.settings import PacketFaults

_HEADER: Final = Struct(">10sQH")
_HEADER_BYTES: Final = 20
_SHORTEST_BLOCK: Final = 14
_END_OF_SESSION: Final = 0xFFFF
_END_REPEATS: Final = 3
_BURST_MESSAGES: Final = 4096  # in one turn of the event loop


def _header(backlog: Backlog, sequence: int, count: int) -> bytes:
    return _HEADER.pack(backlog.name.rjust(10).encode(), sequence, count)


@final
class MoldStream:
    """Times are seconds on any steady clock."""

    def __init__(self, packet_bytes: int, heartbeat_seconds: float, faults: PacketFaults) -> None:
        self.counters = MoldCounters()
        self.on_request: Callable[[bytes], None] | None = None
        self._packet_bytes = packet_bytes
        self._quiet_seconds = heartbeat_seconds * 0.75
        self._sessions: deque[Backlog] = deque()
        self._position = 0
        self._previous: Backlog | None = None
        self._ends_owed = 0
        self._end_sent_at = 0.0
        self._sent_at = float("-inf")
        self._delayed: list[bytes] = []
        self._faults = faults
        self._random = Random(faults.seed)

    def set_faults(self, faults: PacketFaults) -> None:
        self._faults = faults
        self._random = Random(faults.seed)

    def follow(self, backlog: Backlog, first: int) -> None:
        """Send this session once the ones before it have ended."""
        if not self._sessions:
            self._position = first
        self._sessions.append(backlog)

    def has_more(self) -> bool:
        if not self._sessions:
            return False
        return self._sessions[0].ended or self._position < self._sessions[0].released

    def packets_to_send(self, now: float) -> list[bytes]:
        if not self._sessions:
            return []
        backlog = self._sessions[0]
        packets = self._data_packets(backlog)
        if packets:
            self._sent_at = now
        if backlog.ended and self._position == backlog.released:
            self._previous = self._sessions.popleft()
            self._position = 1
            self._ends_owed = _END_REPEATS
            self._end_sent_at = float("-inf")
            packets += self._undelay()
        elif now - self._sent_at >= self._quiet_seconds:
            self._sent_at = now
            packets += self._undelay()
            packets.append(_header(backlog, self._position, 0))
        previous = self._previous
        if previous and self._ends_owed and now - self._end_sent_at >= self._quiet_seconds:
            self._ends_owed -= 1
            self._end_sent_at = now
            packets.append(_header(previous, previous.released, _END_OF_SESSION))
        return packets

    def answer(self, request: bytes) -> bytes:
        """One packet for a good request; nothing for any other, as the protocol has no refusal."""
        self.counters.requests += 1
        if self.on_request is not None:
            self.on_request(request)
        reply = self._resend(request) if len(request) == _HEADER_BYTES else b""
        if not reply:
            self.counters.unanswered_requests += 1
        return reply

    def _resend(self, request: bytes) -> bytes:
        name, first, count = _HEADER.unpack(request)
        for backlog in [*self._sessions, self._previous]:
            if backlog is not None and name.strip(b" ") == backlog.name.encode() and first:
                try:
                    messages = backlog.read(
                        first, min(count, self._packet_bytes // _SHORTEST_BLOCK)
                    )
                except MessagesGone:
                    return b""
                return self._pack(backlog, first, messages)[0] if messages else b""
        return b""

    def _data_packets(self, backlog: Backlog) -> list[bytes]:
        try:
            messages = backlog.read(self._position, _BURST_MESSAGES)
        except MessagesGone:
            self._position = backlog.released
            return []
        packets: list[bytes] = []
        for packet in self._pack(backlog, self._position, messages):
            self.counters.packets += 1
            packets += self._after_faults(packet)
        self._position += len(messages)
        return packets

    def _pack(self, backlog: Backlog, first: int, messages: list[bytes]) -> list[bytes]:
        packets: list[bytes] = []
        start = 0
        while start < len(messages):
            end = start
            room = self._packet_bytes - _HEADER_BYTES
            while end < len(messages) and len(messages[end]) + 2 <= room:
                room -= len(messages[end]) + 2
                end += 1
            body = blocks(messages[start:end])
            packets.append(_header(backlog, first + start, end - start) + body)
            start = end
        return packets

    def _after_faults(self, packet: bytes) -> list[bytes]:
        faults = self._faults
        draw = self._random.random()
        if draw < faults.drop:
            self.counters.dropped += 1
            return []
        if draw < faults.drop + faults.duplicate:
            self.counters.duplicated += 1
            return [packet, packet, *self._undelay()]
        if draw < faults.drop + faults.duplicate + faults.reorder and not self._delayed:
            self.counters.reordered += 1
            self._delayed.append(packet)
            return []
        return [packet, *self._undelay()]

    def _undelay(self) -> list[bytes]:
        delayed, self._delayed = self._delayed, []
        return delayed
