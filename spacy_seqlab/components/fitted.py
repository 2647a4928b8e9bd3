"""The components whose model is fitted to a whole corpus: `initialize`, `update` and saving."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.calibration import EXACT, Calibration
from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.components.base import Component
from spacy_seqlab.components.member import calling_pipeline
from spacy_seqlab.components.second_pass import add_votes
from spacy_seqlab.components.task import NoLabelsError, Task, Trained
from spacy_seqlab.components.training.earlier_tags import with_earlier_tags
from spacy_seqlab.components.training.pending import PendingExamples
from spacy_seqlab.components.training.settings import InitializeSettings
from spacy_seqlab.components.training.trainer import ModelTrainer, lattice_of, train
from spacy_seqlab.errors import NamedErrors, NotTrainedError, SeqlabError, require
from spacy_seqlab.files import write_whole
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.storage import (
    State,
    check,
    checked_array,
    checked_strings,
    pack,
    read_model,
    unpacked,
)

_FILE = "model"
# Catching up on fewer positions than this is over too soon to need a progress bar.
_QUIET_POSITIONS = 20_000
# Shared, since a component that held a lock could not be copied. Re-entrant, since a component
# that reads tags makes its tagger catch up first.
_LOCK = threading.RLock()


class FittedComponent(Component):
    """A component around an HMM, a CRF or another `SequenceModel`.

    Args:
        model: The untrained model, of which each training fits a copy.
        **labelling: `confidence` and `threshold`. These and the rest are as for `Component`.
    """

    # For entities: how strongly a word's mentions in one Doc vote on each other's type.
    second_pass = 0.0

    def __init__(
        self, nlp: Language, name: str, model: SequenceModel, task: Task, **labelling: Any
    ) -> None:
        super().__init__(nlp, name, task.with_vocab(nlp.vocab), **labelling)
        self.start_from(ModelTrainer(model), None)
        self.move_to(nlp)

    def start_from(self, trainer: ModelTrainer, trained: Trained | None) -> None:
        """Replace what it has learned, and forget any pending examples."""
        self.trainer, self.pending = trainer, PendingExamples(trained)
        self.learned_files: list[Path] | None = None  # that a cluster has just taught it

    @property
    def model(self) -> SequenceModel:
        """Without the pending examples, since spaCy reads this after every `update`."""
        trained = self.pending.current
        return trained.model if trained else self.trainer.template

    def learned(self) -> Trained | None:
        if self.pending.waiting:
            with NamedErrors(self.name):
                self._catch_up()
        return self.pending.current

    def trained(self) -> Trained:
        if trained := self.learned():
            return trained
        raise NotTrainedError(
            f"{self.name} is not trained. Call nlp.initialize(lambda: examples) with labelled "
            "examples, or run `python -m spacy train` and load the pipeline that it saves."
        )

    def lattice(
        self, trained: Trained, sequences: Any, given: Targets | None, docs: Iterable[Doc]
    ) -> Lattice:
        lattice = lattice_of(trained.model, sequences.inputs, given)
        if self.second_pass:
            add_votes(lattice, sequences.inputs, trained, self.second_pass)
        return lattice

    def set_calibration(self, calibration: Calibration) -> None:
        with _LOCK:
            self.pending.current = replace(self.trained(), calibration=calibration)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        gazetteers: Any = None,
        clusters: Any = None,
        embeddings: Any = None,
        dev: Any = None,
        unlabelled: Any = None,
        unlabelled_weight: Any = None,
        unlabelled_iterations: Any = None,
        scheduler: Any = None,
        checkpoints: Any = None,
    ) -> None:
        """Train from scratch. After a failure or Ctrl-C, it keeps what it had learned.

        Args:
            get_examples: Gives the training examples, afresh at each call.
            nlp: The pipeline.
            gazetteers: Names, each with a list of phrases or the path of a file of them.
            clusters: The path of a file of word clusters.
            embeddings: A model on the Hugging Face hub or in a folder, a text file of word vectors,
                or a spaCy pipeline that has vectors.
            dev: Examples, or the path of `.spacy` files, that are scored as training goes.
            unlabelled: For an HMM: texts or Docs, or the path of a text or `.spacy` file.
            unlabelled_weight: How much that counts beside the labelled text.
            unlabelled_iterations: The most passes over it.
            scheduler: The address of a Dask scheduler to train on, or "local".
            checkpoints: A folder where training saves its progress, and from which it resumes.
        """
        words = gazetteers, clusters, embeddings
        text = unlabelled, unlabelled_weight, unlabelled_iterations
        settings = InitializeSettings(*words, dev, *text, scheduler, checkpoints)
        nlp, self.learned_files = nlp or Language(self.vocab), None
        vocab = nlp.vocab if self.follow(nlp) else self.vocab
        with NamedErrors(self.name):
            task, template = self.task.with_vocab(vocab), self.trainer.template
            result = train(task, template, get_examples, nlp, settings, self.name)
        self.start_from(result.trainer, result.trained)
        self.task, self.vocab, self.learned_files = result.task, vocab, result.files
        self.second_pass = 0.0

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Any = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Take in more examples, which are learned when the component is next needed.

        Args:
            examples: Labelled examples.
            drop: Not used.
            sgd: Not used.
            losses: Gains, under the component's name, the number of labels that it gets wrong.
        """
        losses, examples = {} if losses is None else losses, list(examples)
        self.follow(calling_pipeline())
        with NamedErrors(self.name), _LOCK:
            if self.pending.current is None and not self.pending.waiting:
                self.task.survey(Whole(example.reference for example in examples))
            corpus = self.task.read_examples(examples)
            self.pending.add(corpus, self.task.fingerprints(corpus))
            if self.pending.is_due:
                try:
                    self._catch_up()
                except NoLabelsError:
                    # Examples that are all `O` may yet be followed by one with an entity.
                    if not self._count_errors(None, corpus):
                        raise
                    self.pending.postpone()
            errors = self._count_errors(self.pending.current, corpus)
        losses[self.name] = losses.get(self.name, 0.0) + errors
        return losses

    def _catch_up(self) -> None:
        with _LOCK:
            if not (self.pending.waiting or self.pending.is_due):
                return
            plan = self.pending.plan(self.trainer.template.adds_counts)
            title = self.name if plan.corpus.size > _QUIET_POSITIONS else ""
            try:
                trained = self.trainer.fit(self.task, Whole(plan.corpus), plan.base, title)
            except SeqlabError:
                if self.pending.current:
                    # Examples that are refused must not keep a good model from use.
                    self.start_from(self.trainer, self.pending.current)
                raise
            self.pending.mark_learned(plan, trained)

    def _count_errors(self, trained: Trained | None, corpus: Any) -> int:
        sequences = self.task.sequences(corpus, trained.context if trained else None, retag=False)
        gold = self.task.targets(sequences, trained.model.classes_ if trained else ())
        wrong = gold.known
        if trained:
            wrong &= lattice_of(trained.model, sequences.inputs).best_labels() != gold.codes
        return int(np.count_nonzero(wrong))

    def move_to(self, nlp: Language) -> None:
        if self.task.reads_tags:
            self.nlp = nlp
            self.task.add_tags = partial(with_earlier_tags, nlp=nlp, component=self)

    def follow(self, nlp: Language | None) -> bool:
        is_member = super().follow(nlp)
        # A trained model's features mean something only with the vectors that it was trained on.
        if nlp and is_member and self.pending.current is None and self.vocab is not nlp.vocab:
            self.vocab, self.task = nlp.vocab, self.task.with_vocab(nlp.vocab)
        return is_member

    def recipe(self) -> tuple[str, State]:
        factory, settings = self.task.recipe()
        return factory, settings | {"model": self.trainer.template}

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """All that it has learned. `exclude` is not used."""
        trained, task = self.learned(), self.task
        learned = trained and {
            "model": trained.model.to_state(),
            **task.context_state(trained.context),
            "fitted": trained.fingerprints,
            "calibration": np.array(trained.calibration),
        }
        own: State = {task.saved_under: learned} if task.saved_under else learned or {"model": None}
        own |= {"second_pass": float(self.second_pass)} if self.second_pass else {}
        return pack(
            {"kind": task.kind, "added_labels": self.added_labels, **task.state(trained), **own}
        )

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "FittedComponent":
        """Load `bytes_data`, which `to_bytes` gave. `exclude` is not used."""
        return self.load(bytes_data, self.name)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Save it in the folder `path`, as one file. `exclude` is not used."""
        data = self.to_bytes()
        with write_whole(Path(path) / _FILE) as stream:
            stream.write(data)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "FittedComponent":
        """Load it from the folder `path`. `exclude` is not used."""
        return self.load(read_saved(Path(path) / _FILE), str(Path(path) / _FILE))

    def load(self, data: bytes, source: str) -> "FittedComponent":
        """A fault is blamed on `source`, and leaves the component as it was."""
        with unpacked(data, source) as state:
            require(
                state["kind"] == self.task.kind,
                f"the saved model labels {state['kind']}, and this component {self.task.kind}. "
                "Load it with the config that it was trained with.",
            )
            task, template = self.task.restored(state), self.trainer.template
            added = checked_strings({"added_labels": []} | state, "added_labels")
            learned = state[task.saved_under] if task.saved_under else state["model"] and state
            trained = None if learned is None else _restored(learned, task, template)
            strength = state.get("second_pass", 0.0)
            check(np.isfinite(strength), "its second pass has no strength")
        self.task, self.added_labels, self.second_pass = task, added, float(strength)
        self.start_from(ModelTrainer(template), trained)
        return self


def read_saved(file: Path) -> bytes:
    require(
        file.is_file(),
        f"{file}: the saved model is missing. Copy the pipeline's whole folder, or train it again.",
    )
    return read_model(file)


def _restored(state: State, task: Task, template: SequenceModel) -> Trained:
    # Not every task saved these two in 0.1.0.
    state = {"fitted": np.empty(0, np.uint64), "calibration": np.array(EXACT)} | state
    model = template.from_state(state["model"], task.extractors)
    calibration = Calibration(*checked_array(state, "calibration", np.float64, (3,)).tolist())
    check(calibration.knee > 0, "its calibration is out of range")
    context, fitted = task.restore_context(state, model), checked_array(state, "fitted", np.uint64)
    return Trained(model, task.writer_for(model), context, fitted, calibration)
