"""`models.base` as the recipe for a new model in 0.1.0 used it."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models import sequence_model
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets


class UnderscoredModel(sequence_model.SequenceModel):
    """A model whose methods have the names of 0.1.0."""

    @abstractmethod
    def _learn(self, lesson: TrainingSet, base: Any = None) -> None: ...

    @abstractmethod
    def _token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Lattice: ...

    @abstractmethod
    def _lattice(self, X: Sequence[Any]) -> Lattice: ...

    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        self._learn(training_set, base)

    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Lattice:
        return self._token_lattice(tokens, given)

    def lattice(self, X: Sequence[Any]) -> Lattice:
        return self._lattice(X)


Lesson, SequenceModel = TrainingSet, UnderscoredModel
