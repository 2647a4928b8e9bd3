"""Reading the word clusters that `[initialize]` names."""

from os import PathLike
from pathlib import Path
from typing import Any

from spacy_seqlab.components.training.word_lists import read_list_file
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractors.clusters import is_bit_path
from spacy_seqlab.formats.text.file import quote

_BROWN = "Give a bit path, a word and an optional count, with tabs between them"
_PLAIN = "Give a word, a tab and its cluster; or on every line a bit path, a word and a count"


def read_clusters(source: Any, lang: str | None) -> dict[str, str]:
    """The cluster of each word. Most of the file's lines decide which layout it has."""
    require(
        isinstance(source, str | PathLike) and Path(source).is_file(),
        f"clusters: there is no file {quote(str(source))}. Give the path of a file of word "
        "clusters, or null.",
    )
    file = read_list_file(Path(source), lang)
    rows = [(number, _fields(line)) for number, line in file.numbered() if line.strip()]
    if not rows:
        raise file.error("there are no clusters", "Add some, or set clusters to null")
    brown = 2 * sum(is_bit_path(fields[0]) for _, fields in rows) > len(rows)
    clusters: dict[str, str] = {}
    for number, fields in rows:
        if fault := _fault(fields, brown):
            raise file.error(fault, _BROWN if brown else _PLAIN, number)
        word, cluster = (fields[1], fields[0]) if brown else fields
        if clusters.setdefault(word, cluster) != cluster:
            cause = f"the word {quote(word)} is already in the cluster {quote(clusters[word])}"
            raise file.error(cause, "Keep one line for each word, and check the columns", number)
    return clusters


def _fields(line: str) -> list[str]:
    line = line.rstrip(" \t")
    if "\t" in line:
        return [field.strip(" ") for field in line.split("\t")]
    return [field for field in line.split(" ") if field]


def _fault(fields: list[str], brown: bool) -> str | None:
    if not 2 <= len(fields) <= (3 if brown else 2):
        return f"the line has {len(fields)} column{'s' * (len(fields) > 1)}"
    if not all(fields):
        return "a column is empty"
    if brown and not is_bit_path(fields[0]):
        return f"{quote(fields[0])} is not a path of 0s and 1s"
    if len(fields) == 3 and not fields[2].isdecimal():
        return f"{quote(fields[2])} is not a count"
    return None
