"""Training examples as a batch: the pipeline's own tokens, with the reference's labels."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.util import minibatch

from spacy_seqlab.annotations.batch import (
    BEGIN,
    ENT_IOB,
    ENT_TYPE,
    INSIDE,
    IS_SPACE,
    MISSING,
    NOT_START,
    ORTH,
    POS,
    SENT_START,
    TAG,
    Batch,
)
from spacy_seqlab.features.phrases import prefix_keys
from spacy_seqlab.numeric.arrays import Ints, Keys, bounds_from_lengths

ReadGold = Callable[[Sequence[Doc]], Batch]

_EXAMPLES_AT_ONCE = 512
_LABEL_BITS = 24  # of the 64 in a fingerprint


def read_examples(examples: Iterable[Example], read_gold: ReadGold, keep_tags: bool) -> Batch:
    """With `keep_tags`, tags that a predicted Doc already has stand in for the reference's."""
    chunks = minibatch(examples, _EXAMPLES_AT_ONCE)
    strings: dict[int, str] = {}
    batches = (_read_batch(chunk, read_gold, keep_tags) for chunk in chunks)
    return Batch.joined(batch.detached(strings) for batch in batches)


def is_placeholder(batch: Batch) -> bool:
    """The one unlabelled example that a bare `nlp.initialize()` passes."""
    words = [batch.strings[word] for word in batch.rows[:4, ORTH].tolist()]
    return words == ["x", "y", "z"] and not batch.rows[:, ENT_IOB:].any()


def on_reference_tokens(examples: Iterable[Example]) -> Iterator[Example]:
    """For a tokenizer that is itself trained, since it made the predicted Docs before that."""
    for example in examples:
        validate_examples([example], "spacy-seqlab")
        yield Example(example.reference, example.reference)


def fingerprints(batch: Batch, label_columns: Sequence[int]) -> list[int]:
    """A hash of each Doc's words and labels. Saved models hold these, so it must never change."""
    words, labels = (_hashes(batch, columns) for columns in ([ORTH], label_columns))
    return (words >> _LABEL_BITS << _LABEL_BITS | labels >> 64 - _LABEL_BITS).tolist()


def digest(batch: Batch) -> Keys:
    """A hash of all that the Docs hold. Those of shards add up to that of the whole."""
    return _hashes(batch, [ORTH, *range(SENT_START, batch.rows.shape[1])]).sum(keepdims=True)


def words_of(fingerprint: int) -> int:
    """The part of a fingerprint that stays when the labels change."""
    return fingerprint >> _LABEL_BITS


def _hashes(batch: Batch, columns: Sequence[int]) -> Keys:
    ends = batch.bounds * len(columns)
    prefixes = prefix_keys(batch.rows.take(columns, axis=1).ravel(), ends)
    hashes = np.zeros(len(batch), np.uint64)
    filled = np.diff(ends) > 0
    hashes[filled] = prefixes[ends[1:][filled] - 1]
    return hashes


def _read_batch(examples: list[Example], read_gold: ReadGold, keep_tags: bool) -> Batch:
    validate_examples(examples, "spacy-seqlab")
    gold = read_gold([example.reference for example in examples])
    predicted = [example.predicted for example in examples]
    if not keep_tags and list(map(len, predicted)) == np.diff(gold.bounds).tolist():
        words: list[Any] = [doc.to_array(attrs.ORTH) for doc in predicted]
        if np.array_equal(np.concatenate(words, axis=None), gold.rows[:, ORTH]):
            return gold
    own = Batch.of(predicted, gold.rows.shape[1] - 1)
    spans = zip(pairwise(own.bounds.tolist()), pairwise(gold.bounds.tolist()), strict=True)
    for example, ((start, end), (gold_start, gold_end)) in zip(examples, spans, strict=True):
        rows, gold_rows = own.rows[start:end], gold.rows[gold_start:gold_end]
        tags = rows[:, TAG : POS + 1].copy()
        if np.array_equal(rows[:, ORTH], gold_rows[:, ORTH]):
            rows[:] = gold_rows
        elif len(rows):
            _project(example, gold_rows, rows)
        if keep_tags and tags.any():
            rows[:, TAG : POS + 1] = tags
    return own.with_strings(gold.strings)


def _project(example: Example, gold: Keys, rows: Keys) -> None:
    """A token takes the labels that its reference tokens agree on. The others are missing."""
    alignment = example.alignment.x2y
    lengths = np.asarray(alignment.lengths) * (rows[:, IS_SPACE] == 0)
    owners = np.repeat(np.arange(len(rows)), alignment.lengths)
    sources = np.asarray(alignment.data, np.int64).ravel()[lengths[owners] > 0]
    aligned = np.flatnonzero(lengths)
    firsts = bounds_from_lengths(lengths)[aligned]
    rows[:, SENT_START:] = 0
    if not len(aligned):
        return

    def agreed(values: Keys) -> Keys:
        lowest = np.minimum.reduceat(values[sources], firsts)
        return lowest * (lowest == np.maximum.reduceat(values[sources], firsts))

    for column in range(TAG, gold.shape[1]):
        rows[aligned, column] = agreed(gold[:, column])
    starts = _first_of_run(np.cumsum(gold[:, SENT_START] == 1)[sources[firsts]])
    rows[aligned, SENT_START] = np.where(
        starts, 1, NOT_START * (gold[sources[firsts], SENT_START] != 0)
    )

    # Each entity has its own number, all that is outside shares one, and 0 is for missing.
    iob = gold[:, ENT_IOB]
    in_entity = (iob == BEGIN) | (iob == INSIDE)
    stretches = np.where(in_entity, np.cumsum(iob == BEGIN) + 2, iob != MISSING).astype(np.uint64)
    stretch = agreed(stretches)
    cut = stretches[sources[np.repeat(stretch == 0, lengths[aligned])]]
    stretch[np.isin(stretch, cut[cut > 1])] = 0
    place = np.where(_first_of_run(stretch), BEGIN, INSIDE)
    rows[aligned, ENT_IOB] = np.where(stretch > 1, place, iob[sources[firsts]] * (stretch > 0))
    rows[aligned, ENT_TYPE] = agreed(gold[:, ENT_TYPE]) * (stretch > 1)


def _first_of_run(values: Ints | Keys) -> Keys:
    return np.append(True, values[1:] != values[:-1])
