"""scikit-learn's habits with settings, and saving, for everything that is fitted."""

import inspect
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.files import write_whole
from spacy_seqlab.pickling import is_ours, reduced
from spacy_seqlab.storage import State, pack, read_model, unpacked

Self = TypeVar("Self", bound="Estimator")

_NO_DEFAULT = inspect.Parameter.empty


class Estimator(ABC):
    """Settings are the constructor's arguments, kept unchanged in attributes of the same names.

    Our classes declare each attribute that they learn, which keeps it out of their pickles.
    """

    unsaved_settings: ClassVar[tuple[str, ...]] = ()  # settings that belong to one machine
    needs_labels: ClassVar[bool] = True

    @abstractmethod
    def __sklearn_is_fitted__(self) -> bool: ...

    @abstractmethod
    def learned_state(self) -> State:
        """What was learned, in lists, dicts, strings and arrays."""

    @abstractmethod
    def restore_learned(self, state: State) -> None:
        """Take back, and check, what `learned_state` gave."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The settings, by name. `deep` is for scikit-learn, and has no effect."""
        return {name: getattr(self, name) for name in _defaults(type(self))}

    def set_params(self: Self, **params: Any) -> Self:
        """Change the settings that `params` names. They take effect at the next `fit`."""
        settings = self.get_params()
        for name in params:
            require(
                name in settings,
                f"{type(self).__name__} has no setting {name!r}. It has: {', '.join(settings)}.",
            )
        vars(self).update(params)
        return self

    def clone(self: Self, **changed_settings: Any) -> Self:
        """An untrained copy.

        Args:
            changed_settings: The settings in which it differs, by name.
        """
        return type(self)(**self.get_params()).set_params(**changed_settings)

    def __sklearn_tags__(self) -> Any:
        # Only scikit-learn calls this, so it is there to be imported.
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type=None, target_tags=TargetTags(required=self.needs_labels))

    def __repr__(self) -> str:
        defaults = _defaults(type(self))
        changed = [
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if value != defaults[name]
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def to_bytes(self) -> bytes:
        """The settings and what was learned, in a form that holds no code."""
        return pack(self.to_state())

    @classmethod
    def from_bytes(cls: type[Self], data: bytes) -> Self:
        """The model whose `to_bytes` gave `data`."""
        return cls.loaded(data, f"{cls.__name__}.from_bytes")

    def to_disk(self, path: str | Path) -> None:
        """Save the model as the file `path`, whole or not at all."""
        with write_whole(Path(path)) as stream:
            stream.write(self.to_bytes())

    @classmethod
    def from_disk(cls: type[Self], path: str | Path) -> Self:
        """The model that `to_disk` saved as the file `path`."""
        return cls.loaded(read_model(Path(path)), str(path))

    @classmethod
    def loaded(cls: type[Self], data: bytes, source: str) -> Self:
        """The model that is saved as `data`, any fault of which is blamed on `source`."""
        with unpacked(data, source) as state:
            return cls.from_state(state)

    def to_state(self) -> State:
        """What `to_bytes` packs, for a component to save inside its own file."""
        settings = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in self.get_params().items()
            if name not in self.unsaved_settings
        }
        return {"class": type(self).__name__, "settings": settings, **self.saved_contents()}

    def saved_contents(self) -> State:
        """All that is saved but the class and the settings."""
        return {"learned": self.learned_state()}

    @classmethod
    def from_state(cls: type[Self], saved: State, extractors: Any = None) -> Self:
        """The model whose `to_state` gave `saved`, with the `extractors` that it was trained on."""
        require(
            saved["class"] == cls.__name__,
            f"the saved model is of class {saved['class']}, not {cls.__name__}. Load it as that.",
        )
        model = cls(**saved["settings"])
        model.restore_contents(saved, extractors)
        return model

    def restore_contents(self, saved: State, extractors: Any) -> None:
        """A saved model holds no code, so whoever loads it supplies any `extractors`."""
        self.restore_learned(saved["learned"])

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def __getstate__(self) -> State:
        """Pickles hold the versioned format, so that they too open in later releases."""
        settings, learned = self.get_params(), _learned_names(type(self))
        return {
            "settings": settings,
            "trained": pack(self.saved_contents()) if self.__sklearn_is_fitted__() else None,
            "attributes": {
                name: value
                for name, value in vars(self).items()
                if name not in settings and name not in learned
            },
        }

    def __setstate__(self, state: State) -> None:
        settings = state["settings"]
        # The constructor supplies any setting that is newer than the pickle. A subclass's may
        # set some itself, so it is given only those that it cannot do without.
        needed = [name for name, value in _defaults(type(self)).items() if value is _NO_DEFAULT]
        blank = type(self)(**{name: settings[name] for name in needed})
        vars(self).update(vars(blank) | settings | state.get("attributes", {}))
        if state["trained"]:
            with unpacked(state["trained"], f"A pickled {type(self).__name__}") as saved:
                self.restore_contents(saved, state.get("extractors"))


def _defaults(cls: type) -> dict[str, Any]:
    """By setting. A constructor that takes `**settings` has those of its base too."""
    defaults: dict[str, Any] = {}
    for base in cls.__mro__[: cls.__mro__.index(Estimator)]:
        parameters = inspect.signature(base).parameters.values()
        for parameter in parameters:
            if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                defaults.setdefault(parameter.name, parameter.default)
        if all(parameter.kind != parameter.VAR_KEYWORD for parameter in parameters):
            break
    return defaults


def _learned_names(cls: type) -> set[str]:
    """The attributes that our classes declare for what they learn. Any other is a user's."""
    return {
        name
        for base in filter(is_ours, cls.__mro__)
        for name in [*vars(base), *inspect.get_annotations(base)]
        if name.startswith("_") or name.endswith("_")
    }
