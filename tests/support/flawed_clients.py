"""A FIX trader and a subscriber written from the specifications, with flaws to switch on."""

import asyncio
import itertools
import socket
import struct
import time
from collections import Counter
from contextlib import suppress

from fix_wire import stamp

ADMINISTRATIVE = "01245A"


class Hangup(Exception):
    pass


class Engine:
    """FIX 4.4. It drops what comes above a gap, and asks for all from the gap on."""

    def __init__(self, address, flaw="", heartbeat=30, logon=None):
        self.address, self.flaw, self.heartbeat, self.logon = address, flaw, heartbeat, logon or {}
        self.next_in = self.next_out = 1
        self.sent = {}
        self.is_on = False

    async def run(self):
        while True:
            reader, self.writer = await asyncio.open_connection(*self.address)
            if self.flaw in ("forgets-numbers", "resets"):
                self.next_in = self.next_out = 1
            elif self.flaw == "forgets-what-it-read":
                self.next_in = 1
            self.asked_at, self.tested, self.heard = 0, False, time.monotonic()
            reset = {141: "Y"} if self.flaw == "resets" else {}
            self.send("A", {98: 0, 108: self.heartbeat} | reset | self.logon)
            timer = asyncio.create_task(self.keep_time())
            try:
                while True:
                    body = await reader.readuntil(b"\x0110=")
                    self.receive(body, int((await reader.readexactly(4))[:3]))
            except (Hangup, OSError, asyncio.IncompleteReadError):
                pass
            finally:
                self.is_on = False
                timer.cancel()
                self.writer.close()
            if self.flaw == "stays-away":
                return
            await asyncio.sleep(0.02)

    async def keep_time(self):
        while self.flaw != "hangs":
            await asyncio.sleep(0.05)
            silence = (time.monotonic() - self.heard) / self.heartbeat
            if silence > 2.4 and self.flaw not in ("waits-for-ever", "never-tests"):
                self.writer.close()
            elif silence > 1.2 and not self.tested and self.flaw != "never-tests":
                self.tested = True
                self.send("1", {112: "there?"})
            elif time.monotonic() - self.said > self.heartbeat and self.flaw != "no-heartbeats":
                self.send("0", {})

    def send(self, kind, fields):
        self.sent[self.next_out] = kind, fields, self.write(kind, self.next_out, fields)
        self.next_out += 1

    def write(self, kind, number, fields):
        now, self.said = stamp(time.time()), time.monotonic()
        header = {35: kind, 49: "CLIENT", 56: "PEGBOARD", 34: number, 52: now}
        body = "".join(f"{tag}={value}\x01" for tag, value in (header | fields).items()).encode()
        head = b"8=FIX.4.4\x019=%d\x01%s" % (len(body), body)
        wrong = self.flaw == "wrong-checksum" and kind == "D" and 43 not in fields
        self.writer.write(head + b"10=%03d\x01" % ((sum(head) + wrong) % 256))
        return now

    def receive(self, body, checksum):
        flaw, self.heard, self.tested = self.flaw, time.monotonic(), False
        if flaw == "hangs":
            return
        if sum(body[:-3]) % 256 != checksum and flaw != "trusts-checksums":
            self.next_in += flaw == "counts-garbled"
            return
        pairs = (pair.split("=", 1) for pair in body[:-4].decode().split("\x01"))
        message = {int(tag): value for tag, value in pairs}
        kind, number = message[35], int(message[34])
        if kind == "5":
            self.next_in += number == self.next_in
            if flaw != "slams-the-door":
                self.send("5", {})
            raise Hangup
        if kind == "4" and (123 not in message or flaw == "fills-like-resets"):
            if flaw != "ignores-resets":
                self.next_in, self.asked_at = int(message[36]), 0
        elif number < self.next_in:
            if flaw == "acts-on-duplicates" and 43 in message:
                self.act(message)
            elif flaw != "takes-low-numbers" and (43 not in message or flaw == "fears-duplicates"):
                raise Hangup
        elif number == self.next_in or self.skips(kind):
            self.next_in = number + 1
            self.act(message)
        else:
            if kind == "A" or (kind == "2" and flaw != "queues-resend-requests"):
                self.act(message)
            if self.asked_at != self.next_in or flaw == "asks-each-time":
                self.asked_at = self.next_in
                self.send("2", {7: number if flaw == "asks-too-high" else self.next_in, 16: 0})

    def skips(self, kind):
        return self.flaw == "ignores-gaps" or (kind == "A" and self.flaw == "trusts-logons")

    def act(self, message):
        kind = message[35]
        if kind == "A":
            self.is_on = True
        elif kind == "1" and self.flaw != "ignores-tests":
            self.send("0", {} if self.flaw == "forgets-test-id" else {112: message[112]})
        elif kind == "2" and self.flaw != "never-resends":
            self.resend(int(message[7]))
        elif kind == "4":
            self.next_in = int(message[36])
        elif kind in "89":
            self.on_report(message)

    def resend(self, first):
        flaw = self.flaw
        for number in range(first, self.next_out):
            kind, fields, sent_at = self.sent[number]
            flags = {43: "Y", 122: sent_at}
            if kind in ADMINISTRATIVE and flaw != "replays-everything":
                past = 5 * (flaw == "fills-too-far" and number == self.next_out - 1)
                fill = {} if flaw == "resets-for-resend" else {123: "Y"}
                self.write("4", number, flags | fill | {36: number + 1 + past})
                continue
            if flaw in ("no-poss-dup", "no-orig-time"):
                del flags[43 if flaw == "no-poss-dup" else 122]
            self.write(kind, number, flags | fields | ({38: 7} if flaw == "rebuilds" else {}))

    def on_report(self, message):
        pass


