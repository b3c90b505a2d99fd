import re
from pathlib import Path

import pytest

from exchange.messages.eastern import parse_time
from exchange.messages.settings import Instrument, Limits, Participant, Rules
from pegboard.config.load import ConfigError, load_config
from pegboard.config.places import keys_of
from pegboard.config.tables import Config

ROOT = Path(__file__).parents[3]
FULL = """
[venue]
data_dir = "var"

[clock]
mode = "ticks"
start = 2012-07-10T14:00:00Z

[listen]
fix = "[::1]:9878"
json = "localhost:0"

[rules]
tier1_limit = 9.75
auction_length_seconds = 0.1

[[instruments]]
symbol = "XYZC10"
kind = "option"
underlying = "XYZ"
expiry = 2012-08-18
right = "put"
strike = "10.00"
ticks = "standard"

[[instruments]]
symbol = "XYZ"
tier = 2
prior_close = 1.1003

[[sessions]]
comp_id = "MAKER1"
firm = "MMKA"
roles = ["market_maker"]
makes = ["XYZ"]
fix_version = 4.4
password = "secret"

[[limits]]
firm = "MMKA"
max_notional = 1e6
max_through = "2.5"
"""


@pytest.fixture
def load(tmp_path):
    def load(content, flags=None):
        path = tmp_path / "venue.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(path, flags)

    return load


def test_values_arrive_exactly_and_in_the_cores_units(load, tmp_path):
    config = load(FULL)
    assert config.venue.data_dir == tmp_path / "var"
    assert config.clock.start == parse_time("2012-07-10T10:00:00")
    assert config.listen.addresses() == {"fix": ("::1", 9878), "json": ("localhost", 0)}
    assert config.rules.rules() == Rules(tier1_limit=97_500, auction_length=100_000_000)
    assert [each.instrument() for each in config.instruments] == [
        Instrument("XYZC10", 1, 0, 1, 0, "XYZ", "2012-08-18", False, 100_000, False),
        Instrument("XYZ", 2, 11_003),
    ]
    assert config.sessions[0].participant() == Participant("MAKER1", "MMKA", True, ("XYZ",))
    assert config.sessions[0].settings().fix_version == "4.4"
    assert config.limits[0].limits() == Limits("MMKA", 0, 10**10, 0, 25_000)
    assert "secret" not in repr(config)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(load, encoding):
    assert load(FULL.replace("\n", "\r\n").encode(encoding)) == load(FULL)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[clock]", "[clocks]", "line 5: clocks: unknown key. Did you mean 'clock'?"),
        ("tier = 2", "teir = 2", "line 28: instruments[2].teir: unknown key. Did you mean 'tier'?"),
        ("json =", "jsno =", "line 11: listen.jsno: unknown key. Did you mean 'json'?"),
        ("data_dir", "tape_fills", "line 3: venue.tape_fills: unknown key. It belongs under rules"),
        ("1.1003", "1.10031", "line 29: instruments[2].prior_close: '1.10031' has more than four"),
        ("1.1003", "1e999999", "line 29: instruments[2].prior_close: '1E+999999' is not a decimal"),
        ("1.1003", "-1", "line 29: instruments[2].prior_close: must be from 0 to 200000"),
        ('"ticks"\n', '"tick"\n', "line 6: clock.mode: should be 'ticks', 'simulated' or 'wall'"),
        ("T14:00:00Z", "", "line 7: clock.start: needs a time of day too"),
        ('"[::1]:9878"', "9878", "line 10: listen.fix: '9878' is not an address"),
        ('l = "XYZ"', 'l = "MUCHTOOLONG"', "line 27: instruments[2].symbol: 'MUCHTOOLONG' is not"),
        ('l = "XYZ"', 'l = "XYZC10"', "line 17: instruments[1]: a second entry for instrument"),
        ('strike = "10.00"', "", "line 17: instruments[1]: an option needs strike"),
        ('kind = "option"', "", "line 17: instruments[1]: underlying is only for an option"),
        ('comp_id = "MAKER1"', "", "line 31: sessions[1].comp_id: this key is needed"),
        ('"market_maker"', '"maker"', "line 34: sessions[1].roles[1]: should be 'market_maker'"),
        ('"secret"', "123456", "line 37: sessions[1].password: should be text, in quotes\n"),
        ('"MMKA"\nmax', '"MMKB"\nmax', "line 40: limits[1].firm: no session belongs to firm MMKB"),
        ("tier = 2", 'tier = "2"', "instruments[2].tier: should be 1 or 2, not the text '2'"),
        pytest.param(FULL, "# nothing", "has no settings in it", id="empty"),
        ("9.75", "7", "line 13: rules: "),
        ("[rules]", "[rules", "is not valid TOML: Expected ']' at the end of a table declaration"),
        ('"var"', '"C:\\Users\\var"', "Put a Windows path in single quotes"),
        ('"var"', "\u201cvar\u201d", "The file has curly quotes"),
    ],
)
def test_an_error_names_the_file_the_place_and_the_cause(load, old, new, message):
    assert old in FULL
    with pytest.raises(ConfigError, match=r"venue\.toml") as error:
        load(FULL.replace(old, new))
    assert message in f"{error.value}\n"


def test_a_flag_wins_over_the_file_and_is_blamed_for_its_own_faults(load):
    assert load(FULL, {"listen": {"fix": "127.0.0.1:1"}}).listen.fix == ("127.0.0.1", 1)
    with pytest.raises(ConfigError, match=r"^--listen fox: unknown key. Did you mean 'fix'"):
        load(FULL, {"listen": {"fox": "127.0.0.1:1"}})
    with pytest.raises(ConfigError, match=r"^--wait-for: X is not a session here: MAKER1"):
        load(FULL, {"tape": {"wait_for": "X"}})


def test_a_file_can_be_laid_over_the_demo(load):
    sessions = 'sessions = [{ comp_id = "MINE" }, { comp_id = "TRADER1", password = "p" }]'
    config = load(f"venue.demo = true\ntape.synthetic = false\n{sessions}")
    passwords = {each.comp_id: each.password for each in config.sessions}
    assert (passwords["MINE"], passwords["TRADER1"], passwords["SEND"]) == ("", "p", "")
    assert (config.tape.synthetic, config.residents.enabled) == (False, True)
    assert config.listen.fix == ("127.0.0.1", 9878)


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.toml")), ids=lambda path: path.name)
def test_the_examples_load(path):
    assert load_config(path).listen.fix


def test_the_manual_has_every_key():
    def all_keys(table):
        for key, inner in keys_of(table).items():
            yield key
            yield from all_keys(inner) if inner else ()

    quoted = " ".join(re.findall("`([^`\n]+)`", (ROOT / "docs/configuration.md").read_text()))
    assert set(all_keys(Config)) - set(re.findall(r"\w+", quoted)) == set()
