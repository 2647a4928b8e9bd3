"""The `SparseCRF` that users and components see."""

from dataclasses import replace
from typing import Any

import numpy as np

from spacy_seqlab.cluster.shards import Whole
from spacy_seqlab.errors import require
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.features.encoding.matrix import FeatureMatrix
from spacy_seqlab.features.encoding.scorer import TokenScorer
from spacy_seqlab.features.standard import extractors_named_in, standard_extractors
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.trellis import Automaton, Trellis, labelling_memory
from spacy_seqlab.models.hmm.guesser import Guesser
from spacy_seqlab.models.linear.model import training_memory, without_unused
from spacy_seqlab.models.linear.weights import Weights
from spacy_seqlab.models.morphology.entries import Entries
from spacy_seqlab.models.morphology.held_out import held_out_offers
from spacy_seqlab.models.morphology.lexicon import BANDS, EVIDENCE, TagLexicon
from spacy_seqlab.models.morphology.likelihood import SparseLikelihood, costs_of, select_parts
from spacy_seqlab.models.morphology.parts import LabelParts
from spacy_seqlab.models.morphology.scoring import TokenOffers, automaton_of
from spacy_seqlab.models.morphology.usual import UsualLabels, usual_extractors
from spacy_seqlab.models.sequence_model import SequenceModel, TrainingSet
from spacy_seqlab.models.settings import number, whole_number
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.optimize.checkpoint import Curve
from spacy_seqlab.optimize.lbfgs import as_iterations, lbfgs
from spacy_seqlab.optimize.loop import Stopping, run_training, stalled
from spacy_seqlab.storage import State, check, checked_array, checked_strings


