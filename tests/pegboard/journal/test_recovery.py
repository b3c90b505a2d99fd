"""Torn, damaged and outdated folders."""

import asyncio
import os
import shutil

import pytest
from click.testing import CliRunner

from exchange.messages.commands import NewOrder, Quote, SetRules
from exchange.messages.settings import Rules
from exchange.messages.terms import Kind, Side
from exchange.messages.units import NEVER
from open_venue import at, everything, files_in, open_venue, rewrite
from pegboard.cli.main import main
from pegboard.journal import snapshots
from pegboard.journal.packing import pack
from pegboard.journal.recorded_days import recorded_days
from pegboard.journal.records import HEADER_BYTES, TITLE, FolderError, frame, read_records


def buy(client_id):
    return NewOrder("ONE", client_id, "XYZ", Side.BUY, 100, 90_000)


def live_ids(venue):
    return [each.order.client_id for each in venue.view.orders()]


async def record(folder, crash=True):
    """Two days, and three orders on the second. That day's journal."""
    async with open_venue(folder, crash=crash) as venue:
        venue.act(buy("yesterday"))
        venue.move_clock(at("10:00:00", "2012-07-11"))
        for client_id in "abc":
            venue.act(buy(client_id))
    return recorded_days(folder)[-1].path


async def assert_refused(folder, words):
    before = files_in(folder)
    with pytest.raises(FolderError, match=words):
        async with open_venue(folder):
            pass
    assert files_in(folder) == before


async def test_a_last_record_cut_at_any_byte_is_dropped(tmp_path):
    journal = await record(tmp_path)
    whole, last = journal.read_bytes(), list(read_records(journal))[-1][0]
    for length in range(last, len(whole)):
        rewrite(journal, whole[:length])
        assert list(read_records(journal))[-1][0] < last
    async with open_venue(tmp_path, crash=True) as venue:
        assert live_ids(venue) == ["a", "b"]
        venue.act(buy("d"))
    assert [path.read_bytes() for path in tmp_path.glob("*.torn")] == [whole[last:-1]]
    async with open_venue(tmp_path) as venue:
        assert live_ids(venue) == ["a", "b", "d"]


@pytest.mark.parametrize("tail", [bytes(5000), b"\xc1REC\xff\xff\xff\xffjunk"])
async def test_what_a_power_cut_leaves_after_the_last_record_is_dropped(tmp_path, tail):
    journal = await record(tmp_path)
    journal.write_bytes(journal.read_bytes() + tail)
    async with open_venue(tmp_path) as venue:
        assert live_ids(venue) == ["a", "b", "c"]


async def test_a_snapshot_that_covers_a_torn_record_is_not_used(tmp_path):
    journal = await record(tmp_path, crash=False)
    os.truncate(journal, journal.stat().st_size - 3)
    async with open_venue(tmp_path, crash=True) as venue:
        assert live_ids(venue) == ["a", "b", "c"]
    assert not journal.with_suffix(".snapshot").exists()


async def test_any_changed_byte_before_the_last_record_is_damage(tmp_path):
    journal = await record(tmp_path)
    whole, last = journal.read_bytes(), list(read_records(journal))[-1][0]
    for place in range(last):
        rewrite(journal, whole[:place] + bytes([whole[place] ^ 0x40]) + whole[place + 1 :])
        with pytest.raises(FolderError, match="is damaged at byte"):
            list(read_records(journal))
    await assert_refused(tmp_path, "07-11.journal is damaged at byte .* fails its checksum")


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("*10.journal", lambda data: data[:-1], "does not end as the next day says"),
        ("*10.journal", lambda data: data[:900] + b"??" + data[902:], "fails its checksum"),
        ("*11.journal", lambda data: data[: len(data) - 400], "more than a last record is lost"),
        ("*11.journal", lambda data: data.replace(b"format 1", b"format 7"), "is in format 7"),
        ("*11.journal", lambda data: b"", "damaged at byte 0"),
        ("*11.journal", None, "journal is missing"),
        ("*.snapshot", lambda data: data[:-1], "Delete it to recover from the journal alone"),
    ],
)
async def test_damage_is_refused_with_its_cause(tmp_path, name, change, words):
    await record(tmp_path, crash=False)
    (path,) = tmp_path.glob(name)
    if change is None:
        path.unlink()
    else:
        path.write_bytes(change(path.read_bytes()))
    await assert_refused(tmp_path, words)


