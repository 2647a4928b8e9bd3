"""What a task supplies. The component around it trains, labels, calibrates, explains and saves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.calibration import EXACT, Calibration
from spacy_seqlab.annotations.codec import Writer
from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Keys
from spacy_seqlab.storage import State


class NoLabelsError(SeqlabError):
    """The training data has nothing of what a task learns."""


@dataclass(frozen=True)
class Trained:
    """All that a component has learned. It never changes, so threads can share it."""

    model: Any
    writer: Writer
    context: Any  # what the task learned for itself, such as the words that end a sentence
    # Sorted: of the examples that the model was fitted on.
    fingerprints: Keys = field(default_factory=lambda: np.empty(0, np.uint64))
    calibration: Calibration = EXACT

    @cached_property
    def reads_tags(self) -> bool:
        extractors = getattr(self.model, "extractors_", {}).values()
        return any(extractor.reads_tags and extractor.in_use for extractor in extractors)


class Prepared(NamedTuple):
    """A corpus that is ready for a model to learn."""

    training_set: TrainingSet
    context: Any
    fingerprints: Sequence[Keys] = ()
    digest: Callable[[], Any] | None = None  # tells a checkpoint of this corpus from another's


class Task(ABC):
    """Says what the positions are, what features they have, and how labels spell an annotation.

    Docs become *sequences*, which have the `inputs` that a model reads and can `describe` their
    positions. Examples become a *corpus*, which has a `size` in positions, gives its items by
    number and can be `joined` with others. A new task usually subclasses `FeatureTask`.
    """

    # The settings under `[initialize]` that apply. "dev" and "scheduler" need a `TokenTask`.
    initialize_settings: ClassVar[Sequence[str]] = ()
    # The key of the saved state that holds what was learned, or None for the state itself.
    saved_under: ClassVar[str | None] = "trained"
    # What earlier components assign, any of which gives it its tags.
    reads: ClassVar[Sequence[str]] = "token.tag", "token.pos"
    # Where `reads_tags`, the component sets this. It gives a batch the tags of earlier components.
    add_tags: Callable[[Batch], Batch] | None = None

    @property
    @abstractmethod
    def kind(self) -> str:
        """What is labelled, in words. A saved model fits only a task of the same kind."""

    @property
    def reads_tags(self) -> bool:
        return False

    @property
    def extractors(self) -> Mapping[str, Extractor]:
        """Those that a saved model needs, since it holds no code."""
        return {}

    # Labelling

    @abstractmethod
    def read(self, docs: Sequence[Any], trained: Trained) -> Any:
        """The sequences of these Docs."""

    def read_tags(self, docs: Sequence[Doc]) -> Batch:
        """Docs that earlier components have labelled, with what this task takes for their tags."""
        return Batch.of(docs)

    @abstractmethod
    def writer(self, labels: Sequence[str]) -> Writer: ...

    def writer_for(self, model: Any) -> Writer:
        """That of a trained model."""
        return self.writer(model.classes_)

    @abstractmethod
    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        """The scores that `spacy evaluate` reports."""

    # Training

    def equipped(
        self, nlp: Language, gazetteers: Any, clusters: Any, embeddings: Any = None
    ) -> "Task":
        """The task for a training from scratch, with the files that `[initialize]` names."""
        return self

    def with_vocab(self, vocab: Vocab) -> "Task":
        """The task with any word vectors read from this vocabulary."""
        return self

    def survey(self, references: Shards[Iterable[Doc]]) -> None:  # noqa: B027 - optional
        """Look at the first training data, before it is read."""

    @abstractmethod
    def read_examples(self, examples: Iterable[Example]) -> Any:
        """The corpus of these examples."""

    @staticmethod
    @abstractmethod
    def is_placeholder(corpus: Any) -> bool:
        """Whether it is the one unlabelled example that a bare `nlp.initialize()` passes."""

    @abstractmethod
    def prepare(self, corpus: Shards[Any], base: Trained | None, title: str) -> Prepared | None:
        """Number the labels after those of `base`. None if the corpus has nothing to add to it."""

    # Updating and calibrating, which the segmenter goes without

    def fingerprints(self, corpus: Any) -> list[int]:
        """A hash of each item. Saved models hold these, so they must never change.

        An item whose top 40 bits are those of an earlier one is taken for a correction of it.
        """
        raise NotImplementedError

    def sequences(self, corpus: Any, context: Any, retag: bool = True) -> Any:
        """A corpus as sequences with gold labels. With `retag`, earlier components set its tags."""
        return corpus

    def targets(self, sequences: Any, known: Sequence[str]) -> Targets:
        """The gold labels, numbered so that the `known` ones come first."""
        raise NotImplementedError

    # Saving

    def recipe(self) -> tuple[str, State]:
        """The factory of its component, and the settings of that which make this task."""
        raise NotImplementedError

    def state(self, trained: Trained | None) -> State:
        return {}

    def restored(self, state: State) -> "Task":
        return self

    def context_state(self, context: Any) -> State:
        return {}

    @abstractmethod
    def restore_context(self, state: State, model: Any) -> Any:
        """Take back what `context_state` gave, and check that the loaded model suits the task."""
