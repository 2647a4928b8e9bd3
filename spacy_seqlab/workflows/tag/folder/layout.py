"""Which files of a folder are tagged, and where their outputs go."""

import os
from dataclasses import dataclass
from pathlib import Path

from spacy_seqlab.errors import require
from spacy_seqlab.formats.folder import walk
from spacy_seqlab.formats.standoff import brat

MANIFEST = ".seqlab-tag.jsonl"
_BRAT_SETTINGS = {"annotation.conf", "visual.conf", "tools.conf", "kb_shortcuts.conf"}


@dataclass(frozen=True)
class FolderLayout:
    """The input and output folders, both resolved. A file's name is its path within `source`."""

    source: Path
    output: Path
    suffix: str

    def output_name(self, name: str) -> str:
        """The old suffix stays, or a.txt and a.csv would share an output."""
        return name + self.suffix

    def target(self, name: str) -> Path:
        return self.output / self.output_name(name)

    def check(self) -> None:
        output = self.output
        require(
            output.is_dir() or not output.exists(),
            f"{output}: this is a file, and the input is a folder.\nName a folder for the outputs.",
        )
        require(
            not self.source.is_relative_to(output),
            f"{output}: this folder holds the input, which outputs could overwrite.\n"
            "Name another folder.",
        )
        if output.is_relative_to(self.source) and output.exists():
            require(
                (output / MANIFEST).exists() or not any(output.glob("[!.]*")),
                f"{output}: this folder holds some of the input, which outputs could overwrite.\n"
                "Name a new folder.",
            )

    def check_target(self, name: str) -> None:
        target = self.target(name)
        require(
            os.path.realpath(target) == str(target),
            f"{target}: a link leads elsewhere, where the output could overwrite another file.\n"
            "Remove the link.",
        )
        require(
            target.is_file() or not target.exists(),
            f"{target}: this is not a file, and the output needs its name.\n"
            "Move it, or rename the input.",
        )

    def survey(self) -> tuple[dict[str, int], list[str]]:
        """The size of each input by its name, and a warning for all else that is in the folder."""
        sizes, warnings = {}, []
        for path, reason in walk(self.source, self._reason_to_skip):
            if not reason:
                sizes[path.relative_to(self.source).as_posix()] = path.stat().st_size
            elif path != self.output and path.name != MANIFEST:
                warnings.append(f'Warning: left out "{path}", {reason}.')
        return sizes, warnings

    def _reason_to_skip(self, path: Path) -> str | None:
        if path.is_dir():
            holds_outputs = path == self.output or (path / MANIFEST).exists()
            return "which holds the outputs of another run" if holds_outputs else None
        require(
            not (path.is_symlink() and path.resolve().is_relative_to(self.output)),
            f"{path}: this links into {self.output}, where an output could overwrite it.\n"
            "Name another folder for the outputs.",
        )
        if path.name in _BRAT_SETTINGS:
            return "which holds brat's settings"
        is_spans = path.name.lower().removesuffix(".gz").endswith(brat.SPANS)
        return "whose text is tagged" if is_spans and brat.partner(path, brat.TEXT) else None
