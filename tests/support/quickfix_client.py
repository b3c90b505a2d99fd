"""A real QuickFIX initiator with stock dictionaries and validation on.

    with QuickFixClient(port, "TRADER1", "4.4", tmp_path) as client:
        client.order("a", "ACME", side="1", quantity=100, fields={44: "10.00"})
        ack = client.expect({35: "8", 11: "a", 150: "0"})

Its calls block, so a venue in the same process needs a thread of its own, or `asyncio.to_thread`.
Leaving the block asserts that QuickFIX rejected nothing. A second client on the same folder goes
on with the first one's sequence numbers.
"""

import itertools
import threading
from datetime import UTC, datetime
from pathlib import Path

from fix_wire import BEGIN_STRINGS, Received
from stock_dictionary import DICTIONARIES, STOCK, import_quickfix

quickfix = import_quickfix()


def now():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class _Callbacks(quickfix.Application):
    def __init__(self, client):
        super().__init__()
        self.client = client

    def onCreate(self, session):
        pass

    def onLogon(self, session):
        with self.client.changed:
            self.client.logged_on = True
            self.client.logons += 1
            self.client.changed.notify_all()
        self.client.on_logon()

    def onLogout(self, session):
        with self.client.changed:
            self.client.logged_on = False
            self.client.changed.notify_all()

    def toAdmin(self, message, session):
        kind = message.getHeader().getField(35)
        if kind == "A":
            _fill(message, self.client.logon_fields)
        elif kind == "3":
            self.client.rejected.append(message.toString().replace("\x01", "|"))

    def toApp(self, message, session):
        if message.getHeader().getField(35) == "j":
            self.client.rejected.append(message.toString().replace("\x01", "|"))

    def fromAdmin(self, message, session):
        received = Received(message.toString().encode("utf-8", "replace"))
        with self.client.changed:
            self.client.received.append(received)
            self.client.changed.notify_all()
        self.client.on_message(received)

    fromApp = fromAdmin


def _fill(target, fields):
    """A list of dicts is a repeating group, in the order of its first entry's keys."""
    for tag, value in fields.items():
        if isinstance(value, list):
            for entry in value:
                order = quickfix.IntArray(len(entry) + 1)
                for index, member in enumerate([*entry, 0]):
                    order[index] = member
                group = quickfix.Group(tag, next(iter(entry)), order)
                _fill(group, entry)
                target.addGroup(group)
        elif value is not None:
            target.setField(quickfix.StringField(tag, str(value)))


class QuickFixClient:
    def __init__(
        self, port, comp_id, version, folder, venue="PEGBOARD", logon_fields=None, **settings
    ):
        """`settings` are QuickFIX's own, such as ResetOnLogon="Y" or HeartBtInt=1."""
        self.logon_fields = logon_fields or {}
        self.received = []  # every message that passed validation, as a dict by tag
        self.rejected = []  # what QuickFIX sent back about the others
        self.logged_on = False
        self.logons = 0
        self.changed = threading.Condition()
        self._taken = set()
        self._ids = itertools.count(1)
        folder = Path(folder, f"quickfix-{comp_id}-{version}")
        folder.mkdir(parents=True, exist_ok=True)
        stock = DICTIONARIES / STOCK[BEGIN_STRINGS[version]]
        dictionaries = {"DataDictionary": stock}
        if version == "5.0":
            dictionaries = {
                "TransportDataDictionary": DICTIONARIES / "FIXT11.xml",
                "AppDataDictionary": stock,
                "DefaultApplVerID": "FIX.5.0SP2",
            }
        config = {
            "ConnectionType": "initiator",
            "BeginString": BEGIN_STRINGS[version],
            "SenderCompID": comp_id,
            "TargetCompID": venue,
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": port,
            "SocketNodelay": "Y",
            "HeartBtInt": 30,
            "ReconnectInterval": 1,
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "FileStorePath": folder,
            "UseDataDictionary": "Y",
        }
        lines = [f"{key}={value}" for key, value in (config | dictionaries | settings).items()]
        (folder / "client.cfg").write_text("\n".join(["[DEFAULT]", *lines, "[SESSION]", ""]))
        self._session = quickfix.SessionID(BEGIN_STRINGS[version], comp_id, venue)
        self._settings = quickfix.SessionSettings(str(folder / "client.cfg"))
        self._callbacks = _Callbacks(self)
        self._store = quickfix.FileStoreFactory(self._settings)
        self._initiator = quickfix.SocketInitiator(self._callbacks, self._store, self._settings)

    def on_logon(self):
        """Like the next, for a subclass. It runs in QuickFIX's callback."""

    def on_message(self, message):
        pass

    def __enter__(self):
        self._initiator.start()
        try:
            self.wait_until(lambda: self.logons)
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, kind, error, traceback):
        self.stop()
        assert kind or not self.rejected, self.rejected

    def stop(self):
        """Logs out, and takes up to a second."""
        if self._initiator is not None:
            self._initiator.stop(True)
            # Only its destructor frees the session's id for another client.
            self._initiator = None

    def wait_until(self, condition, timeout=20):
        with self.changed:
            met = self.changed.wait_for(condition, timeout)
            assert met, f"timed out; last received {self.received[-5:]}, rejected {self.rejected}"

    def send(self, msg_type, fields):
        message = quickfix.Message()
        message.getHeader().setField(quickfix.StringField(35, msg_type))
        _fill(message, fields)
        assert quickfix.Session.sendToTarget(message, self._session)

    def order(self, client_id, symbol, side, quantity, fields=None, msg_type="D"):
        """A limit order unless `fields` says otherwise. With 35=G and a 41 it is a replace."""
        usual = {11: client_id, 21: 1, 55: symbol, 54: side, 38: quantity, 40: 2, 60: now()}
        self.send(msg_type, usual | (fields or {}))

    def cancel(self, client_id, original_id, symbol, side):
        self.send("F", {11: client_id, 41: original_id, 55: symbol, 54: side, 60: now()})

    def matching(self, fields):
        with self.changed:
            return [each for each in self.received if _matches(each, fields)]

    def expect(self, fields, timeout=20):
        """The first message with these fields that no earlier `expect` has returned."""
        looked = 0

        def arrived():
            nonlocal looked
            while looked < len(self.received):
                if looked not in self._taken and _matches(self.received[looked], fields):
                    return True
                looked += 1
            return False

        self.wait_until(arrived, timeout)
        self._taken.add(looked)
        return self.received[looked]

    def sync(self, timeout=20):
        """Returns once every report that was caused before now has arrived."""
        token = f"sync-{next(self._ids)}"
        self.send("1", {112: token})
        self.expect({35: "0", 112: token}, timeout)


def _matches(message, fields):
    return all(message.get(tag) == str(value) for tag, value in fields.items())
