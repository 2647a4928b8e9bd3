"""The records of a review: sentences as `convert` reads them, each with what was noticed."""

import json
from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from itertools import islice
from typing import Any

import numpy as np
from spacy import tokens
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import get_lang_class

from spacy_seqlab.components.token_task import SplittingTask
from spacy_seqlab.errors import require
from spacy_seqlab.formats.sentence import NO_FEATURES, Sentence
from spacy_seqlab.formats.writers import jsonl
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.numeric.arrays import bounds_of
from spacy_seqlab.schemes import Span
from spacy_seqlab.workflows.cross_validation import (
    cross_validations,
    untrained_components,
)
from spacy_seqlab.workflows.review.suspected_errors import (
    Finding,
    sentence_words,
    suspected_errors,
    unsure_sentences,
)

Entry = tuple[Sentence, dict[str, Any]]


def default_pipeline(train: Sequence[Doc]) -> Language:
    """The HMM for tags and the CRF for entities, for whichever the corpus has."""
    nlp = get_lang_class(train[0].vocab.lang)(train[0].vocab)
    if any(doc.has_annotation(name) for doc in train if len(doc) for name in ("TAG", "POS")):
        nlp.add_pipe("hmm_tagger")
    if any(doc.ents for doc in train):
        # A cost would tilt the probabilities away from the labels that the corpus gives.
        nlp.add_pipe("crf_ner", config={"model": {"margin": 0.0, "recall_cost": 0.0}})
    require(
        nlp.pipe_names,
        "The training corpus has no tags or entities to review. Give a labelled corpus, "
        "or for a span group a --config whose component has that spans_key.",
    )
    return nlp


def review(
    nlp: Language, train: Sequence[Doc], unlabelled: Sequence[Doc], folds: int, limit: int
) -> tuple[list[Entry], list[Entry]]:
    """Up to `limit` training sentences to check, and as many unlabelled ones to label."""
    # A splitter would list whole paragraphs, whose labels a reviewer cannot correct there.
    pipes = untrained_components(nlp)
    names = [name for name, pipe in pipes.items() if not isinstance(pipe.task, SplittingTask)]
    require(names, "The config has no component of spacy-seqlab to train. Use one from configs/.")
    validations = cross_validations(nlp, names, train, joint=False)
    keys = {
        validation.name: getattr(validation.task.codec, "spans_key", None)
        for validation in validations
    }
    errors = _in_place(train, [suspected_errors(validation, folds) for validation in validations])
    to_check = [
        (_labelled(span, keys[details["component"]]), details)
        for span, details in islice(errors, limit)
    ]
    if not unlabelled:
        return to_check, []
    unsure = _in_place(
        unlabelled, [unsure_sentences(validation, unlabelled) for validation in validations]
    )
    new = _unseen(unsure, set(sentence_words(validations[0].text)))
    return to_check, [(_bare(span), details) for span, details in islice(new, limit)]


def spell(entries: Iterable[Entry]) -> Iterator[str]:
    """One line an entry. What was noticed goes under "review", which no reader takes as labels."""
    for sentence, details in entries:
        record = next(jsonl.spell([[sentence]], Omissions())).removeprefix("{")
        yield f'{{"review": {json.dumps(details, ensure_ascii=False)}, {record}'


def _in_place(
    docs: Sequence[Doc], rankings: Iterable[Iterable[Finding]]
) -> Iterator[tuple[tokens.Span, dict[str, Any]]]:
    """The rankings as one, with each sentence once."""
    bounds, listed = bounds_of(docs), set()
    for found in merge(*rankings, key=lambda finding: -finding.score):
        if found.start not in listed:
            listed.add(found.start)
            number = int(np.searchsorted(bounds, found.start, side="right")) - 1
            offset, token = int(bounds[number]), found.token - found.start
            span = docs[number][found.start - offset : found.end - offset]
            yield span, found.details | {"token": token, "word": span[token].text}


def _unseen(
    ranking: Iterable[tuple[tokens.Span, dict[str, Any]]], seen: set[tuple[int, ...]]
) -> Iterator[tuple[tokens.Span, dict[str, Any]]]:
    for span, details in ranking:
        words = tuple(token.orth for token in span if not token.is_space)
        if words not in seen:
            seen.add(words)
            yield span, details


def _bare(span: tokens.Span) -> Sentence:
    words = [token.text for token in span]
    return Sentence(words, [0] * len(words), [bool(token.whitespace_) for token in span])


def _labelled(span: tokens.Span, spans_key: str | None) -> Sentence:
    sentence, doc = _bare(span), span.doc
    sentence.tags = [token.tag_ for token in span]
    sentence.upos = [token.pos_ for token in span]
    sentence.morphs = [str(token.morph) or NO_FEATURES * token.has_morph() for token in span]
    sentence.lemmas = [token.lemma_ for token in span]
    group: Iterable[tokens.Span] = doc.ents
    if spans_key is not None and spans_key in doc.spans:
        group = doc.spans[spans_key]
    elif any(token.ent_iob for token in span):
        sentence.unlabelled = [place for place, token in enumerate(span) if not token.ent_iob]
    else:
        return sentence
    sentence.entities = [
        Span(max(s.start - span.start, 0), min(s.end, span.end) - span.start, s.label_)
        for s in group
        if max(s.start, span.start) < min(s.end, span.end)
    ]
    return sentence
