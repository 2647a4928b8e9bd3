"""From a lattice to annotated Docs: the best labels with their confidence, or the n best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from spacy.tokens import Doc

from spacy_seqlab.annotations.calibration import Calibration
from spacy_seqlab.annotations.codec import Writer
from spacy_seqlab.annotations.predictions import Claims, register_extensions
from spacy_seqlab.annotations.sentences import Text
from spacy_seqlab.errors import require
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.decoding import best_labels, ranked_labels


@dataclass
class Annotator:
    confidence: bool = False
    threshold: float = 0.0

    def __post_init__(self) -> None:
        require(
            0 <= self.threshold <= 1,
            f"threshold is {self.threshold}. Give a probability from 0 to 1.",
        )
        register_extensions()

    def settings(self, task: str) -> dict[str, float]:
        """As the factories of that task take them."""
        threshold = {"threshold": self.threshold} if task == "ner" else {}
        return {"confidence": self.confidence, **threshold}

    def annotate(
        self,
        docs: Sequence[Doc],
        text: Text,
        lattice: Lattice,
        writer: Writer,
        calibration: Calibration,
    ) -> None:
        labels = best_labels(lattice)
        if self.confidence or self.threshold:
            claims = Claims.of(writer, text, lattice, labels)
            confidences = calibration(claims.probabilities)
            claims.withdraw(confidences < self.threshold)
            if self.confidence:
                register_extensions()  # again, for a pipeline that came to this process pickled
                claims.write(docs, confidences)
        writer.write(docs, text, labels)


def fit_calibration(text: Text, lattice: Lattice, writer: Writer) -> Calibration:
    """`text` holds the gold labels."""
    claims = Claims.of(writer, text, lattice, best_labels(lattice))
    judged, right = claims.verdicts()
    require(
        judged.any(),
        "there is nothing to calibrate on: it predicts nothing where the examples are labelled. "
        "Pass labelled examples like those that it was trained on.",
    )
    return Calibration.fit(claims.probabilities[judged], right[judged])


def best_copies(
    doc: Doc, text: Text, lattice: Lattice, writer: Writer, n: int
) -> list[tuple[Doc, float]]:
    """The n best labellings of one Doc, each a choice among the n best of every sentence."""
    labels, log_scores = ranked_labels(lattice, n)
    totals, steps = np.zeros(1), []
    for scores in log_scores.T:
        sums = np.add.outer(totals, scores[scores > -np.inf])
        best = np.argsort(-sums, axis=None, kind="stable")[:n]
        totals = sums.ravel()[best]
        steps.append(np.unravel_index(best, sums.shape))

    ranks, chosen = np.empty((len(totals), len(steps)), np.intp), np.arange(len(totals))
    for sentence, (earlier, rank) in reversed(list(enumerate(steps))):
        ranks[:, sentence], chosen = rank[chosen], earlier[chosen]

    copies = [doc.copy() for _ in totals]
    for copy, by_sentence in zip(copies, ranks, strict=True):
        by_token = np.repeat(by_sentence, np.diff(lattice.bounds))
        writer.write([copy], text, labels[by_token, np.arange(len(by_token))])
    return list(zip(copies, totals.tolist(), strict=True))
