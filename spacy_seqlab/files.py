"""Writing a file whole or not at all, and never over an input."""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from spacy_seqlab.errors import require

_DRAFT = re.compile(r"\.([0-9a-f]{16})-[0-9a-f]{32}\.part")


@contextmanager
def write_whole(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that replaces `path` on success. After a failure, `path` is as it was."""
    if path.exists() and not path.is_file():
        # A pipe or a device cannot be replaced, only written to.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{_mark(path.name)}-{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def save_whole(path: Path, content: bytes) -> None:
    with write_whole(path) as stream:
        stream.write(content)


def overwrites(output: Path, *inputs: str | Path | None) -> bool:
    """Whether `output` is one of the inputs, under any name. Those that are empty do not count."""
    return any(
        output.resolve() == path.resolve()
        or (output.exists() and path.exists() and output.samefile(path))
        for path in map(Path, filter(None, inputs))
    )


def require_own_file(output: Path, content: str, *inputs: str | Path | None) -> None:
    require(
        not (overwrites(output, *inputs) or output.is_dir()),
        f"{output}: {content} would overwrite an input or a folder. Give --output another name.",
    )


def json_bytes(content: object) -> bytes:
    return f"{json.dumps(content, indent=2, ensure_ascii=False)}\n".encode()


def remove_drafts(paths: Iterable[Path]) -> None:
    """Clear what killed writers of `paths` left. The drafts of other files may be in use."""
    marks = defaultdict(set)
    for path in paths:
        marks[path.parent].add(_mark(path.name))
    for folder, wanted in marks.items():
        for draft in folder.glob(".*.part"):
            if (match := _DRAFT.fullmatch(draft.name)) and match[1] in wanted:
                draft.unlink(missing_ok=True)


def explain_failure(error: Exception) -> str:
    """The message for a user, in which an error of the file system gets a cure too."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}.\nCheck the path and its permissions."
    return str(error)


def _mark(name: str) -> str:
    """Stands for the name, which may be too long to add anything to."""
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:16]
