"""spacy-seqlab's components."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.training import Example
from spacy.util import load_config

from benchmarks.corpora import Corpus
from benchmarks.system import Annotate
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.tasks import ScoredTask, TagTask

_CONFIGS = Path(__file__).parent.parent / "configs"


@dataclass(frozen=True)
class Component:
    """With its default settings, or with those that a file in configs/ gives it."""

    name: str
    config_file: str | None = None
    embeddings: str | None = None

    def prepare(self, corpus: Corpus, task: ScoredTask) -> Callable[[], Any]:
        nlp = spacy.blank(corpus.lang)
        component = self._add_to(nlp, task)
        examples = [Example(without_labels(doc, nlp.vocab), doc) for doc in corpus.train]

        def train() -> Any:
            component.initialize(lambda: examples, nlp=nlp, embeddings=self.embeddings)
            return component

        return train

    def load(self, trained: Any, task: ScoredTask, nlp: Language) -> Annotate:
        self._add_to(nlp, task).from_bytes(trained.to_bytes())
        return lambda docs: list(nlp.pipe(docs))

    def size(self, trained: Any) -> int:
        return len(trained.to_bytes())

    def _add_to(self, nlp: Language, task: ScoredTask) -> Any:
        config: dict[str, Any] = {"attribute": task.name} if isinstance(task, TagTask) else {}
        if self.config_file:
            config |= load_config(_CONFIGS / self.config_file)["components"][self.name]
            del config["factory"]
        return nlp.add_pipe(self.name, config=config)
