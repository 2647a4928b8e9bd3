"""Telling a corpus from plain text. Text is the default: a corpus has to show its labels."""

import re
from collections import Counter

from spacy.glossary import GLOSSARY

from spacy_seqlab.formats import dialogue, in_added_format, records
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.standoff import brat, pubtator, webanno
from spacy_seqlab.formats.tables import conllu
from spacy_seqlab.formats.tables.column_types import is_header
from spacy_seqlab.formats.text.file import TextFile

_CORPUS_SUFFIXES = {".bio", ".conll", ".conllu", ".csv", ".iob", ".tsv", *records.SUFFIXES}
_KNOWN_TAGS = frozenset(tag for tag in GLOSSARY if tag.isupper() and len(tag) > 1)
_ENTITY_LABEL = re.compile(r"O|[BIESLUM]-[A-Z]\S+")
_TAGGED_WORD = re.compile(r"[^/]\S*[/|_][^\sa-z/]\S*|\S+/[a-z$*+-]{1,6}")
_cells = re.compile(r'[^\s,;|"]+').findall
_MOST_COLUMNS = 12
_FEWEST_ROWS = 50


def is_corpus(file: TextFile, options: Options) -> bool:
    if file.suffix in _CORPUS_SUFFIXES or in_added_format(file, options):
        return True
    lines = [line for line in file.head() if not line.startswith("#")]
    if not lines:
        return False
    rows = [_cells(line) for line in lines]
    return (
        records.recognises(file, options)
        or brat.holds_spans(file)
        or webanno.recognises(file, options)
        or pubtator.recognises(file, options)
        or dialogue.recognises(file, options)
        or conllu.recognises(file, options)
        or file.head()[0].startswith(("-DOCSTART-", "# global.columns"))
        or (len(rows[0]) <= _MOST_COLUMNS and " " not in lines[0] and is_header(rows[0]))
        or _has_tagged_words(lines)
        or _has_known_labels(rows)
        or _has_column_of_tags(lines, file)
    )


def _has_tagged_words(lines: list[str]) -> bool:
    words = [word for line in lines for word in line.split()]
    tagged = sum(bool(_TAGGED_WORD.fullmatch(word[-100:])) and "//" not in word for word in words)
    return len(words) > len(lines) and tagged >= 0.9 * len(words)


def _has_known_labels(rows: list[list[str]]) -> bool:
    """Whether most lines have as many cells as each other, with a label in the same place."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    for column in columns if 1 < width <= _MOST_COLUMNS else []:
        labels = [cell for cell in column if cell in _KNOWN_TAGS or _ENTITY_LABEL.fullmatch(cell)]
        # "O" is a word too, so alone it takes many lines.
        varied = len(set(labels)) > 1 or len(labels) >= _FEWEST_ROWS
        if varied and len(labels) > 0.6 * len(rows):
            return True
    return False


def _has_column_of_tags(lines: list[str], file: TextFile) -> bool:
    """For other tag sets: many short rows in blocks, whose last column has few values."""
    rows = [line.split() for line in lines]
    width, count = Counter(map(len, rows)).most_common(1)[0]
    blanks = sum(not line.strip() for line in file.lines[: len(lines)])
    return (
        1 < width <= _MOST_COLUMNS
        and count >= max(_FEWEST_ROWS, 0.95 * len(rows))
        and 2 < blanks < count / 3
        and 2 < len({row[-1] for row in rows}) <= len({row[0] for row in rows}) / 2
    )
