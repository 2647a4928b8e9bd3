"""The score of a labelling, as named parts at each token."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.lattice.local import GreedyChain, NormalisedChain
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.trellis import Trellis
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.numeric.sparse_rows import SparseRows

Parts = dict[str, float]
# From a sentence's first token and a label for each of its tokens.
Itemiser = Callable[[int, Sequence[int]], list[Parts]]

WORD = "(word)"  # the only part of a model that has neither features nor transitions
_TRANSITION, _END = "(transition)", "(end of sentence)"
_EDGE = -1  # the row of transitions for the start, and their column for the end


def lattice_parts(lattice: Lattice) -> Itemiser:
    """For the models that have no features."""
    if isinstance(lattice, Chain):
        return partial(_word_parts, lattice)
    return partial(_hmm_parts, lattice.as_trellis())


def _word_parts(chain: Chain, first: int, path: Sequence[int]) -> list[Parts]:
    return [{WORD: float(chain.scores[at, label])} for at, label in enumerate(path, first)]


def _hmm_parts(trellis: Trellis, first: int, path: Sequence[int]) -> list[Parts]:
    """A word has at most one state for each label, so the labels settle the states."""
    automaton, (rows, states, weights) = trellis.automaton, trellis.candidates
    context, parts = automaton.start, []
    for token, label in enumerate(path, first):
        entries = range(rows[token], rows[token + 1])
        entry = next(i for i in entries if automaton.state_labels[states[i]] == label)
        share = automaton.share[automaton.previous[context], states[entry]]
        emission, transition = weights[entry] * share, automaton.probability[context, label]
        parts.append({"(emission)": math.log(emission), _TRANSITION: math.log(transition)})
        context = automaton.successor[automaton.memory[context], states[entry]]
    parts[-1][_END] = math.log(automaton.probability[context, _EDGE])
    return parts


class LinearParts:
    """The `Itemiser` of a linear model: a part for each feature, and one for the transition."""

    def __init__(self, model: LinearModel, matrix: FeatureMatrix, lattice: Lattice, chosen: Ints):
        self.names, self.weights = model.attributes_, model.weights_
        self.matrix, self.lattice, self.chosen = matrix, lattice, chosen.tolist()
        self.scores = matrix.scores(self.weights.states)[:, : self.weights.n_labels]
        self._at = cache(self._token_parts)

    def __call__(self, first: int, path: Sequence[int]) -> list[Parts]:
        if isinstance(self.lattice, GreedyChain):
            # Each choice is for good, so any label is scored beside the neighbour that was chosen.
            chosen = [_EDGE, *self.chosen[first : first + len(path)], _EDGE]
            neighbours = chosen[2:] if self.lattice.backward else chosen[:-2]
        else:
            neighbours = [_EDGE, *path[:-1]]
        parts = list(map(self._at, range(first, first + len(path)), path, neighbours))
        end = float(self.weights.transitions[path[-1], _EDGE])
        if end and not isinstance(self.lattice, GreedyChain):
            parts[-1] = parts[-1] | {_END: end}
        return parts

    def _token_parts(self, token: int, label: int, neighbour: int) -> Parts:
        parts: Parts = defaultdict(float)
        for key, times in _entries(self.matrix.token_keys, token):
            for feature, value in _entries(self.matrix.key_features, key):
                weight = float(self.weights.states[feature, label])
                parts[self.names[feature]] += times * value * weight
        pairs = self.weights.transitions
        if isinstance(self.lattice, GreedyChain) and self.lattice.backward:
            pairs = pairs.T
        parts[_TRANSITION] += float(pairs[neighbour, label])
        if isinstance(self.lattice, NormalisedChain):
            total = np.logaddexp.reduce(self.scores[token] + pairs[neighbour, :-1])
            parts["(normaliser)"] -= float(total)
        return {name: part for name, part in parts.items() if part}


def _entries(matrix: SparseRows, row: int) -> list[tuple[int, float]]:
    entries = slice(matrix.bounds[row], matrix.bounds[row + 1])
    columns = matrix.columns[entries].tolist()
    values = [1.0] * len(columns) if matrix.values is None else matrix.values[entries].tolist()
    return list(zip(columns, values, strict=True))
