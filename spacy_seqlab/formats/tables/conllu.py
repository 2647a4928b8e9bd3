"""CoNLL-U, the format of Universal Dependencies. Later columns may hold entities or roles."""

import re
from collections.abc import Sequence

from spacy_seqlab.formats.labels.entities import LabelRows, set_entities
from spacy_seqlab.formats.labels.tags import read_tags
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence, SourceLines, spaces_in
from spacy_seqlab.formats.tables.blocks import Block, read_blocks
from spacy_seqlab.formats.tables.misc import entity_layers, note_unread
from spacy_seqlab.formats.tables.propositions import Cells, are_propositions, set_propositions
from spacy_seqlab.formats.tables.table import warn_of_empty_words
from spacy_seqlab.formats.text.file import TextFile, quote
from spacy_seqlab.schemes import Span

_WIDTH = 10
_MOST_LATER_COLUMNS = 50
_ID, _FORM, _LEMMA, _UPOS, _XPOS, _FEATS, _HEAD, _MISC = 0, 1, 2, 3, 4, 5, 6, 9
_NUMBER = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")


def recognises(file: TextFile, options: Options) -> bool:
    if options.columns or options.separator:
        return False
    head = file.head()
    rows = [_split(line) for line in head if not line.startswith("#")]
    fitting = [
        row
        for row in rows
        if len(row) >= _WIDTH
        and _NUMBER.fullmatch(row[_ID])
        and (row[_HEAD].isdigit() or row[_HEAD] in {"_", "-", ""})
    ]
    names_own_columns = any(
        line.startswith("# global.columns") and "ID FORM LEMMA UPOS XPOS" not in line
        for line in head
    )
    return len(fitting) * 2 >= len(rows) > 0 and not names_own_columns


def read(
    file: TextFile, options: Options, report: CorpusReport, keeps_source: bool = False
) -> list[Sentence]:
    if options.columns or options.separator:
        cause = "CoNLL-U has fixed columns"
        raise file.error(cause, "Use --format conll")
    file.require_room_for_rows()
    sentences, misc, later_cells, empty = [], [], [], []
    has_text = has_trees = False
    for block in read_blocks(file, is_comment=lambda line, inside: True):
        rows, lines, spaces = [], [], []
        found, multiwords = _words(block, file)
        for row, line, space in found:
            if not row[_FORM]:
                empty.append(line)
                continue
            rows.append(row)
            lines.append(line)
            spaces.append(space)
        if not rows:
            continue
        words = [row[_FORM] for row in rows]
        if block.text and all(spaces):
            spaces = spaces_in(block.text, words) or spaces
        sentences.append(
            Sentence(
                words,
                lines,
                spaces,
                tags=read_tags(row[_XPOS] for row in rows),
                upos=read_tags(row[_UPOS] for row in rows),
                morphs=[row[_FEATS] for row in rows],
                lemmas=[row[_LEMMA] for row in rows],
                starts_document=block.starts_document,
                multiwords=multiwords if len(rows) == len(found) else [],
                starts_paragraph=block.starts_document or block.starts_paragraph,
            )
        )
        has_text |= bool(block.text) or not all(spaces)
        has_trees |= rows[0][_HEAD] not in {"_", "-", ""}
        misc.append([row[_MISC] for row in rows])
        later_cells.append([row[_WIDTH:] for row in rows])
    for sentence in [] if has_text else sentences:
        sentence.starts_paragraph = None
    warn_of_empty_words(empty, sentences, report)
    if has_trees:
        note_unread("dependencies", report)
    if are_propositions(later_cells):
        for sentence, cells in zip(sentences, later_cells, strict=True):
            set_propositions(sentence, cells, file)
        later_cells = []
    by_key = entity_layers(misc, _later_columns(later_cells), options, report)
    if layers := list(by_key.values()):
        set_entities(sentences, layers[0], options, report, layers[1:])
    if keeps_source:
        later = (cell for cells in later_cells for row in cells for cell in row)
        _keep_source(sentences, file, list(by_key), any(cell.strip("_") for cell in later))
    return sentences


def _keep_source(
    sentences: list[Sentence], file: TextFile, entity_keys: list[str], has_other_columns: bool
) -> None:
    """Share out all the file's lines: each sentence has those up to its last word."""
    start = 0
    for sentence in sentences:
        end = len(file.lines) if sentence is sentences[-1] else sentence.lines[-1]
        rows = [line - 1 - start for line in sentence.lines]
        sentence.source = SourceLines(file.lines[start:end], rows, entity_keys, has_other_columns)
        start = end


def _split(line: str) -> list[str]:
    if "\t" not in line:
        return [value for value in line.split(" ") if value]
    return [value.strip(" ") for value in line.split("\t")]


def _words(block: Block, file: TextFile) -> tuple[list[tuple[list[str], int, bool]], list[Span]]:
    """Each word's row, its line and whether a space follows, and then the multiword tokens."""
    rows: list[list[str]] = []
    lines, ranges = [], []
    for text, line in zip(block.rows, block.lines, strict=True):
        row = _split(text)
        first, mark, last = _check_row(row, text, line, file)
        if mark == "-":
            ranges.append((row, line, first, last))
        elif not mark:
            if first != len(rows) + 1:
                raise file.error(
                    f"expected word number {len(rows) + 1}, found {first}",
                    "Number each sentence's words from 1, with a blank line between sentences",
                    line,
                )
            rows.append(row)
            lines.append(line)
    spaces = [_space_after(row) for row in rows]
    for row, line, first, last in ranges:
        if not 1 <= first <= last <= len(rows):
            cause = f"the range {first}-{last} does not fit a sentence of {len(rows)} words"
            raise file.error(cause, "Correct the range, or restore the lines that are lost", line)
        # "do" + "n't" spell their range and are joined. "de" + "el", for "del", stay apart.
        if "".join(word[_FORM] for word in rows[first - 1 : last]) == row[_FORM]:
            spaces[first - 1 : last - 1] = [False] * (last - first)
        spaces[last - 1] &= _space_after(row)
    multiwords = [Span(first - 1, last, row[_FORM]) for row, _, first, last in ranges if row[_FORM]]
    return list(zip(rows, lines, spaces, strict=True)), multiwords


def _check_row(row: list[str], text: str, line: int, file: TextFile) -> tuple[int, str | None, int]:
    """The parts of the row's ID, as in `3`, `3-4` or `3.1`."""
    # With no tabs, a space inside a word would shift the columns.
    if len(row) < _WIDTH or ("\t" not in text and len(row) > _WIDTH):
        cause = f"expected {_WIDTH} columns, found {len(row)} ({quote(text)})"
        raise file.error(cause, "Separate the columns with tabs, and write _ in empty ones", line)
    number = _NUMBER.fullmatch(row[_ID])
    if not number:
        cause = f"{quote(row[_ID])} is not a word number"
        raise file.error(cause, "Number the word, or start a comment with #", line)
    return int(number[1]), number[2], int(number[3] or 0)


def _space_after(row: list[str]) -> bool:
    return "SpaceAfter=No" not in row[_MISC].split("|")


def _later_columns(tables: Sequence[Cells]) -> dict[str, LabelRows]:
    """The columns after the tenth, by their numbers."""
    width = max((len(row) for cells in tables for row in cells), default=0)
    return {
        str(_WIDTH + 1 + at): [
            [row[at] if at < len(row) else "" for row in cells] for cells in tables
        ]
        for at in range(min(width, _MOST_LATER_COLUMNS))
    }
