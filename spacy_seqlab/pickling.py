"""What a pickle may name of ours: only names in `spacy_seqlab` itself, so that files can move."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

_PACKAGE = "spacy_seqlab"

Function = TypeVar("Function", bound=Callable[..., Any])


def pickled_as(name: str) -> Callable[[Function], Function]:
    """Pickles call the function `spacy_seqlab.NAME`. List it in that module's `_PICKLED`."""

    def rename(function: Function) -> Function:
        function.__module__, function.__qualname__ = _PACKAGE, name
        return function

    return rename


def is_ours(cls: type) -> bool:
    """A user's subclass is not, and pickles under its own name."""
    return cls.__module__.startswith(f"{_PACKAGE}.")


def reduced(instance: Any) -> tuple[Any, ...]:
    """For `__reduce__`, where the class is public and has `__getstate__` and `__setstate__`."""
    cls = type(instance)
    is_named = is_ours(cls) and hasattr(import_module(_PACKAGE), cls.__name__)
    return blank, (cls.__name__ if is_named else cls,), instance.__getstate__()


@pickled_as("_blank")
def blank(cls: Any) -> Any:
    """By its name, since a class that claimed the package as its module would hide its source."""
    cls = getattr(import_module(_PACKAGE), cls) if isinstance(cls, str) else cls
    return cls.__new__(cls)
