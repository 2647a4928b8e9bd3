"""Rebuilding words from their labels: the decoder of a CRF autoencoder, and its objective."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.features.extractors.orthography import Orthography
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.lattice.expectations import expectations
from spacy_seqlab.models.linear.likelihood import Likelihood
from spacy_seqlab.models.linear.weights import FreeWeights, Weights
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.optimize.lbfgs import lbfgs

_PRIOR = 0.1  # added to every count
_ENDING = 2
_NOISE = 0.5  # the standard deviation of a random start's log-counts
_HMM_ITERATIONS = 50
_RESTARTS = 3
_ENCODER_STEPS = 5  # between two updates of the decoder


class Decoder:
    """Given its label, a token has a class and, independently, a style.

    Each of the `n_common` commonest words, or by default every word, is a class of its own, in
    lower case, and these share one style. Any other word's style is its capitals, digits and
    hyphens, and its class adds its last letters.
    """

    def __init__(self, tokens: Tokens, n_common: int | None = None) -> None:
        keys, words = np.unique(tokens.words, return_inverse=True)
        lower, counts = np.unique(tokens.lower, return_counts=True)
        commonest = np.argsort(-counts, kind="stable")[:n_common]
        common, texts = set(tokens.texts(lower[commonest])), tokens.texts(keys)
        styles = zip(*Orthography().describe_words(texts), strict=True)
        described = [
            (word, ()) if word in common else (word[-_ENDING:], style)
            for word, style in zip(map(str.lower, texts), styles, strict=True)
        ]
        classes = {pair: number for number, pair in enumerate(sorted(set(described)))}
        self.classes = np.array([classes[pair] for pair in described], np.int32)[words]  # by token
        self.styles = np.unique([" ".join(style) for _, style in classes], return_inverse=True)[1]

    def counts(self, marginals: Floats) -> Floats:
        """By class and label."""
        return _sums(self.classes, marginals)

    def estimate(self, counts: Floats) -> tuple[Floats, float]:
        """The log-probability of rebuilding each class from each label, and the log prior."""
        of_class, of_style = _log_shares(counts), _log_shares(_sums(self.styles, counts))
        return of_class + of_style[self.styles], _PRIOR * float(of_class.sum() + of_style.sum())


class Reconstruction:
    """The log-probability of rebuilding the text, summed over the labellings that are allowed."""

    def __init__(
        self, matrix: FeatureMatrix, targets: Targets, free: FreeWeights, decoder: Decoder
    ) -> None:
        # The tables of `Likelihood` and the weights, and marginals in double precision.
        n_rows = 3 * matrix.n_tokens + 2 * matrix.n_features + 2 * len(matrix.key_features)
        require_room(n_rows * free.base.states.shape[1] * free.base.states.itemsize)
        self.matrix, self.targets, self.free, self.decoder = matrix, targets, free, decoder
        # Each token of unknown label gets a code for its class and its set of labels together,
        # so that the mask of that code can hold the decoder's scores.
        unknown, n_labels = ~targets.known, len(targets.labels)
        pairs = np.column_stack([decoder.classes, targets.codes])[unknown]
        pairs, numbers = np.unique(pairs, axis=0, return_inverse=True)
        codes = targets.codes.copy()
        codes[unknown] = n_labels + numbers.ravel()
        self._classes, self._sets = pairs[:, 0], targets.allowed[pairs[:, 1]]
        coded = replace(targets, codes=codes, sets=self._sets)
        self._likelihood = Likelihood(matrix, coded, free, np.zeros(coded.allowed.shape))

    def use(self, rebuilding: Floats) -> None:
        """Take the decoder's log-probabilities, by class and label."""
        n_labels, known = len(self.targets.labels), self.targets.known
        masks = np.where(self._sets, rebuilding[self._classes], -np.inf)
        self._likelihood.gold.masks[n_labels:, :n_labels] = masks
        self._of_known = rebuilding[self.decoder.classes[known], self.targets.codes[known]].sum()
        self._rebuilding = rebuilding

    def loss(self, changes: Floats) -> tuple[float, Floats]:
        """Minus the log-probability, and its gradient in the encoder's free weights."""
        loss, gradient = self._likelihood(changes)
        return loss - float(self._of_known), gradient

    def posterior(self, changes: Floats) -> Chain:
        """The labels, given the words, their reconstruction and what is known."""
        weights = self.free.weights(changes)
        scores = self.matrix.scores(weights.states)
        scores[:, : weights.n_labels] += self._rebuilding[self.decoder.classes]
        chain = Chain(scores, weights.lattice_transitions(), self.matrix.bounds)
        chain.narrow(self.targets.codes, self.targets.allowed)
        return chain

    def ascend(self, marginals: Floats, c2: float, scale: Floats) -> Iterator[tuple[Floats, float]]:
        """By turns, an EM step for the decoder and a few steps of L-BFGS for the encoder.

        Yields the changes to the weights, and the objective with its prior and penalty.
        """
        changes = np.zeros(len(self.free), self.free.base.states.dtype)
        while True:
            rebuilding, log_prior = self.decoder.estimate(self.decoder.counts(marginals))
            self.use(rebuilding)
            *_, point = islice(lbfgs(self.loss, changes, c2=c2, scale=scale), _ENCODER_STEPS + 1)
            changes = point.weights
            yield changes, log_prior - point.objective
            marginals = self.posterior(changes).marginals()


def first_labels(decoder: Decoder, bounds: Ints, n_states: int, seed: int | None) -> Ints:
    """Each token's state in an HMM that emits by the decoder: the likeliest of a few starts."""
    generator = np.random.default_rng(seed)
    starts = (_baum_welch(decoder, bounds, n_states, generator) for _ in range(_RESTARTS))
    _, transitions, rebuilding = max(starts, key=lambda found: found[0])
    weights = replace(Weights.zeros(len(decoder.classes), n_states), transitions=transitions)
    weights.states[:, :n_states] = rebuilding[decoder.classes]
    return Chain(weights.states, weights.lattice_transitions(), bounds).best_labels()


def _baum_welch(
    decoder: Decoder, bounds: Ints, n_states: int, generator: np.random.Generator
) -> tuple[float, Floats, Floats]:
    """The log-likelihood, and the log-probabilities of transitions and of emissions."""
    frequencies = np.bincount(decoder.classes)[:, None]
    emitted: Floats = frequencies * generator.lognormal(0, _NOISE, (len(frequencies), n_states))
    taken: Floats = np.ones((n_states + 1, n_states + 1))
    for _ in range(_HMM_ITERATIONS):
        transitions, rebuilding = _log_shares(taken.T).T, decoder.estimate(emitted)[0]
        factors = np.exp(transitions), np.exp(rebuilding)
        emitted, taken, log_totals = expectations(*factors, decoder.classes, bounds)
    return float(log_totals.sum()), transitions, rebuilding


def _sums(groups: Ints, rows: Floats) -> Floats:
    return np.column_stack([np.bincount(groups, column) for column in rows.T])


def _log_shares(counts: Floats) -> Floats:
    """Of each column."""
    return np.log((counts + _PRIOR) / (counts + _PRIOR).sum(axis=0))
