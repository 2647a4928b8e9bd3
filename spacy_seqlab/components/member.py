"""A component as a member of a pipeline: which pipeline, what it tells that, and its pickle."""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any

from spacy.language import FactoryMeta, Language
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_seqlab.pickling import is_ours, pickled_as

# A pickle holds the vocab, and a neural component's network, as objects: others share them.
_SHARED = ("vocab", "model")
# The attributes that a factory and the saved bytes give back. Any other is a user's.
_OWN = {"vocab", "nlp", "task", "confidence", "threshold", "added_labels"}
_OWN |= {"trainer", "pending", "learned_files", "second_pass"}
# What `confidence` adds to each thing that a component assigns.
_CONFIDENCES = {
    "token.pos": "token._.tag_confidence",
    "token.morph": "token._.morph_confidence",
    "token.lemma": "token._.lemma_confidence",
    "doc.sents": "token._.sent_confidence",
    "doc.ents": "span._.ent_confidence",
    "doc.spans": "span._.ent_confidence",
}


class Member:
    """Goes before spaCy's `Pipe` among the bases. A subclass gives `recipe`."""

    name: str
    vocab: Vocab
    confidence: bool
    threshold: float
    # The last pipeline to add, initialise or update it. Kept only if training runs earlier parts.
    nlp: Language | None = None

    def recipe(self) -> tuple[str, dict[str, Any]]:
        """A factory, and the settings of its task and its model."""
        raise NotImplementedError

    def move_to(self, nlp: Language) -> None:
        self.nlp = nlp

    def _factory_settings(self) -> tuple[str, dict[str, Any]]:
        """All from which a factory would build this component untrained."""
        factory, settings = self.recipe()
        threshold = {"threshold": self.threshold} if factory.endswith("_ner") else {}
        return factory, {**settings, "confidence": self.confidence, **threshold}

    def follow(self, nlp: Language | None) -> bool:
        """A sourced component is one object in two pipelines, and trains in the one that asks."""
        if nlp is None or all(component is not self for _, component in nlp.components):
            return False
        self.move_to(nlp)
        return True

    def __setattr__(self, attribute: str, value: Any) -> None:
        """A pipeline sets its components' names whenever it changes, and gives no other sign."""
        super().__setattr__(attribute, value)
        nlp = calling_pipeline() if attribute == "name" else None
        if nlp and (value, self) in nlp.components:
            self.follow(nlp)
            self._describe_to(nlp)

    def _describe_to(self, nlp: Language) -> None:
        factory = nlp.get_factory_meta(nlp.get_pipe_meta(self.name).factory)
        earlier = takewhile(lambda name: name != self.name, nlp.component_names)
        assigned = {what for name in earlier for what in nlp.get_pipe_meta(name).assigns}
        # spaCy has `get_pipe_meta`, and no way to set it.
        nlp._pipe_meta[self.name] = _described(factory, self._factory_settings()[1], assigned)

    def __reduce_ex__(self: Any, protocol: Any) -> Any:
        if not is_ours(type(self)):
            return super().__reduce_ex__(protocol)
        factory, settings = self._factory_settings()
        saved = self.to_bytes(exclude=_SHARED)
        attributes = {name: value for name, value in vars(self).items() if _is_users(name)}
        # The pipeline comes second, since it holds this component.
        state = {"pipeline": self.nlp, "labels": self.labels, "attributes": attributes}
        return rebuild, (factory, self.name, self.vocab, settings, saved), state

    def __setstate__(self: Any, state: Any) -> None:
        if state["pipeline"] is not None:
            self.move_to(state["pipeline"])
        for label in sorted(set(state["labels"]) - set(self.labels)):
            self.add_label(label)
        vars(self).update(state["attributes"])


def _is_users(attribute: str) -> bool:
    return not attribute.startswith("_") and attribute not in _OWN


def calling_pipeline() -> Language | None:
    """The pipeline, if any, that called the method that calls this.

    spaCy does not say which it is, to `update` or to a component that it sources.
    """
    frame: Any = inspect.currentframe()
    caller = frame.f_back.f_back
    if caller is None or caller.f_globals.get("__name__") != Language.__module__:
        return None
    nlp = caller.f_locals.get("self")
    return nlp if isinstance(nlp, Language) else None


def bare_pipeline(vocab: Vocab) -> Language:
    """For building a part of a pipeline that is not there, or is still being unpickled."""
    return Language(vocab, create_tokenizer=lambda _: None)  # type: ignore[arg-type,return-value]


@pickled_as("_component")
def rebuild(factory: str, name: str, vocab: Vocab, settings: dict[str, Any], saved: bytes) -> Any:
    nlp = bare_pipeline(vocab)
    defaults = nlp.get_factory_meta(factory).default_config or {}
    newer = registry.resolve({"newer": {k: defaults[k] for k in defaults if k not in settings}})
    component = registry.factories.get(factory)(nlp, name, **settings, **newer["newer"])
    return component.from_bytes(saved, exclude=_SHARED)


def _described(
    meta: FactoryMeta, settings: Mapping[str, Any], assigned_before: Collection[str]
) -> FactoryMeta:
    """What a component assigns, requires and scores. `meta` holds for the default settings."""
    assigns, requires = list(meta.assigns), list(meta.requires)
    weights, key = dict(meta.default_score_weights or {}), settings.get("spans_key")
    if settings.get("attribute") == "pos":
        assigns, weights = ["token.pos"], {"pos_acc": 1.0}
    if key is not None:
        usual = (meta.default_config or {}).get("spans_key")
        old, new = (usual, key) if usual else ("ents", f"spans_{key}")
        assigns, weights = ["doc.spans"], {n.replace(old, new): w for n, w in weights.items()}
    if settings.get("confidence"):
        assigns += [_CONFIDENCES[what] for what in assigns if what in _CONFIDENCES]
    if "layer" in settings:
        requires = ["doc.ents" if settings["layer"] == 2 else "doc.spans"]
    elif settings.get("use_tags") or "token.tag" in requires:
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
