"""Fitting a component's model to a sheet of examples."""

import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from spacy.training import Example

from spacy_seqlab.arrays import Ints, Keys
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.clusters import Clusters
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.gazetteers import Gazetteers
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.base import Lesson, SequenceModel
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.pipeline.codec import Codec
from spacy_seqlab.pipeline.examples import fingerprints, read_examples
from spacy_seqlab.pipeline.sentences import NO_ENDERS, Text, learn_enders, split_sentences
from spacy_seqlab.pipeline.sheet import Sheet
from spacy_seqlab.pipeline.trained import Trained
from spacy_seqlab.pipeline.unlabelled import Unlabelled
from spacy_seqlab.pipeline.word_lists import WordLists, phrases_of

# More labels than this, and than there are different words, are probably words themselves.
_MANY_LABELS = 100


class NoLabelsError(SeqlabError):
    pass


@dataclass
class Trainer:
    template: SequenceModel  # never fitted itself
    features: dict[str, Extractor]
    codec: Codec
    # Where features read tags: gives a sheet the tags of earlier components.
    add_tags: Callable[[Sheet], Sheet] | None = None
    word_lists: WordLists = field(default_factory=dict)
    clusters: dict[str, str] = field(default_factory=dict)  # by word
    unlabelled: Unlabelled | None = None

    def read(self, examples: Iterable[Example]) -> Sheet:
        return read_examples(examples, self.codec.read_gold, self.add_tags is not None)

    def fingerprints(self, sheet: Sheet) -> list[int]:
        return fingerprints(sheet, self.codec.columns)

    def fit(
        self, sheet: Sheet, base: Trained | None = None, dev: Sheet | None = None, title: str = ""
    ) -> Trained:
        """With a `title`, progress is shown under it."""
        enders = base.enders if base else learn_enders(split_sentences(sheet).tokens)
        text = self.text(sheet, enders)
        tokens = text.tokens
        targets = self.codec.targets(text, base.model.classes_ if base else ())
        if base and not targets.known.any():
            return base
        require(len(sheet), "there are no training examples. Check the path of the corpus.")
        writer = self.codec.writer(targets.labels) if targets.labels else None
        if writer is None or not writer.names:
            raise NoLabelsError(self.codec.no_labels(text))
        _warn_if_swapped(len(writer.names) - (len(base.writer.names) if base else 0), tokens)
        lesson = self.lesson(tokens, targets)
        lesson.name = title
        if title:
            _say(
                f"{title}: learning {len(writer.names):,} labels from {len(tokens):,} tokens "
                f"in {len(tokens.bounds) - 1:,} sentences"
            )
            _report_matches(title, lesson.extractors.values(), tokens)
            if self.clusters:
                _report_coverage(title, self.clusters, tokens)
        if dev is not None:
            lesson.dev = self._dev_set(self.text(dev, enders), targets.labels)

        model = type(self.template)(**self.template.get_params())
        model._learn(lesson, base.model if base else None)
        # A base already has the unlabelled text in its counts.
        if self.unlabelled and not base:
            self.unlabelled.teach(model, enders, lesson)
        fitted = np.unique(np.array(self.fingerprints(sheet), np.uint64))
        if base:
            fitted = np.union1d(base.fingerprints, fitted)
        return Trained(model, writer, enders, fitted)

    def lesson(self, tokens: Tokens, targets: Targets) -> Lesson:
        return Lesson(tokens, targets, self._extractors(), self.codec.legal(targets.labels))

    def count_errors(self, trained: Trained | None, sheet: Sheet) -> int:
        """How many labelled tokens `trained` gets wrong. Tags are taken as they stand."""
        text = split_sentences(sheet, trained.enders if trained else NO_ENDERS)
        gold = self.codec.targets(text, trained.model.classes_ if trained else ())
        wrong = gold.known
        if trained:
            wrong &= trained.model._token_lattice(text.tokens).best_labels() != gold.codes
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

    def text(self, sheet: Sheet, enders: Keys) -> Text:
        if self.add_tags is None:
            return split_sentences(sheet, enders)
        text = split_sentences(self.add_tags(sheet), enders)
        require(
            text.tokens.tags.any() or not len(text.tokens),
            "its features read tags, but no earlier component sets any and the training data has "
            "none. Add a tagger before it, or set use_tags = false.",
        )
        return text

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


def _warn_if_swapped(n_labels: int, tokens: Tokens) -> None:
    if n_labels > _MANY_LABELS and n_labels > (n_words := len(np.unique(tokens.words))):
        warnings.warn(
            f"The training data has {n_labels:,} new labels and only {n_words:,} different "
            "words. Are the word and tag columns swapped? If so, convert the corpus again with "
            "--columns.",
            stacklevel=2,
        )


def _report_matches(title: str, extractors: Iterable[Extractor], tokens: Tokens) -> None:
    counts: dict[str, int] = {}
    for extractor in extractors:
        if isinstance(extractor, Gazetteers):
            counts |= extractor.count_matches(tokens)
    for name, count in counts.items():
        _say(f"{title}: gazetteer {name} matched {count:,} times")
        if not count:
            warnings.warn(
                f"{title}: the gazetteer {name!r} never matched the training text, so nothing is "
                "learned about it. Check its spelling and its encoding.",
                stacklevel=2,
            )


def _report_coverage(title: str, clusters: dict[str, str], tokens: Tokens) -> None:
    words = tokens.texts(np.unique(tokens.words))
    count = sum(map(bool, Clusters().with_clusters(clusters).clusters_of(words)))
    _say(f"{title}: {count:,} of {len(words):,} different words have a cluster")
    if not count:
        warnings.warn(
            f"{title}: no word of the training text has a cluster, so nothing is learned about "
            "them. Check the file's language and the order of its columns.",
            stacklevel=2,
        )


def _say(message: str) -> None:
    print(message, file=sys.stderr)
