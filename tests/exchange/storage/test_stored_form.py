"""Journals hold rows, so every later release must read the rows of this one."""

import json
from dataclasses import make_dataclass
from enum import Enum
from inspect import Signature
from pathlib import Path

import pytest
from librt.strings import BytesWriter

from exchange.messages import commands, day_events, events, recorded, settings, terms
from exchange.messages import order_reports as reports
from exchange.messages.commands import NewOrder, Refuse
from exchange.messages.message import Record, fields_of
from exchange.messages.order_reports import Cancelled
from exchange.messages.reasons import Reason
from exchange.messages.terms import PLAIN, Kind, Lifetime, Routing, Side, Terms
from exchange.storage.stored_form import from_row, generic_row, to_row
from model.flow import play
from pegboard.journal.packing import pack, unpack
from pegboard.journal.rows import Rows

# Each stored class's fields, and each enumeration's values. Only ever add to the end of a list.
FORMAT = json.loads(Path(__file__).with_name("stored_format.json").read_text())
ABSTRACT = {"Record", "Command", "Event", "BookEvent", "Report", "Recorded"}
STORED = {
    name: kind
    for module in (commands, day_events, events, recorded, reports, settings, terms)
    for name, kind in vars(module).items()
    if getattr(kind, "__module__", "").startswith("exchange") and isinstance(kind, type)
    if not issubclass(kind, Exception) and name not in ABSTRACT
}


def test_the_stored_format_is_the_pinned_one():
    assert {
        name: [each.value for each in kind] if issubclass(kind, Enum) else list(fields_of(kind))
        for name, kind in STORED.items()
    } == FORMAT


def test_a_row_spelled_out():
    order = NewOrder(
        "S", "a", "XYZ", Side.SHORT, 100, 100_100, Kind.MAKER_PEG, Lifetime.EXTENDED,
        Terms(routing=Routing.POST_ONLY, maker_offset=0), b"1=X",
    )  # fmt: skip
    report = Cancelled(1, 2, 3, order, 4, 5, 0, 6, Reason("MASS_CANCEL", ("m",)), "c")
    row = [
        "Cancelled", 1, 2, 3,
        ["NewOrder", "S", "a", "XYZ", "short", 100, 100_100, "maker_peg", "extended",
         ["Terms", {"routing": "post_only", "maker_offset": 0}], b"1=X"],
        4, 5, 0, 6, ["Reason", "MASS_CANCEL", ["m"]], "c",
    ]  # fmt: skip
    assert unpack(pack(to_row(report))) == row
    assert from_row(row) == report


def test_every_record_is_stored_field_by_field_and_read_back():
    records = [Refuse(NewOrder("S", "a", "XYZ", Side.BUY, 1), Reason("BAD_FIELD", ("why",)))]
    records.append(commands.ExpireAll())
    records += [
        recorded.RecordedAdd("XYZ", 2**64 - 1, True, 1, 2, 3, True, "FIRM"),
        recorded.RecordedCancel("XYZ", 1, 2),
        recorded.RecordedTrades("XYZ", -1, [(1, 2, 3)], True),
        recorded.RecordedCross("XYZ", 1, 2, events.CrossKind.CLOSING),
        recorded.RecordedTrading("XYZ", events.Trading.PAUSED),
        recorded.RecordedClear("XYZ"),
        events.Crossed(1, 2, "XYZ", 3, 4, 5, events.CrossKind.OPENING),
        events.Displaced(1, "XYZ", 2),
    ]
    for seed in range(24):
        for _, command, caused in play(seed, 400):
            records += [command, *caused]
    for record in records:
        assert to_row(record) == generic_row(record)
        assert from_row(unpack(pack(to_row(record)))) == record
    out = BytesWriter()
    rows = Rows(out)
    for record in records:
        out.truncate(0)
        if isinstance(record, commands.Command):
            rows.put_command(record)
            assert out.getvalue() == pack(generic_row(record))
        else:
            rows.put_events([record])
            assert out.getvalue() == pack([generic_row(record)])
    met = {type(record).__name__ for record in records} | {"Reason"}
    assert met == {name for name, kind in STORED.items() if issubclass(kind, Record)}


def test_terms_are_not_confused_when_their_caches_turn_over():
    for show in range(1, 3000):
        assert from_row(to_row(Terms(show=show))) == Terms(show=show)
    assert from_row(to_row(NewOrder("S", "a", "XYZ", Side.BUY, 1, terms=Terms()))).terms is PLAIN


@pytest.mark.parametrize(
    "row",
    [
        None, [], ["Nothing"], ["NewOrder", "S"], ["Sale", "XYZ"], ["Halt", "XYZ", 1],
        ["Terms", {"colour": 1}], ["Terms", {"routing": "sideways"}], ["Rules", []],
    ],
)  # fmt: skip
def test_a_bad_row_is_refused(row):
    with pytest.raises(ValueError, match="not a stored record"):
        from_row(row)


def test_a_dataclass_keeps_its_fields_where_python_sees_no_signature():
    kind = make_dataclass("Compiled", ["session", "firm"], namespace={"__signature__": Signature()})
    assert fields_of(kind) == ("session", "firm")
