"""No damage, second venue or changed tape silently takes away what was acknowledged.

PEGBOARD_DAMAGE_SEEDS sets how many journals are damaged in every way at every byte.
"""

import os
from random import Random

import pytest

from exchange.messages.commands import NewOrder
from exchange.messages.terms import Side
from open_venue import files_in, open_venue, rewrite
from pegboard.config.load import ConfigError
from pegboard.journal.commits import SEAL
from pegboard.journal.recorded_days import recorded_days
from pegboard.journal.records import HEADER_BYTES, FolderError, read_records
from plain_clients import FixClient
from venue_process import PATIENCE, VenueProcess, wait_until

SEEDS = range(int(os.environ.get("PEGBOARD_DAMAGE_SEEDS", 1)))
# Each takes the bytes before a place, a run of bytes there, and the bytes after it.
DAMAGE = {
    "flip": lambda r, a, run, b: a + bytes([run[0] ^ 1 << r.randrange(8)]) + run[1:] + b,
    "overwrite": lambda r, a, run, b: a + r.randbytes(len(run)) + b,
    "blank": lambda r, a, run, b: a + bytes(len(run)) + b,
    "delete": lambda r, a, run, b: a + b,
    "insert": lambda r, a, run, b: a + r.randbytes(len(run)) + run + b,
    "insert blanks": lambda r, a, run, b: a + bytes(len(run)) + run + b,
    "repeat": lambda r, a, run, b: a + run + run + b,
    "move to the end": lambda r, a, run, b: a + b + run,
    "convert line ends": lambda r, a, run, b: a + (run + b).replace(b"\n", b"\r\n"),
}


async def journal_of_orders(folder, random, count=3):
    """With commits of several sizes, and a client's text that looks like a record's mark."""
    async with open_venue(folder, crash=True) as venue:
        for number in range(count):
            for part in range(random.choice([1, 1, 3])):
                order = NewOrder("ONE", f"{number}.{part}", "XYZ", Side.BUY, 100, 90_000)
                order.echo = b"58=\xc1REC\n"
                venue.sequencer.submit(order)
            venue.sequencer.commit()
    return recorded_days(folder)[-1].path


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", DAMAGE)
async def test_damage_anywhere_is_refused_or_costs_at_most_the_last_commit(tmp_path, kind, seed):
    random = Random(f"{kind}{seed}")
    journal = await journal_of_orders(tmp_path, random)
    whole, records = journal.read_bytes(), list(read_records(journal))
    end = len(whole) - len(SEAL)  # to lose that is to lose the file's end
    for place in range(len(whole)):
        length = min(random.choice([1, 1, 2, 12, 100, 512, 4096]), max(end - place, 1))
        pieces = whole[:place], whole[place : place + length], whole[place + length :]
        rewrite(journal, DAMAGE[kind](random, *pieces))
        try:
            found = list(read_records(journal))
        except FolderError:
            continue
        only_cut = whole.startswith(journal.read_bytes())
        assert found in (records, records[:-1]) or only_cut, (place, length)


@pytest.mark.parametrize("kind", DAMAGE)
async def test_the_venue_refuses_damage_in_the_middle_and_changes_nothing(tmp_path, kind):
    random = Random(kind)
    journal = await journal_of_orders(tmp_path, random, 30)
    whole = journal.read_bytes()
    middle = len(whole) // 2
    pieces = whole[:middle], whole[middle : middle + 9], whole[middle + 9 :]
    rewrite(journal, DAMAGE[kind](random, *pieces))
    before = files_in(tmp_path)
    with pytest.raises(FolderError, match="is damaged at byte"):
        async with open_venue(tmp_path):
            pass
    assert files_in(tmp_path) == before


