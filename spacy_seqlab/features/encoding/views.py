"""What a word extractor says of each token, as keys that `Runs` can combine."""

from collections.abc import Collection

import numpy as np

from spacy_seqlab.features.encoding.column import Column
from spacy_seqlab.features.tokens import View, string_ids
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.sparse_rows import SparseRows


class Views:
    """Turns the attributes that word extractors give into keys that `Runs` can combine.

    A key is the id of an attribute's name, or 0. Of several attributes, the highest counts.
    """

    def __init__(self, words: Column, names: Collection[str]) -> None:
        self.names = sorted(names)
        self.strings = {0: "(other)"}
        # By attribute and view. The last row is for an attribute that is not known.
        self.ids = np.zeros((len(words.names) + 1, len(names)), np.uint64)
        for view, name in enumerate(self.names):
            attributes = words.attributes_of(name)
            texts = [words.names[attribute] for attribute in attributes.tolist()]
            self.ids[attributes, view] = ids = string_ids(texts)
            values = (text.partition("=")[2] or text for text in texts)
            self.strings |= zip(ids.tolist(), values, strict=True)

    def table(self, descriptions: SparseRows) -> Keys:
        """By row and view."""
        table = np.zeros((len(descriptions), len(self.names)), np.uint64)
        _fill_table(descriptions.bounds, descriptions.columns, self.ids, table)
        return table

    def of(self, numbers: Ints, known: Keys, fresh: Ints) -> dict[str, View]:
        """Each token's number is a row of the `known` table, or past that a column of `fresh`."""
        keys = np.zeros((len(self.names), len(numbers)), np.uint64)
        _look_up(numbers, known, fresh, self.ids, keys)
        return {name: View(keys[view], self.strings) for view, name in enumerate(self.names)}


@in_place_kernel
def _fill_table(bounds: Ints, attributes: Ints, ids: Keys, table: Keys) -> None:
    for row in range(len(table)):
        for entry in range(bounds[row], bounds[row + 1]):
            for view in range(ids.shape[1]):
                table[row, view] = max(table[row, view], ids[attributes[entry], view])


@in_place_kernel
def _look_up(numbers: Ints, known: Keys, fresh: Ints, ids: Keys, keys: Keys) -> None:
    for view in range(len(keys)):
        for token in range(len(numbers)):
            if numbers[token] < len(known):
                keys[view, token] = known[numbers[token], view]
                continue
            for slot in range(len(fresh)):
                key = ids[fresh[slot, numbers[token] - len(known)], view]
                keys[view, token] = max(keys[view, token], key)
