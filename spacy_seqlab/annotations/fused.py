"""Models learn from words, so a fused token such as French *du* is labelled as its words."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from spacy.tokens import Doc

from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.features.tokens import SPACE, Tokens, string_ids
from spacy_seqlab.numeric.arrays import bounds_from_lengths
from spacy_seqlab.surface import Word, fused_tokens


def with_fused_words(text: TokenSequences, docs: Sequence[Doc]) -> TokenSequences:
    """With a position for each word of a fused token. They all have that token's row."""
    if not any(map(attrgetter("user_data"), docs)):
        return text
    starts = text.batch.bounds.tolist()
    fused = {
        start + place: words
        for doc, start in zip(docs, starts, strict=False)
        if doc.user_data
        for place, words in fused_tokens(doc).items()
    }
    if not fused:
        return text
    old, counts = text.tokens, np.ones(len(text.tokens), np.int64)
    counts[np.searchsorted(text.token_rows, list(fused))] = list(map(len, fused.values()))
    sources, places = np.repeat(np.arange(len(old)), counts), bounds_from_lengths(counts)
    rows = text.token_rows[sources]
    own = np.flatnonzero(np.isin(rows, list(fused)))

    words = [word for group in fused.values() for word in group]
    texts = [word["text"] for word in words]
    texts += [*map(str.lower, texts), *(word.get("tag") or word.get("pos", "") for word in words)]
    ids = string_ids(texts)
    columns = old.words[sources], old.lower[sources], old.tags[sources]
    for column, keys in zip(columns, ids.reshape(len(columns), -1), strict=True):
        column[own] = keys
    gaps = np.full(len(sources), SPACE, np.uint64)
    gaps[places[:-1]] = SPACE if old.gaps is None else old.gaps
    batch = text.batch.with_strings(dict(zip(ids.tolist(), texts, strict=True)))
    tokens = Tokens(*columns, places[old.bounds], places[old.documents], batch.strings, gaps=gaps)
    return TokenSequences(batch, tokens, rows, own)


def fused_words(docs: Sequence[Doc]) -> list[Word]:
    """The words at the `fused` positions of these Docs' sequences, to label in place."""
    return [word for doc in docs for words in fused_tokens(doc).values() for word in words]
