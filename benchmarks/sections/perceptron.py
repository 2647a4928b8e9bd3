"""`Perceptron` in `seqlab_tagger` against NLTK's perceptron, each with its own features."""

import pickle
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nltk.tag.perceptron import PerceptronTagger
from spacy.language import Language

from benchmarks.bench import Bench, Job
from benchmarks.cases import POS, Case
from benchmarks.corpora import Corpus
from benchmarks.ours import Component
from benchmarks.peer_docs import Sentences, annotator, labelled_sentences
from benchmarks.results import Row
from benchmarks.sections.components import compare
from benchmarks.system import Annotate
from spacy_seqlab.evaluation.tasks import ScoredTask


@dataclass(frozen=True)
class OurPerceptron(Component):
    name: str = "Perceptron"

    def _add_to(self, nlp: Language, task: ScoredTask) -> Any:
        model = {"@architectures": "spacy_seqlab.Perceptron.v1"}
        return nlp.add_pipe("seqlab_tagger", config={"attribute": task.name, "model": model})


@dataclass(frozen=True)
class NltkPerceptron:
    """With its default of 5 iterations."""

    name: str = "NLTK perceptron"

    def prepare(self, corpus: Corpus, task: ScoredTask) -> Callable[[], Any]:
        sentences = zip(*labelled_sentences(corpus.train, task), strict=True)
        tagged = [list(zip(words, tags, strict=True)) for words, tags in sentences]

        def train() -> PerceptronTagger:
            random.seed(0)  # NLTK shuffles with the global generator
            tagger = PerceptronTagger(load=False)
            tagger.train(tagged)
            return tagger

        return train

    def load(self, trained: Any, task: ScoredTask, nlp: Language) -> Annotate:
        def predict(sentences: Sentences) -> Sentences:
            return [[tag for _, tag in trained.tag(words)] for words in sentences]

        return annotator(predict, task)

    def size(self, trained: Any) -> int:
        """What NLTK saves, without the totals that only training needs."""
        return len(pickle.dumps((trained.model.weights, trained.tagdict, trained.classes)))


def jobs(bench: Bench) -> list[Job]:
    cases = [
        replace(case, ours=OurPerceptron(), peer=NltkPerceptron(), main=False)
        for case in bench.main_cases("hmm_tagger")
        if case.task == POS
    ]
    return [Job(case.name, partial(_rows, bench, case)) for case in cases]


def _rows(bench: Bench, case: Case) -> Iterator[Row]:
    return (row for row in compare(bench, case, case.peer) if isinstance(row, Row))
