"""Corpora in spaCy's format, as Examples that keep their own tokens and sentences."""

import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from spacy.attrs import ORTH, POS, SENT_START, SPACY, TAG
from spacy.language import Language
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Corpus, Example
from spacy.training.corpus import walk_corpus
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError, require

TAGS = "tags"
_SHOWN_DOCS = 100
_BY_DOC = "tokens", "spaces", "cats", "span_groups", "user_data", "flags"


class FileExamples(Iterator[Example]):
    """Examples that say which files they come from, so that a cluster can read those itself."""

    def __init__(self, examples: Iterator[Example], files: list[Path]) -> None:
        self._examples, self.files = examples, files

    def __next__(self) -> Example:
        return next(self._examples)


class GoldTokenCorpus(Corpus):
    """Unlike spaCy's `gold_preproc`, this keeps Docs whole, with their span groups."""

    def __init__(
        self,
        path: str | Path,
        limit: int = 0,
        given: Collection[str] = (),
        skip_learned: bool = False,
    ) -> None:
        super().__init__(path, limit=limit)
        self.given, self.skip_learned = given, skip_learned

    def __call__(self, nlp: Language) -> Iterator[Example]:
        examples = super().__call__(nlp)
        if self.limit:
            return examples
        files = walk_corpus(self.path, ".spacy")
        if self.skip_learned and _cluster_has_learned(nlp, files):
            examples = islice(examples, _SHOWN_DOCS)
        return FileExamples(examples, files)

    def make_examples(self, nlp: Language, reference_docs: Iterable[Doc]) -> Iterator[Example]:
        for reference in reference_docs:
            yield Example(without_labels(reference, nlp.vocab, self.given), reference)


@registry.readers("spacy_seqlab.Corpus.v1")
def read_corpus(
    path: Path | None, limit: int = 0, given: Sequence[str] = (), skip_learned: bool = False
) -> GoldTokenCorpus:
    """A corpus that keeps its own tokens and sentence boundaries.

    Args:
        path: A .spacy file, or a folder of them.
        limit: The most Docs to read, or 0 for all.
        given: The labels that the pipeline reads and does not predict, such as ["tags"].
        skip_learned: spaCy's training loop loads its whole corpus. With this it gets only a few
            Docs, if a cluster has already taught these files to every component.
    """
    require(path, "A corpus has no path. Pass --paths.train FILE.spacy --paths.dev FILE.spacy.")
    assert path is not None
    require(not isinstance(given, str), f'given is {given!r}. Write a list, such as ["tags"].')
    return GoldTokenCorpus(path, limit, given, skip_learned)


def _cluster_has_learned(nlp: Language, files: list[Path]) -> bool:
    frozen = nlp.config["training"].get("frozen_components", ())
    learners = [
        pipe for name, pipe in nlp.pipeline if hasattr(pipe, "update") and name not in frozen
    ]
    return bool(learners) and all(
        getattr(pipe, "learned_files", None) == files for pipe in learners
    )


def read_docbin(path: Path, vocab: Vocab, part: int = 0, n_parts: int = 1) -> Iterator[Doc]:
    """The Docs of a `.spacy` file, or of one of several equal parts of it."""
    try:
        docs = DocBin().from_bytes(path.read_bytes())
        own = slice(len(docs) * part // n_parts, len(docs) * (part + 1) // n_parts)
        for name in _BY_DOC:
            setattr(docs, name, getattr(docs, name)[own])
        yield from docs.get_docs(vocab)
    except (ValueError, KeyError, TypeError, zlib.error):
        raise SeqlabError(
            f"{path}: not a corpus in spaCy's format. Make one with `seqlab convert`."
        ) from None


def given_to(nlp: Language) -> list[str]:
    """The labels that the pipeline's dev corpus gives it."""
    config = nlp.config
    if not config.get("corpora", {}).get("dev", {}).get("given"):
        return []
    # A saved config keeps its ${variables} as they were written.
    return list(config.interpolate()["corpora"]["dev"]["given"])


def examples_of(docs: Iterable[Doc], nlp: Language) -> list[Example]:
    """On the corpus's own tokens and sentences, with the labels that `nlp` is given."""
    given = given_to(nlp)
    return [Example(without_labels(doc, nlp.vocab, given), doc) for doc in docs]


def without_labels(doc: Doc, vocab: Vocab, given: Collection[str] = ()) -> Doc:
    """A copy that keeps only the words, the spaces, the sentence boundaries and what is `given`.

    "tags" stands for the tags and the universal POS, and any other name for a span group.
    """
    rows: Any = doc.to_array([ORTH, SPACY, SENT_START])
    words: list[Any] = list(map(doc.vocab.strings.__getitem__, rows[:, 0].tolist()))
    copy = Doc(vocab, words, rows[:, 1].astype(bool).tolist())
    copy.from_array([SENT_START], rows[:, 2])
    for name in given:
        if name == TAGS:
            tags: Any = doc.to_array([TAG, POS])
            for key in set(tags[:, 0].tolist()):
                vocab.strings.add(doc.vocab.strings[key])
            copy.from_array([TAG, POS], tags)
        elif name in doc.spans:
            copy.spans[name] = [
                Span(copy, span.start, span.end, span.label_) for span in doc.spans[name]
            ]
    return copy
