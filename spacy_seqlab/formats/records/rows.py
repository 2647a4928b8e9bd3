"""Tables with a sentence a row: its labels are a list in a cell, or have spaces between them."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records import read_records
from spacy_seqlab.formats.records.literals import parse_literal
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.records.texts import holds_spans
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.column_types import parse_column_types
from spacy_seqlab.formats.text.file import TextFile, quote

_SAMPLE_ROWS, _SAMPLE_LINES = 50, 2000
_WORD_NAMES = ["tokens", "words", "tokenized_text", "token", "word"]
_TEXT_NAMES = ["text", "sentence", "sentences", "content", "texts"]
_KEY_BY_TYPE = {"word": "tokens", "tag": "xpos", "upos": "upos", "entity": "ner_tags"}
_KEY_BY_TYPE |= {"lemma": "lemmas", "feats": "feats"}
_NAME = re.compile(r"(?:[^\W\d][\w .:#()/-]{0,60})?")
_LIST = re.compile(r"""\s*(?:\[\s*(?:\]|[-\w'"\[{(].*\])|\{\s*['"].*\}|array\(\[.*\))\s*""", re.S)
_LABEL = re.compile(r"[^\sa-z]+|[BIESLU][-_]\S+|Other|o")
_labels_in = re.compile(r"[^\s,]+").findall

Row = tuple[int, list[str]]


class RowLayout(NamedTuple):
    """What a table's first rows show. Columns count from 0."""

    delimiter: str
    first_line: int
    names: list[str]
    words: int
    lists: set[int]
    # Those with a label for each word, and spaces or commas between.
    spaced: set[int]


def recognises(file: TextFile, options: Options) -> bool:
    layout = _layout(file, options)
    return layout is not None and bool(layout.lists or layout.spaced or not options.columns)


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    layout = _layout(file, options)
    if layout is None or not (layout.lists or layout.spaced):
        raise file.error(
            "its rows hold whole sentences, and no column has labels that can be placed in them"
            if layout
            else "found no column of whole sentences with their labels beside it",
            "Give a label for each word, as in B-PER I-PER O, "
            'or spans with offsets, as in [[0, 10, "PER"]]',
        )
    report.found["separator"] = layout.delimiter.replace("\t", "tab")
    file.require_room_for_rows()
    if options.entities_from:
        keys = map(_key, options.entities_from.split(","))
        options = replace(options, entities_from=",".join(keys))
    return read_records(_records(layout, report), options, report)


def _records(layout: RowLayout, report: CorpusReport) -> Iterator[Record]:
    names = layout.names
    for line, cells in _rows(report.file.lines, layout.delimiter):
        if line < layout.first_line or list(map(_key, cells)) == names:
            continue
        record = Record({}, report, line)
        if len(cells) < len(names) or any(map(str.strip, cells[len(names) :])):
            cause = f"expected {len(names)} cells, found {len(cells)}"
            raise record.error(cause, "Fix the row, and quote each cell that holds the separator")
        fields: dict[str, Any] = {}
        for index, (name, cell) in enumerate(zip(names, cells, strict=False)):
            if index in layout.lists and cell.strip():
                fields[name] = _parse(cell, name, record)
            elif index in layout.spaced:
                fields[name] = cell.split() if " " in cell.strip() else _labels_in(cell)
                fields[name] = [label.rstrip(",") or label for label in fields[name]]
            elif cell.strip() or index == layout.words:
                fields[name] = cell
        fields.pop("_", None)
        if _set_words(fields, layout, record):
            yield record.holding(fields)


def _set_words(fields: dict[str, Any], layout: RowLayout, record: Record) -> bool:
    """Put the words under a key that records have, unless they cannot be matched to labels."""
    name = layout.names[layout.words]
    words = fields.pop(name)
    if isinstance(words, list):
        key = name if name == "tokenized_text" else "tokens"
        fields[key] = [str(word) if type(word) is int else word for word in words]
        return True
    fields["text"] = words = str(words)
    lengths = {len(value) for value in fields.values() if _is_flat(value)}
    if len(words.split()) in lengths:
        fields["tokens"] = words.split()
    elif lengths and not any(
        isinstance(v, list) and v and not _is_flat(v) for v in fields.values()
    ):
        record.warn("left out a row whose text does not have as many words as there are labels")
        return False
    elif fields.get("annotation_id") and not any(isinstance(v, list) for v in fields.values()):
        # Label Studio leaves the cell empty where the annotator marked nothing.
        fields |= {layout.names[index]: [] for index in layout.lists}
    return True


def _parse(cell: str, name: str, record: Record) -> Any:
    try:
        return parse_literal(cell)
    except ValueError as error:
        cause = f"cannot read the list in the column {quote(name)}: {error}"
        raise record.error(cause, "Fix the cell, or write the lists as JSON") from None


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], dict | list)


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    """Not the `csv` module, whose limit on a cell's length is one for the whole process."""
    text = "\n".join(lines) + "\n"
    mark = re.escape(delimiter)
    cell = re.compile(rf'(?: *"([^"]*(?:""[^"]*)*)" *|([^{mark}\n]*))([{mark}\n])')
    line = start = 1
    cells: list[str] = []
    for match in cell.finditer(text):
        cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
        line += match[0].count("\n")
        if match[3] == "\n":
            if any(map(str.strip, cells)):
                yield start, cells
            cells, start = [], line


