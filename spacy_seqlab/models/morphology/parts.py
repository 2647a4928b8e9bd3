"""The parts of a label, such as `NOUN` and `Case=Gen`, through which labels share weights."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from spacy import parts_of_speech

from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_of
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.numeric.sparse_rows import SparseRows

# Each is a column of the weights. Labels that differ only in rarer parts are left to the lexicon.
_MOST_PARTS = 128


def parts_of(label: str) -> list[str]:
    """Tabs part a label's fields, and bars the features in one. Its word class comes first."""
    fields = [field for field in label.split("\t") if field] or [label]
    fields.sort(key=lambda field: field not in parts_of_speech.IDS)
    return list(dict.fromkeys(part for field in fields for part in field.split("|")))


def word_classes(labels: Sequence[str]) -> Ints:
    """A number for each label's word class."""
    numbers: dict[str, int] = {}
    firsts = (parts_of(label)[0] for label in labels)
    return np.array([numbers.setdefault(first, len(numbers)) for first in firsts], np.int32)


@dataclass
class LabelParts:
    """The parts that have weights, and those of each label."""

    labels: Sequence[str]
    names: list[str]

    @classmethod
    def of(cls, labels: Sequence[str], counts: Ints, known: Sequence[str] = ()) -> "LabelParts":
        """The `known` parts, the word classes, and then the commonest others."""
        totals: Counter[str] = Counter()
        for label, count in zip(labels, counts.tolist(), strict=True):
            totals.update(dict.fromkeys(parts_of(label), count))
        classes = {parts_of(label)[0] for label in labels}
        ranked = sorted(totals, key=lambda name: (name not in classes, -totals[name]))
        names = list(dict.fromkeys([*known, *ranked]))
        return cls(labels, names[: max(_MOST_PARTS, len(known))])

    @cached_property
    def matrix(self) -> SparseRows:
        """By label and part. A last row and column are for the edge of a sentence."""
        numbers = {name: number for number, name in enumerate(self.names)}
        rows = [[numbers[p] for p in parts_of(label) if p in numbers] for label in self.labels]
        rows.append([len(numbers)])
        columns = np.array([number for row in rows for number in row], np.int32)
        return SparseRows(bounds_of(rows), columns, len(numbers) + 1)

    def label_pairs(self, part_pairs: Floats) -> Floats:
        """Each pair of labels scores the sum of its pairs of parts."""
        return _both_sides(self.matrix, part_pairs)

    def part_pairs(self, label_pairs: Floats) -> Floats:
        """The transpose of that, from counts of label pairs to those of part pairs."""
        return _both_sides(self._transposed, label_pairs)

    @cached_property
    def _transposed(self) -> SparseRows:
        return self.matrix.transposed()


def _both_sides(matrix: SparseRows, table: Floats) -> Floats:
    for _ in range(2):
        table = matrix.times(pad_rows(table, 0, np.float64))[:, : table.shape[1]].T
    return np.ascontiguousarray(table)
