"""Training from scratch, by the settings under `[initialize]`."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.codec import Codec
from spacy_seqlab.annotations.corpus import FileExamples, GoldTokenCorpus
from spacy_seqlab.annotations.examples import is_placeholder, read_examples
from spacy_seqlab.cluster.connection import connected
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.components.training.cluster_file import read_clusters
from spacy_seqlab.components.training.trained import Trained
from spacy_seqlab.components.training.trainer import Trainer
from spacy_seqlab.components.training.unlabelled import read_unlabelled
from spacy_seqlab.components.training.word_lists import read_word_lists
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractors.clusters import Clusters
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.optimize.checkpoint import Checkpoint

GetExamples = Callable[[], Iterable[Example]]

_SUMMING_MODELS = 'HMM, MEMM, WindowClassifier, and CRF with algorithm = "lbfgs"'


class Start(NamedTuple):
    trainer: Trainer
    trained: Trained | None
    dev: Batch | None
    spread_files: list[Path] | None  # that a cluster's workers read


@dataclass(frozen=True)
class Settings:
    """As the user gave them."""

    gazetteers: Any
    clusters: Any
    dev: Any
    unlabelled: Any
    unlabelled_weight: Any
    unlabelled_iterations: Any
    scheduler: Any
    checkpoints: Any

    def train(self, old: Trainer, get_examples: GetExamples, nlp: Language, title: str) -> Start:
        trainer = self._equipped(old, nlp)
        dev, checkpoint = self._dev_examples(trainer, nlp), self._checkpoint(trainer, title)
        require(
            self.scheduler is None or trainer.template.sums_over_shards(),
            f"it was given a scheduler, but a cluster trains only {_SUMMING_MODELS}. "
            "Choose one of those, or set scheduler to null.",
        )
        with nullcontext() if self.scheduler is None else connected(self.scheduler) as client:
            if self.unlabelled is not None:
                options = self.unlabelled_weight, self.unlabelled_iterations
                trainer.unlabelled = read_unlabelled(self.unlabelled, nlp, *options, client)
            batches, files = _read(trainer, get_examples, nlp, client)
            dev_batch = None if dev is None else trainer.read(dev)
            trained = None
            if batches.sum(lambda batch: not is_placeholder(batch)):
                trained = trainer.fit(batches, None, dev_batch, title, checkpoint)
        if client:
            trainer.unlabelled = None  # it went with the connection
        return Start(trainer, trained, dev_batch, files)

    def _equipped(self, old: Trainer, nlp: Language) -> Trainer:
        lists = read_word_lists(self.gazetteers or {}, nlp)
        table = {} if self.clusters is None else read_clusters(self.clusters, nlp.lang)
        for given, reader in [(lists, Gazetteers), (table, Clusters)]:
            kind = reader.__name__
            require(
                not given or any(isinstance(e, reader) for e in old.features.values()),
                f"it was given {kind.lower()}, but has no {kind} extractor under `features`. "
                f"Add one, with a model that reads features, or leave the {kind.lower()} out.",
            )
        require(
            self.unlabelled is None or _is_hmm(old),
            "it was given unlabelled text, which only an HMM takes that way. Leave unlabelled out. "
            "A CRFAutoencoder learns from the unlabelled Docs of its training data.",
        )
        return replace(
            old,
            word_lists=lists,
            clusters=table,
            codec=copy(old.codec),
            unlabelled=None,
            after_segmenter=isinstance(nlp.tokenizer, Segmenter),
        )

    def _dev_examples(self, trainer: Trainer, nlp: Language) -> Iterable[Example] | None:
        dev = self.dev
        if _is_hmm(trainer) and self.unlabelled is None:
            return None  # counting has no iterations to choose among
        if isinstance(dev, str | PathLike):
            require(
                Path(dev).is_dir() or (Path(dev).is_file() and Path(dev).suffix == ".spacy"),
                f"dev is {str(dev)!r}, which is not a .spacy file or a folder of them. "
                "Convert the corpus with `seqlab convert`, or set dev to null.",
            )
            return GoldTokenCorpus(Path(dev))(nlp)
        return dev(nlp) if callable(dev) else dev

    def _checkpoint(self, trainer: Trainer, title: str) -> Checkpoint | None:
        folder = self.checkpoints
        if folder is None:
            return None
        require(
            isinstance(folder, str | PathLike) and folder != "" and not Path(folder).is_file(),
            f"checkpoints is {str(folder)!r}, which is not a folder. Name one, new or old.",
        )
        if trainer.template.sums_over_shards():
            return Checkpoint(Path(folder), title)
        warnings.warn(f"{title} writes no checkpoints. Only {_SUMMING_MODELS} do.", stacklevel=2)
        return None


def _is_hmm(trainer: Trainer) -> bool:
    return hasattr(trainer.template, "baum_welch")


def _read(
    trainer: Trainer, get_examples: GetExamples, nlp: Language, client: Any
) -> tuple[Shards[Batch], list[Path] | None]:
    examples = get_examples()
    if client is not None:
        from spacy_seqlab.components.training import spreading

        if isinstance(examples, FileExamples) and examples.files:
            docs = spreading.spread_files(client, examples.files, nlp.vocab)
            trainer.codec.survey(docs)
            return spreading.read_there(docs, partial(_read_docs, trainer.codec)), examples.files
    trainer.codec.survey(Whole(example.reference for example in examples))
    if client is None:
        return Whole(trainer.read(get_examples())), None
    return spreading.read_and_send(client, get_examples(), trainer.read), None


def _read_docs(codec: Codec, docs: Iterable[Doc]) -> Batch:
    return read_examples((Example(doc, doc) for doc in docs), codec.read_gold, keep_tags=False)
