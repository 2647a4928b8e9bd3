"""A corpus's text, as a user would give it to a pipeline."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from spacy.tokens import Doc

from spacy_seqlab.surface import multiwords_of, paragraph_starts

# In characters. Some treebanks mark no paragraphs, and each cut gives one sentence's end away.
_LONGEST_PARAGRAPH = 50_000


def docs_with_text(docs: Sequence[Doc]) -> list[Doc]:
    """Those that record their text, or none unless most do."""
    filled = list(filter(len, docs))
    spaced = [doc for doc in filled if not doc.has_unknown_spaces]
    # Where no two words touch, the spaces are the annotator's.
    written = any(
        paragraph_starts(doc) is not None or not all(token.whitespace_ for token in doc[:-1])
        for doc in spaced
    )
    return spaced if written and 2 * len(spaced) > len(filled) else []


def passages(docs: Iterable[Doc]) -> Iterator[str]:
    """Each paragraph, which may run over several Docs. A Doc that records none is given whole."""
    parts: list[str] = []
    length = 0
    for doc in docs:
        starts = paragraph_starts(doc)
        breaks = {0} if starts is None else set(starts)
        for start, text in sentence_texts(doc):
            if parts and (start in breaks or (starts is not None and length > _LONGEST_PARAGRAPH)):
                yield "".join(parts).rstrip(" ")
                parts, length = [], 0
            parts.append(text)
            length += len(text)
    if parts:
        yield "".join(parts).rstrip(" ")


def sentence_texts(doc: Doc) -> Iterator[tuple[int, str]]:
    """Each sentence's first token, and its text with multiword tokens as they are written."""
    texts = [token.text_with_ws for token in doc]
    for start, end, text in multiwords_of(doc):
        texts[start:end] = [text + doc[end - 1].whitespace_, *[""] * (end - start - 1)]
    starts = [token.i for token in doc if token.i == 0 or token.is_sent_start]
    return ((start, "".join(texts[start:end])) for start, end in pairwise([*starts, len(doc)]))
