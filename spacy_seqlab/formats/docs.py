"""Sentences as spaCy Docs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain

import numpy as np
from spacy.attrs import LEMMA, MORPH
from spacy.tokens import Doc, DocBin, Span
from spacy.vocab import Vocab

from spacy_seqlab.formats.places import set_places
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.schemes import BIO, in_layers, overlap
from spacy_seqlab.schemes import Span as Extent
from spacy_seqlab.surface import set_multiword, set_paragraph_starts

_SENTENCES_PER_DOC = 4
_STORED = ["ORTH", "TAG", "POS", "MORPH", "LEMMA", "ENT_IOB", "ENT_TYPE", "SENT_START"]


def group_sentences(
    sentences: Sequence[Sentence], most: int | None, later: Iterable[Sentence] = ()
) -> Iterator[list[Sentence]]:
    """The sentences of each Doc: a marked document, cut after `most` sentences if that is given.

    `later` ones are read as they are needed, so only the first show whether documents are marked.
    """
    if most is None and not any(sentence.starts_document for sentence in sentences):
        most = _SENTENCES_PER_DOC
    document: list[Sentence] = []
    for sentence in chain(sentences, later):
        if document and (sentence.starts_document or len(document) == most):
            yield document
            document = []
        document.append(sentence)
    if document:
        yield document


def make_doc(vocab: Vocab, sentences: Sequence[Sentence]) -> Doc:
    words: list[str] = []
    spaces: list[bool] = []
    tags: list[str] = []
    upos: list[str] = []
    entities: list[str] = []
    starts: list[bool | int | None] = []
    for sentence in sentences:
        length = len(sentence.words)
        words += sentence.words
        spaces += sentence.spaces or [True] * length
        tags += sentence.tags or [""] * length
        upos += sentence.upos or [""] * length
        entities += _entity_labels(sentence)
        starts += [True] + [False] * (length - 1)
    # Told that the spaces are unknown, spaCy trains on these tokens and does not tokenise again.
    spaces_known = all(sentence.spaces for sentence in sentences)
    doc = Doc(vocab, words, spaces, tags=tags, pos=upos, ents=entities, sent_starts=starts)
    doc.has_unknown_spaces = not spaces_known
    _set_morphology(doc, sentences)
    _set_groups(doc, sentences)
    _set_surface(doc, sentences)
    return doc


def spans_within(spans: Iterable[Span], start: int, end: int) -> list[Extent]:
    """The spans that lie between two tokens of a Doc, counted from the first."""
    inside = (span for span in spans if start <= span.start and span.end <= end)
    return [Extent(span.start - start, span.end - start, span.label_) for span in inside]


def to_docbin(docs: Iterable[Doc]) -> bytes:
    return DocBin(attrs=_STORED, store_user_data=True, docs=docs).to_bytes()


def documents_to_docbin(documents: Iterable[Sequence[Sentence]]) -> bytes:
    vocab = Vocab()
    return to_docbin(set_places(make_doc(vocab, sentences), sentences) for sentences in documents)


def _set_morphology(doc: Doc, sentences: Sequence[Sentence]) -> None:
    """Not through `Doc()`, which takes missing features for no features."""
    if not any(sentence.morphs or sentence.lemmas for sentence in sentences):
        return
    vocab = doc.vocab
    morphs = [text for own in sentences for text in own.morphs or [""] * len(own.words)]
    lemmas = [text for own in sentences for text in own.lemmas or [""] * len(own.words)]
    keys = {text: vocab.morphology.add(text) if text else 0 for text in set(morphs)}
    columns = [list(map(keys.get, morphs)), list(map(vocab.strings.add, lemmas))]
    doc.from_array([MORPH, LEMMA], np.array(columns, np.uint64).T)  # type: ignore[arg-type]


def _set_surface(doc: Doc, sentences: Sequence[Sentence]) -> None:
    offsets = accumulate((len(sentence.words) for sentence in sentences), initial=0)
    placed = list(zip(offsets, sentences, strict=False))
    for at, sentence in placed:
        for start, end, text in sentence.multiwords:
            words = doc[at + start : at + end]
            set_multiword(doc, words.start_char, words.end_char, text)
    if all(sentence.starts_paragraph is not None for sentence in sentences):
        set_paragraph_starts(doc, [at for at, sentence in placed if sentence.starts_paragraph])


def _set_groups(doc: Doc, sentences: Sequence[Sentence]) -> None:
    """A group that some sentence lacks is unknown there, so the Doc goes without it."""
    offsets = accumulate((len(sentence.words) for sentence in sentences), initial=0)
    groups: dict[str, list[Span]] = {}
    for at, sentence in zip(offsets, sentences, strict=False):
        roles = {f"roles_{at + position}": spans for position, spans in sentence.roles.items()}
        for key, spans in (sentence.groups | roles).items():
            found = (Span(doc, at + start, at + end, label) for start, end, label in spans)
            groups.setdefault(key, []).extend(found)
    for key in {key for sentence in sentences for key in sentence.groups}:
        if not all(key in sentence.groups for sentence in sentences):
            del groups[key]
    doc.spans.update(groups)


def _entity_labels(sentence: Sentence) -> list[str]:
    if sentence.entities is None:
        return [""] * len(sentence.words)
    outermost = (
        in_layers(sentence.entities, 1)[0] if overlap(sentence.entities) else sentence.entities
    )
    labels = BIO.spell(outermost, len(sentence.words))
    for position in sentence.unlabelled:
        labels[position] = ""
    return labels
