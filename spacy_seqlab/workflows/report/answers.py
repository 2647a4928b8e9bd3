"""A pipeline's answers with their confidence. A tag counts as an entity of one token."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.annotations.corpus import given_to, without_labels
from spacy_seqlab.components.component import Labeller
from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.evaluation.tasks import EntityTask, TagTask, Task
from spacy_seqlab.models.sequence_model import SequenceModel


@dataclass
class Source:
    """What our components add to the answers of one task."""

    models: dict[str, SequenceModel] = field(default_factory=dict)
    confidences: dict[Entity, float] = field(default_factory=dict)


def predict(nlp: Language, test: Sequence[Doc]) -> tuple[list[Doc], dict[Task, Source]]:
    """A component at a time, since spans with the same boundaries share one `ent_confidence`."""
    given = given_to(nlp)
    docs = [without_labels(doc, nlp.vocab, given) for doc in test]
    sources: dict[Task, Source] = {}
    for name, component in nlp.pipeline:
        others = [other for other in nlp.pipe_names if other != name]
        if not isinstance(component, Labeller):
            docs = list(nlp.pipe(docs, disable=others))
            continue
        with _confidence_on(component):
            docs = list(nlp.pipe(docs, disable=others))
        config = nlp.get_pipe_config(name)
        attribute = config.get("attribute")
        task = TagTask(attribute) if attribute else EntityTask(config.get("spans_key"))
        source = sources.setdefault(task, Source())
        source.models[name] = component.model
        for answer, confidence in _confidences(task, docs):
            if confidence is not None:
                source.confidences.setdefault(answer, confidence)
    return docs, sources


def _confidences(task: Task, docs: Sequence[Doc]) -> Iterator[tuple[Entity, float | None]]:
    if isinstance(task, EntityTask):
        values = [span._.ent_confidence for doc in docs for span in task.spans(doc)]
        return zip(task.answers(docs), values, strict=True)
    values = [token._.tag_confidence for doc in docs for token in doc]
    return ((answer, values[answer.start]) for answer in task.answers(docs))


@contextmanager
def _confidence_on(component: Labeller) -> Iterator[None]:
    configured = component.annotator
    component.annotator = replace(configured, confidence=True)
    try:
        yield
    finally:
        component.annotator = configured
