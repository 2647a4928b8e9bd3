"""The feature extractors, as `@misc` for a config. In a `window`, -1 is the token before.

spaCy imports this module for every pipeline, so each class is imported when it is first built.
"""

from collections.abc import Sequence
from typing import Any

from spacy.util import registry

Offsets = Sequence[int]
Lengths = Sequence[int]


@registry.misc("spacy_seqlab.Word.v1")
def word(window: Offsets = (0,), lower: bool = False) -> Any:
    """The word itself.

    Args:
        window: The offsets to read it at.
        lower: Whether to put it in lower case.
    """
    from spacy_seqlab.features.extractors.word import Word

    return Word(window=window, lower=lower)


@registry.misc("spacy_seqlab.Affixes.v1")
def affixes(
    window: Offsets = (0,), prefixes: Lengths = (1, 2, 3, 4), suffixes: Lengths = (1, 2, 3, 4)
) -> Any:
    """A word's first and last letters, in lower case.

    Args:
        window: The offsets to read it at.
        prefixes: The lengths of its beginnings.
        suffixes: The lengths of its endings.
    """
    from spacy_seqlab.features.extractors.affixes import Affixes

    return Affixes(window=window, prefixes=prefixes, suffixes=suffixes)


@registry.misc("spacy_seqlab.Shape.v1")
def shape(window: Offsets = (0,), short: bool = False) -> Any:
    """The pattern of a word's capitals, small letters and digits.

    Args:
        window: The offsets to read it at.
        short: Whether a run of one kind is cut at one letter, not four.
    """
    from spacy_seqlab.features.extractors.shape import Shape

    return Shape(window=window, short=short)


@registry.misc("spacy_seqlab.Orthography.v1")
def orthography(window: Offsets = (0,)) -> Any:
    """How a word is capitalised, and whether it has digits or hyphens or is punctuation.

    Args:
        window: The offsets to read it at.
    """
    from spacy_seqlab.features.extractors.orthography import Orthography

    return Orthography(window=window)


@registry.misc("spacy_seqlab.Gazetteers.v1")
def gazetteers(window: Offsets = (-1, 0, 1), ignore_case: bool = True) -> Any:
    """A token's place in the longest phrase that matches, for each word list.

    Args:
        window: The offsets to read it at.
        ignore_case: Whether a match in any case is a feature too.
    """
    from spacy_seqlab.features.extractors.gazetteers import Gazetteers

    return Gazetteers(window=window, ignore_case=ignore_case)


@registry.misc("spacy_seqlab.CharacterNGrams.v1")
def character_ngrams(window: Offsets = (0,), lengths: Lengths = (3,)) -> Any:
    """Runs of letters from anywhere in a word, in lower case.

    Args:
        window: The offsets to read it at.
        lengths: The lengths of the runs.
    """
    from spacy_seqlab.features.extractors.ngrams import CharacterNGrams

    return CharacterNGrams(window=window, lengths=lengths)


@registry.misc("spacy_seqlab.Casing.v1")
def casing(window: Offsets = (0,)) -> Any:
    """How often the training text has a word in its other case.

    Args:
        window: The offsets to read it at.
    """
    from spacy_seqlab.features.extractors.casing import Casing

    return Casing(window=window)


@registry.misc("spacy_seqlab.Runs.v1")
def runs(parts: list[str], window: Offsets = (0,), min_count: int = 2) -> Any:
    """A conjunction over tokens in a row.

    Args:
        parts: For each token, "lower", "tag", "spacing" or a word extractor's name in `features`.
        window: The offsets to read it at.
        min_count: How often training must meet a run.
    """
    from spacy_seqlab.features.extractors.runs import Runs

    return Runs(window=window, parts=parts, min_count=min_count)


@registry.misc("spacy_seqlab.Layout.v1")
def layout(
    window: Offsets = (0,), parts: Sequence[str] = ("before", "after"), min_count: int = 2
) -> Any:
    """Where a token stands among the lines, if the training text has line breaks.

    Args:
        window: The offsets to read it at.
        parts: What to take together: "before", "after", "line_start", "previous_line",
            "line_length", "line_number", "capitals", or any part of a run.
        min_count: How often training must meet a combination.
    """
    from spacy_seqlab.features.extractors.layout import Layout

    return Layout(window=window, parts=parts, min_count=min_count)


@registry.misc("spacy_seqlab.Tags.v1")
def tags(window: Offsets = (0,), length: int = 1) -> Any:
    """The tags that an earlier component gave.

    Args:
        window: The offsets to read it at.
        length: How many tags in a row make one feature.
    """
    return runs(["tag"] * length, window, min_count=1)


@registry.misc("spacy_seqlab.WordPairs.v1")
def word_pairs(window: Offsets = (-1, 0), min_count: int = 2) -> Any:
    """A word and the next, in lower case.

    Args:
        window: The offsets to read it at.
        min_count: How often training must meet a pair.
    """
    return runs(["lower", "lower"], window, min_count)


@registry.misc("spacy_seqlab.Collocations.v1")
def collocations(window: Offsets = (-1, 0), top: int = 1000, min_count: int = 3) -> Any:
    """How strongly a word and the next go together in the training text.

    Args:
        window: The offsets to read it at.
        top: How many pairs to keep, by pointwise mutual information.
        min_count: How often training must meet a pair.
    """
    from spacy_seqlab.features.extractors.collocations import Collocations

    return Collocations(window=window, top=top, min_count=min_count)


@registry.misc("spacy_seqlab.Clusters.v1")
def clusters(window: Offsets = (-1, 0, 1), prefixes: Lengths = (4, 6, 10)) -> Any:
    """A word's cluster, from a file of clusters.

    Args:
        window: The offsets to read it at.
        prefixes: The lengths at which to cut a bit path.
    """
    from spacy_seqlab.features.extractors.clusters import Clusters

    return Clusters(window=window, prefixes=prefixes)


@registry.misc("spacy_seqlab.Vectors.v1")
def vectors(window: Offsets = (-1, 0, 1), sizes: Lengths = (16, 64, 256)) -> Any:
    """The k-means cluster of a word's vector.

    Args:
        window: The offsets to read it at.
        sizes: The number of clusters in each clustering.
    """
    from spacy_seqlab.features.extractors.vectors import Vectors

    return Vectors(window=window, sizes=sizes)


@registry.misc("spacy_seqlab.Embeddings.v1")
def embeddings(
    window: Offsets = (-1, 0, 1),
    width: int = 128,
    max_rows: int = 150_000,
    context: int | None = None,
) -> Any:
    """A word's vector, from the `embeddings` that `[initialize]` names.

    Args:
        window: The offsets to read it at.
        width: How many dimensions to keep.
        max_rows: How many words or subwords to keep, at most.
        context: A token also sees the sum of the vectors up to this many words from it.
            The default is 8 for spans, and 0 for tags.
    """
    from spacy_seqlab.features.extractors.embeddings import Embeddings

    return Embeddings(window=window, width=width, max_rows=max_rows, context=context)