class Trader(Engine):
    """Keeps one order at a time: enters it, lets it rest, replaces it, and cancels it."""

    def __init__(self, address, flaw="", pace=0.03, terms=None, **options):
        super().__init__(address, flaw, **options)
        self.pace, self.terms = (
            pace,
            {55: "ANY", 54: 1, 38: 400, 40: 2, 44: "10.00"} | (terms or {}),
        )
        self.positions = Counter()
        self.exec_ids = set()
        self.ids = itertools.count(1)
        self.live = self.asked = self.first_id = None
        self.dead = []

    async def position(self, symbol):
        return self.positions[symbol]

    async def trade(self):
        while True:
            for step in "DGF":
                while not self.is_on or self.asked:
                    await asyncio.sleep(0.005)
                if (step == "D") == (self.live is None):
                    self.request(step)
                    await asyncio.sleep(self.pace)
                while self.dead and time.monotonic() - self.dead[0][0] > 0.4:
                    self.send("F", self.cancel(f"late{next(self.ids)}", self.dead.pop(0)[1]))

    def cancel(self, client_id, original):
        return {11: client_id, 41: original, 55: self.terms[55], 54: 1, 60: stamp(time.time())}

    def request(self, kind):
        self.asked = f"id{next(self.ids)}"
        if kind == "D":
            self.first_id = self.asked
        elif kind == "F" and self.flaw == "cancels-under-same-id":
            self.asked = self.live
        original = {"names-first-id": self.first_id, "names-nothing": "x"}.get(self.flaw, self.live)
        fields = {11: self.asked} | ({41: original} if kind == "G" else {})
        fields |= self.terms | {60: stamp(time.time())}
        self.send(kind, self.cancel(self.asked, original) if kind == "F" else fields)

    def on_report(self, report):
        flaw, what = self.flaw, report.get(150, "refusal")
        if report.get(17) in self.exec_ids and flaw != "counts-resent-fills":
            return
        self.exec_ids.add(report.get(17, "") or object())
        self.count(report, what)
        if report[11] == self.asked and what in ("0", "4", "5", "8", "refusal"):
            self.asked = None
        if what in ("0", "5") or (what == "refusal" and flaw == "keeps-refused-id"):
            self.live = report[11]
        if report[39] in "248C" and not report[11].startswith("late"):
            self.live = None
            if flaw == f"misses-{what}":
                self.dead.append((time.monotonic(), report[11]))
        if what == "D" and flaw == "refuses-restatements":
            self.send("j", {45: report[34], 372: "8", 380: 0})
        elif what == "8" and flaw == "reuses-rejected-id":
            self.ids = itertools.count(int(report[11][2:]))
            self.flaw = ""
        elif what == "8" and flaw == "hammers":
            self.request("D")
        elif what == "refusal" and flaw == "hammers" and self.live:
            self.request("F")

    def count(self, report, what):
        flaw, symbol = self.flaw, ".".join(report[tag] for tag in (55, 65) if tag in report)
        symbol = self.terms.get(48, symbol)
        if what == "F" and not (self.asked and flaw == "drops-fills-in-flight"):
            sign = 1 if report[54] == "1" else -1
            self.positions[symbol] += sign * int(report[14 if flaw == "adds-totals" else 32])
        elif what == "H" and flaw != "ignores-busts":
            self.positions[symbol] -= int(report[32]) * (1 if report[54] == "1" else -1)


async def soup_login(address, session, number):
    """Yields each packet's type and payload."""
    reader, writer = await asyncio.open_connection(*address)
    writer.write(f"\0\x2fL{'user':<6}{'sesame':<10}{session:>10}{number:>20}".encode())
    try:
        with suppress(OSError, asyncio.IncompleteReadError):
            while True:
                packet = await reader.readexactly(int.from_bytes(await reader.readexactly(2)))
                yield packet[:1], packet[1:]
    finally:
        writer.close()


async def subscribe(addresses, flaw="", by_snapshot=False):
    session, number = "", 1
    if by_snapshot:
        first = 0 if flaw == "snapshot-from-0" else 1
        async for kind, payload in soup_login(addresses["snapshot"], "", first):
            if kind == b"S" and payload[:1] == b"G":
                number = int(payload[1:]) + (flaw == "joins-one-late")
    while True:
        async for kind, payload in soup_login(addresses["itch"], session, number):
            if kind == b"A":
                session, number = payload[:10].decode(), int(payload[10:])
            elif kind == b"Z":
                session = session if flaw == "keeps-session" else ""
                number = number if flaw == "keeps-number" else 1
            number += kind == b"S"
        number = {"resumes-one-late": number + 1, "resumes-at-0": 0}.get(flaw, number)
        await asyncio.sleep(0.02)


async def follow_mold(listener: socket.socket, rerequest, flaw=""):
    loop, due = asyncio.get_running_loop(), 1
    while True:
        session, first, count = struct.unpack_from(">10sQH", await loop.sock_recv(listener, 2000))
        if first > due:
            asked = first if flaw == "asks-for-what-came" else due
            listener.sendto(struct.pack(">10sQH", session, asked, first - due), tuple(rerequest))
        if first <= due or flaw:
            due = max(due, first + count)
