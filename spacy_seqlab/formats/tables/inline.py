"""A sentence a line, with labels joined to each word: `Ada/NNP`, or spaCy's `Ada|NNP|B-PER`."""

import re
from collections import Counter

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.blocks import read_blocks, split_at_spaces
from spacy_seqlab.formats.tables.column_types import parse_column_types
from spacy_seqlab.formats.tables.table import Rows, read_table
from spacy_seqlab.formats.tables.unread import guess_columns
from spacy_seqlab.formats.text.file import BYTES_A_ROW, TextFile, quote
from spacy_seqlab.numeric.memory import require_room

_MARKS = "|/_\\"
# In a file of two columns, half of the pieces are labels and have no mark.
_MIN_MARKED_SHARE = 0.7
_UNDERSCORED_ENTITY = re.compile(r"(.+)_([BIESLUM]_[^\W_]+)")


def recognises(file: TextFile, options: Options) -> bool:
    lines = _sample(file)
    if options.separator and (len(options.separator) > 1 or all(len(row) == 1 for row in lines)):
        return False
    pieces = [piece for line in lines for piece in line]
    mark = options.separator or _usual_mark(pieces)
    marked = [piece for piece in pieces if mark in piece[1:-1]]
    # The commas of a CSV row are not those of a tag.
    delimited = sum(bool(re.search(r"\w[,;]\w", piece.rpartition(mark)[2])) for piece in marked)
    return len(marked) - delimited > _MIN_MARKED_SHARE * len(pieces)


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    sample = _sample(file)
    pieces = [piece for line in sample for piece in line]
    if not pieces:
        return []
    mark = report.found["separator"] = options.separator or _usual_mark(pieces)
    named = parse_column_types(options.columns) if options.columns else None
    width = len(named) if named else _usual_width(pieces, mark)
    # With `_` for the mark, `B_PER` is still one label.
    underscored = width == 2 and mark == "_" and any(piece.endswith("_O") for piece in pieces)
    token_a_line = all(len(line) == 1 for line in sample)
    require_room(BYTES_A_ROW * sum(line.count(mark) for line in file.lines) // max(width - 1, 1))
    groups: list[Rows] = []
    for block in read_blocks(file, lambda line, inside: _is_comment(line)):
        for index, (text, line) in enumerate(zip(block.rows, block.lines, strict=True)):
            if index == 0:
                groups.append(Rows([], [], block.text, block.starts_document))
            elif not token_a_line:
                groups.append(Rows([], []))
            for piece in split_at_spaces(text):
                entity = _UNDERSCORED_ENTITY.fullmatch(piece) if underscored else None
                cells = list(entity.groups()) if entity else _cells(piece, mark, width)
                if len(cells) != width or not cells[0]:
                    shape = mark.join(["word"] + ["label"] * (width - 1))
                    cure = "Give the word its labels, with no space inside it or around them"
                    raise file.error(f"expected {shape}, found {quote(piece)}", cure, line)
                groups[-1].cells.append(cells)
                groups[-1].lines.append(line)
    rows = [row for group in groups for row in group.cells]
    if not rows:
        return []
    types = named or guess_columns(rows, ["word"] + ["label"] * (width - 1), options, report)
    return read_table(groups, types, options, report)


def _is_comment(line: str) -> bool:
    return line.split()[0].strip("#") == ""


def _sample(file: TextFile) -> list[list[str]]:
    lines = (line for line in file.head() if not line.startswith("-DOCSTART-"))
    return [split_at_spaces(line[:10_000]) for line in lines if not _is_comment(line)]


def _usual_mark(pieces: list[str]) -> str:
    return max(_MARKS, key=lambda mark: sum(mark in piece[1:-1] for piece in pieces))


def _usual_width(pieces: list[str], mark: str) -> int:
    """Words hold the mark too, as `1/2` does, so this is the fewest that is not a slip."""
    counts = Counter(piece.count(mark) for piece in pieces if mark in piece)
    common = (count for count, times in counts.items() if times * 5 >= counts.total())
    return 1 + min(common, default=1)


def _cells(piece: str, mark: str, width: int) -> list[str]:
    if width == 2 and len(piece) > 2 and piece.endswith(mark * 2):
        return [piece[:-2], mark]
    word, *labels = piece.rsplit(mark, width - 1)
    # The Penn Treebank writes 1\/2.
    return [word.replace("\\/", "/") if mark == "/" else word, *labels]
