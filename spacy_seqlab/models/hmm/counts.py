"""What an HMM remembers of its training data. Everything else is estimated from this.

Label `i` has state `2 * i`, and state `2 * i + 1` for capitalised words. After those come the word
states, each of which stands for one frequent word under one label.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.tally import Tally, combined
from spacy_seqlab.models.ngrams import GAP, NGramCounts, pair_keys, split_keys
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex, number_keys
from spacy_seqlab.storage import State, check, checked_array, checked_strings

MAX_WORD_STATES = 2000
_MIN_WORD_STATE_COUNT = 10
_COUNT_RANGE = (1e-100, 1e100)


@dataclass(frozen=True)
class Counts:
    """How often each state emitted each word, and followed each history of states."""

    vocabulary: list[str]
    n_labels: int
    state_labels: Ints
    words: Ints  # words[i] was seen in states[i], emitted[i] times
    states: Ints
    emitted: Floats
    ngrams: NGramCounts  # of states

    @classmethod
    def empty(cls, order: int) -> "Counts":
        none = np.zeros(0, np.int32)
        ngrams = NGramCounts(np.zeros((order + 1, 0), np.int32), np.zeros(0), 1)
        return cls([], 0, none, none, none, np.zeros(0), ngrams)

    @property
    def order(self) -> int:
        return len(self.ngrams.grams) - 1

    @property
    def first_word_state(self) -> int:
        return 2 * self.n_labels

    def plus(
        self, training_set: TrainingSet, max_word_states: int, by_case: bool = True
    ) -> "Counts":
        """These counts and those of the labelled tokens. There may be more labels than before."""
        n_labels, pairs = len(training_set.targets.labels), training_set.parts.sum(_labelled_words)
        require(
            self.vocabulary or len(pairs),
            "The training data has no labels at all. Label some of its tokens.",
        )
        vocabulary, words = self._numbered(pairs)
        distinct, pair_counts = pair_keys(words, pairs.columns[1].astype(np.int32)), pairs.counts
        owners = self._word_states(distinct, pair_counts, max_word_states)
        pair_words, pair_labels = split_keys(distinct)
        owned = KeyIndex(owners).find(distinct)
        shared = shared_states(pair_labels, capitalised(vocabulary)[pair_words] & by_case)
        pair_states = np.where(owned < 0, shared, 2 * n_labels + owned)

        state_labels = _state_labels(n_labels, split_keys(owners)[1])
        edge = len(state_labels)
        moved = np.arange(len(self.state_labels) + 1)
        moved[self.first_word_state :] += 2 * n_labels - self.first_word_state
        moved[-1] = edge

        count = partial(_ngrams, KeyIndex(pairs.keys), pair_states, self.order, edge + 1)
        ngrams = training_set.parts.sum(count)
        if self.vocabulary:
            ngrams = self.ngrams.renumbered(moved, edge + 1) + ngrams
        emissions = sum_by_pair(
            np.append(self.words, pair_words),
            np.append(moved[self.states], pair_states),
            np.append(self.emitted, pair_counts),
        )
        return Counts(vocabulary, n_labels, state_labels, *emissions, ngrams)

    def _numbered(self, pairs: Tally) -> tuple[list[str], Ints]:
        """The vocabulary with the new words added, and the number of each pair's word."""
        numbers, keys = number_keys(pairs.columns[0])
        texts = pairs.texts(keys)
        if not self.vocabulary:
            return texts, numbers
        number_of = {word: number for number, word in enumerate(self.vocabulary)}
        merged = np.array([number_of.setdefault(text, len(number_of)) for text in texts], np.int32)
        return list(number_of), merged[numbers]

    def _word_states(self, pairs: Keys, counts: Ints, most: int) -> Keys:
        """The (word, label) key of each word state: those so far, then newly frequent pairs."""
        earlier = pair_keys(self.words, self.state_labels[self.states])
        own = np.flatnonzero(self.states >= self.first_word_state)
        owners = earlier[own[np.argsort(self.states[own])]]
        totals = counts.astype(np.float64)
        found = KeyIndex(pairs).find(earlier)
        np.add.at(totals, found[found >= 0], self.emitted[found >= 0])
        new = np.flatnonzero((totals >= _MIN_WORD_STATE_COUNT) & (KeyIndex(owners).find(pairs) < 0))
        commonest = new[np.argsort(-totals[new], kind="stable")]
        return np.append(owners, pairs[commonest[: max(most - len(owners), 0)]])

    def state(self) -> State:
        return {
            "vocabulary": self.vocabulary,
            "word_state_labels": self.state_labels[self.first_word_state :],
            "words": self.words,
            "states": self.states,
            "emitted": self.emitted,
            "ngrams": self.ngrams.grams,
            "ngram_counts": self.ngrams.counts,
        }

    @classmethod
    def restored(cls, state: State, n_labels: int) -> "Counts":
        vocabulary = checked_strings(state, "vocabulary")
        check(len(set(vocabulary)) == len(vocabulary) > 0, "its words are repeated or missing")
        own_labels = checked_array(state, "word_state_labels", np.int32, within=(0, n_labels))
        check(len(own_labels) <= MAX_WORD_STATES, "it has too many states")
        state_labels = _state_labels(n_labels, own_labels)
        edge = len(state_labels)
        words = checked_array(state, "words", np.int32, within=(0, len(vocabulary)))
        check(np.bincount(words, minlength=len(vocabulary)).all(), "a word has no count")
        states = checked_array(state, "states", np.int32, words.shape, (0, edge))
        owners = np.bincount(states, minlength=edge)[2 * n_labels :]
        check((owners == 1).all(), "a word state does not have one word")
        emitted = checked_array(state, "emitted", np.float64, words.shape, _COUNT_RANGE)
        grams = checked_array(state, "ngrams", np.int32, (None, None), (GAP, edge + 1))
        check(grams.size and (grams[0] != GAP).all(), "an n-gram is missing")
        counts = checked_array(state, "ngram_counts", np.float64, grams.shape[1:], _COUNT_RANGE)
        ngrams = NGramCounts(grams, counts, edge + 1)
        return cls(vocabulary, n_labels, state_labels, words, states, emitted, ngrams)


