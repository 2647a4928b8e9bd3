"""Which files of a folder are its corpus. Each one that is not gets a warning."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.standoff import brat
from spacy_seqlab.formats.text.file import printable

_ABOUT = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|contributing|citation|authors|makefile"
    r"|dataset_infos?|dataset_dict)(?![a-z])",
    re.IGNORECASE,
)
_OTHER_KINDS = re.compile(
    r".*\.(md|rst|pdf|html?|xml|xmi|dtd|py|sh|ipynb|cfg|conf|ini|toml|ya?ml|log|png|jpe?g|spacy|db)",
    re.IGNORECASE,
)
_BACKUP = re.compile(r".*(\.bak|~)", re.IGNORECASE)
_SPLIT = re.compile(r"(?<![a-z])(train|dev|valid|test)")


def corpus_files(
    folder: Path, output: Path | None, report: CorpusReport, is_claimed: Callable[[Path], bool]
) -> list[Path]:
    """In order of name, through subfolders too. `is_claimed` overrules a file's suffix."""
    written = output.resolve() if output else None
    paths = []
    found = list(walk(folder, lambda path: _reason_to_skip(path, written, is_claimed)))
    annotated = {path for path, reason in found if not reason and _has_suffix(path, brat.SPANS)}
    texts = {brat.partner(path, brat.TEXT) for path in annotated}
    brat_folders = {text.parent for text in texts if text}
    for path, reason in found:
        if path in texts:
            continue
        if not reason and path.parent in brat_folders and _is_bare_text(path):
            reason = f"which is a text with no {brat.SPANS} file beside it"
        if reason:
            report.warn(f"skipped {printable(str(path.relative_to(folder)))}, {reason}")
        else:
            paths.append(path)
    names = (str(path.relative_to(folder)).lower() for path in paths)
    splits = {split for name in names for split in _SPLIT.findall(name)}
    if len(splits) > 1:
        listed = " and ".join(sorted(splits))
        report.warn(f"joined {listed} files: convert them one by one to keep them apart")
    return paths


def walk(
    folder: Path, reason_to_skip: Callable[[Path], str | None]
) -> Iterator[tuple[Path, str | None]]:
    """Each file in order of name, and each file or subfolder to skip with the reason for it."""
    for path in sorted(folder.iterdir()):
        reason = _reason_for_any_reader(path) or reason_to_skip(path)
        if not reason and path.is_dir():
            yield from walk(path, reason_to_skip)
        else:
            yield path, reason


def _reason_for_any_reader(path: Path) -> str | None:
    if path.name.startswith((".", "~$", "__MACOSX")):
        return "which is hidden"
    if path.is_dir():
        return "which is a link to a folder" if path.is_symlink() else None
    return None if path.is_file() else "which is not a file"


def _reason_to_skip(
    path: Path, output: Path | None, is_claimed: Callable[[Path], bool]
) -> str | None:
    if path.resolve() == output:
        return "which is the output"
    if path.is_dir():
        return None
    is_other_kind = _OTHER_KINDS.fullmatch(path.name) and not is_claimed(path)
    is_about = _ABOUT.match(path.name) and not _has_suffix(path, brat.SPANS)
    if is_about or _BACKUP.fullmatch(path.name) or is_other_kind:
        return "which by its name is not a corpus"
    # An empty file of brat's says that its text has no entities.
    content = (_has_suffix(path, brat.SPANS) and brat.partner(path, brat.TEXT)) or path
    return None if content.stat().st_size else "which is empty"


def _has_suffix(path: Path, suffix: str) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(suffix)


def _is_bare_text(path: Path) -> bool:
    return _has_suffix(path, brat.TEXT) and not brat.partner(path, brat.SPANS)
