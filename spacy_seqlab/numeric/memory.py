"""Refusing work that cannot fit in this process's memory.

Linux grants more memory than it has and kills the process later, so large work asks first.
"""

import math
import re
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from spacy_seqlab.errors import SeqlabError

Function = TypeVar("Function", bound=Callable[..., Any])

_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
_NOT_WORTH_ASKING = 2**26


class _ShortageError(MemoryError):
    """Foreseen, so its message has the amounts."""


class _Guard(NamedTuple):
    """Not a `contextmanager`, whose generator costs as much as tagging a few words."""

    task: str
    cure: str

    def __call__(self, function: Function) -> Function:
        @wraps(function)
        def guarded(*arguments: Any, **settings: Any) -> Any:
            try:
                return function(*arguments, **settings)
            except MemoryError as error:
                raise self._explained(error) from None

        return cast(Function, guarded)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, frames: object) -> None:
        if isinstance(error, MemoryError):
            raise self._explained(error) from None

    def _explained(self, error: MemoryError) -> SeqlabError:
        # Or whoever keeps the error would keep the tables too.
        traceback.clear_frames(error.__traceback__)
        cause = error if isinstance(error, _ShortageError) else "more memory than this process has"
        return SeqlabError(f"{self.task} needs {cause}. {self.cure}, or give it more memory.")


def memory_for(task: str, cure: str) -> _Guard:
    """A context, or a decorator, that turns a shortage of memory into a `SeqlabError`."""
    return _Guard(task, cure)


def require_room(n_bytes: int) -> None:
    """Inside `memory_for`, before filling at least this many new bytes."""
    if n_bytes > _NOT_WORTH_ASKING and n_bytes > (left := room()):
        raise _ShortageError(
            f"at least {n_bytes / 2**30:.2f} GB more memory, "
            f"and this process can have {max(left, 0) / 2**30:.2f} GB more"
        )


def room() -> float:
    """The most bytes that this process could still fill, or infinity where that is not known.

    Other processes are not counted, since they may give their memory back.
    """
    machine = _sizes(_PROC / "meminfo")
    physical = min([machine.get("MemTotal", math.inf), *_cgroup_limits()])
    rlimits = re.findall(r"Max (?:address space|data size) +(\d+)", _text(_PROC / "self/limits"))
    most = min([physical + machine.get("SwapTotal", 0), *map(int, rlimits)])
    # Not the address space in use, which has tables that the caller is about to fill.
    return most - _sizes(_PROC / "self/status").get("RssAnon", 0)


def _cgroup_limits() -> Iterator[int]:
    """Of this process's group and of those around it, under either version of cgroups."""
    for version_1, group in re.findall(r"(?m)^\d+:(memory|):/(.*)", _text(_PROC / "self/cgroup")):
        name = "memory.limit_in_bytes" if version_1 else "memory.max"
        for folder in Path(group), *Path(group).parents:
            if (limit := _text(_CGROUPS / version_1 / folder / name).strip()).isdecimal():
                yield int(limit)


def _sizes(file: Path) -> dict[str, int]:
    return {name: 1024 * int(size) for name, size in re.findall(r"(\w+):\s+(\d+) kB", _text(file))}


def _text(file: Path) -> str:
    with suppress(OSError):
        return file.read_text("latin-1")
    return ""
