"""The standard's order state change matrices (FIX 4.2 Appendix D; FIX 4.4 Volume 4).

We answer at once, so the optional pending reports are left out. A row is what happens, then the
fields of each report, as ExecType/OrdStatus/OrderQty/CumQty/LeavesQty and others. X is the order.
"""

import pytest

from exchange.messages.commands import Bust
from fix_venue import Venue
from fix_wire import assert_messages
from stock_dictionary import assert_stock_accepts

NEW = ("order 11=X|38=1000", "0/0/1000/0/1000 11=X")
SOME = ("hit 100", "F/1/1000/100/900 11=X|32=100")
REPLACED = ("replace 11=Y|41=X|38=1200", "5/1/1200/100/1100 11=Y|41=X")

MATRICES = {
    "filled order": [NEW, SOME, ("hit 900", "F/2/1000/1000/0 32=900")],
    "part-filled day order, done for day": [NEW, SOME, ("close", "C/C/1000/100/0")],
    "cancel of an order with no fills": [NEW, ("cancel 11=Y|41=X", "4/4/1000/0/0 11=Y|41=X")],
    "cancel of a part-filled order": [NEW, SOME, ("cancel 11=Y|41=X", "4/4/1000/100/0 11=Y|41=X")],
    "cancel of an order that has filled": [
        NEW, ("hit 1000", "F/2/1000/1000/0"), ("cancel 11=Y|41=X", "35=9|11=Y|41=X|39=2|102=0"),
    ],
    "cancel of an unknown order": [("cancel 11=Y|41=X", "35=9|37=NONE|41=X|39=8|102=1")],
    "replace of an order with no fills": [
        NEW, ("replace 11=Y|41=X|38=1100", "5/R/1100/0/1100 11=Y|41=X"),
        ("hit 100", "F/1/1100/100/1000 11=Y"),
    ],
    "replace to increase a part-filled order": [NEW, SOME, REPLACED],
    "replace of an order that has filled": [
        NEW, ("hit 1000", "F/2/1000/1000/0"),
        ("replace 11=Y|41=X|38=1100", "35=9|11=Y|41=X|39=2|434=2|102=0"),
    ],
    "replace to a quantity above what has filled": [
        NEW, SOME, ("replace 11=Y|41=X|38=800", "5/1/800/100/700"), ("hit 1000", "F/2/800/800/0"),
    ],
    "replace to what has filled": [
        NEW, ("hit 700", "F/1/1000/700/300"), ("replace 11=Y|41=X|38=700", "5/2/700/700/0 11=Y"),
        ("hit 300",), ("status 11=Y", "I/2/700/700/0"),
    ],
    "replace to less than has filled": [
        NEW, ("hit 800", "F/1/1000/800/200"), ("replace 11=Y|41=X|38=700", "5/2/800/800/0"),
    ],
    "two replaces in a row": [
        NEW, SOME, REPLACED, ("replace 11=Z|41=Y|38=600", "5/1/600/100/500 11=Z|41=Y"),
    ],
    "a refused replace, then one that is accepted": [
        NEW, SOME, ("replace 11=Y|41=X|38=1000|44=10.015", "35=9|11=Y|41=X|39=1|102=2"),
        ("replace 11=Z|41=X|38=600", "5/1/600/100/500 11=Z|41=X"),
    ],
    "a replace that is chained to a refused one": [
        NEW, SOME, ("replace 11=Y|41=X|38=1000|44=10.015", "35=9|11=Y|41=X|39=1"),
        ("replace 11=Z|41=Y|38=600", "35=9|11=Z|41=X|39=1|37=1|102=2"),
    ],
    "a cancel by a superseded id": [
        NEW, SOME, REPLACED, ("cancel 11=Z|41=X", "35=9|11=Z|41=Y|39=1|37=1|102=2"),
    ],
    "a cancel whose own id was used": [NEW, SOME, ("cancel 11=X|41=X", "35=9|41=X|39=1|37=1")],
    "unsolicited reduction": [
        NEW, ("order 11=S|54=2|38=100|7928=DF", "0/0/100/0/100", "D/0/900/0/900 11=X|378=5",
              "4/4/100/0/0 11=S"),
    ],
    "order rejected for a duplicate id": [
        NEW, SOME, ("order 11=X|38=2000", "8/1/1000/100/900 11=X|37=1|103=6"),
    ],
    "a duplicate that is unfit as well": [
        NEW, SOME, ("order 11=X|55=NONE|54=2", "8/1/1000/100/900 55=XYZ|54=1|103=6"),
    ],
    "a duplicate of a superseded id": [
        NEW, SOME, REPLACED, ("order 11=X", "8/1/1200/100/1100 37=1|103=6"),
    ],
    "a duplicate of a finished order": [
        NEW, ("hit 1000", "F/2/1000/1000/0"), ("order 11=X", "8/2/1000/1000/0 37=1|103=6"),
    ],
    "possible resend": [
        NEW, SOME, ("resend-order 11=X|38=1000", "I/1/1000/100/900 11=X"),
        ("resend-order 11=Y|38=1500", "0/0/1500/0/1500 11=Y"),
    ],
    "possible resend of an order that has been replaced": [
        NEW, SOME, REPLACED, ("resend-order 11=X|38=1000", "I/1/1200/100/1100 11=Y"),
    ],
    "possible resend of a refused replace": [
        NEW, SOME, ("replace 11=Y|41=X|38=1000|44=10.015", "35=9|39=1"),
        ("resend-replace 11=Y|41=X|38=1000|44=10.015", "I/1/1000/100/900 11=X"),
    ],
    "status of an unknown order": [("status 11=Y", "I/8//0/0 37=NONE|103=5")],
    "status through an order's life": [
        NEW, ("status 11=X", "I/0/1000/0/1000"), SOME, REPLACED,
        ("status 11=X", "I/1/1200/100/1100 11=Y|41=X"), ("status 11=Y", "I/1/1200/100/1100 11=Y"),
    ],
    "fill or kill that cannot fill": [("order 11=X|59=4", "0/0/100/0/100", "4/4/100/0/0")],
    "immediate or cancel that fills in part": [
        ("order 11=X|38=1000|44=10.04|59=3", "0/0/1000/0/1000", "F/1/1000/500/500",
         "4/4/1000/500/0"),
    ],
    "trade cancel on a live order": [
        NEW, SOME, ("bust", "H/0/1000/0/1000 32=100", "D/0/900/0/900 378=5"),
        ("hit 1000", "F/2/900/900/0"),
    ],
    "trade cancel on a filled order": [
        NEW, SOME, ("hit 900", "F/2/1000/1000/0"), ("bust", "H/4/1000/900/0"),
    ],
    "trade cancel on a cancelled order": [
        NEW, SOME, ("cancel 11=Y|41=X", "4/4/1000/100/0"), ("bust", "H/4/1000/0/0"),
    ],
}  # fmt: skip


