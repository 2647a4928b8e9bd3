"""Semantic roles with given predicates and tags, against sklearn-crfsuite."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import sklearn_crfsuite
import spacy
from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example

from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.measure import Work, race
from benchmarks.peers import TUTORIAL_SETTINGS, SklearnCrfsuite
from benchmarks.results import Row
from spacy_seqlab import schemes
from spacy_seqlab.annotations.corpus import TAGS, without_labels
from spacy_seqlab.components.roles.groups import arguments_of, predicates_of, roles_key, score_roles

_HOME, _KEY = "up-english-ewt", "predicates"
_NAME, _PEER = "role_labeller, UP English", SklearnCrfsuite().name
_PASSIVE_HELPERS = {"be", "am", "is", "are", "was", "were", "been", "being", "get", "got"}

Label = Callable[[list[Doc]], list[Doc]]


def jobs(bench: Bench) -> list[Job]:
    known = bench.cases[0].corpus
    home = known.train_path.parent.parent / _HOME
    train, test = (home / f"en_ewt-up-{split}.conllu" for split in ("dev", "test"))
    corpus = Corpus("UP English", "en", train, test, known.most_docs)
    return [Job(_NAME, partial(compare, corpus, bench.repeats))] if home.is_dir() else []


def compare(corpus: Corpus, repeats: int) -> Iterator[Row]:
    nlp = spacy.blank(corpus.lang)
    _ours(nlp, corpus.train[:1])(_inputs(nlp, corpus.train[:1]))  # compiles or loads the kernels
    trained = race([partial(partial, train, nlp, corpus.train) for train in (_ours, _peer)], 1)

    def on_fresh_docs(label: Callable[[list[Doc]], Any]) -> Work:
        label(_inputs(nlp, corpus.train[:1]))  # both finish loading at their first call
        return partial(label, _inputs(nlp, corpus.test))

    labellers = (
        *(run.result for run in trained),
        partial(_describe, nlp.create_pipe("role_labeller")),
    )
    *runs, limit = race([partial(on_fresh_docs, label) for label in labellers], repeats)
    ours, peers = (
        score_roles(map(Example, run.result, corpus.test), _KEY)["roles_f"] for run in runs
    )
    yield Row(f"{_NAME}: argument F1", "share", ours, _PEER, peers)
    ours, peers = (corpus.test_words / run.seconds for run in runs)
    yield Row(f"{_NAME}: labelling", "words/s", ours, _PEER, peers)
    most = corpus.test_words / limit.seconds
    yield Row(f"{_NAME}: its limit, only describing the words", "words/s", most, _PEER, peers)
    yield Row(f"{_NAME}: training", "seconds", trained[0].seconds, _PEER, trained[1].seconds)


def _inputs(nlp: Language, docs: Sequence[Doc]) -> list[Doc]:
    return [without_labels(doc, nlp.vocab, [TAGS, _KEY]) for doc in docs]


def _ours(nlp: Language, docs: Sequence[Doc]) -> Label:
    labeller = nlp.create_pipe("role_labeller")
    labeller.initialize(lambda: map(Example, _inputs(nlp, docs), docs))  # type: ignore[attr-defined]
    return lambda inputs: list(labeller.pipe(inputs))  # type: ignore[attr-defined]


def _describe(labeller: Any, inputs: list[Doc]) -> int:
    """The part that runs in Python: each word as seen from each predicate."""
    return sum(map(len, labeller.task.read(inputs, None).inputs))


def _peer(nlp: Language, docs: Sequence[Doc]) -> Label:
    crf = sklearn_crfsuite.CRF(max_iterations=100, **TUTORIAL_SETTINGS)
    frames = list(_frames(docs))
    crf.fit([_features(*frame) for frame in frames], [_labels(*frame) for frame in frames])

    def label(inputs: list[Doc]) -> list[Doc]:
        for sentence, predicate in _frames(inputs):
            spans = schemes.BIO.read(crf.predict_single(_features(sentence, predicate)))
            sentence.doc.spans[roles_key(predicate)] = [
                Span(sentence.doc, sentence.start + start, sentence.start + end, role)
                for start, end, role in spans
            ]
        return inputs

    return label


def _frames(docs: Sequence[Doc]) -> Iterator[tuple[Span, int]]:
    return ((doc[at].sent, at) for doc in docs for at in predicates_of(doc, _KEY))


def _labels(sentence: Span, predicate: int) -> list[str]:
    spans = [
        schemes.Span(span.start - sentence.start, span.end - sentence.start, span.label_)
        for span in arguments_of(sentence.doc, predicate)
    ]
    return schemes.BIO.spell(spans, len(sentence))


def _features(sentence: Span, predicate: int) -> list[dict[str, str]]:
    """Words and tags, with the distance, the voice and the tags between word and predicate."""
    words, tags = [token.lower_ for token in sentence], [token.tag_ for token in sentence]
    at = predicate - sentence.start
    is_passive = tags[at] == "VBN" and not _PASSIVE_HELPERS.isdisjoint(words[max(0, at - 3) : at])
    near_words, near_tags = ["", *words, ""], ["", *tags, ""]
    rows = []
    for place, (word, tag) in enumerate(zip(words, tags, strict=True)):
        distance, side = max(-8, min(8, place - at)), (place > at) - (place < at)
        between = [other[:2] for other in tags[min(place, at) + 1 : max(place, at)]]
        verbs, nouns = min(between.count("VB"), 2), min(between.count("NN"), 3)
        rows.append(
            {
                "word": word,
                "tag": tag,
                "predicate": words[at],
                "predicate tag": tags[at],
                "distance": str(distance),
                "tag distance": f"{tag} {distance}",
                "tag voice": f"{tag} {side} {is_passive}",
                "word side": f"{word} {side}",
                "predicate side": f"{words[at]} {side} {tag[:2]}",
                "between": f"{side} {tag[:2]} {' '.join(between) if len(between) < 6 else 'far'}",
                "counts between": f"{side} {tag[:2]} {verbs} {nouns}",
                "word before": near_words[place],
                "word after": near_words[place + 2],
                "tag before": near_tags[place],
                "tag after": near_tags[place + 2],
            }
        )
    return rows
