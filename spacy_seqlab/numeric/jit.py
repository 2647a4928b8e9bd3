"""How every kernel is compiled: on first use, free of the GIL, and cached where possible."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from spacy_seqlab.numeric.kernel_cache import attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # Not the whole of fastmath, which assumes away the infinities that mark forbidden labels.
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
}


def kernel(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    attach_cache(dispatcher, function)
    return dispatcher


def in_place_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so is spared Numba's atomic reference counts."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A small part of a kernel, copied into its callers to save the cost of a call."""
    return numba.njit(inline="always", **_OPTIONS)(function)
