"""The three files that tell of a certification."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateway.codec.decoding import decode
from pegboard.certify.exam import Outcome
from pegboard.certify.verdicts import Result
from pegboard.certify.wire import Line
from pegboard.results.page.frame import Html, bullets, note, page, section, tag, tiles

_FIRST_SHOWN, _LAST_SHOWN = 20, 40  # messages of a long exchange
_MOST_FIELDS = 80
_MOST_CHARACTERS = 200
_ENVELOPE = (8, 9, 10, 34, 35, 49, 52, 56)
_STYLES = {Result.PASSED: "pass", Result.FAILED: "fail", Result.NOT_EXERCISED: "note"}


@dataclass(frozen=True)
class Shown:
    """A line as people read it, with secrets masked."""

    incoming: bool
    seconds: str
    title: str
    fields: str = ""
    raw: str = ""


def words_of(result: Result | None) -> str:
    return str(result).replace("_", " ")


def tally(outcomes: list[Outcome]) -> dict[str, int]:
    counts = Counter(each.result for each in outcomes)
    return {words_of(result): counts[result] for result in Result}


def exchange(lines: list[Line]) -> Iterator[Shown]:
    hidden = range(_FIRST_SHOWN, len(lines) - _LAST_SHOWN)
    for at, line in enumerate(lines):
        if at not in hidden:
            yield _shown(line, f"{(line.time - lines[0].time) / 1e9:.3f}")
        elif at == hidden.start:
            yield Shown(False, "", f"{len(hidden):,} more are left out")


def _shown(line: Line, seconds: str) -> Shown:
    if not line.raw:
        return Shown(line.incoming, seconds, line.words or line.note)
    raw, fields = decode(line.raw, garbled=not line.fields and line.incoming)
    named = {tag: meaning or value for tag, _, value, meaning in fields}
    title = f"{_cut(named[35])} {_cut(named.get(34, ''))}" if fields else "Garbled bytes"
    told = (
        f"{name or 'Tag'} ({tag}) = {_cut(value)}" + (f" {meaning}" if meaning else "")
        for tag, name, value, meaning in fields[:_MOST_FIELDS]
        if tag not in _ENVELOPE
    )
    title += f" ({line.note})" if line.note else ""
    return Shown(line.incoming, seconds, title, ", ".join(told), _cut(raw, 10 * _MOST_CHARACTERS))


def _cut(text: str, most: int = _MOST_CHARACTERS) -> str:
    return text if len(text) <= most else text[:most] + "..."


def explanation(outcome: Outcome) -> dict[str, str]:
    case = outcome.case
    parts = {"Expected": case.expected, "Seen": outcome.why, "Likely cause": outcome.cause}
    return {name: text for name, text in (parts | {"Source": case.source}).items() if text}


def report_files(outcomes: list[Outcome], client: str) -> dict[str, bytes]:
    """`result.json` comes last, so whoever waits for it finds the others."""
    cases = [
        {"name": each.case.name, "result": each.result, "why": each.why}
        | {"group": each.case.group, "source": each.case.source, "notes": each.notes}
        for each in outcomes
    ]
    return {
        "report.html": _page(outcomes, client),
        "junit.xml": _junit(outcomes),
        "result.json": json.dumps({"cases": cases}, indent=2).encode() + b"\n",
    }


def _page(outcomes: list[Outcome], client: str) -> bytes:
    failures = [_failure(each) for each in outcomes if each.result is Result.FAILED]
    groups = dict.fromkeys(each.case.group for each in outcomes)
    lists = (
        section(f"The {group} cases", _checklist([o for o in outcomes if o.case.group == group]))
        for group in groups
    )
    subtitle = "Judged from the wire. A note is advice, and no failure."
    return page(f"Certification of {client}", subtitle, tiles(tally(outcomes)), *failures, *lists)


def _checklist(outcomes: list[Outcome]) -> Html:
    def row(each: Outcome) -> Html:
        assert each.result is not None
        return tag(
            "tr",
            tag("td", tag("b", each.case.name), note(each.case.expected), note(each.case.source)),
            tag("td", tag("span", words_of(each.result), style=_STYLES[each.result])),
            tag("td", each.why, *(note(f"Note: {text}") for text in each.notes)),
        )

    return _prose(("Case", "Result", "Why"), [row(each) for each in outcomes], "checklist")


def _failure(outcome: Outcome) -> Html:
    def row(shown: Shown) -> Html:
        message = tag("td", tag("b", shown.title), tag("div", shown.fields), tag("code", shown.raw))
        sides = (message, tag("td")) if shown.incoming else (tag("td"), message)
        return tag("tr", tag("td", shown.seconds), *sides)

    told = (tag("span", tag("b", f"{name}: "), text) for name, text in explanation(outcome).items())
    rows = [row(shown) for shown in exchange(outcome.lines)]
    columns = ("Seconds", "From the client", "From the venue")
    return section(f"Failed: {outcome.case.name}", bullets(told), _prose(columns, rows, "exchange"))


def _prose(columns: tuple[str, ...], rows: list[Html], style: str) -> Html:
    head = tag("thead", tag("tr", *(tag("th", column) for column in columns)))
    return tag("table", head, tag("tbody", *rows), style=f"prose {style}")


def _junit(outcomes: list[Outcome]) -> bytes:
    counts = Counter(each.result for each in outcomes)
    root = Element("testsuites")
    suite = SubElement(
        root, "testsuite", name="pegboard certify", tests=str(len(outcomes)), errors="0",
        failures=str(counts[Result.FAILED]), skipped=str(counts[Result.NOT_EXERCISED]),
        time=f"{sum(each.seconds for each in outcomes):.3f}",
    )  # fmt: skip
    for each in outcomes:
        case = SubElement(
            suite, "testcase", classname=each.case.group, name=each.case.name,
            time=f"{each.seconds:.3f}",
        )  # fmt: skip
        if each.result is Result.FAILED:
            told = [f"{name}: {text}" for name, text in explanation(each).items()]
            told += [
                f"{'client' if shown.incoming else ' venue'}  {shown.title}  {shown.raw}".rstrip()
                for shown in exchange(each.lines)
            ]
            SubElement(case, "failure", message=each.why).text = "\n".join(told)
        elif each.result is Result.NOT_EXERCISED:
            SubElement(case, "skipped", message=each.why)
        if each.notes:
            SubElement(case, "system-out").text = "\n".join(each.notes)
    indent(root)
    xml: bytes = tostring(root, "utf-8", xml_declaration=True)
    return xml + b"\n"
