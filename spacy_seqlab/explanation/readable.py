"""A model's strongest features, each in words beside its name."""

from typing import NamedTuple

import numpy as np

from spacy_seqlab.explanation.learned import (
    START,
    column_names,
    highest,
    named_weights,
    strongest_features,
)
from spacy_seqlab.explanation.wording import in_words, quoted, word_at
from spacy_seqlab.features.encoding.column import feature_name
from spacy_seqlab.features.encoding.dense import DenseColumn
from spacy_seqlab.features.encoding.encoder import TokenEncoder
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.models.morphology.model import SparseCRF
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.numeric.arrays import Floats

_WORDS_TRIED, _WORDS_SHOWN = 5000, 3


class ReadableFeature(NamedTuple):
    """A feature, with its weight for one label."""

    name: str  # as `explain` gives it
    wording: str
    weight: float


def readable_features(model: SequenceModel, top: int) -> dict[str, list[ReadableFeature]]:
    """By label, and then by each pair of labels that features weigh."""
    if not isinstance(model, LinearModel | SparseCRF):
        ranked = sorted(strongest_features(model, top).items())
        return {
            label: [ReadableFeature(w, w, chance) for w, chance in own] for label, own in ranked
        }
    encoder, labels = model.encoder_, column_names(model)
    firsts = [*labels, START]
    pairs = [f"{labels[second]} after {firsts[first]}" for first, second in model.weights_.pairs]
    titles, names, weights = labels + pairs, encoder.names, named_weights(model)
    dense = encoder.dense if isinstance(encoder, TokenEncoder) else None
    embedded = _favoured_words(dense, model.weights_.states) if dense else {}
    found = {}
    for column in sorted(range(len(titles)), key=lambda at: (at >= len(labels), titles[at])):
        own = []
        for number in highest(weights[column], top):
            wording = isinstance(encoder, TokenEncoder) and wording_of(encoder, number)
            weight = float(weights[column, number])
            own.append(ReadableFeature(names[number], wording or names[number], weight))
        own += [embedded[column]] if column in embedded else []
        found[titles[column]] = sorted(own, key=lambda feature: -feature.weight)
    return found


def wording_of(encoder: TokenEncoder, feature: int) -> str | None:
    """None for a feature of a user's own extractor, whatever its name looks like."""
    for column in encoder.columns:
        for attribute, place in np.argwhere(column.features == feature).tolist():
            owner = list(column.extractors)[column.owners[attribute]] if attribute else None
            offset = int(column.offsets[place])
            return in_words(column.names[attribute], offset, owner, encoder.extractors)
    return None


def _favoured_words(dense: DenseColumn, states: Floats) -> dict[int, ReadableFeature]:
    """For each column, the common training words whose whole embeddings score highest."""
    words, place = dense.words[:_WORDS_TRIED], int(np.abs(dense.offsets).argmin())
    features, offset = dense.features[:, place], int(dense.offsets[place])
    scores = dense.extractor.vectors(words)[:, features >= 0] @ states[features[features >= 0]]
    name, favoured = feature_name(dense.extractor.name, offset), {}
    for column, own in enumerate(scores.T):
        if best := highest(own, _WORDS_SHOWN):
            examples = ", ".join(quoted(words[at]) for at in best)
            wording = f"by its {dense.extractor.name}, {word_at(offset)} is like {examples}"
            favoured[column] = ReadableFeature(name, wording, float(own[best].mean()))
    return favoured
