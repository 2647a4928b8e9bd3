"""A user's classes, as docs/architecture.md of 0.1.0 showed them.

Pickles name this module and these classes. Do not move them, or adapt them to a later release.
"""

from dataclasses import dataclass

import numpy as np
import spacy

from spacy_seqlab import WordExtractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.simd import pad_rows
from spacy_seqlab.models.base import SequenceModel
from spacy_seqlab.storage import checked_array


class Vowels(WordExtractor):
    def describe(self, word):
        return [f"vowels={sum(letter in 'aeiou' for letter in word.lower())}"]


@dataclass
class Length(WordExtractor):
    most: int = 9

    def describe(self, word):
        yield f"length={min(len(word), self.most)}"


class Contains(WordExtractor):
    def __init__(self, letters):
        self.letters = letters

    def describe(self, word):
        return [f"contains={letter}" for letter in self.letters if letter in word]


def case_of(tokens):
    return (tokens.words == tokens.lower).astype(int)


class ByCase(SequenceModel):
    def _learn(self, lesson, base=None):
        targets, size = lesson.targets, len(lesson.targets.labels)
        counts = np.full((2, size), 0.1)
        np.add.at(counts, (case_of(lesson.tokens)[targets.known], targets.codes[targets.known]), 1)
        legal = np.ones((size + 1, size + 1), bool) if lesson.legal is None else lesson.legal
        self._labels, self.scores, self.legal = list(targets.labels), np.log(counts), legal

    def _token_lattice(self, tokens, given=None):
        scores = pad_rows(self.scores[case_of(tokens)], -np.inf, np.float32)
        chain = Chain(scores, Transitions(np.where(self.legal, 0.0, -np.inf)), tokens.bounds)
        if given is not None:
            chain.narrow(given.codes, given.allowed)
        return chain

    def _lattice(self, X):
        return self._token_lattice(Tokens.from_sentences(X))

    def _state(self):
        return {"scores": self.scores, "legal": self.legal}

    def _restore(self, state):
        size = len(self.classes_)
        self.scores = checked_array(state, "scores", np.float64, (2, size))
        self.legal = checked_array(state, "legal", bool, (size + 1, size + 1))


spacy.registry.misc.register("own.Vowels.v1", func=lambda window: Vowels(window=window))
spacy.registry.misc.register("own.Length.v1", func=lambda most: Length(most=most))
spacy.registry.misc.register("own.Contains.v1", func=lambda letters: Contains(letters))
spacy.registry.architectures.register("own.ByCase.v1", func=lambda: ByCase())
