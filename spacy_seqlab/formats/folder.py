"""Which files of a folder are its corpus. Each one that is not gets a warning."""

import re
from collections.abc import Iterator
from pathlib import Path

from spacy_seqlab.formats.report import Report
from spacy_seqlab.formats.text import printable

_ABOUT = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|contributing|citation|authors|makefile"
    r"|dataset_infos?|dataset_dict)(?![a-z])",
    re.IGNORECASE,
)
_OTHER_KINDS = re.compile(
    r".*\.(md|rst|pdf|html?|xml|py|sh|ipynb|cfg|ini|toml|ya?ml|log|png|jpe?g|spacy|bak|db)|.*~",
    re.IGNORECASE,
)
_SPLIT = re.compile(r"(?<![a-z])(train|dev|valid|test)")


def corpus_files(folder: Path, output: Path | None, report: Report) -> list[Path]:
    """In order of name, through subfolders too."""
    paths = list(_walk(folder, output.resolve() if output else None, report))
    names = (str(path.relative_to(folder)).lower() for path in paths)
    splits = {split for name in names for split in _SPLIT.findall(name)}
    if len(splits) > 1:
        listed = " and ".join(sorted(splits))
        report.warn(f"joined {listed} files: convert them one by one to keep them apart")
    return paths


def _walk(folder: Path, output: Path | None, report: Report) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if reason := _reason_to_skip(path, output):
            report.warn(f"skipped {printable(str(path.relative_to(report.file.name)))}, {reason}")
        elif path.is_dir():
            yield from _walk(path, output, report)
        else:
            yield path


def _reason_to_skip(path: Path, output: Path | None) -> str | None:
    if path.name.startswith((".", "~$", "__MACOSX")):
        return "which is hidden"
    if path.is_dir():
        return "which is a link to a folder" if path.is_symlink() else None
    if not path.is_file():
        return "which is not a file"
    if path.resolve() == output:
        return "which is the output"
    if _ABOUT.match(path.name) or _OTHER_KINDS.fullmatch(path.name):
        return "which by its name is not a corpus"
    return None if path.stat().st_size else "which is empty"