@pytest.mark.parametrize("forks", [True, False])
async def test_a_snapshot_taken_while_trading_shortens_the_restart(tmp_path, monkeypatch, forks):
    monkeypatch.setattr(snapshots, "BYTES_PER_SNAPSHOT", 4000)
    if not forks:
        monkeypatch.delattr(os, "fork", raising=False)
    async with open_venue(tmp_path, crash=True) as venue, asyncio.timeout(30):
        for count in range(20):
            venue.act(buy(f"o{count}"))
        while not venue.storage.folder.today.snapshot_path.exists():
            await asyncio.sleep(0.01)
        venue.act(buy("later"))
        before = everything(venue)
    async with open_venue(tmp_path) as venue:
        assert (everything(venue), venue.journal.commands) == (before, 1)


async def as_if_by_another_release(folder):
    """A journal whose peg was reported at 8% from the bid, where its rules now say 7%."""
    async with open_venue(folder, crash=True) as venue:
        venue.act(SetRules(Rules(tier1_designated=80_000, tier1_limit=94_000)))
        venue.act(Quote("XYZ", "", 100_000, 100, 100_300, 100))
        venue.act(NewOrder("TWO", "peg", "XYZ", Side.BUY, 100, 0, Kind.MAKER_PEG))
        sent = venue.journal.stream("").read(1, 100)
    journal, data = recorded_days(folder)[0].path, TITLE
    for offset, payload in list(read_records(journal)):
        if pack(94_000) in payload:
            payload = payload.replace(pack(80_000), pack(70_000))
        data += frame(payload, offset)
        assert len(data) == offset + HEADER_BYTES + len(payload)
    journal.write_bytes(data)
    return journal, sent


async def test_after_a_corrected_rule_the_venue_goes_on_from_what_was_reported(tmp_path):
    journal, sent = await as_if_by_another_release(tmp_path)
    history = journal.read_bytes()
    for _ in range(2):
        async with open_venue(tmp_path, crash=True) as venue:
            assert [each.price for each in venue.view.orders()] == [92_000]
            assert venue.journal.stream("").read(1, 100) == sent
    assert journal.read_bytes().startswith(history)


async def test_replay_shows_the_first_difference(tmp_path):
    await as_if_by_another_release(tmp_path)
    result = CliRunner().invoke(main, ["replay", str(tmp_path)])
    recorded, rerun = result.output.splitlines()[-2:]
    assert result.exit_code == 1
    assert "client_id='peg'" in result.output
    assert ("price=92000" in recorded, "price=93000" in rerun) == (True, True)


async def test_replay_names_a_folder_that_it_cannot_use(tmp_path):
    await record(tmp_path / "var")
    for arguments, words in [
        ([tmp_path], "has no journal"),
        ([tmp_path / "nowhere"], "No such file"),
        ([tmp_path / "var", "--date", "2012-07-12"], "it holds 2012-07-10 to 2012-07-11"),
    ]:
        result = CliRunner().invoke(main, ["replay", *map(str, arguments)])
        assert (result.exit_code, words in result.output) == (2, True)


async def test_the_reader_skips_to_what_mentions_an_order_while_the_venue_runs(tmp_path):
    await record(tmp_path)
    async with open_venue(tmp_path):
        today = recorded_days(tmp_path)[-1]
        assert [command for _, command, _ in today.entries(mentioning=["b"])] == [buy("b")]
        assert [command for _, command, _ in today.entries()][-3:] == list(map(buy, "abc"))


async def test_a_day_that_was_cut_short_while_it_began_never_happened(tmp_path):
    journal = await record(tmp_path)
    unfinished = tmp_path / "000003-2012-07-12.journal.unfinished"
    shutil.copy(journal, unfinished)
    async with open_venue(tmp_path) as venue:
        assert live_ids(venue) == ["a", "b", "c"]
    assert not unfinished.exists()


async def test_with_fsync_a_commit_is_on_the_disk_before_anybody_hears_of_it(tmp_path, monkeypatch):
    steps = []
    async with open_venue(tmp_path, venue={"fsync": True}) as venue:
        monkeypatch.setattr(os, "fsync", lambda descriptor: steps.append("fsync"))
        venue.listen(lambda events: steps.append("heard"))
        venue.sequencer.submit(buy("a"))
        venue.sequencer.submit(buy("b"))
        venue.sequencer.commit()
        assert steps == ["fsync", "heard"]


async def test_an_entry_past_the_end_of_time_is_damage(tmp_path):
    path = await record(tmp_path)
    story = pack([at("10:00:00", "2012-07-11"), [[NEVER, ["AdvanceClock"], []]], {}])
    payload = len(story).to_bytes(4, "little") + story
    path.write_bytes(path.read_bytes() + frame(payload, path.stat().st_size))
    await assert_refused(tmp_path, "damaged at byte .* no time")
