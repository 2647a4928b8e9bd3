"""A module's stamp, which changes whenever code that its kernels could hold does.

A compiled kernel holds copies of the kernels and constants that it uses, so its own file is not
enough. Imports are found by pattern, since parsing would slow every start.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple


class _ModuleFile(NamedTuple):
    """What a stamp needs of one module's source."""

    digest: str
    is_package: bool
    imports: list[tuple[str, str]]  # a module, and the text that lists the names taken from it


class Stamps:
    """Each file of the package in `root` is read once, when a stamp first needs it."""

    def __init__(self, root: Path, versions: str) -> None:
        self._root, self._versions = root, versions
        self._sources: dict[str, _ModuleFile | None] = {}
        self._stamps: dict[str, str | None] = {}

    def of(self, module: str) -> str | None:
        """Covers all that the module imports from the package, at any remove.

        None for a module of another package, or with no source file.
        """
        if module not in self._stamps:
            self._stamps[module] = self._stamp(module) if self._source(module) else None
        return self._stamps[module]

    def _stamp(self, module: str) -> str:
        digests, waiting = {}, [(module, "")]
        while waiting:
            name, taken = waiting.pop()
            if not (source := self._source(name)):
                continue
            if source.is_package:
                waiting += [(f"{name}.{member}", "") for member in re.findall(r"\w+", taken)]
            if name not in digests:
                digests[name] = source.digest
                waiting += source.imports
        return hashlib.sha256(repr((self._versions, sorted(digests.items()))).encode()).hexdigest()

    def _source(self, module: str) -> _ModuleFile | None:
        if module not in self._sources:
            self._sources[module] = self._read(module)
        return self._sources[module]

    def _read(self, module: str) -> _ModuleFile | None:
        if module.partition(".")[0] != self._root.name:
            return None
        path = module.replace(".", "/")
        for file, is_package in (f"{path}/__init__.py", True), (f"{path}.py", False):
            with suppress(OSError):
                code = (self._root.parent / file).read_bytes()
                package = module if is_package else module.rpartition(".")[0]
                imports = list(self._imports(code.decode("latin-1"), package))
                return _ModuleFile(hashlib.sha256(code).hexdigest(), is_package, imports)
        return None

    def _imports(self, code: str, package: str) -> Iterator[tuple[str, str]]:
        own = rf"{self._root.name}\b[\w.]*"
        listed = r"\((?:#.*|[^)#])*|.*"
        for name, taken in re.findall(rf"from ({own}|\.[\w.]*) import ({listed})", code):
            with suppress(ImportError):  # prose may look like an import
                yield resolve_name(name, package), taken
        for name in re.findall(rf"import ({own})", code):
            yield name, ""
