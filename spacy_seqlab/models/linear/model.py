"""Models whose scores are sums of feature weights. They differ in how they learn them."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.dicts import DictEncoder
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.features.encoding.scorer import TokenScorer
from spacy_seqlab.features.standard import extractors_named_in, standard_extractors
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.trellis import labelling_memory
from spacy_seqlab.models.allowed import narrowed
from spacy_seqlab.models.linear.problem import Encoded, Problem, Solution
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.sequence_model import Inputs, Labels, SequenceModel, TrainingSet, paired
from spacy_seqlab.models.targets import Label, Targets, options
from spacy_seqlab.models.words import check_savable, check_words
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.memory import memory_for, require_room
from spacy_seqlab.numeric.simd import padded
from spacy_seqlab.optimize.checkpoint import Curve
from spacy_seqlab.storage import State, check

Model = TypeVar("Model", bound="LinearModel")

MAX_TABLE_BYTES = 4 * 2**30

_CURE = "Use fewer labels, features or sentences, or an HMM"
training_memory = memory_for("Training", _CURE)


class LinearModel(SequenceModel):
    """After training, `curve_` has the objective, and any dev score, of each iteration."""

    _encoder: DictEncoder | TokenEncoder
    _weights: Weights
    _transitions: Transitions
    _scorer: TokenScorer | None = None
    curve_: Curve

    @abstractmethod
    def _solve(self, problem: Problem) -> Solution:
        """Train. `problem` may be changed in place, so solve `problem.again()` to keep it."""

    @training_memory
    def fit(
        self: Model,
        X: Iterable[Any],
        y: Labels,
        X_dev: Iterable[Any] | None = None,
        y_dev: Labels | None = None,
    ) -> Model:
        """Learn from sequences of feature dicts, or of words. A label of None is unknown."""
        require((X_dev is None) == (y_dev is None), "Pass both X_dev and y_dev, or neither.")
        require(
            getattr(self, "patience", None) is None or X_dev is not None,
            f"{type(self).__name__} has patience, which needs dev data. "
            "Pass X_dev and y_dev to fit, or leave it out.",
        )
        sequences, labels = paired(X, y)
        targets = Targets.from_lists(labels)
        dev = None
        if X_dev is not None and y_dev is not None:
            dev_sequences, dev_labels = paired(X_dev, y_dev)
            dev = dev_sequences, _accuracy(targets.labels, dev_labels)
        title = type(self).__name__ if getattr(self, "verbose", False) else ""
        if isinstance(next(chain.from_iterable(sequences)), str):
            training_set = TrainingSet(
                _tokens(sequences), targets, standard_extractors(), name=title
            )
            check_savable(sequences)
            training_set.dev = dev and (_tokens(dev[0]), dev[1])
            self.learn(training_set)
            return self
        encoder, matrix = DictEncoder.fit(sequences)
        _check_size(matrix, targets)
        start = Weights.zeros(len(encoder), len(targets.labels))
        problem = Problem(matrix, targets, start, dev and (encoder.matrix(dev[0]), dev[1]), title)
        self._train(encoder, problem)
        return self

    @training_memory
    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        self._train(*self._encode(training_set, base))

    @training_memory
    def _encode(self, training_set: TrainingSet, base: Any = None) -> tuple[Any, Problem]:
        tokens, targets = training_set.tokens, training_set.targets
        encoder: Any
        if isinstance(tokens, Tokens):
            corpus = training_set.parts.map(lambda part: part.text)
            known = base._encoder if base else TokenEncoder.start(training_set.extractors, corpus)
            encoder = known.grown(corpus)
            matrix = encoder.matrix(tokens)
        else:
            encoder, matrix = DictEncoder.fit(tokens)
            if base:
                encoder = DictEncoder(list(dict.fromkeys([*base.attributes_, *encoder.names])))
                matrix = encoder.matrix(tokens)
        _check_size(matrix, targets)
        old = base._weights if base else Weights.zeros(0, 0)
        start = old.widened(len(encoder), len(targets.labels))
        if training_set.legal is not None:
            start.transitions[~training_set.legal] = -np.inf
        dev = training_set.dev and (encoder.matrix(training_set.dev[0]), training_set.dev[1])
        problem = Problem(matrix, targets, start, dev, training_set.name)
        checkpoint = training_set.checkpoint
        problem.checkpoint = checkpoint and checkpoint.about(encoder.names)
        if training_set.shards:
            problem.shards = training_set.shards.map(partial(_encoded, encoder))
        return encoder, problem

    def feature_matrix(self, inputs: Inputs) -> FeatureMatrix:
        """Each position's features, numbered as in `attributes_`."""
        encoder: Any = self._encoder
        return encoder.matrix(inputs)

    @property
    def reads_feature_lists(self) -> bool:
        """Whether it was trained on features that were spelled out, rather than on words."""
        return isinstance(self._encoder, DictEncoder)

    def _train(self, encoder: DictEncoder | TokenEncoder, problem: Problem) -> None:
        if getattr(self, "warm_start", False) and self._labels is not None:
            features = _places(encoder.names, self._encoder.names)
            labels = _places(problem.targets.labels, self._labels)
            problem.warm = self._weights.rearranged(features, labels)
        task = f"Training {type(self).__name__} on {_sizes(problem.matrix, problem.targets)}"
        with memory_for(task, _CURE):
            self._adopt(encoder, problem.targets, self._solve(problem))

    def _adopt(
        self, encoder: DictEncoder | TokenEncoder, targets: Targets, found: Solution
    ) -> None:
        used = np.flatnonzero(found.weights.states.any(axis=1))
        self._use(encoder.keep_features(used), found.weights.keep_features(used))
        self._labels, self.curve_ = list(targets.labels), found.curve

    def _use(self, encoder: DictEncoder | TokenEncoder, weights: Weights) -> None:
        self._encoder, self._weights = encoder, weights
        self._transitions = weights.lattice_transitions()
        self._scorer = None
        self.extractors_ = encoder.extractors if isinstance(encoder, TokenEncoder) else {}

    def _chain(self, scores: Floats, bounds: Ints) -> Chain:
        return Chain(scores, self._transitions, bounds)

    @labelling_memory
    def lattice(self, X: Sequence[Any]) -> Chain:
        if not isinstance(self._encoder, DictEncoder):
            return self.token_lattice(self._plain_tokens(X))
        matrix = self._encoder.matrix(X)
        return self._chain(matrix.scores(self._weights.states), matrix.bounds)

    def _allowed_lattice(self, X: Sequence[Any], given: Targets) -> Lattice:
        if isinstance(self._encoder, DictEncoder):
            return narrowed(self.lattice(X), given)
        return self.token_lattice(self._plain_tokens(X), given)

    def _plain_tokens(self, X: Sequence[Any]) -> Tokens:
        require(
            not any(extractor.reads_tags for extractor in self.extractors_.values()),
            "This model reads the tags of its pipeline. Call the pipeline on text instead.",
        )
        return _tokens(X)

    @labelling_memory
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Chain:
        if self._scorer is None:
            assert isinstance(self._encoder, TokenEncoder)
            with memory_for("This model", "Train one with fewer labels or features"):
                self._scorer = TokenScorer(self._encoder, self._weights.states)
        require_room(len(tokens) * self._weights.states.shape[1] * self._weights.states.itemsize)
        lattice = self._chain(self._scorer(tokens), tokens.bounds)
        if given is not None:
            lattice.narrow(given.codes, given.allowed)
        return lattice

    @property
    def attributes_(self) -> list[str]:
        """The features that have a weight."""
        return list(self._encoder.names) if self.classes_ else []

    @property
    def num_attributes_(self) -> int:
        return len(self.attributes_)

    @property
    def size_(self) -> int:
        """The size of the saved model, in bytes."""
        return len(self.to_bytes())

    @property
    def state_features_(self) -> dict[tuple[str, str], float]:
        """The weight of each `(feature, label)` that has one."""
        labels, names, states = self.classes_, self._encoder.names, self._weights.states
        return {(names[f], labels[i]): float(states[f, i]) for f, i in np.argwhere(states).tolist()}

    @property
    def transition_features_(self) -> dict[tuple[str, str], float]:
        """The weight of each `(label, next label)` that has one."""
        labels, scores = self.classes_, self._weights.transitions[:-1, :-1]
        pairs = np.argwhere(np.isfinite(scores) & (scores != 0)).tolist()
        return {(labels[i], labels[j]): float(scores[i, j]) for i, j in pairs}

    def _state(self) -> State:
        kind = "dicts" if isinstance(self._encoder, DictEncoder) else "tokens"
        return {kind: self._encoder.state(), "weights": self._weights.state(), "curve": self.curve_}

    def _restore(self, state: State) -> None:
        weights = Weights.restore(state["weights"], len(self.classes_))
        encoder: DictEncoder | TokenEncoder
        if "dicts" in state:
            encoder = DictEncoder.restore(state["dicts"])
        else:
            extractors = self.extractors_ or extractors_named_in(state["tokens"]["extractors"])
            encoder = TokenEncoder.restore(state["tokens"], len(weights.states), extractors)
        check(len(encoder) == len(weights.states), "features and weights differ in number")
        self._use(encoder, weights)
        self.curve_ = [{name: float(point[name]) for name in point} for point in state["curve"]]


