"""The `HMM` that users and components see."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from spacy_seqlab.cluster.shards import Shards, Whole
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.trellis import Trellis, labelling_memory
from spacy_seqlab.models.hmm import baum_welch
from spacy_seqlab.models.hmm.counts import MAX_WORD_STATES, Counts
from spacy_seqlab.models.hmm.dicts import Row, Rows, as_row, first_order, read_tables
from spacy_seqlab.models.hmm.estimate import MAX_ORDER, SMOOTHINGS, Estimate, Parameters
from spacy_seqlab.models.hmm.lexicon import log_spelling_chances
from spacy_seqlab.models.hmm.narrowing import given_tags, narrowed, only_allowed
from spacy_seqlab.models.hmm.sampling import Sampler
from spacy_seqlab.models.hmm.starts import dictionary_tables
from spacy_seqlab.models.hmm.tables import Tables
from spacy_seqlab.models.sequence_model import SequenceModel, TrainingSet
from spacy_seqlab.models.settings import check_amount, check_count
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.models.words import Labels, as_sequences, check_words, paired, training_tokens
from spacy_seqlab.numeric.arrays import bounds_of
from spacy_seqlab.numeric.memory import memory_for
from spacy_seqlab.optimize.checkpoint import Curve
from spacy_seqlab.storage import State

Sentences = Iterable[Sequence[str]]


class HMM(SequenceModel):
    """A hidden Markov model of words and their labels.

    Args:
        order: How many earlier labels a label depends on: 2 is a trigram model.
        word_states: The most pairs of a frequent word and a label that get a state of their own.
        smoothing: "interpolation", "backoff", "add-delta", or "none" for the textbook's relative
            frequencies, with one state a label.
        delta: What "add-delta" adds to each count.
    """

    adds_counts = True
    parameters_: Parameters
    curve_: Curve

    def __init__(
        self,
        order: int = 2,
        word_states: int = 400,
        smoothing: str = "interpolation",
        delta: float = 1.0,
    ) -> None:
        self.order = order
        self.word_states = word_states
        self.smoothing = smoothing
        self.delta = delta

    @classmethod
    def from_probabilities(
        cls, start: Row, transitions: Rows, emissions: Rows, stop: Row | None = None
    ) -> "HMM":
        """A first-order model, used as given. A missing entry is 0, and a row may sum to under 1.

        Args:
            start: Each state's chance of coming first.
            transitions: By state, each next state's chance.
            emissions: By state, each word's chance.
            stop: Each state's chance of ending the sequence. With none, it may end anywhere.
        """
        return cls._of_tables(*read_tables(start, transitions, emissions, stop))

    @classmethod
    def from_dictionary(cls, dictionary: Mapping[str, Collection[str]]) -> "HMM":
        """A start for `baum_welch`, with equal transitions.

        Args:
            dictionary: The tags that each word may have. A word outside it may have any.
        """
        return cls._of_tables(*dictionary_tables(dictionary))

    @classmethod
    def induce(
        cls,
        sentences: Sentences,
        n_states: int,
        *,
        restarts: int = 3,
        seed: int | None = 0,
        max_iterations: int = 200,
        tolerance: float = 1e-6,
        prior: float = 0.0,
        method: str = "em",
    ) -> "HMM":
        """Learn states from unlabelled text. The labels are "0", "1" and so on.

        Args:
            sentences: Lists of words.
            n_states: How many states to learn.
            restarts: How many random starts to train. The likeliest result is kept.
            seed: For those starts.
            max_iterations, tolerance, prior, method: As in `baum_welch`.
        """
        tokens = training_tokens(sentences)
        stopping = baum_welch.checked_stopping(max_iterations, tolerance)
        tables, curve = baum_welch.induce(tokens, n_states, restarts, seed, stopping, prior, method)
        model = cls._of_tables(list(map(str, range(n_states))), tables)
        model.curve_ = curve
        return model

    def baum_welch(
        self,
        sentences: Sentences,
        max_iterations: int | None = None,
        *,
        tolerance: float = 0.0,
        prior: float = 0.0,
        weight: float | None = None,
        method: str = "em",
        dev: tuple[Sentences, Labels] | None = None,
        patience: int | None = 3,
    ) -> "HMM":
        """Learn from unlabelled text, in place. `curve_` has the start and then each iteration.

        Args:
            sentences: Lists of words.
            max_iterations: By default 10, or 3 for a fitted model with no `dev`.
            tolerance: Stop when the objective changes by less than this share.
            prior: For a model made from tables, a count added to each entry that is not zero.
            weight: For a fitted model, which keeps its labelled counts: what an unlabelled token
                counts for. By default 0.15.
            method: "em" or, for a model made from tables, "gradient".
            dev: Sentences and their tags. The model that tags them best is kept.
            patience: Stop after this many iterations with no better accuracy on `dev`.
        """
        self.learn_unlabelled(
            Whole(training_tokens(sentences)),
            max_iterations=max_iterations,
            tolerance=tolerance,
            prior=prior,
            weight=weight,
            method=method,
            dev=None if dev is None else baum_welch.dev_accuracy(dev, self.classes_),
            patience=patience,
        )
        return self

    def log_likelihood(self, sentences: Sentences) -> list[float]:
        """The natural log of the probability of each of `sentences`, summed over its labellings."""
        sentences = as_sequences(sentences)
        return self._log_totals(self.lattice(sentences), sentences)

    def log_joint(self, sentences: Sentences, tags: Labels) -> list[float]:
        """The log-probability of each of `sentences` with its `tags`, summed over missing ones."""
        sentences, tags = paired(sentences, tags)
        lattice, given = self.lattice(sentences), given_tags(self.classes_, tags)
        candidates = only_allowed(lattice.candidates, lattice.automaton.state_labels, given)
        return self._log_totals(replace(lattice, candidates=candidates), sentences)

    def sample(
        self, n: int = 1, *, seed: int | None = None, max_length: int = 100
    ) -> tuple[list[list[str]], list[list[str]]]:
        """Random sentences of known words, and their tags.

        Args:
            n: How many.
            seed: The same seed gives the same sentences.
            max_length: Each is cut off at this many words.
        """
        labels, parameters = self.classes_, self.parameters_
        check_count("n", n)
        check_count("max_length", max_length)
        if seed is not None:
            check_count("seed", seed)
        seed = None if seed is None else int(seed)
        sampler = Sampler(parameters.automaton, parameters.lexicon, parameters.stops, seed)
        drawn = [sampler.draw(max_length) for _ in range(n)]
        return [words for words, _ in drawn], [[labels[i] for i in path] for _, path in drawn]

    @property
    def start_(self) -> dict[str, float]:
        """Each label's probability of starting a sentence."""
        return as_row(self.classes_, self.parameters_.transitions[-1])

    @property
    def transitions_(self) -> dict[str, dict[str, float]]:
        """For each label, the probability of each next label."""
        labels, table = self.classes_, self.parameters_.transitions
        return {label: as_row(labels, table[state]) for state, label in enumerate(labels)}

    @property
    def emissions_(self) -> dict[str, dict[str, float]]:
        """For each label, the probability of each known word."""
        labels, tables = self.classes_, first_order(self.parameters_)
        columns = zip(labels, tables.emissions.T, strict=True)
        return {label: as_row(tables.vocabulary, column) for label, column in columns}

    @property
    def stop_(self) -> dict[str, float] | None:
        """Each label's probability of ending a sentence, or None if the model has no stop."""
        labels, parameters = self.classes_, self.parameters_
        return as_row(labels, parameters.transitions[:, -1]) if parameters.stops else None

    @classmethod
    def _of_tables(cls, labels: list[str], tables: Parameters) -> "HMM":
        model = cls(order=1, smoothing="none")
        model.classes_, model.parameters_ = labels, tables
        return model

    @memory_for("Training an HMM", "Lower `order` or `word_states`, or use fewer labels")
    def learn(self, training_set: TrainingSet, base: "HMM | None" = None) -> None:
        check_count("order", self.order, most=MAX_ORDER)
        check_count("word_states", self.word_states, most=MAX_WORD_STATES)
        check_amount("delta", self.delta, 1e-12)
        require(
            self.smoothing in SMOOTHINGS,
            f"HMM has smoothing = {self.smoothing!r}. "
            f"Give one of {', '.join(map(repr, SMOOTHINGS))}.",
        )
        counts = Counts.empty(self.order) if base is None else self._counts_of(base.parameters_)
        smoothed = self.smoothing != "none"
        counts = counts.plus(training_set, self.word_states * smoothed, smoothed)
        self.parameters_ = Estimate(
            counts, counts, training_set.legal, self.smoothing, float(self.delta)
        )
        self.classes_ = training_set.targets.labels
        vars(self).pop("curve_", None)

    def sums_over_shards(self) -> bool:
        return True

    def _counts_of(self, base: Parameters) -> Counts:
        if isinstance(base, Tables):
            raise SeqlabError(
                "An HMM made from tables has no counts to add to. Train from scratch."
            )
        require(
            base.counts.order == self.order,
            f"An HMM of order {self.order} cannot go on from one of order {base.counts.order}. "
            f"Set order to {base.counts.order}, or train from scratch.",
        )
        require(
            (base.smoothing == "none") == (self.smoothing == "none"),
            f"An HMM with smoothing {self.smoothing!r} cannot go on from one with "
            f"{base.smoothing!r}. Set smoothing to that, or train from scratch.",
        )
        return base.counts

    def learn_unlabelled(self, corpus: Shards[Tokens], **settings: Any) -> None:
        """As `baum_welch`, for a component's text. `settings` are those of `baum_welch.run`."""
        n_labels = len(self.classes_)
        found = baum_welch.run(self.parameters_, n_labels, corpus, **settings)
        self.parameters_, self.curve_ = found

    def _log_totals(self, lattice: Trellis, sentences: Sequence[Sequence[str]]) -> list[float]:
        words, totals = list(chain.from_iterable(sentences)), lattice.log_totals()
        owners = np.repeat(np.arange(len(totals)), np.diff(lattice.bounds))
        spellings = log_spelling_chances(self.parameters_.lexicon, words)
        return (totals + np.bincount(owners, spellings, len(totals))).tolist()

    @labelling_memory
    def lattice(self, X: Sequence[Any]) -> Trellis:
        n_labels = len(self.classes_)
        try:
            candidates = self.parameters_.lexicon.of_words(list(chain.from_iterable(X)))
        except TypeError:
            check_words(X)
            raise
        return Trellis(self.parameters_.automaton, candidates, bounds_of(X), n_labels)

    @labelling_memory
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Trellis:
        n_labels, parameters = len(self.classes_), self.parameters_
        candidates = parameters.lexicon.of_tokens(tokens)
        if given is not None:
            has_scheme = isinstance(parameters, Estimate) and parameters.legal is not None
            candidates = narrowed(candidates, parameters.automaton.state_labels, given, has_scheme)
        return Trellis(parameters.automaton, candidates, tokens.bounds, n_labels)

    def learned_state(self) -> State:
        return self.parameters_.state()

    def restore_learned(self, state: State) -> None:
        kind = Tables if "tables" in state else Estimate
        self.parameters_ = kind.restored(state, len(self.classes_))
