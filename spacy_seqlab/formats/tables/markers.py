"""Lines among a table's rows that are no tokens: comments, markup and the names of documents."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from spacy_seqlab.formats.labels.entities import MISSING, looks_like_entities
from spacy_seqlab.formats.labels.prefixes import PREFIX_FIRST
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.tables.table import Rows
from spacy_seqlab.formats.text.file import quote

MARKUP = re.compile(r"</?([A-Za-z][\w:.-]*)(?:\s[^<>]*)?/?>|-[A-Za-z_]{3,}-")
_COMMENT = re.compile(r"#|%|//|/\*|;|@|--|==|\*|<|\[|-[A-Za-z_]{3,}-")
# Where no blank line parts the sentences, as in `#doc 12`.
_HEADING = re.compile(r"# ?(?:doc|sent)\w*[ :]+\S*[0-9]\S*$", re.IGNORECASE)
_DOCUMENT = re.compile(r"<(?:doc|text|article)|###\w|-docstart-", re.IGNORECASE)
_BOUNDARY = re.compile(r"</?(?:s|p|sent\w*|doc\w*|text|article)\b|-doc|-[eb]os-", re.IGNORECASE)
_SAMPLE_ROWS = 2000


def without_markers(groups: Sequence[Rows], width: int, report: CorpusReport) -> Iterator[Rows]:
    """A marker stands above or below a sentence, or is markup, and has no label."""
    rows = chain.from_iterable(group.cells for group in groups)
    sample = list(islice(rows, _SAMPLE_ROWS))
    shape = _RowShape([row for row in sample if len(row) == width and not _COMMENT.match(row[0])])
    if width == 1 or shape.size * 4 < len(sample):
        yield from groups
        return
    starts_document = False
    for group in groups:
        group.starts_document |= starts_document
        starts_document = False
        if not _COMMENT.match(group.cells[0][0]) and set(map(len, group.cells)) == {width}:
            yield group
            continue
        kept = Rows([], [], group.text, group.starts_document)
        for row, line in zip(group.cells, group.lines, strict=True):
            text = report.file.lines[line - 1].strip()
            at_edge = not kept.cells or line == group.lines[-1]
            marked = MARKUP.fullmatch(text) or (_COMMENT if at_edge else _HEADING).match(text)
            alone = len(group.cells) == 1 and len(row) < width and len(groups) > 2
            if not (marked or alone) or shape.is_token(row, width):
                kept.cells.append(row)
                kept.lines.append(line)
                continue
            if not text.startswith(("#\t", "##")):
                report.warn("passed over a line that is no token", line, quote(text))
            if kept.cells and (_BOUNDARY.match(text) or _HEADING.match(text)):
                yield kept
                kept = Rows([], [])
            kept.starts_document |= not kept.cells and bool(_DOCUMENT.match(text))
        if kept.cells:
            yield kept
        else:
            starts_document = kept.starts_document


class _RowShape:
    """What the rows that are surely tokens have in common."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.size = len(rows)
        columns = [Counter(column) for column in zip(*rows, strict=True)]
        self.numbered = len(rows) > 1 and len(columns) > 2 and all(map(str.isdigit, columns[0]))
        self.labels = set().union(*sorted(columns, key=len)[:-1], *columns[1:][-1:]) - MISSING
        self.prefixed = [
            index
            for index, counts in enumerate(columns)
            if looks_like_entities(counts) and any(map(PREFIX_FIRST.fullmatch, counts))
        ]

    def is_token(self, row: list[str], width: int) -> bool:
        """Even one with a cell too few or too many, which is then mended or refused."""
        if self.numbered and not row[0][:1].isdigit():
            return False
        if len(row) != width:
            return len(row) > 1 and self._is_label(row[-1])
        # Only a word that is a comment's mark, such as "#", is in doubt.
        in_doubt = not any(map(str.isalnum, row[0])) or MARKUP.fullmatch(" ".join(row))
        return not in_doubt or all(
            self._is_label(row[i]) or row[i] in MISSING for i in self.prefixed
        )

    def _is_label(self, cell: str) -> bool:
        return cell in self.labels or cell == "O" or bool(PREFIX_FIRST.fullmatch(cell))
