"""The folder that a training writes, which appears whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import srsly

from spacy_seqlab.errors import require

SCORES, REPORT = "scores.json", "report.html"
_ALWAYS = {"meta.json", "config.cfg", "tokenizer", "vocab", SCORES, REPORT}


def with_requirement(meta: dict[str, Any]) -> dict[str, Any]:
    """Left to itself, `spacy package` would rule out later releases, which all read the model."""
    others = [line for line in meta.get("requirements", []) if not line.startswith("spacy-seqlab")]
    return meta | {"requirements": [*others, f"spacy-seqlab>={version('spacy-seqlab')}"]}


def check_output(folder: Path) -> None:
    """Refuse, before the work starts, a folder that cannot or must not be replaced."""
    place = folder.resolve()
    require(
        not place.exists() or (place.is_dir() and (_parts(place) or not any(place.iterdir()))),
        f"{folder}: this exists and is not a pipeline, so it is left as it is.\n"
        f"Give --output a new folder, such as {folder / 'model' if place.is_dir() else 'model'}.",
    )
    require(
        not (Path.cwd().is_relative_to(place) or os.path.ismount(place)),
        f"{folder}: the current folder, or a mounted one, cannot be replaced whole.\n"
        f"Give --output a folder inside it, such as {folder / 'model'}.",
    )
    parent = next(parent for parent in place.parents if parent.exists())
    require(
        parent.is_dir() and os.access(parent, os.W_OK),
        f"{folder}: nothing can be written in {parent}.\nGive --output another folder.",
    )


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """A draft that takes the folder's place on success. What a user added to that is kept."""
    place = folder.resolve()
    draft, old = (place.with_name(f".seqlab-{uuid.uuid4().hex}.{kind}") for kind in ("new", "old"))
    draft.mkdir(parents=True)
    try:
        yield draft
        check_output(folder)
        if place.exists():
            _copy_additions(place, draft)
            shutil.copymode(place, draft)
            place.rename(old)
        draft.rename(place)
    finally:
        if old.exists() and not place.exists():
            old.rename(place)
        shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(old, ignore_errors=True)


def _parts(folder: Path) -> set[str]:
    """The names that belong to the pipeline in a folder. Empty if it holds none."""
    with suppress(ValueError, OSError, TypeError, KeyError):
        if (folder / "config.cfg").is_file():
            return _ALWAYS | set(srsly.read_json(folder / "meta.json")["components"])
    return set()


def _copy_additions(folder: Path, draft: Path) -> None:
    for name in {path.name for path in folder.iterdir()} - _parts(folder):
        source, target = folder / name, draft / name
        require(
            not target.exists(),
            f"{source}: the new pipeline needs this name.\nMove it, or give --output a new folder.",
        )
        if source.is_dir() and not source.is_symlink():
            shutil.copytree(source, target, symlinks=True)
        else:
            shutil.copy2(source, target, follow_symlinks=False)
