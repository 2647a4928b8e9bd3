"""From text to numbered features, by way of a set of extractors."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.arrays import Floats, Ints
from spacy_seqlab.errors import require
from spacy_seqlab.features.column import Column
from spacy_seqlab.features.extractor import Extractor, WordExtractor
from spacy_seqlab.features.matrix import FeatureMatrix, renumbering
from spacy_seqlab.features.settings import saved_settings, with_settings
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.features.windows import add_window, number_tokens, window_rows
from spacy_seqlab.lattice.rows import SparseRows
from spacy_seqlab.lattice.simd import aligned_rows
from spacy_seqlab.storage import State


@dataclass
class TokenEncoder:
    columns: list[Column]
    n_features: int

    def __len__(self) -> int:
        return self.n_features

    @property
    def extractors(self) -> dict[str, Extractor]:
        return {name: e for column in self.columns for name, e in column.extractors.items()}

    @property
    def names(self) -> list[str]:
        names = [""] * self.n_features
        for column in self.columns:
            for number, name in column.feature_names():
                names[number] = name
        return names

    @classmethod
    def start(cls, extractors: Mapping[str, Extractor], tokens: Tokens) -> "TokenEncoder":
        """An encoder with no features yet, whose copies of `extractors` are fitted to `tokens`."""
        # Sorted, since saving a config reorders its blocks.
        fitted = {name: copy.copy(extractors[name]) for name in sorted(extractors)}
        for extractor in fitted.values():
            extractor.check_window()
            extractor.fit(tokens)
        used = {name: extractor for name, extractor in fitted.items() if extractor.in_use}
        require(used, "There are no features to learn from. Add an extractor under `features`.")
        of_words = {name: e for name, e in used.items() if isinstance(e, WordExtractor)}
        groups: list[Mapping[str, Extractor]] = [
            of_words,
            *({name: used[name]} for name in used if name not in of_words),
        ]
        return cls([Column.empty(dict(group)) for group in groups if group], 0)

    def grown(self, tokens: Tokens) -> tuple["TokenEncoder", FeatureMatrix]:
        """An encoder with the features of `tokens` too, where the old ones keep their numbers."""
        columns, parts, n_features = [], [], self.n_features
        for old in self.columns:
            column, keys = old.grown(tokens, n_features)
            n_features = max(n_features, int(column.features.max()) + 1)
            columns.append(column)
            parts.append((column.descriptions, keys))
        encoder = TokenEncoder(columns, n_features)
        return encoder, encoder._matrix(parts, tokens.bounds)

    def matrix(self, tokens: Tokens) -> FeatureMatrix:
        return self._matrix([column.described(tokens) for column in self.columns], tokens.bounds)

    def keep_features(self, features: Ints) -> "TokenEncoder":
        numbers = renumbering(features, self.n_features)
        return TokenEncoder([column.renumbered(numbers) for column in self.columns], len(features))

    def state(self) -> State:
        extractors = {
            name: {
                "class": type(extractor).__name__,
                "settings": saved_settings(extractor),
                "learned": extractor.state(),
            }
            for name, extractor in self.extractors.items()
        }
        return {"extractors": extractors, "columns": [column.state() for column in self.columns]}

    @classmethod
    def restore(
        cls, state: State, n_features: int, configured: Mapping[str, Extractor]
    ) -> "TokenEncoder":
        """Code is never saved, so classes come from `configured`. Settings come from `state`."""
        extractors = {}
        for name, saved in state["extractors"].items():
            require(
                type(configured.get(name)).__name__ == saved["class"],
                f"the model was trained with features.{name}, a {saved['class']}, which this "
                "component does not have. Load it with the config that it was trained with.",
            )
            extractors[name] = with_settings(configured[name], saved["settings"])
            extractors[name].restore(saved["learned"])
        columns = [Column.restore(column, extractors, n_features) for column in state["columns"]]
        return cls(columns, n_features)

    def _matrix(self, parts: Sequence[tuple[SparseRows, Ints]], bounds: Ints) -> FeatureMatrix:
        n_slots = sum(len(column.offsets) for column in self.columns)
        rows = np.empty((bounds[-1], n_slots), np.int32)
        tables, n_rows, slot = [], 0, 0
        for column, (descriptions, keys) in zip(self.columns, parts, strict=True):
            window = np.empty((len(keys), len(column.offsets)), np.int32)
            window_rows(keys, bounds, column.offsets, n_rows, window)
            rows[:, slot : slot + len(column.offsets)] = window
            tables.append(column.key_features(descriptions, self.n_features))
            n_rows, slot = n_rows + len(tables[-1]), slot + len(column.offsets)
        token_bounds = np.arange(len(rows) + 1, dtype=np.int64) * n_slots
        token_keys = SparseRows(token_bounds, rows.ravel(), n_rows)
        return FeatureMatrix(token_keys, SparseRows.stacked(tables, self.n_features), bounds)


class TokenScorer:
    """`encoder.matrix(tokens).scores(weights)`, with the rows of known keys summed beforehand.

    Nothing is cached for new keys, so memory stays flat and threads can share one scorer.
    """

    def __init__(self, encoder: TokenEncoder, weights: Floats) -> None:
        self.weights = weights
        self.tables = [
            (column, self._rows(column, column.descriptions)) for column in encoder.columns
        ]

    def __call__(self, tokens: Tokens) -> Floats:
        scores = aligned_rows(len(tokens), self.weights.shape[1], self.weights.dtype)
        for column, known in self.tables:
            index = column.index
            keys, new = number_tokens(index.keys, index.slots, column.token_keys(tokens))
            fresh = known[:0]
            if column.generalises and len(new):
                fresh = self._rows(column, column.describe(tokens, new))
            add_window(keys, tokens.bounds, column.offsets, known, fresh, scores)
        return scores

    def _rows(self, column: Column, descriptions: SparseRows) -> Floats:
        return column.key_features(descriptions, len(self.weights)).times(self.weights)
