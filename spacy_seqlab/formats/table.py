"""A table with one token a row, however its file spells rows and cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from spacy_seqlab.formats.entities import set_entities
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import Report
from spacy_seqlab.formats.roles import ENTITY, ID, SENTENCE, TAG, UPOS, WORD
from spacy_seqlab.formats.sentence import Sentence, spaces_in
from spacy_seqlab.formats.tags import read_tags


@dataclass(slots=True)
class Rows:
    """The rows between two blank lines."""

    cells: list[list[str]]
    lines: list[int]
    text: str | None = None
    starts_document: bool = False


def read_table(
    groups: Sequence[Rows], roles: list[str], options: Options, report: Report
) -> list[Sentence]:
    """The sentences of a table in which every row has one cell for each role."""
    report.found["columns"] = ",".join(roles)
    sentences, labels = [], []
    for group in groups:
        for start, end in pairwise([0, *_breaks(group, roles), len(group.cells)]):
            column = dict(zip(roles, zip(*group.cells[start:end], strict=True), strict=True))
            words, lines = list(column[WORD]), group.lines[start:end]
            if "" in words:
                cure = "Write the word, or delete the line"
                raise report.file.error("the word is empty", cure, lines[words.index("")])
            sentences.append(
                Sentence(
                    words,
                    lines,
                    spaces=spaces_in(group.text, words) if group.text else None,
                    tags=read_tags(column[TAG]) if TAG in column else None,
                    upos=read_tags(column[UPOS]) if UPOS in column else None,
                    starts_document=group.starts_document and start == 0,
                )
            )
            labels.append(column.get(ENTITY, ()))
    set_entities(sentences, labels, options, report)
    return sentences


def _breaks(group: Rows, roles: list[str]) -> Iterator[int]:
    """The rows that start a sentence with no blank line before them."""
    if SENTENCE in roles:
        # The last such column is the finest, where documents are numbered too.
        index = len(roles) - 1 - roles[::-1].index(SENTENCE)
        current = group.cells[0][index]
        for position, row in enumerate(group.cells):
            if row[index] and row[index] != current:
                current = row[index]
                yield position
    elif ID in roles:
        numbers = [row[roles.index(ID)] for row in group.cells]
        yield from (i for i in range(1, len(numbers)) if numbers[i] == numbers[0])
