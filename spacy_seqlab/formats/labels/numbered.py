"""Labels that a file gives as numbers, and the names that an option supplies for them."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import read_text

_NUMBER = re.compile(r"-?[0-9]+")
# What Hugging Face writes for a token with no label.
_UNLABELLED = {"": "", "_": "", "-1": "", "-100": ""}


def are_numbers(rows: Sequence[Sequence[str]]) -> bool:
    labels = {label for row in rows for label in row} - {"", "_"}
    return bool(labels) and all(map(_NUMBER.fullmatch, labels))


def name_labels(
    rows: Sequence[Sequence[str]],
    sentences: Sequence[Sentence],
    option: str,
    given: str | None,
    report: CorpusReport,
) -> list[list[str]]:
    """Each sentence's labels by name. `given` is the value of `option`."""
    names = _UNLABELLED | (_read_names(option, given) if given else {})
    for row, sentence in zip(rows, sentences, strict=True):
        if unnamed := [label for label in row if label not in names]:
            raise report.file.error(
                f"the label {unnamed[0][:20]} has no name in {option}"
                if given
                else "the labels are numbers, and the file does not say what they stand for",
                f"Name them in order from 0, as in {option} O,B-PER,I-PER, "
                f"or give {option} a file with one name a line",
                sentence.lines[0],
            )
    return [[names[label] for label in row] for row in rows]


def _read_names(option: str, given: str) -> dict[str, str]:
    # Not `Path.is_file`, which fails on a list that is longer than a file's name may be.
    if not os.path.isfile(given):  # noqa: PTH113
        if "," not in given and Path(given).suffix:
            raise SeqlabError(f"{option}: there is no file {given}.\nGive a file, or the names.")
        return _numbered(given.split(","))
    lines = read_text(Path(given)).lines
    try:
        value = json.loads("\n".join(lines))
    except (ValueError, RecursionError):
        value = None
    if isinstance(value, dict):
        pairs = [(str(key), str(item)) for key, item in value.items()]
        return dict(pair if _NUMBER.fullmatch(pair[0]) else (pair[1], pair[0]) for pair in pairs)
    return _numbered(value if isinstance(value, list) else [line for line in lines if line.strip()])


def _numbered(names: Sequence[object]) -> dict[str, str]:
    return {str(number): str(name).strip() for number, name in enumerate(names)}
