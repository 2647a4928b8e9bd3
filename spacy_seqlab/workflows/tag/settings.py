"""All that decides an output besides its input, in a form that any worker can follow."""

import hashlib
import os
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from spacy.util import get_package_path, is_package

from spacy_seqlab.errors import require
from spacy_seqlab.formats.options import Options, require_choice
from spacy_seqlab.formats.writers import WRITERS
from spacy_seqlab.workflows.loading import load_pipeline, require_code
from spacy_seqlab.workflows.tag.passages import PARAGRAPH, UNITS
from spacy_seqlab.workflows.tag.reader import require_format


@dataclass(frozen=True)
class SavedPipeline:
    """A pipeline's folder or package name, and the file of `--code` to run before loading it."""

    name: str
    code: Path | None = None

    def resolved(self) -> "SavedPipeline":
        """With paths that do not depend on the working folder."""
        if self.code:
            require_code(self.code)
        code = self.code and self.code.resolve()
        if is_package(self.name):
            return SavedPipeline(self.name, code)
        if Path(self.name, "meta.json").is_file():
            return SavedPipeline(str(Path(self.name).resolve()), code)
        load_pipeline(self.name)  # for its error, unless this is a name such as blank:en
        return SavedPipeline(self.name, code)

    def folder(self) -> Path | None:
        if Path(self.name).is_absolute():
            return Path(self.name)
        return get_package_path(self.name) if is_package(self.name) else None

    def digest(self) -> str:
        """Of the contents alone, so a pipeline may move."""
        code = self.code and file_digest(self.code)
        if (folder := self.folder()) is None:
            return digest(self.name, code)
        names = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        files = [
            (name.as_posix(), file_digest(folder / name))
            for name in names
            if not any(part.startswith((".", "__pycache__")) for part in name.parts)
        ]
        return digest(files, code)


@dataclass(frozen=True)
class TagSettings:
    """The options of `seqlab tag` that say how to read a file and what to write."""

    options: Options = field(default_factory=Options)
    to: str | None = None
    paragraphs: bool = False
    spans_key: str | None = None
    documents: str | None = None

    def __post_init__(self) -> None:
        if self.documents:
            require_choice("--documents", self.documents, UNITS)
        require(
            not self.paragraphs or self.unit == PARAGRAPH,
            f"--paragraphs and --documents {self.documents} disagree.\nLeave one out.",
        )

    @property
    def unit(self) -> str | None:
        """What a document of plain text is, if the user has said."""
        return self.documents or (PARAGRAPH if self.paragraphs else None)

    def resolved(self) -> "TagSettings":
        """Checked, and with paths that do not depend on the working folder."""
        to = (self.to or "conll").lower()
        require_choice("--to", to, WRITERS)
        require_format(self.options.format)
        options = self.options
        if labels := self.labels_file():
            options = replace(options, labels=str(labels.resolve()))
        return replace(self, options=options, to=to)

    def labels_file(self) -> Path | None:
        labels = self.options.labels
        # Not `Path.is_file`, which fails on a list that is longer than a file's name may be.
        return Path(labels) if labels and os.path.isfile(labels) else None  # noqa: PTH113

    def digest(self) -> str:
        options = self.options
        if labels := self.labels_file():
            options = replace(options, labels=file_digest(labels))
        releases = version("spacy-seqlab"), version("spacy")
        return digest(options, self.to, self.unit, self.spans_key, releases)


def digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:32]


def file_digest(path: Path) -> str:
    contents = hashlib.sha256()
    with path.open("rb") as stream:
        for chunk in iter(partial(stream.read, 2**20), b""):
            contents.update(chunk)
    return contents.hexdigest()
