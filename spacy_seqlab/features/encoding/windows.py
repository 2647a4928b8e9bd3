"""Kernels that lay a window of offsets over a column of keys.

A column's table has a row for each key at each of its places, and key 0 is the sentence's edge.
Each offset has a place of its own. If there are more offsets than places, the rest share the last.
"""

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex, empty_slots, slot_of
from spacy_seqlab.numeric.jit import in_place_kernel, inlined
from spacy_seqlab.numeric.simd import LANES, load, prefetch, store

_LOOK_AHEAD = 6  # tokens


@in_place_kernel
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


@in_place_kernel
def window_rows(
    keys: Ints, bounds: Ints, offsets: Ints, n_places: int, first_row: int, rows: Ints
) -> None:
    """For each token and offset, the row of the table that it reads."""
    for sentence in range(len(bounds) - 1):
        start, end = bounds[sentence], bounds[sentence + 1]
        for token in range(start, end):
            for place in range(len(offsets)):
                key = _key_at(keys, token + offsets[place], start, end)
                rows[token, place] = first_row + key * n_places + min(place, n_places - 1)


@in_place_kernel
def sum_features(attributes: Ints, features: Ints, weights: Floats, rows: Floats) -> None:
    """Add to the row of each key at each offset, given the keys' `attributes` by slot and key."""
    n_offsets = features.shape[1]
    for key in range(attributes.shape[1]):
        for slot in range(len(attributes)):
            attribute = attributes[slot, key]
            for place in range(n_offsets if attribute >= 0 else 0):
                if features[attribute, place] >= 0:
                    _add_row(weights, features[attribute, place], rows, key * n_offsets + place)


@in_place_kernel
def add_rows(
    keys: Ints,
    bounds: Ints,
    offsets: Ints,
    n_places: int,
    known: Floats,
    more: Floats,
    scores: Floats,
) -> None:
    """Add to each token's scores the rows that it reads: the `known` ones, then `more`, or none."""
    for sentence in range(len(bounds) - 1):
        start, end = bounds[sentence], bounds[sentence + 1]
        for token in range(start, end):
            coming = keys[min(token + _LOOK_AHEAD, bounds[-1] - 1)] * n_places
            for place in range(n_places if coming < len(known) else 0):
                for lane in range(0, scores.shape[1], LANES):
                    prefetch(known, coming + place, lane)
            for place in range(len(offsets)):
                key = _key_at(keys, token + offsets[place], start, end)
                row = key * n_places + min(place, n_places - 1)
                if row < len(known):
                    _add_row(known, row, scores, token)
                elif row < len(known) + len(more):
                    _add_row(more, row - len(known), scores, token)


@inlined
def _add_row(table: Floats, row: int, totals: Floats, total: int) -> None:
    for lane in range(0, totals.shape[1], LANES):
        store(totals, total, lane, load(totals, total, lane) + load(table, row, lane))


def number_tokens(known: KeyIndex, keys: Keys) -> tuple[Ints, Ints]:
    """Number `keys` from 1, the known ones first. Also gives a position of each fresh one."""
    numbers, positions = np.empty(len(keys), np.int32), np.empty(len(keys), np.int64)
    count = _number_tokens(
        known.keys, known.slots, keys, empty_slots(len(keys)), numbers, positions
    )
    return numbers, positions[:count]


@in_place_kernel
def _number_tokens(
    known: Keys, slots: Ints, keys: Keys, met: Ints, numbers: Ints, positions: Ints
) -> int:
    """`met` are empty slots, for where each fresh key is first met."""
    n_fresh = 0
    for position in range(len(keys)):
        numbers[position] = slots[slot_of(known, slots, keys[position])]
        if numbers[position] == 0:
            slot = slot_of(keys, met, keys[position])
            if met[slot] == 0:
                met[slot], positions[n_fresh] = position + 1, position
                n_fresh += 1
                numbers[position] = len(known) + n_fresh
            numbers[position] = numbers[met[slot] - 1]
    return n_fresh
