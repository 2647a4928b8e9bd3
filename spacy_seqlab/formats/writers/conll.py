"""CoNLL columns with tabs between: the word, then each kind of label that there is."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.column_types import (
    ENTITY,
    FEATS,
    ID,
    LEMMA,
    TAG,
    UPOS,
    WORD,
    is_header,
)
from spacy_seqlab.formats.tables.guessing import detect_column_types
from spacy_seqlab.formats.tables.header import stands_out
from spacy_seqlab.formats.tables.table import COLUMN_NAMES, looks_like_a_sentence
from spacy_seqlab.formats.text.file import TextFile
from spacy_seqlab.formats.writers.omissions import NO_SPACE, Omissions
from spacy_seqlab.formats.writers.rows import EMPTY, TOO_DEEP, Row, Table, tables
from spacy_seqlab.schemes import OUTSIDE

_NAMES = {
    ID: "ID",
    WORD: "FORM",
    TAG: "XPOS",
    UPOS: "UPOS",
    LEMMA: "LEMMA",
    FEATS: "FEATS",
    ENTITY: "NER",
}
_LABELS = [TAG, UPOS, LEMMA, FEATS, ENTITY]
# The tokens of a stream that are held back to choose its columns.
_SAMPLE_TOKENS = 10_000
# At the start of a line these words would be a boundary, a comment or a byte-order mark.
_LOOKS_LIKE_MARKUP = re.compile(r"\s*-DOCSTART-|#.* |\ufeff")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


@dataclass(frozen=True)
class _ColumnPlan:
    """The columns to write, chosen so that reading them back gives the same corpus."""

    types: list[str]
    # Where every word with a quotation mark looks quoted by a spreadsheet, it has to be.
    quoting: bool
    n_inner: int  # the columns after these, one for each layer inside the entities

    @classmethod
    def of(cls, rows: list[Row]) -> "_ColumnPlan":
        numbered = any(_LOOKS_LIKE_MARKUP.match(row.word) for row in rows)
        labels = [r for r in _LABELS if any(getattr(row, r) != EMPTY for row in rows)]
        marked = [row.word for row in rows if '"' in row.word]
        quoting = bool(marked) and all(map(_QUOTED.fullmatch, marked))
        return cls(
            [ID] * numbered + [WORD] + (labels or [TAG]),
            quoting,
            max(len(row.inner) for row in rows),
        )

    def cells(self, rows: list[Row]) -> list[list[str]]:
        cells = [
            [str(number) if type_ == ID else getattr(row, type_) for type_ in self.types]
            + [*row.inner, *[OUTSIDE] * self.n_inner][: self.n_inner]
            for number, row in enumerate(rows, start=1)
        ]
        return [list(map(_quoted, row)) for row in cells] if self.quoting else cells

    def header(self, sample: list[Table]) -> str:
        """Nothing if the values show what each column is, since few other tools take a header."""
        cells = [row for table in sample for row in self.cells(table.rows)]
        names = [_NAMES[type_] for type_ in self.types]
        names += [f"{_NAMES[ENTITY]}{layer + 2}" for layer in range(self.n_inner)]
        declaration = f"{COLUMN_NAMES} {' '.join(names)}\n"
        wordy = any(map(looks_like_a_sentence, chain.from_iterable(cells)))
        if is_header(cells[0]):
            return (declaration if wordy else "") + "\t".join(names) + "\n"
        if self.n_inner or {LEMMA, FEATS} & set(self.types):
            return declaration
        file = TextFile("", [], "utf-8")
        try:
            taken_for_header = stands_out(cells[0], 1, cells, CorpusReport(file))
            plain = not taken_for_header and detect_column_types(cells, None, file) == self.types
        except SeqlabError:
            plain = False
        return "" if plain and cells[0][0].isalnum() and not wordy else declaration

    def boundary(self) -> str:
        fillers = [OUTSIDE if type_ == ENTITY else "-X-" for type_ in self.types[1:]]
        return "\t".join(["-DOCSTART-", *fillers, *[OUTSIDE] * self.n_inner]) + "\n\n"

    def check(self, rows: list[Row], omissions: Omissions) -> None:
        absent = [type_ for type_ in [TAG, UPOS, ENTITY] if type_ not in self.types]
        spare = [type_ for type_ in [LEMMA, FEATS] if type_ not in self.types]
        for row in rows:
            if any(getattr(row, type_) != EMPTY for type_ in spare):
                omissions.add(
                    "left out a lemma or features that have no column: write CoNLL-U", row.line
                )
            if any(getattr(row, type_) != EMPTY for type_ in absent):
                raise SeqlabError(
                    f"Line {row.line} of the input has a kind of label that the first "
                    f"{_SAMPLE_TOKENS:,} tokens lack, so it has no column.\n"
                    "Write CoNLL-U or JSONL."
                )
            if ID not in self.types and _LOOKS_LIKE_MARKUP.match(row.word):
                omissions.add(
                    "a token may be read as a comment or boundary: write CoNLL-U", row.line
                )
            for label in row.inner[self.n_inner :]:
                if label.startswith("B-"):
                    omissions.add(TOO_DEEP, row.line)
            if not row.space and row is not rows[-1]:
                omissions.add(NO_SPACE, row.line)


def spell(documents: Iterable[list[Sentence]], omissions: Omissions) -> Iterator[str]:
    sentences = tables(documents, omissions)
    sample = list(sentences) if isinstance(documents, Sequence) else _take_sample(sentences)
    if not sample:
        return
    layout = _ColumnPlan.of([row for table in sample for row in table.rows])
    yield layout.header(sample)
    for rows, starts_document, _ in chain(sample, sentences):
        layout.check(rows, omissions)
        if starts_document:
            yield layout.boundary()
        yield "\n".join(map("\t".join, layout.cells(rows))) + "\n\n"


def _take_sample(sentences: Iterator[Table]) -> list[Table]:
    sample, size = [], 0
    for table in sentences:
        sample.append(table)
        size += len(table.rows)
        if size >= _SAMPLE_TOKENS:
            break
    return sample


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell
