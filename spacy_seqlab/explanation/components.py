"""Explaining a component on the Doc that it would be given."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.task import Trained
from spacy_seqlab.components.training.trainer import lattice_of
from spacy_seqlab.errors import require
from spacy_seqlab.explanation.models import explain_lattice
from spacy_seqlab.explanation.results import TextExplanation
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.words import check_words
from spacy_seqlab.numeric.arrays import Floats


def explainable(nlp: Language, name: str | None = None) -> dict[str, FittedComponent]:
    """The pipeline's components that can be explained, or the one that is named."""
    ours = {key: process for key, process in nlp.pipeline if isinstance(process, FittedComponent)}
    require(
        ours,
        "The pipeline has no spacy-seqlab component to explain. Load one that has, "
        "such as an hmm_tagger or a crf_ner. A neural one has no features to show.",
    )
    require(
        name is None or name in ours,
        f"The pipeline has no component {name!r} to explain. Name one of: {', '.join(ours)}.",
    )
    return ours if name is None else {name: ours[name]}


def doc_before(
    nlp: Language, component: FittedComponent, text: str | Doc | Sequence[str], keep_entities: bool
) -> Doc:
    """A new Doc, as the components before this one leave it."""
    doc = nlp.make_doc(text) if isinstance(text, str) else own_doc(text, nlp.vocab)
    if isinstance(text, Doc) and not keep_entities:
        doc.set_ents([], default="missing")
    for _, process in takewhile(lambda entry: entry[1] is not component, nlp.pipeline):
        doc = process(doc)
    return doc


def own_doc(text: Doc | Sequence[str], vocab: Vocab) -> Doc:
    if isinstance(text, Doc):
        return text.copy()
    check_words([text])
    require(all(text), "One of the tokens to explain is an empty string. Leave it out.")
    return Doc(vocab, list(text))


def explain_doc(component: FittedComponent, doc: Doc, top: int) -> TextExplanation:
    sequences, lattice, trained = component.predict([doc])
    positions, chosen = list(sequences.describe([doc])), trained.writer.decode(lattice)
    words = [position.text for position in positions]
    inputs = sequences.inputs if isinstance(sequences.inputs, Tokens) else list(sequences.inputs)
    votes = _votes(sequences, lattice, trained) if component.second_pass else None
    explanation = explain_lattice(trained.model, inputs, lattice, chosen, words, top, votes)
    tokens = explanation.tokens
    for token, note in zip(tokens, trained.writer.notes(sequences, chosen), strict=False):
        token.notes += [note] if note else []
    for token, position in zip(tokens, positions, strict=True):
        token.index = position.token
        token.notes += [position.note] if position.note else []
    if given := trained.writer.given(sequences):
        for place in np.flatnonzero(~given.allowed[given.codes].all(axis=1)).tolist():
            tokens[place].notes.append(trained.writer.why_given)
    if tokens and (threshold := component.threshold):
        kept = chosen.copy()
        predictions = trained.writer.predictions(sequences, lattice, kept)
        predictions.withdraw(trained.calibration(predictions.probabilities) < threshold)
        for place in np.flatnonzero(kept != chosen).tolist():
            tokens[place].notes.append(f"Its entity is dropped: under the threshold of {threshold}")
    return explanation


def _votes(sequences: Any, lattice: Lattice, trained: Trained) -> Floats | None:
    """What the second pass added to each score."""
    first = lattice_of(trained.model, sequences.inputs, trained.writer.given(sequences))
    if not (isinstance(first, Chain) and isinstance(lattice, Chain)):
        return None
    added = np.zeros_like(first.scores)
    return np.subtract(lattice.scores, first.scores, out=added, where=np.isfinite(first.scores))
