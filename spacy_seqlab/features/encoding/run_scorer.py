"""The scores of many columns of runs in one kernel, since a call costs more than a sentence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacy_seqlab.features.encoding.column import Column
from spacy_seqlab.features.encoding.windows import add_rows
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.phrases import extended
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys, bounds_of
from spacy_seqlab.numeric.hash_table import KeyIndex, find_keys
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.simd import aligned_rows

# Few enough that their scores stay in the cache from one column to the next.
_SENTENCES_AT_ONCE = 32


def holds_runs(column: Column) -> bool:
    """Not those of a subclass, which may make its keys in another way."""
    return all(type(extractor) is Runs for extractor in column.extractors.values())


class RunScorer:
    """Adds these columns' shares to the tokens' scores. Their tables are laid end to end."""

    def __init__(self, columns: Sequence[Column], weights: Floats) -> None:
        runs: list[Any] = [run for column in columns for run in column.extractors.values()]
        self.views = sorted({part for run in runs for part in run.parts})
        indexes = [KeyIndex(column.keys) for column in columns]
        arrays: list[list[Any]] = [
            [np.array(list(map(self.views.index, run.parts)), np.int64) for run in runs],
            [index.keys for index in indexes],
            [index.slots for index in indexes],
            [column.offsets for column in columns],
        ]
        features = [column.key_features(column.descriptions, len(weights)) for column in columns]
        rows = bounds_of(features)
        known = aligned_rows(rows[-1], weights.shape[1], weights.dtype)
        for own, first, last in zip(features, rows, rows[1:], strict=False):
            own.times(weights, known[first:last])
        edges = np.stack([*map(bounds_of, arrays), rows], axis=1)
        parts, keys, slots, offsets = map(np.concatenate, arrays)
        self.tables = edges, parts, keys, slots, offsets, known

    def add_to(self, scores: Floats, tokens: Tokens) -> None:
        views = np.array([tokens.view(name).keys for name in self.views])
        room = np.empty(len(scores), np.uint64), np.empty(len(scores), np.int32)
        _add_runs(views, tokens.bounds, *self.tables, *room, scores)


@in_place_kernel
def _add_runs(
    views: Keys,
    bounds: Ints,
    edges: Ints,
    parts: Ints,
    keys: Keys,
    slots: Ints,
    offsets: Ints,
    known: Floats,
    runs: Keys,
    numbers: Ints,
    scores: Floats,
) -> None:
    """Row `i` of `edges` has where column `i` starts in each of the five tables after it."""
    for sentence in range(0, len(bounds) - 1, _SENTENCES_AT_ONCE):
        some = bounds[sentence : sentence + _SENTENCES_AT_ONCE + 1]
        for column in range(len(edges) - 1):
            first, last = edges[column], edges[column + 1]
            own_keys, own_slots = keys[first[1] : last[1]], slots[first[2] : last[2]]
            _number_runs(views, some, parts[first[0] : last[0]], own_keys, own_slots, runs, numbers)
            window, rows = offsets[first[3] : last[3]], known[first[4] : last[4]]
            add_rows(numbers, some, window, len(window), rows, rows[:0], scores)


@in_place_kernel
def _number_runs(
    views: Keys, bounds: Ints, parts: Ints, keys: Keys, slots: Ints, runs: Keys, numbers: Ints
) -> None:
    """The number among `keys`, from 1, of each of the `run_keys`. A new one is past them all."""
    for sentence in range(len(bounds) - 1):
        end = bounds[sentence + 1]
        for token in range(bounds[sentence], end):
            run = np.uint64(0)
            for step in range(len(parts)):
                key = views[parts[step], token + step] if token + step < end else np.uint64(0)
                run = extended(run, key)
            runs[token] = run
    own = numbers[bounds[0] : bounds[-1]]
    find_keys(keys, slots, runs[bounds[0] : bounds[-1]], own)
    for token in range(len(own)):
        own[token] = 1 + (own[token] if own[token] >= 0 else len(keys))
