"""Learning where to cut, so that raw text gives the sequences that training gave."""

from functools import partial
from typing import NamedTuple

import numpy as np

from spacy_seqlab.annotations.batch import BEGIN, ENT_IOB, INSIDE, NOT_START, SENT_START, Batch
from spacy_seqlab.annotations.sentences import (
    CLOSERS,
    FULL_STOPS,
    INNER_MARKS,
    NO_MARKS,
    SequenceEnds,
    split_sentences,
)
from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.features.tally import Tally
from spacy_seqlab.features.tokens import BLANK_LINE, LINE_BREAK
from spacy_seqlab.numeric.arrays import Keys

_MOST_ENDERS = 32
# Records are documents, not sentences, if they hold more sentence ends each than this.
_ENDS_IN_A_SENTENCE = 0.2
# The share of entities that may be lost to a cut at a full stop.
_ENTITIES_CUT = 0.01


class _CutCounts(NamedTuple):
    """What a corpus shows of how it is cut."""

    docs: int
    marked_docs: int  # that say of some token that it starts no sentence
    starts_of_lines: int  # sentences that start a line, other than a Doc's first
    starts_in_lines: int
    inner_enders: int  # with a word after them in their Doc
    entities: int
    enders_in_entities: int
    blank_lines_in_entities: int


def learn_cutting(batches: Shards[Batch]) -> SequenceEnds:
    enders = _learn_enders(batches)
    counts = batches.sum(partial(_count, enders))
    at_blank_lines = not counts.blank_lines_in_entities
    if counts.starts_in_lines:
        return SequenceEnds(enders, at_blank_lines)
    # No real sentences are marked: a record or a line passes for one, whatever it holds.
    are_records = 2 * counts.marked_docs > counts.docs
    are_long = counts.starts_of_lines or counts.inner_enders > _ENDS_IN_A_SENTENCE * counts.docs
    if (are_records and are_long) or counts.enders_in_entities > _ENTITIES_CUT * counts.entities:
        return SequenceEnds(enders[:0], at_blank_lines, NO_MARKS)
    cutting = SequenceEnds(enders, at_blank_lines)
    return cutting._replace(marks=INNER_MARKS) if are_records else cutting


def _learn_enders(batches: Shards[Batch]) -> Keys:
    """The punctuation that usually ends a sentence, in whatever language this is."""
    words, last = batches.sum(_words_and_last_words)
    # In long Docs with no boundaries, few of the full stops are seen to end anything.
    often = np.isin(last.keys, FULL_STOPS) | (2 * last.counts > words.counts_of(last.keys))
    usual = last.keys[often][np.argsort(-last.counts[often], kind="stable")]
    marks = [not any(map(str.isalnum, text)) for text in last.texts(usual)]
    return usual[np.array(marks, bool) & ~np.isin(usual, CLOSERS)][:_MOST_ENDERS]


def _words_and_last_words(batch: Batch) -> tuple[Tally, Tally]:
    tokens = split_sentences(batch).tokens
    last = Tally.of(tokens.words[tokens.bounds[1:] - 1])
    return Tally.of(tokens.words), last.named(tokens.strings)


def _count(enders: Keys, batch: Batch) -> _CutCounts:
    text = split_sentences(batch)
    tokens, iob = text.tokens, text.column(ENT_IOB)
    assert tokens.gaps is not None
    starts = np.setdiff1d(tokens.bounds, tokens.documents)
    ends = np.isin(tokens.words, enders)
    follows_end = np.append(False, ends)[:-1] & ~ends & ~np.isin(tokens.words, CLOSERS)
    follows_end[tokens.documents[tokens.documents < len(tokens)]] = False
    marked = np.append(0, np.cumsum(batch.rows[:, SENT_START] == NOT_START))[batch.bounds]
    found = (
        np.diff(batch.bounds),
        np.diff(marked),
        tokens.gaps[starts] >= LINE_BREAK,
        tokens.gaps[starts] < LINE_BREAK,
        follows_end,
        iob == BEGIN,
        follows_end & (iob == INSIDE),
        (tokens.gaps == BLANK_LINE) & (iob == INSIDE),
    )
    return _CutCounts(*(int(np.count_nonzero(flags)) for flags in found))
