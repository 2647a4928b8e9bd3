"""Telling a file's encoding from its bytes, and refusing to guess where that is unsafe."""

import codecs
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.text.foreign import FORMATS_READ, binary_kind, not_read

# UTF-32 is first, since its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_ARCHIVES = (b"PK\x03\x04", b"\xfd7zXZ", b"BZh91AY", b"\x28\xb5\x2f\xfd", b"\xd0\xcf\x11\xe0")
_WESTERN = "cp1252"
# What other code pages look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"""[À-ÿ]{4} | ^[À-ÿ]{3}$                         # a word of another script
      | [a-z][À-ÖØ-ÞŠŒŽŸ]                             # a capital after a small letter
      | [^\W\d][¡-¬¯±-³µ¶¸¹»-¿×÷‚ƒ„†‡ˆ‰‹˜›][^\W\d]    # a symbol between letters
      | [\ufffd¤¦¨¯¸ƒˆ˜]                              # unassigned, or hardly ever meant
    """,
    re.VERBOSE,
)
_MAX_ODD_SHARE = 0.1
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


@dataclass
class DecodingError(Exception):
    """Bytes that cannot be read as text. Its catcher adds the name of the file."""

    cause: str
    cure: str
    # The text up to the fault, which gives its line.
    before: str | None = None


def decode(data: bytes, encoding: str | None, lang: str | None) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that is only a guess."""
    if data.startswith(_ARCHIVES):
        cure = f"Unpack it, or save it as UTF-8 text. {FORMATS_READ}"
        raise DecodingError("this is an archive or a workbook, not text", cure)
    if kind := binary_kind(data):
        raise DecodingError(*not_read(kind))
    # A mark is surer than an option.
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_wide_encoding(data)
    name = known or "utf-8"
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        fault = invalid_byte(data, error.start, name)
        if known:
            raise fault from None
        name = _legacy_encoding(data, lang, fault.cause, fault.before)
        text = data.decode(name)
    except (LookupError, ValueError):
        raise SeqlabError(
            f'--encoding: "{name}" is not an encoding of text.\nUse a name such as utf-8 or cp1252.'
        ) from None
    return without_zero_byte(text), name, not known and name != "utf-8"


def invalid_byte(data: bytes, position: int, encoding: str) -> DecodingError:
    return DecodingError(
        f"byte 0x{data[position]:02X} is not valid {encoding}",
        "Fix the line, or name the file's true encoding with --encoding",
        data[:position].decode(encoding, "replace"),
    )


def without_zero_byte(text: str) -> str:
    if (position := text.find("\0")) >= 0:
        cure = "Give a text file, or name its encoding with --encoding"
        raise DecodingError("a zero byte, so this is not text", cure, text[:position])
    return text


def _unmarked_wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by the zero bytes beside spaces, line ends and Latin letters."""
    head = data[:4096]
    zeros = [head[offset::4].count(0) for offset in range(4)]
    if sum(zeros) * 20 <= len(head):
        return None
    if min(zeros[2:]) * 4 > 0.9 * len(head) and zeros[0] < zeros[2]:
        return "utf-32-le"
    if min(zeros[:2]) * 4 > 0.9 * len(head):
        return "utf-32-be"
    return "utf-16-be" if sum(zeros[::2]) > sum(zeros[1::2]) else "utf-16-le"


def _legacy_encoding(data: bytes, lang: str | None, cause: str, before: str | None) -> str:
    """A code page of the language, or else Windows-1252, if it makes words of the bytes."""
    as_utf8 = data.decode("utf-8", "replace")
    invalid = as_utf8.count("\ufffd")
    valid = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - invalid
    pages = code_pages_of(lang)
    # Some pairs of bytes in a legacy file are valid UTF-8 by chance, but not most.
    if valid < invalid and (page := fitting_code_page(data, pages)):
        return page
    usual = " or ".join(pages)
    if valid * 20 > invalid and not usual:
        raise DecodingError(
            f"{cause}, though other parts of the file are",
            "Save the whole file as UTF-8, or name its encoding with --encoding",
            before,
        )
    text = data.decode(_WESTERN, "replace")
    words = {word for word in text.split() if not word.isascii()}
    odd = sum(bool(_NOT_WESTERN.search(word)) for word in words)
    if usual or "\ufffd" in text or odd > _MAX_ODD_SHARE * len(words):
        raise DecodingError(
            f"{cause}, and the bytes do not tell which encoding the file has",
            f"Name it with --encoding, such as --encoding {usual or 'cp1250, cp1251 or mac-roman'}",
            before,
        )
    return _WESTERN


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
