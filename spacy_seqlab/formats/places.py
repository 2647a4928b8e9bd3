"""Where each token of a corpus stands in the user's files.

A Doc keeps that in `user_data`, by offsets that count only the characters of its tokens. So it
survives splitting tokens, and saving, which adds spaces where they were not known.
"""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import LENGTH, SENT_START
from spacy.tokens import Doc

from spacy_seqlab.formats.sentence import Origin, Sentence
from spacy_seqlab.formats.text.file import TextFile, printable
from spacy_seqlab.numeric.arrays import Ints

LINE, RECORD, SENTENCE = "line", "record", "sentence"

_KEY: Any = "seqlab_places"
_STORED = "<i4"


class CorpusName(NamedTuple):
    """A file or folder as the user named it."""

    path: str
    part: str = ""  # such as "a held-out part of "

    def __str__(self) -> str:
        return self.part + self.path

    @property
    def short(self) -> str:
        return self.part + (PurePath(self.path).name or self.path)


def settle_origins(
    sentences: Sequence[Sentence], file: TextFile, corpus: Path, trust_lines: bool
) -> None:
    """Complete each sentence's origin. Where lines are in doubt, sentences are counted."""
    records = {(s.origin.numbers[0], s.lines[0]) for s in sentences if _is_record(s) and s.origin}
    # Arrays that were joined each count from 1.
    records_repeat = len(dict(records)) < len(records)
    has_lines = trust_lines or all(_is_on_its_line(sentence, file) for sentence in sentences)
    name, corpus_name = printable(file.name), printable(str(corpus))
    for number, sentence in enumerate(sentences, start=1):
        origin = sentence.origin
        if origin is None or (records_repeat and _is_record(sentence)):
            counted = Origin(SENTENCE, [number] * len(sentence.words))
            origin = Origin(LINE, sentence.lines) if has_lines else counted
        sentence.origin = origin._replace(file=origin.file or name, corpus=corpus_name)


def set_places(doc: Doc, sentences: Sequence[Sentence]) -> Doc:
    """Give a Doc the origins of the sentences that it was made from."""
    origins = [sentence.origin for sentence in sentences if sentence.origin]
    numbers = list(chain.from_iterable(origin.numbers for origin in origins))
    if len(numbers) == len(doc) and len({(own.unit, own.file) for own in origins}) == 1:
        unit, _, file, corpus = origins[0]
        _store(doc, {"unit": unit, "file": file, "corpus": corpus}, _offsets(doc), numbers)
    return doc


def count_unplaced(docs: Sequence[Doc], file: Path, corpus: Path) -> None:
    """Place by their sentences' numbers the Docs of a .spacy file that do not know their origin."""
    names = {"unit": SENTENCE, "file": printable(str(file)), "corpus": printable(str(corpus))}
    before = 0
    for doc in filter(len, docs):
        starts: Any = doc.to_array(SENT_START) == 1
        starts[0] = True
        if not _kept(doc):
            _store(doc, names, _offsets(doc), before + starts.cumsum())
        before += int(starts.sum())


def copy_places(doc: Doc, start: int, part: Doc) -> None:
    """To a `part` that was cut from `doc` at the token `start`."""
    if kept := _kept(doc):
        offsets = _offsets(part)
        _store(part, kept, offsets, _numbers_at(kept, offsets + _offsets(doc)[start]))


def mark_part(docs: Sequence[Doc], part: str) -> None:
    """Note that these Docs are only a part of their corpus, in the words of `CorpusName.part`."""
    for doc in docs:
        if kept := _kept(doc):
            doc.user_data[_KEY] = kept | {"part": part}


def corpus_names(docs: Sequence[Doc]) -> list[CorpusName]:
    """What the Docs were first read from, though they may have been converted since."""
    known = filter(None, map(_kept, docs))
    return list(dict.fromkeys(CorpusName(kept["corpus"], kept.get("part", "")) for kept in known))


def place_of(doc: Doc, token: int) -> str:
    """Such as "test.conll, line 12", or "" for a Doc that was not read from a file."""
    if not (kept := _kept(doc)):
        return ""
    file, corpus = PurePath(kept["file"]), PurePath(kept["corpus"])
    name = file.relative_to(corpus.parent) if file.is_relative_to(corpus.parent) else file
    return f"{name}, {kept['unit']} {_numbers_at(kept, _offsets(doc)[token])}"


def _is_record(sentence: Sentence) -> bool:
    return sentence.origin is not None and sentence.origin.unit == RECORD


def _is_on_its_line(sentence: Sentence, file: TextFile) -> bool:
    lines, words = sentence.lines, sentence.words
    return len(lines) == len(words) > 0 and all(
        0 < lines[at] <= len(file.lines) and words[at] in file.lines[lines[at] - 1]
        for at in (0, -1)
    )


def _offsets(doc: Doc) -> Ints:
    lengths = np.asarray(doc.to_array(LENGTH), np.int64)
    return lengths.cumsum() - lengths


def _extent(doc: Doc) -> int:
    return int(doc.to_array(LENGTH).sum())


def _store(doc: Doc, names: dict[str, Any], offsets: Ints, numbers: Sequence[int] | Ints) -> None:
    # The steps from one token to the next are small, so a saved corpus hardly grows.
    steps = np.array([offsets, numbers], _STORED)
    steps[:, 1:] -= steps[:, :-1].copy()
    doc.user_data[_KEY] = names | {"steps": steps.tobytes(), "extent": _extent(doc)}


def _kept(doc: Doc) -> dict[str, Any] | None:
    """None too for a Doc that someone has cut, since spaCy copies the entry as it is."""
    kept = doc.user_data.get(_KEY)
    return kept if kept and kept["extent"] == _extent(doc) else None


def _numbers_at(kept: dict[str, Any], offsets: Ints | int) -> Any:
    starts, numbers = np.frombuffer(kept["steps"], _STORED).reshape(2, -1).cumsum(axis=1)
    return numbers[np.searchsorted(starts, offsets, side="right") - 1]
