"""A file or standard input as lines, in constant memory. `read_text` does this for whole files."""

import codecs
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from spacy_seqlab.formats.text.encodings import (
    DecodingError,
    decode,
    invalid_byte,
    without_zero_byte,
)
from spacy_seqlab.formats.text.file import (
    CHUNK_BYTES,
    MAX_LINE_LENGTH,
    line_too_long,
    split_lines,
    undecodable,
    unpacked_chunks,
)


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
                    raise line_too_long(self.name, self._count + len(split_lines(self._rest)))
        except DecodingError as error:
            raise undecodable(self.name, error, self._count, self._rest) from None
        yield from split_lines(self._rest)

    def _texts(self) -> Iterator[str]:
        chunks, self.compressed = unpacked_chunks(self._stream)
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
        for spare in range(4 if len(chunk) == CHUNK_BYTES else 1):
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
                raise invalid_byte(error.object, error.start, self.encoding) from None
            except UnicodeError as error:
                cure = "Name the byte order too, as in --encoding utf-16-le"
                raise DecodingError(str(error), cure) from None
            yield without_zero_byte(text)
