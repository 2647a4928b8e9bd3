"""Models whose scores are sums of feature weights. They differ in how they learn them."""

import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.dicts import DictEncoder
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.marshalled import score_marshalled
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.features.encoding.scorer import TokenScorer
from spacy_seqlab.features.standard import extractors_named_in, standard_extractors
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice import single
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.pairs import chain_of
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.trellis import labelling_memory
from spacy_seqlab.models.habits import show_to_eli5
from spacy_seqlab.models.linear.encoded import DevSet, EncodedSet, EncodedShard, Solution
from spacy_seqlab.models.linear.selection import commonest_pairs
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.sequence_model import Inputs, SequenceModel, TrainingSet, narrowed_chain
from spacy_seqlab.models.settings import choice
from spacy_seqlab.models.targets import Label, Targets, options
from spacy_seqlab.models.words import Labels, as_tokens, paired, training_tokens
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths
from spacy_seqlab.numeric.memory import memory_for, require_room
from spacy_seqlab.numeric.simd import padded
from spacy_seqlab.optimize.checkpoint import Curve
from spacy_seqlab.storage import State, check

Model = TypeVar("Model", bound="LinearModel")
Encoder = DictEncoder | TokenEncoder

MAX_TABLE_BYTES = 4 * 2**30

# What the shortcut for one sequence skips, so a subclass that overrides any goes without it.
_BATCH_STEPS = "predict", "predict_marginals", "lattice", "feature_lattice", "chain"

_CURE = "Use fewer labels, features or sentences, or an HMM"
training_memory = memory_for("Training", _CURE)


