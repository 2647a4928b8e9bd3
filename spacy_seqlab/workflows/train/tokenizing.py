"""Making spaCy's tokenizer cut raw text where a corpus's entities start and end."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import spacy
from spacy.attrs import ENT_IOB, ENT_TYPE, SENT_START
from spacy.language import Language
from spacy.tokens import Doc, Span
from thinc.api import Config

from spacy_seqlab.annotations.batch import BEGIN, INSIDE, NOT_START
from spacy_seqlab.formats.token_cuts import add_infixes, kind_of_cut, pattern_of
from spacy_seqlab.surface import paragraph_starts

# A kind of cut is worth making if it saves an entity's edge once in this many times.
_CUTS_FOR_AN_EDGE = 100


def add_token_cuts(config: Config, train: list[Doc], *others: list[Doc]) -> list[str]:
    """The kinds of cut that were added to `config`. The lists' Docs are then cut by them too."""
    tokenizer = config["nlp"]["tokenizer"].get("@tokenizers")
    if tokenizer != "spacy.Tokenizer.v1" or config["initialize"].get("before_init"):
        return []
    nlp = spacy.blank(config["nlp"]["lang"])
    kinds = _useful_kinds(nlp, [doc for doc in train if _is_raw(doc)])
    if kinds:
        callback = {"@callbacks": "spacy_seqlab.TokenCuts.v1", "kinds": kinds}
        config["initialize"]["before_init"] = callback
        add_infixes(kinds, nlp)
        for docs in (train, *others):
            docs[:] = [_cut_further(doc, nlp) if _is_raw(doc) else doc for doc in docs]
    return kinds


def _is_raw(doc: Doc) -> bool:
    """Whether it is real text whose tokens matter only as the edges of its spans."""
    is_tagged = doc.has_annotation("TAG") or doc.has_annotation("POS")
    return not (is_tagged or doc.has_unknown_spaces) and paragraph_starts(doc) is None


def _useful_kinds(nlp: Language, docs: Sequence[Doc]) -> list[str]:
    saved: Counter[str] = Counter()
    words: Counter[str] = Counter()
    for doc in docs:
        text = doc.text
        tokens = nlp.make_doc(text)
        words.update(token.text for token in tokens)
        edges = {at for token in tokens for at in (token.idx, token.idx + len(token))}
        for span in {*doc.ents, *(span for group in doc.spans.values() for span in group)}:
            for at, is_start in [(span.start_char, True), (span.end_char, False)]:
                if at not in edges and (kind := kind_of_cut(text, at, is_start)):
                    saved[kind] += 1

    def cuts(kind: str) -> int:
        find = pattern_of(kind).findall
        return sum(count * len(find(word)) for word, count in words.items() if len(word) > 1)

    return sorted(kind for kind in saved if saved[kind] * _CUTS_FOR_AN_EDGE >= cuts(kind))


def _cut_further(doc: Doc, nlp: Language) -> Doc:
    """With the tokenizer's cuts as well as its own. spaCy's retokenizer would lose span groups."""
    text = doc.text
    old = np.array([token.idx for token in doc], np.int64)
    ends = np.array([token.idx + len(token) for token in doc], np.int64)
    wanted = np.array([token.idx for token in nlp.make_doc(text) if not token.is_space], np.int64)
    starts = np.union1d(old, wanted)
    if len(starts) == len(old):
        return doc
    owners = np.searchsorted(old, starts, side="right") - 1
    following = np.append(starts[1:], len(text))
    stops = np.minimum(ends[owners], following)
    words: list[Any] = [text[start:stop] for start, stop in zip(starts, stops, strict=True)]
    copy = Doc(doc.vocab, words, (stops < following).tolist(), user_data=doc.user_data)

    columns = [SENT_START, ENT_IOB, ENT_TYPE]
    rows: Any = doc.to_array(columns)
    rows, is_new = rows[owners], starts != old[owners]
    rows[is_new, 0] = NOT_START if doc.has_annotation("SENT_START") else 0
    rows[is_new & (rows[:, 1] == BEGIN), 1] = INSIDE
    copy.from_array(columns, rows)
    places = np.searchsorted(owners, np.arange(len(doc) + 1)).tolist()
    for key, group in doc.spans.items():
        copy.spans[key] = [Span(copy, places[s.start], places[s.end], s.label_) for s in group]
    return copy
