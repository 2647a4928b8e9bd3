"""The baseline: each word takes the label that it had most often in training."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.trellis import labelling_memory
from spacy_seqlab.models import settings
from spacy_seqlab.models.hmm.inputs import training_tokens
from spacy_seqlab.models.sequence_model import Labels, SequenceModel, TrainingSet, paired
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.models.word_labels import WordLabels
from spacy_seqlab.models.words import check_words
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.memory import memory_for
from spacy_seqlab.storage import State, checked_array

Self = TypeVar("Self", bound="MostFrequentTag")


class _FreeChain(Chain):
    """A chain whose transitions all score the same, so that the best path needs no search."""

    def best_labels(self) -> Ints:
        return self.scores.argmax(axis=1).astype(np.int32)


class MostFrequentTag(SequenceModel):
    """Gives each word its commonest label, and of equally common ones the first seen.

    An unknown word takes the commonest label of all or, with `guess`, the one that its spelling
    suggests, as in the HMM. Under a tagging scheme, the likeliest legal labelling is taken.
    """

    adds_counts = True
    _word_labels: WordLabels
    _legal: Bools | None
    _transitions: Transitions

    def __init__(self, guess: bool = False) -> None:
        self.guess = guess

    def fit(self: Self, sentences: Iterable[Sequence[str]], tags: Labels) -> Self:
        """Learn from lists of words and of their labels, with `None` or `""` for a missing one."""
        sentences, tags = paired(sentences, tags)
        self.learn(TrainingSet(training_tokens(sentences), Targets.from_lists(tags)))
        return self

    @memory_for("Counting the labels", "Use fewer labels or sentences")
    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        self._keep(training_set, self._count(training_set, training_set.targets.known, base))

    def _count(
        self, training_set: TrainingSet, chosen: Bools, base: "MostFrequentTag | None"
    ) -> WordLabels:
        guess = settings.choice(self, "guess", (True, False))
        earlier = base._word_labels if base else None
        return WordLabels.count(training_set.text, training_set.targets, chosen, earlier, guess)

    def _keep(self, training_set: TrainingSet, word_labels: WordLabels) -> None:
        self._word_labels, self._labels = word_labels, list(training_set.targets.labels)
        self._allow(training_set.legal)

    def _allow(self, legal: Bools | None) -> None:
        self._legal = legal
        size = len(self.classes_) + 1
        allowed = np.ones((size, size), bool) if legal is None else legal
        self._transitions = Transitions(np.where(allowed, 0.0, -np.inf))

    def _scores(self, tokens: Tokens) -> Floats:
        return self._word_labels.scores(tokens)

    def lattice(self, X: Sequence[Any]) -> Chain:
        check_words(X)
        return self.token_lattice(Tokens.from_sentences(X))

    @labelling_memory
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Chain:
        kind = _FreeChain if self._legal is None and given is None else Chain
        chain = kind(self._scores(tokens), self._transitions, tokens.bounds)
        if given is not None:
            chain.narrow(given.codes, given.allowed)
        return chain

    def _state(self) -> State:
        return {"word_labels": self._word_labels.state(), "legal": self._legal}

    def _restore(self, state: State) -> None:
        n_labels = len(self.classes_)
        self._word_labels = WordLabels.restored(state["word_labels"], n_labels)
        shape = n_labels + 1, n_labels + 1
        self._allow(None if state["legal"] is None else checked_array(state, "legal", bool, shape))
