"""Folders and archives of more files than are kept apart."""

import random
import tracemalloc
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from marketdata.tape.playing.tape import open_tape
from marketdata.tape.reading.source import Source
from pegboard.config.load import ConfigError, make_config
from tape_files import HEADER, at, fault, play, read, write

DAY = 86_400 * 10**9


def zipped(folder, files):
    path = Path(folder, f"{len(files)}.zip")
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def unzipped(folder, files):
    path = Path(folder, str(len(files)))
    for name, text in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        write(path, text, name)
    return path


def one_row_each(count):
    return {f"{n:04}.csv": f"{HEADER}2012-07-10 10:00,A,1,{n + 1},,\n" for n in range(count)}


@pytest.mark.parametrize("pack", [zipped, unzipped])
def test_many_files_play_by_time_and_then_by_name(tmp_path, pack):
    chance, files, expected = random.Random(1), {"README.txt": "Ticks", "a/.DS_Store": "x"}, []
    for number in range(200):
        minutes = sorted([10, 19, *chance.choices(range(10, 20), k=4)])
        rows = [(minute, 10 * number + n + 1) for n, minute in enumerate(minutes)]
        expected += [(at(f"10:{minute}:00"), size) for minute, size in rows]
        if number == 100:  # Lean's files are not sorted, so this one parts the others
            lines = [f"{(600 + minute) * 60_000},10000,{size},P,1,0" for minute, size in rows]
            files["a/100/20120710_b_Trade_Tick.csv"] = "\n".join(lines)
            continue
        lines = [f"2012-07-10 10:{minute},A,1,{size}" for minute, size in rows]
        lines = lines[::-1] if number % 2 else lines
        lines.append("2012-07-10 10:00,A,0,1")
        files[f"a/{number:03}.csv"] = "\n".join(["time,symbol,price,size", *lines])
    ticks, said = play(pack(tmp_path, dict(reversed(files.items()))))
    assert [(time, sale.quantity) for time, sale in ticks] == sorted(expected)
    assert "001.csv and 49 more: read as plain CSV trades" in said
    assert said.count("newest first") == 2
    assert "trades with a zero price or size left out: 199" in said


@pytest.mark.parametrize("pack", [zipped, unzipped])
def test_which_files_hold_ticks(tmp_path, pack):
    names = ["./a.csv", "b/by_condition.csv", "b/.ipynb_checkpoints/c.csv", "condition.json"]
    files = dict(zip(names, one_row_each(4).values(), strict=True))
    assert [quote.bid_size for _, quote in read(pack(tmp_path, files))] == [1, 2]


@pytest.mark.parametrize(("mark", "place"), [(b"PK\1\2", 6), (b"PK\1\2", 46), (b"PK\3\4", 30)])
def test_an_archive_with_a_damaged_version_or_name(tmp_path, mark, place):
    data = bytearray(zipped(tmp_path, {"é.csv": HEADER}).read_bytes())
    data[data.index(mark) + place] = 255
    assert "damaged" in fault(write(tmp_path, bytes(data)))


def test_a_linked_folder_is_read_once(tmp_path):
    elsewhere, folder = unzipped(tmp_path, one_row_each(2)), unzipped(tmp_path, one_row_each(1))
    (folder / "july").symlink_to(elsewhere)
    (elsewhere / "back").symlink_to(folder)
    assert [quote.bid_size for _, quote in read(folder)] == [1, 1, 2]


def test_a_bad_row_among_many_files_is_named(tmp_path):
    files = one_row_each(100) | {"0080.csv": f"{HEADER}\n2012-07-10 10:00,A,x,1,,\n"}
    assert "100.zip:0080.csv, line 3: bid" in fault(zipped(tmp_path, files))


def test_each_of_many_files_is_known_by_its_days_and_symbols(tmp_path):
    files = {
        f"{n:02}.csv": f"{HEADER}2012-07-1{n % 2} 10:{n % 60:02},S{n},1,1,," for n in range(70)
    }
    folder = unzipped(tmp_path, files)
    with closing(open_tape([folder])) as tape:
        assert tape.symbols() == [f"S{n}" for n in range(70)]
        days = tape.days()
    first = at("10:01:00", "2012-07-11")
    assert days[first // DAY] == (first, {folder / name for name in list(files)[1::2]})
    assert len(days) == 2


@pytest.mark.parametrize("pack", [zipped, unzipped])
def test_a_file_costs_little_more_than_its_name(tmp_path, pack):
    def kept(count):
        path = pack(tmp_path, one_row_each(count))
        tracemalloc.start()
        with closing(open_tape([path])):
            size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return size

    kept(65)  # fills the caches
    assert kept(400) - kept(130) < 270 * 1500  # a reader for each takes 3,000 bytes


def test_a_folder_is_listed_once_for_all_its_lobster_files(tmp_path, monkeypatch):
    listed, neighbours = [], Source.neighbours
    monkeypatch.setattr(Source, "neighbours", lambda one: listed.append(one) or neighbours(one))
    files = {f"S{n}_2012-07-10_message_1.csv": "36000.5,1,7,100,100000,1\n" for n in range(5)}
    assert len(read(unzipped(tmp_path, files))) == 5
    assert len(listed) == 1


def test_a_config_names_a_folders_files(tmp_path):
    folder = unzipped(tmp_path, one_row_each(2))
    config = make_config({"tape": {"files": [str(folder)]}})
    assert config.tape.files == (folder / "0000.csv", folder / "0001.csv")
    with pytest.raises(ConfigError, match="holds no data file"):
        make_config({"tape": {"history": [str(unzipped(tmp_path, {"LICENSE": "None"}))]}})
