"""The task of the taggers and entity recognisers: a label for each token of a sentence."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_seqlab.annotations import examples as gold
from spacy_seqlab.annotations.batch import ENT_IOB, ENT_TYPE, POS, Batch
from spacy_seqlab.annotations.codec import Codec, Writer
from spacy_seqlab.annotations.cutting import learn_cutting
from spacy_seqlab.annotations.fused import with_fused_words
from spacy_seqlab.annotations.layers import LayerCodec
from spacy_seqlab.annotations.sentences import (
    ALL_MARKS,
    AS_MARKED,
    INNER_MARKS,
    NO_MARKS,
    SequenceEnds,
    TokenSequences,
    split_sentences,
    with_known_enders,
)
from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.components.task import NoLabelsError, Prepared, Task, Trained
from spacy_seqlab.components.training import messages
from spacy_seqlab.components.training.corpus_counts import CorpusCounts
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.features.embeddings.table import EmbeddingTable
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.extractors.clusters import Clusters
from spacy_seqlab.features.extractors.embeddings import Embeddings
from spacy_seqlab.features.extractors.gazetteers import Gazetteers, WordLists, phrases_of
from spacy_seqlab.features.extractors.vectors import reading_from
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.storage import State, check, checked_array

_NO_TAGS = (
    "its features read tags, but no earlier component sets any and the training data has none. "
    "Add a tagger before it, or set use_tags = false."
)


@dataclass
class TokenTask(Task):
    """Its corpus is a `Batch`, and its context the `SequenceEnds` of text into sequences."""

    codec: Codec
    features: dict[str, Extractor] = field(default_factory=dict)
    word_lists: WordLists = field(default_factory=dict)
    clusters: dict[str, str] = field(default_factory=dict)  # by word
    after_segmenter: bool = False
    add_tags: Callable[[Batch], Batch] | None = None
    embeddings: Pretrained | EmbeddingTable | None = None

    initialize_settings = (
        *("gazetteers", "clusters", "embeddings"),
        *("dev", "unlabelled", "scheduler", "checkpoints"),
    )

    @property
    def kind(self) -> str:
        return self.codec.kind

    @property
    def reads_tags(self) -> bool:
        return any(extractor.reads_tags for extractor in self.features.values())

    @property
    def extractors(self) -> Mapping[str, Extractor]:
        return self.features

    def read(self, docs: Sequence[Doc], trained: Trained) -> TokenSequences:
        batch = Batch.of(docs, POS if trained.reads_tags else ENT_IOB)
        if not trained.reads_tags and batch.has_entities:
            batch = Batch.of(docs, ENT_TYPE)
        text = with_fused_words(split_sentences(batch, trained.context), docs)
        return self.for_model(text, trained)

    def for_model(self, text: TokenSequences, trained: Trained) -> TokenSequences:
        """The last step of `read`, which needs no Docs."""
        if trained.reads_tags and len(text.tokens) and not text.tokens.tags.any():
            raise SeqlabError(
                "it was trained with tags as features, and this text has none. Run the tagger "
                "before it, or train it again with use_tags = false."
            )
        return text

    def writer(self, labels: Sequence[str]) -> Writer:
        return self.codec.writer(labels)

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        return self.codec.score(examples)

    def equipped(
        self, nlp: Language, gazetteers: Any, clusters: Any, embeddings: Any = None
    ) -> "TokenTask":
        # Imported late, since tagging needs no reader of files and they take long to load.
        from spacy_seqlab.components.training.word_lists import read_clusters, read_word_lists
        from spacy_seqlab.formats.embeddings import read_embeddings

        lists = read_word_lists(gazetteers or {}, nlp)
        table = {} if clusters is None else read_clusters(clusters, nlp.lang)
        for given, reader in [(lists, Gazetteers), (table, Clusters)]:
            kind = reader.__name__
            require(
                not given or any(isinstance(e, reader) for e in self.features.values()),
                f"it was given {kind.lower()}, but has no {kind} extractor under `features`. "
                f"Add one, with a model that reads features, or leave the {kind.lower()} out.",
            )
        after_segmenter = isinstance(nlp.tokenizer, Segmenter)
        pretrained = None if embeddings is None else read_embeddings(embeddings)
        files = lists, table, after_segmenter, self.add_tags, pretrained
        return type(self)(copy(self.codec), self.features, *files)

    def with_vocab(self, vocab: Vocab) -> "TokenTask":
        return replace(self, features=reading_from(vocab, self.features))

    def survey(self, references: Shards[Iterable[Doc]]) -> None:
        self.codec.survey(references)

    def read_examples(self, examples: Iterable[Example]) -> Batch:
        examples = gold.on_reference_tokens(examples) if self.after_segmenter else examples
        return gold.read_examples(examples, self.codec.read_gold, self.reads_tags)

    @staticmethod
    def is_placeholder(corpus: Batch) -> bool:
        return gold.is_placeholder(corpus)

    def prepare(self, corpus: Shards[Batch], base: Trained | None, title: str) -> Prepared | None:
        cutting, columns = base.context if base else learn_cutting(corpus), self.codec.columns
        texts = corpus.map(partial(_sentences, self.codec, self.add_tags, cutting))
        counts = texts.sum(partial(CorpusCounts.of, columns=columns))
        require(not self.reads_tags or counts.n_tagged or not counts.n_tokens, _NO_TAGS)
        specimens = counts.specimens(columns)
        targets = self.codec.targets(specimens, base.model.classes_ if base else ())
        if base and not targets.known.any():
            return None
        require(counts.n_docs, "there are no training examples. Check the path of the corpus.")
        n_labels = len(self.writer(targets.labels).names) if targets.labels else 0
        if not n_labels:
            raise NoLabelsError(self.codec.no_labels(specimens))

        parts = texts.map(partial(_labelled, self.codec, targets.labels))
        if isinstance(parts, Whole):
            training_set = self.training_set(parts.part.tokens, parts.part.targets)
            training_set.lemmas = parts.part.lemmas
        else:
            no_tokens = Tokens.from_sentences([]), replace(targets, codes=targets.codes[:0])
            training_set = replace(self.training_set(*no_tokens), shards=parts)
        tokens = texts.map(lambda text: text.tokens)
        messages.warn_if_swapped(n_labels - (len(base.writer.names) if base else 0), tokens)
        if title:
            messages.describe_corpus(
                title, self.codec, n_labels, counts, tokens, training_set.extractors
            )
        digest = partial(texts.sum, lambda text: gold.digest(text.batch))
        return Prepared(training_set, cutting, counts.fingerprints, digest)

    def training_set(self, tokens: Tokens, targets: Targets) -> TrainingSet:
        extractors, lists = dict(self.features), phrases_of(self.word_lists)
        for name, extractor in self.features.items():
            if isinstance(extractor, Gazetteers):
                extractors[name] = extractor.with_lists(lists)
            elif isinstance(extractor, Clusters):
                extractors[name] = extractor.with_clusters(self.clusters)
        legal = self.codec.legal(targets.labels)
        of_spans = legal is not None
        extractors |= self._embedding_extractor(of_spans)
        return TrainingSet(tokens, targets, extractors, legal, of_spans=of_spans)

    def _embedding_extractor(self, of_spans: bool = False) -> dict[str, Embeddings]:
        """The config's, or else one with the default settings. Empty with no embeddings."""
        own = {name: e for name, e in self.features.items() if isinstance(e, Embeddings)}
        readers = (own or {"(embeddings)": Embeddings()}) if self.embeddings else {}
        return {name: reader.reading(self.embeddings, of_spans) for name, reader in readers.items()}

    def fingerprints(self, corpus: Batch) -> list[int]:
        return gold.fingerprints(corpus, self.codec.columns)

    def sequences(
        self, corpus: Batch, context: SequenceEnds | None, retag: bool = True
    ) -> TokenSequences:
        add_tags = self.add_tags if retag else None
        text = _sentences(self.codec, add_tags, context or AS_MARKED, corpus)
        require(not add_tags or text.tokens.tags.any() or not len(text.tokens), _NO_TAGS)
        return text

    def targets(self, sequences: TokenSequences, known: Sequence[str] = ()) -> Targets:
        return self.codec.targets(sequences, known)

    def recipe(self) -> tuple[str, State]:
        ending, settings = self.codec.recipe
        use_tags = {"use_tags": self.reads_tags} if ending == "ner" else {}
        return f"seqlab_{ending}", {"features": self.features, **settings, **use_tags}

    def state(self, trained: Trained | None) -> State:
        # A trained model has its clusters and embeddings in its extractors.
        reader = None if trained else next(iter(self._embedding_extractor().values()), None)
        return {
            "codec": self.codec.state(),
            "after_segmenter": self.after_segmenter,
            "word_lists": self.word_lists,
            "clusters": {} if trained else self.clusters,
            **({"embeddings": reader.state()} if reader else {}),
        }

    def restored(self, state: State) -> "TokenTask":
        codec, lists, table = copy(self.codec), state["word_lists"], state.get("clusters", {})
        codec.restore(state["codec"])
        check(all(isinstance(text, str) for text in lists.values()), "a gazetteer is not text")
        check(set(map(type, [*table, *table.values()])) <= {str}, "a cluster is not text")
        after_segmenter = bool(state.get("after_segmenter"))
        embeddings = EmbeddingTable.restore(state["embeddings"]) if "embeddings" in state else None
        files = lists, table, after_segmenter, self.add_tags, embeddings
        return type(self)(codec, self.features, *files)

    def context_state(self, context: SequenceEnds) -> State:
        return context._asdict()

    def restore_context(self, state: State, model: Any) -> SequenceEnds:
        for extractor in model.extractors_.values():
            if isinstance(extractor, Clusters):
                self.clusters = dict(extractor.by_word)
            elif isinstance(extractor, Embeddings):
                self.embeddings = extractor.source
        marks = state.get("marks", ALL_MARKS)
        check(marks in (ALL_MARKS, INNER_MARKS, NO_MARKS), "its way to cut text is unknown")
        enders = checked_array(state, "enders", np.uint64)
        return SequenceEnds(enders, bool(state.get("at_blank_lines")), int(marks))


