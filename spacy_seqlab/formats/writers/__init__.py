"""Writing corpora. A format is a function from documents to text, and a row of `WRITERS`."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.options import require_choice
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.formats.writers import conll, conllu, jsonl, treebank
from spacy_seqlab.formats.writers.omissions import Omissions


def _spell_conllu(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    """Into the input's own lines, if the sentences have them."""
    rest = iter(documents)
    first = next(rest, None)
    if first is None:
        return iter(())
    writer = treebank if first[0].source else conllu
    return writer.spell(chain([first], rest) if rest is documents else documents, omissions)


WRITERS = {"conll": conll.spell, "conllu": _spell_conllu, "jsonl": jsonl.spell}


def output_format(path: Path, name: str | None) -> str | None:
    """The format that `name` or else the path's suffix asks for, if it is one that we write."""
    if name:
        require_choice("--to", name.lower(), WRITERS)
    name = (name or path.suffix[1:]).lower()
    return name if name in WRITERS else None


def write_documents(
    documents: Iterable[list[Sentence]], format: str, stream: BinaryIO
) -> list[str]:
    """Write each document as it comes, in UTF-8, and warn of what the format cannot hold."""
    require_choice("--to", format, WRITERS)
    omissions = Omissions()
    write_texts(WRITERS[format](documents, omissions), stream)
    return omissions.warnings()


def write_texts(texts: Iterable[str], stream: BinaryIO) -> None:
    for text in texts:
        try:
            stream.write(text.encode())
        except UnicodeEncodeError as error:
            around = quote(text[max(error.start - 20, 0) : error.end])
            raise SeqlabError(
                f"{around} ends in half of a character, which UTF-8 cannot hold.\n"
                "Mend it in the input."
            ) from None