class LinearModel(SequenceModel):
    """A model whose scores are sums of feature weights. A subclass says how to `solve` for them.

    After training, `curve_` has the objective, and any dev score, of each iteration.
    """

    weighs_features = True
    encoder_: Encoder
    weights_: Weights
    _transitions: Transitions
    _scorer: TokenScorer | None = None
    _has_shortcut = False
    _named_weights: dict[str, dict[tuple[str, str], float]]  # each made when first asked for
    curve_: Curve

    @abstractmethod
    def solve(self, encoded: EncodedSet) -> Solution:
        """Train. `encoded` may be changed in place, so solve `encoded.again()` to keep it."""

    @training_memory
    def fit(
        self: Model,
        X: Iterable[Any],
        y: Labels,
        X_dev: Iterable[Any] | None = None,
        y_dev: Labels | None = None,
    ) -> Model:
        """Learn from labelled sequences.

        Args:
            X: Sequences of feature dicts, or of words, which get the standard features.
            y: For each token a label, a set of possible ones, or None if it is unknown.
            X_dev, y_dev: The same, to score after each iteration. `patience` needs them.
        """
        require((X_dev is None) == (y_dev is None), "Pass both X_dev and y_dev, or neither.")
        require(
            getattr(self, "patience", None) is None or X_dev is not None,
            f"{type(self).__name__} has patience, which needs dev data. "
            "Pass X_dev and y_dev to fit, or leave it out.",
        )
        sequences, labels = paired(X, y)
        training_set = self._training_set(sequences, labels, [])
        if X_dev is not None and y_dev is not None:
            dev_sequences, dev_labels = paired(X_dev, y_dev)
            dev = as_tokens(dev_sequences) if training_set.extractors else dev_sequences
            training_set.dev = dev, _accuracy(training_set.targets.labels, dev_labels)
        self.learn(training_set)
        return self

    @training_memory
    def partial_fit(self: Model, X: Iterable[Any], y: Labels) -> Model:
        """Go on from the present weights, which the penalty then pulls towards.

        So it keeps what it knew of other features and labels. An untrained model starts afresh.

        Args:
            X, y: As in `fit`.
        """
        base = self if hasattr(self, "classes_") else None
        training_set = self._training_set(*paired(X, y), base.classes_ if base else [])
        require(
            not base or base.reads_feature_lists != bool(training_set.extractors),
            "X has words where the model was trained on features, or the other way round. "
            "Give it what `fit` was given.",
        )
        self.learn(training_set, base)
        return self

    def _training_set(self, sequences: list[Any], labels: Any, known: list[str]) -> TrainingSet:
        targets = Targets.from_lists(labels)
        if known:
            targets = Targets.from_lists(labels, list(dict.fromkeys([*known, *targets.labels])))
        if any("" in own for own in labels):
            warnings.warn(
                'The label "" counts as unknown, so it is never predicted. For a label that means '
                '"none", write one such as "O". For an unknown one, write None.',
                stacklevel=4,
            )
        title = type(self).__name__ if getattr(self, "verbose", False) else ""
        training_set = TrainingSet(sequences, targets, name=title)
        if isinstance(next(chain.from_iterable(sequences)), str):
            training_set.tokens = training_tokens(sequences)
            training_set.extractors = standard_extractors()
        return training_set

    @training_memory
    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        quantizes = self.quantizes(training_set) and not base
        encoder, encoded = self.encode(training_set, base)
        if getattr(self, "warm_start", False) and hasattr(self, "classes_"):
            features = _places(encoder.names, self.encoder_.names)
            labels = _places(encoded.targets.labels, self.classes_)
            encoded.warm = self.weights_.rearranged(features, labels, encoded.start.pairs)
        task = f"Training {type(self).__name__} on {_sizes(encoded.matrix, encoded.targets)}"
        with memory_for(task, _CURE):
            weights, curve = self.solve(encoded)
            if quantizes:
                weights.quantize()
            self.use(*without_unused(encoder, weights))
        self.classes_, self.curve_ = encoded.targets.labels, curve

    def quantizes(self, training_set: TrainingSet) -> bool:
        """Whether the weights that it learns from this are rounded."""
        return False

    @training_memory
    def encode(self, training_set: TrainingSet, base: Any = None) -> tuple[Any, EncodedSet]:
        """The encoder of the features, and what `solve` takes. The model stays as it is."""
        tokens, targets = training_set.tokens, training_set.targets
        encoder: Any
        if isinstance(tokens, Tokens):
            corpus = training_set.parts.map(lambda part: part.text)
            known = base.encoder_ if base else TokenEncoder.start(training_set.extractors, corpus)
            encoder = known.grown(corpus)
            matrix = encoder.matrix(tokens)
        else:
            encoder, matrix = DictEncoder.fit(tokens)
            if base:
                encoder = DictEncoder(list(dict.fromkeys([*base.attributes_, *encoder.names])))
                matrix = encoder.matrix(tokens)
        old = base.weights_ if base else Weights.zeros(0, 0)
        if not base and self.weighs_pairs():
            old = Weights.zeros(0, 0, pairs=commonest_pairs(targets, matrix.bounds))
        _check_size(matrix, targets, len(old.pairs))
        signed = getattr(base.encoder_, "dense_features", []) if base else []
        start = old.widened(len(encoder), len(targets.labels), signed)
        if training_set.legal is not None:
            start.transitions[~training_set.legal] = -np.inf
        dev = training_set.dev and DevSet(encoder.matrix(training_set.dev[0]), training_set.dev[1])
        encoded = EncodedSet(matrix, targets, start, dev, training_set.name)
        checkpoint = training_set.checkpoint
        encoded.checkpoint = checkpoint and checkpoint.about(encoder.names)
        if training_set.shards:
            encoded.shards = training_set.shards.map(partial(_encoded_shard, encoder))
        return encoder, encoded

    def weighs_pairs(self) -> bool:
        """Whether it has the setting `pair_features`, and that is on."""
        return hasattr(self, "pair_features") and bool(choice(self, "pair_features", [True, False]))

    def feature_matrix(self, inputs: Inputs) -> FeatureMatrix:
        """Each position's features, numbered as in `attributes_`."""
        encoder: Any = self.encoder_
        return encoder.matrix(inputs)

    @property
    def reads_feature_lists(self) -> bool:
        """Whether it was trained on features that were spelled out, rather than on words."""
        return isinstance(self.encoder_, DictEncoder)

    def use(self, encoder: Encoder, weights: Weights) -> None:
        """Predict with these from now on."""
        self.encoder_, self.weights_ = encoder, weights
        self._transitions = weights.lattice_transitions()
        self._scorer, self._named_weights = None, {}
        is_plain = isinstance(encoder, DictEncoder) and not len(weights.pairs)
        self._has_shortcut = is_plain and all(
            getattr(type(self), step) is getattr(LinearModel, step) for step in _BATCH_STEPS
        )
        self.extractors_ = encoder.extractors if isinstance(encoder, TokenEncoder) else {}

    def chain(self, scores: Floats, transitions: Transitions, bounds: Ints) -> Chain:
        """The model's kind of lattice, under any weights. It may change `scores`."""
        return chain_of(scores, transitions, bounds)

    @labelling_memory
    def lattice(self, X: Sequence[Any]) -> Chain:
        if not isinstance(self.encoder_, DictEncoder):
            return self.token_lattice(self._plain_tokens(X))
        return self.feature_lattice([X])

    @labelling_memory
    def feature_lattice(self, parts: Iterable[Sequence[Any]]) -> Chain:
        """As `lattice`, for feature lists that come in parts, of which only the scores are kept."""
        assert isinstance(self.encoder_, DictEncoder)
        tables = []
        lengths: list[int] = []
        for part in parts:
            tables.append(self.encoder_.scores(part, self.weights_.states))
            lengths += map(len, part)
        scores = tables[0] if len(tables) == 1 else np.concatenate(tables)
        return self.chain(scores, self._transitions, bounds_from_lengths(lengths))

    def predict_single(self, xseq: Sequence[Any]) -> list[str]:
        """As `predict`, for the one sequence `xseq`."""
        scores = self._short_scores(xseq)
        if scores is None or not (path := single.best_labels(scores, self._transitions)):
            return super().predict_single(xseq)
        labels: Any = self._labels
        return [labels[number] for number in path]

    def predict_marginals_single(self, xseq: Sequence[Any]) -> list[dict[str, float]]:
        """As `predict_marginals`, for the one sequence `xseq`."""
        scores = self._short_scores(xseq)
        if scores is None or not (rows := single.marginals(scores, self._transitions)):
            return super().predict_marginals_single(xseq)
        labels = self.classes_
        return [dict(zip(labels, row, strict=True)) for row in rows]

    def _short_scores(self, xseq: Any) -> Floats | None:
        """None unless it is a short list of plain features. A batch of one does all the rest."""
        if not (self._has_shortcut and type(xseq) in (list, tuple) and len(xseq) <= single.LONGEST):
            return None
        encoder: Any = self.encoder_
        weights = self.weights_.states
        scores = np.empty((len(xseq), weights.shape[1]), weights.dtype)
        return scores if score_marshalled(xseq, encoder.index, weights, scores) else None

    def allowed_lattice(self, X: Sequence[Any], given: Targets) -> Lattice:
        return narrowed_chain(self.lattice(X), given)

    def _plain_tokens(self, X: Sequence[Any]) -> Tokens:
        require(
            not any(extractor.reads_tags for extractor in self.extractors_.values()),
            "This model reads the tags of its pipeline. Call the pipeline on text instead.",
        )
        return as_tokens(X)

    @labelling_memory
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Chain:
        if self._scorer is None:
            assert isinstance(self.encoder_, TokenEncoder)
            with memory_for("This model", "Train one with fewer labels or features"):
                self._scorer = TokenScorer(self.encoder_, self.weights_.states)
        require_room(len(tokens) * self.weights_.states.shape[1] * self.weights_.states.itemsize)
        lattice = self.chain(self._scorer(tokens), self._transitions, tokens.bounds)
        return narrowed_chain(lattice, given)

    @property
    def attributes_(self) -> list[str]:
        """The features that have a weight."""
        self.require_trained()
        return list(self.encoder_.names)

    @property
    def num_attributes_(self) -> int:
        """How many features have a weight."""
        self.require_trained()
        return len(self.encoder_)

    @property
    def size_(self) -> int:
        """The size of the saved model, in bytes."""
        return len(self.to_bytes())

    @property
    def state_features_(self) -> dict[tuple[str, str], float]:
        """The weight of each `(feature, label)` that has one."""
        labels, states = self.classes_, self.weights_.states[:, : self.weights_.n_labels]
        if "states" not in self._named_weights:
            self._named_weights["states"] = _by_names(states, self.encoder_.names, labels)
        return self._named_weights["states"]

    @property
    def transition_features_(self) -> dict[tuple[str, str], float]:
        """The weight of each `(label, next label)` that has one."""
        labels, scores = self.classes_, self.weights_.transitions[:-1, :-1]
        if "transitions" not in self._named_weights:
            self._named_weights["transitions"] = _by_names(scores, labels, labels)
        return self._named_weights["transitions"]

    @property
    def pair_features_(self) -> dict[tuple[str, tuple[str, str]], float]:
        """The weight of each `(feature, (label, next label))`, under `pair_features`."""
        labels = self.classes_
        pairs = [(labels[first], labels[second]) for first, second in self.weights_.pairs.tolist()]
        return _by_names(self.weights_.pair_states, self.encoder_.names, pairs)

    def learned_state(self) -> State:
        kind = "dicts" if isinstance(self.encoder_, DictEncoder) else "tokens"
        return {kind: self.encoder_.state(), "weights": self.weights_.state(), "curve": self.curve_}

    def restore_learned(self, state: State) -> None:
        weights = Weights.restore(state["weights"], len(self.classes_))
        encoder: Encoder
        if "dicts" in state:
            encoder = DictEncoder.restore(state["dicts"])
        else:
            extractors = self.extractors_ or extractors_named_in(state["tokens"]["extractors"])
            encoder = TokenEncoder.restore(state["tokens"], len(weights.states), extractors)
        check(len(encoder) == len(weights.states), "features and weights differ in number")
        self.use(encoder, weights)
        self.curve_ = [{name: float(point[name]) for name in point} for point in state["curve"]]


