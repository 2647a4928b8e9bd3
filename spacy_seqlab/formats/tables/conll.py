"""CoNLL columns: one token a line, and a blank line after each sentence."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.blocks import read_blocks, split_at_spaces
from spacy_seqlab.formats.tables.column_types import parse_column_types
from spacy_seqlab.formats.tables.columns import read_columns
from spacy_seqlab.formats.tables.table import Rows
from spacy_seqlab.formats.text.file import TextFile

_SURE_COMMENT = re.compile(r"# ?(?:new(?:doc|par)\s*$|id [\w-]{8}|\w[\w.: -]{0,40}? = )")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')

Splitter = Callable[[str], list[str]]


def recognises(file: TextFile, options: Options) -> bool:
    if options.columns or options.separator:
        return True
    lines = _token_lines(file)
    separator, split = _splitter(lines, None)
    # An empty file is taken too, so that it gets the message for one.
    if not lines or separator == "tab":
        return True
    width = _usual_width(lines, split)
    share = sum(len(split(line)) == width for line in lines) / len(lines)
    # A few lines of prose can have as many words as each other, so wide rows must agree more.
    return width > 1 and share >= (0.5 if width <= 5 else 0.9)


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    named = parse_column_types(options.columns) if options.columns else None
    lines = _token_lines(file)
    if not lines:
        return []
    report.found["separator"], split = _splitter(lines, options.separator)
    width = len(named) if named else _usual_width(lines, split)
    file.require_room_for_rows()
    groups = [
        Rows([split(row) for row in block.rows], block.lines, block.text, block.starts_document)
        for block in read_blocks(file, partial(_is_comment, split=split, width=width))
    ]
    if split is not split_at_spaces:
        _unquote(groups, report)
    return read_columns(groups, width, options, report, spaced=split is split_at_spaces)


def _token_lines(file: TextFile) -> list[str]:
    lines = [line for line in file.head() if not line.startswith("-DOCSTART-")]
    return [line for line in lines if not line.startswith("#")] or [
        line for line in lines if not _SURE_COMMENT.match(line)
    ]


def _splitter(lines: Sequence[str], separator: str | None) -> tuple[str, Splitter]:
    """The separator's name, and a function that splits a line at it."""
    if separator is None:
        tabbed = sum("\t" in line.strip() for line in lines)
        separator = "tab" if tabbed * 2 > len(lines) else "space"
    if separator in {"space", " "}:
        return "space", split_at_spaces
    character = "\t" if separator == "tab" else separator

    def split(line: str) -> list[str]:
        return [cell.strip(" ") or cell for cell in line.split(character)]

    def split_aligned(line: str) -> list[str]:
        return [cell for cell in split(line) if cell.strip()]

    # Runs of tabs that only line the columns up leave the same number of cells on every line.
    widths, aligned = ({len(way(line)) for line in lines} for way in [split, split_aligned])
    return separator, split_aligned if len(aligned) == 1 < len(widths) else split


def _usual_width(lines: Sequence[str], split: Splitter) -> int:
    widths = Counter(len(split(line)) for line in lines)
    return max(widths, key=lambda width: (widths[width], width > 1, -width))


def _is_comment(line: str, inside_sentence: bool, split: Splitter, width: int) -> bool:
    """A line that starts with # is a token, as in `# SYM O` or a hashtag, if it can be one."""
    if _SURE_COMMENT.match(line):
        return True
    cells = split(line)
    if inside_sentence or len(cells) == width or line.startswith("#\t"):
        return False
    return " " in cells[0] or not cells[0].strip("#=-") or len(cells) > width


def _unquote(groups: Sequence[Rows], report: CorpusReport) -> None:
    """Undo a spreadsheet's quoting, of every cell or of those that hold a quotation mark."""
    rows = [row for group in groups for row in group.cells]
    marked = [cell for row in rows for cell in row if '"' in cell]
    quoted = {cell: cell[1:-1].replace('""', '"') for cell in marked if _QUOTED.fullmatch(cell)}
    count = sum(cell in quoted for cell in marked)
    escaped = count == len(marked) and any('"' in cell for cell in quoted.values())
    if escaped or count * 2 > len(rows):
        report.found["separator"] += ", with quoted cells"
        for row in rows:
            row[:] = [quoted.get(cell, cell) for cell in row]
