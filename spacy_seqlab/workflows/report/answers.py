"""A pipeline's answers with their confidence. A tag counts as an entity of one token."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.annotations.corpus import given_to, without_labels
from spacy_seqlab.components.base import Component
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.morphology.task import MorphologyTask
from spacy_seqlab.components.token_task import SplittingTask, TokenTask
from spacy_seqlab.evaluation.morphology import FeaturesTask, LemmaTask
from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.evaluation.tasks import EntityTask, ScoredTask, TagTask
from spacy_seqlab.models.sequence_model import SequenceModel


@dataclass
class ComponentAnswers:
    """What our components add to the answers of one task."""

    models: dict[str, SequenceModel] = field(default_factory=dict)
    confidences: dict[Entity, float] = field(default_factory=dict)


def predict(
    nlp: Language, test: Sequence[Doc]
) -> tuple[list[Doc], dict[ScoredTask, ComponentAnswers]]:
    """A component at a time, since spans with the same boundaries share one `ent_confidence`."""
    given = given_to(nlp)
    docs = [without_labels(doc, nlp.vocab, given) for doc in test]
    sources: dict[ScoredTask, ComponentAnswers] = {}
    for name, component in nlp.pipeline:
        others = [other for other in nlp.pipe_names if other != name]
        if not (isinstance(component, Component) and _labels_tokens(component.task)):
            docs = list(nlp.pipe(docs, disable=others))
            continue
        configured, component.confidence = component.confidence, True
        try:
            docs = list(nlp.pipe(docs, disable=others))
        finally:
            component.confidence = configured
        for place, (task, extension) in enumerate(_tasks_of(component, docs).items()):
            source = sources.setdefault(task, ComponentAnswers())
            if isinstance(component, FittedComponent) and not place:
                source.models[name] = component.model
            for answer, confidence in _confidences(task, extension, docs):
                if confidence is not None:
                    source.confidences.setdefault(answer, confidence)
    return docs, sources


def _tasks_of(component: Any, docs: Sequence[Doc]) -> dict[ScoredTask, str]:
    """What it has labelled `docs` with, and the extension that holds each confidence."""
    if isinstance(component.task, MorphologyTask):
        return {
            TagTask("tag" if TagTask("tag").is_in(docs) else "pos"): "tag_confidence",
            FeaturesTask(): "morph_confidence",
            LemmaTask(): "lemma_confidence",
        }
    _, settings = component.recipe()
    if attribute := settings.get("attribute"):
        return {TagTask(attribute): "tag_confidence"}
    return {EntityTask(settings["spans_key"]): "ent_confidence"}


def _labels_tokens(task: object) -> bool:
    return isinstance(task, TokenTask) and not isinstance(task, SplittingTask)


def _confidences(
    task: ScoredTask, extension: str, docs: Sequence[Doc]
) -> Iterator[tuple[Entity, float | None]]:
    if isinstance(task, EntityTask):
        values = [value for doc in docs for value in _span_confidences(task.spans(doc))]
        return zip(task.answers(docs), values, strict=True)
    values = [token._.get(extension) for doc in docs for token in doc]
    return ((answer, values[answer.start]) for answer in task.answers(docs))


def _span_confidences(spans: Any) -> list[float | None]:
    """A group has its own, which are right where two of its spans have the same boundaries."""
    own = getattr(spans, "attrs", {}).get("scores", ())
    return list(own) if len(own) == len(spans) else [span._.ent_confidence for span in spans]
