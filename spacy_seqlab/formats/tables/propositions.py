"""Universal Propositions: after CoNLL-U's columns, a sense and then a column a predicate."""

import re
from collections.abc import Sequence

from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile
from spacy_seqlab.schemes import BIO, OUTSIDE, Span

PREDICATES = "predicates"

_SENSE = re.compile(r"[^\s=|]*[^\s\d=|][^\s=|]*\.(?:[0-9]+|[A-Z]{2})")
_EMPTY = {"", "_", "-", OUTSIDE}
_VERB = "V"

# The cells of one sentence after the tenth column, a row a word.
Cells = Sequence[Sequence[str]]


def are_propositions(tables: Sequence[Cells]) -> bool:
    rows = (row for cells in tables for row in cells if row and row[0] not in _EMPTY)
    return any(_SENSE.fullmatch(row[0]) or _VERB in row[1:] for row in rows)


def set_propositions(sentence: Sentence, cells: Cells, file: TextFile) -> None:
    senses = {at: row[0] for at, row in enumerate(cells) if row and row[0] not in _EMPTY}
    sentence.groups[PREDICATES] = [Span(at, at + 1, sense) for at, sense in senses.items()]
    if not any(any(row[1:]) for row in cells):
        return
    for row, line in zip(cells, sentence.lines, strict=True):
        labels = row[1:]
        if len(labels) < len(senses) or not _EMPTY.issuperset(labels[len(senses) :]):
            raise file.error(
                f"expected a column of roles for each predicate ({len(senses)} in this sentence), "
                f"found {len(labels)}",
                "Name each predicate in column 11, and give each one column after that",
                line,
            )
    for column, at in enumerate(senses, start=1):
        sentence.roles[at] = _arguments([row[column] for row in cells])


def spell_propositions(sentence: Sentence) -> list[tuple[str, ...]]:
    """The cells that `set_propositions` reads, a row a word."""
    length = len(sentence.words)
    if PREDICATES not in sentence.groups:
        return [()] * length
    senses = {span.start: span.type or _VERB for span in sentence.groups[PREDICATES]}
    columns = [[senses.get(at, "_") for at in range(length)]]
    for at in sorted(senses) if sentence.roles else []:
        labels = ["_"] * length
        labels[at] = _VERB
        for start, end, role in sentence.roles.get(at, []):
            phrase = [f"B-{role}"] + [f"I-{role}"] * (end - start - 1)
            labels[start:end] = phrase if end - start > 1 else [role]
        columns.append(labels)
    return list(zip(*columns, strict=True))


def _arguments(labels: list[str]) -> list[Span]:
    """A bare role marks a head word. `B-` and `I-` mark a phrase."""
    spelled = [
        OUTSIDE if label in _EMPTY else label if label[:2] in {"B-", "I-"} else f"B-{label}"
        for label in labels
    ]
    return [span for span in BIO.read(spelled) if span.type != _VERB]
