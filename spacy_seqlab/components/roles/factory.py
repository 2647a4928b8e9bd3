"""The `role_labeller` component. spaCy imports this for every pipeline, so it stays light."""

from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe

from spacy_seqlab.components.architectures import CRF
from spacy_seqlab.components.factories import feature_component


@Language.factory(
    "role_labeller",
    default_config={
        "model": {"@architectures": CRF, "c2": 1.0, "margin": 3.0, "recall_cost": 2.0},
        "predicates_key": "predicates",
        "confidence": False,
    },
    assigns=["doc.spans"],
    requires=["token.tag"],
    default_score_weights={"roles_f": 1.0, "roles_p": 0.0, "roles_r": 0.0},
)
def make_role_labeller(
    nlp: Language, name: str, model: Any, predicates_key: str, confidence: bool
) -> Pipe:
    """Build the component. docs/tasks.md#semantic-roles describes the settings."""
    from spacy_seqlab.components.roles.task import RoleTask

    return feature_component(nlp, name, model, lambda: RoleTask(predicates_key), confidence)
