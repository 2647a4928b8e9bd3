"""spacy-seqlab's components, with their default settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import spacy
from spacy.language import Language
from spacy.training import Example

from benchmarks.corpora import Corpus
from benchmarks.system import Annotate
from spacy_seqlab.evaluation.tasks import TagTask, Task
from spacy_seqlab.pipeline.corpus import without_labels


@dataclass(frozen=True)
class Component:
    name: str

    def prepare(self, corpus: Corpus, task: Task) -> Callable[[], Any]:
        nlp = spacy.blank(corpus.lang)
        component = self._add_to(nlp, task)
        examples = [Example(without_labels(doc, nlp.vocab), doc) for doc in corpus.train]

        def train() -> Any:
            component.initialize(lambda: examples, nlp=nlp)
            return component

        return train

    def load(self, trained: Any, task: Task, nlp: Language) -> Annotate:
        self._add_to(nlp, task).from_bytes(trained.to_bytes())
        return lambda docs: list(nlp.pipe(docs))

    def _add_to(self, nlp: Language, task: Task) -> Any:
        config = {"attribute": task.name} if isinstance(task, TagTask) else {}
        return nlp.add_pipe(self.name, config=config)
