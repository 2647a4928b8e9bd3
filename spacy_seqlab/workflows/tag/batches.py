"""A batch of documents: the work that one process does by itself, and what comes of it."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from spacy.language import Language
from spacy.pipeline import EntityRuler, Sentencizer, SpanRuler

from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.writers import conllu, jsonl
from spacy_seqlab.formats.writers.arrays import TaggedTexts, conllu_blocks, jsonl_lines
from spacy_seqlab.formats.writers.omissions import Omissions
from spacy_seqlab.workflows.tag.annotation import annotate, has_universal_tags
from spacy_seqlab.workflows.tag.arrays import needs_no_docs, tag_as_arrays
from spacy_seqlab.workflows.tag.passages import Passage
from spacy_seqlab.workflows.tag.reader import Document
from spacy_seqlab.workflows.tag.settings import TagSettings

# In characters. The first answer comes soon, and later batches share the work on each word.
_FIRST_BATCH, _LARGEST_BATCH = 30_000, 240_000
# The tokenizer caches nothing in a memory zone, so it first meets the common words outside one.
_CHARACTERS_BEFORE_ZONES = 600_000
# Over all calls, or a folder of short files would never reach a zone.
_CHARACTERS_MET: WeakKeyDictionary[Language, int] = WeakKeyDictionary()
_FORGETFUL = (FittedComponent, EntityRuler, SpanRuler, Sentencizer)
# The formats in which plain text can be spelt a batch at a time.
_FROM_SENTENCES = {"conllu": conllu.blocks, "jsonl": jsonl.spell}


@dataclass
class TaggedBatch:
    """It has `blocks` of output if it could be spelt by itself, and otherwise `documents`."""

    n_documents: int
    n_sentences: int
    n_tokens: int
    labelled: bool
    blocks: list[str] | None = None
    documents: list[list[Sentence]] = field(default_factory=list)
    in_tagging: Omissions = field(default_factory=Omissions)
    in_spelling: Omissions = field(default_factory=Omissions)


def batches(documents: Iterable[Document]) -> Iterator[list[Document]]:
    batch: list[Document] = []
    size, enough = 0, _FIRST_BATCH
    for document in documents:
        batch.append(document)
        size += _characters(document)
        if size >= enough:
            yield batch
            batch, size, enough = [], 0, min(2 * enough, _LARGEST_BATCH)
    if batch:
        yield batch


def keeps_nothing(nlp: Language) -> bool:
    """Whether no component is changed by what it tags.

    Others may count documents, or keep strings that a memory zone frees, as spaCy's table of
    morphological features does.
    """
    return all(isinstance(component, _FORGETFUL) for _, component in nlp.pipeline)


def tag_batch(nlp: Language, settings: TagSettings, batch: list[Document]) -> TaggedBatch:
    met = _CHARACTERS_MET.get(nlp, 0)
    _CHARACTERS_MET[nlp] = met + sum(map(_characters, batch))
    passages: Any = batch if isinstance(batch[0], Passage) else None
    spell = _FROM_SENTENCES.get(settings.to or "") if passages else None
    omissions = Omissions()
    in_zone = met >= _CHARACTERS_BEFORE_ZONES and keeps_nothing(nlp)
    with nlp.memory_zone() if in_zone else nullcontext():
        is_usual = spell and not settings.spans_key and needs_no_docs(nlp)
        if is_usual and (arrays := tag_as_arrays(nlp, passages)):
            return _of_arrays(nlp, arrays, settings)
        tagged = _of_sentences(annotate(nlp, batch, settings, omissions), omissions)
    if spell:
        tagged.blocks = list(spell(iter(tagged.documents), tagged.in_spelling))
        tagged.documents = []
    return tagged


def _of_sentences(documents: list[list[Sentence]], omissions: Omissions) -> TaggedBatch:
    firsts = (sentences[0] for sentences in documents)
    return TaggedBatch(
        len(documents),
        sum(map(len, documents)),
        sum(len(sentence.words) for sentences in documents for sentence in sentences),
        any(own.tags or own.upos or own.groups or own.entities is not None for own in firsts),
        documents=documents,
        in_tagging=omissions,
    )


def _of_arrays(nlp: Language, tagged: TaggedTexts, settings: TagSettings) -> TaggedBatch:
    labelled = bool(tagged.entity_types is not None or tagged.tags.any() or tagged.upos.any())
    if settings.to == "conllu" and has_universal_tags(nlp):
        tagged.upos = tagged.upos if tagged.upos.any() else tagged.tags
        tagged.tags = np.zeros_like(tagged.tags)
    blocks = conllu_blocks(tagged) if settings.to == "conllu" else jsonl_lines(tagged)
    n_sentences = int(tagged.starts_sentence.sum())
    return TaggedBatch(len(tagged.texts), n_sentences, len(tagged.words), labelled, blocks)


def _characters(document: Document) -> int:
    if isinstance(document, Passage):
        return len(document.text)
    return sum(sum(map(len, sentence.words)) + len(sentence.words) for sentence in document)
