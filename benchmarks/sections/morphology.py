"""Parts of speech, features and lemmas on gold words, against UDPipe 1."""

import io
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import spacy
from spacy.tokens import Doc, DocBin
from udtools import udeval

from benchmarks.bench import Bench, Job
from benchmarks.child import in_child, train_streamed, train_udpipe
from benchmarks.corpora import Corpus, treebanks_beside
from benchmarks.measure import Work, race
from benchmarks.results import Row
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.workflows.train.holdout import count_sentences

_OURS, _PEER = "crf_morphologizer", "UDPipe 1"
# It trains for minutes on these, and EWT is far larger.
_WITH_PEER = "Wolof", "Taiga"
_MEASURES = "UPOS", "UFeats", "Lemmas"


def jobs(bench: Bench) -> list[Job]:
    corpora = treebanks_beside(bench.cases[0].corpus)
    return [Job(corpus.name, partial(_compare, bench, corpus)) for corpus in corpora]


def _compare(bench: Bench, corpus: Corpus) -> Iterator[Row]:
    with_peer, gold = bench.slow and corpus.name in _WITH_PEER, _text(corpus.test_path, corpus.test)
    with TemporaryDirectory() as scratch:
        docs, treebank = Path(scratch, "train.spacy"), Path(scratch, "train.conllu")
        ours, theirs = Path(scratch, "ours"), Path(scratch, "theirs")
        DocBin(docs=corpus.train).to_disk(docs)
        arguments = corpus.lang, _OURS, str(docs), 1, str(ours)
        trainings = [in_child(train_streamed, *arguments, SEQLAB_THREADS="1")]
        contenders = [partial(_tagging, ours, corpus)]
        if with_peer:
            from benchmarks import udpipe

            treebank.write_text(_text(corpus.train_path, corpus.train), "utf-8")
            trainings.append(in_child(train_udpipe, str(treebank), str(theirs)))
            contenders.append(partial(udpipe.tagging, theirs, gold))
        runs = race(contenders, bench.repeats)

    def row(work: str, unit: str, figures: Sequence[float]) -> Row:
        peer = (_PEER, figures[1]) if with_peer else ("", None)
        return Row(f"{_OURS}, {corpus.name}: {work}", unit, figures[0], *peer)

    columns = [_columns(runs[0].result), *(udpipe.columns(run.result) for run in runs[1:])]
    scores = [ud_scores(gold, own) for own in columns]
    for measure in _MEASURES:
        yield row(measure, "share", [own[measure] for own in scores])
    yield row("training", "seconds", [own["seconds"] for own in trainings])
    yield row("peak memory in training", "bytes", [own["peak"] for own in trainings])
    yield row("tagging", "words/s", [len(columns[0]) / run.seconds for run in runs])


def ud_scores(gold: str, words: Sequence[Sequence[str]]) -> dict[str, float]:
    """By UD's scorer, for each word's lemma, part of speech and features."""
    rows = [line.split("\t") for line in gold.split("\n")]
    for row, columns in zip((row for row in rows if row[0].isdigit()), words, strict=True):
        row[2], row[3], row[5] = (value or "_" for value in columns)
    texts = gold, "\n".join(map("\t".join, rows))
    scores = udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), "", {}) for text in texts))
    return {measure: scores[measure].f1 for measure in _MEASURES}


def _text(path: Path, docs: Sequence[Doc]) -> str:
    """As much of a treebank as was read into `docs`."""
    sentences = path.read_text("utf-8").split("\n\n")[: count_sentences(docs)]
    return "".join(f"{sentence}\n\n" for sentence in sentences)


def _tagging(saved: Path, corpus: Corpus) -> Work:
    nlp = spacy.load(saved)
    nlp(f"{corpus.train[0][:20].text} Xyzzy")  # it finishes loading at its first new word
    docs = [without_labels(doc, nlp.vocab) for doc in corpus.test]
    return lambda: list(nlp.pipe(docs))


def _columns(docs: Sequence[Doc]) -> list[tuple[str, str, str]]:
    return [(t.lemma_, t.pos_, str(t.morph)) for doc in docs for t in doc if not t.is_space]
