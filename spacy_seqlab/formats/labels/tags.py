"""Part-of-speech tags: which column becomes `token.tag_`, and what `token.pos_` may hold."""

import re
from collections.abc import Collection, Iterable, Sequence

from spacy.parts_of_speech import IDS

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote

UNIVERSAL_TAGS = frozenset(IDS) - {""}

# Fewer unknown tags than this are slips. More are another tag set.
_MAX_SLIP_SHARE = 0.02
_USUAL_TAG = re.compile(
    r"N|V|NNP?S?|VB[DGNPZ]?|(JJ|RB)[RS]?|[WP]?DT|IN|CC|CD|TO|MD|(PRP|WP)\$?|[.,:]|ADJECTIVE|ADVERB"
)
_CONLLU_COLUMNS = "id,word,lemma,upos,tag,feats,_,_,_,misc"


def are_parts_of_speech(labels: Collection[str]) -> bool:
    """Whether many of these distinct labels are from the universal or the Penn tag set."""
    known = (
        label in UNIVERSAL_TAGS or _USUAL_TAG.fullmatch(label) for label in map(str.upper, labels)
    )
    return sum(map(bool, known)) * 3 > len(labels)


def read_tags(values: Iterable[str]) -> list[str]:
    return ["" if value == "_" else value for value in values]


def settle_tags(sentences: Sequence[Sentence], options: Options, report: CorpusReport) -> None:
    """Give each sentence its tags, and keep its UPOS only if spaCy will take them."""
    has_xpos = any(any(sentence.tags or []) for sentence in sentences)
    has_upos = any(any(sentence.upos or []) for sentence in sentences)
    if options.tag == "upos" and not has_upos:
        raise report.file.error(
            "--tag upos was given, but no column holds universal tags",
            "Leave the option out",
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
        raise report.file.error(cause, "Correct it" + _without_upos(sentences, report), line)
    report.warn(f"{cause} (line {line}), so token.pos_ is left unset")
    return False


def _without_upos(sentences: Sequence[Sentence], report: CorpusReport) -> str:
    """Advice on reading a table with plain tags alone."""
    has_xpos = any(any(sentence.tags or []) for sentence in sentences)
    columns = report.found.get("columns")
    if report.found["format"] == "conllu":
        columns = _CONLLU_COLUMNS
    if not columns:
        return ""
    plain = (
        columns.replace("upos", "_")
        if has_xpos
        else columns.replace("tag", "_").replace("upos", "tag")
    )
    return f", or leave token.pos_ unset with --columns {plain}"
