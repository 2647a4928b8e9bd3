"""Finding features by the hashes of their names, so that no name has to be built as a string."""

from collections.abc import Sequence

import numpy as np

from spacy_seqlab.features.encoding.names import continued_hash
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys, bounds_of
from spacy_seqlab.numeric.hash_table import KeyIndex, slot_of
from spacy_seqlab.numeric.jit import kernel
from spacy_seqlab.numeric.sparse_rows import sum_rows

NO_PREFIX = np.uint64(0x243F6A8885A308D3)  # the hash of no text


class FeatureIndex(KeyIndex):
    """Numbers the hashes of these names. It is of use only if it `is_distinct`."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(name_hashes(names))
        self.is_distinct = bool(np.count_nonzero(self.slots) == len(names))


def name_hashes(names: Sequence[str]) -> Keys:
    texts = [name.encode("utf-8", "surrogatepass") for name in names]
    return _hashes(b"".join(texts), bounds_of(texts))


@kernel
def _hashes(text: bytes, bounds: Ints) -> Keys:
    hashes = np.empty(len(bounds) - 1, np.uint64)
    for name in range(len(hashes)):
        hashes[name] = continued_hash(NO_PREFIX, text, bounds[name], bounds[name + 1])
    return hashes


@kernel
def sum_weights(
    names: Keys,
    values: Floats,
    bounds: Ints,
    known: Keys,
    slots: Ints,
    weights: Floats,
    out: Floats,
) -> None:
    """Score each token's hashed `names` that the index has. `values` and `bounds` are used up."""
    features = np.empty(bounds[-1], np.int32)
    count = start = 0
    for token in range(1, len(bounds)):
        for entry in range(start, bounds[token]):
            features[count] = slots[slot_of(known, slots, names[entry])] - 1
            values[count] = values[entry]
            count += features[count] >= 0
        start, bounds[token] = bounds[token], count
    sum_rows(bounds, features[:count], values, weights, out, 0, len(out))