class SparseCRF(SequenceModel):
    """A CRF for large tag sets, which scores only a few candidate labels for each word.

    A label's parts are divided by tabs and bars, as in `"NOUN\\tCase=Gen|Number=Sing"`. The weights
    belong to the parts, so a rare label learns from the common ones that are like it.

    Args:
        c1, c2: The L1 and L2 penalties.
        margin: In training, a wrong label scores this much more, times the square root of the
            number of parts that it has wrong.
        max_iterations: The most steps of L-BFGS.
    """

    adds_counts = weighs_features = True
    lexicon_: TagLexicon
    parts_: LabelParts
    encoder_: TokenEncoder
    weights_: Weights  # with parts in place of labels
    evidence_weights_: Floats  # by band and as in `EVIDENCE`
    curve_: Curve
    _usual: UsualLabels
    _automaton: Automaton
    _scorer: TokenScorer | None = None

    def __init__(
        self,
        c1: float = 0.05,
        c2: float = 3.0,
        margin: float = 2.0,
        max_iterations: int | None = 30,
    ) -> None:
        self.c1, self.c2, self.margin, self.max_iterations = c1, c2, margin, max_iterations

    @training_memory
    def learn(self, training_set: TrainingSet, base: Any = None) -> None:
        targets = training_set.targets
        require(
            training_set.legal is None,
            "SparseCRF learns tags, and cannot keep to a scheme for spans. Use CRF for those.",
        )
        require(targets.known.any(), "SparseCRF needs some tokens that have one certain label.")
        entries = Entries.learn(training_set, base.lexicon_.entries if base else None)
        offers = held_out_offers(training_set, entries)
        counts = np.bincount(targets.codes[targets.known], minlength=len(targets.labels))
        parts = LabelParts.of(targets.labels, counts, base.parts_.names if base else ())

        corpus = Whole(UsualLabels(targets.labels)(training_set.text, offers.likeliest))
        extractors = dict(training_set.extractors or standard_extractors()) | usual_extractors()
        encoder = (base.encoder_ if base else TokenEncoder.start(extractors, corpus)).grown(corpus)
        matrix = encoder.matrix(corpus.part)
        matrix = replace(matrix, token_keys=matrix.token_keys.select(offers.with_choice))
        start = (base.weights_ if base else Weights.zeros(0, 0)).widened(
            len(encoder), len(parts.names), base.encoder_.dense_features if base else []
        )
        costs = costs_of(offers, targets, parts)
        chosen = select_parts(matrix, offers, costs == 0, parts, start)
        matrix = matrix.keep_features(chosen.features)

        evidence = base.evidence_weights_ if base else _lexicon_alone()
        margins = number(self, "margin", 0.0) * costs
        objective = SparseLikelihood(
            matrix, offers, costs == 0, margins, parts, chosen.free, evidence
        )
        scale = np.append(chosen.scale, np.full(evidence.size, len(corpus.part) ** -0.5))
        penalties = {name: number(self, name, 0.0) for name in ("c1", "c2")}
        points = lbfgs(objective, np.zeros(len(scale), np.float32), scale=scale, **penalties)
        stopping = Stopping(whole_number(self, "max_iterations", least=1), None, stalled(10, 1e-3))
        changes, self.curve_ = run_training(
            as_iterations(points), stopping, None, training_set.name
        )

        weights, evidence = objective.weights(changes)
        del objective, points  # their tables make room for the model's
        if base:
            weights = chosen.merged(changes[: len(chosen.free)], start)
        else:
            encoder = encoder.keep_features(chosen.features)
        self.classes_ = targets.labels
        lexicon = TagLexicon(entries, targets.labels)
        self._use(lexicon, parts, *without_unused(encoder, weights), evidence)

    def _use(
        self,
        lexicon: TagLexicon,
        parts: LabelParts,
        encoder: Any,
        weights: Weights,
        evidence: Floats,
    ) -> None:
        self.lexicon_, self.parts_, self.encoder_ = lexicon, parts, encoder
        self.weights_, self.evidence_weights_ = weights, evidence
        self.extractors_ = {
            k: e for k, e in encoder.extractors.items() if k not in usual_extractors()
        }
        self._usual, self._scorer = UsualLabels(parts.labels), None
        self._automaton = automaton_of(parts.label_pairs(weights.transitions))

    @labelling_memory
    def token_lattice(self, tokens: Tokens, given: Targets | None = None) -> Trellis:
        n_labels = len(self.classes_)
        if self._scorer is None:
            self._scorer = TokenScorer(self.encoder_, self.weights_.states)
        offers = TokenOffers.of(self.lexicon_.offers(tokens))
        by_part = self._scorer(self._usual(tokens, offers.likeliest))
        offers = offers if given is None else offers.narrowed(given)
        scores = offers.scores(by_part, self.parts_, self.evidence_weights_)
        return Trellis(self._automaton, offers.candidates(scores), tokens.bounds, n_labels)

    def offers_and_features(self, tokens: Tokens) -> tuple[TokenOffers, FeatureMatrix]:
        """What the scores of `tokens` are made from."""
        offers = TokenOffers.of(self.lexicon_.offers(tokens))
        return offers, self.encoder_.matrix(self._usual(tokens, offers.likeliest))

    def learned_state(self) -> State:
        return {
            "entries": self.lexicon_.entries.state(),
            "guesser": self.lexicon_.guesser.state(),
            "parts": self.parts_.names,
            "tokens": self.encoder_.state(),
            "weights": self.weights_.state(),
            "evidence": self.evidence_weights_,
            "curve": self.curve_,
        }

    def restore_learned(self, state: State) -> None:
        labels, usual = self.classes_, usual_extractors()
        entries = Entries.restore(state["entries"], len(labels))
        lexicon = TagLexicon(entries, labels, Guesser.restored(state["guesser"], len(labels)))
        parts = LabelParts(labels, checked_strings(state, "parts"))
        weights = Weights.restore(state["weights"], len(parts.names))
        own = {name: e for name, e in state["tokens"]["extractors"].items() if name not in usual}
        extractors = dict(self.extractors_ or extractors_named_in(own)) | usual
        encoder = TokenEncoder.restore(state["tokens"], len(weights.states), extractors)
        check(np.isfinite(weights.transitions).all(), "a transition is not a number")
        evidence = checked_array(state, "evidence", np.float64, _lexicon_alone().shape)
        self._use(lexicon, parts, encoder, weights, evidence)
        self.curve_ = [{name: float(point[name]) for name in point} for point in state["curve"]]


def _lexicon_alone() -> Floats:
    """The evidence's weights before training: a label scores the log of its share."""
    weights = np.zeros((len(BANDS), len(EVIDENCE)))
    weights[:, 0] = 1
    return weights
