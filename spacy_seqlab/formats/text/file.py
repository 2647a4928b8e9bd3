"""The one place where a user's file becomes lines of text."""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from pathlib import Path, PurePath
from typing import Any, BinaryIO

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.text.encodings import DecodingError, decode
from spacy_seqlab.numeric.memory import memory_for, require_room

CHUNK_BYTES = 2**16
MAX_BYTES = 2**30
MAX_LINE_LENGTH = 2**26
BYTES_A_ROW = 200  # at the least, for a token and its labels

_GZIP = b"\x1f\x8b"
_HEAD_LINES = 2000
_BYTES_A_LINE = 32  # a string and its place in a list, unless it is blank
# Not `str.splitlines`, which also splits at characters that tokens hold, such as U+2028.
_NEWLINE = re.compile(r"\r\r?\n|\r")
# Joining files leaves their byte-order marks at the starts of lines.
_STRAY_MARK = re.compile(r"^\ufeff+(?![ \t])", re.MULTILINE)


@dataclass(frozen=True)
class TextFile:
    """A file as a format sees it: its `name`, and its `lines` decoded and with no line ends."""

    name: str
    lines: list[str]
    encoding: str
    # A legacy code page cannot be told for certain, so users are asked to check it.
    encoding_guessed: bool = False
    compressed: bool = False
    # The lines of the file before these. Formats count from 1, so messages add them.
    skipped: int = 0

    @property
    def suffix(self) -> str:
        """In lower case, and from before any ".gz"."""
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

    def numbered(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, from 1."""
        return enumerate(self.lines, start=1)

    def head(self) -> list[str]:
        """Enough of the first lines that are not blank to tell a format by."""
        return list(islice(filter(str.strip, self.lines), _HEAD_LINES))

    def require_room_for_rows(self) -> None:
        """Before each line is split into cells, which take many times the size of its text."""
        require_room(BYTES_A_ROW * (len(self.lines) - self.lines.count("")))

    def encoding_note(self) -> str:
        """What was guessed, with a word to check it by."""
        words = (word for line in self.lines for word in line.split() if not word.isascii())
        return f"not UTF-8, so read as {self.encoding}: if {quote(next(words, ''))} is misspelt"

    def error(self, cause: str, cure: str, line: int | None = None) -> SeqlabError:
        """An error to raise, which names this file.

        Args:
            cause: What is wrong, with no full stop.
            cure: What the user should do, with no full stop.
            line: Where it is, counted from 1.
        """
        return _error(self.name, cause, cure, line and line + self.skipped)


def reading_memory(path: Path) -> AbstractContextManager[None]:
    cure = "Split it into smaller files, and convert their folder with --shard-tokens"
    return memory_for(f"{path}: reading this", cure)


def read_text(
    path: Path, encoding: str | None = None, lang: str | None = None, verbatim: bool = False
) -> TextFile:
    """Unpack and decode a file. Knowing `lang` can rule out a legacy code page.

    `verbatim` keeps carriage returns and byte-order marks in the lines, for offsets to count.
    """
    name = str(path)
    if path.is_dir():
        raise _error(name, "this is a folder", "Name one of its files")
    with reading_memory(path):
        try:
            data, compressed = _read_bytes(path)
            require_room(len(data))
            text, encoding, guessed = decode(data, encoding, lang)
        except DecodingError as error:
            raise undecodable(name, error) from None
        del data
        require_room(len(text) + _BYTES_A_LINE * text.count("\n"))
        lines = text.split("\n") if verbatim else split_lines(text)
        file = TextFile(name, lines, encoding, guessed, compressed)
    for number, line in file.numbered():
        if len(line) > MAX_LINE_LENGTH:
            raise line_too_long(name, number)
    return file


def unpacked_chunks(stream: BinaryIO) -> tuple[Iterator[bytes], bool]:
    """The bytes of a stream, and whether they come out of gzip."""
    start = stream.read(len(_GZIP))
    source: Any = _Rewound(start, stream)
    if compressed := start == _GZIP:
        source = gzip.GzipFile(fileobj=source, mode="rb")

    def chunks() -> Iterator[bytes]:
        try:
            while chunk := source.read(CHUNK_BYTES):
                yield chunk
        except (gzip.BadGzipFile, EOFError, zlib.error):
            cause = "the gzip data is damaged or cut short"
            raise DecodingError(cause, "Download or compress the file again") from None

    return chunks(), compressed


def undecodable(name: str, error: DecodingError, n_lines: int = 0, rest: str = "") -> SeqlabError:
    """For a fault that came after `n_lines` whole lines and the text `rest`."""
    line = None if error.before is None else n_lines + len(split_lines(rest + error.before))
    return _error(name, error.cause, error.cure, line)


def line_too_long(name: str, line: int) -> SeqlabError:
    cause = f"the line is longer than the limit of {MAX_LINE_LENGTH:,} characters"
    return _error(name, cause, "Break it into shorter lines", line)


def quote(value: str) -> str:
    """A user's text, short enough for a message and with nothing for a terminal to obey."""
    return f'"{printable(value[:60])}{"..." if len(value) > 60 else ""}"'


def printable(value: str) -> str:
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in value)


def place(name: str, line: int | None) -> str:
    return f"{name}, line {line}" if line else name


def _error(name: str, cause: str, cure: str, line: int | None = None) -> SeqlabError:
    return SeqlabError(f"{place(name, line)}: {cause}.\n{cure}.")


def _read_bytes(path: Path) -> tuple[bytes, bool]:
    _check_size(path.stat().st_size)
    data = BytesIO()
    with path.open("rb") as stream:
        chunks, compressed = unpacked_chunks(stream)
        for chunk in chunks:
            data.write(chunk)
            _check_size(data.tell())
    return data.getvalue(), compressed


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        cause = f"the text is larger than the limit of {MAX_BYTES:,} bytes"
        raise DecodingError(cause, "Split it into several files")


def split_lines(text: str) -> list[str]:
    if "\ufeff" in text:
        text = _STRAY_MARK.sub("", text.removeprefix("\ufeff"))
    # DOS programs end a file with Ctrl-Z.
    return _NEWLINE.sub("\n", text.removesuffix("\x1a")).split("\n")


class _Rewound:
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, start: bytes, stream: BinaryIO) -> None:
        self._start, self._stream = start, stream

    def read(self, size: int) -> bytes:
        start, self._start = self._start[:size], self._start[size:]
        return start + self._stream.read(size - len(start))
