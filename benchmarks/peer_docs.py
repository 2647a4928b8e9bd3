"""Docs to lists of words and labels back to Docs, by arrays, so that spaCy slows no peer down."""

from collections.abc import Callable, Sequence
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np
from spacy.attrs import ENT_IOB, ENT_TYPE, ORTH, POS, SENT_START, TAG
from spacy.tokens import Doc

from benchmarks.system import Annotate
from spacy_seqlab.evaluation.tasks import ScoredTask, TagTask

Sentences = list[list[str]]

_INSIDE, _OUTSIDE, _BEGIN = 1, 2, 3


def sentences_of(doc: Doc) -> Sentences:
    columns = doc.to_array([ORTH, SENT_START])
    strings: Any = doc.vocab.strings
    words = [strings[key] for key in columns[:, 0].tolist()]
    edges = sorted({0, *np.flatnonzero(columns[:, 1] == 1).tolist(), len(doc)})
    return [words[start:end] for start, end in pairwise(edges)]


def labelled_sentences(docs: Sequence[Doc], task: ScoredTask) -> tuple[Sentences, Sentences]:
    """The words and the labels of the sentences that are fully labelled, as the peers need."""
    sentences = [sentence for doc in docs for sentence in sentences_of(doc)]
    flat = iter(task.labels(docs))
    pairs = [(words, list(islice(flat, len(words)))) for words in sentences]
    complete = [(words, labels) for words, labels in pairs if all(labels)]
    return [words for words, _ in complete], [labels for _, labels in complete]


def annotator(predict: Callable[[Sentences], Sentences], task: ScoredTask) -> Annotate:
    def annotate(docs: Sequence[Doc]) -> None:
        labelled = predict([sentence for doc in docs for sentence in sentences_of(doc)])
        labels = list(chain.from_iterable(labelled))
        numbers = {label: number for number, label in enumerate(set(labels))}
        ids = np.fromiter(map(numbers.__getitem__, labels), np.intp, len(labels))
        add_string = docs[0].vocab.strings.add
        if isinstance(task, TagTask):
            attributes = [TAG if task.name == "tag" else POS]
            values: Any = np.array([[add_string(label)] for label in numbers], np.uint64)[ids]
        else:
            attributes = [ENT_IOB, ENT_TYPE]
            codes = {"I": _INSIDE, "O": _OUTSIDE, "B": _BEGIN}
            table = [[codes[label[0]], add_string(label[2:])] for label in numbers]
            values = np.array(table, np.uint64)[ids]
            _open_stray_entities(values, labelled)
        start = 0
        for doc in docs:
            doc.from_array(attributes, values[start : start + len(doc)])
            start += len(doc)

    return annotate


def _open_stray_entities(values: np.ndarray, sentences: Sentences) -> None:
    """Make an `I` that continues nothing a `B`, as conlleval reads it. spaCy would refuse it."""
    continues = values[:, 1] == np.roll(values[:, 1], 1)
    continues[np.cumsum([0, *map(len, sentences[:-1])])] = False
    values[(values[:, 0] == _INSIDE) & ~continues, 0] = _BEGIN
