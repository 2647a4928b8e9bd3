"""Opening a file of vectors as text, which may be compressed and too large to read whole."""

import bz2
import codecs
import gzip
import lzma
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import TextIOWrapper
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile, ZipInfo

from spacy_seqlab.errors import SeqlabError, require

# What stands in the text for a byte that is not UTF-8.
UNDECODABLE = re.compile("[\udc80-\udcff]")

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_HEAD_BYTES = 4096
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19]")
_BINARY = (
    "this is a binary file, and only text vectors are read.\nFor fastText, download the .vec file. "
    "For word2vec, save it as text with gensim's save_word2vec_format(binary=False). For a "
    "transformer or a spaCy pipeline, give its folder. Unpack a tar archive first."
)


@contextmanager
def opened_text(path: Path) -> Iterator[TextIOWrapper]:
    try:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(path.open("rb"))
            if stream.peek(4).startswith(b"PK\x03\x04"):
                archive = stack.enter_context(ZipFile(stream))
                stream = stack.enter_context(archive.open(_member(archive, path)))
            for signature, unpack in _UNPACKERS.items():
                if stream.peek(len(signature)).startswith(signature):
                    stream = stack.enter_context(unpack(stream))
            head = stream.read(_HEAD_BYTES)
            stream.seek(0)
            if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                yield stack.enter_context(TextIOWrapper(stream, "utf-16"))
                return
            # A word may hold a stray control character, but packed numbers are full of them.
            is_binary = b"\0" in head or len(_CONTROL_BYTES.findall(head)) > len(head) / 100
            require(not is_binary, f"{path}: {_BINARY}")
            yield stack.enter_context(TextIOWrapper(stream, "utf-8", "surrogateescape"))
    except (OSError, EOFError, UnicodeError, BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise SeqlabError(
            f"{path}: this cannot be read ({error}).\nCheck the file, or download it again."
        ) from None


def _member(archive: ZipFile, path: Path) -> ZipInfo:
    """The largest text file. GloVe's archives have one for each width."""
    members = [own for own in archive.infolist() if not own.filename.startswith("__MACOSX")]
    texts = [own for own in members if own.filename.endswith((".txt", ".vec"))]
    largest = max(texts or members, key=lambda own: own.file_size)
    if len(texts) > 1:
        print(f"{path}: reading {largest.filename}, the largest file in it", file=sys.stderr)
    return largest
