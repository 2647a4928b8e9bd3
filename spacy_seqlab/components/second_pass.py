"""A second pass for entities: the mentions of a word in one Doc vote on each other's type.

The votes are offsets on the first pass's lattice, so nothing is trained but their strength.
"""

import numpy as np

from spacy_seqlab.annotations.span_labels import EntityWriter
from spacy_seqlab.components.task import Trained
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.lattice.chain import Chain
from spacy_seqlab.lattice.protocol import Lattice
from spacy_seqlab.models.linear.model import LinearModel
from spacy_seqlab.numeric.arrays import Bools, Floats, Ints
from spacy_seqlab.numeric.hash_table import number_keys
from spacy_seqlab.numeric.jit import inlined, kernel

# In tokens. Mentions that lie further apart helped no more.
_REACH = 400
# Counted with the votes, so that one vote says less than several that agree.
_ABSTENTIONS = 2
# "Ada Lovelace" says more of a later "Lovelace" than that says of it.
_LONGER_NAME = 2


def add_votes(lattice: Lattice, tokens: Tokens, trained: Trained, strength: float) -> None:
    """Raise, in place, each label whose type the best path gives that word in other sentences."""
    writer = trained.writer
    # A chain that normalises at each token would no longer do so.
    if type(lattice) is not Chain or not isinstance(writer, EntityWriter):
        return
    if not (strength and isinstance(trained.model, LinearModel) and _has_several_sentences(tokens)):
        return
    best, per_type = writer.decode(lattice), len(writer.labels.scheme.prefixes)
    words, distinct = number_keys(tokens.lower)
    text = words, len(distinct), tokens.bounds, tokens.documents
    places, counts = _count_votes(*text, best, writer.stops, per_type)
    _add_shares(lattice.scores, places, counts, per_type, float(strength))


def _has_several_sentences(tokens: Tokens) -> bool:
    n_documents = int(np.count_nonzero(tokens.documents[1:] - tokens.documents[:-1]))
    return len(tokens.bounds) - 1 > n_documents


@inlined
def _type_of(label: int, per_type: int) -> int:
    """Counted from 1, with 0 for `O`."""
    return (label + per_type - 1) // per_type


@kernel
def _count_votes(
    words: Ints,
    n_words: int,
    bounds: Ints,
    documents: Ints,
    labels: Ints,
    opens: Bools,
    per_type: int,
) -> tuple[Ints, Floats]:
    """The tokens whose word is in some name, and the votes that each gets for each type."""
    name_lengths, is_in_names = np.zeros(len(words), np.int32), np.zeros(n_words, np.bool_)
    end = len(words)
    for token in range(len(words) - 1, -1, -1):
        if labels[token]:
            is_in_names[words[token]] = True
        if opens[labels[token]]:
            if labels[token]:
                name_lengths[token:end] = end - token
            end = token

    # Each mention of such a word is linked to the last one before it.
    places = np.flatnonzero(is_in_names[words])
    latest, previous = np.full(n_words, -1), np.empty(len(places), np.int64)
    counts = np.zeros((len(places), _type_of(len(opens) - 1, per_type) + 1), np.float32)
    sentence = document = 0
    for mention in range(len(places)):
        token = places[mention]
        while bounds[sentence + 1] <= token:
            sentence += 1
        while documents[document + 1] <= token:
            document += 1
        earlier = previous[mention] = latest[words[token]]
        latest[words[token]] = mention
        while earlier >= 0 and places[earlier] >= max(documents[document], token - _REACH):
            if places[earlier] < bounds[sentence]:
                for voter, target in (earlier, mention), (mention, earlier):
                    is_longer = name_lengths[places[voter]] > name_lengths[places[target]]
                    type_ = _type_of(labels[places[voter]], per_type)
                    counts[target, type_] += _LONGER_NAME if is_longer else 1
            earlier = previous[earlier]
    return places, counts


@kernel
def _add_shares(
    scores: Floats, places: Ints, counts: Floats, per_type: int, strength: float
) -> None:
    """Votes for no entity only weaken the others, since the first pass misses many names."""
    for mention, token in enumerate(places):
        worth = strength / (counts[mention].sum() + _ABSTENTIONS)
        for label in range(1, 1 + per_type * (counts.shape[1] - 1)):
            scores[token, label] += worth * counts[mention, _type_of(label, per_type)]
