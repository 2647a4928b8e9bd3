"""The comparisons that the benchmark makes. A new row is one line here."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks.corpora import Corpus, own_corpus, public_corpora
from benchmarks.ours import Component
from benchmarks.peers import NltkTnT, SklearnCrfsuite
from benchmarks.system import System
from spacy_seqlab.evaluation.tasks import EntityTask, TagTask, Task

Pair = tuple[System, System]

TAG, POS, ENTITIES = TagTask("tag"), TagTask("pos"), EntityTask()
HMM = Component("hmm_tagger"), NltkTnT()
CRF_TAGGER = Component("crf_tagger"), SklearnCrfsuite()
CRF_NER = Component("crf_ner"), SklearnCrfsuite()

# Corpus, what the corpus calls the labels, task, and the two systems.
PUBLIC_ROWS: list[tuple[str, str, Task, Pair]] = [
    ("EWT", "UPOS", POS, HMM),
    ("EWT", "XPOS", TAG, HMM),
    ("EWT", "UPOS", POS, CRF_TAGGER),
    ("Spanish", "entities", ENTITIES, CRF_NER),
]
OWN_ROWS: list[tuple[Task, Pair]] = [
    (TAG, HMM),
    (TAG, CRF_TAGGER),
    (POS, HMM),
    (POS, CRF_TAGGER),
    (ENTITIES, CRF_NER),
]


@dataclass(frozen=True)
class Row:
    corpus: Corpus
    labels: str
    task: Task
    ours: System
    peer: System

    @property
    def name(self) -> str:
        return f"{self.ours.name}, {self.corpus.name} {self.labels}"


def find_rows(folder: Path, lang: str, most_docs: int | None) -> list[Row]:
    """The rows of the public corpora in `folder`, or else those that its own files allow."""
    if corpora := public_corpora(folder, most_docs):
        return [
            Row(corpora[name], labels, task, *systems)
            for name, labels, task, systems in PUBLIC_ROWS
            if name in corpora
        ]
    corpus = own_corpus(folder, lang, most_docs)
    return [
        Row(corpus, task.name, task, *systems)
        for task, systems in OWN_ROWS
        if task.is_in(corpus.train) and task.is_in(corpus.test)
    ]
