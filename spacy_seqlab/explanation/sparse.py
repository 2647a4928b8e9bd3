"""The parts of a `SparseCRF`'s score: its features, its lexicon's evidence and its transitions."""

import math
from collections.abc import Sequence
from functools import cache

from spacy_seqlab.explanation.parts import (
    EDGE,
    END,
    NORMALISER,
    TRANSITION,
    Parts,
    feature_values,
)
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.trellis import Trellis
from spacy_seqlab.models.morphology.lexicon import EVIDENCE, UNOFFERED
from spacy_seqlab.models.morphology.model import SparseCRF


class SparseParts:
    """Its `Itemiser`. A feature's part is the sum of its weights with the parts of the label."""

    def __init__(self, model: SparseCRF, tokens: Tokens, trellis: Trellis) -> None:
        self.model, self.trellis, self.names = model, trellis, model.encoder_.part_names
        self.offers, self.matrix = model.offers_and_features(tokens)
        self.pairs = model.parts_.label_pairs(model.weights_.transitions)
        self._at = cache(self._token_parts)

    def __call__(self, first: int, path: Sequence[int]) -> list[Parts]:
        parts = list(map(self._at, range(first, first + len(path)), path, [EDGE, *path[:-1]]))
        end, own = float(self.pairs[path[-1], EDGE]), self.trellis.automaton.probability
        scale = parts[-1][NORMALISER] + math.log(own[path[-1], EDGE]) - end
        parts[-1] = parts[-1] | {END: end, NORMALISER: round(scale, 4)}
        return parts

    def _token_parts(self, token: int, label: int, before: int) -> Parts:
        bounds, labels, weights = self.trellis.candidates
        own = labels[bounds[token] : bounds[token + 1]].tolist()
        parts = self._of_lexicon(token, label)
        if len(own) > 1:
            matrix = self.model.parts_.matrix
            columns = matrix.columns[matrix.bounds[label] : matrix.bounds[label + 1]]
            for feature, value in feature_values(self.matrix, token):
                weight = value * float(self.model.weights_.states[feature, columns].sum())
                parts[self.names[feature]] = parts.get(self.names[feature], 0.0) + weight
        parts[TRANSITION] = float(self.pairs[before, label])
        # The lattice shifts all of a token's scores alike, so this is the same for each rival.
        weight = weights[bounds[token] + own.index(label)]
        shift = math.log(weight * self.trellis.automaton.probability[before, label])
        kept = {name: part for name, part in parts.items() if part}
        return kept | {NORMALISER: round(shift - sum(parts.values()), 4)}

    def _of_lexicon(self, token: int, label: int) -> Parts:
        offers, evidence, band = self.offers, UNOFFERED, 0
        for entry in range(offers.bounds[token], offers.bounds[token + 1]):
            if offers.labels[entry] == label:
                row = offers.rows[entry]
                evidence, band = offers.evidence[row], offers.bands[row]
        amounts = evidence * self.model.evidence_weights_[band]
        return {f"({name})": a for name, a in zip(EVIDENCE, amounts.tolist(), strict=True)}
