"""Our tables as a QuickFIX data dictionary."""

from __future__ import annotations

import re
from typing import Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateway.tables import fields, layouts
from gateway.tables.names import MEANINGS, NAMES
from gateway.tables.versions import BODY, TRAILER, Field, Version

_TYPES: Final = {
    fields.STRING: "STRING",
    fields.TEXT: "STRING",
    fields.DATA: "DATA",
    fields.INTEGER: "INT",
    fields.COUNT: "INT",
    fields.DECIMAL: "FLOAT",
    fields.CHARACTER: "CHAR",
    fields.BOOLEAN: "BOOLEAN",
    fields.TIMESTAMP: "UTCTIMESTAMP",
    fields.DATE: "LOCALMKTDATE",
    fields.WORDS: "MULTIPLEVALUESTRING",
}
# A rejection repeats a side that we do not offer, so that list would be too short.
_OPEN_VALUES: Final = (54,)
# Fields that only some versions send, where the tag number does not tell.
_ONLY_42: Final = (20,)


def quickfix_dictionary(version: Version) -> str:
    """Every message that we take or send, with the fields that have a name in `names`.

    For FIX 5.0 it is the application dictionary, which goes with QuickFIX's own FIXT11.xml.
    """
    major, minor = version.name.split(".")
    servicepack = "2" if version.level >= 50 else "0"
    root = Element("fix", type="FIX", major=major, minor=minor, servicepack=servicepack)
    header, messages, trailer = (
        SubElement(root, name) for name in ("header", "messages", "trailer")
    )
    SubElement(root, "components")
    used: dict[int, Field] = {}
    bodies = layouts.INCOMING | layouts.OUTGOING
    if version.level < 50:
        bodies = layouts.ADMINISTRATIVE | bodies
        shell = version.build("0", "")
        for parent, section in ((header, 0), (trailer, TRAILER)):
            members = [each for each in shell.fields.values() if each.section == section]
            _add(parent, members, shell.required, used)
    for msg_type, body in bodies.items():
        if msg_type in version.types:
            layout = version.build(msg_type, body)
            category = "admin" if msg_type in layouts.ADMINISTRATIVE else "app"
            name = MEANINGS[35][msg_type]
            message = SubElement(messages, "message", name=name, msgtype=msg_type, msgcat=category)
            members = [
                each
                for each in layout.fields.values()
                if each.section == BODY and (version.level == 42 or each.tag not in _ONLY_42)
            ]
            _add(message, members, layout.required, used)
    definitions = SubElement(root, "fields")
    for tag in sorted(used):
        _define(definitions, used[tag], version)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add(
    parent: Element, members: list[Field], required: list[int], used: dict[int, Field]
) -> None:
    for field in members:
        if field.tag in NAMES:
            used[field.tag] = field
            kind = "field" if field.group is None else "group"
            flag = "Y" if field.tag in required else "N"
            element = SubElement(parent, kind, name=NAMES[field.tag], required=flag)
            if field.group is not None:
                _add(element, list(field.group.fields.values()), field.group.required, used)


def _define(parent: Element, field: Field, version: Version) -> None:
    kind = _TYPES[field.form]
    if field.tag in fields.LENGTH_OF.values():
        kind = "LENGTH"
    elif field.group is not None and version.level > 42:
        kind = "NUMINGROUP"
    element = SubElement(parent, "field", number=str(field.tag), name=NAMES[field.tag], type=kind)
    if field.tag not in _OPEN_VALUES:
        for value, meaning in MEANINGS.get(field.tag, {}).items():
            description = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", meaning).upper()
            SubElement(element, "value", enum=value, description=description)
