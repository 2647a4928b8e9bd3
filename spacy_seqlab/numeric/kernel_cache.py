"""Our cache in the place of Numba's. Only this file uses Numba's private names.

Numba's own misses a change in a kernel's callees, and fails on a full disk or a damaged file.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from spacy_seqlab.numeric.kernel_files import KernelFiles, KernelKey
from spacy_seqlab.numeric.stamps import Stamps

_PACKAGE = __name__.partition(".")[0]
_ROOT = Path(sys.modules[_PACKAGE].__path__[0])


def attach_cache(dispatcher: Any, function: Any) -> None:
    """Only for the package's own plain functions, since a stamp covers nothing else."""
    # Stamped on import: by the first call, an upgrade may have replaced the files.
    stamp = _STAMPS.of(function.__module__ or "")
    if stamp and not function.__closure__:
        dispatcher._cache = _KernelCache(function, stamp)


class _KernelCache(NullCache):
    """Answers one kernel's requests to load and save its compiled code."""

    def __init__(self, function: Any, stamp: str) -> None:
        self._function, self._stamp = function, stamp

    @property
    def cache_path(self) -> str | None:
        folder = _files().folder
        return str(folder) if folder else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Whatever goes wrong, compiling is the cure.
        with suppress(Exception):
            if code := _files().load(self._key(signature, context.codegen())):
                # Not `context.refresh()`, which takes a second to load the compiler and SciPy.
                rtsys.initialize(context)
                compiled = CompileResult._rebuild(context, *pickle.loads(code))
                if compiled.signature.args == tuple(signature):
                    return compiled
        _files().announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            _remove_stale_files()
            # Such code holds addresses that are valid in this process only.
            if not (compiled.lifted or compiled.library.has_dynamic_globals):
                _files().save(self._key(signature, compiled.codegen), dumps(compiled._reduce()))

    def _key(self, signature: Any, codegen: Any) -> KernelKey:
        function = self._function
        place = function.__qualname__, function.__code__.co_firstlineno
        variant = place, list(map(str, signature)), codegen.magic_tuple()
        return KernelKey(function.__module__, self._stamp, repr(variant))


def _current_stamps() -> Stamps:
    try:
        release = metadata.version(_PACKAGE)
    except metadata.PackageNotFoundError:
        release = "not installed"
    return Stamps(_ROOT, f"{release} {numba.__version__} {llvmlite.__version__}")


_STAMPS = _current_stamps()


@cache
def _files() -> KernelFiles:
    """In the places that Numba would try, with a folder for each installation."""
    own = f"{_PACKAGE}_{hashlib.sha256(os.fsencode(_ROOT)).hexdigest()[:16]}"
    chosen = [Path(numba.config.CACHE_DIR, own)] if numba.config.CACHE_DIR else []
    beside, home = _ROOT / "__pycache__" / "kernels", Path(user_cache_dir("numba", False), own)
    return KernelFiles([*chosen, beside, home])


@cache
def _remove_stale_files() -> None:
    # By the files as they are now, so that an old process spares the kernels of an upgrade.
    _files().remove_stale(_current_stamps().of)
    # Release 0.1.0 used Numba's cache, whose files pip leaves behind.
    with suppress(OSError):
        for file in _ROOT.glob("**/__pycache__/*.nb[ic]"):
            file.unlink(missing_ok=True)
