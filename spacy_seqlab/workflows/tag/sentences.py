"""A tagged Doc as the sentences that writers take."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from spacy.pipeline import Sentencizer
from spacy.tokens import Doc

from spacy_seqlab.evaluation.structures import ROLES
from spacy_seqlab.formats.docs import spans_within
from spacy_seqlab.formats.sentence import WORD_LABELS, Sentence
from spacy_seqlab.formats.tables.propositions import PREDICATES
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.schemes import Span
from spacy_seqlab.surface import fused_tokens, multiwords_of
from spacy_seqlab.workflows.tag.passages import LINE, Passage


def sentences_of_text(
    doc: Doc, passage: Passage, spans: list[Span] | None, omissions: Omissions
) -> list[Sentence]:
    words = [token.text for token in doc]
    lines = list(accumulate((word.count("\n") for word in words), initial=passage.line))
    has_layout = passage.unit != LINE
    if has_layout and not doc.has_annotation("SENT_START"):
        Sentencizer()(doc)
    paragraphs = {0}
    if lines[-1] > passage.line + 1:
        written = [at for at, word in enumerate(words) if not word.isspace()]
        paragraphs.update(at for last, at in pairwise(written) if lines[at] > lines[last] + 1)
    whole = [*(spans or []), *multiwords_of(doc)]
    inside = {at for start, end, _ in whole for at in range(start + 1, end)}
    # Whitespace goes with the sentence before it.
    starts = {_next_word(words, start) for start in _sentence_starts(doc)} | paragraphs
    starts -= {*inside, 0, _next_word(words, 0), len(doc)}
    bounds = [0, *sorted(starts), len(doc)]
    sentences = _cut(doc, words, lines, bounds)
    if has_layout:
        sentences[0].starts_document = True
        for sentence, start in zip(sentences, bounds, strict=False):
            sentence.starts_paragraph = start in paragraphs
    _set_spans(sentences, bounds, spans, omissions)
    return sentences


def sentences_of_corpus(
    doc: Doc, document: list[Sentence], spans: list[Span] | None, omissions: Omissions
) -> list[Sentence]:
    lines = [line for sentence in document for line in sentence.lines]
    bounds = _bounds(document)
    has_same_tokens = len(lines) == len(doc)  # or a component has merged or split some
    if not has_same_tokens:
        lines, bounds = lines[:1] * len(doc), [*_sentence_starts(doc), len(doc)]
    sentences = _cut(doc, [token.text for token in doc], lines, bounds)
    sentences[0].starts_document = document[0].starts_document
    for sentence, original in zip(sentences, document, strict=False):
        if has_same_tokens or sentence is sentences[0]:
            sentence.starts_paragraph = original.starts_paragraph
    _set_spans(sentences, bounds, spans, omissions)
    return sentences


def sentences_of_treebank(
    doc: Doc, document: list[Sentence], spans: list[Span] | None, omissions: Omissions
) -> list[Sentence]:
    """On the file's own words and lines, even if a component has merged or split tokens."""
    bounds = _bounds(document)
    sentences = [Sentence(own.words, own.lines, source=own.source) for own in document]
    columns = _columns(doc)
    if bounds[-1] == len(doc):
        _set_roles(sentences, bounds, doc)
    else:
        pairs = (zip(own.words, own.spaces or [], strict=True) for own in document)
        sizes = (len(word) + space for pair in pairs for word, space in pair)
        offsets = list(accumulate(sizes, initial=0))[:-1]
        starts = [*(token.idx for token in doc), len(doc.text)]
        owners = [bisect_right(starts, offset) - 1 for offset in offsets]
        columns = {field: [values[at] for at in owners] for field, values in columns.items()}
        place = [bisect_left(offsets, start) for start in starts]
        moved = (Span(place[start], place[end], type_) for start, end, type_ in spans or [])
        spans = spans and [span for span in moved if span.start < span.end]
    _set_columns(sentences, bounds, columns)
    _set_spans(sentences, bounds, spans, omissions)
    return sentences


def set_multiwords(sentences: list[Sentence], starts: Sequence[int], doc: Doc) -> None:
    """Give the Doc's sentences, which start at these tokens, its multiword and fused tokens."""
    if not doc.user_data:
        return
    for start, end, text in multiwords_of(doc):
        index = bisect_right(starts, start) - 1
        if end - starts[index] <= len(sentences[index].words):
            sentences[index].multiwords.append(
                Span(start - starts[index], end - starts[index], text)
            )
    for at, words in fused_tokens(doc).items():
        index = bisect_right(starts, at) - 1
        sentences[index].fused[at - starts[index]] = words


def _cut(doc: Doc, words: list[str], lines: list[int], bounds: list[int]) -> list[Sentence]:
    spaces = [bool(token.whitespace_) for token in doc]
    sentences = [
        Sentence(words[start:end], lines[start:end], spaces[start:end])
        for start, end in pairwise(bounds)
    ]
    _set_columns(sentences, bounds, _columns(doc))
    _set_roles(sentences, bounds, doc)
    set_multiwords(sentences, bounds, doc)
    return sentences


def _columns(doc: Doc) -> dict[str, list[str]]:
    """Each kind of label that the Doc has, by its field of `Sentence`."""
    columns = {}
    for label in WORD_LABELS:
        keys = doc.to_array(label.attribute.upper()).tolist()
        if any(keys):
            texts = {key: doc.vocab.strings[key] for key in set(keys)}
            columns[label.field] = [texts[key] for key in keys]
    return columns


def _set_columns(
    sentences: list[Sentence], bounds: list[int], columns: dict[str, list[str]]
) -> None:
    for field, values in columns.items():
        for sentence, (start, end) in zip(sentences, pairwise(bounds), strict=True):
            setattr(sentence, field, values[start:end])


def _set_spans(
    sentences: list[Sentence], bounds: list[int], spans: list[Span] | None, omissions: Omissions
) -> None:
    if spans is None:
        return
    parts: list[list[Span]] = [[] for _ in sentences]
    for start, end, type_ in spans:
        first, last = bisect_right(bounds, start) - 1, bisect_right(bounds, end - 1) - 1
        if first != last:
            line = sentences[first].lines[start - bounds[first]]
            omissions.add("cut a span in two where the corpus ends a sentence", line)
        for index in range(first, last + 1):
            at, until = bounds[index : index + 2]
            parts[index].append(Span(max(start, at) - at, min(end, until) - at, type_))
    for sentence, entities in zip(sentences, parts, strict=True):
        sentence.entities = entities


def _set_roles(sentences: list[Sentence], bounds: list[int], doc: Doc) -> None:
    if not any(map(ROLES.fullmatch, doc.spans)):
        return
    for sentence, (start, end) in zip(sentences, pairwise(bounds), strict=True):
        sentence.groups[PREDICATES] = spans_within(doc.spans.get(PREDICATES, ()), start, end)
        sentence.roles = {
            at - start: spans_within(doc.spans[key], start, end)
            for at in range(start, end)
            if (key := f"roles_{at}") in doc.spans
        }


def _bounds(document: list[Sentence]) -> list[int]:
    return list(accumulate((len(sentence.words) for sentence in document), initial=0))


def _sentence_starts(doc: Doc) -> list[int]:
    return [sent.start for sent in doc.sents] if doc.has_annotation("SENT_START") else [0]


def _next_word(words: list[str], at: int) -> int:
    while at < len(words) and words[at].isspace():
        at += 1
    return at
