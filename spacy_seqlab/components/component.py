"""The face that spaCy sees: a pipeline component around one model that labels tokens."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.annotation import Annotator, best_copies
from spacy_seqlab.annotations.calibration import Calibration
from spacy_seqlab.annotations.codec import Codec
from spacy_seqlab.components.base import Component
from spacy_seqlab.components.training.earlier_tags import with_earlier_tags
from spacy_seqlab.components.training.initializing import Settings
from spacy_seqlab.components.training.learner import Learner
from spacy_seqlab.components.training.trained import Trained
from spacy_seqlab.components.training.trainer import Trainer
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.extractors.vectors import reading_from
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.storage import State


class Labeller(Component):
    def __init__(
        self,
        nlp: Language,
        name: str,
        model: SequenceModel,
        features: Mapping[str, Extractor],
        codec: Codec,
        annotator: Annotator,
    ) -> None:
        self.name, self.vocab = name, nlp.vocab
        trainer = Trainer(model, reading_from(nlp.vocab, features), codec)
        self._learner, self.annotator = Learner(trainer), annotator
        self._move_to(nlp)

    @property
    def model(self) -> SequenceModel:
        """Without the examples still waiting, since spaCy reads this after every `update`."""
        trained = self._learner.trained
        return trained.model if trained else self._learner.trainer.template

    @property
    def labels(self) -> tuple[str, ...]:
        trained = self._current()
        learned = trained.writer.names if trained else ()
        return tuple(sorted({*self._learner.added_labels, *learned}))

    def add_label(self, label: str) -> int:
        """For scripts written for spaCy's own components. Ours learn labels from the examples."""
        require(isinstance(label, str), f"{self.name}: the label {label!r} is not a string.")
        if label in self.labels:
            return 0
        self._learner.added_labels.append(label)
        return 1

    def nbest(self, doc: Doc, n: int, *, keep_entities: bool = False) -> list[tuple[Doc, float]]:
        """Copies of `doc` with its `n` most probable labellings, and their log-probabilities.

        Entities that it already has are replaced, unless `keep_entities` is set.
        """
        trained = self._require_trained()
        doc = doc if keep_entities else trained.writer.cleared(doc)
        text = trained.read([doc], self.name)
        trained.writer.add_strings([doc], self.vocab)
        return best_copies(doc, text, trained.lattice(text), trained.writer, n)

    def calibrate(self, examples: Iterable[Example]) -> None:
        """Fit the confidences to how often the model is right on examples that it has not seen."""
        self._require_trained()
        with self._named_errors():
            self._learner.calibrate(examples)

    @property
    def calibration(self) -> Calibration:
        """What `calibrate` fitted. A model that is trained alike can take it over."""
        return self._require_trained().calibration

    @calibration.setter
    def calibration(self, calibration: Calibration) -> None:
        self._learner.backlog.current = replace(self._require_trained(), calibration=calibration)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        return self._learner.trainer.codec.score(examples)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        gazetteers: Any = None,
        clusters: Any = None,
        dev: Any = None,
        unlabelled: Any = None,
        unlabelled_weight: Any = None,
        unlabelled_iterations: Any = None,
        scheduler: Any = None,
        checkpoints: Any = None,
    ) -> None:
        """Train from scratch. `dev`, a `.spacy` path or examples, is scored as training goes.

        An HMM also learns from `unlabelled`: the path of a text or `.spacy` file, texts or Docs.
        `scheduler` is a Dask scheduler's address or "local", and `checkpoints` is a folder.
        """
        text = unlabelled, unlabelled_weight, unlabelled_iterations
        settings = Settings(gazetteers, clusters, dev, *text, scheduler, checkpoints)
        nlp = nlp or Language(self.vocab)
        vocab = nlp.vocab if self._follow(nlp) else self.vocab
        with self._named_errors():
            self._learner.initialize(get_examples, nlp, vocab, self.name, settings)
        self.vocab = vocab

    def _recipe(self) -> tuple[str, State]:
        trainer = self._learner.trainer
        task, settings = trainer.codec.recipe
        settings |= {"model": trainer.template, "features": trainer.features}
        if task == "ner":
            settings["use_tags"] = trainer.add_tags is not None
        return f"seqlab_{task}", settings | self.annotator.settings(task)

    @property
    def _pipeline(self) -> Language | None:
        add_tags: Any = self._learner.trainer.add_tags
        return add_tags and add_tags.keywords["nlp"]

    def _move_to(self, nlp: Language) -> None:
        trainer = self._learner.trainer
        if any(extractor.reads_tags for extractor in trainer.features.values()):
            trainer.add_tags = partial(with_earlier_tags, nlp=nlp, component=self)

    def _follow(self, nlp: Language | None) -> bool:
        is_member, trainer = super()._follow(nlp), self._learner.trainer
        # A trained model's features mean something only with the vectors that it was trained on.
        if nlp and is_member and self._learner.trained is None and self.vocab is not nlp.vocab:
            self.vocab, trainer.features = nlp.vocab, reading_from(nlp.vocab, trainer.features)
        return is_member

    @property
    def _spread_files(self) -> list[Path] | None:
        return self._learner.spread_files

    def _update(self, examples: list[Example]) -> int:
        return self._learner.update(examples, self.name)

    def _annotate(self, docs: Sequence[Doc]) -> None:
        trained = self._require_trained()
        text = trained.read(docs, self.name)
        trained.writer.add_strings(docs, self.vocab)
        self.annotator.annotate(
            docs, text, trained.lattice(text), trained.writer, trained.calibration
        )

    def _current(self) -> Trained | None:
        if self._learner.backlog.waiting:
            with self._named_errors():
                self._learner.catch_up(self.name)
        return self._learner.trained

    def _require_trained(self) -> Trained:
        trained = self._current()
        if trained is None:
            raise self._not_trained()
        return trained

    def _state(self) -> State:
        self._current()
        return self._learner.state()

    def _restore(self, state: State) -> None:
        self._learner.restore(state)
