"""Scores for induced tags, whose names mean nothing, against gold ones."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.models.sequence_model import Labels, as_sequences

States = Iterable[Sequence[Hashable]]


def many_to_one_accuracy(gold: Labels, induced: States) -> float:
    """The share of tokens that are right when each state stands for its commonest gold label.

    Args:
        gold: For each sentence, the right label of each token.
        induced: For each sentence, the state that the model gave each token.
    """
    meetings = _meetings(gold, induced)
    commonest: Counter[Hashable] = Counter()
    for (_, state), count in meetings.items():
        commonest[state] = max(commonest[state], count)
    return commonest.total() / meetings.total()


def v_measure(gold: Labels, induced: States) -> float:
    """The harmonic mean of homogeneity and completeness (Rosenberg and Hirschberg, 2007).

    Args:
        gold: For each sentence, the right label of each token.
        induced: For each sentence, the state that the model gave each token.
    """
    meetings = _meetings(gold, induced)
    labels: Counter[Hashable] = Counter()
    states: Counter[Hashable] = Counter()
    for (label, state), count in meetings.items():
        labels[label] += count
        states[state] += count
    # That mean is the mutual information over the mean of the two entropies.
    apart = _entropy(labels.values()) + _entropy(states.values())
    return max(2 * (apart - _entropy(meetings.values())) / apart, 0.0) if apart else 1.0


def _entropy(counts: Iterable[int]) -> float:
    shares = np.fromiter(counts, np.float64)
    shares /= shares.sum()
    return float(-shares @ np.log(shares))


def _meetings(gold: Labels, induced: States) -> Counter[tuple[Hashable, Hashable]]:
    """How often each label meets each state, at the tokens that have a gold label."""
    labels, states = as_sequences(gold, "gold"), as_sequences(induced, "induced")
    require(
        len(labels) == len(states),
        f"gold has {len(labels)} sequences and induced has {len(states)}. Give the same sentences.",
    )
    for number, (one, other) in enumerate(zip(labels, states, strict=True)):
        require(
            len(one) == len(other),
            f"Sequence {number} has {len(one)} gold labels and {len(other)} induced ones. "
            "Give one of each for every token.",
        )
    pairs = zip(chain.from_iterable(labels), chain.from_iterable(states), strict=True)
    meetings = Counter(pair for pair in pairs if pair[0] not in (None, ""))
    require(meetings, "gold has no labels to score against. Label some of its tokens.")
    return meetings
