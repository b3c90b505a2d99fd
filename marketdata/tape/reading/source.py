"""A tape file's bytes and lines, whatever it is packed or encoded in."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from itertools import chain, groupby, islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, Final

from marketdata.tape.folders import is_data
from marketdata.tape.tick import TapeError
from marketdata.text import encoding_of

MAX_LINE: Final = 1024 * 1024
DAMAGE: Final = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_CHUNK: Final = 32 * 1024
_HEAD_LINES: Final = 200
_ZSTD_MAGIC: Final = (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")
_UNREADABLE: Final = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"PK\x03\x04": "an archive inside another; unpack it first",
}


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    # A tape's values are ASCII, so a code page can only touch titles, notes and padding.
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("pegboard-windows", _as_windows_text)


class _Zstd(io.RawIOBase):
    """The library's own stream reader takes a cut-off file for a whole one."""

    def __init__(self, packed: IO[bytes]) -> None:
        import zstandard

        self._library = zstandard
        self._packed = packed
        self._frame = zstandard.ZstdDecompressor().decompressobj()
        self._ready = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ready:
            # Small bites bound what one call can unpack.
            data = (self._frame.eof and self._frame.unused_data) or self._packed.read(512)
            if not data:
                if self._frame.eof:
                    return 0
                raise EOFError("it ends inside a zstd frame")
            if self._frame.eof:
                self._frame = self._library.ZstdDecompressor().decompressobj()
            try:
                self._ready = memoryview(self._frame.decompress(data))
            except self._library.ZstdError as error:
                raise OSError(str(error)) from None
        count = min(len(buffer), len(self._ready))
        buffer[:count] = self._ready[:count]
        self._ready = self._ready[count:]
        return count


class Source:
    """A file, or one member of a zip archive. It can be read any number of times."""

    def __init__(self, path: Path, member: str = "", label: str = "") -> None:
        self.path = path
        self.member = member
        self.label = label or (f"{path}:{member}" if member else str(path))
        self.name = PurePosixPath(member).name if member else Path(self.label).name
        self.size = 1
        self._file: IO[bytes] | None = None
        self._read = 0.0

    def fault(self, line: int, cause: object) -> TapeError:
        return TapeError(f"{self.label}{f', line {line}' if line else ''}: {cause}")

    def progress(self) -> float:
        if self._file is None or self._file.closed:
            return self._read
        return min(1.0, self._file.tell() / self.size)

    def _forget(self, stream: IO[bytes]) -> None:
        """A closed member keeps its buffers, and an archive may have thousands."""
        if self._file is stream:
            self._read, self._file = self.progress(), None

    @contextmanager
    def open(self) -> Iterator[Any]:
        """The unpacked bytes, as a stream with `peek`."""
        try:
            with ExitStack() as stack:
                stream: Any
                if self.member:
                    archive = _archive(self.path)
                    try:
                        stream = stack.enter_context(archive.open(self.member))
                    except ValueError as error:  # its name or its place
                        raise zipfile.BadZipFile(error) from None
                    self.size = max(1, archive.getinfo(self.member).file_size)
                else:
                    stream = stack.enter_context(self.path.open("rb"))
                    self.size = max(1, self.path.stat().st_size)
                self._file = stream
                stack.callback(self._forget, stream)
                # Twice, since browsers and servers sometimes compress a compressed file.
                yield _unpacked(_unpacked(stream))
        except DAMAGE as error:
            cause = getattr(error, "strerror", "") or f"the file is damaged or cut off ({error})"
            raise self.fault(0, cause) from None
        except NotImplementedError as error:
            raise self.fault(0, f"{error}; unpack it first") from None

    def magic(self) -> bytes:
        with self.open() as stream:
            magic: bytes = stream.read(4)
        if magic in _UNREADABLE:
            raise self.fault(0, f"this is {_UNREADABLE[magic]}")
        return magic

    def chunks(self) -> Iterator[str]:
        """The text in pieces, with "\\n" line ends."""
        with self.open() as stream:
            encoding = encoding_of(stream.peek(200)[:200])
            decoder = codecs.getincrementaldecoder(encoding)("pegboard-windows")
            newlines, has_returns = io.IncrementalNewlineDecoder(None, translate=True), False
            for data in _pieces(stream):
                chunk = decoder.decode(data, not data)
                if has_returns := has_returns or "\r" in chunk:
                    chunk = newlines.decode(chunk, not data)
                # Files joined with `cat` have marks inside; old Windows tools end with Ctrl-Z.
                if "\ufeff" in chunk or "\x1a" in chunk:
                    chunk = chunk.replace("\ufeff", "").replace("\x1a", "")
                if chunk:
                    yield chunk

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[list[str]]:
        """The lines, a chunk's worth at a time."""
        rest = ""
        count = 0
        chunks = self.chunks()
        while chunk := self._next(chunks, count):
            lines = (rest + chunk[0]).split("\n")
            if len(lines[0]) > MAX_LINE:
                raise self.fault(count + 1, "the line is longer than 1 MiB")
            rest = lines.pop()
            count += len(lines)
            yield lines
        if rest:
            yield [rest]

    def _next(self, chunks: Iterator[str], lines_read: int) -> list[str]:
        try:
            return list(islice(chunks, 1))
        except TapeError as error:
            raise TapeError(f"{error}, after line {lines_read}") from None

    def head(self) -> list[str]:
        """The first lines, enough to tell the layout by."""
        head: list[str] = []
        length = 0
        for line in self.lines():
            head.append(line)
            length += len(line)
            if len(head) == _HEAD_LINES or length > MAX_LINE:
                break
        return head

    def neighbours(self) -> Iterator[Source]:
        """The other files of its archive or folder."""
        if self.member:
            return _members(self.path, str(self.path))
        return map(Source, sorted(self.path.parent.iterdir()))


