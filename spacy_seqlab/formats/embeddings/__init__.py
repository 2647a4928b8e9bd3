"""Pretrained embeddings, from a model on the hub or in a folder, a text file or a pipeline."""

import re
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import entry_points
from os import PathLike
from pathlib import Path

from spacy_seqlab.errors import require
from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.formats.embeddings.hub import read_hub_model
from spacy_seqlab.formats.embeddings.input_table import read_model_folder
from spacy_seqlab.formats.embeddings.pipeline_vectors import (
    is_pipeline,
    package_folder,
    read_pipeline_vectors,
)
from spacy_seqlab.formats.embeddings.text_vectors import read_text_vectors

_SOURCES = (
    "Give the name of a model on the Hugging Face hub, a model's folder, a file of text vectors, "
    "or a spaCy pipeline with vectors."
)
_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
_SPACY_NAME = re.compile(r"[a-z]{2,3}_(core|dep|ent|sent)_[a-z]+_(sm|md|lg|trf)")
_FILE_ENDING = re.compile(
    r"\.(txt|vec|vectors|emb|w2v|[ct]sv|bin|gz|bz2|xz|zip|tar|json|safetensors|model|kv|np[yz])$",
    re.IGNORECASE,
)


def read_embeddings(source: str | PathLike[str]) -> Pretrained:
    """The subwords or words of a source, and their vectors. The last result is kept.

    Args:
        source: A model's name on the Hugging Face hub or its folder, a file of word2vec, GloVe or
            fastText text vectors, or the name or folder of a spaCy pipeline with vectors.
    """
    require(
        isinstance(source, str | PathLike) and str(source).strip(),
        f"embeddings is {source!r}. {_SOURCES}",
    )
    path = Path(source)
    with suppress(RuntimeError):  # "~name" need not be a user's home
        path = path.expanduser()
    if path.exists():
        return _read(path, _version_of(path))
    name = str(source)
    require(
        isinstance(source, str) and not _is_plainly_a_path(name),
        f"{name}: no such file or folder.\nCheck the path of the embeddings. {_SOURCES}",
    )
    if entry_points(group="spacy_models", name=name):
        return read_embeddings(package_folder(name))
    require(
        not _SPACY_NAME.fullmatch(name),
        f"{name}: this spaCy pipeline is not installed.\nRun: python -m spacy download {name}",
    )
    return _read(name, ())


@lru_cache(maxsize=1)
def _read(source: Path | str, version: tuple[object, ...]) -> Pretrained:
    if isinstance(source, str):
        return read_hub_model(source)
    if not source.is_dir():
        return read_text_vectors(source)
    return read_pipeline_vectors(source) if is_pipeline(source) else read_model_folder(source)


def _is_plainly_a_path(name: str) -> bool:
    folder, slash, _ = name.partition("/")
    is_in_a_folder = slash and Path(folder).is_dir()
    return bool(not _HUB_NAME.fullmatch(name) or _FILE_ENDING.search(name) or is_in_a_folder)


def _version_of(path: Path) -> tuple[object, ...]:
    """What changes when the source is written again."""
    files = (own for own in [path, *path.glob("*"), *path.glob("*/*")] if own.is_file())
    return tuple((own.resolve(), own.stat().st_mtime_ns, own.stat().st_size) for own in files)
