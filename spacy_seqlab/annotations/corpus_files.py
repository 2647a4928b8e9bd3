"""The Docs of a `.spacy` file, or of one of several equal parts of it."""

import zlib
from collections.abc import Iterator
from pathlib import Path

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError

_BY_DOC = "tokens", "spaces", "cats", "span_groups", "user_data", "flags"


def read_docs(path: Path, vocab: Vocab, part: int = 0, n_parts: int = 1) -> Iterator[Doc]:
    try:
        docs = DocBin().from_bytes(path.read_bytes())
        own = slice(len(docs) * part // n_parts, len(docs) * (part + 1) // n_parts)
        for name in _BY_DOC:
            setattr(docs, name, getattr(docs, name)[own])
        yield from docs.get_docs(vocab)
    except (ValueError, KeyError, TypeError, zlib.error):
        raise SeqlabError(
            f"{path}: not a corpus in spaCy's format. Make one with `seqlab convert`."
        ) from None