def _layout(file: TextFile, options: Options) -> RowLayout | None:
    named = {"tab": "\t", "space": "", None: "\t,;"}.get(options.separator, options.separator)
    lines = file.lines[:_SAMPLE_LINES]
    found = []
    for delimiter in named or "":
        rows = list(islice(_rows(lines, delimiter), _SAMPLE_ROWS))
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        for width, count in widths.most_common(1):
            # A title may stand above the header.
            fitting = [row for row in rows if len(row[1]) == width]
            while len(fitting) > 1 and sum(map(bool, fitting[0][1])) < 2:
                del fitting[0]
            if count * 2 >= len(rows) and (layout := _survey(fitting, delimiter, options)):
                found.append(layout)
    return max(found, key=lambda layout: len(layout.lists | layout.spaced), default=None)


def _survey(rows: list[Row], delimiter: str, options: Options) -> RowLayout | None:
    line, first = rows[0]
    has_header = options.header
    if has_header is None:
        has_header = all(_NAME.fullmatch(c.strip()) and len(c.split()) < 4 for c in first)
        has_header &= not any(" O" in cell or cell.startswith("B-") for cell in first)
    columns = list(zip(*(cells for _, cells in rows[has_header:]), strict=True))
    names = [_key(cell) if has_header else "" for cell in first]
    names = [name or f"column_{number}" for number, name in enumerate(names, start=1)]
    lists = {i for i, cells in enumerate(columns) if _mostly(_LIST, cells, 0.4)}
    items = [[_items(cell, i in lists) for cell in cells] for i, cells in enumerate(columns)]
    if options.columns and len(types := parse_column_types(options.columns)) == len(names):
        names = [_KEY_BY_TYPE.get(type_, "_") for type_ in types]
    words = _word_column(names, items, lists)
    if words is None or _is_table_of_tokens(columns, words):
        return None
    spaced = {
        index
        for index, cells in enumerate(columns)
        if index != words and index not in lists and _are_labels(cells, items[words])
    }
    # With no header, only labels that line up with the words tell such a table from prose.
    has_spans = any(not _is_flat(v) and v for index in lists for v in items[index])
    is_named = names[words] in _WORD_NAMES + _TEXT_NAMES
    if not (spaced or has_spans or is_named or lists - {words}):
        return None
    return RowLayout(delimiter, line + has_header, names, words, lists, spaced)


def _word_column(names: list[str], items: list[list[list[Any]]], lists: set[int]) -> int | None:
    """Of those with a sentence in each row, the one named so, or else with the most words."""
    named = [names.index(name) for name in _WORD_NAMES + _TEXT_NAMES if name in names]
    # Chinese and other scripts have no spaces, so only the spans show that a cell is a sentence.
    has_spans = any(holds_spans(row) for index in lists for row in items[index])
    variety = {}
    for index, rows in enumerate(items):
        sentences = [row for row in rows if len(row) > 1 and _is_flat(row)]
        if len(sentences) * 2 > len(rows) or (index in named and (index in lists or has_spans)):
            words = {str(word) for sentence in sentences for word in sentence}
            variety[index] = sum(not _LABEL.fullmatch(word) for word in words)
        elif names[index] in _WORD_NAMES:
            return None
    likeliest = max(variety, key=variety.__getitem__, default=None)
    return next((index for index in named if index in variety), likeliest)


def _is_table_of_tokens(columns: list[tuple[str, ...]], words: int) -> bool:
    """Whether the sentence, or a name such as "Sentence: 1", is repeated beside each word."""
    sentences = len(set(columns[words]))
    most_words = max(len(set(filter(str.isalpha, cells))) for cells in columns)
    return sentences * 2 <= len(columns[words]) and most_words > sentences


def _items(cell: str, is_list: bool) -> list[Any]:
    if not is_list:
        return cell.split()
    with suppress(ValueError):
        value = parse_literal(cell)
        return value if isinstance(value, list) else [value]
    # So that reading the cell reports its fault.
    return [cell, cell] if cell.strip() else []


def _are_labels(cells: tuple[str, ...], words: list[list[Any]]) -> bool:
    rows = [cell.split() if " " in cell.strip() else _labels_in(cell) for cell in cells]
    matching = sum(len(row) == len(own) for row, own in zip(rows, words, strict=True))
    labels = tuple(label for row in rows for label in row)
    is_tag_set = _mostly(_LABEL, labels, 0.6) or len(set(labels)) * 5 < len(labels)
    return matching > 0.6 * len(rows) and is_tag_set


def _mostly(pattern: re.Pattern[str], cells: tuple[str, ...], share: float) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    return sum(bool(pattern.fullmatch(cell)) for cell in filled) > share * len(filled)


def _key(name: str) -> str:
    return "_".join(name.lower().split())
