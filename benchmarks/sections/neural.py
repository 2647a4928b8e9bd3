"""spaCy's own tagger and entity recogniser, trained on the same data. They take minutes each."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import spacy
from spacy.language import Language
from spacy.training import Example
from spacy.util import fix_random_seed, minibatch

from benchmarks.bench import Bench, Job
from benchmarks.cases import ENTITIES, TAG
from benchmarks.corpora import Corpus
from benchmarks.sections.components import compare
from benchmarks.system import Annotate
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.tasks import ScoredTask

_FACTORIES: dict[ScoredTask, str] = {TAG: "tagger", ENTITIES: "ner"}
_EPOCHS, _BATCH_DOCS, _DROPOUT = 10, 4, 0.1


def jobs(bench: Bench) -> list[Job]:
    cases = bench.main_cases("crf_tagger", "crf_ner") if bench.slow else []
    return [
        Job(case.name, partial(compare, bench, case, SpacyComponent(_FACTORIES[case.task])))
        for case in cases
        if case.task in _FACTORIES
    ]


@dataclass(frozen=True)
class SpacyComponent:
    factory: str

    @property
    def name(self) -> str:
        return f"spaCy {self.factory}"

    def prepare(self, corpus: Corpus, task: ScoredTask) -> Callable[[], Any]:
        nlp = spacy.blank(corpus.lang)
        component = nlp.add_pipe(self.factory)
        examples = [Example(without_labels(doc, nlp.vocab), doc) for doc in corpus.train]

        def train() -> Any:
            fix_random_seed(0)
            optimizer = nlp.initialize(lambda: examples)
            for _ in range(_EPOCHS):
                random.shuffle(examples)
                for batch in minibatch(examples, _BATCH_DOCS):
                    nlp.update(batch, drop=_DROPOUT, sgd=optimizer)
            return component

        return train

    def load(self, trained: Any, task: ScoredTask, nlp: Language) -> Annotate:
        component: Any = nlp.add_pipe(self.factory)
        component.from_bytes(trained.to_bytes(exclude=["vocab"]), exclude=["vocab"])
        for label in component.labels:
            nlp.vocab.strings.add(label)
        return lambda docs: list(nlp.pipe(docs))

    def size(self, trained: Any) -> int:
        return len(trained.to_bytes(exclude=["vocab"]))
