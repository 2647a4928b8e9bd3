"""What training tells the user about its corpus: its size, and signs that something is amiss."""

import sys
import warnings
from collections.abc import Mapping

from spacy_seqlab.annotations.codec import Codec
from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.components.training.corpus_counts import CorpusCounts
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.extractors.clusters import Clusters
from spacy_seqlab.features.extractors.gazetteers import Gazetteers
from spacy_seqlab.features.tally import word_tally
from spacy_seqlab.features.tokens import Tokens

# More labels than this, and than there are different words, are probably words themselves.
_MANY_LABELS = 100


def say(title: str, message: str) -> None:
    if title:
        print(f"{title}: {message}", file=sys.stderr)


def warn_if_swapped(n_labels: int, corpus: Shards[Tokens]) -> None:
    if n_labels > _MANY_LABELS and n_labels > (n_words := len(corpus.sum(word_tally))):
        warnings.warn(
            f"The training data has {n_labels:,} new labels and only {n_words:,} different "
            "words. Are the word and tag columns swapped? If so, convert the corpus again with "
            "--columns.",
            stacklevel=2,
        )


def describe_corpus(
    title: str,
    codec: Codec,
    n_labels: int,
    counts: CorpusCounts,
    corpus: Shards[Tokens],
    extractors: Mapping[str, Extractor],
) -> None:
    size = f"{counts.n_tokens:,} tokens in {counts.n_sentences:,} {codec.sequences_are}"
    labels = codec.labels_are if n_labels > 1 else codec.labels_are.removesuffix("s")
    say(title, f"learning {n_labels:,} {labels} from {size}")
    for extractor in extractors.values():
        if isinstance(extractor, Gazetteers):
            _report_matches(title, extractor, corpus)
    clusters = next((e for e in extractors.values() if isinstance(e, Clusters) and e.by_word), None)
    if clusters:
        _report_coverage(title, clusters, corpus)


def _report_matches(title: str, gazetteers: Gazetteers, corpus: Shards[Tokens]) -> None:
    for name, count in corpus.sum(gazetteers.count_matches).items():
        say(title, f"gazetteer {name} matched {count:,} times")
        if not count:
            warnings.warn(
                f"{title}: the gazetteer {name!r} never matched the training text, so nothing is "
                "learned about it. Check its spelling and its encoding.",
                stacklevel=2,
            )


def _report_coverage(title: str, clusters: Clusters, corpus: Shards[Tokens]) -> None:
    words = list(corpus.sum(word_tally).strings.values())
    count = sum(map(bool, clusters.clusters_of(words)))
    say(title, f"{count:,} of {len(words):,} different words have a cluster")
    if not count:
        warnings.warn(
            f"{title}: no word of the training text has a cluster, so nothing is learned about "
            "them. Check the file's language and the order of its columns.",
            stacklevel=2,
        )
