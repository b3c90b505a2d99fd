"""Each case passes a right client, and fails one that has that very flaw."""

import asyncio
import socket
from contextlib import asynccontextmanager

import pytest

from flawed_clients import Engine, Trader, follow_mold, subscribe
from pegboard.certify.cases.catalogue import CASES, choose
from pegboard.certify.exam import Exam
from pegboard.certify.examiner import Examiner
from pegboard.certify.setting import config_for
from pegboard.certify.wire import Patience
from pegboard.venue.venue import Venue
from pegboard_client import FixClient, Subscriber

# A right client is never waited out, so it can be given all that a busy machine needs.
AMPLE = Patience(client=30, answer=10, watch=0.1)
BRIEF = Patience(client=5, answer=1, watch=0.3)
TIMED = {"notices-silence", "sends-heartbeats", "gives-up-on-silence"}
UNTIMED = [each.name for each in choose(["session"]) if each.name not in TIMED]


class Run:
    def __init__(self, venue, examiner):
        self.addresses, self.examiner, self.tasks = venue.addresses, examiner, []
        self.fix = venue.addresses.get("fix")

    def start(self, *work):
        self.tasks += map(asyncio.ensure_future, work)

    def trader(self, flaw="", tells=True, **options):
        trader = Trader(self.fix, flaw, **options)
        self.examiner.exam.ask_position = trader.position if tells else None
        self.start(trader.run(), trader.trade())

    async def outcomes(self):
        await self.examiner.run()
        for task in self.tasks:
            assert not (task.done() and task.exception())
        return {each.case.name: each for each in self.examiner.outcomes}

    async def others(self):
        """What did not pass, and why."""
        outcomes = (await self.outcomes()).items()
        return {name: (o.result, o.why) for name, o in outcomes if o.result != "passed"}


@asynccontextmanager
async def certifying(*words, patience=BRIEF, config=None):
    cases = choose(list(words))
    ports = ["fix", "itch", "snapshot"] + ["rerequest"] * bool(config)
    venue = Venue(config_for(config, dict.fromkeys(ports, "127.0.0.1:0"), "CLIENT", cases))
    examiner = Examiner(Exam(venue, "CLIENT", patience, None), cases, set(words))
    await venue.start()
    run = Run(venue, examiner)
    try:
        yield run
    finally:
        for task in run.tasks:
            task.cancel()
        await asyncio.gather(*run.tasks, return_exceptions=True)
        await venue.close()


