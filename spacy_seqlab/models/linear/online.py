"""Training a linear model one sequence at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.lattice.chain import Chain, Gold
from spacy_seqlab.models.linear.problem import Problem, Solution
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.settings import whole_number
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import aligned_rows
from spacy_seqlab.optimize.checkpoint import Curve
from spacy_seqlab.optimize.online import OnlineLearner
from spacy_seqlab.optimize.online_kernel import Examples, Rule
from spacy_seqlab.optimize.progress import show_progress

_KEYS_AT_ONCE = 1 << 15


@dataclass(frozen=True)
class Schedule:
    max_iterations: int
    seed: int
    patience: int | None  # passes with no better dev score
    converged: Callable[[Curve], bool] = lambda curve: False

    @classmethod
    def of(cls, model: object, iterations: int) -> "Schedule":
        return cls(
            whole_number(model, "max_iterations", iterations, least=1),
            whole_number(model, "seed", 0),
            whole_number(model, "patience", least=1),
        )


class OnlineTraining:
    """Learns changes to `problem.start`, so a penalty pulls towards that.

    `costs` are as in `Gold`. `mobility` multiplies each weight's steps, so 0 holds it still.
    """

    def __init__(self, problem: Problem, costs: Floats, mobility: Weights | None = None) -> None:
        self.problem, self._mobility = problem, mobility
        self._examples = _examples(problem, costs)

    def learner(self, rule: Rule) -> OnlineLearner:
        start, warm = self.problem.start, self.problem.warm
        n_pairs, (n_features, width) = start.n_labels + 2, start.states.shape
        table = aligned_rows(n_pairs + n_features, width, start.states.dtype)
        # Beside it: the weights that come out, their lags if averaged, and any mobility.
        require_room(table.nbytes * (2 + rule.averaged + (self._mobility is not None)))
        if warm is not None:
            table[:] = _stacked(warm.minus(start))
        everything = np.ones((1, width), table.dtype)
        mobility = everything if self._mobility is None else _stacked(self._mobility)
        return OnlineLearner(self._examples, rule, table, mobility)

    def run(self, rule: Rule, schedule: Schedule) -> Solution:
        """The last weights, or with `patience` the best on dev, and a point for each pass."""
        learner, shuffler = self.learner(rule), np.random.default_rng(schedule.seed)
        title, dev, n_tokens = self.problem.title, self.problem.dev, self.problem.matrix.n_tokens
        curve: Curve = []
        kept, best_at = None, 0
        with show_progress(title, schedule.max_iterations) as report:
            for iteration in range(schedule.max_iterations):
                loss, mistakes = learner.learn(shuffler.permutation(learner.sequences))
                require(
                    np.isfinite(loss),
                    f"The training objective is not finite in pass {iteration + 1}. Check that "
                    "the labels are possible, and scale any very large feature values down.",
                )
                point = {"objective": loss}
                curve.append(point)
                if not rule.likelihood:
                    point["errors"] = mistakes / n_tokens
                if dev:
                    weights = self.weights(learner)
                    scores = dev[0].scores(weights.states)
                    chain = Chain(scores, weights.lattice_transitions(), dev[0].bounds)
                    point["dev"] = dev[1](chain.best_labels())
                report(iteration + 1, point)
                if dev and schedule.patience:
                    gain = point["dev"] - curve[best_at]["dev"]
                    # Of weights that tie on dev, the later fit the training data better.
                    kept = weights if gain >= 0 else kept
                    best_at = iteration if gain > 0 else best_at
                    if iteration - best_at >= schedule.patience:
                        break
                if schedule.converged(curve):
                    break
        return Solution(kept or self.weights(learner), curve)

    def weights(self, learner: OnlineLearner) -> Weights:
        start, table = self.problem.start, learner.weights()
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


def _examples(problem: Problem, costs: Floats) -> Examples:
    matrix, targets, start = problem.matrix, problem.targets, problem.start
    gold = Gold(targets.codes, targets.allowed, costs, start.states.dtype)
    scores = matrix.scores(start.states) if start.states.any() else start.states[:0]
    labels = gold.codes, gold.masks, gold.costs
    pairs = start.lattice_transitions().rows
    return Examples(matrix.bounds, *_token_features(matrix), *labels, scores, pairs)


def _token_features(matrix: FeatureMatrix) -> tuple[Ints, Ints, Floats]:
    """The matrix multiplied out, since a key's scores would be stale after every step."""
    keys, table = matrix.token_keys.columns, matrix.key_features
    ends = bounds_from_lengths(np.diff(table.bounds)[keys])
    require_room(int(ends[-1]) * (4 if table.values is None else 8))
    features = np.empty(ends[-1], np.int32)
    values = np.empty(0 if table.values is None else ends[-1], np.float32)
    for first in range(0, len(keys), _KEYS_AT_ONCE):
        part = table.select(keys[first : first + _KEYS_AT_ONCE])
        place = slice(ends[first], ends[first] + len(part.columns))
        features[place] = part.columns
        if part.values is not None:
            values[place] = part.values
    return ends[matrix.token_keys.bounds], features, values
