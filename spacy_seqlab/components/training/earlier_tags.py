"""What earlier components will supply when the pipeline runs, for training and calibrating."""

from collections.abc import Iterable, Iterator
from itertools import pairwise, takewhile
from typing import Any

import numpy as np
from spacy import attrs
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.util import minibatch

from spacy_seqlab.annotations.batch import ORTH, POS, SENT_START, SPACY, TAG, Batch
from spacy_seqlab.errors import require

_DOCS_AT_ONCE = 256


def with_earlier_tags(batch: Batch, nlp: Language, component: Any) -> Batch:
    """A Doc that no earlier, trained component tags keeps the tags that it came with."""
    earlier = _earlier_components(nlp, component)
    if not earlier:
        return batch
    docs = _through(earlier, _bare_docs(batch, nlp))
    tagged = Batch.joined(
        [component.task.read_tags(chunk).detached() for chunk in minibatch(docs, _DOCS_AT_ONCE)]
    )
    require(
        np.array_equal(tagged.bounds, batch.bounds),
        "a component before this one merges or splits tokens, so its tags do not line up with "
        "the training data. Move that component after this one.",
    )
    rows, tags = batch.rows.copy(), slice(TAG, POS + 1)
    for start, end in pairwise(batch.bounds.tolist()):
        if tagged.rows[start:end, tags].any():
            rows[start:end, tags] = tagged.rows[start:end, tags]
    return Batch(rows, batch.bounds, batch.strings).with_strings(tagged.strings).detached()


def with_earlier_encodings(
    docs: Iterable[Doc], nlp: Language | None, component: object
) -> Iterable[Doc]:
    """As a listener needs them: run through the components that it may listen to."""
    components = dict(nlp.components if nlp else []).values()
    earlier = takewhile(lambda process: process is not component, components)
    yield from _through([process for process in earlier if hasattr(process, "listeners")], docs)


def _through(components: Iterable[Any], docs: Iterable[Doc]) -> Iterable[Doc]:
    for process in components:
        docs = process.pipe(docs) if hasattr(process, "pipe") else map(process, docs)
    return docs


def _earlier_components(nlp: Language, component: Any) -> list[Any]:
    """Up to the last that says it tags. From `components`, since frozen ones are disabled now."""
    if all(process is not component for _, process in nlp.components):
        return []
    earlier = list(takewhile(lambda entry: entry[1] is not component, nlp.components))
    taggers = [
        place
        for place, (name, _) in enumerate(earlier)
        if set(component.task.reads) & set(nlp.get_pipe_meta(name).assigns)
    ]
    if any(_is_untrained(earlier[place][1]) for place in taggers):
        return []
    return [process for _, process in earlier[: taggers[-1] + 1 if taggers else None]]


def _is_untrained(tagger: Any) -> bool:
    """spaCy's taggers start with an output layer of zeros, and `initialize` does not train them."""
    return isinstance(tagger, TrainablePipe) and any(
        not (layer.has_param("W") and layer.get_param("W").any())
        for layer in tagger.model.walk()
        if "W" in layer.param_names
    )


def _bare_docs(batch: Batch, nlp: Language) -> Iterator[Doc]:
    for start, end in pairwise(batch.bounds.tolist()):
        rows = batch.rows[start:end]
        words = [batch.strings[word] for word in rows[:, ORTH].tolist()]
        doc = Doc(nlp.vocab, words, rows[:, SPACY].astype(bool).tolist())
        starts: Any = rows[:, SENT_START].copy()
        yield doc.from_array([attrs.SENT_START], starts)
