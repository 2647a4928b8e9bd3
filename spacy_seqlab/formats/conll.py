"""CoNLL columns: one token a line, and a blank line after each sentence."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from spacy_seqlab.formats.blocks import read_blocks
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import Report
from spacy_seqlab.formats.roles import ID, WORD, detect_roles, is_header, parse_roles
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.table import Rows, read_table
from spacy_seqlab.formats.text import TextFile, quote

_SURE_COMMENT = re.compile(r"# ?(?:new(?:doc|par)\s*$|id [\w-]{8}|\w[\w.: -]{0,40}? = )")
_COLUMN_NAMES = "# global.columns ="
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
# Not `str.split`: a no-break space belongs to its token.
_split_at_spaces = re.compile(r"[^ \t]+").findall
_RANGE_OR_EMPTY_NODE = re.compile(r"[0-9]+[-.][0-9]+")
_MAX_TITLE_LINES = 5

Splitter = Callable[[str], list[str]]


def recognises(file: TextFile) -> bool:
    lines = _token_lines(file)
    separator, split = _splitter(lines, None)
    # An empty file is taken too, so that it gets the message for one.
    if not lines or separator == "tab":
        return True
    width = _usual_width(lines, split)
    share = sum(len(split(line)) == width for line in lines) / len(lines)
    # A few lines of prose can have as many words as each other, so wide rows must agree more.
    return width > 1 and share >= (0.5 if width <= 5 else 0.9)


def read(file: TextFile, options: Options, report: Report) -> list[Sentence]:
    named = parse_roles(options.columns) if options.columns else None
    lines = _token_lines(file)
    if not lines:
        return []
    report.found["separator"], split = _splitter(lines, options.separator)
    width = len(named) if named else _usual_width(lines, split)
    groups = [
        Rows([split(row) for row in block.rows], block.lines, block.text, block.starts_document)
        for block in read_blocks(file, partial(_is_comment, split=split, width=width))
    ]
    if split is not _split_at_spaces:
        _unquote(groups, report)
    header = _take_header(groups, width, report) or _declared_columns(file, width)
    groups = [group for group in groups if group.cells]
    if not groups:
        return []
    rows = [row for group in groups for row in group.cells]
    for row in rows:
        if not "".join(row[width:]).strip():
            del row[width:]
    regular = [row for row in rows if len(row) == width]
    roles = named or detect_roles(regular or [[""] * width], header, file)
    _mend_rows(groups, regular, roles, split is _split_at_spaces, report)
    if ID not in roles:
        _warn_of_title(groups[0], report)
    else:
        number = roles.index(ID)
        for group in groups:
            _keep(group, [not _RANGE_OR_EMPTY_NODE.fullmatch(row[number]) for row in group.cells])
    return read_table([group for group in groups if group.cells], roles, options, report)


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
        return "space", _split_at_spaces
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


def _unquote(groups: Sequence[Rows], report: Report) -> None:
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


def _take_header(groups: Sequence[Rows], width: int, report: Report) -> list[str] | None:
    """Remove the header, a title above it, and its repeats in files that were joined."""
    top = [pair for group in groups[:3] for pair in zip(group.cells, group.lines, strict=True)]
    for row, line in top[:_MAX_TITLE_LINES]:
        if len(row) == width and is_header(row):
            report.found["header"] = f"line {line}"
            for group in groups:
                pairs = zip(group.cells, group.lines, strict=True)
                _keep(group, [number > line and cells != row for cells, number in pairs])
            return row
        if len(row) == width and all(row):
            break
    return None


def _warn_of_title(first: Rows, report: Report) -> None:
    """With no header to show where the table starts, a title is a token with no label."""
    word, *others = first.cells[0]
    if others and not any(others):
        message = f"read {quote(word)} as a token with no label: delete it if it is a title"
        report.warn(message, first.lines[0])


def _declared_columns(file: TextFile, width: int) -> list[str] | None:
    """The header of CoNLL-U Plus."""
    first = file.head()[0]
    names = first.removeprefix(_COLUMN_NAMES).split()
    return names if first.startswith(_COLUMN_NAMES) and len(names) == width else None


def _keep(group: Rows, wanted: list[bool]) -> None:
    group.cells = [row for row, keep in zip(group.cells, wanted, strict=True) if keep]
    group.lines = [line for line, keep in zip(group.lines, wanted, strict=True) if keep]


def _mend_rows(
    groups: Sequence[Rows], regular: list[list[str]], roles: list[str], spaced: bool, report: Report
) -> None:
    """Give every row one cell a role, where the other rows show how. Refuse any other."""
    width, word = len(roles), roles.index(WORD)
    labels = {cell for row in regular for index, cell in enumerate(row) if index != word}
    for group in groups:
        for row, line in zip(group.cells, group.lines, strict=True):
            if len(row) == width:
                row[:] = [cell if index == word else cell.strip() for index, cell in enumerate(row)]
                continue
            text = report.file.lines[line - 1]
            pieces = _split_at_spaces(text)
            word_end = word + len(pieces) - width + 1
            if len(pieces) == width and labels.issuperset(pieces[:word] + pieces[word + 1 :]):
                row[:] = pieces
            elif spaced and regular and _is_one_word(pieces[word:word_end], labels):
                row[word:word_end] = [" ".join(row[word:word_end])]
                report.warn("read a word with a space in it as one token", line)
            else:
                raise report.file.error(
                    f"expected {width} columns, found {len(row)} ({quote(text)})",
                    f"Fix the line, or name the columns with --columns (now {','.join(roles)})",
                    line,
                )


def _is_one_word(pieces: list[str], labels: set[str]) -> bool:
    """Whether these are the parts of a word such as "10 000", with no label among them."""
    return len(pieces) > 1 and not any(
        piece in labels or piece[1:2] == "-" for piece in pieces[1:] if not piece.isdigit()
    )
