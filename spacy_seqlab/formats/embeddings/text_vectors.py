"""The text format of word2vec, GloVe and fastText: on each line a word, and then its numbers."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, takewhile
from pathlib import Path

import numpy as np

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.formats.embeddings.unpacking import UNDECODABLE, opened_text
from spacy_seqlab.formats.embeddings.words import MOST_WORDS, whole_words
from spacy_seqlab.formats.text.file import place, quote
from spacy_seqlab.numeric.arrays import Floats

Line = tuple[int, str]  # with its number

_HEAD_LINES, _BATCH_LINES = 100, 5000
_HEADER = re.compile(r"\d+ +(\d+)")
_FLORET_HEADER = re.compile(r"(\d+ ){6}[^\d\s]+ [^\d\s]+")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_ENDS_IN_FRACTION = re.compile(r" [-+]?\d*\.\d+(e[-+]?\d+)?$", re.IGNORECASE)
# word2vec cuts long words in the middle of a character, so sound files have a few bad lines.
_MOST_LEFT_OUT = 0.001
_LAYOUT = "Give each line a word and then its numbers, with spaces between them"


def read_text_vectors(path: Path) -> Pretrained:
    """The first `MOST_WORDS` lines. The rest of the file is never read."""
    words: list[str] = []
    values, left_out = bytearray(), []
    with opened_text(path) as stream:
        # Not all whitespace: a no-break space may be a word.
        texts = (text.replace("\t", " ").lstrip("\ufeff").strip(" \n\x1a") for text in stream)
        width, lines = _width_and_rows(path, (line for line in enumerate(texts, 1) if line[1]))
        lines = islice(lines, MOST_WORDS)
        while batch := list(islice(lines, _BATCH_LINES)):
            rows = []
            for number, text in batch:
                word, numbers = _split(path, number, text, width)
                if fault := _fault(word, width):
                    left_out.append(_message(path, number, *fault))
                else:
                    words.append(word)
                    rows.append((number, numbers))
            values += _parsed(path, rows).tobytes() if rows else b""
    if len(left_out) > _MOST_LEFT_OUT * len(words):
        raise SeqlabError(left_out[0])
    if left_out:
        warnings.warn(f"{left_out[0]} Such lines are left out: {len(left_out):,}.", stacklevel=2)
    if not any(map(str.strip, words)):
        raise SeqlabError(_message(path, None, "there are no vectors", _LAYOUT))
    return whole_words(words, np.frombuffer(values, np.float32).reshape(-1, width))


def _width_and_rows(path: Path, lines: Iterator[Line]) -> tuple[int, Iterator[Line]]:
    """How many numbers a word has, by the header or else by most of the first lines."""
    head = list(islice(lines, _HEAD_LINES))
    if not head:
        raise SeqlabError(_message(path, None, "there are no vectors", _LAYOUT))
    if _FLORET_HEADER.fullmatch(head[0][1]):
        cause = "this is a floret table, which lists no words"
        raise SeqlabError(_message(path, None, cause, "Give the .vec file that floret also writes"))
    if header := _HEADER.fullmatch(head[0][1]):
        width, head = int(header[1]), head[1:]
    else:
        [(width, _)] = Counter(_count_numbers(text) for _, text in head).most_common(1)
    if width < 2:
        raise SeqlabError(_message(path, None, "this is not a file of word vectors", _LAYOUT))
    return width, chain(head, lines)


def _fields(text: str) -> list[str]:
    return list(filter(None, text.split(" ")))


def _count_numbers(text: str) -> int:
    return len(list(takewhile(_NUMBER.fullmatch, reversed(_fields(text)[1:]))))


def _split(path: Path, number: int, text: str, width: int) -> tuple[str, str]:
    """A line's word, which may have spaces in it, and its numbers."""
    word, _, numbers = text.partition(" ")
    if numbers.count(" ") == width - 1 and "  " not in text:
        return word, numbers
    fields = _fields(text)
    # Numbers alone are the vector of a space.
    if len(fields) < width + (not _NUMBER.fullmatch(word)):
        cause = f"expected {width} numbers after {quote(word)}, found {len(fields) - 1}"
        raise SeqlabError(_message(path, number, cause, "Fix the line, or download the file again"))
    return " ".join(fields[:-width]), " ".join(fields[-width:])


def _fault(word: str, width: int) -> tuple[str, str] | None:
    if UNDECODABLE.search(word):
        return f"{quote(word)} is not UTF-8", "Save the file as UTF-8"
    if _ENDS_IN_FRACTION.search(word):
        return f"there are more than {width} numbers", "Fix the line, or the width in the header"
    return None


def _parsed(path: Path, rows: list[Line]) -> Floats:
    try:
        values = np.loadtxt([text for _, text in rows], np.float32, comments=None, delimiter=" ")
        if np.isfinite(values).all():
            return values
    except ValueError:
        pass
    if len(rows) > 1:  # to find the line
        return np.vstack([_parsed(path, [row]) for row in rows])
    [(number, text)] = rows
    odd = (own for own in text.split(" ") if not _NUMBER.fullmatch(own) or own[-1].isalpha())
    cause = f"{quote(next(odd, text))} is not a finite number"
    raise SeqlabError(_message(path, number, cause, "Fix the line. Write numbers as in -0.25"))


def _message(path: Path, line: int | None, cause: str, cure: str) -> str:
    return f"{place(str(path), line)}: {cause}.\n{cure}."
