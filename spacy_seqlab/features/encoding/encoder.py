"""From text to numbered features, by way of a set of extractors."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from spacy_seqlab.cluster.shards import Shards
from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.column import NO_ATTRIBUTES, Column
from spacy_seqlab.features.encoding.dense import DenseColumn
from spacy_seqlab.features.encoding.growth import grown
from spacy_seqlab.features.encoding.matrix import FeatureMatrix, renumbering
from spacy_seqlab.features.encoding.views import Views
from spacy_seqlab.features.encoding.windows import window_rows
from spacy_seqlab.features.extractor import DenseExtractor, Extractor, WordExtractor
from spacy_seqlab.features.extractors.embeddings import Embeddings
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.sparse_rows import SparseRows
from spacy_seqlab.storage import State, check


@dataclass
class TokenEncoder:
    """Numbers the features that extractors give, and turns `Tokens` into a feature matrix."""

    columns: list[Column]
    n_features: int
    dense: DenseColumn | None = None

    def __len__(self) -> int:
        return self.n_features

    @property
    def extractors(self) -> dict[str, Extractor]:
        sparse = {name: e for column in self.columns for name, e in column.extractors.items()}
        return sparse | ({self.dense.name: self.dense.extractor} if self.dense else {})

    @cached_property
    def views(self) -> Views | None:
        """They come from the words, which are the first column."""
        names = _viewed(self.extractors)
        return Views(self.columns[0], names) if names else None

    @property
    def names(self) -> list[str]:
        names = [""] * self.n_features
        for column in [*self.columns, self.dense]:
            for number, name in column.feature_names() if column else ():
                names[number] = name
        return names

    @property
    def dense_features(self) -> list[int]:
        return self.dense.features[self.dense.features >= 0].tolist() if self.dense else []

    @property
    def part_names(self) -> list[str]:
        """For explaining. One value of an embedding means nothing, so they all share a name."""
        names = self.names
        for number, name in self.dense.feature_names(numbered=False) if self.dense else ():
            names[number] = name
        return names

    @classmethod
    def start(cls, extractors: Mapping[str, Extractor], corpus: Shards[Tokens]) -> "TokenEncoder":
        """An encoder with no features yet, whose copies of `extractors` are fitted to `corpus`."""
        # Sorted, since saving a config reorders its blocks.
        fitted = {name: copy.copy(extractors[name]) for name in sorted(extractors)}
        for extractor in fitted.values():
            extractor.check_window()
            extractor.fit(corpus)
        used = {name: extractor for name, extractor in fitted.items() if extractor.in_use}
        dense = [DenseColumn.empty(n, e) for n, e in used.items() if isinstance(e, DenseExtractor)]
        require(len(dense) < 2, "There are two Embeddings extractors under `features`. Keep one.")
        used = {name: e for name, e in used.items() if not isinstance(e, DenseExtractor)}
        require(used, "There are no features to learn from. Add an extractor under `features`.")
        for name, extractor in used.items():
            for view in sorted(extractor.views):
                require(
                    isinstance(fitted.get(view), WordExtractor),
                    f"features.{name} is made from features.{view}, which is not a word "
                    f"extractor here. Add that, or set features.{name} to null.",
                )
        viewed = _viewed(used)
        of_words = {
            name: extractor
            for name, extractor in fitted.items()
            if isinstance(extractor, WordExtractor) and (name in used or name in viewed)
        }
        groups: list[Mapping[str, Extractor]] = [
            of_words,
            *({name: used[name]} for name in used if name not in of_words),
        ]
        return cls([Column.empty(dict(group)) for group in groups if group], 0, *dense)

    def grown(self, corpus: Shards[Tokens]) -> "TokenEncoder":
        """An encoder with the features of `corpus` too, where the old ones keep their numbers."""
        columns: list[Column] = []
        n_features, viewed = self.n_features, _viewed(self.extractors)
        for old in self.columns:
            column = grown(old, corpus, n_features)
            n_features = max(n_features, int(column.features.max(initial=-1)) + 1)
            if viewed and not columns:
                corpus = corpus.map(partial(_seen_through, column, Views(column, viewed)))
            columns.append(column)
        dense = self.dense and self.dense.grown(corpus, n_features)
        if dense:
            n_features = max(n_features, int(dense.features.max()) + 1)
        return TokenEncoder(columns, n_features, dense)

    def matrix(self, tokens: Tokens) -> FeatureMatrix:
        parts = [self.columns[0].described(tokens)]
        if self.views:
            tokens = _with_views(tokens, self.views, *parts[0])
        parts += [column.described(tokens) for column in self.columns[1:]]
        tables = [
            column.key_features(descriptions, self.n_features)
            for column, (descriptions, _) in zip(self.columns, parts, strict=True)
        ]
        keys = [own for _, own in parts]
        windows = [(column.offsets, len(column.offsets)) for column in self.columns]
        dense = None
        if self.dense:
            dense, words = self.dense.described(tokens)
            keys.append(words)
            windows.append((self.dense.offsets_read, len(self.dense.scales)))
            tables.append(SparseRows(np.zeros(len(dense) + 1, np.int64), words[:0], 0))
        token_keys = _token_keys(keys, windows, tables, tokens.bounds)
        key_features = SparseRows.stacked(tables, self.n_features)
        return FeatureMatrix(token_keys, key_features, tokens.bounds, dense)

    def keep_features(self, features: Ints) -> "TokenEncoder":
        numbers = renumbering(features, self.n_features)
        viewed = _viewed(self.extractors)
        columns = [column.renumbered(numbers, viewed) for column in self.columns]
        return TokenEncoder(columns, len(features), self.dense and self.dense.renumbered(numbers))

    def state(self) -> State:
        extractors = {
            name: {
                "class": type(extractor).__name__,
                "settings": saved_settings(extractor),
                "learned": extractor.state(),
            }
            for name, extractor in self.extractors.items()
        }
        state = {"extractors": extractors, "columns": [column.state() for column in self.columns]}
        return state | ({"dense": self.dense.state()} if self.dense else {})

    @classmethod
    def restore(
        cls, state: State, n_features: int, configured: Mapping[str, Extractor]
    ) -> "TokenEncoder":
        """Code is never saved, so classes come from `configured`. Settings come from `state`."""
        extractors = {}
        if "dense" in state:  # `[initialize]` adds this extractor to a config that lacks it
            configured = {state["dense"]["extractor"]: Embeddings(), **configured}
        for name, saved in state["extractors"].items():
            require(
                type(configured.get(name)).__name__ == saved["class"],
                f"the model was trained with features.{name}, a {saved['class']}, which this "
                "component does not have. Load it with the config that it was trained with.",
            )
            extractors[name] = with_settings(configured[name], saved["settings"])
            extractors[name].restore(saved["learned"])
        columns = [Column.restore(column, extractors, n_features) for column in state["columns"]]
        check(_viewed(extractors) <= set(columns[0].extractors), "a run lacks one of its parts")
        dense = None
        if saved := state.get("dense"):
            extractor: Any = extractors[saved["extractor"]]
            dense = DenseColumn.restore(saved, extractor, n_features)
        return cls(columns, n_features, dense)


def _token_keys(
    keys: Sequence[Ints],
    windows: Sequence[tuple[Ints, int]],
    tables: Sequence[SparseRows],
    bounds: Ints,
) -> SparseRows:
    """Each token's row of each column's table at each offset, with the tables end to end.

    A column's window is its offsets and its number of places.
    """
    n_slots = sum(len(offsets) for offsets, _ in windows)
    rows, n_rows, slot = np.empty((bounds[-1], n_slots), np.int32), 0, 0
    for own_keys, (offsets, n_places), table in zip(keys, windows, tables, strict=True):
        window = np.empty((len(own_keys), len(offsets)), np.int32)
        window_rows(own_keys, bounds, offsets, n_places, n_rows, window)
        rows[:, slot : slot + len(offsets)] = window
        n_rows, slot = n_rows + len(table), slot + len(offsets)
    return SparseRows(np.arange(len(rows) + 1, dtype=np.int64) * n_slots, rows.ravel(), n_rows)


def _viewed(extractors: Mapping[str, Extractor]) -> set[str]:
    return {view for extractor in extractors.values() for view in extractor.views}


def _seen_through(words: Column, views: Views, tokens: Tokens) -> Tokens:
    return _with_views(tokens, views, *words.described(tokens))


def _with_views(tokens: Tokens, views: Views, descriptions: SparseRows, rows: Ints) -> Tokens:
    return tokens.with_views(views.of(rows, views.table(descriptions), NO_ATTRIBUTES))


def saved_settings(extractor: Extractor) -> State:
    """The fields that are plain values or lists of them. The config supplies the rest again."""
    values = {f.name: getattr(extractor, f.name, ...) for f in fields(extractor) if f.init}
    return {
        name: list(value) if isinstance(value, tuple | range) else value
        for name, value in values.items()
        if _is_plain(value)
        or (isinstance(value, list | tuple | range) and all(map(_is_plain, value)))
    }


def with_settings(configured: Extractor, saved: State) -> Extractor:
    """A copy that has the settings that the model was trained with."""
    current = saved_settings(configured)
    changes = {
        name: tuple(value) if isinstance(getattr(configured, name), tuple) else value
        for name, value in saved.items()
        if name not in current or current[name] != value
    }
    if changes and "__dataclass_fields__" in vars(type(configured)):
        return replace(configured, **changes)
    extractor = copy.copy(configured)
    vars(extractor).update(changes)
    extractor.check_window()
    return extractor


def _is_plain(value: Any) -> bool:
    return type(value) in (str, int, float, bool, type(None))
