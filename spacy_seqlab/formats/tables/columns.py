"""From a file's rows to a regular table: its header, column types and rows that do not fit."""

import re
from collections.abc import Sequence

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.blocks import split_at_spaces
from spacy_seqlab.formats.tables.column_types import (
    ID,
    WORD,
    detect_column_types,
    parse_column_types,
)
from spacy_seqlab.formats.tables.header import take_header
from spacy_seqlab.formats.tables.table import Rows, read_table
from spacy_seqlab.formats.text.file import quote

_RANGE_OR_EMPTY_NODE = re.compile(r"[0-9]+(-[0-9]+|\.[1-9][0-9]*)")


def read_columns(
    groups: Sequence[Rows], width: int, options: Options, report: CorpusReport, spaced: bool = False
) -> list[Sentence]:
    """`spaced` says that the rows were split at spaces, which a word may hold too."""
    named = parse_column_types(options.columns) if options.columns else None
    header = take_header(groups, width, options.header, report)
    groups = [group for group in groups if group.cells]
    if not groups:
        return []
    rows = [row for group in groups for row in group.cells]
    for row in rows:
        if not "".join(row[width:]).strip():
            del row[width:]
    regular = [row for row in rows if len(row) == width]
    types = named or detect_column_types(regular or [[""] * width], header, report.file)
    _mend_rows(groups, regular, types, spaced, report)
    if ID not in types:
        _warn_of_title(groups[0], report)
    else:
        number = types.index(ID)
        for group in groups:
            group.keep([not _RANGE_OR_EMPTY_NODE.fullmatch(row[number]) for row in group.cells])
    return read_table([group for group in groups if group.cells], types, options, report)


def _warn_of_title(first: Rows, report: CorpusReport) -> None:
    """With no header to show where the table starts, a title is a token with no label."""
    word, *others = first.cells[0]
    if others and not any(others):
        message = f"read {quote(word)} as a token with no label: delete it if it is a title"
        report.warn(message, first.lines[0])


def _mend_rows(
    groups: Sequence[Rows],
    regular: list[list[str]],
    types: list[str],
    spaced: bool,
    report: CorpusReport,
) -> None:
    """Give every row one cell a column, where the other rows show how. Refuse any other."""
    width, word = len(types), types.index(WORD)
    labels = {cell for row in regular for index, cell in enumerate(row) if index != word}
    for group in groups:
        for row, line in zip(group.cells, group.lines, strict=True):
            if len(row) == width:
                row[:] = [cell if index == word else cell.strip() for index, cell in enumerate(row)]
                continue
            text = report.file.lines[line - 1]
            pieces = split_at_spaces(text)
            word_end = word + len(pieces) - width + 1
            if len(pieces) == width and labels.issuperset(pieces[:word] + pieces[word + 1 :]):
                row[:] = pieces
            elif spaced and regular and _is_one_word(pieces[word:word_end], labels):
                row[word:word_end] = [" ".join(row[word:word_end])]
                report.warn("read a word with a space in it as one token", line)
            else:
                raise report.file.error(
                    f"expected {width} columns, found {len(row)} ({quote(text)})",
                    f"Fix the line, or name the columns with --columns (now {','.join(types)})",
                    line,
                )


def _is_one_word(pieces: list[str], labels: set[str]) -> bool:
    """Whether these are the parts of a word such as "10 000", with no label among them."""
    return len(pieces) > 1 and not any(
        piece in labels or piece[1:2] == "-" for piece in pieces[1:] if not piece.isdigit()
    )
