"""Explaining a model, and its labels for a text."""

from collections.abc import Mapping, Sequence
from typing import Any

from spacy_seqlab.explanation.learned import label_names, strongest_features, transitions
from spacy_seqlab.explanation.parts import LinearParts, contrast, lattice_parts, with_votes
from spacy_seqlab.explanation.results import ModelExplanation, TextExplanation
from spacy_seqlab.explanation.sparse import SparseParts
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.brill import Brill
from spacy_seqlab.models.decoding import best_labels
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.linear.perceptron import Perceptron
from spacy_seqlab.models.linear.svm import StructuredSVM
from spacy_seqlab.models.morphology.model import SparseCRF
from spacy_seqlab.models.most_frequent import MostFrequentTag
from spacy_seqlab.models.sequence_model import Inputs, SequenceModel
from spacy_seqlab.models.words import as_sequences
from spacy_seqlab.numeric.arrays import Floats, Ints


def explain_model(model: SequenceModel, top: int) -> ModelExplanation:
    features, rules = (
        strongest_features(model, top),
        model.rules_ if isinstance(model, Brill) else [],
    )
    notes = []
    if isinstance(model, MostFrequentTag):
        notes = ["It has no weights or transitions. A word starts with its commonest label."]
    name = type(model).__name__
    return ModelExplanation(name, _unit(model), top, notes, features, transitions(model), rules)


def explain_sequence(model: SequenceModel, sequence: Sequence[Any], top: int) -> TextExplanation:
    """Of words or feature dicts, as `predict_single` takes them."""
    model.require_trained()
    lattice = model.lattice(as_sequences([sequence]))
    is_listed = isinstance(model, LinearModel) and model.reads_feature_lists
    inputs = [sequence] if is_listed else Tokens.from_sentences([sequence])
    words = [_name(item, place) for place, item in enumerate(sequence)] if is_listed else sequence
    return explain_lattice(model, inputs, lattice, best_labels(lattice), words, top)


def explain_lattice(
    model: SequenceModel,
    inputs: Inputs,
    lattice: Lattice,
    chosen: Ints,
    words: Sequence[str],
    top: int,
    votes: Floats | None = None,
) -> TextExplanation:
    """Why the `chosen` label numbers beat their rivals. `words` names each position of `inputs`."""
    explanation = TextExplanation(type(model).__name__, _unit(model), top, _notes(model), [])
    if not len(chosen):
        return explanation
    labels, parts = label_names(model), lattice_parts(lattice)
    if isinstance(model, LinearModel):
        parts = LinearParts(model, model.feature_matrix(inputs), lattice, chosen)
    elif isinstance(model, SparseCRF) and isinstance(inputs, Tokens):
        parts = SparseParts(model, inputs, lattice.as_trellis())
    if votes is not None:
        parts = with_votes(parts, votes)
    explanation.sentences = contrast(lattice, chosen, parts, words, labels)
    if isinstance(model, Brill) and isinstance(inputs, Tokens):
        for token, first, rules in zip(explanation.tokens, *model.fired_rules(inputs), strict=True):
            token.notes += [f"Start with {labels[first]}", *rules]
    return explanation


def _unit(model: SequenceModel) -> str:
    return "weight" if isinstance(model, LinearModel | SparseCRF) else "probability"


def _notes(model: SequenceModel) -> list[str]:
    if isinstance(model, Brill):
        return ["It has rules in place of weights, so its probabilities only rank the labels."]
    if isinstance(model, MostFrequentTag):
        return ["It has no features: a label's probability is its share of the word's counts."]
    if isinstance(model, Perceptron | StructuredSVM):
        return ["It is not trained for probabilities, so they only rank the labels."]
    return []


def _name(features: Any, place: int) -> str:
    word = features.get("word") if isinstance(features, Mapping) else None
    return word if isinstance(word, str) else f"token {place}"
