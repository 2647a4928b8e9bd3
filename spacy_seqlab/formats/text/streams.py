"""A file or standard input as lines, in constant memory. `read_text` does this for whole files."""

import codecs
import gzip
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import BinaryIO

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.text.encodings import DecodingError, decode
from spacy_seqlab.formats.text.file import MAX_LINE_LENGTH, TextFile, split_lines

_CHUNK_BYTES = 2**16
_GZIP = b"\x1f\x8b"


class LineStream:
    """The lines of `stream`, once. An encoding is chosen at the first bytes that are not ASCII."""

    def __init__(
        self, stream: BinaryIO, name: str, encoding: str | None = None, lang: str | None = None
    ) -> None:
        self.name, self.encoding = name, encoding or "utf-8"
        self.encoding_guessed = self.compressed = False
        self._stream, self._named_encoding, self._lang = stream, encoding, lang
        # The number of whole lines read, and the text after them.
        self._count = 0
        self._rest = ""

    def __iter__(self) -> Iterator[str]:
        try:
            for text in self._texts():
                self._rest += text
                # A carriage return at the very end may be half of a line end.
                settled = self._rest.rstrip("\r")
                if end := max(settled.rfind("\n"), settled.rfind("\r")) + 1:
                    lines, self._rest = split_lines(self._rest[:end])[:-1], self._rest[end:]
                    self._count += len(lines)
                    yield from lines
                if len(self._rest) > MAX_LINE_LENGTH:
                    cause = f"the line is longer than the limit of {MAX_LINE_LENGTH:,} characters"
                    raise DecodingError(cause, "Break it into shorter lines", "")
        except DecodingError as error:
            line = None
            if error.before is not None:
                line = self._count + len(split_lines(self._rest + error.before))
            raise self.error(error.cause, error.cure, line) from None
        except (gzip.BadGzipFile, EOFError, zlib.error):
            cause = "the gzip data is damaged or cut short"
            raise self.error(cause, "Download or compress the file again") from None
        yield from split_lines(self._rest)

    def error(self, cause: str, cure: str, line: int | None = None) -> SeqlabError:
        return TextFile(self.name, [], self.encoding).error(cause, cure, line)

    def _chunks(self) -> Iterator[bytes]:
        start = self._stream.read(len(_GZIP))
        self.compressed = start == _GZIP
        whole = _Rewound(start, self._stream)
        source = gzip.GzipFile(fileobj=whole, mode="rb") if self.compressed else whole  # type: ignore[call-overload]
        return iter(partial(source.read, _CHUNK_BYTES), b"")

    def _texts(self) -> Iterator[str]:
        chunks = self._chunks()
        for chunk in chunks:
            if self._named_encoding or not chunk.isascii() or b"\0" in chunk:
                self._choose_encoding(chunk)
                yield from self._decoded(chain([chunk], chunks, [b""]))
                return
            yield chunk.decode("ascii")

    def _choose_encoding(self, chunk: bytes) -> None:
        """A full chunk may stop inside a character, so its last bytes do not count against it."""
        outcomes: list[tuple[str, bool]] = []
        errors = []
        for spare in range(4 if len(chunk) == _CHUNK_BYTES else 1):
            try:
                data = chunk[: len(chunk) - spare]
                outcomes.append(decode(data, self._named_encoding, self._lang)[1:])
            except DecodingError as error:
                errors.append(error)
        if not outcomes:
            raise errors[-1]
        self.encoding, self.encoding_guessed = min(outcomes, key=lambda outcome: outcome[1])

    def _decoded(self, chunks: Iterator[bytes]) -> Iterator[str]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        for chunk in chunks:
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError as error:
                raise DecodingError(
                    f"byte 0x{error.object[error.start]:02X} is not valid {self.encoding}",
                    "Fix the line, or name the file's true encoding with --encoding",
                    error.object[: error.start].decode(self.encoding, "replace"),
                ) from None
            except UnicodeError as error:
                cure = "Name the byte order too, as in --encoding utf-16-le"
                raise DecodingError(str(error), cure) from None
            if (position := text.find("\0")) >= 0:
                cure = "Give a text file, or name its encoding with --encoding"
                raise DecodingError("a zero byte, so this is not text", cure, text[:position])
            yield text


class _Rewound:
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, start: bytes, stream: BinaryIO) -> None:
        self._start, self._stream = start, stream

    def read(self, size: int) -> bytes:
        start, self._start = self._start[:size], self._start[size:]
        return start + self._stream.read(size - len(start))
