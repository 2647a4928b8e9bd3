"""A component as a member of a pipeline: which pipeline that is, and how it is pickled."""

import inspect
from itertools import takewhile
from typing import Any

from spacy.language import Language
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_seqlab.components.description import described
from spacy_seqlab.pickling import is_ours, pickled_as

# A pickle holds the vocab, and a neural component's network, as objects: others share them.
_SHARED = ("vocab", "model")


class Member:
    """Goes before spaCy's `Pipe` among the bases. A subclass gives `_recipe`."""

    name: str
    vocab: Vocab

    def _recipe(self) -> tuple[str, dict[str, Any]]:
        """A factory, and the settings from which it would build this component untrained."""
        raise NotImplementedError

    @property
    def _pipeline(self) -> Language | None:
        """The last to add, initialise or update it. Kept only if training runs earlier parts."""
        return None

    def _move_to(self, nlp: Language) -> None:
        """Make `nlp` the `_pipeline`."""

    def _follow(self, nlp: Language | None) -> bool:
        """A sourced component is one object in two pipelines, and trains in the one that asks."""
        if nlp is None or all(component is not self for _, component in nlp.components):
            return False
        self._move_to(nlp)
        return True

    def __setattr__(self, attribute: str, value: Any) -> None:
        """A pipeline sets its components' names whenever it changes, and gives no other sign."""
        super().__setattr__(attribute, value)
        nlp = calling_pipeline() if attribute == "name" else None
        if nlp and (value, self) in nlp.components:
            self._follow(nlp)
            self._describe_to(nlp)

    def _describe_to(self, nlp: Language) -> None:
        factory = nlp.get_factory_meta(nlp.get_pipe_meta(self.name).factory)
        earlier = takewhile(lambda name: name != self.name, nlp.component_names)
        assigned = {what for name in earlier for what in nlp.get_pipe_meta(name).assigns}
        # spaCy has `get_pipe_meta`, and no way to set it.
        nlp._pipe_meta[self.name] = described(factory, self._recipe()[1], assigned)

    def __reduce_ex__(self: Any, protocol: Any) -> Any:
        if not is_ours(type(self)):
            return super().__reduce_ex__(protocol)
        factory, settings = self._recipe()
        saved = self.to_bytes(exclude=_SHARED)
        attributes = {
            name: value
            for name, value in vars(self).items()
            if not name.startswith("_") and name not in {"vocab", "annotator", *settings}
        }
        # The pipeline comes second, since it holds this component.
        state = {"pipeline": self._pipeline, "labels": self.labels, "attributes": attributes}
        return rebuild, (factory, self.name, self.vocab, settings, saved), state

    def __setstate__(self: Any, state: Any) -> None:
        if not isinstance(state, dict):  # spaCy's own form, in which 0.1.0 pickled components
            super().__setstate__(state)  # type: ignore[misc]
            return
        if state["pipeline"] is not None:
            self._move_to(state["pipeline"])
        for label in sorted(set(state["labels"]) - set(self.labels)):
            self.add_label(label)
        vars(self).update(state["attributes"])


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


@pickled_as("_component")
def rebuild(factory: str, name: str, vocab: Vocab, settings: dict[str, Any], saved: bytes) -> Any:
    nlp = Language(vocab, create_tokenizer=lambda _: None)  # type: ignore[arg-type,return-value]
    defaults = nlp.get_factory_meta(factory).default_config or {}
    newer = registry.resolve({"newer": {k: defaults[k] for k in defaults if k not in settings}})
    component = registry.factories.get(factory)(nlp, name, **settings, **newer["newer"])
    return component.from_bytes(saved, exclude=_SHARED)
