"""CSV: one token a row, with commas or semicolons between cells that may be quoted."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.column_types import is_header, parse_column_types
from spacy_seqlab.formats.tables.columns import read_columns
from spacy_seqlab.formats.tables.table import Rows
from spacy_seqlab.formats.text.file import TextFile

_DELIMITERS = ",;|"
# Excel's way to name the delimiter.
_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# A cell is not followed past this many lines that have a quotation mark or could be rows.
_MAX_DOUBTFUL_LINES = 20


def recognises(file: TextFile, options: Options) -> bool:
    head = file.head()
    if options.separator:
        return options.separator in {",", ";"}
    if not head or sum("\t" in line for line in head) * 2 > len(head):
        return False
    delimiter = delimiter_of(file)
    # Bars are too common in other files to be trusted without a header.
    if delimiter == "|" and not any(is_header(_cells(line, "|")) for line in head[:5]):
        return False
    width, rows = _usual_width(head, delimiter)
    return width > 1 and rows > 0.6 * len(head)


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    if not file.head():
        return []
    delimiter = options.separator or delimiter_of(file)
    report.found["separator"] = delimiter
    delimiter = {"tab": "\t", "space": " "}.get(delimiter, delimiter)
    named = parse_column_types(options.columns) if options.columns else None
    lines = [line for line in file.head() if delimiter in line] or file.head()
    width = len(named) if named else _usual_width(lines, delimiter)[0]
    file.require_room_for_rows()
    groups = [Rows([], [])]
    for line, cells in rows_of(file, delimiter, width):
        starts_document = "-DOCSTART-" in cells
        if starts_document or not "".join(cells).strip():
            if groups[-1].cells:
                groups.append(Rows([], []))
            groups[-1].starts_document |= starts_document
        else:
            groups[-1].cells.append([cell.strip(" ") or cell for cell in cells])
            groups[-1].lines.append(line)
    groups = [group for group in groups if group.cells]
    sentences = read_columns(groups, width, options, report, delimiter)
    if len(sentences) == 1:
        report.warn("the table is one sentence: a sentence column or an empty row ends each")
    return sentences


def delimiter_of(file: TextFile) -> str:
    head = file.head()
    if declared := _DECLARATION.fullmatch(head[0]):
        return declared[1]
    widths = {delimiter: _usual_width(head, delimiter) for delimiter in _DELIMITERS}
    if usual := [delimiter for delimiter, (width, _) in widths.items() if width > 1]:
        return max(usual, key=lambda delimiter: widths[delimiter][1])
    # Most of the lines may be those of one tall cell.
    return max(_DELIMITERS, key=lambda delimiter: sum(delimiter in line for line in head))


def _usual_width(lines: list[str], delimiter: str) -> tuple[int, int]:
    """The commonest number of cells, and how many lines have it."""
    widths = Counter(len(_cells(line, delimiter)) for line in lines)
    return max(widths.items(), key=lambda item: item[::-1])


def _cells(line: str, delimiter: str) -> list[str]:
    return _unquoted(line, delimiter) or line.split(delimiter)


def _unquoted(text: str, delimiter: str) -> list[str] | None:
    if '"' not in text:
        return text.split(delimiter)
    # The limit is the process's own, so it is put back.
    limit = csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    try:
        return next(csv.reader([text], delimiter=delimiter, strict=True, skipinitialspace=True))
    except (csv.Error, ValueError):
        return None
    finally:
        csv.field_size_limit(limit)


def rows_of(file: TextFile, delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Line by line, since one stray quotation mark makes a CSV reader swallow the rows after it."""
    end = 0
    for number, line in file.numbered():
        if number <= end or (number == 1 and _DECLARATION.fullmatch(line)):
            continue
        plain = line.split(delimiter)
        cells = _unquoted(line, delimiter)
        if len(plain) == width and '"' in plain and len(cells or []) != width:
            cells = plain
        if cells is None:
            doubtful = (
                last
                for last in range(number + 1, len(file.lines) + 1)
                if '"' in (text := file.lines[last - 1]) or text.count(delimiter) == width - 1
            )
            for last in islice(doubtful, _MAX_DOUBTFUL_LINES):
                joined = _unquoted("\n".join(file.lines[number - 1 : last]), delimiter)
                if joined and len(joined) == width:
                    cells, end = joined, last
                    break
        cells = cells or plain
        if len(cells) == width or not line.startswith("# "):
            yield number, cells
