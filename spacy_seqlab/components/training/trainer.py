"""Training a component, from top to bottom: read the examples, prepare them, fit the model."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.training import Example
from spacy.util import minibatch

from spacy_seqlab.annotations.examples import digest
from spacy_seqlab.cluster.connection import connected
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.components.task import Task, Trained
from spacy_seqlab.components.training.settings import InitializeSettings
from spacy_seqlab.components.training.unlabelled import Unlabelled, read_unlabelled
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.optimize.checkpoint import Checkpoint

_SEQUENCES_AT_ONCE = 256
# Settings that no checkpoint depends on, and that those of release 0.1.0 did not name.
_NOT_IN_CHECKPOINTS = "quantize", "pair_features"


class Training(NamedTuple):
    """What a training from scratch leaves a component with."""

    task: Task
    trainer: "ModelTrainer"
    trained: Trained | None  # None after a bare `nlp.initialize()`
    files: list[Path] | None  # that a cluster's workers read


def train(
    task: Task,
    template: SequenceModel,
    get_examples: Callable[[], Iterable[Example]],
    nlp: Language,
    settings: InitializeSettings,
    title: str,
) -> Training:
    """Train a copy of `template` from scratch. Progress is shown under `title`."""
    settings.check(task, template)
    task = task.equipped(nlp, settings.gazetteers, settings.clusters, settings.embeddings)
    dev, checkpoint = settings.dev_examples(template, nlp), settings.checkpoint(template, title)
    trainer, trained, files = ModelTrainer(template), None, None
    with nullcontext() if settings.scheduler is None else connected(settings.scheduler) as client:
        if settings.unlabelled is not None:
            options = settings.unlabelled_weight, settings.unlabelled_iterations
            trainer.unlabelled = read_unlabelled(settings.unlabelled, nlp, *options, client)
        if client is None:
            task.survey(Whole(example.reference for example in get_examples()))
            corpus: Shards[Any] = Whole(task.read_examples(get_examples()))
        else:
            from spacy_seqlab.components.training.spreading import spread_examples

            corpus, files = spread_examples(client, task, get_examples, nlp.vocab)
        trainer.dev = None if dev is None else task.read_examples(dev)
        is_placeholder = task.is_placeholder
        if corpus.sum(lambda part: not is_placeholder(part)):
            trained = trainer.fit(task, corpus, None, title, checkpoint)
    if client:
        trainer.unlabelled = None  # it went with the connection
    return Training(task, trainer, trained, files)


@dataclass
class ModelTrainer:
    """What a component keeps for each fit, the first and those that follow `update`."""

    template: SequenceModel  # never fitted itself
    dev: Any = None  # a corpus
    unlabelled: Unlabelled | None = None

    def fit(
        self,
        task: Task,
        corpus: Shards[Any],
        base: Trained | None,
        title: str,
        checkpoint: Checkpoint | None = None,
    ) -> Trained:
        """A new model, which goes on from `base` if that is given."""
        prepared = task.prepare(corpus, base, title)
        if prepared is None:
            assert base
            return base
        training_set, model = replace(prepared.training_set, name=title), self.template.clone()
        labels = list(training_set.targets.labels)
        if self.dev is not None:
            training_set.dev = _dev_set(task, task.sequences(self.dev, prepared.context), labels)
        if checkpoint and prepared.digest:
            # Without the limit, so that a finished training can go on under a higher one.
            own = model.get_params() | {"max_iterations": None}
            settings = repr({name: own[name] for name in own if name not in _NOT_IN_CHECKPOINTS})
            data = prepared.digest(), None if self.dev is None else digest(self.dev)
            training_set.checkpoint = checkpoint.about(
                type(model).__name__, settings, labels, *data
            )

        model.learn(training_set, base.model if base else None)
        # A base already has the unlabelled text in its counts.
        if self.unlabelled and not base:
            self.unlabelled.teach(model, prepared.context, training_set)
        earlier = base.fingerprints if base else np.empty(0, np.uint64)
        fitted = np.unique(np.concatenate([earlier, *prepared.fingerprints]))
        return Trained(model, task.writer_for(model), prepared.context, fitted)


def lattice_of(model: Any, inputs: Any, given: Targets | None = None) -> Lattice:
    """For the `inputs` of any task's sequences: tokens, or features that are spelled out."""
    if isinstance(inputs, Tokens):
        return model.token_lattice(inputs, given)
    assert given is None, "only tokens have labels that are given"
    return model.feature_lattice(chain([[]], minibatch(inputs, _SEQUENCES_AT_ONCE)))


def _dev_set(task: Any, text: Any, labels: list[str]) -> Any:
    """None if even the right answers score 0, when `patience` would keep the first step."""
    gold = task.targets(text, labels)
    if task.codec.quality(gold, np.where(gold.known, gold.codes, 0)):
        return text.inputs, partial(task.codec.quality, gold)
    warnings.warn(
        f"dev has no {task.kind} to score, so training does not use it. "
        "Give a labelled corpus, or set dev to null.",
        stacklevel=2,
    )
    return None
