"""Setting part of a corpus aside, so that no score is one on training data."""

import random
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from spacy.attrs import ORTH, SENT_START
from spacy.tokens import Doc, Span

from spacy_seqlab.evaluation.structures import ROLES
from spacy_seqlab.formats.places import copy_places
from spacy_seqlab.surface import paragraph_starts, part_of, set_paragraph_starts

# With fewer different sentences, a score would rest on under five.
FEWEST_SENTENCES = 25
# A whole document may be one record, which passes for one sentence.
_FEWEST_RECORDS, _FEWEST_TOKENS = 5, 1000
# A file with more than this share in the training data is the training data.
MOST_SEEN = 0.5
_SHARE, _MOST_TOKENS = 0.2, 50_000
# Neighbouring sentences share their names, so text with no documents is held out in long runs.
_RUNS = 50
# Shorter sentences, such as "Thank you.", come again in any new text too.
_SHORTEST_COPY = 5

Words = tuple[int, ...]


class Split(NamedTuple):
    """A corpus in two parts."""

    rest: list[Doc]
    held_out: list[Doc]


def hold_out(docs: Sequence[Doc], has_documents: bool, seed: int = 0) -> Split | None:
    """About a fifth of the corpus, or None if it is too small to spare any."""
    distinct = {words for doc in docs for _, words in sentences_of(doc)}
    are_long = len(distinct) >= _FEWEST_RECORDS and sum(map(len, distinct)) >= _FEWEST_TOKENS
    if len(distinct) < FEWEST_SENTENCES and not are_long:
        return None
    wanted = min(_SHARE * sum(map(len, docs)), _MOST_TOKENS)
    chosen: set[int] = set()
    units = [[doc] for doc in docs if len(doc)]
    if has_documents:
        chosen = _choose(units, wanted, seed)
    if sum(len(units[number][0]) for number in chosen) < wanted / 4:
        units = _runs(docs)
        chosen = _choose(units, wanted, seed)
    held_out = []
    for number in sorted(chosen):
        first, *later = units[number]
        held_out += [first if number - 1 in chosen else _after_gap(first), *later]
    rest = [doc for number, unit in enumerate(units) if number not in chosen for doc in unit]
    copies = {w for doc in held_out for _, w in sentences_of(doc) if len(w) >= _SHORTEST_COPY}
    rest = [piece for doc in rest for piece in _without(doc, copies)]
    return Split(rest, held_out) if rest and held_out else None


def share_seen(docs: Sequence[Doc], train: Sequence[Doc]) -> float:
    """The share of the tokens of `docs` that stand in a sentence which `train` has too."""
    seen = {words for doc in train for _, words in sentences_of(doc)}
    repeated = (len(words) for doc in docs for _, words in sentences_of(doc) if words in seen)
    return sum(repeated) / max(1, sum(map(len, docs)))


def sentences_of(doc: Doc) -> Iterator[tuple[int, Words]]:
    """Where each starts, and its words. A Doc with no boundaries is one sentence."""
    rows: Any = doc.to_array([ORTH, SENT_START]).reshape(-1, 2)
    words = rows[:, 0].tolist()
    edges = sorted({0, *(rows[:, 1] == 1).nonzero()[0].tolist(), len(doc)})
    return ((start, tuple(words[start:end])) for start, end in pairwise(edges))


def count_sentences(docs: Sequence[Doc]) -> int:
    return sum(1 for doc in docs for _ in sentences_of(doc))


def _choose(units: list[list[Doc]], wanted: float, seed: int) -> set[int]:
    """In a random order, until there are tokens enough. A unit that is far too large is passed."""
    # Unlike `shuffle`, `random` gives the same numbers in every version of Python.
    draw = random.Random(seed).random
    chosen, size = set(), 0
    for number in sorted(range(len(units)), key=lambda _: draw()):
        length = sum(map(len, units[number]))
        if size < wanted and size + length <= 2.5 * wanted:
            chosen.add(number)
            size += length
    return chosen


def _runs(docs: Sequence[Doc]) -> list[list[Doc]]:
    """Stretches of neighbouring sentences, of about one length."""
    length = sum(map(len, docs)) / _RUNS
    runs: dict[int, list[Doc]] = {}
    at = 0
    for doc in docs:
        is_long = len(doc) > length
        by_run = groupby(sentences_of(doc), lambda s: int((at + s[0] * is_long) // length))  # noqa: B023
        for run, sentences in by_run:
            runs.setdefault(run, []).append(_piece(doc, list(sentences)))
        at += len(doc)
    return list(runs.values())


def _after_gap(doc: Doc) -> Doc:
    """It must not go on with the paragraph of the held-out Doc before it."""
    starts = paragraph_starts(doc)
    if starts is None or 0 in starts:
        return doc
    copy = doc.copy()
    set_paragraph_starts(copy, [0, *starts])
    return copy


def _without(doc: Doc, unwanted: set[Words]) -> list[Doc]:
    stretches = groupby(sentences_of(doc), lambda sentence: sentence[1] in unwanted)
    return [_piece(doc, list(sentences)) for is_copy, sentences in stretches if not is_copy]


def _piece(doc: Doc, sentences: list[tuple[int, Words]]) -> Doc:
    """Neighbouring sentences as a Doc of their own, with their span groups."""
    start, end = sentences[0][0], sentences[-1][0] + len(sentences[-1][1])
    if end - start == len(doc):
        return doc
    piece = part_of(doc, start, end)
    copy_places(doc, start, piece)
    for key, spans in doc.spans.items():
        if roles := ROLES.fullmatch(key):
            if not start <= int(roles[1]) < end:
                continue
            key = f"roles_{int(roles[1]) - start}"
        inside = (span for span in spans if start <= span.start and span.end <= end)
        piece.spans[key] = [Span(piece, s.start - start, s.end - start, s.label_) for s in inside]
    return piece
