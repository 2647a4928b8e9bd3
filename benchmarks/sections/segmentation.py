"""Chinese words, against sklearn-crfsuite with character n-grams."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import sklearn_crfsuite
import spacy
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.measure import Work, race
from benchmarks.results import Row
from spacy_seqlab.components.segmenter.cutting import Cutter
from spacy_seqlab.components.segmenter.text import passages_of, pieces_of
from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.numeric.arrays import bounds_of
from spacy_seqlab.schemes import BIOES, Span

_HOME, _PEER = "ud-chinese-gsdsimp", "sklearn-crfsuite"
# Each n-gram's first offset, and the offset after its last.
_NGRAMS = [(-1, 0), (0, 1), (1, 2), (-1, 1), (0, 2)]
# These and the n-grams were chosen on a quarter of the training file.
_SETTINGS = {"c2": 0.1, "all_possible_states": True, "all_possible_transitions": True}

# Loads a trained segmenter afresh, so that it remembers none of the test text.
Load = Callable[[], Callable[[Sequence[str]], list[Doc]]]


def jobs(bench: Bench) -> list[Job]:
    known = bench.cases[0].corpus
    home = known.train_path.parent.parent / _HOME
    train, test = (home / f"zh_gsdsimp-ud-{split}.conllu" for split in ("dev", "test"))
    corpus = Corpus("Chinese", "zh", train, test, known.most_docs)
    return [Job("Chinese words", partial(_compare, bench, corpus))] if home.is_dir() else []


def _compare(bench: Bench, corpus: Corpus) -> Iterator[Row]:
    nlp, texts = spacy.blank(corpus.lang), [doc.text for doc in corpus.test]
    _ours(nlp, corpus.train[:20])()(texts[:1])  # compiles or loads the kernels
    trainers = [partial(partial, train, nlp, corpus.train) for train in (_ours, _peer)]
    trained = race(trainers, 1)
    runs = race([partial(_work, run.result, texts) for run in trained], bench.repeats)

    name = f"Segmenter, {corpus.name}"
    ours, peers = (_word_f1(run.result, corpus.test) for run in runs)
    yield Row(f"{name}: word F1", "share", ours, _PEER, peers)
    ours, peers = (corpus.test_words / run.seconds for run in runs)
    yield Row(f"{name}: segmenting", "words/s", ours, _PEER, peers)
    yield Row(f"{name}: training", "seconds", trained[0].seconds, _PEER, trained[1].seconds)


def _ours(nlp: Language, docs: Sequence[Doc]) -> Load:
    segmenter = Segmenter(nlp)
    segmenter.initialize(lambda: [Example(doc, doc) for doc in docs])
    saved = segmenter.to_bytes()

    def load() -> Callable[[Sequence[str]], list[Doc]]:
        loaded = Segmenter(nlp).from_bytes(saved)
        loaded(docs[0].text)  # it finishes loading at its first call
        return lambda texts: list(loaded.pipe(texts))

    return load


def _work(load: Load, texts: Sequence[str]) -> Work:
    return partial(load(), texts)


def _peer(nlp: Language, docs: Sequence[Doc]) -> Load:
    passages = [[p.text for p in own] for pieces in pieces_of(docs) for own in passages_of(pieces)]
    crf = sklearn_crfsuite.CRF(max_iterations=100, **_SETTINGS)
    crf.fit([_ngrams("".join(words)) for words in passages], list(map(_labels, passages)))

    def words_of(passage: str) -> list[str]:
        spans = BIOES.read(crf.predict_single(_ngrams(passage)))
        return [passage[start:end] for start, end, _ in spans]

    def cut(passages: list[str]) -> list[tuple[list[str], list[bool]]]:
        return [(words_of(passage), []) for passage in passages]

    return lambda: partial(Cutter(nlp.vocab).docs, cut_passages=cut)


def _ngrams(passage: str) -> list[list[str]]:
    padded = f" {passage} "
    return [
        [f"{start}:{padded[place + start : place + end]}" for start, end in _NGRAMS]
        for place in range(1, len(passage) + 1)
    ]


def _labels(words: Sequence[str]) -> list[str]:
    bounds = bounds_of(words).tolist()
    return BIOES.spell([Span(start, end, "word") for start, end in pairwise(bounds)], bounds[-1])


def _word_f1(predicted: Sequence[Doc], gold: Sequence[Doc]) -> float:
    return Scorer.score_tokenization(list(map(Example, predicted, gold)))["token_f"]
