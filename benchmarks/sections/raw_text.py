"""What `spacy_seqlab.train` scores on a treebank's raw text, and on its gold tokens."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import spacy_seqlab
from benchmarks.bench import Bench, Job
from benchmarks.corpora import Corpus, treebanks_beside
from benchmarks.results import Row
from spacy_seqlab.formats.docs import to_docbin

# What a row says: the key in scores.json, and the measure.
_ROWS = {
    "Words F1 on raw text": ("raw.words", "f1"),
    "Sentences F1 on raw text": ("raw.sentences", "f1"),
    "UPOS F1 on raw text": ("raw.pos", "f1"),
    "UPOS accuracy on gold tokens": ("pos", "accuracy"),
}


def jobs(bench: Bench) -> list[Job]:
    return [Job(own.name, partial(_score, own)) for own in treebanks_beside(bench.cases[0].corpus)]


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
