"""The `HMM` that users and components see."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from spacy_seqlab.arrays import Bools, bounds_of
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.trellis import Trellis
from spacy_seqlab.models.base import Labels, Lesson, SequenceModel, as_sequences, paired
from spacy_seqlab.models.hmm.counts import MAX_WORD_STATES, Counts
from spacy_seqlab.models.hmm.emissions import Emissions
from spacy_seqlab.models.hmm.guesser import Guesser
from spacy_seqlab.models.hmm.narrowing import narrowed
from spacy_seqlab.models.hmm.transitions import estimate_transitions
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.storage import State, check, checked_array

MAX_ORDER = 20
# A new word is spelled by choosing among the 256 bytes and "end", until "end".
_LOG_BYTE_CHANCE = -math.log(257)


class HMM(SequenceModel):
    """A hidden Markov model of words and their labels.

    `order` is the number of earlier labels that a label depends on: 2 is a trigram model.
    `word_states` is the most pairs of a frequent word and a label that get a state of their own.
    """

    _ADDS_COUNTS = True

    def __init__(self, order: int = 2, word_states: int = 400) -> None:
        self.order = order
        self.word_states = word_states

    def fit(self, sentences: Iterable[Sequence[str]], tags: Labels) -> "HMM":
        """Learn from lists of words and of their labels, with `None` or `""` for a missing one."""
        sentences, tags = paired(sentences, tags)
        _check_words(sentences)
        _check_savable(sentences)
        self._learn(Lesson(Tokens.from_sentences(sentences), Targets.from_lists(tags)))
        return self

    def log_likelihood(self, sentences: Iterable[Sequence[str]]) -> list[float]:
        """The natural log of each sentence's probability, summed over its labellings."""
        sentences = as_sequences(sentences)
        lattice = self._lattice(sentences)
        totals, words = lattice.log_totals(), list(chain.from_iterable(sentences))
        new = np.flatnonzero(self._emissions.find(words) < 0)
        spellings = [_log_spelling_chance(words[position]) for position in new.tolist()]
        np.add.at(totals, np.searchsorted(lattice.bounds, new, side="right") - 1, spellings)
        return totals.tolist()

    def _learn(self, lesson: Lesson, base: "HMM | None" = None) -> None:
        for name, most in (("order", MAX_ORDER), ("word_states", MAX_WORD_STATES)):
            value = getattr(self, name)
            whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
            require(
                whole and 0 <= value <= most,
                f"HMM has {name} = {value!r}. Give a whole number from 0 to {most:,}.",
            )
        counts = Counts.empty(self.order) if base is None else base._counts
        require(
            counts.order == self.order,
            f"An HMM of order {self.order} cannot go on from one of order {counts.order}. "
            f"Set order to {counts.order}, or train from scratch.",
        )
        self._estimate(counts.plus(lesson.tokens, lesson.targets, self.word_states), lesson.legal)
        self._labels = list(lesson.targets.labels)

    def _estimate(
        self, counts: Counts, legal: Bools | None, guesser: Guesser | None = None
    ) -> None:
        automaton = estimate_transitions(counts, legal)
        emissions = Emissions(counts, None if legal is None else _outside_label(legal), guesser)
        self._counts, self._legal = counts, legal
        self._automaton, self._emissions = automaton, emissions

    def _lattice(self, X: Sequence[Any]) -> Trellis:
        n_labels = len(self.classes_)
        try:
            candidates = self._emissions.of_words(list(chain.from_iterable(X)))
        except TypeError:
            _check_words(X)
            raise
        return Trellis(self._automaton, candidates, bounds_of(X), n_labels)

    def _token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Trellis:
        n_labels = len(self.classes_)
        candidates = self._emissions.of_tokens(tokens)
        if given is not None:
            state_labels = self._automaton.state_labels
            candidates = narrowed(candidates, state_labels, given, self._legal is not None)
        return Trellis(self._automaton, candidates, tokens.bounds, n_labels)

    def _state(self) -> State:
        guesser = self._emissions.guesser
        return {"counts": self._counts.state(), "guesser": guesser.state(), "legal": self._legal}

    def _restore(self, state: State) -> None:
        n_labels = len(self.classes_)
        counts = Counts.restored(state["counts"], n_labels)
        legal = None
        if state["legal"] is not None:
            legal = checked_array(state, "legal", np.bool_, (n_labels + 1, n_labels + 1))
            check(legal.any(axis=1).all(), "a label can be followed by nothing")
        check(counts.order <= MAX_ORDER, "its order is out of range")
        self._estimate(counts, legal, Guesser.restored(state["guesser"], n_labels))


def _outside_label(legal: Bools) -> int:
    """A label that may fill a whole sentence, as `O` may."""
    fillers = np.flatnonzero(legal.diagonal()[:-1] & legal[-1, :-1] & legal[:-1, -1])
    check(len(fillers), "its tagging scheme has no label for tokens outside a span")
    return int(fillers[0])


def _log_spelling_chance(word: str) -> float:
    return (len(word.encode("utf-8", "surrogatepass")) + 1) * _LOG_BYTE_CHANCE


def _check_savable(sentences: Sequence[Sequence[str]]) -> None:
    for number, words in enumerate(sentences):
        try:
            "".join(words).encode()
        except UnicodeEncodeError as error:
            raise SeqlabError(
                f"Sequence {number} has the lone surrogate {error.object[error.start]!r}, which a "
                "model cannot store. Read the corpus again in its right encoding."
            ) from None


def _check_words(sentences: Sequence[Sequence[Any]]) -> None:
    if set(map(type, chain.from_iterable(sentences))) <= {str}:
        return
    for number, words in enumerate(sentences):
        for word in words:
            if not isinstance(word, str):
                raise SeqlabError(
                    f"Sequence {number} has the token {word!r}, which is not a string. "
                    "An HMM takes each sentence as a list of words."
                ) from None
