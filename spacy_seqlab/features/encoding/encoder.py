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
from spacy_seqlab.features.encoding.growth import grown
from spacy_seqlab.features.encoding.matrix import FeatureMatrix, renumbering
from spacy_seqlab.features.encoding.views import Views
from spacy_seqlab.features.encoding.windows import window_rows
from spacy_seqlab.features.extractor import Extractor, WordExtractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.sparse_rows import SparseRows
from spacy_seqlab.storage import State, check


@dataclass
class TokenEncoder:
    """Numbers the features that extractors give, and turns `Tokens` into a feature matrix."""

    columns: list[Column]
    n_features: int

    def __len__(self) -> int:
        return self.n_features

    @property
    def extractors(self) -> dict[str, Extractor]:
        return {name: e for column in self.columns for name, e in column.extractors.items()}

    @cached_property
    def views(self) -> Views | None:
        """They come from the words, which are the first column."""
        names = _viewed(self.extractors)
        return Views(self.columns[0], names) if names else None

    @property
    def names(self) -> list[str]:
        names = [""] * self.n_features
        for column in self.columns:
            for number, name in column.feature_names():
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
        return cls([Column.empty(dict(group)) for group in groups if group], 0)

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
        return TokenEncoder(columns, n_features)

    def matrix(self, tokens: Tokens) -> FeatureMatrix:
        parts = [self.columns[0].described(tokens)]
        if self.views:
            tokens = _with_views(tokens, self.views, *parts[0])
        parts += [column.described(tokens) for column in self.columns[1:]]
        return self._matrix(parts, tokens.bounds)

    def keep_features(self, features: Ints) -> "TokenEncoder":
        numbers = renumbering(features, self.n_features)
        viewed = _viewed(self.extractors)
        columns = [column.renumbered(numbers, viewed) for column in self.columns]
        return TokenEncoder(columns, len(features))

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
        check(_viewed(extractors) <= set(columns[0].extractors), "a run lacks one of its parts")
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
