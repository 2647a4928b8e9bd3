"""Features whose names are put together from a few texts a position, by fixed templates."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from spacy_seqlab.features.encoding.feature_index import FeatureIndex, name_hashes, sum_weights
from spacy_seqlab.features.encoding.names import continued_hash
from spacy_seqlab.numeric.arrays import Floats, Ints, Keys, bounds_of
from spacy_seqlab.numeric.jit import kernel

Row = tuple[str, ...]  # a position's text for each field

_ROWS_AT_ONCE = 1024
_SPACE = np.frombuffer(b" ", np.uint8).copy()


class Templates:
    """Each makes a feature: its name, `=`, and the texts of its fields with spaces between.

    Args:
        fields: The names of a row's texts.
        templates: By name, the fields that each takes, with spaces between.
    """

    def __init__(self, fields: Sequence[str], templates: Mapping[str, str]) -> None:
        self._n_fields = len(fields)
        self._prefixes = [f"{name}=" for name in templates]
        self._fields = [list(map(fields.index, own.split())) for own in templates.values()]
        self._formats = [
            (prefix + " ".join(f"{{{field}}}" for field in own)).format
            for prefix, own in zip(self._prefixes, self._fields, strict=True)
        ]

    def names(self, row: Row) -> list[str]:
        return [fill(*row) for fill in self._formats]

    def score(self, rows: Sequence[Row], index: FeatureIndex, weights: Floats, out: Floats) -> bool:
        """Write a row of `out` for each. False if a text holds the character that ends one."""
        text = ("\0".join(map("\0".join, rows)) + "\0").encode("utf-8", "surrogatepass")
        ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 0)
        if len(ends) != len(rows) * self._n_fields or not index.is_distinct:
            return False
        names = _hashes(text, np.append(0, ends + 1), self._n_fields, *self._plan)
        bounds = np.arange(len(rows) + 1, dtype=np.int64) * len(self._prefixes)
        sum_weights(
            names, np.ones(len(names), np.float32), bounds, index.keys, index.slots, weights, out
        )
        return True

    @cached_property
    def _plan(self) -> tuple[Keys, Ints, Ints]:
        fields = np.fromiter(chain.from_iterable(self._fields), np.int64)
        return name_hashes(self._prefixes), fields, bounds_of(self._fields)


@dataclass
class TemplatedSequence:
    """Runs of positions, each with its templates. Iterating gives each position's feature names."""

    runs: list[tuple[Templates, list[Row]]]

    def __len__(self) -> int:
        return sum(len(rows) for _, rows in self.runs)

    def __iter__(self) -> Iterator[list[str]]:
        return chain.from_iterable(map(templates.names, rows) for templates, rows in self.runs)


def score_templated(
    sequences: Sequence[TemplatedSequence], index: FeatureIndex, weights: Floats, out: Floats
) -> bool:
    """As `Templates.score`, for all the positions of these sequences."""
    rows: dict[Templates, list[Row]] = defaultdict(list)
    places: dict[Templates, list[int]] = defaultdict(list)
    at = 0
    for templates, run in chain.from_iterable(sequence.runs for sequence in sequences):
        rows[templates] += run
        places[templates] += range(at, at + len(run))
        at += len(run)
    scores = np.empty_like(out[:_ROWS_AT_ONCE])
    for templates, own in rows.items():
        for start in range(0, len(own), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            written = scores[: len(own[part])]
            if not templates.score(own[part], index, weights, written):
                return False
            out[places[templates][part]] = written
    return True


@kernel
def _hashes(
    text: bytes, starts: Ints, n_fields: int, prefixes: Keys, fields: Ints, bounds: Ints
) -> Keys:
    """By row and template. Template `i` takes `fields[bounds[i] : bounds[i + 1]]`."""
    hashes = np.empty((len(starts) - 1) // n_fields * len(prefixes), np.uint64)
    count = 0
    for first in range(0, len(starts) - 1, n_fields):
        for template, name in enumerate(prefixes):
            for part in range(bounds[template], bounds[template + 1]):
                if part > bounds[template]:
                    name = continued_hash(name, _SPACE, 0, 1)
                field = first + fields[part]
                name = continued_hash(name, text, starts[field], starts[field + 1] - 1)
            hashes[count] = name
            count += 1
    return hashes
