"""Files of kinds that are not read, so that each is told so and not taken for columns."""

import re
from collections.abc import Sequence

FORMATS_READ = (
    "The formats that are read are CoNLL columns, CoNLL-U, CSV and TSV, word/TAG lines, brat, "
    "WebAnno TSV 3, PubTator, dialogues, and the JSON of Prodigy, Doccano, Label Studio, "
    "Dataturks, Argilla, GLiNER, Stanza, Hugging Face and spaCy"
)

_SIGNATURES = {
    b"%PDF-": "a PDF",
    b"PAR1\x15": "a Parquet table",
    b"ARROW1\0": "an Arrow table",
    b"\xff\xff\xff\xff": "an Arrow table",
    b"SQLite format 3\0": "an SQLite database",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
}
_STARTS = {
    r"<\?xml|<xmi:|<!DOCTYPE (?!html)": "XML",
    r"<!DOCTYPE html|<html[ >]": "HTML",
    r"\{\\rtf": "rich text",
    r"#FORMAT=WebAnno|# (?:de\.tudarmstadt|webanno\.custom)\S+ \|": "an old version of WebAnno TSV",
    r"version https://git-lfs": "a Git LFS pointer in place of the file",
    r"\(\s*(?:ROOT|TOP)?\s*\([A-Z]+[-A-Z]* \(": "a treebank in brackets",
}
_ELEMENT = re.compile(r"</\w[\w:.-]*>|<\w[\w:.-]* [\w:.-]+=[\"']|^\s*<\w[\w:.-]*>\s*$")
_WORD = re.compile(r"\W{0,2}[^\W\d_A-Z]*[^\W\d_][^\W\d_A-Z]*(?:['’-][^\W\d_A-Z]+)?\W{0,3}")
_SENTENCE_END = re.compile(r"[^\W\dA-Z]{2}[.!?]\W?$")


def binary_kind(data: bytes) -> str | None:
    return next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), None)


def markup_kind(lines: Sequence[str]) -> str | None:
    start = " ".join(line[:200].strip() for line in lines[:5])
    for pattern, kind in _STARTS.items():
        if re.match(pattern, start):
            return kind
    # Some tables of tokens have a tag on a line of its own around each sentence.
    marked = sum(bool(_ELEMENT.search(line[:1000])) for line in lines if "\t" not in line.strip())
    return "XML or text with tags in it" if marked > 0.7 * len(lines) else None


def is_prose(lines: Sequence[str], surely: bool = False) -> bool:
    """Whether lines are mostly plain words. To be sure, most must end as a sentence does."""
    rows = [line[:1000].split() for line in lines[:200] if "\t" not in line.strip()]
    words = [word for row in rows for word in row]
    plain = sum(len(word) < 40 and word != "O" and bool(_WORD.fullmatch(word)) for word in words)
    if len(rows) * 2 <= len(lines[:200]) or len(words) < 3 * len(rows) or plain < 0.8 * len(words):
        return False
    return not surely or sum(bool(_SENTENCE_END.search(row[-1])) for row in rows) * 2 > len(rows)


def not_read(kind: str) -> tuple[str, str]:
    """The cause and the cure."""
    return (
        f"this is {kind}, which is not a format that is read",
        f"Export it as one. {FORMATS_READ}",
    )
