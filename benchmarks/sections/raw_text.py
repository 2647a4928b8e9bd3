"""What `spacy_seqlab.train` scores on a treebank's raw text, and on its gold tokens."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import spacy_seqlab
from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus
from benchmarks.results import Row
from spacy_seqlab.formats.docs import to_docbin

# Name: language, subfolder, the start of the files' names.
_TREEBANKS = {
    "EWT": ("en", "ud-english-ewt", "en_ewt"),
    "Wolof": ("xx", "ud-wolof-wtb", "wo_wtb"),
    "Taiga": ("ru", "ud-russian-taiga", "ru_taiga"),
}
# What a row says: the key in scores.json, and the measure.
_ROWS = {
    "Words F1 on raw text": ("raw.words", "f1"),
    "Sentences F1 on raw text": ("raw.sentences", "f1"),
    "UPOS F1 on raw text": ("raw.pos", "f1"),
    "UPOS accuracy on gold tokens": ("pos", "accuracy"),
}


def jobs(bench: Bench) -> list[Job]:
    known = bench.cases[0].corpus
    found = []
    for name, (lang, home, stem) in _TREEBANKS.items():
        folder = known.train_path.parent.parent / home
        train, test = (folder / f"{stem}-ud-{split}.conllu" for split in ("train", "test"))
        if folder.is_dir():
            corpus = Corpus(name, lang, train, test, known.most_docs)
            found.append(Job(name, partial(_score, corpus)))
    return found


def _score(corpus: Corpus) -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        train, test, model = corpus.train_path, corpus.test_path, Path(scratch, "model")
        if corpus.most_docs:
            train, test = Path(scratch, "train.spacy"), Path(scratch, "test.spacy")
            train.write_bytes(to_docbin(corpus.train))
            test.write_bytes(to_docbin(corpus.test))
        spacy_seqlab.train(train, model, lang=corpus.lang, test=test)
        scores = json.loads((model / "scores.json").read_bytes())
    for work, (key, measure) in _ROWS.items():
        # A few Docs may show no sentence boundary to learn from.
        score = scores[key]["pipeline"]["all"][measure] if key in scores else None
        yield Row(f"seqlab train, {corpus.name}: {work}", "share", score)
