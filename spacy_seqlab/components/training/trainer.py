"""Fitting a component's model to batches of examples."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from spacy.training import Example

from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.codec import Codec
from spacy_seqlab.annotations.examples import (
    digest,
    fingerprints,
    on_reference_tokens,
    read_examples,
)
from spacy_seqlab.annotations.sentences import NO_ENDERS, Text, learn_enders, split_sentences
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.components.training import messages as remarks
from spacy_seqlab.components.training.corpus_counts import Census
from spacy_seqlab.components.training.trained import Trained
from spacy_seqlab.components.training.unlabelled import Unlabelled
from spacy_seqlab.components.training.word_lists import WordLists, phrases_of
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.extractors.clusters import Clusters
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import SequenceModel, TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.optimize.checkpoint import Checkpoint

_NO_TAGS = (
    "its features read tags, but no earlier component sets any and the training data has none. "
    "Add a tagger before it, or set use_tags = false."
)


class NoLabelsError(SeqlabError):
    pass


@dataclass
class Trainer:
    template: SequenceModel  # never fitted itself
    features: dict[str, Extractor]
    codec: Codec
    # Where features read tags: gives a batch the tags of earlier components.
    add_tags: Callable[[Batch], Batch] | None = None
    word_lists: WordLists = field(default_factory=dict)
    clusters: dict[str, str] = field(default_factory=dict)  # by word
    unlabelled: Unlabelled | None = None
    after_segmenter: bool = False

    def read(self, examples: Iterable[Example]) -> Batch:
        examples = on_reference_tokens(examples) if self.after_segmenter else examples
        return read_examples(examples, self.codec.read_gold, self.add_tags is not None)

    def fingerprints(self, batch: Batch) -> list[int]:
        return fingerprints(batch, self.codec.columns)

    def fit(
        self,
        batches: Shards[Batch],
        base: Trained | None = None,
        dev: Batch | None = None,
        title: str = "",
        checkpoint: Checkpoint | None = None,
    ) -> Trained:
        """With a `title`, progress is shown under it."""
        enders, columns = base.enders if base else learn_enders(batches), self.codec.columns
        texts = batches.map(partial(_text, self.add_tags, enders))
        census = texts.sum(partial(Census.of, columns=columns))
        require(not self.add_tags or census.n_tagged or not census.n_tokens, _NO_TAGS)
        specimens = census.specimens(columns)
        targets = self.codec.targets(specimens, base.model.classes_ if base else ())
        if base and not targets.known.any():
            return base
        require(census.n_docs, "there are no training examples. Check the path of the corpus.")
        writer = self.codec.writer(targets.labels) if targets.labels else None
        if writer is None or not writer.names:
            raise NoLabelsError(self.codec.no_labels(specimens))

        training_set = replace(self._lesson_in(texts, targets), name=title)
        corpus = training_set.parts.map(lambda part: part.text)
        remarks.warn_if_swapped(len(writer.names) - (len(base.writer.names) if base else 0), corpus)
        if title:
            self._report(training_set, len(writer.names), census, corpus)
        if dev is not None:
            training_set.dev = self._dev_set(self.text(dev, enders), targets.labels)
        model = type(self.template)(**self.template.get_params())
        if checkpoint:
            training_set.checkpoint = checkpoint.about(
                type(model).__name__,
                # So that a finished training can go on under a higher limit.
                repr(model.get_params() | {"max_iterations": None}),
                list(targets.labels),
                texts.sum(lambda text: digest(text.batch)),
                None if dev is None else digest(dev),
            )
        model.learn(training_set, base.model if base else None)
        # A base already has the unlabelled text in its counts.
        if self.unlabelled and not base:
            self.unlabelled.teach(model, enders, training_set)
        fitted = np.concatenate(census.fingerprints + ([base.fingerprints] if base else []))
        return Trained(model, writer, enders, np.unique(fitted))

    def training_set(self, tokens: Tokens, targets: Targets) -> TrainingSet:
        return TrainingSet(tokens, targets, self._extractors(), self.codec.legal(targets.labels))

    def count_errors(self, trained: Trained | None, batch: Batch) -> int:
        """How many labelled tokens `trained` gets wrong. Tags are taken as they stand."""
        text = split_sentences(batch, trained.enders if trained else NO_ENDERS)
        gold = self.codec.targets(text, trained.model.classes_ if trained else ())
        wrong = gold.known
        if trained:
            wrong &= trained.model.token_lattice(text.tokens).best_labels() != gold.codes
        return int(np.count_nonzero(wrong))

    def _dev_set(
        self, text: Text, labels: Sequence[str]
    ) -> tuple[Tokens, Callable[[Ints], float]] | None:
        """None if even the right answers score 0, when `patience` would keep the first step."""
        gold = self.codec.targets(text, labels)
        if self.codec.quality(gold, np.where(gold.known, gold.codes, 0)):
            return text.tokens, partial(self.codec.quality, gold)
        warnings.warn(
            f"dev has no {self.codec.kind} to score, so training does not use it. "
            "Give a labelled corpus, or set dev to null.",
            stacklevel=2,
        )
        return None

    def text(self, batch: Batch, enders: Keys) -> Text:
        text = _text(self.add_tags, enders, batch)
        require(not self.add_tags or text.tokens.tags.any() or not len(text.tokens), _NO_TAGS)
        return text

    def _lesson_in(self, texts: Shards[Text], targets: Targets) -> TrainingSet:
        parts = texts.map(partial(_labelled, self.codec, targets.labels))
        if isinstance(parts, Whole):
            return self.training_set(parts.part.tokens, parts.part.targets)
        empty = self.training_set(
            Tokens.from_sentences([]), replace(targets, codes=targets.codes[:0])
        )
        return replace(empty, shards=parts)

    def _report(
        self, training_set: TrainingSet, n_labels: int, census: Census, corpus: Shards[Tokens]
    ) -> None:
        size = f"{census.n_tokens:,} tokens in {census.n_sentences:,} sentences"
        remarks.say(training_set.name, f"learning {n_labels:,} labels from {size}")
        for extractor in training_set.extractors.values():
            if isinstance(extractor, Gazetteers):
                remarks.report_matches(training_set.name, extractor, corpus)
        if self.clusters:
            remarks.report_coverage(training_set.name, self.clusters, corpus)

    def _extractors(self) -> dict[str, Extractor]:
        lists = phrases_of(self.word_lists)
        matchers = {
            name: extractor.with_lists(lists)
            for name, extractor in self.features.items()
            if isinstance(extractor, Gazetteers)
        }
        clusters = {
            name: extractor.with_clusters(self.clusters)
            for name, extractor in self.features.items()
            if isinstance(extractor, Clusters)
        }
        return self.features | matchers | clusters


def _text(add_tags: Callable[[Batch], Batch] | None, enders: Keys, batch: Batch) -> Text:
    return split_sentences(add_tags(batch) if add_tags else batch, enders)


def _labelled(codec: Codec, labels: Sequence[str], text: Text) -> TrainingSet:
    targets = codec.targets(text, labels)
    require(
        len(targets.labels) == len(labels),
        "some of its files have only parts of speech, and others have tags. "
        "Convert them all with the same --tag.",
    )
    return TrainingSet(text.tokens, targets)
