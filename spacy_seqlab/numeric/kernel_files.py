"""Compiled kernels on disk. A fault here only means that a kernel is compiled again.

Each is one file, named for its stamp and with a checksum. There is no index to fall out of step.
"""

import hashlib
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from spacy_seqlab.files import save_whole

_PYTHON = f"{sys.implementation.cache_tag}{getattr(sys, 'abiflags', '')}".replace("-", "")
_DIGITS = 16
# The commands of one workflow follow each other within this time, and share one notice.
_QUIET_SECONDS = 600
_CURE = "Set NUMBA_CACHE_DIR to a writable folder with room, or each process repeats this work."


class KernelKey(NamedTuple):
    """All that a compiled kernel depends on, which names its file."""

    module: str
    stamp: str
    variant: str  # the function, the types of its arguments, and the processor

    @property
    def file_name(self) -> str:
        variant = hashlib.sha256(self.variant.encode()).hexdigest()
        return f"{self.module}-{self.stamp[:_DIGITS]}-{variant[:_DIGITS]}-{_PYTHON}.nbc"

    def checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(repr(self).encode() + code).digest()


class KernelFiles:
    """Writes to the first of `folders` that allows it, and reads from those before that too."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self.folder = next(filter(_is_writable, folders), None)
        self._readable = folders[: folders.index(self.folder) + 1] if self.folder else folders
        self._announced = self._warned = False

    def load(self, key: KernelKey) -> bytes | None:
        for folder in self._readable:
            with suppress(OSError):
                data = (folder / key.file_name).read_bytes()
                checksum, code = data[:32], data[32:]
                if checksum == key.checksum(code):
                    return code
        return None

    def save(self, key: KernelKey, code: bytes) -> None:
        fault = "no cache folder is writable"
        if self.folder:
            try:
                save_whole(self.folder / key.file_name, key.checksum(code) + code)
                return
            except OSError as error:
                fault = f"{self.folder}: {error.strerror}"
        if not self._warned:
            self._warned = True
            _say(f"cannot keep compiled kernels ({fault}). {_CURE}")

    def remove_stale(self, stamp_of: Callable[[str], str | None]) -> None:
        """Clear the kernels of changed or moved modules, and the drafts of killed processes."""
        if not self.folder:
            return
        with suppress(OSError):
            for file in self.folder.glob(f"*-*-*-{_PYTHON}.nbc"):
                module, stamp, *_ = file.name.split("-")
                if stamp != (stamp_of(module) or "")[:_DIGITS]:
                    file.unlink(missing_ok=True)
            for draft in self.folder.glob(".*.part"):
                if not _is_recent(draft):
                    draft.unlink(missing_ok=True)

    def announce_compiling(self) -> None:
        """Explain the pause, unless this process or one just before it has."""
        mark = self.folder and self.folder / "last-compiled"
        if not self._announced and not (mark and _is_recent(mark)):
            _say("compiling kernels for this processor, each when it is first needed...")
        self._announced = True
        if mark:
            with suppress(OSError):
                mark.touch()


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def _is_recent(file: Path) -> bool:
    with suppress(OSError):
        return abs(time.time() - file.stat().st_mtime) < _QUIET_SECONDS
    return False


def _say(message: str) -> None:
    # Standard error may be a log on the same full disk.
    with suppress(OSError):
        print(f"spacy-seqlab: {message}", file=sys.stderr)
