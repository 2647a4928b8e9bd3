"""How often each word had each label, and so the label that it takes out of context."""

from functools import cached_property

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.lattice.trellis import Candidates
from spacy_seqlab.models.hmm.guesser import Guesser
from spacy_seqlab.models.hmm.lexicon import Lexicon, selected
from spacy_seqlab.models.hmm.spelling import Spelling
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.hash_table import ABSENT, KeyIndex, number_keys
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.storage import State, check, checked_array, checked_strings

_RARE = 19  # words seen up to this often teach the guesser
_UNSEEN_SHARE = 1e-4  # for labels that a word never had, which a scheme may force on it
_TIE_BREAK = 1e-5


class WordLabels:
    """`words[i]` had `labels[i]`, `counts[i]` times. The pairs are in the order first seen."""

    guesser: Guesser | None = None  # without one, an unknown word is like the average word

    def __init__(
        self, vocabulary: list[str], words: Ints, labels: Ints, counts: Floats, n_labels: int
    ) -> None:
        self.vocabulary, self.n_labels = vocabulary, n_labels
        self.words, self.labels, self.counts = words, labels, counts
        self._index = KeyIndex(string_ids(vocabulary))
        totals = np.bincount(labels, counts, n_labels)
        self._unseen_scores = np.log(_UNSEEN_SHARE * (totals + 1) / (totals.sum() + n_labels))
        # Each word's labels, commonest first. The word past the vocabulary is all words together.
        seen = np.array(list(dict.fromkeys(labels.tolist())))
        pairs = np.append(words, np.full(len(seen), len(vocabulary))), np.append(labels, seen)
        amounts = np.append(counts, totals[seen])
        order = np.argsort(-amounts, kind="stable")
        self._ranked = Lexicon(vocabulary, pairs[0][order], pairs[1][order], amounts[order]).known

    @classmethod
    def count(
        cls, tokens: Tokens, targets: Targets, chosen: Bools, base: "WordLabels | None", guess: bool
    ) -> "WordLabels":
        """The counts of `base` and of the chosen tokens. The words of `base` keep their numbers."""
        require(
            base or chosen.any(),
            "The training data has no labels at all. Label some of its tokens.",
        )
        keys, labels, counts = tokens.words[chosen], targets.codes[chosen], np.ones(chosen.sum())
        vocabulary, n_labels = base.vocabulary if base else [], len(targets.labels)
        words, distinct = number_keys(np.append(string_ids(vocabulary), keys))
        words = words[len(vocabulary) :]
        vocabulary = vocabulary + tokens.texts(distinct[len(vocabulary) :])
        if base:
            words, labels = np.append(base.words, words), np.append(base.labels, labels)
            counts = np.append(base.counts, counts)
        numbers, pairs = number_keys((words.astype(np.int64) * n_labels + labels).view(np.uint64))
        words, labels = (part.astype(np.int32) for part in np.divmod(pairs, n_labels))
        counts = np.bincount(numbers, counts).astype(np.float64)
        counted = cls(vocabulary, words, labels, counts, n_labels)
        if guess:
            counted._learn_to_guess()
        return counted

    def find(self, tokens: Tokens) -> Ints:
        """Each token's number in the vocabulary, or `ABSENT`."""
        return self._index.find(tokens.words)

    def scores(self, tokens: Tokens) -> Floats:
        """A `Chain`'s scores: each label's log-odds against the token's one best label."""
        places, keys = number_keys(tokens.words)
        words = self._index.find(keys)
        require_room((len(keys) + len(tokens)) * 4 * len(self._unseen_scores))
        table = np.tile(self._unseen_scores, (len(keys), 1))
        new = words == ABSENT
        if self.guesser and new.any():
            guesses = self.guesser.guess(self._spelling.of_new(tokens.texts(keys[new])))
            _fill(table, np.flatnonzero(new), guesses)
            rows = np.flatnonzero(~new)
        else:
            rows, words[new] = np.arange(len(keys)), len(self.vocabulary)
        _fill(table, rows, selected(self._ranked, words[rows]))
        return pad_rows(table, -np.inf, np.float32).take(places, axis=0)

    def state(self) -> State:
        pairs = {"words": self.words, "labels": self.labels, "counts": self.counts}
        guesser = self.guesser.state() if self.guesser else None
        return {"vocabulary": self.vocabulary, **pairs, "guesser": guesser}

    @classmethod
    def restored(cls, state: State, n_labels: int) -> "WordLabels":
        vocabulary = checked_strings(state, "vocabulary")
        check(0 < len(set(vocabulary)) == len(vocabulary), "its vocabulary is empty or repeats")
        words = checked_array(state, "words", np.int32, within=(0, len(vocabulary)))
        check(len(np.unique(words)) == len(vocabulary), "a word has no label")
        labels = checked_array(state, "labels", np.int32, words.shape, (0, n_labels))
        counts = checked_array(state, "counts", np.float64, words.shape, (1, 2**53))
        restored = cls(vocabulary, words, labels, counts, n_labels)
        if state["guesser"] is not None:
            restored.guesser = Guesser.restored(state["guesser"], n_labels)
        return restored

    @cached_property
    def _frequencies(self) -> Floats:
        return np.bincount(self.words, self.counts).astype(np.float64)

    @cached_property
    def _spelling(self) -> Spelling:
        bounds, labels, _ = self._ranked
        firsts, ends = bounds[:-2], bounds[1:-1]
        seconds = np.where(firsts + 1 < ends, labels[firsts + 1], -1)
        usual = np.stack([labels[firsts], seconds], axis=1).astype(np.int32)
        return Spelling(self.vocabulary, np.argsort(-self._frequencies, kind="stable"), usual)

    def _learn_to_guess(self) -> None:
        frequencies = self._frequencies[self.words]
        # With a small alphabet nothing is rare, and the rarer half must do.
        rare = frequencies <= max(_RARE, float(np.median(self._frequencies)))
        clues = self._spelling.of_known(self.words[rare].astype(np.int64))
        shares = self.counts[rare] / frequencies[rare]
        self.guesser = Guesser.fit(clues, self.labels[rare], shares, self.n_labels)


def _fill(table: Floats, rows: Ints, candidates: Candidates) -> None:
    """Put each row's candidates in the table. Of equally good ones, the first wins."""
    bounds, labels, weights = candidates
    if not len(rows):
        return
    owners, weights = np.repeat(np.arange(len(rows)), np.diff(bounds)), weights[: bounds[-1]]
    odds = np.log(weights / np.maximum.reduceat(weights, bounds[:-1])[owners])
    best = np.flatnonzero(odds == 0)
    odds[best[1:][np.diff(owners[best]) == 0]] = -_TIE_BREAK
    table[rows[owners], labels[: bounds[-1]]] = odds
