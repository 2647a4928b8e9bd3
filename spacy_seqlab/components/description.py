"""What a component assigns, requires and scores, where that depends on its settings."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from spacy.language import FactoryMeta


def described(
    meta: FactoryMeta, settings: Mapping[str, Any], assigned_before: Collection[str]
) -> FactoryMeta:
    """`meta` is the factory's, which holds for its default settings."""
    assigns, requires = list(meta.assigns), list(meta.requires)
    weights, key = dict(meta.default_score_weights or {}), settings.get("spans_key")
    if settings.get("attribute") == "pos":
        assigns, weights = ["token.pos"], {"pos_acc": 1.0}
    if meta.factory == "sentence_tagger":
        weights = {f"{key}_acc": 1.0}
    elif key is not None:
        assigns = ["doc.spans"]
        weights = {name.replace("ents", f"spans_{key}"): value for name, value in weights.items()}
    if settings.get("confidence"):
        is_tagger = "attribute" in settings
        assigns.append("token._.tag_confidence" if is_tagger else "span._.ent_confidence")
    if settings.get("use_tags") or "token.tag" in requires:
        # Either will do, which spaCy has no way to say.
        has_only_pos = "token.pos" in assigned_before and "token.tag" not in assigned_before
        requires = ["token.pos" if has_only_pos else "token.tag"]
    return replace(
        meta,
        assigns=assigns,
        requires=requires,
        scores=list(weights),
        default_score_weights=weights,
    )
