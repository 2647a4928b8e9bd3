"""P(state | history), written out as the tables that the trellis reads.

States are too many to count their trigrams, so the probability has two factors, each a
smoothed n-gram model. The label depends on the previous state and on the labels before that.
Which of the label's states it is depends on the previous state alone.
"""

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.lattice.trellis import Automaton
from spacy_seqlab.models.hmm.counts import Counts
from spacy_seqlab.models.ngrams import GAP, NGramCounts, pair_keys
from spacy_seqlab.models.ngrams.counts import count_by_context
from spacy_seqlab.models.ngrams.smoothing import Level, Smoothing, tabulate
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.numeric.memory import require_room

MAX_TABLE_BYTES = 2**30
_STRENGTH = 7.0  # heavy, since tagging gains from trusting the words more than rare histories
# A rarer context says little more than its shorter one, and would cost a row of the tables.
_MIN_CONTEXT_COUNT = 5
_STATE_LEVEL = 2  # level 1 knows the previous label, and level 2 the previous state as well


def estimate_transitions(
    counts: Counts, legal: Bools | None, smoothing: str = "interpolation", delta: float = 1.0
) -> Automaton:
    """Context `i` is "after state `i`". The longer contexts follow, level by level."""
    labels = np.append(counts.state_labels, counts.n_labels).astype(np.int32)  # and the edge's
    method = Smoothing(smoothing, delta, strength=_STRENGTH)
    label_levels, state_levels = _two_factors(counts.ngrams, labels, method)
    levels = label_levels[_STATE_LEVEL:]
    firsts = bounds_from_lengths([len(level.shorter) for level in levels])
    _check_size(counts, firsts[-1] * (counts.n_labels + 1) * np.float64().nbytes, copies=2)
    previous = [np.arange(len(labels))]  # the last state of each context
    for level in levels[1:]:
        previous.append(previous[-1][level.shorter])
    previous_states = np.concatenate(previous, dtype=np.int32)
    memory, successor = _successors(counts, levels, firsts, previous, labels)

    of_label = np.concatenate(tabulate(label_levels, counts.n_labels + 1)[_STATE_LEVEL:])
    if legal is not None:
        allowed = legal[labels[previous_states]]
        of_label *= allowed
        stuck = ~of_label.any(axis=1)  # only without smoothing
        of_label[stuck] = allowed[stuck]
        of_label /= of_label.sum(axis=1, keepdims=True)
    share = _within_labels(tabulate(state_levels, len(labels))[-1], labels)
    edge = len(labels) - 1
    return Automaton(of_label, previous_states, share, memory, successor, edge, counts.state_labels)


def _check_size(counts: Counts, n_bytes: int, copies: int = 1) -> None:
    require(
        n_bytes <= MAX_TABLE_BYTES,
        f"An HMM of order {counts.order} with these {counts.n_labels:,} labels needs at least "
        f"{n_bytes / 2**30:.1f} GB for a table of transitions, and the limit is "
        f"{MAX_TABLE_BYTES >> 30} GB. Lower `order` or `word_states`, or use fewer labels.",
    )
    require_room(copies * n_bytes)


def _two_factors(
    ngrams: NGramCounts, labels: Ints, smoothing: Smoothing
) -> tuple[list[Level], list[Level]]:
    """The n-gram models of the next label and of the next state."""
    states = ngrams.grams
    if len(states) == 1:
        states = np.concatenate([states, np.full_like(states, GAP)])
    as_labels = np.append(labels, GAP).astype(np.int32)[states]

    # These two methods are defined on whole contexts, however rare.
    least = 0 if smoothing.method in ("none", "add-delta") else _MIN_CONTEXT_COUNT

    def estimate(rows: list[Ints], n_outcomes: int) -> list[Level]:
        seen = NGramCounts(np.stack(rows), ngrams.counts, len(labels)).merged()
        # An n-gram with no count for each state in turn, so that each is a context, seen or not.
        blanks = np.full((len(rows), len(labels)), GAP, np.int32)
        blanks[0], blanks[1], blanks[2] = 0, labels, np.arange(len(labels))
        grams, counts = np.hstack([blanks, seen.grams]), np.pad(seen.counts, (len(labels), 0))
        min_counts = [0] * _STATE_LEVEL + [least] * len(as_labels[2:])
        return smoothing.levels(count_by_context(grams, counts, min_counts), n_outcomes)

    history = [as_labels[1], states[1]]
    return (
        estimate([as_labels[0], *history, *as_labels[2:]], int(labels[-1]) + 1),
        estimate([states[0], *history], len(labels)),
    )


def _within_labels(probability: Floats, labels: Ints) -> Floats:
    """From P(state | context) to P(state | its label, context), in place."""
    for row in probability:
        totals = np.bincount(labels, row).take(labels)
        if not totals.all():  # without smoothing: the states of an unseen label share it equally
            row[totals == 0] = 1
            totals = np.bincount(labels, row).take(labels)
        row /= totals
    return probability


def _successors(
    counts: Counts, levels: list[Level], firsts: Ints, previous: list[Ints], labels: Ints
) -> tuple[Ints, Ints]:
    """Each context's memory, and the longest context that a memory and a state lead to.

    A memory is a run of labels: as much of a context as the next one may keep.
    """
    table = np.arange(len(labels), dtype=np.int32)[None]
    memories = [np.zeros(len(labels), np.int32)]
    # Number the runs that contexts end with, and those that come before a longer one's state.
    ends, befores = labels.astype(np.uint64), np.zeros(len(labels), np.int32)
    for depth, longer in enumerate(levels[1:]):
        numbers, runs = number_keys(
            np.append(ends, pair_keys(befores[longer.shorter], longer.oldest))
        )
        _check_size(counts, (len(table) + len(runs)) * table[0].nbytes)
        own, befores = np.split(numbers, [len(ends)])
        shorter = np.zeros(len(runs), np.int32)
        shorter[own] = memories[depth]
        rows = table[shorter]
        rows[befores, previous[depth + 1]] = np.arange(firsts[depth + 1], firsts[depth + 2])
        memories[depth] = len(table) + own
        memories.append(memories[depth][longer.shorter])
        table = np.concatenate([table, rows])
        ends = pair_keys(own[longer.shorter], longer.oldest)
    return np.concatenate(memories, dtype=np.int32), table
