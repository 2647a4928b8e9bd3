"""Adding to a config what cuts raw text as a corpus does, where the corpus records its text."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import spacy
from spacy.tokens import Doc
from thinc.api import Config

from spacy_seqlab.surface import paragraph_starts, surface_tokens

SEGMENTER, SPLITTER = "spacy_seqlab.Segmenter.v1", "sentence_splitter"

# spaCy's rules stay if they get this share of the words right. They know much that a small corpus
# does not show: on English, the segmenter draws level with them at about this size.
_GOOD_ENOUGH, _GOOD_FOR_SMALL, _SMALL = 0.995, 0.97, 2_500
_TOKENS_TRIED = 20_000


def add_segmentation(config: Config, docs: Sequence[Doc]) -> None:
    recorded = [(doc, starts) for doc in docs if (starts := paragraph_starts(doc)) is not None]
    if 2 * len(recorded) <= len(docs):
        return
    nlp = config["nlp"]
    if _needs_segmenter(nlp["lang"], [doc for doc, _ in recorded]):
        nlp["tokenizer"] = {"@tokenizers": SEGMENTER}
    # With one sentence a paragraph, there would be no boundary to learn from.
    if any(s.start and s.start not in starts for doc, starts in recorded for s in doc.sents):
        nlp["pipeline"] = [SPLITTER, *nlp["pipeline"]]
        config["components"][SPLITTER] = {"factory": SPLITTER}


def _needs_segmenter(lang: str, docs: Sequence[Doc]) -> bool:
    try:
        tokenizer = spacy.blank(lang).tokenizer
    except ImportError:
        tokenizer = None
    right = total = 0
    touches = False
    for doc in docs[:: 1 + sum(map(len, docs)) // _TOKENS_TRIED]:
        tokens = list(surface_tokens(doc))
        if any(len(token.words) > 1 for token in tokens):
            return True
        touches |= not all(token.space_after for token in tokens[:-1])
        wanted = _extents([token.text for token in tokens])
        found = _extents([token.text for token in tokenizer(doc.text)] if tokenizer else [])
        right, total = right + len(wanted & found), total + len(wanted)
    return touches and right < (_GOOD_FOR_SMALL if total < _SMALL else _GOOD_ENOUGH) * total


def _extents(tokens: list[str]) -> set[tuple[int, int]]:
    return set(pairwise(accumulate((len("".join(text.split())) for text in tokens), initial=0)))
