"""Tasks that spell out the features of each position, and label spans with a linear model."""

import hashlib
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, ClassVar

import numpy as np
import srsly
from spacy.training import Example, validate_examples

from spacy_seqlab.annotations.feature_sequences import Labelled, LabelledSequences, SequenceWriter
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.components.task import NoLabelsError, Prepared, Task, Trained
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.schemes import Scheme
from spacy_seqlab.storage import State, check


class FeatureTask(Task):
    """A subclass gives `read` for Docs and `labelled` for examples, with the same features.

    It also gives `kind`, `score`, `where_labels_go` and `recipe`.
    """

    scheme: ClassVar[Scheme | None] = None  # as `SequenceWriter` takes it
    saved_under = None

    @abstractmethod
    def labelled(self, example: Example) -> Iterable[Labelled]:
        """Each sequence's features, and its labels, with None for a missing one."""

    @abstractmethod
    def where_labels_go(self) -> str:
        """A sentence for a user whose examples have no labels."""

    @abstractmethod
    def recipe(self) -> tuple[str, State]: ...

    def writer(self, labels: Sequence[str]) -> SequenceWriter:
        return SequenceWriter(labels, self.scheme)

    def read_examples(self, examples: Iterable[Example]) -> LabelledSequences:
        examples = list(examples)
        validate_examples(examples, "spacy-seqlab")
        pairs = [pair for example in examples for pair in self.labelled(example) if any(pair[1])]
        words = [[word.text for word in example.reference[:4]] for example in examples[:2]]
        return LabelledSequences(pairs, not pairs and words == [["x", "y", "z"]])

    @staticmethod
    def is_placeholder(corpus: LabelledSequences) -> bool:
        return corpus.is_placeholder

    def prepare(self, corpus: Shards[Any], base: Trained | None, title: str) -> Prepared:
        assert isinstance(corpus, Whole)
        sequences = corpus.part
        if not sequences.pairs:
            raise NoLabelsError(f"the examples have no labels to learn. {self.where_labels_go()}")
        targets = self.targets(sequences, base.model.classes_ if base else ())
        fingerprints = np.array(self.fingerprints(sequences), np.uint64)
        return Prepared(TrainingSet(sequences.inputs, targets), None, [fingerprints])

    def fingerprints(self, corpus: LabelledSequences) -> list[int]:
        hashes = (hashlib.blake2b(srsly.msgpack_dumps(p), digest_size=8) for p in corpus.pairs)
        return [int.from_bytes(hashed.digest(), "little") for hashed in hashes]

    def targets(self, sequences: LabelledSequences, known: Sequence[str]) -> Targets:
        found = sorted({label for label in chain.from_iterable(sequences.labels) if label})
        return Targets.from_lists(sequences.labels, list(dict.fromkeys([*known, *found])))

    def restore_context(self, state: State, model: Any) -> None:
        check(model.reads_feature_lists, "it reads other features")
