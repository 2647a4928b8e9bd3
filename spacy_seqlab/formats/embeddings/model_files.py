"""A model's files by name, whether they are in a folder or on the hub."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacy_seqlab.errors import SeqlabError


@dataclass(frozen=True)
class ModelFiles:
    """`find` gives the local path of a file, or None if the model has no such file."""

    name: str
    find: Callable[[str], Path | None]

    def json(self, file: str) -> Any:
        path = self.find(file)
        try:
            return path and json.loads(path.read_bytes())
        except ValueError:
            raise self.damaged(file) from None

    def inside(self, folder: str) -> "ModelFiles":
        return ModelFiles(self.name, lambda file: self.find(f"{folder}/{file}"))

    def error(self, cause: str, cure: str) -> SeqlabError:
        return SeqlabError(f"{self.name}: {cause}.\n{cure}.")

    def damaged(self, file: str) -> SeqlabError:
        return self.error(
            f"{file} is missing, damaged or cut short",
            "Download it again. In a Git clone, run `git lfs pull`",
        )