show_to_eli5(LinearModel)


def without_unused(encoder: Encoder, weights: Weights) -> tuple[Encoder, Weights]:
    """With only the features that have a weight."""
    used = np.flatnonzero(weights.states.any(axis=1))
    return encoder.keep_features(used), weights.keep_features(used)


def _by_names(
    table: Floats, rows: Sequence[str], columns: Sequence[Any]
) -> dict[tuple[str, Any], float]:
    places = np.argwhere(np.isfinite(table) & (table != 0))
    pairs = ((rows[row], columns[column]) for row, column in places.tolist())
    return dict(zip(pairs, table[tuple(places.T)].tolist(), strict=True))


def _encoded_shard(encoder: TokenEncoder, part: TrainingSet) -> EncodedShard:
    return encoder.matrix(part.text), part.targets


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


def _check_size(matrix: FeatureMatrix, targets: Targets, n_pairs: int) -> None:
    rows = max(matrix.n_features, len(matrix.key_features), matrix.n_tokens)
    size = 4 * rows * padded(len(targets.labels) + n_pairs)
    require(
        size <= MAX_TABLE_BYTES,
        f"{_sizes(matrix, targets)} need tables of {size / 2**30:.1f} GB, and the limit is "
        f"{MAX_TABLE_BYTES // 2**30} GB. Use fewer labels or features, or an HMM. "
        "If so many labels are a surprise, the word and tag columns may be swapped.",
    )
