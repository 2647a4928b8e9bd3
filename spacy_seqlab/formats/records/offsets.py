"""Spans of characters as spans of tokens. One that does not fit leaves its tokens unknown."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from spacy_seqlab.formats.labels.numbered import are_numbers, name_labels
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records.edges import fitted, split_at
from spacy_seqlab.formats.records.texts import Mark, MarkedText
from spacy_seqlab.formats.records.tokens import TokenisedText, find_tokens
from spacy_seqlab.formats.records.units import count_in_characters, misquotes
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.schemes import Span


def read_texts(
    texts: Sequence[MarkedText], options: Options, report: CorpusReport
) -> list[Sentence]:
    """Each text is a document."""
    for item in texts:
        if not item.text:
            for mark in item.marks or []:
                _check_range(item, mark)
            item.record.warn("left out a record whose text is empty")
    texts = [item for item in texts if item.text]
    tokenised = [find_tokens(item.record, item.text, options.lang) for item in texts]
    if not all(tokens.listed for tokens in tokenised):
        report.found["tokeniser"] = f"spaCy's, for --lang {options.lang}"
    labels = [[mark.label for mark in item.marks or []] for item in texts]
    if are_numbers(labels):
        wholes = [tokens.whole for tokens in tokenised]
        labels = name_labels(labels, wholes, "--labels", options.labels, report)
    count_in_characters(texts, tokenised)
    sentences: list[Sentence] = []
    for item, tokens, names in zip(texts, tokenised, labels, strict=True):
        if item.marks is not None:
            marks = [m._replace(label=name) for m, name in zip(item.marks, names, strict=True)]
            tokens = _with_entities(item, marks, tokens)
        sentences += _split(item, tokens)
    return sentences


def _with_entities(item: MarkedText, marks: list[Mark], tokens: TokenisedText) -> TokenisedText:
    sound, unsound = [], []
    for mark in _join_fragments(item, marks):
        record = item.record.at(mark.line)
        _check_range(item, mark)
        covered = item.text[mark.start : mark.end]
        if misquotes(mark, item.text):
            # The entity could be anywhere, so no token of this text is surely outside one.
            record.warn(
                "a span's offsets miss the words it quotes, so unmarked tokens are left unknown",
                f"{quote(covered)} for {quote(mark.quoted or '')}",
            )
            item.complete = False
            continue
        if not covered.strip():
            record.warn("left out a span that holds no word")
            continue
        start = mark.end - len(covered.lstrip())
        end = mark.start + len(covered.rstrip())
        if (start, end) != (mark.start, mark.end):
            record.warn("trimmed the space from a span", quote(covered))
        placed = mark._replace(start=start, end=end)
        edges = fitted(item, tokens, start, end) if mark.label else None
        if edges:
            sound.append(mark._replace(start=edges[0], end=edges[1]))
            if edges != (start, end):
                moved = f"{quote(covered)} to {quote(item.text[slice(*edges)])}"
                record.warn("moved the edge of a span to its token's", moved)
            continue
        unsound.append(placed)
        if mark.label:
            span = _in_tokens(placed, tokens)
            around = item.text[tokens.starts[span.start] : tokens.ends[span.end - 1]]
            record.warn(
                "a span cuts a token, so its tokens' labels are unknown: check it and --lang",
                f"{quote(covered)} in {quote(around)}",
            )
    tokens = split_at(item, tokens, [(at, m.line) for m in sound for at in (m.start, m.end)])
    fitting, doubtful = ([_in_tokens(mark, tokens) for mark in own] for own in (sound, unsound))
    length = len(tokens.starts)
    unknown = _covered(doubtful, length) | (not item.complete)
    unknown[tokens.whole.unlabelled] = True
    tokens.whole.entities = sorted(dict.fromkeys(fitting), key=lambda span: (span.start, -span.end))
    tokens.whole.unlabelled = np.flatnonzero(unknown & ~_covered(fitting, length)).tolist()
    return tokens


def _in_tokens(mark: Mark, tokens: TokenisedText) -> Span:
    start, end = bisect_right(tokens.ends, mark.start), bisect_left(tokens.starts, mark.end)
    return Span(start, end, mark.label)


def _join_fragments(item: MarkedText, marks: list[Mark]) -> list[Mark]:
    """brat breaks a span at each line end, which leaves only space between its fragments."""
    joined: list[Mark] = []
    for mark in marks:
        if mark.continues:
            last = joined[-1]
            if last.end <= mark.start and not item.text[last.end : mark.start].strip():
                quoted = last.quoted and mark.quoted and f"{last.quoted} {mark.quoted}"
                joined[-1] = last._replace(end=mark.end, quoted=quoted)
                continue
            item.record.at(mark.line).warn("a span has a gap, so each part is a span of its own")
        joined.append(mark)
    return joined


def _covered(spans: Sequence[Span], length: int) -> NDArray[np.bool_]:
    """Whether each token is in a span."""
    steps = np.zeros(length + 1, np.int64)
    for span in spans:
        steps[span.start] += 1
        steps[span.end] -= 1
    return steps.cumsum()[:length] > 0


def _check_range(item: MarkedText, mark: Mark) -> None:
    span = f"the span {mark.start}-{mark.end}"
    cure = "Correct its offsets, which count characters from 0"
    if mark.end > len(item.text):
        cause = f"{span} ends after the text, which has {len(item.text)} characters"
        raise item.record.at(mark.line).error(cause, cure)
    if mark.start > mark.end:
        raise item.record.at(mark.line).error(f"{span} ends before it starts", cure)


def _split(item: MarkedText, tokens: TokenisedText) -> Iterator[Sentence]:
    """The text's sentences. None starts inside an entity."""
    whole = tokens.whole
    entities = whole.entities or []
    inside = _covered([span._replace(start=span.start + 1) for span in entities], len(whole.words))
    breaks = {start for start in tokens.sentence_starts if not inside[start]}
    entity_starts = [span.start for span in entities]
    for start, end in pairwise(sorted({0, len(whole.words)} | breaks)):
        own = entities[bisect_left(entity_starts, start) : bisect_left(entity_starts, end)]
        spans = [Span(span.start - start, span.end - start, span.type) for span in own]
        unknown = slice(bisect_left(whole.unlabelled, start), bisect_left(whole.unlabelled, end))
        yield Sentence(
            whole.words[start:end],
            whole.lines[start:end],
            whole.spaces and whole.spaces[start:end],
            whole.tags and whole.tags[start:end],
            whole.upos and whole.upos[start:end],
            entities=None if whole.entities is None else spans,
            unlabelled=[position - start for position in whole.unlabelled[unknown]],
            starts_document=start == 0,
            morphs=whole.morphs and whole.morphs[start:end],
            lemmas=whole.lemmas and whole.lemmas[start:end],
            origin=item.origin(tokens.starts[start:end]),
        )