class LayerTask(TokenTask):
    """For a layer of nested spans, whose tags are the labels of the layer outside."""

    codec: LayerCodec
    reads = "doc.ents", "doc.spans"

    def read(self, docs: Sequence[Doc], trained: Trained) -> TokenSequences:
        return _sentences(self.codec, None, trained.context, self.read_tags(docs))

    def read_tags(self, docs: Sequence[Doc]) -> Batch:
        return self.codec.read_outer(docs)

    def read_examples(self, examples: Iterable[Example]) -> Batch:
        examples = gold.on_reference_tokens(examples) if self.after_segmenter else examples
        return gold.read_examples(examples, self.codec.read_gold, keep_tags=False)


class SplittingTask(TokenTask):
    """For sentence boundaries, so its sequences are not sentences but paragraphs."""

    def for_model(self, text: TokenSequences, trained: Trained) -> TokenSequences:
        text = self.codec.select(super().for_model(text, trained))
        return replace(text, tokens=with_known_enders(text.tokens, trained.context.enders))

    def recipe(self) -> tuple[str, State]:
        return "sentence_splitter", {"features": self.features}


# Not methods, since a cluster's workers would then be sent the whole task.


def _sentences(
    codec: Codec, add_tags: Callable[[Batch], Batch] | None, cutting: SequenceEnds, batch: Batch
) -> TokenSequences:
    return codec.select(split_sentences(add_tags(batch) if add_tags else batch, cutting))


def _labelled(codec: Codec, labels: Sequence[str], text: TokenSequences) -> TrainingSet:
    targets = codec.targets(text, labels)
    require(
        len(targets.labels) == len(labels),
        "some of its files have only parts of speech, and others have tags. "
        "Convert them all with the same --tag.",
    )
    return TrainingSet(text.tokens, targets, lemmas=codec.lemmas(text))
