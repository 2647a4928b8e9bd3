"""CoNLL columns: one token a line, and a blank line after each sentence."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from spacy_seqlab.formats.labels.entities import looks_like_entities
from spacy_seqlab.formats.labels.prefixes import PREFIX_FIRST
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.blocks import read_blocks, split_at_spaces
from spacy_seqlab.formats.tables.column_types import parse_column_types
from spacy_seqlab.formats.tables.columns import read_columns
from spacy_seqlab.formats.tables.markers import MARKUP
from spacy_seqlab.formats.tables.misc import note_unread
from spacy_seqlab.formats.tables.table import Rows
from spacy_seqlab.formats.text.file import TextFile

_SURE_COMMENT = re.compile(
    r"# ?(?:new(?:doc|par)\s*$|id [\w-]{8}|begin document \(|end document\s*$|\w[\w.: -]{0,40}? = )"
)
_FEATURE = re.compile(r"[^\s=]+\[-?[0-9]+\]=|__[BE]OS__")
# CoNLL-2012 has a column more for each of a sentence's predicates after these.
_ONTONOTES = "document,_,id,word,tag,_,_,_,_,_,entity"
_ONTONOTES_ROW = re.compile(
    r"\S+\s+[0-9]+\s+[0-9]+(?:\s+\S+){2}\s+\S*\*\S*(?:\s+\S+){4}\s+[(*]\S*\s+\S"
)
_NO_WORD = re.compile(r"\t\S+")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')

Splitter = Callable[[str], list[str]]


def recognises(file: TextFile, options: Options) -> bool:
    if options.columns or options.separator:
        return True
    lines = _token_lines(file)
    separator, split = _splitter(lines, None)
    # An empty file is taken too, so that it gets the message for one.
    if not lines or separator == "tab" or _is_ontonotes(lines) or _are_features(lines):
        return True
    width = _usual_width(lines, split)
    share = sum(_fits(split(line), width) for line in lines) / len(lines)
    # A few lines of prose can have as many words as each other, so wide rows must agree more.
    return width > 1 and share >= (0.5 if width <= 5 else 0.9)


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    lines = _token_lines(file)
    if not lines:
        return []
    if not options.columns and _are_features(lines):
        raise file.error(
            "this is CRFsuite's feature format, which has a label and features but no words",
            "Convert the file that the features were made from",
        )
    ontonotes = _is_ontonotes(lines) and options.columns in {None, _ONTONOTES}
    if ontonotes:
        options = replace(options, columns=_ONTONOTES)
        note_unread("parses, senses, speakers, roles, coreference", report)
    named = parse_column_types(options.columns) if options.columns else None
    report.found["separator"], split = _splitter(lines, options.separator)
    width = len(named) if named else _usual_width(lines, split)
    file.require_room_for_rows()
    groups = [
        Rows([split(row) for row in block.rows], block.lines, block.text, block.starts_document)
        for block in read_blocks(file, partial(_is_comment, split=split, width=width))
    ]
    for group in groups if ontonotes else []:
        group.cells = [row[:width] for row in group.cells]
    if split is not split_at_spaces:
        _unquote(groups, report)
    return read_columns(groups, width, options, report, " " if split is split_at_spaces else "")


def _token_lines(file: TextFile) -> list[str]:
    lines = [line for line in file.head() if not line.startswith("-DOCSTART-")]
    lines = [line for line in lines if not MARKUP.fullmatch(line.strip())] or lines
    return [line for line in lines if not line.startswith("#")] or [
        line for line in lines if not _SURE_COMMENT.match(line)
    ]


def _is_ontonotes(lines: Sequence[str]) -> bool:
    return all(_ONTONOTES_ROW.match(line[:2000]) for line in lines)


def _are_features(lines: Sequence[str]) -> bool:
    """A label, then such cells as `w[0]=Ada`, or nothing but `name=value`."""
    rows = [line[:2000].split() for line in lines[:100]]
    if not all(len(row) > 1 for row in rows):
        return False
    if all(any(map(_FEATURE.match, row[1:3])) for row in rows):
        return True
    keyed = all("=" in cell[1:] for row in rows for cell in row[1:3])
    return keyed and looks_like_entities(Counter(row[0] for row in rows))


def _splitter(lines: Sequence[str], separator: str | None) -> tuple[str, Splitter]:
    """The separator's name, and a function that splits a line at it."""
    if separator is None:
        tabbed = sum("\t" in line.strip() or bool(_NO_WORD.fullmatch(line)) for line in lines)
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
    rows = list(map(split, lines))
    widths = Counter(map(len, rows))
    usual = max(widths, key=lambda width: (widths[width], width > 1, -width))
    # Labels with spaces in them may be on most rows.
    least = min((len(row) for row in rows if row[-1:] == ["O"]), default=usual)
    return least if 1 < least < usual and all(_fits(row, least) for row in rows) else usual


def _fits(row: list[str], width: int) -> bool:
    """Even if its last label has spaces in it."""
    if len(row) <= width:
        return len(row) == width
    return bool(PREFIX_FIRST.match(row[width - 1])) and row[-1] != "O" and row[-1][1:2] != "-"


def _is_comment(line: str, inside_sentence: bool, split: Splitter, width: int) -> bool:
    """A line that starts with # is a token, as in `# SYM O` or a hashtag, if it can be one."""
    if _SURE_COMMENT.match(line):
        return True
    cells = split(line)
    if inside_sentence or _fits(cells, width) or line.startswith("#\t"):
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
