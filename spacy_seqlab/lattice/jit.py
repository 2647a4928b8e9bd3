"""How every kernel is compiled: on first use, free of the GIL, and cached where possible."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # Not the whole of fastmath, which assumes away the infinities that mark forbidden labels.
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
}


class _QuickCache(FunctionCache):
    """Loads compiled code without first loading the compiler and SciPy, which takes a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, OSError):
            return super().load_overload(signature, context)


def kernel(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    # Where Numba finds no folder to write its cache to, each process compiles for itself.
    with suppress(RuntimeError):
        dispatcher._cache = _QuickCache(function)
    return dispatcher


def in_place_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so is spared Numba's atomic reference counts."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A small part of a kernel, copied into its callers to save the cost of a call."""
    return numba.njit(inline="always", **_OPTIONS)(function)


class _CompileNotice(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    shown = False

    def on_start(self, compilation: event.Event) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("spacy_seqlab.") and not self.shown:
            self.shown = True
            print("spacy-seqlab: compiling kernels for this processor (once)...", file=sys.stderr)

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
