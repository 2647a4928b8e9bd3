"""The CRF autoencoder (Ammar, Dyer and Smith 2014), which learns from unlabelled text."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.extractors.affixes import Affixes
from spacy_seqlab.features.extractors.orthography import Orthography
from spacy_seqlab.features.extractors.shape import Shape
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.models.linear.crf import CRF
from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.model import Encoder, LinearModel, training_memory, without_unused
from spacy_seqlab.models.linear.reconstruction import Decoder, Reconstruction, first_labels
from spacy_seqlab.models.linear.selection import FeatureCounts, select_weights
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.settings import number, whole_number
from spacy_seqlab.models.targets import Targets, check_label_count
from spacy_seqlab.models.words import Labels, as_sequences, training_tokens
from spacy_seqlab.numeric.arrays import Ints
from spacy_seqlab.optimize.loop import Iteration, Stopping, run_training

# With no labels to go by, rarer words say more as their spelling than as themselves.
_COMMON_WORDS = 400


@dataclass(eq=False, repr=False)
class CRFAutoencoder(LinearModel):
    """A CRF encodes words as labels, and a decoder rebuilds the words from the labels.

    The CRF first learns the labels that are given, or else an HMM's states. Each of `rounds` then
    makes the text likelier to be rebuilt. The CRF is what is kept, and `curve_` has the rounds.

    Args:
        n_states: How many labels to induce, where none are given.
        seed: For the random starts of that HMM.
        rounds: By default 1, or 2 with `n_states`.
        anchor: Times the squared change of the weights, taken off the objective.
        c2, max_iterations: Those of the first CRF.
    """

    n_states: int | None = None
    _: KW_ONLY
    seed: int | None = 0
    rounds: int | None = None
    anchor: float | None = None
    c2: float | None = None
    max_iterations: int | None = None

    needs_labels: ClassVar = False

    @training_memory
    def fit(
        self,
        X: Iterable[Any],
        y: Labels | None = None,
        X_dev: Iterable[Any] | None = None,
        y_dev: Labels | None = None,
    ) -> "CRFAutoencoder":
        """Learn from text and any labels that it has.

        Args:
            X: Lists of words.
            y: Their labels, with None for an unknown one. With no `y` they are "0", "1" and so on.
            X_dev, y_dev: Labelled text. The round that scores best on it is kept.
        """
        sentences = as_sequences(X)
        tokens = training_tokens(sentences)
        if y is not None:
            return super().fit(sentences, y, X_dev, y_dev)
        n_states = whole_number(self, "n_states", least=1)
        require(n_states, "CRFAutoencoder has no labels to learn. Pass y, or set n_states.")
        require(
            X_dev is None and y_dev is None,
            "Induced states cannot be scored against dev labels. Pass y too, or leave dev out.",
        )
        labels = list(map(str, range(n_states)))
        require(len(tokens), "CRFAutoencoder has no words to learn from. Pass some sentences.")
        check_label_count(labels)
        decoder = Decoder(tokens, _COMMON_WORDS)
        states = first_labels(decoder, tokens.bounds, n_states, whole_number(self, "seed"))
        super().learn(
            TrainingSet(tokens, Targets.from_numbers(labels, states), _general_extractors())
        )
        unknown = Targets.from_numbers(labels, np.full(len(tokens), -1))
        self._autoencode(TrainingSet(tokens, unknown), decoder, *self._schedule(2, 30.0))
        return self

    @training_memory
    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        require(
            self.n_states is None,
            "CRFAutoencoder has n_states, which is for text with no labels. Leave out it or y.",
        )
        schedule = self._schedule(1, 10.0)
        super().learn(training_set, base)
        # With every label known, the decoder has no effect on the encoder.
        if training_set.targets.known.all():
            self.curve_ = []
        else:
            self._autoencode(training_set, Decoder(training_set.text), *schedule)

    def _schedule(self, rounds: int, anchor: float) -> tuple[int, float]:
        return whole_number(self, "rounds", rounds), number(self, "anchor", anchor)

    def solve(self, encoded: EncodedSet) -> Solution:
        # An HMM's states are guesses, so they are fitted loosely.
        c2, margin = (30.0, 0.0) if self.n_states else (1.0, 2.0)
        crf = CRF(
            c2=number(self, "c2", c2),
            max_iterations=whole_number(self, "max_iterations", 50, least=1),
            all_possible_transitions=True,
            delta=1e-3,
            margin=margin,
        )
        return crf.solve(encoded)

    def _autoencode(
        self, training_set: TrainingSet, decoder: Decoder, rounds: int, anchor: float
    ) -> None:
        assert isinstance(self.encoder_, TokenEncoder)
        targets = training_set.targets
        lattice = self.token_lattice(training_set.text, targets)
        encoder = self.encoder_.grown(Whole(training_set.text))
        matrix = encoder.matrix(training_set.text)
        start = self.weights_.widened(len(encoder), len(targets.labels))
        guessed = Targets.from_numbers(targets.labels, lattice.best_labels())
        chosen = select_weights(FeatureCounts.of(matrix, guessed), start, all_transitions=True)
        matrix = matrix.keep_features(chosen.features)
        steps = Reconstruction(matrix, targets, chosen.free, decoder).ascend(
            lattice.marginals(), anchor, chosen.scale
        )

        def iterations() -> Iterator[Iteration[tuple[Encoder, Weights]]]:
            yield Iteration((self.encoder_, self.weights_), {})
            for changes, objective in steps:
                model = without_unused(encoder, chosen.merged(changes, start))
                yield Iteration(model, {"objective": objective})

        dev_score = training_set.dev and partial(self._dev_score, *training_set.dev)
        stopping = Stopping(rounds, keeps_best=True)
        kept, curve = run_training(iterations(), stopping, dev_score, training_set.name)
        self.use(*kept)
        self.curve_ = curve[1:]

    def _dev_score(
        self, tokens: Any, score_labels: Callable[[Ints], float], model: tuple[Encoder, Weights]
    ) -> float:
        self.use(*model)
        return score_labels(self.token_lattice(tokens).best_labels())


def _general_extractors() -> dict[str, Extractor]:
    """Few, since with many an encoder can find any labels that suit the decoder."""
    return {
        "lower": Word(lower=True, window=[-1, 0, 1]),
        "suffixes": Affixes(prefixes=[], suffixes=[1, 2, 3]),
        "orthography": Orthography(),
        "short_shape": Shape(short=True),
    }
