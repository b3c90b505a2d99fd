"""Plain values as MessagePack, including the two that it has no form for."""

from __future__ import annotations

from typing import Any, Final

from msgspec import Raw
from msgspec.msgpack import Decoder, Encoder, Ext

_BIG_INTEGER: Final = 1
_BROKEN_TEXT: Final = 2  # text with a lone surrogate, which UTF-8 cannot carry

_encode: Final = Encoder().encode


def pack(value: object) -> bytes:
    try:
        return _encode(value)
    except (OverflowError, UnicodeEncodeError):
        return _encode(_extended(value))


def _extended(value: object) -> object:
    if isinstance(value, (list, tuple)):
        return [_extended(item) for item in value]
    if isinstance(value, dict):
        return {_extended(key): _extended(item) for key, item in value.items()}
    if isinstance(value, int) and not -(2**63) <= value < 2**64:
        return Ext(_BIG_INTEGER, value.to_bytes(value.bit_length() // 8 + 1, "big", signed=True))
    if isinstance(value, str) and any(0xD800 <= ord(letter) <= 0xDFFF for letter in value):
        return Ext(_BROKEN_TEXT, value.encode("utf-8", "surrogatepass"))
    return value


def _read_extension(code: int, data: memoryview) -> object:
    if code == _BIG_INTEGER:
        return int.from_bytes(data, "big", signed=True)
    if code == _BROKEN_TEXT:
        return bytes(data).decode("utf-8", "surrogatepass")
    raise ValueError(f"unknown MessagePack extension {code}")


_decode: Final = Decoder(ext_hook=_read_extension).decode


def unpack(data: Any, decode: Any = None) -> Any:
    """Raises ValueError for anything but one whole value, of the shape that `decode` asks for."""
    try:
        return (decode or _decode)(data)
    except (RecursionError, TypeError) as error:
        raise ValueError(f"not a stored value: {error}") from None


def fills(start: bytes, length: int) -> bool:
    """Whether one value of `length` bytes could begin so."""
    try:
        unpack(start, shaped(Raw))
    except ValueError as error:
        return len(start) < length and "truncated" in str(error)
    return len(start) == length


def shaped(shape: object) -> Any:
    """A `decode` for `unpack` that checks the value against a type."""
    return Decoder(shape, ext_hook=_read_extension).decode
