"""Chunking on CoNLL-2000, with the corpus's tags and with our own tagger's."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import sklearn_crfsuite
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import load_config, load_model_from_config

from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.measure import timed
from benchmarks.peer_docs import labelled_sentences, sentences_of
from benchmarks.peers import TUTORIAL_SETTINGS, SklearnCrfsuite, tutorial_features
from benchmarks.results import Row
from spacy_seqlab.annotations.corpus import TAGS, without_labels
from spacy_seqlab.evaluation.tasks import EntityTask

_CONFIG = Path(__file__).parents[2] / "configs" / "chunks.cfg"
_FOLDER = "conll2000-chunking"
_NAME = "crf_ner, CoNLL-2000 chunks"
_PEER = SklearnCrfsuite().name
_TASK = EntityTask("chunks")


def jobs(bench: Bench) -> list[Job]:
    """The corpus is looked for beside the other public ones."""
    other = bench.cases[0].corpus
    home = other.train_path.parent.parent / _FOLDER
    corpus = Corpus("CoNLL-2000", "en", home / "train.txt", home / "test.txt", other.most_docs)
    return [Job(_NAME, partial(compare, corpus))] if home.is_dir() else []


def compare(corpus: Corpus) -> Iterator[Row]:
    """With our tagger, both systems read its tags, in training and in the test."""
    # Compiles or loads the kernels off the clock.
    _train(corpus.train[:20], given=[TAGS])
    ours = timed(partial(_train, corpus.train, given=[TAGS]))
    peer = timed(partial(_train_peer, corpus.train, corpus.train))
    found = _predict(ours.result, corpus.test, given=[TAGS])
    yield _f1_row("the corpus's tags", corpus, found, peer.result)
    yield Row(f"{_NAME}: training", "seconds", ours.seconds, _PEER, peer.seconds)

    nlp = _train(corpus.train, given=[])
    crf = _train_peer(_predict(nlp, corpus.train, given=[]), corpus.train)
    yield _f1_row("hmm_tagger's tags", corpus, _predict(nlp, corpus.test, given=[]), crf)


def _train(docs: Sequence[Doc], given: list[str]) -> Language:
    overrides = {"nlp.pipeline": ["crf_ner"]} if given else {}
    nlp = load_model_from_config(load_config(_CONFIG, overrides), auto_fill=True)
    examples = [Example(without_labels(doc, nlp.vocab, given), doc) for doc in docs]
    components: list[Any] = [component for _, component in nlp.pipeline]
    for component in components:
        component.initialize(lambda: examples, nlp=nlp)
    return nlp


def _predict(nlp: Language, docs: Sequence[Doc], given: list[str]) -> list[Doc]:
    return list(nlp.pipe(without_labels(doc, nlp.vocab, given) for doc in docs))


def _train_peer(tagged: Sequence[Doc], gold: Sequence[Doc]) -> Any:
    _, labels = labelled_sentences(gold, _TASK)
    crf = sklearn_crfsuite.CRF(max_iterations=100, **TUTORIAL_SETTINGS)
    return crf.fit(list(_peer_features(tagged)), labels)


def _f1_row(tags: str, corpus: Corpus, found: Sequence[Doc], crf: Any) -> Row:
    guesses = list(chain.from_iterable(map(crf.predict_single, _peer_features(found))))
    ours = _TASK.score(corpus.test, found, [])["all"]["f1"]
    theirs = _TASK.score_labels(corpus.test, guesses, [])["all"]["f1"]
    return Row(f"{_NAME}: F1 with {tags}", "share", ours, _PEER, theirs)


def _peer_features(docs: Sequence[Doc]) -> Iterator[list[dict[str, Any]]]:
    """The tutorial's in full: also the tag and its first two letters, of a word and each side."""
    all_tags = (token.tag_ for doc in docs for token in doc)
    for words in chain.from_iterable(map(sentences_of, docs)):
        rows = tutorial_features(words)
        for position, tag in enumerate(islice(all_tags, len(words))):
            for offset in (-1, 0, 1):
                if 0 <= position - offset < len(rows):
                    rows[position - offset] |= {f"{offset}:tag": tag, f"{offset}:tag2": tag[:2]}
        yield rows
