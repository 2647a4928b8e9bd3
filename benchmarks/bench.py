"""What the sections of one run share: the cases, and each system trained once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import spacy
from spacy.tokens import Doc

from benchmarks.cases import Case
from benchmarks.measure import Contender, Timed, Work, timed
from benchmarks.results import CurvePoint, Point, Row
from benchmarks.system import System
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.tasks import TagTask

_WARM_UP_DOCS = 20


class Job(NamedTuple):
    """The least that --only can pick: rows that are measured together."""

    name: str
    run: Callable[[], Iterable[Row | Point | CurvePoint]]


@dataclass
class Bench:
    cases: list[Case]
    repeats: int
    slow: bool = False
    _trained: dict[tuple[System, str], Timed] = field(default_factory=dict)

    def main_cases(self, *components: str) -> list[Case]:
        return [case for case in self.cases if case.main and case.ours.name in components]

    def trained(self, system: System, case: Case) -> Timed:
        """The model and its training time. Only the first call trains."""
        key = system, case.data
        if key not in self._trained:
            if system == case.ours:
                _warm_up(case)
            self._trained[key] = timed(system.prepare(case.corpus, case.task))
        return self._trained[key]

    def tagging(self, system: System, case: Case) -> Contender:
        """Labels the test Docs with a freshly loaded model, whose caches hold none of them."""
        trained = self.trained(system, case).result

        def load() -> Work:
            nlp = spacy.blank(case.corpus.lang)
            annotate = system.load(trained, case.task, nlp)
            # Some models finish loading at their first call.
            annotate([Doc(nlp.vocab, ["."])])
            docs = [without_labels(doc, nlp.vocab) for doc in case.corpus.test]

            def tag() -> list[Doc]:
                annotate(docs)
                return docs

            return tag

        return load


def scores(case: Case, predicted: list[Doc]) -> dict[str, float]:
    """By the name of the measure, with the headline first."""
    found: Any = case.task.score(case.corpus.test, predicted, case.corpus.known)
    if isinstance(case.task, TagTask):
        return {
            "accuracy": found["all"]["accuracy"],
            "on unknown words": found["unknown"]["accuracy"],
        }
    return {"F1": found["all"]["f1"]}


def _warm_up(case: Case) -> None:
    """Compile or load our kernels, on a few training Docs and a model that is thrown away."""
    few = replace(case.corpus)
    few.train = case.corpus.train[:: max(1, len(case.corpus.train) // _WARM_UP_DOCS)]
    component = case.ours.prepare(few, case.task)()
    list(component.pipe(without_labels(doc, component.vocab) for doc in few.train))
