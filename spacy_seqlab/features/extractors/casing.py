"""How the training text capitalises a word elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.features.extractor import BulkWordExtractor, Slots
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.features.extractors.orthography import capitalisation
from spacy_seqlab.features.tally import Tally
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.storage import State, checked_strings

_LEAST_COUNTS = {"rarely": 1, "sometimes": 3, "often": 10}


@dataclass(kw_only=True)
class Casing(BuiltIn, BulkWordExtractor):
    """How often a capitalised word is seen in lower case, and a lower-case one with a capital.

    A word's own spelling is not counted, or training would trust what new words never have.
    """

    def fit(self, corpus: Shards[Tokens]) -> None:
        words = corpus.sum(_telling_words)
        self._seen: dict[str, str] = {}
        for often, least in _LEAST_COUNTS.items():
            self._seen |= dict.fromkeys(words.texts(words.keys[words.counts >= least]), often)

    def describe_words(self, words: Sequence[str]) -> Slots:
        seen = self._seen.get
        others = [word.capitalize() if word.islower() else word.lower() for word in words]
        return [
            [
                f"{capitalisation(word)}_in_other_case={seen(other, 'never')}"
                if other != word
                else ""
                for word, other in zip(words, others, strict=True)
            ]
        ]

    def state(self) -> State:
        if not hasattr(self, "_seen"):
            return {}
        return {often: [w for w in self._seen if self._seen[w] == often] for often in _LEAST_COUNTS}

    def restore(self, state: State) -> None:
        self._seen = {}
        for often in _LEAST_COUNTS:
            self._seen |= dict.fromkeys(checked_strings(state, often), often)


def _telling_words(tokens: Tokens) -> Tally:
    """A capital at the start of a sentence says nothing about the word."""
    starts = tokens.bounds[:-1]
    telling = np.delete(tokens.words, starts[tokens.words[starts] != tokens.lower[starts]])
    return Tally.of(telling).named(tokens.strings)
