"""The linear-chain conditional random field (Lafferty, McCallum and Pereira 2001)."""

import math
import warnings
from dataclasses import KW_ONLY, dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.features.extractor import DenseExtractor
from spacy_seqlab.lattice.pairs import chain_of
from spacy_seqlab.models.crfsuite.log import TrainingLog
from spacy_seqlab.models.crfsuite.model_file import read_crfsuite
from spacy_seqlab.models.crfsuite.tagger import Tagger
from spacy_seqlab.models.linear.crf_online import ALGORITHMS, solve_online
from spacy_seqlab.models.linear.encoded import EncodedSet, Solution
from spacy_seqlab.models.linear.likelihood import Likelihood, minimise
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.linear.selection import select_weights
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.settings import choice, number, whole_number
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.optimize.loop import Stopping, stalled
from spacy_seqlab.schemes import OUTSIDE
from spacy_seqlab.storage import CRFSUITE_MAGIC, blamed_on

# python-crfsuite accepts these too.
_LONG_NAMES = {"averaged-perceptron": "ap", "passive-aggressive": "pa"}


@dataclass(eq=False, repr=False)
class CRF(LinearModel):
    """A linear-chain CRF. Minimises the summed negative log-likelihood plus `c1 Σ|w| + c2 Σw²`.

    The settings down to `trainer_cls` are sklearn-crfsuite's, where None means the default.
    docs/models.md#crf has the defaults.

    Args:
        algorithm: "lbfgs", or one of the online "l2sgd", "ap", "pa" and "arow".
        min_freq: A pair gets a weight if its summed values reach this.
        all_possible_states: Also weigh a feature with labels that it was never seen with.
        all_possible_transitions: Also weigh label pairs that were never seen.
        c1, c2: The L1 and L2 penalties. Only "lbfgs" has L1.
        max_iterations: The most steps of L-BFGS, or passes of an online algorithm.
        num_memories, max_linesearch: The steps that L-BFGS remembers, and its trials for one.
        epsilon: Stop at this relative gradient or, for "ap", "pa" and "arow", this error rate.
        period, delta: Stop when the objective falls by under this share in so many iterations.
        calibration_eta, calibration_rate, calibration_samples, calibration_candidates,
            calibration_max_trials: How "l2sgd" tries out its first step size.
        pa_type, c, error_sensitive, averaging: The steps of "pa".
        variance, gamma: For "arow", each weight's first variance, and what shortens steps.
        verbose: Show progress on standard error.
        model_filename: Where `fit` saves the model, and an unfitted one loads it from. That
            file may be CRFsuite's.
        linesearch, keep_tempfiles, trainer_cls: Accepted, and ignored.
        patience: Stop after this many iterations with no better dev score, and keep the best.
        margin: In training, each wrong label scores this much more.
        recall_cost: A further margin against a wrong "O".
        warm_start: A later `fit` starts from the last weights.
        quantize: Round the weights to eight bits, for a model of about half the size. None does
            so in a component for spans. A model with embeddings is left as it is.
        pair_features: Features also weigh pairs of neighbouring labels. Only with "lbfgs".
        seed: Orders the sequences for an online algorithm.
    """

    algorithm: str | None = None
    min_freq: float | None = None
    all_possible_states: bool | None = None
    all_possible_transitions: bool | None = None
    c1: float | None = None
    c2: float | None = None
    max_iterations: int | None = None
    num_memories: int | None = None
    epsilon: float | None = None
    period: int | None = None
    delta: float | None = None
    linesearch: str | None = None
    max_linesearch: int | None = None
    calibration_eta: float | None = None
    calibration_rate: float | None = None
    calibration_samples: int | None = None
    calibration_candidates: int | None = None
    calibration_max_trials: int | None = None
    pa_type: int | None = None
    c: float | None = None
    error_sensitive: bool | None = None
    averaging: bool | None = None
    variance: float | None = None
    gamma: float | None = None
    verbose: bool = False
    model_filename: str | Path | None = None
    keep_tempfiles: bool = False
    trainer_cls: Any = None
    _: KW_ONLY
    patience: int | None = None
    margin: float = 0.0
    recall_cost: float = 0.0
    warm_start: bool = False
    seed: int = 0
    quantize: bool | None = None
    pair_features: bool = False

    unsaved_settings: ClassVar = ("model_filename", "trainer_cls")
    _tagger = None  # not annotated, or it would be a setting

    def fit(self, X: Any, y: Any, X_dev: Any = None, y_dev: Any = None) -> "CRF":
        """As `LinearModel.fit`, and then save the model in any `model_filename`."""
        if self.trainer_cls is not None:
            warnings.warn("CRF ignores trainer_cls, which only CRFsuite can run.", stacklevel=2)
        if self.c1 and self.algorithm_name() != "lbfgs":
            warnings.warn("CRF ignores c1 unless its algorithm is 'lbfgs'.", stacklevel=2)
        super().fit(X, y, X_dev, y_dev)
        if self.model_filename:
            self.to_disk(self.model_filename)
        return self

    def require_trained(self) -> None:
        # As in sklearn-crfsuite, a model that names an existing file needs no `fit`.
        path = self.model_filename
        if path and not self.__sklearn_is_fitted__() and Path(path).exists():
            vars(self).update(vars(self.from_disk(path)) | self.get_params())
        super().require_trained()

    @classmethod
    def loaded(cls, data: bytes, source: str) -> "CRF":
        """As for any model, but `data` may be CRFsuite's too. A fault is blamed on `source`."""
        if not data.startswith(CRFSUITE_MAGIC):
            return super().loaded(data, source)
        with blamed_on(source):
            return cls.from_state({"class": cls.__name__, "settings": {}, **read_crfsuite(data)})

    @property
    def tagger_(self) -> Tagger | None:
        """The model as python-crfsuite's `Tagger`, or None before training."""
        # The same one each time, since it remembers a sequence from one call to the next.
        if hasattr(self, "classes_") and not (self._tagger and self._tagger.is_open):
            self._tagger = Tagger(self)
        return self._tagger

    @property
    def training_log_(self) -> TrainingLog | None:
        """`curve_` in the form of python-crfsuite's log, or None before training."""
        if not hasattr(self, "classes_"):
            return None
        # The curve of L-BFGS has a point for the start too.
        return TrainingLog.of(self.curve_[self.algorithm_name() == "lbfgs" :])

    def use(self, encoder: Any, weights: Any) -> None:
        super().use(encoder, weights)
        self._tagger = None

    def solve(self, encoded: EncodedSet) -> Solution:
        choice(self, "warm_start", [True, False])
        algorithm = self.algorithm_name()
        require(
            algorithm == "lbfgs" or not (self.pair_features or len(encoded.start.pairs)),
            f"CRF has pair_features, which {algorithm!r} cannot train. Set algorithm to 'lbfgs'.",
        )
        chosen = select_weights(
            encoded.feature_counts(),
            encoded.start,
            min_freq=number(self, "min_freq", 0, least=-math.inf),
            all_states=bool(choice(self, "all_possible_states", [True, False])),
            all_transitions=bool(choice(self, "all_possible_transitions", [True, False])),
        )
        costs = self._costs(encoded.targets)
        if algorithm == "lbfgs":
            return minimise(
                encoded,
                chosen,
                partial(Likelihood, costs=costs),
                chain_of,
                self._stopping(),
                epsilon=number(self, "epsilon", 1e-5),
                c1=number(self, "c1", 0.0),
                c2=number(self, "c2", 1.0),
                memory=whole_number(self, "num_memories", 6, least=1),
                max_trials=whole_number(self, "max_linesearch", 20, least=1),
            )
        narrow = encoded.keep_features(chosen.features)
        narrow.start = chosen.free.base  # the same table, which need not be held twice
        if narrow.warm:
            narrow.warm = chosen.free.weights(chosen.free.changes_to(narrow.warm))
        weights, curve = solve_online(self, algorithm, narrow, chosen.free, costs)
        return Solution(chosen.merged(chosen.free.changes_to(weights), encoded.start), curve)

    def quantizes(self, training_set: TrainingSet) -> bool:
        wanted = choice(self, "quantize", [True, False], training_set.of_spans)
        # An embedding has many small weights, and its table outweighs what would be saved.
        extractors = training_set.extractors.values()
        return wanted and not any(isinstance(e, DenseExtractor) and e.in_use for e in extractors)

    def sums_over_shards(self) -> bool:
        return self.algorithm_name() == "lbfgs" and not self.pair_features

    def algorithm_name(self) -> str:
        """The short name of `algorithm`, checked."""
        spelled = self.algorithm.lower() if isinstance(self.algorithm, str) else ""
        name = _LONG_NAMES.get(spelled, spelled)
        known = ["lbfgs", *ALGORITHMS]
        return name if name in known else str(choice(self, "algorithm", known, "lbfgs"))

    def _stopping(self) -> Stopping:
        return Stopping(
            whole_number(self, "max_iterations", least=1),
            whole_number(self, "patience", least=1),
            stalled(whole_number(self, "period", 10), number(self, "delta", 1e-5)),
        )

    def _costs(self, targets: Targets) -> Floats:
        """A wrong label costs `margin`, and a wrong `O` costs `recall_cost` more."""
        outside = np.array([label == OUTSIDE for label in targets.labels])
        recall_cost = number(self, "recall_cost", 0.0, least=-math.inf)
        return ~targets.allowed * (number(self, "margin", 0.0) + recall_cost * outside)
