"""Treatments for the orders that the client sends anyway, and the rules that it is held to."""

from __future__ import annotations

import asyncio

from exchange.messages.commands import BadCommand, Bust, Cancel, ExpireAll, Halt, Resume
from exchange.messages.order_reports import Filled
from exchange.messages.terms import Side
from exchange.messages.view import OrderState
from gateway.codec.message import quoted
from pegboard.certify.cases.sources import SESSION_TESTS, STATE_CHANGES
from pegboard.certify.exam import Exam, Group, Need
from pegboard.certify.sides.conduct import Offence
from pegboard.certify.sides.counterparty import sent, symbol_in
from pegboard.certify.verdicts import Failed, NotExercised
from pegboard.certify.wire import Line

GROUP = Group("orders")
_RESTING = Need("a limit order that rests", shares=1)
_DIVISIBLE = Need("a limit order of 4 shares or more that rests", shares=4)
_CANCEL = "a cancel of a resting order"
_STOPS = "An unexpected report or status makes the client stop, or drop the session."
_POSITION_TRIES = 3


def _order(exam: Exam) -> OrderState:
    assert exam.order is not None
    return exam.order


def _fill_part(exam: Exam) -> Filled:
    fill = exam.counterparty.fill(_order(exam), max(1, _order(exam).leaves // 4))
    exam.venue.sequencer.commit()
    return fill


def _fill_whole(exam: Exam) -> None:
    exam.counterparty.fill(_order(exam), _order(exam).leaves)


def _reject(exam: Exam) -> None:
    exam.venue.gateway.reject_next(exam.fix.comp_id)


def _refuse(exam: Exam) -> None:
    exam.refusing = _order(exam).order_id


def _halt(exam: Exam) -> None:
    try:
        exam.venue.sequencer.submit(Halt(symbol_in(exam.request)))
    except BadCommand as error:
        raise NotExercised(str(error)) from None


async def _watch(exam: Exam, treatment: str) -> str:
    """Gives the client time to go wrong. Its conduct is judged as it comes."""
    fix = exam.fix
    try:
        await fix.carries_on(treatment)
        await asyncio.sleep(exam.patience.watch)
        await fix.carries_on(treatment)
    except Failed:
        if fix.since(0, lambda line: line.kind == "5" and line.index > fix.logons[-1][0].index):
            raise NotExercised(f"the client logged out just after {treatment}") from None
        raise
    return f"it carried on soundly after {treatment}"


async def _check_position(exam: Exam, treatment: str, needed: bool = True) -> str:
    symbol, positions = sent(_order(exam)).symbol, exam.counterparty.positions
    for _ in range(_POSITION_TRIES):
        true = positions[symbol]
        watched = await _watch(exam, treatment)
        try:
            if exam.ask_position is None:
                raise NotExercised("only the client knows its position: give --position-command")
            said = await exam.ask_position(symbol) - exam.miscounted[symbol]
        except NotExercised:
            if needed:
                raise
            return watched
        if said == positions[symbol]:
            return f"after {treatment}, its position was right: {said}"
        if true == positions[symbol]:  # or else a fill may be on its way
            exam.miscounted[symbol] += said - true
            raise Failed(
                f"after {treatment}, its position in {quoted(symbol)} was off by "
                f"{said - true:+}: the reports add up to {true}"
            )
    raise NotExercised("its position kept changing while it was asked for")


@GROUP.case(f"{STATE_CHANGES} group F", _STOPS, Need("any new order", kind="D", first=_reject))
async def rejected_order(exam: Exam) -> str:
    """A rejected order is dead, and its ClOrdID is used up."""
    return await _watch(exam, "a rejection")


@GROUP.case(
    f"{STATE_CHANGES} A.1.b",
    "CumQty (14) is added where LastQty (32) should be, or only a whole fill is counted.",
    _DIVISIBLE,
)
async def partial_fills(exam: Exam) -> str:
    """Each partial fill moves the position by its own LastQty (32)."""
    _fill_part(exam)
    _fill_part(exam)
    return await _check_position(exam, "two partial fills")


@GROUP.case(
    f"{SESSION_TESTS}s 2e and 19a",
    "Fills are not told apart by ExecID (17). An engine passes 97=Y on to the application.",
    _DIVISIBLE,
)
async def duplicate_fill(exam: Exam) -> str:
    """A fill counts once, though it comes again with 43=Y, and under a new number with 97=Y."""
    fix, start = exam.fix, len(exam.fix.wire.lines)
    exec_id = str(_fill_part(exam).exec_id)
    report = next((line for line in fix.wire.lines[start:] if line[17] == exec_id), None)
    if report is None:
        raise NotExercised("the fill did not reach the client")
    fix.resend(report.number, report.number)
    text = report.raw.decode("latin-1")
    fix.send("8", text[text.index("\x0137=") + 1 : text.rindex("10=")], "97=Y\x01")
    return await _check_position(exam, "a fill that came three times")


@GROUP.case(
    f"{STATE_CHANGES} group J",
    "A trade cancel (150=H, or 20=1 on FIX 4.2) is ignored, or is counted as another fill.",
    _DIVISIBLE,
)
async def broken_trade(exam: Exam) -> str:
    """A trade that is broken comes out of the position."""
    exam.venue.act(Bust(_fill_part(exam).match_id))
    return await _check_position(exam, "a fill that was broken")


@GROUP.case(f"{STATE_CHANGES} E.1.d", _STOPS, _DIVISIBLE)
async def restatement(exam: Exam) -> str:
    """An order that the venue restates (150=D) stays live, under the same ClOrdID."""
    exam.counterparty.reduce(_order(exam), _order(exam).leaves // 4)
    return await _check_position(exam, "a restatement", needed=False)


@GROUP.case(
    f"{SESSION_TESTS} 1B c",
    "The number of the venue's Logon is taken as it comes, or reports with 43=Y are dropped.",
    _DIVISIBLE,
)
async def fill_while_away(exam: Exam) -> str:
    """A fill that came while the client was disconnected is recovered by a resend."""
    fix, start, logons = exam.fix, len(exam.fix.wire.lines), len(exam.fix.logons)
    fix.drop()
    fill = _fill_part(exam)
    fix.wire.add(Line(False, words=f"Fills {fill.last_quantity}, with nobody to tell"))
    await fix.ready()
    if not any(line[17] == str(fill.exec_id) for line in fix.wire.lines[start:]):
        sign = 1 if fill.order.side is Side.BUY else -1
        exam.counterparty.positions[fill.order.symbol] -= sign * fill.last_quantity
        if fix.logons[logons][0][141] == "Y" or fix.session.settings.reset_on_logon:
            raise NotExercised(
                "the numbers were reset at the Logon, and the fill was lost with them"
            )
        raise Failed("the client logged on again, and never asked for the fill that it missed")
    return await _check_position(exam, "a fill that it asked for again", needed=False)


@GROUP.case(f"{STATE_CHANGES} E.1.b", _STOPS, _RESTING)
async def unrequested_cancel(exam: Exam) -> str:
    """An order that the venue cancels by itself is dead."""
    exam.venue.act(Cancel(exam.fix.comp_id, "", sent(_order(exam)).client_id))
    return await _watch(exam, "a cancel that it did not ask for")


@GROUP.case("FIX 4.4, OrdStatus (39) = C", _STOPS, _RESTING)
async def expiry(exam: Exam) -> str:
    """An order that has expired is dead."""
    exam.venue.act(ExpireAll())
    return await _watch(exam, "its orders expired")


@GROUP.case(
    f"{STATE_CHANGES} B.1.c",
    "The order is taken to be cancelled once the cancel is sent, so its fill is dropped.",
    Need(_CANCEL, kind="F", first=_fill_whole),
)
async def fill_races_cancel(exam: Exam) -> str:
    """An order that fills just before its cancel arrives is filled, and the cancel is too late."""
    return await _check_position(exam, "a fill that beat its cancel", needed=False)


@GROUP.case(
    f"{STATE_CHANGES} C.2.a",
    "The order goes by its new ClOrdID once the replace is sent, so its fill is not recognized.",
    Need("a replace of a resting order", kind="G", first=_fill_whole),
)
async def fill_races_replace(exam: Exam) -> str:
    """An order that fills just before its replace arrives is filled, under its old ClOrdID."""
    return await _check_position(exam, "a fill that beat its replace", needed=False)


@GROUP.case(f"{STATE_CHANGES} B.1.a", _STOPS, Need(_CANCEL, kind="F", first=_refuse))
async def refused_cancel(exam: Exam) -> str:
    """An order whose cancel is refused stays live, under the ClOrdID that it had."""
    try:
        return await _watch(exam, "a refused cancel")
    finally:
        exam.refusing = 0


@GROUP.case(f"{STATE_CHANGES} groups K and F", _STOPS, Need("any new order", kind="D", first=_halt))
async def halt(exam: Exam) -> str:
    """Orders that are rejected in a halt are dead, and are not sent again in a storm."""
    try:
        return await _watch(exam, "a halt")
    finally:
        exam.venue.act(Resume(symbol_in(exam.request)))


async def _review(exam: Exam, offence: Offence, occasion: str, passed: str) -> str:
    fix, patience = exam.fix, exam.patience
    if offence not in exam.conduct.chances and not exam.has_run_dry:
        exam.has_run_dry = not await fix.observe(
            lambda: offence in exam.conduct.chances, patience.client
        )
        await fix.linger()
    for finding in exam.conduct.findings.values():
        if finding.offence is offence:
            raise finding.failure
    if offence not in exam.conduct.chances:
        raise NotExercised(f"it needs {occasion}")
    return passed


@GROUP.case("FIX 4.4, ClOrdID (11)", readies=False)
async def unique_ids(exam: Exam) -> str:
    """Each order, cancel and replace has a ClOrdID of its own, unless it is flagged as resent."""
    return await _review(exam, Offence.REUSED_ID, "two requests", "no ClOrdID was used twice")


@GROUP.case(f"FIX 4.4, OrigClOrdID (41); {STATE_CHANGES} group D", readies=False)
async def names_latest_id(exam: Exam) -> str:
    """OrigClOrdID is the order's latest ClOrdID that has not been refused."""
    return await _review(
        exam, Offence.WRONG_ORIGINAL, "a cancel or a replace", "each one was right"
    )


@GROUP.case(f"{STATE_CHANGES} Order State Precedences", readies=False)
async def leaves_dead_orders(exam: Exam) -> str:
    """No cancel or replace is sent for an order that the client knows to be over."""
    return await _review(exam, Offence.DEAD_ORDER, "an order that ends", "none was sent")