@lru_cache(maxsize=8)
def _archive(path: Path) -> zipfile.ZipFile:
    """Its directory is read once, not for each member. Only a few stay open."""
    try:
        return zipfile.ZipFile(path)
    except (NotImplementedError, UnicodeError) as error:
        raise zipfile.BadZipFile(error) from None


def _pieces(stream: Any) -> Iterator[bytes]:
    """The last is empty. What was read before any damage is given first."""
    piece = b""
    try:
        while more := stream.read1(_CHUNK):
            piece += more
            if len(piece) >= _CHUNK:
                yield piece
                piece = b""
    except DAMAGE:
        if piece:
            yield piece
        raise
    yield from [piece, b""] if piece else [b""]


def _unpacked(stream: Any) -> Any:
    magic = stream.peek(6)[:6]
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream)
    if magic.startswith(_ZSTD_MAGIC):
        return io.BufferedReader(_Zstd(stream), _CHUNK)
    if magic.startswith(b"BZh") and magic[4:] == b"1A":
        return bz2.BZ2File(stream)
    return lzma.LZMAFile(stream) if magic == b"\xfd7zXZ\0" else stream


def sources_in(path: Path, cleanup: ExitStack) -> Iterable[Source]:
    """The file itself, or an archive's data files."""
    label = str(path)
    try:
        with path.open("rb") as file:
            if not path.is_file():
                # A pipe can be read only once, and a tape is read more often.
                path = Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / "pipe"
                with path.open("wb") as copy:
                    shutil.copyfileobj(file, copy)
        with path.open("rb") as file:
            zipped = file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
        if not zipped:
            return [Source(path, label=label)]
        _archive.cache_clear()
        cleanup.callback(_archive.cache_clear)
        return _members(path, label)
    except OSError as error:
        raise TapeError(f"{label}: {error.strerror}") from None
    except zipfile.BadZipFile as error:
        raise TapeError(f"{label}: the file is damaged or cut off ({error})") from None


def _members(path: Path, label: str) -> Iterator[Source]:
    entries = _archive(path).infolist()
    if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
        raise TapeError(f"{label}: this is a spreadsheet workbook; save it as CSV")
    if any(entry.flag_bits & 1 for entry in entries):
        raise TapeError(f"{label}: the archive has a password; unpack it first")
    names = sorted(entry.filename for entry in entries if entry.filename[-1:] not in "/")
    names = [name for name, _ in groupby(names) if is_data(name)]
    if not names:
        raise TapeError(f"{label}: the archive holds no data file")
    return (Source(path, name, f"{label}:{name}") for name in names)
