"""Fuzzes the readers of tapes and histories: python tests/fuzz/fuzz_tapes.py -max_total_time=60

Whatever a file holds, it plays in time order or is refused with TapeError, and the core takes
every tick that comes of it. Each input is patched into a sound file of one format.
"""

import gzip
import io
import sys
import tempfile
import zipfile
from contextlib import closing, suppress
from datetime import date
from pathlib import Path

import atheris
import databento_dbn as dbn
import zstandard
from patching import fuzz, patched

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
with atheris.instrument_imports(include=["marketdata.tape", "exchange.requests.recorded"]):
    import history_files as made
    from exchange.messages.commands import ListInstrument
    from exchange.messages.settings import Instrument
    from marketdata.tape.playing.tape import open_tape
    from marketdata.tape.tick import TapeError, TapeOptions

SCRATCH = tempfile.TemporaryDirectory()
ROWS = made.random_rows(1, 24)
LOBSTER = made.lobster(SCRATCH.name, ROWS).read_bytes()
BOOK = b"100400,100,99900,300,100500,1,99800,7\n" * len(ROWS)
ITCH = b"".join(made.itch_messages(ROWS)) + made.message(b"U", 10**6, "QQII", 1000, 9, 5, 99_000)
MBO = made.mbo_text(made.mbo_records(ROWS)).encode()
TAPES = [
    b"time,symbol,type,bid,bid_size,ask,ask_size,price,size,cond\n"
    b'2012-07-10 10:00:01.5,XYZ,quote,10,1,"10.03",2,,,R\n7/10/2012 1:00 PM,XYZ,trade,,,,,9,5,@B\n',
    b"Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Source of Trade\n"
    b"093000000000001|N|XYZ|  L |100|10.5|C\n093001000000001|P|BRK A|@ TI|1|10.12345|N\n",
    b"DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT,SYM_SUFFIX\n"
    b"20120710,9:30:00.5,N,10.01,3,0,0,F,XYZ,B\n20120710,9:30:00.7,N,10,3,11,1,R,XYZ,\n",
    b"36000001,100000,300,0,0,P,1,0\n36000001,0,0,100300,200,P,400,0\n",
    b"36000001,100000,300,P,80000020,0\n36000002,100100,5,Q,1,1\n",
    b"ts_recv,rtype,publisher_id,instrument_id,action,price,size,bid_px_00,ask_px_00,bid_sz_00,"
    b"ask_sz_00\n2012-07-10T14:00:00.5Z,1,2,7,T,10000000000,1,9990000000,10010000000,1,2\n",
    b"ticker,ask_price,ask_size,bid_price,bid_size,conditions,sip_timestamp\n"
    b'O:XYZ120818C00010500,1.1,1,0.9,1,"1,6",1341928800000000000\n',
    b"sym;time;price;size;status\nXYZ;2012.07.10D10:00:00.001;1.000,5;1;ok\n",
    b'{"results":[{"sip_timestamp":1341928800000000000,"price":10,"size":1,"conditions":[2]}]}',
    b'{"type":"trade","symbol":"XYZ","price":1e1,"size":5,"sale":false,"time":"10:00:01"}\n'
    b'{"type":"quote","symbol":"XYZ","bid":"9.99","bid_size":1}\n{"type":"halt","symbol":"XYZ"}\n',
]
ZIP = io.BytesIO()
with zipfile.ZipFile(ZIP, "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr(zipfile.ZipInfo("a/b.csv"), TAPES[0], zipfile.ZIP_DEFLATED)
TAPES += [ZIP.getvalue(), gzip.compress(TAPES[0], mtime=0), zstandard.compress(TAPES[0])]
TOP = dbn.MBP1Msg(
    publisher_id=2, instrument_id=7, ts_event=0, ts_recv=made.TEN_UTC, depth=0, price=10**10,
    size=1, side=dbn.Side.BID, action=dbn.Action.TRADE,
    levels=dbn.BidAskPair(bid_px=10**10, ask_px=11 * 10**9, bid_sz=300, ask_sz=100),
)  # fmt: skip
ORDER = dbn.MBOMsg(
    publisher_id=2, instrument_id=7, ts_event=0, ts_recv=made.TEN_UTC, order_id=1, price=10**10,
    size=1, side=dbn.Side.BID, action=dbn.Action.ADD,
)  # fmt: skip
for schema, record in ((dbn.Schema.MBP_1, TOP), (dbn.Schema.MBO, ORDER)):
    names = dbn.SType.RAW_SYMBOL, dbn.SType.INSTRUMENT_ID
    TAPES.append(dbn.Metadata("TEST", made.TEN_UTC, *names, schema).encode() + bytes(record) * 3)
# The file to patch, the sound one beside it, and whether they are a history.
CASES = [(each, None, False) for each in TAPES]
for history in (False, True):
    CASES += [(each, None, history) for each in (LOBSTER, ITCH, MBO)]
    CASES += [(LOBSTER, BOOK, history), (BOOK, LOBSTER, history)]


def one_input(data):
    if not data:
        return
    content, beside, history = CASES[data[0] % len(CASES)]
    contents = [patched(content, data[1:]), *filter(None, [beside])]
    paths = [Path(SCRATCH.name, name) for name in "ab"[: len(contents)]]
    for path, each in zip(paths, contents, strict=True):
        path.write_bytes(each)
    options = TapeOptions(date(2012, 7, 10), "XYZ", start="10:00:00.00001" * (data[0] > 127))
    tapes, histories = ([], paths) if history else (paths, [])
    with suppress(TapeError), closing(open_tape(tapes, options, histories=histories)) as tape:
        core, latest = made.Core(), 0
        for time, command in tape:
            assert time >= latest
            latest = time
            core.do(ListInstrument(Instrument(command.symbol)))
            core.do(command)


if __name__ == "__main__":
    fuzz(one_input)
