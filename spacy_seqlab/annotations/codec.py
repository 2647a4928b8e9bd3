"""How a kind of annotation becomes one label a token, and how labels go back onto Docs."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_seqlab.annotations.batch import Batch, write_columns
from spacy_seqlab.annotations.predictions import Predictions
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.decoding import best_labels
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Ints, Keys
from spacy_seqlab.storage import State


class Writer(ABC):
    """Annotates Docs from one trained model's label numbers."""

    names: tuple[str, ...]  # the labels as spaCy knows them
    strings: Sequence[str]  # all that it writes
    why_given = "Entities that were already set limit its labels"
    _kept_by: Vocab | None = None

    def add_strings(self, docs: Sequence[Doc], usual: Vocab) -> None:
        """Each time, until it is done outside `nlp.memory_zone()`, which forgets what it added."""
        for vocab in {doc.vocab for doc in docs} - {self._kept_by}:
            self.add_strings_to(vocab)
            if vocab is usual and not vocab.in_memory_zone:  # type: ignore[attr-defined]
                self._kept_by = vocab

    def add_strings_to(self, vocab: Vocab) -> None:
        for string in self.strings:
            vocab.strings.add(string)

    def given(self, sequences: Any) -> Targets | None:
        """What earlier components have settled, if anything."""
        return None

    def notes(self, sequences: Any, labels: Ints) -> list[str]:
        """For an explanation: what else it writes at each position, if anything."""
        return []

    def cleared(self, doc: Doc) -> Doc:
        """`doc`, or a copy of it, with nothing that counts as given."""
        return doc

    def decode(self, lattice: Lattice) -> Ints:
        """The label to write at each position."""
        return best_labels(lattice)

    @abstractmethod
    def write(self, docs: Sequence[Doc], sequences: Any, labels: Ints) -> None:
        """Annotate the Docs that `sequences` were read from."""

    @abstractmethod
    def predictions(self, sequences: Any, lattice: Lattice, labels: Ints) -> Predictions:
        """What `labels` spell, for confidence and calibration."""


class Columns(NamedTuple):
    """Some of spaCy's attributes, with a row of values for each token of a batch."""

    attributes: list[int]
    values: Keys
    strings: Mapping[int, str] = {}  # any that are not among the writer's own


class ColumnWriter(Writer):
    """One whose labels become attributes of tokens, so that it can do without Docs."""

    @abstractmethod
    def columns(self, text: TokenSequences, labels: Ints) -> Columns:
        """What `labels` stand for."""

    def write(self, docs: Sequence[Doc], text: TokenSequences, labels: Ints) -> None:
        attributes, values, _ = self.columns(text, labels)
        write_columns(docs, text.batch.bounds, attributes, values)


class Codec(ABC):
    """Spells one kind of annotation as a label a token. Its `writer` reads the labels back."""

    columns: ClassVar[Sequence[int]]  # of a batch, which hold the labels
    # What the training log calls its writer's names, and the sequences that it labels.
    labels_are: ClassVar[str] = "labels"
    sequences_are: ClassVar[str] = "sentences"

    @property
    @abstractmethod
    def kind(self) -> str:
        """What is labelled, in words. A saved model fits only a codec of the same kind."""

    @property
    @abstractmethod
    def recipe(self) -> tuple[str, State]:
        """How the names of its factories end, and the settings of theirs that make it."""

    def survey(self, references: Shards[Iterable[Doc]]) -> None:  # noqa: B027 - optional
        """Look at the first training data, before it is read."""

    def read_gold(self, references: Sequence[Doc]) -> Batch:
        return Batch.of(references)

    def select(self, text: TokenSequences) -> TokenSequences:
        """The sentences to label."""
        return text

    @abstractmethod
    def targets(self, text: TokenSequences, known: Sequence[str] = ()) -> Targets:
        """The gold labels of `text`, numbered so that the `known` ones come first."""

    def lemmas(self, text: TokenSequences) -> Keys | None:
        """The gold lemmas, for a model that learns them beside its labels."""
        return None

    @abstractmethod
    def no_labels(self, text: TokenSequences) -> str:
        """What to tell a user whose training data has no labels of this kind."""

    def legal(self, labels: Sequence[str]) -> Bools | None:
        return None

    @abstractmethod
    def writer(self, labels: Sequence[str]) -> Writer: ...

    @abstractmethod
    def quality(self, gold: Targets, predicted: Ints) -> float:
        """A quick score from 0 to 1, for watching a dev set."""

    @abstractmethod
    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        """The scores that `spacy evaluate` reports."""

    def state(self) -> State:
        return {}

    def restore(self, state: State) -> None:  # noqa: B027
        """Take back what `state` gave."""
