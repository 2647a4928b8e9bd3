"""The pipeline's word vectors, as the clusters that they fall in."""

import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from spacy.attrs import ORTH
from spacy.vocab import Vocab
from thinc.api import to_numpy

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import Extractor, Slots, require_lengths
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.features.tally import word_tally
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys
from spacy_seqlab.storage import State, check, checked_array, checked_strings

_MOST_WORDS = 20_000  # the most frequent are clustered
_PROBES = 64
_WORDS_AT_ONCE = 1000  # floret gathers a row for every n-gram of every word
_ROUNDS = 10
# Rows closer than this differ only by rounding.
_SAME = 1e-5


@dataclass(kw_only=True)
class Vectors(BuiltIn):
    """For each of `sizes`, the nearest of that many centroids of the training words' vectors.

    It is no `WordExtractor`, so that `keys` can check the vectors even if every word is known.
    """

    window: Sequence[int] = (-1, 0, 1)
    sizes: Sequence[int] = (16, 64, 256)
    vocab: Vocab = field(default_factory=Vocab, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_lengths(self, "sizes")
        require(self.sizes, "Vectors has no sizes. Give numbers of clusters, such as [16, 64].")
        self._checked: Callable[[], Any] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_checked": None}

    def fit(self, corpus: Shards[Tokens]) -> None:
        require(
            self.vocab.vectors.size,
            "its features read word vectors, but the pipeline has none. Set `vectors` under "
            "[initialize], or remove the Vectors extractor.",
        )
        tally = corpus.sum(word_tally)
        words = tally.texts(tally.keys[np.lexsort((tally.keys, -tally.counts))[:_MOST_WORDS]])
        rows = self._rows(words)
        found = np.flatnonzero(rows.any(axis=1))
        require(
            len(found),
            "no word of the training text has a vector. Use vectors of the corpus's language, "
            "or remove the Vectors extractor.",
        )
        self._centroids = [find_centroids(rows[found], size) for size in self.sizes]
        # A few words' vectors tell one table from another, whatever the order of its rows.
        probes = found[:: 1 + len(found) // _PROBES]
        self._probes, self._probe_rows = [words[probe] for probe in probes], rows[probes]

    def keys(self, tokens: Tokens) -> Keys:
        self._require_same_vectors()
        return tokens.words

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        rows = self._rows(tokens.texts(tokens.words[positions]))
        found = rows.any(axis=1)
        slots = []
        for size, centroids in zip(self.sizes, self._centroids, strict=True):
            numbers = np.where(found, nearest(rows, centroids), -1).tolist()
            slots.append([f"vector{size}={n if n >= 0 else '(none)'}" for n in numbers])
        return slots

    def state(self) -> State:
        if not hasattr(self, "_probes"):
            return {}
        return {
            "probes": self._probes,
            "probe_rows": self._probe_rows,
            "centroids": [{"rows": centroids} for centroids in self._centroids],
        }

    def restore(self, state: State) -> None:
        self._probes = checked_strings(state, "probes")
        self._probe_rows = checked_array(state, "probe_rows", np.float32, (len(self._probes), None))
        shape = (None, self._probe_rows.shape[1])
        self._centroids = [checked_array(c, "rows", np.float32, shape) for c in state["centroids"]]
        complete = len(self._centroids) == len(self.sizes) and all(map(len, self._centroids))
        check(complete, "centroids are missing")

    def _require_same_vectors(self) -> None:
        """On use, since spaCy may load the vectors after the component, or replace them."""
        vectors = self.vocab.vectors
        table = getattr(vectors, "data", vectors)
        if self._checked and self._checked() is table:
            return
        require(
            vectors.size
            and vectors.shape[1] == self._probe_rows.shape[1]
            and np.allclose(self._rows(self._probes), self._probe_rows, atol=1e-4),
            "The model was trained with word vectors as features, and this pipeline has "
            f"{'different ones' if vectors.size else 'none'}. Load it with the vectors that it "
            "was trained with, or train it again.",
        )
        self._checked = weakref.ref(table)

    def _rows(self, words: Sequence[str]) -> Floats:
        """Each of length 1, or zeros for a word with no vector."""
        rows = np.zeros((len(words), self.vocab.vectors.shape[1]), np.float32)
        for start in range(0, len(words), _WORDS_AT_ONCE):
            batch = slice(start, start + _WORDS_AT_ONCE)
            rows[batch] = _look_up(self.vocab, words[batch])
        return unit_rows(np.nan_to_num(rows, copy=False, posinf=0, neginf=0))


def reading_from(vocab: Vocab, features: Mapping[str, Extractor]) -> dict[str, Extractor]:
    """The same extractors, with any that read vectors reading those of `vocab`."""
    return {
        name: replace(extractor, vocab=vocab) if isinstance(extractor, Vectors) else extractor
        for name, extractor in features.items()
    }


def _look_up(vocab: Any, words: Sequence[str]) -> Floats:
    vectors = vocab.vectors
    if (attribute := getattr(vectors, "attr", ORTH)) != ORTH:
        words = list(map(vocab.lex_attr_getters.get(attribute, str), words))
    if getattr(vectors, "mode", None) != "default":
        return to_numpy(vectors.get_batch(words))
    exact, lower = (to_numpy(vectors.find(keys=keys)) for keys in (words, map(str.lower, words)))
    places = np.where(exact >= 0, exact, lower)
    return to_numpy(vectors.data[places]) * (places >= 0)[:, None]


def unit_rows(rows: Floats) -> Floats:
    """A row of zeros stays so."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)


def nearest(rows: Floats, centroids: Floats) -> Ints:
    return (rows @ centroids.T).argmax(axis=1)


def find_centroids(rows: Floats, count: int) -> Floats:
    """Fewer than `count` if there are fewer different rows."""
    centroids = _spread_rows(rows, count)
    for _ in range(_ROUNDS):
        owners = nearest(rows, centroids)
        centroids = unit_rows(np.array([rows[owners == n].sum(axis=0) for n in np.unique(owners)]))
    return centroids


def _spread_rows(rows: Floats, count: int) -> Floats:
    """K-means++: the further a row is from those chosen, the likelier it is to be next."""
    random = np.random.default_rng(0)
    distances = np.full(len(rows), 2.0)
    chosen: list[int] = []
    while len(chosen) < count and distances.any():
        chosen.append(random.choice(len(rows), p=distances / distances.sum()))
        distances = np.minimum(distances, 1 - rows @ rows[chosen[-1]])
        distances[distances < _SAME] = 0
    return rows[chosen]
