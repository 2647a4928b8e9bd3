"""Tagging plain text with no Docs between the components, whose making costs more than tagging.

It does what `annotation` and `sentences` do, for the usual pipelines and text. The rest go there.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from spacy import attrs, parts_of_speech
from spacy.language import Language
from spacy.tokenizer import Tokenizer

from spacy_seqlab.annotations import batch as column
from spacy_seqlab.annotations.batch import Batch
from spacy_seqlab.annotations.codec import ColumnWriter
from spacy_seqlab.annotations.sentences import split_sentences
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.morphology.component import Morphologizer
from spacy_seqlab.components.segmenter.arrays import Segmented, word_rows
from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.components.token_task import LayerTask, SplittingTask, TokenTask
from spacy_seqlab.errors import NamedErrors
from spacy_seqlab.features.tokens import string_ids
from spacy_seqlab.formats.writers.arrays import TaggedTexts
from spacy_seqlab.formats.writers.rows import is_plain
from spacy_seqlab.numeric.arrays import Bools, Ints, bounds_of
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.workflows.tag.bare_tokenizer import bare_tokenizer
from spacy_seqlab.workflows.tag.passages import LINE, Passage

# In strings that are joined by zeros: whitespace beside anything else in one of them.
_INNER_SPACE = re.compile(r"\s(?:(?<=[^\s\0]\s)|[^\s\0])")
_PARTS_OF_SPEECH = {int(key): name for name, key in parts_of_speech.IDS.items()}


def needs_no_docs(nlp: Language) -> bool:
    """Whether every component is ours, and only sets attributes of tokens to plain labels."""
    return type(nlp.tokenizer) in (Tokenizer, Segmenter) and all(
        _sets_plain_columns(component) for _, component in nlp.pipeline
    )


def tag_as_arrays(nlp: Language, passages: Sequence[Passage]) -> TaggedTexts | None:
    """For a pipeline that `needs_no_docs`. None if these passages need them after all."""
    components: list[Any] = [component for _, component in nlp.pipeline]
    texts, has_layout = [passage.text for passage in passages], passages[0].unit != LINE
    if has_layout and not any(isinstance(own.task, SplittingTask) for own in components):
        return None
    if any("\0" in text for text in texts) or not (found := _segment(nlp, texts)):
        return None
    batch = found.batch
    strings = batch.strings
    assert isinstance(strings, dict)
    strings |= _PARTS_OF_SPEECH
    for component in components:
        labels = _label(component, batch)
        if _has_inner_space(labels.values()):
            return None
        strings |= labels

    rows = batch.rows
    is_whitespace = rows[:, column.IS_SPACE] != 0
    in_entity = rows[:, column.ENT_IOB] == column.INSIDE
    words = np.flatnonzero(~is_whitespace)
    firsts = words[np.searchsorted(words, batch.bounds[:-1])]
    paragraphs = _after_blank_lines(batch, words, strings)
    starts = paragraphs.copy()
    # Whitespace goes with the sentence before it.
    starts[words] |= np.diff(np.cumsum(rows[:, column.SENT_START] == 1)[words], prepend=0) > 0
    starts &= ~(in_entity | found.in_multiword)
    starts[firsts] = paragraphs[firsts] = True
    return TaggedTexts(
        texts=texts,
        bounds=batch.bounds,
        strings=strings,
        words=rows[:, column.ORTH].copy(),
        is_whitespace=is_whitespace,
        spaces=rows[:, column.SPACY] != 0,
        in_multiword=found.in_multiword,
        starts_sentence=starts,
        starts_paragraph=paragraphs if has_layout else None,
        tags=rows[:, column.TAG],
        upos=rows[:, column.POS],
        morphs=rows[:, column.MORPH],
        lemmas=rows[:, column.LEMMA],
        entity_types=rows[:, column.ENT_TYPE] if rows[0, column.ENT_IOB] else None,
        in_entity=in_entity,
    )


def _sets_plain_columns(component: Any) -> bool:
    if type(component) not in (FittedComponent, Morphologizer) or component.threshold:
        return False
    task, trained = component.task, component.learned()
    return bool(
        isinstance(task, TokenTask)
        and not isinstance(task, LayerTask)
        and trained
        and isinstance(trained.writer, ColumnWriter)
        and all(map(is_plain, [*trained.writer.names, *trained.writer.strings]))
    )


def _segment(nlp: Language, texts: list[str]) -> Segmented | None:
    if isinstance(nlp.tokenizer, Segmenter):
        return nlp.tokenizer.without_docs(texts)
    tokenizer = bare_tokenizer(nlp, sum(map(len, texts)))
    # Each column of a Doc costs time to read, and the others follow from the words.
    arrays: list[Any] = [tokenizer(text).to_array([attrs.ORTH, attrs.SPACY]) for text in texts]
    ids, spaces = np.concatenate(arrays).T
    numbers, distinct = number_keys(ids.copy())
    words: list[Any] = list(map(tokenizer.vocab.strings.__getitem__, distinct.tolist()))
    if _has_inner_space(words):
        return None
    rows, strings = word_rows(words)
    batch = Batch(rows, bounds_of(arrays), strings).widened()
    batch.rows = batch.rows.take(numbers, axis=0)
    batch.rows[:, column.SPACY] = spaces
    batch.rows[batch.bounds[:-1], column.SENT_START] = 1
    return Segmented(batch, np.zeros(batch.size, bool))


def _has_inner_space(texts: Iterable[str]) -> bool:
    return bool(_INNER_SPACE.search("\0".join(texts)))


def _label(component: Any, batch: Batch) -> dict[int, str]:
    """Set the component's columns, and give the strings that they hold."""
    trained = component.trained()
    writer = trained.writer
    # A new Batch, as one keeps what it has worked out from its rows.
    batch = Batch(batch.rows, batch.bounds, batch.strings)
    with NamedErrors(component.name):
        text = component.task.for_model(split_sentences(batch, trained.context), trained)
        lattice = component.lattice(trained, text, writer.given(text), ())
    attributes, values, strings = writer.columns(text, writer.decode(lattice))
    batch.set_columns(attributes, values)
    return dict(zip(string_ids(writer.strings).tolist(), writer.strings, strict=True)) | strings


def _after_blank_lines(batch: Batch, words: Ints, strings: dict[int, str]) -> Bools:
    breaks = np.zeros(batch.size, np.int64)
    spaces = np.flatnonzero(batch.rows[:, column.IS_SPACE])
    breaks[spaces] = [strings[key].count("\n") for key in batch.rows[spaces, column.ORTH].tolist()]
    found = np.zeros(batch.size, bool)
    found[words] = np.diff(np.cumsum(breaks)[words], prepend=0) > 1
    return found
