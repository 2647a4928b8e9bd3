"""Training a linear model one sequence at a time."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Gold
from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.settings import whole_number
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows
from spacy_seqlab.optimize.checkpoint import Curve
from spacy_seqlab.optimize.loop import Iteration, Stopping, run_training
from spacy_seqlab.optimize.online import OnlineLearner
from spacy_seqlab.optimize.online_kernel import Examples, Rule


def stopping_of(
    model: object, passes: int, converged: Callable[[Curve], bool] = Stopping.converged
) -> Stopping:
    """By the model's settings, with `passes` for a `max_iterations` of None."""
    limit = whole_number(model, "max_iterations", passes, least=1)
    return Stopping(limit, whole_number(model, "patience", least=1), converged)


class OnlineTraining:
    """Learns changes to `encoded.start`, so a penalty pulls towards that.

    `costs` are as in `Gold`. `mobility` multiplies each weight's steps, so 0 holds it still.
    """

    def __init__(self, encoded: EncodedSet, costs: Floats, mobility: Weights | None = None) -> None:
        self.encoded, self._mobility = encoded, mobility
        self._examples = _examples(encoded, costs)

    def learner(self, rule: Rule) -> OnlineLearner:
        start, warm = self.encoded.start, self.encoded.warm
        n_pairs, (n_features, width) = start.n_labels + 2, start.states.shape
        table = aligned_rows(n_pairs + n_features, width, start.states.dtype)
        # Beside it: the weights that come out, their lags if averaged, and any mobility.
        require_room(table.nbytes * (2 + rule.averaged + (self._mobility is not None)))
        if warm is not None:
            table[:] = _stacked(warm.minus(start))
        everything = np.ones((1, width), table.dtype)
        mobility = everything if self._mobility is None else _stacked(self._mobility)
        return OnlineLearner(self._examples, rule, table, mobility)

    def run(self, rule: Rule, stopping: Stopping, seed: int) -> Solution:
        """The curve has a point for each pass. `seed` orders the sequences."""
        return self.keep_best(self._passes(rule, seed), stopping)

    def keep_best(
        self, passes: Iterator[Iteration[Callable[[], Weights]]], stopping: Stopping
    ) -> Solution:
        dev = self.encoded.dev
        dev_score = dev and (lambda weights: dev.score(weights()))
        kept, curve = run_training(passes, stopping, dev_score, self.encoded.title, first=1)
        return Solution(kept(), curve)

    def _passes(self, rule: Rule, seed: int) -> Iterator[Iteration[Callable[[], Weights]]]:
        learner, shuffler = self.learner(rule), np.random.default_rng(seed)
        for number in count(1):
            loss, mistakes = learner.learn(shuffler.permutation(learner.sequences))
            require(
                np.isfinite(loss),
                f"The training objective is not finite in pass {number}. Check that "
                "the labels are possible, and scale any very large feature values down.",
            )
            errors = {} if rule.likelihood else {"errors": mistakes / self.encoded.matrix.n_tokens}
            # A table is costly, so a pass has one made only if it is scored or is the last.
            yield Iteration(cache(partial(self.weights, learner)), {"objective": loss} | errors)

    def weights(self, learner: OnlineLearner) -> Weights:
        start, table = self.encoded.start, learner.weights()
        pairs, states = table[: start.n_labels + 2, : start.n_labels], table[start.n_labels + 2 :]
        if len(self._examples.base_scores):
            states += start.states
        transitions = start.transitions.copy()
        transitions[:, :-1] += pairs[:-1]
        transitions[:-1, -1] += pairs[-1]
        return Weights(states, transitions)


def _stacked(weights: Weights) -> Floats:
    pairs = weights.lattice_transitions().rows
    pairs[:, weights.n_labels :] = 0
    return np.concatenate([pairs, weights.states])


def _examples(encoded: EncodedSet, costs: Floats) -> Examples:
    matrix, targets, start = encoded.matrix, encoded.targets, encoded.start
    gold = Gold(targets.codes, targets.allowed, costs, start.states.dtype)
    scores = matrix.scores(start.states) if start.states.any() else start.states[:0]
    labels = gold.codes, gold.masks, gold.costs
    pairs = start.lattice_transitions().rows
    return Examples(matrix.bounds, *_token_features(matrix), *labels, scores, pairs)


def _token_features(matrix: FeatureMatrix) -> tuple[Ints, Ints, Floats]:
    """The matrix multiplied out, since a key's scores would be stale after every step."""
    rows = matrix.token_keys.times_sparse(matrix.all_key_features)
    values = np.empty(0, np.float32) if rows.values is None else rows.values
    return rows.bounds, rows.columns, values
