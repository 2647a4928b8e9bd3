"""How our own extractors are pickled: a registered name, the settings and what was learned."""

from dataclasses import fields
from importlib import import_module
from typing import Any

from spacy.util import registry

from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.pickling import is_ours, pickled_as
from spacy_seqlab.storage import pack, unpacked


class BuiltIn(Extractor):
    """An extractor that is registered under the name of its class."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        if not is_ours(type(self)):
            return super().__reduce_ex__(protocol)
        settings = {field.name: getattr(self, field.name) for field in fields(self)}
        learned = self.state()
        name = f"spacy_seqlab.{type(self).__name__}.v1"
        return rebuild, (name, settings, pack(learned) if learned else None)

    def __copy__(self) -> "BuiltIn":
        """Without this, a shallow copy would be saved and loaded too."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin


@pickled_as("_extractor")
def rebuild(name: str, settings: dict[str, Any], learned: bytes | None) -> Extractor:
    import_module("spacy_seqlab.features.registered")  # this process may have built no pipeline
    configured = {key: value for key, value in settings.items() if key != "vocab"}
    extractor = registry.misc.get(name)(**configured)
    if "vocab" in settings:
        extractor.vocab = settings["vocab"]
    if learned:
        with unpacked(learned, f"A pickled {name}") as state:
            extractor.restore(state)
    return extractor
