"""An extractor's settings in a saved model. A user's class may hold anything."""

import copy
from dataclasses import fields, replace
from typing import Any

from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.storage import State


def saved_settings(extractor: Extractor) -> State:
    """The fields that are plain values or lists of them. The config supplies the rest again."""
    values = {f.name: getattr(extractor, f.name, ...) for f in fields(extractor) if f.init}
    return {
        name: list(value) if isinstance(value, tuple | range) else value
        for name, value in values.items()
        if _is_plain(value)
        or (isinstance(value, list | tuple | range) and all(map(_is_plain, value)))
    }


def with_settings(configured: Extractor, saved: State) -> Extractor:
    """A copy that has the settings that the model was trained with."""
    current = saved_settings(configured)
    changes = {
        name: tuple(value) if isinstance(getattr(configured, name), tuple) else value
        for name, value in saved.items()
        if name not in current or current[name] != value
    }
    if changes and "__dataclass_fields__" in vars(type(configured)):
        return replace(configured, **changes)
    extractor = copy.copy(configured)
    vars(extractor).update(changes)
    extractor.check_window()
    return extractor


def _is_plain(value: Any) -> bool:
    return type(value) in (str, int, float, bool, type(None))
