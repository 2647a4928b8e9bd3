"""What a report is about: the user's files, the pipeline and the date."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_seqlab.formats.places import CorpusName, corpus_names
from spacy_seqlab.formats.text.file import printable

HELD_OUT, REST = "a held-out part of ", "the rest of "

_MOST_NAMES = 3


class Heading(NamedTuple):
    """The page's title, and the facts under it by their names."""

    title: str
    facts: dict[str, str]


def heading_of(
    test: Sequence[Doc],
    train: Sequence[Doc],
    pipeline: str = "",
    files: tuple[Path | None, Path | None] = (None, None),
    held_out: bool = False,
) -> Heading:
    """`files` are those that `test` and `train` were loaded from, which may be converted ones."""
    scored, learned = corpus_names(test), corpus_names(train)
    if held_out:
        scored = [name._replace(part=HELD_OUT) for name in scored]
        learned = [name._replace(part=REST) for name in learned]
    facts = {
        "Test data": _described(scored, files[0]),
        "Training data": _described(learned, files[1]),
        "Pipeline": printable(pipeline),
        "Date": date.today().isoformat(),
    }
    subject = _listed([name.short for name in scored or learned])
    title = f"Report on {subject}" if subject else "Report"
    return Heading(title, {name: fact for name, fact in facts.items() if fact})


def _described(names: Sequence[CorpusName], file: Path | None) -> str:
    text, loaded = _listed(list(map(str, names))), printable(str(file))
    is_converted = file and any(name.path != loaded for name in names)
    return f"{text}, as it was when converted to {loaded}" if is_converted else text


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
