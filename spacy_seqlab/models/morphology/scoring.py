"""A sparse CRF's candidates for a text, and the lattice that its weights make of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.lattice.trellis import Automaton, Candidates
from spacy_seqlab.models.hmm.narrowing import narrowed
from spacy_seqlab.models.morphology.lexicon import UNOFFERED, Offers
from spacy_seqlab.models.morphology.parts import LabelParts
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths, select_runs
from spacy_seqlab.numeric.jit import in_place_kernel

# A candidate this far behind keeps a weight above zero, so that a path always exists.
_FURTHEST = 60.0
# Where a token is allowed no more labels than this, all are candidates, offered or not.
_FEW_ALLOWED = 24


@dataclass
class TokenOffers:
    """Token `i` may take `labels[bounds[i] : bounds[i + 1]]`."""

    bounds: Ints
    labels: Ints  # int32
    rows: Ints  # each candidate's row of `evidence`
    evidence: Floats
    bands: Ints  # of each row of that

    @classmethod
    def of(cls, offers: Offers) -> "TokenOffers":
        rows, bounds = select_runs(offers.bounds, offers.words)
        bands = np.repeat(offers.bands, np.diff(offers.bounds))
        return cls(bounds, offers.labels[rows], rows, offers.evidence, bands)

    @classmethod
    def joined(cls, parts: Sequence["TokenOffers"], places: Ints) -> "TokenOffers":
        """The parts' tokens, end to end, go to these `places`."""
        firsts = bounds_from_lengths([len(part.bands) for part in parts])
        rows = np.concatenate([part.rows + at for part, at in zip(parts, firsts, strict=False)])
        lengths = np.concatenate([np.diff(part.bounds) for part in parts])
        entries, bounds = select_runs(bounds_from_lengths(lengths), np.argsort(places))
        labels, evidence, bands = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("labels", "evidence", "bands")
        )
        return cls(bounds, labels[entries], rows[entries], evidence, bands)

    def narrowed(self, given: Targets) -> "TokenOffers":
        """A label that is allowed and was not offered comes with the least evidence."""
        # The rows ride as weights, which are under 1 for the labels that are added.
        own = Candidates(self.bounds, self.labels, self.rows + 1.0)
        labels = np.arange(len(given.labels), dtype=np.int32)
        bounds, labels, weights = narrowed(own, labels, given, has_scheme=False, few=_FEW_ALLOWED)
        evidence = np.vstack([UNOFFERED, self.evidence])
        return TokenOffers(
            bounds, labels, weights.astype(np.int64), evidence, np.append(0, self.bands)
        )

    @property
    def likeliest(self) -> Ints:
        """Each token's label by the lexicon alone, until it is `narrowed`."""
        return self.labels[self.bounds[:-1]]

    def scores(self, by_part: Floats, parts: LabelParts, evidence_weights: Floats) -> Floats:
        """Each candidate's. `by_part` has a row for each token, or for each that has a choice."""
        by_row = np.einsum(
            "ij,ij->i", self.evidence, evidence_weights.astype(np.float32)[self.bands]
        )
        scores = by_row[self.rows].astype(np.float64)
        _add_parts(
            self.bounds, self.labels, parts.matrix.bounds, parts.matrix.columns, by_part, scores
        )
        return scores

    def candidates(self, scores: Floats) -> Candidates:
        """`scores` are shifted in place, so that each token's best is 0."""
        _shift(self.bounds, scores)
        return Candidates(self.bounds, self.labels, np.exp(scores))

    def part_sums(self, amounts: Floats, parts: LabelParts, by_part: Floats) -> None:
        """The transpose of `scores` in the parts, written over `by_part`."""
        by_part[:] = 0
        _spread(
            self.bounds, self.labels, parts.matrix.bounds, parts.matrix.columns, amounts, by_part
        )

    @property
    def with_choice(self) -> Ints:
        return np.flatnonzero(np.diff(self.bounds) > 1)


def automaton_of(label_pairs: Floats) -> Automaton:
    return Automaton.first_order(np.exp(np.maximum(label_pairs - label_pairs.max(), -_FURTHEST)))


@in_place_kernel
def _add_parts(
    bounds: Ints, labels: Ints, part_bounds: Ints, parts: Ints, by_part: Floats, scores: Floats
) -> None:
    row, has_every_token = 0, len(by_part) == len(bounds) - 1
    for token in range(len(bounds) - 1):
        has_choice = bounds[token + 1] - bounds[token] > 1
        for entry in range(bounds[token], bounds[token + 1] if has_choice else 0):
            score = scores[entry]
            for place in range(part_bounds[labels[entry]], part_bounds[labels[entry] + 1]):
                score += by_part[row, parts[place]]
            scores[entry] = score
        row += has_choice or has_every_token


@in_place_kernel
def _spread(
    bounds: Ints, labels: Ints, part_bounds: Ints, parts: Ints, amounts: Floats, by_part: Floats
) -> None:
    row = 0
    for token in range(len(bounds) - 1):
        if bounds[token + 1] - bounds[token] > 1:
            for entry in range(bounds[token], bounds[token + 1]):
                for place in range(part_bounds[labels[entry]], part_bounds[labels[entry] + 1]):
                    by_part[row, parts[place]] += amounts[entry]
            row += 1


@in_place_kernel
def _shift(bounds: Ints, scores: Floats) -> None:
    for token in range(len(bounds) - 1):
        top = -np.inf
        for entry in range(bounds[token], bounds[token + 1]):
            top = scores[entry] if scores[entry] > top else top
        for entry in range(bounds[token], bounds[token + 1]):
            scores[entry] = scores[entry] - top if scores[entry] > top - _FURTHEST else -_FURTHEST
