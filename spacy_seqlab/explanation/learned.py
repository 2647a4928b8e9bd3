"""What a model has learned, apart from any text."""

from collections.abc import Sequence

import numpy as np

from spacy_seqlab.models.hmm import HMM
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.morphology.model import SparseCRF
from spacy_seqlab.models.most_frequent import MostFrequentTag
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.numeric.arrays import Floats

START, END = "(start)", "(end)"

Ranking = list[tuple[str, float]]


def label_name(label: str) -> str:
    """A tagger's label may be a tag, a part of speech and features, with tabs between."""
    return "/".join(filter(None, label.split("\t")))


def label_names(model: SequenceModel) -> list[str]:
    return list(map(label_name, model.classes_))


def column_names(model: SequenceModel) -> list[str]:
    """What the weights belong to."""
    return model.parts_.names if isinstance(model, SparseCRF) else label_names(model)


def named_weights(model: LinearModel | SparseCRF) -> Floats:
    """By column and feature. One value of an embedding means nothing to a reader, so it is 0."""
    columns = model.weights_.states.T.copy()
    columns[:, getattr(model.encoder_, "dense_features", [])] = 0
    return columns


def strongest_features(model: SequenceModel, top: int) -> dict[str, Ranking]:
    """Each label's `top` features by weight, or words by probability. Empty if there are none."""
    labels = column_names(model)
    if isinstance(model, LinearModel | SparseCRF):
        names, columns = model.encoder_.names, named_weights(model)
        return {label: _highest(names, columns[i], top) for i, label in enumerate(labels)}
    if isinstance(model, HMM):
        vocabulary = model.parameters_.lexicon.vocabulary
        words, states, chances = model.parameters_.lexicon.entries()
        owners = model.parameters_.automaton.state_labels[states]
        chances = chances * model.parameters_.state_shares[states]
    elif isinstance(model, MostFrequentTag):
        counted = model.word_labels_
        vocabulary, words, owners = counted.vocabulary, counted.words, counted.labels
        chances = counted.counts / np.bincount(owners, counted.counts)[owners]
    else:
        return {}
    likeliest = {}
    for i, label in enumerate(labels):
        by_word = np.bincount(words[owners == i], chances[owners == i]).astype(np.float64)
        likeliest[label] = _highest(vocabulary, by_word, top)
    return likeliest


def transitions(model: SequenceModel) -> dict[str, dict[str, float]]:
    """By label and next label, highest first. Those that are forbidden or zero are left out."""
    labels = column_names(model)
    if isinstance(model, LinearModel | SparseCRF):
        table = model.weights_.transitions
    elif isinstance(model, HMM):
        table = model.parameters_.transitions
    else:
        return {}
    nexts, rows = [*labels, END], {}
    for label, row in zip([START, *labels], np.roll(table, 1, axis=0), strict=True):
        order = np.argsort(-row, kind="stable").tolist()
        rows[label] = {nexts[i]: float(row[i]) for i in order if np.isfinite(row[i]) and row[i]}
    return {label: row for label, row in rows.items() if row}


def highest(values: Floats, top: int) -> list[int]:
    """The places of the `top` values, as far as they are above zero."""
    return [i for i in np.argsort(-values, kind="stable")[:top].tolist() if values[i] > 0]


def _highest(names: Sequence[str], values: Floats, top: int) -> Ranking:
    return [(names[i], float(values[i])) for i in highest(values, top)]
