"""A table with one token a row, however its file spells rows and cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from spacy_seqlab.formats.groups import set_chunk_column
from spacy_seqlab.formats.labels.entities import set_entities
from spacy_seqlab.formats.labels.tags import read_tags
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence, spaces_in
from spacy_seqlab.formats.tables.column_types import (
    BLANKS,
    CHUNK,
    DOCUMENT,
    ENTITY,
    ID,
    SENTENCE,
    TAG,
    UPOS,
    WORD,
)
from spacy_seqlab.formats.text.file import quote

COLUMN_NAMES = "# global.columns ="


@dataclass(slots=True)
class Rows:
    """The rows between two blank lines."""

    cells: list[list[str]]
    lines: list[int]
    text: str | None = None
    starts_document: bool = False

    def keep(self, wanted: list[bool]) -> None:
        self.cells = [row for row, keep in zip(self.cells, wanted, strict=True) if keep]
        self.lines = [line for line, keep in zip(self.lines, wanted, strict=True) if keep]


def read_table(
    groups: Sequence[Rows], types: list[str], options: Options, report: CorpusReport
) -> list[Sentence]:
    """The sentences of a table in which every row has one cell for each column."""
    report.found["columns"] = ",".join(types)
    sentences, labels, chunks = [], [], []
    document = ""
    for group in _join_at_stray_blanks(groups, types):
        breaks = {0, *_breaks(group, types), *_changes(group, types, DOCUMENT), len(group.cells)}
        for start, end in pairwise(sorted(breaks)):
            column = dict(zip(types, zip(*group.cells[start:end], strict=True), strict=True))
            words, lines = list(column[WORD]), group.lines[start:end]
            if "" in words:
                cure = "Write the word, or delete the line"
                raise report.file.error("the word is empty", cure, lines[words.index("")])
            previous, document = document, column.get(DOCUMENT, [""])[0] or document
            sentences.append(
                Sentence(
                    words,
                    lines,
                    spaces=spaces_in(group.text, words) if group.text else None,
                    tags=read_tags(column[TAG]) if TAG in column else None,
                    upos=read_tags(column[UPOS]) if UPOS in column else None,
                    starts_document=(group.starts_document and start == 0) or document != previous,
                )
            )
            labels.append(column.get(ENTITY, ()))
            chunks.append(column.get(CHUNK, ()))
    _refuse_whole_sentences(sentences, report)
    _warn_of_order(groups, types, report)
    set_chunk_column(sentences, chunks, options, report)
    set_entities(sentences, labels, options, report)
    return sentences


def _breaks(group: Rows, types: list[str]) -> Iterator[int]:
    """The rows that start a sentence with no blank line before them."""
    if SENTENCE in types:
        yield from _changes(group, types, SENTENCE)
    elif ID in types:
        numbers = [row[types.index(ID)] for row in group.cells]
        yield from (i for i in range(1, len(numbers)) if numbers[i] == numbers[0])


def _changes(group: Rows, types: list[str], type_: str) -> Iterator[int]:
    """The rows at which a column takes a new value. A blank continues the one above."""
    # There may be two, where paragraphs are numbered too.
    for index in (index for index, found in enumerate(types) if found == type_):
        current = group.cells[0][index]
        for position, row in enumerate(group.cells):
            if row[index] not in BLANKS and row[index] != current:
                current = row[index]
                yield position


def _join_at_stray_blanks(groups: Sequence[Rows], types: list[str]) -> Sequence[Rows]:
    """Where it is a column that ends sentences, an empty row ends none."""
    if SENTENCE not in types:
        return groups
    by_column = any(any(_changes(group, types, SENTENCE)) for group in groups)
    if not by_column and any(len(group.cells) > 1 for group in groups):
        return groups
    joined: list[Rows] = []
    for group in groups:
        if not joined or group.starts_document or group.text:
            joined.append(Rows([], [], group.text, group.starts_document))
        joined[-1].cells += group.cells
        joined[-1].lines += group.lines
    return joined


def looks_like_a_sentence(cell: str) -> bool:
    return len(cell.split()) > 2


def _refuse_whole_sentences(sentences: Sequence[Sentence], report: CorpusReport) -> None:
    """Unless the file declares its columns, as only a table of tokens does."""
    if any(line.startswith(COLUMN_NAMES) for line in report.file.head()):
        return
    words = [word for sentence in sentences[:100] for word in sentence.words[:100]]
    tags = [tag for sentence in sentences[:100] for tag in (sentence.tags or [])[:100]]
    rows = zip_longest(words, tags, fillvalue="")
    if sum(any(map(looks_like_a_sentence, row)) for row in rows) * 2 > len(words):
        raise report.file.error(
            f"the rows hold whole sentences, not tokens (the first starts {quote(words[0])})",
            "Write one token a row, or JSONL with a list of tokens and a list of labels",
            sentences[0].lines[0],
        )


def _warn_of_order(groups: Sequence[Rows], types: list[str], report: CorpusReport) -> None:
    if types.count(SENTENCE) != 1 or DOCUMENT in types:
        return
    index = types.index(SENTENCE)
    for group in groups:
        seen = {group.cells[0][index]}
        for position in _changes(group, types, SENTENCE):
            if (name := group.cells[position][index]) in seen:
                message = "a sentence's number comes again, and starts a new one: check the order"
                report.warn(message, group.lines[position])
            seen.add(name)
