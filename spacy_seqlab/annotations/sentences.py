"""From Docs to the sequences that a model labels: whitespace left out, and cut into sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import numpy as np
from spacy import attrs
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc

from spacy_seqlab.annotations.batch import (
    ENT_IOB,
    INSIDE,
    IS_SPACE,
    LOWER,
    ORTH,
    POS,
    SENT_START,
    SPACY,
    TAG,
    Batch,
)
from spacy_seqlab.features.tokens import BLANK_LINE, LINE_BREAK, NO_SPACE, SPACE, Tokens, string_ids
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.numeric.jit import in_place_kernel, inlined

CLOSERS = string_ids([*"\"')]}”’»」』）", "''"])
FULL_STOPS = string_ids(Sentencizer.default_punct_chars)


# Which of a Doc's own boundaries count: all, those of a Doc with several sentences, or none.
ALL_MARKS, INNER_MARKS, NO_MARKS = range(3)


class SequenceEnds(NamedTuple):
    """Where a model's sequences end, in training and in use alike."""

    enders: Keys = np.empty(0, np.uint64)  # words, for a Doc with no boundaries that count
    at_blank_lines: bool = False
    marks: int = ALL_MARKS


AS_MARKED = SequenceEnds()


class Position(NamedTuple):
    """What gets one label, as an explanation shows it."""

    token: int  # its first, in the Doc
    text: str
    note: str = ""


@dataclass
class TokenSequences:
    """The sentences of a batch of Docs, with a position for each token that is not whitespace."""

    batch: Batch
    tokens: Tokens
    token_rows: Ints  # the row of the batch that each token came from
    fused: Ints | None = None  # the positions that are words of fused tokens, which share a row

    @property
    def inputs(self) -> Tokens:
        return self.tokens

    def describe(self, docs: Sequence[Doc]) -> Iterator[Position]:
        return map(Position, self.token_rows.tolist(), self.tokens.texts(self.tokens.words))

    def column(self, column: int) -> Keys:
        return self.batch.rows[:, column][self.token_rows]

    def write_extension(self, docs: Sequence[Doc], name: str, values: Floats) -> None:
        """Give each position's token this `token._` attribute."""
        offsets: list[Any] = [doc.to_array(attrs.IDX) for doc in docs]
        starts = np.concatenate(offsets, axis=None)[self.token_rows].tolist()
        listed, shares = values.tolist(), pairwise(self.tokens.documents.tolist())
        for doc, (first, last) in zip(docs, shares, strict=True):
            # Backwards, so that a fused token has its first word's.
            keys = zip(repeat("._."), repeat(name), starts[first:last][::-1], repeat(None))
            doc.user_data.update(zip(keys, listed[first:last][::-1], strict=True))  # type: ignore[arg-type]


def split_sentences(batch: Batch, cutting: SequenceEnds = AS_MARKED) -> TokenSequences:
    size = len(batch.rows)
    keys, places = np.empty((4, size), np.uint64), np.empty((2, size + 1), np.int64)
    documents = np.empty_like(batch.bounds)
    text = batch.rows, batch.bounds, line_breaks(batch)
    count, n_bounds = _cut(*text, *cutting, CLOSERS, keys, places, documents)
    words, lower, tags, gaps = keys[0, :count], keys[1, :count], keys[2, :count], keys[3, :count]
    tokens = Tokens(words, lower, tags, places[1, :n_bounds], documents, batch.strings, gaps=gaps)
    return TokenSequences(batch, tokens, places[0, :count])


def line_breaks(batch: Batch) -> Ints:
    """How many each token holds, if it is whitespace."""
    breaks = np.zeros(batch.size, np.int64)
    if batch.count(IS_SPACE):
        spaces = np.flatnonzero(batch.rows[:, IS_SPACE])
        numbers, keys = number_keys(batch.rows[spaces, ORTH])
        counts = [len(f"{batch.strings[key]}.".splitlines()) - 1 for key in keys.tolist()]
        breaks[spaces] = np.array(counts)[numbers]
    return breaks


def with_known_enders(tokens: Tokens, enders: Keys) -> Tokens:
    """A full stop of a kind that training never met is read as the commonest that it did."""
    strange = np.isin(tokens.words, FULL_STOPS)
    strange[strange] = ~np.isin(tokens.words[strange], enders)
    if not (len(enders) and strange.any()):
        return tokens
    words, lower = (np.where(strange, enders[0], keys) for keys in (tokens.words, tokens.lower))
    return replace(tokens, words=words, lower=lower)


@in_place_kernel
def _cut(
    rows: Keys,
    docs: Ints,
    breaks: Ints,
    enders: Keys,
    at_blank_lines: bool,
    marks: int,
    closers: Keys,
    keys: Keys,
    places: Ints,
    documents: Ints,
) -> tuple[int, int]:
    """Fill `keys` with words, lower case, tags and gaps, and `places` with positions and bounds."""
    count = n_sentences = 0
    for doc in range(len(docs) - 1):
        documents[doc] = count
        guessing = True
        for row in range(docs[doc] + 1, docs[doc + 1]):
            mark = rows[row, SENT_START]
            guessing &= mark == 0 or marks == NO_MARKS or (marks == INNER_MARKS and mark != 1)
        marked = ended = False
        spaced, n_breaks = True, 0
        for row in range(docs[doc], docs[doc + 1]):
            marked |= rows[row, SENT_START] == 1 and marks != NO_MARKS
            if rows[row, IS_SPACE]:
                spaced, n_breaks = True, n_breaks + breaks[row]
                continue
            word = rows[row, ORTH]
            ends = guessing and _among(word, enders)
            ends |= ended and rows[row - 1, SPACY] == 0 and _among(word, closers)
            marked |= at_blank_lines and n_breaks > 1
            # No cut inside an entity, which could then not be spelled.
            starts = (marked or (ended and not ends)) and rows[row, ENT_IOB] != INSIDE
            if starts or count == documents[doc]:
                places[1, n_sentences] = count
                n_sentences += 1
            keys[0, count], keys[1, count] = word, rows[row, LOWER]
            keys[2, count] = 0
            if rows.shape[1] > POS:
                keys[2, count] = rows[row, TAG] if rows[row, TAG] else rows[row, POS]
            keys[3, count] = SPACE if spaced else NO_SPACE
            if n_breaks:
                keys[3, count] = LINE_BREAK if n_breaks == 1 else BLANK_LINE
            places[0, count] = row
            count += 1
            marked, ended = False, ends
            spaced, n_breaks = rows[row, SPACY] != 0, 0
    documents[-1] = places[1, n_sentences] = count
    return count, n_sentences + 1


@inlined
def _among(word: np.uint64, words: Keys) -> bool:
    found = False
    for other in words:
        found |= word == other
    return found
