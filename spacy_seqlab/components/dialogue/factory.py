"""The `sentence_tagger` factory. spaCy imports this for every pipeline, so it stays light."""

from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe

from spacy_seqlab.components.architectures import CRF
from spacy_seqlab.components.factories import feature_component


@Language.factory(
    "sentence_tagger",
    default_config={
        "spans_key": "acts",
        "speakers_key": "speakers",
        "model": {"@architectures": CRF, "c2": 4.0, "margin": 1.0},
        "confidence": False,
    },
    assigns=["doc.spans"],
    default_score_weights={"acts_acc": 1.0},
)
def make_sentence_tagger(
    nlp: Language, name: str, model: Any, spans_key: str, speakers_key: str | None, confidence: bool
) -> Pipe:
    """Build the component. docs/tasks.md#dialogue-acts describes the settings."""
    from spacy_seqlab.components.dialogue.task import DialogueTask

    return feature_component(
        nlp, name, model, lambda: DialogueTask(spans_key, speakers_key), confidence
    )
