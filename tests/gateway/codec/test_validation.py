from random import Random

import pytest

from fix_mutations import REQUESTS, VALUES
from fix_wire import VERSIONS, EchoRig, assert_messages
from gateway.codec.message import Message
from gateway.codec.validation import Validator
from gateway.tables.versions import FIX44

ORDER = "11=a|21=1|55=XYZ|54=1|60=<NOW>|40=2"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("msg_type", "fields", "tag", "reason"),
    [
        ("0", "4999=x", 4999, 0),
        ("0", "5001=x", 5001, 0),
        ("0", "0=x", 0, 0),
        ("0", "-1=x", -1, 0),
        ("1", "", 112, 1),
        ("D", ORDER.replace("55=XYZ|", ""), 55, 1),
        ("0", "55=XYZ", 55, 2),
        ("D", f"{ORDER}|7720=1", 7720, 2),
        ("D", f"{ORDER}|44=", 44, 4),
        ("D", f"{ORDER}|59=x", 59, 5),
        ("D", f"{ORDER}|167=BOO", 167, 5),
        ("D", f"{ORDER}|18=R !", 18, 5),
        ("D", f"{ORDER}|354=9|355=short", 354, 5),
        *[
            ("D", f"{ORDER}|44={bad}", 44, 6)
            for bad in ("+1", "1e3", "1,5", ".", "-", "1.2.3", "nan", " 1")
        ],
        ("D", f"{ORDER}|114=y", 114, 6),
        ("D", f"{ORDER}|126=20120710", 126, 6),
        ("D", f"{ORDER}|541=20120231", 541, 6),
        ("D", f"{ORDER}|59=00", 59, 6),
        ("D", f"{ORDER}|1=two\nlines", 1, 6),
        ("2", "7=-1|16=0", 7, 6),
        ("2", f"7={'9' * 5000}|16=0", 7, 6),
        ("*", "", "", 11),
        ("D", f"{ORDER}|40=1", 40, 13),
        ("D", f"{ORDER}|57=DESK", 57, 14),
        ("D", f"{ORDER}|78=1|80=5|79=a", 80, 15),
        ("D", f"{ORDER}|386=3|336=a|336=b", 386, 16),
        ("D", f"{ORDER}|386=1|336=a|336=b", 386, 16),
        ("D", f"{ORDER}|386=999999999999", 386, 16),
    ],
    ids=lambda value: str(value).removeprefix(ORDER)[:20],
)
def test_a_fault_is_rejected_and_uses_up_its_number(version, msg_type, fields, tag, reason):
    rig = EchoRig()
    peer = rig.logged_on(version)
    reason = "" if version == "4.2" and reason > 11 else reason
    answer = peer.send(msg_type, fields)
    assert_messages(answer, f"35=3|45=2|371={tag}|372={msg_type}|373={reason}")
    assert "\n" not in answer[0][58]
    assert not rig.delivered
    assert_messages(peer.send("1", "112=next"), "35=0|112=next")


@pytest.mark.parametrize("tag", [49, 52, 56])
@pytest.mark.parametrize(("value", "reason"), [(None, 1), ("", 4)])
def test_a_missing_or_empty_header_field(tag, value, reason):
    assert_messages(EchoRig().logged_on().send("0", header={tag: value}), f"371={tag}|373={reason}")


def test_nested_and_empty_groups_are_read():
    rig = EchoRig()
    parties = "453=2|448=A|447=D|452=1|802=2|523=x|803=1|523=y|448=B|452=3"
    assert_messages(rig.logged_on().send("D", f"{parties}|386=0|{ORDER}"), "35=D")
    assert [entry[448] for entry in rig.delivered[0].groups[453]] == ["A", "B"]
    assert rig.delivered[0].groups[386] == []


def test_a_later_version_s_tag_is_unknown_on_an_earlier_one():
    assert_messages(EchoRig().logged_on("4.2").send("D", f"{ORDER}|528=A"), "371=528|373=0")
    assert_messages(EchoRig().logged_on("4.4").send("D", f"{ORDER}|1138=5"), "371=1138|373=0")


def test_a_tolerant_session_skips_unknown_tags_inside_groups_too_but_still_checks_the_rest():
    rig = EchoRig(tolerate_unknown_tags=True)
    peer = rig.peer()
    assert_messages(peer.log_on("20001=x"), "35=A")
    assert_messages(peer.send("D", f"453=2|448=A|6000=x|448=B|{ORDER}|99999=y|112=z"), "35=D")
    assert not {6000, 99999, 112} & set(rig.delivered[0].fields)
    assert_messages(peer.send("D", f"{ORDER}|6000=x|44=x"), "35=3|371=44")


@pytest.mark.parametrize(
    ("sent", "back"),
    [(50, 57), (57, 50), (115, 128), (128, 115), (116, 129), (144, 145), (142, 143)],
)
def test_a_reject_goes_back_by_the_route_that_the_message_took(sent, back):
    answer = EchoRig().logged_on().send("0", "55=x", header={sent: "DESK"})
    assert_messages(answer, f"35=3|{back}=DESK|{sent}=")


def test_a_verdict_does_not_depend_on_the_messages_before():
    random, seasoned, verdicts = Random(1), Validator(FIX44, False), []
    now = "20120710-14:00:00"
    for msg_type, body in REQUESTS:
        text = f"8=FIX.4.4|9=1|35={msg_type}|34=1|49=A|56=B|52=<NOW>|{body}|10=000"
        pairs = [each.split("=") for each in text.replace("<NOW>", now).split("|") if "=" in each]
        tags, values = [int(tag) for tag, _ in pairs], [value for _, value in pairs]
        for _ in range(200):
            changed = list(values)
            for _ in range(random.randrange(3)):
                changed[random.randrange(3, len(values))] = random.choice(VALUES)
            one, other = Message(b"", tags, changed), Message(b"", tags, changed)
            verdict = str(seasoned.check(one))
            assert verdict == str(Validator(FIX44, False).check(other))
            if verdict == "None":
                assert (one.fields, one.groups) == (other.fields, other.groups)
            one.fields[11] = "changed by whoever acted on it"
            verdicts.append(verdict)
    assert 500 < verdicts.count("None") < len(verdicts) - 500
