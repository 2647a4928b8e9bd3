"""What all models share: scikit-learn's habits for users, and two methods for the components."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.errors import NotTrainedError, SeqlabError, require
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models import decoding
from spacy_seqlab.models.estimator import Estimator
from spacy_seqlab.models.targets import Label, Targets, check_label_count, options
from spacy_seqlab.models.words import check_words
from spacy_seqlab.numeric.arrays import Bools, Ints, split
from spacy_seqlab.optimize.checkpoint import Checkpoint
from spacy_seqlab.storage import State, check, checked_strings

Labels = Iterable[Sequence[Label]]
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

    @property
    def text(self) -> Tokens:
        """`tokens`, for a model that reads words."""
        assert isinstance(self.tokens, Tokens), "only a LinearModel reads feature dicts"
        return self.tokens

    @property
    def parts(self) -> "Shards[TrainingSet]":
        return self.shards or Whole(self)


class SequenceModel(Estimator):
    """A model that gives each token a label."""

    _labels: list[str] | None = None
    # A saved model holds no code, so whoever loads it supplies these.
    extractors_: Mapping[str, Extractor] = MappingProxyType({})

    # Whether going on from a base adds to what it counted, so that old data must not come again.
    adds_counts: ClassVar[bool] = False

    def sums_over_shards(self) -> bool:
        """Whether `learn` takes a training_set on a cluster, and keeps its checkpoint."""
        return False

    @abstractmethod
    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        """Fit to a component's data, going on from `base`, a trained model of this class, if given.

        `base` stays as it is, and its labels are the first of the training_set's.
        """

    @abstractmethod
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Lattice:
        """The lattice of a component's text, narrowed to the labels that `given` allows."""

    @abstractmethod
    def lattice(self, X: Sequence[Any]) -> Lattice:
        """The lattice of the input that `fit` and `predict` take."""

    def _allowed_lattice(self, X: Sequence[Any], given: Targets) -> Lattice:
        """As `lattice`, narrowed. A model may need `given` to offer a label it would prune."""
        check_words(X)
        return self.token_lattice(Tokens.from_sentences(X), given)

    @property
    def classes_(self) -> list[str]:
        """The labels, in the order of their numbers. A copy, since users remove `O` from it."""
        if self._labels is None:
            name = type(self).__name__
            raise NotTrainedError(f"This {name} is not trained. Call fit(X, y) first.")
        return list(self._labels)

    def predict(
        self, X: Iterable[Any], *, beam_width: int | None = None, allowed: Labels | None = None
    ) -> list[list[str]]:
        """The most probable labelling of each sequence, or the best that a beam search finds.

        `allowed` is shaped like `y`: for each token a label, a set of them, or None for any.
        """
        names, lattice = self._named_lattice(X, allowed)
        return split(names[decoding.best_labels(lattice, beam_width)].tolist(), lattice.bounds)

    def predict_posterior(
        self, X: Iterable[Any], *, allowed: Labels | None = None
    ) -> list[list[str]]:
        """Each token's most probable label. Together they may not be a possible labelling."""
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
        """Up to `n` labellings a sequence, best first, with log-probabilities given the words."""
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
        return self.predict([xseq])[0]

    def predict_marginals(
        self, X: Iterable[Any], *, allowed: Labels | None = None
    ) -> list[list[dict[str, float]]]:
        """The probability of each label at each token."""
        names, lattice = self._named_lattice(X, allowed)
        labels, rows = names.tolist(), decoding.marginals(lattice).tolist()
        return split([dict(zip(labels, row, strict=True)) for row in rows], lattice.bounds)

    def predict_marginals_single(self, xseq: Sequence[Any]) -> list[dict[str, float]]:
        return self.predict_marginals([xseq])[0]

    def score(self, X: Iterable[Any], y: Labels) -> float:
        """The share of labelled tokens that `predict` gets right."""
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
        return names, self._allowed_lattice(sequences, given)

    def __sklearn_is_fitted__(self) -> bool:
        return self._labels is not None

    def _contents(self) -> State:
        return {"labels": self.classes_, "learned": self._state()}

    def _take_contents(self, saved: State, extractors: Mapping[str, Extractor] | None) -> None:
        """The labels are in place before `_restore`."""
        self.extractors_ = extractors or {}
        self._labels = checked_strings(saved, "labels")
        check(self._labels, "it has no labels")
        check_label_count(self._labels)
        self._restore(saved["learned"])

    def __getstate__(self) -> State:
        return super().__getstate__() | {"extractors": dict(self.extractors_)}


def as_sequences(sequences: Iterable[Any], name: str = "X") -> list[Any]:
    """Refuses a string in place of a sequence, which would be read letter by letter."""
    require(
        isinstance(sequences, Iterable),
        f"{name} is a {type(sequences).__name__}. Pass a list of sequences, each a list of tokens.",
    )
    listed = list(sequences)
    if set(map(type, listed)) <= {list, tuple}:
        return listed
    for number, sequence in enumerate(listed):
        if isinstance(sequence, str | bytes | Mapping) or not isinstance(sequence, Iterable):
            raise SeqlabError(
                f"{name}[{number}] is a {type(sequence).__name__}, not a list of tokens. "
                "Pass a list of sequences, each a list with one item a token."
            )
    return [list(sequence) for sequence in listed]


def paired(X: Iterable[Any], y: Labels, name: str = "y") -> tuple[list[Any], list[Any]]:
    """`X` and `y` as lists, checked to have one label a token."""
    sequences, labels = as_sequences(X), as_sequences(y, name)
    require(
        len(sequences) == len(labels),
        f"X has {len(sequences)} sequences and {name} has {len(labels)}. "
        "Give one list of labels each.",
    )
    for number, (tokens, tags) in enumerate(zip(sequences, labels, strict=True)):
        if len(tokens) != len(tags):
            raise SeqlabError(
                f"Sequence {number} has {len(tokens)} tokens and {len(tags)} labels. "
                "Give one label a token, with None where it is unknown."
            )
    return sequences, labels
