"""From a file's rows to a regular table: its header, column types and rows that do not fit."""

import re
from collections import Counter
from collections.abc import Sequence

from spacy_seqlab.formats.labels.prefixes import PREFIX_FIRST
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.blocks import split_at_spaces
from spacy_seqlab.formats.tables.column_types import (
    ENTITY,
    ID,
    TAG,
    UPOS,
    WORD,
    columns_option,
    is_header,
    parse_column_types,
)
from spacy_seqlab.formats.tables.guessing import ColumnGuess
from spacy_seqlab.formats.tables.header import take_header
from spacy_seqlab.formats.tables.markers import without_markers
from spacy_seqlab.formats.tables.table import Rows, read_table
from spacy_seqlab.formats.tables.unread import guess_columns
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.schemes import OUTSIDE

_RANGE_OR_EMPTY_NODE = re.compile(r"[0-9]+(-[0-9]+|\.[1-9][0-9]*)")


def read_columns(
    groups: Sequence[Rows], width: int, options: Options, report: CorpusReport, mark: str = ""
) -> list[Sentence]:
    """`mark` is what the rows were split at, if a word may hold it too."""
    named = parse_column_types(options.columns) if options.columns else None
    header = take_header(groups, width, options.header, report)
    groups = list(without_markers([group for group in groups if group.cells], width, report))
    if not groups:
        return []
    rows = [row for group in groups for row in group.cells]
    for row in rows:
        if len(row) > width and not "".join(row[width:]).strip():
            del row[width:]
    regular = [row for row in rows if len(row) == width]
    types = named or guess_columns(regular or [[""] * width], header, options, report)
    _mend_rows(groups, regular, types, mark, report)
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
    mark: str,
    report: CorpusReport,
) -> None:
    """Give every row one cell a column, where the other rows show how. Refuse any other."""
    width, word, spaced = len(types), types.index(WORD), mark == " "
    labels = {row[index] for index in range(width) if index != word for row in regular}
    if any(label != label.strip() for label in labels):
        labels = set(map(str.strip, labels))
        for row in regular:
            row[:] = [cell if index == word else cell.strip() for index, cell in enumerate(row)]
    for group in groups:
        for row, line in zip(group.cells, group.lines, strict=True):
            if len(row) == width:
                continue
            text = report.file.lines[line - 1]
            pieces = split_at_spaces(text)
            extra = len(pieces) - width
            if not extra and labels.issuperset(pieces[:word] + pieces[word + 1 :]):
                row[:] = pieces
            elif extra == -1 and word == 0 and text[0].isspace() and labels.issuperset(pieces):
                row[:] = ["", *pieces]
            elif spaced and regular and (at := _spaced_label(pieces, types, labels)):
                row[at : at + extra + 1] = [" ".join(row[at : at + extra + 1])]
                if not PREFIX_FIRST.match(row[at]):
                    report.warn("read a label with a space in it", line, quote(row[at]))
            elif spaced and regular and _is_one_word(pieces[word : word + extra + 1], labels):
                row[word : word + extra + 1] = [" ".join(row[word : word + extra + 1])]
                report.warn("read a word with a space in it as one token", line)
            elif regular and (parts := _unquoted_word(row, types, labels, mark)):
                row[word : word + len(parts)] = [mark.join(parts)]
                report.warn(f"read a word with an unquoted {quote(mark)} as one token", line)
            else:
                cause = f"expected {width} columns, found {len(row)} ({quote(text)})"
                raise report.file.error(cause, _advice_on_width(groups, types, spaced), line)


def _advice_on_width(groups: Sequence[Rows], types: list[str], spaced: bool) -> str:
    """Either one line is wrong, or `--columns` is."""
    rows = [row for group in groups for row in group.cells]
    ((usual, count),) = Counter(map(len, rows)).most_common(1)
    if usual != len(types) and count * 2 > len(rows):
        rows = [row for row in rows if len(row) == usual]
        header = rows.pop(0) if len(rows) > 1 and is_header(rows[0]) else None
        guess = ColumnGuess(rows, header)
        if WORD in guess.types and usual > 1:
            return f"Use {columns_option(guess.types)}"
    between = ", with no space inside one" if spaced else ""
    return f"Give the line a cell for each column ({', '.join(types)}){between}"


def _spaced_label(pieces: list[str], types: list[str], labels: set[str]) -> int | None:
    """The column of an entity label such as "B-Job Title", if that is why a row is too long."""
    extra = len(pieces) - len(types)
    for at in range(types.index(WORD) + 1, len(types) if extra > 0 else 0):
        first, *rest = pieces[at : at + extra + 1]
        plain = not any(piece in labels or piece[1:2] == "-" for piece in rest)
        begins = PREFIX_FIRST.match(first) or not any(map(PREFIX_FIRST.match, labels))
        if types[at] == ENTITY and plain and begins and first != OUTSIDE:
            return at
    return None


def _is_one_word(pieces: list[str], labels: set[str]) -> bool:
    """Whether these are the parts of a word such as "10 000", with no label among them."""
    return len(pieces) > 1 and not any(
        piece in labels or piece[1:2] == "-" for piece in pieces[1:] if not piece.isdigit()
    )


def _unquoted_word(row: list[str], types: list[str], labels: set[str], mark: str) -> list[str]:
    """The cells that a CSV row's word fell into, if it is the delimiter or a number like 1,000."""
    word, extra = types.index(WORD), len(row) - len(types)
    parts = row[word : word + extra + 1]
    if mark not in {",", ";"} or extra < 1:
        return []
    others = zip(types[word + 1 :], row[word + extra + 1 :], strict=True)
    labelled = all(cell in labels - {""} for type_, cell in others if type_ in {ENTITY, TAG, UPOS})
    is_number = all(map(str.isdigit, parts)) and labels.isdisjoint(parts[1:])
    return parts if labelled and (parts == ["", ""] or is_number) else []
