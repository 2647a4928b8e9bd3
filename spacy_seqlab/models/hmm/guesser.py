"""P(label | spelling): a small log-linear model, learned from the rare words."""

import numpy as np

from spacy_seqlab.lattice.trellis import Candidates
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys, slot_of
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.simd import (
    LANES,
    aligned_rows,
    exp,
    filled,
    lane_max,
    lane_sum,
    load,
    maximum,
    padded,
    store,
)
from spacy_seqlab.storage import State, check, checked_array

MAX_GUESSES = 10
_LEAST_SHARE = 0.015  # of the best guess's probability
_FEW_EXAMPLES = 5000  # with fewer, a clue that is seen once is worth its weights
_MAX_WEIGHTS = 1 << 23
_STEPS, _FEWEST_PASSES, _MOST_PASSES = 60_000, 2, 6
_RATE = 0.2
_WEIGHT_STEP = 1 / 16  # weights are whole steps, so that each is saved in a byte


class Guesser:
    """Gives an unknown word its likely labels, from clues in its spelling."""

    def __init__(self, clues: Keys, steps: Ints) -> None:
        """`steps` is `[clue, label]`."""
        self.clues, self.steps = KeyIndex(clues), steps
        self.weights = _blank_weights(*steps.shape)
        np.multiply(steps, np.float32(_WEIGHT_STEP), out=self.weights[1:, : steps.shape[1]])

    @classmethod
    def fit(cls, clues: Keys, labels: Ints, shares: Floats, n_labels: int) -> "Guesser":
        """Example `i` has `clues[i]` and `labels[i]`, and counts for `shares[i]` of a word."""
        numbers, distinct = number_keys(clues.ravel())
        counts = np.bincount(numbers)
        kept = np.flatnonzero(counts > (len(clues) >= _FEW_EXAMPLES))
        kept = kept[np.argsort(-counts[kept], kind="stable")[: _MAX_WEIGHTS // padded(n_labels)]]
        rows = np.zeros(len(distinct), np.int32)
        rows[kept] = np.arange(1, len(kept) + 1)
        examples = rows[numbers].reshape(clues.shape)
        weights = _blank_weights(len(kept), n_labels)
        scores = aligned_rows(1, weights.shape[1], np.float32)
        # The legacy generator, since NumPy promises never to change its stream.
        order = np.random.RandomState(0).permutation(len(labels))
        passes = min(max(round(_STEPS / len(order)), _FEWEST_PASSES), _MOST_PASSES)
        rates = _RATE * np.linspace(1, 0, passes * len(order), endpoint=False)
        _descend(examples, labels, shares, np.tile(order, passes), rates, weights, scores)
        steps = np.rint(weights[1:, :n_labels] / _WEIGHT_STEP).clip(-127, 127).astype(np.int8)
        return cls(distinct[kept], steps)

    def guess(
        self, clues: Keys, most_guesses: int = MAX_GUESSES, least_share: float = _LEAST_SHARE
    ) -> Candidates:
        """Each word's likely labels, in place of states, and their probabilities."""
        most = len(clues) * most_guesses
        guesses = Candidates(
            np.empty(len(clues) + 1, np.int64), np.empty(most, np.int32), np.empty(most)
        )
        rows, scores = np.empty(clues.shape, np.int32), np.empty_like(self.weights[:1])
        model = self.clues.keys, self.clues.slots, self.weights
        _guess(clues, *model, most_guesses, least_share, rows, scores, *guesses)
        return guesses

    def state(self) -> State:
        return {"clues": self.clues.keys, "weights": self.steps}

    @classmethod
    def restored(cls, state: State, n_labels: int) -> "Guesser":
        clues = checked_array(state, "clues", np.uint64)
        check(len(number_keys(clues)[1]) == len(clues), "a clue is repeated")
        return cls(clues, checked_array(state, "weights", np.int8, (len(clues), n_labels)))


def _blank_weights(n_clues: int, n_labels: int) -> Floats:
    """Row 0 is for clues that have no weights. Lanes past the labels can never win."""
    weights = aligned_rows(n_clues + 1, padded(n_labels), np.float32)
    weights[:, n_labels:] = -1e4
    return weights


@in_place_kernel
def _softmax(rows: Ints, word: int, weights: Floats, scores: Floats) -> float:
    """Leaves each label's probability over the best one's in `scores`, and returns their sum."""
    highest = filled(weights, -np.inf)
    for lane in range(0, weights.shape[1], LANES):
        score = filled(weights, 0.0)
        for clue in range(rows.shape[1]):
            score += load(weights, rows[word, clue], lane)
        store(scores, 0, lane, score)
        highest = maximum(highest, score)
    top, total = lane_max(highest), filled(weights, 0.0)
    for lane in range(0, weights.shape[1], LANES):
        share = exp(load(scores, 0, lane) - top)
        store(scores, 0, lane, share)
        total += share
    return lane_sum(total)


@in_place_kernel
def _descend(
    rows: Ints,
    labels: Ints,
    shares: Floats,
    order: Ints,
    rates: Floats,
    weights: Floats,
    scores: Floats,
) -> None:
    for step in range(len(order)):
        example = order[step]
        total = _softmax(rows, example, weights, scores)
        scores[0, labels[example]] -= total
        rate = rates[step] * shares[example] / total
        for lane in range(0, weights.shape[1], LANES):
            change = load(scores, 0, lane) * rate
            for clue in range(rows.shape[1]):
                row = rows[example, clue]
                if row:
                    store(weights, row, lane, load(weights, row, lane) - change)


@in_place_kernel
def _guess(
    clues: Keys,
    known_clues: Keys,
    slots: Ints,
    weights: Floats,
    most_guesses: int,
    least_share: float,
    rows: Ints,
    scores: Floats,
    bounds: Ints,
    labels: Ints,
    guesses: Floats,
) -> None:
    bounds[0] = 0
    for word in range(len(clues)):
        for clue in range(clues.shape[1]):
            rows[word, clue] = slots[slot_of(known_clues, slots, clues[word, clue])]
        _softmax(rows, word, weights, scores)
        begin = end = bounds[word]
        for label in range(scores.shape[1]):
            if scores[0, label] < least_share:
                continue
            place = end
            if end - begin < most_guesses:
                end += 1
            else:
                place = begin
                for entry in range(begin, end):
                    place = entry if guesses[entry] < guesses[place] else place
                if guesses[place] >= scores[0, label]:
                    continue
            labels[place], guesses[place] = label, scores[0, label]
        total = 0.0
        for entry in range(begin, end):
            total += guesses[entry]
        for entry in range(begin, end):
            guesses[entry] /= total
        bounds[word + 1] = end
