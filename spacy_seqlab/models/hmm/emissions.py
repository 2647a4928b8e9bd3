"""P(word | state), kept as each word's few plausible states."""

import numpy as np

from spacy_seqlab.lattice.trellis import Candidates
from spacy_seqlab.models.hmm.counts import Counts, capitalised, shared_states, sum_by_pair
from spacy_seqlab.models.hmm.guesser import Guesser
from spacy_seqlab.models.hmm.lexicon import Lexicon
from spacy_seqlab.models.hmm.spelling import Spelling
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.hash_table import ABSENT
from spacy_seqlab.numeric.jit import in_place_kernel

_RARE = 19  # words seen up to this often teach the guesser, and may take labels that it guesses
_GUESS_COUNT = 0.5  # the guess counts as this many sightings
_LEAST_SHARE = 0.01  # of a word's count, for a label that it was not seen with
_SLIP_SHARE = 0.002  # a label with less of a word's count is taken for a slip, and dropped
_MOST_SLIPS = 10  # unless it was seen this often
FLOOR = 1e-12  # the weight of a state that is a candidate only so that a path exists

_NO_CANDIDATES = Candidates(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))


class Emissions(Lexicon):
    """`fallback`, if given, is a label that every word may have."""

    def __init__(
        self, counts: Counts, fallback: int | None, guesser: Guesser | None = None
    ) -> None:
        vocabulary, self.fallback = counts.vocabulary, fallback
        self.state_labels = counts.state_labels
        frequencies = np.bincount(counts.words, counts.emitted).astype(np.float64, copy=False)
        by_frequency = np.argsort(-frequencies, kind="stable")
        self.spelling = Spelling(vocabulary, by_frequency, _usual_labels(counts))

        # With a small alphabet nothing is rare, and the rarer half must do.
        median = frequencies[by_frequency[len(frequencies) // 2]]
        rare = frequencies <= max(_RARE, median)
        smoothed = np.flatnonzero(rare)
        clues = self.spelling.of_known(smoothed)
        if guesser is None:
            examples = np.flatnonzero(rare[counts.words])
            words, labels = counts.words[examples], counts.state_labels[counts.states[examples]]
            shares = counts.emitted[examples] / np.maximum(frequencies[words], 1)
            rows = np.searchsorted(smoothed, words)
            guesser = Guesser.fit(clues[rows], labels, shares, counts.n_labels)
        self.guesser = guesser

        bounds, labels, chances = guesser.guess(clues)
        guessed, chances = np.repeat(smoothed, np.diff(bounds)), chances[: bounds[-1]]
        capital = capitalised(vocabulary)
        guesses = shared_states(labels[: bounds[-1]], capital[guessed])
        words, states, amounts = _smooth(counts, frequencies, guessed, guesses, chances)

        # After Good and Turing: new words are as common as words of their case seen once.
        n_states = len(counts.state_labels)
        cases = np.arange(n_states) % 2
        n_new = np.bincount(capital, frequencies * (frequencies <= 1), 2)[cases] + 1
        n_rare = np.bincount(capital[rare], minlength=2)[cases]
        new = np.bincount(guesses, chances, n_states) * n_new / np.maximum(n_rare, 1)
        totals = np.bincount(states, amounts, n_states) + new
        self.new_word_scales = n_new / np.maximum(totals, 1)
        super().__init__(vocabulary, words, states, amounts / totals[states])

    def candidates(self, rows: Ints, new_words: list[str]) -> Candidates:
        guesses, capitals = _NO_CANDIDATES, capitalised(new_words)
        if new_words:
            guesses = self.guesser.guess(self.spelling.of_new(new_words))
        fallback = ABSENT if self.fallback is None else self.fallback
        most = _count_candidates(rows, self.known.bounds) + len(guesses.states) + len(rows)
        gathered = Candidates(
            np.empty(len(rows) + 1, np.int64), np.empty(most, np.int32), np.empty(most)
        )
        _gather(
            rows,
            *self.known,
            *guesses,
            capitals,
            self.new_word_scales,
            self.state_labels,
            fallback,
            *gathered,
        )
        return gathered


def _usual_labels(counts: Counts) -> Ints:
    """`[word, 2]`: its commonest label, then the next or -1."""
    usual = np.full((len(counts.vocabulary), 2), -1, np.int32)
    words, labels, left = counts.words, counts.state_labels[counts.states], counts.emitted
    for rank in range(2):
        most = np.zeros(len(usual))
        np.maximum.at(most, words, left)
        best = left == most[words]
        np.maximum.at(usual[:, rank], words[best], labels[best])
        others = labels != usual[words, rank]
        words, labels, left = words[others], labels[others], left[others]
    return usual


def _smooth(
    counts: Counts, frequencies: Floats, words: Ints, states: Ints, chances: Floats
) -> tuple[Ints, Ints, Floats]:
    """The counts without slips, with some of each guessed word's moved to its guessed labels."""
    added = _GUESS_COUNT * chances
    kept = added >= _LEAST_SHARE * frequencies[words]
    owned = counts.states >= counts.first_word_state
    # A word that has a state of its own keeps one state a label, and is common enough as it is.
    kept &= ~np.isin(words, counts.words[owned], kind="table")
    fewest = np.minimum(_SLIP_SHARE * frequencies[counts.words], _MOST_SLIPS)
    usual = owned | (counts.emitted >= fewest)
    words, states, amounts = sum_by_pair(
        np.append(counts.words[usual], words[kept]),
        np.append(counts.states[usual], states[kept]),
        np.append(counts.emitted[usual], added[kept]),
    )
    return words, states, amounts * (frequencies / np.bincount(words, amounts))[words]


@in_place_kernel
def _count_candidates(rows: Ints, bounds: Ints) -> int:
    count = 0
    for token in range(len(rows)):
        if rows[token] != ABSENT:
            count += bounds[rows[token] + 1] - bounds[rows[token]]
    return count


@in_place_kernel
def _gather(
    rows: Ints,
    known_bounds: Ints,
    known_states: Ints,
    known_weights: Floats,
    new_bounds: Ints,
    new_labels: Ints,
    new_chances: Floats,
    new_capitals: Bools,
    new_scales: Floats,
    state_labels: Ints,
    fallback: int,
    bounds: Ints,
    states: Ints,
    weights: Floats,
) -> None:
    end = n_new = bounds[0] = 0
    for token in range(len(rows)):
        if rows[token] == ABSENT:
            for entry in range(new_bounds[n_new], new_bounds[n_new + 1]):
                state = 2 * new_labels[entry] + new_capitals[n_new]
                states[end], weights[end] = state, new_chances[entry] * new_scales[state]
                end += 1
            n_new += 1
        else:
            for entry in range(known_bounds[rows[token]], known_bounds[rows[token] + 1]):
                states[end], weights[end] = known_states[entry], known_weights[entry]
                end += 1
        if fallback != ABSENT:
            lacking = True
            for entry in range(bounds[token], end):
                lacking &= state_labels[states[entry]] != fallback
            if lacking:
                states[end], weights[end] = 2 * fallback, FLOOR
                end += 1
        bounds[token + 1] = end
