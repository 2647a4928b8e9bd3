"""A corpus reader for `spacy train` that keeps the corpus's own tokens and sentences."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from spacy.attrs import ORTH, SENT_START, SPACY
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Corpus, Example
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_seqlab.errors import require


class GoldTokenCorpus(Corpus):
    """Unlike spaCy's `gold_preproc`, this keeps Docs whole, with their span groups."""

    def make_examples(self, nlp: Language, reference_docs: Iterable[Doc]) -> Iterator[Example]:
        for reference in reference_docs:
            yield Example(without_labels(reference, nlp.vocab), reference)


@registry.readers("spacy_seqlab.Corpus.v1")
def read_corpus(path: Path | None, limit: int = 0) -> GoldTokenCorpus:
    require(path, "A corpus has no path. Pass --paths.train FILE.spacy --paths.dev FILE.spacy.")
    assert path is not None
    return GoldTokenCorpus(path, limit=limit)


def without_labels(doc: Doc, vocab: Vocab) -> Doc:
    """A copy that keeps only the words, the spaces and the sentence boundaries."""
    rows: Any = doc.to_array([ORTH, SPACY, SENT_START])
    words: list[Any] = list(map(doc.vocab.strings.__getitem__, rows[:, 0].tolist()))
    copy = Doc(vocab, words, rows[:, 1].astype(bool).tolist())
    return copy.from_array([SENT_START], rows[:, 2])
