"""Lemmas and morphological features: what `_` means in each, and how features are spelt."""

import re
from collections.abc import Sequence
from functools import lru_cache

from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import NO_FEATURES, Sentence
from spacy_seqlab.formats.text.file import quote

_BLANKS = frozenset(["", "_", "-"])
_FEATURE = re.compile(r"([^\s=|]+)=[^\s=|,]+(?:,[^\s=|,]+)*")
_WELL_FORMED = "Name=Value with | between and each name once"


def settle_morphology(sentences: Sequence[Sentence], report: CorpusReport) -> None:
    """From cells as the file has them to labels. What a blank means depends on the whole file."""
    _settle_lemmas(sentences)
    _settle_features(sentences, report)


@lru_cache(maxsize=4096)
def are_features(text: str) -> bool:
    """Whether it is as `Case=Nom|Number=Sing`. Of a name given twice, spaCy would drop one."""
    matches = [_FEATURE.fullmatch(feature) for feature in text.split("|")]
    return len({match[1] for match in matches if match}) == len(matches)


@lru_cache(maxsize=4096)
def in_ud_order(features: str) -> str:
    """Sorted without regard to case, where spaCy puts `NumType` before `Number`."""
    parts = (feature.partition("=") for feature in features.split("|"))
    spelt = (
        name + sign + ",".join(sorted(values.split(","), key=str.lower))
        for name, sign, values in parts
    )
    return "|".join(sorted(spelt, key=str.lower))


def _settle_lemmas(sentences: Sequence[Sentence]) -> None:
    has_lemmas = any(not _BLANKS.issuperset(sentence.lemmas or []) for sentence in sentences)
    for sentence in sentences:
        if has_lemmas and sentence.lemmas:
            pairs = zip(sentence.words, sentence.lemmas, strict=True)
            sentence.lemmas = ["" if lemma == "_" != word else lemma for word, lemma in pairs]
        else:
            sentence.lemmas = None


def _settle_features(sentences: Sequence[Sentence], report: CorpusReport) -> None:
    filled = [
        (cell, line)
        for sentence in sentences
        for cell, line in zip(sentence.morphs or [], sentence.lines, strict=False)
        if cell not in _BLANKS
    ]
    faulty = [(cell, line) for cell, line in filled if not are_features(cell)]
    has_features = bool(filled) and len(faulty) * 2 <= len(filled)
    if has_features:
        for cell, line in faulty:
            message = f"left out a word's features, which are not {_WELL_FORMED}"
            report.warn(message, line, quote(cell))
    elif faulty:
        cell, line = faulty[0]
        report.warn(
            f"left out all features, since most are not {_WELL_FORMED} "
            f"(line {line} has {quote(cell)})"
        )
    has_tags = any(any(sentence.tags or []) for sentence in sentences)
    for sentence in sentences:
        if not (has_features and sentence.morphs):
            sentence.morphs = None
            continue
        # A word that nobody has tagged is not known to have no features.
        blanks = [
            NO_FEATURES if not has_tags or _is_tagged(sentence, position) else ""
            for position in range(len(sentence.words))
        ]
        sentence.morphs = [
            blank if cell in _BLANKS else cell if are_features(cell) else ""
            for cell, blank in zip(sentence.morphs, blanks, strict=True)
        ]


def _is_tagged(sentence: Sentence, position: int) -> bool:
    return any(labels and labels[position] for labels in (sentence.tags, sentence.upos))
