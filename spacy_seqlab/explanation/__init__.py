"""Why a model chose its labels, and what it has learned."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.token_task import SplittingTask
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.explanation import components, models
from spacy_seqlab.explanation.learned import strongest_features
from spacy_seqlab.explanation.results import ModelExplanation, TextExplanation
from spacy_seqlab.models.sequence_model import SequenceModel

__all__ = ["explain", "strongest_features"]


def explain(
    subject: Language | FittedComponent | SequenceModel,
    text: str | Doc | Sequence[Any] | None = None,
    *,
    component: str | None = None,
    top: int = 5,
    keep_entities: bool = False,
) -> TextExplanation | ModelExplanation:
    """Why a pipeline, a component or a model labels `text` as it does; with none, what it learned.

    Args:
        subject: A pipeline, one of our components, or a trained model.
        text: A string for a pipeline, or a Doc, or a list of tokens.
        component: Which part of a pipeline to explain. Those before it are run first.
        top: How many features to show.
        keep_entities: Whether the entities that a Doc already has count as given.
    """
    require(isinstance(top, Integral) and top >= 1, f"top is {top!r}. Give a whole number from 1.")
    require(
        text is None or isinstance(text, str | Doc | list | tuple),
        f"explain cannot read a {type(text).__name__}. Pass a string, a Doc or a list of tokens.",
    )
    top, nlp = int(top), None
    if isinstance(subject, Language):
        nlp, found = subject, components.explainable(subject, component)
        if len(found) > 1:  # a splitter is seldom the one that is meant
            found = {k: own for k, own in found.items() if not isinstance(own.task, SplittingTask)}
        require(
            len(found) == 1,
            f"The pipeline has several components to explain. Set component to one of: "
            f"{', '.join(found)}.",
        )
        [subject] = found.values()
    else:
        require(component is None, "component names a part of a pipeline. Pass nlp, or omit it.")
    require(
        isinstance(subject, FittedComponent | SequenceModel),
        f"explain cannot explain a {type(subject).__name__}. Pass a pipeline, one of "
        "spacy-seqlab's components, or a model that labels tokens.",
    )
    if text is None:
        model = subject.trained().model if isinstance(subject, FittedComponent) else subject
        return models.explain_model(model, top)
    if nlp is not None and isinstance(subject, FittedComponent):
        doc = components.doc_before(nlp, subject, text, keep_entities)
        return components.explain_doc(subject, doc, top)
    if isinstance(text, str):
        raise SeqlabError(
            "Only a pipeline can split a string into tokens. Pass a list of tokens, "
            "or call explain(nlp, text, component=...)."
        )
    if isinstance(subject, SequenceModel):
        if isinstance(text, Doc):
            raise SeqlabError("A model takes one sentence as a list. Pass [t.text for t in doc].")
        return models.explain_sequence(subject, text, top)
    doc = components.own_doc(text, subject.vocab)
    doc = doc if keep_entities else subject.trained().writer.cleared(doc)
    return components.explain_doc(subject, doc, top)
