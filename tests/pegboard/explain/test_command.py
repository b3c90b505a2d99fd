"""`pegboard explain`, from a data folder and from an HTTP API."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from click.testing import CliRunner

from exchange.messages.commands import NewOrder, Quote
from exchange.messages.terms import Kind, Side
from open_venue import at, open_venue
from pegboard.cli.main import main


def explain(*arguments, env=None):
    return CliRunner().invoke(main, ["explain", *map(str, arguments)], env=env)


def summaries(*arguments):
    result = explain("--json", *arguments)
    assert result.exit_code == 0, result.output
    return [step["summary"] for step in json.loads(result.output)["steps"]]


def trade_a_day(venue, bid):
    venue.act(Quote("XYZ", "N", bid, 100, bid + 400, 100))
    venue.act(NewOrder("ONE", "a\x1b[2J", "XYZ", Side.BUY, 100, 0, Kind.MDO))
    venue.act(Quote("ABC", "N", bid, 100, bid + 200, 100))
    venue.act(NewOrder("TWO", "other", "ABC", Side.BUY, 100, 0, Kind.MDO))
    venue.act(Quote("XYZ", "N", bid, 100, bid + 600, 100))


async def test_a_folder_while_the_venue_runs_and_afterward(tmp_path):
    first = ["accepted at 10.00", "discretion to 10.02", "discretion to 10.03"]
    by_client_id = ["--data", tmp_path, "--session", "ONE", "a\x1b[2J"]
    async with open_venue(tmp_path) as venue:
        trade_a_day(venue, 100_000)
        assert summaries("--data", tmp_path, 1) == first
        venue.move_clock(at("10:00:00", "2012-07-11"))
        trade_a_day(venue, 101_000)
    assert summaries(*by_client_id) == [
        "accepted at 10.10",
        "discretion to 10.12",
        "discretion to 10.13",
    ]
    assert summaries(*by_client_id, "--date", "2012-07-10") == [*first, "expired"]
    assert summaries("--data", tmp_path, 1) == [*first, "expired"]
    assert r"ONE a\x1b[2J" in explain(*by_client_id).output
    for arguments, cause in [
        ([99], "has no order 99"),
        ([1, "--date", "2012-07-12"], "has no day"),
    ]:
        result = explain("--data", tmp_path, *arguments)
        assert result.exit_code == 2
        assert cause in result.output


async def test_a_timer_that_is_due_with_a_tick_is_told_as_the_clocks_doing(tmp_path):
    async with open_venue(tmp_path) as venue:
        venue.act(NewOrder("ONE", "a", "XYZ", Side.BUY, 100, 90_000))
        venue.clock.time = at("16:00:00")
        venue.act(Quote("XYZ", "N", 100_000, 100, 100_400, 100))
    assert "16:00:00  the clock reached 16:00:00" in explain("--data", tmp_path, 1).output


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--data", "{}", "1"], "holds no recorded day"),
        (["--data", "{}/gone", "1"], "cannot read the data folder"),
        (["--data", "{}", "b1"], "add --session"),
        (["--data", "{}", "--http", "127.0.0.1:1", "1"], "not both"),
    ],
)
def test_bad_arguments(tmp_path, arguments, cause):
    result = explain(*[argument.format(tmp_path) for argument in arguments])
    assert result.exit_code == 2
    assert cause in result.output


STORY = {
    "order_id": 7, "session": "ONE", "client_ids": ["a/b c"], "symbol": "XYZ",
    "order": "buy 1 XYZ", "status": "new", "filled": 0, "leaves": 1, "steps": [],
}  # fmt: skip


@pytest.fixture
def api():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append((self.path, self.headers["Authorization"]))
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.body = [], 200, json.dumps(STORY).encode()
        server.address = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_running_venue_is_asked_by_either_id(api):
    assert (
        "Order 7, ONE a/b c"
        in explain("--http", api.address, 7, env={"PEGBOARD_TOKEN": None}).output
    )
    told = explain(
        "--http", api.address, "--session", "ONE", "a/b c", "--json", env={"PEGBOARD_TOKEN": "t"}
    )
    assert json.loads(told.output) == STORY
    assert api.asked == [
        ("/api/orders/7/story", None),
        ("/api/sessions/ONE/orders/a%2Fb%20c/story", "Bearer t"),
    ]


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (404, b"", "has no order 7"),
        (401, b"", "--token"),
        (500, b"broken", "answered 500: broken"),
        (200, b"<html>", "sent no story"),
        (200, b"{}", "sent no story"),
    ],
)
def test_an_answer_that_is_no_story(api, status, body, cause):
    api.status, api.body = status, body
    result = explain("--http", api.address, 7)
    assert result.exit_code == 2
    assert cause in result.output


def test_no_venue():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        result = explain("--http", f"127.0.0.1:{unheard.getsockname()[1]}", 7)
    assert result.exit_code == 2
    assert "no venue answers" in result.output
