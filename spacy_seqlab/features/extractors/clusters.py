"""Word clusters that were made elsewhere, such as Brown's."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spacy_seqlab.features.extractor import BulkWordExtractor, Slots, require_lengths
from spacy_seqlab.features.extractors.built_in import BuiltIn
from spacy_seqlab.storage import State, checked_strings


def is_bit_path(text: str) -> bool:
    return bool(text) and not text.strip("01")


@dataclass(kw_only=True)
class Clusters(BuiltIn, BulkWordExtractor):
    """The cluster of a word, or else of its lower case; and these `prefixes` of a bit path."""

    window: Sequence[int] = (-1, 0, 1)
    prefixes: Sequence[int] = (4, 6, 10)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_lengths(self, "prefixes")
        self._use({})

    @property
    def in_use(self) -> bool:
        return super().in_use and bool(self.by_word)

    def with_clusters(self, clusters: Mapping[str, str]) -> "Clusters":
        """A copy that knows the cluster of each of these words."""
        loaded = copy.copy(self)
        loaded._use(clusters)
        return loaded

    def clusters_of(self, words: Sequence[str]) -> list[str]:
        """With "" for a word that has none."""
        find = self.by_word.get
        return [find(word) or find(word.lower(), "") for word in words]

    def describe_words(self, words: Sequence[str]) -> Slots:
        clusters = self.clusters_of(words)
        slots = [[f"cluster={cluster or '(none)'}" for cluster in clusters]]
        for length in self.prefixes if self._are_paths else ():
            slots.append([path and f"cluster{length}={path[:length]}" for path in clusters])
        return slots

    def state(self) -> State:
        return {"words": list(self.by_word), "clusters": list(self.by_word.values())}

    def restore(self, state: State) -> None:
        words, clusters = checked_strings(state, "words"), checked_strings(state, "clusters")
        self._use(dict(zip(words, clusters, strict=True)))

    def _use(self, clusters: Mapping[str, str]) -> None:
        self.by_word = clusters
        # The start of any other name, such as 1 of 17, says nothing.
        self._are_paths = all(map(is_bit_path, set(clusters.values())))
