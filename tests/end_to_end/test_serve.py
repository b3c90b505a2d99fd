"""`pegboard serve` as a newcomer and an operator meet it."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import ssl
import subprocess

import pytest

from plain_clients import FixClient, whole_feed
from venue_process import PATIENCE, VenueProcess, free_ports, run_pegboard, wait_until

MARKET = """
clock = { mode = "ticks", start = 2012-07-10T10:00:00 }
instruments = [{ symbol = "XYZ" }]
sessions = [{ comp_id = "ONE" }, { comp_id = "TWO", password = "hunter2" }]
"""
TLS = 'tls = { cert_file = "cert.pem", key_file = "key.pem" }'
QUOTE = {"type": "quote", "symbol": "XYZ", "bid": "10.00", "bid_size": 300, "ask": "10.03"}
QUOTE |= {"ask_size": 100}


def make_certificate(folder):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    request += " -subj /CN=venue -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    subprocess.run(request.split(), cwd=folder, check=True, capture_output=True)


def suggested_command(venue):
    return shlex.split(wait_until(lambda: re.search(r"pegboard (send .*)", venue.output))[1])


@pytest.mark.parametrize("config", [None, "venue.demo = true\nclock.start = 2024-06-02T23:00:00"])
def test_the_command_that_the_demo_suggests_gets_a_fill_on_a_sunday_night_too(tmp_path, config):
    with VenueProcess(tmp_path, config, *free_ports("http")) as venue:
        sent = run_pegboard(*suggested_command(venue))
    assert sent.returncode == 0, sent.stderr
    assert "(complete)" in sent.stdout


def test_it_suits_a_venue_with_tls_and_another_name_and_checks_the_certificate(tmp_path):
    make_certificate(tmp_path)
    config = f"venue = {{ demo = true, comp_id = 'OURS' }}\n{TLS}"
    with VenueProcess(tmp_path, config, *free_ports("http")) as venue:
        trusting = run_pegboard(*suggested_command(venue))
        make_certificate(tmp_path)
        distrusting = run_pegboard(*suggested_command(venue))
    assert "(complete)" in trusting.stdout, trusting.stderr
    assert distrusting.returncode == 2
    assert re.search("TLS with .* failed: self.signed certificate", distrusting.stderr)


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_logs_clients_out_and_leaves_nothing_behind(tmp_path, how):
    with VenueProcess(tmp_path, MARKET) as venue:
        assert sorted(venue.addresses) == ["fix", "itch", "json", "snapshot", "ticks"]
        client = FixClient("ONE").connect(venue)
        assert venue.stop(how) == 0
    assert client.wait_for(lambda message: message[35] == "5")
    client.close()
    assert sorted(os.listdir(tmp_path)) == ["log", "out", "venue.toml"]
    assert json.loads(venue.log.splitlines()[-1])["event"] == "stopped"


def test_a_port_in_use_is_named(tmp_path):
    (tmp_path / "venue.toml").write_text(MARKET)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        ran = run_pegboard("serve", "--config", tmp_path / "venue.toml", f"--listen=itch={address}")
    assert ran.returncode == 2
    assert f"cannot listen for itch on {address}: the port is in use" in ran.stderr


def test_a_wrong_config_is_named_with_its_line(tmp_path):
    (tmp_path / "venue.toml").write_text("[venue]\n\ncompid = 'X'\n")
    ran = run_pegboard("serve", "--config", "venue.toml", cwd=tmp_path)
    assert ran.returncode == 2
    assert "venue.toml, line 3: venue.compid: unknown key. Did you mean 'comp_id'?" in ran.stderr


def test_a_bad_row_far_into_a_tape_stops_the_venue_with_its_line(tmp_path):
    rows = [f"2012-07-10T10:00:{second:02},XYZ,10.00,100,10.03,100" for second in range(50)]
    rows[40] = rows[40].replace("10.03", "ten")
    (tmp_path / "day.csv").write_text("\n".join(["time,symbol,bid,bid_size,ask,ask_size", *rows]))
    flags = free_ports("fix", "ticks", "itch", "snapshot", "json", "http")
    ran = run_pegboard("serve", "--tape", "day.csv", "--speed", "max", *flags, cwd=tmp_path)
    assert ran.returncode == 2
    assert re.search(r"day\.csv.*\b42\b", ran.stderr)


def test_a_tape_that_starts_before_dawn_brings_advice_that_works(tmp_path):
    rows = [f"2012-07-10T{time},XYZ,10.00,100,10.03,100" for time in ("04:00:00", "15:00:00")]
    (tmp_path / "day.csv").write_text("\n".join(["time,symbol,bid,bid_size,ask,ask_size", *rows]))
    with VenueProcess(tmp_path, None, "--tape", "day.csv") as venue:
        advice = wait_until(lambda: re.search(r"add (--start \S+)\.", venue.output))[1]
        assert "pegboard send" not in venue.output
    with VenueProcess(tmp_path, None, "--tape", "day.csv", *advice.split()) as venue:
        assert "bought 100 XYZ at 10.03" in run_pegboard(*suggested_command(venue)).stdout


def test_the_banner_says_what_will_keep_a_tape_from_filling_an_order(tmp_path):
    rows = ["time,symbol,bid,bid_size,ask,ask_size", "2012-07-14T10:00:00,XYZ,10.00,100,10.03,100"]
    (tmp_path / "day.csv").write_text("\n".join(rows))
    with VenueProcess(tmp_path, None, "--tape", "day.csv") as venue:
        wait_until(lambda: "not a trading day: Saturday" in venue.output)
        assert "add --tape-fills through" in venue.output


def test_bad_input_is_answered_and_disturbs_neither_the_book_nor_another_client(tmp_path):
    with VenueProcess(tmp_path, MARKET) as venue:
        venue.ticks(QUOTE)
        careless, other = FixClient("ONE").connect(venue), FixClient("TWO")
        other.connect(venue, "554=hunter2").ask("rests", 2, 100, "40=2|44=10.02")
        careless.ask("used", 1, 100, "40=2|44=9.00")
        before = whole_feed(venue)

        for code, order in [
            ("UNKNOWN_SYMBOL", ("a", 1, 100, "40=2|44=10.02", "NOPE")),
            ("OFF_TICK", ("b", 1, 100, "40=2|44=10.025")),
            ("BAD_QUANTITY", ("c", 1, 0, "40=2|44=10.02")),
            ("BAD_QUANTITY", ("d", 1, 1_000_000_000, "40=2|44=10.02")),
            ("BAD_QUANTITY", ("e", 1, 10**30, "40=2|44=10.02")),
            ("DUPLICATE_ID", ("used", 1, 100, "40=2|44=10.02")),
            ("NOT_PERMITTED", ("f", 1, 100, "40=P|18=Q")),
        ]:
            (answer,) = careless.ask(*order)
            assert (answer[150], answer[58].partition(":")[0]) == ("8", code)
        garbled = careless.compose("D", "11=g|55=XYZ|54=1|38=100|40=1", careless.next_out)
        careless.socket.sendall(garbled.replace(b"38=100", b"38=900") + b"\x00junk")
        assert careless.sync() == []
        replies = venue.ticks(b"{nonsense", QUOTE | {"symbol": "NOPE"}, QUOTE | {"bid": "-1"})
        assert [reply.get("line") for reply in replies] == [1, 2, 3, None]

        assert whole_feed(venue) == before
        assert other.sync() == []
        careless.ask("good", 1, 100, "40=2|44=10.02")
        assert [(fill[11], fill[31]) for fill in other.sync()] == [("rests", "10.02")]
        careless.close()
        other.close()


def test_a_refused_logon_is_logged_on_one_line_and_without_its_password(tmp_path):
    with VenueProcess(tmp_path, MARKET) as venue:
        for comp_id in ("TWO", "NOBODY\n{}"):
            stranger = FixClient(comp_id)
            with venue.connect("fix") as connection:
                connection.sendall(stranger.compose("A", stranger.logon_fields("554=hunter3")))
                connection.recv(1000)
        venue.wait_for_log("NOBODY")
    assert "hunter" not in venue.log + venue.output
    assert all("event" in json.loads(line) for line in venue.log.splitlines())


def test_clients_are_served_while_an_endless_tape_plays_at_full_speed(tmp_path):
    with VenueProcess(tmp_path, MARKET + "tape = { synthetic = true, speed = 'max' }") as venue:
        client = FixClient("ONE").connect(venue)
        times = [client.ask(f"o{count}", 1, 100, "40=2|44=1.00")[-1][60] for count in range(20)]
        client.close()
    assert times == sorted(times)
    assert times[0] < times[-1]


def test_the_config_reaches_tls_the_udp_feed_and_the_recording(tmp_path):
    make_certificate(tmp_path)
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE)
        config = f"""{MARKET}
            {TLS}
            feed.record_dir = "itch"
            feed.mold.destinations = ["127.0.0.1:{udp.getsockname()[1]}"]
        """
        with VenueProcess(tmp_path, config, *free_ports("rerequest")) as venue:
            trust = ssl.create_default_context(cafile=tmp_path / "cert.pem")
            client = FixClient("ONE")
            with trust.wrap_socket(venue.connect("fix"), server_hostname="127.0.0.1") as secure:
                secure.sendall(client.compose("A", client.logon_fields()))
                assert b"\x0135=A\x01" in secure.recv(1000)
            assert udp.recv(2000)[:10] == b"2012071001"
            udp.sendto(b"2012071001" + (1).to_bytes(8) + b"\0\1", venue.address("rerequest"))
            feed = whole_feed(venue)
            wait_until(lambda: udp.recv(2000)[22:] == feed[0])
    (recording,) = (tmp_path / "itch").iterdir()
    assert recording.read_bytes().startswith(b"".join(len(m).to_bytes(2) + m for m in feed))
