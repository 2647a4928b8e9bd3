"""Keys for runs of neighbouring tokens, and matching them against a list."""

from collections.abc import Sequence

import numpy as np

from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import slot_of
from spacy_seqlab.numeric.jit import in_place_kernel, inlined, kernel

ONLY, FIRST, MIDDLE, LAST = 1, 2, 3, 4


@inlined
def extended(run: np.uint64, key: np.uint64) -> np.uint64:
    """The hash of a run with one more token. Saved models hold these, so it must never change."""
    mixed = (run + key + np.uint64(1)) * np.uint64(0xD6E8FEB86659FD93)
    return mixed ^ (mixed >> np.uint64(29))


def run_keys(parts: Sequence[Keys], bounds: Ints) -> Keys:
    """For each token, a hash of `parts[i]` at `i` tokens on, with 0 past the sentence."""
    runs = np.zeros(len(parts[0]), np.uint64)
    for step, keys in enumerate(parts):
        _extend_runs(runs, keys, bounds, step)
    return runs


def joint_keys(parts: Sequence[Keys]) -> Keys:
    """For each token, a hash of all its `parts`."""
    joint = np.zeros(len(parts[0]), np.uint64)
    for keys in parts:
        _extend_runs(joint, keys, np.array([0, len(joint)], np.int64), 0)
    return joint


@in_place_kernel
def _extend_runs(runs: Keys, keys: Keys, bounds: Ints, step: int) -> None:
    for sentence in range(len(bounds) - 1):
        end = bounds[sentence + 1]
        for token in range(bounds[sentence], end):
            key = keys[token + step] if token + step < end else np.uint64(0)
            runs[token] = extended(runs[token], key)


@kernel
def prefix_keys(keys: Keys, bounds: Ints) -> Keys:
    """For each token, a hash of its phrase up to and including it."""
    prefixes = np.empty(len(keys), np.uint64)
    for phrase in range(len(bounds) - 1):
        run = np.uint64(0)
        for token in range(bounds[phrase], bounds[phrase + 1]):
            run = prefixes[token] = extended(run, keys[token])
    return prefixes


@kernel
def longest_matches(keys: Keys, bounds: Ints, prefixes: Keys, slots: Ints, n_whole: int) -> Keys:
    """Each token's place in the longest match from the left, or 0.

    `prefixes` and `slots` index every prefix of every phrase, the `n_whole` whole phrases first.
    """
    places = np.zeros(len(keys), np.uint64)
    for sentence in range(len(bounds) - 1):
        start, end = bounds[sentence], bounds[sentence + 1]
        while start < end:
            run, last = np.uint64(0), -1
            for token in range(start, end):
                run = extended(run, keys[token])
                number = slots[slot_of(prefixes, slots, run)]
                if number == 0:
                    break
                if number <= n_whole:
                    last = token
            if last == start:
                places[start] = ONLY
            elif last > start:
                for token in range(start, last):
                    places[token] = MIDDLE
                places[start], places[last] = FIRST, LAST
            start = max(start, last) + 1
    return places