def _encoded(encoder: TokenEncoder, part: TrainingSet) -> Encoded:
    return encoder.matrix(part.text), part.targets


def _tokens(sentences: Sequence[Sequence[str]]) -> Tokens:
    check_words(sentences)
    return Tokens.from_sentences(sentences)


def _places(names: Sequence[str], among: Sequence[str]) -> Ints:
    """Where each name stands among the others, or -1."""
    numbers = {name: number for number, name in enumerate(among)}
    return np.array([numbers.get(name, -1) for name in names], np.int64)


def _accuracy(labels: Sequence[str], y: Sequence[Sequence[Label]]) -> Callable[[Ints], float]:
    flat = [set(options(label)) for sequence in y for label in sequence]
    tokens = np.repeat(np.arange(len(flat)), list(map(len, flat)))
    gold = _places(list(chain.from_iterable(flat)), labels)
    labelled = sum(map(bool, flat))
    require(labelled, "y_dev has no labels. Label some of its tokens, or leave it out.")
    return lambda predicted: int(np.count_nonzero(predicted[tokens] == gold)) / labelled


def _sizes(matrix: FeatureMatrix, targets: Targets) -> str:
    tokens = f" and {matrix.n_tokens:,} tokens" if matrix.n_tokens else ""  # a cluster holds them
    return f"{len(targets.labels):,} labels with {matrix.n_features:,} features{tokens}"


def _check_size(matrix: FeatureMatrix, targets: Targets) -> None:
    rows = max(matrix.n_features, len(matrix.key_features), matrix.n_tokens)
    size = 4 * rows * padded(len(targets.labels))
    require(
        size <= MAX_TABLE_BYTES,
        f"{_sizes(matrix, targets)} need tables of {size / 2**30:.1f} GB, and the limit is "
        f"{MAX_TABLE_BYTES // 2**30} GB. Use fewer labels or features, or an HMM. "
        "If so many labels are a surprise, the word and tag columns may be swapped.",
    )
