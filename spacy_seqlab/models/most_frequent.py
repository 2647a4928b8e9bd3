"""The baseline: each word takes the label that it had most often in training."""

from typing import Any

import numpy as np

from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.trellis import labelling_memory
from spacy_seqlab.models import settings
from spacy_seqlab.models.sequence_model import (
    SequenceModel,
    TrainingSet,
    legal_only,
    narrowed_chain,
    saved_legal,
)
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.models.word_labels import WordLabels
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.memory import memory_for
from spacy_seqlab.storage import State


class _FreeChain(Chain):
    """A chain whose transitions all score the same, so that the best path needs no search."""

    def best_labels(self) -> Ints:
        return self.scores.argmax(axis=1).astype(np.int32)


class MostFrequentTag(SequenceModel):
    """Gives each word its commonest label, and of equally common ones the first seen.

    Under a tagging scheme, the likeliest legal labelling is taken.

    Args:
        guess: An unknown word takes the label that its spelling suggests, as in the HMM, in place
            of the commonest of all.
    """

    adds_counts = True
    word_labels_: WordLabels
    _scheme: Bools | None
    _transitions: Transitions

    def __init__(self, guess: bool = False) -> None:
        self.guess = guess

    @memory_for("Counting the labels", "Use fewer labels or sentences")
    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        self.keep(training_set, self.count_labels(training_set, training_set.targets.known, base))

    def count_labels(
        self, training_set: TrainingSet, chosen: Bools, base: "MostFrequentTag | None"
    ) -> WordLabels:
        """The counts of `base` and of the chosen tokens. The model stays as it is."""
        guess = settings.choice(self, "guess", (True, False))
        earlier = base.word_labels_ if base else None
        return WordLabels.count(training_set.text, training_set.targets, chosen, earlier, guess)

    def keep(self, training_set: TrainingSet, word_labels: WordLabels) -> None:
        """The last step of `learn`."""
        self.word_labels_, self.classes_ = word_labels, training_set.targets.labels
        self._allow(training_set.legal)

    def _allow(self, legal: Bools | None) -> None:
        self._scheme, self._transitions = legal, legal_only(self.transition_scores(), legal)

    def token_scores(self, tokens: Tokens) -> Floats:
        """Already padded to whole vectors, which spares a copy."""
        return self.word_labels_.scores(tokens)

    @labelling_memory
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Chain:
        kind = _FreeChain if self._scheme is None and given is None else Chain
        chain = kind(self.token_scores(tokens), self._transitions, tokens.bounds)
        return narrowed_chain(chain, given)

    def learned_state(self) -> State:
        return {"word_labels": self.word_labels_.state(), "legal": self._scheme}

    def restore_learned(self, state: State) -> None:
        n_labels = len(self.classes_)
        self.word_labels_ = WordLabels.restored(state["word_labels"], n_labels)
        self._allow(saved_legal(state, n_labels))
