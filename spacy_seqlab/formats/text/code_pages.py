"""The legacy encodings that a language is written in, and which of them fits some bytes."""

import re
import unicodedata
from contextlib import suppress
from itertools import pairwise

_LANGUAGES = {
    "cp1250 iso8859-2": "cs dsb hr hsb hu pl ro sk sl",
    "cp1251 koi8-r cp866": "bg ky mk ru sr tt uk",
    "cp1253 iso8859-7": "el grc",
    "cp1254": "az tr",
    "cp1255": "he",
    "cp1256 iso8859-6": "ar fa ur",
    "cp1257 iso8859-4": "et lt lv",
    "cp1258": "vi",
    "cp874": "th",
    "cp932 euc-jp": "ja",
    "cp949": "ko",
    "gb18030 big5": "zh",
}
# Control codes, box drawing, private characters and half-width kana.
_HARDLY_MEANT = re.compile("[\x80-\x9f\u2500-\u25a0\ue000-\uf8ff\uff61-\uff9f]")
_MAX_ODD_SHARE = 0.1


def code_pages_of(lang: str | None) -> list[str]:
    """Most usual first. There are none for Western European and unknown languages."""
    return next((pages.split() for pages, langs in _LANGUAGES.items() if lang in langs.split()), [])


def fitting_code_page(data: bytes, pages: list[str]) -> str | None:
    """The one that makes words of the bytes, unless another makes other words as well."""
    readings: dict[str, str] = {}
    for page in pages:
        with suppress(UnicodeDecodeError):
            readings.setdefault(data.decode(page), page)
    ranked = sorted((_odd_share(text), page) for text, page in readings.items())
    if not ranked or ranked[0][0] > _MAX_ODD_SHARE:
        return None
    return ranked[0][1] if len(ranked) == 1 or ranked[1][0] > 2 * ranked[0][0] else None


def _odd_share(text: str) -> float:
    words = {word for word in text.split() if not word.isascii()}
    return sum(map(_is_odd, words)) / max(len(words), 1)


def _is_odd(word: str) -> bool:
    return bool(_HARDLY_MEANT.search(word)) or any(
        (a.islower() and b.isupper() and not b.isascii())
        or (a.isalpha() and not b.isascii() and unicodedata.category(b) in {"Sm", "Sk", "Sc", "So"})
        for a, b in pairwise(word)
    )
