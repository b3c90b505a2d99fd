"""The command, its reports and its fixture, as a user meets them."""

import asyncio
import json
import shlex
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from flawed_clients import Engine
from pegboard.certify.cases.catalogue import CASES
from pegboard.certify.position import by_command
from pegboard.certify.verdicts import NotExercised
from pegboard.cli.main import main
from pegboard_client import FixClient
from venue_process import PATIENCE, PEGBOARD, wait_until


@contextmanager
def certify(folder, *flags):
    ready = folder / "ready.json"
    command = [PEGBOARD, "certify", "--session", "CLIENT", "--out", folder / "out", *flags]
    command += ["--listen", "fix=127.0.0.1:0", "--ready-file", ready]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            wait_until(lambda: ready.exists() or process.poll() is not None)
            host, port = json.loads(ready.read_text())["fix"].split(":")
            yield process, (host, int(port))
        finally:
            process.kill()


def results(folder):
    cases = json.loads((folder / "out" / "result.json").read_text())["cases"]
    return {each["name"]: (each["result"], each["why"]) for each in cases}


async def test_a_failure_is_told_everywhere_with_secrets_masked_and_text_as_text(tmp_path):
    logon = {554: "sesame", 553: "<script>[/b]\x1b[2J\ufffe", 98: 1}
    with certify(tmp_path, "--cases", "logs-on,asks-for-gap") as (process, address):
        client = asyncio.create_task(Engine(address, logon=logon).run())
        said, _ = await asyncio.to_thread(process.communicate, timeout=PATIENCE)
        client.cancel()
        await asyncio.gather(client, return_exceptions=True)
    assert process.returncode == 1
    assert [result for result, _ in results(tmp_path).values()] == ["failed", "not_exercised"]
    page, junit = ((tmp_path / "out" / name).read_text() for name in ("report.html", "junit.xml"))
    for text in (said, page, junit):
        assert "EncryptMethod (98) must be 0" in text
        assert "Likely cause" in text
        assert "***" in text
        assert "sesame" not in text
        assert "\x1b" not in text
    assert "From the client" in said
    assert "<script>" not in page
    assert "Username (553) = &lt;script&gt;[/b]" in page
    suite = ElementTree.fromstring(junit)[0]
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["2", "1", "1"]
    assert [case[0].tag for case in suite] == ["failure", "skipped"]


def test_a_client_that_never_comes_ends_in_one_timeout(tmp_path):
    with certify(tmp_path, "--timeout", "1", "--cases", "session,orders") as (process, _):
        assert process.wait(PATIENCE) == 1
    for result, why in results(tmp_path).values():
        assert result == "not_exercised"
        assert why.endswith("timed out: CLIENT did not log on within 1 s")


def test_a_run_that_is_stopped_writes_its_reports_and_is_no_success(tmp_path):
    with certify(tmp_path) as (process, _):
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 1
    assert set(results(tmp_path).values()) == {("not_exercised", "the run was stopped first")}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--session A --cases asks-for-gaps", "Did you mean 'asks-for-gap'?"),
        ("--session A --cases ,", "there is no case or group ''"),
        ("--cases orders", "--session must give"),
        ("--session 'A B'", "--session: 'A B' is not a CompID"),
        ("--session A --timeout nan", "--timeout must be"),
        ("--session A --listen fix=here", "--listen fix"),
        ("--session A --out /dev/null/out", "cannot write to /dev/null/out"),
    ],
)
def test_bad_arguments(tmp_path, flags, words):
    result = CliRunner().invoke(main, ["certify", "--out", str(tmp_path), *shlex.split(flags)])
    assert (result.exit_code, words in result.output) == (2, True), result.output


async def test_the_position_command_gets_the_symbol_as_text():
    assert (
        await by_command('test "$PEGBOARD_SYMBOL" = \'$(A);\' && echo " -1,200"', 30)("$(A);")
        == -1200
    )


@pytest.mark.parametrize(
    ("command", "seconds", "words"),
    [
        ("echo flat", 30, "printed 'flat"),
        ("echo 1; exit 3", 30, "status 3"),
        ("sleep 9", 0.1, "took"),
    ],
)
async def test_a_position_command_that_gives_no_position(command, seconds, words):
    with pytest.raises(NotExercised, match=words):
        await by_command(command, seconds)("ACME")


async def test_the_fixture_passes_a_right_client(pegboard_certify):
    run = pegboard_certify("TRADER1", "asks-for-gap,keeps-numbers")
    async with FixClient(run.fix, "TRADER1", reconnect=True):
        told = await asyncio.to_thread(run.wait)
    assert told == {"asks-for-gap": "passed", "keeps-numbers": "passed"}


async def test_the_fixture_fails_a_wrong_one(pegboard_certify):
    run = pegboard_certify("CLIENT", "asks-for-gap")
    client = asyncio.create_task(Engine(run.fix, "asks-each-time").run())
    with pytest.raises(AssertionError, match="asks-for-gap: failed: the client asked 3 times"):
        await asyncio.to_thread(run.wait)
    client.cancel()
    await asyncio.gather(client, return_exceptions=True)


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0"])
def test_stock_quickfix_passes_every_session_case(tmp_path, version):
    from quickfix_client import QuickFixClient

    with (
        certify(tmp_path) as (process, (_, port)),
        QuickFixClient(port, "CLIENT", version, tmp_path, HeartBtInt=2) as client,
    ):
        client.order("a", "ACME", "1", 100, {44: "10.00"})
        said, _ = process.communicate(timeout=2 * PATIENCE)
    assert {result for result, _ in results(tmp_path).values()} == {"passed"}, said
    assert process.returncode == 0


def test_the_manual_has_every_case():
    manual = (Path(__file__).parents[3] / "docs" / "certify.md").read_text()
    assert [each.name for each in CASES if f"| `{each.name}` |" not in manual] == []
