"""From text straight to label scores, for tagging."""

from itertools import groupby

import numpy as np

from spacy_seqlab.features.encoding.column import NO_ATTRIBUTES, Column
from spacy_seqlab.features.encoding.dense import DenseScorer
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.run_scorer import RunScorer, holds_runs
from spacy_seqlab.features.encoding.windows import add_window, number_tokens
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
        scores = np.zeros((len(tokens), self.weights.shape[1]), self.weights.dtype)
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
        # Built now, so that the first new word meets no pause.
        self.by_name = column.by_name if column.generalises else None

    def add_to(self, scores: Floats, tokens: Tokens) -> tuple[Ints, Ints]:
        """Gives the number of each token's key, and the attributes of the new keys."""
        column, index = self.column, self.column.index
        numbers, new = number_tokens(index.keys, index.slots, column.token_keys(tokens))
        fresh = column.describe(tokens, new) if self.by_name and len(new) else NO_ATTRIBUTES
        window = tokens.bounds, column.offsets, self.known
        add_window(numbers, *window, fresh, column.features, self.weights, scores)
        return numbers, fresh
