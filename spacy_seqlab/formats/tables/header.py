"""A table's header row, known by its names or by being unlike the rows below it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from spacy_seqlab.formats.labels.entities import MISSING, looks_like_entities
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.tables.column_types import is_header
from spacy_seqlab.formats.tables.table import COLUMN_NAMES, Rows
from spacy_seqlab.formats.text.file import TextFile, quote
from spacy_seqlab.schemes import OUTSIDE

_MAX_TITLE_LINES = 5
_NAME = re.compile(r"[^\W\d_][\w #./()-]*")
# With fewer rows, the first is often unlike the others by chance.
_MIN_ROWS = 10


def take_header(
    groups: Sequence[Rows], width: int, wanted: bool | None, report: CorpusReport
) -> list[str] | None:
    """Remove the header, a title above it, and its repeats in files that were joined."""
    if wanted is False:
        return None
    declared = _declared_columns(report.file, width)
    top = [pair for group in groups[:5] for pair in zip(group.cells, group.lines, strict=True)]
    for row, line in top[:_MAX_TITLE_LINES]:
        if len(row) < width or "".join(row[width:]).strip():
            continue
        full = all(row[1:width])
        rows = (cells for group in groups for cells in group.cells)
        known = is_header(row) or (full and wanted)
        if known or (full and not declared and stands_out(row, line, rows, report)):
            report.found["header"] = f"line {line}"
            for group in groups:
                pairs = zip(group.cells, group.lines, strict=True)
                group.keep([number > line and cells != row for cells, number in pairs])
            return row[:width]
        if full:
            break
    return declared


def stands_out(row: list[str], line: int, rows: Iterable[list[str]], report: CorpusReport) -> bool:
    """Whether a row of names that we do not know is a header. If it only may be, ask."""
    rest = [cells for cells in rows if len(cells) == len(row)]
    columns = [Counter(column) for column in zip(*(r for r in rest if r != row), strict=True)]
    if not columns:
        return False
    pairs = sorted(zip(row, columns, strict=True), key=lambda pair: len(pair[1]))
    labels = [(cell, column) for cell, column in pairs[:-1] if cell] or pairs[:1]
    numbered = row == [str(number) for number in range(len(row))]
    if any(_is_no_name(cell, column) for cell, column in labels) and not numbered:
        return False
    shown = ", ".join(map(quote, row[:6]))
    if any(_cannot_hold(column, cell) for cell, column in pairs if cell):
        report.warn(f"read {shown} as a header: use --no-header if it is a token", line)
        return True
    if len(rest) >= _MIN_ROWS and (numbered or all(_is_odd(*pair) for pair in labels)):
        cure = "Say which with --header or --no-header"
        raise report.file.error(f"cannot tell whether {shown} is a header or a token", cure, line)
    if all(column.total() > 10 * len(column) for _, column in labels):
        report.warn(f"no other row is labelled as {shown} is: use --header if it is one", line)
    return False


def _is_no_name(cell: str, column: Counter[str]) -> bool:
    # Narrower than `looks_like_entities`, which would take a column named E-mail for a label.
    only_entity = OUTSIDE in column and cell[:2] in {"B-", "I-", "U-", "S-"}
    return cell in column or only_entity or not _NAME.fullmatch(cell)


def _cannot_hold(column: Counter[str], cell: str) -> bool:
    values = column.keys() - MISSING
    if len(values) > 1 and all(map(str.isdigit, values)):
        return column.total() >= 3 and bool(_NAME.fullmatch(cell))
    if len(values) > 2 and values <= UNIVERSAL_TAGS:
        return column.total() >= _MIN_ROWS and cell.upper() not in UNIVERSAL_TAGS
    types = {value[2:].upper() for value in values if value[1:2] == "-"}
    label = cell[1:2] in {"-", "_"} or cell.upper() in {"O", *types, *MISSING}
    return bool(types) and not label and looks_like_entities(column)


def _is_odd(cell: str, column: Counter[str]) -> bool:
    """Whether it is longer than the labels below it, or in another case."""
    if len(cell) < 3:
        return False
    longer = len(cell) > max(map(len, column)) + 1
    capitals = all(value == value.upper() for value in column) and cell != cell.upper()
    small = all(value == value.lower() for value in column) and cell != cell.lower()
    return longer or capitals or small


def _declared_columns(file: TextFile, width: int) -> list[str] | None:
    """The header of CoNLL-U Plus."""
    first = file.head()[0]
    names = first.removeprefix(COLUMN_NAMES).split()
    return names if first.startswith(COLUMN_NAMES) and len(names) == width else None
