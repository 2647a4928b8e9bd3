"""Nested entities on GermEval 2014, beside the outer layer alone and spaCy's `spancat`."""

import random
from collections.abc import Iterator, Sequence
from functools import partial

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import fix_random_seed, minibatch

from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.measure import Timed, Work, race, timed
from benchmarks.results import Row
from spacy_seqlab.annotations.corpus import examples_of, without_labels
from spacy_seqlab.evaluation.tasks import EntityTask
from spacy_seqlab.schemes import ALL_SPANS

_FOLDER, _NAME = "germeval2014", "crf_ner in layers, GermEval"
_ALL, _OUTERMOST = EntityTask(ALL_SPANS), EntityTask()
_EPOCHS, _BATCH_DOCS, _DROPOUT = 10, 4, 0.1
# Over 99% of the training spans are this short.
_SUGGESTER = {"@misc": "spacy.ngram_suggester.v1", "sizes": [1, 2, 3, 4, 5]}


def jobs(bench: Bench) -> list[Job]:
    """The corpus is looked for beside the other public ones."""
    other = bench.cases[0].corpus
    home = other.train_path.parent.parent / _FOLDER
    corpus = Corpus("GermEval", "de", home / "train.tsv", home / "test.tsv", other.most_docs)
    return [Job(_NAME, partial(compare, bench, corpus))] if home.is_dir() else []


def compare(bench: Bench, corpus: Corpus) -> Iterator[Row]:
    # Compiles or loads the kernels off the clock.
    _train_layers(corpus.train[:200], 2)
    ours = timed(partial(_train_layers, corpus.train, 2))
    peers: dict[str, Timed] = {
        "the outer layer alone": timed(partial(_train_layers, corpus.train, 1))
    }
    if bench.slow:
        peers["spaCy spancat"] = timed(partial(_train_spancat, corpus.train))
    for name, peer in peers.items():
        loaders = [partial(_tagging, system.result, corpus) for system in (ours, peer)]
        own, other = race(loaders, bench.repeats)
        measures = zip(*(_measures(corpus.test, run.result) for run in (own, other)), strict=True)
        for what, (first, second) in zip(
            ["F1 over all spans", "inner spans found"], measures, strict=True
        ):
            yield Row(f"{_NAME}: {what}", "share", first, name, second)
        yield Row(f"{_NAME}: training", "seconds", ours.seconds, name, peer.seconds)
        speeds = corpus.test_words / own.seconds, corpus.test_words / other.seconds
        yield Row(f"{_NAME}: tagging", "words/s", speeds[0], name, speeds[1])


def _train_layers(docs: Sequence[Doc], depth: int) -> Language:
    nlp = spacy.blank("de")
    nlp.add_pipe("crf_ner")
    for layer in range(2, depth + 1):
        nlp.add_pipe("crf_ner", f"layer_{layer}", config={"layer": layer, "spans_key": ALL_SPANS})
    examples = examples_of(docs, nlp)
    nlp.initialize(lambda: examples)
    return nlp


def _train_spancat(docs: Sequence[Doc]) -> Language:
    fix_random_seed(0)
    nlp = spacy.blank("de")
    nlp.add_pipe("spancat", config={"suggester": _SUGGESTER})
    examples = examples_of(docs, nlp)
    optimizer = nlp.initialize(lambda: examples)
    for _ in range(_EPOCHS):
        random.shuffle(examples)
        for batch in minibatch(examples, _BATCH_DOCS):
            nlp.update(batch, drop=_DROPOUT, sgd=optimizer)
    return nlp


def _tagging(trained: Language, corpus: Corpus) -> Work:
    """With a freshly loaded pipeline, whose caches hold none of the test text."""
    nlp = spacy.util.load_model_from_config(trained.config).from_bytes(trained.to_bytes())
    nlp(corpus.train[0].text)  # some models finish loading at their first call
    docs = [without_labels(doc, nlp.vocab) for doc in corpus.test]
    return lambda: list(nlp.pipe(docs, batch_size=256))


def _measures(gold: Sequence[Doc], found: Sequence[Doc]) -> tuple[float, float]:
    wanted = set(_ALL.answers(gold))
    inner = wanted - set(_OUTERMOST.answers(gold))
    guessed = {*_ALL.answers(found), *_OUTERMOST.answers(found)}
    f1 = 2 * len(wanted & guessed) / max(1, len(wanted) + len(guessed))
    return f1, len(inner & guessed) / max(1, len(inner))
