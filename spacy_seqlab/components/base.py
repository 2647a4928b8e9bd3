"""The life cycle that all our components share, from Docs to labels."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.calibration import Calibration
from spacy_seqlab.annotations.predictions import register_extensions
from spacy_seqlab.components.member import Member
from spacy_seqlab.components.task import Task, Trained
from spacy_seqlab.components.training.earlier_tags import with_earlier_encodings
from spacy_seqlab.errors import NamedErrors, require
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.decoding import best_labellings
from spacy_seqlab.models.targets import Targets

_BATCH_TOKENS = 100_000


class Scores(NamedTuple):
    """What `predict` gives: every labelling of some Docs, each with its score."""

    sequences: Any  # as the task reads them
    lattice: Lattice
    trained: Trained


def _task_setting(name: str) -> Any:
    """An attribute of the components whose task has it."""
    return property(
        lambda component: getattr(component.task, name),
        lambda component, value: setattr(component.task, name, value),
    )


class Component(Member, Pipe):
    """Labels Docs with a `Task` and a model. A subclass says how the model learns.

    Args:
        nlp: The pipeline.
        name: The component's name in it.
        task: What is labelled.
        confidence: Whether to give each tag or span its probability.
        threshold: Spans whose probability is below this are dropped.
    """

    spans_key, speakers_key, predicates_key = map(
        _task_setting, ["spans_key", "speakers_key", "predicates_key"]
    )

    def __init__(
        self, nlp: Language, name: str, task: Task, confidence: bool = False, threshold: float = 0.0
    ) -> None:
        require(0 <= threshold <= 1, f"threshold is {threshold}. Give a probability from 0 to 1.")
        register_extensions()
        self.name, self.vocab, self.task = name, nlp.vocab, task
        self.confidence, self.threshold = confidence, threshold
        self.added_labels: list[str] = []

    def learned(self) -> Trained | None:
        """All that it has learned, or None before training. Pending examples are learned first."""
        raise NotImplementedError

    def trained(self) -> Trained:
        """The same, or an error that says how to train it."""
        raise NotImplementedError

    def lattice(
        self, trained: Trained, sequences: Any, given: Targets | None, docs: Iterable[Doc]
    ) -> Lattice:
        """The model's scores for the sequences of `docs`, narrowed to the labels `given`."""
        raise NotImplementedError

    def set_calibration(self, calibration: Calibration) -> None:
        """Take over what `calibrate` fitted, here or for a model that was trained alike."""
        raise NotImplementedError

    def __call__(self, doc: Doc) -> Doc:
        """Label `doc` in place, and return it."""
        self.set_annotations([doc], self.predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """Label a stream of Docs.

        Args:
            stream: The Docs.
            batch_size: The most Docs to label at once.
        """
        for docs in _batches(stream, batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> Scores:
        """Score the labellings of some Docs, for `set_annotations`.

        Args:
            docs: The Docs, which stay as they are.
        """
        trained, docs = self.trained(), list(docs)
        with NamedErrors(self.name):
            sequences = self.task.read(docs, trained)
            given = trained.writer.given(sequences)
            return Scores(sequences, self.lattice(trained, sequences, given, docs), trained)

    def set_annotations(self, docs: Iterable[Doc], predicted: Scores) -> None:
        """Write the best labels, and any confidences.

        Args:
            docs: The Docs that `predict` was given, or copies of them.
            predicted: What it gave.
        """
        (sequences, lattice, trained), docs = predicted, list(docs)
        writer = trained.writer
        labels = writer.decode(lattice)
        if self.confidence or self.threshold:
            predictions = writer.predictions(sequences, lattice, labels)
            confidences = trained.calibration(predictions.probabilities)
            predictions.withdraw(confidences < self.threshold)
        writer.add_strings(docs, self.vocab)
        writer.write(docs, sequences, labels)
        if self.confidence and docs:
            predictions.write(docs, confidences)

    def nbest(self, doc: Doc, n: int, *, keep_entities: bool = False) -> list[tuple[Doc, float]]:
        """Copies of a Doc with its most probable labellings, and their log-probabilities.

        Args:
            doc: The Doc, with whatever this component needs from earlier ones.
            n: The most labellings to give.
            keep_entities: Whether the entities that it has stay, and are not replaced.
        """
        writer = self.trained().writer
        doc = doc if keep_entities else writer.cleared(doc)
        sequences, lattice, _ = self.predict([doc])
        writer.add_strings([doc], self.vocab)
        ranked = []
        for labels, log_probability in best_labellings(lattice, n):
            ranked.append((doc.copy(), log_probability))
            writer.write([ranked[-1][0]], sequences, labels)
        return ranked

    def calibrate(self, examples: Iterable[Example]) -> None:
        """Fit the confidences to how often the model is right.

        Args:
            examples: Labelled examples that it was not trained on.
        """
        trained, examples = self.trained(), list(examples)
        # Only a network reads the Docs, so they are made as it asks for them.
        docs = with_earlier_encodings((eg.predicted.copy() for eg in examples), self.nlp, self)
        with NamedErrors(self.name):
            sequences = self.task.sequences(self.task.read_examples(examples), trained.context)
            lattice = self.lattice(trained, sequences, None, docs)
            labels = trained.writer.decode(lattice)
            predictions = trained.writer.predictions(sequences, lattice, labels)
            judged, right = predictions.verdicts()
            require(
                judged.any(),
                "there is nothing to calibrate on: it predicts nothing where the examples are "
                "labelled. Pass labelled examples like those that it was trained on.",
            )
        self.set_calibration(Calibration.fit(predictions.probabilities[judged], right[judged]))

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        """The scores that `spacy evaluate` reports.

        Args:
            examples: Examples whose predicted Docs this component has labelled.
            **kwargs: Not used.
        """
        with NamedErrors(self.name):
            return self.task.score(examples)

    @property
    def labels(self) -> tuple[str, ...]:
        """The tags, or the types of span, in order of name."""
        trained = self.learned()
        return tuple(sorted({*self.added_labels, *(trained.writer.names if trained else ())}))

    def add_label(self, label: str) -> int:
        """For scripts written for spaCy's own components. Ours learn labels from the examples.

        Args:
            label: The label. The result is 1 if it is new, and otherwise 0.
        """
        require(isinstance(label, str), f"{self.name}: the label {label!r} is not a string.")
        is_new = label not in self.labels
        self.added_labels += [label] * is_new
        return int(is_new)


def _batches(docs: Iterable[Doc], most_docs: int) -> Iterator[list[Doc]]:
    batch, n_tokens = [], 0
    for doc in docs:
        batch.append(doc)
        n_tokens += len(doc)
        if len(batch) >= most_docs or n_tokens >= _BATCH_TOKENS:
            yield batch
            batch, n_tokens = [], 0
    if batch:
        yield batch
