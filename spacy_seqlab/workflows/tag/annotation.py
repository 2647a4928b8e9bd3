"""Running a pipeline over a stream of documents, a batch at a time."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator
from contextlib import nullcontext
from itertools import accumulate, pairwise
from weakref import WeakKeyDictionary

from spacy.language import Language
from spacy.pipeline import EntityRuler, Sentencizer, SpanRuler
from spacy.tokens import Doc

from spacy_seqlab.annotations.corpus import TAGS, given_to
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.errors import require
from spacy_seqlab.evaluation.structures import ROLES
from spacy_seqlab.formats.docs import make_doc, spans_within
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.tables.propositions import PREDICATES
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.schemes import Span
from spacy_seqlab.workflows.tag.reader import Document, Passage

_BATCH_CHARACTERS = 30_000
# The tokenizer caches nothing in a memory zone, so it first meets the common words outside one.
_CHARACTERS_BEFORE_ZONES = 600_000
# Over all calls, or a folder of short files would never reach a zone.
_CHARACTERS_MET: WeakKeyDictionary[Language, int] = WeakKeyDictionary()
# Others may keep strings that a zone frees, as spaCy's table of morphological features does.
_SAFE_IN_ZONE = (FittedComponent, EntityRuler, SpanRuler, Sentencizer)


def annotate(
    nlp: Language, documents: Iterable[Document], spans_key: str | None, omissions: Omissions
) -> Iterator[list[Sentence]]:
    """Each document with the pipeline's labels and those that its config calls given."""
    given = given_to(nlp)
    safe = all(isinstance(component, _SAFE_IN_ZONE) for _, component in nlp.pipeline)
    for batch, size in _batches(documents):
        met = _CHARACTERS_MET.get(nlp, 0)
        _CHARACTERS_MET[nlp] = met + size
        with nlp.memory_zone() if safe and met >= _CHARACTERS_BEFORE_ZONES else nullcontext():
            docs = nlp.pipe(bare_doc(nlp, document, given) for document in batch)
            tagged = [
                _sentences(doc, document, _spans(doc, spans_key, given), omissions)
                for doc, document in zip(docs, batch, strict=True)
            ]
        yield from tagged


def _batches(documents: Iterable[Document]) -> Iterator[tuple[list[Document], int]]:
    batch: list[Document] = []
    size = 0
    for document in documents:
        batch.append(document)
        if isinstance(document, Passage):
            size += len(document.text)
        else:
            size += sum(len(word) + 1 for sentence in document for word in sentence.words)
        if size >= _BATCH_CHARACTERS:
            yield batch, size
            batch, size = [], 0
    if batch:
        yield batch, size


def bare_doc(nlp: Language, document: Document, given: Collection[str] = ()) -> Doc:
    if isinstance(document, Passage):
        return nlp.tokenizer(document.text)
    return make_doc(nlp.vocab, [_with_only(given, sentence) for sentence in document])


def _with_only(given: Collection[str], sentence: Sentence) -> Sentence:
    groups = {key: spans for key, spans in sentence.groups.items() if key in given}
    bare = Sentence(sentence.words, sentence.lines, sentence.spaces, groups=groups)
    if TAGS in given:
        bare.tags = sentence.tags if any(sentence.tags or []) else sentence.upos
        bare.upos = [tag if tag in UNIVERSAL_TAGS else "" for tag in sentence.upos or []]
    return bare


def _sentences(
    doc: Doc, document: Document, spans: list[Span] | None, omissions: Omissions
) -> list[Sentence]:
    words = [token.text for token in doc]
    spaces = [bool(token.whitespace_) for token in doc]
    tags = [token.tag_ for token in doc] if doc.has_annotation("TAG") else None
    upos = [token.pos_ for token in doc] if doc.has_annotation("POS") else None
    if isinstance(document, Passage):
        starts_document = document.is_paragraph
        lines = list(accumulate((word.count("\n") for word in words), initial=document.line))
        if document.is_paragraph and not doc.has_annotation("SENT_START"):
            Sentencizer()(doc)
        inside = {i for span in spans or [] for i in range(span.start + 1, span.end)}
        bounds = [start for start in _sentence_starts(doc) if start not in inside] + [len(doc)]
    else:
        starts_document = document[0].starts_document
        lines = [line for sentence in document for line in sentence.lines]
        bounds = list(accumulate((len(sentence.words) for sentence in document), initial=0))
        if len(lines) != len(doc):
            # A component has merged or split tokens.
            lines, bounds = lines[:1] * len(doc), [*_sentence_starts(doc), len(doc)]
    sentences = [
        Sentence(
            words[start:end],
            lines[start:end],
            spaces[start:end],
            tags and tags[start:end],
            upos and upos[start:end],
            None if spans is None else [],
            starts_document=starts_document and start == 0,
        )
        for start, end in pairwise(bounds)
    ]
    for start, end, type_ in spans or []:
        first, last = bisect_right(bounds, start) - 1, bisect_right(bounds, end - 1) - 1
        if first != last:
            omissions.add("cut a span in two where the corpus ends a sentence", lines[start])
        for index in range(first, last + 1):
            at, until = bounds[index : index + 2]
            part = Span(max(start, at) - at, min(end, until) - at, type_)
            if (entities := sentences[index].entities) is not None:
                entities.append(part)
    if any(map(ROLES.fullmatch, doc.spans)):
        for sentence, (start, end) in zip(sentences, pairwise(bounds), strict=True):
            _set_roles(sentence, doc, start, end)
    return sentences


def _set_roles(sentence: Sentence, doc: Doc, start: int, end: int) -> None:
    sentence.groups[PREDICATES] = spans_within(doc.spans.get(PREDICATES, ()), start, end)
    sentence.roles = {
        at - start: spans_within(doc.spans[key], start, end)
        for at in range(start, end)
        if (key := f"roles_{at}") in doc.spans
    }


def _sentence_starts(doc: Doc) -> list[int]:
    return [sent.start for sent in doc.sents] if doc.has_annotation("SENT_START") else [0]


def _spans(doc: Doc, key: str | None, given: Collection[str]) -> list[Span] | None:
    """The entities and the predicted groups, or one group. `None` if the pipeline sets neither."""
    # Roles are written by predicate, not as one layer of spans.
    hidden = {*given, *filter(ROLES.fullmatch, doc.spans)}
    predicted = [group for name, group in doc.spans.items() if name not in hidden]
    if key is not None:
        require(
            key in doc.spans,
            f'--spans-key: the pipeline sets no span group "{key}".\n'
            f"Leave the option out{''.join(f', or give {name}' for name in doc.spans)}.",
        )
        groups = [doc.spans[key]]
    elif predicted or doc.has_annotation("ENT_IOB"):
        groups = [doc.ents, *predicted]
    else:
        return None
    spans = (Span(s.start, s.end, s.label_) for group in groups for s in group if len(s))
    # Not by label too, so that an entity stays before another span with its boundaries.
    return sorted(dict.fromkeys(spans), key=lambda span: span[:2])
