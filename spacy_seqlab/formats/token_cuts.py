"""Places inside a token where a word may end, as in *Skills:Java*, *10kg* and *UniversityOslo*.

A kind of cut is a name in `_BETWEEN`, or Unicode's name for a mark that is cut on both sides.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer

from spacy_seqlab.errors import SeqlabError, require

_LETTER = r"[^\W\d_]"
_UNSPACED = "[\u3041-\u30fa\u30fc\u3400-\u9fff]"  # kana and Han
_BETWEEN = {
    "digits": rf"(?<=\d)(?={_LETTER})|(?<={_LETTER})(?=\d)",
    "case": "(?<=[{lower}])(?=[{upper}])",
    "ideographs": rf"(?<={_UNSPACED})(?=\w)|(?<=\w)(?={_UNSPACED})",
}
_END_OF_ARMENIAN = 0x590  # Latin, Greek and Cyrillic come before it


def kind_of_cut(text: str, at: int, starts_span: bool) -> str | None:
    """None inside a word. Of two marks, the one outside the span is taken to end it."""
    if not 0 < at < len(text) or unicodedata.category(text[at]).startswith("M"):
        return None
    sides = text[at - 1 : at + 1]
    for char in sides if starts_span else sides[::-1]:
        if unicodedata.category(char)[0] in "PS":
            return unicodedata.name(char, None)
    return next((kind for kind in _BETWEEN if pattern_of(kind).match(text, at)), None)


@cache
def pattern_of(kind: str) -> re.Pattern[str]:
    if kind in _BETWEEN:
        chars = list(map(chr, range(_END_OF_ARMENIAN)))
        lower, upper = ("".join(filter(test, chars)) for test in (str.islower, str.isupper))
        return re.compile(_BETWEEN[kind].format(lower=lower, upper=upper))
    try:
        return re.compile(re.escape(unicodedata.lookup(kind)))
    except KeyError:
        raise SeqlabError(
            f"{kind!r} is no kind of cut. Give {', '.join(_BETWEEN)}, or Unicode's name for a "
            'mark, such as "COLON".'
        ) from None


def add_infixes(kinds: Sequence[str], nlp: Language) -> Language:
    require(
        isinstance(nlp.tokenizer, Tokenizer),
        "TokenCuts needs spaCy's rule-based tokenizer. Set initialize.before_init to null.",
    )
    tokenizer: Any = nlp.tokenizer
    patterns = [tokenizer.infix_finditer.__self__.pattern] if tokenizer.infix_finditer else []
    patterns += [pattern_of(kind).pattern for kind in kinds]
    tokenizer.infix_finditer = re.compile("|".join(patterns)).finditer
    return nlp
