"""Sentence boundaries, as a label for each token: it starts a sentence, or it goes on with one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from spacy import attrs
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.annotations.batch import (
    ENT_IOB,
    INSIDE,
    NOT_START,
    SENT_START,
    Batch,
)
from spacy_seqlab.annotations.codec import Codec, Columns, ColumnWriter
from spacy_seqlab.annotations.predictions import Predictions
from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.features.tokens import BLANK_LINE
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.storage import State, check
from spacy_seqlab.surface import paragraph_starts

LABELS = ["goes_on", "starts"]
_GOES_ON, _STARTS, _UNKNOWN = 0, 1, -1


class BoundaryCodec(Codec):
    """For `token.is_sent_start`. Its sequences are the stretches between blank lines."""

    columns = (SENT_START,)
    sequences_are = "paragraphs"
    kind = "sentence boundaries"

    @property
    def recipe(self) -> tuple[str, State]:
        return "splitter", {}

    def read_gold(self, references: Sequence[Doc]) -> Batch:
        batch = Batch.of(references)
        for doc, start in zip(references, batch.bounds.tolist(), strict=False):
            marks = batch.rows[start : start + len(doc), SENT_START]
            # Where only the starts are marked, the other tokens are not starts.
            if marks[1:].any() and NOT_START not in marks:
                marks[marks == 0] = NOT_START
            # In real text a blank line stands there, so the words need not tell it.
            marks[[at for at in paragraph_starts(doc) or () if at]] = 0
        return batch

    def select(self, text: TokenSequences) -> TokenSequences:
        paragraphs = np.flatnonzero(text.tokens.gaps == BLANK_LINE)
        tokens = replace(text.tokens, bounds=np.union1d(text.tokens.documents, paragraphs))
        return replace(text, tokens=tokens)

    def targets(self, text: TokenSequences, known: Sequence[str] = ()) -> Targets:
        numbers = _marked(text)
        # Any Doc's first token starts a sentence, so that alone teaches nothing.
        return Targets.from_numbers(LABELS if known or _GOES_ON in numbers else [], numbers)

    def no_labels(self, text: TokenSequences) -> str:
        return (
            "the training data has no labels: no Doc has sentence boundaries. "
            "Set token.is_sent_start on the reference Docs, or convert a corpus that has sentences."
        )

    def writer(self, labels: Sequence[str]) -> "BoundaryWriter":
        check(list(labels) == LABELS, "its labels are not a sentence splitter's")
        return BoundaryWriter()

    def quality(self, gold: Targets, predicted: Ints) -> float:
        wanted, found = gold.codes == _STARTS, (predicted == _STARTS) & gold.known
        return 2 * int(np.sum(wanted & found)) / max(1, int(wanted.sum() + found.sum()))

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        scores = Scorer.score_spans(
            examples, "sents", has_annotation=lambda doc: doc.has_annotation("SENT_START")
        )
        return {name: value for name, value in scores.items() if name != "sents_per_type"}


class BoundaryWriter(ColumnWriter):
    """Fills in the boundaries that are not yet set. Whitespace goes with the sentence before it."""

    names = tuple(LABELS)
    strings = ()
    why_given = (
        "Its label was settled: by an earlier component, a blank line or the start of the text"
    )

    def given(self, text: TokenSequences) -> Targets:
        numbers = _marked(text)
        inside = (text.column(ENT_IOB) == INSIDE) | (np.diff(text.token_rows, prepend=-1) == 0)
        numbers[(numbers == _UNKNOWN) & inside] = _GOES_ON
        numbers[(numbers == _UNKNOWN) & (text.tokens.gaps == BLANK_LINE)] = _STARTS
        return Targets.from_numbers(LABELS, numbers)

    def cleared(self, doc: Doc) -> Doc:
        unknown: Any = (np.arange(len(doc)) == 0).astype(np.uint64)
        return doc.copy().from_array([attrs.SENT_START], unknown)

    def columns(self, text: TokenSequences, labels: Ints) -> Columns:
        old = text.batch.rows[:, SENT_START]
        values = np.where(old, old, NOT_START)
        values[text.token_rows[(labels == _STARTS) & (_marked(text) == _UNKNOWN)]] = 1
        return Columns([attrs.SENT_START], values[:, None])

    def predictions(self, text: TokenSequences, lattice: Lattice, labels: Ints) -> Predictions:
        return BoundaryPredictions(text, lattice, labels)


class BoundaryPredictions(Predictions):
    """A label at each token, whose probability is its marginal."""

    def __init__(self, text: TokenSequences, lattice: Lattice, labels: Ints) -> None:
        self.text, self.labels = text, labels
        self.probabilities = lattice.marginals()[np.arange(len(labels)), labels].astype(float)

    def verdicts(self) -> tuple[Bools, Bools]:
        gold = _marked(self.text)
        return gold != _UNKNOWN, gold == self.labels

    def write(self, docs: Sequence[Doc], confidences: Floats) -> None:
        self.text.write_extension(docs, "sent_confidence", confidences)


def _marked(text: TokenSequences) -> Ints:
    """The labels that the Docs have. A sentence may have been begun on whitespace."""
    begun = np.cumsum(text.batch.rows[:, SENT_START] == 1)[text.token_rows]
    numbers = np.where(text.column(SENT_START), _GOES_ON, _UNKNOWN)
    numbers[np.diff(begun, prepend=0) > 0] = _STARTS
    return numbers
