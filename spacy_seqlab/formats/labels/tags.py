"""Part-of-speech tags: which column becomes `token.tag_`, and what `token.pos_` may hold."""

from collections.abc import Iterable, Sequence

from spacy.parts_of_speech import IDS

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote

UNIVERSAL_TAGS = frozenset(IDS) - {""}

# Fewer unknown tags than this are slips. More are another tag set.
_MAX_SLIP_SHARE = 0.02


def read_tags(values: Iterable[str]) -> list[str]:
    return ["" if value == "_" else value for value in values]


def settle_tags(sentences: Sequence[Sentence], options: Options, report: CorpusReport) -> None:
    """Give each sentence its tags, and keep its UPOS only if spaCy will take them."""
    has_xpos = any(any(sentence.tags or []) for sentence in sentences)
    has_upos = any(any(sentence.upos or []) for sentence in sentences)
    if options.tag == "upos" and not has_upos:
        raise report.file.error(
            "--tag upos was given, but no column holds universal tags",
            "Leave the option out, or name the column with --columns",
        )
    # The choice is one for the whole file, so that two tag sets are never mixed.
    use_upos = options.tag == "upos" or not has_xpos
    if has_upos:
        report.found["tag from"] = "UPOS" if use_upos else "XPOS (--tag upos takes the UPOS)"
    keep_upos = has_upos and _check_universal(sentences, report)
    for sentence in sentences:
        if use_upos:
            sentence.tags = sentence.upos if has_upos else None
        if not keep_upos:
            sentence.upos = None


def _check_universal(sentences: Sequence[Sentence], report: CorpusReport) -> bool:
    unknown = [
        (tag, line)
        for sentence in sentences
        for tag, line in zip(sentence.upos or [], sentence.lines, strict=False)
        if tag and tag not in UNIVERSAL_TAGS
    ]
    if not unknown:
        return True
    tag, line = unknown[0]
    cause = f"{quote(tag)} is not a Universal Dependencies tag"
    if len(unknown) < _MAX_SLIP_SHARE * sum(len(sentence.words) for sentence in sentences):
        cure = "Correct it, or read its column as a plain tag with --columns"
        raise report.file.error(cause, cure, line)
    report.warn(f"{cause} (line {line}), so token.pos_ is left unset")
    return False
