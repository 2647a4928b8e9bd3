"""What all models share: what they learn from, and every way to predict."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from types import MappingProxyType
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.errors import NotTrainedError, require
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain, Transitions
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.lattice.trellis import labelling_memory
from spacy_seqlab.models import decoding
from spacy_seqlab.models.estimator import Estimator
from spacy_seqlab.models.habits import PredictedLabels
from spacy_seqlab.models.targets import Targets, check_label_count, options
from spacy_seqlab.models.words import Labels, as_sequences, as_tokens, paired, training_tokens
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints, Keys, split
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.optimize.checkpoint import Checkpoint
from spacy_seqlab.storage import State, check, checked_array, checked_strings

Model = TypeVar("Model", bound="SequenceModel")
# `Tokens` or, for a `LinearModel` only, a list of feature dicts for each sequence.
Inputs = Tokens | Sequence[Any]


@dataclass
class TrainingSet:
    """All that a component gives a model to learn from. A model takes what it has a use for."""

    tokens: Inputs
    targets: Targets
    extractors: Mapping[str, Extractor] = field(default_factory=dict)
    legal: Bools | None = None  # as `Scheme.legal_transitions`
    dev: tuple[Inputs, Callable[[Ints], float]] | None = None  # text, and a score for its labels
    name: str = ""  # shown beside the progress
    checkpoint: Checkpoint | None = None
    # On a cluster the text lies in these, and `tokens` and `targets` hold only its labels' names.
    shards: "Shards[TrainingSet] | None" = None
    lemmas: Keys | None = None  # the string id of each token's, or 0
    of_spans: bool = False  # whether a component's labels spell entities or other spans

    @property
    def text(self) -> Tokens:
        """`tokens`, for a model that reads words."""
        assert isinstance(self.tokens, Tokens), "only a LinearModel reads feature dicts"
        return self.tokens

    @property
    def parts(self) -> "Shards[TrainingSet]":
        return self.shards or Whole(self)


class SequenceModel(Estimator):
    """A model that gives each token a label.

    A model of your own overrides `estimate` and `token_scores`, and may override
    `transition_scores`. Its settings are its constructor's arguments, kept in attributes of the
    same names. The package's models have lattices and saved forms of their own, so they override
    `learn`, `token_lattice`, `learned_state` and `restore_learned` instead.
    """

    _labels: list[str] | None = None
    _legal: Bools | None
    learned_: State  # what `estimate` returned
    # A saved model holds no code, so whoever loads it supplies these.
    extractors_: Mapping[str, Extractor] = MappingProxyType({})

    # Whether going on from a base adds to what it counted, so that old data must not come again.
    adds_counts: ClassVar[bool] = False
    # Whether a feature may have any real value, as those of an embedding do.
    weighs_features: ClassVar[bool] = False

    def estimate(self, training_set: TrainingSet, base: Any = None) -> State:
        """What to keep as `learned_` and to save: a dict of arrays, lists, strings and numbers.

        Args:
            training_set: The `tokens`, and in `targets` what is known of their labels.
            base: A trained model of this class to go on from, or None. It must stay as it is.
                Its labels are the first of the training set's.
        """
        raise NotImplementedError(f"{type(self).__name__} must override estimate.")

    def token_scores(self, tokens: Tokens) -> Floats:
        """A log-score for each token and label, in the order of `classes_`.

        Args:
            tokens: A batch of sentences.
        """
        raise NotImplementedError(f"{type(self).__name__} must override token_scores.")

    def transition_scores(self) -> Floats:
        """`[label, next label]`, with a last row for the start and a last column for the end."""
        return np.zeros((len(self.classes_) + 1,) * 2)

    def fit(self: Model, sentences: Iterable[Any], tags: Labels) -> Model:
        """Learn from labelled sentences, forgetting any earlier training.

        Args:
            sentences: Lists of words.
            tags: A label for each word, with None or "" for a missing one.
        """
        sentences, tags = paired(sentences, tags)
        self.learn(TrainingSet(training_tokens(sentences), Targets.from_lists(tags)))
        return self

    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        """Fit to a component's data. The arguments are those of `estimate`."""
        self.learned_ = self.estimate(training_set, base)
        self.classes_, self._legal = training_set.targets.labels, training_set.legal

    def sums_over_shards(self) -> bool:
        """Whether `learn` takes a training set that lies on a cluster, and keeps its checkpoint."""
        return False

    @labelling_memory
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Lattice:
        """The lattice of a component's text, narrowed to the labels that `given` allows."""
        n_labels = len(self.classes_)
        scores = self._checked("token_scores", self.token_scores(tokens), len(tokens), n_labels)
        pairs = self._checked("transition_scores", self.transition_scores(), *[n_labels + 1] * 2)
        transitions = legal_only(pairs, self._legal)
        chain = Chain(pad_rows(scores, -np.inf, np.float32), transitions, tokens.bounds)
        return narrowed_chain(chain, given)

    def _checked(self, method: str, scores: Any, *shape: int) -> Floats:
        """Kernels check no bounds."""
        table, name = np.asarray(scores, np.float64), f"{type(self).__name__}.{method}"
        require(table.shape == shape, f"{name} gave the shape {table.shape}. Return {shape}.")
        require((table < np.inf).all(), f"{name} gave nan or inf. Return numbers, or -inf.")
        return table

    def lattice(self, X: Sequence[Any]) -> Lattice:
        """The lattice of the input that `fit` and `predict` take."""
        return self.token_lattice(as_tokens(X))

    def allowed_lattice(self, X: Sequence[Any], given: Targets) -> Lattice:
        """As `lattice`, narrowed. A model may need `given` to offer a label it would prune."""
        return self.token_lattice(as_tokens(X), given)

    def require_trained(self) -> None:
        """Raise `NotTrainedError` unless it can predict."""
        if self._labels is None:
            name = type(self).__name__
            raise NotTrainedError(f"This {name} is not trained. Call fit(X, y) first.")

    @property
    def classes_(self) -> list[str]:
        """The labels, in the order of their numbers. A copy, since users remove `O` from it."""
        self.require_trained()
        return list(self._labels or ())

    @classes_.setter
    def classes_(self, labels: Sequence[str]) -> None:
        self._labels = list(labels)

    def predict(
        self, X: Iterable[Any], *, beam_width: int | None = None, allowed: Labels | None = None
    ) -> list[list[str]]:
        """The most probable labelling of each sequence.

        Args:
            X: Sequences of words, or of feature dicts if it was fitted on those.
            beam_width: How many paths a beam search keeps. With none, the search is exact.
            allowed: For each token a label, a set of them, or None for any.
        """
        names, lattice = self._named_lattice(X, allowed)
        labels = names[decoding.best_labels(lattice, beam_width)].tolist()
        return PredictedLabels(split(labels, lattice.bounds))

    def predict_posterior(
        self, X: Iterable[Any], *, allowed: Labels | None = None
    ) -> list[list[str]]:
        """Each token's most probable label. Together they may not be a possible labelling.

        Args:
            X, allowed: As in `predict`.
        """
        names, lattice = self._named_lattice(X, allowed)
        return split(names[decoding.marginals(lattice).argmax(axis=1)].tolist(), lattice.bounds)

    def predict_nbest(
        self,
        X: Iterable[Any],
        n: int,
        *,
        beam_width: int | None = None,
        allowed: Labels | None = None,
    ) -> list[list[tuple[list[str], float]]]:
        """Each sequence's best labellings, best first, with log-probabilities given the words.

        Args:
            X, beam_width, allowed: As in `predict`.
            n: The most labellings a sequence.
        """
        names, lattice = self._named_lattice(X, allowed)
        labels, log_scores = decoding.ranked_labels(lattice, n, beam_width)
        return [
            [
                (names[labels[rank, start:end]].tolist(), score)
                for rank, score in enumerate(scores)
                if score > -np.inf
            ]
            for (start, end), scores in zip(
                pairwise(lattice.bounds), log_scores.T.tolist(), strict=True
            )
        ]

    def predict_single(self, xseq: Sequence[Any]) -> list[str]:
        """As `predict`, for the one sequence `xseq`."""
        return self.predict([xseq])[0]

    def predict_marginals(
        self, X: Iterable[Any], *, allowed: Labels | None = None
    ) -> list[list[dict[str, float]]]:
        """The probability of each label at each token.

        Args:
            X, allowed: As in `predict`.
        """
        names, lattice = self._named_lattice(X, allowed)
        labels, rows = names.tolist(), decoding.marginals(lattice).tolist()
        return split([dict(zip(labels, row, strict=True)) for row in rows], lattice.bounds)

    def predict_marginals_single(self, xseq: Sequence[Any]) -> list[dict[str, float]]:
        """As `predict_marginals`, for the one sequence `xseq`."""
        return self.predict_marginals([xseq])[0]

    def score(self, X: Iterable[Any], y: Labels) -> float:
        """The share of labelled tokens that `predict` gets right.

        Args:
            X: As in `predict`.
            y: For each token its label, a set of right ones, or None to leave it out.
        """
        sequences, gold = paired(X, y)
        hits = [
            guess in options(label)
            for labels, guesses in zip(gold, self.predict(sequences), strict=True)
            for label, guess in zip(labels, guesses, strict=True)
            if label
        ]
        require(hits, "y has no labels to score against. Label some of its tokens.")
        return sum(hits) / len(hits)

    def _named_lattice(
        self, X: Iterable[Any], allowed: Labels | None = None
    ) -> tuple[NDArray[np.object_], Lattice]:
        names = np.array(self.classes_, object)
        if allowed is None:
            return names, self.lattice(as_sequences(X))
        sequences, choices = paired(X, allowed, "allowed")
        given = Targets.from_lists(choices, self.classes_, "allowed")
        return names, self.allowed_lattice(sequences, given)

    def __sklearn_is_fitted__(self) -> bool:
        return self._labels is not None

    def learned_state(self) -> State:
        return {"estimate": self.learned_, "legal": self._legal}

    def restore_learned(self, state: State) -> None:
        self.learned_, self._legal = state["estimate"], saved_legal(state, len(self.classes_))

    def saved_contents(self) -> State:
        return {"labels": self.classes_, "learned": self.learned_state()}

    def restore_contents(self, saved: State, extractors: Mapping[str, Extractor] | None) -> None:
        """The labels are in place before `restore_learned`."""
        self.extractors_ = extractors or {}
        self._labels = checked_strings(saved, "labels")
        check(self._labels, "it has no labels")
        check_label_count(self._labels)
        self.restore_learned(saved["learned"])

    def __getstate__(self) -> State:
        return super().__getstate__() | {"extractors": dict(self.extractors_)}


def legal_only(scores: Floats, legal: Bools | None) -> Transitions:
    return Transitions(scores if legal is None else np.where(legal, scores, -np.inf))


def narrowed_chain(chain: Chain, given: Targets | None) -> Chain:
    """The same chain, changed in place."""
    if given is not None:
        chain.narrow(given.codes, given.allowed)
    return chain


def saved_legal(state: State, n_labels: int) -> Bools | None:
    shape = n_labels + 1, n_labels + 1
    return None if state["legal"] is None else checked_array(state, "legal", bool, shape)
