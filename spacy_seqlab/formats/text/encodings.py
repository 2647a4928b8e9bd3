"""Telling a file's encoding from its bytes, and refusing to guess where that is unsafe."""

import codecs
import re
from dataclasses import dataclass

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.formats.text.code_pages import code_pages_of, fitting_code_page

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
        raise DecodingError(
            "this is an archive or a workbook, not text", "Unpack it, or save it as UTF-8 text"
        )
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
