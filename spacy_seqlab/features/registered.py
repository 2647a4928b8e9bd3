"""The feature extractors, as `@misc` for a config. Each is imported when it is first built."""

from collections.abc import Sequence
from typing import Any

from spacy.util import registry

Offsets = Sequence[int]
Lengths = Sequence[int]


@registry.misc("spacy_seqlab.Word.v1")
def word(window: Offsets = (0,), lower: bool = False) -> Any:
    from spacy_seqlab.features.extractors.word import Word

    return Word(window=window, lower=lower)


@registry.misc("spacy_seqlab.Affixes.v1")
def affixes(
    window: Offsets = (0,), prefixes: Lengths = (1, 2, 3, 4), suffixes: Lengths = (1, 2, 3, 4)
) -> Any:
    from spacy_seqlab.features.extractors.affixes import Affixes

    return Affixes(window=window, prefixes=prefixes, suffixes=suffixes)


@registry.misc("spacy_seqlab.Shape.v1")
def shape(window: Offsets = (0,), short: bool = False) -> Any:
    from spacy_seqlab.features.extractors.shape import Shape

    return Shape(window=window, short=short)


@registry.misc("spacy_seqlab.Orthography.v1")
def orthography(window: Offsets = (0,)) -> Any:
    from spacy_seqlab.features.extractors.orthography import Orthography

    return Orthography(window=window)


@registry.misc("spacy_seqlab.Gazetteers.v1")
def gazetteers(window: Offsets = (-1, 0, 1), ignore_case: bool = True) -> Any:
    from spacy_seqlab.features.extractors.gazetteers import Gazetteers

    return Gazetteers(window=window, ignore_case=ignore_case)


@registry.misc("spacy_seqlab.CharacterNGrams.v1")
def character_ngrams(window: Offsets = (0,), lengths: Lengths = (3,)) -> Any:
    from spacy_seqlab.features.extractors.ngrams import CharacterNGrams

    return CharacterNGrams(window=window, lengths=lengths)


@registry.misc("spacy_seqlab.Casing.v1")
def casing(window: Offsets = (0,)) -> Any:
    from spacy_seqlab.features.extractors.casing import Casing

    return Casing(window=window)


@registry.misc("spacy_seqlab.Runs.v1")
def runs(parts: list[str], window: Offsets = (0,), min_count: int = 2) -> Any:
    from spacy_seqlab.features.extractors.runs import Runs

    return Runs(window=window, parts=parts, min_count=min_count)


@registry.misc("spacy_seqlab.Tags.v1")
def tags(window: Offsets = (0,), length: int = 1) -> Any:
    return runs(["tag"] * length, window, min_count=1)


@registry.misc("spacy_seqlab.WordPairs.v1")
def word_pairs(window: Offsets = (-1, 0), min_count: int = 2) -> Any:
    return runs(["lower", "lower"], window, min_count)


@registry.misc("spacy_seqlab.Collocations.v1")
def collocations(window: Offsets = (-1, 0), top: int = 1000, min_count: int = 3) -> Any:
    from spacy_seqlab.features.extractors.collocations import Collocations

    return Collocations(window=window, top=top, min_count=min_count)


@registry.misc("spacy_seqlab.Clusters.v1")
def clusters(window: Offsets = (-1, 0, 1), prefixes: Lengths = (4, 6, 10)) -> Any:
    from spacy_seqlab.features.extractors.clusters import Clusters

    return Clusters(window=window, prefixes=prefixes)


@registry.misc("spacy_seqlab.Vectors.v1")
def vectors(window: Offsets = (-1, 0, 1), sizes: Lengths = (16, 64, 256)) -> Any:
    from spacy_seqlab.features.extractors.vectors import Vectors

    return Vectors(window=window, sizes=sizes)
