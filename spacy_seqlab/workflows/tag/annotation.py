"""Running a pipeline over a batch of documents, as Docs."""

from collections.abc import Collection, Iterable

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.annotations.corpus import TAGS, given_to
from spacy_seqlab.errors import require
from spacy_seqlab.evaluation.structures import ROLES
from spacy_seqlab.formats.docs import make_doc
from spacy_seqlab.formats.groups import CHUNKS
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.schemes import Span
from spacy_seqlab.surface import set_words
from spacy_seqlab.workflows.tag.passages import Passage
from spacy_seqlab.workflows.tag.reader import Document
from spacy_seqlab.workflows.tag.sentences import (
    sentences_of_corpus,
    sentences_of_text,
    sentences_of_treebank,
)
from spacy_seqlab.workflows.tag.settings import TagSettings

# The keys in a treebank's MISC for spans that are not entities, and must not replace them.
_MISC_KEYS = {CHUNKS: "Chunk", "acts": "Act"}


def annotate(
    nlp: Language, batch: list[Document], settings: TagSettings, omissions: Omissions
) -> list[list[Sentence]]:
    """Each document with the pipeline's labels and those that its config calls given."""
    given = given_to(nlp)
    to_conllu = settings.to == "conllu"
    tags_are_upos = to_conllu and has_universal_tags(nlp)

    def sentences_of(doc: Doc, document: Document) -> list[Sentence]:
        spans = _spans(doc, settings.spans_key, given)
        if isinstance(document, Passage):
            sentences = sentences_of_text(doc, document, spans, omissions)
        elif to_conllu and document[0].source:
            sentences = sentences_of_treebank(doc, document, spans, omissions)
            _spare_what_is_not_predicted(sentences, doc, given, settings)
        else:
            sentences = sentences_of_corpus(doc, document, spans, omissions)
        for sentence in sentences if tags_are_upos else []:
            _move_tags_to_upos(sentence)
        return sentences

    docs = nlp.pipe(_bare_docs(nlp, batch, given))
    return [sentences_of(*pair) for pair in zip(docs, batch, strict=True)]


def has_universal_tags(nlp: Language) -> bool:
    """As a tagger has whose treebank had no XPOS."""
    taggers = (own for name, own in nlp.pipeline if "token.tag" in nlp.get_pipe_meta(name).assigns)
    tags = {tag for tagger in taggers for tag in getattr(tagger, "labels", ())} - {"_SP"}
    return bool(tags) and tags <= UNIVERSAL_TAGS


def _move_tags_to_upos(sentence: Sentence) -> None:
    sentence.upos, sentence.tags = sentence.upos or sentence.tags, None
    for words in sentence.fused.values():
        for word in words:
            if "tag" in word:
                word.setdefault("pos", word["tag"])


def _spare_what_is_not_predicted(
    sentences: list[Sentence], doc: Doc, given: Collection[str], settings: TagSettings
) -> None:
    groups = [settings.spans_key] if settings.spans_key else [*doc.spans]
    keys = [_MISC_KEYS[group] for group in groups if group in _MISC_KEYS and group not in given]
    has_entities = doc.has_annotation("ENT_IOB") and not settings.spans_key
    for sentence in sentences:
        if TAGS in given:
            sentence.tags = sentence.upos = None
        if keys and sentence.source and not (has_entities or settings.options.entities_from):
            sentence.source = sentence.source._replace(entity_keys=keys[:1])


def bare_doc(nlp: Language, document: Document, given: Collection[str] = ()) -> Doc:
    if isinstance(document, Passage):
        return nlp.tokenizer(document.text)
    doc = make_doc(nlp.vocab, [_with_only(given, sentence) for sentence in document])
    start = 0
    for sentence in document:
        for at, words in sentence.fused.items():
            token = doc[start + at]
            bare = [dict(word) if TAGS in given else {"text": word["text"]} for word in words]
            set_words(doc, token.idx, token.idx + len(token), bare)
        start += len(sentence.words)
    return doc


def _bare_docs(nlp: Language, batch: list[Document], given: Collection[str]) -> Iterable[Doc]:
    texts = [document.text for document in batch if isinstance(document, Passage)]
    # A tokenizer need not have `pipe`, but the segmenter is much faster with it.
    if texts and hasattr(nlp.tokenizer, "pipe"):
        return nlp.tokenizer.pipe(texts)
    return (bare_doc(nlp, document, given) for document in batch)


def _with_only(given: Collection[str], sentence: Sentence) -> Sentence:
    groups = {key: spans for key, spans in sentence.groups.items() if key in given}
    bare = Sentence(sentence.words, sentence.lines, sentence.spaces, groups=groups)
    bare.multiwords, bare.starts_paragraph = sentence.multiwords, sentence.starts_paragraph
    if TAGS in given:
        bare.tags = sentence.tags if any(sentence.tags or []) else sentence.upos
        bare.upos = [tag if tag in UNIVERSAL_TAGS else "" for tag in sentence.upos or []]
    return bare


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