def _known_pairs(part: TrainingSet) -> tuple[Keys, Keys]:
    known = part.targets.known
    return part.text.words[known], part.targets.codes[known].astype(np.uint64)


def _labelled_words(part: TrainingSet) -> Tally:
    return Tally.of(*_known_pairs(part)).named(part.text.strings)


def _ngrams(
    pairs: KeyIndex, states: Ints, order: int, n_symbols: int, part: TrainingSet
) -> NGramCounts:
    path = np.full(len(part.text), GAP, np.int32)
    path[part.targets.known] = states[pairs.find(combined(*_known_pairs(part)))]
    return NGramCounts.of_sequences(path, part.text.bounds, order, n_symbols)


def capitalised(words: list[str]) -> Bools:
    return np.array([word[:1].isupper() for word in words], bool)


def shared_states(labels: Ints, capital: Bools | bool) -> Ints:
    """The state of each label for a word that has none of its own."""
    return (2 * labels + capital).astype(np.int32, copy=False)


def _state_labels(n_labels: int, word_state_labels: Ints) -> Ints:
    return np.append(np.arange(n_labels, dtype=np.int32).repeat(2), word_state_labels)


def sum_by_pair(words: Ints, states: Ints, amounts: Floats) -> tuple[Ints, Ints, Floats]:
    """Each (word, state) once, with the sum of its amounts."""
    numbers, distinct = number_keys(pair_keys(words, states))
    return *split_keys(distinct), np.bincount(numbers, amounts).astype(np.float64, copy=False)
