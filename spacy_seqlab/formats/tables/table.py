"""A table with one token a row, however its file spells rows and cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from spacy_seqlab.formats.groups import set_chunk_column
from spacy_seqlab.formats.labels.entities import LabelRows, set_entities
from spacy_seqlab.formats.labels.tags import read_tags
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence, spaces_in
from spacy_seqlab.formats.tables.column_types import (
    BLANKS,
    CHUNK,
    DOCUMENT,
    ENTITY,
    FEATS,
    ID,
    LEMMA,
    MISC,
    SENTENCE,
    TAG,
    UPOS,
    WORD,
    Column,
)
from spacy_seqlab.formats.tables.misc import END_OF_SENTENCE, NO_SPACE, entity_layers
from spacy_seqlab.formats.text.file import quote

COLUMN_NAMES = "# global.columns ="

_FEW_EMPTY_WORDS = 3
_LANGUAGE = re.compile(r"(?:[a-z]{2,3}(?:-[a-z]+)*|simple):.")
_PLACED_CHARACTER = re.compile(r".{1,2}?[0-9]{1,3}")


@dataclass(slots=True)
class Rows:
    """The rows between two blank lines."""

    cells: list[list[str]]
    lines: list[int]
    text: str | None = None
    starts_document: bool = False

    def keep(self, wanted: list[bool]) -> None:
        self.cells = [row for row, keep in zip(self.cells, wanted, strict=True) if keep]
        self.lines = [line for line, keep in zip(self.lines, wanted, strict=True) if keep]


def read_table(
    groups: Sequence[Rows], types: list[str], options: Options, report: CorpusReport
) -> list[Sentence]:
    """The sentences of a table in which every row has one cell for each column."""
    report.found["columns"] = ",".join(types)
    sentences, chunks, misc = [], [], []
    layers: dict[int, list[Column]] = {i: [] for i, type_ in enumerate(types) if type_ == ENTITY}
    empty: list[int] = []
    document, starts_document = "", False
    for group in _join_at_stray_blanks(groups, types):
        breaks = {0, *_breaks(group, types), *_changes(group, types, DOCUMENT), len(group.cells)}
        starts_document |= group.starts_document
        for start, end in pairwise(sorted(breaks)):
            rows = Rows(group.cells[start:end], group.lines[start:end])
            columns = list(zip(*rows.cells, strict=True))
            if DOCUMENT in types:
                previous, document = document, columns[types.index(DOCUMENT)][0] or document
                starts_document |= document != previous
            if "" in columns[types.index(WORD)]:
                empty += _drop_empty_words(rows, types)
                if not (columns := list(zip(*rows.cells, strict=True))):
                    continue
            column = dict(zip(types, columns, strict=True))
            words = list(column[WORD])
            sentences.append(
                Sentence(
                    words,
                    rows.lines,
                    spaces=(spaces := spaces_in(group.text, words) if group.text else None),
                    starts_paragraph=group.starts_document if spaces else None,
                    tags=read_tags(column[TAG]) if TAG in column else None,
                    upos=read_tags(column[UPOS]) if UPOS in column else None,
                    morphs=list(column[FEATS]) if FEATS in column else None,
                    lemmas=list(column[LEMMA]) if LEMMA in column else None,
                    starts_document=starts_document,
                )
            )
            starts_document = False
            for index, layer in layers.items():
                layer.append(columns[index])
            chunks.append(column.get(CHUNK, ()))
            misc.append(column.get(MISC, ()))
    warn_of_empty_words(empty, sentences, report)
    _refuse_whole_sentences(sentences, report)
    _warn_of_order(groups, types, report)
    _strip_language(sentences, report)
    _strip_positions(sentences, report)
    set_chunk_column(sentences, chunks, options, report)
    labels: list[LabelRows] = list(layers.values())
    if MISC in types or options.entities_from:
        _set_spaces(sentences, misc)
        keyed = list(entity_layers(misc, {}, options, report).values())
        labels = keyed if options.entities_from else labels + keyed
    if labels:
        set_entities(sentences, labels[0], options, report, labels[1:])
    return sentences


def warn_of_empty_words(
    lines: list[int], sentences: Sequence[Sentence], report: CorpusReport
) -> None:
    """A few are slips. Many mean that the words are elsewhere, or withheld."""
    if len(lines) > max(_FEW_EMPTY_WORDS, sum(len(s.words) for s in sentences) / 10):
        cause = f"the word is empty, here and on {len(lines) - 1:,} more lines"
        raise report.file.error(cause, "Write the words, or delete the lines", lines[0])
    for line in lines:
        report.warn("left out a token whose word is empty", line)


def _drop_empty_words(rows: Rows, types: list[str]) -> list[int]:
    """Gives their lines. An entity that began at one begins at the next word."""
    word = types.index(WORD)
    for row, following in pairwise(rows.cells):
        for index, type_ in enumerate(types if not row[word] else []):
            if (
                type_ == ENTITY
                and row[index][:2] == "B-"
                and following[index] == f"I{row[index][1:]}"
            ):
                following[index] = row[index]
    empty = [line for row, line in zip(rows.cells, rows.lines, strict=True) if not row[word]]
    rows.keep([bool(row[word]) for row in rows.cells])
    return empty


def _strip_language(sentences: Sequence[Sentence], report: CorpusReport) -> None:
    """WikiANN writes `en:` before every word."""
    words = [word for sentence in sentences[:2] for word in sentence.words]
    if len(words) > 1 and all(_LANGUAGE.match(w) for sentence in sentences for w in sentence.words):
        report.warn(
            f"took the language's code off the start of every word, as in {quote(words[0])}"
        )
        for sentence in sentences:
            sentence.words = [word.partition(":")[2] for word in sentence.words]


def _strip_positions(sentences: Sequence[Sentence], report: CorpusReport) -> None:
    """Weibo NER writes after every Chinese character its place in its word."""
    words = (word for sentence in sentences for word in sentence.words)
    if sentences and all(map(_PLACED_CHARACTER.fullmatch, words)):
        first = sentences[0].words
        if first[0][1:] == "0" and any("\u4e00" <= word[0] <= "\u9fff" for word in first):
            report.warn(f"took the number off the end of every character, as in {quote(first[0])}")
            for sentence in sentences:
                sentence.words = [word.rstrip("0123456789") or word[0] for word in sentence.words]


def _set_spaces(sentences: Sequence[Sentence], misc: LabelRows) -> None:
    spaces = [[NO_SPACE.isdisjoint(cell.split("|")) for cell in row] for row in misc]
    if not all(map(all, spaces)):
        for sentence, row in zip(sentences, spaces, strict=True):
            sentence.spaces = sentence.spaces or row


def _breaks(group: Rows, types: list[str]) -> Iterator[int]:
    """The rows that start a sentence with no blank line before them."""
    if SENTENCE in types:
        yield from _changes(group, types, SENTENCE)
    elif ID in types:
        numbers = [row[types.index(ID)] for row in group.cells]
        yield from (i for i in range(1, len(numbers)) if numbers[i] == numbers[0])
    elif MISC in types:
        misc, entity = types.index(MISC), types.index(ENTITY if ENTITY in types else MISC)
        for position, (above, row) in enumerate(pairwise(group.cells), start=1):
            # HIPE's sentences were cut by a program, at times inside a name.
            if END_OF_SENTENCE in above[misc] and not row[entity].startswith("I-"):
                yield position


def _changes(group: Rows, types: list[str], type_: str) -> Iterator[int]:
    """The rows at which a column takes a new value. A blank continues the one above."""
    # There may be two, where paragraphs are numbered too.
    for index in (index for index, found in enumerate(types) if found == type_):
        current = group.cells[0][index]
        for position, row in enumerate(group.cells):
            if row[index] not in BLANKS and row[index] != current:
                current = row[index]
                yield position


def _join_at_stray_blanks(groups: Sequence[Rows], types: list[str]) -> Sequence[Rows]:
    """Where it is a column that ends sentences, an empty row ends none."""
    if SENTENCE not in types:
        return groups
    by_column = any(any(_changes(group, types, SENTENCE)) for group in groups)
    if not by_column and any(len(group.cells) > 1 for group in groups):
        return groups
    joined: list[Rows] = []
    for group in groups:
        if not joined or group.starts_document or group.text:
            joined.append(Rows([], [], group.text, group.starts_document))
        joined[-1].cells += group.cells
        joined[-1].lines += group.lines
    return joined


def looks_like_a_sentence(cell: str) -> bool:
    return len(cell.split()) > 2


def _refuse_whole_sentences(sentences: Sequence[Sentence], report: CorpusReport) -> None:
    """Unless the file declares its columns, as only a table of tokens does."""
    if any(line.startswith(COLUMN_NAMES) for line in report.file.head()):
        return
    words = [word for sentence in sentences[:100] for word in sentence.words[:100]]
    tags = [tag for sentence in sentences[:100] for tag in (sentence.tags or [])[:100]]
    rows = zip_longest(words, tags, fillvalue="")
    if sum(any(map(looks_like_a_sentence, row)) for row in rows) * 2 > len(words):
        raise report.file.error(
            f"the rows hold whole sentences, not tokens (the first starts {quote(words[0])})",
            "Write one token a row, or JSONL with a list of tokens and a list of labels",
            sentences[0].lines[0],
        )


def _warn_of_order(groups: Sequence[Rows], types: list[str], report: CorpusReport) -> None:
    if types.count(SENTENCE) != 1 or DOCUMENT in types:
        return
    index = types.index(SENTENCE)
    for group in groups:
        seen = {group.cells[0][index]}
        for position in _changes(group, types, SENTENCE):
            if (name := group.cells[position][index]) in seen:
                message = "a sentence's number comes again, and starts a new one: check the order"
                report.warn(message, group.lines[position])
            seen.add(name)