def fields_of(row, version):
    if row.startswith("35=9"):
        return row
    state, _, others = row.partition(" ")
    kind, status, quantity, filled, leaves = state.split("/")
    status = {"R": "5" if version == "4.2" else "0"}.get(status, status)
    what = f"150={kind}"
    if version == "4.2":
        what = {"F": f"20=0|150={status}", "I": f"20=3|150={status}", "H": "20=1"}.get(kind, what)
    return f"35=8|{what}|39={status}|38={quantity}|14={filled}|151={leaves}|{others}".strip("|")


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.parametrize("name", MATRICES)
def test_matrix(name, version):
    venue = Venue()
    trader, other = venue.trader("A", version), venue.trader("B")
    for number, (event, *reports) in enumerate(MATRICES[name]):
        verb, _, fields = event.partition(" ")
        if verb == "hit":
            other.order(f"11={number}|54=2|38={fields}|59=3")
        elif verb == "close":
            venue.advance(6 * 3600)
        elif verb == "bust":
            venue.submit(Bust(1))
        if verb == "status":
            heard = trader.send("H", f"{fields}|55=XYZ|54=1")
        elif verb.startswith("resend-"):
            heard = getattr(trader, verb[7:])(fields, header={97: "Y"})
        else:
            heard = getattr(trader, verb)(fields) if hasattr(trader, verb) else trader.read()
        assert_messages(heard, *[fields_of(row, version) for row in reports])
    assert_stock_accepts(trader.seen)
