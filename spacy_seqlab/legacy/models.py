"""`models.base` as the recipe for a new model in 0.1.0 used it."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models import sequence_model
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.storage import State


class UnderscoredModel(sequence_model.SequenceModel):
    """A model whose methods have the names of 0.1.0."""

    @abstractmethod
    def _learn(self, lesson: TrainingSet, base: Any = None) -> None: ...

    @abstractmethod
    def _token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Lattice: ...

    @abstractmethod
    def _lattice(self, X: Sequence[Any]) -> Lattice: ...

    @abstractmethod
    def _state(self) -> State: ...

    @abstractmethod
    def _restore(self, state: State) -> None: ...

    def learned_state(self) -> State:
        return self._state()

    def restore_learned(self, state: State) -> None:
        self._restore(state)

    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        self._learn(training_set, base)

    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Lattice:
        return self._token_lattice(tokens, given)

    def lattice(self, X: Sequence[Any]) -> Lattice:
        return self._lattice(X)


Lesson, SequenceModel = TrainingSet, UnderscoredModel
