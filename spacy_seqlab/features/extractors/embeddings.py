"""Pretrained embeddings, as real-valued features."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import require
from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.features.embeddings.table import EmbeddingTable
from spacy_seqlab.features.extractor import MAX_OFFSET, DenseExtractor
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.features.tally import word_tally
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.storage import State

# The subject of a sentence tells a town from its football club. It only misleads a tagger.
_CONTEXT_OF_SPANS = 8


@dataclass(kw_only=True)
class Embeddings(BuiltIn, DenseExtractor):
    """A word's vector, from a table of at most `max_rows` subwords in `width` dimensions."""

    window: Sequence[int] = (-1, 0, 1)
    width: int = 128
    max_rows: int = 150_000
    context: int | None = None

    name = "embedding"

    def __post_init__(self) -> None:
        super().__post_init__()
        for setting, value in [("width", self.width), ("max_rows", self.max_rows)]:
            require(
                isinstance(value, int) and value > 0,
                f"Embeddings has {setting} = {value!r}. Give a whole number from 1 up.",
            )
        require(
            self.context is None
            or (isinstance(self.context, int) and 0 <= self.context <= MAX_OFFSET),
            f"Embeddings has context = {self.context!r}. "
            f"Give a whole number from 0 to {MAX_OFFSET}.",
        )
        self.source: Pretrained | EmbeddingTable | None = None

    @property
    def in_use(self) -> bool:
        return super().in_use and self.source is not None

    def reading(
        self, source: Pretrained | EmbeddingTable | None, of_spans: bool = False
    ) -> "Embeddings":
        """A copy whose vectors come from `source`, for a model of spans or of tags."""
        loaded = copy.copy(self)
        loaded.source = source
        if self.context is None and of_spans:
            loaded.context = _CONTEXT_OF_SPANS
        return loaded

    def fit(self, corpus: Shards[Tokens]) -> None:
        if not self.in_use:
            return
        tally = corpus.sum(word_tally)
        words = tally.texts(tally.keys)
        self.source = self._table(words)
        require(
            len(self.source.subwords.of(words).columns),
            "no word of the training text has an embedding. Use embeddings of the corpus's "
            "language, or leave them out.",
        )

    @property
    def size(self) -> int:
        return self._table().width

    def vectors(self, words: Sequence[str]) -> Floats:
        return self._table().vectors(words)

    def state(self) -> State:
        return self._table().state() if self.source else {}

    def restore(self, state: State) -> None:
        self.source = EmbeddingTable.restore(state)

    def _table(self, words: Sequence[str] = ()) -> EmbeddingTable:
        assert self.source, "it is not in use"
        if isinstance(self.source, Pretrained):
            return self.source.reduced(words, self.width, self.max_rows)
        return self.source
