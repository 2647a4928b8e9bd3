"""Which of our components meets which peer, on which corpus. A new case is one line here."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks.corpora import Corpus, own_corpus, public_corpora
from benchmarks.ours import Component
from benchmarks.peers import NltkTnT, SklearnCrfsuite
from benchmarks.system import System
from spacy_seqlab.evaluation.tasks import EntityTask, ScoredTask, TagTask

Pair = tuple[Component, System]

TAG, POS, ENTITIES = TagTask("tag"), TagTask("pos"), EntityTask()
HMM = Component("hmm_tagger"), NltkTnT()
CRF_TAGGER = Component("crf_tagger"), SklearnCrfsuite()
CRF_NER = Component("crf_ner"), SklearnCrfsuite()
NOISY_NER = Component("crf_ner", "noisy_ner.cfg"), SklearnCrfsuite()

# Corpus, what the corpus calls the labels, task, the two systems, and whether it is a main case.
PUBLIC_CASES: list[tuple[str, str, ScoredTask, Pair, bool]] = [
    ("EWT", "UPOS", POS, HMM, True),
    ("EWT", "XPOS", TAG, HMM, True),
    ("EWT", "UPOS", POS, CRF_TAGGER, False),
    ("EWT", "XPOS", TAG, CRF_TAGGER, True),
    ("Spanish", "entities", ENTITIES, CRF_NER, True),
    ("WNUT17", "entities", ENTITIES, NOISY_NER, False),
]
OWN_CASES: list[tuple[ScoredTask, Pair]] = [
    (TAG, HMM),
    (TAG, CRF_TAGGER),
    (POS, HMM),
    (POS, CRF_TAGGER),
    (ENTITIES, CRF_NER),
]


@dataclass(frozen=True)
class Case:
    corpus: Corpus
    labels: str
    task: ScoredTask
    ours: Component
    peer: System
    main: bool = True  # The sections that look closer take only the main cases.

    @property
    def data(self) -> str:
        return f"{self.corpus.name} {self.labels}"

    @property
    def name(self) -> str:
        return f"{self.ours.name}, {self.data}"


def find_cases(folder: Path, lang: str, most_docs: int | None) -> list[Case]:
    """The cases of the public corpora in `folder`, or else those that its own files allow."""
    if corpora := public_corpora(folder, most_docs):
        return [
            Case(corpora[name], labels, task, *systems, main)
            for name, labels, task, systems, main in PUBLIC_CASES
            if name in corpora
        ]
    corpus = own_corpus(folder, lang, most_docs)
    return [
        Case(corpus, task.name, task, *systems)
        for task, systems in OWN_CASES
        if task.is_in(corpus.train) and task.is_in(corpus.test)
    ]
