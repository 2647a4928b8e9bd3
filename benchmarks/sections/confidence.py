"""What it costs to give confidences as well as labels."""

from collections.abc import Iterator
from functools import partial

import spacy
from spacy.tokens import Doc

from benchmarks.bench import Bench, Job
from benchmarks.cases import Case
from benchmarks.measure import Work, race
from benchmarks.results import Row
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.evaluation.tasks import TagTask


def jobs(bench: Bench) -> list[Job]:
    cases = bench.main_cases("hmm_tagger", "crf_ner")
    return [Job(case.name, partial(_compare, bench, case)) for case in cases]


def _compare(bench: Bench, case: Case) -> Iterator[Row]:
    saved = bench.trained(case.ours, case).result.to_bytes()
    config = {"attribute": case.task.name} if isinstance(case.task, TagTask) else {}

    def load(confidence: bool) -> Work:
        nlp = spacy.blank(case.corpus.lang)
        component = nlp.add_pipe(case.ours.name, config={**config, "confidence": confidence})
        component.from_bytes(saved)(Doc(nlp.vocab, ["."]))  # type: ignore[attr-defined]
        docs = [without_labels(doc, nlp.vocab) for doc in case.corpus.test]
        return lambda: list(nlp.pipe(docs))

    sure, plain = race([partial(load, True), partial(load, False)], bench.repeats)
    yield Row(f"{case.name}: with confidence", "seconds", sure.seconds, "without", plain.seconds)
