"""Segmented text: a sentence a line, with spaces between its words and no labels."""

import re
import unicodedata
from itertools import pairwise

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile

# Thai, Lao, Tibetan, Burmese, Khmer and half-width kana, which are not wide as Chinese is.
_NARROW_UNSPACED = re.compile("[\u0e00-\u109f\u1780-\u17ff\uff61-\uff9f]")


def recognises(file: TextFile, options: Options) -> bool:
    """Never, since any text would pass."""
    return False


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    rows = [(line, words) for line, text in file.numbered() if (words := text.split())]
    return [Sentence(words, [line] * len(words), natural_spaces(words)) for line, words in rows]


def natural_spaces(words: list[str]) -> list[bool]:
    """A space is kept only where running text would have one, as between two Latin words."""
    if not any(map(_is_unspaced, "".join(words))):
        return [True] * len(words)
    inside = [_is_spaced(left[-1]) and _is_spaced(right[0]) for left, right in pairwise(words)]
    return [*inside, _is_spaced(words[-1][-1])]


def _is_spaced(character: str) -> bool:
    return character.isalnum() and not _is_unspaced(character)


def _is_unspaced(character: str) -> bool:
    is_wide = unicodedata.east_asian_width(character) in {"W", "F"}
    is_korean = "\uac00" <= character <= "\ud7a3"
    return (is_wide and not is_korean) or bool(_NARROW_UNSPACED.match(character))
