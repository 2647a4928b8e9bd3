"""What the benchmark asks of each system that it times."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from spacy.language import Language
from spacy.tokens import Doc

from benchmarks.corpora import Corpus
from spacy_seqlab.evaluation.tasks import ScoredTask

Annotate = Callable[[Sequence[Doc]], object]


class System(Protocol):
    @property
    def name(self) -> str: ...

    def prepare(self, corpus: Corpus, task: ScoredTask) -> Callable[[], Any]:
        """Put the corpus in the form that the system's users hold. The call returned trains."""

    def load(self, trained: Any, task: ScoredTask, nlp: Language) -> Annotate:
        """A fresh copy of a trained model, which labels Docs of the blank `nlp` in place."""

    def size(self, trained: Any) -> int:
        """The bytes of a saved model."""
