"""A pretrained table as its source has it, and the part of it that a corpus needs."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from spacy_seqlab.features.embeddings.subwords import Subwords, subword_keys
from spacy_seqlab.features.embeddings.table import EmbeddingTable
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, code_points
from spacy_seqlab.numeric.hash_table import KeyIndex

_LEAST_SCRIPT_SHARE = 0.002  # of the letters in a corpus's distinct words
_SAMPLE_ROWS = _ROWS_AT_ONCE = 10_000
# 0 would leave each direction its variance, and 1 would make them all alike.
_WHITENING = 0.25
# Fifteen levels, 0.36 standard deviations apart, lose 1% of a normal variance and pack into 4 bits.
_STEP, _MOST_STEPS = 0.36, 7


@dataclass(frozen=True, eq=False)
class Pretrained:
    """A row for each of `subwords`, which are distinct, commonest first and as `Subwords` takes."""

    subwords: Sequence[str]
    rows: Floats
    lowercase: bool = False
    strip_accents: bool = False
    # A training often reduces it twice alike: for a part of the corpus, then for all.
    _last: dict[tuple[int, bytes], EmbeddingTable] = field(default_factory=dict, repr=False)

    def reduced(self, words: Sequence[str], width: int, max_rows: int) -> EmbeddingTable:
        """The subwords that text like `words` can have, in their `width` principal components."""
        kept = self._needed(words, max_rows)
        key = width, kept.tobytes()
        if (table := self._last.get(key)) is None:
            index = KeyIndex(self._vocabulary.index.keys[kept])
            subwords = replace(self._vocabulary, index=index)
            table = EmbeddingTable(subwords, *_principal_components(self.rows, kept, width))
            self._last.clear()
            self._last[key] = table
        return table

    @cached_property
    def _vocabulary(self) -> Subwords:
        return Subwords(KeyIndex(subword_keys(self.subwords)), self.lowercase, self.strip_accents)

    def _needed(self, words: Sequence[str], max_rows: int) -> Ints:
        """Those in the scripts of `words`. If they are too many, the words' own come first."""
        readable = self._in_scripts_of(words)
        if not 0 < np.count_nonzero(readable) <= max_rows:
            own = np.zeros_like(readable)
            own[self._vocabulary.of(words).columns] = True
            return np.sort(np.lexsort((~readable, ~own))[:max_rows])
        return np.flatnonzero(readable)

    def _in_scripts_of(self, words: Sequence[str]) -> Bools:
        counts: Counter[str] = Counter()
        for letter, count in Counter(filter(str.isalpha, "".join(words))).items():
            counts[_script(letter)] += count
        usual = {name for name in counts if counts[name] >= _LEAST_SCRIPT_SHARE * counts.total()}
        points, bounds = code_points(self.subwords)
        present = np.bincount(points)
        foreign = np.zeros(len(present), bool)
        for letter in filter(str.isalpha, map(chr, np.flatnonzero(present).tolist() * bool(usual))):
            foreign[ord(letter)] = _script(letter) not in usual
        return ~np.logical_or.reduceat(foreign[points], bounds[:-1])


def _script(letter: str) -> str:
    """Near enough: the first word of its name, such as LATIN or CJK. Modifiers count as Latin."""
    name = unicodedata.name(unicodedata.normalize("NFKD", letter)[0], "")
    return "LATIN" if name.startswith("MODIFIER") else name.partition(" ")[0]


def _principal_components(rows: Floats, kept: Ints, width: int) -> tuple[Ints, Floats]:
    """The `steps` and `scales` of an `EmbeddingTable`."""
    sample = rows[kept[:: 1 + len(kept) // _SAMPLE_ROWS]].astype(np.float32)
    centre = sample.mean(axis=0)
    sample -= centre
    variances, directions = np.linalg.eigh((sample.T @ sample).astype(np.float64))
    variances, directions = variances[::-1][:width] / len(sample), directions[:, ::-1][:, :width]
    deviations = np.sqrt(np.maximum(variances, 1e-6 * variances[0] or 1.0))
    to_steps = (directions / (_STEP * deviations)).astype(np.float32)
    steps = np.empty((len(kept), len(deviations)), np.int8)
    for start in range(0, len(kept), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        steps[part] = np.rint((rows[kept[part]] - centre) @ to_steps).clip(
            -_MOST_STEPS, _MOST_STEPS
        )
    return steps, ((deviations / deviations[0]) ** (1 - _WHITENING)).astype(np.float32)
