"""Adding to a column the keys, attributes and features of a training text."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import count, zip_longest

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.features.encoding.column import Column, as_rows
from spacy_seqlab.features.extractor import EDGE, Extractor, Slots
from spacy_seqlab.features.tally import Tally, word_tally
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.hash_table import KeyIndex
from spacy_seqlab.numeric.sparse_rows import SparseRows

_WORDS_AT_ONCE = 20_000

# Some keys' descriptions by each extractor of a column, and how many keys they are.
Batch = tuple[list[Slots], int]


def grown(column: Column, corpus: Shards[Tokens], next_feature: int) -> Column:
    """With the features of `corpus` too, numbered from `next_feature`."""
    # An old key that can be described afresh is dropped, since it may have new attributes.
    old = column.keys[:0] if column.generalises else column.keys
    keys, batches = _words(column, corpus) if column.of_words else _others(column, corpus, old)
    names, owners, rows = _attributes(column, batches)

    extractors = column.extractors.values()
    wanted = np.array([np.isin(column.offsets, e.window) for e in extractors])[owners]
    wanted[0] = column.offsets != 0
    features = np.full(wanted.shape, -1, np.int32)
    features[: len(column.features)] = column.features
    fresh = wanted & (features < 0)
    features[fresh] = next_feature + np.arange(np.count_nonzero(fresh))

    kept = column.descriptions.select(np.arange(len(old) + 1))
    descriptions = SparseRows.stacked([kept, *rows], len(names))
    return Column(column.extractors, names, owners, features, np.append(old, keys), descriptions)


def _words(column: Column, corpus: Shards[Tokens]) -> tuple[Keys, Iterable[Batch]]:
    """A word needs no context, so it is described here, once."""
    words = corpus.sum(word_tally)
    batches = map(words.texts, np.array_split(words.keys, 1 + len(words) // _WORDS_AT_ONCE))
    return words.keys, (
        ([extractor.describe_words(batch) for extractor in column.of_words], len(batch))
        for batch in batches
    )


def _others(column: Column, corpus: Shards[Tokens], old: Keys) -> tuple[Keys, Iterable[Batch]]:
    (extractor,) = column.extractors.values()
    met = corpus.sum(partial(_tally, extractor))
    keys = met.keys[(met.counts >= extractor.least_count) & (KeyIndex(old).find(met.keys) < 0)]
    found = corpus.sum(partial(_describe, extractor, KeyIndex(keys)))
    slots = list(zip_longest(*(found.get(key, ()) for key in range(len(keys))), fillvalue=""))
    return keys, [([slots], len(keys))]


def _tally(extractor: Extractor, tokens: Tokens) -> Tally:
    return Tally.of(extractor.keys(tokens))


def _describe(extractor: Extractor, wanted: KeyIndex, tokens: Tokens) -> dict[int, tuple[str, ...]]:
    """The texts of each wanted key that stands in `tokens`, by its number."""
    positions = np.full(len(wanted) + 1, -1)
    positions[wanted.find(extractor.keys(tokens))] = np.arange(len(tokens))
    numbers = np.flatnonzero(positions[:-1] >= 0)
    slots = extractor.describe_at(tokens, positions[numbers])
    return dict(zip(numbers.tolist(), zip(*slots, strict=True), strict=False))


def _attributes(
    column: Column, batches: Iterable[Batch]
) -> tuple[list[str], Ints, list[SparseRows]]:
    """The names and owners of the old attributes and the new, and each batch's rows of them."""
    counter = count(len(column.names))
    tables = [defaultdict(counter.__next__, table) for table in _tables(column)]
    rows = []
    for descriptions, n_keys in batches:
        described = zip(tables, column.extractors.values(), descriptions, strict=True)
        slots = [
            list(map(table.__getitem__, names))
            for table, extractor, own in described
            for names in extractor.names_in(own)
        ]
        rows.append(as_rows(np.array(slots, np.int32).reshape(len(slots), n_keys)))

    names = np.full(next(counter), EDGE, object)
    owners = np.zeros(len(names), np.int32)
    for owner, table in enumerate(tables):
        del table[""]
        attributes = np.fromiter(table.values(), np.int64, len(table))
        names[attributes], owners[attributes] = np.array(list(table), object), owner
    return names.tolist(), owners, rows


def _tables(column: Column) -> list[dict[str, int]]:
    """The attribute numbers of each extractor. Two extractors may use the same name."""
    names = np.array(column.names, object)
    return [
        dict(zip(["", *names[own].tolist()], [-1, *own.tolist()], strict=True))
        for own in map(column.attributes_of, column.extractors)
    ]
