"""Kernels that lay a window of offsets over a column of keys.

A column's table has a row for each key at each offset, and key 0 is the sentence's edge.
"""

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.numeric.hash_table import slot_of
from spacy_seqlab.numeric.jit import in_place_kernel, inlined, kernel
from spacy_seqlab.numeric.simd import LANES, load, store


@kernel
def expand_offsets(
    bounds: Ints, attributes: Ints, features: Ints, new_bounds: Ints, new_features: Ints
) -> None:
    n_offsets, count = features.shape[1], 0
    new_bounds[0] = 0
    for key in range(len(bounds) - 1):
        for place in range(n_offsets):
            for entry in range(bounds[key], bounds[key + 1]):
                new_features[count] = features[attributes[entry], place]
                count += new_features[count] >= 0
            new_bounds[key * n_offsets + place + 1] = count


@inlined
def _key_at(keys: Ints, position: int, start: int, end: int) -> int:
    return keys[position] if start <= position < end else 0


@kernel
def window_rows(keys: Ints, bounds: Ints, offsets: Ints, first_row: int, rows: Ints) -> None:
    """For each token and offset, the row of the table that it reads."""
    for sentence in range(len(bounds) - 1):
        start, end = bounds[sentence], bounds[sentence + 1]
        for token in range(start, end):
            for place in range(len(offsets)):
                key = _key_at(keys, token + offsets[place], start, end)
                rows[token, place] = first_row + key * len(offsets) + place


@kernel
def add_window(
    keys: Ints,
    bounds: Ints,
    offsets: Ints,
    known: Floats,
    fresh: Ints,
    features: Ints,
    weights: Floats,
    scores: Floats,
) -> None:
    """Add to each token's scores the rows that it reads.

    Past the `known` rows come those of new keys, whose attributes are the columns of `fresh`.
    """
    more = np.zeros((fresh.shape[1] * len(offsets), scores.shape[1]), scores.dtype)
    for key in range(fresh.shape[1]):
        for slot in range(len(fresh)):
            attribute = fresh[slot, key]
            for place in range(len(offsets) if attribute >= 0 else 0):
                row, feature = key * len(offsets) + place, features[attribute, place]
                for lane in range(0, scores.shape[1] if feature >= 0 else 0, LANES):
                    store(more, row, lane, load(more, row, lane) + load(weights, feature, lane))
    add_rows(keys, bounds, offsets, known, more, scores)


@in_place_kernel
def add_rows(
    keys: Ints, bounds: Ints, offsets: Ints, known: Floats, more: Floats, scores: Floats
) -> None:
    for sentence in range(len(bounds) - 1):
        start, end = bounds[sentence], bounds[sentence + 1]
        for token in range(start, end):
            for lane in range(0, scores.shape[1], LANES):
                total = load(scores, token, lane)
                for place in range(len(offsets)):
                    row = _key_at(keys, token + offsets[place], start, end) * len(offsets) + place
                    if row < len(known):
                        total += load(known, row, lane)
                    elif row < len(known) + len(more):
                        total += load(more, row - len(known), lane)
                store(scores, token, lane, total)


@kernel
def number_tokens(known: Keys, slots: Ints, keys: Keys) -> tuple[Ints, Ints]:
    """Number `keys` from 1, the known ones first. Also gives a position of each fresh one."""
    numbers, positions = np.empty(len(keys), np.int32), np.empty(len(keys), np.int64)
    size = 2
    while size < 2 * len(keys):
        size *= 2
    fresh, fresh_slots, n_fresh = np.empty(len(keys), np.uint64), np.zeros(size, np.int32), 0
    for position in range(len(keys)):
        key = keys[position]
        numbers[position] = slots[slot_of(known, slots, key)]
        if numbers[position] == 0:
            slot = slot_of(fresh, fresh_slots, key)
            if fresh_slots[slot] == 0:
                fresh[n_fresh], positions[n_fresh] = key, position
                n_fresh += 1
                fresh_slots[slot] = n_fresh
            numbers[position] = len(known) + fresh_slots[slot]
    return numbers, positions[:n_fresh]