@pytest.fixture
def mold(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.setblocking(False)
        config = tmp_path / "venue.toml"
        config.write_text(f'[feed.mold]\ndestinations = ["127.0.0.1:{listener.getsockname()[1]}"]')
        yield listener, config


async def test_a_right_client_passes_every_session_and_orders_case():
    async with certifying("session", "orders", "gives-up-on-silence", patience=AMPLE) as run:
        run.trader(heartbeat=1)
        # A client that trades all the time is never quiet.
        run.examiner.on_outcome = lambda o: o.case.name == "unique-ids" and run.tasks[1].cancel()
        await run.examiner.run()
    assert [(o.case.name, o.why) for o in run.examiner.outcomes if o.result != "passed"] == []


SESSION_FLAWS = [
    ("answers-test-request", "ignores-tests", "did not come"),
    ("answers-test-request", "forgets-test-id", "did not come"),
    ("asks-for-gap", "ignores-gaps", "ResendRequest from 3 did not come"),
    ("asks-for-gap", "asks-each-time", "3 times"),
    ("asks-for-gap", "asks-too-high", "3 to 5 were missing, but 7 was '6'"),
    ("serves-resend", "never-resends", "message 1, or a gap fill, did not come"),
    ("serves-resend", "replays-everything", "resent a Logon"),
    ("serves-resend", "resets-for-resend", "no gap fill"),
    ("serves-resend", "fills-too-far", "said that 8 was next, but 3 came"),
    ("gaps-both-ways", "queues-resend-requests", "did not come"),
    ("gap-inside-resend", "fills-like-resets", "4 never came"),
    ("ignores-garbled", "trusts-checksums", "acted on"),
    ("ignores-garbled", "counts-garbled", "did not take a good one"),
    ("ignores-duplicate", "acts-on-duplicates", "acted on"),
    ("ignores-duplicate", "fears-duplicates", "connection ended"),
    ("accepts-sequence-reset", "ignores-resets", "sent a ResendRequest"),
    ("notices-silence", "never-tests", "TestRequest did not come"),
    ("sends-heartbeats", "no-heartbeats", "sent nothing"),
    ("gives-up-on-silence", "waits-for-ever", "still connected"),
    ("keeps-numbers", "forgets-numbers", "numbered 1 with no 141=Y, when 3 was due"),
    ("keeps-numbers", "forgets-what-it-read", "asked again from '1'"),
    ("keeps-numbers", "stays-away", "timed out"),
    ("number-too-low", "takes-low-numbers", "stayed connected"),
    ("answers-logout", "slams-the-door", "before a Logout came"),
]
ORDER_FLAWS = [
    ("rejected-order", "reuses-rejected-id", "'id1' was used twice"),
    ("partial-fills", "adds-totals", "off by +100: the reports add up to 200"),
    ("duplicate-fill", "counts-resent-fills", "off by +100"),
    ("broken-trade", "ignores-busts", "off by +100: the reports add up to 0"),
    ("restatement", "refuses-restatements", "refused a valid report"),
    ("fill-while-away", "trusts-logons", "never asked"),
    ("unrequested-cancel", "misses-4", "knew was cancelled"),
    ("expiry", "misses-C", "knew was expired"),
    ("fill-races-cancel", "drops-fills-in-flight", "off by -400"),
    ("fill-races-replace", "drops-fills-in-flight", "off by -400"),
    ("refused-cancel", "hammers", "sent again 20 times"),
    ("refused-cancel", "keeps-refused-id", "knew was refused"),
    ("halt", "hammers", "sent again 20 times"),
    ("unique-ids", "cancels-under-same-id", "used twice"),
    ("names-latest-id", "names-first-id", "knew was replaced"),
    ("names-latest-id", "names-nothing", "no ClOrdID that the client sent"),
    ("leaves-dead-orders", "misses-8", "knew was rejected"),
    ("serves-resend", "no-poss-dup", "had no 43=Y"),
    ("serves-resend", "no-orig-time", "without OrigSendingTime"),
    ("serves-resend", "rebuilds", "another OrderQty"),
    ("valid-messages", "wrong-checksum", "CheckSum (10) should be"),
]
FEED_FLAWS = [
    ("joins-by-snapshot", "snapshot-from-0", "from number 0"),
    ("joins-by-snapshot", "joins-one-late", "was next"),
    ("resumes-feed", "resumes-one-late", "was next"),
    ("resumes-feed", "resumes-at-0", "number 0"),
    ("follows-new-session", "keeps-session", "a session that is over"),
    ("follows-new-session", "keeps-number", "when 1 was next"),
]


def assert_failed(outcome, words):
    assert (outcome.result, words in outcome.why) == ("failed", True), outcome.why
    assert outcome.lines
    assert outcome.cause


def test_every_case_has_a_flaw_that_fails_it():
    tested = {name for name, _, _ in SESSION_FLAWS + ORDER_FLAWS + FEED_FLAWS}
    assert {each.name for each in CASES} - tested == {"logs-on", "asks-for-lost-packets"}  # below


@pytest.mark.parametrize(("case", "flaw", "words"), SESSION_FLAWS)
async def test_a_flawed_engine_fails(case, flaw, words):
    async with certifying(case, patience=Patience(1, 1, 0.3)) as run:
        run.start(Engine(run.fix, flaw, heartbeat=1 if case in TIMED else 30).run())
        assert_failed((await run.outcomes())[case], words)


@pytest.mark.parametrize(("case", "flaw", "words"), ORDER_FLAWS)
async def test_a_flawed_trader_fails(case, flaw, words):
    also = {"leaves-dead-orders": ["rejected-order"], "serves-resend": ["restatement"]}
    also["valid-messages"] = ["restatement"]
    async with certifying(case, *also.get(case, []), patience=Patience(2, 2, 0.25)) as run:
        run.trader(flaw)
        assert_failed((await run.outcomes())[case], words)


@pytest.mark.parametrize(("case", "flaw", "words"), FEED_FLAWS)
async def test_a_flawed_subscriber_fails(case, flaw, words):
    async with certifying(case, patience=Patience(1, 1, 0.1)) as run:
        run.start(subscribe(run.addresses, flaw, by_snapshot=case == "joins-by-snapshot"))
        assert_failed((await run.outcomes())[case], words)


async def test_a_subscriber_that_asks_for_the_wrong_packets_fails(mold):
    listener, config = mold
    async with certifying("asks-for-lost-packets", config=config) as run:
        run.start(follow_mold(listener, run.addresses["rerequest"], "asks-for-what-came"))
        assert_failed((await run.outcomes())["asks-for-lost-packets"], "no request for number")


async def test_a_right_subscriber_passes_every_feed_case(mold):
    listener, config = mold
    async with certifying("feed", patience=AMPLE, config=config) as run:
        run.start(subscribe(run.addresses, by_snapshot=True))
        run.start(follow_mold(listener, run.addresses["rerequest"]))
        assert await run.others() == {}
        assert [each.notes for each in run.examiner.outcomes] == [[]] * 4


async def test_a_refused_logon_fails_with_the_reason():
    async with certifying("logs-on", "answers-test-request") as run:
        run.start(Engine(run.fix, logon={98: 1}).run())
        outcomes = await run.outcomes()
    assert_failed(outcomes["logs-on"], "EncryptMethod (98) must be 0")
    assert outcomes["answers-test-request"].result == "not_exercised"


@pytest.mark.parametrize(
    ("flaw", "failing"),
    [
        ("ignores-tests", {"answers-test-request"}),
        ("ignores-gaps", {"asks-for-gap"}),
        ("asks-too-high", {"asks-for-gap"}),
        ("never-resends", {"serves-resend"}),
        ("forgets-numbers", {"keeps-numbers"}),
        ("resets", set()),
    ],
)
async def test_one_flaw_spoils_no_other_case(flaw, failing):
    async with certifying(*UNTIMED) as run:
        run.start(Engine(run.fix, flaw).run())
        others = await run.others()
    assert {name for name, (result, _) in others.items() if result == "failed"} == failing, others
    assert "answers-logout" not in others


async def test_a_client_that_hangs_ends_the_run():
    async with certifying("session", patience=Patience(30, 0.2, 0.1)) as run:
        run.start(Engine(run.fix, "hangs").run())
        outcomes = await run.outcomes()
    assert outcomes["answers-test-request"].result == "failed"
    assert "timed out: the client hangs" in outcomes["notices-silence"].why


@pytest.mark.parametrize("following", ["asks-for-gap", "expiry"])
async def test_a_client_that_hangs_between_two_cases_fails(following):
    async with certifying("logs-on", following, patience=Patience(1, 0.5, 0.1)) as run:
        engine = Engine(run.fix)

        def hang(outcome):
            engine.flaw = "hangs"

        run.examiner.on_outcome = hang
        client = asyncio.create_task(engine.run())
        outcomes = await run.outcomes()
        client.cancel()
        await asyncio.gather(client, return_exceptions=True)
    assert outcomes["logs-on"].result == "passed"
    assert_failed(outcomes[following], "the client stopped answering")


async def test_a_position_that_cannot_be_asked_for_is_never_passed():
    async with certifying("partial-fills", "duplicate-fill", "broken-trade", patience=AMPLE) as run:
        run.trader(tells=False)
        others = await run.others()
    assert [result for result, _ in others.values()] == ["not_exercised"] * 3


@pytest.mark.parametrize(
    "terms",
    [
        {55: "ACME", 54: 2, 44: "12.34"},
        {55: "ACME", 44: "77.00", 111: 100},
        {55: "CENT", 44: "0.4321", 9479: "I"},
        {55: "ACME", 40: "P", 18: "M", 44: "60.00"},
        {55: "BRK", 65: "B"},
        {55: "[N/A]", 22: 8, 48: "IBM"},
        {55: "ACMEC50", 44: "1.05"},
    ],
)
async def test_any_order_that_rests_can_be_treated(terms):
    async with certifying("partial-fills", "broken-trade", "restatement", patience=AMPLE) as run:
        run.trader(terms=terms, pace=30)
        assert await run.others() == {}
    assert any(line[150] == "D" and line[378] == "5" for line in run.examiner.exam.fix.wire.lines)


async def test_orders_that_cannot_be_taken_are_only_rejected():
    async with certifying("expiry", patience=AMPLE) as run:
        trader = Trader(run.fix)
        played = asyncio.create_task(run.others())
        run.start(trader.run())
        await run.examiner.exam.fix.wire.until(lambda: trader.is_on, AMPLE.client)
        unfit = [
            {44: "9" * 30},
            {44: "999999999999"},
            {44: "-1"},
            {44: "1.00001"},
            {55: "a b" * 50},
        ]
        unfit += [{55: "NONE", 167: "OPT", 201: 1}]
        for number, terms in enumerate([*unfit, {}]):
            trader.send("D", {11: number, 60: "20120710-14:00:00"} | trader.terms | terms)
        assert await played == {}
    reports = [line[150] for line in run.examiner.exam.fix.wire.lines if line.kind == "8"]
    assert reports == ["8"] * len(unfit) + ["0", "C"]


async def test_a_client_that_is_done_may_log_out():
    async with certifying("rejected-order", "expiry", patience=Patience(1, 10, 0.3)) as run:
        played = asyncio.create_task(run.others())
        async with FixClient(run.fix, "CLIENT") as client:
            await client.submit("buy", 100, "ACME", "49.00")
        assert [result for result, _ in (await played).values()] == ["not_exercised"] * 2


async def test_a_slow_heartbeat_is_left_to_be_asked_for():
    async with certifying("notices-silence", "sends-heartbeats", patience=AMPLE) as run:
        run.examiner._named.clear()
        run.start(Engine(run.fix, heartbeat=300).run())
        assert [why for _, why in (await run.others()).values()] == [
            "at a HeartBtInt of 300 it is slow, so ask for it by name"
        ] * 2


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_our_own_clients_pass(version):
    position = 0

    def count(report):
        nonlocal position
        position += {"fill": 1, "busted": -1}.get(report.kind, 0) * report.last_quantity

    async def tell(symbol):
        return position

    async def trade(client):
        while not any(o.case.name == "unique-ids" and o.result for o in run.examiner.outcomes):
            order = await client.submit("buy", 400, "ACME", "49.00")
            await asyncio.sleep(0.03)
            if not order.done:
                await client.replace(order, price="49.01")
            if not order.done:
                await client.cancel(order)

    async with certifying("session", "orders", "feed", patience=AMPLE) as run:
        run.examiner.exam.ask_position = tell
        played = asyncio.create_task(run.others())
        options = {"version": version, "heartbeat": 1, "on_report": count, "reconnect": True}
        async with (
            Subscriber(run.addresses["itch"], snapshot=run.addresses["snapshot"]),
            FixClient(run.fix, "CLIENT", **options) as client,
        ):
            await trade(client)
            assert list(await played) == ["asks-for-lost-packets"]
