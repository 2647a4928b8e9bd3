"""The n-gram model of states, written out as the tables that the trellis reads."""

import numpy as np

from spacy_seqlab.arrays import Bools, Ints, bounds_from_lengths
from spacy_seqlab.errors import require
from spacy_seqlab.lattice.index import KeyIndex
from spacy_seqlab.lattice.trellis import Automaton
from spacy_seqlab.models.hmm.counts import Counts
from spacy_seqlab.models.ngrams import Level, interpolate, pair_keys

MAX_TABLE_BYTES = 2**30
_CELL_BYTES = 12
# A rarer context says little more than its shorter one, and would cost a row of the tables.
_MIN_CONTEXT_COUNT = 5


def estimate_transitions(counts: Counts, legal: Bools | None) -> Automaton:
    levels = interpolate(counts.ngrams, _MIN_CONTEXT_COUNT)
    n_contexts, n_symbols = sum(len(level.shorter) for level in levels), counts.ngrams.n_symbols
    size = n_contexts * n_symbols * _CELL_BYTES
    require(
        size <= MAX_TABLE_BYTES,
        f"An HMM of order {counts.order} with these {counts.n_labels:,} labels needs "
        f"{size / 2**30:.1f} GB for its transitions, and the limit is {MAX_TABLE_BYTES >> 30} GB. "
        "Lower `order` or `word_states`, or use fewer labels.",
    )
    return automaton_of(levels, counts.state_labels, legal)


def automaton_of(levels: list[Level], state_labels: Ints, legal: Bools | None) -> Automaton:
    """Contexts are numbered level by level. A row starts as a copy of its shorter context's."""
    edge = len(state_labels)
    firsts = bounds_from_lengths([len(level.shorter) for level in levels])
    probability = np.empty((firsts[-1], edge + 1))
    successor = np.zeros(probability.shape, np.int32)
    newest = np.zeros(firsts[-1], np.int64)  # each context's last symbol
    probability[0] = 1 / (edge + 1)
    for length, level in enumerate(levels):
        here = slice(firsts[length], firsts[length + 1])
        rows = probability[here]
        if length:
            below = slice(firsts[length - 1], firsts[length])
            probability[below].take(level.shorter, axis=0, out=rows, mode="clip")
            newest[here] = level.oldest if length == 1 else newest[below][level.shorter]
            # The context that each one extends: itself without its last symbol.
            if length == 1:
                prefixes = np.zeros(len(rows), np.int32)
            elif length == 2:
                prefixes = level.oldest
            else:
                previous = levels[length - 1]
                index = KeyIndex(pair_keys(previous.shorter, previous.oldest))
                prefixes = index.find(pair_keys(prefixes[level.shorter], level.oldest))
            reached = np.flatnonzero(prefixes >= 0)
            successor[below][prefixes[reached], newest[here][reached]] = here.start + reached
            successor[below].take(level.shorter, axis=0, out=successor[here], mode="clip")
        rows *= level.backoff[:, None]
        rows[level.contexts, level.outcomes] += level.own
    if legal is not None:
        labels = np.append(state_labels, len(legal) - 1)
        probability[1:] *= legal[np.ix_(labels, labels)][newest[1:]]
        probability /= probability.sum(axis=1, keepdims=True)
    return Automaton(probability, successor, int(successor[0, edge]), state_labels)