async def test_only_the_last_write_can_be_unfinished(tmp_path):
    journal = await journal_of_orders(tmp_path, Random(2), 12)
    whole, records = journal.read_bytes(), list(read_records(journal))
    for index, (offset, payload) in enumerate(records[1:], 1):
        end = offset + HEADER_BYTES + len(payload)
        for cut in range(offset, end, 7):
            rewrite(journal, whole[:cut])
            assert list(read_records(journal)) == records[:index]
        for sector in range(offset + HEADER_BYTES + 511 & ~511, end - 8, 512):
            rewrite(journal, whole[:sector].ljust(end, b"\0"))
            assert list(read_records(journal)) == records[:index]
            rewrite(journal, whole[:sector].ljust(end + 1, b"\0"))
            with pytest.raises(FolderError):
                list(read_records(journal))


async def test_a_last_record_that_is_all_there_but_changed_is_damage(tmp_path):
    journal = await journal_of_orders(tmp_path, Random(1))
    whole, last = journal.read_bytes(), list(read_records(journal))[-1][0]
    for place in range(last, len(whole)):
        rewrite(journal, whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        with pytest.raises(FolderError, match=f"damaged at byte {last}"):
            list(read_records(journal))


async def test_deleting_the_lock_file_lets_no_second_venue_in(tmp_path):
    async with open_venue(tmp_path):
        (tmp_path / "lock").unlink()
        with pytest.raises(FolderError, match="in use by another"):
            async with open_venue(tmp_path):
                pass


async def test_no_changed_byte_of_a_record_reaches_a_reader_of_its_stream(tmp_path):
    for read_before in (False, True):
        folder = tmp_path / str(read_before)
        async with open_venue(folder, crash=True) as venue:
            stream, sent = venue.journal.stream("X"), [b"one", b"two", b"three"]
            venue.journal.sent_parts.on_damage = None
            start = venue.journal.offset
            for message in sent:
                stream.append(message)
                venue.sequencer.commit()
            with venue.storage.folder.today.path.open("r+b", buffering=0) as file:
                for place, byte in list(enumerate(file.read()))[start:]:
                    venue.journal.sent_parts._checked.clear()
                    assert not read_before or stream.read(1, 3) == sent
                    os.pwrite(file.fileno(), bytes([byte ^ 1]), place)
                    try:
                        assert stream.read(1, 3) == sent
                    except FolderError as error:
                        assert "no longer fits its checksum" in str(error)  # noqa: PT017
                    os.pwrite(file.fileno(), bytes([byte]), place)


def test_a_resend_from_a_damaged_journal_stops_the_venue(tmp_path):
    config = """
    venue.data_dir = "var"
    clock = { mode = "ticks", start = 2012-07-10T10:00:00 }
    instruments = [{ symbol = "XYZ" }]
    sessions = [{ comp_id = "ONE" }]
    """
    with VenueProcess(tmp_path, config) as venue:
        client = FixClient("ONE").connect(venue)
        client.ask("a", 1, 100, "40=2|44=10")
        (journal,) = tmp_path.glob("var/*.journal")
        with journal.open("r+b") as file:
            file.seek(file.read().index(b"\x0138=100\x01") + 4)
            file.write(b"9")
        client.send("2", "7=1|16=0")
        assert b"38=900" not in client.socket.makefile("rb").read()
        client.close()
        assert venue.process.wait(PATIENCE) == 2
        wait_until(lambda: "is damaged at byte" in venue.log)


async def test_another_tape_of_the_same_name_and_size_is_not_taken_for_the_old(tmp_path):
    async def play(row):
        tape = tmp_path / "xyz.csv"
        header = "time,symbol,bid,bid_size,ask,ask_size\n"
        tape.write_text(f"{header}{row},100,11.00,100\n")
        tables = {"tape": {"files": [tape], "speed": "max"}}
        async with open_venue(tmp_path / "var", **tables) as venue:
            while not venue.tape().status().finished:
                await venue.sequencer.turns.next()
            return venue.ticks.applied

    assert await play("2012-07-10 10:00:01,XYZ,9.00") == 1
    assert await play("2012-07-10 10:00:01,XYZ,9.00") == 0
    assert await play("2012-07-10 10:00:02,XYZ,9.50") == 1
    with pytest.raises(ConfigError, match="not the tape that was playing"):
        await play("2012-07-10 10:00:01,XYZ,9.70")
