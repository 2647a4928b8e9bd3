"""From text straight to label scores, for tagging."""

import numpy as np

from spacy_seqlab.features.encoding.column import NO_ATTRIBUTES
from spacy_seqlab.features.encoding.dense import DenseScorer
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.windows import add_known, add_window, number_tokens
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.numeric.arrays import Floats


class TokenScorer:
    """`encoder.matrix(tokens).scores(weights)`, with the rows of known keys summed beforehand.

    Nothing is cached for new keys, so memory stays flat and threads can share one scorer.
    """

    def __init__(self, encoder: TokenEncoder, weights: Floats) -> None:
        self.weights = weights
        self.tables = [
            (column, column.key_features(column.descriptions, len(weights)).times(weights))
            for column in encoder.columns
        ]
        # Built now, so that the first new word meets no pause.
        self.indexes = [column.by_name for column in encoder.columns if column.generalises]
        self.dense = encoder.dense and DenseScorer(encoder.dense, weights)
        self.views = encoder.views
        if self.views:
            self.known_views = self.views.table(encoder.columns[0].descriptions)

    def __call__(self, tokens: Tokens) -> Floats:
        scores = np.zeros((len(tokens), self.weights.shape[1]), self.weights.dtype)
        for column, known in self.tables:
            index, keys = column.index, column.token_keys(tokens)
            window = tokens.bounds, column.offsets, known
            if not column.generalises:
                add_known(index.keys, index.slots, keys, *window, scores)
                continue
            numbers, new = number_tokens(index.keys, index.slots, keys)
            fresh = column.describe(tokens, new) if len(new) else NO_ATTRIBUTES
            add_window(numbers, *window, fresh, column.features, self.weights, scores)
            if self.views and column is self.tables[0][0]:
                tokens = tokens.with_views(self.views.of(numbers, self.known_views, fresh))
        if self.dense:
            self.dense.add_to(scores, tokens)
        return scores
