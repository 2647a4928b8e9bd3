"""From text straight to label scores, for tagging."""

from itertools import groupby

import numpy as np

from spacy_seqlab.features.encoding.column import NO_ATTRIBUTES, Column
from spacy_seqlab.features.encoding.dense import DenseScorer
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.run_scorer import RunScorer, holds_runs
from spacy_seqlab.features.encoding.windows import add_rows, number_tokens, sum_features
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Floats, Ints


class TokenScorer:
    """`encoder.matrix(tokens).scores(weights)`, with the rows of known keys summed beforehand.

    Nothing is cached for new keys, so memory stays flat and threads can share one scorer.
    """

    def __init__(self, encoder: TokenEncoder, weights: Floats) -> None:
        first, *others = encoder.columns
        self.weights, self.first = weights, ColumnScorer(first, weights)
        self.views = encoder.views
        if self.views:
            self.known_views = self.views.table(first.descriptions)
        # In the columns' own order, on which the rounding of a sum depends.
        self.others: list[ColumnScorer | RunScorer | DenseScorer] = []
        for are_runs, columns in groupby(others, holds_runs):
            if are_runs:
                self.others.append(RunScorer(list(columns), weights))
            else:
                self.others += [ColumnScorer(column, weights) for column in columns]
        if encoder.dense:
            self.others.append(DenseScorer(encoder.dense, weights))

    def __call__(self, tokens: Tokens) -> Floats:
        scores = np.zeros((len(tokens.words), self.weights.shape[1]), self.weights.dtype)
        numbers, fresh = self.first.add_to(scores, tokens)
        if self.views:
            tokens = tokens.with_views(self.views.of(numbers, self.known_views, fresh))
        for scorer in self.others:
            scorer.add_to(scores, tokens)
        return scores


class ColumnScorer:
    """Adds one column's share to the tokens' scores."""

    def __init__(self, column: Column, weights: Floats) -> None:
        self.column, self.weights = column, weights
        self.known = column.key_features(column.descriptions, len(weights)).times(weights)
        self.no_rows = self.known[:0]
        # Built now, so that the first new word meets no pause.
        self.by_name = column.by_name if column.generalises else None

    def add_to(self, scores: Floats, tokens: Tokens) -> tuple[Ints, Ints]:
        """Gives the number of each token's key, and the attributes of the new keys."""
        column = self.column
        numbers, new = number_tokens(column.index, column.token_keys(tokens))
        fresh, more = NO_ATTRIBUTES, self.no_rows
        if self.by_name and len(new):
            fresh = column.describe(tokens, new)
            more = np.zeros((len(new) * len(column.offsets), scores.shape[1]), scores.dtype)
            sum_features(fresh, column.features, self.weights, more)
        offsets = column.offsets
        add_rows(numbers, tokens.bounds, offsets, len(offsets), self.known, more, scores)
        return numbers, fresh
